//! Operations on bit streams, which have one bit for each position of a text.
//!
//! A *class mask* has the bits of the bytes that are in a class. *Markers* are the positions that a
//! pattern has reached so far: bit `p` stands just before byte `p`. Moving all markers over a class
//! takes an AND and a shift, and over a run of it one addition (Cameron et al., "Bitwise data
//! parallelism in regular expression matching", PACT 2014).

use super::cpu::Simd;
use super::instructions::with_instructions;
use super::vector::{FlagTable, Vector, with_vector};
use crate::automata::ByteSet;

/// The bytes that must follow a text's last word, since a literal is compared beyond its start.
pub const PADDING: usize = Literal::LONGEST;

/// A set of bytes, in the forms that the kernels look up.
#[derive(Clone, Debug)]
pub struct ByteClass {
    /// One table is exact only within ASCII or within the rest.
    ascii: FlagTable,
    beyond_ascii: Option<Box<FlagTable>>,
}

impl ByteClass {
    pub fn new(members: ByteSet) -> ByteClass {
        let beyond_ascii = members.without(ByteSet::ASCII);
        ByteClass {
            ascii: FlagTable::of_set(members.without(beyond_ascii)),
            beyond_ascii: (!beyond_ascii.is_empty())
                .then(|| Box::new(FlagTable::of_set(beyond_ascii))),
        }
    }

    /// Fills `mask` with the members among as many words of `text`.
    #[inline]
    pub fn mark(&self, simd: Simd, text: &[u8], mask: &mut [u64]) {
        let words = &text.as_chunks::<64>().0[..mask.len()];
        with_vector!(simd, |V| self.mark_vectors::<V>(words, mask, true));
    }

    /// As `mark`, for the ASCII members alone.
    #[inline]
    pub fn mark_ascii(&self, simd: Simd, text: &[u8], mask: &mut [u64]) {
        let words = &text.as_chunks::<64>().0[..mask.len()];
        with_vector!(simd, |V| self.mark_vectors::<V>(words, mask, false));
    }

    /// How many members `text` starts with.
    #[inline]
    pub fn span(&self, simd: Simd, text: &[u8]) -> usize {
        with_vector!(simd, |V| self.span_vectors::<V>(text))
    }

    /// # Safety
    ///
    /// The CPU must have `V`'s instructions.
    #[inline(always)]
    unsafe fn span_vectors<V: Vector>(&self, text: &[u8]) -> usize {
        for start in (0..text.len()).step_by(64) {
            // SAFETY: the caller's promise.
            let members = unsafe {
                let bytes = V::load_padded(&text[start..]);
                let mut members =
                    bytes.look_up(V::table(&self.ascii)).nonzero() & !bytes.non_ascii();
                if let Some(table) = &self.beyond_ascii {
                    members |= bytes.look_up(V::table(table)).nonzero() & bytes.non_ascii();
                }
                members
            };
            if members != u64::MAX {
                return text.len().min(start + members.trailing_ones() as usize);
            }
        }
        text.len()
    }

    /// # Safety
    ///
    /// The CPU must have `V`'s instructions.
    #[inline(always)]
    unsafe fn mark_vectors<V: Vector>(
        &self,
        words: &[[u8; 64]],
        mask: &mut [u64],
        wants_all: bool,
    ) {
        // SAFETY: the caller's promise, and each word is 64 bytes.
        unsafe {
            let table = V::table(&self.ascii);
            for (bits, word) in mask.iter_mut().zip(words) {
                let bytes = V::load(word.as_ptr());
                *bits = bytes.look_up(table).nonzero() & !bytes.non_ascii();
            }
            if let Some(table) = self.beyond_ascii.as_ref().filter(|_| wants_all) {
                let table = V::table(table);
                for (bits, word) in mask.iter_mut().zip(words) {
                    let bytes = V::load(word.as_ptr());
                    *bits |= bytes.look_up(table).nonzero() & bytes.non_ascii();
                }
            }
        }
    }
}

/// A short ASCII string, each letter of which may stand in either case.
#[derive(Clone, Debug, Default)]
pub struct Literal {
    /// A byte of the text fits if it equals this one once it is ANDed with `significant`.
    bytes: [u8; Literal::LONGEST],
    significant: [u8; Literal::LONGEST],
    len: usize,
}

impl Literal {
    pub const LONGEST: usize = 32;
    const ALL_BUT_CASE: u8 = !0x20;
    /// So many bytes are compared at every position, and the rest only where those fit.
    const PROBES: usize = 3;

    /// Adds a byte, unless there is no room.
    pub fn push(&mut self, byte: u8, any_case: bool) -> bool {
        if self.len == Literal::LONGEST {
            return false;
        }
        let significant = if any_case { Self::ALL_BUT_CASE } else { !0 };
        (self.bytes[self.len], self.significant[self.len]) = (byte & significant, significant);
        self.len += 1;
        true
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// With letters that may stand in either case as capitals.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes[..self.len]
    }

    /// The bytes that may stand at `offset`.
    pub fn fitting(&self, offset: usize) -> ByteSet {
        let byte = self.bytes[offset];
        ByteSet::from_iter([byte, byte | !self.significant[offset]])
    }

    /// Moves the markers that stand before the literal to its end, and drops the others. Returns
    /// whether any are left. The literal must not be empty, and `text` must be padded.
    #[inline]
    pub fn advance(&self, simd: Simd, text: &[u8], markers: &mut [u64]) -> bool {
        let text = &text[..64 * markers.len() + PADDING];
        with_vector!(simd, |V| self.advance_vectors::<V>(text, markers))
    }

    /// # Safety
    ///
    /// The CPU must have `V`'s instructions.
    #[inline(always)]
    unsafe fn advance_vectors<V: Vector>(&self, text: &[u8], markers: &mut [u64]) -> bool {
        /// Words are skipped this many at a time, since a branch for each would be mispredicted.
        const STRIDE: usize = 4;
        let (len, last) = (self.len, (self.len - 1) % Literal::LONGEST);
        let offsets: [usize; Self::PROBES] = [0, last / 2, last];
        let wanted = offsets.map(|offset| self.bytes[offset]);
        let significant = |probe: usize| {
            let any_case = self.significant[offsets[probe]] == Self::ALL_BUT_CASE;
            if any_case {
                &[Self::ALL_BUT_CASE; 64]
            } else {
                &[u8::MAX; 64]
            }
            .as_ptr()
        };
        // SAFETY: the caller's promise, and each array is 64 bytes.
        let significant = unsafe {
            [
                V::load(significant(0)),
                V::load(significant(1)),
                V::load(significant(2)),
            ]
        };
        let (mut carry, mut any) = (0, 0);
        for (stride, words) in markers.chunks_mut(STRIDE).enumerate() {
            if matches!(words, [a, b, c, d] if *a | *b | *c | *d | carry == 0) {
                continue;
            }
            for (index, word) in (STRIDE * stride..).zip(words) {
                let text: &[u8; 64 + PADDING] = text[64 * index..].first_chunk().expect("padded");
                let mut starts = *word;
                for probe in 0..Self::PROBES {
                    // SAFETY: the caller's promise, and the padding is longer than any offset.
                    starts &= unsafe {
                        let bytes = V::load(text.as_ptr().add(offsets[probe]));
                        bytes.and(significant[probe]).equal(wanted[probe])
                    };
                }
                let mut unchecked = if len > Self::PROBES { starts } else { 0 };
                while unchecked != 0 {
                    let start = unchecked.trailing_zeros() as usize;
                    unchecked &= unchecked - 1;
                    let rest = text[start..].first_chunk().expect("padded");
                    starts ^= u64::from(!self.is_prefix_of(rest)) << start;
                }
                *word = starts << len | carry;
                carry = starts >> (64 - len);
                any |= starts;
            }
        }
        any != 0
    }

    #[inline(always)]
    pub fn is_prefix_of(&self, text: &[u8; Literal::LONGEST]) -> bool {
        let half = |bytes: &[u8; Literal::LONGEST], half: usize| {
            u128::from_le_bytes(bytes.as_chunks().0[half])
        };
        let difference = |at| half(text, at) & half(&self.significant, at) ^ half(&self.bytes, at);
        difference(0) | difference(1) == 0
    }
}

/// Turns `text` round.
pub fn reverse(simd: Simd, text: &mut [u8]) {
    with_instructions(
        simd,
        #[inline(always)]
        || text.reverse(),
    );
}

/// Fills `mirrored` with as many words, in which bit `last - p` is bit `p` of `words`. No later bit may be needed.
pub fn mirror(simd: Simd, words: &[u64], last: usize, mirrored: &mut Vec<u64>) {
    #[inline(always)]
    fn fill(words: &[u64], shift: usize, mirrored: &mut [u64]) {
        for (to, from) in mirrored.iter_mut().zip(words.iter().rev()) {
            *to = from.reverse_bits();
        }
        for index in 1..mirrored.len() {
            mirrored[index - 1] =
                mirrored[index - 1] >> shift | mirrored[index] << 1 << (63 - shift);
        }
    }
    mirrored.clear();
    // The word of zeros after the others is shifted into the last.
    mirrored.resize(words.len() + 1, 0);
    with_instructions(
        simd,
        #[inline(always)]
        || fill(&words[..=last / 64], 63 - last % 64, mirrored),
    );
    mirrored.pop();
}

/// Sets bit `p + 1` for each byte `p` that equals the one `distance` after it, if asked in either case of ASCII. `words`
/// must be zero, and have room for them all.
pub fn mark_copies(simd: Simd, text: &[u8], distance: usize, any_case: bool, words: &mut [u64]) {
    /// # Safety
    ///
    /// The CPU must have `V`'s instructions.
    #[inline(always)]
    unsafe fn mark_vectors<V: Vector>(
        [ones, others]: [&[[u8; 64]]; 2],
        any_case: bool,
        words: &mut [u64],
    ) {
        for (index, (one, other)) in ones.iter().zip(others).enumerate() {
            let mut differences = [0; 64];
            for at in 0..64 {
                let ignored = if any_case & one[at].is_ascii_alphabetic() {
                    0x20
                } else {
                    0
                };
                differences[at] = (one[at] ^ other[at]) & !ignored;
            }
            // SAFETY: the caller's promise, and the array is 64 bytes.
            let equal = unsafe { V::load(differences.as_ptr()).equal(0) };
            (words[index], words[index + 1]) = (words[index] | equal << 1, equal >> 63);
        }
    }
    let later = text.get(distance..).unwrap_or_default();
    let (whole, rest) = later.as_chunks::<64>();
    with_vector!(simd, |V| mark_vectors::<V>(
        [text.as_chunks().0, whole],
        any_case,
        words
    ));
    for at in later.len() - rest.len()..later.len() {
        let is_equal =
            text[at] == later[at] || any_case && text[at].eq_ignore_ascii_case(&later[at]);
        words[(at + 1) / 64] |= u64::from(is_equal) << ((at + 1) % 64);
    }
}

/// Moves the markers that `mask` has on by `distance`, and drops the others unless `KEEP`. Returns
/// whether any moved.
#[inline]
pub fn advance<const KEEP: bool>(markers: &mut [u64], mask: &[u64], distance: usize) -> bool {
    let mask = &mask[..markers.len()];
    let (words, bits) = (distance / 64, distance % 64);
    let mut any = 0;
    if words == 0 {
        let mut carry = 0;
        for (word, mask) in markers.iter_mut().zip(mask) {
            let moving = *word & mask;
            *word = if KEEP { *word } else { 0 } | moving << bits | carry;
            carry = moving >> 1 >> (63 - bits);
            any |= moving;
        }
        return any != 0;
    }
    for index in (0..markers.len()).rev() {
        let moving = |back| (index.checked_sub(back)).map_or(0, |at: usize| markers[at] & mask[at]);
        let moved = moving(words) << bits | moving(words + 1) >> 1 >> (63 - bits);
        markers[index] = if KEEP { markers[index] } else { 0 } | moved;
        any |= moved;
    }
    any != 0
}

/// Adds the positions that the markers reach over any number of bytes that `mask` has.
#[inline]
pub fn spread(markers: &mut [u64], mask: &[u64]) {
    let mut carry = false;
    for (word, &mask) in markers.iter_mut().zip(mask) {
        let sum;
        (sum, carry) = (*word & mask).carrying_add(mask, carry);
        *word |= sum ^ mask;
    }
}

/// Turns the starts of runs of `len` bytes into the starts of runs twice as long.
#[inline]
pub fn double_runs(runs: &mut [u64], len: usize) {
    let (words, bits) = (len / 64, len % 64);
    for index in 0..runs.len() {
        let word = |ahead: usize| runs.get(index + ahead).copied().unwrap_or(0);
        runs[index] &= word(words) >> bits | word(words + 1) << 1 << (63 - bits);
    }
}

#[inline]
pub fn has_bit(words: &[u64], position: usize) -> bool {
    words[position / 64] >> (position % 64) & 1 != 0
}

/// The set bits of a word, from the lowest up.
#[inline(always)]
pub fn bits_of(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (word != 0).then_some(word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        bit
    })
}

/// The first set bit from `from` on.
#[inline]
pub fn next_set_bit(words: &[u64], from: usize) -> Option<usize> {
    let mut index = from / 64;
    let mut word = words.get(index)? & u64::MAX << (from % 64);
    while word == 0 {
        index += 1;
        word = *words.get(index)?;
    }
    Some(index * 64 + word.trailing_zeros() as usize)
}

/// The last bit from `lowest` to `highest` that is `SET`.
#[inline]
pub fn last_bit<const SET: bool>(words: &[u64], lowest: usize, highest: usize) -> Option<usize> {
    let word_at = |index: usize| if SET { words[index] } else { !words[index] };
    let mut index = highest / 64;
    let mut word = word_at(index) & u64::MAX >> (63 - highest % 64);
    while word == 0 && index > lowest / 64 {
        index -= 1;
        word = word_at(index);
    }
    Some(index * 64 + word.checked_ilog2()? as usize).filter(|&last| last >= lowest)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::guarded::Guarded;

    fn bits_of(words: &[u64]) -> Vec<bool> {
        Vec::from_iter((0..64 * words.len()).map(|at| has_bit(words, at)))
    }

    #[test]
    fn classes_and_literals_mark_what_a_scalar_loop_does_up_to_an_unmapped_page() {
        let mut random = fastrand::Rng::with_seed(3);
        for (len, words) in (1..=Literal::LONGEST).zip([1, 2, 7].into_iter().cycle()) {
            let pick = |_| match random.u8(..24) {
                0 => random.u8(..),
                1 => b'A',
                _ => b'a',
            };
            let text = Guarded::new(&Vec::from_iter((0..64 * words + PADDING).map(pick)));
            let members = ByteSet::from_iter((0..=u8::MAX).filter(|_| random.bool()));
            let any_case = Vec::from_iter((0..len).map(|_| random.bool()));
            let mut literal = Literal::default();
            assert!(
                any_case
                    .iter()
                    .all(|&any_case| literal.push(b'a', any_case))
            );
            let starts = Vec::from_iter((0..words).map(|_| random.u64(..)));
            let is_end = |end: usize| {
                let fits = |(&byte, &any_case)| byte == b'a' || any_case && byte == b'A';
                end >= len
                    && has_bit(&starts, end - len)
                    && text[end - len..end].iter().zip(&any_case).all(fits)
            };
            for simd in Simd::available() {
                let (mut mask, mut markers) = (vec![0; words], starts.clone());
                ByteClass::new(members).mark(simd, &text, &mut mask);
                literal.advance(simd, &text, &mut markers);
                let class = members.union(ByteSet::from_iter(*b"aA"));
                for rest in (0..text.len()).map(|at| &text[at..]) {
                    let expected = rest
                        .iter()
                        .take_while(|&&byte| class.contains(byte))
                        .count();
                    assert_eq!(ByteClass::new(class).span(simd, rest), expected);
                }
                for at in 0..64 * words {
                    assert_eq!(has_bit(&mask, at), members.contains(text[at]));
                    assert_eq!(has_bit(&markers, at), is_end(at), "{len} at {at}");
                }
            }
        }
    }

    #[test]
    fn copies_and_mirrors_are_what_a_scalar_loop_gives_up_to_an_unmapped_page() {
        let mut random = fastrand::Rng::with_seed(4);
        for len in 0..300 {
            let text = Guarded::new(&Vec::from_iter(
                (0..len).map(|_| b"aA@`\xC1\xE1"[random.usize(..6)]),
            ));
            let (distance, any_case) = (random.usize(1..140), random.bool());
            let fold = |at: usize| {
                text.get(at).map(|it| {
                    if any_case {
                        it.to_ascii_lowercase()
                    } else {
                        *it
                    }
                })
            };
            let is_marked =
                |bit: usize| bit > 0 && bit <= len && fold(bit - 1) == fold(bit - 1 + distance);
            for simd in Simd::available() {
                let (mut words, mut mirrored) = (vec![0; len / 64 + 1], Vec::new());
                mark_copies(simd, &text, distance, any_case, &mut words);
                mirror(simd, &words, len, &mut mirrored);
                for bit in 0..64 * words.len() {
                    assert_eq!(has_bit(&words, bit), is_marked(bit), "{len} at {bit}");
                    assert_eq!(has_bit(&mirrored, bit), bit <= len && is_marked(len - bit));
                }
            }
        }
    }

    #[test]
    fn markers_move_as_they_would_one_by_one() {
        let mut random = fastrand::Rng::with_seed(5);
        for distance in 0..200 {
            let mut sparse = || random.u64(..) & random.u64(..) & random.u64(..) & random.u64(..);
            let (markers, mask) = ([(); 4].map(|()| sparse()), [(); 4].map(|()| !sparse()));
            let (before, members) = (bits_of(&markers), bits_of(&mask));
            let (mut moved, mut kept, mut reached, mut runs) = (markers, markers, markers, mask);
            advance::<false>(&mut moved, &mask, distance);
            advance::<true>(&mut kept, &mask, distance);
            spread(&mut reached, &mask);
            double_runs(&mut runs, distance);
            for at in 0..256 {
                let arrives = at >= distance && before[at - distance] && members[at - distance];
                let leads_here = |from| before[from] && !members[from..at].contains(&false);
                assert_eq!(has_bit(&moved, at), arrives);
                assert_eq!(has_bit(&kept, at), arrives || before[at]);
                assert_eq!(has_bit(&reached, at), (0..=at).any(leads_here));
                let is_doubled = members[at] && members.get(at + distance) == Some(&true);
                assert_eq!(has_bit(&runs, at), is_doubled);
                let lowest = at.saturating_sub(distance);
                let last = (lowest..=at).rfind(|&at| before[at]);
                assert_eq!(last_bit::<true>(&markers, lowest, at), last);
                let last = (lowest..=at).rfind(|&at| !members[at]);
                assert_eq!(last_bit::<false>(&mask, lowest, at), last);
                assert_eq!(next_set_bit(&markers, at), (at..256).find(|&at| before[at]));
            }
        }
    }
}
