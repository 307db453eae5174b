//! A pool of buffers and scratch for use again, by the same thread where it can.
//!
//! Each thread has a slot for the value that it gave back last, and a shared queue takes the rest. The queue alone
//! would hand each value to another core, and in a tree of small files those cache misses take a twentieth of the
//! time.

use std::ops::{Deref, DerefMut};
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
    /// A value as it was given back, or else a new one.
    pub fn take(&self) -> T
    where
        T: Default,
    {
        self.spare().unwrap_or_default()
    }

    /// A value as it was given back, or else the one that `make` makes.
    pub fn take_or(&self, make: impl FnOnce() -> T) -> T {
        self.spare().unwrap_or_else(make)
    }

    /// Keeps `value` for later.
    pub fn give_back(&self, value: T) {
        if let Some(value) = self.own_slot().swap(Some(value)) {
            self.overflow.push(value);
        }
    }

    /// A value that gives itself back.
    pub fn lend(&self, make: impl FnOnce() -> T) -> Loan<'_, T> {
        Loan(Some(self.take_or(make)), self)
    }

    /// Drops all spare values.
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

/// A value of a [`Pool`], which gets it back on drop.
pub struct Loan<'p, T>(Option<T>, &'p Pool<T>);

impl<T> Deref for Loan<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.0.as_ref().expect("only drop takes the value")
    }
}

impl<T> DerefMut for Loan<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        self.0.as_mut().expect("only drop takes the value")
    }
}

impl<T> Drop for Loan<'_, T> {
    fn drop(&mut self) {
        if let Some(value) = self.0.take() {
            self.1.give_back(value);
        }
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
        assert!(pool.take() > 0 && pool.take() > 0);
        pool.clear();
        assert_eq!(*pool.lend(|| 7), 7);
        assert_eq!(*pool.lend(|| 8), 7);
    }
}
