//! A database: flat bytes that hold no pointer and are never written to, so they stay valid when copied or mapped.
//!
//! They are the same in memory and serialized: a [`Header`], and then what `Detector::to_bytes` gave.

use fyke::detect::Detector;
use twox_hash::XxHash3_128;

use crate::allocator::ALIGNMENT;
use crate::status::{Failure, Status, required, slice};

/// Hyperscan's own. With it, each library takes the other's database for one of another version, and so the caller
/// compiles again.
const MAGIC: [u8; 4] = [0xDB; 4];
const VERSION: [u8; 4] = *b"fyk1";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Block = 1,
    Stream = 2,
    Vectored = 4,
}

/// The hash of a detector's bytes.
pub type Key = [u8; 16];

/// Its numbers are little-endian.
#[repr(C)]
pub struct Header {
    magic: [u8; 4],
    version: [u8; 4],
    /// Of the whole database.
    len: [u8; 8],
    pub key: Key,
    mode: [u8; 4],
    /// The mode with its bits inverted, since the hash does not cover it.
    mode_check: [u8; 4],
}

/// A database whose header has been checked.
#[derive(Clone, Copy)]
pub struct Database<'a> {
    pub header: &'a Header,
    pub bytes: &'a [u8],
}

impl<'a> Database<'a> {
    /// Returns the key too.
    pub fn write(detector: &Detector, mode: Mode) -> (Vec<u8>, Key) {
        let (content, mode) = (detector.to_bytes(), mode as u32);
        let key = XxHash3_128::oneshot(&content).to_le_bytes();
        let len = ((size_of::<Header>() + content.len()) as u64).to_le_bytes();
        let parts: [&[u8]; _] = [
            &MAGIC,
            &VERSION,
            &len,
            &key,
            &mode.to_le_bytes(),
            &(!mode).to_le_bytes(),
            &content,
        ];
        (parts.concat(), key)
    }

    /// # Safety
    ///
    /// `start` must be null, or the start of a database of this library or of Hyperscan.
    #[inline]
    pub unsafe fn at(start: *const Header) -> Status<Database<'a>> {
        // SAFETY: a database of either is longer than our header, which needs no alignment.
        let header = required(unsafe { start.as_ref() })?;
        header.check()?;
        // SAFETY: the header is ours, and has the length.
        let bytes = unsafe { slice(start.cast(), u64::from_le_bytes(header.len) as usize) }?;
        Ok(Database { header, bytes })
    }

    /// As [`at`](Self::at), for a search in this `mode`.
    ///
    /// # Safety
    ///
    /// As for `at`.
    #[inline]
    pub unsafe fn for_mode(start: *const Header, mode: Mode) -> Status<Database<'a>> {
        // SAFETY: the caller has promised that.
        let database = unsafe { Database::at(start) }?;
        match database.mode()? {
            _ if !start.addr().is_multiple_of(ALIGNMENT) => Err(Failure::Invalid),
            own if own != mode => Err(Failure::DatabaseMode),
            _ => Ok(database),
        }
    }

    /// Checks all of `bytes`.
    pub fn serialized(bytes: &'a [u8]) -> Status<Database<'a>> {
        let header = required(bytes.first_chunk::<{ size_of::<Header>() }>())?;
        // SAFETY: a header is only bytes.
        let header = unsafe { &*header.as_ptr().cast::<Header>() };
        header.check()?;
        let database = Database { header, bytes };
        database.mode()?;
        let is_whole = u64::from_le_bytes(header.len) == bytes.len() as u64;
        required(is_whole.then(|| database.content()))?.map(|_| database)
    }

    #[inline]
    pub fn mode(&self) -> Status<Mode> {
        let [mode, check] = [self.header.mode, self.header.mode_check].map(u32::from_le_bytes);
        let mut all = [Mode::Block, Mode::Stream, Mode::Vectored].into_iter();
        required(all.find(|&it| it as u32 == mode && check == !mode))
    }

    fn content(&self) -> Status<&'a [u8]> {
        let content = self.bytes.get(size_of::<Header>()..);
        required(content.filter(|it| XxHash3_128::oneshot(it).to_le_bytes() == self.header.key))
    }

    /// Bytes that are whole, and yet are not read, are of a later release.
    pub fn detector(&self) -> Status<Detector> {
        Detector::from_bytes(self.content()?).map_err(|_| Failure::DatabaseVersion)
    }
}

impl Header {
    #[inline]
    fn check(&self) -> Status {
        match (self.magic, self.version) {
            (MAGIC, VERSION) => Ok(()),
            (MAGIC, _) => Err(Failure::DatabaseVersion),
            _ => Err(Failure::Invalid),
        }
    }
}
