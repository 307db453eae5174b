//! The HIRs of patterns that are compiled together.
//!
//! An HIR may be nested so deeply that walking or dropping it would overflow the stack. This list knows whether any
//! may be, and then does both on a larger one.

use std::ops::Deref;

use crate::automata::nfa::PatternId;
use crate::syntax::{Hir, stack};

/// Patterns with their HIRs, in ascending order.
pub struct Hirs {
    items: Vec<(PatternId, Hir)>,
    may_be_deep: bool,
}

impl Hirs {
    pub fn new(items: Vec<(PatternId, Hir)>, may_be_deep: bool) -> Hirs {
        Hirs { items, may_be_deep }
    }

    /// Does `work` on a stack that has room for walking the HIRs.
    pub fn with_stack<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        stack::with_room(self.may_be_deep, work)
    }

    /// The same patterns with other HIRs, which must be no deeper.
    pub fn map(&self, change: impl Fn(&Hir) -> Hir + Sync) -> Hirs {
        let changed = || {
            self.items
                .iter()
                .map(|(pattern, hir)| (*pattern, change(hir)))
                .collect()
        };
        Hirs::new(self.with_stack(changed), self.may_be_deep)
    }
}

impl Deref for Hirs {
    type Target = [(PatternId, Hir)];

    fn deref(&self) -> &Self::Target {
        &self.items
    }
}

impl Drop for Hirs {
    /// Dropping recurses too.
    fn drop(&mut self) {
        let items = std::mem::take(&mut self.items);
        stack::with_room(self.may_be_deep, || drop(items));
    }
}
