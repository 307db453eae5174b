//! One keyword of an approximate search in text, and the confirmation of its candidates.
//!
//! Mismatches are counted directly, and edits with Myers' bit vectors. Both go by characters, not bytes.

use std::ops::Range;

use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};

use super::options::{Anchoring, ApproximateOptions};
use super::text::{CharacterCode, Characters};
use super::tolerance::Tolerance;
use crate::kernel::sequence::myers::{MatchStart, Profile};
use crate::kernel::sequence::{Slots, slot};

/// The keyword's distinct characters are its symbols, from 1; all others are symbol 0.
pub struct Keyword {
    symbols: Vec<u32>,
    ascii: [u32; 128],
    others: Vec<(CharacterCode, u32)>,
    /// What the prefilter sees of each symbol.
    slots: Vec<Slots>,
    /// Forwards and backwards.
    profiles: [Profile; 2],
}

impl Keyword {
    pub fn new(text: &[u8], options: &ApproximateOptions) -> Result<Keyword, String> {
        let characters = Characters::new(text, options.unicode);
        options.tolerance.check(characters.bytes.len())?;
        let units = (0..characters.bytes.len()).map(|index| characters.unit(index));
        let is_capital = |unit| {
            char::from_u32(unit)
                .is_some_and(|c| c.is_uppercase() && (options.unicode || c.is_ascii()))
        };
        let ignore_case =
            options.ignore_case || (options.smart_case && !units.clone().any(is_capital));
        let (mut ascii, mut others, mut slots) =
            ([0; 128], Vec::<(CharacterCode, u32)>::new(), vec![0]);
        let symbols = Vec::from_iter(units.map(|unit| {
            let known = symbol(&ascii, &others, unit);
            if known != 0 {
                return known;
            }
            let new = slots.len() as u32;
            let forms = if ignore_case {
                cases(unit, options.unicode)
            } else {
                vec![unit]
            };
            slots.push(
                forms
                    .iter()
                    .fold(0, |slots, &form| slots | slot(form as u8)),
            );
            for form in forms {
                match ascii.get_mut(form as usize) {
                    Some(entry) => *entry = new,
                    None => others.push((form, new)),
                }
            }
            new
        }));
        let forwards = symbols.iter().map(|&symbol| [symbol as usize]);
        let profiles = [
            Profile::new(slots.len(), forwards.clone()),
            Profile::new(slots.len(), forwards.rev()),
        ];
        Ok(Keyword {
            symbols,
            ascii,
            others,
            slots,
            profiles,
        })
    }

    /// In characters.
    pub fn length(&self) -> usize {
        self.symbols.len()
    }

    /// The keyword as a query of the prefilter.
    pub fn classes(&self) -> Vec<Slots> {
        self.symbols
            .iter()
            .map(|&symbol| self.slots[symbol as usize])
            .collect()
    }

    /// Calls `found(characters, distance)` for the hits in `window`, which is part of one line.
    /// `is_edge` says whether a line starts or ends before a character.
    pub fn confirm(
        &self,
        text: &Characters,
        window: Range<usize>,
        options: &ApproximateOptions,
        is_edge: impl Fn(usize) -> bool,
        mut found: impl FnMut(Range<usize>, usize),
    ) {
        let read = |range: Range<usize>| {
            range.map(|index| symbol(&self.ascii, &self.others, text.unit(index)) as usize)
        };
        let [forwards, backwards] = &self.profiles;
        if let (Tolerance::Edits(limit @ 1..), Anchoring::Anywhere) =
            (options.tolerance, options.anchoring)
        {
            return forwards.minima(limit, read(window.clone()), |passed, distance| {
                let end = window.start + passed;
                found(
                    end - backwards.longest_prefix(distance, read(window.start..end).rev())..end,
                    distance,
                );
            });
        }
        let is_bound = |place: usize, outside: usize| match options.anchoring {
            Anchoring::Anywhere => true,
            Anchoring::Word => !text.is_word(outside),
            Anchoring::Line => is_edge(place),
        };
        for start in window
            .clone()
            .filter(|&start| is_bound(start, start.wrapping_sub(1)))
        {
            let nearest = match options.tolerance {
                Tolerance::Edits(limit @ 1..) => {
                    let text = read(start..window.end.min(start + self.length() + limit));
                    let (mut end, mut nearest) = (start, None);
                    forwards.distances(MatchStart::FirstSymbol, limit, text, |distance| {
                        end += 1;
                        if nearest.is_none_or(|(least, _)| distance < least) && is_bound(end, end) {
                            nearest = Some((distance, end));
                        }
                    });
                    nearest
                }
                _ => Some(start + self.length())
                    .filter(|&end| end <= window.end && is_bound(end, end))
                    .map(|end| {
                        let pairs = read(start..end).zip(&self.symbols);
                        (
                            pairs
                                .filter(|&(seen, &wanted)| seen != wanted as usize)
                                .count(),
                            end,
                        )
                    }),
            };
            if let Some((distance, end)) =
                nearest.filter(|nearest| nearest.0 <= options.tolerance.errors())
            {
                found(start..end, distance);
            }
        }
    }
}

#[inline]
fn symbol(ascii: &[u32; 128], others: &[(CharacterCode, u32)], unit: CharacterCode) -> u32 {
    let other = || {
        others
            .iter()
            .find(|other| other.0 == unit)
            .map_or(0, |other| other.1)
    };
    ascii.get(unit as usize).copied().unwrap_or_else(other)
}

/// A character in all its cases.
fn cases(unit: CharacterCode, unicode: bool) -> Vec<CharacterCode> {
    let Some(character) = char::from_u32(unit).filter(|character| unicode || character.is_ascii())
    else {
        return vec![unit];
    };
    let mut class = ClassUnicode::new([ClassUnicodeRange::new(character, character)]);
    class.case_fold_simple();
    let forms = class.iter().flat_map(|range| range.start()..=range.end());
    forms
        .filter(|form| unicode || form.is_ascii())
        .map(CharacterCode::from)
        .collect()
}
