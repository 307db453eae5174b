//! Counts or lists the line terminators in a text, 64 bytes at a time.

use super::cpu::Simd;

/// How far ahead the text is asked for. These loops are often the first to read it, and the CPU does not look
/// past the end of a page.
const PREFETCH_DISTANCE: usize = 2048;

/// How often `byte` occurs in `text`.
#[inline]
pub fn count_byte(text: &[u8], byte: u8) -> usize {
    count_with(Simd::detect(), text, byte)
}

pub fn count_with(simd: Simd, text: &[u8], byte: u8) -> usize {
    let portable = || memchr::memchr_iter(byte, text).count();
    if text.len() >= 64 {
        return super::vector::with_vector!(simd, |V| count_vectors::<V>(text, byte), portable());
    }

    portable()
}

/// # Safety
///
/// The CPU must have `V`'s instructions.
#[inline(always)]
unsafe fn count_vectors<V: super::vector::Vector>(text: &[u8], byte: u8) -> usize {
    let (whole, rest) = text.as_chunks::<64>();
    let last = &text[text.len() - 64..];
    let mut count = 0;
    // SAFETY: each load is of 64 bytes of `text`.
    unsafe {
        for chunk in whole {
            super::prefetch(chunk.as_ptr().wrapping_add(PREFETCH_DISTANCE));
            count += V::load(chunk.as_ptr()).equal(byte).count_ones() as usize;
        }
        let uncounted = V::load(last.as_ptr()).equal(byte) & !(u64::MAX >> rest.len());
        count + uncounted.count_ones() as usize
    }
}

/// Appends the offset of each `byte` in `text`. Unlike memchr, it does not start anew after each.
#[cfg(any(test, feature = "cli"))]
pub fn list_with(simd: Simd, text: &[u8], byte: u8, offsets: &mut Vec<usize>) {
    /// # Safety
    ///
    /// The CPU must have `V`'s instructions.
    #[inline(always)]
    unsafe fn list_vectors<V: super::vector::Vector>(
        whole: &[[u8; 64]],
        byte: u8,
        offsets: &mut Vec<usize>,
    ) {
        for (index, chunk) in whole.iter().enumerate() {
            super::prefetch(chunk.as_ptr().wrapping_add(PREFETCH_DISTANCE));
            // SAFETY: the load is of the array.
            let mut found = unsafe { V::load(chunk.as_ptr()).equal(byte) };
            while found != 0 {
                offsets.push(64 * index + found.trailing_zeros() as usize);
                found &= found - 1;
            }
        }
    }
    let whole = text.as_chunks().0;
    let done = super::vector::with_vector!(
        simd,
        |V| {
            list_vectors::<V>(whole, byte, offsets);
            64 * whole.len()
        },
        0
    );
    offsets.extend(memchr::memchr_iter(byte, &text[done..]).map(|at| done + at));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::guarded::Guarded;

    #[test]
    fn counts_at_every_length_up_to_an_unmapped_page() {
        let mut random = fastrand::Rng::with_seed(1);
        for len in 0..300 {
            let text: Vec<u8> = (0..len).map(|_| random.u8(9..12)).collect();
            let expected = text.iter().filter(|&&byte| byte == b'\n').count();
            for simd in Simd::available() {
                assert_eq!(
                    count_with(simd, &Guarded::new(&text), b'\n'),
                    expected,
                    "{simd:?} {len}"
                );
                let mut offsets = Vec::new();
                list_with(simd, &Guarded::new(&text), b'\n', &mut offsets);
                assert!(
                    offsets
                        .into_iter()
                        .eq((0..len).filter(|&at| text[at] == b'\n'))
                );
            }
        }
    }
}
