//! LZ4's frame format, for input that arrives in pieces.
//!
//! lz4_flex decodes the blocks. Its own frame reader cannot resume after a read that would block,
//! and takes a frame that is cut between blocks for a whole one.

use std::hash::Hasher;
use std::io::Read;

use twox_hash::XxHash32;

const LEGACY_MAGIC: u32 = 0x184c_2102;
const LEGACY_BLOCK_LEN: usize = 8 << 20;
/// What a legacy block can grow to, as such blocks are compressed even where that does not pay.
const LEGACY_PACKED_LEN: usize = LEGACY_BLOCK_LEN + LEGACY_BLOCK_LEN / 255 + 16;
/// How far back a block may refer.
const WINDOW: usize = 64 << 10;
/// Magic numbers, block lengths and checksums.
const WORD: usize = 4;

// The bits of a frame's first byte.
const VERSION_MASK: u8 = 0xc0;
const VERSION: u8 = 0x40;
const INDEPENDENT_BLOCKS: u8 = 0x20;
const BLOCK_CHECKSUMS: u8 = 0x10;
const CONTENT_SIZE: u8 = 0x08;
const CONTENT_CHECKSUM: u8 = 0x04;
const DICTIONARY: u8 = 0x01;
/// The bit of a block's length that says that it is not compressed.
const STORED: u32 = 1 << 31;

/// The part of a frame that comes next.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum FramePart {
    #[default]
    Magic,
    Flags,
    Descriptor,
    BlockLen,
    Block {
        len: usize,
        is_stored: bool,
    },
    Checksum,
    End,
}

/// The decoder of one frame.
#[derive(Default)]
pub(super) struct Lz4 {
    next: FramePart,
    /// The bytes of that part so far.
    gathered: Vec<u8>,
    /// Legacy frames have no descriptor and no end mark.
    is_legacy: bool,
    flags: u8,
    declared_len: Option<u64>,
    /// Room for a block, of which `text[served..decoded]` is yet to be read.
    text: Vec<u8>,
    served: usize,
    decoded: usize,
    /// The end of the text of earlier blocks, where blocks are linked.
    window: Vec<u8>,
    hasher: XxHash32,
    total_len: u64,
}

impl Lz4 {
    /// Takes bytes from `input` until there is text for `output`. The error names a fault.
    pub fn read(&mut self, input: &mut &[u8], output: &mut [u8]) -> Result<usize, String> {
        while self.served == self.decoded && !self.has_ended() {
            if self.may_end_here() {
                // Whatever is no block's length ends a legacy frame: padding, or a magic number.
                match input
                    .first_chunk()
                    .map(|&word| u32::from_le_bytes(word) as usize)
                {
                    None => break,
                    Some(1..=LEGACY_PACKED_LEN) => {}
                    Some(_) => self.next = FramePart::End,
                }
            }
            let missing = self.next_len() - self.gathered.len();
            let (taken, rest) = input.split_at(missing.min(input.len()));
            self.gathered.extend_from_slice(taken);
            *input = rest;
            if taken.len() < missing {
                break;
            }
            let mut part = std::mem::take(&mut self.gathered);
            self.next = self.accept(&part)?;
            part.clear();
            self.gathered = part;
        }
        let mut text = &self.text[self.served..self.decoded];
        let len = text.read(output).map_err(|error| error.to_string())?;
        self.served += len;
        Ok(len)
    }

    pub fn has_ended(&self) -> bool {
        self.next == FramePart::End
    }

    /// Whether a legacy frame is between two blocks.
    pub fn may_end_here(&self) -> bool {
        self.is_legacy && self.next == FramePart::BlockLen && self.gathered.is_empty()
    }

    fn has(&self, flag: u8) -> bool {
        self.flags & flag != 0
    }

    fn next_len(&self) -> usize {
        let if_set = |flag, len| if self.has(flag) { len } else { 0 };
        match self.next {
            FramePart::Magic | FramePart::BlockLen | FramePart::Checksum => WORD,
            FramePart::Flags => 1,
            FramePart::Descriptor => 2 + if_set(CONTENT_SIZE, size_of::<u64>()),
            FramePart::Block { len, .. } => len + if_set(BLOCK_CHECKSUMS, WORD),
            FramePart::End => 0,
        }
    }

    /// Takes in a whole `part`, and says which follows it.
    fn accept(&mut self, part: &[u8]) -> Result<FramePart, String> {
        let last_word = part
            .last_chunk()
            .map_or(0, |&word| u32::from_le_bytes(word));
        match self.next {
            FramePart::Magic => Ok(self.begin(last_word)),
            FramePart::Flags => {
                self.flags = part[0];
                check(self.flags & VERSION_MASK == VERSION, "unknown version")?;
                check(!self.has(DICTIONARY), "it needs a dictionary")?;
                Ok(FramePart::Descriptor)
            }
            FramePart::Descriptor => self.describe(part),
            FramePart::BlockLen if self.is_legacy => Ok(FramePart::Block {
                len: last_word as usize,
                is_stored: false,
            }),
            FramePart::BlockLen => self.announce_block(last_word),
            FramePart::Block { len, is_stored } => {
                let block = &part[..len];
                let is_intact =
                    !self.has(BLOCK_CHECKSUMS) || XxHash32::oneshot(0, block) == last_word;
                check(is_intact, "wrong block checksum")?;
                self.decode(block, is_stored)
            }
            FramePart::Checksum => {
                check(self.hasher.finish_32() == last_word, "wrong checksum")?;
                Ok(FramePart::End)
            }
            FramePart::End => Ok(FramePart::End),
        }
    }

    fn begin(&mut self, magic: u32) -> FramePart {
        self.is_legacy = magic == LEGACY_MAGIC;
        if !self.is_legacy {
            return FramePart::Flags;
        }
        (self.flags, self.text) = (INDEPENDENT_BLOCKS, vec![0; LEGACY_BLOCK_LEN]);
        FramePart::BlockLen
    }

    fn describe(&mut self, descriptor: &[u8]) -> Result<FramePart, String> {
        let (fields, checksum) = descriptor.split_at(descriptor.len() - 1);
        let hash = XxHash32::oneshot(0, &[&[self.flags], fields].concat());
        check(checksum == [(hash >> 8) as u8], "wrong header checksum")?;
        // 4 stands for 64 KiB, and 7 for 4 MiB.
        let size_code = fields[0] >> 4;
        check((4..=7).contains(&size_code), "unknown block size")?;
        self.text = vec![0; 1 << (8 + 2 * size_code)];
        self.declared_len = fields.last_chunk().map(|&len| u64::from_le_bytes(len));
        Ok(FramePart::BlockLen)
    }

    fn announce_block(&self, word: u32) -> Result<FramePart, String> {
        if word == 0 {
            let is_whole = self.declared_len.is_none_or(|len| len == self.total_len);
            check(is_whole, "wrong length")?;
            return Ok(match self.has(CONTENT_CHECKSUM) {
                true => FramePart::Checksum,
                false => FramePart::End,
            });
        }
        let (len, is_stored) = ((word & !STORED) as usize, word & STORED != 0);
        check(len <= self.text.len(), "a block is too long")?;
        Ok(FramePart::Block { len, is_stored })
    }

    fn decode(&mut self, block: &[u8], is_stored: bool) -> Result<FramePart, String> {
        let len = if is_stored {
            self.text[..block.len()].copy_from_slice(block);
            Ok(block.len())
        } else if self.window.is_empty() {
            lz4_flex::block::decompress_into(block, &mut self.text)
        } else {
            lz4_flex::block::decompress_into_with_dict(block, &mut self.text, &self.window)
        };
        (self.served, self.decoded) = (0, len.map_err(|error| error.to_string())?);
        let text = &self.text[..self.decoded];
        self.total_len += text.len() as u64;
        if self.has(CONTENT_CHECKSUM) {
            self.hasher.write(text);
        }
        if !self.has(INDEPENDENT_BLOCKS) {
            self.window
                .extend(&text[text.len().saturating_sub(WINDOW)..]);
            self.window
                .drain(..self.window.len().saturating_sub(WINDOW));
        }
        Ok(FramePart::BlockLen)
    }
}

fn check(holds: bool, fault: &str) -> Result<(), String> {
    holds.then_some(()).ok_or_else(|| fault.to_owned())
}
