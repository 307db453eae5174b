//! Counts the line terminators in a text, 64 bytes at a time.

use super::cpu::Simd;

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
            count += V::load(chunk.as_ptr()).equal(byte).count_ones() as usize;
        }
        let uncounted = V::load(last.as_ptr()).equal(byte) & !(u64::MAX >> rest.len());
        count + uncounted.count_ones() as usize
    }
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
            }
        }
    }
}
