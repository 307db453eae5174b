//! Finds where a quoted string ends or has an escape.
//!
//! The strings of a log are so short that a call chosen at run time costs more than their search. So this is
//! inlined, and uses only what every CPU of its architecture has.

/// The bytes that are looked at in one step.
const STEP: usize = if cfg!(target_arch = "x86_64") { 16 } else { 8 };

/// The offset of the first quote or backslash from `at` on, and which it is.
#[inline(always)]
pub fn find_quote_or_backslash(text: &[u8], mut at: usize) -> Option<(usize, u8)> {
    let last_start = text.len().saturating_sub(STEP - 1);
    while at < last_start {
        // SAFETY: `STEP` bytes lie from `at` on.
        let bytes = unsafe { &*text.as_ptr().add(at).cast::<[u8; STEP]>() };
        if let Some(distance) = first_in(bytes) {
            // SAFETY: it is one of those bytes.
            return Some((at + distance, unsafe { *bytes.get_unchecked(distance) }));
        }
        at += STEP;
    }
    let mut rest = (at..).zip(text.get(at..)?.iter().copied());
    rest.find(|&(_, byte)| byte == b'"' || byte == b'\\')
}

#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn first_in(bytes: &[u8; 16]) -> Option<usize> {
    use std::arch::x86_64::*;
    // SAFETY: every x86-64 has SSE2, and the load is of the array.
    let found = unsafe {
        let vector = _mm_loadu_si128(bytes.as_ptr().cast());
        let equal = |byte: u8| _mm_cmpeq_epi8(vector, _mm_set1_epi8(byte as i8));
        _mm_movemask_epi8(_mm_or_si128(equal(b'"'), equal(b'\\')))
    };
    (found != 0).then(|| found.trailing_zeros() as usize)
}

#[cfg(not(target_arch = "x86_64"))]
#[inline(always)]
fn first_in(bytes: &[u8; 8]) -> Option<usize> {
    const ONES: u64 = u64::MAX / 255;
    // The lowest byte that is equal gets its top bit set, and no byte below it does.
    let equal = |byte: u8| {
        let difference = u64::from_le_bytes(*bytes) ^ (ONES * u64::from(byte));
        difference.wrapping_sub(ONES) & !difference
    };
    let found = (equal(b'"') | equal(b'\\')) & (ONES << 7);
    (found != 0).then(|| found.trailing_zeros() as usize / 8)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::guarded::Guarded;

    #[test]
    fn finds_the_first_from_every_offset_up_to_an_unmapped_page() {
        let mut random = fastrand::Rng::with_seed(1);
        for len in 0..100 {
            let byte = |_| match random.usize(..20) {
                0 => *random.choice(b"\"\\").unwrap(),
                _ => *random.choice(b"!#[]\xa2\xdc\0").unwrap(),
            };
            let text = Guarded::new(&Vec::from_iter((0..len).map(byte)));
            for at in 0..len + 2 {
                let expected = (at..len)
                    .map(|it| (it, text[it]))
                    .find(|it| b"\"\\".contains(&it.1));
                assert_eq!(find_quote_or_backslash(&text, at), expected);
            }
        }
    }
}
