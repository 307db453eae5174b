//! Finds the occurrences of a factor, with the best kernel that the CPU has.

use super::factor::Factor;
use super::frequencies::Frequencies;
use super::placement::Placement;
use crate::kernel::Mark;
use crate::kernel::cpu::Simd;
use crate::kernel::literals::{Literals, MAX_LITERALS};
#[cfg(target_arch = "x86_64")]
use crate::kernel::probes::{PROBE_COUNTS, Probes};
use crate::syntax::ByteSet;

/// How much text is marked at a time: little enough to be in the first-level cache when confirmed.
const BATCH: usize = 8 << 10;

/// A place where the factor occurs.
#[derive(Clone, Copy, Debug)]
pub struct Proposal {
    pub at: usize,
    /// An escape rather than one of the strings.
    pub escape: bool,
}

enum Kernel {
    #[cfg(target_arch = "x86_64")]
    Probes(Probes, usize),
    Literals(Literals),
}

pub struct Finder {
    factor: Factor,
    placement: Placement,
    kernel: Kernel,
    simd: Simd,
    marks: Box<[Mark; BATCH / 64 + 1]>,
    unread_marks: std::ops::Range<usize>,
    marked_to: usize,
    /// How often the kernel marked a place where the factor was not.
    pub false_marks: usize,
}

impl Finder {
    pub fn new(factor: Factor, frequencies: &Frequencies, simd: Simd) -> Option<Finder> {
        let placement = Placement::new(&factor.strings, frequencies);
        if placement.probes.is_empty() {
            return None;
        }
        // The first few probes are free, since memory is slower than they are.
        let enough = placement.survival.iter().position(|&share| share < 1e-4);
        let count = enough.map_or(placement.probes.len(), |last| (last + 1).max(3));
        let kernel = probe_kernel(&factor, &placement, count, simd)
            .or_else(|| Literals::new(&literal_prefixes(&factor)?).map(Kernel::Literals))?;
        let marks = Box::new([Mark::default(); BATCH / 64 + 1]);
        Some(Finder {
            factor,
            placement,
            kernel,
            simd,
            marks,
            unread_marks: 0..0,
            marked_to: 0,
            false_marks: 0,
        })
    }

    pub fn factor(&self) -> &Factor {
        &self.factor
    }

    /// How many offsets the kernel probes; none if it is the portable one.
    pub fn probe_count(&self) -> usize {
        match self.kernel {
            #[cfg(target_arch = "x86_64")]
            Kernel::Probes(_, count) => count,
            Kernel::Literals(_) => 0,
        }
    }

    /// Probes more offsets, if there are more. Returns whether there were.
    pub fn sharpen(&mut self) -> bool {
        let count = self.probe_count();
        let sharper = probe_kernel(&self.factor, &self.placement, count + 1, self.simd);
        self.kernel = match sharper {
            Some(kernel) if count < self.placement.probes.len() => kernel,
            _ => return false,
        };
        true
    }

    /// Must be called before each new text.
    #[inline]
    pub fn restart(&mut self) {
        (self.unread_marks, self.marked_to) = (0..0, 0);
    }

    /// The first occurrence from `from` on. Within a text, `from` must never go down.
    #[inline]
    pub fn next(&mut self, text: &[u8], from: usize) -> Option<Proposal> {
        loop {
            while !self.unread_marks.is_empty() {
                let Mark { at: first, bits } = self.marks[self.unread_marks.start];
                let passed = from.saturating_sub(first);
                let mut bits = if passed < 64 {
                    bits >> passed << passed
                } else {
                    0
                };
                while bits != 0 {
                    let at = first + bits.trailing_zeros() as usize;
                    if let Some(escape) = self.check(&text[at..]) {
                        self.marks[self.unread_marks.start].bits = bits;
                        return Some(Proposal { at, escape });
                    }
                    self.false_marks += 1;
                    bits &= bits - 1;
                }
                self.unread_marks.start += 1;
            }
            let start = from.max(self.marked_to);
            if start >= text.len() {
                return None;
            }
            self.marked_to = text.len().min(start + BATCH);
            self.unread_marks = 0..match &self.kernel {
                #[cfg(target_arch = "x86_64")]
                Kernel::Probes(probes, _) => {
                    probes.mark(text, start..self.marked_to, &mut *self.marks)
                }
                Kernel::Literals(literals) => {
                    literals.mark(text, start..self.marked_to, &mut *self.marks)
                }
            };
        }
    }

    /// Whether `text` starts with an escape, or else with a string; nothing if with neither.
    #[inline]
    fn check(&self, text: &[u8]) -> Option<bool> {
        let fits = |string: &[ByteSet]| {
            text.len() >= string.len()
                && string
                    .iter()
                    .zip(text)
                    .all(|(set, &byte)| set.contains(byte))
        };
        if fits(&self.factor.escapes) {
            return Some(true);
        }
        if let [string] = &self.factor.strings[..] {
            return fits(string).then_some(false);
        }
        let probes = self.placement.probes.iter().take(8);
        let flags = probes.map(|(offset, flags)| {
            text.get(*offset)
                .map_or(0xFF, |&byte| flags[usize::from(byte)])
        });
        let mut buckets = flags.fold(
            u8::MAX >> (8 - self.placement.buckets.len()),
            |all, flags| all & flags,
        );
        while buckets != 0 {
            let strings = &self.placement.buckets[buckets.trailing_zeros() as usize];
            if strings
                .iter()
                .any(|&index| fits(&self.factor.strings[index]))
            {
                return Some(false);
            }
            buckets &= buckets - 1;
        }
        None
    }
}

/// The vector kernel with at least `count` probes, as far as there are that many.
fn probe_kernel(
    factor: &Factor,
    placement: &Placement,
    count: usize,
    simd: Simd,
) -> Option<Kernel> {
    #[cfg(target_arch = "x86_64")]
    if simd.level() > crate::kernel::cpu::Level::Portable {
        let count = PROBE_COUNTS
            .into_iter()
            .find(|&compiled| compiled >= count)?
            .min(placement.probes.len());
        return Some(Kernel::Probes(
            Probes::new(simd, &placement.probes[..count], factor.escapes),
            count,
        ));
    }
    let _ = (factor, placement, count, simd);
    None
}

/// Every way to spell the start of each string and of an escape, as far as that makes few literals.
fn literal_prefixes(factor: &Factor) -> Option<Vec<Vec<u8>>> {
    let escapes = (!factor.escapes[0].is_empty()).then_some(&factor.escapes[..]);
    let strings = || factor.strings.iter().map(Vec::as_slice).chain(escapes);
    let allowance = MAX_LITERALS / strings().count();
    let mut literals = Vec::new();
    for string in strings() {
        let mut spellings = vec![Vec::new()];
        for set in string {
            if spellings.len() * set.len() > allowance {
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
