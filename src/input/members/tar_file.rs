//! Reads a tar file from start to end.
//!
//! The tar crate reads the headers. Its own entries cannot be sent to the threads of a search.

use std::io::{self, ErrorKind, Read};
use std::ops::ControlFlow;

use tar::{EntryType, GnuExtSparseHeader, Header, PaxExtensions};

use super::member::Member;
use crate::input::archive::{TAR_BLOCK, is_tar_header};
use crate::input::stream::{InputStream, Layer, Wait};

/// A long name or a list of attributes is held in memory, and no real one comes near this.
const LONGEST_EXTENSION: u64 = 16 << 20;

pub(super) fn read(
    stream: &mut InputStream<'_>,
    visit: &mut dyn FnMut(Member<'_>) -> ControlFlow<()>,
) -> io::Result<()> {
    let mut tar = TarReader { stream, offset: 0 };
    // What the extensions before a header say in its place.
    let (mut long_name, mut long_len) = (None, None);
    while let Some(header) = tar.next_header()? {
        let (kind, start) = (header.entry_type(), tar.offset - TAR_BLOCK as u64);
        let len = header.entry_size().map_err(|_| corrupt(start))?;
        match kind {
            EntryType::GNULongName => {
                let name = tar.extension(len)?;
                long_name = name.split(|&byte| byte == 0).next().map(<[u8]>::to_vec);
            }
            EntryType::XHeader => {
                for attribute in PaxExtensions::new(&tar.extension(len)?).flatten() {
                    match attribute.key_bytes() {
                        b"path" | b"GNU.sparse.name" => {
                            long_name = Some(attribute.value_bytes().to_vec())
                        }
                        b"size" => long_len = attribute.value().ok().and_then(|it| it.parse().ok()),
                        _ => {}
                    }
                }
            }
            EntryType::GNULongLink | EntryType::XGlobalHeader => _ = tar.extension(len)?,
            _ => {
                let name = long_name
                    .take()
                    .unwrap_or_else(|| header.path_bytes().into());
                let len = long_len.take().unwrap_or(len);
                tar.skip_sparse_map(&header)?;
                let end = tar.offset.saturating_add(len);
                let is_file = kind.is_file() || kind.is_contiguous() || kind.is_gnu_sparse();
                if is_file && !name.ends_with(b"/") {
                    let content = Ok(InputStream::new(MemberLayer { tar: &mut tar, end }));
                    if visit(Member {
                        name: &name,
                        len,
                        content,
                    })
                    .is_break()
                    {
                        break;
                    }
                }
                tar.finish_member(end)?;
            }
        }
    }
    Ok(())
}

fn corrupt(offset: u64) -> io::Error {
    io::Error::new(
        ErrorKind::InvalidData,
        format!("tar data is corrupt at byte {offset}"),
    )
}

struct TarReader<'s, 'r> {
    stream: &'s mut InputStream<'r>,
    offset: u64,
}

impl<'s, 'r> TarReader<'s, 'r> {
    /// Blocks of zeros mark the end, but `cat` may have put another archive after them.
    fn next_header(&mut self) -> io::Result<Option<Header>> {
        let mut header = Header::new_old();
        while !self.stream.peek(1).is_empty() {
            let (start, block) = (self.offset, header.as_mut_bytes());
            self.up_to(start + TAR_BLOCK as u64).read_exact(block)?;
            if is_tar_header(block) {
                return Ok(Some(header));
            } else if *block != [0; TAR_BLOCK] {
                return Err(corrupt(start));
            }
        }
        // The end may be a failure.
        self.stream.read(&mut [0]).map(|_| None)
    }

    fn extension(&mut self, len: u64) -> io::Result<Vec<u8>> {
        if len > LONGEST_EXTENSION {
            return Err(corrupt(self.offset));
        }
        let (end, mut bytes) = (self.offset + len, Vec::new());
        self.up_to(end).read_to_end(&mut bytes)?;
        self.finish_member(end).map(|()| bytes)
    }

    fn skip_sparse_map(&mut self, header: &Header) -> io::Result<()> {
        let is_sparse = header.entry_type().is_gnu_sparse();
        let mut goes_on = is_sparse && header.as_gnu().is_some_and(|gnu| gnu.is_extended());
        while goes_on {
            let mut map = GnuExtSparseHeader::new();
            self.up_to(self.offset + TAR_BLOCK as u64)
                .read_exact(map.as_mut_bytes())?;
            goes_on = map.is_extended();
        }
        Ok(())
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
            let cause = format!("tar data is cut short at byte {offset}");
            return Err(io::Error::new(ErrorKind::UnexpectedEof, cause));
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
