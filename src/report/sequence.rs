//! Sequence hits as BED or JSON Lines.

use super::escape::write_known_name;
use super::json;
use crate::sequence::Strand;
use crate::sequence::scan::RecordHit;
use crate::sequence::search::HitSink;

/// How hits are printed.
#[derive(Clone, Copy, Debug)]
pub enum HitFormat {
    Bed,
    Json,
}

fn sign(strand: Strand) -> u8 {
    if strand == Strand::Plus { b'+' } else { b'-' }
}

impl HitSink for HitFormat {
    #[inline]
    fn hit(
        &self,
        found: &RecordHit,
        pattern_name: &[u8],
        file: &[u8],
        has_odd_names: bool,
        out: &mut Vec<u8>,
    ) {
        match self {
            Self::Bed => write_bed(out, found, pattern_name, has_odd_names),
            Self::Json => write_json(out, found, pattern_name, file),
        }
    }
}

/// Appends BED6 and the matched letters.
#[inline]
fn write_bed(out: &mut Vec<u8>, found: &RecordHit, pattern: &[u8], has_odd_names: bool) {
    // BED has no empty fields.
    match found.record {
        [] => out.push(b'.'),
        record => write_known_name(record, has_odd_names, out),
    }
    write_number(out, b"\t", found.base + found.hit.start as u64);
    write_number(out, b"\t", found.base + found.hit.end as u64);
    out.push(b'\t');
    write_known_name(pattern, has_odd_names, out);
    match found.hit.distance {
        digit @ 0..10 => out.extend_from_slice(&[b'\t', b'0' + digit as u8]),
        distance => write_number(out, b"\t", distance.into()),
    }
    out.extend_from_slice(&[b'\t', sign(found.hit.strand), b'\t']);
    found.hit.strand.read(found.letters, out);
    out.push(b'\n');
}

/// Appends one JSON object and a line feed.
fn write_json(out: &mut Vec<u8>, found: &RecordHit, pattern: &[u8], file: &[u8]) {
    write_string(out, b"{\"file\":", file);
    // A copy, since mapped bytes must not become a `&str`.
    let record = found.record.to_vec();
    write_string(out, b",\"record\":", &record);
    write_number(out, b",\"start\":", found.base + found.hit.start as u64);
    write_number(out, b",\"end\":", found.base + found.hit.end as u64);
    write_string(out, b",\"pattern\":", pattern);
    write_number(out, b",\"distance\":", found.hit.distance.into());
    write_string(out, b",\"strand\":", &[sign(found.hit.strand)]);
    out.extend_from_slice(b",\"text\":\"");
    let start = out.len();
    found.hit.strand.read(found.letters, out);
    // Letters need no escapes, but those of a mapped file can change between check and copy.
    for byte in &mut out[start..] {
        let is_plain = byte.is_ascii_graphic() && !matches!(byte, b'"' | b'\\');
        *byte = if is_plain { *byte } else { b'?' };
    }
    out.extend_from_slice(b"\"}\n");
}

#[inline]
fn write_number(out: &mut Vec<u8>, before: &[u8], number: u64) {
    out.extend_from_slice(before);
    out.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
}

fn write_string(out: &mut Vec<u8>, before: &[u8], text: &[u8]) {
    out.extend_from_slice(before);
    json::write_string(text, out);
}
