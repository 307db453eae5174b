//! The header lines that FASTA and FASTQ share.

use std::ops::Range;

use super::frame::FaultCause;

/// Whether a line that starts with `first` is a comment, outside FASTQ.
#[inline]
pub fn is_comment(first: u8) -> bool {
    matches!(first, b';' | b'#')
}

/// Where the line that holds `place` ends: at its line feed, or with the text.
#[inline]
pub fn line_end(text: &[u8], place: usize) -> usize {
    memchr::memchr(b'\n', &text[place..]).map_or(text.len(), |length| place + length)
}

/// Reads the header line whose mark is at `start`, and returns its first word and its end.
#[inline]
pub fn header(text: &[u8], start: usize) -> Result<(Range<usize>, usize), FaultCause> {
    let after_mark = &text[start + 1..];
    let mut end =
        memchr::memchr2(b'\n', b'\r', after_mark).map_or(text.len(), |length| start + 1 + length);
    let title = &text[start + 1..end];
    let first = end - title.trim_ascii_start().len();
    let name = first
        ..first
            + text[first..end]
                .iter()
                .take_while(|&&byte| byte > b' ')
                .count();
    while text.get(end) == Some(&b'\r') {
        end += 1;
    }
    match text.get(end) {
        None | Some(b'\n') => Ok((name, end)),
        // Read as one long header, such a file would silently have no hits.
        Some(_) => Err(FaultCause::Layout(
            "a line ends in CR alone; convert the file with tr '\\r' '\\n'".into(),
        )),
    }
}
