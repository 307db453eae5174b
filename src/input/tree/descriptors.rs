//! Fits a search of many files into the process's limit on open files.
//!
//! Threads that waited for descriptors could deadlock, since one that holds a file may itself wait
//! for its turn to print. So no more threads open files than there are descriptors for.

use crate::input::system::descriptors::{raise_descriptor_limit, spare_descriptors};

/// A thread holds a directory and a file in it. The third is its share of what the walk holds.
const FOR_A_THREAD: usize = 3;

/// More gain nothing, and counting their descriptors would take time.
const MOST_THREADS: usize = 1024;

/// How many of `threads` can each have all the descriptors that they may need. It may be 0.
pub fn threads_with_descriptors(threads: usize) -> usize {
    let threads = threads.min(MOST_THREADS);
    let count = || spare_descriptors(threads * FOR_A_THREAD) / FOR_A_THREAD;
    if count() == threads {
        return threads;
    }
    raise_descriptor_limit();
    count()
}
