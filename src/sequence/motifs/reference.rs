//! The rules for hits, by brute force, and random cases to hold searches against them.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::{Hit, MotifOptions, Strand};
use crate::engine::approximate::Tolerance;
use crate::kernel::cpu::Simd;
use crate::kernel::sequence::myers::MatchStart;
use crate::kernel::sequence::tests::{edit_distances, mutated, random};
use crate::sequence::syntax::alphabet::{Codes, Letters, OPPOSITE_LETTERS, SequenceAlphabet};
use crate::sequence::syntax::{Motif, Notation, parse};

/// An exact search for DNA on both strands.
pub fn plain_options() -> MotifOptions {
    MotifOptions {
        alphabet: SequenceAlphabet::Dna,
        codes: Codes::Included,
        notation: Notation::Regex,
        strands: &[Strand::Plus, Strand::Minus],
        tolerance: Tolerance::Mismatches(0),
        circular: false,
        simd: Simd::detect(),
        expected_input: 1 << 30,
    }
}

pub fn reverse_complement(letters: &[u8]) -> Vec<u8> {
    letters
        .iter()
        .rev()
        .map(|&letter| OPPOSITE_LETTERS[usize::from(letter)])
        .collect()
}

/// Patterns, and records that hold near copies of them.
#[derive(Debug)]
pub struct Case {
    pub options: MotifOptions,
    pub patterns: Vec<String>,
    pub records: Vec<String>,
}

impl Case {
    /// Up to `most_patterns` words with any tolerance.
    pub fn of_words(rng: &mut Rng, most_patterns: usize) -> Case {
        let (errors, is_dna) = (
            [0, 0, 1, 1, 2, 2, 3, 5, 12][rng.usize(..9)],
            rng.usize(..4) > 0,
        );
        let options = MotifOptions {
            alphabet: if is_dna {
                SequenceAlphabet::Dna
            } else {
                SequenceAlphabet::Protein
            },
            codes: [Codes::Included, Codes::Shared, Codes::Literal][rng.usize(..3)],
            strands: [
                &[Strand::Plus][..],
                &[Strand::Minus],
                &[Strand::Plus, Strand::Minus],
            ][if is_dna { rng.usize(..4).min(2) } else { 0 }],
            tolerance: if rng.bool() {
                Tolerance::Edits(errors)
            } else {
                Tolerance::Mismatches(errors)
            },
            simd: rng.choice(Vec::from_iter(Simd::available())).unwrap(),
            ..plain_options()
        };
        let letters = match is_dna {
            true => [&b"ACGT"[..], b"ACGT", b"AAAAAAT", b"ACGTACGTACGTacgtuNRY"][rng.usize(..4)],
            false => b"ACDEFGHIKLMNPQRSTVWYacdXBZ",
        };
        let longest = [6, 25, 40, 150][rng.usize(..if most_patterns > 8 { 3 } else { 4 })];
        let word = |rng: &mut Rng| {
            let length = errors + rng.usize(longest / 3..=longest) - 1;
            random(rng, letters, length)
        };
        let words = Vec::from_iter((0..rng.usize(1..=most_patterns)).map(|_| word(rng)));
        let part = |rng: &mut Rng| {
            let (word, length) = (&words[rng.usize(..words.len())], rng.usize(..120));
            let wrong = rng.usize(errors.saturating_sub(1)..=errors + 1);
            let near = mutated(rng, word, letters, wrong, options.tolerance.has_indels());
            match rng.usize(..8) {
                0..=2 => near,
                3 | 4 if is_dna => reverse_complement(&near),
                5 => random(rng, b"AANTX-*", 1).repeat(length * 2),
                _ => random(rng, letters, length),
            }
        };
        let records = Vec::from_iter(
            (0..rng.usize(1..4)).map(|_| (0..rng.usize(..7)).flat_map(|_| part(rng)).collect()),
        );
        let text = |all: Vec<Vec<u8>>| {
            all.into_iter()
                .map(|bytes| String::from_utf8(bytes).unwrap())
                .collect()
        };
        Case {
            options,
            patterns: text(words),
            records: text(records),
        }
    }

    /// A few regexes.
    pub fn of_regexes(rng: &mut Rng, anchors: bool) -> Case {
        fn regex(rng: &mut Rng, depth: usize) -> String {
            let count = rng.usize(1..=2 + 4 * depth);
            let part = |_| {
                let atom = match rng.usize(..if depth == 0 { 8 } else { 10 }) {
                    8 => format!("({})", regex(rng, depth - 1)),
                    9 => format!("({}|{})", regex(rng, depth - 1), regex(rng, depth - 1)),
                    letter => ["A", "C", "G", "T", "A", "W", "[^A]", "N"][letter].into(),
                };
                atom + ["+", "*", "?", "{2}", "{1,3}", "{0,2}", ""][rng.usize(..18).min(6)]
            };
            (0..count).map(part).collect()
        }
        let pattern = |rng: &mut Rng| {
            let mut anchor = |mark| {
                if anchors && rng.usize(..6) == 0 {
                    mark
                } else {
                    ""
                }
            };
            [anchor("^"), anchor("$")].join(&regex(rng, 1))
        };
        let patterns = Vec::from_iter((0..rng.usize(1..3)).map(|_| pattern(rng)));
        let record = |rng: &mut Rng| {
            let (letters, length) = (
                [&b"ACGT"[..], b"AAAAaaaTCGN"][rng.usize(..2)],
                rng.usize(..20) * rng.usize(..12),
            );
            String::from_utf8(random(rng, letters, length)).unwrap()
        };
        Case {
            options: plain_options(),
            patterns,
            records: (0..3).map(|_| record(rng)).collect(),
        }
    }

    /// The hits in one record, in order.
    pub fn hits(&self, record: &str) -> Vec<Hit> {
        let (options, length, mut hits) = (&self.options, record.len(), Vec::new());
        let letters = Letters::new(options.alphabet, options.codes);
        for (text, pattern) in self.patterns.iter().zip(0..) {
            let motif = parse(text, options.notation, &letters).unwrap();
            let (shortest, longest) = motif.length();
            // On a circle, enough laps on each side to hold any hit and any plateau.
            let laps = if options.circular {
                2 + 2 * shortest / length.max(1)
            } else {
                0
            };
            let ring = record.repeat(2 * laps + 1).into_bytes();
            for &strand in options.strands {
                let read = if strand == Strand::Plus {
                    ring.clone()
                } else {
                    reverse_complement(&ring)
                };
                let symbols = Vec::from_iter(
                    read.iter()
                        .map(|&letter| options.alphabet.symbols()[usize::from(letter)]),
                );
                let mut own = Vec::from_iter(
                    matches(&motif, options.tolerance, &symbols)
                        .into_iter()
                        .filter_map(|(start, end, distance)| {
                            let (start, end) = if strand == Strand::Plus {
                                (start, end)
                            } else {
                                (ring.len() - end, ring.len() - start)
                            };
                            let counts =
                                start < end && end - start <= length && start / length == laps;
                            counts.then(|| {
                                Hit {
                                    start,
                                    end,
                                    pattern,
                                    strand,
                                    distance: distance as u32,
                                }
                                .moved(laps * length, 0)
                            })
                        }),
                );
                if longest != Some(shortest) {
                    own = leftmost_longest(own);
                }
                hits.extend(own);
            }
        }
        hits.sort();
        hits
    }
}

fn leftmost_longest(mut hits: Vec<Hit>) -> Vec<Hit> {
    hits.sort_by_key(|hit| (hit.start, usize::MAX - hit.end));
    hits.dedup_by(|next, kept| next.start < kept.end);
    hits
}

/// Every (start, end, distance), as read on one strand.
fn matches(motif: &Motif, tolerance: Tolerance, text: &[u8]) -> Vec<(usize, usize, usize)> {
    let (limit, starts) = (tolerance.errors(), 0..text.len());
    if tolerance == Tolerance::Mismatches(0) {
        let from = |start| {
            ends(motif, text, BTreeSet::from([start]))
                .into_iter()
                .map(move |end| (start, end, 0))
        };
        return starts.flat_map(from).collect();
    }
    let classes = &motif.spellings(1).unwrap()[0].classes;
    let (length, equal) = (classes.len(), |letter: usize, place: usize| {
        classes[letter] >> text[place] & 1 == 1
    });
    if !tolerance.has_indels() {
        let hit = |start| {
            (
                start,
                start + length,
                (0..length)
                    .filter(|&letter| !equal(letter, start + letter))
                    .count(),
            )
        };
        return starts
            .filter(|start| start + length <= text.len())
            .map(hit)
            .filter(|hit| hit.2 <= limit)
            .collect();
    }
    let row = edit_distances(length, text.len(), MatchStart::Anywhere, equal);
    let is_minimum = |&end: &usize| {
        let before = row[..end].iter().rfind(|&&earlier| earlier != row[end]);
        row[end] <= limit
            && before.is_none_or(|&d| d > row[end])
            && row.get(end + 1).is_none_or(|&d| d > row[end])
    };
    let hit = |end: usize| {
        let backwards = edit_distances(
            length,
            end.min(2 * length),
            MatchStart::FirstSymbol,
            |a, b| equal(length - 1 - a, end - 1 - b),
        );
        (
            end - backwards
                .iter()
                .rposition(|&distance| distance == row[end])
                .unwrap(),
            end,
            row[end],
        )
    };
    (0..=text.len()).filter(is_minimum).map(hit).collect()
}

/// Where `motif` may end if it starts at any of `starts`.
fn ends(motif: &Motif, text: &[u8], starts: BTreeSet<usize>) -> BTreeSet<usize> {
    match motif {
        _ if starts.is_empty() => starts,
        Motif::Class(class) => starts
            .into_iter()
            .filter(|&at| text.get(at).is_some_and(|symbol| class >> symbol & 1 == 1))
            .map(|at| at + 1)
            .collect(),
        Motif::MatchStart => starts.into_iter().filter(|&at| at == 0).collect(),
        Motif::End => starts.into_iter().filter(|&at| at == text.len()).collect(),
        Motif::Concat(parts) => parts
            .iter()
            .fold(starts, |starts, part| ends(part, text, starts)),
        Motif::Alternation(parts) => parts
            .iter()
            .flat_map(|part| ends(part, text, starts.clone()))
            .collect(),
        Motif::Repeat { motif, min, max } => {
            let mut all = (0..*min).fold(starts, |starts, _| ends(motif, text, starts));
            let mut new = all.clone();
            for _ in *min..max.unwrap_or(min + text.len()) {
                new = &ends(motif, text, new) - &all;
                if new.is_empty() {
                    break;
                }
                all.extend(&new);
            }
            all
        }
    }
}
