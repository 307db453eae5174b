//! Compressed input: recognising it, and decoding it as a layer of a stream.
//!
//! Only the command decodes. The library is built without the decoders, some of which are C.

#[cfg(feature = "cli")]
mod bgzf;
#[cfg(feature = "cli")]
mod codec;
mod container;
#[cfg(feature = "cli")]
mod decompressor;
mod format;
#[cfg(feature = "cli")]
pub(super) mod gzip;
#[cfg(feature = "cli")]
mod lz4;

pub use container::Container;
pub(super) use container::{TAR_BLOCK, is_tar_header};
#[cfg(feature = "cli")]
pub(super) use decompressor::decompress;
pub(super) use format::LONGEST_SIGNATURE;
pub use format::{Compression, Packaging};
