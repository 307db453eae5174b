//! Keeps the busy threads of the command within `-j`.
//!
//! Decoders, the walk of a tree and a large file within it each start threads of their own, since none
//! knows how much work the others have. So a thread works only while it holds a permit, and gives that up
//! before any wait for a thread that may have none. Without a limit, the system does the sharing.

use std::sync::{Condvar, Mutex, MutexGuard, OnceLock, PoisonError};

pub(super) static PERMITS: OnceLock<Permits> = OnceLock::new();

/// Does `work` on a thread that holds no permit, once there is one.
pub fn busy<T>(work: impl FnOnce() -> T) -> T {
    PERMITS.get().inspect(|permits| permits.acquire());
    let _held = Held;
    work()
}

struct Held;

impl Drop for Held {
    fn drop(&mut self) {
        PERMITS.get().inspect(|permits| permits.release());
    }
}

/// A thread that has given up its permit. Dropping this waits for another.
#[must_use]
pub struct Idle(Option<&'static Permits>);

/// Gives up the permit of the calling thread.
pub fn idle() -> Idle {
    Idle(PERMITS.get().inspect(|permits| permits.release()))
}

impl Idle {
    /// Takes a permit if that needs no waiting, and says whether the thread has one.
    pub fn try_end(&mut self) -> bool {
        self.0.take_if(|permits| permits.try_acquire());
        self.0.is_none()
    }
}

impl Drop for Idle {
    fn drop(&mut self) {
        self.0.inspect(|permits| permits.acquire());
    }
}

#[derive(Default)]
pub(super) struct Permits {
    counts: Mutex<Counts>,
    freed: Condvar,
}

#[derive(Default)]
struct Counts {
    free: usize,
    /// Saves a system call for each release while nobody waits.
    waiting: usize,
}

impl Permits {
    fn counts(&self) -> MutexGuard<'_, Counts> {
        self.counts.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn acquire(&self) {
        let mut counts = self.counts();
        counts.waiting += 1;
        let waited = self.freed.wait_while(counts, |counts| counts.free == 0);
        counts = waited.unwrap_or_else(PoisonError::into_inner);
        counts.waiting -= 1;
        counts.free -= 1;
    }

    fn try_acquire(&self) -> bool {
        let mut counts = self.counts();
        let is_free = counts.free > 0;
        counts.free -= usize::from(is_free);
        is_free
    }

    pub(super) fn release(&self) {
        let mut counts = self.counts();
        counts.free += 1;
        let is_awaited = counts.waiting > 0;
        drop(counts);
        if is_awaited {
            self.freed.notify_one();
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
    use std::thread;

    use super::*;

    #[test]
    fn no_more_threads_are_busy_than_there_are_permits() {
        let (permits, busy) = (Permits::default(), AtomicUsize::new(0));
        (0..3).for_each(|_| permits.release());
        let work = || {
            for _ in 0..200 {
                if !permits.try_acquire() {
                    permits.acquire();
                }
                let others = busy.fetch_add(1, SeqCst);
                thread::yield_now();
                busy.fetch_sub(1, SeqCst);
                permits.release();
                assert!(others < 3);
            }
        };
        thread::scope(|scope| (0..8).for_each(|_| _ = scope.spawn(work)));
        assert_eq!(permits.counts().free, 3);
    }
}
