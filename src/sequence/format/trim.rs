//! Writes a record with only some of its letters, and of its qualities.

use std::ops::Range;

use super::header::{is_comment, line_end};

/// Appends `record`, a whole one that has been read without a fault, with only the letters in `kept`.
/// Wrapped lines keep their width.
pub fn write_trimmed(record: &[u8], kept: Range<usize>, out: &mut Vec<u8>) {
    let first_end = line_end(record, 0);
    let line_break = if record[..first_end].ends_with(b"\r") {
        &b"\r\n"[..]
    } else {
        b"\n"
    };
    let (header, body) = record.split_at(record.len().min(first_end + 1));
    match record.first() {
        Some(b'@') => {
            // No line of letters starts with a plus.
            let plus = memchr::memchr(b'+', body).unwrap_or(body.len());
            let qualities = body.len().min(line_end(body, plus) + 1);
            out.extend_from_slice(header);
            write_kept(&body[..plus], kept.clone(), line_break, out);
            out.extend_from_slice(&body[plus..qualities]);
            write_kept(&body[qualities..], kept, line_break, out);
        }
        Some(b'>') => {
            out.extend_from_slice(header);
            write_without_comments(body, kept, line_break, out);
        }
        _ => write_without_comments(record, kept, line_break, out),
    }
}

/// Comments move ahead of the letters.
fn write_without_comments(text: &[u8], kept: Range<usize>, line_break: &[u8], out: &mut Vec<u8>) {
    if memchr::memchr2(b';', b'#', text).is_none() {
        return write_kept(text, kept, line_break, out);
    }
    let mut letters = Vec::new();
    for line in text.split_inclusive(|&byte| byte == b'\n') {
        if is_comment(line[0]) {
            out.extend_from_slice(line.trim_ascii_end());
            out.extend_from_slice(line_break);
        } else {
            letters.extend_from_slice(line);
        }
    }
    write_kept(&letters, kept, line_break, out);
}

/// Appends at least one line. White space in `lines` takes no position.
#[inline]
fn write_kept(lines: &[u8], kept: Range<usize>, line_break: &[u8], out: &mut Vec<u8>) {
    let clamped = |length: usize| kept.start.min(length)..kept.end.min(length);
    let lines = lines.trim_ascii();
    if !lines.iter().fold(false, |any, &byte| any | (byte <= b' ')) {
        out.extend_from_slice(&lines[clamped(lines.len())]);
        return out.extend_from_slice(line_break);
    }
    let without_blanks =
        |text: &[u8]| Vec::from_iter(text.iter().copied().filter(|it| !it.is_ascii_whitespace()));
    let (letters, width) = (
        without_blanks(lines),
        without_blanks(&lines[..line_end(lines, 0)]).len(),
    );
    let letters = &letters[clamped(letters.len())];
    for line in letters
        .chunks(width)
        .chain(letters.is_empty().then_some(letters))
    {
        out.extend_from_slice(line);
        out.extend_from_slice(line_break);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_record_keeps_its_layout() {
        for (record, kept, expected) in [
            (
                "@r +x\nACGT\n+r +x\n+@#I\n",
                1..usize::MAX,
                "@r +x\nCGT\n+r +x\n@#I\n",
            ),
            ("@r\r\nACGT\r\n+\r\nABCD", 0..1, "@r\r\nA\r\n+\r\nA\r\n"),
            ("@r\nACGT\n+\nABCD\n\n", 4..usize::MAX, "@r\n\n+\n\n"),
            (
                "@r\nACG\nTA\n+\nABC\nDE\n",
                1..usize::MAX,
                "@r\nCGT\nA\n+\nBCD\nE\n",
            ),
            (
                ">r\nACG\n;note\nT AC\nGG\n",
                2..usize::MAX,
                ">r\n;note\nGTA\nCGG\n",
            ),
            (">r\nAC\nGT\n", 4..usize::MAX, ">r\n\n"),
            ("ACGT\n", 2..usize::MAX, "GT\n"),
        ] {
            let mut out = Vec::new();
            write_trimmed(record.as_bytes(), kept, &mut out);
            assert_eq!(String::from_utf8(out).unwrap(), expected);
        }
    }
}
