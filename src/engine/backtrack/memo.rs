//! The backtracker's memo: the outcome of each state at each position where it has been tried.
//!
//! A state that has been visited has failed, or is still being tried, unless it is noted as a success.
//! Only a state inside look-around or an atomic group (an *enclosure*) can be one: it leads to the
//! enclosure's end, by the same path each time. The bits are kept in a hash table, so memory follows
//! what was really visited.

use std::ops::RangeInclusive;

use rustc_hash::{FxHashMap, FxHashSet};

use super::code::{Address, Slot};

/// A state: a join instruction, with all else that its outcome depends on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct MemoKey {
    pub address: Address,
    /// A bit for each tested group that has matched.
    pub groups: u16,
    /// How many loops around it are in an iteration that is still empty.
    pub empty_iterations: u16,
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

/// A bit for each of 64 positions.
#[derive(Clone, Copy, Default)]
struct Word {
    visited: u64,
    /// The last position of each range in [`Memo::successes`].
    success_ends: u64,
}

#[derive(Default)]
pub struct Memo {
    /// By state, and position divided by 64.
    words: FxHashMap<(MemoKey, usize), Word>,
    /// The last match may have passed through states where this search starts, so those count afresh.
    visited_at_start: FxHashSet<MemoKey>,
    search_start: usize,
    /// Ranges of positions within one word: by state and last position, with the first position.
    successes: FxHashMap<(MemoKey, usize), (usize, Success)>,
    pub writes: Vec<Write>,
    /// The size after the last sweep.
    swept_len: usize,
}

impl Memo {
    /// Tables with fewer entries than this are not worth sweeping.
    const SMALL: usize = 1 << 10;
    /// Room for so many entries is kept for the next text, so that a warm search allocates nothing.
    const KEPT: usize = 1 << 13;

    pub fn clear(&mut self) {
        if !self.words.is_empty() {
            self.words.clear();
            self.words.shrink_to(Self::KEPT);
            self.successes.clear();
            self.successes.shrink_to(Self::KEPT);
            self.writes.clear();
            self.writes.shrink_to(Self::KEPT);
            self.swept_len = 0;
        }
        self.visited_at_start.clear();
    }

    /// How many visits it knows of, which is the work that clearing it may cause again.
    pub fn visits(&self) -> i64 {
        let visits = self.words.values().map(|word| word.visited.count_ones());
        visits.map(i64::from).sum()
    }

    /// About how much memory the entries take. A hash table is half empty after it has grown.
    pub fn bytes(&self) -> usize {
        let key = size_of::<(MemoKey, usize)>();
        2 * self.words.len() * (key + size_of::<Word>())
            + 2 * self.successes.len() * (key + size_of::<(usize, Success)>())
            + size_of_val(&self.writes[..])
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
        self.words
            .retain(|&(key, word), _| key.is_behind || word >= at / 64);
        self.successes
            .retain(|&(key, last), _| key.is_behind || last / 64 >= at / 64);
        if self.successes.is_empty() {
            self.writes.clear();
        }
        self.swept_len = self.len();
    }

    fn len(&self) -> usize {
        self.words.len() + self.successes.len()
    }

    /// Returns whether the state is new.
    #[inline]
    pub fn visit(&mut self, key: MemoKey, at: usize, is_enclosed: bool) -> bool {
        if at == self.search_start && !is_enclosed {
            return self.visited_at_start.insert(key);
        }
        let visited = &mut self.words.entry((key, at / 64)).or_default().visited;
        std::mem::replace(visited, *visited | 1 << (at % 64)) >> (at % 64) & 1 == 0
    }

    /// For states whose tries were broken off.
    pub fn unvisit(&mut self, key: MemoKey, positions: RangeInclusive<usize>) {
        for at in positions {
            self.words
                .entry((key, at / 64))
                .and_modify(|word| word.visited &= !(1 << (at % 64)));
        }
    }

    pub fn note_success(
        &mut self,
        key: MemoKey,
        positions: RangeInclusive<usize>,
        success: Success,
    ) {
        let (first, last) = positions.into_inner();
        for word in first / 64..=last / 64 {
            let end = last.min(64 * word + 63);
            self.words.entry((key, word)).or_default().success_ends |= 1 << (end % 64);
            self.successes.insert((key, end), (first, success));
        }
    }

    pub fn success(&self, key: MemoKey, at: usize) -> Option<Success> {
        let later_ends = self.words.get(&(key, at / 64))?.success_ends >> (at % 64);
        let end = (later_ends != 0).then(|| at + later_ends.trailing_zeros() as usize)?;
        let &(first, success) = self.successes.get(&(key, end))?;
        (first <= at).then_some(success)
    }
}
