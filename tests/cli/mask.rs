//! `--mask`: what it hides, what it keeps, and what it holds back.

use fastrand::Rng;

use crate::files::gzip;
use crate::live::{append, signal};
use crate::support::{Live, Outcome, Sandbox, command, fyke, run};

fn mask(arguments: &[&str], input: impl AsRef<[u8]>) -> Outcome {
    fyke(&[&["--mask"], arguments].concat(), input)
}

#[test]
fn nothing_that_a_rule_matches_by_itself_is_left() {
    let overlapping = ["--replace=X", r"-etoken=\w+ secret", r"-esecret key=\w+"];
    mask(&overlapping, "token=abc secret key=hunter2\n").prints("X\n");
    for pattern in [
        "pw=.*",
        r"pw=\S+",
        "pw=[^ ]+",
        r"pw=\D+",
        r"pw=\w+\W\w+",
        r"pw=.{10}",
        r"pw=[^\s\p{C}]+",
    ] {
        for syntax in ["-e", "-Pe"] {
            mask(&[syntax, pattern], b"\xe9 pw=caf\xe9secret\n\xe9").prints(b"\xe9 ***\n\xe9");
        }
    }
    mask(&["-E", "pw=[^ ]*"], b"pw=\xff\xc3a b").prints("*** b");
    mask(&["[^é]"], "é€".as_bytes()).prints("é***");
    mask(&[r"(?<=pw=)\w+|id=\K\d+"], "pw=a id=12\n").prints("pw=*** id=***\n");
    let outside = [
        "--template=<$1>",
        r"-e(\S+)=\K\w+",
        r"-e\w+@x",
        r"-e-(?= (\w+))",
    ];
    mask(&outside, "a@x=b c=d - e@x\n").prints("<>=<> c=<c> <> <>\n");
    mask(&["-F", "-eab", "-ebc"], "abc ab\n").prints("*** ***\n");
}

#[test]
fn all_else_passes_unchanged_with_status_zero() {
    for input in [
        &b""[..],
        b"a\r\nb\rc",
        b"\xef\xbb\xbfa\n",
        b"\0\xff\n\n\0",
        b"\n",
    ] {
        mask(&["secret"], input).prints(input);
        mask(&["--multiline", r"se\scret"], input).prints(input);
    }
    mask(&["^s.*"], "\u{feff}s1\r\n\0\ns2").prints("\u{feff}***\r\n\0\n***");
    mask(&["-z", "s.*"], "s\n1\0a").prints("***\0a");
    mask(&["x*"], "a\n").prints("a\n");
}

#[test]
fn each_rule_has_its_replacement() {
    let sandbox = Sandbox::new();
    sandbox
        .write("table", "name,pattern,Replacement\nuser,u=(\\w+),u=${1:hash}\npin,\\d+,\n,b\\w,\nlate,1b,$rule\n")
        .write("bare", "pattern\treplacement\na\t<$0>\n")
        .write("key", "key\r\n")
        .write("empty", "\n")
        .write("log", "u=heron 21bc ba\n");
    let with = |arguments: &[&str]| sandbox.fyke(&[&["--mask", "log"], arguments].concat());
    // The start of Python's `hmac.new(b"key", b"heron", "sha256").hexdigest()`.
    with(&["--rules=table", "--hash-key-file=key"]).prints("u=da528d1854920310 [pin] ***\n");
    with(&["--rules=table", "--replace=-"]).prints("- - -\n");
    with(&["--rules=table", "--template=<$rule>"]).prints("<user> <pin> <b\\w>\n");
    with(&["--rules=bare"]).prints("u=heron 21bc b<a>\n");
    with(&["--rules=table"]).fails("rule 'user': ':hash' needs --hash-key-file");
    with(&["-eheron", "--template=${0:hash}"]).fails("needs --hash-key-file");
    with(&["-eheron", "--template=${0:hash}", "--hash-key-file=empty"])
        .fails("empty: the key is empty");
    with(&["-eheron", "--template=${0:hash}", "--hash-key-file=key"])
        .prints("u=da528d1854920310 21bc ba\n");
    (with(&["-ea", "--replace=1", "-eu", "--repl", "2"]).is(0, "2=heron 21bc b2\n"))
        .says("only the last --replace");
    with(&["-ea", "-v"]).fails("it prints every line");
}

#[test]
fn a_live_stream_is_held_only_from_an_open_match_on() {
    let arguments = ["--mask", "--multiline", "(?s)BEGIN.*?END"];
    let mut live = Live::start(&mut command(&arguments));
    live.send("one\ntwo BEGIN a\n");
    live.expect("one\ntwo ");
    live.send("b END three");
    live.expect("*** three");
    live.send(" BEGIN c\n");
    live.expect(" ");
    let outcome = signal(live, "TERM");
    assert_eq!(outcome.says("the last 8 bytes").text(), "");

    let long = format!("a BEGIN{}END b\n", "secret\n".repeat(100));
    let outcome = mask(
        &[&arguments[1..], &["--max-match-bytes=200"]].concat(),
        long,
    );
    outcome
        .is(0, "a *** b\n")
        .says("at byte 2: warning: rule '(?s)BEGIN.*?END' was undecided");
}

#[test]
fn a_spent_budget_masks_the_rest_of_its_line() {
    let input = format!("aa! x\nok {}-b secret\nlast\n", "a".repeat(40));
    let outcome = mask(&["--backtrack-limit=1000", r"\b(a+)+\1(?!a|-b)"], input);
    outcome.is(2, "***! x\nok ***\nlast\n").says(":2: rule ");
}

#[test]
fn a_line_too_long_to_hold_is_masked_in_pieces() {
    let long = "a secret ".repeat(100_000);
    let outcome = mask(
        &["--max-line-bytes=1000", r"sec\w+"],
        format!("secret\n{long}\nsecret"),
    );
    assert!(outcome.text() == format!("***\n{}\n***", "a *** ".repeat(100_000)));
}

#[test]
fn a_line_with_too_many_masks_to_hold_is_masked_all_the_same() {
    let outcome = mask(&["--replace=", "-e1", "-e1 "], "1 .".repeat(140_000));
    assert!(outcome.text() == ".".repeat(140_000));
}

#[test]
fn values_are_masked_and_lines_stay_valid() {
    let on = |arguments: &[&str], line: &str| {
        mask(&[&["--key=a", "--key=a.b"], arguments].concat(), line)
    };
    on(&["-eéx", "-exy"], r#"{"c":"xy","a":"\u00e8 \u00e9xy\n"}"#)
        .prints(r#"{"c":"xy","a":"\u00e8 ***\n"}"#);
    on(&[r"\d+", "--replace=\""], "{\"a\":[1,\"2\"]}\r\na=3 c=4\n")
        .prints("{\"a\":[\"\\\"\",\"\\\"\"]}\r\na=\"\\\"\" c=4\n");
    on(&["-e^s$", r#"-es","#], r#"{"a":{"b":"s"}} "#).prints(r#"{"a":{"b":"***"}} "#);
    on(&["-e^se", "-ecret"], r#"{"a":{"b":"secret"}}"#).prints(r#"{"a":{"b":"******"}}"#);
    mask(&["--key=a", "1"], b"{\"a\":{\"\xe9\":1}}").prints(b"{\"a\":\"{\\\"\xe9\\\":***}\"}");
    let broken = "a secret\n{\"a\": \"secret\r\n{\"a\":\"other\n";
    (on(&["-x", "secret"], broken).is(0, "a secret\n{\"a\":***\r\n{\"a\":\"other\n"))
        .says("2 lines could not be parsed");
}

#[test]
#[cfg_attr(windows, ignore = "needs GNU tar")]
fn files_archives_and_followed_logs_are_masked() {
    let sandbox = Sandbox::new();
    sandbox
        .write("a", "1 secret")
        .write("b.gz", gzip("2 secret\n"));
    assert_eq!(
        run(
            std::process::Command::new("tar")
                .args(["cf", "c.tar", "b.gz"])
                .current_dir(sandbox.path("")),
            ""
        )
        .status,
        Some(0)
    );
    let with = |arguments: &[&str]| sandbox.fyke(&[&["--mask", "secret"], arguments].concat());
    with(&["a", "b.gz"]).prints("1 ***2 ***\n");
    with(&["-H", "a", "b.gz"]).prints("a:1 ***\nb.gz:2 ***\n");
    with(&["--archives", "c.tar"]).prints("2 ***\n");
    with(&["a", "none"]).is(2, "1 ***").says("none");

    for (flag, pattern) in [("-a", "secret"), ("--multiline", r"sec\n?ret")] {
        sandbox.write("log", "1 secret\n");
        let mut live = Live::start(&mut sandbox.command(&[
            "--mask",
            flag,
            pattern,
            "--tail",
            "--from-start",
            "log",
        ]));
        live.expect("1 ***\n");
        append(sandbox.path("log"), "2 sec");
        append(sandbox.path("log"), "ret\n");
        live.expect("2 ***\n");
    }
}

/// The masked text by the regex crate, to which each invalid byte is shown as the last code point.
fn reference(rules: &[String], text: &[u8], spans_lines: bool) -> Vec<u8> {
    let (mut shown, mut offsets) = (String::new(), Vec::new());
    let mut at = 0;
    for chunk in text.utf8_chunks() {
        let stand_ins = chunk.invalid().iter().map(|_| (char::MAX, 1));
        for (character, len) in chunk
            .valid()
            .chars()
            .map(|it| (it, it.len_utf8()))
            .chain(stand_ins)
        {
            shown.push(character);
            offsets.resize(shown.len(), at);
            at += len;
        }
    }
    offsets.push(at);
    let mut spans = Vec::new();
    for rule in rules.iter().map(|it| regex::Regex::new(it).unwrap()) {
        let mut start = 0;
        for subject in shown.split(|it| it == '\n' && !spans_lines) {
            let found = rule.find_iter(subject).filter(|it| !it.is_empty());
            spans.extend(found.map(|it| (offsets[start + it.start()], offsets[start + it.end()])));
            start += subject.len() + 1;
        }
    }
    spans.sort_unstable();
    let (mut out, mut written) = (Vec::new(), 0);
    for (start, end) in spans {
        if start >= written {
            out.extend([&text[written..start], b"***"].concat());
        }
        written = written.max(end);
    }
    [&out, &text[written..]].concat()
}

#[test]
fn the_masks_are_those_of_the_regex_crate_however_the_input_is_cut() {
    const PIECES: [&str; 12] = [
        "a", "b", "c", "ab", "é", ".", r"\S+", r"\W", "[^a]{2}", r"\w+", "(a|bc)", ".*?b",
    ];
    const SYMBOLS: [&[u8]; 10] = [
        b"a",
        b"a",
        b"b",
        b"b",
        b"c",
        b" ",
        b"\n",
        b"\xc3\xa9",
        b"\xc3",
        b"\xe2\x82",
    ];
    let sandbox = Sandbox::new();
    for seed in 0..36 {
        let rng = &mut Rng::with_seed(seed);
        let (count, choices) = [(1, 12), (3, 12), (12, 12), (300, 4)][seed as usize % 4];
        let rule =
            |_| String::from_iter((0..rng.usize(3..7)).map(|_| PIECES[rng.usize(..choices)]));
        let rules = Vec::from_iter((0..count).map(rule));
        let symbols = if rng.bool() { 8 } else { 10 };
        let text = Vec::from_iter(
            (0..3_000)
                .flat_map(|_| SYMBOLS[rng.usize(..symbols)])
                .copied(),
        );
        sandbox.write("rules", rules.join("\n"));
        for flag in ["-a", "--max-line-bytes=5", "--multiline"] {
            let outcome = run(&mut sandbox.command(&["--mask", "-frules", flag]), &text);
            let expected = reference(&rules, &text, flag == "--multiline");
            assert!(
                outcome.stdout == expected,
                "seed {seed} with {flag}: {}",
                outcome.stderr
            );
        }
    }
}
