//! Streams: when they report, what they keep, and their state as bytes. `checks::answers` has the rest.

use std::ops::{ControlFlow, Range};

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::generate::{config, keyword, options, regex, text};
use super::naive::Naive;
use super::{about, answers, compile, engines};
use crate::syntax::{Options, Syntax};
use crate::{ErrorKind, Matcher, MatcherBuilder, Pattern, SpanStream, Stream};

fn across_lines(patterns: &[&str]) -> Matcher {
    MatcherBuilder::new()
        .span_lines(true)
        .build(patterns)
        .unwrap()
}

/// The ends that each piece brings, and last those of `finish`.
fn ends_by_piece(matcher: &Matcher, pieces: &[&str]) -> Vec<Vec<u64>> {
    let (mut stream, mut ends) = (matcher.stream(), vec![Vec::new(); pieces.len() + 1]);
    for (piece, ends) in pieces.iter().zip(&mut ends) {
        stream.feed(piece.as_bytes(), |_, end| ends.push(end));
    }
    stream.finish(|_, end| ends[pieces.len()].push(end));
    ends
}

fn bounded_look_around() -> impl Strategy<Value = String> {
    let body = select(
        &[
            "ab",
            "a[^b]",
            r"\w{2}\b",
            "é|ab?c",
            "..(?!ab)",
            r"(?<!ab)\s.",
            "b$",
            "(?i)k.{0,5}a",
            r"a\n?b",
        ][..],
    );
    let around = (select(&["=", "!", "<=", "<!"][..]), body)
        .prop_map(|(kind, body)| format!("(?{kind}{body})"));
    vec(prop_oneof![around, regex(), keyword()], 1..4).prop_map(|items| items.concat())
}

proptest! {
    #![proptest_config(config(150))]

    #[test]
    fn every_cut_gives_the_matches_of_the_naive_matcher(
        patterns in vec(prop_oneof![regex(), keyword()], 1..5), options in options(), text in text(0..20),
    ) {
        let options = Options { longest: true, ..options };
        prop_assume!(compile(&patterns, &options, &engines()[0].1).is_ok());
        let expected = Naive::new(&patterns, &options).answers(&text);
        let every_byte = Vec::from_iter(0..text.len());
        for (engine, tuning) in engines() {
            let matcher = compile(&patterns, &options, &tuning).unwrap();
            for cuts in every_byte.chunks(1).step_by(3).chain([&every_byte[..]]) {
                about(|| format!("with {engine}"), || assert_eq!(answers(&matcher, &text, cuts), expected));
            }
        }
    }

    /// `answers` compares the stream with the overlapping matches, which backtracking finds.
    #[test]
    fn look_around_holds_in_a_stream_where_it_does_in_a_whole_text(
        patterns in vec(bounded_look_around(), 1..4), options in options(), text in text(0..40), step in prop_oneof![1..9_usize, 9..60_usize],
    ) {
        let cuts = Vec::from_iter((0..text.len()).step_by(step));
        for (engine, tuning) in engines().iter().filter(|(name, _)| name == "minimal" || name.contains("indexed")) {
            if let Ok(matcher) = compile(&patterns, &options, tuning) {
                prop_assert!(matcher.try_stream().is_ok());
                about(|| format!("with {engine}"), || answers(&matcher, &text, &cuts));
            }
        }
    }

    /// Whatever passes the checksum is refused, or goes on without a panic.
    #[test]
    fn a_forged_state_does_no_harm(
        patterns in vec(prop_oneof![regex(), keyword()], 1..5), text in text(0..30), seed: u64,
    ) {
        let mut random = fastrand::Rng::with_seed(seed);
        for (_, tuning) in engines() {
            let matcher = compile(&patterns, &Options::default(), &tuning).unwrap();
            let mut stream = matcher.stream();
            stream.feed(&text, |_, _| {});
            let mut body = stream.to_bytes();
            body.truncate(body.len() - 4);
            let place = random.usize(8..body.len());
            body[place] = if random.bool() { random.u8(..) } else { body[place] ^ 1 << random.u8(..3) };
            body.extend(crc32fast::hash(&body).to_le_bytes());
            if let Ok(mut forged) = <Stream>::from_bytes(&matcher, &body) {
                forged.feed(&text, |pattern, _| assert!(pattern < patterns.len()));
                forged.finish(|pattern, _| assert!(pattern < patterns.len()));
            }
        }
    }
}

#[test]
fn a_long_repeat_goes_on_from_every_copy() {
    let mut random = fastrand::Rng::with_seed(5);
    let letter = |_| {
        if random.usize(..900) == 0 {
            b'-'
        } else {
            b"ab"[random.usize(..2)]
        }
    };
    let text = Vec::from_iter((0..6_000).map(letter));
    let is_match = |it: &[u8]| it[0] == b'a' && it[it.len() - 1] == b'b' && !it.contains(&b'-');
    for count in [2, 254, 255, 256, 600] {
        let windows = text.windows(count + 2).zip(0..).filter(|it| is_match(it.0));
        let expected = Vec::from_iter(windows.map(|(it, start)| start..start + it.len() as u64));
        let matcher = across_lines(&[&format!("a[ab]{{{count}}}b")]);
        for size in [1, 254, 700, text.len()] {
            let (mut ends, mut spans) = (matcher.stream(), matcher.span_stream().unwrap());
            let (mut found_ends, mut found_spans) = (Vec::new(), Vec::new());
            for piece in text.chunks(size) {
                ends.feed(piece, |_, end| found_ends.push(end));
                spans.feed(piece, |_, span| found_spans.push(span));
            }
            assert!(
                found_ends.into_iter().eq(expected.iter().map(|it| it.end)),
                "{count}, {size}"
            );
            assert!(found_spans == expected, "{count}, {size}");
        }
    }
}

#[test]
fn look_ahead_is_reported_once_it_is_decided() {
    let ends = |pattern, pieces| ends_by_piece(&across_lines(&[pattern]), pieces);
    let none = Vec::new;
    assert_eq!(
        ends("a(?=bc)", &["a", "b", "c", "d"]),
        [none(), none(), vec![1], none(), none()]
    );
    assert_eq!(
        ends("a(?!bcd)", &["ab", "x", "ab"]),
        [none(), vec![1], none(), vec![4]]
    );
    assert_eq!(
        ends("(?<=ab)c", &["a", "b", "c"]),
        [none(), none(), vec![3], none()]
    );
    // A later match waits for an earlier one, and no longer.
    let both = across_lines(&["a(?=bcd)", "b"]);
    assert_eq!(
        ends_by_piece(&both, &["ab", "c", "x"]),
        [none(), none(), vec![2], none()]
    );
}

#[test]
fn what_a_stream_cannot_decide_is_refused_by_name() {
    for (pattern, cause) in [
        ("a(?=b.*c)", "look-around of unbounded length"),
        ("a(?=(?>b|bc)d)", "an atomic group"),
        (r"(a)\1", "a back-reference"),
    ] {
        let matcher = across_lines(&["x(?=yz)", pattern]);
        for error in [
            matcher.try_stream().unwrap_err(),
            matcher.span_stream().unwrap_err(),
        ] {
            assert_eq!(
                (error.kind(), error.pattern()),
                (ErrorKind::Unsupported, Some(1))
            );
            assert!(error.to_string().contains(cause), "{error}");
        }
    }
}

#[test]
fn nothing_is_pending_but_what_could_still_match() {
    let pending = |matcher: &Matcher, text: &str| {
        let mut stream = matcher.span_stream().unwrap();
        text.bytes()
            .for_each(|byte| stream.feed(&[byte], |_, _| {}));
        stream.pending_from()
    };
    let words = Vec::from_iter((0..100).map(|number| format!("secret-{number}!")));
    let rules = Vec::from_iter(words.iter().map(|word| format!(r"\w+ {word}")));
    let keywords = MatcherBuilder::new()
        .syntax(Syntax::Keywords)
        .build(&words)
        .unwrap();
    assert_eq!(
        [pending(&keywords, "a sec"), pending(&keywords, "a second")],
        [2, 8]
    );
    let rules = MatcherBuilder::new().build(&rules).unwrap();
    assert_eq!(
        [pending(&rules, "-- my sec"), pending(&rules, "-- my sec.")],
        [3, 10]
    );
    let block = across_lines(&["(?s)BEGIN.*?END"]);
    assert_eq!(
        [
            pending(&block, "x BEG"),
            pending(&block, "x BEGIN\ny\n"),
            pending(&block, "x BEGx")
        ],
        [2, 2, 6]
    );
}

#[test]
fn a_state_is_refused_if_it_is_damaged_or_not_of_this_matcher() {
    let matcher = across_lines(&["heron", r"\d+x"]);
    let mut stream = matcher.stream();
    stream.feed(b"a her", |_, _| {});
    let bytes = stream.to_bytes();
    let refusal = |matcher, bytes: &[u8]| {
        let error = <Stream>::from_bytes(matcher, bytes).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::InvalidData);
        error.to_string()
    };
    for place in 0..bytes.len() {
        let mut damaged = bytes.clone();
        damaged[place] ^= 0x10;
        assert!(refusal(&matcher, &damaged).contains("damaged"));
        assert!(refusal(&matcher, &bytes[..place]).contains("damaged"));
    }
    let other = across_lines(&["egret", r"\d+x"]);
    assert!(refusal(&other, &bytes).contains("another matcher"));
    assert!(SpanStream::from_bytes(&matcher, &bytes).is_err());
    let (loaded, mut ends) = (
        Matcher::from_bytes(&matcher.to_bytes()).unwrap(),
        Vec::new(),
    );
    <Stream>::from_bytes(&loaded, &bytes)
        .unwrap()
        .feed(b"on", |_, end| ends.push(end));
    assert_eq!(ends, [7]);
}

#[test]
fn streams_go_on_with_any_scratch_and_stop_when_told() {
    let patterns = [Pattern::new("a[ab]{3}c"), Pattern::new("b").once(true)];
    let matcher = MatcherBuilder::new().build_each(patterns).unwrap();
    let (mut scratches, mut stream) = (
        [matcher.scratch(), matcher.scratch()],
        matcher.span_stream().unwrap(),
    );
    let mut found = Vec::new();
    let mut note = |pattern, span: Range<u64>| {
        found.push((pattern, span));
        if found.len() < 3 {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    };
    let flows = b"aababcabbbca".iter().zip([0, 1].iter().cycle());
    let flows = Vec::from_iter(
        flows.map(|(&byte, &turn)| stream.feed_with(&mut scratches[turn], &[byte], &mut note)),
    );
    assert_eq!(flows.iter().position(ControlFlow::is_break), Some(10));
    assert!(stream.finish_with(&mut scratches[0], &mut note).is_break());
    assert_eq!(
        (found, stream.offset()),
        (vec![(1, 2..3), (0, 1..6), (0, 6..11)], 0)
    );
}

#[test]
#[should_panic(expected = "another matcher")]
fn a_scratch_of_another_matcher_is_refused() {
    let mut scratch = across_lines(&["a"]).scratch();
    _ = across_lines(&["a"])
        .stream()
        .feed_with(&mut scratch, b"a", |_, _| ControlFlow::Continue(()));
}

#[test]
fn a_literal_far_into_a_line_finds_the_start_of_its_match() {
    let rules = Vec::from_iter(
        (0..120).map(|number| format!(r"{}\w.* word{number}!", ["^", "", "<"][number % 3])),
    );
    let matcher = MatcherBuilder::new()
        .span_lines(true)
        .build(&rules)
        .unwrap();
    for gap in [0, 100, 240, 260, 3_000, 40_000] {
        let text = format!("-\nx<y{} word0! word1! word2!\n- word3!", "-".repeat(gap));
        for piece in [1, 61, 1_400, text.len()]
            .into_iter()
            .filter(|piece| gap / piece < 4_000)
        {
            let (mut stream, mut found) = (matcher.span_stream().unwrap(), Vec::new());
            let (mut plain, mut ends) = (matcher.stream(), Vec::new());
            for piece in text.as_bytes().chunks(piece) {
                stream.feed(piece, |pattern, span| {
                    found.push((pattern, span.start, span.end - gap as u64))
                });
                plain.feed(piece, |pattern, end| ends.push((pattern, end - gap as u64)));
            }
            assert_eq!(
                found,
                [(0, 2, 12), (1, 2, 19), (2, 3, 26)],
                "{gap}, {piece}"
            );
            assert_eq!(ends, [(0, 12), (1, 19), (2, 26)], "{gap}, {piece}");
        }
    }
}
