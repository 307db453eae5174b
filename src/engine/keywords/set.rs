//! A compiled keyword set, which all threads share.
//!
//! Keywords are divided by length into at most three *tiers*. Each has a hash prefilter that finds candidates, and
//! an index that confirms them. Keywords are stored with their case already folded.

use std::sync::{Arc, OnceLock};
use std::time::Duration;

use super::folding::Folding;
use super::index::{Entry, Index};
use crate::engine::interface::Match;
use crate::engine::tuning::literals::LiteralTuning;
use crate::engine::usage::{Account, Usage};
use crate::kernel::cpu::Simd;
use crate::kernel::hash_prefilter::HashPrefilter;
use crate::kernel::hashing::{PrefixHash, line_hash};
use crate::syntax::utf8::{self, Decoded};
use crate::syntax::{ByteSet, CharKind, Options};

/// What must stand around a keyword.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bounds {
    Any,
    Word { unicode: bool },
    Line { terminator: u8, crlf: bool },
}

impl Bounds {
    pub fn of(options: &Options) -> Bounds {
        if options.whole_line {
            Bounds::Line {
                terminator: options.terminator(),
                crlf: options.reads_crlf(),
            }
        } else if options.whole_word {
            Bounds::Word {
                unicode: options.unicode,
            }
        } else {
            Bounds::Any
        }
    }

    /// ASCII bytes that never stand just before a match.
    pub fn not_after(self) -> ByteSet {
        let is_barred = |&byte: &u8| match self {
            Bounds::Any => false,
            Bounds::Word { .. } => byte.is_ascii_alphanumeric() || byte == b'_',
            Bounds::Line { terminator, .. } => byte != terminator,
        };
        (0..0x80).filter(is_barred).collect()
    }

    /// These two are not for lines.
    #[inline]
    pub fn allow_start(self, text: &[u8], at: usize) -> bool {
        !self.bars(|| utf8::last_char(&text[..at]))
    }

    #[inline]
    pub fn allow_end(self, text: &[u8], at: usize) -> bool {
        !self.bars(|| match utf8::decode(&text[at..]) {
            Decoded::Char(character) => Some(character),
            _ => None,
        })
    }

    #[inline]
    fn bars(self, neighbor: impl FnOnce() -> Option<char>) -> bool {
        matches!(self, Bounds::Word { unicode } if neighbor().is_some_and(|it| CharKind::of_char(it, b'\n').is_word(unicode)))
    }

    #[inline]
    pub fn is_line(self) -> bool {
        matches!(self, Bounds::Line { .. })
    }
}

pub struct Tier {
    pub shortest: usize,
    pub prefilter: HashPrefilter,
    pub index: Index,
}

pub struct KeywordSet {
    /// What the entries point into, already folded.
    pub bytes: Arc<Vec<u8>>,
    pub tiers: Vec<Tier>,
    pub folding: Folding,
    pub bounds: Bounds,
    pub(super) tuning: LiteralTuning,
    pub(super) longest: usize,
    /// All entries in the order of their keywords, once a stream is asked for its matches in progress.
    pub(super) sorted: OnceLock<Vec<Entry>>,
}

impl KeywordSet {
    /// Keywords must not be empty or hold a line end.
    pub fn new(
        bytes: Arc<Vec<u8>>,
        entries: Vec<Entry>,
        folding: Folding,
        bounds: Bounds,
        tuning: LiteralTuning,
    ) -> KeywordSet {
        let tier_of = |entry: &Entry| match bounds {
            // A line is looked up whole, whatever its length.
            Bounds::Line { .. } => 0,
            _ => tuning
                .tier_starts
                .iter()
                .filter(|&&start| entry.len >= start)
                .count(),
        };
        let mut by_tier: [Vec<Entry>; 3] = Default::default();
        match entries.first().map(tier_of) {
            Some(tier) if entries.iter().all(|entry| tier_of(entry) == tier) => {
                by_tier[tier] = entries
            }
            _ => entries
                .into_iter()
                .for_each(|entry| by_tier[tier_of(&entry)].push(entry)),
        }
        let tiers = by_tier.into_iter().filter_map(|entries| {
            let shortest = entries.iter().map(|entry| entry.len as usize).min()?;
            let keywords = || entries.iter().map(|entry| entry.keyword(&bytes));
            let prefix_hash = PrefixHash::new(shortest);
            let hash = |keyword| {
                if bounds.is_line() {
                    line_hash(keyword)
                } else {
                    prefix_hash.of(keyword)
                }
            };
            let hashes: Vec<u64> = keywords().map(hash).collect();
            let prefilter = HashPrefilter::new(
                keywords(),
                &hashes,
                shortest,
                bounds.not_after(),
                bounds.is_line(),
            );
            Some(Tier {
                shortest,
                prefilter,
                index: Index::new(&bytes, &entries, &hashes, tuning.small_bucket),
            })
        });
        KeywordSet::from_tiers(tiers.collect(), bytes, folding, bounds, tuning)
    }

    /// Copies the keywords, each with its id, and folds them. `total_len` need only be a guess.
    pub fn from_keywords(
        keywords: impl Iterator<Item = (u32, impl AsRef<[u8]>)>,
        total_len: usize,
        folding: Folding,
        bounds: Bounds,
        tuning: LiteralTuning,
    ) -> KeywordSet {
        let mut bytes = Vec::with_capacity(total_len);
        let mut entries = Vec::with_capacity(keywords.size_hint().1.unwrap_or(0));
        entries.extend(keywords.map(|(id, keyword)| {
            let start = bytes.len();
            folding.append(keyword.as_ref(), &mut bytes, |_, _| {});
            Entry::new(start..bytes.len(), id)
        }));
        KeywordSet::new(Arc::new(bytes), entries, folding, bounds, tuning)
    }

    pub fn from_tiers(
        tiers: Vec<Tier>,
        bytes: Arc<Vec<u8>>,
        folding: Folding,
        bounds: Bounds,
        tuning: LiteralTuning,
    ) -> KeywordSet {
        let lens = tiers
            .iter()
            .flat_map(|tier| tier.index.entries())
            .map(|entry| entry.len);
        KeywordSet {
            longest: lens.max().unwrap_or(0) as usize,
            sorted: OnceLock::new(),
            bytes,
            tiers,
            folding,
            bounds,
            tuning,
        }
    }

    pub fn len(&self) -> usize {
        self.tiers
            .iter()
            .map(|tier| tier.index.entries().len())
            .sum()
    }

    pub fn table_bytes(&self) -> usize {
        let of_tier = |Tier {
                           prefilter, index, ..
                       }: &Tier| {
            size_of_val(prefilter.parts().grams)
                + size_of_val(prefilter.parts().prefixes)
                + size_of_val(index.bucket_starts())
                + size_of_val(index.entries())
        };
        self.tiers.iter().map(of_tier).sum()
    }

    /// Whether `text` is searched as it stands, with no copy.
    #[inline]
    pub fn is_short(&self, text: &[u8]) -> bool {
        text.len() <= self.tuning.short_keyword_text.into()
            && self.folding == Folding::None
            && !self.bounds.is_line()
    }

    /// Visits the keywords from `from` on in a text whose rest [is short](Self::is_short), in no order.
    /// Returns the first place where a prefix has passed the prefilter and the text may end too soon for a keyword.
    #[inline]
    pub fn visit_short(
        &self,
        simd: Simd,
        text: &[u8],
        from: usize,
        mut visit: impl FnMut(Match),
    ) -> usize {
        let mut first_cut_off = usize::MAX;
        for tier in &self.tiers {
            tier.prefilter
                .visit_short(simd, &text[from..], &mut |place, hash| {
                    let start = from + place;
                    if self.bounds.allow_start(text, start) {
                        if start + self.max_match_len() > text.len() {
                            first_cut_off = first_cut_off.min(start);
                        }
                        tier.index
                            .for_each_prefix(&self.bytes, hash, &text[start..], |entry| {
                                let (end, pattern) =
                                    (start + entry.len as usize, entry.id as usize);
                                if self.bounds.allow_end(text, end) {
                                    visit(Match {
                                        start,
                                        end,
                                        pattern,
                                    });
                                }
                            });
                    }
                });
        }
        first_cut_off
    }

    pub fn describe(&self, time: Duration, usage: &mut Usage) {
        usage.note_engine(format!("{} hashed keywords", self.len()));
        usage.note_prefilter("hashed grams");
        usage.charge(|| Account::Keywords(self.len()), time);
    }

    /// The most bytes of text that one keyword can match, with the character after it.
    #[inline]
    pub fn max_match_len(&self) -> usize {
        self.longest * self.folding.most_shrinking() + 4
    }
}
