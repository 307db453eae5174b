//! The signatures of the compression formats that are decoded, and of the formats that are only
//! named in a hint. Each is long enough that no plausible text has it.

use std::fmt;

use crate::input::signature::{Signature, Sniff, sniff};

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
];

impl Compression {
    /// The format of an input that starts with `head`.
    pub fn sniff(head: &[u8]) -> Sniff<Self> {
        match (sniff(COMPRESSIONS, head), sniff_lzma(head)) {
            (Sniff::Absent, lzma) | (Sniff::Undecided, lzma @ Sniff::Found(_)) => lzma,
            (verdict, _) => verdict,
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

/// lzma has no magic number. Its header is a byte of properties, the dictionary's size, a length
/// that is unknown or under a terabyte, and the zero that the data starts with.
const LZMA_HEADERS: &[Signature<Compression>] = &[
    (
        b"\0\0\0\0\0\xff\xff\xff\xff\xff\xff\xff\xff\0",
        b"\xe0\0\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\0",
        Compression::Lzma,
    ),
    (
        b"]\0\0\0\0\0\0\0\0\0\0\0\0\0",
        b"]\0\xff\xff\xff\xff\xff\xff\xff\xff\0\0\0\0",
        Compression::Lzma,
    ),
    // Other binary formats start with small numbers too. So a known length with unusual properties
    // also needs a dictionary of 64 KiB or more, and data that starts as text does.
    (
        b"\0\0\0\0\0\0\0\0\0\0\0\0\0\0\x04",
        b"\xe0\0\0\xff\x60\xff\xff\xff\xff\x0f\0\0\0\0\x7f",
        Compression::Lzma,
    ),
];

fn sniff_lzma(head: &[u8]) -> Sniff<Compression> {
    // liblzma decodes only where the two numbers of literal bits add up to at most 4.
    let is_decodable = |properties: u8| properties % 9 + properties / 9 % 5 <= 4;
    match (head, sniff(LZMA_HEADERS, head)) {
        (&[_, a, b, c, d, ..], _) if !is_dictionary_size(u32::from_le_bytes([a, b, c, d])) => {
            Sniff::Absent
        }
        (&[first, _, _, _, _, 0, 0, 0, 0, 0, ..], _) if first != b']' => Sniff::Absent,
        // A pipe's first byte or short line must not wait for more.
        (&[0 | b'\t'..=b'\r' | b' '], _) => Sniff::Absent,
        (&[first, ..], Sniff::Undecided) if !is_decodable(first) => Sniff::Absent,
        (_, verdict) => verdict,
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
    packaging(b"PK\x07\x08PK", "zip", "unzip -p"),
    packaging(b"PK00PK\x03\x04", "zip", "unzip -p"),
    packaging(b"7z\xbc\xaf\x27\x1c", "7z", "7z x -so"),
    packaging(b"Rar!\x1a\x07", "rar", "unrar p"),
    // The third byte gives the longest code, from 9 to 16 bits.
    (
        b"\x1f\x9d\x89",
        b"\x1f\x9d\x90",
        packaging(b"", "compress (.Z)", "gzip -dc").2,
    ),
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
