//! What others may do with a file that fyke has open.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::os::windows::fs::OpenOptionsExt;
use std::process::Stdio;

use crate::live::{append, follow};
use crate::support::{Outcome, Sandbox};

#[test]
fn a_file_can_be_extended_and_renamed_while_it_is_searched() {
    let text = "line\n".repeat(2_000_000);
    for (flag, is_mapped) in [("-a", true), ("--no-mmap", false)] {
        let sandbox = Sandbox::new();
        let mut command = sandbox
            .write("log", &text)
            .command(&[flag, "-j2", "line", "log"]);
        let mut child = (command
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn())
        .unwrap();
        // The full pipe now holds the search near the file's start.
        child
            .stdout
            .as_mut()
            .unwrap()
            .read_exact(&mut [0; 5])
            .unwrap();
        append(sandbox.path("log"), "more\n");
        fs::rename(sandbox.path("log"), sandbox.path("log.1")).unwrap();
        let writer = File::options().write(true).open(sandbox.path("log.1"));
        assert_eq!(
            writer.unwrap().set_len(text.len() as u64).is_err(),
            is_mapped
        );
        let outcome = Outcome::from(child.wait_with_output().unwrap());
        assert!(outcome.status == Some(0) && outcome.text() == &text[5..]);
    }
}

#[test]
fn a_followed_file_can_be_rotated_by_its_writer() {
    let sandbox = Sandbox::new();
    // As most loggers do, it lets others only read, and closes the file to rename it.
    let open = || {
        File::options()
            .create(true)
            .append(true)
            .share_mode(1)
            .open(sandbox.path("log"))
    };
    let mut writer = open().unwrap();
    let mut live = follow(&sandbox, &["-h", "hit", "log", "later"]);
    for round in 0..4 {
        let mut expected = String::new();
        // Some of these come and go between two looks.
        for step in 0..3 {
            let line = format!("hit {round} {step}\n");
            writer.write_all(line.as_bytes()).unwrap();
            drop(writer);
            for number in (1..=3 * round + step).rev() {
                let name = |number| sandbox.path(format!("log.{number}"));
                fs::rename(name(number), name(number + 1)).unwrap();
            }
            fs::rename(sandbox.path("log"), sandbox.path("log.1")).unwrap();
            (writer, expected) = (open().unwrap(), expected + &line);
        }
        live.expect(&expected);
    }
}

#[test]
fn a_file_that_its_writer_does_not_share_is_reported() {
    let sandbox = Sandbox::new();
    sandbox.write("held", "x\n").write("other", "x\n");
    let _held = (File::options()
        .write(true)
        .share_mode(0)
        .open(sandbox.path("held")))
    .unwrap();
    sandbox
        .fyke(&["-r", "x"])
        .is(2, "other:x\n")
        .says("fyke: held: ");
}
