//! The [`Output`] of the command: results go to standard output, and notes to standard error.
//! Results are flushed before each note, so that the two keep their order where they share a
//! terminal.

use super::messages::{Errors, Failure, say};
use super::progress::ProgressDisplay;
use crate::report::stdout::Stdout;
use crate::scan::output::{Note, Output, WriteError};

/// Further hints are only counted, since a tree may earn thousands.
const MOST_HINTS: usize = 5;

/// Writes results and notes in the order given.
pub struct Terminal<'a> {
    stdout: Stdout,
    errors: &'a Errors,
    progress: Option<&'a ProgressDisplay>,
    has_group: bool,
    hints: usize,
}

impl<'a> Terminal<'a> {
    pub fn new(errors: &'a Errors, progress: Option<&'a ProgressDisplay>) -> Self {
        Self {
            stdout: Stdout::default(),
            errors,
            progress,
            has_group: false,
            hints: 0,
        }
    }

    /// Writes what is left.
    pub fn finish(mut self) -> Result<(), WriteError> {
        self.stdout.flush()?;
        if self.hints > MOST_HINTS {
            say(format_args!(
                "and {} more files like these",
                self.hints - MOST_HINTS
            ));
        }
        Ok(())
    }

    fn tell(&mut self, note: Note) {
        match note {
            Note::Notice(text) => say(text),
            Note::Warning(_) if self.errors.is_silent() => {}
            Note::Hint(_) if !self.errors.gives_hints => {}
            Note::Warning(text) => say(text),
            Note::Hint(text) => {
                self.hints += 1;
                if self.hints <= MOST_HINTS {
                    say(text);
                }
            }
            Note::Unreadable(name, error) => self.errors.unreadable(name, &error),
            Note::Fault(place, error) => self.errors.report(Failure::in_file(place, &error)),
            Note::Error(text) => self.errors.report(text),
        }
    }
}

impl Output for Terminal<'_> {
    fn write(&mut self, bytes: &[u8]) -> Result<(), WriteError> {
        self.stdout.write(bytes)
    }

    fn separate(&mut self, separator: &[u8]) -> Result<(), WriteError> {
        let follows_group = std::mem::replace(&mut self.has_group, true);
        self.stdout
            .write(if follows_group { separator } else { b"" })
    }

    fn note(&mut self, note: Note) -> Result<(), WriteError> {
        // Where both go to one place, a note stands after the results before it.
        self.stdout.flush()?;
        match self.progress {
            Some(progress) => progress.suspend(|| self.tell(note)),
            None => self.tell(note),
        }
        Ok(())
    }

    fn flush(&mut self) -> Result<(), WriteError> {
        self.stdout.flush()
    }
}
