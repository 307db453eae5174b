//! Character classes, as sorted ranges of units.
//!
//! A unit is a Unicode code point or a raw byte beyond ASCII. Raw bytes are numbered after the last
//! code point, so that one type serves patterns that read characters and patterns that read bytes.

use std::ops::Range;
use std::sync::Arc;

use regex_syntax::hir;
use regex_syntax::utf8::Utf8Sequences;

use super::byte_set::ByteSet;
use super::utf8::{SURROGATES, spell_surrogate};
use crate::runtime::sort;

/// What a pattern matches at one position: a code point, or a byte beyond ASCII ([`raw_byte`]).
pub type Unit = u32;

/// The units from here on are raw bytes.
pub const FIRST_RAW: Unit = 0x11_0080;
/// One past the last unit.
pub const UNIT_LIMIT: Unit = 0x11_0100;

/// The unit that matches this byte wherever it stands. An ASCII byte is its character.
pub fn raw_byte(byte: u8) -> Unit {
    if byte.is_ascii() {
        byte.into()
    } else {
        FIRST_RAW + Unit::from(byte - 0x80)
    }
}

/// Appends the bytes that a unit matches.
#[inline]
pub fn spell(unit: Unit, bytes: &mut Vec<u8>) {
    match char::from_u32(unit) {
        Some(character) => bytes.extend(character.encode_utf8(&mut [0; 4]).bytes()),
        None if SURROGATES.contains(&unit) => bytes.extend(spell_surrogate(unit)),
        None => bytes.push(unit as u8),
    }
}

/// The characters of `bytes`, and a raw byte for each that is part of none.
pub fn units_of(bytes: &[u8]) -> impl Iterator<Item = Unit> {
    bytes.utf8_chunks().flat_map(|chunk| {
        let raw = chunk.invalid().iter().copied().map(raw_byte);
        chunk.valid().chars().map(Unit::from).chain(raw)
    })
}

/// A set of units.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Class {
    One([(Unit, Unit); 1]),
    /// Sorted, inclusive ranges that do not overlap.
    Many(Arc<[(Unit, Unit)]>),
}

impl Class {
    pub fn unit(unit: Unit) -> Class {
        Class::One([(unit, unit)])
    }

    /// Every byte, or every character.
    pub fn any(bytes: bool) -> Class {
        match bytes {
            true => Class::from_ranges(byte_ranges(0, u8::MAX).collect()),
            false => Class::One([(0, char::MAX.into())]),
        }
    }

    /// Sorts the ranges and joins those that touch.
    pub fn union(ranges: impl IntoIterator<Item = (Unit, Unit)>) -> Class {
        let mut ranges = Vec::from_iter(ranges);
        sort::ascending(&mut ranges);
        ranges.dedup_by(|next, kept| {
            let touches = next.0 <= kept.1 + 1;
            kept.1 = if touches { kept.1.max(next.1) } else { kept.1 };
            touches
        });
        Class::from_ranges(ranges)
    }

    /// `ranges` must be sorted and must not overlap.
    pub fn from_ranges(ranges: Vec<(Unit, Unit)>) -> Class {
        match ranges[..] {
            [range] => Class::One([range]),
            _ => Class::Many(ranges.into()),
        }
    }

    pub fn from_regex_hir(class: &hir::Class) -> Class {
        Class::from_ranges(match class {
            hir::Class::Unicode(class) => class
                .iter()
                .map(|it| (it.start().into(), it.end().into()))
                .collect(),
            hir::Class::Bytes(class) => class
                .iter()
                .flat_map(|it| byte_ranges(it.start(), it.end()))
                .collect(),
        })
    }

    /// One of the regex syntax's own classes, such as `\w`.
    pub fn named(name: &'static str) -> Class {
        match regex_syntax::parse(name).map(hir::Hir::into_kind) {
            Ok(hir::HirKind::Class(class)) => Class::from_regex_hir(&class),
            other => unreachable!("{name} is a class, not {other:?}"),
        }
    }

    pub fn ranges(&self) -> &[(Unit, Unit)] {
        match self {
            Class::One(range) => range,
            Class::Many(ranges) => ranges,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.ranges().is_empty()
    }

    pub fn is_ascii(&self) -> bool {
        self.ranges().last().is_none_or(|&(_, last)| last < 0x80)
    }

    pub fn has_raw_bytes(&self) -> bool {
        self.ranges()
            .last()
            .is_some_and(|&(_, last)| last >= FIRST_RAW)
    }

    /// Whether it looks like `.` or a negated class: it has the last code point, or as `\P{C}` does, most characters
    /// with U+FFFD among them.
    pub fn is_negated(&self) -> bool {
        let has = |character: char| self.contains(character.into());
        has(char::MAX) || has(char::REPLACEMENT_CHARACTER) && self.len() > 0x1_0000
    }

    pub fn len(&self) -> usize {
        self.ranges()
            .iter()
            .map(|&(first, last)| (last - first + 1) as usize)
            .sum()
    }

    pub fn units(&self) -> impl Iterator<Item = Unit> {
        self.ranges().iter().flat_map(|&(first, last)| first..=last)
    }

    pub fn contains(&self, unit: Unit) -> bool {
        let ranges = self.ranges();
        let index = ranges.partition_point(|&(_, last)| last < unit);
        ranges.get(index).is_some_and(|&(first, _)| first <= unit)
    }

    /// The ASCII members.
    #[inline]
    pub fn ascii(&self) -> ByteSet {
        let ranges = self.ranges().iter().take_while(|&&(first, _)| first < 0x80);
        ranges.fold(ByteSet::EMPTY, |set, &(first, last)| {
            set.union(ByteSet::range(first as u8, last.min(0x7F) as u8))
        })
    }

    /// A bit for each member that UTF-8 spells in one or two bytes.
    pub fn short_members(&self) -> [u64; 32] {
        let mut words = [0; 32];
        for unit in self.units().take_while(|&unit| unit < 0x800) {
            words[unit as usize / 64] |= 1 << (unit % 64);
        }
        words
    }

    /// The members in `bounds`.
    pub fn within(&self, bounds: Range<Unit>) -> Class {
        let clip =
            |&(first, last): &(Unit, Unit)| (first.max(bounds.start), last.min(bounds.end - 1));
        let ranges = self.ranges().iter().map(clip);
        Class::from_ranges(ranges.filter(|(first, last)| first <= last).collect())
    }

    pub fn without(self, unit: Unit) -> Class {
        if !self.contains(unit) {
            return self;
        }
        let mut ranges = Vec::with_capacity(self.ranges().len() + 1);
        for &(first, last) in self.ranges() {
            if first < unit {
                ranges.push((first, last.min(unit - 1)));
            }
            if last > unit {
                ranges.push((first.max(unit + 1), last));
            }
        }
        Class::from_ranges(ranges)
    }

    /// Calls `visit` with byte ranges, one for each position, that together spell every member but surrogates.
    pub fn for_each_spelling(&self, mut visit: impl FnMut(&[(u8, u8)])) {
        let past = |unit, next| {
            if SURROGATES.contains(&unit) {
                next
            } else {
                unit
            }
        };
        let ranges = (self.ranges().iter()).map(|it| (past(it.0, 0xE000), past(it.1, 0xD7FF)));
        for (first, last) in ranges.filter(|(first, last)| first <= last) {
            let byte = |unit: Unit| unit as u8;
            match (char::from_u32(first), char::from_u32(last)) {
                (Some(first), Some(last)) if !last.is_ascii() => {
                    for sequence in Utf8Sequences::new(first, last) {
                        let mut spelling = [(0, 0); 4];
                        for (slot, range) in spelling.iter_mut().zip(&sequence) {
                            *slot = (range.start, range.end);
                        }
                        visit(&spelling[..sequence.len()]);
                    }
                }
                _ => visit(&[(byte(first), byte(last))]),
            }
        }
    }

    /// For each length of spelling from one byte to four, the bytes that can stand at each position.
    /// Those after the first are only approximate for large classes: spelling `\w` out would double the
    /// instructions of a search of a megabyte.
    pub fn bytes_by_length(&self) -> [[ByteSet; 4]; 4] {
        const LIMITS: [Unit; 5] = [0, 0x80, 0x800, 0x1_0000, 0x11_0000];
        let mut sets = [[ByteSet::EMPTY; 4]; 4];
        if self.is_ascii() {
            sets[0][0] = self.ascii();
            return sets;
        }
        let mut add = |spelling: &[(u8, u8)]| {
            for (set, &(first, last)) in sets[spelling.len() - 1].iter_mut().zip(spelling) {
                *set = set.union(ByteSet::range(first, last));
            }
        };
        if self.ranges().len() <= 16 || self.has_raw_bytes() {
            match *self.within(0xD800..0xE000).ranges() {
                [] => {}
                [(only, last)] if only == last => add(&spell_surrogate(only).map(|it| (it, it))),
                _ => add(&[(0xED, 0xED), (0xA0, 0xBF), (0x80, 0xBF)]),
            }
            self.for_each_spelling(add);
            return sets;
        }
        for (extra, (shift, mark)) in [(0, 0), (6, 0xC0), (12, 0xE0), (18, 0xF0)]
            .iter()
            .enumerate()
        {
            let (mut leads, mut from) = (ByteSet::EMPTY, LIMITS[extra]);
            // Most ranges add no lead byte, and are searched past.
            while let Some(&(first, last)) = self
                .ranges()
                .get(self.ranges().partition_point(|&(_, last)| last < from))
                && let (first, last) = (first.max(from), last.min(LIMITS[extra + 1] - 1))
                && first <= last
            {
                leads = leads.union(ByteSet::range(
                    mark | (first >> shift) as u8,
                    mark | (last >> shift) as u8,
                ));
                from = ((last >> shift) + 1) << shift;
            }
            sets[extra][0] = leads;
            sets[extra][1..extra + 1].fill(if leads.is_empty() {
                leads
            } else {
                ByteSet::range(0x80, 0xBF)
            });
        }
        sets
    }
}

/// The ranges of units for a range of bytes.
pub fn byte_ranges(first: u8, last: u8) -> impl Iterator<Item = (Unit, Unit)> {
    [(first, last.min(0x7F)), (first.max(0x80), last)]
        .into_iter()
        .filter(|(first, last)| first <= last)
        .map(|(first, last)| (raw_byte(first), raw_byte(last)))
}
