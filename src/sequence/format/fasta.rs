//! FASTA: a `>` line starts a record, and lines that start with `;` or `#` are comments.

use memchr::memmem;

use super::frame::{Fault, FaultCause, Frame, Record, SequenceChunk, SequenceFormat, SqueezeFn};
use super::header::{header, is_comment, line_end};

pub fn read(
    frame: &mut Frame,
    chunk: &SequenceChunk,
    squeeze: impl SqueezeFn,
) -> Result<(), Fault> {
    let text = &chunk.bytes[..];
    let mut record = Record {
        letters: frame.letters.len()..0,
        ..Record::default()
    };
    let outcome =
        loop {
            let (bytes, lines) = squeeze(&text[frame.bytes..], &mut frame.letters);
            (frame.bytes, frame.lines) = (frame.bytes + bytes, frame.lines + lines);
            let place = frame.bytes;
            (record.bytes.end, record.letters.end) = (place, frame.letters.len());
            let Some(&byte) = text.get(place) else {
                break Ok(());
            };
            let starts_line = if place == 0 {
                !chunk.starts_mid_line
            } else {
                text[place - 1] == b'\n'
            };
            match byte {
                b'>' if !starts_line => {
                    break Err(FaultCause::Layout(
                        "'>' in the middle of a line; is a line break missing?".into(),
                    ));
                }
                b'>' if chunk.format == SequenceFormat::Bare => break Err(FaultCause::Layout(
                    "a header follows letters that had none; is the start of the input missing?"
                        .into(),
                )),
                _ if starts_line && (byte == b'>' || is_comment(byte)) => {}
                _ => break Err(FaultCause::Foreign(byte)),
            }
            let name;
            (name, frame.bytes) = match header(text, place) {
                // The line goes on in the next chunk, and is read with that.
                Ok((_, end)) if end == text.len() && chunk.end.is_none() => break Ok(()),
                Ok(header) => header,
                Err(cause) => break Err(cause),
            };
            if byte == b'>' {
                frame.letters.push(b'\n');
                let next = Record {
                    bytes: place..place,
                    name,
                    letters: frame.letters.len()..0,
                    line: frame.lines,
                };
                frame.records.push(std::mem::replace(&mut record, next));
            }
        };
    frame.records.push(record);
    outcome.map_err(|cause| Fault {
        cause,
        line: frame.lines,
        name: None,
    })
}

/// The start of the first record at or after `place`, which is not 0.
pub fn next_record(text: &[u8], place: usize) -> Option<usize> {
    memmem::find(&text[place - 1..], b"\n>").map(|distance| place + distance)
}

/// The header or comment that a cut at `place` would split, if that starts within `reach` of it.
pub fn split_header(
    text: &[u8],
    place: usize,
    reach: usize,
    starts_mid_line: bool,
) -> Option<std::ops::Range<usize>> {
    let earliest = place.saturating_sub(reach);
    let start = match memchr::memrchr(b'\n', &text[earliest..place]) {
        Some(feed) => earliest + feed + 1,
        None if starts_mid_line || earliest > 0 => return None,
        None => 0,
    };
    let is_whole = |&first: &u8| first == b'>' || is_comment(first);
    text[start..place]
        .first()
        .is_some_and(is_whole)
        .then(|| start..line_end(text, place))
}
