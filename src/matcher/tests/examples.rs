//! Cases with known answers, on every engine.

use super::{compile, engines};
use crate::engine::tuning::Tuning;
use crate::syntax::Options;
use crate::{Matcher, MatcherBuilder, Syntax};

#[track_caller]
fn assert_finds(options: Options, patterns: &[&str], text: &str, expected: &[&str]) {
    for (engine, tuning) in engines() {
        let matcher = compile(patterns, &options, &tuning).unwrap();
        let found: Vec<&str> = matcher
            .find_iter(text.as_bytes())
            .map(|found| &text[found.range()])
            .collect();
        assert_eq!(found, expected, "{patterns:?} with {engine}");
    }
}

/// What each piece reports when it is fed, and then what the end does.
fn reports(patterns: &[&str], pieces: &[&[u8]]) -> Vec<Vec<(usize, u64)>> {
    let options = Options {
        span_lines: true,
        ..Options::default()
    };
    let mut outcomes = engines().into_iter().map(|(_, tuning)| {
        let mut stream = compile(patterns, &options, &tuning).unwrap().stream();
        let mut reports = vec![Vec::new(); pieces.len() + 1];
        for (piece, reports) in pieces.iter().zip(&mut reports) {
            stream.feed(piece, |pattern, end| reports.push((pattern, end)));
        }
        stream.finish(|pattern, end| reports[pieces.len()].push((pattern, end)));
        reports
    });
    let first = outcomes.next().unwrap();
    assert!(
        outcomes.all(|other| other == first),
        "the engines differ on {patterns:?}"
    );
    first
}

fn message(pattern: &str) -> String {
    Matcher::new(pattern).unwrap_err().to_string()
}

#[test]
fn whole_words_may_start_and_end_with_other_characters() {
    let words = || Options {
        whole_word: true,
        ..Options::default()
    };
    assert_finds(words(), &["."], "###", &["#", "#", "#"]);
    assert_finds(words(), &["-2"], "a -2", &["-2"]);
    assert_finds(words(), &["a|ab"], "ab éa", &["ab"]);
}

#[test]
fn keywords_are_longest_and_regexes_first() {
    assert_finds(
        Options {
            syntax: Syntax::Keywords,
            ..Options::default()
        },
        &["ab", "abc"],
        "abc",
        &["abc"],
    );
    assert_finds(Options::default(), &["ab", "abc"], "abc", &["ab"]);
}

#[test]
fn a_keyword_that_is_part_of_a_character_is_found_in_any_case() {
    let options = Options {
        syntax: Syntax::Keywords,
        ignore_case: true,
        ..Options::default()
    };
    for (engine, tuning) in engines() {
        let matcher = compile(&[&b"\xA9"[..], b"x\xD1", b"\x89"], &options, &tuning).unwrap();
        let found = matcher
            .find_iter("é Xя".as_bytes())
            .map(|found| (found.range(), found.pattern()));
        assert_eq!(Vec::from_iter(found), [(1..2, 0), (3..5, 1)], "{engine}");
    }
}

#[test]
fn false_marks_after_many_true_ones_cost_no_match() {
    let (pattern, mut random) = (
        r"\d{1,3}(\.\d{1,3}){2}|[ab]+-id=\w{4}",
        fastrand::Rng::with_seed(1),
    );
    let odd = [
        "1.2",
        "1..2.3",
        "a-id=x",
        "-id=",
        "ba-id=wxyz",
        "1234.5.6789",
        ".7.",
        "a-ix=abcd",
    ];
    let word = |number| match number % 200 {
        ..180 => "at 10.20.30 or ab-id=wxyz\n",
        _ => odd[random.usize(..odd.len())],
    };
    let text = String::from_iter((0..4_000).map(word));
    let regex = regex::Regex::new(pattern).unwrap();
    let expected = Vec::from_iter(regex.find_iter(&text).map(|found| found.as_str()));
    assert_finds(Options::default(), &[pattern], &text, &expected);
}

#[test]
fn filters_lose_no_match_and_move_no_start() {
    let any_case = || Options {
        ignore_case: true,
        ..Options::default()
    };
    assert_finds(any_case(), &["e.x|ex"], "e-x", &["e-x"]);
    assert_finds(
        any_case(),
        &["sherlock"],
        "ſherloc\u{212A}",
        &["ſherloc\u{212A}"],
    );
    assert_finds(Options::default(), &[".bb|b"], "zabb", &["abb"]);
    assert_finds(
        Options::default(),
        &[r"\d{3}-\d\d"],
        "12٣-45 123-45",
        &["12٣-45", "123-45"],
    );
    assert_finds(
        Options::default(),
        &[".{0,70}dream.{0,90}"],
        "a dream b",
        &["a dream b"],
    );
}

#[test]
fn a_cr_before_lf_ends_the_line_unless_the_pattern_names_it() {
    assert_finds(
        Options::default(),
        &["o$", r"\s$", r"x\r$", "y."],
        "o\r\nx\r\ny\r\ny\rz",
        &["o", "x\r", "y\r"],
    );
    assert_finds(
        Options {
            crlf: false,
            ..Options::default()
        },
        &["o$", "y."],
        "o\r\ny\r\n",
        &["y\r"],
    );
    assert_finds(Options::default(), &["(?R)a$"], "a\rb", &["a"]);
    let across = || Options {
        span_lines: true,
        ..Options::default()
    };
    assert_finds(across(), &[r"a\sb.*$"], "a\r\nbc\r\n", &["a\r\nbc"]);
    assert_finds(across(), &[r"a\s"], "a\r\n", &["a\r"]);
}

#[test]
fn with_null_data_a_line_feed_is_ordinary() {
    assert_finds(
        Options {
            null_data: true,
            ..Options::default()
        },
        &["^a.b$"],
        "a\nb\0a\0b",
        &["a\nb"],
    );
}

#[test]
fn smart_case_looks_only_at_letters_that_are_spelled_out() {
    let smart = || Options {
        smart_case: true,
        ..Options::default()
    };
    assert_finds(smart(), &[r"\Wab"], " AB", &[" AB"]);
    assert_finds(smart(), &["ab", "C"], "AB c C", &["C"]);
}

#[test]
fn no_patterns_match_nothing() {
    assert_finds(Options::default(), &[], "a\n\n", &[]);
}

#[test]
fn all_matches_in_a_long_line_take_linear_time() {
    // A quadratic search would not finish.
    let text = vec![b'A'; 300_000];
    assert_eq!(
        Matcher::new(".*[^A-Z]|[A-Z]")
            .unwrap()
            .find_iter(&text)
            .count(),
        text.len()
    );
    let rivals = MatcherBuilder::new().build(["A", r"A[^\r]*"]).unwrap();
    assert_eq!(rivals.find_iter(&text).count(), text.len());
    let overlapping = Matcher::new("A+").unwrap().find_overlapping_iter(&text);
    assert!(
        overlapping
            .map(|found| found.range())
            .eq((1..=text.len()).map(|end| 0..end))
    );
    let late = [&text[..], b" B!"].concat();
    assert_eq!(
        Matcher::new("[A-Z]+!")
            .unwrap()
            .find(&late)
            .map(|found| found.start()),
        Some(300_001)
    );
}

#[test]
fn a_stream_reports_as_early_as_it_can() {
    assert_eq!(
        reports(&["web", "ebay"], &[b"web", b"ay"]),
        [vec![(0, 3)], vec![(1, 5)], vec![]]
    );
    assert_eq!(
        reports(&[r"a\b"], &[b"a", b"\xE2\x80", b"\x94a"]),
        [vec![], vec![], vec![(0, 1)], vec![(0, 5)]]
    );
    assert_eq!(
        reports(&["a", r"a\b", "a"], &[b"a", b" "]),
        [vec![(0, 1)], vec![(1, 1), (2, 1)], vec![]]
    );
    assert_eq!(
        reports(&["a$", r"\r"], &[b"b\r", b"a\r", b"\n"]),
        [vec![], vec![(1, 2)], vec![(0, 3), (1, 4)], vec![]]
    );
}

#[test]
fn a_short_match_does_not_hide_a_longer_one_that_a_cut_divides() {
    assert_eq!(
        reports(&["abcdef", "bc"], &[b"--------abc", b"def"]),
        [vec![(1, 11)], vec![(0, 14)], vec![]]
    );
}

#[test]
fn a_guessed_stream_agrees_once_it_has_seen_all_that_matters() {
    let matcher = MatcherBuilder::new()
        .span_lines(true)
        .build(["<[^>]*>"])
        .unwrap();
    let agrees = |text: &[u8]| {
        let (mut whole, mut guessed) = (
            matcher.stream(),
            <crate::Stream>::open(&matcher, 4).unwrap(),
        );
        whole.feed(text, |_, _| {});
        guessed.feed(&text[4..], |_, _| {});
        whole.agrees_with(&guessed)
    };
    assert!(agrees(b"a<b c> defghijklm"));
    assert!(!agrees(b"a<b c  defghijklm"));
}

#[test]
fn offsets_go_past_32_bits() {
    let mut stream = <crate::Stream>::open(&Matcher::new("ab").unwrap(), 1 << 40).unwrap();
    let mut ends = Vec::new();
    stream.feed(&b"ab-".repeat(20_000), |_, end| ends.push(end));
    assert!(
        ends.into_iter()
            .eq((0..20_000).map(|index| (1 << 40) + 3 * index + 2))
    );
}

#[test]
fn errors_mark_the_place_and_give_the_reason() {
    assert_eq!(
        message("é[z-a]"),
        "invalid character class range, the start must be <= the end\n    é[z-a]\n      ^^^"
    );
    assert!(message(r"(a)\2").starts_with("the pattern has no such group"));
    assert!(message("a(*COMMIT)").starts_with("(*COMMIT) is not supported"));
    assert!(message(r"a\nb").starts_with("every match would hold a line break"));
    assert!(message("((a{999}){999}){999}").contains("2000000 positions"));
    assert!(message(&("(".repeat(5_000) + &")".repeat(5_000))).contains("1000 levels"));
    assert!(Matcher::new(r"a\nb|c").is_ok());
}

#[test]
fn patterns_at_the_nesting_limit_run_on_an_ordinary_thread() {
    let pattern = "(?:b|c".repeat(240) + "a" + &")+".repeat(240);
    let text = "c".repeat(240) + "a\n" + &"-".repeat(100_000);
    let found = std::thread::spawn(move || Matcher::new(&pattern).unwrap().find(text.as_bytes()));
    assert_eq!(
        found.join().unwrap().map(|found| found.range()),
        Some(0..241)
    );
}

#[test]
fn a_state_explosion_falls_back_on_bit_streams_in_bounded_memory() {
    let mut random = fastrand::Rng::with_seed(4);
    let mut text: Vec<u8> = (0..400_000).map(|_| random.u8(b'0'..=b'1')).collect();
    text.extend(b"1".repeat(31).into_iter().chain(*b"x"));
    let tuning = Tuning {
        prefilter_after: usize::MAX,
        cache_bytes: 1 << 20,
        ..Tuning::for_input(None)
    };
    let matcher = compile(&["[01]*1[01]{30}x"], &Options::default(), &tuning).unwrap();
    assert!(matcher.is_match(&text));
    assert!(
        matcher
            .summary()
            .to_string()
            .starts_with("engine: lazy DFA, bit streams")
    );
}

#[test]
fn an_explosive_rule_is_kept_out_of_the_table() {
    let matcher = MatcherBuilder::new()
        .build([
            "a+b",
            "[a-q][a-t ]{23}[x-z]",
            "AKIA[A-Z]{16}",
            r"\d{4}-\d{12}",
        ])
        .unwrap();
    let plan = matcher.plan();
    let tables = Vec::from_iter(plan.dfas.iter().map(|table| &table.group.patterns));
    let rules = plan.rule_sets.iter().flat_map(|set| &set.outlines);
    assert_eq!(tables, [&[0, 2, 3]]);
    assert_eq!(Vec::from_iter(rules.map(|rule| rule.pattern)), [1]);
}

#[test]
fn keywords_that_all_start_alike_are_told_apart() {
    let keywords: Vec<String> = (0..3_000)
        .map(|number| format!("https://example.org/a/long/shared/path/{}", number * 7))
        .collect();
    let matcher = MatcherBuilder::new()
        .syntax(Syntax::Keywords)
        .build(&keywords)
        .unwrap();
    for number in (0..25_000).step_by(13) {
        let text = format!("see https://example.org/a/long/shared/path/{number}.");
        let found: Vec<usize> = matcher
            .find_overlapping_iter(text.as_bytes())
            .map(|found| found.pattern())
            .collect();
        let prefixes = [10_000, 1_000, 100, 10, 1].map(|divisor| (number / divisor, divisor));
        let listed = prefixes.into_iter().filter(|&(prefix, divisor)| {
            (prefix > 0 || divisor == 1) && prefix % 7 == 0 && prefix < 21_000
        });
        assert_eq!(
            found,
            listed.map(|(prefix, _)| prefix / 7).collect::<Vec<_>>(),
            "{text}"
        );
    }
}
