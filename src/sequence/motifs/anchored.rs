//! Searches for motifs of one length that have `^` or `$`, such as barcodes.
//!
//! Only the two ends of each record are looked at. Words with the same layout share an [`EdgeIndex`], which gives
//! the candidates for an end, and each candidate is then confirmed.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::class_slots::ClassSlots;
use super::edge_index::{EdgeEntry, EdgeIndex, EdgeText, Screen};
use super::exact_end::ExactEnd;
use super::hit::{MotifHit, Strand};
use super::options::MotifOptions;
use super::view::{StrandView, records};
use super::words::WordList;
use crate::engine::approximate::Tolerance;
use crate::kernel::sequence::myers::MatchStart;
use crate::kernel::sequence::seeds::{Packing, gather_pairs};
use crate::kernel::sequence::{Slots, slot};
use crate::sequence::syntax::alphabet::LetterSet;

/// The records that are looked up together, so that their cache misses overlap.
const BATCH: usize = 32;
/// Turns the codes of 32 bases into those of their complements.
const COMPLEMENT: u64 = 0xAAAA_AAAA_AAAA_AAAA;

/// Where the screens of some words lie, and which of their letters are known.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct EdgeShape {
    /// Whether letters count from the record's start, or else backwards from its end.
    at_start: bool,
    /// The letters before the first that is known, such as those of a molecular identifier.
    skipped: usize,
    known: u64,
}

/// A search for anchored words.
pub struct AnchoredWords {
    pub words: WordList,
    strands: &'static [Strand],
    tolerance: Tolerance,
    /// The text letters that match several codes.
    wild: Slots,
    indexes: Vec<(EdgeShape, EdgeIndex)>,
}

impl AnchoredWords {
    pub fn new(words: WordList, options: &MotifOptions) -> AnchoredWords {
        let (strands, tolerance, wild) = (
            options.searched_strands(),
            options.tolerance,
            options.model().wild,
        );
        let (slots, slack) = (ClassSlots::new(&words.letters), tolerance.slack());
        // Protein is packed like bases, which only lets more words through.
        let codes_of = |class: LetterSet| {
            strands.iter().fold(0, |all, &strand| {
                let codes = Packing::Bases.codes(slots.of_class(class, strand) & !wild);
                all | if strand == Strand::Plus {
                    codes
                } else {
                    (codes << 2 | codes >> 2) & 15
                }
            })
        };
        let by_letter: [u32; 128] =
            std::array::from_fn(|letter| codes_of(words.letters.plain_class(letter as u8)));
        let (mut groups, mut letters) = (
            FxHashMap::<EdgeShape, Vec<EdgeEntry>>::default(),
            Vec::new(),
        );
        for word in 0..words.count() {
            let at_start = words.get(word).at_start;
            letters.clear();
            match words.plain(word) {
                Some(plain) => {
                    letters.extend(plain.iter().map(|&letter| by_letter[usize::from(letter)]))
                }
                None => letters.extend(words.classes(word).map(codes_of)),
            }
            if !at_start {
                letters.reverse();
            }
            let skipped = letters
                .iter()
                .position(|codes| codes.is_power_of_two())
                .unwrap_or(0);
            let inner = letters[skipped..]
                .iter()
                .take(Screen::LENGTH.saturating_sub(2 * slack));
            let Screen { codes, known } =
                Screen::new(std::iter::repeat_n(0, slack).chain(inner.copied()));
            let group = groups
                .entry(EdgeShape {
                    at_start,
                    skipped,
                    known,
                })
                .or_default();
            group.push(EdgeEntry {
                codes,
                word: word as u32,
            });
        }
        let index = |(shape, entries): (EdgeShape, _)| {
            (
                shape,
                EdgeIndex::new(shape.known, tolerance.errors(), slack, entries),
            )
        };
        AnchoredWords {
            words,
            strands,
            tolerance,
            wild,
            indexes: groups.into_iter().map(index).collect(),
        }
    }

    /// Appends the hits in `text`, in which each record is a line.
    pub fn search(&self, text: &[u8], hits: &mut Vec<MotifHit>) {
        let (mut records, mut batch, mut candidates) = (records(text), Vec::new(), Vec::new());
        while !self.indexes.is_empty() {
            batch.clear();
            batch.extend(records.by_ref().take(BATCH));
            for &strand in self.strands {
                self.find_candidates(text, &batch, strand, &mut candidates);
                for (record, word) in candidates.drain(..) {
                    let (word, record) = (word as usize, batch[record].clone());
                    let view = StrandView::new(text, record, strand, self.words.letters.alphabet);
                    if let Some((range, distance)) = self.confirm(word, view) {
                        hits.push(view.hit(range, self.words.get(word).pattern, distance));
                    }
                }
            }
            if batch.len() < BATCH {
                break;
            }
        }
    }

    /// Appends the index of a record in `batch`, and a word that may hit it.
    fn find_candidates(
        &self,
        text: &[u8],
        batch: &[Range<usize>],
        strand: Strand,
        candidates: &mut Vec<(usize, u32)>,
    ) {
        let mut edges = [EdgeText::default(); BATCH];
        for (shape, index) in &self.indexes {
            for (edge, record) in edges.iter_mut().zip(batch) {
                *edge = self.pack_edge(text, record, strand, shape, index.span());
                index.prepare(*edge);
            }
            for (record, edge) in edges[..batch.len()].iter().enumerate() {
                index.find_candidates(*edge, |word| candidates.push((record, word)));
            }
        }
        candidates.sort_unstable();
        candidates.dedup();
    }

    /// At least `span` letters of `record`, lined up with the screens of `shape`. What lies beyond
    /// the record comes along, which can only let more words through.
    #[inline]
    fn pack_edge(
        &self,
        text: &[u8],
        record: &Range<usize>,
        strand: Strand,
        shape: &EdgeShape,
        span: usize,
    ) -> EdgeText {
        let inward = shape.skipped as isize - self.tolerance.slack() as isize;
        let mut edge = EdgeText::default();
        for first in (0..span).step_by(8) {
            let offset = inward + first as isize;
            let letters = match shape.at_start == (strand == Strand::Plus) {
                true => u64::from_le_bytes(eight_bytes(text, record.start as isize + offset)),
                false => u64::from_be_bytes(eight_bytes(text, record.end as isize - offset - 8)),
            };
            edge.codes |= gather_pairs(letters >> 1) << (2 * first);
            if self.wild != 0 {
                let flags = letters
                    .to_le_bytes()
                    .map(|letter| u8::from(slot(letter) & self.wild != 0));
                edge.wild |= gather_pairs(u64::from_le_bytes(flags)) << (2 * first);
            }
        }
        edge.codes ^= if strand == Strand::Plus {
            0
        } else {
            COMPLEMENT
        };
        edge
    }

    /// With edits, the hit is the nearest alignment that touches the anchor, and of those the longest.
    fn confirm(&self, index: usize, record: StrandView) -> Option<(Range<usize>, usize)> {
        let (word, length) = (self.words.get(index), record.len());
        if word.at_start && word.at_end && length.abs_diff(word.len()) > self.tolerance.slack() {
            return None;
        }
        let limit = match self.tolerance {
            Tolerance::Edits(limit) => limit,
            Tolerance::Mismatches(limit) => {
                let spare = length.checked_sub(word.len())?;
                let start = if word.at_start { 0 } else { spare };
                let distance = self.words.mismatches(index, record.from(start), limit)?;
                return Some((start..start + word.len(), distance));
            }
        };
        if self.words.exact_end > 0 {
            let exact = ExactEnd {
                words: &self.words,
                word: index,
                text: record,
                limit,
            };
            return match (word.at_start, word.at_end) {
                (true, true) => exact.spanning(0..length),
                (true, false) => exact.starting_at(0),
                _ => exact.ending_at(length),
            };
        }
        let [forwards, backwards] = self.words.profiles(index);
        if word.at_start && word.at_end {
            let mut last = word.len();
            forwards.distances(MatchStart::FirstSymbol, limit, record.from(0), |distance| {
                last = distance
            });
            (last <= limit).then_some((0..length, last))
        } else if word.at_start {
            let (distance, letters) = forwards.nearest_prefix(limit, record.from(0))?;
            Some((0..letters, distance))
        } else {
            let (distance, letters) = backwards.nearest_prefix(limit, record.before(length))?;
            Some((length - letters..length, distance))
        }
    }
}

/// The bytes from `start` on, with zeros beyond the ends of `text`.
#[inline]
fn eight_bytes(text: &[u8], start: isize) -> [u8; 8] {
    match text.get(start as usize..).and_then(<[u8]>::first_chunk) {
        Some(bytes) => *bytes,
        None => std::array::from_fn(|place| {
            text.get((start + place as isize) as usize)
                .copied()
                .unwrap_or(0)
        }),
    }
}
