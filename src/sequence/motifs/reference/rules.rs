//! The rules for hits, by brute force.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::ops::Range;

use crate::kernel::sequence::myers::MatchStart;
use crate::kernel::sequence::tests::edit_distances;
use crate::sequence::motifs::hit::{MotifHit, Strand};
use crate::sequence::motifs::options::MotifOptions;
use crate::sequence::motifs::pam::PamSide;
use crate::sequence::syntax::alphabet::{LetterSet, OPPOSITE_LETTERS};
use crate::sequence::syntax::{Motif, Notation, Spelling, parse};

/// Start, end and distance, as read on one strand.
type Found = (usize, usize, usize);

pub fn reverse_complement(letters: &[u8]) -> Vec<u8> {
    letters
        .iter()
        .rev()
        .map(|&letter| OPPOSITE_LETTERS[usize::from(letter)])
        .collect()
}

/// The hits in one record, in order.
pub fn hits(patterns: &[String], options: &MotifOptions, record: &str) -> Vec<MotifHit> {
    let (length, mut hits) = (record.len(), Vec::new());
    let motifs = Vec::from_iter(
        patterns
            .iter()
            .map(|text| parse(text, options.notation, &options.letters()).unwrap()),
    );
    // On a circle, enough laps on each side to hold any hit and any plateau.
    let shortest = motifs
        .iter()
        .map(|motif| motif.length().0)
        .max()
        .unwrap_or(0);
    let laps = if options.circular {
        2 + 2 * shortest / length.max(1)
    } else {
        0
    };
    let ring = record.repeat(2 * laps + 1).into_bytes();
    for &strand in options.strands {
        let letters = if strand == Strand::Plus {
            ring.clone()
        } else {
            reverse_complement(&ring)
        };
        let symbols = Vec::from_iter(
            letters
                .iter()
                .map(|&letter| options.alphabet.symbols()[usize::from(letter)]),
        );
        let text = ReadStrand {
            options,
            letters,
            symbols,
            most_letters: length,
        };
        let group = if options.longest_product.is_some() {
            2
        } else {
            1
        };
        for (motifs, pattern) in motifs.chunks(group).zip(0..) {
            let found = match motifs {
                [forward, reverse] => text.products(forward, reverse),
                _ => text.matches(&motifs[0]),
            };
            let (mut own, whole) = (Vec::new(), found.into_iter().map(|found| (0, found)));
            let partial = (options.overhang)
                .map(|least| text.overhangs(&motifs[0].spellings(1).unwrap()[0], least));
            for (overhang, (start, end, distance)) in whole.chain(partial.into_iter().flatten()) {
                let (start, end) = if strand == Strand::Plus {
                    (start, end)
                } else {
                    (ring.len() - end, ring.len() - start)
                };
                if start < end && end - start <= length && start / length == laps {
                    own.push(
                        MotifHit {
                            start,
                            end,
                            pattern,
                            strand,
                            distance: distance as u32,
                            overhang: overhang as u32,
                        }
                        .moved(laps * length, 0),
                    );
                }
            }
            if text.is_leftmost_longest(&motifs[0]) {
                own.sort_by_key(|hit| (hit.start, Reverse(hit.end)));
                own.dedup_by(|next, kept| next.start < kept.end);
            }
            hits.extend(own);
        }
    }
    hits.sort();
    hits.dedup_by_key(|hit| (hit.start, hit.end, hit.pattern, hit.strand));
    hits
}

/// A record as it reads on one strand.
struct ReadStrand<'a> {
    options: &'a MotifOptions,
    letters: Vec<u8>,
    symbols: Vec<u8>,
    most_letters: usize,
}

impl ReadStrand<'_> {
    fn is_leftmost_longest(&self, motif: &Motif) -> bool {
        let (options, (shortest, longest)) = (self.options, motif.length());
        let is_plain =
            !options.overlapping && options.notation != Notation::Prosite && !motif.is_lazy();
        longest != Some(shortest) && is_plain && options.tolerance.errors() == 0
    }

    fn matches(&self, motif: &Motif) -> Vec<Found> {
        let (options, (shortest, longest)) = (self.options, motif.length());
        let word = || motif.spellings(1).unwrap().remove(0);
        let mut found = match &options.pam {
            Some(pam) => {
                let guides = |choice| self.guides(&word().classes, choice, pam.side);
                pam.choices().flat_map(guides).collect()
            }
            None if options.exact_end > 0
                && options.tolerance.has_indels()
                && !motif.is_anchored() =>
            {
                self.with_exact_end(&word().classes)
            }
            None if options.tolerance.has_indels() && motif.is_anchored() => {
                Vec::from_iter(self.anchored(&word()))
            }
            None if options.tolerance.has_indels() => self.minima(&word().classes),
            None if motif.is_lazy() && options.tolerance.errors() == 0 => self.lazy(motif),
            None => self.sites(motif, false),
        };
        let is_exact = options.tolerance.errors() == 0 && longest != Some(shortest);
        if is_exact && options.notation == Notation::Prosite && !options.overlapping {
            let all = found.clone();
            found.retain(|inner| {
                !all.iter()
                    .any(|outer| outer.0 < inner.0 && inner.1 <= outer.1)
            });
        }
        found
    }

    fn equal(&self, class: LetterSet, place: usize) -> bool {
        class >> self.symbols[place] & 1 == 1
    }

    /// `None` if the word does not fit.
    fn mismatches(&self, classes: &[LetterSet], start: usize) -> Option<usize> {
        let wrong = classes
            .iter()
            .zip(start..)
            .filter(|&(&class, place)| !self.equal(class, place));
        (start + classes.len() <= self.symbols.len()).then(|| wrong.count())
    }

    /// The edit distance of the word from each count of letters after `place`, or before it.
    fn distances_from(
        &self,
        classes: &[LetterSet],
        place: usize,
        is_backwards: bool,
    ) -> Vec<usize> {
        let room = if is_backwards {
            place
        } else {
            self.symbols.len() - place
        };
        if self.options.exact_end > 0 {
            let distance = |letters: usize| {
                let start = if is_backwards { place - letters } else { place };
                let is_near = letters.abs_diff(classes.len()) <= self.options.tolerance.errors();
                let edits =
                    is_near.then(|| self.edits_before_exact_end(classes, start..start + letters));
                edits.flatten().unwrap_or(usize::MAX)
            };
            return (0..=room.min(2 * classes.len())).map(distance).collect();
        }
        edit_distances(
            classes.len(),
            room.min(2 * classes.len()),
            MatchStart::FirstSymbol,
            |letter, read| match is_backwards {
                true => self.equal(classes[classes.len() - 1 - letter], place - 1 - read),
                false => self.equal(classes[letter], place + read),
            },
        )
    }

    /// The nearest alignment that starts, or ends, at `place`, and of those the longest.
    fn nearest(&self, classes: &[LetterSet], place: usize, is_backwards: bool) -> Option<Found> {
        let (letters, distance) = if self.options.tolerance.has_indels() {
            let distances = self
                .distances_from(classes, place, is_backwards)
                .into_iter()
                .enumerate();
            distances.min_by_key(|&(letters, distance)| (distance, Reverse(letters)))?
        } else {
            let start = if is_backwards {
                place.checked_sub(classes.len())?
            } else {
                place
            };
            let distance = self.mismatches(classes, start)?;
            (self.ends_exactly(classes, start + classes.len()))
                .then_some((classes.len(), distance))?
        };
        let (start, end) = if is_backwards {
            (place - letters, place)
        } else {
            (place, place + letters)
        };
        (distance <= self.options.tolerance.errors()).then_some((start, end, distance))
    }

    fn anchored(&self, word: &Spelling) -> Option<Found> {
        let length = self.symbols.len();
        if word.at_start && word.at_end {
            let distance = *self.distances_from(&word.classes, 0, false).get(length)?;
            return (distance <= self.options.tolerance.errors()).then_some((0, length, distance));
        }
        self.nearest(
            &word.classes,
            if word.at_start { 0 } else { length },
            word.at_end,
        )
    }

    fn minima(&self, classes: &[LetterSet]) -> Vec<Found> {
        let equal = |letter: usize, place| self.equal(classes[letter], place);
        let row = edit_distances(
            classes.len(),
            self.symbols.len(),
            MatchStart::Anywhere,
            equal,
        );
        let is_minimum = |&end: &usize| {
            row[end] <= self.options.tolerance.errors()
                && (row[..end].iter().rfind(|&&earlier| earlier != row[end]))
                    .is_none_or(|&before| before > row[end])
                && row.get(end + 1).is_none_or(|&after| after > row[end])
        };
        let ends = (0..row.len()).filter(is_minimum);
        ends.map(|end| self.nearest(classes, end, true).unwrap())
            .collect()
    }

    fn with_exact_end(&self, classes: &[LetterSet]) -> Vec<Found> {
        let all = Vec::from_iter(
            (0..=self.symbols.len()).filter_map(|end| self.nearest(classes, end, true)),
        );
        let limit = self.options.tolerance.errors();
        let is_best = |own: &Found| {
            all.iter()
                .all(|it| it.2 >= own.2 || it.1.abs_diff(own.1) > limit)
        };
        all.iter().copied().filter(is_best).collect()
    }

    /// Whether the last letters of a word, as many as must, match those before `end`.
    fn ends_exactly(&self, classes: &[LetterSet], end: usize) -> bool {
        let mut last = classes.iter().rev().take(self.options.exact_end).zip(1..);
        last.all(|(&class, back)| back <= end && self.equal(class, end - back))
    }

    /// The edits between a word and the letters in `range`, if the exact end needs none.
    fn edits_before_exact_end(&self, classes: &[LetterSet], range: Range<usize>) -> Option<usize> {
        let exact = self.options.exact_end.min(classes.len());
        let (head, letters) = (classes.len() - exact, range.len().checked_sub(exact)?);
        let equal = |letter: usize, read| self.equal(classes[letter], range.start + read);
        (self.ends_exactly(classes, range.end) && (head > 0 || letters == 0))
            .then(|| edit_distances(head, letters, MatchStart::FirstSymbol, equal)[letters])
    }

    fn guides(&self, classes: &[LetterSet], pam: &[LetterSet], side: PamSide) -> Vec<Found> {
        let sites = (0..self.symbols.len()).filter(|&start| self.mismatches(pam, start) == Some(0));
        let hit = |start: usize| {
            let end = start + pam.len();
            match side {
                PamSide::After => self
                    .nearest(classes, start, true)
                    .map(|guide| (guide.0, end, guide.2)),
                PamSide::Before => self
                    .nearest(classes, end, false)
                    .map(|guide| (start, guide.1, guide.2)),
            }
        };
        sites.filter_map(hit).collect()
    }

    /// Each with the letters that lie beyond the record.
    fn overhangs(&self, word: &Spelling, least: usize) -> Vec<(usize, Found)> {
        let (tolerance, length) = (self.options.tolerance, word.classes.len());
        let overlaps = (least..=length).filter_map(|overlap| {
            let part = Spelling {
                classes: word.classes[..overlap].into(),
                at_start: word.at_start,
                at_end: true,
                marks: Vec::new(),
            };
            let found = match tolerance.has_indels() {
                true => self.anchored(&part)?,
                false => (self.nearest(&part.classes, self.symbols.len(), true))
                    .filter(|found| !word.at_start || found.0 == 0)?,
            };
            (found.2 <= tolerance.errors() * overlap / length).then_some((overlap, found))
        });
        let mut all = Vec::from_iter(overlaps);
        if tolerance.has_indels() {
            all.sort_by_key(|&(overlap, found)| {
                (Reverse(overlap as isize - 2 * found.2 as isize), found.2)
            });
            all.truncate(1);
        }
        all.into_iter()
            .filter(|&(overlap, _)| overlap < length)
            .map(|(overlap, found)| (length - overlap, found))
            .collect()
    }

    /// The hits with mismatches alone, of `motif` or of its reverse complement.
    fn sites(&self, motif: &Motif, is_opposite: bool) -> Vec<Found> {
        let read = if is_opposite {
            &motif.reverse_complement()
        } else {
            motif
        };
        let mut found = self.best_of_each_start(read);
        if self.options.exact_end > 0 {
            let classes = read.spellings(1).unwrap().remove(0).classes;
            let first = &classes[..self.options.exact_end.min(classes.len())];
            found.retain(|&(start, end, _)| match is_opposite {
                true => self.mismatches(first, start) == Some(0),
                false => self.ends_exactly(&classes, end),
            });
        }
        found
    }

    fn products(&self, forward: &Motif, reverse: &Motif) -> Vec<Found> {
        let (mut products, rights) = (Vec::new(), self.sites(reverse, true));
        for left in self.sites(forward, false) {
            let faces = |right: &&Found| {
                left.0 <= right.0
                    && left.1 <= right.1
                    && Some(right.1 - left.0) <= self.options.longest_product
            };
            products.extend(
                rights
                    .iter()
                    .filter(faces)
                    .map(|right| (left.0, right.1, left.2 + right.2)),
            );
        }
        products
    }

    /// Which match a lazy repeat prefers is as the regex crate says.
    fn lazy(&self, motif: &Motif) -> Vec<Found> {
        let regex =
            regex::bytes::Regex::new(&format!("(?-u){}", motif.to_regex(self.options.alphabet)))
                .unwrap();
        let from = |start: usize| {
            let text = &self.letters[..self.letters.len().min(start + self.most_letters)];
            let found = regex
                .find_at(text, start)
                .filter(|found| found.start() == start && !found.is_empty())?;
            Some((start, found.end(), 0))
        };
        let mut found = Vec::from_iter((0..self.letters.len()).filter_map(from));
        if !self.options.overlapping {
            found.dedup_by(|next, kept| next.0 < kept.1);
        }
        found
    }

    /// Where leftmost-longest hits are chosen in forward coordinates, all ends are needed.
    fn best_of_each_start(&self, motif: &Motif) -> Vec<Found> {
        let (keeps_all, is_lazy) = (self.is_leftmost_longest(motif), motif.is_lazy());
        let from = |start: usize| {
            let ends = self.ends(motif, BTreeSet::from([(start, 0)])).into_iter();
            let mut all = Vec::from_iter(ends.map(|(end, distance)| (start, end, distance)));
            all.retain(|found| found.1 - start <= self.most_letters && found.1 > start);
            all.sort_by_key(|found| (found.2, if is_lazy { found.1 } else { !found.1 }));
            all.truncate(if keeps_all { usize::MAX } else { 1 });
            all
        };
        (0..self.symbols.len()).flat_map(from).collect()
    }

    /// Where `motif` may end, and with how many mismatches, if it starts at any of `starts`.
    fn ends(
        &self,
        motif: &Motif,
        mut starts: BTreeSet<(usize, usize)>,
    ) -> BTreeSet<(usize, usize)> {
        let length = self.symbols.len();
        match motif {
            _ if starts.is_empty() => {}
            Motif::Class(class) => {
                let inside = starts.iter().filter(|(at, _)| *at < length);
                let moved = inside
                    .map(|&(at, wrong)| (at + 1, wrong + usize::from(!self.equal(*class, at))));
                return moved
                    .filter(|(_, wrong)| *wrong <= self.options.tolerance.errors())
                    .collect();
            }
            Motif::Mark(_) => {}
            Motif::MatchStart => starts.retain(|&(at, _)| at == 0),
            Motif::End => starts.retain(|&(at, _)| at == length),
            Motif::Concat(parts) => {
                return parts
                    .iter()
                    .fold(starts, |starts, part| self.ends(part, starts));
            }
            Motif::Alternation(parts) => {
                return parts
                    .iter()
                    .flat_map(|part| self.ends(part, starts.clone()))
                    .collect();
            }
            Motif::Repeat {
                motif, min, max, ..
            } => {
                starts = (0..*min).fold(starts, |starts, _| self.ends(motif, starts));
                let mut new = starts.clone();
                for _ in *min..max.unwrap_or(min + length) {
                    new = &self.ends(motif, new) - &starts;
                    if new.is_empty() {
                        break;
                    }
                    starts.extend(&new);
                }
            }
        }
        starts
    }
}
