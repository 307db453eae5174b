//! Decodes bgzip (BGZF, from the SAM specification) on several threads.
//!
//! A bgzip file is a series of small gzip members, each with its own length in its header, so they
//! can be cut apart without being decoded. Batches of them go to a thread pool, and their text is
//! served in order. Whatever is not a whole block is left to the ordinary decoder, which also words
//! the errors.

use std::collections::VecDeque;
use std::io::{self, Read};

use libdeflater::Decompressor;

use super::codec::Codec;
use crate::input::formats::Compression;
use crate::input::stream::{InputStream, Wait};
use crate::input::threads::pool::{PendingJob, ThreadPool};

/// Up to and including the block's length.
const HEADER_LEN: usize = 18;
/// No block decodes to more.
const MAX_DECODED: usize = 1 << 16;
/// With a byte to spare, a decoder never stops for want of room before it has seen its end.
const ROOM: usize = MAX_DECODED + 1;
/// Blocks in a run: about half a millisecond of work.
const RUN_BLOCKS: usize = 8;

/// What lies at the start of the undecoded bytes.
enum NextMember {
    Block(usize),
    Incomplete,
    Other,
}

/// Whether `bytes` start as a block does.
pub(super) fn is_block(bytes: &[u8]) -> bool {
    !matches!(next_in(bytes), NextMember::Other)
}

fn next_in(bytes: &[u8]) -> NextMember {
    let agrees = |at: usize, expected: &[u8]| {
        let found = bytes.iter().skip(at);
        found
            .zip(expected)
            .all(|(found, expected)| found == expected)
    };
    if !agrees(0, b"\x1f\x8b\x08\x04") || !agrees(10, b"\x06\0BC\x02\0") {
        return NextMember::Other;
    }
    let Some(&[.., low, high]) = bytes.first_chunk::<HEADER_LEN>() else {
        return NextMember::Incomplete;
    };
    let len = usize::from(u16::from_le_bytes([low, high])) + 1;
    let Some(block) = bytes.get(..len) else {
        return NextMember::Incomplete;
    };
    match block.last_chunk() {
        Some(&size) if len > HEADER_LEN && u32::from_le_bytes(size) as usize <= MAX_DECODED => {
            NextMember::Block(len)
        }
        _ => NextMember::Other,
    }
}

/// Some blocks and their text. The buffers are reused.
#[derive(Default)]
struct BlockRun {
    packed: Vec<u8>,
    block_lens: Vec<usize>,
    text: Vec<u8>,
    /// `text[served..decoded]` is yet to be read.
    served: usize,
    decoded: usize,
    fault: Option<String>,
}

impl BlockRun {
    fn decode(mut self) -> Self {
        self.text
            .resize(self.text.len().max(self.block_lens.len() * ROOM), 0);
        (self.served, self.decoded) = (0, 0);
        self.fault = self.decode_blocks().err();
        self
    }

    /// Each block gets only its own bytes and room, so a fault reads the same in any run.
    fn decode_blocks(&mut self) -> Result<(), String> {
        let (mut rest, mut decompressor) = (&self.packed[..], Decompressor::new());
        for &len in &self.block_lens {
            let mut block;
            (block, rest) = rest.split_at(len);
            let limit = self.decoded + ROOM;
            if let Some(len) = decode_whole(
                &mut decompressor,
                block,
                &mut self.text[self.decoded..limit],
            ) {
                self.decoded += len;
                continue;
            }
            while !block.is_empty() {
                let mut codec = Codec::new(Compression::Gzip).map_err(|error| error.to_string())?;
                let step = codec.step(block, &mut self.text[self.decoded..limit]);
                block = &block[step.consumed..];
                self.decoded += step.produced;
                if !step.ended? {
                    return Err("a bgzip block is longer than it says".to_owned());
                }
            }
        }
        Ok(())
    }
}

/// The length of the text of `block`, unless that is damaged. libdeflate is quicker than the ordinary
/// decoder, but takes only whole blocks and does not say what is wrong with one.
fn decode_whole(decompressor: &mut Decompressor, block: &[u8], text: &mut [u8]) -> Option<usize> {
    let (packed, trailer) = block.get(HEADER_LEN..)?.split_last_chunk::<8>()?;
    let len = decompressor.deflate_decompress(packed, text).ok()?;
    let sums = [crc32fast::hash(&text[..len]), len as u32].map(u32::to_le_bytes);
    (sums.as_flattened() == trailer).then_some(len)
}

/// Decodes a run of blocks, in order.
pub(super) struct BlockDecoder {
    pool: ThreadPool,
    underway: VecDeque<PendingJob<BlockRun>>,
    current: BlockRun,
    spare: Vec<BlockRun>,
    /// Whether the last block held text. A whole file ends in an empty one.
    pub awaits_end_marker: bool,
}

impl BlockDecoder {
    pub fn new(threads: usize) -> Self {
        Self {
            pool: ThreadPool::new(threads),
            underway: VecDeque::new(),
            current: BlockRun::default(),
            spare: Vec::new(),
            awaits_end_marker: false,
        }
    }

    /// Reads text from the blocks at the start of `input`. The inner result is 0 where no whole
    /// block comes next, and an error for a corrupt one.
    pub fn read(
        &mut self,
        input: &mut InputStream<'_>,
        buffer: &mut [u8],
        wait: Wait,
    ) -> io::Result<Result<usize, String>> {
        loop {
            let current = &mut self.current;
            let len = (&current.text[current.served..current.decoded]).read(buffer)?;
            current.served += len;
            if len > 0 {
                return Ok(Ok(len));
            }
            if let Some(fault) = current.fault.take() {
                return Ok(Err(fault));
            }
            while self.underway.len() < 2 * self.pool.size() && self.submit(input) {}
            if let Some(result) = self.underway.pop_front() {
                let run = self.pool.wait(result);
                self.spare.push(std::mem::replace(&mut self.current, run));
            } else if matches!(next_in(input.ahead()), NextMember::Other) || !input.refill(wait)? {
                return Ok(Ok(0));
            }
        }
    }

    /// Starts on the whole blocks that can be had without waiting, and says whether there were any.
    fn submit(&mut self, input: &mut InputStream<'_>) -> bool {
        let mut run = self.spare.pop().unwrap_or_default();
        run.packed.clear();
        run.block_lens.clear();
        while run.block_lens.len() < RUN_BLOCKS {
            match next_in(input.ahead()) {
                NextMember::Block(len) => {
                    run.packed.extend_from_slice(&input.ahead()[..len]);
                    run.block_lens.push(len);
                    // A block ends in the length of its text.
                    self.awaits_end_marker = !run.packed.ends_with(&[0; 4]);
                    input.consume(len);
                }
                NextMember::Incomplete if input.read_ahead(2 * MAX_DECODED, Wait::No) => {}
                NextMember::Incomplete | NextMember::Other => break,
            }
        }
        if run.block_lens.is_empty() {
            self.spare.push(run);
            return false;
        }
        if run.block_lens.len() == RUN_BLOCKS {
            self.pool.start(1);
        }
        self.underway
            .push_back(self.pool.submit(move || run.decode()));
        true
    }
}
