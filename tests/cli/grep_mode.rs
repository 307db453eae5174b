//! Standing in for grep: under its names, in scripts' idioms, and without fyke's own advice.

use std::fs::File;
#[cfg(unix)]
use std::os::unix::fs::symlink;
#[cfg(windows)]
use std::os::windows::fs::symlink_file as symlink;
use std::process::Command;

use crate::files::gzip;
use crate::support::{Live, NULL, Outcome, Sandbox, command, fyke, run};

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
#[cfg_attr(windows, ignore = "needs a Unix shell")]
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
#[cfg_attr(windows, ignore = "no locale needs to be installed")]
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
    fyke(&["--grep", "-c", "-f", NULL, "missing"], "").is(1, "");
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
#[cfg_attr(windows, ignore = "needs a Unix shell")]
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

/// How many lines of `text` grep mode selects in a UTF-8 locale.
fn count_in_utf8(arguments: &[&str], text: &str) -> String {
    let mut grep = command(&[&["--grep", "-c"], arguments].concat());
    run(grep.env("LC_ALL", "C.UTF-8"), text)
        .text()
        .trim()
        .into()
}

#[test]
fn only_ascii_digits_are_digits_to_grep() {
    for (pattern, count) in [
        (r"^\d+$", "0"),
        (r"[\d]", "0"),
        (r"^\D$", "1"),
        (r"^[^\d]$", "1"),
        (r"^\w$", "1"),
        (r"\p{Nd}", "1"),
    ] {
        assert_eq!(count_in_utf8(&["-P", pattern], "٣\n"), count, "{pattern}");
    }
    assert_eq!(count_in_utf8(&["-P", ".", "--and", r"\d"], "٣\n3\n"), "1");
    fyke(&["-cP", r"^\d+$"], "٣\n").prints("1\n");
}

#[test]
fn letters_are_equal_to_grep_if_their_upper_cases_are() {
    // Enough for a hashed set of keywords, and for a set of rules.
    let many = |end: &str| String::from_iter((0..200).map(|number| format!("\nword{number}{end}")));
    for (pattern, text, count) in [
        ("IŞIK", "ışık", "1"),
        ("ışık", "işik", "1"),
        ("istanbul", "İstanbul", "0"),
        ("straße", "STRAẞE", "0"),
        ("STRAẞE", "straße", "0"),
        ("kelvin", "\u{212A}elvin", "0"),
        ("\u{212B}ngström", "ångström", "0"),
        ("STOSS", "ſtoſs", "1"),
    ] {
        for (flag, patterns) in [
            ("-iF", pattern.to_owned()),
            ("-iwF", pattern.to_owned() + &many("")),
            ("-iG", format!("^{pattern}x*")),
            ("-iG", format!("{pattern}x*") + &many("x*y")),
            ("-iE", pattern.to_owned() + &many("").replace('\n', "|")),
        ] {
            let found = count_in_utf8(&[flag, &patterns], text);
            assert_eq!(found, count, "{flag} {pattern} on {text}");
        }
    }
    for (pattern, text, count) in [
        ("[h-j]", "ı", "1"),
        ("[^i]", "ı", "0"),
        ("[ß]", "ẞ", "0"),
        ("[^k]", "\u{212A}", "1"),
        ("[[:upper:]]", "語", "1"),
        (r"\(.\)\1", "ıI", "1"),
        (r"\(.\)\1", "ßẞ", "0"),
    ] {
        assert_eq!(count_in_utf8(&["-i", pattern], text), count, "{pattern}");
    }
    assert_eq!(count_in_utf8(&["-iP", "straße"], "STRAẞE"), "1");
    fyke(&["-ciF", "straße"], "STRAẞE").prints("1\n");
}

#[test]
#[cfg_attr(windows, ignore = "needs a Unix shell")]
fn posixly_correct_ends_the_flags_at_the_first_operand() {
    let sandbox = Sandbox::new();
    sandbox.write("f", "a\n").write("-n", "ab\n");
    shell(&sandbox, "grep a f -n").prints("1:a\n");
    shell(&sandbox, "POSIXLY_CORRECT= grep -h a f -n").prints("a\nab\n");
    shell(&sandbox, "POSIXLY_CORRECT=1 grep -e a -c f --help")
        .is(2, "f:1\n")
        .says("--help: No such file");
    run(
        sandbox
            .command(&["a", "f", "-n"])
            .env("POSIXLY_CORRECT", "1"),
        "",
    )
    .prints("1:a\n");
}
