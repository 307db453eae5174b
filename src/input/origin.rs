//! Where the text of an input came from.

use super::archive::{Compression, Container, Packaging};
use super::encoding::Encoding;
use super::file_id::FileId;

/// What opening an input found out.
#[derive(Clone, Copy, Debug, Default)]
pub struct Origin {
    /// Length of the skipped UTF-8 byte order mark, to be added to reported offsets. It is 0 for
    /// transcoded text, whose offsets count decoded bytes.
    pub bom_len: usize,
    /// The byte order mark that was skipped, in any encoding; empty if none was.
    pub mark: &'static [u8],
    /// The compression that is being undone.
    pub compression: Option<Compression>,
    /// The format that holds files in place of a text, if that was asked about.
    pub container: Option<Container>,
    /// What the text is still packed in, if it is.
    pub packaging: Option<Packaging>,
    /// The encoding that is being turned into UTF-8, or would be with the feature `encodings`.
    pub transcoded_from: Option<Encoding>,
    /// Whether escape sequences are being dropped.
    pub is_stripped: bool,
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
        self.compression.is_some() || self.transcoded_from.is_some() || self.is_stripped
    }
}
