//! Compressed input: recognising it, and decoding it as a layer of a stream.
//!
//! The decoders, some of which are C, are built only with the feature `decompress`.

#[cfg(feature = "decompress")]
mod bgzf;
#[cfg(feature = "decompress")]
mod codec;
mod container;
#[cfg(feature = "decompress")]
mod decompressor;
mod format;
#[cfg(feature = "decompress")]
pub(super) mod gzip;
#[cfg(feature = "decompress")]
mod lz4;
#[cfg(feature = "cli")]
mod zip_end;

pub use container::Container;
pub(super) use container::{TAR_BLOCK, is_tar_header};
#[cfg(feature = "decompress")]
pub(super) use decompressor::decompress;
pub(super) use format::LONGEST_SIGNATURE;
pub use format::{Compression, Packaging};
#[cfg(feature = "cli")]
pub(super) use zip_end::{has_zip_behind_prefix, hold_zip, locate_zip, watch_for_zip};
