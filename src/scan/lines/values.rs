//! The subject stage of `--key`: the patterns see the decoded values of some keys in place of each line.
//!
//! The values are copied side by side, each ended by a NUL, and the patterns are compiled for lines that end so.
//! One call then searches the values of a whole chunk, and a value may hold line feeds.

use std::ops::{ControlFlow, Range};
use std::sync::Arc;

use super::candidates::Candidates;
use super::cursor::{Line, Lines, Subject, without_terminator};
use super::patterns::{LinePatterns, LineSearcher};
use crate::fields::{Paths, RawOffsets, Spelling, Value, read_values};
use crate::matcher::{FoundGroups, Match};
use crate::runtime::sort;

/// The keys whose values are searched.
pub struct Keys {
    pub paths: Paths,
    /// Matches every line without a backslash in whose values the query's own patterns match.
    pub prefilter: Option<Arc<dyn LinePatterns>>,
}

/// A match as the patterns saw it.
pub struct ValueMatch<'v> {
    /// The decoded value, as a line that ends in NUL.
    pub decoded: Line<'v>,
    pub found: Match,
    /// Where the whole value lies in its line, without quotes, and how it is spelled there.
    pub raw: Range<usize>,
    pub spelling: Spelling,
}

/// Takes each match by its span in the line, and under `--key` as the patterns saw it, until it breaks. Its
/// groups come with it if they were found on the way.
pub(super) type VisitInValues<'a> =
    &'a mut dyn FnMut(Match, Option<&ValueMatch<'_>>, Option<FoundGroups<'_>>) -> ControlFlow<()>;

/// Which matches are listed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Wanted {
    Leftmost,
    Overlapping,
    /// Those that this rule has by itself.
    OfRule(usize),
}

/// One thread's copies of the values of some lines.
pub(super) struct Values {
    keys: Arc<Keys>,
    candidates: Candidates,
    /// Those of the last line that was read.
    line_values: Vec<Value>,
    text: Vec<u8>,
    /// For each line with values: where they end in `text`, and where the line ends in its chunk.
    owners: Vec<(usize, usize)>,
    /// Scratch for the ends of lines or of values.
    ends: Vec<usize>,
    raw_offsets: RawOffsets,
}

impl Values {
    pub fn new(keys: Arc<Keys>) -> Self {
        Self {
            candidates: Candidates::new(keys.prefilter.as_ref()),
            keys,
            line_values: Vec::new(),
            text: Vec::new(),
            owners: Vec::new(),
            ends: Vec::new(),
            raw_offsets: RawOffsets::default(),
        }
    }

    /// Copies the values of the lines that could match, and appends the offsets of those that cannot be parsed.
    pub fn copy_candidates(&mut self, lines: &Lines<'_>, unparsed: &mut Vec<u64>) {
        let mut ends = std::mem::take(&mut self.ends);
        self.clear();
        let are_found = self.candidates.find(lines, &mut ends);
        let mut cursor = lines.unnumbered().cursor();
        let mut add = |line: Line<'_>, end| {
            if !self.add(line.bytes, line.terminator, end)
                && self.candidates.is_candidate(line.bytes)
            {
                unparsed.push(line.offset);
            }
        };
        if are_found {
            ends.iter()
                .for_each(|&end| add(cursor.line_ending_at(end), end));
        }
        while !are_found && cursor.at < lines.text.len() {
            let end = cursor.end_of(cursor.at);
            add(cursor.take_to(end), end);
        }
        self.ends = ends;
    }

    /// Copies the values of the lines that end at `ends`.
    pub fn copy_lines(&mut self, lines: &Lines<'_>, ends: &[usize]) {
        self.clear();
        let mut cursor = lines.unnumbered().cursor();
        for &end in ends {
            self.add(cursor.line_ending_at(end).bytes, lines.terminator, end);
        }
    }

    /// Copies the values of one line, and gives them.
    pub fn copy_line(&mut self, line: &[u8], terminator: u8) -> &[u8] {
        self.clear();
        self.add(line, terminator, 0);
        &self.text
    }

    fn clear(&mut self) {
        self.text.clear();
        self.owners.clear();
    }

    /// Says whether `line` could be parsed.
    #[inline]
    fn add(&mut self, line: &[u8], terminator: u8, end: usize) -> bool {
        let line = without_terminator(line, terminator);
        let is_parsed = read_values(line, &self.keys.paths, &mut self.line_values).is_ok();
        let line_start = self.text.len();
        for value in &self.line_values {
            let start = self.text.len();
            value.append_to(line, &mut self.text);
            // A NUL that is not escaped would cut the value in two.
            if self.text[start..].contains(&0) {
                self.text.truncate(line_start);
                return false;
            }
            self.text.push(0);
        }
        if !self.line_values.is_empty() {
            self.owners.push((self.text.len(), end));
        }
        is_parsed
    }

    /// Replaces `line_ends` with those of the copied lines that have a value in which `searcher` finds a match.
    pub fn select(&mut self, searcher: &mut dyn LineSearcher, line_ends: &mut Vec<usize>) {
        self.ends.clear();
        searcher.select_lines(&self.text, &mut self.ends);
        line_ends.clear();
        let mut owners = self.owners.iter().peekable();
        for &value_end in &self.ends {
            while owners.next_if(|owner| owner.0 <= value_end).is_some() {}
            line_ends.extend(owners.peek().map(|owner| owner.1));
        }
        line_ends.dedup();
    }

    /// Visits the matches in the values of `line`, in order.
    pub fn for_each_match(
        &mut self,
        line: &Line<'_>,
        searcher: &mut dyn LineSearcher,
        wanted: Wanted,
        visit: VisitInValues<'_>,
    ) {
        let content = without_terminator(line.bytes, line.terminator);
        _ = read_values(content, &self.keys.paths, &mut self.line_values);
        if !self.line_values.is_sorted_by_key(|it| it.span.start) {
            sort::by_key(&mut self.line_values, |it| it.span.start);
        }
        let (mut matched_to, mut flow) = (0, ControlFlow::Continue(()));
        for value in &self.line_values {
            // A value is passed over if the object around it has had matches, since theirs could overlap.
            if value.span.start < matched_to || flow.is_break() {
                continue;
            }
            self.text.clear();
            value.append_to(content, &mut self.text);
            self.text.push(0);
            let decoded = Line {
                bytes: &self.text,
                offset: line.offset + value.span.start as u64,
                matches: None,
                subject: Subject::Line,
                terminator: 0,
                ..*line
            };
            let mut is_first = true;
            let mut each = |found: Match, groups: Option<FoundGroups<'_>>| {
                if found.end >= decoded.bytes.len() {
                    return ControlFlow::Continue(());
                }
                if std::mem::take(&mut is_first) {
                    self.raw_offsets.reset(value, content);
                    matched_to = value.span.end;
                }
                let in_line = Match {
                    start: self.raw_offsets.of(found.start),
                    end: self.raw_offsets.of(found.end),
                    ..found
                };
                let seen = ValueMatch {
                    decoded,
                    found,
                    raw: value.span.clone(),
                    spelling: value.spelling,
                };
                flow = visit(in_line, Some(&seen), groups);
                flow
            };
            let text = decoded.bytes;
            match wanted {
                Wanted::Leftmost => searcher.for_each_match(text, &mut |it| each(it, None)),
                Wanted::Overlapping => {
                    searcher.for_each_overlapping(text, &mut |it| each(it, None))
                }
                Wanted::OfRule(rule) => {
                    searcher.for_each_match_of(rule, text, &mut |it, groups| each(it, Some(groups)))
                }
            }
        }
    }
}
