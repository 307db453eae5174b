//! The portable filter: finds a few literal strings with `memchr` or with `aho-corasick`'s Teddy,
//! which bring their own vector code for CPUs that ours does not cover.

use std::ops::Range;

use aho_corasick::packed;
use memchr::memmem;

use super::Mark;

/// More than this and Teddy is slower than a table walk.
pub const MAX_LITERALS: usize = 64;

pub struct Literals {
    searcher: Searcher,
    longest: usize,
}

enum Searcher {
    One(Box<memmem::Finder<'static>>),
    Few(packed::Searcher),
}

impl Literals {
    /// Returns nothing if this CPU has no fast way to find these.
    pub fn new(literals: &[Vec<u8>]) -> Option<Literals> {
        let searcher = match literals {
            [only] => Searcher::One(Box::new(memmem::Finder::new(only).into_owned())),
            _ => Searcher::Few(packed::Searcher::new(literals)?),
        };
        Some(Literals {
            searcher,
            longest: literals.iter().map(Vec::len).max()?,
        })
    }

    /// Writes marks for the positions in `range` where a literal starts, and returns their number.
    pub fn mark(&self, text: &[u8], range: Range<usize>, marks: &mut [Mark]) -> usize {
        let text = &text[..text.len().min(range.end + self.longest - 1)];
        let (mut from, mut count) = (range.start, 0_usize);
        while let Some(at) = self.find(text, from).filter(|&at| at < range.end) {
            match count.checked_sub(1).map(|last| &mut marks[last]) {
                Some(last) if at < last.at + 64 => last.bits |= 1 << (at - last.at),
                _ => {
                    marks[count] = Mark { at, bits: 1 };
                    count += 1;
                }
            }
            from = at + 1;
        }
        count
    }

    fn find(&self, text: &[u8], from: usize) -> Option<usize> {
        let found = match &self.searcher {
            Searcher::One(finder) => finder.find(&text[from..])?,
            Searcher::Few(teddy) => teddy.find(&text[from..])?.start(),
        };
        Some(from + found)
    }
}
