//! What searches allocate once they are warm, and that dropping frees it all. The counts are for each thread.

use std::hint::black_box;

use allocation_counter::measure;
use fyke::{Matcher, MatcherBuilder};

const TEXTS: [&str; 7] = [
    "",
    "nothing to see",
    "to heron@weir.org and eel@pool.net",
    "    let size = 12; // took 340 ms",
    "the the цапля 7 ms\nsecond line, id=42\r\n",
    "aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa!",
    "id=1 id=22 id=333",
];

/// Matchers for lines and for whole texts, of patterns that take tables, groups, backtracking, rules and
/// hashed keywords.
fn matchers() -> impl Iterator<Item = Matcher> {
    let sets: [&[&str]; 11] = [
        &["heron"],
        &[r"(?<user>\w+)@(\w+)\.(org|net)"],
        &[r"^(\s*)(.*?)(//.*)?$"],
        &[r"\d+ ms$"],
        &[r"(a|aa)+b|(a+)!"],
        &[r"(?<=id=)\d+"],
        &[r"(?:(?=(a|aa)+!)a)+(?<!aa)!"],
        &["a", "a(?=(a*)!).*"],
        &[r"\b(\w+) \1\b"],
        &[r"id=(\d+)", r"(\d+) (ms)", "heron"],
        &[r"(?<=id=)(\d+)", r"(\w+)(?=@weir)"],
    ];
    let rules = (0..120).map(|number| format!(r"(id=|took ){number}\d*( [a-z]+)?"));
    let rules = rules.chain([r"\w+".into(), r"(\w{3})@\w+\.[a-z]{2,3}\b".into()]);
    let keywords = (0..400).map(|number| format!("id={number} id={}", 22 * number));
    let small = sets.map(|set| Vec::from_iter(set.iter().map(|&pattern| pattern.to_owned())));
    small
        .into_iter()
        .chain([rules.collect(), keywords.collect()])
        .flat_map(|set| {
            [false, true].map(|span_lines| {
                MatcherBuilder::new()
                    .span_lines(span_lines)
                    .build(&set)
                    .unwrap()
            })
        })
}

/// The allocations of one round of `search` over the texts, after enough rounds to choose prefilters.
fn allocations_once_warm<T>(mut search: impl FnMut(&'static [u8]) -> T) -> u64 {
    let mut round = || {
        TEXTS
            .iter()
            .for_each(|text| drop(black_box(search(text.as_bytes()))))
    };
    (0..600).for_each(|_| round());
    measure(round).count_total
}

#[test]
fn a_scratch_allocates_nothing() {
    for matcher in matchers() {
        let mut scratch = matcher.scratch();
        macro_rules! check {
            (|$text:ident| $($call:expr),+) => {$(
                let count = allocations_once_warm(|$text| $call);
                assert_eq!(count, 0, "{} for {}", stringify!($call), matcher.pattern(0).escape_ascii());
            )+};
        }
        let mut held = None;
        check!(
            |text| scratch.is_match(text),
            scratch.find(text),
            scratch.find_at(text, text.len() / 2),
            scratch.find_anchored(text, 0),
            scratch.find_iter(text).count(),
            scratch.find_overlapping_iter(text).count(),
            scratch.matching_patterns(text).len(),
            scratch.captures(text),
            scratch.captures_iter(text).count(),
            scratch.first_rule(text),
            scratch.try_is_match(text),
            scratch.try_matching_patterns(text).map(<[_]>::len),
            scratch.try_first_rule(text),
            std::mem::replace(&mut held, scratch.captures(text))
        );
    }
}

/// The allocations of all kinds of search through a scratch, after a few rounds of them.
fn allocations_on(builder: &MatcherBuilder, patterns: &[String], text: &str) -> u64 {
    let (mut scratch, text) = (builder.build(patterns).unwrap().scratch(), text.as_bytes());
    let mut round = || {
        assert!(scratch.is_match(text));
        assert!(scratch.find_iter(text).count() > 0);
        assert!(scratch.find_overlapping_iter(text).count() > 0);
        assert!(!scratch.matching_patterns(text).is_empty());
    };
    // Prefilters are chosen by the first 256 short texts, or by the first 48 KB.
    (0..if text.len() < 1_000 { 300 } else { 12 }).for_each(|_| round());
    measure(round).count_total
}

#[test]
fn attempts_that_read_far_past_their_matches_allocate_nothing() {
    let patterns = [r"(?:ab)*c|a".to_owned(), r"(?:ab)+".to_owned()];
    assert_eq!(
        allocations_on(&MatcherBuilder::new(), &patterns, &"ab".repeat(25_000)),
        0
    );
}

#[test]
fn the_longest_match_of_many_rules_allocates_nothing() {
    let rules = Vec::from_iter((0..120).map(|number| format!(r"id={number}\d*")));
    assert_eq!(
        allocations_on(
            MatcherBuilder::new().longest(true),
            &rules,
            "id=1 id=112 id=333"
        ),
        0
    );
}

#[test]
fn merging_the_lines_of_several_engines_allocates_nothing() {
    let keywords = (0..400).map(|number| format!("keyword{number}"));
    let patterns = Vec::from_iter(keywords.chain([r"\d ms".to_owned()]));
    assert_eq!(
        allocations_on(
            &MatcherBuilder::new(),
            &patterns,
            &"keyword1\n7 ms\n".repeat(600)
        ),
        0
    );
}

#[test]
fn a_match_in_half_a_line_break_allocates_nothing() {
    let patterns = [r"a\s".to_owned(), "b".to_owned()];
    assert_eq!(
        allocations_on(MatcherBuilder::new().crlf(true), &patterns, "a\r"),
        0
    );
}

#[test]
fn a_matcher_allocates_only_its_results() {
    for matcher in matchers() {
        let count = allocations_once_warm(|text| {
            let nested = matcher
                .find_iter(text)
                .map(|_| matcher.captures_iter(text).count());
            let all = nested.sum::<usize>() + matcher.find_overlapping_iter(text).count();
            (
                matcher.is_match(text),
                matcher.find(text),
                matcher.first_rule(text),
                all,
            )
        });
        assert_eq!(count, 0, "{}", matcher.pattern(0).escape_ascii());
        let matching = TEXTS
            .iter()
            .filter(|text| matcher.is_match(text.as_bytes()))
            .count();
        assert_eq!(
            allocations_once_warm(|text| matcher.matching_patterns(text)),
            matching as u64
        );
    }
}

#[test]
fn a_stream_allocates_nothing() {
    for matcher in matchers() {
        let (Ok(mut ends), Ok(mut spans)) = (matcher.try_stream(), matcher.span_stream()) else {
            continue;
        };
        let count = allocations_once_warm(|text| {
            ends.feed(text, |_, _| ());
            spans.feed(text, |_, _| ());
            spans.pending_from()
        });
        assert_eq!(count, 0, "{}", matcher.pattern(0).escape_ascii());
    }
}

#[test]
fn any_number_of_threads_keep_their_scratch() {
    const THREADS: usize = 40;
    let matcher = Matcher::new(r"(\w+)@(\w+)").unwrap();
    let (text, barrier) = (TEXTS[2].as_bytes(), std::sync::Barrier::new(THREADS));
    let search = || assert_eq!(matcher.captures_iter(text).count(), 2);
    (0..600).for_each(|_| search());
    let counts = std::thread::scope(|scope| {
        let count = || {
            (0..600).for_each(|_| search());
            // Each thread holds an iterator while all the others do.
            let hold = || (matcher.find_iter(text), barrier.wait()).0.count();
            hold();
            measure(|| (0..10).for_each(|_| _ = (hold(), search()))).count_total
        };
        [(); THREADS]
            .map(|()| scope.spawn(count))
            .map(|thread| thread.join().unwrap())
    });
    assert_eq!(counts, [0; THREADS]);
}

#[test]
fn backtracking_through_a_long_line_takes_little_memory() {
    let (matcher, line) = (Matcher::new("^((?!zq).)*$").unwrap(), vec![b'z'; 1 << 20]);
    let peak = measure(|| assert!(matcher.try_is_match(&line).unwrap())).bytes_max;
    assert!(peak < 6 << 20, "{peak}");
}

#[test]
fn give_ups_do_not_pile_up() {
    let matcher = MatcherBuilder::new()
        .backtrack_limit(10)
        .build([r"^(a+)+\1(?!a|!$)"])
        .unwrap();
    let (mut scratch, text) = (matcher.scratch(), TEXTS[5].as_bytes());
    let mut round = || (0..1_000).for_each(|_| assert!(!scratch.is_match(text)));
    round();
    assert_eq!(measure(round).count_total, 0);
    assert!(scratch.check().is_err());
}

#[test]
fn the_last_user_of_a_matcher_frees_all_of_it() {
    let use_and_drop = || {
        for (matcher, first) in
            matchers().flat_map(|it| (0..5).map(move |first| (it.to_bytes(), first)))
        {
            let (matcher, text) = (Matcher::from_bytes(&matcher).unwrap(), TEXTS[2].as_bytes());
            let count = matcher.find_iter(text).count();
            let (matches, captures) = (matcher.find_iter(text), matcher.captures_iter(text));
            let (mut scratch, stream) = (matcher.scratch(), matcher.try_stream());
            let mut users: [Box<dyn FnOnce()>; 5] = [
                Box::new(move || assert_eq!(matcher.is_match(text), count > 0)),
                Box::new(move || assert_eq!(matches.count(), count)),
                Box::new(move || assert_eq!(captures.count(), count)),
                Box::new(move || assert_eq!(scratch.find_iter(text).count(), count)),
                Box::new(move || {
                    stream
                        .into_iter()
                        .for_each(|mut it| it.feed(text, |_, _| ()))
                }),
            ];
            users.rotate_left(first);
            users.into_iter().for_each(|user| user());
        }
    };
    // Unicode's classes are built once for the process.
    use_and_drop();
    assert_eq!(measure(use_and_drop).bytes_current, 0);
}

#[test]
fn a_masker_needs_no_more_memory_for_a_longer_text() {
    let rules = [
        r"(?s)BEGIN.*?END",
        r"(?<=a\w*)c",
        r"(\w)\1!",
        r"\w+@",
        "aba",
    ];
    let matcher = MatcherBuilder::new().span_lines(true).build(rules).unwrap();
    for piece in ["BEGIN aba c ", "abababababac", "BEGIN x END "] {
        let peak = |pieces: usize| {
            let (mut masker, mut out) = (matcher.masker(b"$0").limit(1_000), Vec::new());
            let feed = |_| {
                masker.feed(piece.as_bytes(), &mut out);
                out.clear();
            };
            measure(|| (0..pieces).for_each(feed)).bytes_max
        };
        let (short, long) = (peak(4_000), peak(40_000));
        assert!(long <= short + 10_000, "{piece}: {short}, then {long}");
    }
}
