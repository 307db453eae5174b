//! What backtracking keeps while it runs.

use super::code::{Address, Code, Slot};
use super::memo::{Memo, MemoKey};

/// The value of a register that has not been written.
pub const UNSET: usize = usize::MAX;

/// What to do, or to undo, on the way back.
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
}

#[derive(Default)]
pub struct Registers {
    pub slots: Vec<usize>,
    pub memo: Memo,
    pub steps_left: i64,
    pub stack: Vec<StackEntry>,
    /// For each call its address, the number of the call that it is in, and the private registers.
    pub calls: Vec<usize>,
}

impl Registers {
    pub fn reset(&mut self, code: &Code) {
        /// A longer stack than this is not kept.
        const MOST_KEPT: usize = 1 << 16;
        self.slots.clear();
        self.slots.resize(code.slots, UNSET);
        self.stack.clear();
        self.stack.shrink_to(MOST_KEPT);
        self.calls.clear();
    }
}
