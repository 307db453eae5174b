//! The public types that name a text encoding, and the byte order marks that announce one. A mark
//! outranks an encoding that the caller assumes.

use std::fmt;

use super::signature::Signature;

/// What is done about the encoding of an input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Decoding {
    /// A UTF-8 byte order mark is skipped, and UTF-16 with one is decoded.
    Detect,
    /// As `Detect`, and input without a byte order mark is decoded from this encoding.
    #[cfg_attr(not(feature = "encodings"), allow(dead_code))]
    Assume(Encoding),
    /// The bytes are searched as they are.
    Off,
}

/// A text encoding of the WHATWG Encoding Standard. It parses from any of its labels, and displays
/// as its name.
///
/// ```
/// # #[cfg(feature = "encodings")] {
/// let encoding: fyke::Encoding = "latin1".parse()?;
/// assert_eq!(encoding.to_string(), "windows-1252");
/// assert!("latin99".parse::<fyke::Encoding>().is_err());
/// # }
/// # Ok::<(), fyke::Error>(())
/// ```
// It holds the standard's name, so that a byte order mark is known without the decoders' tables.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding(pub(super) &'static str);

impl Encoding {
    pub(super) const UTF_8: Self = Self("UTF-8");
    pub(super) const UTF_16LE: Self = Self("UTF-16LE");
    pub(super) const UTF_16BE: Self = Self("UTF-16BE");
}

impl fmt::Display for Encoding {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0.to_ascii_lowercase())
    }
}

/// A byte order mark: its encoding, and its bytes.
pub(super) type Mark = (Encoding, &'static [u8]);

const fn mark(encoding: Encoding, bytes: &'static [u8]) -> Signature<Mark> {
    (bytes, bytes, (encoding, bytes))
}

pub(super) const BYTE_ORDER_MARKS: &[Signature<Mark>] = &[
    mark(Encoding::UTF_8, b"\xef\xbb\xbf"),
    mark(Encoding::UTF_16LE, b"\xff\xfe"),
    mark(Encoding::UTF_16BE, b"\xfe\xff"),
];

/// The encoding to decode from, given the byte order mark that was found.
pub(super) fn foreign_encoding(mark: Option<Mark>, decoding: Decoding) -> Option<Encoding> {
    let encoding = match (mark, decoding) {
        (Some((encoding, _)), _) | (None, Decoding::Assume(encoding)) => encoding,
        (None, Decoding::Detect | Decoding::Off) => Encoding::UTF_8,
    };
    (encoding != Encoding::UTF_8).then_some(encoding)
}
