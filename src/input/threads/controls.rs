//! The command's side of the state that all threads share: it sets the limit of `-j`, and starts and
//! reads the clocks of `--stats`.

use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use rustix::time::ClockId;

use super::permits::{PERMITS, Permits};
use super::serial_time::{IS_WANTED, SerialTime, read};

/// From now on at most `threads` are busy, the caller included. 0 sets no limit.
pub fn limit_threads(threads: usize) {
    if threads > 0 {
        let permits = Permits::default();
        (1..threads).for_each(|_| permits.release());
        PERMITS.get_or_init(|| permits);
    }
}

/// Starts to add up serial time.
pub fn start_clocks() {
    IS_WANTED.store(true, Relaxed);
}

/// The CPU time of all threads so far.
pub fn process_time() -> Duration {
    read(ClockId::ProcessCPUTime)
}

impl SerialTime {
    pub fn total(&self) -> Duration {
        Duration::from_nanos(self.0.load(Relaxed))
    }
}
