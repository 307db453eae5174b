//! The library's parallel line search.

use std::io::{self, ErrorKind, Read};
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::chunker::Text;
use super::lines::{Cutting, Event, LineScan, Lines, Steps, StreamedLine, UndecidedLine};
use super::pause::run_to_end;
use crate::input::{Decoding, Input, InputOptions, strict};
use crate::matcher::{Error, Matcher, Searcher};

/// Finds the lines that a [`Matcher`] matches, on all cores.
///
/// The callback gets the lines in input order and one at a time, though not always on the same
/// thread; it ends the scan by returning [`ControlFlow::Break`]. By default input is taken as it is:
/// nothing is decompressed or decoded. Memory does not grow with the input, and small input starts
/// no threads.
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
    cutting: Cutting,
    threads: usize,
    map_files: bool,
    decompress: bool,
    decoding: Decoding,
    stop: Arc<AtomicBool>,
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

    /// The offset of the line's first byte in the input. Where that is decompressed, or decoded from
    /// another encoding, it counts the bytes that this gives.
    pub fn offset(&self) -> u64 {
        self.offset
    }
}

impl Scanner {
    /// A scanner with a thread for each core.
    pub fn new(matcher: &Matcher) -> Self {
        Self {
            matcher: matcher.clone(),
            cutting: Cutting::new(matcher.terminator()),
            threads: 0,
            map_files: true,
            decompress: false,
            decoding: Decoding::Off,
            stop: Arc::default(),
        }
    }

    /// Uses at most `threads` threads, the caller's included; 0 means one for each core.
    pub fn threads(&mut self, threads: usize) -> &mut Self {
        self.threads = threads;
        self
    }

    /// Once `flag` is set, a scan ends after its present chunk as if the callback had broken. So another thread can end
    /// one that finds nothing.
    pub fn stop_when(&mut self, flag: Arc<AtomicBool>) -> &mut Self {
        self.stop = flag;
        self
    }

    /// Sets the length of the longest line that is held in memory, 256 MiB by default. A longer
    /// line is still searched, and ends the scan with [`ErrorKind::InvalidData`] if it matches.
    pub fn max_line_bytes(&mut self, bytes: usize) -> &mut Self {
        self.cutting.longest_line = bytes;
        self
    }

    /// On by default: [`Scanner::scan_path`] maps a large file into memory. When off, it reads every
    /// file, which is slower, and installs no signal handler.
    ///
    /// ```
    /// use std::ops::ControlFlow;
    /// use fyke::{Matcher, Scanner};
    ///
    /// let mut first = None;
    /// Scanner::new(&Matcher::new("package")?).map_files(false).scan_path("Cargo.toml", |line| {
    ///     first = Some(line.bytes().to_vec());
    ///     ControlFlow::Break(())
    /// })?;
    /// assert!(first.is_some());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn map_files(&mut self, yes: bool) -> &mut Self {
        self.map_files = yes;
        self
    }

    /// Decompresses a file or reader whose first bytes are those of gzip, bgzip, zstd, xz, lzma, bzip2
    /// or lz4, and takes other input as it is. Needs the feature `decompress`.
    ///
    /// gzip and bgzip may be decoded on as many threads again as [`Scanner::threads`] allows.
    ///
    /// An archive that is corrupt or cut short fails the scan, after the lines before the damage.
    /// One of a format that is known but not decoded, such as zip, fails it at once with
    /// [`ErrorKind::Unsupported`].
    ///
    /// ```
    /// use std::ops::ControlFlow;
    /// use fyke::{Matcher, Scanner};
    ///
    /// let gzip = b"\x1f\x8b\x08\0\0\0\0\0\0\x03\x4b\xe4\x4a\xe2\x02\0\x97\x2a\x57\x18\x04\0\0\0";
    /// let mut found = Vec::new();
    /// Scanner::new(&Matcher::new("b")?).decompress(true).scan_reader(&gzip[..], |line| {
    ///     found.push((line.number(), line.bytes().to_vec()));
    ///     ControlFlow::Continue(())
    /// })?;
    /// assert_eq!(found, [(2, b"b\n".to_vec())]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[cfg(feature = "decompress")]
    pub fn decompress(&mut self, yes: bool) -> &mut Self {
        self.decompress = yes;
        self
    }

    /// Says which files and readers are turned into UTF-8 for the search; by default none is. Lines
    /// are then reported in UTF-8. Needs the feature `encodings`.
    ///
    /// Bytes that are not valid in their encoding are read as U+FFFD; the scan goes on, and fails at
    /// its end with [`ErrorKind::InvalidData`]. UTF-8 is searched as it is, valid or not. UTF-32 with
    /// a byte order mark fails at once with [`ErrorKind::Unsupported`].
    ///
    /// ```
    /// use std::ops::ControlFlow;
    /// use fyke::{Decoding, Matcher, Scanner};
    ///
    /// let mut scanner = Scanner::new(&Matcher::new("café")?);
    /// scanner.decoding(Decoding::Assume("latin1".parse()?));
    /// let mut found = Vec::new();
    /// scanner.scan_reader(&b"tea\ncaf\xe9\n"[..], |line| {
    ///     found.extend_from_slice(line.bytes());
    ///     ControlFlow::Continue(())
    /// })?;
    /// assert_eq!(found, "café\n".as_bytes());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[cfg(feature = "encodings")]
    pub fn decoding(&mut self, decoding: Decoding) -> &mut Self {
        self.decoding = decoding;
        self
    }

    /// Scans bytes in memory. They are never decompressed or decoded.
    ///
    /// # Errors
    ///
    /// A matching line is longer than [`Scanner::max_line_bytes`], or the matcher was built to
    /// match across lines ([`ErrorKind::InvalidInput`]). If a pattern runs out of its
    /// [budget](crate::MatcherBuilder::backtrack_limit), the scan goes on and fails at its end, with a
    /// [`fyke::Error`](Error) inside.
    pub fn scan_bytes(
        &self,
        bytes: &[u8],
        on_line: impl FnMut(Line<'_>) -> ControlFlow<()> + Send,
    ) -> io::Result<()> {
        self.scan(Text::Memory(bytes), 0, on_line).map(drop)
    }

    /// Scans the file at `path`, which may be a pipe or a device too.
    ///
    /// A large file is mapped, unless [`Scanner::map_files`] is off. To survive its truncation, the
    /// first mapping installs a handler for `SIGBUS`, which passes on every signal that is not about
    /// such a file.
    ///
    /// # Errors
    ///
    /// As for [`Scanner::scan_bytes`]; or the file cannot be read, or shrinks meanwhile. With
    /// decompression or decoding on, the message starts with the path.
    pub fn scan_path(
        &self,
        path: impl AsRef<Path>,
        on_line: impl FnMut(Line<'_>) -> ControlFlow<()> + Send,
    ) -> io::Result<()> {
        let path = path.as_ref();
        let input = strict::open(path, &self.input_options());
        let scanned = input.and_then(|input| self.scan_input(input, on_line));
        match self.decompress || self.decoding != Decoding::Off {
            true => scanned.map_err(|error| strict::located(path.display(), error)),
            // Released callers may look at the system's error number.
            false => scanned,
        }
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
        self.scan_input(strict::from_reader(reader, &self.input_options())?, on_line)
    }

    fn input_options(&self) -> InputOptions {
        InputOptions {
            decompress: self.decompress,
            decoding: self.decoding,
            map: self.map_files,
            threads: self.threads,
            ..InputOptions::default()
        }
    }

    fn scan_input(
        &self,
        Input {
            mut content,
            origin,
        }: Input<'_>,
        on_line: impl FnMut(Line<'_>) -> ControlFlow<()> + Send,
    ) -> io::Result<()> {
        match self.scan(Text::of(&mut content), origin.bom_len as u64, on_line)? {
            ControlFlow::Continue(()) => strict::check_end(&content, &origin),
            ControlFlow::Break(()) => Ok(()),
        }
    }

    /// Scans `text`, whose first byte is at offset `base`, and says whether `on_line` broke.
    fn scan(
        &self,
        text: Text<'_>,
        base: u64,
        mut on_line: impl FnMut(Line<'_>) -> ControlFlow<()> + Send,
    ) -> io::Result<ControlFlow<()>> {
        if self.matcher.spans_lines() {
            let cause = "a matcher whose matches may span lines cannot select lines";
            return Err(io::Error::new(ErrorKind::InvalidInput, cause));
        }
        let (matcher, scan) = (&self.matcher, LineScan::new(self.cutting.clone(), true));
        let (mut undecided, mut long_line) = (None, None);
        let steps = Steps {
            threads: self.threads,
            last_time: None,
            new_scratch: || matcher.searcher(),
            work: |searcher: &mut Searcher, lines: &Lines<'_>| {
                CopiedLines::new(matcher, searcher, lines)
            },
            consume: |event: Event<'_, CopiedLines>| match event {
                _ if self.stop.load(Relaxed) => ControlFlow::Break(Ok(())),
                Event::Lines(lines, _) if let Err(error) = lines.verify() => {
                    ControlFlow::Break(Err(error))
                }
                Event::Lines(_, mut found) => {
                    undecided = undecided.take().or(found.undecided.take());
                    found.lines().try_for_each(&mut on_line).map_break(Ok)
                }
                Event::Fragment(fragment, is_last) => {
                    match self.skip_fragment(&mut long_line, &fragment, is_last) {
                        Ok(()) => ControlFlow::Continue(()),
                        Err(error) => ControlFlow::Break(Err(error)),
                    }
                }
            },
        };
        let flow = scan.run(text, base, steps);
        if let ControlFlow::Break(ended) = run_to_end(flow)? {
            return ended.map(ControlFlow::Break);
        }
        match undecided {
            Some(UndecidedLine { offset, rule, .. }) => {
                Err(io::Error::other(Error::gave_up_on_line(rule, offset)))
            }
            None => Ok(ControlFlow::Continue(())),
        }
    }

    /// Searches part of a line that is too long to report, and fails if the line matches.
    fn skip_fragment(
        &self,
        long_line: &mut Option<StreamedLine>,
        fragment: &Lines<'_>,
        is_last: bool,
    ) -> io::Result<()> {
        let (stream, count) = (
            || self.matcher.try_stream().ok(),
            self.matcher.pattern_count(),
        );
        let line =
            long_line.get_or_insert_with(|| StreamedLine::new(stream(), count, fragment.offset));
        line.feed(fragment, is_last)?;
        if !line.matched.is_empty() {
            let (offset, longest) = (line.offset, self.cutting.longest_line);
            let cause =
                format!("the line at byte {offset} matches, but is longer than {longest} bytes");
            return Err(io::Error::new(ErrorKind::InvalidData, cause));
        }
        long_line.take_if(|_| is_last);
        Ok(())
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
    fn new(matcher: &Matcher, searcher: &mut Searcher, lines: &Lines<'_>) -> Self {
        let (mut selected, mut bytes, mut cursor) = (Vec::new(), Vec::new(), lines.cursor());
        searcher.select_lines(lines.text, &mut selected);
        let copy = |end| {
            let line = cursor.line_ending_at(end);
            bytes.extend_from_slice(line.bytes);
            (line.bytes.len(), line.number.unwrap_or(0), line.offset)
        };
        let copied = selected.into_iter().map(copy).collect();
        let mut undecided = Vec::new();
        let name = |pattern| matcher.pattern_name(pattern);
        UndecidedLine::collect(searcher.take_give_ups(), name, lines, &mut undecided);
        Self {
            bytes,
            lines: copied,
            undecided: undecided.into_iter().next(),
        }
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
