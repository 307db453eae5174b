//! The formats of archives, and how each is recognised.

use std::fmt;

use crate::input::signature::{Signature, Sniff, sniff};

/// No signature is longer.
pub const LONGEST_SIGNATURE: usize = 14;

/// A compression format that is decoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Compression {
    /// gzip, and bgzip with it.
    Gzip,
    /// Zstandard.
    Zstd,
    /// xz.
    Xz,
    /// xz's forerunner.
    Lzma,
    /// bzip2.
    Bzip2,
    /// LZ4 frames, current or legacy.
    Lz4,
}

const COMPRESSIONS: &[Signature<Compression>] = &[
    (b"\x1f\x8b\x08", b"\x1f\x8b\x08", Compression::Gzip),
    (b"\x28\xb5\x2f\xfd", b"\x28\xb5\x2f\xfd", Compression::Zstd),
    // A skippable frame, as pzstd writes first. lz4 has the same ones.
    (b"\x50\x2a\x4d\x18", b"\x5f\x2a\x4d\x18", Compression::Zstd),
    (b"\xfd7zXZ\0", b"\xfd7zXZ\0", Compression::Xz),
    // `BZh9` alone is plausible text, so the mark of the first block, or of the end, counts too.
    (b"BZh11AY&SY", b"BZh91AY&SY", Compression::Bzip2),
    (b"BZh1\x17rE8P\x90", b"BZh9\x17rE8P\x90", Compression::Bzip2),
    (b"\x04\x22\x4d\x18", b"\x04\x22\x4d\x18", Compression::Lz4),
    (b"\x02\x21\x4c\x18", b"\x02\x21\x4c\x18", Compression::Lz4),
    // lzma has no magic number. These are the usual properties, the dictionary's size, a length
    // that is unknown or under a terabyte, and the zero that the data starts with.
    (
        b"]\0\0\0\0\xff\xff\xff\xff\xff\xff\xff\xff\0",
        b"]\0\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\0",
        Compression::Lzma,
    ),
    (
        b"]\0\0\0\0\0\0\0\0\0\0\0\0\0",
        b"]\0\xff\xff\xff\xff\xff\xff\xff\xff\0\0\0\0",
        Compression::Lzma,
    ),
];

impl Compression {
    /// The format of an input that starts with `head`.
    pub fn sniff(head: &[u8]) -> Sniff<Self> {
        match head {
            &[b']', a, b, c, d, ..] if !is_dictionary_size(u32::from_le_bytes([a, b, c, d])) => {
                Sniff::Absent
            }
            _ => sniff(COMPRESSIONS, head),
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Gzip => "gzip",
            Self::Zstd => "zstd",
            Self::Xz => "xz",
            Self::Lzma => "lzma",
            Self::Bzip2 => "bzip2",
            Self::Lz4 => "lz4",
        }
    }
}

/// lzma's encoders round up to two or three times a power of two, or to whole mebibytes.
fn is_dictionary_size(size: u32) -> bool {
    size != 0 && (size >> size.trailing_zeros() <= 3 || size.is_multiple_of(1 << 20))
}

impl fmt::Display for Compression {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name())
    }
}

/// An archive format that is recognised but not undone, so that a search sees only packed bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Packaging {
    /// What the format is called.
    pub name: &'static str,
    /// A command that writes the content of a file to standard output.
    pub unpacker: &'static str,
}

const fn packaging(
    magic: &'static [u8],
    name: &'static str,
    unpacker: &'static str,
) -> Signature<Packaging> {
    (magic, magic, Packaging { name, unpacker })
}

const PACKAGINGS: &[Signature<Packaging>] = &[
    packaging(b"PK\x03\x04", "zip", "unzip -p"),
    packaging(b"7z\xbc\xaf\x27\x1c", "7z", "7z x -so"),
    packaging(b"Rar!\x1a\x07", "rar", "unrar p"),
    packaging(b"\x1f\x9d\x90", "compress (.Z)", "gzip -dc"),
    packaging(b"LZIP\x01", "lzip", "lzip -dc"),
    packaging(b"\x89LZO\0", "lzop", "lzop -dc"),
    packaging(b"\xff\x06\0\0sNaPpY", "snappy", "snzip -dc"),
];

impl Packaging {
    /// What the text that starts with `head` is packed in, once one compression has been undone.
    pub fn sniff(head: &[u8]) -> Sniff<Self> {
        match (sniff(PACKAGINGS, head), Compression::sniff(head)) {
            (_, Sniff::Found(inner)) => Sniff::Found(Self {
                name: inner.name(),
                unpacker: "a decompressor",
            }),
            (Sniff::Absent, Sniff::Undecided) => Sniff::Undecided,
            (verdict, _) => verdict,
        }
    }
}
