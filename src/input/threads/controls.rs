//! The command's side of the state that all threads share: it sets the limit of `-j`, and starts and
//! reads the clocks of `--stats`.

use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use super::permits::{PERMITS, Permits};
use super::serial_time::{IS_WANTED, SerialTime};
pub use crate::input::system::clocks::process_time;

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

impl SerialTime {
    pub fn total(&self) -> Duration {
        Duration::from_nanos(self.0.load(Relaxed))
    }
}
