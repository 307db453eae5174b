//! `Masker`, against each rule compiled alone and searched in the whole text.

use std::cmp::Reverse;
use std::ops::Range;

use fastrand::Rng;
use fyke::{
    Captures, ErrorKind, Masker, Matcher, MatcherBuilder, NoExpand, Pattern, Replacer, Syntax,
};

/// Shows all that a replacer is told.
fn describe(found: &Captures) -> String {
    let groups = found
        .iter()
        .map(|it| it.map(|it| (it.range(), it.as_bytes())));
    let groups = Vec::from_iter(groups);
    label(found.pattern(), &groups)
}

type Group<'t> = Option<(Range<usize>, &'t [u8])>;

fn label(pattern: usize, groups: &[Group]) -> String {
    let show = |group: &Group| match group {
        Some((range, bytes)) => format!("{range:?}={}", bytes.escape_ascii()),
        None => "-".into(),
    };
    format!(
        "<{pattern} {}>",
        Vec::from_iter(groups.iter().map(show)).join(" ")
    )
}

/// The text as `describe` masks it, or as `*` does if `is_fixed`.
fn reference(alone: &[Matcher], text: &[u8], is_fixed: bool) -> Vec<u8> {
    let mut all = Vec::new();
    for (pattern, matcher) in alone.iter().enumerate() {
        let matches = matcher.captures_iter(text);
        all.extend(matches.map(|it| (it.get_match().range(), pattern, it)));
    }
    all.retain(|(span, ..)| !span.is_empty());
    all.sort_by_key(|(span, pattern, _)| (span.start, Reverse(span.end), *pattern));
    let (mut out, mut written) = (Vec::new(), 0);
    for (index, (span, pattern, found)) in all.iter().enumerate() {
        if span.start >= written {
            let is_overlapped = |group: Range<usize>| {
                let mut others = all[index + 1..].iter().map(|it| &it.0);
                others.any(|it| it.start.max(group.start) < it.end.min(group.end).min(span.end))
            };
            let groups = Vec::from_iter(found.iter().enumerate().map(|(number, group)| {
                let group = group.filter(|it| number == 0 || !is_overlapped(it.range()));
                group.map(|it| (it.range(), it.as_bytes()))
            }));
            out.extend(&text[written..span.start]);
            out.extend(
                if is_fixed {
                    "*".into()
                } else {
                    label(*pattern, &groups)
                }
                .bytes(),
            );
        }
        written = written.max(span.end);
    }
    out.extend(&text[written..]);
    out
}

fn in_pieces<'t>(
    masker: &mut Masker<impl Replacer>,
    pieces: impl IntoIterator<Item = &'t [u8]>,
) -> Vec<u8> {
    let mut out = Vec::new();
    pieces
        .into_iter()
        .for_each(|piece| masker.feed(piece, &mut out));
    masker.finish(&mut out);
    out
}

#[track_caller]
fn assert_same(found: &[u8], expected: &[u8], case: &str) {
    let [found, expected] = [found, expected].map(|it| it.escape_ascii().to_string());
    assert_eq!(found, expected, "{case}");
}

fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

fn random_pattern(rng: &mut Rng, depth: usize) -> String {
    const ATOMS: &[&str] = &[
        "a",
        "a",
        "b",
        "b",
        "ab",
        "é",
        "k",
        " ",
        ".",
        "[ab]",
        "[^a]",
        r"\w",
        r"\s",
        r"\n",
        r"\r",
        "(?s:.)",
        r"(?-u:\xC3)",
        "a+",
        ".*",
        ".*?",
        r"\w+",
    ];
    const MARKS: &[&str] = &[
        "^",
        "$",
        r"\b",
        r"\B",
        r"\A",
        r"\z",
        r"\Z",
        r"\K",
        r"\G",
        r"\1",
        r"(?i:\1)",
        "(?1)",
        "(?(1)a|b)",
        "(*SKIP)",
    ];
    const REPEATS: &[&str] = &["*", "+", "?", "*?", "+?", "??", "{2}", "{1,3}", "*+", "++"];
    const OPENINGS: &[&str] = &["(", "(", "(", "(?>", "(?=", "(?!", "(?<=", "(?<!"];
    let kind = rng.usize(if depth == 0 { 0..4 } else { 2..13 });
    let mut inner = || random_pattern(rng, depth - 1);
    match kind {
        0..3 => pick(rng, ATOMS).into(),
        3 => pick(rng, MARKS).into(),
        4..8 => inner() + &inner(),
        8 => format!("(?:{}|{})", inner(), inner()),
        9 | 10 => format!("(?:{}){}", inner(), pick(rng, REPEATS)),
        _ => format!("{1}{0})", inner(), pick(rng, OPENINGS)),
    }
}

/// Up to eight rules have a matcher each, and more share one.
const COUNTS: [usize; 10] = [1, 1, 1, 2, 2, 2, 3, 3, 3, 9];

/// Options, and a few rules that compile under them: together, and each alone.
fn random_rules(rng: &mut Rng) -> (Matcher, Vec<Matcher>, String) {
    let mut builder = MatcherBuilder::new();
    builder
        .syntax(pick(rng, &[Syntax::Regex, Syntax::Pcre]))
        .span_lines(rng.bool())
        .crlf(rng.u8(..4) > 0)
        .unicode(rng.u8(..6) > 0)
        .ignore_case(rng.u8(..5) == 0)
        .whole_word(rng.u8(..10) == 0)
        .whole_line(rng.u8(..20) == 0)
        .null_data(rng.u8(..20) == 0)
        .longest(rng.u8(..6) == 0)
        .backtrack_limit(20_000);
    let (mut rules, mut alone, count) = (Vec::new(), Vec::new(), pick(rng, &COUNTS));
    while rules.len() < count {
        let depth = rng.usize(1..5);
        let rule = random_pattern(rng, depth);
        if let Ok(matcher) = builder.build([&rule]) {
            rules.push(rule);
            alone.push(matcher);
        }
    }
    let case = format!("{rules:?} {builder:?}");
    (builder.build(&rules).unwrap(), alone, case)
}

/// So many runs, each of up to `longest` copies of a symbol or two.
fn random_text(rng: &mut Rng, runs: usize, longest: usize) -> Vec<u8> {
    const SYMBOLS: &[&[u8]] = &[
        b"a",
        b"a",
        b"a",
        b"b",
        b"b",
        b"ab",
        b"A",
        b"k",
        b" ",
        b"\n",
        b"\r\n",
        b"\r",
        b"\0",
        b"\xC3",
        "é".as_bytes(),
        "\u{212A}".as_bytes(),
    ];
    let run = |_| {
        let copies = if rng.u8(..4) == 0 {
            rng.usize(1..=longest)
        } else {
            1
        };
        pick(rng, SYMBOLS).repeat(copies)
    };
    (0..runs).flat_map(run).collect()
}

#[test]
fn every_cut_gives_the_matches_of_each_rule_alone() {
    let mut changed = 0;
    for seed in 0..600 {
        let rng = &mut Rng::with_seed(seed);
        let (matcher, alone, rules) = random_rules(rng);
        let (mut masker, mut fixed) = (matcher.masker(describe), matcher.masker(b"*"));
        for runs in [3, 8, 14] {
            let text = &random_text(rng, runs, 2)[..];
            let case = format!("seed {seed}: {rules} on \"{}\"", text.escape_ascii());
            let whole = masker.mask(text);
            if masker.check().is_ok() {
                assert_same(&whole, &reference(&alone, text, false), &case);
                assert_same(
                    &in_pieces(&mut fixed, text.chunks(1)),
                    &reference(&alone, text, true),
                    &case,
                );
                changed += usize::from(whole != text);
            }
            assert_same(&in_pieces(&mut masker, text.chunks(1)), &whole, &case);
            for cut in 0..=text.len() {
                assert_same(
                    &in_pieces(&mut masker, [&text[..cut], &text[cut..]]),
                    &whole,
                    &case,
                );
            }
            _ = masker.check();
        }
    }
    assert!(changed > 600, "{changed}");
}

#[test]
fn past_the_limit_nothing_leaks_and_the_cuts_do_not_matter() {
    let (mut exact, mut over) = (0, 0);
    for seed in 0..300 {
        let rng = &mut Rng::with_seed(seed);
        let (matcher, alone, rules) = random_rules(rng);
        let text = &random_text(rng, 40, 200)[..];
        let case = format!("seed {seed}: {rules} on \"{}\"", text.escape_ascii());
        let limit = rng.usize(128..160);
        let mut masker = matcher.masker(describe).limit(limit);
        let whole = masker.mask(text);
        let is_exact = masker.check().is_ok();
        for len in [1, 7, rng.usize(8..200)] {
            assert_same(&in_pieces(&mut masker, text.chunks(len)), &whole, &case);
            assert_eq!(masker.check().is_ok(), is_exact, "{case}");
        }
        if is_exact {
            assert_same(&whole, &reference(&alone, text, false), &case);
            exact += 1;
            continue;
        }
        over += 1;
        // What is visible lies just before the next mask, whose start is known, or at the end of the text.
        let mut starts = Vec::new();
        let note = |found: &Captures| {
            starts.push(found.get_match().start());
            "*"
        };
        let masked = matcher.masker(note).limit(limit).mask(text);
        let mut is_visible = vec![false; text.len()];
        for (visible, &end) in masked
            .split(|&it| it == b'*')
            .zip(starts.iter().chain([&text.len()]))
        {
            assert_same(visible, &text[end - visible.len()..end], &case);
            is_visible[end - visible.len()..end].fill(true);
        }
        for found in alone.iter().flat_map(|it| it.find_iter(text)) {
            assert!(
                !is_visible[found.range()].contains(&true),
                "{found:?} {case}"
            );
        }
    }
    assert!(exact > 50 && over > 50, "{exact} {over}");
}

#[test]
fn keyword_sets_of_any_size_are_masked() {
    for (seed, count) in (0..).zip([3, 40, 40, 600, 600, 12_000, 12_000]) {
        let rng = &mut Rng::with_seed(seed);
        let mut word =
            |_| String::from_iter((0..rng.usize(5..9)).map(|_| pick(rng, &['a', 'b', 'c', 'é'])));
        let mut rules = Vec::from_iter((0..count).map(&mut word));
        rules.extend(["ababa".into(), r"\d+".into()]);
        let mut text = String::from("abababababa");
        for _ in 0..20 {
            text += &rules[rng.usize(..count)];
            text += pick(rng, &["", "", " ", "\r\n", "12", "É"]);
        }
        let mut builder = MatcherBuilder::new();
        builder.ignore_case(seed % 2 == 0).whole_word(seed % 3 == 0);
        let (matcher, text) = (builder.build(&rules).unwrap(), text.as_bytes());
        let present = matcher.matching_patterns(text);
        let alone = Vec::from_iter(
            present
                .iter()
                .map(|&it| builder.build([&rules[it]]).unwrap()),
        );
        let (expected, mut masker) = (reference(&alone, text, true), matcher.masker(b"*"));
        assert!(expected.contains(&b'*'));
        for len in [1, 5, text.len()] {
            assert_same(
                &in_pieces(&mut masker, text.chunks(len)),
                &expected,
                &format!("{seed}"),
            );
        }
    }
}

#[test]
fn many_rules_with_required_literals_are_masked() {
    let forms = [
        r"\w+@N\.\w+",
        r"(?<=id )N\d+",
        r"\bN=\K\S+",
        r"(?s)<N>.*?</N>",
        r"N(?=.*!)",
    ];
    let rules = Vec::from_iter((0..60).map(|it| forms[it % 5].replace('N', &format!("key{it}"))));
    let parts = [
        "me@key0.org",
        "id key112",
        "key2=x",
        "<key3>",
        "</key3>",
        "key4",
        "!",
        " ",
        "\n",
        "key",
    ];
    let mut builder = MatcherBuilder::new();
    for (seed, spans_lines) in (0..).zip([false, true]) {
        let rng = &mut Rng::with_seed(seed);
        builder.span_lines(spans_lines);
        let alone = Vec::from_iter(rules.iter().map(|it| builder.build([it]).unwrap()));
        let text = String::from_iter((0..2_000).map(|_| pick(rng, &parts))).into_bytes();
        let expected = reference(&alone, &text, false);
        let mut masker = builder.build(&rules).unwrap().masker(describe);
        for len in [1, 13, text.len()] {
            assert_same(
                &in_pieces(&mut masker, text.chunks(len)),
                &expected,
                &format!("{len}"),
            );
        }
    }
}

fn across_lines(rule: &str) -> Matcher {
    MatcherBuilder::new()
        .span_lines(true)
        .build([rule])
        .unwrap()
}

/// What each piece releases, and then the end of the text.
fn releases(rule: &str, pieces: &[&str]) -> Vec<String> {
    let (mut masker, mut outs) = (across_lines(rule).masker(b"*"), Vec::new());
    for piece in pieces.iter().map(Some).chain([None]) {
        let mut out = Vec::new();
        match piece {
            Some(piece) => masker.feed(piece.as_bytes(), &mut out),
            None => masker.finish(&mut out),
        }
        outs.push(String::from_utf8(out).unwrap());
    }
    outs
}

#[test]
fn text_is_released_as_soon_as_it_is_certain() {
    assert_eq!(
        releases("secret", &["no match", " sec", "t secret"]),
        ["no match", " ", "sect *", ""]
    );
    assert_eq!(
        releases(
            "(?s)BEGIN.*?END",
            &["a BEGIN\n", "b EN", "D", " c END", " BEGIN d"]
        ),
        ["a ", "", "*", " c END", " ", "BEGIN d"]
    );
    assert_eq!(releases(r"\d+", &["a1", "2", "b3"]), ["a", "", "*b", "*"]);
    assert_eq!(releases("a|ab", &["a", "b"]), ["*", "b", ""]);
    assert_eq!(releases("ab|a", &["a", "c"]), ["", "*c", ""]);
    assert_eq!(
        releases(r"\d(?=.*?!)", &["a1b", "c", "!d"]),
        ["a", "", "*bc!d", ""]
    );
    assert_eq!(
        releases(r"(?<=pin: *)\d", &["pin:  ", "1", "2"]),
        ["pin:  ", "*", "2", ""]
    );
    assert_eq!(
        releases(r#"(['"]).*?\1"#, &["a 'b\"", "c' d"]),
        ["a ", "* d", ""]
    );
}

#[test]
fn only_the_start_of_a_keyword_is_held() {
    let numbered = (0..20_000).map(|it| format!("name{it}x"));
    let words = Vec::from_iter(numbered.chain(["kéfir".into()]));
    let mut builder = MatcherBuilder::new();
    for (whole_word, piece, released) in [
        (false, "plain text", "plain text"),
        (false, "a surNAME12", "a sur"),
        (false, "name20000", "name20000"),
        (false, "name12x", "*"),
        (false, "\u{212A} \u{212A}É", "\u{212A} "),
        (true, "a surname12", "a surname12"),
        (true, "a name12x", "a "),
    ] {
        let matcher = builder
            .ignore_case(true)
            .whole_word(whole_word)
            .build(&words);
        let mut out = Vec::new();
        matcher
            .unwrap()
            .masker(b"*")
            .feed(piece.as_bytes(), &mut out);
        assert_same(&out, released.as_bytes(), piece);
    }
}

#[test]
fn a_replacement_is_text_a_template_or_a_function() {
    let rules = [
        Pattern::new(r"(?<key>\w+)=\d+").once(true),
        Pattern::new("x").once(true),
    ];
    let (matcher, text) = (
        MatcherBuilder::new().build_each(rules).unwrap(),
        b"a=1 x b=22 x",
    );
    assert_eq!(matcher.masker(NoExpand(b"$1")).mask(text), b"$1 $1 $1 $1");
    assert_eq!(matcher.masker(b"[$key]").mask(text), b"[a] [] [b] []");
    let stars = |found: &Captures| "*".repeat(found[0].len());
    assert_eq!(matcher.masker(stars).mask(text), b"*** * **** *");
}

#[test]
fn a_match_longer_than_the_limit_is_masked_to_its_end() {
    let text = format!("a BEGIN{}END b END", "x\n".repeat(1_000));
    let mut masker = across_lines("(?s)BEGIN.*?END").masker(b"[$0]").limit(200);
    assert_eq!(masker.mask(text.as_bytes()), b"a [] b END");
    let error = masker.check().unwrap_err();
    assert_eq!(
        (error.kind(), error.pattern()),
        (ErrorKind::GaveUp, Some(0))
    );
    assert!(masker.check().is_ok());
}

#[test]
fn a_spent_budget_masks_what_might_match() {
    let matcher = MatcherBuilder::new()
        .backtrack_limit(1_000)
        .build([r"(a+)+\1b"])
        .unwrap();
    let text = format!("1 {} 2\naab", "a".repeat(40));
    let mut masker = matcher.masker(b"*");
    assert_eq!(masker.mask(text.as_bytes()), b"1 * 2\n*");
    assert_eq!(masker.check().unwrap_err().kind(), ErrorKind::GaveUp);
}

#[test]
fn no_more_than_the_limit_is_held() {
    let mut masker = across_lines(r"a(?=x*y)").masker(b"*").limit(200);
    let mut out = Vec::new();
    masker.feed(&[&b"a"[..], &[b'x'; 199]].concat(), &mut out);
    assert_eq!(out, b"");
    masker.feed(b"x", &mut out);
    assert_eq!(out, b"*");
}

/// Reading the held text again for each byte would take hours.
#[test]
fn a_long_match_can_arrive_a_byte_at_a_time() {
    let word = "a".repeat(100_000);
    let text = format!("<{word} {word}>");
    for (rule, expected) in [
        (r"\w+", "<* *>"),
        (r"(?i)<(\w+) \1>", "*"),
        (r"\w(?=.*!)", &text),
    ] {
        let masked = in_pieces(
            &mut across_lines(rule).masker(b"*"),
            text.as_bytes().chunks(1),
        );
        assert!(masked == expected.as_bytes(), "{rule}");
    }
}
