//! Finds a zip archive that does not start its file, as in an executable jar, a Python zipapp or a
//! self-extracting archive.
//!
//! Only the directory at the end of a zip file identifies it. A whole file shows that at once. A
//! stream is held in memory if a member's header comes early in it; otherwise it is searched as
//! text, and a directory at its end is reported as a flaw.

use std::io;

use memchr::memmem;
use rawzip::{ZipArchive, ZipSliceArchive};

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
const MOST_HELD: usize = 256 << 20;

/// The archive at the end of `bytes`, if there is one with a member.
pub fn locate_zip(bytes: &[u8]) -> Option<ZipSliceArchive<&[u8]>> {
    let from = bytes.len().saturating_sub(END_REACH);
    let end = from + memmem::rfind(&bytes[from..], END_RECORD)?;
    let open = |base: usize| {
        let archive = ZipArchive::from_slice(&bytes[base..]).ok()?;
        let first = archive.entries().next()?.ok()?.wayfinder();
        archive.get_entry(first).ok()?;
        Some(archive)
    };
    base_offset(bytes, end).and_then(open).or_else(|| open(0))
}

/// The place from which the archive's offsets count, given that of its end record. It is not 0 if a
/// prefix was put before a finished archive.
fn base_offset(bytes: &[u8], end: usize) -> Option<usize> {
    let word = |at: usize| Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?) as usize);
    match end.checked_sub(ZIP64_RECORDS_LEN) {
        Some(record) if bytes[record..].starts_with(b"PK\x06\x06") => {
            let stated = u64::from_le_bytes(*bytes[end - 12..].first_chunk()?);
            record.checked_sub(stated.try_into().ok()?)
        }
        // The directory's length, and its stated offset.
        _ => end
            .checked_sub(word(end + 12)?)?
            .checked_sub(word(end + 16)?),
    }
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
    bytes.len() <= MOST_HELD && locate_zip(bytes).is_some()
}

/// All of a zip file that comes from a pipe, a decoder or another archive.
pub fn hold_zip<'s>(stream: &'s mut InputStream<'_>) -> io::Result<&'s [u8]> {
    if stream.fill(MOST_HELD + 1, Wait::Yes).len() > MOST_HELD {
        return Err(io::Error::other(format!(
            "a zip file of over {} MiB is searched only where it can be mapped; unpack it to a file of its own",
            MOST_HELD >> 20
        )));
    }
    // The end may be a failure.
    stream.refill(Wait::Yes)?;
    Ok(stream.ahead())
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
