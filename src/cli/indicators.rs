//! `--indicators`: reads the threat lists, and reports each line of them that is no entry.

use std::path::PathBuf;

use super::messages::{Failure, escaped, say};
use super::patterns::PatternOptions;
use crate::fields::indicators::{Indicators, IndicatorsBuilder};

/// `options` says how the files are opened, and whether bad lines are skipped.
pub fn read(paths: &[PathBuf], options: &PatternOptions) -> Result<Indicators, Failure> {
    let (mut builder, mut problems) = (IndicatorsBuilder::default(), Vec::new());
    for path in paths {
        let (list, name) = (options.read_list(path)?, escaped(path.display()));
        let report = builder.add_list(list.lines());
        for note in &report.notes {
            options.hints.give(format!("{name}: {}", escaped(note)));
        }
        if report.entries + report.bad_count == 0 && !list.text().is_empty() {
            options
                .hints
                .give(format!("{name}: the file holds no indicator"));
        }
        let lines = report.bad_lines.iter();
        problems.extend(lines.map(|(line, cause)| format!("{name}:{line}: {}", escaped(cause))));
        if let more @ 1.. = report.bad_count - report.bad_lines.len() {
            problems.push(format!("{name}: {more} more lines are no indicators"));
        }
    }
    let indicators = builder.build();
    if !problems.is_empty() && (!options.skips_bad_rules || indicators.count() == 0) {
        let advice = "--skip-bad-rules searches with the other entries".into();
        problems.extend((indicators.count() > 0).then_some(advice));
        return Err(Failure::several(&Vec::from_iter(
            problems.iter().map(Failure::new),
        )));
    }
    problems
        .iter()
        .for_each(|problem| say(format_args!("warning: skipped {problem}")));
    Ok(indicators)
}
