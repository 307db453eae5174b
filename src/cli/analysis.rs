//! The modes that look at patterns instead of searching with them.

use clap::{Args, ValueEnum};
use serde_json::json;

use super::compile::{self, Purpose};
use super::flags::{Flags, Given};
use super::messages::{Failure, Status};
use super::patterns::Patterns;
use crate::automata::algebra::{Labels, Undecided, to_regex};
use crate::plan::Matcher;
use crate::plan::analysis::{self, Explanation, Finding, Problem, Relation, Scan, Union};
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
            Some(view) if describes_search => (describe(flags, given, view)?, Status::Success),
            Some(view) => (
                render(&compile::matcher(flags, given, ACROSS_LINES)?, view)?,
                Status::Success,
            ),
            None if flags.analysis.compare => {
                compare(&compile::matcher(flags, given, ACROSS_LINES)?)?
            }
            None => lint(flags, given)?,
        };
        Stdout::print(text.as_bytes())?;
        Ok(status)
    };
    Some(run())
}

/// Files are not read, but their size sets the compile budget, as it would in a search.
fn describe(flags: &Flags, given: &Given, view: View) -> Result<String, Failure> {
    let mut input_len = (!flags.paths().is_empty()).then_some(0);
    for path in flags.paths() {
        let metadata = (path.as_os_str() != "-")
            .then(|| path.metadata())
            .transpose();
        let metadata = metadata.map_err(|error| Failure::in_file(path.display(), &error))?;
        let len = metadata
            .filter(|metadata| metadata.is_file())
            .map(|metadata| metadata.len());
        input_len = input_len.zip(len).map(|(sum, len)| sum + len);
    }
    let matcher = compile::matcher(
        flags,
        given,
        Purpose {
            spans_lines: flags.live.online,
            input_len,
        },
    )?;
    let explanation = analysis::explain(&matcher);
    Ok(if view == View::Json {
        format!("{}\n", as_json(&explanation))
    } else {
        as_text(&explanation)
    })
}

fn as_text(explanation: &Explanation) -> String {
    let count =
        |count: Option<usize>| count.map_or("over budget".into(), |count| count.to_string());
    let mut lines = vec![
        format!("patterns: {}", explanation.patterns),
        format!("NFA states: {}", count(explanation.nfa_states)),
        format!("DFA states: {}", count(explanation.dfa_states)),
        format!("minimal states: {}", count(explanation.minimal_states)),
    ];
    for (number, scan) in (1..).zip(&explanation.scans) {
        let plural = if scan.patterns == 1 { "" } else { "s" };
        lines.push(format!(
            "scan {number}, for {} pattern{plural}",
            scan.patterns
        ));
        lines.push(format!("  engine: {}: {}", scan.engine, scan.engine_reason));
        lines.push(format!("  filter: {}: {}", scan.filter, scan.filter_reason));
        lines.extend(
            scan.byte_classes
                .map(|classes| format!("  byte classes: {classes}")),
        );
        lines.push(match (scan.table_states, scan.table_bytes) {
            (Some(states), Some(bytes)) => format!("  table: up to {states} rows, {bytes} bytes"),
            (None, Some(bytes)) => format!("  table: {bytes} bytes"),
            _ => "  table: grows with the input, within a bounded cache".into(),
        });
    }
    lines.extend(
        explanation
            .warnings
            .iter()
            .map(|warning| format!("slow: {warning}")),
    );
    lines.join("\n") + "\n"
}

fn as_json(explanation: &Explanation) -> serde_json::Value {
    let scans = &explanation.scans;
    let total = |field: fn(&Scan) -> Option<usize>| scans.iter().map(field).sum::<Option<usize>>();
    let names = |field: fn(&Scan) -> &'static str| {
        let mut names: Vec<&str> = scans
            .iter()
            .map(field)
            .filter(|&name| name != "none")
            .collect();
        names.sort_unstable();
        names.dedup();
        if names.is_empty() {
            "none".into()
        } else {
            names.join(", ")
        }
    };
    let scan_json = |scan: &Scan| {
        json!({
            "patterns": scan.patterns,
            "engine": scan.engine,
            "engine_reason": scan.engine_reason,
            "filter": scan.filter,
            "filter_reason": scan.filter_reason,
            "byte_classes": scan.byte_classes,
            "table_states": scan.table_states,
            "table_bytes": scan.table_bytes,
        })
    };
    json!({
        "patterns": explanation.patterns,
        "nfa_states": explanation.nfa_states,
        "dfa_states": explanation.dfa_states,
        "minimal_states": explanation.minimal_states,
        "byte_classes": scans.iter().filter_map(|scan| scan.byte_classes).max(),
        "table_states": total(|scan| scan.table_states),
        "table_bytes": total(|scan| scan.table_bytes),
        "engine": names(|scan| scan.engine),
        "filter": names(|scan| scan.filter),
        "scans": Vec::from_iter(scans.iter().map(scan_json)),
        "warnings": explanation.warnings,
    })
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

fn lint(flags: &Flags, given: &Given) -> Result<(String, Status), Failure> {
    let (matcher, lines) = if flags.patterns.load.is_some() {
        (compile::matcher(flags, given, ACROSS_LINES)?, Vec::new())
    } else {
        let patterns = Patterns::gather(flags, given)?;
        (
            compile::build(&compile::builder(flags, ACROSS_LINES), &patterns)?,
            patterns.lines(),
        )
    };
    let place = |rule: usize| {
        lines
            .get(rule)
            .cloned()
            .flatten()
            .unwrap_or_else(|| format!("pattern {}", rule + 1))
    };
    let name = |rule| quoted(matcher.pattern_name(rule));
    let other = |rule| format!("{} at {}", name(rule), place(rule));
    let line = |Finding {
                    rule,
                    problem,
                    example,
                }: &Finding| {
        let (kind, claim) = match *problem {
            Problem::MatchesNoLine => ("never", "matches no line".into()),
            Problem::MatchesEveryLine => ("always", "matches every line".into()),
            Problem::Duplicate(rule) => (
                "duplicate",
                format!("selects the same lines as {}", other(rule)),
            ),
            Problem::Shadowed(rule) => (
                "shadowed",
                format!("selects no line that {} does not", other(rule)),
            ),
            Problem::Explodes => ("explosive", "blows up the automaton".into()),
            Problem::Undecided(Some(rule), why) => (
                "undecided",
                format!("could not be compared with {}: {why}", other(rule)),
            ),
            Problem::Undecided(None, why) => ("undecided", format!("could not be checked: {why}")),
        };
        let example = example.as_ref().map_or(String::new(), |example| {
            format!("; example: {}", quoted(example))
        });
        format!(
            "{}: {kind}: {} {claim}{example}\n",
            place(*rule),
            name(*rule)
        )
    };
    let findings = analysis::lint(&matcher).map_err(Failure::new)?;
    let status = if findings.is_empty() {
        Status::Success
    } else {
        Status::Negative
    };
    Ok((findings.iter().map(line).collect(), status))
}
