//! Takes the matches in a text in batches, so that Python's code can run between them.
//!
//! The batches grow from one match on. So an iterator that is asked for one does little more, and one that is asked for
//! all lets go of the GIL seldom.

use fyke::python::{CaptureMatches, Regex};
use pyo3::prelude::*;

use super::window::Window;
use crate::errors::raise;
use crate::groups::span_of;
use crate::text::Text;
use crate::work;

const LARGEST_BATCH: usize = 1 << 14;

struct Search {
    /// It borrows from `_text`, and so is dropped first.
    matches: CaptureMatches<'static>,
    _text: Text,
    /// Only if the last groups are wanted.
    regex: Option<Regex>,
    /// Of the batch: the span of each group of each match, and each match's last group.
    spans: Vec<[usize; 2]>,
    last_groups: Vec<Option<usize>>,
    /// How it has ended. An error is taken out once it has been raised.
    outcome: Option<Result<(), fyke::Error>>,
}

impl Search {
    fn fill(&mut self, count: usize) {
        self.spans.clear();
        self.last_groups.clear();
        for _ in 0..count {
            if let Err(outcome) = self.add_match() {
                self.outcome = Some(outcome.map_or(Ok(()), Err));
                return;
            }
        }
    }

    /// Fails without an error after the last match.
    #[inline]
    fn add_match(&mut self) -> Result<(), Option<fyke::Error>> {
        let found = self.matches.next().ok_or(None)??;
        if let Some(regex) = &self.regex {
            self.last_groups.push(regex.last_group(&found)?);
        }
        self.spans.extend(found.iter().map(span_of));
        Ok(())
    }
}

/// The spans of a match's groups in bytes, and its last group if that was asked for.
pub type Next<'a> = (&'a [[usize; 2]], Option<usize>);

pub struct Batches {
    /// Nothing once it has ended, or was interrupted.
    search: Option<Box<Search>>,
    groups: usize,
    /// How many matches of the batch have been handed out.
    taken: usize,
    /// How many the next batch may have, and how many all further ones.
    next_len: usize,
    left: usize,
    end: usize,
    /// How many bytes the next batch is expected to read.
    work: usize,
}

impl Batches {
    /// For at most `most` matches, each of so many `groups` with group 0.
    pub fn new(
        py: Python<'_>,
        (regex, groups): (&Regex, usize),
        window: &Window,
        most: usize,
        wants_last_groups: bool,
    ) -> Batches {
        let text = window.text.clone_ref(py);
        // SAFETY: the bytes stay in place while `text` lives, and it outlives the iterator that borrows them.
        let bytes: &'static [u8] = unsafe { &*std::ptr::from_ref(text.bytes()) };
        Batches {
            search: Some(Box::new(Search {
                matches: regex.captures_iter(bytes, window.range()),
                _text: text,
                regex: wants_last_groups.then(|| regex.clone()),
                spans: Vec::new(),
                last_groups: Vec::new(),
                outcome: None,
            })),
            groups,
            taken: 0,
            next_len: 1,
            left: most,
            end: window.end.byte,
            work: window.work(),
        }
    }

    /// Where all matches will be asked for, the first batch need not be small.
    pub fn eager(mut self, window: &Window) -> Batches {
        (self.next_len, self.work) = (LARGEST_BATCH, window.range().len());
        self
    }

    #[inline]
    pub fn next(&mut self, py: Python<'_>) -> PyResult<Option<Next<'_>>> {
        while (self.search.as_ref()).is_some_and(|it| self.taken * self.groups == it.spans.len()) {
            self.refill(py)?;
        }
        self.taken += 1;
        Ok(self.search.as_ref().map(|it| {
            let spans = &it.spans[(self.taken - 1) * self.groups..][..self.groups];
            (spans, it.last_groups.get(self.taken - 1).copied().flatten())
        }))
    }

    fn refill(&mut self, py: Python<'_>) -> PyResult<()> {
        let Some(mut search) = self.search.take().filter(|_| self.left > 0) else {
            return Ok(());
        };
        if let Some(outcome) = search.outcome.take() {
            return outcome.map_err(raise);
        }
        if let Some([_, last_end]) = search.spans.rchunks(self.groups).next().map(|it| it[0]) {
            py.check_signals()?;
            self.work = self.end - last_end;
        }
        let count = self.next_len.min(self.left);
        (self.taken, self.left, self.next_len) =
            (0, self.left - count, LARGEST_BATCH.min(4 * count));
        self.search = Some(work::run(py, self.work, move |_| {
            search.fill(count);
            search
        })?);
        Ok(())
    }
}
