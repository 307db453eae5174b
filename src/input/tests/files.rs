use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::Command;

use super::*;

const LARGE: usize = 2 << 20;

fn slice_of(file: &NamedTempFile) -> Slice {
    match Input::open(file.path(), &Options::default())
        .unwrap()
        .content
    {
        Content::Slice(slice) => slice,
        Content::Stream(_) => panic!("expected a slice"),
    }
}

#[test]
fn small_and_large_files_are_slices_without_their_byte_order_mark() {
    for len in [0, 100, 9 * LARGE] {
        let text = sample(len.min(1000)).repeat(len.div_ceil(1000));
        let slice = slice_of(&file_with(&[b"\xef\xbb\xbf", &text[..]].concat()));
        slice.release_before(len);
        assert!(*slice == *text && slice.verify(len).is_ok());
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_file_of_size_zero_may_have_content() {
    let (text, error) =
        drain(Input::open(Path::new("/proc/self/status"), &Options::default()).unwrap());
    assert!(text.starts_with(b"Name:") && error.is_none());
}

#[test]
fn a_directory_is_refused() {
    let error = Input::open(Path::new("."), &Options::default())
        .err()
        .unwrap();
    assert_eq!(error.kind(), io::ErrorKind::IsADirectory);
}

#[test]
fn a_file_that_shrinks_is_an_error_even_if_it_grows_back() {
    let (file, other) = (file_with(&sample(LARGE)), file_with(&sample(LARGE)));
    let (slice, untouched) = (slice_of(&file), slice_of(&other));
    file.as_file().set_len(1000).unwrap();
    // These zeros come without a fault.
    assert_eq!(slice[1000], 0);
    assert!(slice.verify(1000).is_ok() && slice.verify(1001).is_err());

    std::thread::scope(|scope| {
        for start in [LARGE / 2, LARGE / 4] {
            let rest = &slice[start..];
            scope.spawn(move || assert!(rest.iter().all(|&byte| byte == 0)));
        }
    });
    file.as_file().set_len(LARGE as u64).unwrap();
    assert!(
        slice
            .verify(LARGE)
            .unwrap_err()
            .to_string()
            .contains("shrank")
    );
    assert!(untouched.verify(LARGE).is_ok());
}

/// Runs the test `name` of this module again in a process of its own, where this returns `None`.
fn in_own_process(name: &str) -> Option<std::process::ExitStatus> {
    const MARK: &str = "FYKE_TEST_IN_OWN_PROCESS";
    std::env::var_os(MARK).is_none().then(|| {
        let mut command = Command::new(std::env::current_exe().unwrap());
        command.args(["--exact", &format!("input::tests::files::{name}")]);
        command.env(MARK, "1").output().unwrap().status
    })
}

const HANDLED: i32 = 42;

fn install_own_handler() {
    extern "C" fn exit(_: libc::c_int) {
        // SAFETY: `_exit` is async-signal-safe.
        unsafe { libc::_exit(HANDLED) }
    }
    // SAFETY: the handler only exits.
    unsafe { libc::signal(libc::SIGBUS, exit as extern "C" fn(_) as usize) };
}

fn fault_in_a_mapping_of_our_own() {
    let file = file_with(&sample(LARGE));
    // SAFETY: the fault is what is being tested.
    let map = unsafe { memmap2::Mmap::map(file.as_file()) }.unwrap();
    file.as_file().set_len(0).unwrap();
    drop(file);
    std::hint::black_box(map[LARGE / 2]);
}

#[test]
fn an_earlier_handler_gets_the_faults_that_are_not_ours() {
    if let Some(status) = in_own_process("an_earlier_handler_gets_the_faults_that_are_not_ours") {
        return assert_eq!(status.code(), Some(HANDLED));
    }
    install_own_handler();
    drop(slice_of(&file_with(&sample(LARGE))));
    fault_in_a_mapping_of_our_own();
}

#[test]
fn without_a_handler_other_faults_still_kill() {
    if let Some(status) = in_own_process("without_a_handler_other_faults_still_kill") {
        return assert_eq!(status.signal(), Some(libc::SIGBUS));
    }
    let no_core = libc::rlimit {
        rlim_cur: 0,
        rlim_max: 0,
    };
    // SAFETY: the pointer is valid for the call.
    unsafe { libc::setrlimit(libc::RLIMIT_CORE, &raw const no_core) };
    drop(slice_of(&file_with(&sample(LARGE))));
    fault_in_a_mapping_of_our_own();
}

#[test]
fn files_are_read_once_another_handler_has_replaced_ours() {
    if let Some(status) = in_own_process("files_are_read_once_another_handler_has_replaced_ours") {
        return assert_eq!(status.code(), Some(HANDLED));
    }
    let file = file_with(&sample(LARGE));
    drop(slice_of(&file));
    install_own_handler();
    let mut stream = stream_of(Input::open(file.path(), &Options::default()).unwrap());
    assert!(stream.peek(LARGE) == sample(LARGE));
    drop(file);
    fault_in_a_mapping_of_our_own();
}
