//! Fields, files of definitions, the places of errors, limits and cuts.

use super::*;
use crate::syntax::FieldKind;
use crate::syntax::grok::expand::cuts;

#[test]
fn fields_keep_their_names_and_types() {
    use FieldKind::{Float, Int, Text};
    let expression = "%{INT:[a][b]:int}(x)%{INT}%{INT:@c.d:double}(?<src-ip>(?'e:long'x))\
        (?P<e>x)(?<[f][g]:float>x)%{INT:h:string}(y)\\k<-1>";
    let fields = Definitions::built_in().expand(expression).unwrap().fields;
    let fields = Vec::from_iter(fields.iter().map(|field| (&*field.name, field.kind)));
    let expected = [
        ("[a][b]", Int),
        ("@c.d", Float),
        ("src-ip", Text),
        ("e", Int),
        ("e", Text),
        ("[f][g]", Float),
        ("h", Text),
        ("", Text),
    ];
    assert_eq!(fields, expected);
}

#[test]
fn a_reference_is_a_group_and_may_define_its_name() {
    check(&[
        ("<%{IP}>", "::1 <1.2.3.4>", "<1.2.3.4>"),
        ("%{MINUTE:m}{2}", "1234", "1234|m=34"),
        (r"%{ID:a=\d{2}\}}%{ID:b}", "12}34}", "12}34}|a=12}|b=34}"),
        (r"\%{INT} %{2} %{}", "%{INT} %% %{}", "%{INT} %% %{}"),
        (r"\\%{INT:n}", r"\5", r"\5|n=5"),
    ]);
}

#[test]
fn files_are_read_as_logstash_reads_them() {
    let file = "\u{FEFF}A a\r\n\n  # B no\n \tB\t\t#b \nEMPTY\nBAD %{BAD}(\nA x\r\nINT seven";
    let found = parse_with(&with(file), "%{A}%{B}%{EMPTY}%{INT}", "x#b seven");
    assert_eq!(found.unwrap(), "x#b seven");
    let found = parse_with(&with("BASE10NUM n"), "%{NUMBER}", "1n");
    assert_eq!(found.unwrap(), "n");
    let found = parse_with(&with("SLIP %{INT:[a][b]?}"), "%{SLIP}", "1");
    assert_eq!(found.unwrap(), "1|[a][b]=1");

    let result = Definitions::built_in().add("old", b"# caf\xE9\nA caf\xE9\n");
    assert_eq!(
        result.unwrap_err().to_string(),
        "old:2: this line is not UTF-8\n    A caf\u{FFFD}\n         ^"
    );
}

#[test]
fn an_error_is_shown_where_it_was_written() {
    let file = "A a%{B}\nB b %{NUMBR:n}\nC %{D}\nD %{E}\nE e%{D}\nOPEN a(b\nSHUT a)b\nRANGE x[z-a]";
    for (expression, cause, text, marks) in [
        (
            "%{A}",
            "mine:2: no pattern is named NUMBR; did you mean NUMBER? (in A > B)",
            "b %{NUMBR:n}",
            "  ^^^^^^^^^^",
        ),
        (
            "%{C}",
            "mine:5: D is defined by itself: D > E > D (in C > D > E)",
            "e%{D}",
            " ^^^^",
        ),
        ("%{OPEN}", "mine:6: unclosed group (in OPEN)", "a(b", " ^"),
        ("%{SHUT}", "mine:7: unopened group (in SHUT)", "a)b", " ^"),
        (
            "%{INT}%{RANGE}",
            "mine:8: this range ends before it starts (in RANGE)",
            "x[z-a]",
            "  ^^^",
        ),
        ("%{IP} (a", "unclosed group", "%{IP} (a", "      ^"),
        (
            "%{IP %{IP}",
            "this %{ is never closed",
            "%{IP %{IP}",
            "^^^^",
        ),
        ("%{INT:a", "this %{ is never closed", "%{INT:a", "^^^^^^^"),
        (
            "%{INT:a b}",
            "this is no part of %{NAME:field:type}",
            "%{INT:a b}",
            "       ^^",
        ),
        (
            "%{INT:a:bool}",
            "'bool' is no type; use int, float or string",
            "%{INT:a:bool}",
            "      ^^^^^^",
        ),
        (
            "a [%{INT:n}]",
            r"this [ starts a class, which cannot hold a field; write \[ to match it",
            "a [%{INT:n}]",
            "  ^",
        ),
    ] {
        let expected = format!("{cause}\n    {text}\n    {marks}");
        assert_eq!(error(file, expression), expected);
    }
}

#[test]
fn an_unknown_name_earns_a_near_one() {
    for (name, hint) in [
        ("word", "did you mean WORD?"),
        ("GREEDY_DATA", "did you mean GREEDYDATA?"),
        ("TIMESTAMP_ISO", "did you mean TIMESTAMP_ISO8601?"),
        ("INTEGER", "did you mean INT?"),
        ("OCTET", "--grok-patterns loads more"),
    ] {
        let message = error("", &format!("%{{{name}}}"));
        assert!(message.contains(hint), "{message}");
    }
}

#[test]
fn an_error_in_the_pattern_is_traced_back() {
    let expansion = with(r"A \h(?=x\Ky)").expand("é%{A:a}z").unwrap();
    let blame = |text: &str| {
        let start = expansion.pattern.find(text).unwrap();
        expansion.blame(start..start + text.len(), "no").to_string()
    };
    let in_definition = "mine:1: no (in A)\n    \\h(?=x\\Ky)\n    ";
    assert_eq!(blame(r"\K"), format!("{in_definition}      ^^"));
    assert_eq!(blame("xdigit"), format!("{in_definition}^^"));
    assert_eq!(blame(r"(?=x\Ky)"), format!("{in_definition}  ^^^^^^^^"));
    assert_eq!(blame("(["), "no\n    é%{A:a}z\n     ^^^^^^");
    assert_eq!(blame("z"), "no\n    é%{A:a}z\n           ^");
    assert_eq!(blame(&expansion.pattern), "no\n    é%{A:a}z\n    ^^^^^^^^");
}

#[test]
fn growth_and_depth_are_limited() {
    let file = |count: usize, copies: usize, last: &str| {
        let line = |n| format!("N{n} {}\n", format!("%{{N{}}}", n + 1).repeat(copies));
        String::from_iter((0..count).map(line)) + &format!("N{count} {last}")
    };
    assert_eq!(
        error(&file(60, 2, &"x".repeat(500)), "a%{N0}"),
        "with its names written out, the expression is over 1 MiB long\n    a%{N0}\n     ^^^^^"
    );
    let deep = error(&file(2_000, 1, "x"), "%{N0}");
    assert!(deep.contains("200 levels deep: N0 > N1 > N2 > N3 > … > N196"));
    assert!(error("", &"[".repeat(10_000)).starts_with("classes are nested more than"));
    assert!(error("", &"(".repeat(10_000)).starts_with("unclosed group"));
    assert!(error(&file(10, 2, r"(a)\1"), "%{N0}").contains("more than 1000 times"));
}

#[test]
fn cuts_fall_between_the_outermost_pieces() {
    let definitions = Definitions::built_in();
    for pieces in [
        &["%{IP:a}", " +", r"\[", "%{INT}?", "(a|b){2}?", "[]x]", "é"][..],
        &["a", "|b", "(?i)c", r"\xC3\xA9", r"\p{L}*?"],
        &["(?x) a +", " %{X=a{2}}"],
        &["a", r"\g<p>b(?<p>c)", "d"],
        &[],
    ] {
        let expression = pieces.concat();
        let ends = (1..=pieces.len()).map(|count| pieces[..count].concat().len());
        assert_eq!(cuts(&expression), Vec::from_iter(ends), "{expression}");
        for cut in cuts(&expression) {
            definitions.expand(&expression[..cut]).unwrap();
        }
    }
}

#[test]
fn any_text_expands_or_is_an_error() {
    let parts =
        r"%{ %{INT %{A} } : = a é ( ) (? (?< (?i) (?x) > [ ] [: ^ - && \ \1 \k< \x { , 2 * ? | #";
    let parts = Vec::from_iter(parts.split(' '));
    let (definitions, mut random) = (with(r"A (?<a>é)\k<a>"), fastrand::Rng::with_seed(1));
    let mut valid = 0;
    for _ in 0..5_000 {
        let picks = (0..random.usize(..8)).map(|_| parts[random.usize(..parts.len())]);
        let expression = String::from_iter(picks);
        let cuts = cuts(&expression);
        if let Ok(expansion) = definitions.expand(&expression) {
            valid += 1;
            let at = random.usize(..=expansion.pattern.len());
            assert!(expansion.blame(at..at + 1, "no").message.contains("no"));
            for cut in cuts {
                let start = &expression[..cut];
                assert!(definitions.expand(start).is_ok(), "{start} of {expression}");
            }
        }
    }
    assert!(valid > 1_000, "{valid}");
}

#[test]
fn grok_is_told_from_a_regex() {
    for pattern in ["%{INT}", "a %{x} %{IPV4:ip} b", "%{NUMBER:n:int}"] {
        assert!(looks_like_grok(pattern.as_bytes()), "{pattern}");
    }
    for pattern in ["%{2}", "%{1,3}", r"\%{INT}", r"%\{INT}", "%{name}", "%{INT"] {
        assert!(!looks_like_grok(pattern.as_bytes()), "{pattern}");
    }
}
