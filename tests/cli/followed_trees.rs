//! `--tail -r`.
//!
//! That something is not printed shows in the next line being another.

use std::fs;

use crate::files::gzip;
use crate::live::{append, follow, signal};
use crate::support::{Live, Sandbox};

/// Under Wine, and on some file systems of Windows, a deleted file keeps its name while it is open.
const DELETION_FREES_A_NAME: bool = cfg!(unix);

fn rename(sandbox: &Sandbox, from: &str, to: &str) {
    fs::rename(sandbox.path(from), sandbox.path(to)).unwrap();
}

/// Waits until a new file named like a rotation of `logs/app.log` has been read, and so until all
/// that came before it have been looked at.
fn settle(sandbox: &Sandbox, live: &mut Live, name: &str) {
    sandbox.write(format!("logs/app.log.{name}"), format!("hit {name}\n"));
    live.expect(&format!("logs/app.log.{name}:hit {name}\n"));
}

#[test]
fn new_files_are_read_from_their_start_if_the_globs_choose_them() {
    let sandbox = Sandbox::new();
    sandbox
        .write("logs/old.log", "hit old\n")
        .write("logs/skip/a.log", "");
    let mut live = follow(
        &sandbox,
        &[
            "-rn",
            "--exclude=*.txt",
            "-g",
            "!skip/",
            "hit",
            "logs",
            "later",
        ],
    );
    append(sandbox.path("logs/skip/a.log"), "hit skipped\n");
    sandbox
        .write("logs/b.txt", "hit skipped\n")
        .write("logs/new/deep/c.log", "miss\nhit new\n");
    live.expect("logs/new/deep/c.log:2:hit new\n");
    append(sandbox.path("logs/old.log"), "hit more\n");
    live.expect("logs/old.log:1:hit more\n");
    if DELETION_FREES_A_NAME {
        fs::remove_dir_all(sandbox.path("logs/new")).unwrap();
    }
    sandbox.write("logs/new/deep/d.log", "hit again\n");
    live.expect("logs/new/deep/d.log:1:hit again\n");
    let outcome = signal(live, "TERM");
    assert_eq!((outcome.text(), &*outcome.stderr), ("", ""));
}

#[test]
fn a_rotated_file_is_not_printed_again() {
    let sandbox = Sandbox::new();
    sandbox
        .write("logs/app.log", "")
        .write("logs/app.log.1", "hit ancient\n");
    sandbox.write("logs/app.log.9.gz", gzip("hit ancient\n"));
    let mut live = follow(&sandbox, &["-r", "hit", "logs", "later"]);
    append(sandbox.path("logs/app.log"), "hit 1\n");
    live.expect("logs/app.log:hit 1\n");

    rename(&sandbox, "logs/app.log.1", "logs/app.log.2");
    rename(&sandbox, "logs/app.log", "logs/app.log.1");
    append(sandbox.path("logs/app.log.1"), "hit late\n");
    sandbox.write("logs/app.log", "hit 2\n");
    live.expect("logs/app.log:hit late\nlogs/app.log:hit 2\n");
    settle(&sandbox, &mut live, "renamed");

    sandbox.write("logs/app.log.1.gz", gzip("hit 1\nhit late\n"));
    fs::remove_file(sandbox.path("logs/app.log.1")).unwrap();
    fs::create_dir(sandbox.path("logs/old")).unwrap();
    rename(&sandbox, "logs/app.log.2", "logs/old/other");
    settle(&sandbox, &mut live, "compressed");

    let copy = if DELETION_FREES_A_NAME {
        "app.log.1"
    } else {
        "app.log.3"
    };
    for (copy, next) in [(copy, "3"), (copy, "4"), ("app-20260101.log", "5")] {
        fs::copy(
            sandbox.path("logs/app.log"),
            sandbox.path("logs").join(copy),
        )
        .unwrap();
        sandbox.write("logs/app.log", format!("hit {next}\n"));
        live.expect(&format!("logs/app.log:hit {next}\n"));
        settle(&sandbox, &mut live, &format!("copied{next}"));
    }
    let outcome = signal(live, "TERM");
    assert_eq!(outcome.text(), "");
    assert!(
        outcome
            .stderr
            .lines()
            .all(|line| line.contains("app.log: the file was truncated")),
        "{}",
        outcome.stderr
    );
}

#[test]
#[cfg(target_os = "linux")]
fn no_line_is_lost_or_doubled_while_a_busy_log_rotates() {
    use std::fs::File;
    use std::io::Write;
    for glob in ["--include=*", "--exclude=log.*"] {
        let sandbox = Sandbox::new();
        sandbox.write("logs/log", "");
        let mut live = follow(&sandbox, &["-rh", glob, "line", "logs", "later"]);
        let (mut expected, mut random) = (String::new(), fastrand::Rng::with_seed(4));
        for generation in 0..40 {
            let text = String::from_iter(
                (0..random.u32(..2000)).map(|line| format!("line {generation} {line}\n")),
            );
            let mut file = File::options()
                .create(true)
                .append(true)
                .open(sandbox.path("logs/log"))
                .unwrap();
            text.as_bytes()
                .chunks(1000)
                .for_each(|piece| file.write_all(piece).unwrap());
            for older in (0..generation).rev() {
                rename(
                    &sandbox,
                    &format!("logs/log.{older}"),
                    &format!("logs/log.{}", older + 1),
                );
            }
            rename(&sandbox, "logs/log", "logs/log.0");
            expected += &text;
        }
        live.expect(&expected);
        sandbox.write("logs/last", "line last\n");
        live.expect("line last\n");
        let outcome = signal(live, "TERM");
        assert_eq!((outcome.text(), &*outcome.stderr), ("", ""));
    }
}

#[test]
fn a_tree_may_be_empty_or_be_read_from_its_start() {
    let sandbox = Sandbox::new();
    let live = Live::start(&mut sandbox.command(&["--tail", "--from-start", "-rq", "hit"]));
    sandbox.write("a/log", "hit\n");
    live.wait().prints("");

    sandbox
        .write("a/log.1", "hit\n")
        .write("a/log.2.gz", gzip("hit\n"));
    let mut live = Live::start(&mut sandbox.command(&["--tail", "--from-start", "-r", "hit"]));
    live.expect("a/log:hit\na/log.1:hit\n");
    signal(live, "TERM").says("a/log.2.gz: a compressed file cannot be followed");
}

#[test]
fn a_nul_does_not_end_the_following_of_a_log() {
    for flags in [
        &["logs/a"][..],
        &["-I", "logs/a"],
        &["--grep", "logs/a"],
        &["-r", "logs"],
    ] {
        let sandbox = Sandbox::new();
        sandbox.write("logs/a", "");
        let mut live = Live::start(
            &mut sandbox.command(&[&["--tail", "--from-start", "-h", "hit"], flags].concat()),
        );
        append(sandbox.path("logs/a"), "hit 0\n");
        live.expect("hit 0\n");
        append(sandbox.path("logs/a"), "x\0\nhit 1\nhit 2\n");
        live.expect("hit 1\nhit 2\n");
        rename(&sandbox, "logs/a", "logs/a.1");
        sandbox.write("logs/a", "\0\nhit 3\n");
        live.expect("hit 3\n");
        let outcome = signal(live, "TERM");
        assert_eq!((outcome.text(), &*outcome.stderr), ("", ""));
    }
}

#[test]
fn skipping_binary_files_passes_over_only_what_they_hold_at_the_start() {
    let sandbox = Sandbox::new();
    sandbox.write("a", "\0\nhit old\n").write("b", "hit text\n");
    let mut live = follow(&sandbox, &["--from-start", "-I", "hit", "a", "b", "later"]);
    live.expect("b:hit text\n");
    append(sandbox.path("a"), "hit new\n");
    live.expect("a:hit new\n");
}

#[test]
fn a_copy_in_another_folder_is_skipped_as_far_as_it_was_read() {
    let sandbox = Sandbox::new();
    sandbox.write("logs/app.log", "hit ancient\n");
    fs::create_dir(sandbox.path("logs/old")).unwrap();
    let mut live = follow(&sandbox, &["-r", "hit", "logs", "later"]);
    for (copy, next) in [("app.log.1", 1), ("app-20260101.log", 2), ("app.log", 3)] {
        let copy = format!("logs/old/{copy}");
        fs::copy(sandbox.path("logs/app.log"), sandbox.path(&copy)).unwrap();
        sandbox.write("logs/app.log", format!("hit {next}\n"));
        live.expect(&format!("logs/app.log:hit {next}\n"));
        settle(&sandbox, &mut live, &format!("copied{next}"));
        append(sandbox.path(&copy), "hit unread\n");
        live.expect(&format!("{copy}:hit unread\n"));
    }
}

#[test]
fn a_log_that_only_starts_like_another_is_read() {
    let sandbox = Sandbox::new();
    sandbox.write("logs/one/app.log", "hit banner\n");
    let mut live = follow(&sandbox, &["-r", "hit", "logs", "later"]);
    sandbox.write("staged", "hit banner\nhit own\n");
    rename(&sandbox, "staged", "logs/one/app.log.err");
    live.expect("logs/one/app.log.err:hit banner\nlogs/one/app.log.err:hit own\n");
    sandbox.write("logs/two/app.log", "hit banner\n");
    live.expect("logs/two/app.log:hit banner\n");
}
