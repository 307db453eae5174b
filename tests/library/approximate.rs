//! `fyke::approximate`.

use fastrand::Rng;
use fyke::ErrorKind;
use fyke::approximate::MatcherBuilder;

use crate::distance::{distance, random_text};

fn builder(has_edits: bool, most: u16) -> MatcherBuilder {
    let mut builder = MatcherBuilder::new();
    match has_edits {
        true => builder.edits(most),
        false => builder.mismatches(most),
    };
    builder
}

#[test]
fn matches_agree_with_the_distances_of_all_substrings() {
    let (mut rng, mut matches) = (Rng::with_seed(1), 0);
    for _ in 0..1000 {
        let (has_edits, most) = (rng.bool(), rng.usize(..3));
        let keywords = [(); 2].map(|()| random_text(&mut rng, "abé", most + 2..8));
        let matcher = builder(has_edits, most as u16).build(&keywords).unwrap();
        let between = |keyword: &str, text: &[char]| {
            distance(&Vec::from_iter(keyword.chars()), text, has_edits, char::eq)
        };
        let is_near = |text: &[char]| {
            (keywords.iter())
                .any(|keyword| between(keyword, text).is_some_and(|errors| errors <= most))
        };
        let has_match = |line: &str| {
            let line = Vec::from_iter(line.chars());
            (1..=line.len()).any(|len| line.windows(len).any(is_near))
        };
        let text = random_text(&mut rng, "aabbéé語\n", 0..25);
        let case = format!("{keywords:?} in {text:?}, edits: {has_edits}, at most {most}");
        assert_eq!(
            matcher.is_match(text.as_bytes()),
            text.lines().any(has_match),
            "{case}"
        );

        let (mut end, mut lines) = (0, Vec::new());
        for found in matcher.find_iter(text.as_bytes()) {
            let matched = Vec::from_iter(text[found.range()].chars());
            assert_eq!(
                between(&keywords[found.pattern()], &matched),
                Some(found.errors()),
                "{case}"
            );
            assert!(
                found.errors() <= most && found.range().start >= end && !matched.contains(&'\n')
            );
            end = found.range().end;
            lines.push(text[..end].matches('\n').count());
        }
        matches += lines.len();
        lines.dedup();
        let expected = text.lines().enumerate().filter(|(_, line)| has_match(line));
        assert_eq!(
            lines,
            Vec::from_iter(expected.map(|(index, _)| index)),
            "{case}"
        );
    }
    assert!(matches > 500, "{matches}");
}

#[cfg(feature = "cli")]
#[test]
fn matches_are_those_of_the_command() {
    let mut rng = Rng::with_seed(2);
    // Long enough to be searched in several blocks.
    let text = random_text(&mut rng, "aaabbbAéÉ  \n", 60_000..60_001).replace(" \n", "\r\n");
    for flag in ["-F", "-i", "-w", "-x", "--no-unicode"] {
        for (has_edits, tolerance) in [(true, "--edits=1"), (false, "--mismatches=1")] {
            let matcher = (builder(has_edits, 1).ignore_case(flag == "-i"))
                .whole_word(flag == "-w")
                .whole_line(flag == "-x")
                .unicode(flag != "--no-unicode")
                .build(["abéab", "bbaa"])
                .unwrap();
            let mut expected = Vec::new();
            for range in matcher
                .find_iter(text.as_bytes())
                .map(|found| found.range())
            {
                expected.extend(format!("{}:", range.start).bytes());
                expected.extend(text.as_bytes()[range].iter().chain(b"\n"));
            }
            let printed =
                crate::command::fyke(&["-ob", flag, tolerance, "-eabéab", "-ebbaa"], &text);
            assert!(
                !expected.is_empty() && printed.stdout == expected,
                "{flag} {tolerance}"
            );
        }
    }
}

#[test]
fn a_keyword_that_would_match_anywhere_or_nowhere_is_refused() {
    for (keyword, words) in [
        ("ab", "longer than the 2 errors"),
        ("", "its length is 0"),
        ("one\ntwo", "line feed"),
    ] {
        let error = builder(true, 2).build(["fine", keyword]).unwrap_err();
        assert_eq!(
            (error.kind(), error.pattern()),
            (ErrorKind::Syntax, Some(1))
        );
        assert!(error.to_string().contains(words), "{error}");
    }
}

#[test]
fn no_keywords_match_nothing() {
    for most in [0, 1, u16::MAX] {
        assert!(
            !builder(true, most)
                .build([""; 0])
                .unwrap()
                .is_match(b"text")
        );
    }
}

#[test]
fn threads_share_a_matcher_and_any_bytes_are_text() {
    let matcher = builder(false, 1).build(["a.cd"]).unwrap();
    let search = || {
        Vec::from_iter(
            matcher
                .find_iter(b"abxd a.\xffd")
                .map(|found| found.range()),
        )
    };
    let found = std::thread::scope(|scope| {
        [scope.spawn(search), scope.spawn(search)].map(|it| it.join().unwrap())
    });
    assert!(
        found
            .iter()
            .all(|ranges| ranges.len() == 1 && ranges[0] == (5..9)),
        "{found:?}"
    );
}
