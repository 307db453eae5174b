//! Marks the places where an address, a host name or a hash may stand, 64 bytes at a time.
//!
//! Every such token gets a mark. Other text may too, so the caller parses what is marked.

use std::sync::LazyLock;

use super::cpu::Simd;
use super::vector::{FlagTable, Vector, with_vector};
use super::{Marks, prefetch};

/// The kinds of token to mark.
#[derive(Clone, Copy, Debug, Default)]
pub struct TokenKinds {
    /// Marks the first digit of a dotted address, and the colon after `ffff` in a mapped one.
    pub ipv4: bool,
    /// Marks the second colon of `::`, and each colon from the sixth on among hex digits.
    pub ipv6: bool,
    /// Marks each dot before a letter or a byte beyond ASCII.
    pub hosts: bool,
    /// Marks the start of a word that begins with 32 hex digits.
    pub hashes: bool,
}

/// Each flag's bytes are all pairs of some low and some high nibbles, so its look-up is exact.
static FLAGS: LazyLock<FlagTable> = LazyLock::new(|| {
    FlagTable::new(&std::array::from_fn(|byte| match byte as u8 {
        b'0'..=b'9' => 1,
        b'a'..=b'f' | b'A'..=b'F' => 2,
        b'g'..=b'o' | b'G'..=b'O' => 4,
        b'p'..=b'z' | b'P'..=b'Z' => 8,
        _ => 0,
    }))
});

/// Marks the batch of `text` that begins at `start`, a multiple of 64.
pub fn mark_tokens(simd: Simd, kinds: TokenKinds, text: &[u8], start: usize, marks: &mut Marks) {
    with_vector!(simd, |V| mark_vectors::<V>(kinds, text, start, marks));
}

/// A bit for each of 64 bytes.
#[derive(Clone, Copy, Default)]
struct Classes {
    digits: u64,
    hex_letters: u64,
    alphanumeric: u64,
    non_ascii: u64,
    dots: u64,
    colons: u64,
}

/// # Safety
///
/// The CPU must have `V`'s instructions.
#[inline(always)]
unsafe fn classify<V: Vector>(table: V::Table, text: &[u8], at: usize) -> Classes {
    // SAFETY: the caller's promise.
    unsafe {
        let bytes = V::load_padded(text.get(at..).unwrap_or_default());
        let (flags, non_ascii) = (bytes.look_up(table), bytes.non_ascii());
        Classes {
            digits: flags.bit_plane(0) & !non_ascii,
            hex_letters: flags.bit_plane(1) & !non_ascii,
            alphanumeric: flags.nonzero() & !non_ascii,
            non_ascii,
            dots: bytes.equal(b'.'),
            colons: bytes.equal(b':'),
        }
    }
}

/// # Safety
///
/// The CPU must have `V`'s instructions.
#[inline(always)]
unsafe fn mark_vectors<V: Vector>(kinds: TokenKinds, text: &[u8], start: usize, marks: &mut Marks) {
    let blocks = text.len().saturating_sub(start).div_ceil(64).min(64);
    // SAFETY: the caller's promise.
    unsafe {
        let table = V::table(&FLAGS);
        let mut before = match start.checked_sub(64) {
            Some(at) => classify::<V>(table, text, at),
            None => Classes::default(),
        };
        let mut here = classify::<V>(table, text, start);
        let mut occupied = 0;
        for block in 0..blocks {
            let next = start + 64 * (block + 1);
            prefetch(text.as_ptr().wrapping_add(next + Marks::LEN));
            let after = classify::<V>(table, text, next);
            let word = mark_block(kinds, before, here, after);
            marks.words[block] = word;
            occupied |= u64::from(word != 0) << block;
            (before, here) = (here, after);
        }
        marks.occupied = occupied;
    }
}

#[inline(always)]
fn mark_block(kinds: TokenKinds, before: Classes, here: Classes, after: Classes) -> u64 {
    let join = |low: u64, high: u64| u128::from(low) | u128::from(high) << 64;
    let hex = |classes: Classes| classes.digits | classes.hex_letters;
    let letters = |classes: Classes| classes.alphanumeric & !classes.digits | classes.non_ascii;
    let word_starts = !(here.alphanumeric << 1 | before.alphanumeric >> 63);
    let mut marks = 0;
    if kinds.ipv4 {
        let (digits, dots) = (join(here.digits, after.digits), join(here.dots, after.dots));
        // Where one, two or three digits and then a dot begin.
        let one = digits & dots >> 1;
        let two = digits & one >> 1;
        let three = digits & two >> 1;
        let octet_before = |rest: u128| one & rest >> 2 | two & rest >> 3 | three & rest >> 4;
        marks |= octet_before(octet_before(octet_before(digits))) as u64 & word_starts;

        let hex_letters = join(before.hex_letters, here.hex_letters);
        let pairs = hex_letters & hex_letters << 1;
        marks |= ((pairs & pairs << 2) >> 63) as u64 & here.colons;
    }
    if kinds.ipv6 {
        let colons = join(before.colons, here.colons);
        let digits = join(hex(before), hex(here));
        // The carry of the sum runs through the digits that follow a colon.
        let next_colons = |from: u128| (from << 1).wrapping_add(digits) & colons;
        let sixth = (0..5).fold(colons, |from, _| next_colons(from));
        marks |= ((sixth | colons & colons << 1) >> 64) as u64;
    }
    if kinds.hosts {
        marks |= here.dots & (letters(here) >> 1 | letters(after) << 63);
    }
    if kinds.hashes {
        let mut runs = join(hex(here), hex(after));
        for len in [1, 2, 4, 8, 16] {
            runs &= runs >> len;
        }
        marks |= runs as u64 & word_starts;
    }
    marks
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::guarded::Guarded;

    fn is_marked(kinds: TokenKinds, text: &[u8], at: usize) -> bool {
        let (before, rest) = text.split_at(at);
        let starts_word = !before.last().is_some_and(u8::is_ascii_alphanumeric);
        let all = |part: Option<&[u8]>, test: fn(&u8) -> bool| {
            part.is_some_and(|part| part.iter().all(test))
        };
        let mut parts = rest.split(|&byte| byte == b'.');
        let is_dotted = (0..3).all(|_| {
            let part = parts.next().filter(|part| (1..=3).contains(&part.len()));
            all(part, u8::is_ascii_digit)
        }) && all(parts.next().and_then(|it| it.get(..1)), u8::is_ascii_digit);
        let last_four = before.last_chunk::<4>().map(|four| &four[..]);
        let is_mapped = all(last_four, |byte| b"abcdefABCDEF".contains(byte));
        // The kernel looks back to the start of the block before.
        let run = before[(at / 64).saturating_sub(1) * 64..].iter().rev();
        let run = run.take_while(|&&byte| byte == b':' || byte.is_ascii_hexdigit());
        let is_ipv6 = before.ends_with(b":") || run.filter(|&&byte| byte == b':').count() >= 5;
        let is_letter = |byte: &u8| byte.is_ascii_alphabetic() || !byte.is_ascii();
        match rest[0] {
            b':' => kinds.ipv4 && is_mapped || kinds.ipv6 && is_ipv6,
            b'.' => kinds.hosts && all(rest.get(1..2), is_letter),
            _ => {
                let is_hash = all(rest.get(..32), u8::is_ascii_hexdigit);
                starts_word && (kinds.ipv4 && is_dotted || kinds.hashes && is_hash)
            }
        }
    }

    #[test]
    fn marks_what_a_scalar_loop_does_up_to_an_unmapped_page() {
        let mut random = fastrand::Rng::with_seed(1);
        let pieces = "1.|22.|333.|1.2.3.4|4|:|a:|fFfF:|1:2:3:| |.|z|é|0123456789abcDEF0123456789";
        let pieces = Vec::from_iter(pieces.split('|'));
        for len in (0..300).chain([4095, 4096, 4097, 9000]) {
            let mut text = Vec::new();
            while text.len() < len {
                text.extend(random.choice(&pieces).unwrap().bytes());
                text.extend((random.u8(..6) == 0).then(|| random.u8(..)));
            }
            let text = Guarded::new(&text[..len]);
            let kinds = TokenKinds {
                ipv4: len & 1 == 0,
                ipv6: len & 2 == 0,
                hosts: len & 4 == 0,
                hashes: len & 8 == 0,
            };
            let expected = Vec::from_iter((0..len).filter(|&at| is_marked(kinds, &text, at)));
            for simd in Simd::available() {
                let (mut marks, mut found) = (Marks::EMPTY, Vec::new());
                for start in (0..len).step_by(Marks::LEN) {
                    mark_tokens(simd, kinds, &text, start, &mut marks);
                    let places = std::iter::successors(marks.next(0), |at| marks.next(at + 1));
                    found.extend(places.map(|at| start + at));
                }
                assert_eq!(found, expected, "{simd:?} {len}");
            }
        }
    }
}
