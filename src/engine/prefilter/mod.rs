//! A prefilter finds candidates, the places where a match may be, so that a DFA can skip the rest of the text.
//!
//! It looks for [`RequiredLiterals`], which are chosen by the byte [`Frequencies`] in a sample of the text, with a
//! vector kernel that a [`Finder`] drives. It misses no match. The DFA reports what confirming the candidates
//! costs. A prefilter that costs more than it saves is turned off, and tried again later on a new sample. Calls on
//! one short text each use [`ShortPrefilter`] instead.

mod finder;
mod frequencies;
mod pass;
mod placement;
mod required;
mod short;

use std::sync::Arc;

pub use finder::Finder;
pub use frequencies::Frequencies;
pub use required::{MAX_LEN, RequiredLiterals};
pub use short::ShortPrefilter;

use crate::automata::alphabet::{Alphabet, SymbolEncoding};
use crate::engine::cost;
use crate::engine::hirs::Hirs;
use crate::engine::tuning::Tuning;
use crate::engine::tuning::literals::LiteralTuning;
use crate::kernel::cpu::Simd;

/// One thread's prefilter for one group of patterns. It has a finder only while it is turned on.
pub struct Prefilter {
    hirs: Arc<Hirs>,
    finder: Option<Box<Finder>>,
    sample: Box<Frequencies>,
    /// How many more bytes must pass before the next attempt.
    wait: usize,
    pause: usize,
    /// The bytes since the finder was last judged, and the cycles spent on their candidates.
    trial_bytes: usize,
    trial_cost: usize,
    simd: Simd,
    keep: bool,
    tuning: LiteralTuning,
}

impl Prefilter {
    pub fn new(
        hirs: Arc<Hirs>,
        alphabet: &Alphabet,
        spans_lines: bool,
        tuning: &Tuning,
    ) -> Prefilter {
        let possible = Prefilter::is_possible(alphabet, spans_lines);
        Prefilter {
            hirs,
            finder: None,
            sample: Box::default(),
            wait: if possible {
                tuning.prefilter_after
            } else {
                usize::MAX
            },
            pause: tuning.literals.first_pause,
            trial_bytes: 0,
            trial_cost: 0,
            simd: tuning.simd,
            keep: tuning.keep_prefilters,
            tuning: tuning.literals,
        }
    }

    /// A literal cannot spell a CRLF that counts as one symbol, and a DFA cannot resume inside a
    /// character whose bytes depend on it.
    pub fn is_possible(alphabet: &Alphabet, spans_lines: bool) -> bool {
        !(spans_lines && alphabet.reads_crlf())
            && alphabet.encoding() != SymbolEncoding::BytesInContext
    }

    pub fn finder(&self) -> Option<&Finder> {
        self.finder.as_deref()
    }

    pub fn finder_mut(&mut self) -> Option<&mut Finder> {
        self.finder.as_deref_mut()
    }

    /// Gets ready for a new text, and returns the finder if there is one to use on it.
    #[inline]
    pub fn begin(&mut self, text: &[u8]) -> Option<&mut Finder> {
        if self.finder.is_none() {
            let is_retry = self.pause > self.tuning.first_pause;
            if !is_retry || text.len() >= self.tuning.shortest_retry_text {
                self.wait = self.wait.saturating_sub(text.len());
            }
            if self.wait == 0 {
                self.attempt(text);
            }
        }
        let finder = self.finder.as_deref_mut()?;
        finder.restart();
        Some(finder)
    }

    #[cold]
    fn attempt(&mut self, text: &[u8]) {
        self.sample.sample(text);
        if self.sample.sampled() < self.tuning.least_sample && !self.keep {
            return;
        }
        let frequencies = std::mem::take(&mut *self.sample);
        let hirs = self.hirs.iter().map(|(_, hir)| hir);
        let Some(required) = self
            .hirs
            .with_stack(|| RequiredLiterals::of_any(hirs, &frequencies))
        else {
            self.wait = usize::MAX;
            return;
        };
        self.finder = Finder::new(required, &frequencies, self.simd, &self.tuning).map(Box::new);
        self.wait = self.pause;
        self.pause = (self.pause * 2).min(self.tuning.longest_pause);
    }

    /// Takes the cycles that confirming candidates cost on `bytes` of text, and the cycles a byte
    /// that doing without would cost.
    #[inline]
    pub fn account(&mut self, bytes: usize, cost: usize, cost_without: usize) {
        self.trial_bytes += bytes;
        self.trial_cost += cost;
        let Some(finder) = &mut self.finder else {
            return;
        };
        let spent = self.trial_cost + finder.false_marks * cost::FALSE_MARK;
        let allowed = self.tuning.trial_bytes.max(self.trial_bytes) * cost_without;
        if self.trial_bytes < self.tuning.trial_bytes && spent <= allowed {
            return;
        }
        finder.false_marks = 0;
        if spent + self.trial_bytes / 64 * finder.cost() > allowed && !self.keep {
            self.finder = None;
        }
        (self.trial_bytes, self.trial_cost) = (0, 0);
    }
}
