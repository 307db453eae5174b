//! Finds the successive matches of one rule in text that arrives in pieces.
//!
//! An attempt may read up to the limit past its start. If it needs more, or runs out of its budget, the rule *gives
//! up*: it masks the text from that start to where the search is sure to be back in step with that of the whole
//! text. All this depends only on the attempt's start and on the text, and so not on the cuts.

use std::collections::VecDeque;
use std::ops::Range;

use super::buffer::Buffer;
use super::output::{Output, Reason};
use crate::automata::nfa::PatternId;
use crate::engine::backtrack::{
    AttemptEnd, BUDGET_PER_BYTE, PartialText, Progress, ResumableAttempt, ResumableCode, UNSET,
};
use crate::engine::haystack::{Haystack, unfinished_len};
use crate::syntax::{CHAR_BYTES, Options};

/// The bytes that are kept before all that a rule may read: two characters for assertions, and a line's end.
pub const CONTEXT: u64 = 2 * CHAR_BYTES as u64 + 1;

pub struct Input<'a> {
    pub pattern: PatternId,
    pub code: &'a ResumableCode,
    pub options: &'a Options,
    pub text: &'a Buffer,
    pub limit: u64,
    /// Whether a rule that runs out of its budget masks at least the rest of its line.
    pub gives_up_lines: bool,
}

impl Input<'_> {
    fn haystack(&self, range: Range<u64>) -> Haystack<'_> {
        let terminator = self.options.terminator();
        Haystack::unexamined(self.text.get(range), self.code.reading, terminator)
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum State {
    #[default]
    Seeking,
    /// An attempt from the cursor is under way.
    Matching,
    /// The same, after the attempt has passed the limit. The text before the cursor has been masked.
    Sliding,
    /// It masks up to the first separator from this offset on.
    GivingUp(u64),
    /// The same, but first it masks up to the end of the line that holds this offset.
    GivingUpLine(u64),
}

/// The line that the cursor is in.
#[derive(Default)]
struct Line {
    /// It may be too low if it lies before the buffer.
    start: u64,
    /// There is no terminator from the start to here.
    searched: u64,
    terminator: Option<u64>,
}

#[derive(Default)]
pub struct RuleSearch {
    /// The starts that the prefilter has not ruled out and that are yet to be tried, in ascending order.
    candidates: VecDeque<Range<u64>>,
    state: State,
    /// No mask that is yet to be added starts before this.
    cursor: u64,
    /// Where `\G` holds.
    search_start: u64,
    line: Line,
    attempt: ResumableAttempt,
    /// Where the attempt's positions count from.
    origin: u64,
    /// The furthest offset that any earlier attempt has reached.
    reached: u64,
    /// The line that the budget is for, and up to where its bytes have added to it.
    budget_line: Option<u64>,
    credited: u64,
    /// Whether the undecided text before the cursor has its replacement.
    is_masking: bool,
}

impl RuleSearch {
    /// A search that begins with the line at the offset `start`.
    pub fn from(start: u64) -> RuleSearch {
        RuleSearch {
            cursor: start,
            search_start: start,
            line: Line {
                start,
                searched: start,
                terminator: None,
            },
            origin: start,
            ..RuleSearch::default()
        }
    }

    /// Returns whether the rule was idle.
    #[inline]
    pub fn add_candidates(&mut self, mut starts: Range<u64>) -> bool {
        let was_idle = self.candidates.is_empty() && self.state == State::Seeking;
        while let Some(last) = self.candidates.pop_back_if(|it| it.end >= starts.start) {
            starts = last.start.min(starts.start)..last.end.max(starts.end);
        }
        self.candidates.push_back(starts);
        was_idle
    }

    /// Adds the masks that the text so far decides. Returns from where on it is undecided, unless it is idle now.
    pub fn advance(&mut self, input: &Input, output: &mut Output) -> Option<u64> {
        loop {
            let passed = self
                .candidates
                .iter()
                .take_while(|it| it.end <= self.cursor);
            self.candidates.drain(..passed.count());
            let has_moved = match self.state {
                State::Seeking => self.seek(input, self.candidates.front()?.clone()),
                State::Matching | State::Sliding => self.resume(input, output),
                State::GivingUp(least) => self.give_up(input, least, output),
                State::GivingUpLine(least) => self.give_up_line(input, least, output),
            };
            if !has_moved {
                return Some(self.cursor);
            }
        }
    }

    fn enter_line(&mut self, input: &Input) {
        let (line, text) = (&mut self.line, input.text);
        if self.cursor > line.searched {
            line.start = line.terminator.take().map_or(line.start, |at| at + 1);
            let from = line.searched.max(text.start);
            let passed = text.get(from..self.cursor);
            if let Some(at) = memchr::memrchr(input.options.terminator(), passed) {
                line.start = from + at as u64 + 1;
            }
            line.searched = self.cursor;
        }
    }

    /// The subject is what the rule sees as a whole text: the content of the cursor's line, or all the text.
    fn subject_start(&self, input: &Input) -> u64 {
        if input.options.span_lines {
            0
        } else {
            self.line.start
        }
    }

    /// How far the subject has arrived in whole symbols, and whether it ends there.
    fn subject_end(&mut self, input: &Input) -> (u64, bool) {
        self.enter_line(input);
        let (line, text, crlf) = (&mut self.line, input.text, input.code.reading.crlf);
        if !input.options.span_lines && line.terminator.is_none() {
            let ahead = text.get(line.searched..text.end());
            let distance = memchr::memchr(input.options.terminator(), ahead);
            line.searched += distance.unwrap_or(ahead.len()) as u64;
            line.terminator = distance.map(|_| line.searched);
        }
        match line.terminator {
            Some(at) => {
                let has_cr = crlf && text.get(text.start..at).ends_with(b"\r");
                (at - u64::from(has_cr), true)
            }
            None if text.is_last => (text.end(), true),
            None => (
                text.end() - unfinished_len(&text.bytes, true, crlf) as u64,
                false,
            ),
        }
    }

    /// Begins the next attempt, or moves past starts that have none. Returns false if it needs more text.
    fn seek(&mut self, input: &Input, candidates: Range<u64>) -> bool {
        self.cursor = self.cursor.max(candidates.start);
        let (end, _) = self.subject_end(input);
        // At the subject's end only an empty match can start, and that masks nothing.
        if self.cursor >= end {
            let next_line = self.line.terminator.map(|at| at + 1);
            self.cursor = next_line.unwrap_or(self.cursor);
            return next_line.is_some();
        }
        let first = self.subject_start(input).max(input.text.start);
        let starts = [self.cursor, end.min(candidates.end) - 1].map(|at| (at - first) as usize);
        let start = (input.code).next_start(&input.haystack(first..end), starts[0], starts[1]);
        self.cursor = first + start.unwrap_or(starts[1] + 1) as u64;
        if start.is_some() {
            self.begin(input);
        }
        true
    }

    fn begin(&mut self, input: &Input) {
        /// To move the origin loses the failures that are remembered, and the text up to `reached` may be read
        /// again. So it moves at least as far as that text is long, and at least by this.
        const LEAST_MOVE: u64 = 4 << 10;
        self.enter_line(input);
        let (start, first) = (self.cursor, self.subject_start(input));
        self.reached = self.reached.max(self.origin + self.attempt.furthest as u64);
        let origin = match input.code.behind {
            Some(behind) => {
                let needed = start.saturating_sub(behind as u64).max(first);
                let read_ahead = self.reached.saturating_sub(start);
                let is_kept = (first.max(input.text.start)..=needed).contains(&self.origin)
                    && needed - self.origin <= read_ahead.max(LEAST_MOVE);
                if is_kept { self.origin } else { needed }
            }
            // How far it can look back must not depend on earlier attempts.
            None => (start - start % input.limit)
                .saturating_sub(input.limit + CONTEXT - 1)
                .max(first),
        };
        if std::mem::replace(&mut self.origin, origin) != origin {
            self.attempt.forget();
        }
        if !input.code.has_budget {
            *self.attempt.steps_left() = i64::MAX;
        } else if self.budget_line.replace(self.line.start) != Some(self.line.start) {
            *self.attempt.steps_left() =
                i64::try_from(input.options.backtrack_limit).unwrap_or(i64::MAX);
            self.credited = self.line.start;
        }
        self.attempt.begin(input.code, (start - origin) as usize);
        self.state = State::Matching;
    }

    /// Goes on with the attempt. Returns false if it needs more text.
    fn resume(&mut self, input: &Input, output: &mut Output) -> bool {
        let (end, is_complete) = self.subject_end(input);
        let (origin, first) = (self.origin, self.subject_start(input));
        let search_start = self.search_start.max(first).checked_sub(origin);
        let limit = self.cursor + input.limit;
        let partial = PartialText {
            text: input.haystack(origin..end),
            is_complete,
            is_clipped: origin > first,
            limit: usize::try_from(limit - origin).unwrap_or(usize::MAX),
            search_start: search_start.map_or(UNSET, |at| at as usize),
        };
        match self.attempt.resume(input.code, &partial) {
            Progress::NeedsText => return false,
            Progress::OverLimit => {
                if self.state != State::Sliding {
                    output.note_give_up(input.pattern, self.cursor, false);
                }
                self.slide(input, limit, output);
            }
            Progress::Ended(AttemptEnd::OutOfSteps) => self.credit_budget(input, output),
            Progress::Ended(_) if !self.attempt.found.is_empty() => self.accept(input, output),
            // One of the alternatives that were dropped may have matched.
            Progress::Ended(_) if self.state == State::Sliding => {
                self.state = State::GivingUp(self.cursor + input.limit / 2)
            }
            Progress::Ended(AttemptEnd::Skipped(to)) => {
                self.cursor = (origin + to as u64).max(self.cursor + 1);
                self.state = State::Seeking;
            }
            Progress::Ended(_) => (self.cursor, self.state) = (self.cursor + 1, State::Seeking),
        }
        true
    }

    fn accept(&mut self, input: &Input, output: &mut Output) {
        let span = |&[start, end]: &[usize; 2]| {
            (start <= end && end != UNSET).then(|| [start, end].map(|at| self.origin + at as u64))
        };
        let slots = &self.attempt.found.as_chunks().0[..=input.code.groups.count];
        let (tried, end) = (self.cursor, self.origin + slots[0][1] as u64);
        if self.state == State::Sliding {
            self.mask_to(end, input, output);
        } else if let Some([start, end]) = span(&slots[0]) {
            output.add_match(
                input.pattern,
                start..end,
                slots[1..].iter().map(span).collect(),
            );
        }
        self.cursor = end + u64::from(end == tried && self.state == State::Matching);
        (self.search_start, self.state, self.is_masking) = (self.cursor, State::Seeking, false);
    }

    /// Masks half of what the attempt has read up to its `limit`, and lets it go on if it can do without that.
    fn slide(&mut self, input: &Input, limit: u64, output: &mut Output) {
        let cut = limit - input.limit / 2;
        let origin = cut - CONTEXT;
        let [cut_at, origin_at] = [cut, origin].map(|at| (at - self.origin) as usize);
        self.state = State::GivingUp(limit);
        if self.attempt.slide(input.code, cut_at, origin_at) {
            self.mask_to(cut, input, output);
            (self.origin, self.state) = (origin, State::Sliding);
        }
    }

    /// A line's length is not known in advance, so its bytes add to the budget as they are reached.
    fn credit_budget(&mut self, input: &Input, output: &mut Output) {
        let furthest = self.origin + self.attempt.furthest as u64;
        match (furthest + 1).saturating_sub(self.credited) {
            0 => {
                output.note_give_up(input.pattern, self.cursor, true);
                self.state = match input.gives_up_lines {
                    true => State::GivingUpLine(furthest),
                    false => State::GivingUp(furthest),
                };
            }
            bytes => *self.attempt.steps_left() += BUDGET_PER_BYTE * bytes as i64,
        }
        self.credited = self.credited.max(furthest + 1);
    }

    /// Masks up to the end of the line that holds `least`. Returns false if it needs more text.
    fn give_up_line(&mut self, input: &Input, least: u64, output: &mut Output) -> bool {
        let (end, is_complete) = self.subject_end(input);
        let from = least.max(self.cursor).min(end);
        let line_end = memchr::memchr(input.options.terminator(), input.text.get(from..end));
        if line_end.is_none() && !is_complete {
            self.mask_to(end, input, output);
            return false;
        }
        self.state = State::GivingUp(line_end.map_or(end, |at| from + at as u64));
        true
    }

    /// Masks up to the first separator from `least` on. Returns false if it needs more text.
    fn give_up(&mut self, input: &Input, least: u64, output: &mut Output) -> bool {
        let (end, is_complete) = self.subject_end(input);
        let from = least.max(self.cursor).min(end);
        let mut ahead = input.text.get(from..end).iter();
        let separator = ahead.position(|&byte| input.code.separators.contains(byte));
        self.mask_to(separator.map_or(end, |at| from + at as u64), input, output);
        if separator.is_none() && !is_complete {
            return false;
        }
        self.attempt.forget();
        self.cursor += u64::from(separator.is_some());
        (self.state, self.is_masking) = (State::Seeking, false);
        true
    }

    fn mask_to(&mut self, end: u64, input: &Input, output: &mut Output) {
        if end > self.cursor {
            let reason = match std::mem::replace(&mut self.is_masking, true) {
                true => Reason::StillUndecided,
                false => Reason::Undecided,
            };
            output.add(input.pattern, self.cursor..end, reason, Vec::new());
            self.cursor = end;
        }
    }

    /// The first offset that a suspended attempt has positions for.
    pub fn first_needed(&self) -> u64 {
        match self.state {
            State::Matching | State::Sliding => self.origin,
            State::Seeking | State::GivingUp(_) | State::GivingUpLine(_) => self.cursor,
        }
    }
}
