//! `Regex` against the regex crate, method by method, and the calls that only the library has.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::generate::{config, keyword, options, regex, text};
use super::naive::{Naive, has_empty_loop};
use super::{answers, compile, engines};
use crate::syntax::Options;
use crate::{Matcher, MatcherBuilder, NoExpand, Pattern, Regex};

const TEMPLATES: &[&str] = &[
    "", "-", "$0$1", "${n}x$nx", "$$1 $", "${2", "$1a${1}a", "${}",
];

proptest! {
    #![proptest_config(config(500))]

    #[test]
    fn regex_agrees_with_the_regex_crate(
        pattern in regex(),
        flags in select(&["", "", "(?m)", "(?s)", "(?i)", "(?U)", "(?mR)"][..]),
        texts in vec(text(0..25), 3),
        template in select(TEMPLATES),
        limit in 0..4_usize,
    ) {
        let pattern = flags.to_owned() + &pattern.replacen("(?:", "(?<n>", 1).replace("(?:", "(");
        let (ours, theirs) = (Regex::new(&pattern).unwrap(), regex::bytes::Regex::new(&pattern).unwrap());
        macro_rules! agree {
            (|$regex:ident| $call:expr) => {
                prop_assert_eq!({ let $regex = &ours; $call }, { let $regex = &theirs; $call }, "{}", stringify!($call))
            };
        }
        agree!(|regex| (regex.as_str(), regex.captures_len(), Vec::from_iter(regex.capture_names())));
        for text in &texts {
            let start = text.len() * limit / 3;
            agree!(|regex| (regex.is_match(text), regex.is_match_at(text, start)));
            agree!(|regex| regex.find(text).map(|it| (it.start(), it.end(), it.len(), it.is_empty(), it.as_bytes())));
            agree!(|regex| regex.find_at(text, start).map(|it| it.range()));
            agree!(|regex| Vec::from_iter(regex.find_iter(text).map(|it| it.range())));
            agree!(|regex| regex.captures(text).map(|it| (it.len(), it.name("n").map(|it| it.range()), it[0].to_vec())));
            agree!(|regex| regex.captures_at(text, start).map(|it| (it.get_match().range(), it.get(1).map(|it| it.range()))));
            agree!(|regex| Vec::from_iter(regex.captures_iter(text).map(|all| Vec::from_iter(all.iter().map(|it| Some(it?.range()))))));
            agree!(|regex| (Vec::from_iter(regex.split(text)), Vec::from_iter(regex.splitn(text, limit))));
            agree!(|regex| (regex.replace(text, template.as_bytes()), regex.replace_all(text, template.as_bytes())));
            agree!(|regex| regex.replacen(text, limit, template.as_bytes()));
            prop_assert_eq!(ours.replace_all(text, NoExpand(b"$1")), theirs.replace_all(text, regex::bytes::NoExpand(b"$1")));
        }
    }
}

proptest! {
    #![proptest_config(config(120))]

    #[test]
    fn other_questions_agree_with_the_naive_matcher(
        mut patterns in vec(regex(), 1..3),
        keywords in vec(keyword(), 0..3),
        options in options(),
        text in text(0..25),
    ) {
        patterns.extend(keywords);
        let options = Options { longest: options.longest || patterns.iter().any(|it| has_empty_loop(it)), ..options };
        prop_assume!(compile(&patterns, &options, &engines()[0].1).is_ok());
        let naive = Naive::new(&patterns, &options);
        let best_at = Vec::from_iter((0..=text.len()).map(|start| naive.best_at(&text, start)));
        let mut matching = Vec::from_iter(naive.answers(&text).overlapping.iter().map(|found| found.2));
        matching.sort_unstable();
        matching.dedup();
        let first_rule = matching.first().map(|&pattern| {
            let (start, end, _) = Naive::new(&patterns[pattern..=pattern], &options).answers(&text).matches[0];
            (pattern, start..end)
        });
        for (engine, tuning) in engines() {
            let matcher = compile(&patterns, &options, &tuning).unwrap();
            let triple = |found: crate::Match| (found.start, found.end, found.pattern);
            for start in 0..=text.len() {
                prop_assert_eq!(matcher.find_anchored(&text, start).map(triple), best_at[start], "at {} with {}", start, &engine);
                let next = best_at[start..].iter().find_map(|&found| found);
                prop_assert_eq!(matcher.find_at(&text, start).map(triple), next, "from {} with {}", start, &engine);
            }
            prop_assert_eq!(&matcher.matching_patterns(&text), &matching);
            let whole = |found: crate::Captures| (found.pattern(), found.get_match().range());
            prop_assert_eq!(&matcher.first_rule(&text).map(whole), &first_rule, "with {}", &engine);

            // Each search follows another that may have stopped early.
            let mut scratch = matcher.scratch();
            prop_assert_eq!(scratch.find_overlapping_iter(&text).next(), matcher.find_overlapping_iter(&text).next());
            prop_assert!(scratch.find_overlapping_iter(&text).eq(matcher.find_overlapping_iter(&text)));
            prop_assert_eq!(scratch.try_is_match(&text).unwrap(), !matching.is_empty());
            prop_assert_eq!(scratch.try_find(&text).unwrap(), matcher.find_iter(&text).next());
            prop_assert!(scratch.find_iter(&text).eq(matcher.find_iter(&text)));
            prop_assert_eq!(scratch.try_matching_patterns(&text).unwrap(), &matching);
            prop_assert_eq!(&scratch.try_first_rule(&text).unwrap().map(whole), &first_rule);
            let kept = Vec::from_iter(scratch.captures_iter(&text));
            prop_assert!(kept.into_iter().map(whole).eq(matcher.find_iter(&text).map(|it| (it.pattern, it.range()))));
        }
    }

    /// After some hundred short texts, a prefilter takes over from the engines.
    #[test]
    fn short_texts_get_the_same_answers_once_they_are_filtered(pattern in regex(), texts in vec(text(0..40), 150)) {
        let (ours, theirs) = (Regex::new(&pattern).unwrap(), regex::bytes::Regex::new(&pattern).unwrap());
        for text in texts.iter().cycle().take(3 * texts.len()) {
            prop_assert_eq!(ours.find(text).map(|it| it.range()), theirs.find(text).map(|it| it.range()));
        }
    }

    /// The search for short texts keeps its prefilter, accelerated states and guesses from one text to the next.
    #[test]
    fn lines_one_by_one_agree_with_the_regex_crate(
        pattern in regex(),
        frame in select(&["#", "#", "^(?:#)", "(?:#)$", "^(#)$", r"(\s*)(#)", "(.*?)(#)", r"((?:[^a]|#)*)a", r"(\w+)(?:#)b"][..]),
        texts in vec(text(0..90), 12),
        span_lines: bool,
    ) {
        let pattern = frame.replace('#', &pattern.replace("(?:", "("));
        let options = Options { span_lines, multi_line: false, crlf: false, splits_characters: true, ..Options::default() };
        let theirs = regex::bytes::Regex::new(&pattern).unwrap();
        let lines = texts.iter().flat_map(|text| text.split(|&byte| byte == b'\n' && !span_lines));
        for (engine, tuning) in engines().iter().filter(|(name, _)| name.starts_with("short text")) {
            // A pattern that needs a line break is refused where lines are searched.
            let Ok(ours) = compile(&[&pattern], &options, tuning) else { return Ok(()) };
            for line in lines.clone() {
                let expected = Vec::from_iter(theirs.captures_iter(line).map(|all| Vec::from_iter(all.iter().map(|it| Some(it?.range())))));
                let found = Vec::from_iter(ours.captures_iter(line).map(|all| Vec::from_iter(all.iter().map(|it| Some(it?.range())))));
                prop_assert_eq!(found, expected, "\"{}\" with {}", line.escape_ascii(), engine);
                prop_assert_eq!(ours.find(line).map(|it| it.range()), theirs.find(line).map(|it| it.range()));
                prop_assert_eq!(ours.is_match(line), theirs.is_match(line));
            }
        }
    }

    #[test]
    fn spelling_changes_no_answer(
        words in vec(keyword(), 2..8),
        other in regex(),
        frame in select(&["#", "(?i)#", r"\b(?:#)\b", r"(?i)\b(#)\b", r"(?-u:\b)(?:#)(?-u:\b)", "^(?:#)$", "(?i-u:#)"][..]),
        options in options(),
        text in text(0..60),
    ) {
        let patterns = [frame.replace('#', &words.join("|")), frame.replace('#', &words[0]), format!("{other}|{}", words[1])];
        let text = [&text[..], words.join("\n").as_bytes(), b" ", words.join(" ").to_uppercase().as_bytes()].concat();
        let engines = engines();
        let divided = &engines.iter().find(|(name, _)| name == "divided").unwrap().1;
        let [whole, apart] = [&engines[0].1, divided].map(|tuning| compile(&patterns, &options, tuning).ok().map(|it| answers(&it, &text, &[3, 9, 10])));
        prop_assert_eq!(whole, apart);
    }
}

#[test]
fn a_give_up_fails_the_calls_whose_answer_it_may_change_and_no_others() {
    let hard = "a".repeat(40) + "-b";
    for span_lines in [false, true] {
        let mut builder = MatcherBuilder::new();
        let builder = builder.span_lines(span_lines).backtrack_limit(1_000);
        let matcher = builder.build(["x", r"^(a+)+\1(?!a|-b)", "y"]).unwrap();
        let mut scratch = matcher.scratch();
        for (tail, expected) in [
            ("", [true, true, true, true, true, true]),
            ("x", [false, true, true, true, true, false]),
            ("y", [false, true, true, true, true, true]),
            ("\naa", [false, true, true, false, true, true]),
        ] {
            let text = (hard.clone() + tail).into_bytes();
            let errors = [
                matcher.try_is_match(&text).err(),
                matcher.try_find(&text).err(),
                matcher.try_find_anchored(&text, 0).err(),
                matcher.try_matching_patterns(&text).err(),
                matcher.try_captures(&text).err(),
                matcher.try_first_rule(&text).err(),
            ];
            assert_eq!(errors.each_ref().map(Option::is_some), expected, "{tail:?}");
            for error in errors.iter().flatten() {
                assert_eq!(
                    (error.kind(), error.pattern()),
                    (crate::ErrorKind::GaveUp, Some(1))
                );
            }
            let mut overlapping = matcher.find_overlapping_iter(&text);
            overlapping.by_ref().for_each(drop);
            assert!(overlapping.check().is_err() && overlapping.check().is_ok());

            drop(overlapping);
            scratch.find(&text);
            assert!(scratch.check().is_err());
            assert_eq!(scratch.try_find(b"none").unwrap(), None);
            matcher.find(&text);
            assert!(matcher.find_iter(b"aa").check().is_ok());
            assert_eq!(matcher.try_matching_patterns(b"x").unwrap(), [0]);
        }
    }
}

#[test]
fn nothing_is_compiled_after_prepare() {
    let keywords = Vec::from_iter((10..70).map(|number| format!("{number}keywords")));
    let rules =
        Vec::from_iter((0..120).map(|number| format!(r"(id=|(?i:took) ){number}\d*( ms)?")));
    let rules = [rules, vec![r"\w=[89]".into(), r"id=1\d".into()]].concat();
    let sets = [
        Vec::from_iter(rules.iter().map(String::as_str)),
        vec![r"(\s*)(\w+)=(\d{1,3})+"],
        vec![r"\s+$"],
        vec![r"^(?:(a|aa)+b|(a+)c)"],
        vec![r"(?<=id=)(\d+)|(?=(a+))(a|aa)+b", r"(\w)\1", "a+c"],
        vec![r"\d+ ms", "id=", "(a|aa)+b|a+c"],
        Vec::from_iter(keywords.iter().map(String::as_str).chain([r"id=\d"])),
    ];
    let texts = [
        "  id=12345 took 7 ms ".into(),
        "42keywords id=1".into(),
        "цапля took 7 ms, \u{212A}ey=8".into(),
        "a".repeat(60) + "c",
    ];
    for (patterns, span_lines) in sets.iter().flat_map(|set| [(set, false), (set, true)]) {
        let matcher = MatcherBuilder::new()
            .span_lines(span_lines)
            .build(patterns)
            .unwrap();
        matcher.prepare();
        let (mut masker, mut spans) = (matcher.masker(b"#"), matcher.span_stream());
        let compilations = || {
            matcher
                .patterns()
                .compilations
                .load(std::sync::atomic::Ordering::Relaxed)
        };
        let prepared = compilations();
        let search = || {
            for text in texts
                .iter()
                .flat_map(|text| [text.clone(), text.repeat(40)])
            {
                let (text, is_match) = (text.as_bytes(), matcher.is_match(text.as_bytes()));
                assert_eq!(
                    matcher.captures_iter(text).count(),
                    matcher.find_iter(text).count()
                );
                assert_eq!(matcher.find_overlapping_iter(text).count() > 0, is_match);
                assert!(matcher.find_anchored(text, 0).is_none() || is_match);
                assert_eq!(masker.mask(text) != text, is_match);
                if let Ok(spans) = &mut spans {
                    spans.feed(text, |_, _| ());
                }
                matcher
                    .try_stream()
                    .into_iter()
                    .for_each(|mut stream| stream.feed(text, |_, _| ()));
                assert_eq!(matcher.first_rule(text).is_some(), is_match);
            }
        };
        std::thread::scope(|scope| _ = scope.spawn(search));
        assert_eq!(compilations(), prepared, "{}", patterns[0]);
    }
}

#[test]
fn a_thread_can_search_while_it_ends() {
    struct SearchOnDrop(Matcher, std::sync::mpsc::Sender<(bool, usize)>);
    impl Drop for SearchOnDrop {
        fn drop(&mut self) {
            _ = self
                .1
                .send((self.0.is_match(b"a"), self.0.find_iter(b"aa").count()));
        }
    }
    thread_local!(static LAST: std::cell::OnceCell<SearchOnDrop> = const { std::cell::OnceCell::new() });
    let (matcher, (sender, receiver)) = (Matcher::new("a").unwrap(), std::sync::mpsc::channel());
    std::thread::spawn(move || {
        LAST.with(|last| {
            last.get_or_init(|| SearchOnDrop(matcher, sender))
                .0
                .is_match(b"a")
        })
    });
    assert_eq!(receiver.recv(), Ok((true, 2)));
}

#[test]
fn a_cr_at_the_end_of_a_text_is_a_whole_line_break() {
    for (pattern, places) in [("(?mR)^", [0, 2]), ("(?mR)$", [1, 2])] {
        let regex = Regex::new(pattern).unwrap();
        assert!(
            regex
                .find_iter(b"a\r")
                .map(|found| found.start())
                .eq(places),
            "{pattern}"
        );
    }
}

#[test]
fn keywords_are_hashed_however_they_are_spelled() {
    let words = Vec::from_iter((10..70).map(|number| format!("{number}keywords")));
    let framed = |frame: &str| Vec::from_iter(words.iter().map(|word| frame.replace('#', word)));
    let joined = |frame: &str| vec![frame.replace('#', &words.join("|"))];
    for patterns in [
        framed("(?-m)#"),
        framed("(?i:#)"),
        framed(r"\b#\b"),
        joined("#"),
        joined(r"(?i)\b(#)\b"),
        joined("^(?:#)$"),
    ] {
        let matcher = MatcherBuilder::new().build(&patterns).unwrap();
        let branches = matcher.plan().branches.as_ref().unwrap();
        assert_eq!(
            branches.keywords.as_ref().unwrap().len(),
            60,
            "{}",
            patterns[0]
        );
        let loaded = Matcher::from_bytes(&matcher.to_bytes()).unwrap();
        assert_eq!(
            loaded.matching_patterns(b"-\n69keywords"),
            [patterns.len() - 1]
        );
    }
}

#[test]
fn each_pattern_keeps_its_own_options_when_it_is_saved() {
    let patterns = [
        Pattern::new("a").ignore_case(true).once(true),
        Pattern::new("b").whole_word(true),
        Pattern::new("^c").multi_line(true),
        Pattern::new("^c"),
        Pattern::new("b.c").dot_matches_new_line(true),
        Pattern::new(r"\w!").unicode(false),
    ];
    let built = MatcherBuilder::new()
        .span_lines(true)
        .multi_line(false)
        .build_each(patterns)
        .unwrap();
    for matcher in [Matcher::from_bytes(&built.to_bytes()).unwrap(), built] {
        let mut ends = Vec::new();
        matcher
            .stream()
            .feed("Aab b\ncé!".as_bytes(), |pattern, end| {
                ends.push((pattern, end))
            });
        assert_eq!(ends, [(0, 1), (1, 5), (2, 7), (4, 7)]);
    }
}

proptest! {
    #![proptest_config(config(150))]

    #[test]
    fn many_texts_get_the_answers_of_each(
        patterns in vec(regex(), 1..3), options in options(), multi_line: bool, texts in vec(text(0..5), 20),
    ) {
        let Ok(matcher) = compile(&patterns, &Options { multi_line, ..options }, &engines()[0].1) else {
            return Ok(());
        };
        // So much text has the matcher for lines compiled.
        let filler = vec![&[b'-'; 4000][..]; patterns.concat().len() / 4 + 1];
        matcher.try_is_match_each(&filler).unwrap();
        let texts = Vec::from_iter(texts.iter().map(Vec::as_slice));
        let expected = Vec::from_iter(texts.iter().map(|text| matcher.is_match(text)));
        prop_assert_eq!(matcher.try_is_match_each(&texts).unwrap(), expected);
    }
}
