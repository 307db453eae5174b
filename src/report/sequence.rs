//! Sequence hits as BED or JSON Lines.

use super::json;
use crate::plan::sequence::Strand;
use crate::scan::sequence::Found;
use crate::syntax::sequence::alphabet::OPPOSITE_LETTERS;

/// Appends BED6 and the matched letters.
#[inline]
pub fn write_bed(out: &mut Vec<u8>, found: &Found, pattern: &str) {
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
    out.extend_from_slice(&[b'\t', sign(found.hit.strand), b'\t']);
    write_letters(out, found);
    out.push(b'\n');
}

/// Appends one JSON object and a line feed.
pub fn write_json(out: &mut Vec<u8>, found: &Found, pattern: &str, file: &[u8]) {
    write_string(out, b"{\"file\":", file);
    write_string(out, b",\"record\":", found.record);
    write_number(out, b",\"start\":", found.hit.start);
    write_number(out, b",\"end\":", found.hit.end);
    write_string(out, b",\"pattern\":", pattern.as_bytes());
    write_number(out, b",\"distance\":", found.hit.distance as usize);
    write_string(out, b",\"strand\":", &[sign(found.hit.strand)]);
    out.extend_from_slice(b",\"text\":\"");
    write_letters(out, found);
    out.extend_from_slice(b"\"}\n");
}

fn sign(strand: Strand) -> u8 {
    if strand == Strand::Plus { b'+' } else { b'-' }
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

/// The letters as read on the hit's strand, in the case that the input has.
#[inline]
fn write_letters(out: &mut Vec<u8>, found: &Found) {
    let parts = found.letters.into_iter().filter(|part| !part.is_empty());
    match found.hit.strand {
        Strand::Plus => parts.for_each(|part| out.extend_from_slice(part)),
        Strand::Minus => parts.rev().for_each(|part| {
            out.extend(
                part.iter()
                    .rev()
                    .map(|&letter| OPPOSITE_LETTERS[usize::from(letter)]),
            );
        }),
    }
}
