//! Ways to reach every engine and ask it everything, for the property tests and the fuzz targets.
//!
//! [`engines`] lists thresholds under which small patterns and texts take each path. [`answers`] asks a matcher every
//! question in every way, checks that the ways agree, and returns the answers to compare with an oracle's.

mod dfa;
mod literals;
mod plan;
mod rules;

use std::collections::BTreeSet;
use std::ops::{ControlFlow, Range};

use crate::automata::lazy::Budget;
use crate::engine::Ends;
use crate::engine::haystack::line_ending_at;
use crate::engine::patterns::{PatternList, PatternSet};
use crate::engine::tuning::Tuning;
use crate::engine::tuning::backtracking::BacktrackTuning;
use crate::engine::tuning::dfa::DfaTuning;
use crate::engine::tuning::spans::SpanTuning;
use crate::kernel::cpu::Simd;
use crate::matcher::{Error, Matcher, SpanStream, Stream};
use crate::syntax::{Options, Overrides};

/// Start, end and pattern.
pub type Triple = (usize, usize, usize);

/// Thresholds that force each engine and prefilter, with a name for each.
pub fn engines() -> Vec<(String, Tuning)> {
    let plain = Tuning {
        budget: Budget {
            bytes: 1 << 20,
            work: 40_000,
        },
        prefilter_after: usize::MAX,
        cache_budget: Some(u64::MAX),
        short_text: 0,
        ..Tuning::for_input(Some(1 << 30))
    };
    let lazy = Tuning {
        budget: Budget { bytes: 0, work: 0 },
        spans: SpanTuning {
            wasted_steps: 0,
            ..plain.spans
        },
        backtracking: BacktrackTuning::forced(true),
        ..plain.clone()
    };
    let bits = Tuning {
        cache_bytes: 0,
        ..lazy.clone()
    };
    let filtered = |tuning: &Tuning, simd| Tuning {
        prefilter_after: 0,
        keep_prefilters: true,
        simd,
        ..tuning.clone()
    };
    let streams = Tuning {
        indexed_rules: 0,
        fewest_indexed: usize::MAX,
        steps_worth_a_dfa: usize::MAX,
        hashed_keywords: usize::MAX,
        ..plain.clone()
    };
    let indexed = Tuning {
        fewest_indexed: 0,
        ..streams.clone()
    };
    let cramped = Tuning {
        history_bytes: 12,
        segment_symbols: 5,
        spans: SpanTuning {
            first_block: 1,
            ..plain.spans
        },
        short_line: 2,
        ..indexed.clone()
    };
    // No loop may repeat in bit streams, so each rule that has one is left to its own DFA.
    let own_dfas = |tuning: &Tuning| Tuning {
        indexed_rules: 0,
        steps_worth_a_dfa: usize::MAX,
        most_passes: 0,
        history_bytes: 0,
        review_interval: 0,
        ..tuning.clone()
    };
    let regrouping = |cache_budget| Tuning {
        cache_budget: Some(cache_budget),
        steps_worth_a_dfa: 0,
        fewest_indexed: 2,
        history_bytes: 6,
        ..lazy.clone()
    };
    let mut engines = vec![
        ("minimal".into(), plain.clone()),
        ("lazy".into(), lazy.clone()),
        (
            "small cache".into(),
            Tuning {
                cache_bytes: 2_000,
                ..lazy.clone()
            },
        ),
        ("bit-parallel".into(), own_dfas(&bits)),
        (
            "subsets".into(),
            Tuning {
                dfa: DfaTuning {
                    bit_parallel: false,
                    ..plain.dfa
                },
                ..own_dfas(&bits)
            },
        ),
        (
            "filtered simulation".into(),
            filtered(&own_dfas(&bits), plain.simd),
        ),
        ("indexed".into(), indexed),
        ("indexed in small pieces".into(), cramped),
        ("regrouping at once".into(), regrouping(0)),
        ("regrouping soon".into(), regrouping(8_000)),
        ("regrouping late".into(), regrouping(25_000)),
        ("filtered lazy".into(), filtered(&lazy, plain.simd)),
        (
            "divided".into(),
            Tuning {
                hashed_keywords: 1,
                indexed_rules: 1,
                steps_worth_a_dfa: 0,
                group_size: 1,
                short_for_sets: 12,
                ..plain.clone()
            },
        ),
    ];
    engines.extend(
        Simd::available().map(|simd| (format!("filtered, {simd:?}"), filtered(&plain, simd))),
    );
    let short = |tuning: &Tuning| Tuning {
        short_text: 512,
        ..tuning.clone()
    };
    engines.push(("short text".into(), short(&plain)));
    engines.push((
        "short text, small cache".into(),
        Tuning {
            cache_bytes: 1_000,
            ..short(&plain)
        },
    ));
    engines.extend(Simd::available().map(|simd| {
        (
            format!("short text, {simd:?}"),
            short(&filtered(&plain, simd)),
        )
    }));
    engines.extend(Simd::available().map(|simd| {
        let tuning = Tuning {
            simd,
            ..streams.clone()
        };
        (format!("bit streams, {simd:?}"), tuning)
    }));
    engines.extend(dfa::forced(&plain));
    engines.extend(literals::forced(&plain));
    engines.extend(plan::forced(&plain));
    engines.extend(rules::forced(&plain));
    engines
}

pub fn compile(
    patterns: &[impl AsRef<[u8]>],
    options: &Options,
    tuning: &Tuning,
) -> Result<Matcher, Error> {
    let mut list = PatternList::default();
    patterns
        .iter()
        .for_each(|pattern| list.push(None, pattern.as_ref(), Overrides::NONE));
    let matcher = Matcher::compile(PatternSet::new(list, options.clone(), tuning.clone()))?;
    // A prepared rule set runs other programs on ASCII text, so some of them are.
    if !matcher.plan().rule_sets.is_empty() && matcher.patterns().texts.bytes().len() % 4 == 1 {
        matcher.prepare();
    }
    Ok(matcher)
}

/// All that can be asked about a text.
#[derive(Debug, Default, PartialEq)]
pub struct Answers {
    pub matches: Vec<Triple>,
    pub overlapping: Vec<Triple>,
    /// The end of each matching line, and the patterns that match it.
    pub lines: Vec<(usize, Vec<usize>)>,
}

/// Both kinds of stream find the overlapping matches, also from their states as bytes, and keep within their
/// bounds.
fn check_streams(matcher: &Matcher, text: &[u8], cuts: &[usize], overlapping: &[Triple]) {
    let (Ok(mut plain), Ok(mut with_starts)) = (matcher.try_stream(), matcher.span_stream()) else {
        return;
    };
    let (mut ends, mut spans, mut fed, mut pending) = (Vec::new(), Vec::new(), 0, 0);
    let mut note = |pattern, span: Range<u64>, pending| {
        assert!(span.start >= pending, "{span:?} starts before {pending}");
        spans.push((span.start as usize, span.end as usize, pattern));
    };
    for cut in cuts
        .iter()
        .map(|&cut| cut.min(text.len()))
        .chain([text.len()])
    {
        plain.feed(&text[fed..cut], |pattern, end| {
            ends.push((end as usize, pattern))
        });
        with_starts.feed(&text[fed..cut], |pattern, span| {
            note(pattern, span, pending)
        });
        (fed, pending) = (cut, pending.max(with_starts.pending_from()));
        if cut % 4 == 0 {
            let bytes = [plain.to_bytes(), with_starts.to_bytes()];
            assert!(
                bytes[0].len() <= plain.max_bytes() && bytes[1].len() <= with_starts.max_bytes()
            );
            plain = Stream::from_bytes(matcher, &bytes[0]).unwrap();
            with_starts = SpanStream::from_bytes(matcher, &bytes[1]).unwrap();
        }
    }
    plain.finish(|pattern, end| ends.push((end as usize, pattern)));
    with_starts.finish(|pattern, span| note(pattern, span, pending));
    let end_of = |&(_, end, pattern): &Triple| (end, pattern);
    assert_eq!(
        ends,
        Vec::from_iter(overlapping.iter().map(end_of)),
        "streamed with cuts at {cuts:?}"
    );
    // A stream knows nothing of `\K`.
    match matcher
        .patterns()
        .texts
        .bytes()
        .windows(2)
        .any(|pair| pair == br"\K")
    {
        true => assert!(
            spans.iter().map(end_of).eq(ends),
            "with starts, and cuts at {cuts:?}"
        ),
        false => assert_eq!(spans, overlapping, "with starts, and cuts at {cuts:?}"),
    }
}

fn check_short_ends(matcher: &Matcher, text: &[u8], overlapping: &[Triple]) {
    let (mut searcher, mut hits) = (matcher.searcher(), Vec::new());
    for ends in [Ends::All, Ends::First] {
        if matcher.spans_lines() && searcher.find_short_ends(text, ends, &mut hits) {
            let mut found =
                Vec::from_iter(hits.iter().map(|it| (it.end as usize, it.pattern as usize)));
            let mut expected =
                Vec::from_iter(overlapping.iter().map(|&(_, end, pattern)| (end, pattern)));
            for list in [&mut found, &mut expected] {
                let mut seen = BTreeSet::new();
                list.retain(|it| seen.insert(it.1) || ends == Ends::All);
            }
            assert_eq!(found, expected, "the ends in a short text");
        }
    }
}

/// Also checks that the other ways of asking agree.
pub fn answers(matcher: &Matcher, text: &[u8], cuts: &[usize]) -> Answers {
    let span = |found: crate::matcher::Match| (found.start, found.end, found.pattern);
    let matches: Vec<Triple> = matcher.find_iter(text).map(span).collect();
    let overlapping: Vec<Triple> = matcher.find_overlapping_iter(text).map(span).collect();
    assert_eq!(matcher.is_match(text), !matches.is_empty());

    check_streams(matcher, text, cuts, &overlapping);
    check_short_ends(matcher, text, &overlapping);
    let matching = BTreeSet::from_iter(overlapping.iter().map(|&(.., pattern)| pattern));
    if matcher.plan().backtracked.is_none() {
        assert!(matcher.matching_patterns(text).iter().eq(&matching));
        let first = matcher.searcher().first_matching_pattern(text);
        assert_eq!(first.as_ref(), matching.first());
    }
    let (mut searcher, mut visited, mut line_ends) = (matcher.searcher(), Vec::new(), Vec::new());
    searcher.for_each_match(text, |found| {
        visited.push(span(found));
        ControlFlow::Continue(())
    });
    assert_eq!(visited, matches);
    if !matcher.spans_lines() {
        searcher.select_lines(text, &mut line_ends);
    }
    let lines = line_ends.into_iter().map(|end| {
        let line = line_ending_at(text, end, matcher.terminator());
        (end, searcher.matching_patterns(&text[line]).to_vec())
    });
    let lines = Vec::from_iter(lines);
    if !matcher.spans_lines() {
        let mut at_once = Vec::new();
        searcher
            .for_each_matching_line(text, |end, patterns| at_once.push((end, patterns.to_vec())));
        assert_eq!(at_once, lines);
    }
    Answers {
        matches,
        overlapping,
        lines,
    }
}
