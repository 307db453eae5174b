//! Restores the holes of a sparse tar member, so that it reads as the file that tar would extract.
//!
//! The archive stores only the extents that hold data, one after another, and a map of where each
//! belongs in the file.

use std::collections::VecDeque;
use std::io;

use crate::input::stream::{InputStream, Layer, Wait};

/// The map is held in memory. This is two million extents.
const MOST_NUMBERS: usize = 4 << 20;
/// A few bytes of an archive can declare terabytes of zeros, as `lastlog` does. Holes of more than
/// this in all, which take seconds to search, are shortened.
pub(super) const MOST_ZEROS: u64 = 4 << 30;
/// What is left of each hole then: enough to keep the text on its two sides apart.
const SHORT_HOLE: u64 = 512;

/// Where the stored extents of a file belong.
#[derive(Default)]
pub(super) struct SparseMap {
    /// The offset and the length of each extent, in turn.
    numbers: Vec<u64>,
    pub file_len: u64,
}

impl SparseMap {
    /// Adds an extent's offset, or else its length. `None` if the map is too long.
    pub fn push(&mut self, number: u64) -> Option<()> {
        (self.numbers.len() < MOST_NUMBERS).then(|| self.numbers.push(number))
    }

    /// The file, given the `stored` bytes of `data`, and whether its holes were shortened. `None` if
    /// the extents overlap or do not add up.
    pub fn expand(self, data: InputStream<'_>, stored: u64) -> Option<(InputStream<'_>, bool)> {
        let (mut runs, mut end, mut total) = (VecDeque::new(), 0, 0);
        for &[offset, len] in self.numbers.as_chunks().0 {
            runs.push_back((offset.checked_sub(end)?, len));
            end = offset.checked_add(len)?;
            total += len;
        }
        runs.push_back((self.file_len.saturating_sub(end), 0));
        let is_shortened = self.file_len.max(end) - total > MOST_ZEROS;
        if is_shortened {
            (runs.iter_mut()).for_each(|(hole, _)| *hole = SHORT_HOLE.min(*hole));
        }
        (total == stored).then(|| (InputStream::new(SparseLayer { data, runs }), is_shortened))
    }
}

struct SparseLayer<'a> {
    data: InputStream<'a>,
    /// What is left to read: the length of a hole, and that of the extent after it.
    runs: VecDeque<(u64, u64)>,
}

impl Layer for SparseLayer<'_> {
    fn read(&mut self, buffer: &mut [u8], wait: Wait) -> io::Result<usize> {
        while self.runs.pop_front_if(|run| *run == (0, 0)).is_some() {}
        let room = buffer.len() as u64;
        let (left, len) = match self.runs.front_mut() {
            None => return Ok(0),
            Some((0, extent)) => {
                let buffer = &mut buffer[..room.min(*extent) as usize];
                (extent, self.data.read_with(buffer, wait)?)
            }
            Some((hole, _)) => {
                let len = room.min(*hole) as usize;
                buffer[..len].fill(0);
                (hole, len)
            }
        };
        *left -= len as u64;
        Ok(len)
    }
}
