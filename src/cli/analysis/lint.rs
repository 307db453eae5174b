//! `--lint`: findings in words, each with the place of its rule.

use crate::analysis::{self, Finding, Problem};
use crate::cli::compile::{self, MatcherOptions};
use crate::cli::messages::{Failure, Status};
use crate::syntax::print::quoted;

pub fn lint(options: &MatcherOptions) -> Result<(String, Status), Failure> {
    let (matcher, lines) = if options.load.is_some() {
        (options.compile(None)?, Vec::new())
    } else {
        let (patterns, skips) = (
            options.patterns.read_leniently()?,
            options.patterns.skips_bad_rules,
        );
        let ((matcher, skipped), mut lines) = (
            compile::build(&options.builder, &patterns, skips)?,
            patterns.lines(),
        );
        skipped
            .iter()
            .rev()
            .for_each(|&index| drop(lines.remove(index)));
        (matcher, lines)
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
