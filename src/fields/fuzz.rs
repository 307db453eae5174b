//! The bodies of the fuzz targets for lines and conditions. Each takes any bytes, and panics only at a fault.

use jiff::Timestamp;
use jiff::tz::TimeZone;
use serde_json::Value as Json;

use super::condition::FieldCondition;
use super::decimal::Decimal;
use super::line::read_values;
use super::line_time::LineTimes;
use super::paths::Paths;
use super::time::TimeReader;
use super::value::{RawOffsets, Spelling};
use crate::matcher::MatcherBuilder;

const PATHS: [&str; 4] = ["a", "b.c", "a.a.b", "é"];

/// Reads `input` as a line of a log. Where serde_json takes it for an object, the values must agree.
pub fn line(input: &[u8]) {
    let paths = Paths::new(PATHS.map(str::as_bytes)).unwrap();
    let (mut values, mut buffer, mut offsets) = (Vec::new(), Vec::new(), RawOffsets::default());
    let is_parsed = read_values(input, &paths, &mut values).is_ok();
    for value in &values {
        let len = value.text(input, &mut buffer).len();
        offsets.reset(value, input);
        assert_eq!(offsets.of(0)..offsets.of(len), value.span);
        assert!((0..=len).map(|at| offsets.of(at)).is_sorted());
    }
    LineTimes::new(TimeReader::new(None, TimeZone::UTC, Timestamp::UNIX_EPOCH)).of(input);

    let Ok(json @ Json::Object(_)) = serde_json::from_slice(input) else {
        return;
    };
    // Only the first line of a record can start an object.
    if !input.starts_with(b"{") {
        return;
    }
    assert!(is_parsed);
    for (index, path) in PATHS.into_iter().enumerate() {
        let own = values.iter().filter(|it| it.paths >> index & 1 != 0);
        let mut own =
            Vec::from_iter(
                own.map(|it| match (it.spelling, it.text(input, &mut buffer)) {
                    // A value that a later one of the same key hides from serde_json may be beyond its limits.
                    (Spelling::BareJson, text) => serde_json::from_slice(text).unwrap_or_default(),
                    (_, text) => Json::from(String::from_utf8_lossy(text)),
                }),
            );
        let mut expected = Vec::new();
        values_at(&json, Some(path), &mut expected);
        for value in expected {
            let at = own.iter().position(|it| *it == value);
            own.swap_remove(at.unwrap_or_else(|| panic!("{path}: {value} is missing")));
        }
    }
}

/// Appends the values at `path`, the slow and plain way. `None` is the path's end.
pub(super) fn values_at(json: &Json, path: Option<&str>, found: &mut Vec<Json>) {
    match (json, path) {
        (Json::Array(items), _) => items.iter().for_each(|item| values_at(item, path, found)),
        (Json::String(text), None) => found.push(text.replace('\0', "\u{fffd}").into()),
        (_, None) => found.push(json.clone()),
        (Json::Object(members), Some(path)) => {
            for (key, value) in members {
                match path
                    .strip_prefix(key)
                    .map(|rest| (rest, rest.strip_prefix('.')))
                {
                    Some(("", _)) => values_at(value, None, found),
                    Some((_, rest @ Some(_))) => values_at(value, rest, found),
                    _ => {}
                }
            }
        }
        _ => {}
    }
}

/// Reads the first line of `input` as a condition, and tests the rest with it. If both lines are numbers, their
/// order must be that of floating point, wherever that tells them apart.
pub fn condition(input: &[u8]) {
    let text = String::from_utf8_lossy(input);
    let (first, rest) = text.split_once('\n').unwrap_or((&text, ""));
    let mut builder = MatcherBuilder::new();
    if let Ok(condition) = FieldCondition::parse(first, builder.memory_limit(1 << 20)) {
        let passes = condition.passes(rest.as_bytes());
        let required = condition.required_text();
        assert!(required.is_none_or(|text| passes == Ok(text == rest.as_bytes())));
    }
    if let [Some(one), Some(other)] = [first, rest].map(|it| Decimal::parse(it.as_bytes())) {
        let [left, right] = [first, rest].map(|it| it.parse::<f64>().unwrap());
        assert!(left == right || Some(one.compare(&other)) == left.partial_cmp(&right));
    }
}
