//! A pool in which each thread has values of its own, so that threads write to no shared memory.
//!
//! A value that is borrowed for one call moves in and out of a plain cell. One that is leased may outlive
//! the pool or move to another thread, so it comes back through a reference-counted cell, its *home*. No
//! value refers to the pool, so all are freed once the pool and the leases are gone. When a thread ends, the
//! next new one inherits its values.

use std::cell::{Cell, RefCell};
use std::sync::{Arc, Mutex, PoisonError, Weak};

use crossbeam::atomic::AtomicCell;
use crossbeam::utils::CachePadded;
use thread_local::ThreadLocal;

type HomeCell<T> = CachePadded<AtomicCell<Option<Box<T>>>>;

/// Where a leased value is returned to.
pub struct Home<T>(Arc<HomeCell<T>>);

impl<T> Home<T> {
    #[inline]
    pub fn give_back(self, value: Box<T>) {
        self.0.store(Some(value));
    }

    #[inline]
    fn is_leased(&self) -> bool {
        Arc::strong_count(&self.0) > 1
    }
}

/// One thread's values.
pub struct Slot<T> {
    at_hand: Cell<Option<Box<T>>>,
    /// Each with whether it is in use: leased, or holding a value that has come back.
    homes: RefCell<Vec<(Home<T>, bool)>>,
}

impl<T> Slot<T> {
    #[inline(always)]
    pub fn take(&self) -> Option<Box<T>> {
        self.at_hand.take().or_else(|| self.take_returned())
    }

    #[inline(never)]
    fn take_returned(&self) -> Option<Box<T>> {
        let mut homes = self.homes.borrow_mut();
        let mut returned = homes
            .iter_mut()
            .filter(|(home, is_used)| *is_used && !home.is_leased());
        returned.find_map(|(home, is_used)| {
            *is_used = false;
            home.0.take()
        })
    }

    #[inline]
    pub fn put(&self, value: Box<T>) {
        self.at_hand.set(Some(value));
    }
}

pub struct PerThread<T: Send> {
    slots: ThreadLocal<CachePadded<Slot<T>>>,
    /// The homes of all threads. It is locked only to add one, and by `for_each`.
    homes: Mutex<Vec<Weak<HomeCell<T>>>>,
}

impl<T: Send> Default for PerThread<T> {
    fn default() -> Self {
        Self {
            slots: ThreadLocal::new(),
            homes: Mutex::default(),
        }
    }
}

impl<T: Send> PerThread<T> {
    /// The calling thread's values. A thread that is destroying its thread-local variables may have none.
    #[inline(always)]
    pub fn slot(&self) -> Option<&Slot<T>> {
        self.slots
            .get()
            .map(|slot| &**slot)
            .or_else(|| self.new_slot())
    }

    #[cold]
    fn new_slot(&self) -> Option<&Slot<T>> {
        // `ThreadLocal` panics once its own thread-local variable is destroyed. This one is registered
        // right before it, and so is destroyed along with it.
        thread_local!(static IS_ALIVE: Box<()> = Box::new(()));
        IS_ALIVE.try_with(|_| ()).ok()?;
        Some(self.slots.get_or(|| {
            CachePadded::new(Slot {
                at_hand: Cell::new(None),
                homes: RefCell::default(),
            })
        }))
    }

    /// An empty home, for a value of this thread's `slot` that is to be leased.
    #[inline]
    pub fn home(&self, slot: &Slot<T>) -> Home<T> {
        let mut homes = slot.homes.borrow_mut();
        let free = homes.iter().position(|(_, is_used)| !is_used);
        let index = free.unwrap_or_else(|| self.add_home(&mut homes));
        let (home, is_used) = &mut homes[index];
        *is_used = true;
        Home(home.0.clone())
    }

    #[cold]
    fn add_home(&self, homes: &mut Vec<(Home<T>, bool)>) -> usize {
        let home = Arc::default();
        let mut all = self.homes.lock().unwrap_or_else(PoisonError::into_inner);
        all.push(Arc::downgrade(&home));
        homes.push((Home(home), false));
        homes.len() - 1
    }

    /// Visits the values that have come back from a lease, and the one that this thread last borrowed.
    pub fn for_each(&self, mut visit: impl FnMut(&T)) {
        let all = self.homes.lock().unwrap_or_else(PoisonError::into_inner);
        for home in all.iter().filter_map(Weak::upgrade) {
            if let Some(value) = home.take() {
                visit(&value);
                home.store(Some(value));
            }
        }
        if let Some(slot) = self.slots.get() {
            slot.at_hand
                .set(slot.at_hand.take().inspect(|value| visit(value)));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lease_returns_to_its_thread_from_any_other() {
        let pool = PerThread::<u8>::default();
        let slot = pool.slot().unwrap();
        let homes = [1, 2].map(|value| (value, pool.home(slot)));
        std::thread::scope(|scope| {
            scope.spawn(|| {
                for (value, home) in homes {
                    home.give_back(Box::new(value));
                }
                assert_eq!(pool.slot().unwrap().take(), None);
            });
        });
        let mut seen = Vec::new();
        pool.for_each(|&value| seen.push(value));
        assert_eq!(seen, [1, 2]);
        let taken = [(); 3].map(|()| slot.take().map(|value| *value));
        assert_eq!(taken, [Some(1), Some(2), None]);
        drop(pool.home(slot));
        assert_eq!(slot.homes.borrow().len(), 2);
    }
}
