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

    /// Writes what precedes the input's first line, unless that is done.
    pub fn begin(&mut self, has_lines: bool) -> Result<(), WriteError> {
        if std::mem::replace(&mut self.has_begun, true) {
            return Ok(());
        }
        if let Surroundings::Context(context) = &self.feeder.options.surroundings {
            // A binary file's notice counts as a group, but has no separator before it.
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
