//! The transition table of a byte DFA: a row of premultiplied state ids for each state, aligned to cache lines.
//!
//! A state's id is the index of its row's first entry, so a step is `table[id + class]`. The row of a state that
//! reports a match starts one entry late, which makes its id odd, and transitions that are not yet filled in are odd
//! too. A kernel can therefore OR the states of all its lanes and test one bit. Unlike keeping such states at one end
//! of the table, this works when a lazy DFA adds them in any order.

pub type ByteStateId = u32;

const ENTRIES_PER_LINE: usize = 16;
/// Marks a transition that is not filled in. The rest is the id of its source, times two, plus one.
const UNFILLED: u32 = 1 << 31;

/// Whether a transition is unfilled or leads to a state that reports.
#[inline]
pub fn is_special(next: u32) -> bool {
    next & 1 != 0
}

/// The state that an unfilled transition leaves from.
#[inline]
pub fn unfilled_source(next: u32) -> Option<ByteStateId> {
    (next & UNFILLED != 0).then_some((next & !UNFILLED) >> 1)
}

/// Kernels rely on this: every entry in a byte's column is unfilled or an id that the table `holds`.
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
        // One entry for the row's note, and one to start late.
        let needed = columns + 2;
        let stride = needed
            .next_power_of_two()
            .min(needed.next_multiple_of(ENTRIES_PER_LINE));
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

    /// The states are numbered in the order of their making.
    #[inline]
    pub fn number(&self, id: ByteStateId) -> usize {
        (id / self.stride as ByteStateId) as usize
    }

    /// Whether `id` is that of a state.
    #[inline]
    pub fn holds(&self, id: ByteStateId) -> bool {
        let first = self.number(id) * self.stride;
        // The last entry of the stride is zero just when the row starts on time.
        let starts_late = self
            .as_slice()
            .get(first + self.stride - 1)
            .map(|&last| last != 0);
        starts_late.is_some_and(|late| id as usize == first + usize::from(late))
    }

    /// Whether each byte's column of `id` lies within the table. Any entry there is special or can be read too.
    #[inline]
    pub fn can_read(&self, id: ByteStateId) -> bool {
        id as usize + self.columns <= self.as_slice().len()
    }

    pub fn clear(&mut self) {
        self.storage.truncate(self.origin);
    }

    /// Adds a state whose transitions are unfilled. `note` is the caller's to read back.
    pub fn add_state(&mut self, special: bool, note: u32) -> ByteStateId {
        if self.storage.len() + self.stride > self.storage.capacity() {
            self.reallocate();
        }
        let first = self.as_slice().len();
        assert!(
            first + self.stride < (UNFILLED >> 1) as usize,
            "the table's limit is far lower"
        );
        let id = first as ByteStateId + ByteStateId::from(special);
        self.storage.resize(self.storage.len() + self.stride, 0);
        let table = &mut self.storage[self.origin..];
        table[first + self.stride - 1] = special.into();
        table[id as usize..][..self.columns].fill(UNFILLED | id << 1 | 1);
        table[id as usize + self.columns] = note << 1 | 1;
        id
    }

    /// Gives back the room beyond what a few more rows need.
    pub fn shrink(&mut self) {
        self.reallocate();
    }

    /// Moves the rows to where they have room to double.
    fn reallocate(&mut self) {
        let mut storage: Vec<u32> =
            Vec::with_capacity(2 * self.storage.len() + 16 * self.stride + ENTRIES_PER_LINE);
        let origin = storage.as_ptr().addr().wrapping_neg() % 64 / size_of::<u32>();
        storage.resize(origin, 0);
        storage.extend_from_slice(self.as_slice());
        (self.storage, self.origin) = (storage, origin);
    }

    #[inline]
    pub fn note(&self, id: ByteStateId) -> u32 {
        self.as_slice()[id as usize + self.columns] >> 1
    }

    #[inline]
    pub fn get(&self, id: ByteStateId, byte: u8) -> u32 {
        self.as_slice()[id as usize + usize::from(self.classes[usize::from(byte)])]
    }

    pub fn set(&mut self, id: ByteStateId, byte: u8, target: ByteStateId) {
        assert!(self.holds(id) && self.holds(target));
        self.storage[self.origin + id as usize + usize::from(self.classes[usize::from(byte)])] =
            target;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_stay_aligned_and_known_as_the_table_grows() {
        for columns in [1, 2, 6, 14, 15, 30, 256] {
            let mut table = TransitionTable::new([0; 256], columns);
            let ids: Vec<ByteStateId> = (0..200)
                .map(|number| table.add_state(number % 3 == 0, number))
                .collect();
            assert_eq!(table.as_slice().as_ptr().addr() % 64, 0);
            for id in 0..table.as_slice().len() as ByteStateId + 9 {
                assert_eq!(
                    table.holds(id),
                    ids.contains(&id),
                    "{columns} columns, id {id}"
                );
            }
            for (number, &id) in ids.iter().enumerate() {
                assert_eq!((table.number(id), table.note(id)), (number, number as u32));
                assert_eq!(is_special(id), number % 3 == 0);
                assert_eq!(unfilled_source(table.get(id, b'x')), Some(id));
            }
        }
    }
}
