//! One thread's means of searching with a matcher.

use std::ops::{ControlFlow, Range};
use std::sync::PoisonError;

use crate::automata::nfa::Direction;
use crate::automata::subset::Goal;
use crate::automata::table::Hit;
use crate::engine::filter::Filter;
use crate::engine::keywords::KeywordScan;
use crate::engine::reach::Reach;
use crate::engine::table::anchored::Anchored;
use crate::engine::table::group::Group;
use crate::engine::table::spans::Spans;
use crate::engine::table::walker::Walker;
use crate::matcher::api::{Compiled, Match, Matcher};
use crate::plan::line_matches::LineMatches;
use crate::plan::overlapping::Overlapping;

/// One thread's engines for one group, each made when first needed.
#[derive(Default)]
pub(crate) struct Engines {
    pub lines: Option<Box<Walker>>,
    pub ends: Option<Box<Walker>>,
    pub spans: Option<Box<Spans>>,
    pub starts: Option<Box<Anchored>>,
    /// The last line that triggered this group.
    triggered_by: u64,
}

impl Engines {
    pub fn walker(&mut self, group: &Group, compiled: &Compiled, goal: Goal) -> &mut Walker {
        let slot = if goal == Goal::Lines {
            &mut self.lines
        } else {
            &mut self.ends
        };
        slot.get_or_insert_with(|| {
            let source = &compiled.source;
            let program = group.program(source, goal);
            let filter = (!group.triggered).then(|| {
                Filter::new(
                    program.trees.clone(),
                    program.nfa.alphabet(),
                    source.options.span_lines,
                    &source.tuning,
                )
            });
            Box::new(Walker::new(
                program.clone(),
                filter,
                cache_bytes(compiled, group),
                &source.tuning,
            ))
        })
    }

    #[inline]
    pub fn spans(&mut self, group: &Group, compiled: &Compiled) -> &mut Spans {
        self.spans.get_or_insert_with(|| {
            Box::new(Spans::new(
                group,
                &compiled.source,
                cache_bytes(compiled, group) / 2,
            ))
        })
    }

    pub fn starts(&mut self, group: &Group, compiled: &Compiled) -> &mut Anchored {
        self.starts.get_or_insert_with(|| {
            let unbounded = group
                .trees(&compiled.source)
                .iter()
                .any(|(_, tree)| Reach::of(tree).max_len == usize::MAX);
            let nfa = group.nfa(&compiled.source, Direction::Backward);
            Box::new(Anchored::new(
                nfa,
                Goal::Anchored,
                unbounded,
                cache_bytes(compiled, group),
            ))
        })
    }
}

/// A group's share of a thread's memory for lazy automata.
fn cache_bytes(compiled: &Compiled, group: &Group) -> usize {
    const LEAST: usize = 64 << 10;
    let (division, tuning) = (&compiled.division, &compiled.source.tuning);
    let peers = if group.triggered {
        division.groups.len()
    } else {
        division.scanning().len() + division.groups.len() / 32
    };
    (tuning.total_cache_bytes / peers.max(1))
        .max(LEAST)
        .min(tuning.cache_bytes)
}

pub(crate) struct Caches {
    pub engines: Vec<Engines>,
    /// For the groups that only streams run.
    pub stream_engines: Vec<Engines>,
    pub keywords: KeywordScan,
    triggers: KeywordScan,
    lines_seen: u64,
    /// The groups that can match the line at hand.
    pub active: Vec<usize>,
    pub line_matches: LineMatches,
    pub hits: Vec<Hit>,
    line_ends: Vec<usize>,
    pub overlapping: Overlapping,
}

/// Holds a thread's tables and caches, and hands them back to the matcher when dropped.
pub struct Searcher {
    matcher: Matcher,
    caches: Option<Box<Caches>>,
}

impl Drop for Searcher {
    fn drop(&mut self) {
        // After a panic, a cache may be half updated.
        if !std::thread::panicking() {
            self.matcher
                .0
                .idle_caches
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .extend(self.caches.take());
        }
    }
}

impl Searcher {
    pub(crate) fn new(matcher: Matcher) -> Searcher {
        let idle = matcher
            .0
            .idle_caches
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .pop();
        let caches = idle.unwrap_or_else(|| {
            let simd = matcher.0.source.tuning.simd;
            Box::new(Caches {
                engines: matcher
                    .0
                    .division
                    .groups
                    .iter()
                    .map(|_| Engines::default())
                    .collect(),
                stream_engines: Vec::new(),
                keywords: KeywordScan::new(simd),
                triggers: KeywordScan::new(simd),
                lines_seen: 0,
                active: Vec::new(),
                line_matches: LineMatches::default(),
                hits: Vec::new(),
                line_ends: Vec::new(),
                overlapping: Overlapping::default(),
            })
        });
        Searcher {
            matcher,
            caches: Some(caches),
        }
    }

    pub fn matcher(&self) -> &Matcher {
        &self.matcher
    }

    #[inline]
    pub(crate) fn parts(&mut self) -> (&Compiled, &mut Caches) {
        (
            &self.matcher.0,
            self.caches.as_mut().expect("taken only on drop"),
        )
    }

    /// Appends, in order, the offset of each matching line's terminator, or the length of `text` for
    /// a last line without one. The matcher must not span lines.
    pub fn select_lines(&mut self, text: &[u8], line_ends: &mut Vec<usize>) {
        let (compiled, caches) = self.parts();
        let (division, first) = (&compiled.division, line_ends.len());
        let terminator = compiled.source.options.terminator();
        debug_assert!(!compiled.source.options.span_lines);
        if text.is_empty() {
            return;
        }
        let mut runs = 0;
        let mut counted = |line_ends: &mut Vec<usize>, before: usize| {
            runs += usize::from(line_ends.len() > before)
        };
        for (group, engines) in division.scanning().iter().zip(&mut caches.engines) {
            let before = line_ends.len();
            let walker = engines.walker(group, compiled, Goal::Lines);
            walk(
                walker,
                text,
                !text.ends_with(&[terminator]),
                &mut caches.hits,
                |hits| {
                    line_ends.extend(hits.iter().map(|hit| hit.end as usize));
                },
            );
            counted(line_ends, before);
        }
        if let Some(keywords) = &division.keywords {
            let (before, mut at) = (line_ends.len(), 0);
            caches.keywords.begin();
            while let Some(start) = caches.keywords.next(keywords, text, at) {
                let end = line_end(text, start, terminator);
                line_ends.push(end);
                at = end + 1;
            }
            counted(line_ends, before);
        }
        let before = line_ends.len();
        caches.select_triggered(compiled, text, line_ends);
        counted(line_ends, before);
        if runs > 1 {
            let mut merged = line_ends.split_off(first);
            merged.sort();
            merged.dedup();
            line_ends.append(&mut merged);
        }
    }

    /// Whether `line`, with its terminator if it has one, matches. No bytes are an empty line.
    pub fn is_match(&mut self, line: &[u8]) -> bool {
        let terminator = [self.matcher.terminator()];
        let mut line_ends = std::mem::take(&mut self.parts().1.line_ends);
        line_ends.clear();
        self.select_lines(
            if line.is_empty() { &terminator } else { line },
            &mut line_ends,
        );
        let matches = !line_ends.is_empty();
        self.parts().1.line_ends = line_ends;
        matches
    }

    /// Visits the matches that do not overlap, in one line or many.
    #[inline]
    pub fn for_each_match(&mut self, text: &[u8], mut visit: impl FnMut(Match) -> ControlFlow<()>) {
        let (compiled, caches) = self.parts();
        let in_one_piece = text.len() >= 4096 && caches.can_skip_selection(compiled, text);
        self.for_each_line(text, in_one_piece, |searcher, range| {
            let (compiled, caches) = searcher.parts();
            let line = &text[range.clone()];
            caches.begin_matches(compiled, line);
            while let Some(found) = caches.next_match(compiled, line) {
                visit(found.moved(range.start))?;
            }
            ControlFlow::Continue(())
        });
    }

    /// Visits every pattern and end, with its leftmost start, by end and then by pattern.
    pub fn for_each_overlapping(
        &mut self,
        text: &[u8],
        mut visit: impl FnMut(Match) -> ControlFlow<()>,
    ) {
        self.for_each_line(text, false, |searcher, range| {
            let (compiled, caches) = searcher.parts();
            let line = &text[range.clone()];
            caches.begin_overlapping(compiled, line);
            std::iter::from_fn(|| caches.next_overlapping(compiled, line))
                .try_for_each(|found| visit(found.moved(range.start)))
        });
    }

    /// Visits the text if it is searched as one piece, otherwise each matching line of it.
    #[inline]
    fn for_each_line(
        &mut self,
        text: &[u8],
        in_one_piece: bool,
        mut visit: impl FnMut(&mut Searcher, Range<usize>) -> ControlFlow<()>,
    ) {
        let terminator = self.matcher.terminator();
        if in_one_piece
            || self.matcher.spans_lines()
            || line_end(text, 0, terminator) + 1 >= text.len()
        {
            let _ = visit(self, 0..text.len());
            return;
        }
        let mut line_ends = std::mem::take(&mut self.parts().1.line_ends);
        line_ends.clear();
        self.select_lines(text, &mut line_ends);
        let _ = line_ends
            .iter()
            .try_for_each(|&end| visit(self, line_ending_at(text, end, terminator)));
        self.parts().1.line_ends = line_ends;
    }

    /// Replaces `ids` with the patterns that match `line`, in ascending order.
    pub fn matching_patterns(&mut self, line: &[u8], ids: &mut Vec<usize>) {
        let (compiled, caches) = self.parts();
        caches.activate(compiled, line);
        ids.clear();
        let mut tidy_at = 1024;
        let mut add = |id: u32| {
            if ids.last() != Some(&(id as usize)) {
                ids.push(id as usize);
            }
            // A long line may hold the same few patterns millions of times.
            if ids.len() >= tidy_at {
                ids.sort_unstable();
                ids.dedup();
                tidy_at = tidy_at.max(2 * ids.len());
            }
        };
        if let Some(keywords) = &compiled.division.keywords {
            caches
                .keywords
                .for_each(keywords, line, |_, occurrence| add(occurrence.id));
        }
        for &index in &caches.active {
            let group = &compiled.division.groups[index];
            let walker = caches.engines[index].walker(group, compiled, Goal::Ends);
            walker.report_once(true);
            walk(
                walker,
                content(line, group, compiled),
                true,
                &mut caches.hits,
                |hits| {
                    hits.iter().for_each(|hit| add(hit.pattern));
                },
            );
            walker.report_once(false);
        }
        ids.sort_unstable();
        ids.dedup();
    }
}

impl Caches {
    fn select_triggered(&mut self, compiled: &Compiled, text: &[u8], line_ends: &mut Vec<usize>) {
        let Some(triggers) = &compiled.division.triggers else {
            return;
        };
        let terminator = compiled.source.options.terminator();
        let (mut at, mut line) = (0, 0..0);
        self.triggers.begin();
        while let Some(start) = self.triggers.next(triggers, text, at) {
            if start >= line.end {
                line = line_ending_at(text, line_end(text, start, terminator), terminator);
                self.lines_seen += 1;
            }
            at = start + 1;
            for index in self
                .triggers
                .found
                .iter()
                .map(|occurrence| occurrence.id as usize)
            {
                let (group, engines) = (&compiled.division.groups[index], &mut self.engines[index]);
                if std::mem::replace(&mut engines.triggered_by, self.lines_seen) == self.lines_seen
                {
                    continue;
                }
                let mut matched = false;
                let walker = engines.walker(group, compiled, Goal::Lines);
                walk(
                    walker,
                    content(&text[line.clone()], group, compiled),
                    true,
                    &mut self.hits,
                    |_| matched = true,
                );
                if matched {
                    line_ends.push(line_end(text, start, terminator));
                    at = line.end;
                    break;
                }
            }
        }
    }

    /// Whether the matches in many lines are best found without first selecting the lines. No match
    /// crosses a line's end either way.
    fn can_skip_selection(&mut self, compiled: &Compiled, text: &[u8]) -> bool {
        let mut groups = compiled.division.groups.iter().zip(&mut self.engines);
        compiled.division.triggers.is_none()
            && groups.all(|(group, engines)| engines.spans(group, compiled).has_filter_for(text))
    }

    /// Fills `active` for a line.
    #[inline]
    pub fn activate(&mut self, compiled: &Compiled, line: &[u8]) {
        self.active.clear();
        let Some(triggers) = &compiled.division.triggers else {
            return self.active.extend(0..self.engines.len());
        };
        self.active.extend(0..compiled.division.scanning().len());
        self.lines_seen += 1;
        self.triggers.for_each(triggers, line, |_, occurrence| {
            let triggered_by = &mut self.engines[occurrence.id as usize].triggered_by;
            if std::mem::replace(triggered_by, self.lines_seen) != self.lines_seen {
                self.active.push(occurrence.id as usize);
            }
        });
    }
}

/// Walks a whole text and hands over what is reported, a block at a time.
#[inline]
fn walk(
    walker: &mut Walker,
    text: &[u8],
    with_end: bool,
    hits: &mut Vec<Hit>,
    mut take: impl FnMut(&[Hit]),
) {
    let mut hand_over = |hits: &mut Vec<Hit>| {
        if !hits.is_empty() {
            take(hits);
            hits.clear();
        }
    };
    hits.clear();
    walker.start(0, hits);
    let step = walker.block_len();
    for start in (0..text.len()).step_by(step) {
        let end = text.len().min(start + step);
        walker.feed(&text[start..end], start as u64, end == text.len(), hits);
        hand_over(hits);
    }
    if with_end {
        walker.finish(text.len() as u64, hits);
    }
    hand_over(hits);
}

/// A line without its end, as this group reads it. Text that is searched as one piece stays whole.
#[inline]
pub(crate) fn content<'t>(line: &'t [u8], group: &Group, compiled: &Compiled) -> &'t [u8] {
    let options = &compiled.source.options;
    match line {
        _ if options.span_lines => line,
        [content @ .., b'\r', b'\n'] if group.reading.crlf => content,
        [content @ .., last] if *last == options.terminator() => content,
        _ => line,
    }
}

#[inline]
pub(crate) fn line_end(text: &[u8], inside: usize, terminator: u8) -> usize {
    memchr::memchr(terminator, &text[inside..]).map_or(text.len(), |distance| inside + distance)
}

/// The line, with its terminator, whose terminator is at `end` or which ends there.
#[inline]
pub(crate) fn line_ending_at(text: &[u8], end: usize, terminator: u8) -> Range<usize> {
    memchr::memrchr(terminator, &text[..end]).map_or(0, |before| before + 1)
        ..text.len().min(end + 1)
}
