//! Searches a whole text, or a stream.

use std::fmt;
use std::ops::ControlFlow;

use super::detector::Detector;
use super::matches::{Matches, WholeText};
use super::reports::{Event, Progress, Report};
use crate::matcher::{self, Error, Match};
use crate::plan::Sequel;

/// One thread's caches for a [`Detector`]. They serve whole texts and any number of streams.
pub struct Scratch {
    caches: matcher::Scratch,
    /// For whole texts.
    stream: Stream,
    /// The matches of the patterns that need the whole text, the last first.
    backtracked: Vec<Match>,
    whole_text: WholeText,
}

/// A search of text that arrives in pieces. Its events are the same however the text is cut.
///
/// An event comes with the piece that brings the match's last byte, unless that match or an earlier one has an assertion
/// that waits for more.
#[derive(Clone)]
pub struct Stream {
    pub(super) detector: Detector,
    pub(super) matches: Matches,
    pub(super) progress: Progress,
    pub(super) is_stopped: bool,
}

impl Detector {
    /// Caches for one thread to search with.
    pub fn scratch(&self) -> Scratch {
        Scratch {
            caches: self.0.streamed.scratch(),
            stream: self.new_stream(),
            backtracked: Vec::new(),
            whole_text: WholeText::default(),
        }
    }

    /// Starts a search of text that arrives in pieces.
    ///
    /// # Errors
    ///
    /// As for [`Matcher::try_stream`](crate::Matcher::try_stream), unless the rule is a [prefilter](super::Rule::prefilter).
    pub fn stream(&self) -> Result<Stream, Error> {
        match &self.0.backtracked {
            Some((matcher, rule)) if let Err(error) = matcher.try_stream() => {
                Err(error.about(*rule, &[], 0))
            }
            _ => Ok(self.new_stream()),
        }
    }

    fn new_stream(&self) -> Stream {
        Stream {
            detector: self.clone(),
            matches: Matches::new(self),
            progress: Progress::default(),
            is_stopped: false,
        }
    }
}

impl Scratch {
    /// Reports the events of a whole text, until `report` breaks.
    ///
    /// # Errors
    ///
    /// If a rule with back-references or recursion runs out of its [budget](crate::MatcherBuilder::backtrack_limit). Nothing has
    /// been reported then.
    #[inline]
    pub fn scan(
        &mut self,
        text: &[u8],
        report: impl FnMut(Event) -> ControlFlow<()>,
    ) -> Result<ControlFlow<()>, Error> {
        self.backtracked.clear();
        if let Some((matcher, _)) = &self.stream.detector.0.backtracked
            && matcher.try_is_match(text)?
        {
            let mut matches = matcher.find_overlapping_iter(text);
            self.backtracked.extend(&mut matches);
            self.backtracked.reverse();
            matches.check()?;
        }
        Ok(self.scan_whole(text, report))
    }

    #[inline]
    fn scan_whole(&mut self, text: &[u8], mut report: impl Report) -> ControlFlow<()> {
        let Stream {
            detector,
            matches,
            progress,
            ..
        } = &mut self.stream;
        let (reports, first_other) = (&detector.0.reports, detector.0.streamed.pattern_count());
        let others = &mut self.backtracked;
        progress.clear();
        let mut add_others = |progress: &mut Progress, end, report: &mut _| {
            while let Some(found) = others.pop_if(|it| it.end() as u64 <= end) {
                let span = found.start() as u64..found.end() as u64;
                reports.add(progress, first_other + found.pattern(), span, report)?;
            }
            ControlFlow::Continue(())
        };
        (self.whole_text).search(
            &detector.0,
            (&mut self.caches, matches),
            text,
            |pattern, span| {
                add_others(progress, span.end, &mut report)?;
                reports.add(progress, pattern, span, &mut report)
            },
        )?;
        add_others(progress, u64::MAX, &mut report)?;
        reports.finish(progress, text.len() as u64, &mut report)
    }
}

impl Stream {
    /// Searches the next piece, until `report` breaks. The stream has then stopped: it ignores all text and breaks at once,
    /// until it is finished or reset.
    ///
    /// # Panics
    ///
    /// If `scratch` is of another detector.
    #[inline]
    pub fn feed(
        &mut self,
        scratch: &mut Scratch,
        bytes: &[u8],
        mut report: impl FnMut(Event) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        self.advance(scratch, bytes, Sequel::More, &mut report)
    }

    /// Ends the text, and reports what has waited for that. The stream is then ready for another text.
    ///
    /// # Panics
    ///
    /// If `scratch` is of another detector.
    pub fn finish(
        &mut self,
        scratch: &mut Scratch,
        mut report: impl FnMut(Event) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let flow = self.advance(scratch, &[], Sequel::End, &mut report);
        self.reset();
        flow
    }

    /// Starts again at offset zero, and reports nothing.
    pub fn reset(&mut self) {
        self.matches.reset();
        self.progress.clear();
        self.is_stopped = false;
    }

    /// The most memory that it takes on any text. Its [bytes](Self::to_bytes) are never longer either.
    pub fn max_bytes(&self) -> usize {
        let of_matches = match &self.matches {
            Matches::Ends(stream) => stream.max_bytes(),
            Matches::Spans(stream) => stream.max_bytes(),
        };
        size_of::<Stream>() + of_matches + self.detector.0.reports.most_heap_bytes()
    }

    #[inline]
    fn advance(
        &mut self,
        scratch: &mut Scratch,
        bytes: &[u8],
        sequel: Sequel,
        report: &mut impl Report,
    ) -> ControlFlow<()> {
        if std::mem::replace(&mut self.is_stopped, true) {
            return ControlFlow::Break(());
        }
        let (reports, progress) = (&self.detector.0.reports, &mut self.progress);
        let visit = |pattern, span| reports.add(progress, pattern, span, report);
        self.matches
            .feed(&mut scratch.caches, bytes, sequel, visit)?;
        match sequel {
            Sequel::More if progress.waiting == 0 && progress.due.is_empty() => {}
            Sequel::More if self.matches.may_report_at(progress.end) => {}
            Sequel::More => reports.flush(progress, report)?,
            _ => reports.finish(progress, self.matches.offset(), report)?,
        }
        self.is_stopped = false;
        ControlFlow::Continue(())
    }
}

impl fmt::Debug for Scratch {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Scratch").finish_non_exhaustive()
    }
}

impl fmt::Debug for Stream {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Stream")
            .field("offset", &self.matches.offset())
            .finish_non_exhaustive()
    }
}
