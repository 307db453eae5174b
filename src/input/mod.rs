//! Bytes from files, pipes and trees, so that the scanners see only two shapes of input.
//!
//! [`Input::open`], [`Input::stdin`] and [`Input::from_reader`] look at the first bytes, undo
//! compression and encoding as [`Options`] allow, skip a byte order mark, and give a [`Content`]:
//!
//! - a [`Slice`] is the whole text at once: a large file mapped, or a small one read. A mapped
//!   file can shrink under us, and then reads as zeros. Call [`Slice::verify`] *after* copying a
//!   chunk's results out and *before* publishing them, and nothing invented gets through.
//! - a [`Stream`] is everything else, behind [`std::io::Read`]: pipes, devices, files that claim
//!   size 0, and all decoded input. Decoding happens inside `read`, so the thread that reads decodes
//!   while the others scan; bgzip blocks go to threads of their own. A cut or corrupt archive yields
//!   all that could be decoded and then an error. [`Stream::try_read`] tells when input would
//!   block, and so when to flush.
//!
//! Errors are plain [`std::io::Error`]s that give the cause; the caller adds the name. Opening a
//! pipe waits for its first byte.
//!
//! Beside these: [`hint`] recognises text in an encoding that nobody named, [`list`] reads files
//! of patterns, `tree` turns the command's operands into files, and a [`Stop`] ends live
//! streams from a signal handler.

mod bgzf;
mod compression;
mod decompress;
mod descriptor;
mod encoding;
#[cfg(feature = "cli")]
pub mod follow;
mod guard;
pub mod hint;
pub mod list;
mod open;
mod pool;
#[cfg(feature = "cli")]
pub mod signals;
mod slice;
mod stop;
mod stream;
#[cfg(test)]
mod tests;
#[cfg(feature = "cli")]
pub mod tree;

pub use compression::Compression;
pub use encoding::{Decoding, Encoding};
pub use open::{FileId, seek_stdin};
pub use pool::default_threads;
pub use slice::Slice;
pub use stop::{Stop, is_stop};
pub use stream::Stream;

/// How input is opened.
#[derive(Clone, Debug)]
pub struct Options {
    /// Whether gzip, zstd, xz and bzip2 are recognised and decoded.
    pub decompress: bool,
    /// What is done about byte order marks and encodings.
    pub decoding: Decoding,
    /// Whether a regular file may become a [`Slice`]; otherwise all input is a [`Stream`].
    pub map: bool,
    /// Threads that may decode bgzip blocks, the reader's included; 0 means one for each core.
    pub threads: usize,
    /// For callers that report before a line ends. A first write of printable text that could
    /// grow into a magic number (`B`, `(`) then counts as text at once. No such prefix holds a
    /// line end, so line searches lose nothing by waiting for the rest.
    pub eager: bool,
    /// Makes reads from pipes, terminals and followed files fail with [`is_stop`] once raised.
    pub stop: Option<Stop>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            decompress: true,
            decoding: Decoding::Detect,
            map: true,
            threads: 1,
            eager: false,
            stop: None,
        }
    }
}

/// An opened input. `'r` is the life of a borrowed reader; files and stdin are `'static`.
pub struct Input<'r> {
    /// The text, after any byte order mark.
    pub content: Content<'r>,
    /// Where the text came from.
    pub origin: Origin,
}

/// The two shapes of input.
pub enum Content<'r> {
    /// The whole text at once.
    Slice(Slice),
    /// Text that is read piece by piece.
    Stream(Stream<'r>),
}

/// What opening an input found out.
#[derive(Clone, Copy, Debug, Default)]
pub struct Origin {
    /// Length of the skipped UTF-8 byte order mark, to be added to reported offsets. It is 0 for
    /// transcoded text, whose offsets count decoded bytes.
    pub bom_len: usize,
    /// The compression that is being undone.
    pub compression: Option<Compression>,
    /// The encoding that is being turned into UTF-8.
    pub transcoded_from: Option<Encoding>,
    /// Bytes to be read, before decoding, where that is known.
    pub stored_len: Option<u64>,
    /// The regular file behind the input.
    pub file: Option<FileId>,
    /// Where in that file the input begins: not 0 for a stdin that was partly read before.
    pub file_offset: u64,
    /// Whether the input is a pipe, socket, device or followed file, which may never end.
    pub live: bool,
}

impl Origin {
    /// Whether offsets in the text differ from offsets in the file by more than a constant.
    pub fn is_decoded(&self) -> bool {
        self.compression.is_some() || self.transcoded_from.is_some()
    }
}
