//! Adapts the online detector to the command: formats or counts its matches, and gives its errors and hints.

use std::ops::Range;
use std::sync::Arc;
use std::time::Instant;

use super::counts::{decode_counts, encode_count};
use super::detector::{CHUNK_LEN, Detector, Ending};
use crate::detect::Reports;
use crate::input::{Content, Input};
use crate::matcher::{Matcher, Position};
use crate::scan::hints;
use crate::scan::outcome::{Outcome, Stats};
use crate::scan::output::{Note, Output, WriteError};
use crate::scan::search::{Demand, InputSearch, Name, Searching, Task};
use crate::scan::stray_bytes::StrayBytes;
use crate::scan::tally::Tally;

/// Turns the ends of matches into bytes.
pub trait EndSink: Sync {
    /// What every match in one input starts with.
    fn prefix(&self, name: Name<'_>) -> Vec<u8>;

    /// Appends the rest of a match.
    fn end(&self, start: Option<u64>, end: u64, pattern_name: &[u8], out: &mut Vec<u8>);
}

/// An online search with its output format.
pub struct OnlineSearch<S> {
    pub matcher: Matcher,
    /// Set if not every match counts, or rules are combined. Its ids are the patterns' indices.
    pub reports: Option<Arc<Reports>>,
    pub demand: Demand,
    /// Whether each match is given with its leftmost start.
    pub finds_starts: bool,
    /// The most matches reported for one input.
    pub limit: u64,
    /// Whether input that seems to be in another encoding earns a hint.
    pub hints: bool,
    pub strays: Option<StrayBytes>,
    pub sink: S,
}

impl<S: EndSink> InputSearch for OnlineSearch<S> {
    fn found(&self) -> &'static str {
        "matches"
    }

    fn pattern_count(&self) -> usize {
        self.matcher.pattern_count()
    }

    fn pattern_name(&self, pattern: usize) -> &[u8] {
        self.matcher.pattern_name(pattern)
    }

    fn describe(&self) -> String {
        self.matcher.summary().to_string()
    }

    fn demand(&self) -> Demand {
        self.demand
    }

    fn terminator(&self) -> Option<u8> {
        None
    }

    fn search<'s>(
        &'s self,
        input: Input<'s>,
        task: Task<'s>,
        output: &'s mut dyn Output,
    ) -> Searching<'s> {
        let needs_lengths =
            (self.reports.iter()).any(|it| it.rules().any(|rule| rule.min_length > 0));
        match self.finds_starts && self.demand == Demand::Each || needs_lengths {
            true => Box::pin(self.search_input::<Range<u64>>(input, task, output)),
            false => Box::pin(self.search_input::<u64>(input, task, output)),
        }
    }
}

impl<S: EndSink> OnlineSearch<S> {
    async fn search_input<P: Position + Send + Sync>(
        &self,
        mut input: Input<'_>,
        task: Task<'_>,
        output: &mut dyn Output,
    ) -> Result<Outcome, WriteError> {
        let (started, name, origin, demand) =
            (Instant::now(), task.name, input.origin, self.demand);
        let suspicion = self.suspicion(&mut input, name);
        let detector = Detector {
            matcher: &self.matcher,
            reports: self.reports.as_deref(),
            threads: task.threads,
            limit: demand.limit(self.limit),
            only_counts: demand != Demand::Each
                && demand.limit(self.limit) == u64::MAX
                && self.reports.is_none(),
            stop: task.stop,
            progress: &|len| (task.progress)(len, !origin.is_decoded()),
            chunk_len: CHUNK_LEN,
        };
        let (prefix, mut tally, mut bytes_printed) = (self.sink.prefix(name), Tally::default(), 0);
        let encode = |out: &mut Vec<u8>, pattern: usize, start: Option<u64>, end| match demand {
            Demand::Each => {
                out.extend_from_slice(&prefix);
                self.sink.end(
                    start.filter(|_| self.finds_starts),
                    end,
                    self.matcher.pattern_name(pattern),
                    out,
                );
            }
            Demand::Tally => encode_count(out, pattern, 1),
            Demand::Count | Demand::First => {}
        };
        let detection = detector.search::<P, _>(&mut input, encode, |encoded| {
            if demand != Demand::Each {
                let counts = decode_counts(encoded).filter(|_| demand == Demand::Tally);
                counts.for_each(|(pattern, count)| tally.add(pattern, count));
                return Ok(());
            }
            bytes_printed += encoded.len() as u64;
            output.write(encoded)
        });
        let detection = detection.await;
        let (matches, stopped) = (detection.matches, matches!(detection.end, Ending::Stopped));
        match detection.end {
            Ending::Refused(error) => return Err(error),
            Ending::Unreadable(error) => output.note(Note::Unreadable(name.display(), error))?,
            Ending::Complete | Ending::Stopped => {}
        }
        for note in hints::flaws(name, &input.content, &origin) {
            output.note(note)?;
        }
        let is_in_doubt = matches == 0 || demand == Demand::Tally;
        Ok(Outcome {
            stats: Stats {
                elapsed: started.elapsed(),
                searches: 1,
                searches_with_match: u64::from(matches > 0),
                bytes_searched: detection.bytes,
                bytes_printed,
                matched_lines: matches,
                joined_lines: 0,
                matches,
            },
            tally,
            stopped,
            is_partial: stopped && !origin.live,
            hint: hints::packed(name, &origin).or(suspicion.filter(|_| is_in_doubt)),
            ..Outcome::default()
        })
    }

    /// The hint that the input's first bytes earn, should nothing be found.
    fn suspicion(&self, input: &mut Input<'_>, name: Name<'_>) -> Option<String> {
        /// As much as a line search looks at to tell text from binary.
        const HEAD: usize = 32 << 10;
        let head = match &mut input.content {
            Content::Slice(slice) => &slice[..slice.len().min(HEAD)],
            // Opening has looked at the head already, unless that has yet to be transcoded.
            Content::Stream(stream) => stream.peek(input.origin.transcoded_from.is_some().into()),
        };
        let (origin, is_text) = (&input.origin, memchr::memchr(0, head).is_none());
        let foreign = || {
            let is_foreign =
                is_text && hints::seems_foreign(head) && self.matcher.has_non_ascii_pattern();
            hints::wide_characters(name, head, origin)
                .or_else(|| is_foreign.then(|| hints::not_utf8(&name.display())))
        };
        self.hints.then(foreign).flatten().or_else(|| {
            let strays = self.strays.as_ref()?;
            let hidden_by = strays.verdict(strays.in_text(head, !is_text), origin, false)?;
            Some(hidden_by.hint(&name.display()))
        })
    }
}
