//! Tells the formats of alignments from each other and from FASTA and FASTQ, by how they start.

use crate::input::BAM_MAGIC;

/// How a SAM header may start, with the tag that the line is sure to have.
const HEADER_LINES: [(&[u8], Option<&[u8]>); 5] = [
    (b"@HD\t", Some(b"VN:")),
    (b"@SQ\t", Some(b"SN:")),
    (b"@RG\t", Some(b"ID:")),
    (b"@PG\t", Some(b"ID:")),
    (b"@CO\t", None),
];

/// A format of aligned or unaligned reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AlignmentFormat {
    Bam,
    Sam,
}

impl AlignmentFormat {
    /// The format of a decompressed input that begins with `start`, which may end within a line.
    /// A kilobyte is enough, unless a SAM file opens with a longer comment.
    pub fn detect(start: &[u8]) -> Option<AlignmentFormat> {
        match start {
            _ if start.starts_with(BAM_MAGIC) => Some(AlignmentFormat::Bam),
            [b'>', ..] => None,
            [b'@', ..] => is_header(start).then_some(AlignmentFormat::Sam),
            _ => is_record(start).then_some(AlignmentFormat::Sam),
        }
    }
}

/// A read of FASTQ may have any name, so the next line decides if there is one.
fn is_header(start: &[u8]) -> bool {
    let Some((_, tag)) = HEADER_LINES.iter().find(|line| start.starts_with(line.0)) else {
        return false;
    };
    let lines = start.split_inclusive(|&byte| byte == b'\n');
    let mut lines = lines.filter(|line| !line.trim_ascii().is_empty());
    let mut fields = lines
        .next()
        .unwrap_or_default()
        .split(|&byte| byte == b'\t');
    match lines.next() {
        Some(next) if next.starts_with(b"@") || next.trim_ascii().contains(&b'\t') => {
            !next.starts_with(b"+")
        }
        Some(next) if next.ends_with(b"\n") => false,
        _ => tag.is_some_and(|tag| fields.any(|field| field.starts_with(tag))),
    }
}

/// The line of a long read may be cut anywhere from its CIGAR string on.
fn is_record(start: &[u8]) -> bool {
    let end = memchr::memchr(b'\n', start);
    let line = &start[..end.unwrap_or(start.len())];
    let fields = Vec::from_iter(line.split(|&byte| byte == b'\t').take(11));
    let [_, flag, _, position, quality, cigar, ..] = fields[..] else {
        return false;
    };
    let is_number = |field: &[u8]| !field.is_empty() && field.iter().all(u8::is_ascii_digit);
    [flag, position, quality].into_iter().all(is_number)
        && cigar
            .iter()
            .all(|byte| b"0123456789MIDNSHP=X*".contains(byte))
        && (end.is_none() || fields.len() == 11)
}
