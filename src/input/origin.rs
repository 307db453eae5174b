//! What opening an input found out about it. Searches use this to turn offsets in the text into
//! offsets in the file, and to word their hints.

use std::time::SystemTime;

use super::encoding::Encoding;
use super::formats::{Compression, Container, Packaging};
use super::system::status::FileId;

/// What opening an input found out.
#[derive(Clone, Copy, Debug, Default)]
pub struct Origin {
    /// Length of the skipped UTF-8 byte order mark, to be added to reported offsets. It is 0 for
    /// transcoded text, whose offsets count decoded bytes.
    pub bom_len: usize,
    /// The byte order mark that was skipped, in any encoding; empty if none was.
    pub mark: &'static [u8],
    /// The compression that is being undone.
    #[cfg_attr(not(feature = "decompress"), allow(dead_code))]
    pub compression: Option<Compression>,
    /// The format that holds files in place of a text, if that was asked about.
    pub container: Option<Container>,
    /// What the text is still packed in, if it is.
    pub packaging: Option<Packaging>,
    /// Whether the text is BAM, whose bases only a sequence search can read.
    #[cfg_attr(not(feature = "cli"), allow(dead_code))]
    pub is_bam: bool,
    /// The encoding that is being turned into UTF-8, or would be with the feature `encodings`.
    pub transcoded_from: Option<Encoding>,
    /// Whether escape sequences are being dropped.
    pub is_stripped: bool,
    /// Bytes to be read, before decoding, where that is known.
    pub stored_len: Option<u64>,
    /// The regular file behind the input.
    pub file: Option<FileId>,
    /// When that file, or the member of an archive, was last changed.
    #[cfg_attr(not(feature = "cli"), allow(dead_code))]
    pub modified: Option<SystemTime>,
    /// Where in that file the input begins: not 0 for a stdin that was partly read before.
    pub file_offset: u64,
    /// Whether the input is a pipe, socket, device or followed file, which may never end.
    pub live: bool,
}
