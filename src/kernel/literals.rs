//! The portable prefilter: finds a few literal strings with `memchr` or with `aho-corasick`'s Teddy,
//! which bring their own vector code for CPUs that ours does not cover.

use aho_corasick::packed;
use memchr::memmem;

use super::Marks;

/// More than this and Teddy is slower than a table walk.
pub const MAX_LITERALS: usize = 64;

pub struct PortableFinder {
    searcher: LiteralFinder,
    longest: usize,
}

enum LiteralFinder {
    One(Box<memmem::Finder<'static>>),
    Few(packed::Searcher),
}

impl PortableFinder {
    /// Returns nothing if this CPU has no fast way to find these.
    pub fn new(literals: &[Vec<u8>]) -> Option<PortableFinder> {
        let searcher = match literals {
            [only] => LiteralFinder::One(Box::new(memmem::Finder::new(only).into_owned())),
            _ => LiteralFinder::Few(packed::Searcher::new(literals)?),
        };
        Some(PortableFinder {
            searcher,
            longest: literals.iter().map(Vec::len).max()?,
        })
    }

    /// Marks the positions where a literal starts in the first batch of `text`.
    pub fn mark(&self, text: &[u8], marks: &mut Marks) {
        let text = &text[..text.len().min(Marks::LEN + self.longest - 1)];
        *marks = Marks::EMPTY;
        let mut from = 0;
        while let Some(at) = self.find(text, from).filter(|&at| at < Marks::LEN) {
            marks.words[at / 64] |= 1 << (at % 64);
            marks.occupied |= 1 << (at / 64);
            from = at + 1;
        }
    }

    fn find(&self, text: &[u8], from: usize) -> Option<usize> {
        let found = match &self.searcher {
            LiteralFinder::One(finder) => finder.find(&text[from..])?,
            LiteralFinder::Few(teddy) => teddy.find(&text[from..])?.start(),
        };
        Some(from + found)
    }
}
