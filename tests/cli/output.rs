//! What the output formats make of odd names, line breaks, long lines and large context.

use crate::support::{Sandbox, fyke};

#[test]
#[cfg_attr(windows, ignore = "no name holds a control character")]
fn a_name_adds_no_column_and_no_row() {
    let sandbox = Sandbox::new();
    let (name, other) = ("a\tb\nc", "other");
    sandbox.write(name, "GGAC\n").write(other, "");
    for (arguments, expected) in [
        (
            &["--dna", "GGAC"][..],
            "a\\tb\\nc\t0\t4\tGGAC\t0\t+\tGGAC\n",
        ),
        (
            &["--dna", "--each-line", "GGAC"],
            "a\\tb\\nc:1\t0\t4\tGGAC\t0\t+\tGGAC\n",
        ),
        (&["--online", "AC"], "a\\tb\\nc\t4\tAC\n"),
        (&["--online", "-c", "AC"], "a\\tb\\nc\t1\nother\t0\n"),
        (&["AC"], "a\tb\\nc:GGAC\n"),
        (&["--heading", "AC"], "a\tb\\nc\nGGAC\n"),
        (&["-l", "AC"], "a\tb\\nc\n"),
        (&["-lZ", "AC"], "a\tb\nc\0"),
        (&["--grep", "-l", "AC"], "a\tb\nc\n"),
    ] {
        (sandbox.fyke(&[arguments, &[name, other]].concat())).is(0, expected);
    }
}

#[test]
fn a_pattern_or_a_value_adds_no_column_and_no_row() {
    let text = "a\tb\na\nb\n";
    fyke(&["--tally", "a\tb"], text).prints("1\ta\\tb\n");
    fyke(&["--multiline", "--tally", "a\nb"], text).prints("1\ta\\nb\n");
    fyke(&["--multiline", "--which", "a\nb"], text).prints("a\\nb:a\na\\nb:b\n");
    fyke(&["--online", "a\tb"], text).prints("3\ta\\tb\n");
    fyke(&["--multiline", "--distinct", r"a\sb"], text).prints("1\ta\\tb\n1\ta\\nb\n");
    fyke(&["--distinct", "--template=$2\t$1", r"(a)\s(b)"], text).prints("1\tb\ta\n");
}

#[test]
fn columns_offsets_and_headings_are_those_of_ripgrep() {
    let sandbox = Sandbox::new();
    sandbox.write("t", "a a\nb\nca\n").write("u", "a\n");
    for (arguments, expected) in [
        ("--vimgrep -b a t", "t:1:1:0:a a\nt:1:3:2:a a\nt:3:2:7:ca\n"),
        ("--vimgrep --no-column a t", "t:1:a a\nt:1:a a\nt:3:ca\n"),
        ("--column --no-column a t", "a a\nca\n"),
        ("--no-column --column a t", "1:1:a a\n3:2:ca\n"),
        ("--column -v a t", "2:b\n"),
        ("--column -v -C1 a t", "1-1-a a\n2:b\n3-2-ca\n"),
        ("--vimgrep -v -B1 a t", "t-1-1-a a\nt-1-3-a a\nt:2:b\n"),
        ("--heading -h a t u", "a a\nca\n\na\n"),
        ("--heading -h -A1 a t u", "a a\nb\nca\n\na\n"),
    ] {
        (sandbox.fyke(&Vec::from_iter(arguments.split(' ')))).prints(expected);
    }
}

#[test]
fn the_json_summary_counts_as_ripgrep_does() {
    let last = |arguments: &[&str], status| {
        let outcome = fyke(arguments, "a a\nb\nc\na\n");
        assert_eq!(outcome.status, Some(status));
        let summary: serde_json::Value = outcome.text().lines().last().unwrap().parse().unwrap();
        let count = |key: &str| summary["data"]["stats"][key].as_u64().unwrap();
        (
            outcome.text().lines().count(),
            count("matched_lines"),
            count("matches"),
        )
    };
    assert_eq!(last(&["--json", "--multiline", r"a\nb\nc"], 0), (4, 3, 1));
    assert_eq!(
        last(&["--json", "-q", "--multiline", r"a\nb\nc"], 0),
        (1, 3, 1)
    );
    assert_eq!(last(&["--json", "-q", "a"], 0), (1, 2, 3));
    assert_eq!(last(&["--json", "-q", "z"], 1), (1, 0, 0));
}

#[test]
fn a_replaced_line_break_joins_the_next_replaced_line() {
    let replace =
        |more: &[&str], text: &str| fyke(&[&["--multiline", "--replace=;"], more].concat(), text);
    replace(&[r"\n"], "r\ns\n").prints("r;s;\n");
    replace(&["-n", r"[rs]\n"], "ar\ns\nt\nar\n").prints("1:a;;\n4:a;\n");
    replace(&["-n", "-A1", r"r\n"], "ar\nt\n").prints("1:a;\n2-t\n");
    // The smallest limit makes a chunk of every few lines.
    let joined = format!("1:{}\n", "r;".repeat(500));
    replace(&["-n", "--max-match-bytes=2", r"\n"], &"r\n".repeat(500)).prints(joined);
}

#[test]
fn lines_that_end_in_carriage_returns_earn_a_hint() {
    fyke(&["-c", "a"], "a\ra\r")
        .is(0, "1\n")
        .says(r"tr '\r' '\n'");
    fyke(&["-c", "b"], "a\r".repeat(2 << 20))
        .is(1, "0\n")
        .says("a CR alone");
    for quiet in ["-s", "-U", "--grep"] {
        fyke(&["-c", quiet, "a"], "a\ra\r").prints("1\n");
    }
    for text in ["a\r\n", "a\r", "1%\r2%\ra\n"] {
        fyke(&["-c", "a"], text).prints("1\n");
    }
}

/// Quadratic work on these would never end.
#[test]
fn each_match_in_a_long_line_costs_the_same() {
    let (count, line) = (200_000, "ab".repeat(200_000) + "\n");
    let note = format!("[Omitted long line with {count} matches]");
    for framing in ["-a", "--record-start=^a"] {
        let outcome = fyke(&[framing, "--vimgrep", "-hN", "-M10", "a"], &line);
        assert_eq!(outcome.text().lines().count(), count);
        assert!(outcome.text().ends_with(&format!("\n399999:{note}\n")));
    }
    let arguments = [
        "--record-start=^a",
        "-F",
        "--distinct",
        "--template=$0",
        "a",
    ];
    fyke(&arguments, &line).prints("200000\ta\n");
}

#[test]
#[cfg(target_os = "linux")]
fn context_takes_about_the_memory_of_its_text() {
    let text = "\n".repeat(1_500_000) + "a\n";
    let mut limited = std::process::Command::new("sh");
    limited.args([
        "-c",
        "ulimit -d 80000; exec \"$@\"",
        "sh",
        env!("CARGO_BIN_EXE_fyke"),
    ]);
    let outcome = crate::support::run(limited.args(["-j1", "-B5000000", "a"]), &text);
    assert!(
        outcome.status == Some(0) && outcome.text() == text,
        "{}",
        outcome.stderr
    );
}
