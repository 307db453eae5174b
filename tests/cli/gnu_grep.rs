//! Standard output and status against GNU grep's, over seeded combinations of flags.
//!
//! A small `--max-line-bytes` also makes chunks small, so context and `-m` meet chunk borders.

use std::process::Command;

use fastrand::Rng;

use crate::support::{Outcome, Sandbox, has_tool, run};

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

/// What only grep mode reads as grep does: at the start of a file, and among its words.
const ODD_STARTS: &[&[u8]] = &[
    b"",
    b"",
    b"\xef\xbb\xbf",
    b"\xff\xfe",
    b"\x1f\x8b\x08",
    b"PK\x03\x04",
];
const ODD_WORDS: &[&[u8]] = &[b"a", b"\r", b"b\r", b"a\0b", b"\0", b"caf\xe9", b"\xc3"];

/// Flags that only grep mode reads as grep does.
const ODD_FLAGS: &[&str] = &[
    "-m -1",
    "-i --no-ignore",
    "--rec tree",
    "--o",
    "--a=1",
    "--m 2",
    "-F",
    "-E",
    "-e  -e ",
    "--exclude=?.txt",
    "-f crlf-list",
    "-f empty",
];

fn text(random: &mut Rng, terminator: u8, is_odd: bool) -> Vec<u8> {
    let mut words = Vec::from_iter(WORDS.iter().map(|word| word.as_bytes()));
    words.extend(random.choice(ODD_WORDS).filter(|_| is_odd));
    let line = |random: &mut Rng| {
        Vec::from_iter((0..random.usize(..4)).map(|_| *random.choice(&words).unwrap())).join(&b' ')
    };
    let lines = Vec::from_iter((0..random.usize(1..60)).map(|_| line(random)));
    let start = random.choice(ODD_STARTS).filter(|_| is_odd);
    let mut text = [*start.unwrap_or(&&b""[..]), &lines.join(&terminator)].concat();
    text.extend(random.bool().then_some(terminator));
    text
}

fn arguments(random: &mut Rng, is_grep_mode: bool) -> Vec<&'static str> {
    let (syntax, patterns) = random
        .choice([("-F", KEYWORDS), ("-E", EXTENDED), ("-G", BASIC)])
        .unwrap();
    let mut groups = vec![vec![syntax]];
    if is_grep_mode {
        groups.pop_if(|_| syntax == "-G" && random.bool());
        groups.extend(
            (random.u8(..4) == 0).then(|| random.choice(ODD_FLAGS).unwrap().split(' ').collect()),
        );
    }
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

fn shown(outcome: &Outcome) -> (Option<i32>, String) {
    (outcome.status, outcome.stdout.escape_ascii().to_string())
}

fn binary_notices(outcome: &Outcome) -> Vec<&str> {
    Vec::from_iter((outcome.stderr.lines()).filter(|line| line.ends_with("binary file matches")))
}

fn compare(is_grep_mode: bool) {
    if !has_tool("grep", "GNU grep") {
        return;
    }
    let cases = std::env::var("FYKE_TEST_CASES").map_or(600, |cases| cases.parse().unwrap());
    let sandbox = Sandbox::new();
    sandbox.write("empty", "").write("tree/leaf", "a\n");
    sandbox
        .write("é.txt", "a b\n")
        .write("crlf-list", "\u{feff}a\nb\r\n");
    for seed in 0..cases {
        let random = &mut Rng::with_seed(seed);
        let mut arguments = arguments(random, is_grep_mode);
        arguments.extend(arguments.contains(&"--exclude=?.txt").then_some("é.txt"));
        let terminator = if arguments.contains(&"-z") { 0 } else { b'\n' };
        let [one, two, stdin] = [(); 3].map(|()| text(random, terminator, is_grep_mode));
        sandbox.write("one.txt", &one).write("two.txt", &two);
        // grep may end lines at the NULs of a binary file, so this one has none inside a line.
        let binary = [&text(random, terminator, false)[..], &[terminator], b"#\0#"].concat();
        sandbox.write("binary", binary);
        let locale = if is_grep_mode && random.bool() {
            "C"
        } else {
            "C.UTF-8"
        };
        let withholds = locale != "C"
            && [&one, &two, &stdin]
                .iter()
                .any(|text| str::from_utf8(text).is_err());
        if differs_by_design(&arguments, is_grep_mode, withholds) {
            continue;
        }

        let environment = [
            ("LC_ALL", locale),
            ("GREP_COLORS", *random.choice(COLORS).unwrap()),
        ];
        let mut grep = Command::new("grep");
        grep.args(&arguments).current_dir(sandbox.path(""));
        let expected = run(grep.envs(environment).env_remove("GREP_COLOR"), &stdin);
        let mut fyke = sandbox.command(&[format!("-j{}", random.u8(1..4))]);
        fyke.args(is_grep_mode.then_some("--grep"));
        let limits = [
            None,
            Some("--max-line-bytes=36"),
            Some("--max-line-bytes=100"),
        ];
        fyke.args(random.choice(limits).unwrap());
        let actual = run(fyke.args(&arguments).envs(environment), &stdin);
        let case = format!("seed {seed}: {fyke:?}\n{}", actual.stderr);
        assert_eq!(shown(&actual), shown(&expected), "{case}");
        if is_grep_mode {
            assert_eq!(binary_notices(&actual), binary_notices(&expected), "{case}");
            assert!(
                actual.stderr.lines().count() <= expected.stderr.lines().count(),
                "{case}"
            );
        }
    }
}

#[test]
fn output_and_status_are_those_of_gnu_grep() {
    compare(false);
}

#[test]
fn grep_mode_agrees_on_odd_input_and_in_the_c_locale_too() {
    compare(true);
}

#[test]
fn grep_mode_turns_binary_in_the_block_where_grep_does() {
    if !has_tool("grep", "GNU grep") {
        return;
    }
    const BLOCK: usize = 96 << 10;
    let sandbox = Sandbox::new();
    for nul in [
        40_000,
        BLOCK - 1,
        BLOCK,
        3 * BLOCK - 1,
        6 * BLOCK - 9,
        6 * BLOCK + 4,
        // From here on it is the workers that look.
        16 * BLOCK - 1,
        16 * BLOCK,
        21 * BLOCK + 40_000,
        22 * BLOCK - 2,
    ] {
        // No line straddles a block, which would change the length of grep's next read.
        let mut text = b"hit 4 6\nmiss 56\n".repeat((nul / BLOCK + 1).max(7) * BLOCK / 16 + 999);
        text[nul] = 0;
        sandbox.write("log", text);
        for flags in ["-n", "-c", "-cv", "-I", "-cI", "-lI", "-a", "-m7000"] {
            let mut grep = Command::new("grep");
            let expected = run(
                grep.args([flags, "hit", "log"])
                    .current_dir(sandbox.path("")),
                "",
            );
            for reading in ["-j1", "-j3", "--no-mmap", "--max-line-bytes=5000"] {
                let actual = sandbox.fyke(&["--grep", reading, flags, "hit", "log"]);
                assert!(actual.stdout == expected.stdout, "{nul} {flags} {reading}");
                assert_eq!(
                    (actual.status, &actual.stderr),
                    (expected.status, &expected.stderr)
                );
            }
        }
    }
}

/// docs/grep.md has the reasons.
fn differs_by_design(arguments: &[&str], is_grep_mode: bool, withholds: bool) -> bool {
    let has = |flags: &[&str]| flags.iter().any(|flag| arguments.contains(flag));
    let shows_matches = has(&["-o", "--color=always"]);
    // The NUL makes two lines for grep, which shows where they are selected and counted.
    let counts_binary_lines = !is_grep_mode && has(&["binary"]) && has(&["-c"]);
    // grep prints an empty line after each match.
    let has_stray_lines = has(&["-wx"]) && shows_matches;
    // grep forgets -x when it looks for matches in the context that follows its limit.
    let is_limited = arguments
        .iter()
        .any(|flag| flag.starts_with("-m") || flag.starts_with("--m"));
    let forgets_x = has(&["-x"]) && has(&["-v"]) && is_limited && shows_matches;
    // grep loses its place in the context when it leaves out a line that is not UTF-8.
    let is_context = |flag: &&str| {
        ["-A", "-B", "-C", "-0", "-2", "--con", "--a="]
            .iter()
            .any(|start| flag.starts_with(start))
    };
    let loses_place =
        (withholds || has(&["-m"]) && has(&["-1"])) && arguments.iter().any(is_context);
    counts_binary_lines || has_stray_lines || forgets_x || loses_place
}
