//! Random patterns and records.

use fastrand::Rng;

use super::derived;
use super::rules::reverse_complement;
use crate::engine::approximate::Tolerance;
use crate::kernel::cpu::Simd;
use crate::kernel::sequence::tests::{mutated, random};
use crate::sequence::motifs::hit::{MotifHit, Strand};
use crate::sequence::motifs::options::{MotifOptions, Translation};
use crate::sequence::motifs::pam::{Pam, PamSide};
use crate::sequence::syntax::Notation;
use crate::sequence::syntax::alphabet::{Codes, SequenceAlphabet};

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
            ..MotifOptions::for_dna()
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
            options: MotifOptions::for_dna(),
            patterns,
            records: (0..3).map(|_| record(rng)).collect(),
        }
    }

    /// Short words of DNA with few errors, for the other jobs to build on.
    fn of_short_words(rng: &mut Rng, count: usize, allows_edits: bool) -> Case {
        let errors = rng.usize(..4);
        let indels = allows_edits && rng.bool();
        let options = MotifOptions {
            codes: [Codes::Included, Codes::Included, Codes::Shared][rng.usize(..3)],
            strands: [
                &[Strand::Plus][..],
                &[Strand::Minus],
                &[Strand::Plus, Strand::Minus],
            ][rng.usize(..4).min(2)],
            tolerance: if indels {
                Tolerance::Edits(errors)
            } else {
                Tolerance::Mismatches(errors)
            },
            simd: rng.choice(Vec::from_iter(Simd::available())).unwrap(),
            ..MotifOptions::for_dna()
        };
        let letters = [&b"ACGT"[..], b"ACGT", b"ACGTACGTACGTACGTRYN"][rng.usize(..3)];
        let (shortest, spread) = (
            2 * errors + [3, 8, 8, 30, 66][rng.usize(..5)],
            [0, 0, 4][rng.usize(..3)],
        );
        let word = |_| {
            let length = shortest + rng.usize(..=spread);
            String::from_utf8(random(rng, letters, length)).unwrap()
        };
        Case {
            options,
            patterns: (0..count).map(word).collect(),
            records: Vec::new(),
        }
    }

    /// Text within about the allowed errors of `word`.
    fn near(&self, rng: &mut Rng, word: &str) -> String {
        let tolerance = self.options.tolerance;
        let (errors, word) = (
            rng.usize(..=tolerance.errors() + 1),
            word.replace(['R', 'N'], "A").replace('Y', "C"),
        );
        String::from_utf8(mutated(
            rng,
            word.as_bytes(),
            b"ACGTACGTacgN",
            errors,
            tolerance.has_indels(),
        ))
        .unwrap()
    }

    /// Adds `count` records, on either strand. Each is made by `make(case, rng, some pattern)`.
    fn fill(
        &mut self,
        rng: &mut Rng,
        count: usize,
        make: impl Fn(&Case, &mut Rng, &str) -> String,
    ) {
        for _ in 0..count {
            let pattern = rng.choice(&self.patterns).unwrap();
            let record = make(self, rng, pattern);
            self.records.push(if rng.bool() {
                opposite(&record)
            } else {
                record
            });
        }
    }

    /// Makes the records circles, of which any letter may be the first.
    pub fn bend(&mut self, rng: &mut Rng) {
        self.options.circular = true;
        for record in self.records.iter_mut().filter(|record| !record.is_empty()) {
            let origin = rng.usize(..record.len());
            *record = format!("{}{}", &record[origin..], &record[..origin]);
        }
    }

    pub fn of_guides(rng: &mut Rng, most_patterns: usize) -> Case {
        let count = rng.usize(1..=most_patterns);
        let mut case = Case::of_short_words(rng, count, true);
        let (text, spelled, side) = [
            ("NGG", "TGG", PamSide::After),
            ("TTTV", "TTTC", PamSide::Before),
            ("G", "G", PamSide::After),
            ("NAG,NGG,TG", "TGG", PamSide::After),
        ][rng.usize(..if most_patterns > 8 { 3 } else { 4 })];
        case.options.pam = Some(Pam::parse(text, side, &case.options.letters()).unwrap());
        // A guide that spelled its PAM would lose it.
        case.patterns
            .iter_mut()
            .for_each(|guide| *guide = guide.replace("NGG", "AGG").replace("NAG", "AAG"));
        case.fill(rng, 3, |case, rng, guide| {
            let site = |_| {
                let (guide, pam) = (
                    case.near(rng, guide),
                    if rng.usize(..4) > 0 { spelled } else { "CA" },
                );
                (if side == PamSide::After {
                    guide + pam
                } else {
                    pam.to_owned() + &guide
                }) + &filler(rng, 30)
            };
            (0..3).map(site).collect()
        });
        case
    }

    pub fn of_barcodes(rng: &mut Rng, most_patterns: usize) -> Case {
        let count = rng.usize(1..=most_patterns);
        let mut case = Case::of_short_words(rng, count, true);
        let identifier = "N".repeat([0, 0, 1, 6][rng.usize(..4)]);
        let (before, after) = [("^", ""), ("^", ""), ("", "$"), ("^", "$")][rng.usize(..4)];
        case.patterns
            .iter_mut()
            .for_each(|word| word.insert_str(0, &identifier));
        case.fill(rng, 8, |case, rng, word| {
            let mut beyond = |anchor: &str| filler(rng, if anchor.is_empty() { 40 } else { 0 });
            [beyond(before), beyond(after)].join(&case.near(rng, word))
        });
        case.patterns
            .iter_mut()
            .for_each(|word| *word = format!("{before}{word}{after}"));
        case
    }

    pub fn of_adapters(rng: &mut Rng) -> Case {
        let mut case = Case::of_short_words(rng, 2, true);
        case.options.overhang = Some(rng.usize(1..6));
        case.fill(rng, 5, |case, rng, word| {
            let (overlap, insert) = (rng.usize(1..=word.len()), [0, 200][rng.usize(..2)]);
            filler(rng, insert) + &case.near(rng, &word[..overlap])
        });
        match rng.usize(..4) {
            0 => case.patterns[0].insert(0, '^'),
            1 => case.patterns[0].push('$'),
            _ => {}
        }
        case
    }

    pub fn of_primer_pairs(rng: &mut Rng) -> Case {
        let count = 2 * rng.usize(1..3);
        let mut case = Case::of_short_words(rng, count, false);
        case.options.longest_product = Some([12, 60, 150, 5000][rng.usize(..4)]);
        case.fill(rng, 2, |case, rng, _| {
            let site = |_| {
                let primer = rng.usize(..count);
                let site = case.near(rng, &case.patterns[primer]);
                (if rng.usize(..5) > 3 * (primer % 2) {
                    site
                } else {
                    opposite(&site)
                }) + &filler(rng, 25)
            };
            (0..6).map(site).collect()
        });
        case
    }

    /// Regexes with a hit for every start, with lazy repeats, or both.
    pub fn of_directed_regexes(rng: &mut Rng, is_circular: bool) -> Case {
        let mut case = Case::of_regexes(rng, !is_circular);
        case.options.overlapping = is_circular || rng.bool();
        if !case.options.overlapping || rng.bool() {
            let lazy = |pattern: &String| {
                pattern
                    .replace('+', "+?")
                    .replace('*', "*?")
                    .replace("3}", "3}?")
            };
            case.patterns = case.patterns.iter().map(lazy).collect();
        }
        if is_circular {
            case.records
                .iter_mut()
                .for_each(|record| record.truncate(rng.usize(..25)));
        }
        case
    }

    /// Words with gaps between them: as regexes with mismatches, or in PROSITE's notation.
    pub fn of_gaps(rng: &mut Rng, anchors: bool) -> Case {
        let mut case = Case::of_short_words(rng, 3, false);
        let words =
            Vec::from_iter(case.patterns.iter().map(|word| {
                word[..word.len().min(2 + case.options.tolerance.errors())].to_owned()
            }));
        let (min, spread) = (rng.usize(..4), [1, 5, 24, 70][rng.usize(..4)]);
        let max = min + spread;
        case.fill(rng, 3, |case, rng, _| {
            let part = |place: usize| case.near(rng, &words[place % 3]) + &filler(rng, max);
            (0..4).map(part).collect()
        });
        let [first, second, third] = &words[..] else {
            unreachable!()
        };
        let mut pattern = match rng.usize(..5) {
            _ if case.options.tolerance.errors() == 0 => {
                (case.options.notation, case.options.overlapping) =
                    (Notation::Prosite, rng.usize(..4) == 0);
                format!("{first}-x({min},{max})-{second}")
            }
            0 => format!("{first}.{{{min},{max}}}?{second}"),
            1 => format!("{first}N{{{min},{max}}}({second}|{third}A)"),
            2 => format!("{first}(W|CG){{0,3}}{second}.{{{min},{max}}}{third}"),
            _ => format!("{first}.{{{min},{max}}}{second}"),
        };
        if anchors && case.options.notation == Notation::Regex {
            pattern = [
                format!("^.{{0,9}}{pattern}"),
                format!("{pattern}.{{0,30}}$"),
                pattern,
            ][rng.usize(..6).min(2)]
            .clone();
        }
        case.patterns = vec![pattern];
        case
    }

    /// One of the above, but for words and plain regexes. The records may be circles.
    pub fn of_job(rng: &mut Rng, round: usize) -> Case {
        let is_circular = rng.usize(..3) == 0;
        let mut case = match round % 6 {
            0 => return Case::of_barcodes(rng, 3),
            1 => return Case::of_adapters(rng),
            2 => Case::of_guides(rng, 2),
            3 => Case::of_primer_pairs(rng),
            4 => Case::of_directed_regexes(rng, is_circular),
            _ => Case::of_gaps(rng, !is_circular),
        };
        if is_circular {
            case.bend(rng);
        }
        case
    }

    /// Words, barcodes, guides or primers, whose last letters allow no error.
    pub fn of_exact_ends(rng: &mut Rng, round: usize) -> Case {
        let mut case = match round % 4 {
            0 => Case::of_barcodes(rng, 3),
            1 => Case::of_guides(rng, 2),
            2 => Case::of_primer_pairs(rng),
            _ => {
                let mut case = Case::of_short_words(rng, 2, true);
                case.fill(rng, 3, |case, rng, word| {
                    (0..3)
                        .map(|_| case.near(rng, word) + &filler(rng, 20))
                        .collect()
                });
                case
            }
        };
        case.options.exact_end = [1, 1, 2, 3, 5, 12][rng.usize(..6)];
        if !round.is_multiple_of(4) && rng.usize(..4) == 0 {
            case.bend(rng);
        }
        case
    }

    /// References that share stretches with each other, with themselves and with the records.
    pub fn of_references(rng: &mut Rng) -> Case {
        let mut case = Case::of_short_words(rng, 0, true);
        let length = [2, 4, 8, 17, 18, 21, 31, 32, 33, 70][rng.usize(..10)];
        if rng.usize(..5) > 0 || length <= case.options.tolerance.errors() {
            case.options.tolerance = Tolerance::Mismatches(0);
        }
        case.options.kmer_length = Some(length);
        let source = String::from_utf8(random(rng, b"ACGT", length + 25)).unwrap();
        let stretch = |rng: &mut Rng| {
            let part =
                source[rng.usize(..20)..source.len() - rng.usize(..10).min(length)].to_owned();
            match rng.usize(..8) {
                0 => "A".repeat(length + 2),
                1 => part.to_lowercase().replace('t', "u"),
                2 => part + "N",
                3 | 4 => opposite(&part),
                _ => part,
            }
        };
        let joined = |rng: &mut Rng| String::from_iter((0..rng.usize(1..3)).map(|_| stretch(rng)));
        case.patterns = (0..rng.usize(1..3)).map(|_| joined(rng)).collect();
        case.records = (0..3)
            .map(|_| filler(rng, 40) + &joined(rng) + &filler(rng, 9))
            .collect();
        if rng.usize(..4) == 0 && !case.options.tolerance.has_indels() {
            case.bend(rng);
        }
        case
    }

    /// Motifs of protein, in DNA whose few codons make them common.
    pub fn of_translations(rng: &mut Rng) -> Case {
        let (regex, exact) = (Notation::Regex, Tolerance::Mismatches(0));
        let (pattern, notation, tolerance, is_bendable) = [
            ("KF", regex, exact, true),
            ("MKFL", regex, Tolerance::Mismatches(2), true),
            ("KKFIN", regex, Tolerance::Edits(2), false),
            ("^[KFMI]", regex, exact, false),
            ("[KFN]{1,2}$", regex, exact, false),
            (r"[MI][^*]*\*", regex, exact, false),
            ("K.{0,3}F", regex, exact, false),
            ("K.+?[FL]", regex, exact, false),
            ("KK.{1,4}FF", regex, Tolerance::Mismatches(2), true),
            ("K-x(0,3)-[FN]", Notation::Prosite, exact, false),
        ][rng.usize(..10)];
        let strands = Case::of_short_words(rng, 0, false).options.strands;
        let record = |rng: &mut Rng| {
            let length = rng.usize(..25) * rng.usize(..25) + rng.usize(..3);
            String::from_utf8(random(rng, b"AAAAAATTTTTTaatGGCN", length)).unwrap()
        };
        let mut case = Case {
            options: MotifOptions {
                alphabet: SequenceAlphabet::Protein,
                strands: &[Strand::Plus],
                translation: Some(Translation {
                    table: 1 + rng.u8(..2),
                    strands,
                }),
                notation,
                tolerance,
                ..MotifOptions::for_dna()
            },
            patterns: vec![pattern.into()],
            records: (0..3).map(|_| record(rng)).collect(),
        };
        if is_bendable && rng.bool() {
            case.records
                .iter_mut()
                .for_each(|record| record.truncate(rng.usize(..50)));
            case.bend(rng);
        }
        case
    }

    /// The hits in one record, in order.
    pub fn hits(&self, record: &str) -> Vec<MotifHit> {
        derived::hits(&self.patterns, &self.options, record)
    }
}

fn filler(rng: &mut Rng, longest: usize) -> String {
    let length = rng.usize(..=longest);
    String::from_utf8(random(rng, b"ACGT", length)).unwrap()
}

fn opposite(letters: &str) -> String {
    String::from_utf8(reverse_complement(letters.as_bytes())).unwrap()
}
