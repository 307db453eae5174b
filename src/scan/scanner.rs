//! The library's parallel line search.

use std::io::{self, ErrorKind, Read};
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;

use super::chunker::{Feed, Text};
use super::lines::{Cutting, Event, LineScan, Lines, Query, Selector, UndecidedLine};
use super::pause::run_to_end;
use super::pipeline::Wait;
use crate::input::{self, Decoding, Input};
use crate::matcher::Matcher;

/// Finds the lines that a [`Matcher`] matches, on all cores.
///
/// The callback gets the lines in input order and one at a time, though not always on the same
/// thread; it ends the scan by returning [`ControlFlow::Break`]. Input is taken as it is: nothing
/// is decompressed or decoded. Memory does not grow with the input, and small input starts no
/// threads.
///
/// ```
/// use std::ops::ControlFlow;
/// use fyke::{Matcher, Scanner};
///
/// let scanner = Scanner::new(&Matcher::new("error [0-9]+")?);
/// let mut found = Vec::new();
/// scanner.scan_bytes(b"ok\nerror 404\nok\nerror 500\n", |line| {
///     found.push((line.number(), line.bytes().to_vec()));
///     ControlFlow::Continue(())
/// })?;
/// assert_eq!(found, [(2, b"error 404\n".to_vec()), (4, b"error 500\n".to_vec())]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Scanner {
    matcher: Matcher,
    threads: usize,
    cutting: Cutting,
}

/// A matching line, as a [`Scanner`] reports it.
#[derive(Clone, Copy, Debug)]
pub struct Line<'a> {
    bytes: &'a [u8],
    number: u64,
    offset: u64,
}

impl<'a> Line<'a> {
    /// The line, with its terminator if it has one. [`Matcher::find_iter`] gives its matches.
    pub fn bytes(&self) -> &'a [u8] {
        self.bytes
    }

    /// The line's number, from 1.
    pub fn number(&self) -> u64 {
        self.number
    }

    /// The offset of the line's first byte in the input.
    pub fn offset(&self) -> u64 {
        self.offset
    }
}

impl Scanner {
    /// A scanner with a thread for each core.
    pub fn new(matcher: &Matcher) -> Self {
        Self {
            matcher: matcher.clone(),
            threads: 0,
            cutting: Cutting::new(matcher.terminator()),
        }
    }

    /// Uses at most `threads` threads, the caller's included; 0 means one for each core.
    pub fn threads(&mut self, threads: usize) -> &mut Self {
        self.threads = threads;
        self
    }

    /// Sets the length of the longest line that is held in memory, 256 MiB by default. A longer
    /// line is still searched, and ends the scan with [`ErrorKind::InvalidData`] if it matches.
    pub fn max_line_bytes(&mut self, bytes: usize) -> &mut Self {
        self.cutting.longest_line = bytes;
        self
    }

    /// Scans bytes in memory.
    ///
    /// # Errors
    ///
    /// A matching line is longer than [`Scanner::max_line_bytes`], or the matcher was built to
    /// match across lines ([`ErrorKind::InvalidInput`]). If a pattern runs out of its
    /// [budget](crate::MatcherBuilder::backtrack_limit), the scan goes on and fails at its end.
    pub fn scan_bytes(
        &self,
        bytes: &[u8],
        on_line: impl FnMut(Line<'_>) -> ControlFlow<()> + Send,
    ) -> io::Result<()> {
        self.scan(Text::Memory(bytes), on_line)
    }

    /// Scans the file at `path`, which may be a pipe or a device too.
    ///
    /// A large file is mapped. To survive its truncation, the first mapping installs a handler for
    /// `SIGBUS`, which passes on every signal that is not about such a file.
    ///
    /// # Errors
    ///
    /// As for [`Scanner::scan_bytes`]; or the file cannot be read, or shrinks meanwhile.
    pub fn scan_path(
        &self,
        path: impl AsRef<Path>,
        on_line: impl FnMut(Line<'_>) -> ControlFlow<()> + Send,
    ) -> io::Result<()> {
        let as_it_is = input::InputOptions {
            decompress: false,
            decoding: Decoding::Off,
            ..input::InputOptions::default()
        };
        let mut input = Input::open(path.as_ref(), &as_it_is)?;
        self.scan(Text::of(&mut input.content), on_line)
    }

    /// Scans all that `reader` gives. It needs no buffer.
    ///
    /// A line is reported as soon as it has been read, even if the next read blocks. If that read
    /// has begun when the callback breaks, the scan returns once the read does.
    ///
    /// ```
    /// use std::ops::ControlFlow;
    /// use fyke::{Matcher, Scanner};
    ///
    /// let mut first = None;
    /// Scanner::new(&Matcher::new("b+")?).scan_reader(&b"a\nbb\nb\n"[..], |line| {
    ///     first = Some(line.offset());
    ///     ControlFlow::Break(())
    /// })?;
    /// assert_eq!(first, Some(2));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`Scanner::scan_bytes`]; or the reader fails, after the lines before are reported.
    pub fn scan_reader(
        &self,
        reader: impl Read + Send,
        on_line: impl FnMut(Line<'_>) -> ControlFlow<()> + Send,
    ) -> io::Result<()> {
        let last_read = LastRead::Full;
        self.scan(Text::Fed(&mut PacedReader { reader, last_read }), on_line)
    }

    fn scan(
        &self,
        text: Text<'_>,
        mut on_line: impl FnMut(Line<'_>) -> ControlFlow<()> + Send,
    ) -> io::Result<()> {
        if self.matcher.spans_lines() {
            let cause = "a matcher whose matches may span lines cannot select lines";
            return Err(io::Error::new(ErrorKind::InvalidInput, cause));
        }
        let query = Query {
            patterns: Arc::new(self.matcher.clone()),
            terminator: self.cutting.terminator,
            invert: false,
            conditions: Vec::new(),
        };
        let scan = LineScan::new(query, self.cutting.clone(), true);
        let mut undecided = None;
        let flow = scan.run(
            text,
            0,
            self.threads,
            |selector, lines| CopiedLines::new(&scan.query, selector, lines),
            |event| match event {
                Event::Lines(_, Ok(mut found)) => {
                    undecided = undecided.take().or(found.undecided.take());
                    found.lines().try_for_each(&mut on_line).map_break(Ok)
                }
                Event::Lines(_, Err(error)) => ControlFlow::Break(Err(error)),
                Event::LongLine(line) if line.is_selected() => {
                    ControlFlow::Break(Err(io::Error::new(
                        ErrorKind::InvalidData,
                        format!(
                            "the line at byte {} matches, but is longer than {} bytes",
                            line.offset, self.cutting.longest_line
                        ),
                    )))
                }
                Event::LongLine(_) => ControlFlow::Continue(()),
            },
        );
        let ended = run_to_end(flow)?.break_value();
        ended.unwrap_or_else(|| match undecided {
            Some(UndecidedLine { offset, rule, .. }) => Err(io::Error::other(format!(
                "rule '{rule}' ran out of its budget on the line at byte {offset}"
            ))),
            None => Ok(()),
        })
    }
}

/// The matching lines of a chunk. They are copies, since a mapped file can change under a borrow.
struct CopiedLines {
    bytes: Vec<u8>,
    /// The length, number and offset of each.
    lines: Vec<(usize, u64, u64)>,
    /// The first, if there is any.
    undecided: Option<UndecidedLine>,
}

impl CopiedLines {
    fn new(query: &Query, selector: &mut Selector, lines: &Lines<'_>) -> io::Result<Self> {
        let (mut selected, mut bytes, mut cursor) = (Vec::new(), Vec::new(), lines.cursor());
        selector.select(lines.text, &mut selected);
        let copy = |end| {
            let line = cursor.line_ending_at(end);
            bytes.extend_from_slice(line.bytes);
            (line.bytes.len(), line.number.unwrap_or(0), line.offset)
        };
        let copied = selected.into_iter().map(copy).collect();
        lines.verify()?;
        let mut undecided = Vec::new();
        query.note_undecided(selector, lines, &mut undecided);
        Ok(Self {
            bytes,
            lines: copied,
            undecided: undecided.into_iter().next(),
        })
    }

    fn lines(&self) -> impl Iterator<Item = Line<'_>> {
        let mut rest = &self.bytes[..];
        self.lines.iter().map(move |&(len, number, offset)| {
            let bytes;
            (bytes, rest) = rest.split_at(len);
            Line {
                bytes,
                number,
                offset,
            }
        })
    }
}

/// A reader cannot be asked whether it would block, so that is judged from its last read.
struct PacedReader<R> {
    reader: R,
    last_read: LastRead,
}

#[derive(Clone, Copy)]
enum LastRead {
    /// It filled the buffer.
    Full,
    /// It gave much but not all: pass that on, and read on beside the scan.
    Large,
    /// It gave little: read on only when the callback has seen all.
    Small,
}

impl<R: Read + Send> Feed for PacedReader<R> {
    fn feed(&mut self, buffer: &mut [u8], wait: Wait) -> io::Result<Option<usize>> {
        /// A writer that fills a page between two reads is taken to be busy.
        const MUCH: usize = 4 << 10;
        match (wait, self.last_read) {
            (Wait::No, LastRead::Small) => return Ok(None),
            (Wait::No, LastRead::Large) => {
                self.last_read = LastRead::Full;
                return Ok(None);
            }
            _ => {}
        }
        let len = loop {
            match self.reader.read(buffer) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                result => break result?,
            }
        };
        self.last_read = match len {
            _ if len == buffer.len() => LastRead::Full,
            MUCH.. => LastRead::Large,
            _ => LastRead::Small,
        };
        Ok(Some(len))
    }
}
