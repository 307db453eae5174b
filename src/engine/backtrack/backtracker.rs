//! One thread's backtracking search for one pattern: which starts are tried, with which code, and when it gives up.
//!
//! A pattern is compiled in up to three forms, which differ in what their memo keeps. Each text starts with the
//! form that keeps least, which is fastest, and moves on to the next if that takes too many steps. A pattern with
//! back-references or recursion cannot use a memo, and gives up on a line when its budget of steps is spent. Any
//! pattern gives up on the rest of the text when it runs out of memory, or has had to clear its memo too often.
//! Each give-up is listed in `give_ups`.

use std::ops::{Range, RangeInclusive};
use std::sync::{Arc, OnceLock};

use super::code::Code;
use super::compiler::{MemoKind, compile, needs_budget, needs_memo};
use super::direct::DirectSearch;
use super::machine::{Attempt, AttemptEnd};
use super::recurrences::Recurrences;
use super::registers::{MemoryLimits, Registers};
use super::start_filter::MarkedStarts;
use crate::automata::nfa::PatternId;
use crate::engine::give_up::GiveUp;
use crate::engine::haystack::{Haystack, line_end, line_ending_at};
use crate::engine::patterns::PatternSet;
use crate::syntax::{Groups, Options, ParsedTerm, Reading, Term};

/// Added to a text's length when counting the steps allowed without a memo, so that a large pattern gets enough
/// on a short text.
const EXTRA_BYTES: i64 = 64;
/// A budget grows by so many steps for each byte, so that a long line does not use it up by its length.
pub const BUDGET_PER_BYTE: i64 = 100;

/// Which of the matches from a start is wanted.
pub enum Wanted<'w> {
    First,
    Longest,
    /// The first with this start and end.
    Span(usize, usize),
    /// The first that is not empty.
    NotEmpty,
    /// Each start and end is visited, some more than once, and none is returned.
    All(&'w mut dyn FnMut(usize, usize)),
}

impl Wanted<'_> {
    pub fn preferred(longest: bool) -> Self {
        if longest {
            Wanted::Longest
        } else {
            Wanted::First
        }
    }
}

pub struct Backtracker {
    patterns: Arc<PatternSet>,
    pattern: PatternId,
    pub reading: Reading,
    pub groups: Arc<Groups>,
    /// For each kind of memo, once it is needed. Siblings share them.
    codes: Arc<[OnceLock<Code>; 3]>,
    has_budget: bool,
    /// Whether a match's groups can be found from its span alone. Look-around and atomic groups may read past it.
    pub is_self_contained: bool,
    pub has_keep: bool,
    pub has_search_start: bool,
    /// The kind of memo that each text starts with, the fullest that may be used, and that of the present text.
    first_memo: MemoKind,
    fullest_memo: MemoKind,
    memo_kind: MemoKind,
    /// The end of the last match. The states on its way count as visited, but have not failed.
    matched_to: usize,
    /// How many visits the memo has had to forget on the present text. They may be made again, so they count
    /// against the budget.
    forgotten: i64,
    registers: Registers,
    direct: DirectSearch,
    recurrences: Recurrences,
    /// Whether a match may hold a line terminator.
    crosses_lines: bool,
    /// The end of the line that the present budget of steps is for. A start past it gets a new budget.
    budget_end: usize,
    /// The first start that has not been ruled out.
    next_start: usize,
    /// The registers of the match that was found last.
    pub found: Vec<usize>,
    /// Where its try began, which `\K` may have left out of it.
    pub last_start: usize,
    pub give_ups: Vec<GiveUp>,
}

impl Backtracker {
    pub fn new(patterns: Arc<PatternSet>, pattern: PatternId) -> Backtracker {
        patterns.clone().with_term(pattern, |parsed, options| {
            Backtracker::of(patterns, pattern, parsed, options)
        })
    }

    /// The one in `slot`, which is made if need be, with all the code that it may come to need. One that
    /// `only_finds_groups` is told where its matches are.
    pub fn prepare(
        slot: &OnceLock<Box<Backtracker>>,
        patterns: &Arc<PatternSet>,
        pattern: PatternId,
        only_finds_groups: bool,
    ) {
        let lacks = |it: &Backtracker, memo_kind| {
            let is_needed = match memo_kind {
                MemoKind::None => false,
                MemoKind::Failures => !it.has_budget,
                // Only a search that goes on after a match needs it.
                MemoKind::Successes => {
                    !it.has_budget
                        && it.fullest_memo == memo_kind
                        && !(only_finds_groups && it.is_self_contained)
                }
            };
            is_needed && it.codes[memo_kind as usize].get().is_none()
        };
        let kinds = [MemoKind::Failures, MemoKind::Successes];
        if slot
            .get()
            .is_some_and(|it| !kinds.into_iter().any(|memo_kind| lacks(it, memo_kind)))
        {
            return;
        }
        patterns.with_term(pattern, |parsed, options| {
            let it = slot.get_or_init(|| {
                Box::new(Backtracker::of(patterns.clone(), pattern, parsed, options))
            });
            for memo_kind in kinds.into_iter().filter(|&memo_kind| lacks(it, memo_kind)) {
                it.codes[memo_kind as usize]
                    .get_or_init(|| compile(parsed, options, memo_kind, Some(it.code())));
            }
        });
    }

    fn of(
        patterns: Arc<PatternSet>,
        pattern: PatternId,
        parsed: &ParsedTerm,
        options: &Options,
    ) -> Backtracker {
        // Most patterns have none of these, which one walk shows.
        let is_plain = !parsed.term.any(|node| {
            matches!(
                node,
                Term::Skip | Term::SearchStart | Term::Keep | Term::Atomic(_) | Term::Around(_)
            )
        });
        let has = |test: fn(&Term) -> bool| !is_plain && parsed.term.any(test);
        let memo_kind = if needs_memo(parsed) {
            MemoKind::Failures
        } else {
            MemoKind::None
        };
        let depends_on_search = has(|node| matches!(node, Term::Skip | Term::SearchStart));
        let codes: Arc<[OnceLock<Code>; 3]> = Arc::default();
        codes[memo_kind as usize].get_or_init(|| compile(parsed, options, memo_kind, None));
        let terminator = options.terminator().into();
        Backtracker {
            recurrences: Recurrences::default(),
            crosses_lines: options.span_lines
                && (parsed.term)
                    .any(|node| matches!(node, Term::Class(it) if it.contains(terminator))),
            registers: Registers::new(MemoryLimits::of(&patterns)),
            patterns,
            pattern,
            reading: parsed.reading,
            groups: Arc::new(parsed.groups.clone()),
            codes,
            has_budget: needs_budget(&parsed.term),
            is_self_contained: !depends_on_search
                && !has(|node| {
                    matches!(node, Term::Keep | Term::Atomic(_))
                        || matches!(node, Term::Around(it) if !matches!(it.body, Term::Class(_)))
                }),
            has_keep: has(|node| *node == Term::Keep),
            has_search_start: has(|node| *node == Term::SearchStart),
            first_memo: memo_kind,
            fullest_memo: if depends_on_search || memo_kind == MemoKind::Failures {
                MemoKind::Failures
            } else {
                MemoKind::Successes
            },
            memo_kind,
            matched_to: 0,
            forgotten: 0,
            direct: DirectSearch::default(),
            budget_end: 0,
            next_start: 0,
            found: Vec::new(),
            last_start: 0,
            give_ups: Vec::new(),
        }
    }

    /// Another for the same pattern, which shares the code. This one must not have searched.
    pub fn sibling(&self) -> Backtracker {
        Backtracker {
            patterns: self.patterns.clone(),
            // Each result counts a reference to them, which other threads must not share.
            groups: Arc::new(Groups::clone(&self.groups)),
            codes: self.codes.clone(),
            registers: Registers::new(self.registers.limits),
            recurrences: Recurrences::default(),
            direct: DirectSearch::default(),
            found: Vec::new(),
            give_ups: Vec::new(),
            ..*self
        }
    }

    /// Must be called before each new text, with how much of it will be searched.
    #[inline]
    pub fn begin(&mut self, len: usize) {
        self.recurrences.begin();
        self.registers.memo.clear();
        self.registers.steps_left = self
            .patterns
            .tuning
            .backtracking
            .steps_before_memo
            .saturating_mul(EXTRA_BYTES + len as i64);
        (
            self.memo_kind,
            self.budget_end,
            self.next_start,
            self.matched_to,
            self.forgotten,
        ) = (self.first_memo, 0, 0, 0, 0);
    }

    /// Looks for the leftmost match with one of these `starts`, and leaves its registers in `found`. The
    /// text is a line's content, or any bytes where matches span lines. Within it, `search_start` must never
    /// go down, and nor must the starts unless a match has been found since.
    #[inline]
    pub fn search(
        &mut self,
        text: &[u8],
        starts: RangeInclusive<usize>,
        search_start: usize,
        wanted: Wanted,
    ) -> bool {
        self.search_among(text, starts, None, search_start, wanted)
    }

    /// As `search`, where no match can start but at the `marked` places, if any are given, or at `search_start`.
    pub fn search_among(
        &mut self,
        text: &[u8],
        starts: RangeInclusive<usize>,
        marked: Option<MarkedStarts>,
        search_start: usize,
        mut wanted: Wanted,
    ) -> bool {
        let text = &Haystack::unexamined(text, self.reading, self.patterns.options.terminator());
        let (mut at, last) = (
            self.next_start.max(*starts.start()),
            text.bytes.len().min(*starts.end()),
        );
        // The search resumes inside this pattern's last match, because another pattern's match won. The memo
        // takes that match's states for failures, so it must go. A memo of successes keeps repeats of this linear.
        if at < std::mem::take(&mut self.matched_to) && self.memo_kind == MemoKind::Failures {
            self.forget();
            if matches!(wanted, Wanted::First) {
                self.remember(self.fullest_memo);
            }
        }
        self.registers.memo.start_search(at);
        self.found.clear();
        let mut is_reset = false;
        while at <= last {
            let next = match marked {
                Some(_) if self.has_search_start && at <= search_start => Some(at),
                Some(marked) => marked.next(at).filter(|&start| start <= last),
                None => next_start(self.code(), text, at, last, true),
            };
            let Some(start) = next else { break };
            if !text.symbol_across(start).is_empty() {
                at = start + 1;
                continue;
            }
            // The first start that the caller names mostly matches, so the ways that need no stack are tried first.
            if !is_reset && self.memo_kind == MemoKind::None && matches!(wanted, Wanted::First) {
                let mut steps = self.registers.steps_left;
                let is_here = steps > 0
                    && self.find_directly(text.bytes, start..text.bytes.len(), &mut steps);
                let is_later = (!is_here && last == text.bytes.len())
                    .then(|| self.search_directly(text.bytes, start, &mut steps))
                    .flatten();
                self.registers.steps_left = steps;
                if is_here || is_later == Some(true) {
                    self.last_start = if is_here { start } else { self.found[0] };
                    self.matched_to = self.found[1];
                    return true;
                }
                self.found.clear();
                if is_later == Some(false) {
                    self.next_start = last + 1;
                    return false;
                }
            }
            if self.memo_kind != MemoKind::None {
                self.registers.memo.sweep(start);
                if self.registers.memo.bytes() > self.registers.limits.bytes / 2 {
                    self.forget();
                }
                if self.forgotten > self.budget(text.bytes.len()) {
                    self.next_start = self.give_up_text(text, start);
                    break;
                }
            }
            let code = self.codes[self.memo_kind as usize]
                .get()
                .expect("compiled when it is chosen");
            if !std::mem::replace(&mut is_reset, true) {
                self.registers.reset(code);
            }
            if code.remembers {
                self.registers.steps_left = i64::MAX;
            } else if self.has_budget && start >= self.budget_end {
                self.budget_end = line_end(text.bytes, start, text.terminator) + 1;
                let len = line_ending_at(text.bytes, self.budget_end - 1, text.terminator).len();
                self.registers.steps_left = self.budget(len);
            }
            if let Some(len) = code.recurring_len {
                let end = if self.crosses_lines {
                    text.bytes.len()
                } else {
                    self.budget_end - 1
                };
                let next = self.recurrences.next(&text.bytes[..end], start, len);
                if next > start {
                    at = next;
                    continue;
                }
            }
            let readable = match wanted {
                Wanted::Span(_, end) if code.stays_in_match => &text.bytes[..end],
                _ => text.bytes,
            };
            let found = &mut self.found;
            let mut attempt = Attempt {
                code,
                text,
                readable,
                search_start,
                registers: &mut self.registers,
            };
            let ending = attempt.run(start, &mut |slots| {
                let (is_best, is_final) = match &mut wanted {
                    Wanted::First => (true, true),
                    Wanted::Longest => (
                        found.get(1).is_none_or(|&end| slots[1] > end),
                        slots[1] == text.bytes.len(),
                    ),
                    Wanted::Span(start, end) => {
                        let is_it = slots[..2] == [*start, *end];
                        (is_it, is_it)
                    }
                    Wanted::NotEmpty => (slots[1] > slots[0], slots[1] > slots[0]),
                    Wanted::All(visit) => {
                        visit(slots[0], slots[1]);
                        (false, false)
                    }
                };
                if is_best {
                    slots.clone_into(found);
                }
                is_final
            });
            self.registers.clear_stack();
            at = match ending {
                AttemptEnd::OutOfSteps | AttemptEnd::OutOfMemory => {
                    is_reset = false;
                    self.found.clear();
                    match ending {
                        AttemptEnd::OutOfSteps => self.run_out(text, start),
                        _ => self.give_up_text(text, start),
                    }
                }
                _ if !self.found.is_empty() => {
                    (self.last_start, self.matched_to) = (start, self.found[1]);
                    return true;
                }
                AttemptEnd::Skipped(skipped) if skipped > start => {
                    self.registers.memo.start_search(skipped);
                    skipped
                }
                AttemptEnd::Skipped(_) => start + 1,
                _ => {
                    let run = code
                        .leading_run
                        .filter(|_| !matches!(wanted, Wanted::All(_)));
                    1 + run.map_or(start, |class| {
                        code.classes[class as usize]
                            .pass(text.bytes, start, usize::MAX)
                            .0
                    })
                }
            };
            self.next_start = at;
        }
        false
    }

    /// As `search` for the first match from one start, by itself and within so many `steps`. False also if they
    /// do not suffice, or if the pattern is not self-contained.
    #[inline]
    pub fn match_at(&mut self, text: &[u8], start: usize, steps: &mut i64) -> bool {
        let text = &Haystack::unexamined(text, self.reading, self.patterns.options.terminator());
        let is_possible = self.is_self_contained
            && !self.has_budget
            && self.first_memo == MemoKind::None
            && next_start(self.code(), text, start, start, true).is_some();
        if !is_possible || self.find_directly(text.bytes, start..text.bytes.len(), steps) {
            return is_possible;
        }
        let Some(code) = self.codes[MemoKind::None as usize].get() else {
            return false;
        };
        self.registers.reset(code);
        std::mem::swap(steps, &mut self.registers.steps_left);
        let mut attempt = Attempt {
            code,
            text,
            readable: text.bytes,
            search_start: start,
            registers: &mut self.registers,
        };
        let ending = attempt.run(start, &mut |_| true);
        std::mem::swap(steps, &mut self.registers.steps_left);
        std::mem::swap(&mut self.found, &mut self.registers.slots);
        self.registers.clear_stack();
        matches!(ending, AttemptEnd::Accepted)
    }

    /// Whether the most preferred match from the start of `span` and within it has been found without backtracking.
    /// It is then in `found`.
    #[inline]
    pub fn find_directly(&mut self, text: &[u8], span: Range<usize>, steps: &mut i64) -> bool {
        let code = self.codes[MemoKind::None as usize].get();
        let Some(code) = code.filter(|_| !self.has_budget) else {
            return false;
        };
        let text = &Haystack::unexamined(text, self.reading, self.patterns.options.terminator());
        (self.direct).find(code, &self.patterns, text, span, &mut self.found, steps)
    }

    /// See [`DirectSearch::search`].
    fn search_directly(&mut self, text: &[u8], start: usize, steps: &mut i64) -> Option<bool> {
        let code = self.codes[MemoKind::None as usize].get();
        let code = code.filter(|it| !self.has_budget && !self.has_keep && !it.is_anchored)?;
        let odds = self.patterns.tuning.backtracking.direct_odds;
        (self.direct).search(code, odds, (text, start), &mut self.found, steps)
    }

    #[inline]
    fn code(&self) -> &Code {
        self.codes[self.memo_kind as usize]
            .get()
            .expect("compiled when it is chosen")
    }

    /// The steps allowed for so many bytes.
    fn budget(&self, len: usize) -> i64 {
        let limit = i64::try_from(self.patterns.options.backtrack_limit).unwrap_or(i64::MAX);
        limit.saturating_add(BUDGET_PER_BYTE * len as i64)
    }

    /// Gives up the line or starts to use the memo, and returns the next start to try.
    #[cold]
    fn run_out(&mut self, text: &Haystack, start: usize) -> usize {
        if self.has_budget {
            self.note_give_up(text, start);
            return self.budget_end;
        }
        self.remember(MemoKind::Failures);
        start
    }

    /// Gives up the rest of the text, and returns a start past its end.
    #[cold]
    fn give_up_text(&mut self, text: &Haystack, start: usize) -> usize {
        self.registers.memo.clear();
        self.note_give_up(text, start);
        usize::MAX
    }

    fn note_give_up(&mut self, text: &Haystack, start: usize) {
        let end = line_end(text.bytes, start, text.terminator);
        let line = &text.bytes[line_ending_at(text.bytes, end, text.terminator)];
        self.give_ups.push(GiveUp::new(self.pattern, line));
    }

    fn forget(&mut self) {
        self.forgotten += self.registers.memo.visits();
        self.registers.memo.clear();
    }

    fn remember(&mut self, memo_kind: MemoKind) {
        let compile = || {
            self.patterns.with_term(self.pattern, |parsed, options| {
                compile(parsed, options, memo_kind, Some(self.code()))
            })
        };
        self.codes[memo_kind as usize].get_or_init(compile);
        self.memo_kind = memo_kind;
    }
}

/// The first place from `at` to `last` where a match might start. Unless the text `is_whole`, more may follow.
#[inline]
pub fn next_start(
    code: &Code,
    text: &Haystack,
    mut at: usize,
    last: usize,
    is_whole: bool,
) -> Option<usize> {
    while at <= last {
        let ahead = &text.bytes[at..text.bytes.len().min(last + 1)];
        if code.is_anchored && at > 0 && text.bytes[at - 1] != text.terminator {
            at += 1 + memchr::memchr(text.terminator, ahead)?;
            continue;
        }
        if let Some(finder) = (code.start_finder.as_ref()).filter(|_| is_whole && ahead.len() >= 16)
        {
            at += finder.find(&text.bytes[at..], ahead.len())?;
        } else if let Some(first) = code.first.as_ref().filter(|_| !code.is_anchored) {
            let to_end = (first.allows_end && last >= text.bytes.len()).then_some(ahead.len());
            at += ahead
                .iter()
                .position(|&byte| first.bytes.contains(byte))
                .or(to_end)?;
        }
        match text.symbol_across(at) {
            symbol if symbol.is_empty() => return Some(at),
            symbol => at = symbol.end,
        }
    }
    None
}
