//! Writes one input's lines, after what must come before the first of them.

use super::render::Printer;
use super::{Mode, Surroundings, json};
use crate::report::output::Output;
use crate::report::stdout::WriteError;

/// One input's way to the output.
pub(super) struct Writer<'a> {
    pub output: &'a mut dyn Output,
    printer: &'a Printer<'a>,
    /// Whether what precedes the input's first line is written.
    pub has_begun: bool,
    pub bytes_printed: u64,
}

impl<'a> Writer<'a> {
    pub fn new(output: &'a mut dyn Output, printer: &'a Printer<'a>) -> Self {
        Self {
            output,
            printer,
            has_begun: false,
            bytes_printed: 0,
        }
    }

    /// Writes what precedes the input's first line, unless that is done.
    pub fn begin(&mut self, has_lines: bool) -> Result<(), WriteError> {
        let format = self.printer.format;
        match (format.mode, &format.surroundings) {
            _ if std::mem::replace(&mut self.has_begun, true) => Ok(()),
            (Mode::Json, _) => self.write(&json::begin(self.printer)),
            // A binary file's notice counts as a group, but has no separator before it.
            (Mode::Text, Surroundings::Context(context)) => {
                (self.output).separate(if has_lines { &context.separator } else { b"" })
            }
            _ => Ok(()),
        }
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
