//! The outlines of a rule set, so that loading it parses no rule until the text has a candidate for it.

use std::io::{self, Read, Write};

use super::wire::{Reader, Writer, damaged};
use crate::engine::bounds::{Loops, MatchBounds};
use crate::engine::rules::{Atom, Outline};
use crate::syntax::ByteSet;

pub fn write(out: &mut Writer<impl Write>, outline: &Outline) -> io::Result<()> {
    out.number(outline.pattern)?;
    for extent in [&outline.whole, &outline.ending] {
        let loops = &extent.loops;
        for number in [
            extent.symbols,
            extent.bytes,
            loops.count,
            loops.within_line.into(),
        ] {
            out.number(number)?;
        }
        out.array(&loops.sets, |set| set.to_le_bytes())?;
    }
    out.count(outline.clauses.len())?;
    for clause in &outline.clauses {
        out.count(clause.len())?;
        clause
            .iter()
            .try_for_each(|atom| out.bytes(atom.as_bytes()))?;
    }
    Ok(())
}

/// Forged bounds or atoms can lose matches, but lead nowhere out of bounds.
pub fn read(input: &mut Reader<impl Read>) -> io::Result<Outline> {
    let pattern = input.number()?;
    let (whole, ending) = (read_extent(input)?, read_extent(input)?);
    let mut clauses = Vec::new();
    for _ in 0..input.number()? {
        let count = input.number()?;
        let atom =
            |_| Atom::new(&input.bytes()?).ok_or_else(|| damaged("a rule's literal is not valid"));
        clauses.push((0..count).map(atom).collect::<io::Result<_>>()?);
    }
    Ok(Outline {
        pattern,
        whole,
        ending,
        clauses,
    })
}

fn read_extent(input: &mut Reader<impl Read>) -> io::Result<MatchBounds> {
    Ok(MatchBounds {
        symbols: input.number()?,
        bytes: input.number()?,
        loops: Loops {
            count: input.number()?,
            within_line: input.number()? != 0,
            sets: input.array(ByteSet::from_le_bytes)?.into(),
        },
    })
}
