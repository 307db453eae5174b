//! The settings for opening an input: what is recognised and decoded, and whether files are mapped.

use super::encoding::Decoding;
use super::stop::Stop;

/// How input is opened.
#[derive(Clone, Debug)]
pub struct InputOptions {
    /// Whether archives are recognised and decoded. Without the feature `decompress` none is decoded.
    pub decompress: bool,
    /// Whether zip and tar files are recognised, and then left as they are for their members to be read.
    pub archives: bool,
    /// What is done about byte order marks and encodings.
    pub decoding: Decoding,
    /// Whether a terminal's escape sequences are dropped.
    pub strip_ansi: bool,
    /// Whether a regular file may become a slice, mapped if it is large. Otherwise all input is
    /// read as a stream.
    pub map: bool,
    /// Threads that may decode a gzip file or bgzip blocks, the reader's included; 0 means one for each core.
    #[cfg_attr(not(feature = "decompress"), allow(dead_code))]
    pub threads: usize,
    /// For callers that report before a line ends. A first write of printable text that could
    /// grow into a magic number (`B`, `(`) then counts as text at once. No such prefix holds a
    /// line end, so line searches lose nothing by waiting for the rest.
    pub eager: bool,
    /// Makes reads from pipes, terminals and followed files fail once it is raised.
    pub stop: Option<Stop>,
}

impl Default for InputOptions {
    fn default() -> Self {
        Self {
            decompress: true,
            archives: false,
            decoding: Decoding::Detect,
            strip_ansi: false,
            map: true,
            threads: 1,
            eager: false,
            stop: None,
        }
    }
}
