//! Resolves the flags that select lines by their fields and their time.

use std::path::Path;

use jiff::Timestamp;
use jiff::tz::TimeZone;

use super::walk::recurses;
use crate::cli::fields::FieldOptions;
use crate::cli::flags::Flags;
use crate::cli::messages::{Failure, escaped};
use crate::cli::pattern_hints::PatternHints;
use crate::fields::FieldCondition;
use crate::fields::time::{TimeFormat, TimeWindow};
use crate::matcher::MatcherBuilder;
use crate::scan::lines::TimeFilter;

pub const PATTERN_COMES_FIRST: &str =
    "the first operand is still the pattern, and '' takes every line";

pub fn field_options(flags: &Flags) -> Result<FieldOptions, Failure> {
    if flags.fields.key.iter().any(|key| key.is_empty()) {
        return Err(Failure::new("--key needs the name of a key"));
    }
    // `-i`, `-w` and `-x` do not apply to a condition's regex.
    let mut builder = MatcherBuilder::new();
    builder.span_lines(true).multi_line(false).crlf(false);
    builder.unicode(!flags.matching.no_unicode);
    if let Some(steps) = flags.patterns.backtrack_limit {
        builder.backtrack_limit(steps);
    }
    let conditions = flags.fields.conditions.iter().map(|text| {
        FieldCondition::parse(text, &builder)
            .map_err(|cause| Failure::new(format_args!("--where '{}': {cause}", escaped(text))))
    });
    Ok(FieldOptions {
        keys: flags.fields.key.clone(),
        conditions: conditions.collect::<Result<_, _>>()?,
    })
}

pub fn time_filter(flags: &Flags) -> Result<Option<TimeFilter>, Failure> {
    let fields = &flags.fields;
    if !fields.has_window() {
        return Ok(None);
    }
    let zone = local_zone()?;
    let (since, until) = (fields.since.as_deref(), fields.until.as_deref());
    let format = fields.time_format.as_deref().map(|text| {
        TimeFormat::parse(text).map_err(|cause| format!("--time-format '{text}': {cause}"))
    });
    let failure = |message| Failure::new(escaped(message));
    Ok(Some(TimeFilter {
        window: TimeWindow::parse(since, until, Timestamp::now(), zone.clone()).map_err(failure)?,
        format: format.transpose().map_err(failure)?,
        zone,
        is_following: flags.live.tail,
    }))
}

/// A system that names no zone is on UTC. A zone that is named but unknown would shift every time silently.
fn local_zone() -> Result<TimeZone, Failure> {
    match (TimeZone::try_system(), std::env::var_os("TZ")) {
        (Ok(zone), _) => Ok(zone),
        (Err(_), Some(name)) if !name.is_empty() && name != "UTC" => {
            Err(Failure::new(format_args!(
                "TZ={}: no such time zone is known here; check its name, or install tzdata",
                escaped(name.display())
            )))
        }
        (Err(_), _) => Ok(TimeZone::UTC),
    }
}

/// Points out a pattern that seems to be meant as a file.
pub fn doubt_pattern(flags: &Flags, hints: &PatternHints) {
    let Some(pattern) = flags.pattern_operand().filter(|_| flags.fields.select()) else {
        return;
    };
    let path = Path::new(pattern);
    let is_input = |it: std::fs::Metadata| !it.is_dir() || recurses(flags) && pattern != ".";
    if !path.metadata().is_ok_and(is_input) {
        return;
    }
    let hint = format!(
        "{} is taken for the pattern, not a file: {PATTERN_COMES_FIRST}",
        escaped(path.display())
    );
    // A word may well be both, as `error` is.
    let is_word = !pattern
        .as_encoded_bytes()
        .iter()
        .any(|byte| b"./".contains(byte));
    match is_word && flags.operands.len() > 1 {
        true => hints.hold(hint),
        false => hints.give(hint),
    }
}
