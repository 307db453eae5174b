//! Finds the matches of a detector's patterns in the order of their ends, before its rules say which are reported.

use std::ops::{ControlFlow, Range};

use super::detector::{Compiled, Detector};
use crate::automata::byte_dfa::Hit;
use crate::matcher::{self, SpanStream};
use crate::plan::Sequel;
use crate::syntax::CHAR_BYTES;

/// A stream, which finds starts only if a rule needs them.
#[derive(Clone)]
pub(super) enum Matches {
    Ends(matcher::Stream),
    Spans(SpanStream),
}

impl Matches {
    pub fn new(detector: &Detector) -> Matches {
        match detector.0.needs_starts {
            true => Matches::Spans(SpanStream::unchecked(&detector.0.streamed)),
            false => Matches::Ends(matcher::Stream::unchecked(&detector.0.streamed)),
        }
    }

    #[inline]
    pub fn feed(
        &mut self,
        scratch: &mut matcher::Scratch,
        bytes: &[u8],
        sequel: Sequel,
        mut visit: impl FnMut(usize, Range<u64>) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        match self {
            Matches::Ends(stream) => stream.advance(scratch, bytes, sequel, |pattern, end| {
                visit(pattern, 0..end)
            }),
            Matches::Spans(stream) => stream.advance(scratch, bytes, sequel, visit),
        }
    }

    pub fn offset(&self) -> u64 {
        match self {
            Matches::Ends(stream) => stream.offset(),
            Matches::Spans(stream) => stream.offset(),
        }
    }

    /// Whether a further match may still be reported with this end.
    pub fn may_report_at(&self, end: u64) -> bool {
        match self {
            Matches::Ends(stream) => stream.first_open_end() <= end,
            Matches::Spans(stream) => stream.first_open_end() <= end,
        }
    }

    #[inline]
    pub fn reset(&mut self) {
        match self {
            Matches::Ends(stream) => stream.reset(),
            Matches::Spans(stream) => stream.reset(),
        }
    }
}

/// Searches a text that is all at hand. For a short one, the engines have quicker ways than a stream.
#[derive(Default)]
pub(super) struct WholeText {
    hits: Vec<Hit>,
    /// The end at which the last search was stopped. A caller that wants one match will often stop early again, so the
    /// head of the next text is searched first.
    stop: Option<usize>,
}

impl WholeText {
    #[inline]
    pub fn search(
        &mut self,
        detector: &Compiled,
        (caches, stream): (&mut matcher::Scratch, &mut Matches),
        text: &[u8],
        mut visit: impl FnMut(usize, Range<u64>) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        if detector.streamed.has_only_keywords_for(text) {
            let mut found = detector.streamed.find_overlapping_iter(text);
            return found
                .try_for_each(|it| visit(it.pattern(), it.start() as u64..it.end() as u64));
        }
        // The ends before `unvisited` have been visited.
        let (mut unvisited, hits) = (0, &mut self.hits);
        let head = (self.stop.take().map(|end| end + end / 4 + 1))
            .filter(|&head| 2 * head < text.len() && detector.looks_ahead_briefly());
        for limit in head.into_iter().chain([text.len() + 1]) {
            let part = &text[..text.len().min(limit + CHAR_BYTES)];
            if detector.needs_starts || !caches.0.find_short_ends(part, detector.ends, hits) {
                stream.reset();
                return stream.feed(caches, text, Sequel::End, |pattern, span| {
                    match span.end < unvisited {
                        true => ControlFlow::Continue(()),
                        false => visit(pattern, span),
                    }
                });
            }
            for hit in hits
                .iter()
                .filter(|it| (unvisited..limit as u64).contains(&it.end))
            {
                if visit(hit.pattern as usize, 0..hit.end).is_break() {
                    self.stop = Some(hit.end as usize);
                    return ControlFlow::Break(());
                }
            }
            unvisited = limit as u64;
        }
        ControlFlow::Continue(())
    }
}
