//! Finds the few places in a line that may be inside a timestamp, 16 bytes at a time.
//!
//! An anchor is a mark between two digits: the `:` of `12:00`, the `T` of `20250314T120000`, or
//! the last `-` of `2025-03-14-12.00.00`.

const BLOCK: usize = 16;
/// A block, the byte before it and three after it.
const SPAN: usize = BLOCK + 4;

/// The first anchor at or after `from`, which is at least 1.
#[inline(always)]
pub fn next_anchor(line: &[u8], mut from: usize) -> Option<usize> {
    loop {
        let rest = line.get(from - 1..)?;
        let found = match rest.first_chunk() {
            Some(span) => anchors_in(span),
            None => anchors_at_end(rest),
        };
        if found != 0 {
            return Some(from + found.trailing_zeros() as usize / 8);
        }
        from += BLOCK;
    }
}

#[inline(never)]
fn anchors_at_end(rest: &[u8]) -> u128 {
    let mut span = [0; SPAN];
    span[..rest.len()].copy_from_slice(rest);
    anchors_in(&span)
}

/// A byte of ones for each anchor. It has no branches, so that it compiles to vector instructions.
#[inline(never)]
fn anchors_in(span: &[u8; SPAN]) -> u128 {
    let mut found = [0; BLOCK];
    for (at, found) in found.iter_mut().enumerate() {
        let (mark, third) = (span[at + 1], span[at + 4]);
        let between_digits = span[at].is_ascii_digit() & span[at + 2].is_ascii_digit();
        let colon = mark == b':';
        let basic = (mark == b'T') & (third != b':');
        let dotted = (mark == b'-') & (third == b'.');
        *found = u8::from(between_digits & (colon | basic | dotted)).wrapping_neg();
    }
    u128::from_le_bytes(found)
}
