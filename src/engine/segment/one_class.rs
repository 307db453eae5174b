//! The rules that match wherever one member of a class stands, such as `\w+` or `/[a-z/]*`.
//!
//! Sets for parsing logs have dozens of them. One pass that looks up each symbol settles them all, in less time
//! than the masks of their classes would take.

use super::program::{Operation, Program};
use super::text::Segment;
use crate::kernel::bitstream::bits_of;

pub struct OneClassRules {
    /// At most one for each bit of a word.
    rules: Vec<u32>,
    /// For each ASCII character, a bit for each rule that has it in its class.
    by_character: Box<[u64; 128]>,
}

impl OneClassRules {
    /// Takes such rules out of `rules`.
    pub fn extract(program: &Program, rules: &mut Vec<u32>) -> OneClassRules {
        let mut own = OneClassRules {
            rules: Vec::new(),
            by_character: Box::new([0; _]),
        };
        rules.retain(
            |&rule| match program.operations[program.entries[rule as usize].1 as usize] {
                Operation::Exactly {
                    class,
                    count: 1,
                    next,
                } if program.is_accepting(next) && own.rules.len() < 64 => {
                    for character in program.classes[class as usize].ascii.iter() {
                        own.by_character[usize::from(character)] |= 1 << own.rules.len();
                    }
                    own.rules.push(rule);
                    false
                }
                _ => true,
            },
        );
        own
    }

    pub fn rules(&self) -> &[u32] {
        &self.rules
    }

    /// Visits each rule that matches a text of ASCII, with its first end.
    #[inline]
    pub fn for_each_first_end(&self, text: &[u8], mut visit: impl FnMut(usize, usize)) {
        if self.rules.is_empty() {
            return;
        }
        let mut found = 0;
        for (end, &byte) in (1..).zip(text) {
            let new = self.by_character[usize::from(byte & 0x7F)] & !found;
            found |= new;
            bits_of(new).for_each(|bit| visit(self.rules[bit] as usize, end));
        }
    }

    /// Appends the rules that match an ASCII character of the segment to `matching`. The others go to `unsettled`,
    /// unless the segment `is_all` of the text and all ASCII.
    #[inline]
    pub fn find(
        &self,
        segment: &Segment,
        is_all: bool,
        matching: &mut Vec<usize>,
        unsettled: &mut Vec<u32>,
    ) {
        if self.rules.is_empty() {
            return;
        }
        let found = match segment.beside_non_ascii.is_empty() {
            true => segment.cells().iter().fold(0, |bits, &cell| {
                bits | self.by_character[usize::from(cell & 0x7F)]
            }),
            false => segment
                .cells()
                .iter()
                .filter_map(|&cell| self.by_character.get(usize::from(cell)))
                .fold(0, |all, bits| all | bits),
        };
        matching.extend(bits_of(found).map(|bit| self.rules[bit] as usize));
        if !(is_all && segment.beside_non_ascii.is_empty()) {
            unsettled.extend(bits_of(!found).map_while(|bit| self.rules.get(bit)));
        }
    }
}
