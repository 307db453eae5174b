//! Prefilters propose the places where a match may be, so that an automaton can skip the rest.
//!
//! A prefilter is chosen from a sample of the text, and must pay its way: its candidates are priced
//! against walking everything, and where they cost more it is dropped, then tried again later on a
//! new sample.

mod bank;
mod finder;
mod frequencies;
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
use crate::kernel::cpu::Simd;

/// A prefilter is judged on this many bytes at a time.
const TRIAL: usize = 256 << 10;
/// The bytes that pass before a dropped prefilter is tried again. The pause doubles each time.
const FIRST_PAUSE: usize = 1 << 20;
const LONGEST_PAUSE: usize = 64 << 20;

const SHORT_TEXT: usize = 4 << 10;

/// One thread's prefilter for one group of patterns, or its reasons for having none.
pub struct Prefilter {
    hirs: Arc<Hirs>,
    finder: Option<Box<Finder>>,
    sample: Box<Frequencies>,
    /// How many more bytes must pass before the next attempt.
    wait: usize,
    pause: usize,
    trial_bytes: usize,
    trial_cost: usize,
    simd: Simd,
    keep: bool,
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
            pause: FIRST_PAUSE,
            trial_bytes: 0,
            trial_cost: 0,
            simd: tuning.simd,
            keep: tuning.keep_prefilters,
        }
    }

    /// A factor cannot spell a CRLF that counts as one symbol, and a walk cannot be taken up inside a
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
            // Choosing again takes milliseconds and allocates, which a call on a short text must not.
            let is_retry = self.pause > FIRST_PAUSE;
            self.wait = self
                .wait
                .saturating_sub(if is_retry && text.len() < SHORT_TEXT {
                    0
                } else {
                    text.len()
                });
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
        const LEAST_SAMPLE: usize = 8 << 10;
        self.sample.sample(text);
        if self.sample.sampled() < LEAST_SAMPLE && !self.keep {
            return;
        }
        let frequencies = std::mem::take(&mut *self.sample);
        let hirs = self.hirs.iter().map(|(_, hir)| hir);
        let Some(factor) = self
            .hirs
            .with_stack(|| RequiredLiterals::of_any(hirs, &frequencies))
        else {
            self.wait = usize::MAX;
            return;
        };
        self.finder = Finder::new(factor, &frequencies, self.simd).map(Box::new);
        self.wait = self.pause;
        self.pause = (self.pause * 2).min(LONGEST_PAUSE);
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
        let (marks_cost, allowed) = (
            finder.false_marks * cost::FALSE_MARK,
            TRIAL.max(self.trial_bytes) * cost_without,
        );
        if self.trial_bytes < TRIAL && marks_cost + self.trial_cost <= allowed {
            return;
        }
        let sharpened = finder.sharpen(self.trial_bytes);
        finder.false_marks = 0;
        let kernel_cost = self.trial_bytes / 64 * finder.cost();
        if kernel_cost + self.trial_cost + if sharpened { 0 } else { marks_cost } > allowed
            && !self.keep
        {
            self.finder = None;
        }
        (self.trial_bytes, self.trial_cost) = (0, 0);
    }
}
