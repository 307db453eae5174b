//! How `Scanner` reads with its default options.

use std::io::{self, ErrorKind, Read, Write};
use std::ops::ControlFlow;
use std::time::Duration;

use crate::scanning::{collect, lines_with, log, scan_every_way, scanner};

#[test]
fn files_and_readers_give_the_same_lines() {
    let (rows, error) = scan_every_way(&scanner("77"), log().as_bytes());
    assert!(error.is_none() && rows == lines_with("77", &log()));
}

#[test]
fn nothing_is_decompressed_or_decoded_unasked() {
    for start in [
        &b"\x1f\x8b\x08"[..],
        b"PK\x03\x04",
        b"\xff\xfe",
        b"\xef\xbb\xbf",
        b"\0\0\xfe\xff",
    ] {
        let text = [start, b"word\n"].concat();
        let (rows, error) = scan_every_way(&scanner("word"), &text);
        assert_eq!((rows, error.is_none()), (vec![(1, 0, text)], true));
    }
}

#[test]
fn a_missing_file_gives_the_systems_error() {
    let error = scanner("a")
        .scan_path("no/such/file", collect(&mut Vec::new()))
        .unwrap_err();
    let expected = std::fs::File::open("no/such/file").unwrap_err();
    assert_eq!(error.raw_os_error(), expected.raw_os_error());
}

#[test]
fn a_read_that_times_out_is_an_error() {
    struct FailsOnce(bool);
    impl Read for FailsOnce {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            match std::mem::replace(&mut self.0, false) {
                true => Err(ErrorKind::WouldBlock.into()),
                false => Ok(0),
            }
        }
    }
    for before in [String::new(), "request 77\n".into(), log()] {
        let mut rows = Vec::new();
        let reader = before.as_bytes().chain(FailsOnce(true));
        let error = scanner("77")
            .scan_reader(reader, collect(&mut rows))
            .unwrap_err();
        assert!(error.kind() == ErrorKind::WouldBlock && rows == lines_with("77", &before));
    }
}

#[test]
fn a_short_line_is_reported_while_the_writer_is_silent() {
    #[allow(unused_mut)]
    let mut scanners = vec![scanner("a"); 3];
    #[cfg(feature = "decompress")]
    scanners[1].decompress(true);
    #[cfg(feature = "encodings")]
    scanners[2].decoding(fyke::Decoding::Detect);
    for scanner in scanners {
        let (reader, mut writer) = io::pipe().unwrap();
        let patience = Duration::from_secs(60);
        writer.write_all(b"a\n").unwrap();
        std::thread::spawn(move || {
            std::thread::sleep(patience);
            drop(writer);
        });
        let started = std::time::Instant::now();
        scanner
            .scan_reader(reader, |_| ControlFlow::Break(()))
            .unwrap();
        assert!(started.elapsed() < patience / 2);
    }
}
