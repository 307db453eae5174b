//! What a rule of Hyperscan's says about its matches, beyond its pattern.

use std::ops::Range;

/// Which of a rule's matches are reported, and how.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reporting {
    pub id: u32,
    pub is_once: bool,
    pub is_quiet: bool,
    pub has_start: bool,
    pub min_offset: u64,
    pub max_offset: u64,
    pub min_length: u64,
}

impl Reporting {
    pub fn of(id: u32) -> Reporting {
        Reporting {
            id,
            is_once: false,
            is_quiet: false,
            has_start: false,
            min_offset: 0,
            max_offset: u64::MAX,
            min_length: 0,
        }
    }

    /// Why no match could be within its limits.
    pub fn contradiction(&self) -> Option<&'static str> {
        match () {
            () if self.min_offset > self.max_offset => {
                Some("min_offset is greater than max_offset")
            }
            () if self.min_length > self.max_offset => {
                Some("min_length is greater than max_offset")
            }
            () => None,
        }
    }

    pub fn has_limits(&self) -> bool {
        (self.min_offset, self.max_offset, self.min_length) != (0, u64::MAX, 0)
    }

    pub fn needs_start(&self) -> bool {
        self.has_start || self.min_length > 0
    }

    /// Whether a match is within its limits.
    #[inline]
    pub fn admits(&self, span: &Range<u64>) -> bool {
        self.admits_end(span.end) && span.end - span.start >= self.min_length
    }

    #[inline]
    pub fn admits_end(&self, end: u64) -> bool {
        (self.min_offset..=self.max_offset).contains(&end)
    }
}
