//! Finds a zip archive that does not start its file, as in an executable jar, a Python zipapp or a
//! self-extracting archive.
//!
//! Only the directory at the end of a zip file identifies it. A whole file shows that at once. A
//! stream is held in memory if a member's header comes early in it; otherwise it is searched as
//! text, and a directory at its end is reported as a flaw.

use std::io;

use memchr::memmem;

use crate::input::stream::{Flaws, InputStream, Layer, Wait};

const END_RECORD: &[u8] = b"PK\x05\x06";
const END_RECORD_LEN: usize = 22;
/// The end record lies within this many bytes of the end, since only its comment follows it.
const END_REACH: usize = END_RECORD_LEN + u16::MAX as usize;
/// The zip64 end record and its locator, which come before the ordinary one.
const ZIP64_RECORDS_LEN: usize = 56 + 20;

/// How far into a stream the first member is looked for: past any script and most stubs.
const LONGEST_PREFIX: usize = 1 << 20;
/// A zip file that cannot be mapped is held in memory, up to as much as one line may take.
pub const MOST_HELD: usize = 256 << 20;

/// The place from which the offsets of the archive at the end of `bytes` count, if there is one with
/// a member. It is not 0 if a prefix was put before a finished archive.
pub fn zip_base(bytes: &[u8]) -> Option<usize> {
    let from = bytes.len().saturating_sub(END_REACH);
    let end = from + memmem::rfind(&bytes[from..], END_RECORD)?;
    let number = |at: usize, len: usize| {
        let mut word = [0; 8];
        word[..len].copy_from_slice(bytes.get(at..at + len)?);
        usize::try_from(u64::from_le_bytes(word)).ok()
    };
    // Where the directory ends, and its stated length and offset.
    let (end, len, offset) = match end.checked_sub(ZIP64_RECORDS_LEN) {
        Some(at) if bytes[at..].starts_with(b"PK\x06\x06") => {
            (at, number(at + 40, 8)?, number(at + 48, 8)?)
        }
        _ => (end, number(end + 12, 4)?, number(end + 16, 4)?),
    };
    let start = end.checked_sub(len)?;
    (start.checked_sub(offset)).filter(|_| bytes[start..].starts_with(b"PK\x01\x02"))
}

/// Whether `stream` ends in a zip archive. It waits for a live stream only if that starts as a
/// program does, or holds a member's header.
pub fn has_zip_behind_prefix(stream: &mut InputStream<'_>, is_live: bool) -> bool {
    let programs: [&[u8]; 3] = [b"#!", b"MZ", b"\x7fELF"];
    let is_program = programs.iter().any(|it| stream.ahead().starts_with(it));
    let wait = match is_live && !is_program {
        true => Wait::No,
        false => Wait::Yes,
    };
    if memmem::find(stream.fill(LONGEST_PREFIX, wait), b"PK\x03\x04").is_none() {
        return false;
    }
    let bytes = stream.fill(MOST_HELD + 1, Wait::Yes);
    bytes.len() <= MOST_HELD && zip_base(bytes).is_some()
}

/// `input` as it is, but with [`Flaws::ends_in_zip`] set at its end if that is so.
pub fn watch_for_zip(input: InputStream<'_>) -> InputStream<'_> {
    InputStream::new(ZipWatch {
        input,
        last_bytes: Vec::new(),
        ends_in_zip: false,
    })
}

struct ZipWatch<'r> {
    input: InputStream<'r>,
    last_bytes: Vec<u8>,
    ends_in_zip: bool,
}

impl Layer for ZipWatch<'_> {
    fn read(&mut self, buffer: &mut [u8], wait: Wait) -> io::Result<usize> {
        /// The end record, and a comment of any usual length.
        const KEPT: usize = 1 << 10;
        let (len, last) = (self.input.read_with(buffer, wait)?, &mut self.last_bytes);
        last.extend(&buffer[len.saturating_sub(KEPT)..len]);
        last.drain(..last.len().saturating_sub(KEPT));
        if len == 0 {
            let record = memmem::rfind(last, END_RECORD).map(|at| &last[at..]);
            let record = record.and_then(<[u8]>::split_first_chunk::<END_RECORD_LEN>);
            self.ends_in_zip = record.is_some_and(|(&[.., low, high], comment)| {
                comment.len() == usize::from(u16::from_le_bytes([low, high]))
            });
        }
        Ok(len)
    }

    fn flaws(&self) -> Flaws {
        Flaws {
            ends_in_zip: self.ends_in_zip,
            ..self.input.flaws()
        }
    }
}
