//! The memory of a transition table: rows of premultiplied ids, starting on a cache line.
//!
//! A row's id is the index of its first cell, so a step is `cells[row + class]`. Rows that report
//! a match start one cell late, which makes their ids odd, and cells not yet filled in are odd too.
//! A kernel therefore ORs the states of all its lanes and tests one bit. Keeping such rows at one
//! end of the table was rejected: a lazy table meets its rows in no useful order.

pub type ByteStateId = u32;

const CELLS_PER_LINE: usize = 16;
/// Marks a cell that is not filled in. The rest of the cell is its own row, times two, plus one.
const UNFILLED: u32 = 1 << 31;

/// Whether a cell is unfilled or leads to a row that reports.
#[inline]
pub fn is_special(cell: u32) -> bool {
    cell & 1 != 0
}

/// The row that an unfilled cell belongs to.
#[inline]
pub fn unfilled_row(cell: u32) -> Option<ByteStateId> {
    (cell & UNFILLED != 0).then_some((cell & !UNFILLED) >> 1)
}

/// Kernels rely on this: every cell in a byte's column is unfilled or a row that `holds`.
pub struct TransitionTable {
    storage: Vec<u32>,
    /// Where in `storage` the first cache line starts.
    origin: usize,
    classes: [u8; 256],
    columns: usize,
    stride: usize,
}

impl TransitionTable {
    pub fn new(classes: [u8; 256], columns: usize) -> TransitionTable {
        assert!(classes.iter().all(|&class| usize::from(class) < columns));
        // One cell for the row's note, and one to start late.
        let needed = columns + 2;
        let stride = needed
            .next_power_of_two()
            .min(needed.next_multiple_of(CELLS_PER_LINE));
        TransitionTable {
            storage: Vec::new(),
            origin: 0,
            classes,
            columns,
            stride,
        }
    }

    #[inline]
    pub fn as_slice(&self) -> &[u32] {
        &self.storage[self.origin..]
    }

    #[inline]
    pub fn classes(&self) -> &[u8; 256] {
        &self.classes
    }

    pub fn bytes(&self) -> usize {
        size_of_val(self.as_slice())
    }

    /// The rows are numbered in the order of their making.
    #[inline]
    pub fn number(&self, row: ByteStateId) -> usize {
        (row / self.stride as ByteStateId) as usize
    }

    /// Whether `row` is the id of a row.
    #[inline]
    pub fn holds(&self, row: ByteStateId) -> bool {
        let first = self.number(row) * self.stride;
        // The last cell of the stride is zero just when the row starts on time.
        let starts_late = self
            .as_slice()
            .get(first + self.stride - 1)
            .map(|&last| last != 0);
        starts_late.is_some_and(|late| row as usize == first + usize::from(late))
    }

    /// Whether each byte's column of `row` lies within the table. Any cell there is special or can be read too.
    #[inline]
    pub fn can_read(&self, row: ByteStateId) -> bool {
        row as usize + self.columns <= self.as_slice().len()
    }

    pub fn clear(&mut self) {
        self.storage.truncate(self.origin);
    }

    /// Adds a row of unfilled cells. `note` is the caller's to read back.
    pub fn add_row(&mut self, special: bool, note: u32) -> ByteStateId {
        if self.storage.len() + self.stride > self.storage.capacity() {
            self.reallocate();
        }
        let first = self.as_slice().len();
        assert!(
            first + self.stride < (UNFILLED >> 1) as usize,
            "the table's limit is far lower"
        );
        let row = first as ByteStateId + ByteStateId::from(special);
        self.storage.resize(self.storage.len() + self.stride, 0);
        let cells = &mut self.storage[self.origin..];
        cells[first + self.stride - 1] = special.into();
        cells[row as usize..][..self.columns].fill(UNFILLED | row << 1 | 1);
        cells[row as usize + self.columns] = note << 1 | 1;
        row
    }

    /// Gives back the room beyond what a few more rows need.
    pub fn shrink(&mut self) {
        self.reallocate();
    }

    /// Moves the rows to where they have room to double.
    fn reallocate(&mut self) {
        let mut storage: Vec<u32> =
            Vec::with_capacity(2 * self.storage.len() + 16 * self.stride + CELLS_PER_LINE);
        let origin = storage.as_ptr().addr().wrapping_neg() % 64 / size_of::<u32>();
        storage.resize(origin, 0);
        storage.extend_from_slice(self.as_slice());
        (self.storage, self.origin) = (storage, origin);
    }

    #[inline]
    pub fn note(&self, row: ByteStateId) -> u32 {
        self.as_slice()[row as usize + self.columns] >> 1
    }

    #[inline]
    pub fn get(&self, row: ByteStateId, byte: u8) -> u32 {
        self.as_slice()[row as usize + usize::from(self.classes[usize::from(byte)])]
    }

    pub fn set(&mut self, row: ByteStateId, byte: u8, target: ByteStateId) {
        assert!(self.holds(row) && self.holds(target));
        self.storage[self.origin + row as usize + usize::from(self.classes[usize::from(byte)])] =
            target;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_stay_aligned_and_known_as_the_table_grows() {
        for columns in [1, 2, 6, 14, 15, 30, 256] {
            let mut cells = TransitionTable::new([0; 256], columns);
            let rows: Vec<ByteStateId> = (0..200)
                .map(|number| cells.add_row(number % 3 == 0, number))
                .collect();
            assert_eq!(cells.as_slice().as_ptr().addr() % 64, 0);
            for id in 0..cells.as_slice().len() as ByteStateId + 9 {
                assert_eq!(
                    cells.holds(id),
                    rows.contains(&id),
                    "{columns} columns, id {id}"
                );
            }
            for (number, &row) in rows.iter().enumerate() {
                assert_eq!(
                    (cells.number(row), cells.note(row)),
                    (number, number as u32)
                );
                assert_eq!(is_special(row), number % 3 == 0);
                assert_eq!(unfilled_row(cells.get(row, b'x')), Some(row));
            }
        }
    }
}
