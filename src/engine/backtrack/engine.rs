//! The [`Engine`] for patterns that need backtracking, such as those with look-around or back-references.
//!
//! Another engine searches for a regular over-approximation of each pattern, which matches wherever the pattern does
//! and perhaps elsewhere. Its matches are the candidates, and a backtracker confirms them. Where it is known how far
//! before a match its candidate can start, only those starts are tried, and otherwise the candidate's whole line.
//!
//! Where candidates are dense, a [`StartFilter`](super::start_filter::StartFilter) narrows them down or decides their lines, and a single pattern then
//! does without the other engine. One with a budget always has its filter, so that it gives up on the same lines
//! however the text is cut.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::backtracker::{Backtracker, Wanted};
use super::dropped_prefix::dropped_len;
use super::rule::{BacktrackRule, RuleSearch, SharedCode};
use crate::automata::byte_dfa::Hit;
use crate::automata::nfa::PatternId;
use crate::engine::give_up::GiveUp;
use crate::engine::haystack::{content, line_end, line_ending_at};
use crate::engine::interface::{Ends, Engine, Match, Which};
use crate::engine::patterns::PatternSet;
use crate::engine::usage::{Account, Usage};
use crate::syntax::Inexactness;

/// Where the over-approximations say that matches may start.
#[derive(Default)]
struct CandidateStarts {
    number: u64,
    /// What backtracking sees: the line with its end, or all the text.
    subject: Range<usize>,
    subject_number: u64,
    starts: Range<usize>,
    /// The indices of the rules to try.
    rules: Vec<usize>,
}

pub struct BacktrackEngine {
    patterns: Arc<PatternSet>,
    /// By ascending pattern.
    rules: Vec<RuleSearch>,
    supersets: Box<dyn Engine>,
    /// The most that a candidate starts before its match. Nothing if whole subjects are tried.
    lead: Option<usize>,
    /// If the only rule's matches are the candidates but for so many bytes at the start.
    dropped: Option<usize>,
    /// Each line and rule that is a candidate in the present text, the last first.
    candidates: Vec<Hit>,
    window: CandidateStarts,
    /// Where the automata go on looking for candidates.
    searched_to: usize,
    /// The overlapping matches of the present line that are still to come, the last first.
    overlapping: Vec<Match>,
    /// The leftmost start for each end and pattern, while those matches are gathered.
    leftmost: FxHashMap<(usize, usize), usize>,
    give_ups: Vec<GiveUp>,
    /// The number of the present text of lines. Nothing while single subjects are asked about.
    text_number: Option<u64>,
    texts: u64,
    /// For how many more bytes the only rule's filter finds the candidates.
    unprobed: usize,
}

impl BacktrackEngine {
    pub fn new(
        rules: &[BacktrackRule],
        codes: &[SharedCode],
        patterns: Arc<PatternSet>,
        supersets: Box<dyn Engine>,
    ) -> BacktrackEngine {
        let search = |(&rule, code)| RuleSearch::new(rule, code);
        let has = |inexactness| {
            rules
                .iter()
                .any(|rule| rule.over_approximation.inexactness == inexactness)
        };
        // Lines tell which rules to try. They also keep what a budget is spent on the same for any chunks.
        let tries_lines =
            !patterns.options.span_lines && (rules.len() > 1 || has(Inexactness::Budgeted));
        let lead = rules.iter().try_fold(0, |most, rule| {
            Some(rule.over_approximation.lead?.max(most))
        });
        let dropped = match rules {
            [only] if only.over_approximation.inexactness == Inexactness::Edges => {
                patterns.with_term(only.pattern, |parsed, _| dropped_len(&parsed.term))
            }
            _ => None,
        };
        BacktrackEngine {
            dropped,
            patterns,
            rules: rules.iter().zip(codes).map(search).collect(),
            supersets,
            lead: lead.filter(|_| !tries_lines),
            candidates: Vec::new(),
            window: CandidateStarts::default(),
            searched_to: 0,
            overlapping: Vec::new(),
            leftmost: FxHashMap::default(),
            give_ups: Vec::new(),
            text_number: None,
            texts: 0,
            unprobed: 0,
        }
    }

    fn index_of(&self, pattern: PatternId) -> usize {
        self.rules
            .partition_point(|search| search.rule.pattern < pattern)
    }

    /// Must be called before each new text of lines.
    fn begin_text(&mut self) {
        self.texts += 1;
        self.text_number = Some(self.texts);
    }

    /// Makes all of `text` the subject.
    fn begin_single_subject(&mut self, text: &[u8]) {
        self.text_number = None;
        self.set_subject(0..text.len());
    }

    /// Returns whether all candidates are known to match.
    fn find_candidate_lines(&mut self, text: &[u8]) -> bool {
        self.candidates.clear();
        if let Some(is_exact) = self.filter_lines(text) {
            return is_exact;
        }
        self.supersets.match_lines(text, &mut self.candidates);
        self.candidates
            .sort_unstable_by(|one, other| other.cmp(one));
        self.candidates.dedup();
        if self.rules.len() == 1 {
            /// Finding the lines' true lengths would take a pass over the text.
            const USUAL_LINE: usize = 64;
            let tuning = &self.patterns.tuning.backtracking;
            let is_dense = self.candidates.len() * USUAL_LINE * tuning.dense_share >= text.len();
            self.unprobed =
                usize::from(is_dense) * text.len().saturating_mul(tuning.unprobed_texts);
        }
        false
    }

    /// As `find_candidate_lines` by the only rule's filter, if candidates have lately been dense.
    fn filter_lines(&mut self, text: &[u8]) -> Option<bool> {
        self.unprobed = self.unprobed.checked_sub(text.len().max(1))?;
        let (search, patterns) = (&mut self.rules[0], &*self.patterns);
        let (pattern, mut stopwatch) = (search.rule.pattern, patterns.stopwatch());
        let (filter, _) =
            search.filter_for(patterns, (text, self.text_number?), &(0..text.len()))?;
        let (starts, mut at) = (filter.starts_in(patterns, text, 0..text.len(), true), 0);
        while let Some(start) = starts.next(at).filter(|_| at < text.len()) {
            let end = line_end(text, start, patterns.options.terminator());
            self.candidates.push(Hit {
                end: end as u64,
                pattern,
            });
            at = text.len().min(end + 1);
        }
        self.candidates.reverse();
        let is_exact = filter.is_exact();
        stopwatch.lap(&mut search.time);
        Some(is_exact)
    }

    fn set_subject(&mut self, subject: Range<usize>) {
        self.window.subject = subject;
        self.window.subject_number += 1;
    }

    /// Searches the present subject for one rule. The offsets count from the subject's start.
    #[inline]
    fn search(
        &mut self,
        index: usize,
        text: &[u8],
        starts: Range<usize>,
        search_start: usize,
        wanted: Wanted,
    ) -> Option<&Backtracker> {
        let (search, patterns) = (&mut self.rules[index], &self.patterns);
        let mut stopwatch = patterns.stopwatch();
        let line = self.window.subject.clone();
        let is_dense = (self.text_number)
            .and_then(|number| Some(search.filter_for(patterns, (text, number), &line)?.1));
        let marked = (search.filter.as_mut().zip(is_dense))
            .map(|(filter, is_dense)| filter.starts_in(patterns, text, line, is_dense));
        let make = || search.code.backtracker(patterns, search.rule);
        let backtracker = search.backtracker.get_or_insert_with(make);
        let subject = content(
            &text[self.window.subject.clone()],
            backtracker.reading,
            &patterns.options,
        );
        if std::mem::replace(&mut search.subject, self.window.subject_number)
            != self.window.subject_number
        {
            backtracker.begin(subject.len());
        }
        let is_found = backtracker.search_among(
            subject,
            starts.start..=starts.end - 1,
            marked,
            search_start,
            wanted,
        );
        stopwatch.lap(&mut search.time);
        if !backtracker.give_ups.is_empty() {
            self.give_ups.append(&mut backtracker.give_ups);
        }
        is_found.then_some(backtracker)
    }

    /// Visits the lines and patterns that match, but only each line's first if `is_first_enough`.
    fn confirm_lines(&mut self, text: &[u8], is_first_enough: bool, mut visit: impl FnMut(Hit)) {
        self.begin_text();
        if self.find_candidate_lines(text) {
            return self.candidates.drain(..).rev().for_each(visit);
        }
        let (mut last_end, mut has_matched) = (None, false);
        while let Some(candidate) = self.candidates.pop() {
            if last_end.replace(candidate.end) != Some(candidate.end) {
                self.set_subject(line_ending_at(
                    text,
                    candidate.end as usize,
                    self.patterns.options.terminator(),
                ));
                has_matched = false;
            }
            if !(has_matched && is_first_enough) && self.confirm(candidate.pattern, text) {
                has_matched = true;
                visit(candidate);
            }
        }
    }

    /// Moves on to the next window with starts from `from` on.
    fn next_window(&mut self, text: &[u8], from: usize) -> Option<()> {
        let (terminator, spans_lines) = (
            self.patterns.options.terminator(),
            self.patterns.options.span_lines,
        );
        self.window.number += 1;
        let starts = match self.lead {
            Some(lead) => {
                self.searched_to = self.searched_to.max(from.saturating_sub(lead));
                let candidate = self.supersets.find_from(text, self.searched_to)?;
                self.searched_to = candidate.start + 1;
                if !spans_lines && candidate.start >= self.window.subject.end {
                    let end = line_end(text, candidate.end, terminator);
                    let start = memchr::memrchr(terminator, &text[..candidate.start])
                        .map_or(0, |before| before + 1);
                    self.set_subject(start..text.len().min(end + 1));
                }
                // Trying all the starts that it covers spares the automata reading it again for each.
                candidate.start
                    ..candidate
                        .end
                        .max(candidate.start.saturating_add(lead))
                        .saturating_add(1)
            }
            None if spans_lines => (self.window.starts.end == 0).then_some(0..usize::MAX)?,
            None => {
                let earlier = self
                    .candidates
                    .partition_point(|candidate| candidate.end >= from as u64);
                self.candidates.truncate(earlier);
                let end = self.candidates.last()?.end;
                self.window.rules.clear();
                while let Some(candidate) = self.candidates.pop_if(|candidate| candidate.end == end)
                {
                    self.window.rules.push(self.index_of(candidate.pattern));
                }
                self.set_subject(line_ending_at(text, end as usize, terminator));
                self.window.subject.start..end as usize + 1
            }
        };
        let subject = &self.window.subject;
        let is_terminated = !spans_lines && text[subject.clone()].ends_with(&[terminator]);
        self.window.starts = starts.start.max(from)
            ..starts
                .end
                .min(subject.end + usize::from(!is_terminated))
                .max(from);
        Some(())
    }

    /// A rule's next match in the window, from `at` on.
    #[inline]
    fn next_of(&mut self, index: usize, text: &[u8], at: usize) -> Option<Match> {
        let (search, origin) = (&mut self.rules[index], self.window.subject.start);
        let is_known =
            std::mem::replace(&mut search.window, self.window.number) == self.window.number;
        if is_known && search.next.is_none_or(|next| next.start >= at) {
            return search.next;
        }
        // The caller steps past an empty match, but the next try may start right there.
        let kept_nothing_at = search
            .kept_nothing_at
            .take()
            .filter(|&end| end + 1 == at && end >= origin);
        let (pattern, at) = (search.rule.pattern as usize, kept_nothing_at.unwrap_or(at));
        let first = if kept_nothing_at.is_some() {
            at
        } else {
            at.max(self.window.starts.start)
        };
        let wanted = Wanted::preferred(self.patterns.options.prefers_longest());
        let starts = first - origin..self.window.starts.end - origin;
        let found = (!starts.is_empty())
            .then(|| self.search(index, text, starts, at.saturating_sub(origin), wanted));
        let found = found.flatten().map(|it| {
            (
                Match {
                    start: it.found[0],
                    end: it.found[1],
                    pattern,
                }
                .moved(origin),
                origin + it.last_start,
            )
        });
        let search = &mut self.rules[index];
        search.kept_nothing_at =
            found.and_then(|(it, tried)| (it.start == it.end && tried < it.end).then_some(it.end));
        search.next = found.map(|(found, _)| found);
        search.next
    }

    /// Whether a pattern whose HIR matches the present subject matches it too.
    fn confirm(&mut self, pattern: PatternId, text: &[u8]) -> bool {
        let (index, line) = (self.index_of(pattern), self.window.subject.clone());
        let (search, patterns) = (&mut self.rules[index], &*self.patterns);
        if search.rule.over_approximation.inexactness == Inexactness::Edges {
            return true;
        }
        let mut stopwatch = patterns.stopwatch();
        if let Some(number) = self.text_number
            && let Some((filter, is_dense)) = search.filter_for(patterns, (text, number), &line)
        {
            let len = line.len()
                - usize::from(text[line.clone()].ends_with(&[patterns.options.terminator()]));
            let first = filter.starts_in(patterns, text, line, is_dense).next(0);
            let (has_start, is_exact) =
                (first.is_some_and(|start| start <= len), filter.is_exact());
            stopwatch.lap(&mut search.time);
            if is_exact || !has_start {
                return has_start;
            }
        }
        (self.search(index, text, 0..usize::MAX, 0, Wanted::First)).is_some()
    }
}

impl Engine for BacktrackEngine {
    fn select_lines(&mut self, text: &[u8], line_ends: &mut Vec<usize>) {
        match self
            .rules
            .iter()
            .any(|search| search.rule.over_approximation.is_superset())
        {
            true => self.confirm_lines(text, true, |hit| line_ends.push(hit.end as usize)),
            false => self.supersets.select_lines(text, line_ends),
        }
    }

    fn match_lines(&mut self, text: &[u8], hits: &mut Vec<Hit>) {
        self.confirm_lines(text, false, |hit| hits.push(hit));
    }

    fn begin_spans(&mut self, text: &[u8]) {
        if self.dropped.is_some() {
            return self.supersets.begin_spans(text);
        }
        let spans_lines = self.patterns.options.span_lines;
        self.begin_text();
        self.text_number.take_if(|_| spans_lines || text.is_empty());
        self.set_subject(0..if spans_lines { text.len() } else { 0 });
        (self.window.starts, self.searched_to) = (0..0, 0);
        self.window.rules.clear();
        self.rules
            .iter_mut()
            .for_each(|search| search.kept_nothing_at = None);
        if self.lead.is_some() {
            self.supersets.begin_spans(text);
        }
        match self.lead.is_some() || spans_lines {
            true => self.window.rules.extend(0..self.rules.len()),
            // No bytes are an empty line.
            false if text.is_empty() => {
                _ = self.find_candidate_lines(&[self.patterns.options.terminator()])
            }
            false => _ = self.find_candidate_lines(text),
        }
    }

    fn find_from(&mut self, text: &[u8], at: usize) -> Option<Match> {
        if let Some(dropped) = self.dropped {
            let found = self.supersets.find_from(text, at)?;
            return Some(Match {
                start: found.end.min(found.start + dropped),
                ..found
            });
        }
        let longest = self.patterns.options.prefers_longest();
        let resumes = self.window.rules.iter().any(|&index| {
            self.rules[index]
                .kept_nothing_at
                .is_some_and(|end| end + 1 == at)
        });
        let from = at - usize::from(resumes);
        loop {
            if from < self.window.starts.end {
                let rules = 0..self.window.rules.len();
                let matches =
                    rules.filter_map(|place| self.next_of(self.window.rules[place], text, at));
                if let Some(best) = matches.min_by_key(|found| found.rank(longest)) {
                    return Some(best);
                }
            }
            self.next_window(text, from.max(self.window.starts.end))?;
        }
    }

    fn find_anchored(&mut self, text: &[u8], at: usize) -> Option<Match> {
        let longest = self.patterns.options.prefers_longest();
        self.begin_single_subject(text);
        let matches = (0..self.rules.len()).filter_map(|index| {
            let pattern = self.rules[index].rule.pattern as usize;
            let found = &self
                .search(index, text, at..at + 1, at, Wanted::preferred(longest))?
                .found;
            Some(Match {
                start: found[0],
                end: found[1],
                pattern,
            })
        });
        matches.min_by_key(|found| found.rank(longest))
    }

    fn prepare(&mut self) {
        self.supersets.prepare();
        for search in &self.rules {
            search.code.prepare(&self.patterns, search.rule);
        }
    }

    /// Starts are tried from left to right, so the first to reach an end is its leftmost.
    fn find_overlapping(&mut self, line: &[u8], block: Range<usize>, found: &mut Vec<Match>) {
        if block.start == 0 {
            let mut all = std::mem::take(&mut self.leftmost);
            self.begin_single_subject(line);
            for index in 0..self.rules.len() {
                let pattern = self.rules[index].rule.pattern as usize;
                let mut note = |start, end| _ = all.entry((end, pattern)).or_insert(start);
                self.search(index, line, 0..usize::MAX, 0, Wanted::All(&mut note));
            }
            self.overlapping.clear();
            self.overlapping
                .extend(all.drain().map(|((end, pattern), start)| Match {
                    start,
                    end,
                    pattern,
                }));
            self.leftmost = all;
            self.overlapping
                .sort_unstable_by_key(|found| std::cmp::Reverse(found.end));
        }
        found.extend(std::iter::from_fn(|| {
            self.overlapping.pop_if(|next| next.end <= block.end)
        }));
    }

    fn find_short_ends(&mut self, text: &[u8], ends: Ends, hits: &mut Vec<Hit>) -> bool {
        let (known, mut is_one_line) = (hits.len(), None);
        self.supersets.find_short_ends(text, ends, hits)
            && hits[known..].iter().all(|hit| {
                let index = self.index_of(hit.pattern);
                let search = &mut self.rules[index];
                *is_one_line.get_or_insert_with(|| memchr::memchr2(b'\n', b'\r', text).is_none())
                    && *(search.is_exact_in_a_line)
                        .get_or_insert_with(|| search.rule.is_exact_in_a_line(&self.patterns))
            })
    }

    fn match_short(&mut self, text: &[u8], which: Which, patterns: &mut Vec<PatternId>) {
        let first = patterns.len();
        self.supersets.match_short(text, Which::All, patterns);
        patterns[first..].sort_unstable();
        self.begin_single_subject(text);
        let (mut last, mut kept) = (None, first);
        for place in first..patterns.len() {
            let pattern = patterns[place];
            if last.replace(pattern) != Some(pattern) && self.confirm(pattern, text) {
                (patterns[kept], kept) = (pattern, kept + 1);
                if which != Which::All {
                    break;
                }
            }
        }
        patterns.truncate(kept);
    }

    fn take_give_ups(&mut self, give_ups: &mut Vec<GiveUp>) {
        give_ups.append(&mut self.give_ups);
    }

    fn describe(&self, usage: &mut Usage) {
        self.supersets.describe(usage);
        for search in self
            .rules
            .iter()
            .filter(|search| search.backtracker.is_some() || search.filter.is_some())
        {
            if search.filter.is_some() {
                usage.note_engine("bit streams");
            }
            if search.backtracker.is_some() {
                usage.note_engine("backtracking");
            }
            usage.charge(|| Account::Patterns(vec![search.rule.pattern]), search.time);
        }
    }
}
