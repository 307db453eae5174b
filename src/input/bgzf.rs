//! bgzip blocks, decoded in parallel.
//!
//! A bgzip file is a series of small gzip members, each with its own length in its header, so they
//! can be cut apart without being decoded. Whatever is not a whole block is left to the ordinary
//! decoder, which also words the errors.

use std::collections::VecDeque;
use std::io::{self, Read};

use super::compression::{Codec, Compression};
use super::pool::{Pending, Pool};
use super::stream::{Stream, Wait};

/// Up to and including the block's length.
const HEADER_LEN: usize = 18;
/// No block decodes to more.
const MAX_DECODED: usize = 1 << 16;
/// Blocks in a batch: about half a millisecond of work.
const BATCH_BLOCKS: usize = 8;

/// What lies at the start of the undecoded bytes.
enum Next {
    Block(usize),
    Incomplete,
    Other,
}

fn next_in(bytes: &[u8]) -> Next {
    let agrees = |at: usize, expected: &[u8]| {
        let found = bytes.iter().skip(at);
        found
            .zip(expected)
            .all(|(found, expected)| found == expected)
    };
    if !agrees(0, b"\x1f\x8b\x08\x04") || !agrees(10, b"\x06\0BC\x02\0") {
        return Next::Other;
    }
    let Some(&[.., low, high]) = bytes.first_chunk::<HEADER_LEN>() else {
        return Next::Incomplete;
    };
    let len = usize::from(u16::from_le_bytes([low, high])) + 1;
    let Some(block) = bytes.get(..len) else {
        return Next::Incomplete;
    };
    match block.last_chunk() {
        Some(&size) if len > HEADER_LEN && u32::from_le_bytes(size) as usize <= MAX_DECODED => {
            Next::Block(len)
        }
        _ => Next::Other,
    }
}

/// Some blocks and their text. The buffers go round.
#[derive(Default)]
struct Batch {
    packed: Vec<u8>,
    blocks: usize,
    text: Vec<u8>,
    /// `text[served..decoded]` is yet to be read.
    served: usize,
    decoded: usize,
    fault: Option<String>,
}

impl Batch {
    fn decode(mut self) -> Self {
        self.text
            .resize(self.text.len().max(self.blocks * MAX_DECODED + 1), 0);
        (self.served, self.decoded) = (0, 0);
        self.fault = self.decode_members().err();
        self
    }

    fn decode_members(&mut self) -> Result<(), String> {
        let mut rest = &self.packed[..];
        while !rest.is_empty() {
            let mut codec = Codec::new(Compression::Gzip).map_err(|error| error.to_string())?;
            let step = codec.step(rest, &mut self.text[self.decoded..]);
            rest = &rest[step.consumed..];
            self.decoded += step.produced;
            if !step.ended? {
                return Err("a bgzip block is longer than it says".to_owned());
            }
        }
        Ok(())
    }
}

/// Decodes a run of blocks, in order.
pub(super) struct Blocks {
    pool: Pool,
    underway: VecDeque<Pending<Batch>>,
    current: Batch,
    spare: Vec<Batch>,
}

impl Blocks {
    pub fn new(threads: usize) -> Self {
        Self {
            pool: Pool::new(threads),
            underway: VecDeque::new(),
            current: Batch::default(),
            spare: Vec::new(),
        }
    }

    /// Reads text from the blocks at the start of `input`. The inner result is 0 where no whole
    /// block comes next, and an error for a corrupt one.
    pub fn read(
        &mut self,
        input: &mut Stream<'_>,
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
                let batch = self.pool.wait(result);
                self.spare.push(std::mem::replace(&mut self.current, batch));
            } else if matches!(next_in(input.ahead()), Next::Other) || !input.refill(wait)? {
                return Ok(Ok(0));
            }
        }
    }

    /// Starts on the whole blocks that can be had without waiting, and says whether there were any.
    fn submit(&mut self, input: &mut Stream<'_>) -> bool {
        let mut batch = self.spare.pop().unwrap_or_default();
        batch.packed.clear();
        batch.blocks = 0;
        while batch.blocks < BATCH_BLOCKS {
            match next_in(input.ahead()) {
                Next::Block(len) => {
                    batch.packed.extend_from_slice(&input.ahead()[..len]);
                    batch.blocks += 1;
                    input.consume(len);
                }
                Next::Incomplete if input.read_ahead(2 * MAX_DECODED, Wait::No) => {}
                Next::Incomplete | Next::Other => break,
            }
        }
        if batch.blocks == 0 {
            self.spare.push(batch);
            return false;
        }
        if batch.blocks == BATCH_BLOCKS {
            self.pool.start(1);
        }
        self.underway
            .push_back(self.pool.submit(move || batch.decode()));
        true
    }
}
