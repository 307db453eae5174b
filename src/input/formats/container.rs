//! Recognises the start of a zip file by its magic number, and that of a tar file by the checksum
//! of its first header.

use std::ops::Range;

use crate::input::signature::{Signature, Sniff, sniff};

/// The unit of a tar file, and the length of a header.
pub const TAR_BLOCK: usize = 512;
const TAR_CHECKSUM: Range<usize> = 148..156;

/// A format whose members can be searched.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Container {
    Tar,
    Zip,
}

const ZIPS: &[Signature<Container>] = &[
    (b"PK\x03\x04", b"PK\x03\x04", Container::Zip),
    // The marks of an archive that was to be split, but fitted in one part.
    (b"PK\x07\x08PK", b"PK\x07\x08PK", Container::Zip),
    (b"PK00PK\x03\x04", b"PK00PK\x03\x04", Container::Zip),
    // One without members.
    (b"PK\x05\x06", b"PK\x05\x06", Container::Zip),
];

impl Container {
    /// The format of an input that starts with `head`.
    pub fn sniff(head: &[u8]) -> Sniff<Self> {
        match (sniff(ZIPS, head), head.first_chunk()) {
            (zip @ Sniff::Found(_), _) => zip,
            (_, Some(block)) if is_tar_header(block) => Sniff::Found(Self::Tar),
            // A header starts with a name, so a first line from a pipe need not wait for more.
            (_, None)
                if !head
                    .iter()
                    .take_while(|&&byte| byte != 0)
                    .any(|&byte| byte == b'\n') =>
            {
                Sniff::Undecided
            }
            _ => Sniff::Absent,
        }
    }
}

/// The oldest tar files have no magic number, but all have a checksum.
pub fn is_tar_header(block: &[u8; TAR_BLOCK]) -> bool {
    let field = &block[TAR_CHECKSUM];
    let digits = field
        .trim_ascii_start()
        .iter()
        .take_while(|byte| matches!(byte, b'0'..=b'7'));
    let stated = digits.fold(0, |number, digit| number * 8 + i32::from(digit - b'0'));
    let agrees = |value: fn(u8) -> i32| {
        let sum = |bytes: &[u8]| bytes.iter().map(|&byte| value(byte)).sum::<i32>();
        stated + sum(field) == sum(block) + sum(&[b' '; 8])
    };
    // Some old writers add the bytes up as signed numbers.
    let is_signed = || stated > 0 && agrees(|byte| byte.cast_signed().into());
    block.contains(&0) && (agrees(i32::from) || is_signed())
}
