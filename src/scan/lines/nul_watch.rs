//! Looks for the NUL byte that makes an input binary.
//!
//! By default only the first 32 KiB count. In grep mode any NUL does, and to read all of a mapped file on the
//! one thread that cuts it would be slow. So after a MiB of text, chunks are cut *on trust*: the workers
//! look for NULs, and the input is cut again from the first chunk that has one.

use memchr::memchr;

/// Under [`NulRule::Head`], a NUL counts within this many bytes of the start.
const HEAD_LEN: u64 = 32 << 10;

/// GNU grep reads a file in blocks of this size, and judges each before it prints from it.
const GREP_BLOCK: u64 = 96 << 10;

/// Most binary files show a NUL long before this.
const TRUSTED_FROM: u64 = 1 << 20;

/// Which NUL makes input binary. None does where NUL ends lines.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NulRule {
    /// One in the head, for the whole input.
    Head,
    /// grep's: any, from the block that holds it. NULs then end lines too.
    Anywhere,
}

/// The search of one input for its first NUL.
pub struct NulWatch {
    rule: NulRule,
    /// Where the next chunk starts, and how far the search has come.
    offset: u64,
    seen: u64,
    /// The first NUL in what was searched.
    pub nul: Option<u64>,
    /// Whether the search may be left to the workers, once enough text has come without a NUL.
    pub may_trust: bool,
}

/// Whether the first `len` of `bytes`, which are at `offset`, end before the block of any NUL in `bytes`.
pub fn is_text(bytes: &[u8], offset: u64, len: usize) -> bool {
    let reach = (offset + len as u64).next_multiple_of(GREP_BLOCK) - offset;
    memchr(0, &bytes[..bytes.len().min(reach as usize)]).is_none()
}

impl NulWatch {
    pub fn new(rule: NulRule, terminator: u8) -> Self {
        Self {
            rule,
            offset: 0,
            seen: if terminator == 0 { u64::MAX } else { 0 },
            nul: None,
            may_trust: false,
        }
    }

    /// Whether the next chunk is taken for text unseen.
    pub fn is_trusting(&self) -> bool {
        self.may_trust && self.nul.is_none() && self.offset >= TRUSTED_FROM
    }

    /// How many bytes it takes to judge a next chunk of `len`.
    pub fn reach(&self, len: usize) -> usize {
        let end = self.offset + len as u64;
        let end = match self.rule {
            NulRule::Head => end.max(HEAD_LEN),
            NulRule::Anywhere => end.next_multiple_of(GREP_BLOCK),
        };
        (end - self.offset) as usize
    }

    /// Searches what is new in `bytes`, which start where the next chunk does, as far as a chunk of
    /// `len` is concerned.
    pub fn look(&mut self, bytes: &[u8], len: usize) {
        let end = self.offset + bytes.len().min(self.reach(len)) as u64;
        let end = if self.rule == NulRule::Head {
            end.min(HEAD_LEN)
        } else {
            end
        };
        if self.nul.is_none() && self.seen < end && !self.is_trusting() {
            let unseen = (self.seen - self.offset) as usize..(end - self.offset) as usize;
            self.nul = memchr(0, &bytes[unseen]).map(|at| self.seen + at as u64);
            self.seen = end;
        }
    }

    /// Once a NUL is found, how many bytes from the next chunk on lie before its block.
    pub fn text_len(&self) -> Option<usize> {
        let block = self.nul? / GREP_BLOCK * GREP_BLOCK;
        Some(block.saturating_sub(self.offset) as usize)
    }

    /// Passes a chunk.
    pub fn advance(&mut self, len: usize) {
        self.offset += len as u64;
        self.seen = self.seen.max(self.offset);
    }
}
