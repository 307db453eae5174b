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

/// A bit for each byte of a batch, with one more word before it and one after it.
type Class = [u64; 66];

struct Classes {
    digits: Class,
    hex_letters: Class,
    alphanumeric: Class,
    non_ascii: Class,
    dots: Class,
    colons: Class,
}

/// # Safety
///
/// The CPU must have `V`'s instructions.
#[inline(always)]
unsafe fn mark_vectors<V: Vector>(kinds: TokenKinds, text: &[u8], start: usize, marks: &mut Marks) {
    let blocks = text.len().saturating_sub(start).div_ceil(64).min(64);
    let mut classes = Classes {
        digits: [0; _],
        hex_letters: [0; _],
        alphanumeric: [0; _],
        non_ascii: [0; _],
        dots: [0; _],
        colons: [0; _],
    };
    // SAFETY: the caller's promise.
    unsafe {
        let table = V::table(&FLAGS);
        for word in usize::from(start == 0)..blocks + 2 {
            let at = start + 64 * word - 64;
            prefetch(text.as_ptr().wrapping_add(at + Marks::LEN));
            let bytes = V::load_padded(text.get(at..).unwrap_or_default());
            let (flags, non_ascii) = (bytes.look_up(table), bytes.non_ascii());
            classes.digits[word] = flags.bit_plane(0) & !non_ascii;
            classes.hex_letters[word] = flags.bit_plane(1) & !non_ascii;
            classes.alphanumeric[word] = flags.nonzero() & !non_ascii;
            classes.non_ascii[word] = non_ascii;
            classes.dots[word] = bytes.equal(b'.');
            classes.colons[word] = bytes.equal(b':');
        }
    }
    let words = &mut marks.words[..blocks];
    words.fill(0);
    // A short loop for each kind, which the compiler can vectorize.
    macro_rules! add_marks {
        ($($kind:ident),*) => {$(
            if kinds.$kind {
                for (block, word) in words.iter_mut().enumerate() {
                    *word |= classes.$kind(block + 1);
                }
            }
        )*};
    }
    add_marks!(ipv4, ipv6, hosts, hashes);
    let occupied = words
        .iter()
        .enumerate()
        .map(|(block, &word)| u64::from(word != 0) << block);
    marks.occupied = occupied.fold(0, |all, bit| all | bit);
}

/// The bits of a block and of the next. Unlike a `u128`, it can be vectorized.
#[derive(Clone, Copy)]
struct Pair(u64, u64);

impl Pair {
    /// The bits of `self` that have a bit of `later` at `distance` after them.
    #[inline(always)]
    fn before(self, later: Pair, distance: u32) -> Pair {
        let low = later.0 >> distance | later.1 << (64 - distance);
        Pair(self.0 & low, self.1 & later.1 >> distance)
    }
}

impl Classes {
    #[inline(always)]
    fn hex(&self, at: usize) -> u64 {
        self.digits[at] | self.hex_letters[at]
    }

    #[inline(always)]
    fn word_starts(&self, at: usize) -> u64 {
        !(self.alphanumeric[at] << 1 | self.alphanumeric[at - 1] >> 63)
    }

    #[inline(always)]
    fn ipv4(&self, at: usize) -> u64 {
        let digits = Pair(self.digits[at], self.digits[at + 1]);
        // Where one, two or three digits and then a dot begin.
        let one = digits.before(Pair(self.dots[at], self.dots[at + 1]), 1);
        let two = digits.before(one, 1);
        let three = digits.before(two, 1);
        let mut rest = digits;
        for _ in 0..3 {
            let (a, b, c) = (
                one.before(rest, 2),
                two.before(rest, 3),
                three.before(rest, 4),
            );
            rest = Pair(a.0 | b.0 | c.0, a.1 | b.1 | c.1);
        }
        let mut mapped = self.colons[at];
        for distance in 1..5 {
            mapped &=
                self.hex_letters[at] << distance | self.hex_letters[at - 1] >> (64 - distance);
        }
        rest.0 & self.word_starts(at) | mapped
    }

    #[inline(always)]
    fn ipv6(&self, at: usize) -> u64 {
        let (earlier, colons) = (self.colons[at - 1], self.colons[at]);
        let mut reached = Pair(earlier, colons);
        for _ in 0..5 {
            // The carry of the sum runs through the digits that follow a colon.
            let low = (reached.0 << 1).wrapping_add(self.hex(at - 1));
            let carry = (reached.0 | self.hex(at - 1) & !low) >> 63;
            let high = (reached.1 << 1 | carry).wrapping_add(self.hex(at));
            reached = Pair(low & earlier, high & colons);
        }
        reached.1 | colons & (colons << 1 | earlier >> 63)
    }

    #[inline(always)]
    fn hosts(&self, at: usize) -> u64 {
        let letters = |at: usize| self.alphanumeric[at] & !self.digits[at] | self.non_ascii[at];
        self.dots[at] & (letters(at) >> 1 | letters(at + 1) << 63)
    }

    #[inline(always)]
    fn hashes(&self, at: usize) -> u64 {
        let mut runs = Pair(self.hex(at), self.hex(at + 1));
        for doubling in 0..5 {
            runs = runs.before(runs, 1 << doubling);
        }
        runs.0 & self.word_starts(at)
    }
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
