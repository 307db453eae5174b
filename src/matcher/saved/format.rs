//! The frame of a saved matcher: the magic, the version, tagged sections and a checksum.

use std::collections::BTreeSet;
use std::io::{self, Read, Write};
use std::sync::Arc;

use super::compiled;
use super::definition::{self, Definition};
use super::wire::{Reader, Tag, Writer, damaged, unknown};
use crate::engine::patterns::PatternSet;
use crate::plan::Plan;

/// The line ends and the high byte show up a transfer that treated the file as text.
pub const MAGIC: [u8; 8] = *b"\x89FYKE\r\n\n";
pub const VERSION: u32 = 3;
const COMPILED: Tag = *b"code";
const END: Tag = *b"DONE";

pub fn write(plan: &Plan, out: impl Write) -> io::Result<()> {
    let mut out = Writer::new(out);
    out.raw(&MAGIC)?;
    out.number(VERSION)?;
    definition::write(&mut out, &plan.patterns)?;
    // Branches come from HIRs, which are not saved, so such a plan is always compiled again. So is a trie with
    // wildcards, which takes little longer to build than to check.
    if plan.branches.is_none() && plan.wildcards.is_none() {
        out.section(COMPILED, |out| {
            out.bytes(compiled::build_tag().as_bytes())?;
            compiled::write(out, plan)
        })?;
    }
    out.section(END, |_| Ok(()))?;
    out.finish()?.flush()
}

/// What a file holds.
pub enum Contents {
    Compiled(Plan),
    /// It has no compiled part that this build can read.
    Patterns(Arc<PatternSet>),
}

/// Reads what lies between the magic and the checksum, for a search on so many `threads`.
pub fn read(input: &mut Reader<impl Read>, threads: usize) -> io::Result<Contents> {
    match input.number()? {
        version @ (1 | 2) => {
            let patterns = Definition::read_untagged(input, version)?.into_patterns(threads);
            Ok(match is_of_this_build(input)? {
                true => Contents::Compiled(compiled::read(input, patterns)?),
                false => Contents::Patterns(patterns),
            })
        }
        VERSION => read_sections(input, threads),
        version => Err(unknown(format_args!("format version {version}"))),
    }
}

fn is_of_this_build(input: &mut Reader<impl Read>) -> io::Result<bool> {
    Ok(input.bytes()? == compiled::build_tag().as_bytes())
}

fn read_sections(input: &mut Reader<impl Read>, threads: usize) -> io::Result<Contents> {
    let (mut definition, mut plan, mut seen) = (Definition::default(), None, BTreeSet::new());
    loop {
        let (tag, end) = input.open_section()?;
        if !seen.insert(tag) {
            return Err(damaged("it has a section twice"));
        }
        match tag {
            END => break input.close_section(end)?,
            COMPILED if is_of_this_build(input)? => {
                let patterns = std::mem::take(&mut definition).into_patterns(threads);
                plan = Some(compiled::read(input, patterns)?);
            }
            _ if definition.read_section(tag, input)? => {
                if plan.is_some() {
                    return Err(damaged("its sections are out of order"));
                }
            }
            // A lower-case first letter says that the matcher means the same without the section.
            _ if tag[0].is_ascii_lowercase() => input.skip_to(end)?,
            _ => return Err(unknown(format_args!("the section {}", tag.escape_ascii()))),
        }
        input.close_section(end)?;
    }
    if !definition::MANDATORY.iter().all(|tag| seen.contains(tag)) {
        return Err(damaged("it lacks its patterns or its options"));
    }
    Ok(match plan {
        Some(plan) => Contents::Compiled(plan),
        None => Contents::Patterns(definition.into_patterns(threads)),
    })
}
