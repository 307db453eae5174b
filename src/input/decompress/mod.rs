//! Decodes gzip, bgzip, zstd, xz, lzma, bzip2 and lz4, as a layer of a stream.
//!
//! A cut or corrupt file yields all the text that could be decoded and then an error, which is the
//! same on any number of threads and however the bytes arrive.

mod bgzf;
mod codec;
mod decompressor;
pub(super) mod gzip;
mod lz4;
mod zstd_frames;

pub(super) use decompressor::decompress;
