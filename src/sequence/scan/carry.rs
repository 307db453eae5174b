//! The carry of a sequence search: what the worker of one chunk hands to the worker of the next, so that
//! coordinates are right and a hit across the cut is found once.

/// What a chunk needs to know of those before it.
#[derive(Default)]
pub struct Carry {
    pub lines: u64,
    /// The FASTA record that is under way.
    pub open: Option<OpenRecord>,
    /// The start of a header, or of a FASTQ record, that the last chunk did not hold whole.
    pub unread: Vec<u8>,
    /// Of the last whole record.
    pub last_name: Option<Vec<u8>>,
}

/// A record that goes on from one chunk to the next.
#[derive(Default)]
pub struct OpenRecord {
    pub name: Vec<u8>,
    /// The letters still needed, and their position in the record.
    pub letters: Vec<u8>,
    pub start: u64,
    /// The hits that start in so many of `letters` have been reported.
    pub done: usize,
    /// The record's first letters, for hits over the origin of a circle.
    pub head: Vec<u8>,
}
