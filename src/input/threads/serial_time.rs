//! Adds up the CPU time of the work that only one thread at a time can do, for `--stats`.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use crate::input::system::clocks::thread_time;

/// Reading a CPU clock is a system call.
pub(super) static IS_WANTED: AtomicBool = AtomicBool::new(false);

/// Reading, decoding and cutting the input.
pub static READING: SerialTime = SerialTime(AtomicU64::new(0));
/// Merging results in their order, and writing them.
pub static WRITING: SerialTime = SerialTime(AtomicU64::new(0));

thread_local! {
    /// How long this thread has spent on jobs of a pool, which any other thread might have done.
    pub(super) static EXEMPT: Cell<Duration> = const { Cell::new(Duration::ZERO) };
}

/// A sum in nanoseconds.
pub struct SerialTime(pub(super) AtomicU64);

impl SerialTime {
    pub fn add<T>(&self, work: impl FnOnce() -> T) -> T {
        let (result, time) = measure(work);
        if !time.is_zero() {
            self.0.fetch_add(time.as_nanos() as u64, Relaxed);
        }
        result
    }
}

/// Does `work`, and gives the CPU time that it took if time is being kept.
pub(super) fn measure<T>(work: impl FnOnce() -> T) -> (T, Duration) {
    let now = || thread_time().saturating_sub(EXEMPT.get());
    let started = IS_WANTED.load(Relaxed).then(now);
    let result = work();
    let time = started.map(|started| now().saturating_sub(started));
    (result, time.unwrap_or_default())
}
