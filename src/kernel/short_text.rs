//! The filter for a text of a few dozen bytes, where setting anything up would cost more than searching.
//!
//! Each probe looks up the same vector, and the results are shifted rather than the text.

use super::cpu::Simd;
use super::probes::MAX_OFFSET;
use super::vector::{FlagTable, Vector, with_vector};
use crate::automata::ByteSet;

pub const PROBES: usize = 6;

pub struct ShortProbes {
    simd: Simd,
    probes: [(u32, FlagTable); PROBES],
    /// Whether any byte beyond ASCII passes.
    has_escapes: bool,
}

impl ShortProbes {
    /// Each probe is an offset and the bytes that may stand there. There must be at least one.
    pub fn new(simd: Simd, probes: &[(usize, ByteSet)], has_escapes: bool) -> ShortProbes {
        assert!(probes.iter().all(|&(offset, _)| offset < MAX_OFFSET));
        let probe = |index: usize| {
            let (offset, bytes) = probes[index % probes.len()];
            (offset as u32, FlagTable::of_set(bytes))
        };
        ShortProbes {
            simd,
            probes: std::array::from_fn(probe),
            has_escapes,
        }
    }

    /// Never false if some place passes all probes. Without vectors it is always true.
    #[inline]
    pub fn may_pass(&self, text: &[u8]) -> bool {
        with_vector!(self.simd, |V| self.may_pass_vectors::<V>(text), true)
    }

    /// # Safety
    ///
    /// The CPU must have `V`'s instructions.
    #[inline(always)]
    unsafe fn may_pass_vectors<V: Vector>(&self, mut text: &[u8]) -> bool {
        loop {
            // SAFETY: the caller's promise.
            let passing = unsafe {
                let (bytes, mut all) = (V::load_padded(text), u64::MAX);
                for (offset, table) in &self.probes {
                    all &= bytes.look_up(V::table(table)).nonzero() >> offset;
                }
                all | if self.has_escapes {
                    bytes.non_ascii()
                } else {
                    0
                }
            };
            if passing != 0 || text.len() <= 64 {
                return passing != 0;
            }
            text = &text[64 - MAX_OFFSET..];
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::cpu::Level;
    use crate::kernel::guarded::Guarded;

    #[test]
    fn passes_what_a_scalar_loop_does_up_to_an_unmapped_page() {
        let mut random = fastrand::Rng::with_seed(9);
        for len in (0..200).cycle().take(2_000) {
            let letter = |random: &mut fastrand::Rng| b"abcde"[random.usize(..5)];
            let text = Guarded::new(&Vec::from_iter((0..len).map(|_| letter(&mut random))));
            let probe = |_| {
                (
                    random.usize(..MAX_OFFSET),
                    ByteSet::single(letter(&mut random)),
                )
            };
            let probes = Vec::from_iter((0..1 + len % PROBES).map(probe));
            let fits = |at: usize| {
                probes
                    .iter()
                    .all(|(offset, set)| text.get(at + offset).is_some_and(|&it| set.contains(it)))
            };
            for simd in Simd::available() {
                let expected = (0..len).any(fits) || simd.level() == Level::Portable;
                assert_eq!(
                    ShortProbes::new(simd, &probes, false).may_pass(&text),
                    expected
                );
            }
        }
    }
}
