//! The outcomes of states at positions.
//!
//! A state that has been visited has failed, or is still being tried, unless it is noted as a success.
//! Only the states in an enclosure can be: such a state leads to the enclosure's end, and the same
//! way each time. The bits are kept in a hash table, so memory follows what was really visited.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use rustc_hash::{FxHashMap, FxHashSet};

use super::code::{Address, Slot};

/// A join, with all else that its outcome depends on.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct MemoKey {
    pub address: Address,
    /// A bit for each tested group that has matched.
    pub groups: u16,
    /// How many loops around it are in a turn that is still empty.
    pub empty_turns: u16,
    pub is_behind: bool,
}

/// Where an enclosure ends, and the list of what it writes on the way.
#[derive(Clone, Copy)]
pub struct Success {
    pub end: usize,
    pub writes: Option<u32>,
}

/// A register, its value, and the rest of the list.
pub type Write = (Slot, usize, Option<u32>);

#[derive(Default)]
pub struct Memo {
    /// For each key and 64 positions.
    visited: FxHashMap<(MemoKey, usize), u64>,
    /// The last match may have passed through states where this search starts, so those count afresh.
    visited_at_start: FxHashSet<MemoKey>,
    search_start: usize,
    /// By key and last position, with the first position.
    successes: BTreeMap<(MemoKey, usize), (usize, Success)>,
    pub writes: Vec<Write>,
    /// The size after the last sweep.
    swept_len: usize,
}

impl Memo {
    /// Tables smaller than this are not worth sweeping or freeing.
    const SMALL: usize = 1 << 10;

    pub fn clear(&mut self) {
        if !self.visited.is_empty() {
            self.visited.clear();
            self.visited.shrink_to(Self::SMALL);
            self.successes.clear();
            self.writes.clear();
            self.swept_len = 0;
        }
        self.visited_at_start.clear();
    }

    /// No state outside enclosures is visited before `at` from now on, and none has failed there.
    pub fn start_search(&mut self, at: usize) {
        self.visited_at_start.clear();
        self.search_start = at;
    }

    /// Forgets what no match from `at` on can come back to, if there is much of it.
    #[inline]
    pub fn sweep(&mut self, at: usize) {
        if self.len() <= 2 * self.swept_len + Self::SMALL {
            return;
        }
        self.visited
            .retain(|&(key, word), _| key.is_behind || word >= at / 64);
        self.successes
            .retain(|&(key, last), _| key.is_behind || last >= at / 64 * 64);
        if self.successes.is_empty() {
            self.writes.clear();
        }
        self.swept_len = self.len();
    }

    fn len(&self) -> usize {
        self.visited.len() + self.successes.len()
    }

    /// Returns whether the state is new.
    #[inline]
    pub fn visit(&mut self, key: MemoKey, at: usize, is_enclosed: bool) -> bool {
        if at == self.search_start && !is_enclosed {
            return self.visited_at_start.insert(key);
        }
        let word = self.visited.entry((key, at / 64)).or_default();
        std::mem::replace(word, *word | 1 << (at % 64)) >> (at % 64) & 1 == 0
    }

    /// For states whose tries were broken off.
    pub fn unvisit(&mut self, key: MemoKey, positions: RangeInclusive<usize>) {
        for at in positions {
            self.visited
                .entry((key, at / 64))
                .and_modify(|word| *word &= !(1 << (at % 64)));
        }
    }

    pub fn note_success(
        &mut self,
        key: MemoKey,
        positions: RangeInclusive<usize>,
        success: Success,
    ) {
        self.successes
            .insert((key, *positions.end()), (*positions.start(), success));
    }

    pub fn success(&self, key: MemoKey, at: usize) -> Option<Success> {
        let (_, &(first, success)) = self.successes.range((key, at)..=(key, usize::MAX)).next()?;
        (first <= at).then_some(success)
    }
}
