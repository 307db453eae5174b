//! `--key` and `--where`, with each kind of output and input.

use crate::files::gzip;
use crate::support::{Live, Sandbox, command, fyke};

const LOG: &str = r#"{"level":"error","msg":"caf\u00e9\nclosed","ms":1200,"tags":["a","b"]}
{"level":"info","msg":"level error","ms":"90","inner":{"level":"error"}}
ts=1 level=error msg="disk \"a\" full" ms=7
10:00 stdout F {"level":"\u0065rror","msg":"x"}
{"msg":"error"}
"#;

/// The numbers of the selected lines of [`LOG`].
fn selected(arguments: &[&str]) -> String {
    let outcome = fyke(&[&["-n"], arguments].concat(), LOG);
    assert_eq!(outcome.stderr, "");
    outcome.text().lines().map(|line| &line[..1]).collect()
}

#[test]
fn patterns_see_only_the_decoded_value() {
    #[rustfmt::skip]
    let cases: &[(&[&str], &str)] = &[
        (&["--key=level", "-x", "error"], "134"), (&["--key=level", "-xF", "error"], "134"),
        (&["--key=level", "^e.*r$"], "134"), (&["--key=level", "-vx", "error"], "25"),
        (&["--key=level", ""], "1234"), (&["--key=inner.level", "error"], "2"),
        (&["--key=level", "--key=msg", "-x", "error"], "1345"), (&["--key=tags", "-x", "b"], "1"),
        (&["--key=ms", r"^\d\d$"], "2"), (&["--key=msg", "-iw", "CAFÉ"], "1"), (&["--key=msg", "-w", "closed"], "1"),
        (&["--key=msg", r"é\sc"], "1"), (&["--key=msg", r"é\nc"], "1"), (&["--key=msg", "é.c"], ""),
        (&["--key=msg", "(?s)é.c"], "1"), (&["--key=msg", "^closed"], ""), (&["--key=msg", "-x", "closed"], ""),
        (&["--key=msg", "(?m)^closed"], "1"), (&["--key=msg", "-P", "(?m)é$"], "1"), (&["--key=msg", "-E", "^caf"], "1"),
        (&["--key=msg", r#"error(?!")"#], "25"), (&["--key=msg", "(?<![a-z\"].?)error"], "5"),
        (&["--key=msg", "--edits=1", "-x", "eror"], "5"), (&["--key=msg", "r", "--not=level"], "5"),
        (&["--key=msg", "-v", "r", "--and=full"], "3"),
    ];
    for (arguments, expected) in cases {
        assert_eq!(selected(arguments), *expected, "{arguments:?}");
    }
}

#[test]
fn outputs_apply_to_the_value() {
    let on_msg = |arguments: &[&str]| fyke(&[&["--key=msg"], arguments].concat(), LOG);
    on_msg(&["-ob", r#"é\n\w|"a""#]).prints("27:é\nc\n171:\"a\"\n");
    on_msg(&["--around=2", "é"]).prints("afé\nc\n");
    on_msg(&["--distinct", "error|é"]).prints("2\terror\n1\té\n");
    on_msg(&["--tally", "-e", "^error", "-e", "r", "-e", "ms"]).prints("1\t^error\n2\tr\n0\tms\n");
    on_msg(&["--fields", r"(?<a>\w+)\n(?<b>.*)"]).prints("{\"a\":\"café\",\"b\":\"closed\"}\n");
    on_msg(&["--count-matches", "r"]).prints("6\n");
    on_msg(&["--which", "-e", "^e", "-e", "^error$"]).prints("^e,^error$:{\"msg\":\"error\"}\n");
    assert!(
        on_msg(&["--json", "é"])
            .text()
            .contains(r#"{"text":"\\u00e9"},"start":27,"end":33"#)
    );
    assert!(
        on_msg(&["--color=always", "é"])
            .text()
            .contains("caf\x1b[01;31m\x1b[K\\u00e9\x1b[m")
    );
}

#[test]
fn a_replacement_leaves_the_line_valid() {
    #[rustfmt::skip]
    let cases = [
        (r#"{"a":"\u00e9x\ty","b":"x"}"#, "x", "\"\\\n", r#"{"a":"\u00e9\"\\\n\ty","b":"x"}"#),
        (r#"{"a":"1\u00e92"}"#, "é", "", r#"{"a":"12"}"#),
        (r#"{"a":[8080,true,"80"]}"#, "80|u", "X", r#"{"a":["XX","trXe","X"]}"#),
        (r#"{"a":8081}"#, "80", "9", r#"{"a":981}"#),
        (r#"{"a":8081}"#, "^8", "", r#"{"a":"081"}"#),
        (r#"{"a":{"b":"x"}}"#, "x", "y", r#"{"a":{"b":"y"}}"#),
        (r#"{"a":{"b":"x"}}"#, ".+", "*", r#"{"a":"*"}"#),
        (r#"a="C:\Users" b=1"#, "Users", "", r#"a="C:\\" b=1"#),
        (r#"a=x1 b=x a="x""#, "x", "y z", r#"a="y z1" b=x a="y z""#),
    ];
    for (line, pattern, replacement, expected) in cases {
        fyke(&["--key=a", "--replace", replacement, pattern], line).prints(format!("{expected}\n"));
    }
    fyke(
        &["--key=a", "--key=a.b", "--replace=y", "x"],
        r#"{"a":{"b":"x","c":"x"}}"#,
    )
    .prints("{\"a\":{\"b\":\"y\",\"c\":\"y\"}}\n");
    let text = "{\"a\":\"k=\\\"v\\\"\"}\r\nk=1\n";
    fyke(
        &["--key=a", "--passthru", "--template=$2=$1", "(k)=(.*)"],
        text,
    )
    .prints("{\"a\":\"\\\"v\\\"=k\"}\r\nk=1\n");
    fyke(&["--key=a", "--vimgrep", "--replace=X", "1"], r#"{"a":1}"#)
        .prints("(standard input):1:6:{\"a\":\"X\"}\n");
}

#[test]
fn unparsed_candidates_are_counted_in_one_warning() {
    let text =
        "a banner\n\n{\"a\":\"x1\"}\n{\"a\":\"x2\n{\"b\":\"cut\n{\"a\":\"\\u0078\n{\"a\":\"x3\"}\n";
    let outcome = fyke(&["-c", "--key=a", "x"], text);
    outcome
        .is(0, "2\n")
        .says("2 lines could not be parsed as JSON or logfmt; the first is line 4");
    assert_eq!(outcome.stderr.lines().count(), 1);
    fyke(&["-c", "--where=a ~ x", ""], text)
        .is(0, "2\n")
        .says("4 lines could not be parsed");
    fyke(&["-c", "--key=a", "--where=a != 1", "x"], text).says("2 lines could not");
    fyke(&["-cm1", "--key=a", "x"], text).prints("1\n");
    fyke(&["-c", "--key=a", "-x", "y"], "{\"a\":\"x\0y\"}\n")
        .is(1, "0\n")
        .says("1 line could not");
    let long = format!("{{\"a\":\"{}\"}}\n", "x".repeat(3 << 20));
    fyke(&["-c", "--key=a", "^x"], &long).prints("1\n");
    fyke(&["--max-line-bytes=1M", "--key=a", "x"], &long).fails("--max-line-bytes");
}

#[test]
fn conditions_are_about_keys_or_groups() {
    #[rustfmt::skip]
    let cases: &[(&[&str], &str)] = &[
        (&["--where=ms > 80", ""], "12"), (&["--where=ms > 80", "--where=level=error", ""], "1"),
        (&["--where=level = error", ""], "134"), (&["--where=level != error", ""], "2"),
        (&["--where=tags = b", ""], "1"), (&["--where=tags != b", ""], ""), (&["--where=msg !~ ^[cd]", ""], "245"),
        (&["--where=ms < 100", "-v", "info"], "3"), (&["--where=ms < 100", "--key=msg", "error"], "2"),
        (&["--where=ms < 100", r"(?<ms>\d+):"], "4"), (&["--where=1 = é", "--key=msg", r"f(\w)"], "1"),
    ];
    for (arguments, expected) in cases {
        assert_eq!(selected(arguments), *expected, "{arguments:?}");
    }
    let (text, pattern) = ("a 5 b 50 c 500\nd 7\ne\n", r"(?<name>\w)(?: (?<n>\d+))?");
    fyke(&["-o", "--where=n > 6", "--where=name != c", pattern], text).prints("b 50\nd 7\n");
    fyke(
        &["-c", "--where=n > 100", "--where=name = a", pattern],
        text,
    )
    .is(1, "0\n");
    fyke(&["-c", "--where=n != 0", pattern], text).prints("2\n");
    fyke(
        &["--where=ip in 10.0.0.0/8,::1", r"^(?<ip>\S+)"],
        "10.1.1.1 a\n11.0.0.1 b\n0::1 c\n",
    )
    .prints("10.1.1.1 a\n0::1 c\n");
    fyke(
        &[
            "-o",
            "--overlapping",
            "--where=1 = 9",
            "-e",
            "GET",
            "-e",
            r"GET (\d)",
        ],
        "GET 9\n",
    )
    .prints("GET 9\n");
    fyke(&["-v", "--where=n > 1", pattern], text).fails("n is part of a match");
    fyke(&["--where=n >> 1", ""], text).fails("--where 'n >> 1': >> is no operator");
}

#[test]
fn a_spent_budget_names_its_line() {
    let text = format!("{{}}\n{{\"a\":\"\\n{}!b\"}}\n", "a".repeat(60));
    let pattern = r"(a*)*(a*)*\1\2b";
    let limited =
        |arguments: &[&str]| fyke(&[&["-c", "--backtrack-limit=1"], arguments].concat(), &text);
    limited(&["--key=a", pattern]).says(":2: rule '");
    limited(&["--where", &format!("a ~ {pattern}"), ""]).says(":2: rule 'a ~");
}

#[test]
fn fields_work_in_records_files_and_pipes() {
    let records = "{\n \"a\": \"x\",\n \"n\": 1\n}\n{\n \"a\": \"xy\",\n \"n\": 2\n}\n";
    let in_records =
        |arguments: &[&str]| fyke(&[&[r"--record-start=^\{"], arguments].concat(), records);
    in_records(&["--key=a", "-no", "y"]).prints("6:y\n");
    in_records(&["--key=n", "--replace=?", "1"]).prints("{\n \"a\": \"x\",\n \"n\": \"?\"\n}\n");
    in_records(&["-c", "--key=a", "-v", "y"]).prints("1\n");
    in_records(&["-no", "--where=n = 2", "x"]).prints("6:x\n");
    in_records(&["-no", "--where=v = 2", r"n.: (?<v>\d)\n\}"]).prints("7:n\": 2\n8:}\n");
    fyke(&["-z", "--key=a", "-x", "x"], "{\n\"a\":\"x\"}\0{}\0").prints("{\n\"a\":\"x\"}\0");

    let sandbox = Sandbox::new();
    sandbox.write("a.gz", gzip(LOG)).write("a.log", LOG);
    sandbox.fyke(&["--save=m", "^error$"]).prints("");
    sandbox
        .fyke(&["-c", "--load=m", "--key=level", "a.gz"])
        .prints("3\n");
    sandbox
        .fyke(&["-c", "--save=m", "--key=level", "error", "a.log"])
        .prints("3\n");
    sandbox.fyke(&["-c", "--load=m", "a.log"]).prints("4\n");

    let mut live = Live::start(&mut command(&["--key=a", "--where=n > 1", "-o", ".+"]));
    live.send("a=x n=1\na=y n=2\n");
    live.expect("y\n");
    let mut tail = Live::start(&mut sandbox.command(&[
        "--tail",
        "--from-start",
        "--key=ms",
        "-o",
        "^7",
        "a.log",
    ]));
    tail.expect("7\n");
}

#[test]
fn a_forgotten_pattern_earns_a_hint() {
    let sandbox = Sandbox::new();
    sandbox.write("a.log", LOG).write("error", "");
    for flag in ["--key=a", "--where=a=1", "--since=1h"] {
        sandbox
            .fyke(&[flag, "a.log"])
            .says("a.log is taken for the pattern");
        sandbox.fyke(&[flag]).fails("'' takes every line");
    }
    sandbox
        .fyke(&["-c", "--key=level", "error", "a.log"])
        .prints("3\n");
    sandbox
        .fyke(&["--key=a", "--multiline", "x"])
        .fails("--multiline cannot be used with --key");
    sandbox
        .fyke(&["--key=a", "--online", "x"])
        .fails("--key cannot be used with --online");
}

#[test]
fn tables_take_json() {
    let text = b"a\tb \xff\na\tb\n";
    fyke(&["--distinct", "--json", r"a\tb|(?-u:\xff)"], text)
        .prints("{\"count\":2,\"text\":\"a\\tb\"}\n{\"count\":1,\"text\":{\"bytes\":\"/w==\"}}\n");
    let rows = "{\"count\":2,\"name\":\"a\"}\n{\"count\":0,\"name\":\"c\"}\n";
    fyke(&["--tally", "--json", "-ea", "-ec"], text).prints(rows);
    fyke(&["--tally", "--json", "--online", "-ea", "-ec"], text).prints(rows);
    fyke(&["--tally", "--json", "--dna", "GGA"], ">r\nGGAT\n")
        .prints("{\"count\":1,\"name\":\"GGA\"}\n");
    fyke(&["--tally", "--json", "-q", "a"], text).prints("");
}
