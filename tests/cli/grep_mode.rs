//! Standing in for grep: under its names, in scripts' idioms, and without fyke's own advice.

use std::fs::File;
use std::os::unix::fs::symlink;
use std::process::Command;

use crate::files::gzip;
use crate::support::{Live, Outcome, Sandbox, command, fyke, run};

/// Runs `script` in a shell where the three names lead to fyke.
fn shell(sandbox: &Sandbox, script: &str) -> Outcome {
    sandbox.write("bin/.keep", "");
    for name in ["grep", "egrep", "fgrep"] {
        let _ = symlink(env!("CARGO_BIN_EXE_fyke"), sandbox.path("bin").join(name));
    }
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("PATH=$PWD/bin:$PATH; {script}")]);
    run(shell.current_dir(sandbox.path("")), "")
}

#[test]
fn the_name_chooses_the_syntax() {
    let sandbox = Sandbox::new();
    sandbox.write("f", "foo\nbar\nfoo|bar\n");
    shell(&sandbox, "grep --version").prints(fyke(&["-V"], "").stdout);
    shell(&sandbox, r"grep -c 'foo\|bar' f").prints("3\n");
    shell(&sandbox, "grep -m '  1' o f").prints("foo\n");
    shell(&sandbox, "grep 'foo|bar' f").prints("foo|bar\n");
    shell(&sandbox, "grep -Ec 'foo|bar' f; bin/egrep -c 'foo|bar' f").prints("3\n3\n");
    shell(&sandbox, "fgrep -c 'fo*' f").is(1, "0\n");
    shell(&sandbox, "egrep -F a f").fails("grep: conflicting matchers specified");
    shell(&sandbox, "grep a none").fails("grep: none: No such file");
}

#[test]
fn outside_grep_mode_the_later_syntax_wins() {
    fyke(&["-G", "-E", "-o", "a+"], "aa+\n").prints("aa\n");
    fyke(&["-EF", "-o", "a+"], "aa+\n").prints("a+\n");
    fyke(&["-FGP", "-o", "a|aa"], "aa\n").prints("a\na\n");
}

#[test]
fn a_locale_that_is_not_installed_means_bytes() {
    let count = |locale| {
        run(
            command(&["--grep", "-c", "^..$"]).env("LC_ALL", locale),
            "é\n",
        )
    };
    count("POSIX").prints("1\n");
    count("xx_YY.UTF-8").prints("1\n");
    run(command(&["--grep", "-c", "^..$"]).env_clear(), "é\n").prints("1\n");
}

#[test]
fn there_are_no_hints_and_nothing_is_decoded() {
    let sandbox = Sandbox::new();
    sandbox
        .write("list", "zzz \n\n")
        .write("d/a.gz", gzip(&"hit\n".repeat(99)))
        .write("crlf", "a\r\n");
    sandbox
        .fyke(&["--grep", "-c", "-f", "list", "crlf"])
        .prints("1\n");
    let outcome = sandbox.fyke(&["--grep", "-cx", "hit", "d", "d/a.gz"]);
    assert_eq!(
        outcome.is(2, "d:0\nd/a.gz:0\n").stderr,
        "grep: d: Is a directory\n"
    );
    assert_eq!(sandbox.fyke(&["--grep", "a$", "crlf"]).is(1, "").stderr, "");
}

#[test]
fn a_search_that_cannot_select_reads_nothing() {
    fyke(&["--grep", "-c", "-f", "/dev/null", "missing"], "").is(1, "");
    fyke(&["--grep", "-cv", ""], "a\n").is(1, "");
    fyke(&["--grep", "-cvx", ""], "a\n").prints("1\n");
    fyke(&["--grep", "-Lv", ""], "a\n").is(1, "(standard input)\n");
}

#[test]
fn the_output_file_is_searched_where_that_must_end() {
    let sandbox = Sandbox::new();
    for (flag, status) in [("-c", 0), ("-l", 0), ("-m1", 0), ("-m2", 2), ("-n", 2)] {
        sandbox.write("log", "hit\n");
        let output = File::options()
            .append(true)
            .open(sandbox.path("log"))
            .unwrap();
        let mut grep = sandbox.command(&["--grep", flag, "hit", "log"]);
        assert_eq!(
            grep.stdout(output).output().unwrap().status.code(),
            Some(status),
            "{flag}"
        );
    }
}

#[test]
fn output_to_dev_null_stops_a_file_early_but_cuts_off_no_writer() {
    let sandbox = Sandbox::new();
    shell(&sandbox, "grep -a a /dev/urandom >/dev/null").prints("");
    let writer = "{ printf 'a\\0\\n'; head -c 9000000 /dev/zero; echo $? >status; }";
    shell(
        &sandbox,
        &format!("{writer} | grep a >/dev/null; cat status"),
    )
    .prints("0\n");
    shell(&sandbox, &format!("{writer} | grep a; cat status"))
        .is(0, "0\n")
        .says("binary file matches");

    let mut live = Live::start(&mut command(&["--grep", "-m1", "a"]));
    live.send("a\n");
    live.wait().prints("a\n");
}
