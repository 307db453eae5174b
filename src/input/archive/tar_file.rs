//! Reads a tar file from start to end, and yields the files that GNU tar would extract.
//!
//! It knows the old, ustar, GNU and pax formats, with GNU's sparse files. Like GNU tar, it reports
//! a damaged header and goes on at the next sound one, and it ignores bytes after the end marker.
//! Unlike it, it reads further archives there, and warns if the marker is missing.
//!
//! The tar crate decodes the fields of a header. Its own entries cannot be sent to the threads of a
//! search.

use std::io::{self, ErrorKind, Read};
use std::ops::ControlFlow::{self, Break, Continue};

use tar::{GnuExtSparseHeader, GnuHeader, GnuSparseHeader, Header};

use super::member::{ArchiveEntry, Member, Visitor};
use super::pax::{Overrides, decimal};
use super::sparse::{MOST_ZEROS, SparseMap};
use crate::input::formats::container::{TAR_BLOCK, is_tar_header};
use crate::input::stream::{InputStream, Layer, Wait};

/// A long name or a list of attributes is held in memory, and no real one comes near this.
const LONGEST_EXTENSION: u64 = 16 << 20;
/// So many blocks of zeros mark the end of an archive.
const END_MARKER: usize = 2;

pub(super) fn read(stream: &mut InputStream<'_>, visit: Visitor<'_>) -> io::Result<()> {
    let (mut tar, mut overrides) = (TarReader { stream, offset: 0 }, Overrides::default());
    // Since the last header: the blocks of zeros, and whether there was any other.
    let (mut zero_blocks, mut is_lost) = (0, false);
    loop {
        let (start, mut header) = (tar.offset, Header::new_old());
        let ahead = tar.stream.peek(TAR_BLOCK);
        if ahead.len() < TAR_BLOCK {
            let is_inside = zero_blocks == 0 && !is_lost;
            let is_in_header = is_inside && ahead.iter().any(|&byte| byte != 0);
            // The end may be a decoder's failure.
            let end = start + io::copy(tar.stream, &mut io::sink())?;
            if is_in_header {
                return Err(cut_short(end));
            } else if is_inside {
                let _ = visit(ArchiveEntry::Warning(format!(
                    "tar's end marker is missing, so the archive may be cut short at byte {end}"
                )));
            }
            return Ok(());
        }
        tar.read_block(header.as_mut_bytes())?;
        let flow = if *header.as_bytes() == [0; TAR_BLOCK] {
            zero_blocks += 1;
            Continue(())
        } else if is_tar_header(header.as_bytes())
            && let Some(len) = stated_len(&header)
        {
            (zero_blocks, is_lost) = (0, false);
            tar.entry(&header, len, &mut overrides, visit)?
        } else if zero_blocks >= END_MARKER || std::mem::replace(&mut is_lost, true) {
            Continue(())
        } else {
            overrides = Overrides::default();
            visit(match zero_blocks {
                0 => ArchiveEntry::Fault(corrupt(start)),
                _ => ArchiveEntry::Warning(format!(
                    "the bytes from {start} on follow a lone block of zeros, and are no tar header"
                )),
            })
        };
        if flow.is_break() {
            return Ok(());
        }
    }
}

/// A volume label leaves the field blank.
fn stated_len(header: &Header) -> Option<u64> {
    let is_blank = (header.as_old().size.iter()).all(|byte| matches!(byte, 0 | b' '));
    header.entry_size().ok().or(is_blank.then_some(0))
}

fn corrupt(offset: u64) -> io::Error {
    let cause = format!("tar data is corrupt at byte {offset}");
    io::Error::new(ErrorKind::InvalidData, cause)
}

fn cut_short(offset: u64) -> io::Error {
    let cause = format!("tar data is cut short at byte {offset}");
    io::Error::new(ErrorKind::UnexpectedEof, cause)
}

struct TarReader<'s, 'r> {
    stream: &'s mut InputStream<'r>,
    offset: u64,
}

impl<'s, 'r> TarReader<'s, 'r> {
    /// Reads all that belongs to `header`, which was just read and states the length `len`.
    fn entry(
        &mut self,
        header: &Header,
        len: u64,
        overrides: &mut Overrides,
        visit: Visitor<'_>,
    ) -> io::Result<ControlFlow<()>> {
        let (kind, start) = (header.as_old().linkflag[0], self.offset - TAR_BLOCK as u64);
        let (end, mut bytes, mut fault) = (self.offset.saturating_add(len), Vec::new(), None);
        match kind {
            // A link's long target, attributes of the whole archive, a volume label.
            b'K' | b'g' | b'V' => {}
            b'L' | b'x' | b'X' if len > LONGEST_EXTENSION => {
                fault = Some(io::Error::other(format!(
                    "the extended tar header at byte {start} is longer than {} MiB, and was skipped",
                    LONGEST_EXTENSION >> 20
                )));
            }
            // GNU's long name, which one from a pax header outranks.
            b'L' => {
                self.up_to(end).read_to_end(&mut bytes)?;
                bytes.truncate(memchr::memchr(0, &bytes).unwrap_or(bytes.len()));
                overrides.name.get_or_insert(bytes);
            }
            b'x' | b'X' => {
                self.up_to(end).read_to_end(&mut bytes)?;
                fault = overrides.read(&bytes).is_none().then(|| corrupt(start));
            }
            _ => return self.member(header, len, std::mem::take(overrides), visit),
        }
        self.finish_member(end)?;
        Ok(fault.map_or(Continue(()), |fault| visit(ArchiveEntry::Fault(fault))))
    }

    fn member(
        &mut self,
        header: &Header,
        len: u64,
        overrides: Overrides,
        visit: Visitor<'_>,
    ) -> io::Result<ControlFlow<()>> {
        let (kind, start) = (header.as_old().linkflag[0], self.offset - TAR_BLOCK as u64);
        let name = overrides.sparse_name.or(overrides.name);
        let name = name.unwrap_or_else(|| header.path_bytes().into());
        let (mut map, mut is_sound) = (overrides.sparse, true);
        if let Some(gnu) = header.as_gnu().filter(|_| kind == b'S') {
            is_sound = self.read_gnu_map(gnu, map.insert(SparseMap::default()))?;
        }
        let end = self.offset.saturating_add(match kind {
            // No data follows a hard link or a directory, whatever length they state.
            b'1' | b'5' => 0,
            _ => overrides.len.unwrap_or(len),
        });
        // Links, devices, directories and GNU's lists of names. An unknown kind counts as a file.
        if matches!(kind, b'1'..=b'6' | b'D' | b'N') || name.ends_with(b"/") && end == self.offset {
            return self.finish_member(end).map(Continue);
        }
        if overrides.has_map_in_data {
            is_sound &= self.read_pax_map(end, map.get_or_insert_default())?;
        }
        let stored = end - self.offset;
        let len = map.as_ref().map_or(stored, |map| map.file_len);
        let data = InputStream::new(self.up_to(end));
        let content = match map {
            Some(map) => map.expand(data, stored).filter(|_| is_sound),
            None => Some((data, false)),
        };
        let warning = matches!(content, Some((_, true))).then(|| {
            format!(
                "the holes of {} exceed {} GiB and were shortened, so its offsets are too low",
                String::from_utf8_lossy(&name),
                MOST_ZEROS >> 30
            )
        });
        let content = content.map(|(stream, _)| stream).ok_or_else(|| {
            io::Error::other(format!(
                "its sparse map, after byte {start}, is corrupt or too long"
            ))
        });
        let (name, modified) = (&name, header.mtime().ok());
        if visit(ArchiveEntry::Member(Member {
            name,
            len,
            modified,
            content,
        }))
        .is_break()
            || warning.is_some_and(|text| visit(ArchiveEntry::Warning(text)).is_break())
        {
            return Ok(Break(()));
        }
        self.finish_member(end).map(Continue)
    }

    /// Reads the sparse map in a GNU header and the blocks after it, and says whether it is sound.
    fn read_gnu_map(&mut self, header: &GnuHeader, map: &mut SparseMap) -> io::Result<bool> {
        map.file_len = header.real_size().unwrap_or(0);
        let mut add = |extents: &[GnuSparseHeader]| {
            let used = extents.iter().filter(|extent| !extent.is_empty());
            used.flat_map(|extent| [extent.offset(), extent.length()])
                .all(|number| number.is_ok_and(|number| map.push(number).is_some()))
        };
        let (mut is_sound, mut goes_on) = (add(&header.sparse), header.is_extended());
        while goes_on {
            let mut block = GnuExtSparseHeader::new();
            self.read_block(block.as_mut_bytes())?;
            is_sound &= add(block.sparse());
            goes_on = block.is_extended();
        }
        Ok(is_sound)
    }

    /// The same for the map at the start of the data that ends at `end`: lines with the number of
    /// extents, and the offset and length of each, padded to whole blocks.
    fn read_pax_map(&mut self, end: u64, map: &mut SparseMap) -> io::Result<bool> {
        let (mut text, mut block, mut left) = (Vec::new(), [0; TAR_BLOCK], None);
        while end - self.offset >= TAR_BLOCK as u64 && text.len() < TAR_BLOCK {
            self.read_block(&mut block)?;
            text.extend(block);
            while let Some(len) = memchr::memchr(b'\n', &text) {
                left = match (left, decimal(&text[..len])) {
                    (None, Some(extents)) => Some(extents.saturating_mul(2)),
                    (Some(left), Some(number)) if map.push(number).is_some() => Some(left - 1),
                    _ => return Ok(false),
                };
                if left == Some(0) {
                    return Ok(true);
                }
                text.drain(..=len);
            }
        }
        Ok(false)
    }

    fn read_block(&mut self, block: &mut [u8; TAR_BLOCK]) -> io::Result<()> {
        self.up_to(self.offset + TAR_BLOCK as u64).read_exact(block)
    }

    /// Passes over what is left of the data that ends at `end`, and over its padding.
    fn finish_member(&mut self, end: u64) -> io::Result<()> {
        let end = end
            .checked_next_multiple_of(TAR_BLOCK as u64)
            .unwrap_or(end);
        io::copy(&mut self.up_to(end), &mut io::sink()).map(drop)
    }

    fn up_to(&mut self, end: u64) -> MemberLayer<'_, 's, 'r> {
        MemberLayer { tar: self, end }
    }
}

/// The bytes up to `end`, which must all be there.
struct MemberLayer<'t, 's, 'r> {
    tar: &'t mut TarReader<'s, 'r>,
    end: u64,
}

impl Layer for MemberLayer<'_, '_, '_> {
    fn read(&mut self, buffer: &mut [u8], wait: Wait) -> io::Result<usize> {
        let TarReader { stream, offset } = self.tar;
        let wanted = (self.end - *offset).min(buffer.len() as u64) as usize;
        let len = stream.read_with(&mut buffer[..wanted], wait)?;
        if len == 0 && wanted > 0 {
            return Err(cut_short(*offset));
        }
        *offset += len as u64;
        Ok(len)
    }
}

impl Read for MemberLayer<'_, '_, '_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        Layer::read(self, buffer, Wait::Yes)
    }
}
