//! Writes the masked text of one input, and the notes about it.

use std::io;
use std::time::Instant;

use memchr::memrchr;

use crate::input::{Origin, Stop, is_stop};
use crate::matcher::{GivenUp, Matcher};
use crate::scan::hints;
use crate::scan::outcome::Outcome;
use crate::scan::output::{Note, Output, WriteError};
use crate::scan::search::Task;

/// Why an input is not masked to its end.
pub(super) enum Halt {
    /// Nobody wants more of it.
    Done,
    Read(io::Error),
    Write(WriteError),
}

impl From<WriteError> for Halt {
    fn from(error: WriteError) -> Self {
        Self::Write(error)
    }
}

pub(super) struct MaskWriter<'a> {
    pub output: &'a mut dyn Output,
    pub task: Task<'a>,
    pub origin: Origin,
    pub matcher: &'a Matcher,
    pub terminator: u8,
    pub gives_hints: bool,
    /// What stands before each line.
    pub prefix: Vec<u8>,
    /// Set if only whole lines may be written: the start of one that is not.
    pub open_line: Option<Vec<u8>>,
    pub outcome: Outcome,
    pub started: Instant,
}

impl MaskWriter<'_> {
    /// Accounts for more of the input, before its masked text is written.
    pub fn admit(&mut self, text: &[u8]) -> Result<(), Halt> {
        if self.outcome.stats.bytes_searched == 0 && !text.is_empty() {
            self.outcome.hint = self.hint_for_head(text);
        }
        self.outcome.stats.bytes_searched += text.len() as u64;
        (self.task.progress)(text.len() as u64, !self.origin.is_decoded());
        // A live stream watches the signal itself, and first hands over what it has read.
        if !self.origin.live && self.task.stop.is_some_and(Stop::is_raised) {
            (self.outcome.stopped, self.outcome.is_partial) = (true, true);
        }
        match self.outcome.stopped || self.output.is_abandoned() {
            true => Err(Halt::Done),
            false => Ok(()),
        }
    }

    /// Text in an encoding that the patterns do not know passes unmasked.
    fn hint_for_head(&self, head: &[u8]) -> Option<String> {
        let (name, head) = (self.task.name, &head[..head.len().min(32 << 10)]);
        match head.contains(&0) {
            _ if !self.gives_hints => None,
            true => hints::wide_characters(name, head, &self.origin),
            false => (self.matcher.has_non_ascii_pattern() && hints::seems_foreign(head))
                .then(|| hints::not_utf8(&name.display())),
        }
    }

    pub fn write(&mut self, mut text: &[u8]) -> Result<(), WriteError> {
        self.outcome.stats.bytes_printed += text.len() as u64;
        let Some(open) = &mut self.open_line else {
            return self.output.write(text);
        };
        let mut whole = Vec::new();
        if let Some(last) = memrchr(self.terminator, text) {
            for line in text[..=last].split_inclusive(|&byte| byte == self.terminator) {
                whole.extend_from_slice(&self.prefix);
                whole.append(open);
                whole.extend_from_slice(line);
            }
            text = &text[last + 1..];
        }
        open.extend_from_slice(text);
        self.output.write(&whole)
    }

    /// `number` is that of the line with the give-up, if it is known.
    pub fn report(
        &mut self,
        give_up: GivenUp,
        number: Option<u64>,
        limit: usize,
    ) -> Result<(), WriteError> {
        let rule = String::from_utf8_lossy(self.matcher.pattern_name(give_up.pattern));
        let place = match number {
            Some(number) => format!("{}:{number}", self.task.name.display()),
            None => format!("{}: at byte {}", self.task.name.display(), give_up.offset),
        };
        self.output.note(match give_up.is_out_of_budget {
            true => Note::Error(format!(
                "{place}: rule '{rule}' gave up on this line, so the rest of it is masked; raise --backtrack-limit"
            )),
            false => Note::Warning(format!(
                "{place}: warning: rule '{rule}' was undecided after {limit} bytes, so all that it might match \
                 is masked; raise --max-match-bytes"
            )),
        })
    }

    /// Ends the input, which `halt` may have cut short with so many bytes `held` back.
    pub fn finish(
        mut self,
        halt: Option<Halt>,
        held: u64,
        notes: Vec<Note>,
    ) -> Result<Outcome, WriteError> {
        let name = self.task.name.display();
        if self.open_line.as_ref().is_some_and(|it| !it.is_empty()) {
            self.write(&[self.terminator])?;
        }
        match halt {
            Some(Halt::Write(error)) => return Err(error),
            Some(Halt::Read(error)) if is_stop(&error) => self.outcome.stopped = true,
            Some(Halt::Read(error)) => self.output.note(Note::Unreadable(name.clone(), error))?,
            Some(Halt::Done) | None => {}
        }
        if held > 0 && !self.output.is_abandoned() {
            self.output.note(Note::Warning(format!(
                "{name}: warning: the last {held} bytes that were read may start a match, and are not printed"
            )))?;
        }
        (notes.into_iter()).try_for_each(|note| self.output.note(note))?;
        let (found, stats) = (self.outcome.found(), &mut self.outcome.stats);
        (stats.searches, stats.searches_with_match) = (1, found.into());
        stats.elapsed = self.started.elapsed();
        self.outcome.hint = hints::packed(self.task.name, &self.origin).or(self.outcome.hint);
        Ok(self.outcome)
    }
}
