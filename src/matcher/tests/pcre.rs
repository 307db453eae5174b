//! How each construct of PCRE's syntax is read, under it and in the default syntax.

use crate::{MatcherBuilder, Syntax};

fn found(builder: &MatcherBuilder, pattern: &str, text: &str) -> Vec<String> {
    let matcher = builder
        .build([pattern])
        .unwrap_or_else(|error| panic!("{error}"));
    let matches = matcher
        .find_iter(text.as_bytes())
        .filter(|it| !it.range().is_empty());
    matches
        .map(|it| String::from_utf8_lossy(&text.as_bytes()[it.range()]).into())
        .collect()
}

fn with(syntax: Syntax) -> MatcherBuilder {
    MatcherBuilder::new().syntax(syntax).clone()
}

/// Each pattern, a text, and the matches joined by commas. Both syntaxes read these alike.
const SHARED: &[(&str, &str, &str)] = &[
    (r#"{"a":\d}"#, r#"x{"a":1}"#, r#"{"a":1}"#),
    (r"[^[]+", "ab[c", "ab,c"),
    (r"[\w-.]+", "a-b.c d", "a-b.c,d"),
    (r"a{x}|b{1|c{,2}", "a{x} b{1 ccc", "a{x},b{1,cc,c"),
    (
        r"\h\e\033\x0\cA\o{101}",
        "\t\x1b\x1b\0\x01A",
        "\t\x1b\x1b\0\x01A",
    ),
    (r"\Qa.*(\E+|[\Q]^\E]", "a.*(( ab ^", "a.*((,^"),
    (r"a(?#note)+\N\Z", "aab aac", "aac"),
    (r"a\Rb", "a\x0bb a\rb", "a\x0bb,a\rb"),
    (r"v=\K\d+", "v=12 w=3", "12"),
    (r"(?<=\[)[^]]+(?=\])", "[ab] [c", "ab"),
    (r"\b(\w+) \1\b", "it is is so", "is is"),
    (r"(?i)(ſé)\1", "séSÉ", "séSÉ"),
    (
        r"(?<q>.)\k<q>|(?'r'b)c\k{r}|(?P<s>x)y(?P=s)",
        "aa bcb xyx",
        "aa,bcb,xyx",
    ),
    (r"(a)(b)\g-2\g{2}\g1", "ababa", "ababa"),
    (r"(?|(a)|(b))\1", "ab bb", "bb"),
    (r"(?J)(?:(?<n>a)|(?<n>b))\k<n>", "ab bb aa", "bb,aa"),
    (r"(?>a|ab)c", "abc ac", "ac"),
    (r"(<)?a(?(1)>)", "<a> <a", "<a>,a"),
    (r#""[^"]*"(*SKIP)(*F)|\w+"#, r#"a "b c" d"#, "a,d"),
    (
        r"(?(DEFINE)(?<byte>\d{1,3}))(?&byte)\.(?P>byte)\.\g<1>",
        "1.22.333",
        "1.22.333",
    ),
    (r"^((.)(?1)\2|.?)$", "kayak", "kayak"),
    (r"(?:k=|\G(?!^),)\K\d", "1,2 k=3,4,5 6,7", "3,4,5"),
    (r"(?<=(\w)\1)x", "abx aax", "x"),
    (r"(*pla:a)\p{Xan}\p{^Lu}", "ab aB", "ab"),
    (r"(?x) a \  b # c", "a b", "a b"),
];

const ONLY_PCRE: &[(&str, &str, &str)] = &[
    (r"\d{1,3}+", "1234567", "123,456,7"),
    (r"a++a", "aaa", ""),
    (r"\<b\>", "<b> b", "<b>"),
    (r"[+--]", ",a", ","),
    (r"[a&&b]", "&", "&"),
    (r"(?x)[a b]", " ", " "),
    (r"\v", "\x0c", "\x0c"),
    (r"\((?:[^()]++|(?R))*\)", "f(a(b)c) (", "(a(b)c)"),
    (r"(?(R)b|a(?R))", "ab", "ab"),
    (r"[[:<:]]a[[:^alpha:]]", "a1 ba2", "a1"),
    (r"(?:a||b)*", "ab", "a"),
    (r"\b{start}", "a{start}", "{start}"),
];

#[test]
fn pcre_means_what_pcre2_means() {
    for (pattern, text, expected) in SHARED.iter().chain(ONLY_PCRE) {
        assert_eq!(
            found(&with(Syntax::Pcre), pattern, text).join(","),
            *expected,
            "{pattern}"
        );
        // Releases of PCRE2 disagree on these two.
        if !pattern.contains("{,") && !pattern.contains(r"\w-") {
            let oracle = pcre2::bytes::RegexBuilder::new()
                .utf(true)
                .ucp(true)
                .build(pattern)
                .unwrap();
            let first = oracle
                .find(text.as_bytes())
                .unwrap()
                .map_or(&b""[..], |it| it.as_bytes());
            assert!(
                expected.as_bytes().starts_with(first) && first.is_empty() == expected.is_empty(),
                "{pattern}"
            );
        }
    }
}

#[test]
fn the_default_syntax_gains_constructs_and_changes_none() {
    let kept = [
        (r"a++a(?<!-a)", "aaa", "aaa"),
        (r"\<b\>(?!x)", "<b> ab", "b"),
        (r"[a-c&&b-d](?=[\w--\d])", "aa b1 cc", "c"),
        (r"\v(?!x)", "\x0c\x0b", "\x0b"),
        (r"\b{start}\u{41}(?!x)", "BA A", "A"),
        (r"(?<=a.*)c", "c abc", "c"),
        (r"(?<!(?>\w+))\w", "abc d", "a,d"),
        (r"(?<=(?>a{1,2})b?)\w", "ac aab", "c,a,b"),
        (r"(?<=a(?>a{1,2}))c", "aac aaac aaaac", "c,c"),
        (r"(?>(?:-(?<=a.))?)-", "-b a-", "-"),
        (r"x(?>(?:-(?<=a.))*)-", "x-", "x-"),
        (r"(?<n>a)|(?<n>b)", "ab", "a,b"),
    ];
    for (pattern, text, expected) in SHARED.iter().chain(&kept) {
        assert_eq!(
            found(&with(Syntax::Regex), pattern, text).join(","),
            *expected,
            "{pattern}"
        );
    }
}

#[test]
fn groups_see_where_the_search_went_on_after_an_empty_match() {
    let groups = |pattern, text: &[u8]| {
        let all = with(Syntax::Pcre)
            .build([pattern])
            .unwrap()
            .captures_iter(text);
        Vec::from_iter(all.map(|it| it.get(1).map(|group| group.range())))
    };
    assert_eq!(groups(r"(?:\G(a))?", b"ka"), [None, Some(1..2)]);
    assert_eq!(groups(r"\G(a)|a|", b"aka"), [Some(0..1), Some(2..3)]);
}

#[test]
fn what_only_the_regex_crate_accepts_keeps_its_meaning_under_pcre() {
    for (pattern, text, expected) in [
        (r"\<\u{41}", "BA A", "A"),
        (r"[\w--\d]+", "a1-b", "a,b"),
        (r"(?-u:\w)a{1}{2}", "éaa baa", "baa"),
        (r"\w\d", "é٣", "é٣"),
    ] {
        assert_eq!(
            found(&with(Syntax::Pcre), pattern, text).join(","),
            expected,
            "{pattern}"
        );
    }
}

#[test]
fn the_rest_is_refused_by_name() {
    let cases = [
        ("a(*PRUNE)", "(*PRUNE) is not"),
        ("a(*SKIP:x)", "(*SKIP:…) is not"),
        ("(*CRLF)a", "(*CRLF) is not"),
        (r"\X", "grapheme"),
        ("a(?C1)", "a callout"),
        (r"(?=a\K)", r"\K inside"),
        ("(?(VERSION>=1)a)", "version"),
        (r"(a)\2", "no such group"),
        ("(?(1)a|b|c)(d)", "two branches"),
        ("(?=a", "unclosed group"),
        (r"(?=a)\y", "unrecognized escape"),
        ("(?=a)[z-a]", "ends before it starts"),
        ("(?=a)b{2,1}", "least count"),
    ];
    for syntax in [Syntax::Regex, Syntax::Pcre] {
        for (pattern, words) in cases {
            let message = with(syntax).build([pattern]).unwrap_err().to_string();
            assert!(message.contains(words), "{pattern}: {message}");
        }
    }
}

#[test]
fn a_record_has_lines_inside_it() {
    let builder = with(Syntax::Pcre).null_data(true).clone();
    assert_eq!(found(&builder, "k=.*", "k=1\ns=2\n"), ["k=1"]);
    assert_eq!(found(&builder, "(?m)^foo$", "a\nfoo\n"), ["foo"]);
    assert_eq!(found(&builder, r"^.|.\Z", "a\nb\nc\n\0d"), ["a", "c", "d"]);
}

#[test]
fn a_stream_finds_an_end_before_the_last_line_feed() {
    let matcher = with(Syntax::Pcre)
        .span_lines(true)
        .build([r"a(?:\Z|b)", r"\n"])
        .unwrap();
    for (text, expected) in [
        ("a\nab\na\n", &[(1, 2), (0, 4), (1, 5), (0, 6), (1, 7)][..]),
        ("a\n\n", &[(1, 2), (1, 3)]),
        ("a", &[(0, 1)]),
    ] {
        let overlapping = matcher.find_overlapping_iter(text.as_bytes());
        assert_eq!(
            Vec::from_iter(overlapping.map(|it| (it.pattern(), it.end() as u64))),
            expected
        );
        for len in 1..=text.len() {
            let (mut stream, mut ends) = (matcher.stream(), Vec::new());
            text.as_bytes()
                .chunks(len)
                .for_each(|piece| stream.feed(piece, |pattern, end| ends.push((pattern, end))));
            stream.finish(|pattern, end| ends.push((pattern, end)));
            assert_eq!(ends, expected, "{text:?} in pieces of {len}");
        }
    }
}
