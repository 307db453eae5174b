//! The vector prefilter: finds where one of a few strings of byte sets may start.
//!
//! The strings are shared out among eight buckets. A probe is an offset into the strings, with a table
//! that says for each byte which buckets allow it there. Sixty-four positions at a time, each probe
//! looks up the text at its offset, and a position survives if some bucket passes every probe. As
//! the tables hold sets, this one kernel serves literals, case-insensitive ones, alternations and
//! runs of classes.
//!
//! A few probes for one literal, in any case, are compared instead: half the work with AVX2.

use super::cpu::Simd;
use super::vector::{FlagTable, Vector, with_vector};
use super::{Marks, prefetch};
use crate::automata::ByteSet;

/// The numbers of probes that the kernel is compiled for.
pub const PROBE_COUNTS: [usize; 7] = [1, 2, 3, 4, 6, 8, MAX_PROBES];
pub const MAX_PROBES: usize = 12;
/// The most probes that the comparing kernel is compiled for; a literal rarely needs more.
const MOST_COMPARED: usize = 4;
/// Every offset is below this.
pub const MAX_OFFSET: usize = 32;
/// What one step may read.
const WINDOW: usize = 64 + MAX_OFFSET;
/// So many steps share one branch on a rare first probe.
const GROUP: usize = 4;
/// Far enough ahead to reach the next page before the hardware would.
const PREFETCH_DISTANCE: usize = 2048;

/// How a kernel tests for escapes.
const NO_ESCAPES: u8 = 0;
const LOOKED_UP: u8 = 1;
const COMPARED: u8 = 2;

#[derive(Clone, Debug)]
pub struct Probes {
    simd: Simd,
    probes: Vec<(usize, FlagTable)>,
    compares: bool,
    /// Whether so little passes the first probe that it pays to branch past the others.
    is_first_rare: bool,
    /// Pairs of bytes beyond ASCII that are marked as well.
    escapes: Option<[FlagTable; 2]>,
    escape_test: u8,
}

impl Probes {
    /// `probes` holds each probe's offset and, for each byte, the buckets that allow it.
    pub fn new(
        simd: Simd,
        probes: &[(usize, [u8; 256])],
        escapes: [ByteSet; 2],
        is_first_rare: bool,
    ) -> Probes {
        let count = PROBE_COUNTS
            .into_iter()
            .find(|&count| count >= probes.len())
            .expect("few probes");
        assert!(!probes.is_empty() && probes.iter().all(|&(offset, _)| offset < MAX_OFFSET));
        let probes = probes.iter().cycle().take(count);
        let is_one_bucket = probes
            .clone()
            .all(|(_, flags)| flags.iter().all(|&flags| flags <= 1));
        let compared = probes
            .clone()
            .map(|(offset, flags)| Some((*offset, FlagTable::for_comparing(flags)?)));
        let compared = (count <= MOST_COMPARED && is_one_bucket)
            .then(|| compared.collect::<Option<Vec<_>>>())
            .flatten();
        // Looking them up would take longer than the probes on text that is not ASCII, such as Russian.
        let compared_escapes = match escapes.map(FlagTable::for_comparing_set) {
            [Some(first), Some(second)] if compared.is_some() => Some([first, second]),
            _ => None,
        };
        let (escape_test, escapes) = match compared_escapes {
            _ if escapes[0].is_empty() => (NO_ESCAPES, None),
            Some(_) => (COMPARED, compared_escapes),
            None => (LOOKED_UP, Some(escapes.map(FlagTable::of_set))),
        };
        Probes {
            simd,
            compares: compared.is_some(),
            is_first_rare,
            probes: compared.unwrap_or_else(|| {
                probes
                    .map(|(offset, flags)| (*offset, FlagTable::new(flags)))
                    .collect()
            }),
            escapes,
            escape_test,
        }
    }

    /// Marks the positions that survive in the first batch of `text`. Bytes past the end of the
    /// text count as zero.
    pub fn mark(&self, text: &[u8], marks: &mut Marks) {
        macro_rules! for_count {
            ($compares:literal, $escapes:ident: $($count:literal),+) => {
                match self.probes.len() {
                    $($count => self.mark_with::<$count, $compares, $escapes>(text, marks),)+
                    _ => unreachable!("the count is one of PROBE_COUNTS"),
                }
            };
        }
        match (self.compares, self.escape_test) {
            (true, NO_ESCAPES) => for_count!(true, NO_ESCAPES: 1, 2, 3, 4),
            (true, COMPARED) => for_count!(true, COMPARED: 1, 2, 3, 4),
            (true, _) => for_count!(true, LOOKED_UP: 1, 2, 3, 4),
            (false, NO_ESCAPES) => for_count!(false, NO_ESCAPES: 1, 2, 3, 4, 6, 8, 12),
            (false, _) => for_count!(false, LOOKED_UP: 1, 2, 3, 4, 6, 8, 12),
        }
    }

    fn mark_with<const N: usize, const COMPARES: bool, const ESCAPES: u8>(
        &self,
        text: &[u8],
        marks: &mut Marks,
    ) {
        with_vector!(
            self.simd,
            |V| self.mark_vectors::<V, N, COMPARES, ESCAPES>(text, marks),
            unreachable!("probes are built only where there are vectors")
        )
    }

    /// # Safety
    ///
    /// The CPU must have `V`'s instructions.
    #[inline(always)]
    unsafe fn mark_vectors<V: Vector, const N: usize, const COMPARES: bool, const ESCAPES: u8>(
        &self,
        text: &[u8],
        marks: &mut Marks,
    ) {
        // SAFETY: every window below is WINDOW bytes of `text` or of `padded`, and `new` has checked
        // that all offsets leave 64 bytes of a window.
        unsafe {
            let mut probes = [(0, V::table(&self.probes[0].1)); N];
            for (loaded, (offset, table)) in probes.iter_mut().zip(&self.probes) {
                *loaded = (*offset, V::table(table));
            }
            let escapes = match &self.escapes {
                Some([first, second]) => [V::table(first), V::table(second)],
                None => [probes[0].1; 2],
            };
            let steps = text.len().min(Marks::LEN).div_ceil(64);
            let unpadded = steps.min((text.len() + 64).saturating_sub(WINDOW) / 64);
            let mut occupied = 0;
            let mut done = 0;
            if self.is_first_rare && N <= MOST_COMPARED {
                let first = [probes[0]];
                for group in marks.words[..unpadded].as_chunks_mut::<GROUP>().0 {
                    let (windows, mut any) = (text.as_ptr().add(64 * done), 0);
                    for step in 0..GROUP {
                        let window = windows.add(64 * step);
                        prefetch(window.wrapping_add(PREFETCH_DISTANCE));
                        any |= survivors::<V, 1, COMPARES, ESCAPES>(window, &first, escapes);
                    }
                    for (step, word) in group.iter_mut().enumerate().take_while(|_| any != 0) {
                        *word = survivors::<V, N, COMPARES, ESCAPES>(
                            windows.add(64 * step),
                            &probes,
                            escapes,
                        );
                        occupied |= u64::from(*word != 0) << (done + step);
                    }
                    done += GROUP;
                }
            }
            for (step, word) in marks.words[..unpadded].iter_mut().enumerate().skip(done) {
                let window = text.as_ptr().add(64 * step);
                prefetch(window.wrapping_add(PREFETCH_DISTANCE));
                *word = survivors::<V, N, COMPARES, ESCAPES>(window, &probes, escapes);
            }
            if done < unpadded {
                // A loop of fixed length is unrolled, which saves more than the words beyond the text cost.
                let mut nonzero = 0;
                for (index, words) in marks.words.chunks_exact(V::WORDS).enumerate() {
                    let words = V::load_words(words.as_ptr());
                    nonzero |= u64::from(V::nonzero_words(words)) << (index * V::WORDS);
                }
                occupied |= nonzero & u64::MAX >> (64 - unpadded) & u64::MAX << done;
            }
            for step in unpadded..steps {
                let mut padded = [0; WINDOW];
                let rest = &text[64 * step..];
                padded[..rest.len()].copy_from_slice(rest);
                let inside = u64::MAX >> 64usize.saturating_sub(rest.len());
                marks.words[step] =
                    survivors::<V, N, COMPARES, ESCAPES>(padded.as_ptr(), &probes, escapes)
                        & inside;
                occupied |= u64::from(marks.words[step] != 0) << step;
            }
            marks.occupied = occupied;
        }
    }
}

/// # Safety
///
/// The CPU must have `V`'s instructions, and 64 bytes must be readable at each probe's offset from
/// `window`, and at offsets zero and one.
#[inline(always)]
unsafe fn survivors<V: Vector, const N: usize, const COMPARES: bool, const ESCAPES: u8>(
    window: *const u8,
    probes: &[(usize, V::Table); N],
    escapes: [V::Table; 2],
) -> u64 {
    // SAFETY: the caller's promise.
    unsafe {
        let (mut all, others) = (V::load(window.add(probes[0].0)), &probes[1..]);
        let mut bits = if COMPARES {
            all = all.differences(probes[0].1, None);
            for &(offset, table) in others {
                all = V::load(window.add(offset)).differences(table, Some(all));
            }
            all.equal(0)
        } else {
            all = all.look_up(probes[0].1);
            for &(offset, table) in others {
                all = all.and(V::load(window.add(offset)).look_up(table));
            }
            all.nonzero()
        };
        if ESCAPES != NO_ESCAPES {
            let first = V::load(window);
            let non_ascii = opaque(first.non_ascii());
            bits = opaque(bits);
            if non_ascii != 0 {
                let second = V::load(window.add(1));
                bits |= opaque(if ESCAPES == COMPARED {
                    let first = first.differences(escapes[0], None);
                    second.differences(escapes[1], Some(first)).equal(0)
                } else {
                    let second = second.look_up(escapes[1]);
                    non_ascii & first.look_up(escapes[0]).nonzero() & second.nonzero()
                });
            }
        }
        bits
    }
}

/// Hides from the compiler that a mask came from a vector. Where two such meet after a branch, LLVM 22 may take them
/// apart bit by bit on AVX2, which is eight times as slow.
#[inline(always)]
fn opaque(mask: u64) -> u64 {
    #[cfg(target_arch = "x86_64")]
    let mut mask = mask;
    #[cfg(target_arch = "x86_64")]
    // SAFETY: the assembly is only a comment.
    unsafe {
        std::arch::asm!("/* {} */", inout(reg) mask, options(pure, nomem, nostack, preserves_flags));
    }
    mask
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::cpu::Level;
    use crate::kernel::guarded::Guarded;

    #[test]
    fn marks_what_a_scalar_loop_does_up_to_an_unmapped_page() {
        let mut random = fastrand::Rng::with_seed(2);
        // These share no low seven bits and no high nibble but the first two, so no table blurs them.
        let bytes = [b'a', b'b', 0xC5, 0xBF];
        for len in (0..260).chain(4080..4200) {
            let text: Vec<u8> = (0..len).map(|_| bytes[random.usize(..4)]).collect();
            let probes: Vec<(usize, [u8; 256])> = (0..random.usize(1..=[4, 12][len % 4 / 2]))
                .map(|_| {
                    let mut flags = [0; 256];
                    (flags[0x61], flags[0x62]) = (random.u8(..) | 1, random.u8(..) | 1);
                    if len % 2 == 0 {
                        // One letter, or one in both cases.
                        (flags[0x61], flags[0x62], flags[0x41]) = (1, 0, random.u8(..2));
                    }
                    (random.usize(..MAX_OFFSET), flags)
                })
                .collect();
            let escaping = random.bool();
            let escapes = [0xC5, 0xBF].map(|byte| {
                if escaping {
                    ByteSet::single(byte)
                } else {
                    ByteSet::EMPTY
                }
            });
            let from = random.usize(..=len.min(70));
            let expected: Vec<usize> = (from..len.min(from + Marks::LEN))
                .filter(|&at| {
                    let flags = |(offset, flags): &(usize, [u8; 256])| {
                        text.get(at + offset)
                            .map_or(0, |&byte| flags[byte as usize])
                    };
                    probes
                        .iter()
                        .map(flags)
                        .fold(0xFF, |all, flags| all & flags)
                        != 0
                        || (escaping && text[at..].starts_with(&[0xC5, 0xBF]))
                })
                .collect();
            for simd in Simd::available().filter(|simd| simd.level() > Level::Portable) {
                let mut marks = Marks {
                    occupied: u64::MAX,
                    words: [u64::MAX; 64],
                };
                Probes::new(simd, &probes, escapes, len % 3 == 0)
                    .mark(&Guarded::new(&text[from..]), &mut marks);
                let marked: Vec<usize> =
                    std::iter::successors(marks.next(0), |at| marks.next(at + 1))
                        .map(|at| from + at)
                        .collect();
                assert_eq!(marked, expected, "{simd:?} {len}");
            }
        }
    }
}
