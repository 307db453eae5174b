//! One thread's scratch for streams, and the step that takes a stream on by one piece of text.
//!
//! The piece is put behind the stream's *history*, the last few bytes before it, and the engine of each part of the
//! patterns searches it from its saved state. Usually the new states stand at the end of the piece. If that cuts a
//! character in two, or comes before a look-ahead is decided, they are saved from an earlier place, and the rest is
//! searched only for what is certain already.
//!
//! Matches are reported in order of end and pattern, each once, and none is stored. One that must wait for an
//! undecided earlier match is dropped: it lies in that rest, which is searched again with the next piece.
//! The stream's
//! *frontier*, the least end and pattern not yet reported, tells it from those that have been.

use std::ops::{ControlFlow, Range};
use std::sync::Arc;

use smallvec::SmallVec;

use super::order::{Ready, first_uncertain, select};
use super::parts::{PartEngine, StreamKind, StreamPlan};
use super::state::{StreamState, make_room, of_each_part, store};
use crate::automata::nfa::PatternId;
use crate::engine::haystack::{Haystack, unfinished_len};
use crate::engine::stream::{Findings, Piece, Place};
use crate::engine::usage::Usage;
use crate::syntax::{Reading, Switch};

const NOWHERE: Place = (usize::MAX, 0);

/// What comes after a piece.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sequel {
    More,
    End,
    /// The text was cut off. Certain matches are reported, even if an earlier one is undecided.
    CutOff,
}

pub struct StreamScratch {
    plan: Arc<StreamPlan>,
    engines: Vec<PartEngine>,
    window: Vec<u8>,
    /// The engines' new states, and a place for the states that a search of the undecided rest leaves, which are not kept.
    words: Vec<u32>,
    spare_words: Vec<u32>,
    found: Findings,
    /// What is found if all undecided look-ahead holds.
    possible: Findings,
    matrix: Vec<u64>,
}

impl StreamScratch {
    pub fn new(plan: Arc<StreamPlan>) -> StreamScratch {
        let findings = || Findings {
            wants_starts: plan.kind == StreamKind::Spans,
            ..Findings::default()
        };
        StreamScratch {
            engines: plan.engines(),
            window: Vec::new(),
            words: Vec::new(),
            spare_words: Vec::new(),
            found: findings(),
            possible: findings(),
            matrix: Vec::new(),
            plan,
        }
    }

    /// Hands `report` the matches that `bytes` make ready, a block at a time. If it breaks or panics, the
    /// stream has stopped.
    pub fn feed(
        &mut self,
        state: &mut StreamState,
        bytes: &[u8],
        sequel: Sequel,
        report: &mut dyn FnMut(Ready) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        if state.is_stopped {
            return ControlFlow::Break(());
        }
        if bytes.is_empty() && sequel == Sequel::More {
            return ControlFlow::Continue(());
        }
        state.is_stopped = true;
        let mut window = std::mem::take(&mut self.window);
        let copied = bytes.len().min(
            self.plan
                .patterns
                .tuning
                .calls
                .copied_of_piece
                .max(self.plan.most_history),
        );
        window.clear();
        window.extend_from_slice(&state.history);
        window.extend_from_slice(&bytes[..copied]);
        let (mut fed, mut kept, earlier) = (0, state.history.len(), state.history.len());
        let flow = loop {
            let end =
                (fed + self.plan.block_len).min(if fed < copied { copied } else { bytes.len() });
            let text = match end <= copied {
                true => &window[earlier + fed - kept..earlier + end],
                false => &bytes[fed - kept..end],
            };
            let origin = state.offset - kept as u64;
            let first_kept = self.advance(
                state,
                text,
                kept,
                if end == bytes.len() {
                    sequel
                } else {
                    Sequel::More
                },
            );
            if !self.found.ends.is_empty() || !self.found.spans.is_empty() {
                let (found, matrix) = (&self.found, &mut self.matrix);
                if report(Ready {
                    found,
                    origin,
                    matrix,
                })
                .is_break()
                {
                    state.clear_text();
                    break ControlFlow::Break(());
                }
            }
            (fed, kept) = (end, text.len() - first_kept);
            if fed == bytes.len() {
                store(
                    &mut state.history,
                    &text[first_kept..],
                    self.plan.most_history,
                );
                state.is_stopped = false;
                break ControlFlow::Continue(());
            }
        };
        self.window = window;
        flow
    }

    /// Searches a text whose first `kept` bytes are the history, and leaves in `found` what is to be reported.
    /// Updates all of the state but the history, and returns where in the text that is to start.
    #[inline]
    fn advance(
        &mut self,
        state: &mut StreamState,
        text: &[u8],
        kept: usize,
        sequel: Sequel,
    ) -> usize {
        let plan = &*self.plan;
        let mut piece = piece_of(state, text, kept);
        let (from, reported) = (piece.new.start, position_of(state.frontier, piece.origin));
        piece.is_last = sequel == Sequel::End;
        if !piece.is_last {
            piece.new.end = from.max(
                text.len() - unfinished_len(text, plan.waits_for_characters, plan.waits_for_crlf),
            );
        }
        self.found.clear();
        run(
            &mut self.engines,
            &state.words,
            &piece,
            &mut self.words,
            &mut self.found,
        );
        if self.found.has_assumed {
            let reading = Reading {
                bytes: !plan.waits_for_characters,
                crlf: plan.waits_for_crlf,
                surrogates: true,
            };
            let decided = piece.new.end.saturating_sub(plan.ahead);
            piece.new.end = from.max(
                Haystack::unexamined(text, reading, 0)
                    .symbol_across(decided)
                    .start,
            );
            self.found.clear();
            run(
                &mut self.engines,
                &state.words,
                &piece,
                &mut self.words,
                &mut self.found,
            );
        }
        let saved_at = piece.new.end;
        let first_needed = self.found.first_needed.min(saved_at).max(piece.first);
        store(&mut state.words, &self.words, plan.most_words);
        if saved_at < text.len() || self.found.has_assumed {
            self.search_rest(
                Piece {
                    new: saved_at..text.len(),
                    rechecks_start: true,
                    ..piece
                },
                reported,
            );
        }

        let (plan, options) = (&*self.plan, &self.plan.patterns.options);
        let mut frontier = if sequel == Sequel::More {
            self.found.frontier
        } else {
            NOWHERE
        };
        // Where each line is searched by itself, none starts after a terminator until more text comes.
        let is_between_lines = !options.span_lines && text.last() == Some(&options.terminator());
        frontier = frontier
            .min((text.len() + usize::from(!is_between_lines), 0))
            .max(reported);
        if !self.found.ends.is_empty() || !self.found.spans.is_empty() {
            let reports_once = |pattern| {
                plan.once_only_patterns > 0
                    && plan
                        .patterns
                        .overrides_of(pattern as usize)
                        .get(Switch::ReportsOnce)
                        == Some(true)
            };
            select(
                &mut self.found,
                reported..frontier,
                reports_once,
                |pattern| spend(&mut state.spent, pattern, plan),
            );
        }
        let first_kept = first_needed
            .saturating_sub(plan.behind)
            .max(text.len().saturating_sub(plan.most_history));
        state.offset = piece.origin + text.len() as u64;
        state.frontier = (piece.origin + frontier.0 as u64, frontier.1);
        state.first = first_needed.saturating_sub(first_kept) as u32;
        state.lag = (text.len() - saved_at) as u32;
        first_kept
    }

    /// Adds what is certain in the text after the new states, and sets the frontier.
    #[cold]
    fn search_rest(&mut self, mut rest: Piece, reported: Place) {
        (self.found.frontier, self.found.has_assumed) = (NOWHERE, false);
        run(
            &mut self.engines,
            &self.words,
            &rest,
            &mut self.spare_words,
            &mut self.found,
        );
        if self.found.has_assumed {
            rest.assume = true;
            self.possible.clear();
            run(
                &mut self.engines,
                &self.words,
                &rest,
                &mut self.spare_words,
                &mut self.possible,
            );
            for findings in [&mut self.found, &mut self.possible] {
                select(findings, reported..NOWHERE, |_| false, |_| true);
            }
            let uncertain = first_uncertain(&self.possible, &self.found).unwrap_or(NOWHERE);
            self.found.frontier = self
                .found
                .frontier
                .min(self.possible.frontier)
                .min(uncertain);
        }
    }

    /// For a stream of spans: `visit` gets the patterns that are known to have a match that has yet to be reported,
    /// with its start. Returns the offset before which no other such match starts.
    pub fn open_matches(
        &mut self,
        state: &StreamState,
        mut visit: impl FnMut(PatternId, u64),
    ) -> u64 {
        let piece = Piece {
            assume: true,
            lists_open: true,
            ..piece_of(state, &state.history, state.history.len())
        };
        self.possible.clear();
        run(
            &mut self.engines,
            &state.words,
            &piece,
            &mut self.spare_words,
            &mut self.possible,
        );
        let reported = position_of(state.frontier, piece.origin);
        let unreported = self
            .possible
            .spans
            .iter()
            .filter(|(place, _)| *place >= reported);
        for (pattern, start) in unreported
            .map(|&((_, pattern), start)| (pattern, start))
            .chain(self.possible.open.iter().copied())
        {
            if state.spent.binary_search(&pattern).is_err() {
                visit(pattern, start);
            }
        }
        piece.origin + self.possible.may_start_from.min(piece.new.end) as u64
    }

    /// Whether a state that comes from outside is safe to go on with.
    pub fn is_valid(&self, state: &StreamState) -> bool {
        let (plan, len) = (&self.plan, state.history.len() as u64);
        let frontiers = || state.offset - len..=state.offset + 1;
        let each = || of_each_part(&state.words).take(self.engines.len());
        let words = each().map(|own| 1 + own.len()).sum::<usize>();
        let is_known = |&pattern: &PatternId| {
            plan.patterns
                .overrides_of(pattern as usize)
                .get(Switch::ReportsOnce)
                == Some(true)
        };
        state.history.len() <= plan.most_history
            && (len..u64::MAX / 2).contains(&state.offset)
            && u64::from(state.first) + u64::from(state.lag) <= len
            && state.lag as usize <= plan.ahead + 2 * size_of::<char>()
            && frontiers().contains(&state.frontier.0)
            && (state.words.is_empty() || state.words.len() == words)
            && self
                .engines
                .iter()
                .zip(each())
                .all(|((engine, _), own)| engine.is_valid(own))
            && state.spent.is_sorted_by(|one, other| one < other)
            && state.spent.iter().all(is_known)
    }

    /// Whether two streams will report the same from here on.
    pub fn is_same(&self, one: &StreamState, other: &StreamState) -> bool {
        let place = |state: &StreamState| (state.offset, state.first, state.lag, state.frontier);
        let pairs = of_each_part(&one.words).zip(of_each_part(&other.words));
        place(one) == place(other)
            && (&one.history, &one.spent) == (&other.history, &other.spent)
            && self
                .engines
                .iter()
                .zip(pairs)
                .all(|((engine, _), (one, other))| engine.is_same(one, other))
    }

    pub fn describe(&self, usage: &mut Usage) {
        self.engines
            .iter()
            .for_each(|(engine, _)| engine.describe(usage));
    }
}

/// The piece that reaches from where the saved states stand to the end of `text`. Its first `kept` bytes are the history.
#[inline]
fn piece_of<'t>(state: &StreamState, text: &'t [u8], kept: usize) -> Piece<'t> {
    let new: Range<usize> = kept - state.lag as usize..text.len();
    Piece {
        bytes: text,
        origin: state.offset - kept as u64,
        first: state.first as usize,
        rechecks_start: state.frontier.0 <= state.offset - u64::from(state.lag),
        new,
        is_last: false,
        assume: false,
        lists_open: false,
    }
}

#[inline]
fn position_of((end, pattern): (u64, PatternId), origin: u64) -> Place {
    (end.saturating_sub(origin) as usize, pattern)
}

/// Takes each part from its state in `saved` through a piece, and replaces `words` with the new states.
#[inline]
fn run(
    engines: &mut [PartEngine],
    saved: &[u32],
    piece: &Piece,
    words: &mut Vec<u32>,
    found: &mut Findings,
) {
    words.clear();
    for ((engine, branches), saved) in engines.iter_mut().zip(of_each_part(saved)) {
        let start = words.len();
        words.push(0);
        match branches {
            None => engine.feed(saved, piece, words, found),
            Some(branches) => found.with_owners(
                |branch| branches.owner(branch),
                |found| engine.feed(saved, piece, words, found),
            ),
        }
        words[start] = (words.len() - start - 1) as u32;
    }
}

/// Takes note that a pattern which reports once has matched. Returns whether that is the first time.
fn spend(spent: &mut SmallVec<[PatternId; 4]>, pattern: PatternId, plan: &StreamPlan) -> bool {
    spent.binary_search(&pattern).is_err_and(|place| {
        make_room(spent, spent.len() + 1, plan.once_only_patterns);
        spent.insert(place, pattern);
        true
    })
}
