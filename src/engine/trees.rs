//! The trees of patterns that are compiled together.

use std::ops::Deref;

use crate::automata::nfa::PatternId;
use crate::syntax::{Tree, stack};

/// Patterns with their trees, in ascending order.
pub struct Trees {
    items: Vec<(PatternId, Tree)>,
    may_be_deep: bool,
}

impl Trees {
    pub fn new(items: Vec<(PatternId, Tree)>, may_be_deep: bool) -> Trees {
        Trees { items, may_be_deep }
    }

    /// Does `work` on a stack that has room for walking the trees.
    pub fn with_stack<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        stack::with_room(self.may_be_deep, work)
    }

    /// The same patterns with other trees, which must be no deeper.
    pub fn map(&self, change: impl Fn(&Tree) -> Tree + Sync) -> Trees {
        let changed = || {
            self.items
                .iter()
                .map(|(pattern, tree)| (*pattern, change(tree)))
                .collect()
        };
        Trees::new(self.with_stack(changed), self.may_be_deep)
    }
}

impl Deref for Trees {
    type Target = [(PatternId, Tree)];

    fn deref(&self) -> &Self::Target {
        &self.items
    }
}

impl Drop for Trees {
    /// Dropping recurses too.
    fn drop(&mut self) {
        let items = std::mem::take(&mut self.items);
        stack::with_room(self.may_be_deep, || drop(items));
    }
}
