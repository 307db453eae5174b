//! Compressed input: recognising it, and decoding it as a layer of a stream.
//!
//! Only the command decodes. The library is built without the decoders, some of which are C.

#[cfg(feature = "cli")]
mod bgzf;
#[cfg(feature = "cli")]
mod codec;
#[cfg(feature = "cli")]
mod decompressor;
mod format;
#[cfg(feature = "cli")]
mod lz4;

#[cfg(feature = "cli")]
pub(super) use decompressor::decompress;
pub(super) use format::LONGEST_SIGNATURE;
pub use format::{Compression, Packaging};
