//! Searches a short text for a group of patterns that share a DFA.
//!
//! The engines for long texts take a hundred nanoseconds to start on a text, which is as long as a DFA takes for a
//! line. So this does without them: the length of the text or the prefilter rules it out, or else one DFA reads it
//! once. A pattern that is anchored at its end is read backwards. If a DFA's cache fills up, the search fails with
//! [`CacheFull`], and the caller turns to those engines.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::group::DfaGroup;
use super::short_run::{CacheFull, Run};
use super::span_dfa::SpanDfa;
use crate::automata::nfa::Direction;
use crate::automata::subset::Goal;
use crate::engine::cost;
use crate::engine::haystack::{content, line_end};
use crate::engine::interface::Match;
use crate::engine::patterns::PatternSet;
use crate::engine::prefilter::ShortPrefilter;
use crate::engine::tuning::dfa::DfaTuning;
use crate::syntax::{CharKind, End};

/// What all threads know of a group before they search.
#[derive(Clone)]
pub struct ShortPlan {
    group: Arc<DfaGroup>,
    patterns: Arc<PatternSet>,
    cache_bytes: usize,
    /// The end of a line, or of a text whose matches span lines, at which every match lies.
    anchor: Option<End>,
    /// The lengths of such a line or text that allow a match.
    shortest: usize,
    longest: usize,
    /// Nothing where matches span lines.
    terminator: Option<u8>,
    /// The only string that matches, if there is just one.
    literal: Option<Box<[u8]>>,
}

impl ShortPlan {
    pub fn new(group: Arc<DfaGroup>, patterns: Arc<PatternSet>, cache_bytes: usize) -> ShortPlan {
        let (hirs, span_lines) = (group.hirs(&patterns), patterns.options.span_lines);
        let is_edge = |kind: CharKind| kind == CharKind::Edge || !span_lines && kind.ends_line();
        let [front, back] = group.anchors(&patterns, is_edge);
        let longest = if front && back {
            group.bounds(&patterns).max_len
        } else {
            usize::MAX
        };
        ShortPlan {
            // Reading backwards does not tell which of several patterns is preferred.
            anchor: (front.then_some(End::Front))
                .or((back && hirs.len() == 1).then_some(End::Back)),
            terminator: (!span_lines).then(|| patterns.options.terminator()),
            literal: group.only_literal(&patterns).map(Box::from),
            shortest: group.shortest_match(&patterns),
            // A CRLF may stand for a line feed, or at the end of a line for nothing.
            longest: match (group.reading.crlf, span_lines) {
                (false, _) => longest,
                (true, false) => longest.saturating_add(1),
                (true, true) => longest.saturating_mul(2),
            },
            cache_bytes: cache_bytes.min(patterns.tuning.dfa.short_cache_bytes),
            group,
            patterns,
        }
    }

    pub fn is_anchored(&self) -> bool {
        self.anchor.is_some()
    }

    /// The lengths of the texts that can hold a match.
    pub fn text_lengths(&self) -> RangeInclusive<usize> {
        match self.patterns.options.span_lines {
            true => self.shortest..=self.longest,
            false => self.shortest..=usize::MAX,
        }
    }

    #[cold]
    fn dfa(&self, direction: Direction, goal: Goal, is_anchored: bool) -> Box<SpanDfa> {
        let (nfa, tuning) = (
            self.group.nfa(&self.patterns, direction),
            &self.patterns.tuning,
        );
        let mut dfa = Box::new(SpanDfa::new(
            nfa,
            goal,
            is_anchored,
            self.cache_bytes,
            tuning,
        ));
        dfa.accelerates_at_once = true;
        dfa
    }
}

/// One thread's DFAs, each made when it is first needed.
pub struct ShortScratch {
    plan: ShortPlan,
    longest_text: usize,
    forward: Option<Box<SpanDfa>>,
    backward: Option<Box<SpanDfa>>,
    /// For the longest match from a known start.
    extending: Option<Box<SpanDfa>>,
    pub prefilter: Option<ShortPrefilter>,
    /// Negative while the prefilter is off.
    prefilter_credit: isize,
    /// Positive while runs that are anchored at the front fail later than the prefilter would.
    late_failures: isize,
    tuning: DfaTuning,
}

impl ShortScratch {
    pub fn new(plan: ShortPlan) -> ShortScratch {
        // One anchored run is all that the engines could do on a text of any length.
        let is_one_run = plan.anchor.is_some() && plan.patterns.options.span_lines;
        let longest_text = plan.patterns.tuning.short_text;
        ShortScratch {
            longest_text: if is_one_run && longest_text > 0 {
                usize::MAX
            } else {
                longest_text
            },
            prefilter_credit: plan.patterns.tuning.dfa.short_prefilter_credit,
            tuning: plan.patterns.tuning.dfa,
            plan,
            forward: None,
            backward: None,
            extending: None,
            prefilter: None,
            late_failures: 0,
        }
    }

    /// Whether it is the best way to search `text`.
    #[inline]
    pub fn suits(&self, text: &[u8]) -> bool {
        text.len() < self.longest_text
    }

    #[inline(always)]
    pub fn is_match(&mut self, text: &[u8]) -> Result<bool, CacheFull> {
        Ok(self.run::<true>(self.content(text), 0)?.end().is_some())
    }

    /// The winning match of those that start from `at` on, and how many bytes were read past its end.
    #[inline(always)]
    pub fn find(&mut self, text: &[u8], at: usize) -> Result<Option<(Match, usize)>, CacheFull> {
        let text = self.content(text);
        let mut run = self.run::<false>(text, at)?;
        let Some(mut end) = run.end() else {
            return Ok(None);
        };
        let start = match run.start() {
            Some(start) => start,
            // Only text that has changed meanwhile can lack the start.
            None => self.start_before(text, end, at)?.unwrap_or(end),
        };
        if self.plan.patterns.options.prefers_longest() {
            run = self.longest_from(text, start)?;
            end = run.end().unwrap_or(end);
        }
        let pattern = self.plan.group.patterns[run.entry()] as usize;
        Ok(Some((
            Match {
                start,
                end,
                pattern,
            },
            run.at.saturating_sub(end),
        )))
    }

    #[inline(always)]
    fn content<'t>(&self, text: &'t [u8]) -> &'t [u8] {
        match self.plan.terminator {
            Some(terminator) if text.last() == Some(&terminator) => {
                content(text, self.plan.group.reading, &self.plan.patterns.options)
            }
            _ => text,
        }
    }

    #[inline(always)]
    fn run<const EARLIEST: bool>(&mut self, text: &[u8], at: usize) -> Result<Run, CacheFull> {
        match self.plan.anchor {
            _ if at.saturating_add(self.plan.shortest) > text.len() => Ok(Run::at(at)),
            None => self.anywhere::<EARLIEST>(text, at),
            Some(End::Front) => self.at_front::<EARLIEST>(text, at),
            Some(End::Back) => self.at_back::<EARLIEST>(text, at),
        }
    }

    #[inline(never)]
    fn start_before(
        &mut self,
        text: &[u8],
        end: usize,
        floor: usize,
    ) -> Result<Option<usize>, CacheFull> {
        self.backward().backward::<false>(text, end, floor)
    }

    #[inline(never)]
    fn longest_from(&mut self, text: &[u8], start: usize) -> Result<Run, CacheFull> {
        let make = || self.plan.dfa(Direction::Forward, Goal::Anchored, true);
        self.extending
            .get_or_insert_with(make)
            .forward::<false>(text, start, None)
    }

    #[inline]
    fn forward(&mut self) -> &mut SpanDfa {
        let plan = &self.plan;
        let make = || {
            plan.dfa(
                Direction::Forward,
                Goal::AnchoredFirst,
                plan.anchor.is_some(),
            )
        };
        self.forward.get_or_insert_with(make)
    }

    #[inline]
    fn backward(&mut self) -> &mut SpanDfa {
        let make = || self.plan.dfa(Direction::Backward, Goal::Anchored, true);
        self.backward.get_or_insert_with(make)
    }

    #[inline(always)]
    fn anywhere<const EARLIEST: bool>(
        &mut self,
        text: &[u8],
        mut at: usize,
    ) -> Result<Run, CacheFull> {
        loop {
            let mut idle_from = None;
            match &self.prefilter {
                Some(prefilter) if self.prefilter_credit >= 0 => {
                    let starts = prefilter.next_starts(text, at);
                    let next = starts.as_ref().map_or(text.len(), |starts| starts.start);
                    let credit = self.prefilter_credit + (next - at) as isize
                        - self.tuning.short_prefilter_cost;
                    self.prefilter_credit = if credit < 0 {
                        -self.tuning.short_prefilter_pause
                    } else {
                        credit.min(self.tuning.short_prefilter_credit)
                    };
                    let Some(starts) = starts else {
                        return Ok(Run::at(at));
                    };
                    if let Some(literal) = &self.plan.literal
                        && let Some(found) = text.get(next..next + literal.len())
                        && found.iter().zip(literal).all(|(one, other)| one == other)
                    {
                        return Ok(Run::of_match(next, next + literal.len()));
                    }
                    (at, idle_from) = (next, Some(starts.end));
                }
                _ if self.prefilter_credit == -1 => {
                    self.prefilter_credit = self.tuning.short_prefilter_credit / 8
                }
                _ => self.prefilter_credit += isize::from(self.prefilter_credit < 0),
            }
            let run = self.forward().forward::<EARLIEST>(text, at, idle_from)?;
            if !run.is_idle {
                return Ok(run);
            }
            at = run.at;
        }
    }

    /// Tries each line that starts from `at` on.
    #[inline(always)]
    fn at_front<const EARLIEST: bool>(
        &mut self,
        text: &[u8],
        mut at: usize,
    ) -> Result<Run, CacheFull> {
        if self.late_failures > 0
            && let Some(prefilter) = &self.prefilter
            && text.len() <= prefilter.longest_text
        {
            if prefilter.next_candidate(&text[at..]).is_none() {
                return Ok(Run::at(at));
            }
            self.late_failures -= self.tuning.short_prefilter_cost;
        }
        let terminator = self.plan.terminator;
        while at <= text.len() {
            let end_of_line = |from| terminator.map_or(text.len(), |it| line_end(text, from, it));
            let known_end = (self.plan.longest < text.len() - at).then(|| end_of_line(at));
            let is_start = at == 0 || Some(text[at - 1]) == terminator;
            if is_start && known_end.is_none_or(|end| end - at <= self.plan.longest) {
                let run = self.forward().forward::<EARLIEST>(text, at, None)?;
                if run.end().is_some() {
                    return Ok(run);
                }
                let probing = text.len()
                    / match terminator {
                        Some(_) => cost::PROBED_PER_STEP_IN_LINES,
                        None => cost::PROBED_PER_STEP,
                    };
                // One text, however long, must not decide for many others.
                let most = self.tuning.short_prefilter_credit / 2;
                let lateness =
                    ((run.at - at) as isize).min(most / 4) - (probing as isize).min(most / 4);
                self.late_failures = (self.late_failures + lateness).min(most).max(-most);
                at = run.at;
            }
            at = known_end.unwrap_or_else(|| end_of_line(at)) + 1;
        }
        Ok(Run::at(at))
    }

    /// Reads backwards from the end of each line from `at` on.
    #[inline(always)]
    fn at_back<const EARLIEST: bool>(
        &mut self,
        text: &[u8],
        mut at: usize,
    ) -> Result<Run, CacheFull> {
        while at <= text.len() {
            let last = (self.plan.terminator).map_or(text.len(), |it| line_end(text, at, it));
            let has_crlf = last < text.len()
                && self.plan.group.reading.crlf
                && text[..=last].ends_with(b"\r\n");
            let end = last - usize::from(has_crlf);
            if let Some(start) = self.backward().backward::<EARLIEST>(text, end, at)? {
                return Ok(Run::of_match(start, end));
            }
            at = last + 1;
        }
        Ok(Run::at(at))
    }
}
