use fastrand::Rng;

use super::myers::{MatchStart, Profile};
use super::seeds::{Packing, Sampling, Seed, Seeds};
use super::sliced::{MAX_ERRORS, MAX_SPAN, Planes, Sliced};
use super::squeeze::{Squeezed, Squeezer};
use super::{Slots, slot};
use crate::kernel::cpu::Simd;
use crate::kernel::guarded::Guarded;

/// `length` bytes drawn from `letters`.
pub fn random(rng: &mut Rng, letters: &[u8], length: usize) -> Vec<u8> {
    (0..length)
        .map(|_| letters[rng.usize(..letters.len())])
        .collect()
}

/// The last row of the edit distance matrix, from the empty prefix of the text on.
pub fn edit_distances(
    pattern: usize,
    text: usize,
    start: MatchStart,
    equal: impl Fn(usize, usize) -> bool,
) -> Vec<usize> {
    let mut row = Vec::from_iter((0..=text).map(|end| {
        if start == MatchStart::Anywhere {
            0
        } else {
            end
        }
    }));
    for letter in 0..pattern {
        let mut diagonal = std::mem::replace(&mut row[0], letter + 1);
        for end in 1..=text {
            let best = (diagonal + usize::from(!equal(letter, end - 1)))
                .min(row[end].min(row[end - 1]) + 1);
            diagonal = std::mem::replace(&mut row[end], best);
        }
    }
    row
}

/// `word` with so many random edits, or substitutions only.
pub fn mutated(rng: &mut Rng, word: &[u8], letters: &[u8], errors: usize, indels: bool) -> Vec<u8> {
    let mut word = word.to_vec();
    for _ in 0..errors.min(word.len().saturating_sub(1)) {
        let (place, letter) = (rng.usize(..word.len()), letters[rng.usize(..letters.len())]);
        match rng.usize(..if indels { 3 } else { 1 }) {
            0 => word[place] = letter,
            1 => word.insert(place, letter),
            _ => _ = word.remove(place),
        }
    }
    word
}

#[test]
fn squeezing_keeps_letters_up_to_the_first_foreign_byte() {
    let mut rng = Rng::with_seed(1);
    let is_letter = |byte: u8| b"ACGTN-".contains(&byte.to_ascii_uppercase());
    for round in 0..1500 {
        let letters = [
            &b"ACGTacgtN"[..],
            b"ACGTACGTACGTACGTACGT\n",
            b"ACGT\r\n",
            b"\n",
            b"ACGTACGTACGT- \t\n",
        ][round % 5];
        let mut text = random(&mut rng, letters, round % 801);
        if !text.is_empty() && rng.bool() {
            let place = rng.usize(..text.len());
            text[place] = rng.u8(..);
        }
        let read = Vec::from_iter(
            text.iter()
                .copied()
                .take_while(|&byte| is_letter(byte) || byte.is_ascii_whitespace()),
        );
        let expected = Squeezed {
            bytes: read.len(),
            line_feeds: read.iter().filter(|&&byte| byte == b'\n').count(),
        };
        let kept = Vec::from_iter(
            [b'#']
                .into_iter()
                .chain(read.into_iter().filter(|&byte| is_letter(byte))),
        );
        for simd in Simd::available() {
            let mut out = vec![b'#'];
            assert_eq!(
                Squeezer::new(simd, is_letter).squeeze(&Guarded::new(&text), &mut out),
                expected,
                "{simd:?}"
            );
            assert_eq!(out, kept, "{simd:?}");
        }
    }
}

#[test]
fn sliced_pieces_end_where_dynamic_programming_says() {
    let mut rng = Rng::with_seed(2);
    for round in 0..400 {
        let (indels, letters) = (
            rng.bool(),
            [&b"AC"[..], b"ACGTacgt", b"ACDEFGHIKLMN"][round % 3],
        );
        let text = random(
            &mut rng,
            letters,
            if round % 40 == 0 {
                16_000 + round
            } else {
                round
            },
        );
        let pieces: Vec<(Vec<Slots>, usize)> = Vec::from_iter((0..3).map(|_| {
            let errors = rng.usize(..=MAX_ERRORS);
            let length = (errors + 1 + rng.usize(..6) * rng.usize(..8)).min(MAX_SPAN - errors);
            let class = |_| {
                random(&mut rng, letters, 2)
                    .into_iter()
                    .map(slot)
                    .fold(0, |a, b| a | b)
            };
            ((0..length).map(class).collect(), errors)
        }));
        let expected = Vec::from_iter(pieces.iter().map(|(classes, errors)| {
            let equal = |letter: usize, place: usize| classes[letter] & slot(text[place]) != 0;
            let edits = edit_distances(classes.len(), text.len(), MatchStart::Anywhere, equal);
            let mismatches = |start: usize| {
                (0..classes.len())
                    .filter(|&letter| !equal(letter, start + letter))
                    .count()
            };
            let distance = |end: usize| {
                if indels {
                    Some(edits[end])
                } else {
                    end.checked_sub(classes.len()).map(mismatches)
                }
            };
            Vec::from_iter(
                (0..=text.len())
                    .filter(|&end| distance(end).is_some_and(|distance| distance <= *errors)),
            )
        }));
        for simd in Simd::available() {
            let mut sliced = Sliced::new(simd, indels, letters.len() <= 8 && round % 2 == 0);
            pieces
                .iter()
                .for_each(|(classes, errors)| sliced.add(classes, *errors));
            let mut found = vec![Vec::new(); pieces.len()];
            sliced.scan(
                &Guarded::new(&text),
                &mut Planes::default(),
                &mut |piece, base, ends| {
                    let ends = (0..64)
                        .filter(|bit| ends >> bit & 1 == 1)
                        .map(|bit| base + bit);
                    found[piece].extend(ends.filter(|&end| end <= text.len()));
                },
            );
            assert_eq!(found, expected, "{simd:?}, round {round}");
        }
    }
}

#[test]
fn every_sampled_word_that_is_a_seed_is_found() {
    let mut rng = Rng::with_seed(3);
    for round in 0..300 {
        let (packing, letters) = [
            (Packing::Bases, &b"ACGTUacgt"[..]),
            (Packing::Letters, b"ACDEFacdef"),
        ][round % 2];
        let sampling = Sampling {
            packing,
            length: rng.usize(2..=packing.longest_word()),
            stride: rng.usize(1..=16),
        };
        let text = random(
            &mut rng,
            letters,
            16 + if round % 10 < 2 { 40_000 } else { round },
        );
        let word = |letters: &[u8]| {
            letters.iter().rfold(0, |word, &letter| {
                word << packing.width() | u64::from(packing.code(letter))
            })
        };
        let words = Vec::from_iter(text.windows(sampling.length).map(word));
        let chosen = Vec::from_iter(
            (0..20)
                .map(|_| words[rng.usize(..words.len())])
                .chain(words.last().copied()),
        );
        let seeds = Vec::from_iter(
            chosen
                .iter()
                .zip(0..)
                .map(|(&word, owner)| Seed::new(word, owner, 7)),
        );
        let mut expected = Vec::new();
        for (place, word) in words.iter().enumerate().step_by(sampling.stride) {
            expected.extend(
                chosen
                    .iter()
                    .zip(0..)
                    .filter(|(seed, _)| *seed == word)
                    .map(|(_, owner)| (place, owner)),
            );
        }
        for simd in Simd::available() {
            let mut found = Vec::new();
            Seeds::new(simd, sampling, &seeds).scan(
                &Guarded::new(&text),
                &mut Vec::new(),
                &mut |place, seed| {
                    found.extend((place < words.len()).then_some((place, seed.owner)));
                },
            );
            found.sort();
            assert_eq!(found, expected, "{simd:?}, {sampling:?}");
        }
    }
}

#[test]
fn bit_vectors_give_the_distances_of_dynamic_programming() {
    let mut rng = Rng::with_seed(4);
    for length in (1..=70).chain([127, 128, 129, 200, 700]) {
        let pattern = random(&mut rng, &[0, 1, 2], length);
        let text = [
            random(&mut rng, &[0, 1, 2, 3], 40),
            pattern.clone(),
            random(&mut rng, &[0, 3], length),
            pattern[1..].to_vec(),
        ]
        .concat();
        let profile = Profile::new(4, pattern.iter().map(|&symbol| [usize::from(symbol)]));
        for start in [MatchStart::Anywhere, MatchStart::FirstSymbol] {
            let row = edit_distances(length, text.len(), start, |a, b| pattern[a] == text[b]);
            for limit in [0, 3, 41, 70, 999] {
                let (symbols, mut found) = (text.iter().map(|&symbol| symbol.into()), Vec::new());
                profile.distances(start, limit, symbols, |distance| {
                    found.push(distance.min(limit + 1))
                });
                assert_eq!(
                    found,
                    Vec::from_iter(row[1..].iter().map(|&distance| distance.min(limit + 1)))
                );
            }
        }
    }
}
