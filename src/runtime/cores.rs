//! How many threads a count of 0 stands for.

use std::num::NonZero;
use std::sync::OnceLock;
use std::thread;

/// `threads`, or for 0 the number of cores.
pub fn or_default(threads: usize) -> usize {
    // Asking reads several files on Linux.
    static CORES: OnceLock<usize> = OnceLock::new();
    match threads {
        0 => *CORES.get_or_init(|| thread::available_parallelism().map_or(1, NonZero::get)),
        threads => threads,
    }
}
