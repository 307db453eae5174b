//! `--lint`: prints each finding in words, with the place of its rule, as soon as it is known.

use crate::analysis::{Finding, Linter, Problem};
use crate::cli::compile::{self, MatcherOptions};
use crate::cli::messages::{Failure, Status, escaped, say};
use crate::report::stdout::Stdout;
use crate::syntax::print::quoted;

pub fn lint(options: &MatcherOptions) -> Result<Status, Failure> {
    let (matcher, lines) = if options.load.is_some() {
        (options.compile(None)?, Vec::new())
    } else {
        let patterns = options.patterns.read_leniently()?;
        crate::cli::rule_reports::refuse(&patterns)?;
        let (matcher, skipped) = compile::build(
            &options.builder,
            &patterns,
            options.patterns.skips_bad_rules,
        )?;
        let kept = (0..patterns.count()).filter(|index| skipped.binary_search(index).is_err());
        (matcher, kept.map(|index| patterns.line(index)).collect())
    };
    let place = |rule: usize| match lines.get(rule) {
        Some(Some(line)) => escaped(line),
        _ => format!("pattern {}", rule + 1),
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
    let mut linter = Linter::new(&matcher).map_err(Failure::new)?;
    let (mut is_clean, mut unchecked) = (true, Vec::new());
    for rule in 0..matcher.pattern_count() {
        let mut findings = Vec::new();
        if linter.check(rule, &mut findings).is_err() {
            unchecked.push(rule);
        }
        if !findings.is_empty() {
            is_clean = false;
            Stdout::print(String::from_iter(findings.iter().map(line)).as_bytes())?;
        }
    }
    if let Some(&first) = unchecked.first() {
        say(format_args!(
            "--lint: {} of {} rules were not checked in full, as the budget for the run was spent; the first is at {}",
            unchecked.len(),
            matcher.pattern_count(),
            place(first)
        ));
    }
    Ok(Status::success_if(is_clean && unchecked.is_empty()))
}
