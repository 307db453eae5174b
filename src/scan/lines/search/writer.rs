//! Writes one input's lines, after what must come before the first of them.

use super::feeder::Feeder;
use super::options::Surroundings;
use crate::scan::output::{Output, WriteError};

/// One input's way to the output.
pub(super) struct InputWriter<'a> {
    pub output: &'a mut dyn Output,
    feeder: &'a Feeder<'a>,
    /// Whether what precedes the input's first line is written.
    pub has_begun: bool,
    pub bytes_printed: u64,
}

impl<'a> InputWriter<'a> {
    pub fn new(output: &'a mut dyn Output, feeder: &'a Feeder<'a>) -> Self {
        Self {
            output,
            feeder,
            has_begun: false,
            bytes_printed: 0,
        }
    }

    /// Opens a group of context that may print nothing, as with `-o` or in a binary file. The notice
    /// about such a file has no separator before it.
    pub fn begin_group(&mut self, has_lines: bool) -> Result<(), WriteError> {
        match self.feeder.sink.input_separator() {
            Some(_) => Ok(()),
            None => self.begin(has_lines),
        }
    }

    /// Writes what precedes the input's first line, unless that is done.
    fn begin(&mut self, has_lines: bool) -> Result<(), WriteError> {
        if std::mem::replace(&mut self.has_begun, true) {
            return Ok(());
        }
        if let Some(separator) = self.feeder.sink.input_separator() {
            self.output.separate(separator)?;
        } else if let Surroundings::Context(context) = &self.feeder.options.surroundings {
            (self.output).separate(if has_lines { &context.separator } else { b"" })?;
        }
        self.write(&self.feeder.sink.opening())
    }

    pub fn write(&mut self, lines: &[u8]) -> Result<(), WriteError> {
        if lines.is_empty() {
            return Ok(());
        }
        self.begin(true)?;
        self.bytes_printed += lines.len() as u64;
        self.output.write(lines)
    }
}
