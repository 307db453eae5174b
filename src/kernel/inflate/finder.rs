//! Finds the first bit of some bytes at which a dynamic DEFLATE block could start.
//!
//! Bit operations on a word rule out most positions, a table checks the code for code lengths at
//! the rest, and only then is the whole header parsed. A find may be a chance match, so the caller
//! must confirm it.

use super::bits::BitReader;
use super::codes::Codes;

/// How many positions one word of input can judge.
const STEP: usize = 40;

/// For four code lengths of three bits, how much of a code's 128 slots they take.
static SLOTS_TAKEN: [u16; 1 << 12] = {
    let (mut table, mut lens) = ([0; 1 << 12], 1);
    while lens < table.len() {
        table[lens] = table[lens >> 3] + (128 >> (lens & 7)) % 128;
        lens += 1;
    }
    table
};

/// The first bit before `end` at which `bytes` hold a valid header of a dynamic block. It may be there by
/// chance. `codes` is scratch.
pub fn find_block(bytes: &[u8], end: usize, codes: &mut Codes) -> Option<usize> {
    for start in (0..end).step_by(STEP) {
        let ahead = u128::from_le_bytes(*bytes.get(start / 8..)?.first_chunk()?);
        let word = ahead as u64;
        // A count of 30 or 31 has its four top bits set.
        let too_many = word & word >> 1 & word >> 2 & word >> 3;
        let is_dynamic = !word >> 1 & word >> 2;
        let mut likely = is_dynamic & !too_many >> 4 & !too_many >> 9 & ((1 << STEP) - 1);
        while likely != 0 {
            let offset = likely.trailing_zeros() as usize;
            likely &= likely - 1;
            if has_complete_length_code(ahead >> (offset + 13))
                && let Ok(mut bits) = BitReader::at(bytes, start + offset + 3)
                && codes.read(&mut bits).is_ok()
            {
                return Some(start + offset).filter(|&found| found < end);
            }
        }
    }
    None
}

/// `bits` start with the count of that code's lengths.
fn has_complete_length_code(bits: u128) -> bool {
    let count = 4 + bits as u32 % 16;
    let lens = (bits >> 4) as u64 & ((1 << (3 * count)) - 1);
    let taken = (0..5).map(|group| SLOTS_TAKEN[(lens >> (12 * group)) as usize % (1 << 12)]);
    taken.sum::<u16>() == 128
}
