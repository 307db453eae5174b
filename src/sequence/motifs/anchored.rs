//! Words with `^` or `$`. Only the two ends of each record are looked at.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::edge_index::{EdgeEntry, EdgeIndex, EdgeText};
use super::hit::{Hit, Strand};
use super::options::MotifOptions;
use super::view::{StrandView, records};
use super::words::Words;
use crate::engine::approximate::Tolerance;
use crate::kernel::sequence::myers::MatchStart;
use crate::kernel::sequence::seeds::Screen;
use crate::sequence::syntax::alphabet::{LetterSet, SequenceAlphabet};

/// Confirming so many words, which mostly fail within a few letters, is quicker than packing text.
const FEW_TO_CONFIRM: usize = 2;

/// Where the screens of some words lie, and which of their letters are known.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct EdgeShape {
    /// Whether letters count from the record's start, or else backwards from its end.
    at_start: bool,
    /// The letters before the first that is known, such as those of a molecular identifier.
    skipped: usize,
    known: u64,
}

/// Two bits for each symbol. Those of protein collide, which only lets more words through.
struct SymbolCodes {
    codes: [u8; 32],
    /// The symbols that have each code.
    sets: [LetterSet; 4],
    wild: LetterSet,
}

impl SymbolCodes {
    fn new(options: &MotifOptions) -> SymbolCodes {
        let codes = std::array::from_fn(|symbol| match options.alphabet {
            SequenceAlphabet::Dna => symbol.trailing_zeros() as u8 % 4,
            SequenceAlphabet::Protein => symbol as u8 % 4,
        });
        let wild = options.alphabet.set_of(options.wild_letters());
        let set = |code| {
            (0..32)
                .filter(|&symbol| codes[symbol] == code)
                .map(|symbol| 1 << symbol)
                .sum::<u32>()
        };
        SymbolCodes {
            codes,
            sets: [0, 1, 2, 3].map(|code| set(code) & !wild),
            wild,
        }
    }

    /// The set of the codes in `class`.
    #[inline]
    fn of_class(&self, class: LetterSet) -> u32 {
        (0..4)
            .map(|code| u32::from(class & self.sets[code] != 0) << code)
            .sum()
    }

    /// The first of `symbols` becomes letter number `first`.
    #[inline]
    fn pack(&self, symbols: impl Iterator<Item = usize>, first: usize, span: usize) -> EdgeText {
        let mut text = EdgeText::default();
        for (place, symbol) in (first..span).zip(symbols) {
            text.codes |= u64::from(self.codes[symbol % 32]) << (2 * place);
            text.wild |= u64::from(self.wild >> symbol & 1) << (2 * place);
        }
        text
    }
}

/// A search for anchored words.
pub struct AnchoredWords {
    pub words: Words,
    strands: &'static [Strand],
    tolerance: Tolerance,
    codes: SymbolCodes,
    /// Empty for a few words.
    indexes: Vec<(EdgeShape, EdgeIndex)>,
}

impl AnchoredWords {
    pub fn new(words: Words, options: &MotifOptions) -> AnchoredWords {
        let (codes, tolerance) = (SymbolCodes::new(options), options.tolerance);
        let slack = tolerance.slack();
        let (mut groups, mut letters) = (
            FxHashMap::<EdgeShape, Vec<EdgeEntry>>::default(),
            Vec::new(),
        );
        let is_indexed = words.count() > FEW_TO_CONFIRM || tolerance.has_indels();
        for word in (0..words.count()).take_while(|_| is_indexed) {
            let at_start = words.get(word).at_start;
            letters.clear();
            letters.extend(words.classes(word).map(|class| codes.of_class(class)));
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
            strands: options.searched_strands(),
            tolerance,
            codes,
            indexes: groups.into_iter().map(index).collect(),
        }
    }

    /// Appends the hits in `text`, in which each record is a line.
    pub fn search(&self, text: &[u8], hits: &mut Vec<Hit>) {
        if self.words.count() == 0 {
            return;
        }
        let mut proposed = Vec::new();
        for record in records(text) {
            for &strand in self.strands {
                let view =
                    StrandView::new(text, record.clone(), strand, self.words.letters.alphabet);
                self.propose(view, &mut proposed);
                for word in proposed.drain(..).map(|word| word as usize) {
                    if let Some((range, distance)) = self.confirm(word, view) {
                        hits.push(view.hit(range, self.words.get(word).pattern, distance));
                    }
                }
            }
        }
    }

    fn propose(&self, record: StrandView, words: &mut Vec<u32>) {
        if self.indexes.is_empty() {
            return words.extend(0..self.words.count() as u32);
        }
        let slack = self.tolerance.slack();
        for (shape, index) in &self.indexes {
            let passed = shape.skipped.saturating_sub(slack).min(record.len());
            let (first, span) = (slack.saturating_sub(shape.skipped), index.span());
            let text = match shape.at_start {
                true => self.codes.pack(record.from(passed), first, span),
                false => self
                    .codes
                    .pack(record.before(record.len() - passed), first, span),
            };
            index.propose(text, words);
        }
        words.sort_unstable();
        words.dedup();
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
