//! The modes that look at patterns instead of searching with them.

mod explain;
mod lint;

use clap::{Args, ValueEnum};

use super::compile::{self, Purpose};
use super::flags::{Flags, Given};
use super::messages::{Failure, Status};
use crate::analysis::algebra::{Labels, Undecided, to_regex};
use crate::analysis::{self, Relation, Union};
use crate::matcher::Matcher;
use crate::report::diagram::{self, MOST_STATES};
use crate::report::stdout::Stdout;
use crate::syntax::print::quoted;

/// In characters and classes; half of what a pattern may expand to.
const LARGEST_REGEX: u64 = 1_000_000;
const ACROSS_LINES: Purpose = Purpose {
    spans_lines: true,
    input_len: None,
};

#[derive(Debug, Args)]
pub struct AnalysisFlags {
    /// Show what the patterns compile to, without searching
    #[arg(long, value_name = "VIEW", num_args = 0..=1, require_equals = true, default_missing_value = "text")]
    explain: Option<View>,

    /// Say how the strings that two patterns match whole relate; status 0 if they are equal
    #[arg(long)]
    compare: bool,

    /// Find rules that match no line or every line, repeat or shadow another, or explode
    #[arg(long)]
    lint: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum View {
    Text,
    Json,
    Dot,
    NfaDot,
    Regex,
}

/// Runs the mode that the flags choose, if they choose one of these.
pub fn run(flags: &Flags, given: &Given) -> Option<Result<Status, Failure>> {
    let mode = given.any(&["--explain", "--compare", "--lint"])?;
    let describes_search = matches!(flags.analysis.explain, Some(View::Text | View::Json));
    let run = || {
        let own: &[&str] = if describes_search {
            &["--null-data", "--online"]
        } else {
            &["--null-data"]
        };
        given.allow_only(
            mode,
            &[Given::PATTERNS, Given::COMPILING, Given::DECODING, own],
        )?;
        if let Some(path) = flags.paths().first().filter(|_| !describes_search) {
            let hint = "give patterns with -e, -f or --rules";
            return Err(Failure::new(format!(
                "{}: {mode} searches no file; {hint}",
                path.display()
            )));
        }
        let (text, status) = match flags.analysis.explain {
            Some(view) if describes_search => {
                (explain::describe(flags, given, view)?, Status::Success)
            }
            Some(view) => (
                render(&compile::matcher(flags, given, ACROSS_LINES)?, view)?,
                Status::Success,
            ),
            None if flags.analysis.compare => {
                compare(&compile::matcher(flags, given, ACROSS_LINES)?)?
            }
            None => lint::lint(flags, given)?,
        };
        Stdout::print(text.as_bytes())?;
        Ok(status)
    };
    Some(run())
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
        if comparison.relation == Relation::Equal {
            Status::Success
        } else {
            Status::Negative
        },
    ))
}
