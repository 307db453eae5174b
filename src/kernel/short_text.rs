//! The prefilter for a text of a few dozen bytes, where setting anything up would cost more than searching.
//!
//! Each probe looks up the same vector, and the results are shifted rather than the text.

use super::cpu::Simd;
use super::probes::MAX_OFFSET;
use super::vector::{FlagTable, Vector, with_vector};
use crate::automata::ByteSet;

pub const PROBES: usize = 6;

#[derive(Clone)]
pub struct ShortProbes {
    simd: Simd,
    probes: Vec<(u32, FlagTable)>,
    /// The first and second bytes of characters beyond ASCII that pass by themselves.
    escapes: Option<[FlagTable; 2]>,
    /// How many places of a vector have all their probes within it.
    stride: usize,
}

impl ShortProbes {
    /// Each probe is an offset and the bytes that may stand there. There must be at least one.
    pub fn new(simd: Simd, probes: &[(usize, ByteSet)], escapes: [ByteSet; 2]) -> ShortProbes {
        let farthest = probes.iter().fold(1, |most, &(offset, _)| offset.max(most));
        assert!(farthest < MAX_OFFSET);
        let probe = |&(offset, bytes): &(usize, _)| (offset as u32, FlagTable::of_set(bytes));
        ShortProbes {
            simd,
            probes: probes.iter().map(probe).collect(),
            escapes: (!escapes[0].is_empty()).then(|| escapes.map(FlagTable::of_set)),
            stride: 64 - farthest,
        }
    }

    pub fn len(&self) -> usize {
        self.probes.len()
    }

    /// A place in `text` that is not after the first that passes all probes or is an escape. Nothing only if
    /// there is none. Without vectors it is always the first place.
    #[inline]
    pub fn first_candidate(&self, text: &[u8]) -> Option<usize> {
        with_vector!(
            self.simd,
            |V| self.first_candidate_vectors::<V>(text),
            Some(0)
        )
    }

    /// # Safety
    ///
    /// The CPU must have `V`'s instructions.
    #[inline(always)]
    unsafe fn first_candidate_vectors<V: Vector>(&self, text: &[u8]) -> Option<usize> {
        let mut start = 0;
        loop {
            // SAFETY: the caller's promise, and a whole vector is loaded only where there is one.
            let passing = unsafe {
                let rest = &text[start..];
                let bytes = match rest.len() > 64 {
                    true => V::load(rest.as_ptr()),
                    false => V::load_padded(rest),
                };
                let mut all = u64::MAX;
                for (offset, table) in &self.probes {
                    all &= bytes.look_up(V::table(table)).nonzero() >> offset;
                }
                if let Some([first, second]) = &self.escapes
                    && let leads @ 1.. = bytes.non_ascii()
                {
                    let seconds = bytes.look_up(V::table(second)).nonzero() >> 1;
                    all |= leads & seconds & bytes.look_up(V::table(first)).nonzero();
                }
                all
            };
            let (first, is_last) = (passing.trailing_zeros() as usize, text.len() - start <= 64);
            if is_last || first < self.stride {
                return Some(start + first).filter(|&place| place < text.len());
            }
            start += self.stride;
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
            let letter = |random: &mut fastrand::Rng| b"abdeg"[random.usize(..5)];
            let mut text = Vec::from_iter((0..len).map(|_| letter(&mut random)));
            for character in ["é", "ö"] {
                let at = random.usize(..=2 * len);
                if let Some(place) = text.get_mut(at..at + 2) {
                    place.copy_from_slice(character.as_bytes());
                }
            }
            let text = Guarded::new(&text);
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
                let expected = match simd.level() {
                    Level::Portable => Some(0),
                    _ => (0..len).find(|&at| fits(at) || text[at..].starts_with("é".as_bytes())),
                };
                let probes = ShortProbes::new(simd, &probes, [0xC3, 0xA9].map(ByteSet::single));
                assert_eq!(probes.first_candidate(&text), expected);
            }
        }
    }
}
