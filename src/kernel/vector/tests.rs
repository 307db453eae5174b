//! Each operation of each instruction set, against its definition byte by byte.

use fastrand::Rng;

use super::{FlagTable, Vector, with_vector};
use crate::automata::ByteSet;
use crate::kernel::cpu::Simd;
use crate::kernel::guarded::Guarded;
use crate::kernel::word_bloom::WordBloom;

fn bits(bytes: &[u8], test: impl Fn(u8) -> bool) -> u64 {
    (bytes[..64].iter().rev()).fold(0, |bits, &byte| bits << 1 | u64::from(test(byte)))
}

/// Bytes of few values, so that comparisons often hold.
fn random_bytes(random: &mut Rng) -> [u8; 128] {
    let values = [0, random.u8(..), random.u8(..), b'a', b'A', 0x80, 0xFF];
    std::array::from_fn(|_| values[random.usize(..values.len())])
}

/// # Safety
///
/// The CPU must have `V`'s instructions.
#[inline(always)]
unsafe fn check_bytes<V: Vector>(random: &mut Rng) {
    let text = random_bytes(random);
    let set = ByteSet::from_iter((0..128).filter(|_| random.bool()));
    let mut either_case = [0; 256];
    (either_case[0x41], either_case[0x61]) = (1, 1);
    let letters: [u8; 32] = std::array::from_fn(|_| random.u8(..));
    // SAFETY: the caller's promise, and each load is of 64 bytes of `text`.
    unsafe {
        let (first, second) = (V::load(text.as_ptr()), V::load(text[64..].as_ptr()));
        assert_eq!(first.nonzero(), bits(&text, |byte| byte != 0));
        assert_eq!(first.non_ascii(), bits(&text, |byte| !byte.is_ascii()));
        assert_eq!(first.equal(text[9]), bits(&text, |byte| byte == text[9]));
        for len in 0..=70 {
            let padded = V::load_padded(&Guarded::new(&text[..len]));
            let expected = [&text[..len], &[0; 64]].concat();
            for bit in 0..8 {
                assert_eq!(
                    padded.bit_plane(bit),
                    bits(&expected, |byte| byte >> bit & 1 != 0)
                );
            }
        }
        let looked_up = first.look_up_letters(V::letter_table(&letters));
        for bit in 0..8 {
            let has_bit = |byte: u8| byte >> bit & 1 != 0;
            let both = bits(&text, has_bit) & bits(&text[64..], has_bit);
            assert_eq!(first.and(second).bit_plane(bit), both);
            let entries = bits(&text, |byte| has_bit(letters[usize::from(byte & 31)]));
            assert_eq!(looked_up.bit_plane(bit), entries);
        }

        let flagged = first.look_up(V::table(&FlagTable::of_set(set))).nonzero();
        assert_eq!(
            flagged & !first.non_ascii(),
            bits(&text, |byte| set.contains(byte))
        );
        let table = V::table(&FlagTable::for_comparing(&either_case).unwrap());
        let equal = second
            .differences(table, Some(first.differences(table, None)))
            .equal(0);
        let is_a = |byte: u8| byte.eq_ignore_ascii_case(&b'a');
        assert_eq!(equal, bits(&text, is_a) & bits(&text[64..], is_a));

        let packed = first.pack_bases();
        for (index, byte) in text[..64].iter().enumerate() {
            assert_eq!(packed[index / 4] >> (index % 4 * 2) & 3, byte >> 1 & 3);
        }
        let (dropped, mut copy) = (random.u64(..), [0; 128]);
        V::copy_without(&text, dropped, copy.as_mut_ptr());
        let kept = (0..64).filter(|index| dropped >> index & 1 == 0);
        assert!(copy.starts_with(&Vec::from_iter(kept.map(|index| text[index]))));
    }
}

/// # Safety
///
/// The CPU must have `V`'s instructions.
#[inline(always)]
unsafe fn check_words<V: Vector>(random: &mut Rng) {
    let [a, b]: [[u64; 8]; 2] =
        [(); 2].map(|()| [(); 8].map(|()| random.u64(..) * random.u64(..2)));
    let (mut stored, packed) = ([0; 8], random_bytes(random));
    let hashes = Vec::from_iter((0..2000).map(|_| random.u32(..)));
    let prefilter = WordBloom::new(
        2 * random.usize(1..=16),
        2 * random.usize(1..=16),
        hashes.into_iter(),
    );
    // SAFETY: the caller's promise. No register has over eight words, and `packed` has 128 bytes.
    unsafe {
        let (first, second) = (V::load_words(a.as_ptr()), V::load_words(b.as_ptr()));
        let mixed = V::or_words(
            V::shift_words(V::and_words(first, V::ones())),
            V::and_words(first, second),
        );
        V::store_words(mixed, stored.as_mut_ptr());
        for index in 0..V::WORDS {
            assert_eq!(stored[index], a[index] << 1 | a[index] & b[index]);
            assert_eq!(V::nonzero_words(first) >> index & 1 != 0, a[index] != 0);
        }
        assert_eq!(V::nonzero_words(first) >> V::WORDS, 0);
        assert_eq!(
            V::bloom_test(&prefilter, packed.as_ptr()),
            prefilter.test(&packed)
        );
    }
}

#[test]
fn every_instruction_set_computes_what_the_trait_says() {
    let mut random = Rng::with_seed(1);
    for simd in Simd::available() {
        for _ in 0..500 {
            with_vector!(simd, |V| check_bytes::<V>(&mut random));
            with_vector!(simd, |V| check_words::<V>(&mut random));
        }
    }
}
