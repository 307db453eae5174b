//! Decides a line too long to hold, in constant memory, by streaming it through the automata.

use std::collections::BTreeSet;
use std::io;

use super::cursor::Lines;
use super::patterns::LinePatterns;
use super::select::Query;
use crate::matcher::Stream;

/// What is known of a line whose bytes are not kept.
pub struct LongLine {
    pub offset: u64,
    pub number: Option<u64>,
    pub early_nul: Option<u64>,
    /// The bytes so far, the terminator included.
    pub len: u64,
    /// The query's own patterns, then each condition.
    tests: Vec<StreamedTest>,
    has_ended: bool,
}

struct StreamedTest {
    stream: Option<Stream>,
    must_match: bool,
    patterns: usize,
    matched: BTreeSet<usize>,
}

impl StreamedTest {
    fn new(patterns: &dyn LinePatterns, must_match: bool) -> Self {
        Self {
            stream: patterns.stream(),
            must_match,
            patterns: patterns.pattern_count(),
            matched: BTreeSet::new(),
        }
    }
}

impl LongLine {
    pub(super) fn new(query: &Query, first: &Lines<'_>) -> Self {
        let mut tests = vec![StreamedTest::new(&*query.patterns, !query.invert)];
        let conditions = query.conditions.iter();
        tests.extend(conditions.map(|it| StreamedTest::new(&*it.patterns, it.must_match)));
        Self {
            offset: first.offset,
            number: first.number,
            early_nul: first.early_nul,
            len: 0,
            tests,
            has_ended: false,
        }
    }

    pub(super) fn feed(&mut self, fragment: &Lines<'_>, is_last: bool) -> io::Result<()> {
        self.len += fragment.text.len() as u64;
        (self.has_ended, self.early_nul) = (is_last, fragment.early_nul);
        // What matches after the terminator is the start of a line that is not there.
        let last_end = self.len - u64::from(fragment.text.last() == Some(&fragment.terminator));
        for test in &mut self.tests {
            let Some(stream) = &mut test.stream else {
                return Err(io::Error::other(format!(
                    "the line at byte {} is too long for this kind of search; see --max-line-bytes",
                    self.offset
                )));
            };
            if test.matched.len() == test.patterns {
                continue;
            }
            let mut latest = None;
            let mut note = |pattern, end| {
                if end <= last_end && latest.replace(pattern) != Some(pattern) {
                    test.matched.insert(pattern);
                }
            };
            stream.feed(fragment.text, &mut note);
            if is_last {
                stream.clone().finish(note);
            }
        }
        fragment.verify()
    }

    pub fn has_ended(&self) -> bool {
        self.has_ended
    }

    /// Whether the line is selected, whatever may follow.
    pub fn is_selected(&self) -> bool {
        self.tests.iter().all(|test| match test.must_match {
            true => !test.matched.is_empty(),
            false => test.matched.is_empty() && self.has_ended,
        })
    }

    /// Those of the query's own patterns that have matched, in ascending order.
    pub fn patterns(&self) -> impl ExactSizeIterator<Item = usize> {
        self.tests[0].matched.iter().copied()
    }
}
