//! `--distinct`, `--strip-ansi`, and `-m` in a filter.

use std::process::Command;

use crate::files::gzip;
use crate::support::{Live, Sandbox, command, fyke, run};

#[test]
fn distinct_ranks_matches_by_count_and_then_by_bytes() {
    let text = "b a é\nB b\n\0 a c\n";
    fyke(&["--distinct", r"\w*"], text).prints("2\ta\n2\tb\n1\tB\n1\tc\n1\té\n");
    fyke(&["--distinct", "-i", "b", "--not", "é"], text).prints("1\tB\n1\tb\n");
    fyke(&["--distinct", "-m1", "[a-c]"], text).prints("1\ta\n1\tb\n");
    fyke(&["--distinct", "-z", r"b\n"], text).prints("1\tb\n\0");
    fyke(
        &["--distinct", "--template=$2$1", r"(\w)=(\d)"],
        "a=1 b=2\nb=2\n",
    )
    .prints("2\t2b\n1\t1a\n");
    fyke(&["--distinct", "zzz"], text).is(1, "");
    for flag in ["-v", "-c", "-n", "--tally", "--online"] {
        fyke(&["--distinct", flag, "a"], text).fails("cannot be used with");
    }
}

#[test]
#[cfg_attr(windows, ignore = "needs a Unix shell")]
fn distinct_agrees_with_sort_and_uniq_over_files_and_threads() {
    let (sandbox, mut random) = (Sandbox::new(), fastrand::Rng::with_seed(3));
    for name in ["logs/a", "logs/b"] {
        let line = |_| format!("GET /{} and /{}\n", random.u32(..40), random.u32(..30_000));
        sandbox.write(name, String::from_iter((0..120_000).map(line)));
    }
    let script = r#""$0" -rho '/[0-9]+' logs | sort | uniq -c | sort -k1,1nr -k2 | awk '{print $1 "\t" $2}'"#;
    let mut shell = Command::new("sh");
    shell
        .args(["-c", script, env!("CARGO_BIN_EXE_fyke")])
        .env("LC_ALL", "C");
    let expected = run(shell.current_dir(sandbox.path("")), "").stdout;
    for flag in ["-j1", "-j3", "-j8", "--max-line-bytes=999", "-m999999"] {
        assert!(
            sandbox
                .fyke(&["--distinct", "-r", flag, "/[0-9]+", "logs"])
                .stdout
                == expected,
            "{flag}"
        );
    }
    // One file has all the threads, which then merge too.
    let of_one = |threads| {
        sandbox.fyke(&[
            "--distinct",
            threads,
            "/[0-9]+",
            "logs/a",
            "--max-line-bytes=9999",
        ])
    };
    assert!(of_one("-j8").stdout == of_one("-j1").stdout);
}

#[test]
fn escape_sequences_are_dropped_before_matching() {
    let line = "\x1b[1;31mERROR\x1b[0m\x1b[K \x1b(B\x1b]8;;http://a\x1b\\li\x1b]0;title\x07nk\n";
    fyke(&["-w", "ERROR"], line).is(1, "");
    fyke(&["--strip-ansi", "-w", "ERROR"], line).prints("ERROR link\n");
    fyke(&["--strip-ansi", "-ob", "link"], gzip(line)).prints("6:link\n");
    fyke(&["--strip-ansi", "--online", "R l"], line).prints("7\tR l\n");
    for malformed in [
        "a\x1b[31\nb\n",
        "a\x1b]0;title\nb\x07\n",
        "a\x1b\x1b\n",
        "a\x1b[3",
    ] {
        let expected = format!("{}\n", malformed.trim_end_matches('\n'));
        fyke(&["--strip-ansi", ""], malformed).prints(expected);
    }
    // Lines of a prime length put the ends of reads everywhere in a sequence.
    let sandbox = Sandbox::new();
    sandbox.write("log", "\x1b[38;5;196mERROR\x1b[m ab\n".repeat(100_000));
    sandbox
        .fyke(&["--strip-ansi", "-cx", "ERROR ab", "log"])
        .prints("100000\n");
}

#[test]
fn a_sequence_may_arrive_in_pieces() {
    let mut live = Live::start(&mut command(&["--strip-ansi", "-w", "a"]));
    live.send("a\n\x1b[3");
    live.expect("a\n");
    live.send("1ma\n");
    live.expect("a\n");
}

#[test]
fn a_filter_passes_all_lines_after_its_limit() {
    let text = "a1\nb\na2\na3\n".repeat(500);
    let rest = &text[11..];
    for chunks in ["--max-line-bytes=9", "-j1"] {
        let filter = |limit| fyke(&["--passthru", chunks, "--replace=X", limit, "a"], &text);
        filter("-m2").prints(format!("X1\nb\nX2\na3\n{rest}"));
        filter("-m0").is(1, &text);
    }
    fyke(&["--passthru", "-nm1", "a"], "a\na\n").prints("1:a\n2-a\n");
}
