//! The backtracker's scratch: the registers of the groups, the stack of choices and the memo.
//!
//! The stack grows with the text that one attempt reads, so it is compacted when it gets long, and it
//! has a limit. Past that the oldest choices are dropped. They are the least preferred, so a match that
//! is still found is the right one. An attempt that backtracks as far as them gives up.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::code::{Address, ClassId, Code, Slot};
use super::guards::{guard_at, passes};
use super::memo::{Memo, MemoKey};
use crate::engine::patterns::PatternSet;

/// The value of a register that has not been written.
pub const UNSET: usize = usize::MAX;

/// What to try, or to undo, when the attempt backtracks.
#[derive(Clone, Copy)]
pub enum StackEntry {
    Resume(Address, usize),
    /// A run is being left at `at`. If it is greedy it can give back to `bound`, and else take so many more.
    ClassRun {
        address: Address,
        bound: usize,
        at: usize,
    },
    Restore(Slot, usize),
    /// The `Enter` at this address, and the position there.
    Enclosure(Address, usize),
    /// A state in an enclosure is being tried at this position.
    Trying(MemoKey, usize),
    Skip(usize),
    /// Forgets the last call.
    Call,
    /// The entries below were dropped for lack of memory.
    Dropped,
}

#[derive(Clone, Copy, Default)]
pub struct MemoryLimits {
    /// A stack is first compacted at this length, and looked at after as many steps.
    pub compact_at: usize,
    /// For the stack, the calls and the memo together.
    pub bytes: usize,
}

impl MemoryLimits {
    pub fn of(patterns: &PatternSet) -> MemoryLimits {
        let steps = usize::try_from(patterns.options.backtrack_limit).unwrap_or(usize::MAX);
        MemoryLimits {
            compact_at: patterns.tuning.backtracking.compact_stack_at,
            // A higher budget of steps buys an entry on the stack for each.
            bytes: (steps.saturating_mul(size_of::<StackEntry>()))
                .max(patterns.tuning.backtracking.least_memory),
        }
    }
}

#[derive(Default)]
pub struct Registers {
    pub slots: Vec<usize>,
    pub memo: Memo,
    pub steps_left: i64,
    pub stack: Vec<StackEntry>,
    /// For each call its address, the number of the call that it is in, and the private registers.
    pub calls: Vec<usize>,
    /// The registers that an enclosure has written, while its success is noted.
    pub written: Vec<(Slot, usize)>,
    pub limits: MemoryLimits,
    /// A stretch of the text that is all members of this class, and is followed by none.
    pub known_run: (ClassId, Range<usize>),
    /// The stack's length after it was last compacted.
    compacted_len: usize,
}

impl Registers {
    pub fn new(limits: MemoryLimits) -> Registers {
        Registers {
            limits,
            ..Registers::default()
        }
    }

    pub fn reset(&mut self, code: &Code) {
        self.slots.clear();
        self.slots.resize(code.slots, UNSET);
        self.known_run.1 = 0..0;
        self.clear_stack();
    }

    /// Also frees a long stack, since each pattern has one of its own.
    #[inline]
    pub fn clear_stack(&mut self) {
        const MOST_KEPT: usize = 1 << 18;
        self.stack.clear();
        self.stack.shrink_to(MOST_KEPT);
        self.calls.clear();
        self.calls.shrink_to(MOST_KEPT);
        self.compacted_len = 0;
    }

    fn bytes(&self) -> usize {
        size_of_val(&self.stack[..]) + size_of_val(&self.calls[..]) + self.memo.bytes()
    }

    /// Shortens the stack of an attempt on `text`, if need be. Returns whether the attempt can go on.
    #[cold]
    pub fn make_room(&mut self, code: &Code, text: &[u8]) -> bool {
        self.compacted_len = self.compacted_len.min(self.stack.len());
        let is_over_limit = self.bytes() > self.limits.bytes;
        if is_over_limit || self.stack.len() >= self.limits.compact_at.max(2 * self.compacted_len) {
            self.compact(code, text);
            self.compacted_len = self.stack.len();
        }
        // Freeing less than a quarter would bring the attempt back here too soon.
        let wanted = self.limits.bytes / 4 * 3;
        if is_over_limit && self.bytes() > wanted {
            self.drop_oldest();
        }
        !is_over_limit || self.bytes() <= wanted
    }

    /// Removes the choices that the next byte rules out. Between two entries that remain, only the first to
    /// restore a register matters.
    fn compact(&mut self, code: &Code, text: &[u8]) {
        let (mut guards, mut restored) = (FxHashMap::default(), FxHashSet::default());
        self.stack.retain(|&entry| {
            let is_kept = match entry {
                StackEntry::Restore(slot, _) => return restored.insert(slot),
                StackEntry::Resume(address, at) => {
                    let guard = guards.entry(address);
                    passes(guard.or_insert_with(|| guard_at(code, address)), text, at)
                }
                _ => true,
            };
            if is_kept {
                restored.clear();
            }
            is_kept
        });
    }

    /// Drops up to half of the stack, but nothing of an enclosure, which needs its entries to succeed.
    fn drop_oldest(&mut self) {
        let older_half = self.stack[..self.stack.len() / 2].iter();
        let outside = older_half.take_while(|entry| !matches!(entry, StackEntry::Enclosure(..)));
        if let count @ 1.. = outside.count() {
            self.stack.splice(..count, [StackEntry::Dropped]);
        }
    }
}
