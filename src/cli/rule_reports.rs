//! What Hyperscan's rule lines say beyond their patterns: which are quiet, have limits, or combine others.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::messages::Failure;
use super::patterns::Patterns;
use crate::detect::Reports;
use crate::syntax::Reporting;

/// Those of the patterns that are not `skipped`, whose ids are their indices. Nothing if no rule has such things.
pub fn reports(
    patterns: &Patterns<'_>,
    skipped: &[usize],
) -> Result<Option<Arc<Reports>>, Failure> {
    let kept = |index| (skipped.binary_search(&index).err()).map(|before| (index - before) as u32);
    let rules = || (patterns.rules()).filter_map(|(index, rule)| Some((index, kept(index)?, rule)));
    if rules().all(|(.., rule)| rule.reports.is_none()) {
        return Ok(None);
    }
    let mut by_id = FxHashMap::<u32, Vec<u32>>::default();
    for (_, pattern, rule) in
        rules().filter(|(.., rule)| rule.reports.as_ref().is_none_or(|it| it.1.is_none()))
    {
        if let Some(id) = rule.name.as_ref().and_then(|name| name.parse().ok()) {
            by_id.entry(id).or_default().push(pattern);
        }
    }
    let plain = |id| Reporting {
        has_start: true,
        ..Reporting::of(id)
    };
    let mut all = Vec::from_iter((0..(patterns.count() - skipped.len()) as u32).map(plain));
    let mut combinations = Vec::new();
    for (index, id, rule) in rules() {
        match rule.reports.as_deref() {
            None => {}
            Some(&(own, None)) => {
                all[id as usize] = Reporting {
                    id,
                    has_start: true,
                    ..own
                }
            }
            Some((own, Some(combination))) => {
                let unknown = |id| {
                    let place = patterns.place(index).unwrap_or_default();
                    Failure::new(format_args!(
                        "{place}: no rule with a pattern has the id {id}"
                    ))
                };
                combinations.push(
                    combination
                        .with_operands(|id| by_id.get(&id).map(Vec::as_slice))
                        .map_err(unknown)?,
                );
                all.push(Reporting { id, ..*own });
            }
        }
    }
    Ok(Some(Arc::new(Reports::new(&all, combinations))))
}

/// Fails at the first rule that has such things, for a job that takes the patterns alone.
pub fn refuse(patterns: &Patterns<'_>) -> Result<(), Failure> {
    let Some((index, _)) = patterns.rules().find(|(_, rule)| rule.reports.is_some()) else {
        return Ok(());
    };
    Err(Failure::new(format_args!(
        "{}: C, Q, min_offset, max_offset and min_length work in a search by line and with --online; not with --save, \
         --mask, --first-rule, --multiline, --record-start, --edits, --mismatches, sequences or an analysis",
        patterns.place(index).unwrap_or_default()
    )))
}
