//! Converts the records of decompressed BAM, where they lie in the input's buffer.
//!
//! The reader of noodles allocates whatever length a damaged file claims, and keeps the header. So
//! the lengths are checked and the header and tags skipped here, and noodles reads the fields.

use std::io::{self, BufRead, BufReader, ErrorKind, Read};

use noodles_bam::RecordRef;

use super::read::{Records, damaged, fill, is_primary, located, write_read};
use crate::input::BAM_MAGIC;

/// The bytes that give a record's length, which does not count them.
const LENGTH: usize = 4;
/// The bytes of a record before its name.
const HEAD: usize = 32;
/// The highest quality that FASTQ can spell.
const BEST_QUALITY: u8 = b'~' - b'!';

/// The two letters that each byte packs.
static PAIRS: [[u8; 2]; 256] = pairs(b"=ACMGRSVTWYHKDBN", false);
/// The same as read on the other strand.
static OPPOSITE_PAIRS: [[u8; 2]; 256] = pairs(b"=TGKCYSBAWRDMHVN", true);

const fn pairs(letters: &[u8; 16], is_reversed: bool) -> [[u8; 2]; 256] {
    let mut table = [[0; 2]; 256];
    let mut byte = 0;
    while byte < 256 {
        let (high, low) = (letters[byte >> 4], letters[byte & 15]);
        table[byte] = if is_reversed {
            [low, high]
        } else {
            [high, low]
        };
        byte += 1;
    }
    table
}

#[derive(Default)]
pub struct BamRecords {
    /// How many the header lists, once it has been read.
    references: Option<u32>,
    /// The records so far, primary or not.
    count: u64,
    /// A record that the input's buffer does not hold whole, without its tags.
    gathered: Vec<u8>,
}

impl<R: Read> Records<R> for BamRecords {
    fn convert_next(&mut self, input: &mut BufReader<R>, out: &mut Vec<u8>) -> io::Result<bool> {
        let Some(references) = self.references else {
            let header = skip_header(input).map_err(|error| located(&error, "BAM header", b""));
            self.references = Some(header?);
            return Ok(true);
        };
        let number = self.count + 1;
        let locate = |error, record: &[u8]| {
            let name = name(record).unwrap_or_default();
            located(&error, format_args!("BAM record {number}"), name)
        };
        if let Some(record) = whole_record(input.buffer()) {
            let length = record.len();
            length_before_tags(record, length, references)
                .map_err(|error| locate(error, record))?;
            convert(record, out);
            input.consume(LENGTH + length);
        } else if fill(input).map_err(|error| locate(error, b""))?.is_empty() {
            return Ok(false);
        } else {
            gather(input, references, &mut self.gathered)
                .map_err(|error| locate(error, &self.gathered))?;
            convert(&self.gathered, out);
        }
        self.count = number;
        Ok(true)
    }

    fn starts_whole(&self, buffered: &[u8]) -> bool {
        whole_record(buffered).is_some()
    }
}

fn whole_record(buffered: &[u8]) -> Option<&[u8]> {
    let (length, rest) = buffered.split_first_chunk::<LENGTH>()?;
    rest.get(..u32::from_le_bytes(*length) as usize)
}

/// Returns the number of references.
fn skip_header(input: &mut BufReader<impl Read>) -> io::Result<u32> {
    if read_number(input)?.to_le_bytes() != *BAM_MAGIC {
        return Err(damaged("the input does not start as BAM does"));
    }
    let text = read_number(input)?;
    consume(input, text as usize, |_| {})?;
    let references = read_number(input)?;
    for _ in 0..references {
        let name = read_number(input)?;
        consume(input, name as usize, |_| {})?;
        let _length = read_number(input)?;
    }
    Ok(references)
}

/// Copies the next record up to its tags. `record` grows only as bytes arrive.
fn gather(
    input: &mut BufReader<impl Read>,
    references: u32,
    record: &mut Vec<u8>,
) -> io::Result<()> {
    record.clear();
    let length = read_number(input)? as usize;
    let mut extend_to = |end: usize, record: &mut Vec<u8>| {
        consume(input, end.saturating_sub(record.len()), |bytes| {
            record.extend_from_slice(bytes)
        })
    };
    extend_to(length.min(HEAD + usize::from(u8::MAX)), record)?;
    extend_to(length_before_tags(record, length, references)?, record)?;
    consume(input, length - record.len(), |_| {})
}

fn read_number(input: &mut BufReader<impl Read>) -> io::Result<u32> {
    let (mut number, mut filled) = ([0; 4], 0);
    consume(input, number.len(), |bytes| {
        number[filled..][..bytes.len()].copy_from_slice(bytes);
        filled += bytes.len();
    })?;
    Ok(u32::from_le_bytes(number))
}

/// Passes the next `count` bytes to `take`, piece by piece.
fn consume(
    input: &mut BufReader<impl Read>,
    mut count: usize,
    mut take: impl FnMut(&[u8]),
) -> io::Result<()> {
    while count > 0 {
        let buffered = fill(input)?;
        let length = buffered.len().min(count);
        if length == 0 {
            let cause = "the input ends within it; is the file cut short?";
            return Err(io::Error::new(ErrorKind::UnexpectedEof, cause));
        }
        take(&buffered[..length]);
        input.consume(length);
        count -= length;
    }
    Ok(())
}

/// The name of the record that begins with `start`, if it is there and fit for a line of FASTQ.
#[inline]
fn name(start: &[u8]) -> Option<&[u8]> {
    let field = start.get(HEAD..)?.get(..usize::from(start[8]))?;
    let name = field.strip_suffix(b"\0")?;
    // Without an early exit, this is vectorized.
    let lowest = name.iter().copied().min()?;
    (lowest >= b' ').then_some(name)
}

/// Checks the `start` of a record of `length` bytes, so that noodles can index its fields.
#[inline]
fn length_before_tags(start: &[u8], length: usize, references: u32) -> io::Result<usize> {
    let Some(head) = start.first_chunk::<HEAD>() else {
        return Err(damaged(format!(
            "its length of {length} bytes is too short for a record"
        )));
    };
    let number =
        |at: usize| u32::from_le_bytes([head[at], head[at + 1], head[at + 2], head[at + 3]]);
    let (reference, operations, bases) = (number(0), number(12) & 0xFFFF, u64::from(number(16)));
    let needed =
        HEAD as u64 + u64::from(head[8]) + u64::from(4 * operations) + bases.div_ceil(2) + bases;
    let cause = if length > i32::MAX as usize {
        format!("its length of {length} bytes is more than BAM allows")
    } else if needed > length as u64 {
        format!("its name, CIGAR and {bases} bases do not fit in its {length} bytes")
    } else if name(start).is_none() {
        "its name is empty, lacks its end or holds a control character".into()
    } else if reference != u32::MAX && reference >= references {
        format!("it lies on reference {reference}, but the header lists {references}")
    } else {
        return Ok(needed as usize);
    };
    Err(damaged(cause))
}

/// `record` has passed `length_before_tags`.
fn convert(record: &[u8], out: &mut Vec<u8>) {
    let Some(record) = RecordRef::new(record).filter(|record| is_primary(record.flags())) else {
        return;
    };
    let name = record.name().map_or(&b"*"[..], |name| name);
    let (flags, sequence) = (record.flags(), record.sequence());
    let (packed, scores) = (sequence.as_bytes(), record.quality_scores().as_bytes());
    let spell = |(quality, score): (&mut u8, &u8)| *quality = b'!' + BEST_QUALITY.min(*score);
    write_read(name, flags, sequence.len(), out, |letters, qualities| {
        if flags.is_reverse_complemented() {
            unpack_opposite(packed, letters);
            qualities.iter_mut().zip(scores).for_each(spell);
            qualities.reverse();
        } else {
            unpack(packed, letters);
            qualities.iter_mut().zip(scores).for_each(spell);
        }
    });
}

fn unpack(packed: &[u8], letters: &mut [u8]) {
    let (pairs, odd) = letters.as_chunks_mut();
    if let ([letter], [.., byte]) = (odd, packed) {
        *letter = PAIRS[usize::from(*byte)][0];
    }
    for (pair, &byte) in pairs.iter_mut().zip(packed) {
        *pair = PAIRS[usize::from(byte)];
    }
}

fn unpack_opposite(packed: &[u8], letters: &mut [u8]) {
    let (odd, pairs) = letters.as_rchunks_mut();
    if let ([letter], [.., byte]) = (odd, packed) {
        *letter = OPPOSITE_PAIRS[usize::from(*byte)][1];
    }
    for (pair, &byte) in pairs.iter_mut().rev().zip(packed) {
        *pair = OPPOSITE_PAIRS[usize::from(byte)];
    }
}
