//! Recognises compression and archive formats by their content. It decodes nothing, so that a
//! build without decoders can still name what it does not read.

mod compression;
pub(super) mod container;
pub(super) mod zip_end;

pub use compression::{Compression, Packaging};
pub use container::Container;

/// So many bytes of a file's start settle its format.
pub(super) const SNIFF_LEN: usize = container::TAR_BLOCK;
