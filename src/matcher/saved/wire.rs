//! Little-endian numbers, arrays and tagged sections, with a running checksum.

use std::fmt::Display;
use std::io::{self, Read, Write};

const PIECE: usize = 128 << 10;

/// The name of a section.
pub type Tag = [u8; 4];

pub struct Writer<W> {
    inner: W,
    checksum: crc32fast::Hasher,
    /// While this is set, bytes are counted here instead of being written.
    measured: Option<u64>,
}

impl<W: Write> Writer<W> {
    pub fn new(inner: W) -> Writer<W> {
        Writer {
            inner,
            checksum: crc32fast::Hasher::new(),
            measured: None,
        }
    }

    /// Writes a tag, a length and what `fill` writes. That is called twice, first to learn the length, so
    /// that no section has to be held in memory.
    pub fn section(
        &mut self,
        tag: Tag,
        fill: impl Fn(&mut Self) -> io::Result<()>,
    ) -> io::Result<()> {
        self.measured = Some(0);
        fill(self)?;
        let len = self.measured.take().expect("sections do not nest");
        self.raw(&tag)?;
        self.long(len)?;
        fill(self)
    }

    pub fn raw(&mut self, bytes: &[u8]) -> io::Result<()> {
        if let Some(len) = &mut self.measured {
            *len += bytes.len() as u64;
            return Ok(());
        }
        self.checksum.update(bytes);
        self.inner.write_all(bytes)
    }

    pub fn number(&mut self, number: u32) -> io::Result<()> {
        self.raw(&number.to_le_bytes())
    }

    pub fn long(&mut self, number: u64) -> io::Result<()> {
        self.raw(&number.to_le_bytes())
    }

    pub fn count(&mut self, count: usize) -> io::Result<()> {
        self.number(u32::try_from(count).map_err(io::Error::other)?)
    }

    pub fn bytes(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.count(bytes.len())?;
        self.raw(bytes)
    }

    pub fn array<T, const N: usize>(
        &mut self,
        items: &[T],
        encode: impl Fn(&T) -> [u8; N],
    ) -> io::Result<()> {
        self.count(items.len())?;
        items.chunks(4096).try_for_each(|items| {
            self.raw(items.iter().map(&encode).collect::<Vec<_>>().as_flattened())
        })
    }

    pub fn numbers(&mut self, numbers: &[u32]) -> io::Result<()> {
        self.array(numbers, |number| number.to_le_bytes())
    }

    /// Ends with the checksum of all that came before.
    pub fn finish(mut self) -> io::Result<W> {
        self.inner
            .write_all(&self.checksum.finalize().to_le_bytes())?;
        Ok(self.inner)
    }
}

/// An error of kind `InvalidData` or `UnexpectedEof` means that the file is damaged.
pub struct Reader<R> {
    inner: R,
    checksum: crc32fast::Hasher,
    /// No array is given more room than this in advance: its length may be damaged.
    file_len: usize,
    offset: u64,
}

pub fn damaged(what: &'static str) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, what)
}

/// An error of kind `Unsupported`, for something that a later release may have written.
pub fn unknown(what: impl Display) -> io::Error {
    io::Error::new(io::ErrorKind::Unsupported, what.to_string())
}

impl<R: Read> Reader<R> {
    pub fn new(inner: R, file_len: usize) -> Reader<R> {
        Reader {
            inner,
            checksum: crc32fast::Hasher::new(),
            file_len,
            offset: 0,
        }
    }

    /// Reads the head of a section. Returns its tag and the offset at which it ends.
    pub fn open_section(&mut self) -> io::Result<(Tag, u64)> {
        let (tag, len) = (self.number()?.to_le_bytes(), self.long()?);
        Ok((tag, self.offset.saturating_add(len)))
    }

    /// Fails unless the content that was read has the length that the section gave.
    pub fn close_section(&self, end: u64) -> io::Result<()> {
        match self.offset == end {
            true => Ok(()),
            false => Err(damaged("a section has the wrong length")),
        }
    }

    pub fn skip_to(&mut self, end: u64) -> io::Result<()> {
        let mut buffer = [0; 8 << 10];
        while self.offset < end {
            let len = (end - self.offset).min(buffer.len() as u64);
            self.raw(&mut buffer[..len as usize])?;
        }
        Ok(())
    }

    pub fn raw(&mut self, bytes: &mut [u8]) -> io::Result<()> {
        self.inner.read_exact(bytes)?;
        self.checksum.update(bytes);
        self.offset += bytes.len() as u64;
        Ok(())
    }

    pub fn number(&mut self) -> io::Result<u32> {
        let mut bytes = [0; 4];
        self.raw(&mut bytes)?;
        Ok(u32::from_le_bytes(bytes))
    }

    pub fn long(&mut self) -> io::Result<u64> {
        let mut bytes = [0; 8];
        self.raw(&mut bytes)?;
        Ok(u64::from_le_bytes(bytes))
    }

    pub fn array<T, const N: usize>(
        &mut self,
        decode: impl Fn([u8; N]) -> T,
    ) -> io::Result<Vec<T>> {
        let count = self.number()? as usize;
        let mut items = Vec::with_capacity(count.min(self.file_len / N));
        let mut buffer = vec![[0; N]; count.min(PIECE / N)];
        while items.len() < count {
            let piece = &mut buffer[..(count - items.len()).min(PIECE / N)];
            self.raw(piece.as_flattened_mut())?;
            items.extend(piece.iter().map(|&bytes| decode(bytes)));
        }
        Ok(items)
    }

    pub fn bytes(&mut self) -> io::Result<Vec<u8>> {
        let len = self.number()? as usize;
        let mut bytes = Vec::with_capacity(len.min(self.file_len));
        while bytes.len() < len {
            // In pieces, so that each is summed while it is in cache.
            let (done, piece) = (bytes.len(), PIECE.min(len - bytes.len()));
            if (&mut self.inner)
                .take(piece as u64)
                .read_to_end(&mut bytes)?
                < piece
            {
                return Err(io::ErrorKind::UnexpectedEof.into());
            }
            self.checksum.update(&bytes[done..]);
        }
        self.offset += len as u64;
        Ok(bytes)
    }

    pub fn numbers(&mut self) -> io::Result<Vec<u32>> {
        self.array(u32::from_le_bytes)
    }

    /// Reads to the end, which must be the checksum of all that came before.
    pub fn finish(mut self) -> io::Result<()> {
        let mut rest = Vec::new();
        self.inner.read_to_end(&mut rest)?;
        let (skipped, stored) = rest
            .split_last_chunk()
            .ok_or(io::ErrorKind::UnexpectedEof)?;
        self.checksum.update(skipped);
        if self.checksum.finalize() != u32::from_le_bytes(*stored) {
            return Err(damaged("its checksum is wrong"));
        }
        Ok(())
    }
}
