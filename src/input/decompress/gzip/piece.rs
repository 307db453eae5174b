//! Decodes one piece of a gzip file: a range of its bytes, from a known bit position or from a
//! guessed block start.
//!
//! It steps through headers, blocks and trailers (RFC 1952), and stops before the first dynamic
//! block past its range, which is where the guess for the next piece should start. Its text may
//! hold markers for bytes that come before it.

use std::fs::File;
use std::ops::Range;

use crate::input::decompress::bgzf::is_block;
use crate::input::system::files::ReadAt;
use crate::kernel::cpu::Simd;
use crate::kernel::inflate::{BitReader, Codes, Halt, Symbols, find_block};

/// What comes next in the file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    Header,
    Block,
    /// The rest of a block, whose codes the piece holds.
    Codewords {
        is_last: bool,
    },
    Trailer,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub bit: u64,
    pub part: Part,
}

/// The end of a member.
pub struct Trailer {
    /// How much of the piece's text comes before it.
    pub text_len: usize,
    pub checksum: u32,
    pub member_len: u32,
    /// The offset in the file just past it.
    pub end: u64,
}

/// A stretch of the file and its text. The buffers are reused.
pub struct Piece {
    packed: Vec<u8>,
    /// Of `packed` in the file.
    offset: u64,
    margin: u64,
    pub codes: Box<Codes>,
    pub symbols: Symbols,
    pub trailers: Vec<Trailer>,
    /// `None` if it cannot be decoded here.
    pub extent: Option<Range<Position>>,
    /// Whether it ends where a guess would start.
    pub has_reached_guess: bool,
}

impl Piece {
    /// A piece ends once its text has `room` bytes, or `margin` bytes of the file after it should have.
    pub fn new(room: usize, margin: u64) -> Self {
        Self {
            packed: Vec::new(),
            offset: 0,
            margin,
            codes: Codes::boxed(),
            symbols: Symbols::with_room(room),
            trailers: Vec::new(),
            extent: None,
            has_reached_guess: false,
        }
    }

    /// Decodes from `start`, or else from the first dynamic block that seems to start in `bytes`, up to
    /// the first that starts after them. So where a guess is right, the piece before it ends just there.
    pub fn decode(&mut self, file: &File, bytes: Range<u64>, start: Option<Position>) {
        self.symbols.clear();
        self.trailers.clear();
        self.has_reached_guess = false;
        self.extent = self.try_to_decode(file, bytes, start);
    }

    fn try_to_decode(
        &mut self,
        file: &File,
        bytes: Range<u64>,
        start: Option<Position>,
    ) -> Option<Range<Position>> {
        let len = self.read(file, bytes.start..bytes.end + self.margin)?;
        let (base, goal) = (8 * bytes.start, 8 * (bytes.end - bytes.start) as usize);
        let start = start.or_else(|| {
            let bit = base
                + find_block(
                    &self.packed,
                    goal.min(8 * self.margin as usize),
                    &mut self.codes,
                )? as u64;
            let part = Part::Block;
            Some(Position { bit, part })
        })?;
        let (mut at, mut part) = ((start.bit - base) as usize, start.part);
        loop {
            match self.advance(&mut at, part, goal) {
                Ok(next) => part = next,
                Err(Halt::Exhausted) => break,
                // What follows a member is for the next piece to refuse.
                Err(Halt::Invalid) if part == Part::Header => break,
                Err(Halt::Invalid) => return None,
            }
        }
        let bit = base + at as u64;
        let end = Position { bit, part };
        (end != start && at <= 8 * len).then_some(start..end)
    }

    /// Says how many bytes the file had. Padding follows its end.
    fn read(&mut self, file: &File, bytes: Range<u64>) -> Option<usize> {
        let (wanted, mut len) = ((bytes.end - bytes.start) as usize, 0);
        self.offset = bytes.start;
        self.packed.resize(wanted, 0);
        while len < wanted {
            let offset = bytes.start + len as u64;
            match file.read_at(&mut self.packed[len..], offset).ok()? {
                0 => {
                    self.packed.truncate(len);
                    self.packed.extend([0; BitReader::PADDING]);
                    break;
                }
                read => len += read,
            }
        }
        Some(len)
    }

    /// Decodes `part`, which is at bit `at` of the bytes read, and says what follows. Only among
    /// codewords does a failure move `at`.
    fn advance(&mut self, at: &mut usize, part: Part, goal: usize) -> Result<Part, Halt> {
        let after_block = |is_last| if is_last { Part::Trailer } else { Part::Block };
        let mut bits = BitReader::at(&self.packed, *at)?;
        match part {
            Part::Header => {
                *at += 8 * header_len(&self.packed[*at / 8..]).ok_or(Halt::Invalid)?;
                self.symbols.begin_stream();
                Ok(Part::Block)
            }
            Part::Block => {
                let is_last = bits.take(1)? == 1;
                match bits.take(2)? {
                    0 => {
                        let start = bits.position().div_ceil(8);
                        let stored = stored_bytes(&self.packed[start..])?;
                        self.symbols.append(stored)?;
                        *at = 8 * (start + 4 + stored.len());
                        return Ok(after_block(is_last));
                    }
                    1 => self.codes.set_fixed()?,
                    2 if *at >= goal => {
                        self.has_reached_guess = true;
                        return Err(Halt::Exhausted);
                    }
                    2 => self.codes.read(&mut bits)?,
                    _ => return Err(Halt::Invalid),
                }
                *at = bits.position();
                Ok(Part::Codewords { is_last })
            }
            Part::Codewords { is_last } => {
                let result = self.symbols.decode(Simd::detect(), &self.codes, &mut bits);
                *at = bits.position();
                result.map(|()| after_block(is_last))
            }
            Part::Trailer => {
                bits.take(at.wrapping_neg() as u32 % 8)?;
                let (checksum, member_len) = (bits.take(32)? as u32, bits.take(32)? as u32);
                *at = bits.position();
                self.trailers.push(Trailer {
                    text_len: self.symbols.len(),
                    checksum,
                    member_len,
                    end: self.offset + *at as u64 / 8,
                });
                Ok(Part::Header)
            }
        }
    }
}

/// The content of the stored block whose length is at the start of `bytes`.
fn stored_bytes(bytes: &[u8]) -> Result<&[u8], Halt> {
    let (&[a, b, c, d], rest) = bytes.split_first_chunk().ok_or(Halt::Exhausted)?;
    if [a, b] != [!c, !d] {
        return Err(Halt::Invalid);
    }
    let len = u16::from_le_bytes([a, b]).into();
    rest.get(..len).ok_or(Halt::Exhausted)
}

/// `None` unless `bytes` start with a whole header (RFC 1952). One with a checksum of its own is rare, and
/// bgzip has a better decoder.
fn header_len(bytes: &[u8]) -> Option<usize> {
    const TEXT: u8 = 1;
    const EXTRA: u8 = 4;
    const NAME: u8 = 8;
    const COMMENT: u8 = 16;
    let (&[0x1f, 0x8b, 8, flags, ..], mut rest) = bytes.split_first_chunk::<10>()? else {
        return None;
    };
    if flags & !(TEXT | EXTRA | NAME | COMMENT) != 0 || is_block(bytes) {
        return None;
    }
    if flags & EXTRA != 0 {
        rest = rest.get(2 + usize::from(u16::from_le_bytes(*rest.first_chunk()?))..)?;
    }
    for _ in 0..(flags & (NAME | COMMENT)).count_ones() {
        rest = &rest[memchr::memchr(0, rest)? + 1..];
    }
    Some(bytes.len() - rest.len())
}
