//! What a stream keeps between two pieces of text: its offset, its last few bytes, and a few numbers for each
//! engine. It is plain data of a bounded size, and refers to no cache.

use smallvec::{Array, SmallVec};

use super::parts::StreamPlan;
use crate::automata::nfa::PatternId;

/// The lists are short for most patterns and texts, and then take no memory of their own.
#[derive(Default)]
pub struct StreamState {
    /// How many bytes have been fed.
    pub offset: u64,
    /// The last few of them. No match is started before `first` in them.
    pub history: SmallVec<[u8; 32]>,
    pub first: u32,
    /// The parts' states stand so many bytes before the end, at the last place where all was decided that
    /// they depend on. Those bytes are searched again with the next piece.
    pub lag: u32,
    /// For each part, the length of its state and then that state. It is empty at first.
    pub words: SmallVec<[u32; 8]>,
    /// The least end and pattern that has not been reported.
    pub frontier: (u64, PatternId),
    /// The patterns that report only once and have done so, in ascending order.
    pub spent: SmallVec<[PatternId; 4]>,
    pub is_stopped: bool,
}

impl Clone for StreamState {
    /// The lists get no more room than they need, which a derived clone would round up.
    #[inline]
    fn clone(&self) -> StreamState {
        StreamState {
            history: SmallVec::from_slice(&self.history),
            words: SmallVec::from_slice(&self.words),
            spent: SmallVec::from_slice(&self.spent),
            ..*self
        }
    }
}

impl StreamState {
    /// The state at `offset` in a text of which nothing before is known.
    pub fn at(offset: u64) -> StreamState {
        StreamState {
            offset,
            frontier: (offset, 0),
            ..StreamState::default()
        }
    }

    /// Forgets the text so far, but for its length.
    pub fn clear_text(&mut self) {
        self.history.clear();
        self.words.clear();
        self.spent.clear();
        (self.first, self.lag, self.frontier) = (0, 0, (self.offset, 0));
    }

    /// Goes back to offset zero, and keeps the memory.
    pub fn reset(&mut self) {
        (self.offset, self.is_stopped) = (0, false);
        self.clear_text();
    }

    /// The most bytes that a state of this plan has on the heap.
    pub fn most_heap_bytes(plan: &StreamPlan) -> usize {
        plan.most_history + size_of::<u32>() * (plan.most_words + plan.once_only_patterns)
    }
}

/// The state of each part, and then empty ones without end. A length beyond the words is cut short.
#[inline]
pub fn of_each_part(mut words: &[u32]) -> impl Iterator<Item = &[u32]> {
    std::iter::repeat_with(move || {
        let (&len, rest) = words.split_first().unwrap_or((&0, &[]));
        let own;
        (own, words) = rest.split_at(rest.len().min(len as usize));
        own
    })
}

/// Makes room for `len` items. A list grows by doubling, but not beyond the `most` that it ever needs.
#[inline]
pub fn make_room(list: &mut SmallVec<impl Array>, len: usize, most: usize) {
    if list.capacity() < len {
        list.reserve_exact((2 * len).min(most).max(len) - list.len());
    }
}

/// Replaces the items of a list that never has more than `most`.
#[inline]
pub fn store<A: Array<Item: Copy>>(list: &mut SmallVec<A>, items: &[A::Item], most: usize) {
    if list.len() == items.len() {
        return list.copy_from_slice(items);
    }
    list.clear();
    make_room(list, items.len(), most);
    list.extend_from_slice(items);
}
