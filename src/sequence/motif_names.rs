//! What the output calls each motif.

use crate::engine::strings::Strings;

/// The bins of the records that `--best` gives to no motif: for a tie, and for no hit. They are
/// numbered on from the last motif.
pub const UNASSIGNED: [&str; 2] = ["ambiguous", "unmatched"];

/// Each motif's name, or else its text.
pub struct MotifNames {
    /// Empty or missing for a motif that has none.
    pub given: Strings,
    /// May be missing if all have names.
    pub texts: Strings,
    pub count: usize,
}

impl MotifNames {
    /// Whether two motifs have one name.
    #[inline]
    pub fn are_same(&self, one: u32, other: u32) -> bool {
        one == other || self.get(one as usize) == self.get(other as usize)
    }

    /// The name of a motif, or of one of the [`UNASSIGNED`] bins.
    #[inline]
    pub fn get(&self, index: usize) -> &[u8] {
        match index.checked_sub(self.count) {
            Some(bin) => UNASSIGNED[bin].as_bytes(),
            None if index < self.given.len() && !self.given.get(index).is_empty() => {
                self.given.get(index)
            }
            None => self.texts.get(index),
        }
    }
}
