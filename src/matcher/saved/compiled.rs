//! The part of a saved matcher that only the same build reads: the plan and the keyword tables.
//!
//! Automata are left out. Each is compiled when a search first needs it, within a budget of a few
//! percent of that search, so storing them would save little and trust much.

use std::io::{self, Read, Write};
use std::sync::Arc;

use super::rules;
use super::wire::{Reader, Writer, damaged};
use crate::automata::nfa::PatternId;
use crate::engine::backtrack::BacktrackRule;
use crate::engine::dfa::DfaGroup;
use crate::engine::keywords::{Bounds, Entry, Folding, Index, KeywordSet, Tier};
use crate::engine::patterns::PatternSet;
use crate::engine::rules::RuleSet;
use crate::kernel::hash_prefilter::{HashPrefilter, Parts};
use crate::plan::{Partition, Plan};
use crate::syntax::{Reading, fold};

/// Raise this with any change to what is written here, to how keywords are hashed and prefiltered, or to
/// what a rule's outline means.
const LAYOUT: u32 = 4;

/// Equal for builds that can read each other's compiled parts.
pub fn build_tag() -> String {
    format!(
        "fyke {} layout {LAYOUT} cases {}",
        env!("CARGO_PKG_VERSION"),
        fold::cased_characters()
    )
}

const FOLDINGS: [Folding; 4] = [
    Folding::None,
    Folding::Ascii,
    Folding::Unicode,
    Folding::Grep,
];

pub fn write(out: &mut Writer<impl Write>, plan: &Plan) -> io::Result<()> {
    let reading_bits = |reading: Reading| u32::from(reading.bytes) | u32::from(reading.crlf) << 1;
    out.count(plan.dfas.len())?;
    for table in &plan.dfas {
        out.number(reading_bits(table.group.reading))?;
        out.number(table.fallback.is_some().into())?;
        out.numbers(&table.group.patterns)?;
    }
    out.count(plan.rule_sets.len())?;
    for set in &plan.rule_sets {
        out.number(reading_bits(set.reading))?;
        out.count(set.len())?;
        (set.outlines.iter()).try_for_each(|outline| rules::write(out, outline))?;
    }
    let backtracked = plan.backtracked.iter().flat_map(|part| &part.rules);
    out.numbers(&Vec::from_iter(backtracked.map(|rule| rule.pattern)))?;
    out.count(plan.keywords.as_ref().map_or(0, |set| set.tiers.len()))?;
    if let Some(set) = &plan.keywords {
        out.number(set.folding as u32)?;
        // No bytes stand for those of the patterns.
        out.bytes(if Arc::ptr_eq(&set.bytes, plan.patterns.texts.bytes()) {
            &[]
        } else {
            &set.bytes
        })?;
        for tier in &set.tiers {
            out.count(tier.shortest)?;
            let parts = tier.prefilter.parts();
            out.array(parts.grams, |word| word.to_le_bytes())?;
            out.array(parts.prefixes, |word| word.to_le_bytes())?;
            out.bytes(&Vec::from_iter(parts.bytes.iter()))?;
            out.numbers(tier.index.bucket_starts())?;
            out.array(tier.index.entries(), |entry| {
                let fields = [entry.start, entry.len, entry.id, entry.prefix];
                fields
                    .iter()
                    .rfold(0, |bits, &field| bits << 32 | u128::from(field))
                    .to_le_bytes()
            })?;
        }
    }
    Ok(())
}

/// A checksum is no proof against forgery, so every index is checked too.
pub fn read(input: &mut Reader<impl Read>, patterns: Arc<PatternSet>) -> io::Result<Plan> {
    let mut partition = Partition::default();
    for _ in 0..input.number()? {
        let (bits, has_successor, members) = (input.number()?, input.number()?, input.numbers()?);
        let reading = checked_reading(bits, &members, &patterns)?;
        let groups = match has_successor {
            0 => &mut partition.unsuitable,
            _ => &mut partition.groups,
        };
        groups.push(DfaGroup::new(members, reading));
    }
    for _ in 0..input.number()? {
        let (bits, count) = (input.number()?, input.number()?);
        let outlines: Vec<_> = (0..count)
            .map(|_| rules::read(input))
            .collect::<io::Result<_>>()?;
        let members = Vec::from_iter(outlines.iter().map(|outline| outline.pattern));
        let reading = checked_reading(bits, &members, &patterns)?;
        partition.rule_sets.push(RuleSet::new(outlines, reading));
    }
    let backtracked = input.numbers()?;
    if !backtracked.is_empty() {
        checked_reading(0, &backtracked, &patterns)?;
    }
    for pattern in backtracked {
        let over_approximation = patterns.with_stack_for([pattern], || {
            patterns.parse_over_approximated(pattern).ok()?.1
        });
        let over_approximation =
            over_approximation.ok_or_else(|| damaged("a pattern for backtracking is not valid"))?;
        partition.backtracked.push(BacktrackRule {
            pattern,
            over_approximation,
        });
    }
    let keywords = read_keywords(input, &patterns)?;
    Ok(Plan::from_parts(patterns, keywords, partition))
}

/// The reading of some patterns, unless it or they are not possible.
fn checked_reading(bits: u32, members: &[PatternId], patterns: &PatternSet) -> io::Result<Reading> {
    let [bytes, crlf] = [1, 2].map(|bit| bits & bit != 0);
    let is_valid = members.is_sorted_by(|one, other| one < other)
        && members
            .last()
            .is_some_and(|&last| (last as usize) < patterns.texts.len())
        && (!crlf || patterns.options.reads_crlf());
    let reading = is_valid.then_some(Reading {
        bytes,
        crlf,
        surrogates: patterns.options.reads_surrogates() && !bytes,
    });
    reading.ok_or_else(|| damaged("a group of patterns is not valid"))
}

fn read_keywords(
    input: &mut Reader<impl Read>,
    patterns: &PatternSet,
) -> io::Result<Option<KeywordSet>> {
    let bounds = Bounds::of(&patterns.options);
    let invalid = || damaged("a keyword table is not valid");
    let tier_count = input.number()?;
    if tier_count == 0 {
        return Ok(None);
    }
    let folding = *FOLDINGS.get(input.number()? as usize).ok_or_else(invalid)?;
    let bytes = Some(input.bytes()?).filter(|bytes| !bytes.is_empty());
    let bytes = bytes.map_or_else(|| patterns.texts.bytes().clone(), Arc::new);
    let mut tiers = Vec::new();
    for _ in 0..tier_count {
        let shortest = input.number()?.max(1);
        let parts = Parts {
            grams: input.array(u64::from_le_bytes)?,
            prefixes: input.array(u64::from_le_bytes)?,
            bytes: input.bytes()?.into_iter().collect(),
        };
        let bucket_starts = input.numbers()?;
        let entries = input.array(|bytes| {
            let [start, len, id, prefix] =
                [0, 32, 64, 96].map(|shift| (u128::from_le_bytes(bytes) >> shift) as u32);
            Entry {
                start,
                len,
                id,
                prefix,
            }
        })?;
        let prefilter =
            HashPrefilter::from_parts(parts, entries.len(), shortest as usize, bounds.not_after())
                .ok_or_else(invalid)?;
        let is_sound = |entry: &Entry| {
            entry.len >= shortest
                && u64::from(entry.start) + u64::from(entry.len) <= bytes.len() as u64
                && (entry.id as usize) < patterns.texts.len()
        };
        let index = Index::from_parts(bucket_starts, entries, is_sound).ok_or_else(invalid)?;
        tiers.push(Tier {
            shortest: shortest as usize,
            prefilter,
            index,
        });
    }
    Ok(Some(KeywordSet::from_tiers(
        tiers,
        bytes,
        folding,
        bounds,
        patterns.tuning.literals,
    )))
}
