//! Rules out many starts in one pass, where attempts fail only after reading far.
//!
//! For `BEGIN(.*\n){0,10}END`, each `BEGIN` starts an attempt of ten lines, and those overlap. An unanchored DFA makes
//! them all at once: where it runs out of threads, none has matched. It may need far more states than the anchored
//! one, so it builds only as many as the failed attempts have paid for. It reads no byte twice.

use super::span_dfa::SpanDfa;
use crate::engine::cost;
use crate::engine::tuning::spans::SpanTuning;

/// States may take one part in so many of the time that attempts have wasted. They may never pay, as for `a.{50}b`.
const SHARE: u64 = 2;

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

    /// The place, from `start` on, before which no match starts, and the cycles that finding it took.
    #[inline(never)]
    pub fn skip(
        &mut self,
        text: &[u8],
        start: usize,
        unanchored: impl FnOnce() -> SpanDfa,
    ) -> (usize, usize) {
        let dfa = self.dfa.get_or_insert_with(|| Box::new(unanchored()));
        dfa.tuning.short_work = self.tuning.skip_work + self.wasted / SHARE / cost::WORK_UNIT;
        let (end, work) = (text.len().min(start + self.tuning.longest_skip), dfa.work());
        let run = dfa.forward::<true>(&text[..end], start, Some(start)).ok();
        self.read_to = run.as_ref().map_or(end, |run| run.at);
        let steps = run.as_ref().map_or(0, |run| run.at - start);
        let cycles =
            steps * cost::SINGLE_LANE_BYTE + ((dfa.work() - work) * cost::WORK_UNIT) as usize;
        // The last character may have been cut.
        self.is_wanted = run.is_some_and(|run| run.is_idle && run.at + char::MAX_LEN_UTF8 <= end);
        (if self.is_wanted { self.read_to } else { start }, cycles)
    }
}
