//! Rules out many starts in one pass, where attempts fail only after reading far.
//!
//! For `BEGIN(.*\n){0,10}END`, each `BEGIN` starts an attempt of ten lines, and those overlap. An unanchored DFA makes
//! them all at once: where it runs out of threads, none has matched. It may need far more states than the anchored
//! one, so it builds only as many as the failed attempts have paid for. It reads no byte twice.

use super::span_dfa::SpanDfa;
use crate::engine::cost;
use crate::engine::tuning::spans::SpanTuning;

pub struct Skipper {
    dfa: Option<Box<SpanDfa>>,
    /// Whether a long attempt has failed, and each pass since then has ruled out its starts.
    is_wanted: bool,
    /// The cycles of all long attempts that failed.
    wasted: u64,
    /// In the present text, the next pass starts no earlier than this.
    read_to: usize,
    tuning: SpanTuning,
}

impl Skipper {
    pub fn new(tuning: SpanTuning) -> Skipper {
        Skipper {
            dfa: None,
            is_wanted: false,
            wasted: 0,
            read_to: 0,
            tuning,
        }
    }

    /// Must be called before each new text.
    #[inline]
    pub fn begin(&mut self) {
        self.read_to = 0;
    }

    #[inline]
    pub fn note_failure(&mut self, steps: usize) {
        if steps >= self.tuning.long_attempt {
            self.is_wanted = true;
            self.wasted += (steps * cost::ANCHORED_STEP) as u64;
        }
    }

    #[inline]
    pub fn is_worth_trying(&self, start: usize) -> bool {
        self.is_wanted && start >= self.read_to
    }

    /// A place after `start` before which no match starts, if one pass finds it.
    #[inline(never)]
    pub fn skip(
        &mut self,
        text: &[u8],
        start: usize,
        unanchored: impl FnOnce() -> SpanDfa,
    ) -> Option<usize> {
        let dfa = self.dfa.get_or_insert_with(|| Box::new(unanchored()));
        dfa.tuning.short_work = self.tuning.skip_work + self.wasted / cost::WORK_UNIT;
        let end = text.len().min(start + self.tuning.longest_skip);
        self.is_wanted = false;
        let Ok(run) = dfa.forward::<true>(&text[..end], start, Some(start)) else {
            self.read_to = end;
            return None;
        };
        self.read_to = run.at;
        // The last character may have been cut.
        self.is_wanted = run.is_idle && run.at + char::MAX_LEN_UTF8 <= end;
        self.is_wanted.then_some(run.at)
    }
}
