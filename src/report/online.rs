//! What the online detector prints: a line or a JSON message for each match, counts, or names.

use std::time::Instant;

use super::hints;
use super::json::{Stats, write_data, write_string};
use super::output::{Note, Output};
use super::search::{InputSearch, Mode, Name, Outcome, Tick};
use super::stdout::WriteError;
use super::tally::Tally;
use crate::input::{Content, Input, Stop};
use crate::matcher::Matcher;
use crate::scan::lines::Engine;
use crate::scan::online::{self, CHUNK_LEN, Detector, End};

/// An online search with its output format.
pub struct OnlineSearch {
    pub matcher: Matcher,
    pub mode: Mode,
    /// The most matches reported for one input.
    pub limit: u64,
    /// What follows a file name: a tab, or NUL.
    pub after_path: u8,
    /// Whether output is flushed after each chunk even if the input is not live.
    pub flushes: bool,
    /// Whether input that seems to be in another encoding earns a hint.
    pub hints: bool,
    pub stop: Option<Stop>,
    pub progress: Option<Tick>,
}

impl InputSearch for OnlineSearch {
    fn found(&self) -> &'static str {
        "matches"
    }

    fn pattern_names(&self) -> impl Iterator<Item = &[u8]> {
        let engine = &self.matcher;
        (0..engine.pattern_count()).map(|pattern| engine.pattern_name(pattern))
    }

    fn describe(&self) -> String {
        self.matcher.describe()
    }

    fn mode(&self) -> Mode {
        self.mode
    }

    fn terminator(&self) -> Option<u8> {
        None
    }

    fn attach(&mut self, stop: Stop, progress: Option<Tick>) {
        (self.stop, self.progress) = (Some(stop), progress);
    }

    fn input(
        &self,
        mut input: Input<'_>,
        name: Name<'_>,
        threads: usize,
        output: &mut dyn Output,
    ) -> Result<Outcome, WriteError> {
        let started = Instant::now();
        let needs_one = matches!(
            self.mode,
            Mode::Quiet | Mode::NameIfFound | Mode::NameIfNotFound
        );
        let suspicion = self
            .hints
            .then(|| self.suspicion(&mut input, name))
            .flatten();
        let is_stored = !input.origin.is_decoded();
        let tick = |len| {
            self.progress
                .iter()
                .for_each(|progress| progress(len, is_stored))
        };
        let detector = Detector {
            progress: &tick,
            matcher: &self.matcher,
            threads,
            limit: if needs_one {
                self.limit.min(1)
            } else {
                self.limit
            },
            stop: self.stop.as_ref(),
            chunk_len: CHUNK_LEN,
        };
        let (mut tally, mut bytes_printed) = (Tally::default(), 0);
        let online::Outcome {
            matches,
            bytes,
            end,
        } = match self.mode {
            Mode::Text | Mode::Json => {
                let (before, flushes) = (self.before_end(name), self.flushes || input.origin.live);
                let encode =
                    |out: &mut Vec<u8>, pattern, end| self.write_match(&before, pattern, end, out);
                detector.search(&mut input, encode, |lines| {
                    bytes_printed += lines.len() as u64;
                    output.write(lines)?;
                    if flushes { output.flush() } else { Ok(()) }
                })
            }
            Mode::Tally => {
                let encode =
                    |out: &mut Vec<u8>, pattern: usize, _| out.extend(pattern.to_ne_bytes());
                detector.search(&mut input, encode, |patterns| {
                    let patterns = patterns.as_chunks().0.iter();
                    tally.count(patterns.map(|&pattern| usize::from_ne_bytes(pattern)));
                    Ok(())
                })
            }
            _ => detector.search(&mut input, |_: &mut Vec<u8>, _, _| {}, |_| Ok(())),
        };
        let stopped = matches!(end, End::Stopped);
        match end {
            End::Refused(error) => return Err(error),
            End::Unreadable(error) => output.note(Note::Unreadable(name.display(), error))?,
            End::Complete | End::Stopped => {}
        }
        // A live stream has no other end; part of a file's count would pass for the whole.
        let is_partial = stopped && !input.origin.live;
        if !(is_partial || stopped && self.mode == Mode::NameIfNotFound) {
            output.write(&self.summary(name, matches))?;
        }
        let is_in_doubt = matches == 0 || self.mode == Mode::Tally;
        let hint = hints::malformed(name, &input).or(suspicion.filter(|_| is_in_doubt));
        if let Some(hint) = hint {
            output.note(Note::Hint(hint))?;
        }
        if input.origin.live {
            output.flush()?;
        }
        let stats = Stats {
            elapsed: started.elapsed(),
            searches: 1,
            searches_with_match: u64::from(matches > 0),
            bytes_searched: bytes,
            bytes_printed,
            matched_lines: matches,
            matches,
        };
        Ok(Outcome {
            stats,
            tally,
            stopped,
            is_partial,
            ..Outcome::default()
        })
    }
}

impl OnlineSearch {
    /// The hint that the input's first bytes earn, should nothing be found.
    fn suspicion(&self, input: &mut Input<'_>, name: Name<'_>) -> Option<String> {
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

    /// What every match of one input starts with.
    fn before_end(&self, name: Name<'_>) -> Vec<u8> {
        let mut out = Vec::new();
        if self.mode == Mode::Json {
            out.extend_from_slice(br#"{"type":"match","data":{"path":"#);
            write_data(name.path, &mut out);
            out.extend_from_slice(br#","end":"#);
        } else if name.is_shown {
            out.extend_from_slice(name.path);
            out.push(self.after_path);
        }
        out
    }

    fn write_match(&self, before_end: &[u8], pattern: usize, end: u64, out: &mut Vec<u8>) {
        out.extend_from_slice(before_end);
        out.extend_from_slice(itoa::Buffer::new().format(end).as_bytes());
        let name = self.matcher.pattern_name(pattern);
        if self.mode == Mode::Json {
            out.extend_from_slice(br#","name":"#);
            write_string(name, out);
            out.extend_from_slice(b"}}");
        } else {
            out.push(b'\t');
            out.extend_from_slice(name);
        }
        out.push(b'\n');
    }

    /// What is printed at the end of an input.
    fn summary(&self, name: Name<'_>, matches: u64) -> Vec<u8> {
        let after_name = if self.after_path == 0 { 0 } else { b'\n' };
        match (self.mode, matches) {
            (Mode::Count, _) => [self.before_end(name), format!("{matches}\n").into()].concat(),
            (Mode::NameIfFound, 1..) | (Mode::NameIfNotFound, 0) => {
                [name.path, &[after_name]].concat()
            }
            _ => Vec::new(),
        }
    }
}
