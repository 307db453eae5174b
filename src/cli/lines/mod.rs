//! The default mode: search lines, as grep does.

mod options;

use std::sync::Arc;

use super::compile::{self, Purpose};
use super::flags::{Flags, Given};
use super::messages::{Failure, Status};
use super::patterns::Patterns;
use super::search;
use crate::scan::lines::{Condition, Engine, Query};
pub use options::{check, mode};

/// Runs a search for exact matches, or only saves its matcher.
pub fn run(flags: &Flags, given: &Given) -> Result<Status, Failure> {
    if only_saves(flags, given) {
        return save(flags, given, Purpose::default());
    }
    run_with(flags, given, |input_len| {
        exact_query(flags, given, input_len)
    })
}

/// Runs a search with the query that `compile` makes, given the input's size if that is known.
pub fn run_with(
    flags: &Flags,
    given: &Given,
    compile: impl FnOnce(Option<u64>) -> Result<Query, Failure>,
) -> Result<Status, Failure> {
    check(flags, given)?;
    search::run(flags, given, |input_len| {
        Ok(options::search(flags, compile(input_len)?))
    })
}

/// The query of the patterns, `-v`, `--and` and `--not`.
pub fn exact_query(flags: &Flags, given: &Given, input_len: Option<u64>) -> Result<Query, Failure> {
    let purpose = Purpose {
        input_len,
        ..Purpose::default()
    };
    let matcher = compile::matcher(flags, given, purpose)?;
    let mut builder = compile::builder_like(&matcher, purpose);
    // The matcher has settled its own case, which says nothing about a condition's.
    if flags.matching.smart_case {
        builder.ignore_case(false).smart_case(true);
    }
    Ok(Query {
        terminator: matcher.terminator(),
        invert: flags.matching.invert_match,
        conditions: conditions(flags, |patterns| {
            Ok(Arc::new(compile::build(&builder, patterns)?))
        })?,
        engine: Arc::new(matcher),
    })
}

/// The conditions of `--and` and `--not`, each compiled by `compile`.
pub fn conditions(
    flags: &Flags,
    compile: impl Fn(&Patterns<'_>) -> Result<Arc<dyn Engine>, Failure>,
) -> Result<Vec<Condition>, Failure> {
    let required = flags.matching.and.iter().map(|text| (text, true));
    let forbidden = flags.matching.not.iter().map(|text| (text, false));
    (required.chain(forbidden))
        .map(|(text, must_match)| {
            let engine = compile(&Patterns::typed(text))?;
            Ok(Condition { engine, must_match })
        })
        .collect()
}

/// Whether `--save` is given without anything to search.
pub fn only_saves(flags: &Flags, given: &Given) -> bool {
    flags.patterns.save.is_some() && flags.paths().is_empty() && !given.has("--recursive")
}

/// Compiles and saves the matcher.
pub fn save(flags: &Flags, given: &Given, purpose: Purpose) -> Result<Status, Failure> {
    let honoured = [
        Given::PATTERNS,
        Given::COMPILING,
        Given::DECODING,
        &["--save", "--null-data", "--threads", "--color", "--online"],
    ];
    given.allow_only(
        "--save without a file to search (name one, or - for standard input)",
        &honoured,
    )?;
    compile::matcher(flags, given, purpose)?;
    Ok(Status::Success)
}
