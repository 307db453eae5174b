//! Finds where a long enough run of some bytes starts, such as 32 hexadecimal digits.
//!
//! A vector look-up gives a bit for each byte of the set, and a few shifts and ANDs leave the bits that start a
//! run. It is the first test of the prefilter for keyword sets.

use super::cpu::Simd;
use super::vector::{FlagTable, Vector, with_vector};
use crate::automata::ByteSet;

/// A page ahead, since the CPU's own prefetcher stops at the end of each.
const PREFETCH_DISTANCE: usize = 4096;

#[derive(Clone, Debug)]
pub struct Runs {
    /// The bytes of a run, and the ASCII bytes that may not stand before one.
    tables: [FlagTable; 2],
    /// A run of n, shifted by at most n and ANDed with itself, is a run of up to 2n.
    shifts: Vec<u32>,
    /// Those for a run of up to 16, or zeros. A longer one would leave too few places in a vector.
    first_shifts: [u8; 4],
}

impl Runs {
    /// `len` must be from 1 to 64.
    pub fn new(members: ByteSet, len: usize, not_after: ByteSet) -> Runs {
        let lens = std::iter::successors(Some(1), |&have| (have < len).then(|| len.min(2 * have)));
        let shifts: Vec<u32> = lens
            .clone()
            .zip(lens.skip(1))
            .map(|(have, next)| (next - have) as u32)
            .collect();

        Runs {
            tables: [members, not_after].map(FlagTable::of_set),
            first_shifts: std::array::from_fn(|index| shifts.get(index).map_or(0, |&it| it as u8)),
            shifts,
        }
    }

    /// Sets a bit in `starts` for each place where a run starts, and perhaps for others: for all, on
    /// the portable path. `text` must hold 64 bytes for each word, and 64 more.
    pub fn mark(&self, simd: Simd, text: &[u8], starts: &mut [u64]) {
        assert!(text.len() >= 64 * (starts.len() + 1));
        with_vector!(
            simd,
            |V| self.mark_vectors::<V>(text, starts),
            starts.fill(u64::MAX)
        );
    }

    /// A bit for each place in the first 64 bytes where a run starts, and perhaps for others. Also returns for
    /// how many places that is known. What stands before a run is not looked at.
    ///
    /// # Safety
    ///
    /// The CPU must have `V`'s instructions.
    #[inline(always)]
    pub unsafe fn in_vector<V: Vector>(&self, text: &[u8]) -> (u64, usize) {
        if !V::LOOKS_UP_FAST {
            return (u64::MAX, 64);
        }
        // SAFETY: the caller's promise.
        let mut runs = unsafe {
            V::load_padded(text)
                .look_up(V::table(&self.tables[0]))
                .nonzero()
        };
        let mut judged = 64;
        for shift in self.first_shifts {
            (runs, judged) = (runs & runs >> shift, judged - usize::from(shift));
        }
        (runs, judged)
    }

    /// # Safety
    ///
    /// The CPU must have `V`'s instructions.
    #[inline(always)]
    unsafe fn mark_vectors<V: Vector>(&self, text: &[u8], starts: &mut [u64]) {
        /// Enough words to fill vectors in the passes below, on the stack.
        const BATCH: usize = 64;
        // SAFETY: the caller's promise.
        let [members, not_after] =
            unsafe { [V::table(&self.tables[0]), V::table(&self.tables[1])] };
        let mut barred_first = 0;
        for (batch, starts) in starts.chunks_mut(BATCH).enumerate() {
            let mut runs = [0; BATCH + 2];
            let chunks = text.as_chunks::<64>().0[batch * BATCH..][..=starts.len()].iter();
            for (index, chunk) in chunks.enumerate() {
                super::prefetch(chunk.as_ptr().wrapping_add(PREFETCH_DISTANCE));
                // SAFETY: a chunk is 64 bytes.
                unsafe {
                    let bytes = V::load(chunk.as_ptr());
                    runs[index] = bytes.look_up(members).nonzero();
                    if let Some(start) = starts.get_mut(index) {
                        let barring = bytes.look_up(not_after).nonzero() & !bytes.non_ascii();
                        *start = !(barring << 1 | barred_first);
                        barred_first = barring >> 63;
                    }
                }
            }
            for &shift in &self.shifts {
                for index in 0..=starts.len() {
                    runs[index] &= runs[index] >> shift | runs[index + 1] << (64 - shift);
                }
            }
            starts
                .iter_mut()
                .zip(runs)
                .for_each(|(start, run)| *start &= run);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::cpu::Level;
    use crate::kernel::guarded::Guarded;

    #[test]
    fn marks_what_a_scalar_loop_does_up_to_an_unmapped_page() {
        let mut random = fastrand::Rng::with_seed(8);
        for (len, words) in (1..=64).zip([1, 2, 64, 65, 130].into_iter().cycle()) {
            let pick = |_| {
                if random.usize(..=len) == 0 {
                    b"-b"[random.usize(..2)]
                } else {
                    b'a'
                }
            };
            let text: Vec<u8> = (0..64 * (words + 1)).map(pick).collect();
            let runs = Runs::new(ByteSet::single(b'a'), len, ByteSet::single(b'b'));
            for simd in Simd::available() {
                let mut starts = vec![0; words];
                runs.mark(simd, &Guarded::new(&text), &mut starts);
                for at in 0..64 * words {
                    let is_run = text[at..at + len].iter().all(|&byte| byte == b'a')
                        && !text[..at].ends_with(b"b");
                    assert_eq!(
                        starts[at / 64] >> (at % 64) & 1 != 0,
                        is_run || simd.level() == Level::Portable,
                        "{len} at {at}"
                    );
                }
            }
        }
    }
}
