//! The modes that analyse patterns instead of searching with them: `--explain`, `--compare` and
//! `--lint`. The answers come from `crate::analysis`, and are put into words here.

mod explain;
mod lint;

use std::path::PathBuf;

use clap::ValueEnum;

use super::compile::MatcherOptions;
use super::messages::{Failure, Status};
use crate::analysis::algebra::{Labels, Undecided, to_regex};
use crate::analysis::{self, Relation, Union};
use crate::matcher::Matcher;
use crate::report::diagram::{self, MOST_STATES};
use crate::report::stdout::Stdout;
use crate::syntax::print::quoted;

/// In characters and classes; half of what a pattern may expand to.
const LARGEST_REGEX: u64 = 1_000_000;

/// A way to look at patterns.
pub enum Analysis {
    /// With the files that a search would read.
    Explain(View, Vec<PathBuf>),
    Compare,
    Lint,
}

/// What `--explain` shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum View {
    Text,
    Json,
    Dot,
    NfaDot,
    Regex,
}

pub fn run(analysis: Analysis, options: &MatcherOptions) -> Result<Status, Failure> {
    let (text, status) = match analysis {
        Analysis::Explain(view @ (View::Text | View::Json), paths) => (
            explain::describe(options, &paths, view == View::Json)?,
            Status::Success,
        ),
        Analysis::Explain(view, _) => (render(&options.compile(None)?, view)?, Status::Success),
        Analysis::Compare => compare(&options.compile(None)?)?,
        Analysis::Lint => return lint::lint(options),
    };
    Stdout::print(text.as_bytes())?;
    Ok(status)
}

fn render(matcher: &Matcher, view: View) -> Result<String, Failure> {
    let verb = if view == View::Regex {
        "write the patterns as one regex"
    } else {
        "draw the patterns"
    };
    let refuse = |why: Undecided| Failure::new(format!("cannot {verb}: {why}"));
    let union = Union::of(matcher).map_err(refuse)?;
    if view == View::Regex {
        let regex = to_regex(&union.language().map_err(refuse)?, LARGEST_REGEX);
        let limit = format!(
            "cannot {verb}: it would be too large, over {LARGEST_REGEX} characters and classes or 300 levels deep"
        );
        return regex.map(|regex| regex + "\n").ok_or(Failure::new(limit));
    }
    let labels = Labels::new(union.nfa.alphabet(), union.reads_bytes).map_err(refuse)?;
    let name =
        |pattern| String::from_utf8_lossy(matcher.pattern_name(pattern as usize)).into_owned();
    let detector = (view == View::Dot)
        .then(|| union.detector())
        .transpose()
        .map_err(refuse)?;
    let states = detector
        .as_ref()
        .map_or(union.nfa.states().len(), |dfa| dfa.len());
    if states > MOST_STATES {
        return Err(Failure::new(format!(
            "cannot {verb}: the automaton is too large, {states} states of at most {MOST_STATES}"
        )));
    }
    Ok(detector.map_or_else(
        || diagram::nfa(&union.nfa, &labels, name),
        |dfa| diagram::detector(&dfa, &labels, name),
    ))
}

fn compare(matcher: &Matcher) -> Result<(String, Status), Failure> {
    if matcher.pattern_count() != 2 {
        let count = matcher.pattern_count();
        return Err(Failure::new(format!(
            "--compare needs two patterns, as in -e A -e B, but has {count}"
        )));
    }
    let comparison = analysis::compare(matcher)
        .map_err(|why| Failure::new(format!("the comparison is undecided: {why}")))?;
    let mut text = String::from(match comparison.relation {
        Relation::Equal => "equal\n",
        Relation::Subset => "subset\n",
        Relation::Superset => "superset\n",
        Relation::Disjoint => "disjoint\n",
        Relation::Overlapping => "overlapping\n",
    });
    for (side, witness) in ["first", "second"].into_iter().zip(&comparison.only_in) {
        text.extend(
            witness
                .iter()
                .map(|witness| format!("only in {side}: {}\n", quoted(witness))),
        );
    }
    Ok((
        text,
        Status::success_if(comparison.relation == Relation::Equal),
    ))
}
