//! `--explain` as text and as JSON.

use std::path::PathBuf;

use serde_json::json;

use crate::analysis::{self, Explanation, Scan};
use crate::cli::compile::MatcherOptions;
use crate::cli::messages::Failure;
use crate::input::regular_len;
use crate::runtime::sort;

/// Files are not read, but their size sets the compile budget, as it would in a search.
pub(super) fn describe(
    options: &MatcherOptions,
    paths: &[PathBuf],
    is_json: bool,
) -> Result<String, Failure> {
    let mut input_len = (!paths.is_empty()).then_some(0);
    for path in paths {
        let len = match path.as_os_str() == "-" {
            true => None,
            false => regular_len(path).map_err(|error| Failure::in_file(path.display(), &error))?,
        };
        input_len = input_len.zip(len).map(|(sum, len)| sum + len);
    }
    let matcher = options.compile(input_len)?;
    let explanation = analysis::explain(&matcher);
    Ok(if is_json {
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
        lines.push(format!(
            "  filter: {}: {}",
            scan.prefilter, scan.prefilter_reason
        ));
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
        sort::ascending(&mut names);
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
            "filter": scan.prefilter,
            "filter_reason": scan.prefilter_reason,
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
        "filter": names(|scan| scan.prefilter),
        "scans": Vec::from_iter(scans.iter().map(scan_json)),
        "warnings": explanation.warnings,
    })
}
