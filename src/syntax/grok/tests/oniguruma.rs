//! What Oniguruma reads differently from PCRE.

use super::*;

fn pattern(expression: &str) -> String {
    Definitions::built_in().expand(expression).unwrap().pattern
}

#[test]
fn escapes() {
    check(&[
        (r"\h+\H", " \t09aFg", "09aFg"),
        (r"\v", "\n\x0B", "\x0B"),
        (r"\Q.\E\y\'\N\pL\k\g\<", "QxEy'NpLkg<", "QxEy'NpLkg<"),
        (r"\u00e9\u{1F600}\x{416}", "é😀Ж", "é😀Ж"),
        (r"\xC3\xA9\303\251+", "ééé", "ééé"),
        (r"\x414\101\18\81", "A4A\x01881", "A4A\x01881"),
        (
            r"\cA\C-b\c?\e\0",
            "\x01\x02\x7F\x1B\0",
            "\x01\x02\x7F\x1B\0",
        ),
        (r"[\b\A\R\8]+", "b\x08AR8", "\x08AR8"),
        (r"a\Kb\R", "ab\r\n", "b\r\n"),
    ]);
}

#[test]
fn letter_escapes_are_ascii_and_names_know_unicode() {
    check(&[
        (r"\w+", "éa_1٣", "a_1"),
        (r"\d|\s", "٣\u{A0}", NO_MATCH),
        (r"\W\D\S", "é٣\u{A0}", "é٣\u{A0}"),
        (r"(?u)\w\d\s", "é٣\u{A0}", "é٣\u{A0}"),
        ("[[:alnum:]]+", "_é٣Ⅳ_", "é٣Ⅳ"),
        ("[x[:^alnum:]]+", "é_x٣", "_x"),
        ("(?a)[[:alpha:]]+", "éa", "a"),
        (r"(?a)\ba\Bb\b", "éabé", "ab"),
        ("[[:punct:]]+", "$!«", "$!«"),
        (r"\p{Punct}+", "$!«", "!«"),
        (r"\p{Alnum}\p{^Alpha}\P{^XDigit}\p{upper}", "é1fЖ", "é1fЖ"),
        (r"\p{Graph}+ \p{Print}+", "\té! a b\t", "é! a b"),
        (r"\p{Lowercase Letter}\p{Greek}", "Aβ éβ", "éβ"),
    ]);
}

#[test]
fn classes() {
    check(&[
        ("[a-c-9]+", "5a-9.", "a-9"),
        (r"[\w-.]+", ",a-.", "a-."),
        (r"[.-\d]+", "/.-1", ".-1"),
        ("[+--]+", ".+,-", "+,-"),
        ("[]a]+", "[a]", "a]"),
        ("[^]a]+", "a]b", "b"),
        ("[[a-c]_[x]]+", "[a_x]", "a_x"),
        ("[a[^a-z]]+", "ba1b", "a1"),
        ("[a-z&&[^aeiou]]+", "abcde", "bcd"),
        ("[^a-z&&b-y]+", "bazb", "az"),
        ("[x[a-c&&b-d]y]+", "axbcyd", "xbcy"),
        ("[a&&]", "a&", NO_MATCH),
        ("[^a&&b]", "a", "a"),
        ("[a~~b]+", "a~b", "a~b"),
        ("[:alpha:]+", "b:a", ":a"),
        ("[.a.][=a=]", ".=", ".="),
        ("[[:alpha]]+", "[:a]", ":a"),
    ]);
}

#[test]
fn a_class_gets_its_other_cases_before_it_is_negated() {
    check(&[
        (r"(?i)\p{Upper}+", "1aж", "aж"),
        (r"(?i)\P{Upper}", "aA1", "1"),
        ("(?i)[[:lower:]]", "A", "A"),
        ("(?i)[[^a]]", "a", "a"),
        (r"(?i)[\W&&[^ ]]", "k s.", "."),
    ]);
}

#[test]
fn repeats() {
    check(&[
        ("a{,2}", "aaa", "aa"),
        ("a{,}b{1, 2}{x", "a{,}b{1, 2}{x", "a{,}b{1, 2}{x"),
        ("ba{2}?", "baa", "baa"),
        ("ba{2}?", "ba", "b"),
        ("a{1,2}?", "aa", "a"),
        ("a{1,2}+a", "aaaaa", "aaaaa"),
        ("a{2}{2}", "aaaaa", "aaaa"),
        ("a**a", "aa", "aa"),
        ("a++a", "aa", NO_MATCH),
        (r"x^*\b?(?=b)+b", "xb", "xb"),
    ]);
}

#[test]
fn flags_and_comments() {
    check(&[
        ("a.b$", "a\nb\nc", "a\nb"),
        ("(?-m)^b.*", "a\nb\nc", "b"),
        ("(?-m)a(?m:.)b", "a\nb", "a\nb"),
        ("a(?i)b|c", "c aC", "aC"),
        ("(?:(?i)a)b", "AB Ab", "Ab"),
        ("(?i)%{DAY}", "MON", "MON"),
        ("(?x) a + [ ] \\  b # c\n d", "aa  bd", "aa  bd"),
        ("(?x:a b) c", "ab c", "ab c"),
        (r"a(?#\))+", "aa", "aa"),
    ]);
}

#[test]
fn references_follow_their_groups() {
    check(&[
        (r"(x)(a|b)\2", "xab xbb", "xbb"),
        (r"%{INT:n}(a)(b)\k<-2>\2", "1abab", "1abab|n=1"),
        (r"%{WORD:w} \k<w> \k'WORD:w'", "a b b b", "b b b|w=b"),
        (r"(?:(?<q>a)|(?<q>b))\k<q>", "abb", "bb|q=b"),
        (r"(?<q>ab)(?<q>a)\k<q>$", "abaab", NO_MATCH),
        (r"(x)(?<p>\(\g<p>*\))", "x(()())", "x(()())|p=(()())"),
        (r"\g<+1>(a|b)", "ab", "ab"),
        (r"a\g<0>?b", "aabb", "aabb"),
        (r"(x)(?<q><)?a(?(<q>)>|!)", "x<a! xa!", "xa!"),
        (r"(a)?(?(1)b|c)", "ac", "c"),
    ]);
    let definitions = with(r"PAIR (.)\1");
    let found = parse_with(&definitions, r"(x)%{PAIR:a}%{PAIR:b}\1", "xaabbx");
    assert_eq!(found.unwrap(), "xaabbx|a=aa|b=bb");
}

#[test]
fn no_cr_is_named_that_was_not_written() {
    assert_eq!(
        pattern(r"\s\S[\S\d][\s&&[^x]]"),
        "(?ms)[[:space:]][^[:space:]][[:^space:][:digit:]][[:space:]]"
    );
}

#[test]
fn what_is_wrong_or_not_supported_is_named() {
    for (expression, cause) in [
        ("(?~ab)", "the absence operator, is not supported"),
        (r"\X", "a grapheme cluster, is not supported"),
        (r"\M-a", "a meta character, is not supported"),
        (r"\p{InBasicLatin}", "'InBasicLatin' is not supported"),
        (r"(?<a>x)\k<a+1>", "level of recursion is not supported"),
        (r"\xE9", "no character in UTF-8"),
        (r"\u12", r"write \uHHHH"),
        (r"\xg", r"write \xHH"),
        (r"(a)\2", "no such group"),
        (r"\k<a>(?<a>x)", "no such group"),
        (r"(?<a>x)(?<a>y)\g<a>", "several groups have this name"),
        ("(?<a x) (?<b>y)", "name is never closed"),
        ("(?<>x)", "has no name"),
        ("(?U)a", "unrecognized flag"),
        ("(*F)", "missing expression"),
        ("(?i)+", "missing expression"),
        ("a{2,1}", "least count is above its most"),
        ("[b-a]", "ends before it starts"),
        ("[[:letter:]]", "no class has this name"),
        ("[]", "unclosed character class"),
        ("(?#a", "comment is never closed"),
        ("a\\", "ends in a backslash"),
    ] {
        let message = error("", expression);
        assert!(message.contains(cause), "{expression}: {message}");
    }
}
