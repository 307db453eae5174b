//! `--online`, `--tail`, and signals on live streams.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::path::Path;
#[cfg(unix)]
use std::process::Command;

use crate::support::{Live, Outcome, Sandbox, command, fyke, in_unix_words};
#[cfg(windows)]
pub use crate::windows::console::signal;

const WEB: [&str; 5] = ["--online", "-e", "web", "-e", "ebay"];

fn with<'a>(base: &[&'a str], more: &[&'a str]) -> Vec<&'a str> {
    [base, more].concat()
}

pub fn append(path: impl AsRef<Path>, text: &str) {
    let mut file = File::options()
        .create(true)
        .append(true)
        .open(path)
        .unwrap();
    file.write_all(text.as_bytes()).unwrap();
}

#[cfg(unix)]
pub fn signal(live: Live, name: &str) -> Outcome {
    let script = format!("kill -{name} {}", live.child.id());
    assert!(
        Command::new("sh")
            .args(["-c", &script])
            .status()
            .unwrap()
            .success()
    );
    let outcome = live.wait();
    assert_eq!(
        outcome.status, None,
        "it should die by the signal: {}",
        outcome.stderr
    );
    outcome
}

#[test]
fn online_reports_every_end_in_order() {
    fyke(&WEB, "webay").prints("3\tweb\n5\tebay\n");
    fyke(&["--online", "-e", "b", "-e", "a+b?"], "aab").prints("1\ta+b?\n2\ta+b?\n3\tb\n3\ta+b?\n");
    fyke(&WEB, "nothing").is(1, "");
}

#[test]
fn online_matches_span_lines_while_anchors_hold_at_them() {
    let patterns = ["--online", "-e", r"a\sb", "-e", "a.b", "-e", "^b$"];
    fyke(&patterns, "a\nb\nb").prints("3\ta\\sb\n3\t^b$\n5\t^b$\n");
}

#[test]
fn online_offsets_count_a_byte_order_mark_and_a_nul_hides_nothing() {
    fyke(&["--online", "^a"], "\u{feff}a\0\na").prints("4\t^a\n7\t^a\n");
}

#[test]
fn online_counts_limits_and_tallies_matches() {
    for (flags, expected) in [
        (&["-c"][..], "3\n"),
        (&["-m2"], "3\tweb\n5\tebay\n"),
        (&["-cm2"], "2\n"),
        (&["-q"], ""),
        (&["-l", "--label=in"], "in\n"),
        (&["--tally", "-e", "x"], "2\tweb\n1\tebay\n0\tx\n"),
    ] {
        fyke(&with(&WEB, flags), "webay web").prints(expected);
    }
}

#[test]
fn online_takes_rules_saved_matchers_and_several_files() {
    let sandbox = Sandbox::new();
    sandbox
        .write("rules", "gap\ta\\s+b\n")
        .write("one", "a\nb")
        .write("two", "-a b");
    let expected = "one\t3\tgap\ntwo\t4\tgap\n";
    sandbox
        .fyke(&["--online", "--rules=rules", "one", "two"])
        .prints(expected);
    sandbox.fyke(&["--rules=rules", "--save=saved"]).prints("");
    sandbox
        .fyke(&["--online", "--load=saved", "one", "none", "two"])
        .is(2, expected)
        .says("none");
    sandbox
        .fyke(&["--online", "-c", "b", "one", "two"])
        .prints("one\t1\ntwo\t1\n");
    sandbox
        .fyke(&["--online", "--save=spanning", r"a\nb"])
        .prints("");
    sandbox
        .fyke(&["--online", "--load=spanning", "one"])
        .prints("3\ta\\nb\n");
}

#[test]
fn online_json_has_a_message_for_each_match() {
    let outcome = fyke(&["--online", "--json", "\"b"], "a\"b");
    let messages: Vec<serde_json::Value> = outcome
        .text()
        .lines()
        .map(|line| line.parse().unwrap())
        .collect();
    let data = serde_json::json!({"path": {"text": "<stdin>"}, "end": 3, "name": "\"b"});
    assert_eq!(
        messages[0],
        serde_json::json!({"type": "match", "data": data})
    );
    assert_eq!(messages[1]["data"]["stats"]["matches"], 1);
}

#[test]
fn online_starts_are_the_leftmost_for_each_end() {
    fyke(&with(&WEB, &["--starts"]), "webay").prints("0\t3\tweb\n1\t5\tebay\n");
    fyke(&["--online", "--starts", "a+|ba"], "\u{feff}baa").prints("3\t5\ta+|ba\n4\t6\ta+|ba\n");
    fyke(&["--online", "--starts", "-H", "b"], "ab").prints("(standard input)\t1\t2\tb\n");
    let json = fyke(&["--online", "--starts", "--json", "b+"], "ab")
        .text()
        .to_owned();
    assert!(json.contains(r#""start":1,"end":2"#), "{json}");
    fyke(&["--starts", "a"], "a").fails("--online");
}

#[test]
fn online_starts_reach_back_over_the_chunks_of_other_threads() {
    let block = format!("BEGIN{}END ", "some text\n".repeat(40_000));
    let sandbox = Sandbox::new();
    sandbox.write("text", block.repeat(5));
    let ends = (1..=5).map(|blocks| blocks * block.len() - 1);
    let expected = String::from_iter(ends.map(|end| format!("0\t{end}\t(?s)BEGIN.*END\n")));
    for threads in ["-j1", "-j3"] {
        sandbox
            .fyke(&["--online", "--starts", threads, "(?s)BEGIN.*END", "text"])
            .prints(&expected);
    }
}

#[test]
fn online_gives_the_same_on_a_file_and_a_pipe_with_any_threads() {
    let text = "web and\n ebay, webay ".repeat(60_000);
    let ends = |word: &'static str| {
        text.match_indices(word)
            .map(move |(at, _)| (at + word.len(), word))
    };
    let mut ends: Vec<_> = ends("web").chain(ends("ebay")).collect();
    ends.sort();
    let expected: String = ends
        .iter()
        .map(|(end, word)| format!("{end}\t{word}\n"))
        .collect();
    let sandbox = Sandbox::new();
    sandbox.write("text", &text);
    for threads in ["-j1", "-j3"] {
        assert!(sandbox.fyke(&with(&WEB, &[threads, "text"])).text() == expected);
        assert!(fyke(&with(&WEB, &[threads]), &text).text() == expected);
    }
}

#[test]
fn online_awaits_neither_a_line_end_nor_more_than_one_character() {
    let mut live = Live::start(&mut command(&[
        "--online", "-e", "B", "-e", r"web\b", "-e", "é",
    ]));
    live.send("B");
    live.expect("1\tB\n");
    live.send("web");
    live.send(" ");
    live.expect("4\tweb\\b\n");
    live.send(b"\xc3");
    live.send(b"\xa9");
    live.expect("7\té\n");
    live.finish().prints("");
}

#[test]
fn online_ends_at_its_limit_though_the_pipe_stays_open() {
    for (flag, expected) in [("-q", ""), ("-m1", "3\tweb\n")] {
        let mut live = Live::start(&mut command(&with(&WEB, &[flag])));
        live.send("web");
        live.wait().prints(expected);
    }
}

#[test]
fn flags_that_mean_nothing_to_a_live_mode_are_refused() {
    for (flags, words) in [
        (&["--online", "-n", "a"][..], "--line-number"),
        (&["--online", "-v", "a"], "--invert-match"),
        (&["--online", "--longest", "a"], "--longest"),
        (&["--online", "--byte-range=0:1", "a"], "--byte-range"),
        (&["--online", "--json", "-c", "a"], "--json"),
        (&["--online", "--tally", "-c", "a"], "--tally"),
        (&["--from-start", "a"], "--tail"),
        (&["--tail", "a"], "needs a file"),
        (&["--tail", "a", "-"], "needs a file"),
        (&["--tail", "--include=*", "a", "log"], "need -r"),
        (&["--tail", "--byte-range=0:1", "a", "file"], "--byte-range"),
        (&["--tail", "a", "."], "only a regular file"),
    ] {
        fyke(flags, "a").fails(words);
    }
}

/// More than any pipe holds, so that all before it has been read once it is sent.
fn padding() -> String {
    "-\n".repeat(2 << 20)
}

#[test]
fn a_signal_makes_a_live_stream_print_its_totals() {
    for (flags, name, expected) in [
        (&["-c"][..], "TERM", "2\n"),
        (&["--tally"], "TERM", "2\tweb\n"),
        (&["--online", "-c"], "INT", "3\n"),
        (&["--online", "--tally"], "TERM", "3\tweb\n"),
    ] {
        let mut live = Live::start(&mut command(&with(flags, &["web"])));
        live.send("web web\nweb\n".to_owned() + &padding());
        let outcome = signal(live, name);
        assert_eq!((outcome.text(), &*outcome.stderr), (expected, ""));
    }
}

#[test]
fn a_signal_is_no_end_of_line() {
    for (flags, first) in [
        (&["web$"][..], "web\n"),
        (&["--online", "web$"], "3\tweb$\n"),
    ] {
        let mut live = Live::start(&mut command(flags));
        live.send("web\nweb");
        live.expect(first);
        assert_eq!(signal(live, "TERM").text(), "");
    }
}

/// Starts `--tail`, whose last operand must be the missing file `later`, and waits for the notice
/// about that. The files before it are being followed by then.
pub fn follow(sandbox: &Sandbox, arguments: &[&str]) -> Live {
    let mut live = Live::start(&mut sandbox.command(&with(&["--tail"], arguments)));
    let (stderr, mut notice) = (live.child.stderr.as_mut().unwrap(), Vec::new());
    while !notice.ends_with(b"\n") {
        let mut byte = [0];
        stderr.read_exact(&mut byte).unwrap();
        notice.extend(byte);
    }
    let notice = in_unix_words(str::from_utf8(&notice).unwrap());
    assert!(notice.starts_with("fyke: later: No such file or directory; waiting"));
    live
}

#[test]
fn tail_follows_growth_new_files_and_truncation() {
    let sandbox = Sandbox::new();
    sandbox.write("log", "hit old\nhit half");
    let mut live = follow(&sandbox, &["-n", "hit", "log", "later"]);
    append(sandbox.path("later"), "miss\nhit new\n");
    live.expect("later:2:hit new\n");
    append(sandbox.path("log"), " done\n");
    live.expect("log:1:hit half done\n");
    sandbox.write("log", "hit again\n");
    live.expect("log:2:hit again\n");
    assert_eq!(
        signal(live, "INT")
            .says("log: the file was truncated")
            .text(),
        ""
    );
}

#[test]
fn tail_works_with_context_limits_and_the_online_detector() {
    let sandbox = Sandbox::new();
    sandbox.write("log", "a\nweb\nb\nweb").write("other", "");
    for (flags, expected) in [
        (&["-m1", "-C1"][..], "a\nweb\nb\n"),
        (&["--online", "-m2"], "5\tweb\n11\tweb\n"),
        (&["-l"], "log\n"),
        (&["-q", "other"], ""),
        (&["--online", "-q", "other"], ""),
    ] {
        let arguments = with(&["--tail", "--from-start", "web", "log"], flags);
        Live::start(&mut sandbox.command(&arguments))
            .wait()
            .prints(expected);
    }
}

#[test]
fn tail_prints_counts_in_the_order_of_its_files() {
    let sandbox = Sandbox::new();
    sandbox.write("log", "hit\n");
    let live = follow(&sandbox, &["-c", "hit", "log", "later"]);
    assert_eq!(signal(live, "TERM").text(), "log:0\nlater:0\n");
}

#[test]
#[cfg(target_os = "linux")]
fn tail_ends_when_its_reader_has_gone() {
    let sandbox = Sandbox::new();
    let script = r#""$0" --tail --from-start hit log | head -n1"#;
    let mut shell = Command::new("sh");
    shell.args(["-c", script, env!("CARGO_BIN_EXE_fyke")]);
    shell.current_dir(sandbox.write("log", "hit\n").path(""));
    Live::start(&mut shell).wait().prints("hit\n");
}

#[test]
fn tail_never_follows_its_own_output() {
    let sandbox = Sandbox::new();
    let output = File::create(sandbox.path("log")).unwrap();
    let result = sandbox
        .command(&["--tail", "a", "log"])
        .stdout(output)
        .output();
    Outcome::from(result.unwrap()).fails("log: input file is also the output");
}

#[test]
#[cfg(target_os = "linux")]
fn tail_loses_and_doubles_no_line_while_a_busy_log_rotates() {
    let sandbox = Sandbox::new();
    sandbox.write("log", "");
    let mut live = follow(&sandbox, &["-h", "line", "log", "later"]);
    let (mut expected, mut random) = (String::new(), fastrand::Rng::with_seed(2));
    let mut file = File::options()
        .append(true)
        .open(sandbox.path("log"))
        .unwrap();
    for generation in 0..150 {
        let lines = (0..random.u32(..2000)).map(|line| format!("line {generation} {line}\n"));
        let text: String = lines.collect();
        // As under logrotate, the writer goes on for a while after the new file exists.
        let (before, after) = text.as_bytes().split_at(random.usize(..=text.len()));
        before
            .chunks(1000)
            .for_each(|piece| file.write_all(piece).unwrap());
        fs::rename(
            sandbox.path("log"),
            sandbox.path(format!("log.{generation}")),
        )
        .unwrap();
        let next = File::create(sandbox.path("log")).unwrap();
        after
            .chunks(1000)
            .for_each(|piece| file.write_all(piece).unwrap());
        (file, expected) = (next, expected + &text);
    }
    live.expect(&expected);
    let outcome = signal(live, "TERM");
    assert_eq!((outcome.text(), &*outcome.stderr), ("", ""));
}

#[test]
fn the_detector_walks_a_tree_in_order() {
    let sandbox = Sandbox::new();
    sandbox
        .write("d/b", "webay")
        .write("d/a/x", "a web")
        .write("d/c", "no");
    let run = |flag| sandbox.fyke(&["--online", flag, "-e", "web", "-e", "ebay", "d"]);
    run("-r").prints("d/a/x\t5\tweb\nd/b\t3\tweb\nd/b\t5\tebay\n");
    run("-rc").prints("d/a/x\t1\nd/b\t2\nd/c\t0\n");
    run("-rL").prints("d/c\n");
}

#[test]
fn tail_keeps_each_files_state_between_its_turns() {
    let sandbox = Sandbox::new();
    sandbox.write("log", "");
    for (flags, expected) in [
        (&["-nB1"][..], ["later:1:web\n", "--\nlog-1-a\nlog:2:web\n"]),
        (&["--online"], ["later\t3\tweb\n", "log\t5\tweb\n"]),
    ] {
        let _ = fs::remove_file(sandbox.path("later"));
        let mut live = follow(&sandbox, &with(flags, &["web", "log", "later"]));
        append(sandbox.path("log"), "a\nwe");
        append(sandbox.path("later"), "web\n");
        live.expect(expected[0]);
        append(sandbox.path("log"), "b\n");
        live.expect(expected[1]);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn tail_needs_one_watcher_and_few_threads_for_many_files() {
    let (sandbox, names) = (
        Sandbox::new(),
        Vec::from_iter((0..500).map(|n| n.to_string())),
    );
    names.iter().for_each(|name| _ = sandbox.write(name, ""));
    let arguments = ["hit"]
        .into_iter()
        .chain(names.iter().map(String::as_str))
        .chain(["later"]);
    let mut live = follow(&sandbox, &Vec::from_iter(arguments));
    for name in &names {
        append(sandbox.path(name), "hit\n");
        live.expect(&format!("{name}:hit\n"));
    }
    let entries = |folder| fs::read_dir(format!("/proc/{}/{folder}", live.child.id())).unwrap();
    let opened = entries("fd").filter_map(|entry| fs::read_link(entry.ok()?.path()).ok());
    assert_eq!(
        opened
            .filter(|target| target.ends_with("anon_inode:inotify"))
            .count(),
        1
    );
    assert!(entries("task").count() <= 3);
}
