//! Many files, pipes, and what can go wrong with input and output.

use std::fs::{self, File};
use std::io::{Read, Seek};
use std::process::Stdio;

use crate::support::{Live, Outcome, Sandbox, command, fyke, with_slashes};

pub fn gzip(text: &str) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = flate2::read::GzEncoder::new(text.as_bytes(), flate2::Compression::fast());
    encoder.read_to_end(&mut bytes).unwrap();
    bytes
}

#[test]
fn a_tree_is_printed_in_a_stable_order_with_no_files_mixed() {
    let (sandbox, mut expected) = (Sandbox::new(), String::new());
    for number in 0..400 {
        let name = format!("{:02}/{:02}", number / 20, number % 20);
        // Some are more than a worker gathers, and one is large enough for all threads.
        let lines = match number {
            77 => 500_000,
            _ if number % 90 == 3 => 80_000,
            _ => number % 3,
        };
        sandbox.write(&name, "a needle\n".repeat(lines));
        if lines > 0 && !expected.is_empty() {
            expected += "--\n";
        }
        expected += &format!("{name}:a needle\n").repeat(lines);
    }
    for threads in ["-j1", "-j2", "-j5"] {
        let outcome = sandbox.fyke(&["-rA1", threads, "needle"]);
        assert!(with_slashes(&outcome.stdout) == expected.as_bytes());
    }
}

#[test]
fn names_are_shown_for_trees_and_several_operands() {
    let sandbox = Sandbox::new();
    sandbox
        .write("d/a.rs", "x\n")
        .write("d/b.txt", "x\n")
        .write("d/.gitignore", "*.txt\n");
    sandbox.fyke(&["-r", "^x", "d/a.rs"]).prints("x\n");
    sandbox
        .fyke(&["-r", "^x", "d"])
        .prints("d/a.rs:x\nd/b.txt:x\n");
    sandbox.fyke(&["-rh", "^x", "d"]).prints("x\nx\n");
    sandbox
        .fyke(&["-rl", "--gitignore", "^x"])
        .prints("d/a.rs\n");
    sandbox
        .fyke(&["-rl", "--include=*.*", "--exclude=a*", "^x"])
        .prints("d/b.txt\n");
    sandbox.fyke(&["-rl", "--exclude-dir=d", "^x"]).is(1, "");
    sandbox
        .fyke(&["-d", "skip", "-Rh", "^x", "d"])
        .prints("x\nx\n");
    sandbox.fyke(&["-R", "-d", "skip", "^x", "d"]).is(1, "");
    sandbox.write("globs", "*.rs\n");
    sandbox
        .fyke(&["-rl", "--exclude-from=globs", "^x"])
        .prints("d/b.txt\n");
}

#[test]
fn an_unreadable_file_is_reported_and_the_rest_are_searched() {
    let sandbox = Sandbox::new();
    sandbox.write("d/a", "x\n");
    let outcome = sandbox.fyke(&["x", "gone", "d", "d/a"]);
    let expected = "fyke: gone: No such file or directory\nfyke: d: Is a directory\n\
                    fyke: d: add -r to search the files in it\n";
    assert_eq!(outcome.is(2, "d/a:x\n").stderr, expected);
    assert_eq!(sandbox.fyke(&["-s", "x", "gone"]).is(2, "").stderr, "");
    sandbox.fyke(&["-q", "x", "gone", "d/a"]).is(0, "");
}

#[test]
#[cfg(target_os = "linux")]
fn a_file_name_need_not_be_utf8() {
    use std::ffi::OsStr;
    use std::os::unix::ffi::OsStrExt;
    let sandbox = Sandbox::new();
    sandbox.write(OsStr::from_bytes(b"n\xff"), "x\n");
    sandbox.fyke(&["-r", "x"]).prints(b"n\xff:x\n");
    assert!(
        sandbox
            .fyke(&["-r", "--json", "x"])
            .text()
            .contains(r#""path":{"bytes":"bv8="}"#)
    );
}

#[test]
#[cfg(target_os = "linux")]
fn a_file_of_size_zero_may_have_content() {
    fyke(&["-c", "^Name:", "/proc/self/status"], "").prints("1\n");
}

#[test]
fn the_output_file_is_never_searched() {
    let sandbox = Sandbox::new();
    sandbox.write("a", "x\n");
    let out = File::create(sandbox.path("out")).unwrap();
    let outcome = Outcome::from(sandbox.command(&["-r", "x"]).stdout(out).output().unwrap());
    outcome.fails("out: input file is also the output");
    assert_eq!(fs::read(sandbox.path("out")).unwrap(), b"a:x\n");
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error() {
    let sandbox = Sandbox::new();
    let full = File::options().write(true).open("/dev/full").unwrap();
    let output = sandbox
        .write("a", "x\n")
        .command(&["x", "a"])
        .stdout(full)
        .output();
    Outcome::from(output.unwrap()).fails("write error: No space left on device");
}

#[test]
fn a_closed_pipe_ends_the_search_quietly() {
    let sandbox = Sandbox::new();
    let mut command = sandbox
        .write("a", "x\n".repeat(2_000_000))
        .command(&["x", "a"]);
    let mut child = command
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child
        .stdout
        .take()
        .unwrap()
        .read_exact(&mut [0; 2])
        .unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.stderr, b"");
    #[cfg(unix)]
    assert_eq!(
        std::os::unix::process::ExitStatusExt::signal(&output.status),
        Some(libc::SIGPIPE)
    );
    #[cfg(windows)]
    assert_eq!(output.status.code(), Some(141));
}

#[test]
fn a_file_that_shrinks_is_named_and_nothing_is_invented() {
    let sandbox = Sandbox::new();
    let mut command = sandbox
        .write("log", "line\n".repeat(8_000_000))
        .command(&["-j2", "", "log"]);
    // On Windows a mapped file cannot be cut.
    command.args(cfg!(windows).then_some("--no-mmap"));
    let mut child = command
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    // The full pipe now holds the search near the file's start.
    child
        .stdout
        .as_mut()
        .unwrap()
        .read_exact(&mut [0; 5])
        .unwrap();
    File::create(sandbox.path("log")).unwrap();
    let outcome = Outcome::from(child.wait_with_output().unwrap());
    assert_eq!(outcome.says("log: the file shrank").status, Some(2));
    assert!(outcome.stdout.chunks(5).all(|line| line == b"line\n"));
}

#[test]
fn all_members_of_an_archive_are_read_and_a_cut_is_reported() {
    let archive = [gzip("x1\n"), gzip("x2\n")].concat();
    fyke(&["-n", "x"], &archive).prints("1:x1\n2:x2\n");
    fyke(&["x"], &archive[..archive.len() - 4])
        .is(2, "x1\nx2\n")
        .says("(standard input): ");
}

#[test]
fn a_line_on_a_live_pipe_is_printed_at_once() {
    let mut live = Live::start(&mut command(&["-n", "-A1", "x"]));
    live.send("x\n");
    live.expect("1:x\n");
    live.send("after\nother\nhalf x");
    live.expect("2-after\n");
    live.send(" whole\n");
    live.expect("--\n4:half x whole\n");
    live.finish().prints("");
}

#[test]
fn results_of_files_are_not_held_back_by_a_silent_pipe() {
    let sandbox = Sandbox::new();
    let mut live = Live::start(&mut sandbox.write("a", "x\n").command(&["x", "a", "-"]));
    live.expect("a:x\n");
    live.finish().prints("");
    Live::start(&mut sandbox.command(&["-q", "x", "a", "-"]))
        .wait()
        .prints("");
}

#[test]
fn reading_stops_once_the_output_is_settled() {
    for (flag, expected) in [
        ("-q", ""),
        ("-l", "(standard input)\n"),
        ("-m1", "x\n"),
        ("-cm1", "1\n"),
    ] {
        let mut live = Live::start(&mut command(&[flag, "x"]));
        live.send("a\n".repeat(500_000) + "x\n");
        live.wait().prints(expected);
    }
    let mut live = Live::start(&mut command(&["-q", "--max-line-bytes=9", "x"]));
    live.send("a line without an end, x, and more");
    live.wait().prints("");
}

#[test]
fn the_limit_leaves_a_shared_file_after_the_last_selected_line() {
    let sandbox = Sandbox::new();
    let mut file = File::open(sandbox.write("a", "x1\nb\nx2\nc\n").path("a")).unwrap();
    for (expected, position) in [("x1\nb\n", 3), ("x2\nc\n", 8)] {
        let output = command(&["-m1", "-A1", "x"])
            .stdin(file.try_clone().unwrap())
            .output();
        Outcome::from(output.unwrap()).prints(expected);
        assert_eq!(file.stream_position().unwrap(), position);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_giant_line_is_counted_in_little_memory() {
    let mut live = Live::start(&mut command(&["-c", "ab$"]));
    let megabyte = "a".repeat(1 << 20);
    (0..100).for_each(|_| live.send(&megabyte));
    let status = fs::read_to_string(format!("/proc/{}/status", live.child.id())).unwrap();
    let peak = status
        .split("VmHWM:")
        .nth(1)
        .unwrap()
        .split_whitespace()
        .next();
    assert!(peak.unwrap().parse::<u64>().unwrap() < 50_000, "{status}");
    live.send("b\n");
    live.finish().prints("1\n");
}

#[test]
fn no_ignore_undoes_gitignore_and_leaves_case_alone() {
    let sandbox = Sandbox::new();
    sandbox.write(".gitignore", "log\n").write("log", "foo\n");
    sandbox
        .fyke(&["-i", "--no-ignore", "FOO", "log"])
        .prints("foo\n");
    sandbox
        .fyke(&["-r", "--gitignore", "--no-ignore", "foo"])
        .prints("log:foo\n");
    sandbox
        .fyke(&["-r", "--no-ignore", "--gitignore", "foo"])
        .is(1, "");
}
