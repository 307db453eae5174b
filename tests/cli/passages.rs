//! `--multiline` and `--record-start`, against a reference that holds the whole text.

use std::ops::Range;
use std::process::Command;

use fastrand::Rng;

use crate::naive_passages::{blocks, expected, records};
use crate::support::{Live, Sandbox, command, fyke, has_tool, run};

#[rustfmt::skip]
const PATTERNS: &[&str] = &[
    r"a\s+b", r"a\nb", r"\n", r"\n\n", r"b\n", r"\n +a", r"(?s)a.*?c", r"(?s)c.{0,9}c", r"a[^c]*c",
    r"\w+\s+\w+", r"^a.*(\n .*)*", r"\Aa|c\z", r"b$\n^", r"\s*", r"a\n\b", r"(a\n){2}|b", "ab", "^ b",
];

#[rustfmt::skip]
const OUTPUTS: &[&str] = &[
    "", "-n", "-nv", "-c", "-cv", "-nob", "-nC1", "-nvB2", "-nm2", "--count-matches", "--distinct",
    "-n --and=c --not=cc", "--passthru --replace=X", "--vimgrep -h", "-l --label=text",
];

fn random_text(random: &mut Rng) -> String {
    let letters = random.choice(["ab\n\n ", "aabbc  \n", "abcé \n"]).unwrap();
    let letters = Vec::from_iter(letters.chars());
    String::from_iter((0..random.usize(1..300)).map(|_| *random.choice(&letters).unwrap()))
}

fn cases() -> Range<u64> {
    0..std::env::var("FYKE_TEST_CASES").map_or(400, |cases| cases.parse().unwrap())
}

/// Runs fyke on `text` as a file or a pipe, with any number of threads.
fn search(random: &mut Rng, sandbox: &Sandbox, arguments: &[&str], text: &str) -> (String, String) {
    let mut fyke = sandbox
        .write("text", text)
        .command(&[format!("-j{}", random.u8(1..4))]);
    let outcome = run(
        fyke.args(arguments).args(random.choice(["text", "-"])),
        text,
    );
    (outcome.text().into(), outcome.stderr)
}

#[test]
fn matches_span_lines_wherever_the_chunks_end() {
    let sandbox = Sandbox::new();
    for seed in cases() {
        let random = &mut Rng::with_seed(seed);
        let (text, pattern) = (random_text(random), *random.choice(PATTERNS).unwrap());
        let (units, output) = (blocks(&text, pattern), *random.choice(OUTPUTS).unwrap());
        // The least limit that the text allows makes the smallest chunks.
        let longest = units
            .iter()
            .flat_map(|unit| &unit.matches)
            .map(Range::len)
            .max();
        let limit = format!(
            "--max-match-bytes={}",
            longest.unwrap_or(0) + random.usize(1..9)
        );
        let mut arguments = vec!["--multiline", &limit, pattern];
        arguments.extend(output.split_whitespace());
        let expected = expected(&text, &units, output, !["ab", "^ b"].contains(&pattern));
        let actual = search(random, &sandbox, &arguments, &text);
        assert_eq!(
            actual,
            (expected, String::new()),
            "seed {seed}: {arguments:?} on {text:?}"
        );
    }
}

#[test]
fn what_becomes_of_a_match_over_the_limit_depends_on_the_input_alone() {
    let sandbox = Sandbox::new();
    for seed in 0..40 {
        let random = &mut Rng::with_seed(seed);
        let (text, pattern) = (
            random_text(random).repeat(9),
            *random.choice(PATTERNS).unwrap(),
        );
        let arguments = [
            "--multiline",
            "--max-match-bytes=5",
            "-nob",
            "--label=text",
            pattern,
        ];
        let from_file = sandbox
            .write("text", &text)
            .fyke(&[&arguments[..], &["text"]].concat());
        let mut live = Live::start(&mut command(&arguments));
        text.as_bytes().chunks(7).for_each(|piece| live.send(piece));
        let from_pipe = live.finish();
        assert_eq!(
            (from_pipe.text(), &from_pipe.stderr),
            (from_file.text(), &from_file.stderr),
            "seed {seed}"
        );
    }
    let text = format!("a\n{}b\n", "\n".repeat(9));
    fyke(
        &["--multiline", "--max-match-bytes=9", "-c", r"a\s+b"],
        &text,
    )
    .is(2, "1\n")
    .says("the match at byte 0 is longer than 9 bytes");
    fyke(
        &["--multiline", "--max-match-bytes=9", "-q", r"a\s+b"],
        &text,
    )
    .prints("");
}

#[test]
fn records_take_the_place_of_lines_wherever_the_chunks_end() {
    let sandbox = Sandbox::new();
    for seed in cases() {
        let random = &mut Rng::with_seed(seed);
        let (text, pattern) = (random_text(random), *random.choice(PATTERNS).unwrap());
        let start = *random.choice(&["^a", r"^\S", "^$", "b$", "zzz"]).unwrap();
        let (units, output) = (
            records(&text, start, pattern),
            *random.choice(OUTPUTS).unwrap(),
        );
        let longest = units.iter().map(|unit| unit.span.len()).max();
        let limit = format!("--max-line-bytes={}", longest.unwrap());
        let mut arguments = vec!["--record-start", start, &limit, pattern];
        arguments.extend(output.split_whitespace());
        let expected = expected(&text, &units, output, false);
        let actual = search(random, &sandbox, &arguments, &text);
        assert_eq!(
            actual,
            (expected, String::new()),
            "seed {seed}: {arguments:?} on {text:?}"
        );
    }
}

#[test]
fn multiline_output_is_that_of_ripgrep_on_a_large_file() {
    if !has_tool("rg", "ripgrep") {
        return;
    }
    let (sandbox, random) = (Sandbox::new(), &mut Rng::with_seed(1));
    let pieces = Vec::from_iter((0..400).map(|_| random_text(random)));
    sandbox.write(
        "text",
        String::from_iter((0..32_000).map(|_| &**random.choice(&pieces).unwrap())),
    );
    for (flags, pattern) in [
        ("-n", r"cc\s+bb"),
        ("-b", r"(?s)ccc.*?éé"),
        ("-c", r"é\n+c"),
    ] {
        let mut rg = Command::new("rg");
        rg.args(["--no-config", "-U", flags, pattern, "text"]);
        let expected = run(rg.current_dir(sandbox.path("")), "");
        for reading in ["-j3", "--no-mmap"] {
            let actual = sandbox.fyke(&["--multiline", reading, flags, pattern, "text"]);
            assert!(
                actual.status == Some(0) && actual.stdout == expected.stdout,
                "{pattern} {reading}"
            );
        }
    }
}

#[test]
fn a_pipe_is_not_held_whole() {
    let mut live = Live::start(&mut command(&["--multiline", "-n", r"a\s+b"]));
    live.send("a\n\n");
    live.send("b\nmore\n");
    live.expect("1:a\n2:\n3:b\n");

    let mut live = Live::start(&mut command(&[
        "--multiline",
        "--max-match-bytes=1K",
        "(?s)a.*?b",
    ]));
    live.send("a\nb\n".to_owned() + &"-\n".repeat(3000));
    live.expect("a\nb\n");
}

const TRACE: &str = "\
1 INFO start
2 ERROR failed
\tat db.Pool
Caused by: Timeout
3 ERROR refused
\tat web.Server
";

#[test]
fn a_record_is_selected_tallied_and_printed_as_one() {
    for (arguments, expected) in [
        (
            &["ERROR", "--and=Timeout", "--column"][..],
            "2:3:2 ERROR failed\n3:1:\tat db.Pool\n4:1:Caused by: Timeout\n",
        ),
        (
            &["-F", "ERROR", "--not=Timeout"],
            "3 ERROR refused\n\tat web.Server\n",
        ),
        (&["-c", "at"], "2\n"),
        (&["-ixc", "caused by: timeout"], "1\n"),
        (
            &[
                "--tally",
                "-e",
                "a",
                "-e",
                r"failed\s+at",
                "-e",
                r"start\s+2",
            ],
            "3\ta\n1\tfailed\\s+at\n0\tstart\\s+2\n",
        ),
        (
            &["--which", "-e", "refused", "-e", "web"],
            "refused,web:3 ERROR refused\nrefused,web:\tat web.Server\n",
        ),
        (&["--edits=1", "-c", "-e", "Timeoot", "-e", "Poal"], "1\n"),
        (
            &["--color=always", r"d\s+at w"],
            "3 ERROR refuse\x1b[01;31m\x1b[Kd\x1b[m\x1b[K\n\x1b[01;31m\x1b[K\tat w\x1b[m\x1b[Keb.Server\n",
        ),
    ] {
        fyke(&[&["--record-start", r"^\d"], arguments].concat(), TRACE).prints(expected);
    }
    let outcome = fyke(
        &["--record-start", r"^\d", "--json", "(?s)refused.*"],
        TRACE.replace('\n', "\r\n"),
    );
    let message: serde_json::Value = outcome.text().lines().nth(1).unwrap().parse().unwrap();
    assert_eq!(
        message["data"]["lines"]["text"],
        "3 ERROR refused\r\n\tat web.Server\r\n"
    );
    assert_eq!(message["data"]["line_number"], 5);
    assert_eq!(
        message["data"]["submatches"][0]["match"]["text"],
        "refused\r\n\tat web.Server"
    );
}

#[test]
fn a_live_record_ends_at_the_next_or_after_a_silence() {
    let sandbox = Sandbox::new();
    sandbox.write("log", TRACE);
    let arguments = ["--record-start", r"^\d", "web|Pool"];
    let mut piped = Live::start(&mut command(&arguments));
    piped.send(TRACE);
    let followed = Live::start(sandbox.command(&arguments).args([
        "--strip-ansi",
        "--tail",
        "--from-start",
        "log",
    ]));
    for mut live in [piped, followed] {
        live.expect(&TRACE[13..]);
    }
}

#[test]
fn what_cannot_be_joined_is_an_error() {
    fyke(
        &["--record-start", r"^\d", "--max-line-bytes=30", "."],
        TRACE,
    )
    .is(2, "1 INFO start\n")
    .says("the record at byte 13 is longer than 30 bytes");
    fyke(
        &["--multiline", "--max-line-bytes=20", r"t\n|d\s+at"],
        TRACE,
    )
    .is(2, "1 INFO start\n")
    .says("the block of lines at byte 13");
    fyke(&["--record-start", "(", "a"], "").fails("--record-start: ");
    fyke(&["--max-match-bytes=9", "a"], "").fails("needs --multiline");
    for flags in [
        "--multiline --edits=1",
        "--multiline --online",
        "--record-start=a --byte-range=0:",
    ] {
        fyke(&Vec::from_iter(flags.split(' ').chain(["abc"])), "").fails("cannot be used with");
    }
    fyke(&["--multiline", "-Fc", "start\n2"], TRACE).prints("1\n");
}

#[test]
fn groups_are_found_in_the_text_that_the_match_was() {
    let records = |more: &[&str]| fyke(&[&["--record-start", r"^\d"], more].concat(), TRACE);
    records(&[
        "--fields",
        "-n",
        r"(?s)\A\d (?<level>\w+) (?<text>.*)\z",
        "--and=web",
    ])
    .prints("{\"line_number\":5,\"level\":\"ERROR\",\"text\":\"refused\\n\\tat web.Server\"}\n");
    records(&["--fields", r"at (?<unit>\w+)\.\w+$"])
        .prints("{\"unit\":\"db\"}\n{\"unit\":\"web\"}\n");
    records(&["--distinct", "--template=$1", r"(ERROR) \w+\s+at"]).prints("2\tERROR\n");
    records(&["--template=$1: $2", r"(refused)\s+at (web)"])
        .prints("3 ERROR refused: web.Server\n");
}

#[test]
fn look_around_and_groups_reach_across_chunks() {
    let sandbox = Sandbox::new();
    for seed in 0..cases().end / 4 {
        let random = &mut Rng::with_seed(seed);
        let text = random_text(random).repeat(3);
        let pattern = *random
            .choice(&[
                r"(\w)(?=\n+ )",
                r"(?<=a\n)(\w)",
                r"(\w)\n\K\w\n?",
                r"(\w)\n\1",
                r"(\w)\n\b",
                r"(\w)\Z",
                r"(?<!\n)(\w)\n(?!a)",
            ])
            .unwrap();
        let arguments = ["--multiline", "-P", "-nob", "--template=$1", pattern];
        // So short a text is one chunk.
        let whole = search(random, &sandbox, &arguments, &text);
        assert!(
            whole.0.lines().all(|line| !line.ends_with(':')),
            "seed {seed}: {pattern}"
        );
        let cut = search(
            random,
            &sandbox,
            &[&arguments[..], &["--max-match-bytes=16"]].concat(),
            &text,
        );
        assert_eq!(cut, whole, "seed {seed}: {pattern} on {text:?}");
    }
    fyke(&["--multiline", "-Po", r"a\n\Kb(?=\nc)"], "a\nb\na\nb\nc\n").prints("b\n");
    fyke(&["--multiline", "-P", r"\Ga\n"], "").fails(r"\G and (*SKIP) cannot be used");
}

#[test]
fn a_pattern_that_gives_up_on_a_passage_says_so() {
    let (text, pattern) = (
        format!("1 {}\n {}\n", "ab".repeat(40), "ab".repeat(40)),
        r"(\w*)(\w*)(\w*)\s\3\2\1$",
    );
    for flag in ["--multiline", r"--record-start=^\d"] {
        fyke(&[flag, "--backtrack-limit=10", pattern], &text).fails("raise --backtrack-limit");
    }
}
