//! Searches that do what was asked but not what was meant, and the hint that says so.

use crate::support::{Sandbox, fyke};

/// Asserts the output and one hint that holds `words`, and that `-s` takes away only the hint.
#[track_caller]
fn hints(sandbox: &Sandbox, arguments: &[&str], stdout: &str, words: &str) {
    let (outcome, silent) = (
        sandbox.fyke(arguments),
        sandbox.fyke(&[arguments, &["-s"]].concat()),
    );
    assert_eq!(
        (outcome.says(words).text(), outcome.stderr.lines().count()),
        (stdout, 1)
    );
    assert_eq!(silent.is(outcome.status.unwrap(), stdout).stderr, "");
}

fn with_text(text: impl AsRef<[u8]>) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("text", text);
    sandbox
}

#[test]
fn a_long_list_of_addresses_is_told_about_its_dots() {
    let sandbox = with_text("10.0.7.1\n10x0y7é1\n10.0.7.2\n");
    sandbox.write(
        "list",
        String::from_iter((0..600).map(|it| format!("10.{}.{}.1\n", it / 200, it % 200))),
    );
    hints(
        &sandbox,
        &["-f", "list", "text"],
        "10.0.7.1\n10x0y7é1\n",
        "list:1: a dot in these patterns matches any character",
    );
    for (syntax, stdout) in [("-E", "2\n"), ("-F", "1\n")] {
        assert_eq!(
            sandbox
                .fyke(&[syntax, "-cf", "list", "text"])
                .is(0, stdout)
                .stderr,
            ""
        );
    }
    assert!(
        sandbox
            .fyke(&["--explain", "-Ef", "list"])
            .text()
            .contains("trie with wildcards")
    );
}

#[test]
fn a_doubtful_line_of_a_pattern_file_is_named() {
    let sandbox = with_text("foo\ntimed out\n");
    for (flag, content, stdout, words) in [
        ("-f", "x\nfoo \n", "", "list:2: the pattern ends in a space"),
        (
            "-Ff",
            "foo\nbar \n",
            "foo\n",
            "list:2: the pattern ends in a space",
        ),
        (
            "-f",
            "slow\ttimed out\n",
            "",
            "list:1: the whole line is one pattern",
        ),
        ("-f", "", "", "list: the file is empty"),
        (
            "--rules",
            "slow\ttimed out\thigh\n",
            "",
            "list:1: the pattern holds a tab",
        ),
        (
            "--rules",
            "slow,timed out\n",
            "",
            "list:1: this looks like a row of CSV",
        ),
        (
            "--rules",
            "id\tregex\na\tfoo\n",
            "foo\n",
            "list:1: this looks like a header",
        ),
        (
            "--rules",
            "name,pattern\n",
            "",
            "list: the file holds no rule",
        ),
    ] {
        hints(
            sandbox.write("list", content),
            &[flag, "list", "text"],
            stdout,
            words,
        );
    }
    // Columns may be meant, and here they match.
    sandbox
        .write("list", "a\tb\n")
        .fyke(&["-f", "list", "list"])
        .prints("a\tb\n");
}

#[test]
fn a_spreadsheets_table_of_rules_is_read() {
    let table = "\u{feff}Level;Name;Pattern\r\nhigh;slow;\"timed out|a;b\"\r\n;;\r\nlow;any;o\r\n";
    let sandbox = with_text("foo\ntimed out\n");
    let outcome = sandbox
        .write("rules", table)
        .fyke(&["--tally", "--rules=rules", "text"]);
    outcome.prints("1\tslow\n2\tany\n");
}

#[test]
fn a_hunt_for_stray_bytes_is_told_the_flags_that_find_them() {
    let cases: [(&str, &[u8], &str); 9] = [
        ("\u{feff}", b"\xef\xbb\xbfa\n", "-U"),
        (r"^\x{FEFF}", b"\xef\xbb\xbf", "-U"),
        (r"\xEF\xBB\xBF", b"\xef\xbb\xbfa\n", "-U --no-unicode"),
        (r"(?-u:\xFF\xFE)", b"\xff\xfea\0", "-U"),
        (r"[\x00-\x1f]", b"a\r\n", "-U"),
        (r"[^[:print:]]$", b"a\r\n", "-U"),
        (r"[\x80-\xFF]", b"caf\xe9\n", "--no-unicode"),
        (r"[\x80-\xFF]", "5 €\n".as_bytes(), "--no-unicode"),
        ("ERROR.*failed", b"ERROR caf\xe9 failed\n", "--no-unicode"),
    ];
    for (pattern, text, flags) in cases {
        let sandbox = with_text(text);
        hints(
            &sandbox,
            &["-c", pattern, "text"],
            "0\n",
            &format!("add {flags}"),
        );
        let advised = Vec::from_iter(flags.split(' ').chain(["-c", pattern, "text"]));
        sandbox.fyke(&advised).prints("1\n");
    }
    let sandbox = with_text(b"ERROR caf\xe9 failed\nERROR tea failed\n");
    hints(
        &sandbox,
        &["-c", "ERROR.*failed", "text"],
        "1\n",
        "--no-unicode",
    );
    hints(&sandbox, &["--online", "caf. ", "text"], "", "--no-unicode");
}

#[test]
fn an_honest_miss_earns_no_hint() {
    let cases: [(&str, &[u8]); 7] = [
        (r"\s$", b"a\r\n"),
        ("a.", b"a\r\n"),
        ("^[^#]", b"\xef\xbb\xbf#\n"),
        ("ERROR.*passed", b"ERROR caf\xe9 failed\n"),
        ("^..$", "é\n".as_bytes()),
        (r"\x07", b"\xef\xbb\xbfa\r\n"),
        ("nap", b"sleep\x003\0"),
    ];
    for (pattern, text) in cases {
        assert_eq!(fyke(&[pattern], text).is(1, "").stderr, "", "{pattern}");
    }
    fyke(&["-q", "sleep"], "sleep\x003\0").prints("");
}

#[test]
fn basic_syntax_by_habit_is_pointed_out() {
    let sandbox = with_text("foo\na b\nx|y\n");
    hints(&sandbox, &[r"foo\|bar", "text"], "", "add -G");
    hints(&sandbox, &["o", r"--and=foo\|bar", "text"], "", "add -G");
    hints(&sandbox, &["[:space:]", "text"], "a b\n", "[[:space:]]");
    sandbox.fyke(&[r"x\|y", "text"]).prints("x|y\n");
    assert_eq!(
        sandbox.fyke(&["-P", r"foo\|bar", "text"]).is(1, "").stderr,
        ""
    );
}

#[test]
fn an_archive_that_is_not_decoded_is_named() {
    for (head, words) in [
        (&b"PK\x03\x04\0"[..], "this zip archive"),
        (b"7z\xbc\xaf\x27\x1c\0", "this 7z archive"),
    ] {
        let sandbox = with_text(head);
        hints(&sandbox, &["-c", "web", "text"], "0\n", words);
        hints(&sandbox, &["--online", "web", "text"], "", words);
        for flag in ["-I", "--no-decompress"] {
            assert_eq!(sandbox.fyke(&[flag, "web", "text"]).is(1, "").stderr, "");
        }
    }
}
