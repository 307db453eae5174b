//! Tests the library through its public API, a file for each topic.

#[cfg(feature = "approximate")]
mod approximate;
#[cfg(feature = "cli")]
#[allow(dead_code)]
#[path = "../cli/support.rs"]
mod command;
#[cfg(feature = "decompress")]
mod decompression;
#[cfg(feature = "approximate")]
mod distance;
#[cfg(feature = "encodings")]
mod encodings;
mod gaps;
#[cfg(unix)]
mod mapping;
mod masker;
mod readers;
mod scanning;
#[cfg(feature = "sequence")]
mod sequence;
#[cfg(feature = "sequence")]
mod sequence_files;
