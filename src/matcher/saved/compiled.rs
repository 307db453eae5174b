//! The part of a saved matcher that only the same build reads: the division and the keyword tables.
//!
//! Automata are left out. Each is compiled when a search first needs it, within a budget of a few
//! percent of that search, so storing them would save little and trust much.

use std::io::{self, Read, Write};
use std::sync::Arc;

use super::wire::{Reader, Writer, damaged};
use crate::engine::keywords::{Bounds, Entry, Folding, Index, KeywordSet, Tier};
use crate::engine::patterns::PatternSet;
use crate::engine::table::group::Group;
use crate::kernel::sieve::{Parts, Sieve};
use crate::plan::division::Division;
use crate::syntax::{Reading, fold};

/// Raise this with any change to what is written here, or to how keywords are hashed and sieved.
const LAYOUT: u32 = 1;

/// Equal for builds that can read each other's compiled parts.
pub fn build_tag() -> String {
    format!(
        "fyke {} layout {LAYOUT} cases {}",
        env!("CARGO_PKG_VERSION"),
        fold::cased_characters()
    )
}

const FOLDINGS: [Folding; 3] = [Folding::None, Folding::Ascii, Folding::Unicode];

pub fn write(
    out: &mut Writer<impl Write>,
    source: &PatternSet,
    division: &Division,
) -> io::Result<()> {
    out.count(division.groups.len())?;
    for group in &division.groups {
        let flags = [group.reading.bytes, group.reading.crlf, group.triggered];
        out.number(
            flags
                .iter()
                .rfold(0, |bits, &flag| bits << 1 | u32::from(flag)),
        )?;
        out.numbers(&group.patterns)?;
    }
    for set in [&division.keywords, &division.triggers] {
        out.count(set.as_ref().map_or(0, |set| set.tiers.len()))?;
        let Some(set) = set else { continue };
        out.number(set.folding as u32)?;
        // No bytes stand for those of the patterns.
        out.bytes(if Arc::ptr_eq(&set.bytes, source.patterns.bytes()) {
            &[]
        } else {
            &set.bytes
        })?;
        for tier in &set.tiers {
            out.count(tier.shortest)?;
            let parts = tier.sieve.parts();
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
pub fn read(input: &mut Reader<impl Read>, source: &PatternSet) -> io::Result<Division> {
    let mut groups: Vec<Group> = Vec::new();
    for _ in 0..input.number()? {
        let flags = input.number()?;
        let [bytes, crlf, triggered] = [1, 2, 4].map(|bit| flags & bit != 0);
        let patterns = input.numbers()?;
        let in_order = triggered || groups.last().is_none_or(|last| !last.triggered);
        let known = patterns
            .iter()
            .all(|&pattern| (pattern as usize) < source.patterns.len());
        let possible =
            (!crlf || source.options.reads_crlf()) && !(triggered && source.options.span_lines);
        if !(in_order && known && possible && patterns.is_sorted_by(|one, other| one < other)) {
            return Err(damaged("a group of patterns is not valid"));
        }
        groups.push(Group::new(patterns, Reading { bytes, crlf }, triggered));
    }
    let keywords = read_set(input, source, Bounds::of(&source.options), |id| {
        id < source.patterns.len()
    })?;
    let triggers = read_set(input, source, Bounds::Any, |id| {
        groups.get(id).is_some_and(|group| group.triggered)
    })?;
    Ok(Division::from_parts(keywords, groups, triggers))
}

fn read_set(
    input: &mut Reader<impl Read>,
    source: &PatternSet,
    bounds: Bounds,
    is_id: impl Fn(usize) -> bool,
) -> io::Result<Option<KeywordSet>> {
    let invalid = || damaged("a keyword table is not valid");
    let tier_count = input.number()?;
    if tier_count == 0 {
        return Ok(None);
    }
    let folding = *FOLDINGS.get(input.number()? as usize).ok_or_else(invalid)?;
    let bytes = Some(input.bytes()?).filter(|bytes| !bytes.is_empty());
    let bytes = bytes.map_or_else(|| source.patterns.bytes().clone(), Arc::new);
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
        let sieve = Sieve::from_parts(parts, entries.len(), shortest as usize, bounds.not_after())
            .ok_or_else(invalid)?;
        let is_sound = |entry: &Entry| {
            entry.len >= shortest
                && u64::from(entry.start) + u64::from(entry.len) <= bytes.len() as u64
                && is_id(entry.id as usize)
        };
        let index = Index::from_parts(bucket_starts, entries, is_sound).ok_or_else(invalid)?;
        tiers.push(Tier {
            shortest: shortest as usize,
            sieve,
            index,
        });
    }
    Ok(Some(KeywordSet::from_tiers(tiers, bytes, folding, bounds)))
}
