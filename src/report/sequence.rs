//! Sequence hits as BED or JSON Lines.

use super::json;
use crate::sequence::scan::RecordHit;
use crate::sequence::search::HitSink;

/// How hits are printed.
#[derive(Clone, Copy, Debug)]
pub enum HitFormat {
    Bed,
    Json,
}

impl HitSink for HitFormat {
    #[inline]
    fn hit(&self, found: &RecordHit, pattern_name: &str, file: &[u8], out: &mut Vec<u8>) {
        match self {
            Self::Bed => write_bed(out, found, pattern_name),
            Self::Json => write_json(out, found, pattern_name, file),
        }
    }
}

/// Appends BED6 and the matched letters.
#[inline]
fn write_bed(out: &mut Vec<u8>, found: &RecordHit, pattern: &str) {
    // BED has no empty fields.
    out.extend_from_slice(if found.record.is_empty() {
        b"."
    } else {
        found.record
    });
    write_number(out, b"\t", found.hit.start);
    write_number(out, b"\t", found.hit.end);
    out.push(b'\t');
    out.extend_from_slice(pattern.as_bytes());
    match found.hit.distance {
        digit @ 0..10 => out.extend_from_slice(&[b'\t', b'0' + digit as u8]),
        distance => write_number(out, b"\t", distance as usize),
    }
    out.extend_from_slice(&[b'\t', found.hit.strand.sign(), b'\t']);
    found.hit.strand.read(found.letters, out);
    out.push(b'\n');
}

/// Appends one JSON object and a line feed.
fn write_json(out: &mut Vec<u8>, found: &RecordHit, pattern: &str, file: &[u8]) {
    write_string(out, b"{\"file\":", file);
    write_string(out, b",\"record\":", found.record);
    write_number(out, b",\"start\":", found.hit.start);
    write_number(out, b",\"end\":", found.hit.end);
    write_string(out, b",\"pattern\":", pattern.as_bytes());
    write_number(out, b",\"distance\":", found.hit.distance as usize);
    write_string(out, b",\"strand\":", &[found.hit.strand.sign()]);
    out.extend_from_slice(b",\"text\":\"");
    found.hit.strand.read(found.letters, out);
    out.extend_from_slice(b"\"}\n");
}

#[inline]
fn write_number(out: &mut Vec<u8>, before: &[u8], number: usize) {
    out.extend_from_slice(before);
    out.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
}

fn write_string(out: &mut Vec<u8>, before: &[u8], text: &[u8]) {
    out.extend_from_slice(before);
    json::write_string(text, out);
}
