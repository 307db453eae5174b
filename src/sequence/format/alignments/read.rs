//! What BAM and SAM have in common: which records are reads, how a read is written as FASTQ, and
//! how an error names its record.

use std::fmt::Display;
use std::io::{self, BufRead, BufReader, ErrorKind};

use noodles_sam::alignment::record::Flags;

/// What `samtools fastq` writes for each base of a record that has no qualities.
const MISSING_QUALITY: u8 = b'B';

/// Converts the records of one format, and knows its place among them.
pub trait Records<R> {
    /// Consumes one record or a part of the header, and appends the FASTQ of a primary record.
    /// `false` at the end of the input.
    fn convert_next(&mut self, input: &mut BufReader<R>, out: &mut Vec<u8>) -> io::Result<bool>;

    /// Whether `buffered` holds all that `convert_next` would consume.
    fn starts_whole(&self, buffered: &[u8]) -> bool;
}

pub fn is_primary(flags: Flags) -> bool {
    !flags.intersects(Flags::SECONDARY | Flags::SUPPLEMENTARY)
}

/// Appends a read of FASTQ. `fill` gets the room for its `length` letters and their qualities, and
/// may leave the qualities as they are.
#[inline]
pub fn write_read(
    name: &[u8],
    flags: Flags,
    length: usize,
    out: &mut Vec<u8>,
    fill: impl FnOnce(&mut [u8], &mut [u8]),
) {
    out.push(b'@');
    out.extend_from_slice(name);
    match (
        flags.is_segmented(),
        flags.is_first_segment(),
        flags.is_last_segment(),
    ) {
        (true, true, false) => out.extend_from_slice(b"/1\n"),
        (true, false, true) => out.extend_from_slice(b"/2\n"),
        _ => out.push(b'\n'),
    }
    let start = out.len();
    out.resize(start + 2 * length + 4, MISSING_QUALITY);
    let (letters, rest) = out[start..].split_at_mut(length);
    let (separator, qualities) = rest.split_at_mut(3);
    separator.copy_from_slice(b"\n+\n");
    qualities[length] = b'\n';
    fill(letters, &mut qualities[..length]);
}

/// As `fill_buf`, but tries again after a signal.
pub fn fill(input: &mut BufReader<impl io::Read>) -> io::Result<&[u8]> {
    loop {
        match input.fill_buf() {
            Ok(_) => return Ok(input.buffer()),
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
}

pub fn damaged(cause: impl Into<String>) -> io::Error {
    io::Error::new(ErrorKind::InvalidData, cause.into())
}

/// Puts `place` and the record's `name`, unless that is empty, before the cause.
pub fn located(error: &io::Error, place: impl Display, name: &[u8]) -> io::Error {
    let message = match name {
        [] => format!("{place}: {error}"),
        _ => format!("{place} ('{}'): {error}", name.escape_ascii()),
    };
    io::Error::new(error.kind(), message)
}
