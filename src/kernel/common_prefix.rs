//! Compares two strings a word at a time.

#[inline(always)]
pub fn common_prefix_len(one: &[u8], other: &[u8]) -> usize {
    let words = one.as_chunks::<8>().0.iter().zip(other.as_chunks().0);
    let mut len = 0;
    for (one, other) in words {
        match u64::from_le_bytes(*one) ^ u64::from_le_bytes(*other) {
            0 => len += 8,
            difference => return len + difference.trailing_zeros() as usize / 8,
        }
    }
    len + one[len..]
        .iter()
        .zip(&other[len..])
        .take_while(|(one, other)| one == other)
        .count()
}
