//! Matches that reach past the window of `--multiline`: the right answer, or an error.

use fastrand::Rng;

use crate::support::{Outcome, Sandbox, fyke};

const ADVICE: &str = "raise --max-match-bytes";

/// `first`, 60 KB of other lines, and `last`.
fn far_apart(first: &str, last: &str) -> String {
    format!("{first}\n{}{last}\n", "filler\n".repeat(9000))
}

fn search(arguments: &[&str], text: &str) -> Outcome {
    fyke(
        &[&["--multiline", "--max-match-bytes=1K"], arguments].concat(),
        text,
    )
}

#[test]
fn a_match_that_ends_past_the_window_is_an_error() {
    let text = far_apart("BEGIN", "END");
    for pattern in [
        r"(?s)BEGIN.*END",
        r"(?s)BEGIN.*?END",
        r"BEGIN[^#]*END",
        r"BEGIN(.*\n)*END$",
    ] {
        for flag in ["-c", "-q", "-l", "-n"] {
            let outcome = search(&[flag, pattern], &text);
            assert_eq!(outcome.says("at byte 0").says(ADVICE).status, Some(2));
        }
    }
    for flag in ["-o", "-om1"] {
        let outcome = search(&[flag, r"(?s)BEGIN.*END"], &far_apart("BEGIN END", "END"));
        outcome.is(2, "BEGIN END\n").says(ADVICE);
    }
}

#[test]
fn the_default_limit_is_watched_in_a_mapped_file() {
    let sandbox = Sandbox::new();
    let filler = format!("{}\n", "-".repeat(99)).repeat(63_000);
    sandbox.write("text", format!("BEGIN\n{filler}END\n"));
    (sandbox.fyke(&["--multiline", "(?s)BEGIN.*END", "text"])).fails(ADVICE);
    (sandbox.fyke(&["--multiline", "(?s)BEGIN(?!.*END)", "text"])).fails(ADVICE);
}

#[test]
fn an_attempt_that_never_becomes_a_match_is_no_error() {
    let text = far_apart("BEGIN END BEGIN", "BEGIN");
    search(&["-o", r"(?s)BEGIN.*?END"], &text).prints("BEGIN END\n");
    search(&["-o", r"(?s)BEGIN.*END"], &text).prints("BEGIN END\n");
}

#[test]
fn look_around_past_the_window_gives_no_false_match() {
    let text = far_apart("BEGIN", "END");
    for pattern in [
        r"(?s)BEGIN(?!.*END)",
        r"(?s)BEGIN(?=.*END)",
        r"(?s)(?<=BEGIN.*)END",
        r"(?s)(?<!BEGIN.*)END",
        r"(?s)BEGIN.*?\KEND",
        r"(?s)(B)EGIN.*\1?END",
    ] {
        let syntax = pattern.contains(r"\K").then_some("-P");
        let arguments = Vec::from_iter(syntax.into_iter().chain([pattern]));
        search(&arguments, &text).fails(ADVICE);
    }
}

#[test]
fn a_record_has_no_window() {
    let text = far_apart("BEGIN", "END");
    let count = |pattern| fyke(&["--record-start=^BEGIN", "-c", pattern], &text);
    count(r"(?s)BEGIN.*END").prints("1\n");
    count(r"(?s)(?<=BEGIN.*)END").prints("1\n");
    count(r"(?s)BEGIN(?!.*END)").is(1, "0\n");
}

#[test]
fn whatever_the_limit_the_answer_is_right_or_an_error() {
    #[rustfmt::skip]
    let patterns = [
        r"(?s)a.*?c", r"(?s)a.*c", r"a[^c]*c", r"a\s+b", r"(?s)a.*?b.*?c|b", r"a(\n.*)*?c", r"(?s)c.{0,30}c",
        r"(?s)a(?!.*?c)", r"a(?=\s*b)", r"(?<=c\s*)b", r"(?s)(?<!c.*)a", r"(?s)c.*\z", r"a\n\n\n\nb",
        r"a[^b]*?\n[^ ]+?c", r"(?s)ab.*?\bc.*? a",
    ];
    let mut right = 0;
    for seed in 0..200 {
        let random = &mut Rng::with_seed(seed);
        let letters = random
            .choice(["ab\n\n\n\n\n\n\n\n c", "a\n\n\n\nb", "aabbc \n"])
            .unwrap();
        let letter = |_| random.choice(letters.chars().collect::<Vec<_>>()).unwrap();
        let text = String::from_iter((0..150).map(letter));
        let (pattern, limit) = (*random.choice(&patterns).unwrap(), random.usize(1..30));
        let whole = fyke(&["--multiline", "-ob", pattern], &text);
        let limit = format!("--max-match-bytes={limit}");
        let cut = fyke(&["--multiline", &limit, "-ob", pattern], &text);
        if cut.status == Some(2) {
            cut.says(ADVICE);
        } else {
            assert_eq!(
                cut.text(),
                whole.text(),
                "seed {seed}: {pattern} {limit} on {text:?}"
            );
            right += 1;
        }
    }
    assert!(right > 50, "{right}");
}
