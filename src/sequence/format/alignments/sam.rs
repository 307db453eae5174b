//! Converts the lines of SAM. Blank lines are skipped, as are those of a header wherever they are.

use std::io::{self, BufRead, BufReader, Read};

use noodles_sam::Record;
use noodles_sam::io::Reader;

use super::read::{Records, damaged, is_primary, located, write_read};
use crate::sequence::syntax::alphabet::OPPOSITE_LETTERS;

/// Room for the longest human chromosome with qualities, twice over.
const LONGEST_LINE: u64 = 1 << 30;
const LONGEST_NAME: usize = 254;
const FIELDS: usize = 11;

/// What BAM would store for each byte of a sequence, or 0 if SAM does not allow the byte.
static LETTERS: [u8; 256] = {
    let mut table = [0; 256];
    let mut byte = 0;
    while byte < 256 {
        table[byte] = match (byte as u8).to_ascii_uppercase() {
            b'U' => b'T',
            b'.' | b'E' | b'F' | b'I' | b'J' | b'L' | b'O'..=b'Q' | b'X' | b'Z' => b'N',
            letter @ (b'=' | b'A'..=b'Z') => letter,
            _ => 0,
        };
        byte += 1;
    }
    table
};

#[derive(Default)]
pub struct SamRecords {
    /// The lines so far, the header's included.
    count: u64,
    line: Vec<u8>,
    record: Record,
}

impl<R: Read> Records<R> for SamRecords {
    fn convert_next(&mut self, input: &mut BufReader<R>, out: &mut Vec<u8>) -> io::Result<bool> {
        self.convert_line(input, out).map_err(|error| {
            let end = memchr::memchr(b'\t', &self.line).filter(|&end| end <= LONGEST_NAME);
            let name = &self.line[..end.unwrap_or(0)];
            located(&error, format_args!("SAM line {}", self.count), name)
        })
    }

    fn starts_whole(&self, buffered: &[u8]) -> bool {
        memchr::memchr(b'\n', buffered).is_some()
    }
}

impl SamRecords {
    fn convert_line(&mut self, input: impl BufRead, out: &mut Vec<u8>) -> io::Result<bool> {
        self.count += 1;
        self.line.clear();
        let length = input.take(LONGEST_LINE).read_until(b'\n', &mut self.line)?;
        if length as u64 == LONGEST_LINE {
            return Err(damaged("the line does not end within 1 GiB"));
        }
        let line = self.line.trim_ascii_end();
        if !matches!(line, [] | [b'@', ..]) {
            let is_last = !self.line.ends_with(b"\n");
            convert(line, &mut self.record, out).map_err(|cause| {
                damaged(
                    cause
                        + if is_last {
                            "; is the file cut short?"
                        } else {
                            ""
                        },
                )
            })?;
        }
        Ok(length > 0)
    }
}

fn convert(line: &[u8], record: &mut Record, out: &mut Vec<u8>) -> Result<(), String> {
    let mut tabs = memchr::memchr_iter(b'\t', line);
    let fields = 1 + tabs.by_ref().take(FIELDS - 1).count();
    if fields < FIELDS {
        return Err(format!(
            "the line has {fields} of the {FIELDS} fields of a record"
        ));
    }
    let before_tags = &line[..tabs.next().unwrap_or(line.len())];
    (Reader::new(before_tags).read_record(record)).map_err(|_| "one of its fields is empty")?;
    let flags = (record.flags()).map_err(|_| "its flag is not a number from 0 to 65535")?;
    let (sequence, scores) = (record.sequence(), record.quality_scores());
    let (sequence, scores): (&[u8], &[u8]) = (sequence.as_ref(), scores.as_ref());
    if !scores.is_empty() && scores.len() != sequence.len() {
        let (letters, qualities) = (sequence.len(), scores.len());
        return Err(format!(
            "it has {letters} letters but {qualities} qualities"
        ));
    }
    if !is_primary(flags) {
        return Ok(());
    }
    let name = record.name().map_or(&b"*"[..], |name| name);
    let mut foreign = None;
    write_read(name, flags, sequence.len(), out, |letters, qualities| {
        for (letter, &byte) in letters.iter_mut().zip(sequence) {
            *letter = LETTERS[usize::from(byte)];
        }
        foreign = memchr::memchr(0, letters);
        qualities[..scores.len()].copy_from_slice(scores);
        if flags.is_reverse_complemented() {
            qualities.reverse();
            letters.reverse();
            for letter in letters {
                *letter = OPPOSITE_LETTERS[usize::from(*letter)];
            }
        }
    });
    foreign.map_or(Ok(()), |at| {
        Err(format!(
            "'{}' in its sequence is not a letter",
            sequence[at].escape_ascii()
        ))
    })
}
