//! Standard output and status against GNU grep's, over seeded combinations of flags.
//!
//! A small `--max-line-bytes` also makes chunks small, so context and `-m` meet chunk borders.

use std::process::Command;

use fastrand::Rng;

use crate::support::{Sandbox, has_tool, run};

const WORDS: &[&str] = &[
    "a", "b", "ab", "abc", "Ab", "B", "foo", "foo_bar", "x1", "12", "é", "É", ".", "-", "a+b",
    "(a)",
];

const KEYWORDS: &[&str] = &[
    "a", "ab", "abc", "b a", "foo", "é", ".", "a+b", "-", "12", "zzz",
];
const EXTENDED: &[&str] = &[
    "a",
    "ab?c?",
    "a|ab|abc",
    "^a",
    "b$",
    "^$",
    "[0-9]+",
    "fo+(_bar)?",
    r"\<a",
    r"b\>",
    r"\bfoo\b",
    "a.*b",
    "[[:upper:]]",
    "(a|b){2}",
    r"\(a\)",
    "[^ ]+",
    "é|x1",
    r"\w+ \w+",
    "zzz",
    "b*",
];
const BASIC: &[&str] = &[
    "a",
    r"ab\?c*",
    r"a\|abc",
    "^a",
    "b$",
    "a+b",
    "(a)",
    r"\(a\|b\)\{2\}",
    r"[0-9]\+",
    r"\.",
    "*a",
    "a.b",
];

/// Of each group at most one is taken, one time in so many.
const FLAGS: &[(u8, &[&str])] = &[
    (4, &["-i", "--ignore-case", "-i --no-ignore-case"]),
    (4, &["-v"]),
    (4, &["-w", "-x", "-wx"]),
    (4, &["-c", "-l", "-L", "-q", "-cl", "-lL", "-L -l"]),
    (4, &["-o"]),
    (2, &["-n", "--line-number"]),
    (4, &["-b"]),
    (4, &["-H", "-h", "-Hh", "-hH"]),
    (3, &["-m1", "-m 2", "--max-count=5", "-m 0", "-m 9 -m 3"]),
    (4, &["-A0", "-A1", "-A 3"]),
    (4, &["-B0", "-B1", "-B 4"]),
    (5, &["-C1", "-2", "--context=11", "-0"]),
    (
        8,
        &[
            "--group-separator=::",
            "--no-group-separator",
            "--group-separator=",
        ],
    ),
    (6, &["--color=always", "--colour=never", "--color"]),
    (10, &["-Z"]),
    (12, &["-z"]),
    (12, &["-T"]),
    (10, &["-s", "--label=in", "--line-buffered", "-U"]),
    (
        6,
        &[
            "-a",
            "-I",
            "--binary-files=text",
            "-a --binary-files=without-match",
        ],
    ),
    (
        10,
        &[
            "--include=*.txt",
            "--exclude=one*",
            "--exclude=*.txt --include=two*",
            "-d skip",
        ],
    ),
];

const OPERANDS: &[&str] = &[
    "",
    "one.txt",
    "one.txt",
    "one.txt two.txt",
    "two.txt - empty one.txt",
    "missing one.txt",
    "binary two.txt",
    "tree one.txt",
    "-r tree/",
    "-R one.txt",
    "-r tree two.txt",
];

const COLORS: &[&str] = &[
    "",
    "",
    "ms=4:mc=5:fn=:se=1",
    "sl=1:cx=2:rv",
    "mt=7:ne:bn=3:ln=4",
];

fn text(random: &mut Rng, terminator: char) -> String {
    let line = |random: &mut Rng| {
        Vec::from_iter((0..random.usize(..4)).map(|_| *random.choice(WORDS).unwrap())).join(" ")
    };
    let lines = Vec::from_iter((0..random.usize(1..60)).map(|_| line(random)));
    let mut text = lines.join(&terminator.to_string());
    text.extend(random.bool().then_some(terminator));
    text
}

fn arguments(random: &mut Rng) -> Vec<&'static str> {
    let (syntax, patterns) = random
        .choice([("-F", KEYWORDS), ("-E", EXTENDED), ("-G", BASIC)])
        .unwrap();
    let mut groups = vec![vec![syntax]];
    for _ in 0..[1, 1, 2, 3][random.usize(..4)] {
        groups.push(vec!["-e", random.choice(patterns).unwrap()]);
    }
    for &(rarity, choices) in FLAGS {
        if random.u8(..rarity) == 0 {
            groups.push(random.choice(choices).unwrap().split(' ').collect());
        }
    }
    groups.push(
        random
            .choice(OPERANDS)
            .unwrap()
            .split_whitespace()
            .collect(),
    );
    random.shuffle(&mut groups);
    groups.concat()
}

#[test]
fn output_and_status_are_those_of_gnu_grep() {
    if !has_tool("grep", "GNU grep") {
        return;
    }
    let cases = std::env::var("FYKE_TEST_CASES").map_or(600, |cases| cases.parse().unwrap());
    let sandbox = Sandbox::new();
    sandbox.write("empty", "").write("tree/leaf", "a\n");
    for seed in 0..cases {
        let random = &mut Rng::with_seed(seed);
        let arguments = arguments(random);
        let terminator = if arguments.contains(&"-z") {
            '\0'
        } else {
            '\n'
        };
        sandbox.write("one.txt", text(random, terminator));
        sandbox.write("two.txt", text(random, terminator));
        // grep may end lines at the NULs of a binary file, so this one has none inside a line.
        sandbox.write(
            "binary",
            format!("{}{terminator}#\0#", text(random, terminator)),
        );
        let (stdin, colors) = (text(random, terminator), *random.choice(COLORS).unwrap());
        if differs_by_design(&arguments) {
            continue;
        }

        let mut grep = Command::new("grep");
        grep.args(&arguments).current_dir(sandbox.path(""));
        grep.env("LC_ALL", "C.UTF-8").env_remove("GREP_COLOR");
        let expected = run(grep.env("GREP_COLORS", colors), &stdin);
        let mut fyke = sandbox.command(&[format!("-j{}", random.u8(1..4))]);
        fyke.args(
            random
                .choice([
                    None,
                    Some("--max-line-bytes=32"),
                    Some("--max-line-bytes=100"),
                ])
                .unwrap(),
        );
        let actual = run(fyke.args(&arguments).env("GREP_COLORS", colors), &stdin);
        let shown = |outcome: &crate::support::Outcome| {
            (outcome.status, outcome.stdout.escape_ascii().to_string())
        };
        assert_eq!(
            shown(&actual),
            shown(&expected),
            "seed {seed}: {fyke:?}\n{}",
            actual.stderr
        );
    }
}

/// docs/grep.md has the reasons.
fn differs_by_design(arguments: &[&str]) -> bool {
    let has = |flags: &[&str]| flags.iter().any(|flag| arguments.contains(flag));
    let shows_matches = has(&["-o", "--color=always"]);
    // The NUL makes two lines for grep, which shows where they are selected and counted.
    let counts_binary_lines = has(&["binary"]) && has(&["-c"]);
    // grep prints an empty line after each match.
    let has_stray_lines = has(&["-wx"]) && shows_matches;
    // grep forgets -x when it looks for matches in the context that follows its limit.
    let is_limited = arguments
        .iter()
        .any(|flag| flag.starts_with("-m") || flag.starts_with("--max"));
    let forgets_x = has(&["-x"]) && has(&["-v"]) && is_limited && shows_matches;
    counts_binary_lines || has_stray_lines || forgets_x
}
