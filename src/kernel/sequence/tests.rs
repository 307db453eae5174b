use fastrand::Rng;

use super::dense_seeds::{BEFORE_WORD, BasePlanes, CONTEXT, DenseSeed, DenseSeeds, SeedContext};
use super::gaps::{GapPart, GapPrefilter};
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
                .map(|(&word, owner)| Seed::new(word, owner)),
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
            Seeds::new(simd, sampling, seeds.clone()).scan(
                &Guarded::new(&text),
                &mut Vec::new(),
                &mut |place, owner| {
                    found.extend((place < words.len()).then_some((place, owner)));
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

#[test]
fn a_table_that_is_sorted_in_parts_loses_no_seed() {
    let text = random(&mut Rng::with_seed(5), b"ACGT", 150_015);
    let sampling = Sampling {
        packing: Packing::Bases,
        length: 16,
        stride: 1,
    };
    let word = |letters: &[u8]| {
        (letters.iter()).rfold(0, |word, &letter| {
            word << 2 | u64::from(Packing::Bases.code(letter))
        })
    };
    let seeds = text
        .windows(16)
        .zip(0..)
        .map(|(letters, place)| Seed::new(word(letters), place));
    let mut found = 0;
    Seeds::new(Simd::detect(), sampling, seeds.collect()).scan(
        &text,
        &mut Vec::new(),
        &mut |place, label| found += usize::from(place == label as usize),
    );
    assert_eq!(found, 150_000);
}

#[test]
fn a_dense_seed_is_found_where_its_context_is_near_enough() {
    let mut rng = Rng::with_seed(7);
    for round in 0..200 {
        let text = random(
            &mut rng,
            [&b"ACGTacgu"[..], b"AAAAAAAC"][round % 2],
            2 * round,
        );
        let code = |place: usize| {
            text.get(place)
                .map_or(0, |&letter| u32::from(Packing::Bases.code(letter)))
        };
        let (length, stride, errors) = (rng.usize(1..5), rng.usize(1..4), rng.usize(..8));
        let word = |start: usize| {
            (0..length)
                .map(|letter| code(start + letter) << (2 * letter))
                .sum::<u32>()
        };
        // Each pattern is a stretch of the text, with a few letters that allow other codes.
        let patterns = Vec::from_iter((0..40).map(|_| {
            let (start, size) = (rng.usize(..=text.len()), rng.usize(length..45));
            let codes = Vec::from_iter((start..start + size).map(|place| {
                if rng.usize(..9) == 0 {
                    rng.u32(..16)
                } else {
                    1 << code(place)
                }
            }));
            let offset = rng.usize(..=size - length);
            (codes, offset, word(start + offset))
        }));
        let seeds = Vec::from_iter(patterns.iter().zip(0..).map(
            |((codes, offset, word), label)| DenseSeed {
                word: *word,
                label,
                context: SeedContext::new(codes, *offset),
            },
        ));
        let mut expected = Vec::new();
        for place in (0..text.len()).step_by(stride) {
            for ((codes, offset, seed), label) in patterns.iter().zip(0..) {
                let context = offset.saturating_sub(BEFORE_WORD)
                    ..codes.len().min(offset + CONTEXT - BEFORE_WORD);
                let is_wrong = |&letter: &usize| {
                    codes[letter].is_power_of_two()
                        && codes[letter] != 1 << code((place + letter).wrapping_sub(*offset))
                };
                if word(place) == *seed && context.filter(is_wrong).count() <= errors {
                    expected.push((place, label));
                }
            }
        }
        for simd in Simd::available() {
            let (table, mut found) = (
                DenseSeeds::new(simd, length, stride, errors, &seeds),
                Vec::new(),
            );
            table.scan(
                &Guarded::new(&text),
                &mut BasePlanes::default(),
                &mut |place, label| found.push((place, label)),
            );
            found.sort();
            assert_eq!(found, expected, "{simd:?}, round {round}");
        }
    }
}

#[test]
fn gapped_words_start_where_counting_says() {
    let mut rng = Rng::with_seed(6);
    for round in 0..120 {
        let text = random(
            &mut rng,
            b"ACGTacgt",
            if round % 20 == 0 {
                33_000 + round
            } else {
                3 * round
            },
        );
        let words = [4, 3].map(|length| random(&mut rng, b"ACGT", length));
        let (errors, min) = (rng.usize(..3), [0, 1, 63, 64, 130][round % 5]);
        let max = min + [0, 1, 6, 64][rng.usize(..4)];
        let wrong = |word: &[u8], start: usize| {
            let pairs = word.iter().zip(text.get(start..start + word.len())?);
            Some(
                pairs
                    .filter(|(letter, other)| !letter.eq_ignore_ascii_case(other))
                    .count(),
            )
        };
        let is_start = |&start: &usize| {
            let second = (min..=max)
                .filter_map(|gap| wrong(&words[1], start + 4 + gap))
                .min();
            (wrong(&words[0], start).zip(second))
                .is_some_and(|(first, second)| first + second <= errors)
        };
        // Near the end, a match may run over it.
        let is_inner = |&start: &usize| start + max + 7 <= text.len();
        let expected = Vec::from_iter((0..text.len()).filter(is_start));
        let [first, second] = words.each_ref().map(|word| {
            GapPart::Row(
                word.iter()
                    .map(|&letter| GapPart::Letter(slot(letter)))
                    .collect(),
            )
        });
        let pattern = GapPart::Row(vec![first, GapPart::Gap { min, max }, second]);
        for simd in Simd::available() {
            let (prefilter, mut found) = (
                GapPrefilter {
                    simd,
                    pattern: pattern.clone(),
                    errors,
                    longest: max + 7,
                },
                Vec::new(),
            );
            prefilter.scan(&Guarded::new(&text), |start| found.push(start));
            found.retain(|start| is_inner(start) || is_start(start));
            assert_eq!(found, expected, "{simd:?}, round {round}");
        }
    }
}
