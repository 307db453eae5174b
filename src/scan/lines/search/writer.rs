//! Writes the pages of one input, after what must come before its first line.

use super::options::Surroundings;
use super::page::Printed;
use super::sink::LineSink;
use crate::scan::output::{Output, WriteError};

/// One input's way to the output.
pub(super) struct InputWriter<'a> {
    pub output: &'a mut dyn Output,
    sink: &'a dyn LineSink,
    surroundings: &'a Surroundings,
    /// Whether what precedes the input's first line is written.
    pub has_begun: bool,
    pub bytes_printed: u64,
    /// Where in the input an [open](Printed) line ends, and its terminator, which is not yet written.
    open_line: Option<(u64, u8)>,
}

impl<'a> InputWriter<'a> {
    pub fn new(
        output: &'a mut dyn Output,
        sink: &'a dyn LineSink,
        surroundings: &'a Surroundings,
    ) -> Self {
        Self {
            output,
            sink,
            surroundings,
            has_begun: false,
            bytes_printed: 0,
            open_line: None,
        }
    }

    /// Opens a group of context that may print nothing, as with `-o` or in a binary file. The notice
    /// about such a file has no separator before it.
    pub fn begin_group(&mut self, has_lines: bool) -> Result<(), WriteError> {
        match self.sink.input_separator() {
            Some(_) => Ok(()),
            None => self.begin(has_lines),
        }
    }

    /// Writes what precedes the input's first line, unless that is done.
    fn begin(&mut self, has_lines: bool) -> Result<(), WriteError> {
        if std::mem::replace(&mut self.has_begun, true) {
            return Ok(());
        }
        if let Some(separator) = self.sink.input_separator() {
            self.output.separate(separator)?;
        } else if let Surroundings::Context(context) = self.surroundings {
            (self.output).separate(if has_lines { &context.separator } else { b"" })?;
        }
        self.write(&self.sink.opening())
    }

    pub fn print(&mut self, printed: &Printed) -> Result<(), WriteError> {
        let mut bytes = &printed.bytes[..];
        let Some(&terminator) = bytes.last() else {
            return Ok(());
        };
        let open_end = printed.open_end.filter(|end| end.at == bytes.len());
        bytes = &bytes[..bytes.len() - usize::from(open_end.is_some())];
        match (self.open_line, printed.first_text) {
            (Some((end, _)), Some(first)) if end == first.offset => bytes = &bytes[first.at..],
            _ => self.close_line_before(u64::MAX)?,
        }
        self.open_line = open_end.map(|end| (end.offset, terminator));
        self.write(bytes)
    }

    /// Ends an open line, if the input up to `offset` has shown that nothing continues it.
    pub fn close_line_before(&mut self, offset: u64) -> Result<(), WriteError> {
        match self.open_line.take_if(|(end, _)| *end < offset) {
            Some((_, terminator)) => self.write(&[terminator]),
            None => Ok(()),
        }
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<(), WriteError> {
        if bytes.is_empty() {
            return Ok(());
        }
        self.begin(true)?;
        self.bytes_printed += bytes.len() as u64;
        self.output.write(bytes)
    }
}
