//! Values, conditions and times of single lines, against stated results and against serde_json.

use std::cmp::Ordering;

use jiff::Timestamp;
use jiff::tz::TimeZone;
use serde_json::{Value as Json, json};

use super::decimal::Number;
use super::json::DEEPEST;
use super::line::MOST_VALUES;
use super::time::TimeReader;
use super::{FieldCondition, LineTimes, Paths, fuzz, read_values};
use crate::matcher::MatcherBuilder;

/// The decoded values at `path`, or `None` if the line cannot be parsed.
fn values(line: &str, path: &str) -> Option<Vec<String>> {
    let (paths, mut found) = (Paths::new([path.as_bytes()]).unwrap(), Vec::new());
    read_values(line.as_bytes(), &paths, &mut found).ok()?;
    let text =
        |it: &super::Value| String::from_utf8(it.text(line.as_bytes(), &mut Vec::new()).into());
    Some(found.iter().map(|it| text(it).unwrap()).collect())
}

#[test]
fn values_are_found_in_json_and_logfmt() {
    #[rustfmt::skip]
    let cases: &[(&str, &str, &[&str])] = &[
        (r#"{"a":"x","b":{"a":"nested"}}"#, "a", &["x"]),
        (" \t{ \"a\" : [ 1 , [true, null], \"s\" ] }\r", "a", &["1", "true", "null", "s"]),
        (r#"{"a":{"b.c":1,"b":{"c":2}},"a.b":{"c":3},"a.b.c":4,"a.bc":5}"#, "a.b.c", &["1", "2", "3", "4"]),
        (r#"{"a":[{"b":1},{"c":2},{"b":[3]}]}"#, "a.b", &["1", "3"]),
        (r#"{"a":{"b": 1},"a":[]}"#, "a", &[r#"{"b": 1}"#]),
        (r#"{"\u0061":"\u00e9\n\"\\\/\ud83d\ude00\ud83d\u0000"}"#, "a", &["é\n\"\\/😀\u{fffd}\u{fffd}"]),
        (r#"{"a":NaN,"a":-Infinity,"a":-0.5e+3}"#, "a", &["NaN", "-Infinity", "-0.5e+3"]),
        (r#"2025-03-14T01:02:03Z stdout F {"a":1}"#, "a", &["1"]),
        (r#"[pod/{x}] a=0 {"a":1}"#, "a", &["0", "1"]),
        ("{\n  \"a\": 1\n}\n  at main", "a", &["1"]),
        (r#"a=1 b="x a=2 \"y\"" ab=3 a= a="\q\t""#, "a", &["1", "", "\\q\t"]),
        (r#"I0314 "said a=0" 5" wide a=/x?b=1"#, "a", &["/x?b=1"]),
        (r#"a=1 body={"a":2}"#, "a", &["1"]),
        (r#"b="ends in {" a=1"#, "a", &["1"]),
        ("a.b=1\r\n  a.b=2 \"", "a.b", &["1"]),
        (" \r", "a", &[]),
        ("{ }\r", "a", &[]),
        (r#"INFO ctx={} msg="got {}" {"a":1}"#, "a", &["1"]),
        (r#"{main} got {}, body {"a":1} a=2 said:"x a=3""#, "a", &["1", "2"]),
        (r#"a={"b": "x a.b=0"} a.b=1"#, "a.b", &["x a.b=0", "1"]),
    ];
    for &(line, path, expected) in cases {
        assert_eq!(values(line, path).expect(line), expected, "{line}");
    }
}

#[test]
fn broken_lines_give_no_value() {
    #[rustfmt::skip]
    let lines = [
        r#"{"b":{"a":1}"#, r#""b":{"a":1}}"#, r#"{"a":1}{"a":2}"#, r#"{"a":1,}"#, r#"{"a":01}"#, r#"{"a":1.}"#,
        r#"{"a":"\q"}"#, r#"{"a":"\u12"}"#, r#"{"a":tru}"#, r#"{"a":[1}"#, r#"{a:1}"#, r#"[{"a":1}]"#,
        r#"F {"b":"x a=1 "#, r#"a=1 b="open"#, r#"b=1 {"c":"x a=1 ","d":"#, "plain words",
    ];
    for line in lines {
        assert_eq!(values(line, "a"), None, "{line}");
    }
}

#[test]
fn the_number_of_values_has_a_limit() {
    let array = |count: usize| format!(r#"{{"a":[{}1]}}"#, "1,".repeat(count - 1));
    assert_eq!(values(&array(MOST_VALUES), "a").unwrap().len(), MOST_VALUES);
    assert_eq!(values(&array(MOST_VALUES + 1), "a"), None);
    assert_eq!(values(&array(MOST_VALUES + 1), "b").unwrap().len(), 0);
    assert_eq!(values(&"a= ".repeat(MOST_VALUES + 1), "a"), None);
}

#[test]
fn nesting_has_a_limit() {
    let nested = |depth: usize| {
        format!(
            r#"{{"a":{}1{}}}"#,
            "[".repeat(depth - 1),
            "]".repeat(depth - 1)
        )
    };
    assert_eq!(values(&nested(DEEPEST), "a").unwrap(), ["1"]);
    assert_eq!(values(&nested(DEEPEST + 1), "a"), None);
    assert_eq!(values(&nested(1_000_000), "a"), None);
}

fn random_json(random: &mut fastrand::Rng, depth: usize) -> Json {
    let text = |random: &mut fastrand::Rng| {
        let len = random.choice([0, 3, 9, 80]).unwrap();
        String::from_iter((0..random.usize(..=len)).map(|_| {
            random
                .choice("abcd {\"\\\né😀".chars().collect::<Vec<_>>())
                .unwrap()
        }))
    };
    match random.usize(..if depth == 0 { 3 } else { 6 }) {
        0 => text(random).into(),
        1 => json!(random.i32(..)),
        2 => random
            .choice([json!(null), json!(true), json!(0.25)])
            .unwrap(),
        3 => Json::from_iter((0..random.usize(..3)).map(|_| random_json(random, depth - 1))),
        _ => random_object(random, depth - 1),
    }
}

fn random_object(random: &mut fastrand::Rng, depth: usize) -> Json {
    let keys = ["a", "b", "c", "a.a", "a.b", "b.c", "é", ""];
    Json::from_iter(
        (0..random.usize(..5)).map(|_| (random.choice(keys).unwrap(), random_json(random, depth))),
    )
}

#[test]
fn random_objects_agree_with_serde_json_and_damaged_ones_do_no_harm() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..3000 {
        let object = random_object(&mut random, 3);
        let line = object
            .to_string()
            .replace('é', random.choice(["é", r"\u00E9"]).unwrap());
        for path in ["a", "a.a.b", "b.c", "é"] {
            let mut expected = Vec::new();
            fuzz::values_at(&object, Some(path), &mut expected);
            assert_eq!(values(&line, path).unwrap().len(), expected.len(), "{line}");
        }
        let mut bytes = line.into_bytes();
        for _ in 0..4 {
            fuzz::line(&bytes);
            let at = random.usize(..bytes.len());
            bytes[at] = *random.choice(b"{}[]\"\\,:= u0\xff").unwrap();
        }
    }
}

#[test]
fn decimals_compare_exactly() {
    #[rustfmt::skip]
    let ascending: &[&[&str]] = &[
        &["-1e30"], &["-10", "-1e1"], &["-0.5"], &["0", "-0", "0.00e9"], &["1e-999"], &["0.05", ".050", "5e-2"],
        &["7", "+007", "7.", "70E-1"], &["9007199254740992"], &["9007199254740993"], &["1e99999999999999999999"],
    ];
    let ranked = || {
        (ascending.iter().enumerate()).flat_map(|(rank, all)| all.iter().map(move |it| (rank, it)))
    };
    let compare = |one: &str, other: &str| -> Option<Ordering> {
        Number::new(other.as_bytes()).order_of(one.as_bytes())
    };
    for (rank, one) in ranked() {
        for (other_rank, other) in ranked() {
            assert_eq!(
                compare(one, other),
                Some(rank.cmp(&other_rank)),
                "{one} {other}"
            );
            fuzz::condition(format!("{one}\n{other}").as_bytes());
        }
    }
    for text in ["", "-", ".", "e5", "1e", "1.2.3", "0x10", "1 ", "NaN"] {
        assert_eq!(compare(text, "1"), None, "{text}");
    }
}

#[test]
fn conditions_hold_or_are_refused_with_a_cause() {
    let parse = |text| FieldCondition::parse(text, &MatcherBuilder::new());
    #[rustfmt::skip]
    let cases = [
        ("a>9", "10", true), ("a > '9'", "10", true), ("a > 9", "n/a", false), ("a != 9", "n/a", true),
        ("a = 5", "5.0", true), ("a == x y", "x y", true), ("a = x", "X", false), (r#"a = """#, "", true),
        ("a <= -1", "-1", true), ("a>=2025-03-01", "2025-03-14", true), ("a < '9ms'", "10ms", true),
        (r"a ~ ^x\d or y", "x1 or y", true), ("a !~ x", "axb", false), (r#""a b" = "rock and roll""#, "rock and roll", true),
        ("a in 10.0.0.0/8, ::1", "10.1.2.3", true), ("a in 10.0.0.0/8", "11.1.2.3", false),
    ];
    for (text, value, expected) in cases {
        let condition = parse(text).unwrap();
        assert_eq!(
            condition.holds(condition.passes(value.as_bytes()).unwrap()),
            expected,
            "{text}"
        );
    }
    #[rustfmt::skip]
    let refusals = [
        ("", "name"), ("> 5", "name"), ("a", "an operator must follow"), ("a 5", "5 is no operator"),
        ("a => 5", "=> is no operator"), ("a like x", "like is no operator"), ("a >", "a value must follow"),
        ("a = 1 or b = 2", "one condition"), ("a > 1 && a < 5", "one condition"), ("a > 2 * 5", "arithmetic"),
        ("a > 1,000", "separator"), ("a > 1000/2", "arithmetic"), ("a = x or y", "one condition"),
        ("a=1&&b=2", "one condition"), ("a ~ x or b = y", "one condition"),
        ("a > 100ms", "unit"), ("a = \"x", "quotes"), ("a ~ (", "unclosed"), ("a in 10.0.0.0/33", "10.0.0.0/33"),
    ];
    for (text, cause) in refusals {
        let message = parse(text).err().expect(text);
        assert!(message.contains(cause), "{text}: {message}");
    }
}

#[test]
fn a_line_has_the_time_of_its_key_or_else_its_first() {
    let mut times = LineTimes::new(TimeReader::new(None, TimeZone::UTC, Timestamp::UNIX_EPOCH));
    let (right, wrong) = ("2023-11-14T22:13:20Z", "2001-01-01T00:00:00Z");
    for line in [
        format!(r#"{{"msg":"{wrong}","x":{{"time":"{wrong}"}},"@timestamp":"{right}"}}"#),
        format!(r#"{{"time":0.25,"msg":"{wrong}","ts":1700000000000,"cut"#),
        format!(r#"{{"t":{{"$date":"{right}"}}}}"#),
        format!(r#"{{"when":"{right}"}}"#),
        format!(r#"{right} stdout F {{"time":"{wrong}"}}"#),
        format!(r#"[pod/a] {{"msg":"{wrong}","time":"{right}"}}"#),
        format!(r#"level=info ts=1700000000 msg="until {wrong}""#),
        "INFO ts=1700000000".into(),
    ] {
        // The second time, the start of the line is known.
        for _ in 0..2 {
            assert_eq!(
                times.of(line.as_bytes()),
                Some(1_700_000_000_000_000_000),
                "{line}"
            );
        }
    }
    assert_eq!(times.of(br#"{"id":1700000000}"#), None);
}
