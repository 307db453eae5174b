//! FASTQ: a `@` line, lines of letters, a `+` line, and as many qualities as there were letters.
//!
//! Quality lines may start with `@` or `+`, so only counting tells where a record ends.

use super::frame::{Fault, FaultCause, Frame, Record, SqueezeFn};
use super::header::{header, line_end};

/// Reads records from a text, and knows its place in it.
struct FastqReader<'a> {
    text: &'a [u8],
    place: usize,
    lines: usize,
    /// Whether the input ends with the text, and so may lack its last line feed.
    is_last: bool,
}

pub fn read(
    frame: &mut Frame,
    text: &[u8],
    is_last: bool,
    squeeze: impl SqueezeFn,
) -> Result<(), Fault> {
    let mut cursor = FastqReader {
        text,
        place: 0,
        lines: 0,
        is_last,
    };
    cursor.skip_blanks();
    while cursor.place < text.len() {
        (frame.bytes, frame.lines) = (cursor.place, cursor.lines);
        let letters = frame.letters.len();
        let mut record = Record {
            bytes: cursor.place..0,
            name: 0..0,
            letters: letters..0,
            line: cursor.lines,
        };
        if let Err(cause) = cursor.record(&mut record, &mut frame.letters, &squeeze) {
            frame.letters.truncate(letters);
            let line = match cause {
                FaultCause::Cut(_) if !is_last => return Ok(()),
                FaultCause::Cut(_) => cursor.lines - usize::from(text.ends_with(b"\n")),
                _ => cursor.lines,
            };
            return Err(Fault {
                cause,
                line,
                name: Some(record.name).filter(|name| name.end > 0),
            });
        }
        frame.letters.push(b'\n');
        frame.records.push(record);
    }
    (frame.bytes, frame.lines) = (cursor.place, cursor.lines);
    Ok(())
}

fn faulty(cause: impl Into<std::borrow::Cow<'static, str>>) -> FaultCause {
    FaultCause::Layout(cause.into())
}

impl FastqReader<'_> {
    #[inline]
    fn skip_blanks(&mut self) {
        while let Some(byte) = self
            .text
            .get(self.place)
            .filter(|byte| byte.is_ascii_whitespace())
        {
            self.lines += usize::from(*byte == b'\n');
            self.place += 1;
        }
    }

    /// Moves past the line that ends at `end`.
    #[inline]
    fn pass(&mut self, end: usize, or_else: &'static str) -> Result<(), FaultCause> {
        let terminated = end < self.text.len();
        if !terminated && !self.is_last {
            return Err(FaultCause::Cut(or_else));
        }
        self.place = end + usize::from(terminated);
        self.lines += usize::from(terminated);
        Ok(())
    }

    #[inline]
    fn record(
        &mut self,
        record: &mut Record,
        letters: &mut Vec<u8>,
        squeeze: &impl SqueezeFn,
    ) -> Result<(), FaultCause> {
        let text = self.text;
        if text[self.place] != b'@' {
            return Err(faulty("expected a header that starts with '@'"));
        }
        let end;
        (record.name, end) = header(text, self.place)?;
        self.pass(end, "in a header")?;

        let (bytes, lines) = squeeze(&text[self.place..], letters);
        (self.place, self.lines) = (self.place + bytes, self.lines + lines);
        record.letters.end = letters.len();
        let end = match text[self.place - 1..] {
            [b'\n', b'+', b'\n', ..] => self.place + 1,
            [b'\n', b'+', ..] => line_end(text, self.place),
            [b'\n', b'@', ..] => return Err(faulty("expected the '+' line and the qualities")),
            [_, byte, ..] => return Err(FaultCause::Foreign(byte)),
            _ => return Err(FaultCause::Cut("before the '+' line")),
        };
        self.pass(end, "before the qualities")?;

        self.qualities(record.letters.len())?;
        self.skip_blanks();
        record.bytes.end = self.place;
        Ok(())
    }

    #[inline]
    fn qualities(&mut self, wanted: usize) -> Result<(), FaultCause> {
        const PLACE: &str = "before the last quality";
        let (first_line, mut seen) = (self.lines, 0);
        while seen < wanted {
            if self.place == self.text.len() {
                return Err(FaultCause::Cut(PLACE));
            }
            let end = line_end(self.text, self.place);
            let line = self.text[self.place..end].trim_ascii_end();
            self.pass(end, PLACE)?;
            if seen + line.len() > wanted {
                // Too few qualities show as too many once the next header is taken for more.
                let count = if seen > 0 && line[0] == b'@' {
                    seen
                } else {
                    seen + line.len()
                };
                self.lines = first_line;
                return Err(faulty(format!("{count} qualities for {wanted} letters")));
            }
            seen += line.len();
        }
        Ok(())
    }
}

/// The places in `text[from - 1..]` where a line starts with `@`; `from` is not 0.
pub fn marks(text: &[u8], from: usize) -> impl DoubleEndedIterator<Item = usize> {
    let feeds = memchr::memchr_iter(b'\n', &text[from - 1..]).map(move |distance| from + distance);
    feeds.filter(|&place| text.get(place) == Some(&b'@'))
}

/// Whether `text` starts with a whole and regular record, which the next or nothing follows. Where
/// sequences take one line, no quality line passes for one; elsewhere only a contrived one does.
pub fn starts_with_record(text: &[u8]) -> bool {
    let mut rest = text;
    let mut lines = std::iter::from_fn(|| {
        let (line, after) = rest.split_at((line_end(rest, 0) + 1).min(rest.len()));
        rest = after;
        (!line.is_empty()).then(|| line.trim_ascii_end())
    });
    let title = lines
        .next()
        .and_then(|line| line.get(1..))
        .unwrap_or_default();
    let (mut letters, mut sequence_lines) = (0, 0);
    loop {
        match lines.next() {
            Some([b'+', repeated @ ..]) if sequence_lines > 0 && title.starts_with(repeated) => {
                break;
            }
            Some(line) if line.iter().all(may_be_in_sequence) => {
                (letters, sequence_lines) = (letters + line.len(), sequence_lines + 1)
            }
            _ => return false,
        }
    }
    let mut qualities = 0;
    while qualities < letters {
        let Some(line) = lines.next() else {
            return false;
        };
        qualities += line.len();
    }
    qualities == letters
        && lines
            .find(|line| !line.is_empty())
            .is_none_or(|line| line[0] == b'@')
}

fn may_be_in_sequence(byte: &u8) -> bool {
    byte.is_ascii_alphabetic() || byte.is_ascii_whitespace() || b"-.*".contains(byte)
}
