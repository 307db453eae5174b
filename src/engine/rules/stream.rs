//! Searches a stream for a set of regexes, the *rules*.
//!
//! Each new byte goes once through an Aho-Corasick automaton for the rules' [triggers](super::stream_triggers): literals
//! that every match holds. A rule whose trigger is found is started in the *history*, the last few bytes that the
//! stream has kept, and then follows the text for as long as its NFA has active states, or *threads*. A rule without
//! a trigger starts at every position. So does one that may start anywhere in its line, if the line is too long
//! for the history.
//!
//! The saved state is that of the triggers' automaton, the length of the line so far, and the threads.

use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use super::stream_triggers::{Lead, StreamTriggers};
use crate::automata::nfa::PatternId;
use crate::engine::haystack::{Haystack, unfinished_len};
use crate::engine::patterns::PatternSet;
use crate::engine::segment::{Operation, Outcome, Program, Segment, Sweep, Visitor};
use crate::engine::stream::{Findings, PartStream, Piece, ThreadPacking};
use crate::engine::usage::{Account, Stopwatch, Usage};
use crate::kernel::atoms::{AtomId, AtomScratch};
use crate::syntax::{Hir, LookAround, Reading};

/// The numbers in a state before its threads.
const HEADER: usize = 2;
/// With its start, a thread takes so many.
const THREAD_WITH_START: usize = 3;

/// What all threads share.
pub struct StreamRules {
    pub program: Program,
    triggers: StreamTriggers,
    reading: Reading,
    /// Whether a character must be whole before it is read.
    pub waits_for_characters: bool,
    /// The most text that the triggers need.
    history: usize,
}

impl StreamRules {
    /// The HIRs must come by ascending pattern, and their placeholders stand for `arounds`. It recurses.
    pub fn new(
        hirs: &[(PatternId, Hir)],
        arounds: &[LookAround],
        reading: Reading,
        patterns: &PatternSet,
    ) -> StreamRules {
        let (terminator, tuning) = (patterns.options.terminator(), &patterns.tuning);
        let program = Program::new(hirs, arounds, terminator, &tuning.rules);
        let history = tuning.history_for(program.operations.len());
        StreamRules {
            triggers: StreamTriggers::new(hirs, (reading, terminator), history, tuning),
            waits_for_characters: !reading.bytes || program.has_unicode_looks(),
            program,
            reading,
            history,
        }
    }

    pub fn reads_crlf(&self) -> bool {
        self.reading.crlf
    }

    pub fn most_history(&self) -> usize {
        match self.triggers.needs_lines {
            true => self.history,
            false => self.triggers.longest_lead,
        }
    }

    /// The most numbers in the state for an NFA of so many states.
    pub fn most_words(states: usize, finds_starts: bool) -> usize {
        HEADER
            + if finds_starts {
                THREAD_WITH_START * states
            } else {
                ThreadPacking(states).most_words()
            }
    }

    /// The state in which to go on with threads that stand for all matches in progress, once they are packed.
    pub fn header_for_threads() -> [u32; HEADER] {
        [0; HEADER]
    }

    fn packing(&self) -> ThreadPacking {
        ThreadPacking(self.program.operations.len())
    }
}

pub struct RuleStream {
    rules: Arc<StreamRules>,
    patterns: Arc<PatternSet>,
    finds_starts: bool,
    sweep: Sweep,
    atoms: AtomScratch,
    occurrences: Vec<(usize, AtomId)>,
    /// For each rule, the index of its last window. It may be that of an earlier piece.
    last_windows: Vec<u32>,
    /// The time for the triggers, and for each rule.
    literals_time: Duration,
    times: Vec<Duration>,
}

/// The line that a search has got to.
struct Line {
    /// Where rules that need the line start from.
    start: usize,
    /// Whether it is too long to keep. Those rules have then been started at all places before `start`.
    is_long: bool,
    /// There is no terminator from `start` to here.
    searched: usize,
}

impl Line {
    fn advance(&mut self, text: &Haystack, to: usize) {
        let ahead = &text.bytes[self.searched.min(to)..to];
        if let Some(end) = memchr::memrchr(text.terminator, ahead) {
            (self.start, self.is_long) = (self.searched + end + 1, false);
        }
        self.searched = self.searched.max(to);
    }

    /// Where a rule may start whose trigger ends at `end`, in this line.
    fn window(&self, lead: Lead, first: usize, end: usize) -> Range<usize> {
        match lead {
            Lead::Bytes(bytes) => end.saturating_sub(bytes as usize).max(first)..end,
            Lead::InLine => self.start..end,
            Lead::LineStart => self.start..end.min(self.start + usize::from(!self.is_long)),
        }
    }
}

impl RuleStream {
    pub fn new(
        rules: Arc<StreamRules>,
        patterns: Arc<PatternSet>,
        finds_starts: bool,
    ) -> RuleStream {
        RuleStream {
            sweep: Sweep::new(&rules.program, &patterns.tuning, finds_starts),
            atoms: AtomScratch::default(),
            occurrences: Vec::new(),
            last_windows: vec![0; rules.program.entries.len()],
            literals_time: Duration::ZERO,
            times: vec![Duration::ZERO; rules.program.entries.len()],
            rules,
            patterns,
            finds_starts,
        }
    }

    /// Fills the sweep's windows for the new text. Returns the state of the triggers and of the line.
    fn find_windows(
        &mut self,
        header: [u32; HEADER],
        text: &Haystack,
        new: Range<usize>,
        piece: &Piece,
    ) -> [u32; HEADER] {
        let (triggers, windows) = (&self.rules.triggers, &mut self.sweep.windows);
        let Some(table) = &triggers.table else {
            return header;
        };
        let (line_len, simd) = (header[1] as usize, self.patterns.tuning.simd);
        let is_long = line_len > self.rules.history;
        let mut line = Line {
            start: new
                .start
                .saturating_sub(if is_long { 0 } else { line_len })
                .max(piece.first),
            is_long,
            searched: new.start,
        };
        self.occurrences.clear();
        let state = table.resume(
            header[0],
            simd,
            &text.bytes[new.clone()],
            &mut self.atoms,
            &mut self.occurrences,
        );
        for &(last, atom) in &self.occurrences {
            let end = new.start + last + 1;
            for &(rule, lead) in triggers.rules_of(atom) {
                if !matches!(lead, Lead::Bytes(_)) {
                    line.advance(text, end);
                }
                let (window, last) = (
                    line.window(lead, piece.first, end),
                    &mut self.last_windows[rule as usize],
                );
                match windows.get_mut(*last as usize) {
                    Some((earlier, same)) if *same == rule && earlier.end >= window.start => {
                        earlier.end = earlier.end.max(window.end)
                    }
                    _ => {
                        *last = windows.len() as u32;
                        windows.push((window, rule));
                    }
                }
            }
        }
        if triggers.needs_lines {
            line.advance(text, new.end);
        }
        let is_long =
            triggers.needs_lines && (line.is_long || new.end - line.start > self.rules.history);
        if is_long && !piece.is_last || piece.lists_open {
            for &(rule, lead) in &triggers.leads {
                let window = line.window(lead, piece.first, new.end);
                if !window.is_empty() && (piece.lists_open || !matches!(lead, Lead::Bytes(_))) {
                    windows.push((window, rule));
                }
            }
        }
        windows.sort_unstable_by_key(|(window, _)| window.start);
        let line_len = if is_long {
            self.rules.history + 1
        } else {
            new.end - line.start
        };
        [state, line_len as u32 * u32::from(triggers.needs_lines)]
    }

    fn load_threads(&mut self, words: &[u32]) {
        let sweep = &mut self.sweep;
        let is_sorted = sweep.threads.is_empty() || words.is_empty();
        if self.finds_starts {
            for &[thread, low, high] in words.as_chunks::<THREAD_WITH_START>().0 {
                sweep.threads.push(thread);
                sweep.starts.push(u64::from(high) << 32 | u64::from(low));
            }
        } else {
            self.rules.packing().unpack(words, &mut sweep.threads);
        }
        if !is_sorted {
            sweep.sort_threads(&self.rules.program);
        }
    }

    fn save_threads(&self, words: &mut Vec<u32>) {
        if !self.finds_starts {
            return self.rules.packing().pack(&self.sweep.threads, words);
        }
        for (&thread, &start) in self.sweep.threads.iter().zip(&self.sweep.starts) {
            words.extend([thread, start as u32, (start >> 32) as u32]);
        }
    }
}

impl PartStream for RuleStream {
    fn feed(&mut self, saved: &[u32], piece: &Piece, state: &mut Vec<u32>, found: &mut Findings) {
        let (reading, mut stopwatch) = (self.rules.reading, self.patterns.stopwatch());
        let unfinished = unfinished_len(piece.bytes, self.rules.waits_for_characters, reading.crlf);
        let whole = &piece.bytes[..piece.bytes.len() - if piece.is_last { 0 } else { unfinished }];
        let mut text = Haystack::unexamined(whole, reading, self.patterns.options.terminator());
        text.after = text.after.filter(|_| piece.is_last);
        let new = piece.new.start.min(whole.len())..piece.new.end.min(whole.len());
        let (&header, threads) = saved.split_first_chunk().unwrap_or((&[0; HEADER], &[]));

        self.sweep.clear();
        let header = self.find_windows(header, &text, new.clone(), piece);
        stopwatch.lap(&mut self.literals_time);
        self.sweep.origin = piece.origin;
        (
            self.sweep.evaluator.assume,
            self.sweep.evaluator.has_assumed,
        ) = (piece.assume, false);
        // What ends in the history has been reported: its own trigger was found before.
        if self
            .sweep
            .windows
            .first()
            .is_some_and(|(window, _)| window.start < new.start)
        {
            let history = (piece.first.min(new.start)..new.start, false);
            (self.sweep).advance(&self.rules.program, &text, history, &[], &mut Ignoring);
        }
        self.load_threads(threads);
        let StreamRules {
            program, triggers, ..
        } = &*self.rules;
        let mut reporting = Reporting {
            program,
            found,
            undecided: None,
            stopwatch,
            times: &mut self.times,
        };
        (self.sweep).advance(
            program,
            &text,
            (new.clone(), true),
            &triggers.untriggered,
            &mut reporting,
        );
        let undecided = reporting.undecided;

        found.is_complete_to(new.end, undecided);
        found.has_assumed |= self.sweep.evaluator.has_assumed;
        let line_len = Some(header[1] as usize).filter(|&len| len <= self.rules.history);
        found.needs_text_from(
            new.end
                .saturating_sub(triggers.longest_lead.max(line_len.unwrap_or(0))),
        );
        if piece.lists_open {
            found.may_start_from = found.may_start_from.min(new.end);
            for (&thread, &start) in self.sweep.threads.iter().zip(&self.sweep.starts) {
                if !matches!(program.operations[thread as usize], Operation::Accept) {
                    found
                        .open
                        .push((program.entries[program.rule_of(thread)].0, start));
                }
            }
        }
        state.extend(header);
        self.save_threads(state);
    }

    fn is_valid(&self, saved: &[u32]) -> bool {
        let Some(words) = saved.get(HEADER..) else {
            return saved.is_empty();
        };
        let (with_starts, rest) = words.as_chunks::<THREAD_WITH_START>();
        match self.finds_starts {
            true => {
                rest.is_empty()
                    && self
                        .rules
                        .packing()
                        .can_be(&Vec::from_iter(with_starts.iter().map(|it| it[0])))
            }
            false => self.rules.packing().is_valid(words),
        }
    }

    fn describe(&self, usage: &mut Usage) {
        let StreamRules {
            program, triggers, ..
        } = &*self.rules;
        usage.note_engine("bit streams");
        usage.nfa_states += program.operations.len();
        if let Some(table) = &triggers.table {
            usage.note_prefilter(format!("{} required literals", triggers.atom_count()));
            usage.table_rows += table.states();
            usage.table_bytes += table.bytes();
            usage.charge(|| Account::Literals, self.literals_time);
        }
        for (&(pattern, _), &time) in program.entries.iter().zip(&self.times) {
            usage.charge(
                || Account::Patterns(vec![self.patterns.owner(pattern)]),
                time,
            );
        }
    }
}

struct Ignoring;

impl Visitor for Ignoring {
    fn visit(&mut self, _: usize, _: &Segment, _: Outcome) {}
}

struct Reporting<'a> {
    program: &'a Program,
    found: &'a mut Findings,
    /// The lowest pattern that may yet end at the end of the text.
    undecided: Option<PatternId>,
    stopwatch: Stopwatch,
    times: &'a mut [Duration],
}

impl Visitor for Reporting<'_> {
    #[inline]
    fn visit(&mut self, rule: usize, segment: &Segment, Outcome { ends, is_undecided }: Outcome) {
        let pattern = self.program.entries[rule].0;
        self.stopwatch.lap(&mut self.times[rule]);
        if is_undecided {
            self.undecided.get_or_insert(pattern);
        }
        if ends.is_empty() || self.found.wants_starts {
            return;
        }
        if !segment.is_bytewise {
            return ends.for_each(|end| self.found.add(segment.offset(end), pattern, || 0));
        }
        let (shift, mut carry) = (segment.range.start % 64, 0);
        for (word, bits) in (segment.range.start / 64..).zip(ends.words().into_iter().chain([0])) {
            let shifted = bits << shift | std::mem::replace(&mut carry, bits >> 1 >> (63 - shift));
            if shifted != 0 {
                self.found.add_ends(word, pattern, shifted);
            }
        }
    }

    fn visit_span(&mut self, rule: usize, start: u64, end: usize) {
        self.found.add(end, self.program.entries[rule].0, || start);
    }
}
