//! Bare letters with a record on each line.

use super::frame::{Fault, FaultCause, Frame, Record, SqueezeFn};
use super::header::{is_comment, line_end};

/// `text` is whole lines.
pub fn read(frame: &mut Frame, text: &[u8], squeeze: impl SqueezeFn) -> Result<(), Fault> {
    while frame.bytes < text.len() {
        let bytes = frame.bytes..text.len().min(line_end(text, frame.bytes) + 1);
        let (line, start) = (&text[bytes.clone()], frame.letters.len());
        if !is_comment(line[0]) {
            if let Some(&byte) = line.get(squeeze(line, &mut frame.letters).0) {
                frame.letters.truncate(start);
                return Err(Fault {
                    cause: FaultCause::Foreign(byte),
                    line: frame.lines,
                    name: None,
                });
            }
            frame.records.push(Record {
                bytes: bytes.clone(),
                name: bytes.start..bytes.start,
                letters: start..frame.letters.len(),
                line: frame.lines,
            });
            frame.letters.push(b'\n');
        }
        (frame.bytes, frame.lines) = (bytes.end, frame.lines + usize::from(line.ends_with(b"\n")));
    }
    Ok(())
}
