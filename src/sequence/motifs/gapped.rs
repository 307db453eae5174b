//! Searches with mismatches for motifs of variable length, and for others with too many spellings to list.
//!
//! A bit-parallel kernel marks the candidate starts. The motif's HIR is then walked from each, keeping the fewest
//! mismatches for every position that it can have reached.

use std::cmp::Reverse;

use super::class_slots::ClassSlots;
use super::hit::{MotifHit, Strand};
use super::options::MotifOptions;
use super::view::{RecordFinder, StrandView};
use crate::kernel::sequence::Slots;
use crate::kernel::sequence::gaps::{GapPart, GapPrefilter};
use crate::sequence::syntax::Motif;
use crate::sequence::syntax::alphabet::SequenceAlphabet;

/// The positions that a walk has reached, ascending, each with its fewest mismatches.
type Reached = Vec<(usize, usize)>;

/// One strand of one motif. Each start has one hit at most: the nearest, and of those the longest,
/// or the shortest if the motif is lazy.
pub struct Gapped {
    pattern: u32,
    strand: Strand,
    alphabet: SequenceAlphabet,
    motif: Motif,
    is_lazy: bool,
    shortest: usize,
    prefilter: GapPrefilter,
}

impl Gapped {
    /// No match of `motif` is longer than `longest`.
    pub fn new(
        pattern: u32,
        strand: Strand,
        motif: &Motif,
        longest: usize,
        slots: &ClassSlots,
        options: &MotifOptions,
    ) -> Gapped {
        let common = options.model().common;
        let forward = match strand {
            Strand::Plus => gap_part(motif, slots, common),
            Strand::Minus => gap_part(&motif.reverse_complement(), slots, common),
        };
        Gapped {
            pattern,
            strand,
            alphabet: options.alphabet,
            motif: motif.clone(),
            is_lazy: motif.is_lazy(),
            shortest: motif.length().0,
            prefilter: GapPrefilter {
                simd: options.simd,
                pattern: forward,
                errors: options.tolerance.errors(),
                longest,
            },
        }
    }

    /// Appends the hits in `text`, in which each record is a line.
    pub fn search(&self, text: &[u8], hits: &mut Vec<MotifHit>) {
        self.search_up_to(usize::MAX, text, hits);
    }

    /// The same for a circular record that is written out twice. Each hit is found once or twice.
    pub fn search_circle(&self, laps: &[u8], longest: usize, hits: &mut Vec<MotifHit>) {
        let (length, mut found) = (laps.len() / 2, Vec::new());
        self.search_up_to(longest, laps, &mut found);
        // A start in the second lap, as read on the strand, may lack the room for its best hit.
        let starts_early = |hit: &&MotifHit| match self.strand {
            Strand::Plus => hit.start < length,
            Strand::Minus => hit.end > length,
        };
        hits.extend(
            found
                .iter()
                .filter(starts_early)
                .map(|hit| hit.moved(hit.start, hit.start % length)),
        );
    }

    fn search_up_to(&self, most_letters: usize, text: &[u8], hits: &mut Vec<MotifHit>) {
        let (mut records, mut reached, mut untried) = (RecordFinder::new(text), Vec::new(), 0);
        self.prefilter.scan(text, |mark| {
            let record = records.around(mark);
            let view = StrandView::new(text, record.clone(), self.strand, self.alphabet);
            let mut try_start = |start| {
                if let Some((end, distance)) =
                    self.best_from(view, start, most_letters, &mut reached)
                {
                    hits.push(view.hit(start..end, self.pattern, distance));
                }
            };
            match self.strand {
                Strand::Plus => try_start(mark - record.start),
                // There, the mark is a match's end.
                Strand::Minus => {
                    let last = record.end.min(mark + self.prefilter.longest);
                    (untried.max(mark + self.shortest)..=last)
                        .for_each(|place| try_start(record.end - place));
                    untried = last + 1;
                }
            }
        });
    }

    fn best_from(
        &self,
        record: StrandView,
        start: usize,
        most_letters: usize,
        reached: &mut Reached,
    ) -> Option<(usize, usize)> {
        reached.clear();
        reached.push((start, 0));
        self.walk(&self.motif, &record, reached);
        let ends = reached
            .iter()
            .copied()
            .filter(|(end, _)| end - start <= most_letters);
        match self.is_lazy {
            true => ends.min_by_key(|&(end, distance)| (distance, end)),
            false => ends.min_by_key(|&(end, distance)| (distance, Reverse(end))),
        }
    }

    /// Moves each of `reached` on over `motif`.
    fn walk(&self, motif: &Motif, record: &StrandView, reached: &mut Reached) {
        match motif {
            Motif::Class(class) => reached.retain_mut(|(place, wrong)| {
                *place < record.len() && {
                    *wrong += (!class >> record.symbol(*place) & 1) as usize;
                    *place += 1;
                    *wrong <= self.prefilter.errors
                }
            }),
            Motif::MatchStart => reached.retain(|&(place, _)| place == 0),
            Motif::End => reached.retain(|&(place, _)| place == record.len()),
            Motif::Mark(_) => {}
            Motif::Concat(parts) => self.walk_in_turn(parts.iter(), record, reached),
            Motif::Alternation(parts) => {
                let before = std::mem::take(reached);
                for part in parts {
                    let mut chosen = before.clone();
                    self.walk(part, record, &mut chosen);
                    reached.append(&mut chosen);
                }
                keep_nearest(reached);
            }
            Motif::Repeat {
                motif, min, max, ..
            } => {
                self.walk_in_turn(std::iter::repeat_n(&**motif, *min), record, reached);
                let mut longer = reached.clone();
                for _ in *min..max.unwrap_or(*min) {
                    self.walk(motif, record, &mut longer);
                    if longer.is_empty() {
                        break;
                    }
                    reached.extend(&longer);
                }
                keep_nearest(reached);
            }
        }
    }

    fn walk_in_turn<'m>(
        &self,
        parts: impl Iterator<Item = &'m Motif>,
        record: &StrandView,
        reached: &mut Reached,
    ) {
        for part in parts {
            if reached.is_empty() {
                return;
            }
            self.walk(part, record, reached);
        }
    }
}

fn keep_nearest(reached: &mut Reached) {
    reached.sort_unstable();
    reached.dedup_by_key(|(place, _)| *place);
}

/// The motif for the kernel, which ignores anchors and takes a class of all `common` letters for a
/// gap. An endless repeat is of nothing, since the motif has a longest match.
fn gap_part(motif: &Motif, slots: &ClassSlots, common: Slots) -> GapPart {
    let each =
        |parts: &[Motif]| Vec::from_iter(parts.iter().map(|part| gap_part(part, slots, common)));
    match *motif {
        Motif::Class(class) => match slots.of_class(class, Strand::Plus) {
            letters if letters & common == common => GapPart::Gap { min: 1, max: 1 },
            letters => GapPart::Letter(letters),
        },
        Motif::Concat(ref parts) => GapPart::Row(each(parts)),
        Motif::Alternation(ref parts) => GapPart::Choice(each(parts)),
        Motif::Repeat {
            ref motif,
            min,
            max: Some(max),
            ..
        } => match gap_part(motif, slots, common) {
            GapPart::Gap { min: 1, max: 1 } => GapPart::Gap { min, max },
            part => GapPart::Repeat {
                part: Box::new(part),
                min,
                max,
            },
        },
        Motif::MatchStart | Motif::End | Motif::Mark(_) | Motif::Repeat { .. } => {
            GapPart::Row(Vec::new())
        }
    }
}
