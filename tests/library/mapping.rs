//! A scanner that maps no files leaves the process's signal handlers alone.

use std::mem::MaybeUninit;
use std::process::Command;

use crate::scanning::{collect, file_with, lines_with, log, scanner};

/// Set for the process in which the test runs alone.
const IS_ALONE: &str = "FYKE_TEST_IS_ALONE";

/// The address of the handler. The standard library has one of its own, for stack overflows.
#[allow(unsafe_code)]
fn bus_error_handler() -> libc::sighandler_t {
    let mut action = MaybeUninit::<libc::sigaction>::zeroed();
    // SAFETY: with no new action the call only writes the present one, and all zeros is valid too.
    unsafe {
        assert_eq!(
            libc::sigaction(libc::SIGBUS, std::ptr::null(), action.as_mut_ptr()),
            0
        );
        action.assume_init().sa_sigaction
    }
}

#[test]
fn only_mapping_installs_a_signal_handler() {
    if std::env::var_os(IS_ALONE).is_none() {
        let output = Command::new(std::env::current_exe().unwrap())
            .args(["--exact", "mapping::only_mapping_installs_a_signal_handler"])
            .env(IS_ALONE, "1")
            .output()
            .unwrap();
        let report = String::from_utf8_lossy(&output.stdout);
        assert!(report.contains("ok. 1 passed"), "{report}");
        return;
    }
    let (before, file, mut rows) = (bus_error_handler(), file_with(log().as_bytes()), Vec::new());
    scanner("77")
        .map_files(false)
        .scan_path(&file, collect(&mut rows))
        .unwrap();
    assert!(rows == lines_with("77", &log()));
    #[cfg(feature = "decompress")]
    {
        let (archive, mut again) = (
            file_with(&crate::decompression::gzip(log().as_bytes())),
            Vec::new(),
        );
        (scanner("77").map_files(false).decompress(true))
            .scan_path(&archive, collect(&mut again))
            .unwrap();
        assert!(again == rows);
    }
    #[cfg(feature = "sequence")]
    {
        use fyke::sequence::{MotifSetBuilder, Scanner};
        let genome = file_with(format!(">chr\n{}GATTACA\n", "CCCC\n".repeat(200_000)).as_bytes());
        let (motifs, mut hits) = (
            MotifSetBuilder::dna().build(["GATTACA"]).unwrap(),
            Vec::new(),
        );
        let collect = crate::sequence_files::collect(&mut hits);
        Scanner::new(&motifs)
            .map_files(false)
            .scan_path(&genome, collect)
            .unwrap();
        assert_eq!(hits[0].range(), 800_000..800_007);
    }
    assert_eq!(bus_error_handler(), before);

    scanner("77").scan_path(&file, collect(&mut rows)).unwrap();
    assert_ne!(bus_error_handler(), before, "the test cannot see a handler");
}
