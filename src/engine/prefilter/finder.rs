//! Finds the occurrences of a prefilter's literals in a text, from left to right.
//!
//! A kernel marks likely places in a batch of 4 KiB at a time, and each mark is then checked. The kernel is our
//! vector probes where the CPU has them, and otherwise `memchr` or Teddy on the literals' first bytes.

use std::ops::Range;

use super::frequencies::Frequencies;
use super::pass::Pass;
use super::required::{RequiredLiterals, fits};
use crate::engine::cost;
use crate::engine::interface::Match;
use crate::engine::tuning::literals::LiteralTuning;
use crate::kernel::Marks;
use crate::kernel::bitstream::bits_of;
use crate::kernel::cpu::{Level, Simd};
use crate::kernel::literals::{MAX_LITERALS, PortableFinder};
use crate::syntax::ByteSet;

/// A place where one of the literals or an escape occurs.
#[derive(Clone, Copy, Debug)]
pub struct Candidate {
    pub at: usize,
    /// Set if this is no literal but an *escape*: a rare case variant that the literals leave out, such as the
    /// Kelvin sign for `k`. A match may lie anywhere around it.
    pub escape: bool,
    /// That of the literal, if it has been compared.
    pub len: usize,
}

pub struct Finder {
    required: RequiredLiterals,
    /// Either these are used, or `portable` is.
    passes: Vec<Pass>,
    portable: Option<PortableFinder>,
    cost: usize,
    /// How far before a string its mark is.
    back: usize,
    marks: Marks,
    /// The part of the text that `marks` is of.
    marked: Range<usize>,
    /// How often the kernel marked a place where no literal was.
    pub false_marks: usize,
    /// The marks since the last that was found false.
    streak: usize,
    trusted_streak: usize,
    /// Whether each literal is a whole match by itself, and the only one from its start.
    pub finds_matches: bool,
}

impl Finder {
    pub fn new(
        required: RequiredLiterals,
        frequencies: &Frequencies,
        simd: Simd,
        tuning: &LiteralTuning,
    ) -> Option<Finder> {
        let passes = Pass::all_for(&required, frequencies, simd, tuning);
        let portable = if passes.is_empty() {
            Some(PortableFinder::new(&literal_prefixes(&required)?)?)
        } else {
            None
        };
        let back = usize::from(!passes.is_empty() && Pass::looks_back(&required));
        let per_probe = match simd.level() {
            Level::Avx512 => cost::PROBE_AVX512,
            Level::Avx2 => cost::PROBE_AVX2,
            Level::Neon | Level::Portable => cost::PROBE_NEON,
        };
        Some(Finder {
            cost: per_probe * passes.iter().map(Pass::probe_count).sum::<usize>(),
            finds_matches: finds_matches(&required),
            required,
            passes,
            portable,
            back,
            marks: Marks::EMPTY,
            marked: 0..0,
            false_marks: 0,
            streak: 0,
            trusted_streak: tuning.trusted_streak,
        })
    }

    pub fn required(&self) -> &RequiredLiterals {
        &self.required
    }

    /// The kernel, in words.
    pub fn name(&self) -> String {
        match self.probe_count() {
            0 => "literals".into(),
            count => format!("vector probes at {count} offsets"),
        }
    }

    /// How many offsets the kernel probes; none if it is the portable one.
    pub fn probe_count(&self) -> usize {
        self.passes.iter().map(Pass::probe_count).sum()
    }

    /// The cycles that marking 64 bytes takes.
    pub fn cost(&self) -> usize {
        self.cost
    }

    /// Must be called before each new text.
    #[inline]
    pub fn restart(&mut self) {
        self.marked = 0..0;
    }

    /// The first occurrence from `from` on.
    #[inline]
    pub fn next(&mut self, text: &[u8], from: usize) -> Option<Candidate> {
        self.next_before(text, from, usize::MAX)
    }

    /// The same, but it need not find one from `limit` on.
    #[inline]
    pub fn next_before(&mut self, text: &[u8], from: usize, limit: usize) -> Option<Candidate> {
        self.next_mark::<false>(text, from, limit)
    }

    /// As [`Finder::next_before`], but while the marks keep proving true, most are passed on unchecked.
    #[inline]
    pub fn next_likely(&mut self, text: &[u8], from: usize, limit: usize) -> Option<Candidate> {
        self.next_mark::<true>(text, from, limit)
    }

    #[inline(always)]
    fn next_mark<const TRUSTS: bool>(
        &mut self,
        text: &[u8],
        from: usize,
        limit: usize,
    ) -> Option<Candidate> {
        /// In a streak, one mark in so many is checked.
        const CHECKED: usize = 16;
        // A literal at a line's start is marked at the line break before it, which the first line lacks.
        if from < self.back
            && let Some(len) = self.required.len_at(text)
        {
            return Some(Candidate {
                at: 0,
                escape: false,
                len,
            });
        }
        let mut from = from.saturating_sub(self.back);
        while from < text.len().min(limit) {
            self.mark_from(text, from);
            let Some(offset) = self.marks.next(from - self.marked.start) else {
                from = self.marked.end;
                continue;
            };
            let at = self.marked.start + offset;
            let escape = self.is_escape(&text[at..]);
            let is_trusted =
                TRUSTS && self.streak > self.trusted_streak && !self.streak.is_multiple_of(CHECKED);
            if let Some(len) = (escape || is_trusted)
                .then_some(0)
                .or_else(|| self.confirm(&text[at..], offset))
            {
                self.streak = self.streak.wrapping_add(1);
                return Some(Candidate {
                    at: at + self.back,
                    escape,
                    len,
                });
            }
            (self.streak, self.false_marks, from) = (0, self.false_marks + 1, at + 1);
        }
        None
    }

    /// If it [finds matches](Self::finds_matches), fills `found` with the successive ones that start within `starts`,
    /// up to the first escape. Returns how many they are, and up to where no other starts.
    #[inline(never)]
    pub fn find_matches(
        &mut self,
        text: &[u8],
        starts: Range<usize>,
        pattern: usize,
        found: &mut [Match],
    ) -> (usize, usize) {
        let (mut from, mut count) = (starts.start, 0);
        while from < starts.end.min(text.len()) {
            self.mark_from(text, from);
            let origin = self.marked.start;
            for index in bits_of(self.marks.occupied & u64::MAX << ((from - origin) / 64)) {
                for offset in bits_of(self.marks.words[index]).map(|bit| 64 * index + bit) {
                    let start = origin + offset;
                    if start < from || start >= self.marked.end {
                        continue;
                    }
                    if count == found.len() || self.is_escape(&text[start..]) {
                        return (count, from);
                    }
                    match self.confirm(&text[start..], offset) {
                        Some(len) => {
                            found[count] = Match {
                                start,
                                end: start + len,
                                pattern,
                            };
                            (from, count) = (start + len, count + 1);
                        }
                        None => self.false_marks += 1,
                    }
                }
            }
            from = from.max(self.marked.end);
        }
        (count, from)
    }

    #[inline(always)]
    fn is_escape(&self, rest: &[u8]) -> bool {
        !rest[0].is_ascii() && fits(&self.required.escapes, rest)
    }

    /// The length of the literal at the mark with this offset, if there is one. `rest` is the text from there.
    #[inline(always)]
    fn confirm(&self, rest: &[u8], offset: usize) -> Option<usize> {
        match &self.passes[..] {
            [pass] => pass.confirm(rest),
            [] => self.required.len_at(rest),
            passes => (passes.iter().filter(|pass| pass.has_marked(offset)))
                .find_map(|pass| pass.confirm(rest)),
        }
    }

    /// Makes the marks cover `from`.
    #[inline(always)]
    fn mark_from(&mut self, text: &[u8], from: usize) {
        if !self.marked.contains(&from) {
            // The next batch then has its first probe on whole cache lines.
            let offset = self.passes.first().map_or(0, |pass| pass.first_offset);
            let excess = (text.as_ptr().addr() + from + offset) % 64;
            self.marked = from..text.len().min(from + Marks::LEN - excess);
            self.mark(&text[from..]);
        }
    }

    #[inline(never)]
    fn mark(&mut self, text: &[u8]) {
        if let Some(portable) = &self.portable {
            portable.mark(text, &mut self.marks);
        }
        let is_alone = self.passes.len() == 1;
        for (number, pass) in self.passes.iter_mut().enumerate() {
            pass.mark(text, &mut self.marks, number == 0, is_alone);
        }
    }
}

fn finds_matches(required: &RequiredLiterals) -> bool {
    let strings = &required.strings[..];
    // Else a match with an escape might start before the candidate, and have the escape within it or after it.
    let hides_no_escape = required.escapes[0].is_empty()
        || matches!(strings, [only] if only.iter().all(|set| set.without(ByteSet::ASCII).is_empty()));
    let can_both_fit = |one: &Vec<ByteSet>, other: &Vec<ByteSet>| {
        one.len() < other.len()
            && one
                .iter()
                .zip(other)
                .all(|(one, other)| one.without(*other) != *one)
    };
    required.exact
        && hides_no_escape
        && !strings
            .iter()
            .any(|one| strings.iter().any(|other| can_both_fit(one, other)))
}

/// Every way to spell the start of each string and of an escape, as far as that makes few literals.
fn literal_prefixes(required: &RequiredLiterals) -> Option<Vec<Vec<u8>>> {
    let escapes = (!required.escapes[0].is_empty()).then_some(&required.escapes[..]);
    let strings = || required.strings.iter().map(Vec::as_slice).chain(escapes);
    let most_spellings = MAX_LITERALS.checked_div(strings().count())?;
    let mut literals = Vec::new();
    for string in strings() {
        let mut spellings = vec![Vec::new()];
        for set in string {
            if spellings.len() * set.len() > most_spellings {
                break;
            }
            let longer = |start: &Vec<u8>| {
                set.iter()
                    .map(|byte| [&start[..], &[byte]].concat())
                    .collect::<Vec<_>>()
            };
            spellings = spellings.iter().flat_map(longer).collect();
        }
        literals.append(&mut spellings);
    }
    literals
        .iter()
        .all(|literal| !literal.is_empty())
        .then_some(literals)
}
