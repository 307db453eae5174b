//! A pool of buffers and scratch for use again, by the same thread where it can.
//!
//! Each thread has a slot for the value that it gave back last, and a shared queue takes the rest. The queue alone
//! would hand each value to another core, and in a tree of small files those cache misses take a twentieth of the
//! time.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crossbeam::atomic::AtomicCell;
use crossbeam::queue::SegQueue;
use crossbeam::utils::CachePadded;

/// Threads beyond this many share slots.
const SLOTS: usize = 16;

/// Spare values.
pub struct Pool<T> {
    /// What each thread gave back last. For a box, taking it or giving it back is one atomic swap.
    slots: Box<[CachePadded<AtomicCell<Option<T>>>]>,
    overflow: SegQueue<T>,
}

impl<T> Default for Pool<T> {
    fn default() -> Self {
        Self {
            slots: (0..SLOTS).map(|_| CachePadded::default()).collect(),
            overflow: SegQueue::new(),
        }
    }
}

impl<T> Pool<T> {
    /// Keeps `value` for later.
    pub fn give_back(&self, value: T) {
        if let Some(value) = self.own_slot().swap(Some(value)) {
            self.overflow.push(value);
        }
    }

    /// Drops all spare values.
    #[cfg(any(test, feature = "cli"))]
    pub fn clear(&self) {
        self.slots.iter().for_each(|slot| drop(slot.take()));
        while self.overflow.pop().is_some() {}
    }

    /// A value as it was given back, if there is one.
    pub fn spare(&self) -> Option<T> {
        self.own_slot().take().or_else(|| self.overflow.pop())
    }

    fn own_slot(&self) -> &AtomicCell<Option<T>> {
        static THREADS: AtomicUsize = AtomicUsize::new(0);
        thread_local!(static INDEX: usize = THREADS.fetch_add(1, Relaxed) % SLOTS);
        &self.slots[INDEX.with(|&index| index)]
    }
}

#[cfg(test)]
mod tests {
    use super::Pool;

    #[test]
    fn all_but_one_value_of_a_thread_reach_the_others() {
        let pool = Pool::default();
        std::thread::scope(|scope| {
            scope.spawn(|| (1..=3).for_each(|value| pool.give_back(value)));
        });
        assert!(pool.spare().is_some() && pool.spare().is_some());
        pool.clear();
        assert_eq!(pool.spare(), None);
    }
}
