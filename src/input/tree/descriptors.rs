//! Fits a search of many files into the process's limit on open files.
//!
//! Threads that waited for descriptors could deadlock, since one that holds a file may itself wait
//! for its turn to print. So no more threads open files than there are descriptors for.

use std::io;

use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

use crate::input::command::duplicate;

/// A thread holds a directory and a file in it. The third is its share of what the walk holds.
const FOR_A_THREAD: usize = 3;

/// More gain nothing, and counting their descriptors would take time.
const MOST_THREADS: usize = 1024;

/// Raises the soft limit on open files as far as the system allows.
pub fn raise_descriptor_limit() {
    let maximum = getrlimit(Resource::Nofile).maximum;
    let current = maximum;
    // If this fails, the old limit holds.
    let _ = setrlimit(Resource::Nofile, Rlimit { current, maximum });
}

/// How many of `threads` can each have all the descriptors that they may need. It may be 0.
pub fn threads_with_descriptors(threads: usize) -> usize {
    let threads = threads.min(MOST_THREADS);
    // Only trying tells, since the parent may have left any number open.
    let count = || {
        let copies = std::iter::repeat_with(|| duplicate(io::stderr())).map_while(Result::ok);
        Vec::from_iter(copies.take(threads * FOR_A_THREAD)).len() / FOR_A_THREAD
    };
    if count() == threads {
        return threads;
    }
    raise_descriptor_limit();
    count()
}
