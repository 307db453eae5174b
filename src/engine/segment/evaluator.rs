//! Runs one rule's NFA on a *segment*, up to 255 characters of text, at all positions at once.
//!
//! Each state gets *markers*, a bit for each position at which it is active. The states run from the highest number
//! down, which is the direction of the NFA's edges. So a state has all its markers before it runs, and only a loop's
//! body runs more than once. The states that are active at the segment's end, its *threads*, go on in the next one.

use std::ops::Range;

use super::alternation::Alternation;
use super::look_around::{FirstClasses, StateLists};
use super::program::{Assertion, LONGEST_LITERAL, Operation, Program};
use super::text::{Segment, holds_at};
use crate::automata::nfa::NfaId;
use crate::engine::haystack::Haystack;
use crate::engine::tuning::Tuning;
use crate::kernel::markers::Markers;
use crate::syntax::CHAR_BYTES;

/// What a run has found.
#[derive(Clone, Copy, Default)]
pub struct Outcome {
    pub ends: Markers,
    /// Whether a match may end at the last position, or start further left than one that does, depending on the
    /// text to come.
    pub is_undecided: bool,
}

/// One thread's scratch for one program.
pub struct Evaluator {
    pub segment: Segment,
    /// Runs append the states that are active at the segment's end, in any order and perhaps twice.
    pub threads: Vec<NfaId>,
    /// Of the threads within one counted repeat, the latest can match whatever the others can. The others
    /// matter only for where their matches start.
    pub keeps_all_threads: bool,
    /// What look-ahead gives if the text ends before it is decided.
    pub assume: bool,
    /// Set when that has mattered.
    pub has_assumed: bool,
    /// The last position, and the positions that are this segment's and not the next one's.
    last: Markers,
    own: Markers,
    /// The states that have markers and have yet to run, in ascending order.
    waiting: Vec<(NfaId, Markers)>,
    /// One more than the highest of them, or zero.
    above_waiting: NfaId,
    /// For each loop, the positions at which it has begun an iteration, and the number of the run in which it did.
    turns: Vec<(Markers, u64)>,
    runs: u64,
    lists: Vec<StateLists>,
    most_cells: usize,
}

impl Evaluator {
    pub fn new(program: &Program, tuning: &Tuning) -> Evaluator {
        Evaluator {
            segment: Segment::new(program, tuning.simd),
            threads: Vec::new(),
            keeps_all_threads: false,
            assume: false,
            has_assumed: false,
            last: Markers::NONE,
            own: Markers::NONE,
            waiting: Vec::new(),
            above_waiting: 0,
            turns: vec![Default::default(); program.slots],
            runs: 0,
            lists: Vec::from_iter((0..program.arounds.len()).map(|_| StateLists::default())),
            most_cells: tuning.segment_symbols,
        }
    }

    /// Loads the first segment of `range`, and returns where it ends. The position at its end is left to
    /// the next segment, unless it is the end of the range and that `is_final`.
    #[inline]
    pub fn load(&mut self, text: &Haystack, range: Range<usize>, is_final: bool) -> usize {
        self.segment.load(text, range.clone(), self.most_cells);
        let owns_last = is_final && self.segment.range.end == range.end;
        self.last = Markers::at(self.segment.len);
        self.own = Markers::below(self.segment.len + usize::from(owns_last));
        self.segment.range.end
    }

    /// Starts the rule whose first state is `entry` at the `starts`, and goes on with its `threads` from
    /// the segment before, which must ascend.
    #[inline(never)]
    pub fn run(
        &mut self,
        program: &Program,
        text: &Haystack,
        entry: (NfaId, Markers),
        threads: &[NfaId],
    ) -> Outcome {
        match self.segment.len < Markers::LEN / 2 {
            true => self.evaluate::<true, false, true>(program, text, entry, threads),
            false => self.evaluate::<true, false, false>(program, text, entry, threads),
        }
    }

    /// Whether the rule whose first state is `entry` matches within the segment.
    #[inline(never)]
    pub fn is_match(&mut self, program: &Program, text: &Haystack, entry: NfaId) -> bool {
        let entry = (entry, !Markers::NONE);
        let outcome = match self.segment.len < Markers::LEN / 2 {
            true => self.evaluate::<false, false, true>(program, text, entry, &[]),
            false => self.evaluate::<false, false, false>(program, text, entry, &[]),
        };
        !outcome.ends.is_empty()
    }

    /// The position in the segment at which the earliest match of that rule ends.
    #[inline(never)]
    pub fn first_end(&mut self, program: &Program, text: &Haystack, entry: NfaId) -> Option<usize> {
        let entry = (entry, !Markers::NONE);
        let outcome = match self.segment.len < Markers::LEN / 2 {
            true => self.evaluate::<false, true, true>(program, text, entry, &[]),
            false => self.evaluate::<false, true, false>(program, text, entry, &[]),
        };
        outcome.ends.first()
    }

    /// Without `CARRIES`, no threads are noted for the next segment, and it stops at the first ends it finds. With
    /// `EARLIEST` it then goes on, with the markers before those ends alone.
    /// `HALF` is for a segment that half of the markers suffice for.
    #[inline(always)]
    fn evaluate<const CARRIES: bool, const EARLIEST: bool, const HALF: bool>(
        &mut self,
        program: &Program,
        text: &Haystack,
        (entry, starts): (NfaId, Markers),
        threads: &[NfaId],
    ) -> Outcome {
        self.runs += 1;
        let mut outcome = Outcome::default();
        if CARRIES && self.segment.len == 0 {
            self.threads.extend_from_slice(threads);
        }
        if CARRIES && !threads.is_empty() {
            self.resume(program, threads);
        }
        let (mut state, mut markers) = (entry, starts & self.own);
        loop {
            markers = markers.within::<HALF>();
            if markers.is_empty() || state < self.above_waiting {
                self.wait(state, markers);
                let Some(top) = self.waiting.pop() else {
                    self.above_waiting = 0;
                    outcome.is_undecided &= !outcome.ends.meets(self.last);
                    return outcome;
                };
                (state, markers) = (top.0, top.1.within::<HALF>());
                self.above_waiting = self.waiting.last().map_or(0, |next| next.0 + 1);
            }
            (state, markers) = match program.operations[state as usize] {
                Operation::UpTo { .. }
                | Operation::Star { .. }
                | Operation::Loop { .. }
                | Operation::Split(..)
                | Operation::Accept
                    if !CARRIES && program.is_accepting(state) =>
                {
                    if EARLIEST && !self.waiting.is_empty() {
                        outcome.ends |= markers;
                        let earlier = Markers::below(outcome.ends.first().unwrap_or(0));
                        self.waiting.retain_mut(|(_, waiting)| {
                            *waiting &= earlier;
                            !waiting.is_empty()
                        });
                        markers = Markers::NONE;
                        continue;
                    }
                    self.waiting.clear();
                    (self.above_waiting, outcome.ends) = (0, outcome.ends | markers);
                    return outcome;
                }
                Operation::Literal { len, next } => {
                    let starts = match markers.is_sparse() {
                        true => markers & !self.last,
                        false => {
                            let letters = [state, state + 1 - NfaId::from(len)]
                                .map(|it| program.letter_at(it));
                            markers & self.segment.letters(letters, usize::from(len) - 1)
                        }
                    };
                    let ends = self.literal::<CARRIES>(program, state, len.into(), starts);
                    self.arrive::<CARRIES>(next, ends)
                }
                Operation::Exactly {
                    class,
                    count: 1,
                    next,
                } => {
                    let ends =
                        markers.over_one(self.segment.class(program, class).within::<HALF>());
                    self.arrive::<CARRIES>(next, ends)
                }
                Operation::Exactly { class, count, next } => {
                    let members = self.segment.class(program, class).within::<HALF>();
                    if CARRIES {
                        (markers & self.last_run(members, count - 1)).for_each(|position| {
                            (self.threads).push(state - (self.segment.len - position) as NfaId)
                        });
                    }
                    let ends = markers.over_count::<false>(members, count as usize);
                    self.arrive::<CARRIES>(next, ends)
                }
                Operation::UpTo { class, count, next } => {
                    let members = self.segment.class(program, class).within::<HALF>();
                    if CARRIES {
                        self.carry_optional(
                            state,
                            count,
                            next,
                            markers & self.last_run(members, count),
                        );
                    }
                    let ends = match count as usize {
                        1 => markers | markers.over_one(members),
                        count if count >= self.segment.len => markers.over_any(members),
                        count => markers.over_count::<true>(members, count),
                    };
                    (next, ends & self.own)
                }
                Operation::Star { class, next } => {
                    let members = self.segment.class(program, class).within::<HALF>();
                    let ends = markers.over_any(members);
                    if CARRIES && ends.over_one(members).meets(self.last) {
                        self.threads.push(state);
                    }
                    (next, ends & self.own)
                }
                Operation::Alternate(index) => {
                    self.alternate::<CARRIES, HALF>(
                        program,
                        &program.alternations[index as usize],
                        markers,
                    );
                    (state, Markers::NONE)
                }
                Operation::Split(higher, lower) => {
                    self.wait(lower, markers);
                    (higher, markers)
                }
                Operation::Loop { slot, body, next } => {
                    let (turned, run) = &mut self.turns[slot as usize];
                    let known = if *run == self.runs {
                        *turned
                    } else {
                        Markers::NONE
                    };
                    (*turned, *run) = (known | markers, self.runs);
                    self.wait(next, markers & !known);
                    (body, markers & !known)
                }
                Operation::Assert {
                    assertion,
                    may_accept,
                    next,
                } => {
                    let passing = self.assert(program, text, assertion as usize, markers);
                    if text.after.is_none() && may_accept && (markers & !passing).meets(self.last) {
                        let assertion = &program.assertions[assertion as usize];
                        outcome.is_undecided |= !matches!(assertion, Assertion::Around(_))
                            && holds_at(assertion, text, self.segment.range.end, true);
                    }
                    (next, passing)
                }
                Operation::Accept => {
                    outcome.ends |= markers;
                    (state, Markers::NONE)
                }
                Operation::Fail => (state, Markers::NONE),
            };
        }
    }

    /// Puts the threads of the segment before at the first position.
    #[inline(always)]
    fn resume(&mut self, program: &Program, threads: &[NfaId]) {
        let (len, mut known_run) = (self.segment.len, None);
        for &thread in threads {
            match program.operations[thread as usize] {
                // A long repeat may have a thread for each copy. They all read the same run, so they move at once.
                Operation::Exactly {
                    class,
                    count: count @ 2..,
                    next,
                } if len > 0 => {
                    let run = match known_run {
                        Some((known, run)) if known == class => run,
                        _ => (!self.segment.class(program, class))
                            .first()
                            .map_or(len, |it| it.min(len)),
                    };
                    known_run = Some((class, run));
                    if count as usize <= run {
                        let (next, ends) = self.arrive::<true>(next, Markers::at(count as usize));
                        self.wait(next, ends);
                    } else if run == len {
                        self.threads.push(thread - len as NfaId);
                    }
                }
                _ => self.wait(thread, Markers::at(0) & self.own),
            }
        }
    }

    /// Adds markers to a state that is to run later.
    #[inline(always)]
    fn wait(&mut self, state: NfaId, markers: Markers) {
        if markers.is_empty() {
            return;
        }
        self.above_waiting = self.above_waiting.max(state + 1);
        match self.waiting.iter().rposition(|it| it.0 <= state) {
            Some(place) if self.waiting[place].0 == state => self.waiting[place].1 |= markers,
            below => match below.map_or(0, |below| below + 1) {
                place if place == self.waiting.len() => self.waiting.push((state, markers)),
                place => self.waiting.insert(place, (state, markers)),
            },
        }
    }

    /// For markers that have just read a symbol.
    #[inline(always)]
    fn arrive<const CARRIES: bool>(&mut self, state: NfaId, markers: Markers) -> (NfaId, Markers) {
        if !CARRIES {
            return (state, markers);
        }
        if markers.meets(self.last) {
            self.threads.push(state);
        }
        (state, markers & self.own)
    }

    /// The ends of the literals at these `starts`. One that the segment's end cuts off leaves a thread.
    #[inline(always)]
    fn literal<const CARRIES: bool>(
        &mut self,
        program: &Program,
        state: NfaId,
        len: usize,
        starts: Markers,
    ) -> Markers {
        let [letters, case_bits] = program.literal_at(state);
        let segment = &self.segment;
        let fits = |position: usize, len: usize| {
            ((u128::from_le_bytes(*segment.cells_at(position)) | case_bits) ^ letters)
                << (128 - 8 * len)
                == 0
        };
        let whole = Markers::below((segment.len + 1).saturating_sub(len));
        if CARRIES && starts.meets(!whole) {
            (starts & !whole).for_each(|position| {
                let read = segment.len - position;
                self.threads
                    .extend(fits(position, read).then_some(state - read as NfaId));
            });
        }
        (starts & whole)
            .filter(|position| fits(position, len))
            .moved(len)
    }

    fn alternate<const CARRIES: bool, const HALF: bool>(
        &mut self,
        program: &Program,
        alternation: &Alternation,
        markers: Markers,
    ) {
        (alternation.unlisted.iter()).for_each(|&branch| self.wait(branch, markers));
        let [first, second] = alternation
            .letters
            .map(|class| self.segment.class(program, class).within::<HALF>());
        let past_first = markers.over_one(first);
        if CARRIES && past_first.meets(self.last) {
            let position = self.segment.len - 1;
            let [cell] = *self.segment.cells_at(position);
            for &branch in &alternation.listed {
                let [letter, case_bit] = program.letter_at(branch);
                self.threads
                    .extend((cell | case_bit == letter).then_some(branch - 1));
            }
        }
        (past_first & second).for_each(|position| {
            let (start, cells) = (position - 1, *self.segment.cells_at(position - 1));
            // A literal that the segment's end cuts off cannot be compared whole.
            match CARRIES && start + LONGEST_LITERAL > self.segment.len {
                true => (alternation.dictionary).for_each_near(&cells, |branch| {
                    self.wait(branch as NfaId, Markers::at(start))
                }),
                false => (alternation.dictionary).look_up(&cells, |branch, _| {
                    self.wait(branch as NfaId, Markers::at(start))
                }),
            }
        });
    }

    /// The positions from which one to `most` members of a class lead to the segment's end.
    #[inline(always)]
    fn last_run(&self, members: Markers, most: u32) -> Markers {
        let len = self.segment.len;
        let start = (Markers::below(len) & !members)
            .last()
            .map_or(0, |other| other + 1);
        Markers::range(start.max(len.saturating_sub(most as usize))..len)
    }

    /// Notes the threads of markers that are still in a repeat of up to `count` members at the end.
    #[inline(always)]
    fn carry_optional(&mut self, state: NfaId, count: u32, next: NfaId, markers: Markers) {
        let thread = |position: usize| match (self.segment.len - position) as u32 {
            read if read == count => next,
            read => state - 2 * read,
        };
        match self.keeps_all_threads {
            true => markers.for_each(|position| self.threads.push(thread(position))),
            false => self.threads.extend(markers.last().map(thread)),
        }
    }

    /// The markers at which an assertion holds.
    #[inline(always)]
    fn assert(
        &mut self,
        program: &Program,
        text: &Haystack,
        index: usize,
        markers: Markers,
    ) -> Markers {
        let assertion = &program.assertions[index];
        if let Assertion::Around(around) = *assertion {
            let first = &program.first_classes[around];
            let unmatched = markers & self.lacking(program, first);
            let decided = if first.is_negated {
                unmatched
            } else {
                Markers::NONE
            };
            return decided
                | (markers & !unmatched).filter(|position| {
                    let at = self.segment.offset(position);
                    let mut holds = |assume| {
                        program
                            .arounds
                            .holds(around, text, at, assume, &mut self.lists)
                    };
                    let is_near_end =
                        text.after.is_none() && at + program.arounds.reach[1] > text.bytes.len();
                    let outcome = holds(self.assume);
                    self.has_assumed =
                        self.has_assumed || is_near_end && holds(!self.assume) != outcome;
                    outcome
                });
        }
        let passing = markers & self.segment.assertion(program, text, index);
        let unsure = markers & self.segment.beside_non_ascii;
        if unsure.is_empty() || !matches!(assertion, Assertion::Look(look) if look.knows_unicode())
        {
            return passing;
        }
        let holds = |position| holds_at(assertion, text, self.segment.offset(position), false);
        passing & !unsure | unsure.filter(holds)
    }

    /// The positions at which the segment shows that a look-around's body does not match.
    fn lacking(&mut self, program: &Program, first: &FirstClasses) -> Markers {
        // The last few cells may be the first bytes of a symbol that is still to come.
        let whole = Markers::below(self.segment.len.saturating_sub(CHAR_BYTES));
        let mut lacking = Markers::NONE;
        for (distance, &class) in first.classes.iter().enumerate() {
            let others = whole & !self.segment.class(program, class);
            lacking |= match first.is_behind {
                true => others.moved(distance + 1),
                false => others.moved_back(distance),
            };
        }
        lacking
    }

    /// Puts the threads from index `first` on in ascending order, without those that others stand for.
    #[inline]
    pub fn tidy_threads(&mut self, program: &Program, first: usize) {
        let threads = &mut self.threads[first..];
        if threads.len() < 2 {
            return;
        }
        threads.sort_unstable();
        let stands_for = |higher: NfaId, lower: NfaId| {
            let operations = [higher, lower].map(|state| program.operations[state as usize]);
            match operations {
                [
                    Operation::UpTo { count: more, .. },
                    Operation::UpTo { count: fewer, .. },
                ] => more >= fewer && higher - lower == 2 * (more - fewer),
                _ => higher == lower,
            }
        };
        let mut kept = 0;
        for index in 1..threads.len() {
            kept += usize::from(!stands_for(threads[index], threads[kept]));
            threads[kept] = threads[index];
        }
        self.threads.truncate(first + kept + 1);
    }
}
