//! The online detector as a search of the command.

use std::time::Instant;

use super::detector::{CHUNK_LEN, Detector, Ending};
use crate::input::{Content, Input};
use crate::matcher::Matcher;
use crate::scan::hints;
use crate::scan::outcome::{Outcome, Stats};
use crate::scan::output::{Note, Output, WriteError};
use crate::scan::search::{Demand, InputSearch, Name, Task};
use crate::scan::tally::Tally;

/// Turns the ends of matches into bytes.
pub trait EndSink: Sync {
    /// What every match in one input starts with.
    fn prefix(&self, name: Name<'_>) -> Vec<u8>;

    /// Appends the rest of a match.
    fn end(&self, end: u64, pattern_name: &[u8], out: &mut Vec<u8>);
}

/// An online search with its output format.
pub struct OnlineSearch<S> {
    pub matcher: Matcher,
    pub demand: Demand,
    /// The most matches reported for one input.
    pub limit: u64,
    /// Whether input that seems to be in another encoding earns a hint.
    pub hints: bool,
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

    fn search(
        &self,
        mut input: Input<'_>,
        task: Task<'_>,
        output: &mut dyn Output,
    ) -> Result<Outcome, WriteError> {
        let (started, name, origin, demand) =
            (Instant::now(), task.name, input.origin, self.demand);
        let suspicion = self.hints.then(|| self.suspicion(&mut input, name));
        let detector = Detector {
            matcher: &self.matcher,
            threads: task.threads,
            limit: demand.limit(self.limit),
            stop: task.stop,
            progress: &|len| (task.progress)(len, !origin.is_decoded()),
            chunk_len: CHUNK_LEN,
        };
        let (prefix, mut tally, mut bytes_printed) = (self.sink.prefix(name), Tally::default(), 0);
        let encode = |out: &mut Vec<u8>, pattern: usize, end| match demand {
            Demand::Each => {
                out.extend_from_slice(&prefix);
                self.sink.end(end, self.matcher.pattern_name(pattern), out);
            }
            Demand::Tally => out.extend(pattern.to_ne_bytes()),
            Demand::Count | Demand::First => {}
        };
        let detection = detector.search(&mut input, encode, |encoded| {
            if demand == Demand::Tally {
                let patterns = encoded.as_chunks().0.iter();
                tally.count(patterns.map(|&pattern| usize::from_ne_bytes(pattern)));
                return Ok(());
            }
            bytes_printed += encoded.len() as u64;
            output.write(encoded)
        });
        let (matches, stopped) = (detection.matches, matches!(detection.end, Ending::Stopped));
        match detection.end {
            Ending::Refused(error) => return Err(error),
            Ending::Unreadable(error) => output.note(Note::Unreadable(name.display(), error))?,
            Ending::Complete | Ending::Stopped => {}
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
                matches,
            },
            tally,
            limit_offset: None,
            stopped,
            is_partial: stopped && !origin.live,
            hint: hints::malformed(name, &input).or(suspicion.flatten().filter(|_| is_in_doubt)),
        })
    }
}

impl<S> OnlineSearch<S> {
    /// The hint that the input's first bytes earn, should nothing be found.
    fn suspicion(&self, input: &mut Input<'_>, name: Name<'_>) -> Option<String> {
        /// As much as a line search looks at to tell text from binary.
        const HEAD: usize = 32 << 10;
        let head = match &mut input.content {
            Content::Slice(slice) => &slice[..slice.len().min(HEAD)],
            // Opening has looked at the head already, unless that has yet to be transcoded.
            Content::Stream(stream) => stream.peek(input.origin.transcoded_from.is_some().into()),
        };
        if let Some(hint) = hints::wide_characters(name, head, &input.origin) {
            return Some(hint);
        }
        let is_text = memchr::memchr(0, head).is_none();
        (is_text && hints::seems_foreign(head) && self.matcher.has_non_ascii_pattern())
            .then(|| hints::not_utf8(&name.display()))
    }
}
