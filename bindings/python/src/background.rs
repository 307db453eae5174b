//! Runs a scan of a file on a thread of its own, and hands its results to an iterator.
//!
//! The library's scanners call back, and Python pulls. The scan waits while the queue between them is full, so memory
//! stays constant, and it ends once the iterator is dropped.

use std::io;
use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Condvar, Mutex, PoisonError};

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::errors::raise_for_file;
use crate::work::{SIGNAL_INTERVAL, Stop, lock};

/// In bytes. The reader is woken only by a full queue, and otherwise takes what there is each time it looks for signals.
const CAPACITY: usize = 256 << 10;

struct Queue<T> {
    items: Vec<T>,
    bytes: usize,
    /// How the scan has ended. An error is taken out once it has been raised.
    outcome: Option<io::Result<()>>,
}

pub struct Shared<T> {
    queue: Mutex<Queue<T>>,
    changed: Condvar,
    pub stop: Arc<Stop>,
}

impl<T> Shared<T> {
    /// Adds an item that holds so many `bytes`.
    pub fn push(&self, item: T, bytes: usize) -> ControlFlow<()> {
        let mut queue = lock(&self.queue);
        queue.items.push(item);
        queue.bytes += bytes + size_of::<T>();
        if queue.bytes >= CAPACITY {
            self.changed.notify_all();
            let is_full = |it: &mut Queue<T>| it.bytes >= CAPACITY && !self.stop.load(Relaxed);
            drop(self.changed.wait_while(queue, is_full));
        }
        match self.stop.load(Relaxed) {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        }
    }

    /// Waits a little for items. Without any, it gives the outcome if there is one.
    fn take(&self) -> (Vec<T>, Option<io::Result<()>>) {
        let may_fill = |it: &mut Queue<T>| it.bytes < CAPACITY && it.outcome.is_none();
        let waited =
            (self.changed).wait_timeout_while(lock(&self.queue), SIGNAL_INTERVAL, may_fill);
        let (mut queue, _) = waited.unwrap_or_else(PoisonError::into_inner);
        let is_over = queue.items.is_empty() && queue.outcome.is_some();
        let outcome = is_over.then(|| queue.outcome.replace(Ok(()))).flatten();
        queue.bytes = 0;
        self.changed.notify_all();
        (std::mem::take(&mut queue.items), outcome)
    }
}

pub struct Background<T> {
    shared: Arc<Shared<T>>,
    taken: std::vec::IntoIter<T>,
    /// A forked process has a copy of the queue, but not the thread.
    process: u32,
}

impl<T: Send + 'static> Background<T> {
    pub fn start(
        scan: impl FnOnce(&Shared<T>) -> io::Result<()> + Send + 'static,
    ) -> PyResult<Self> {
        let shared = Arc::new(Shared {
            queue: Mutex::new(Queue {
                items: Vec::new(),
                bytes: 0,
                outcome: None,
            }),
            changed: Condvar::new(),
            stop: Arc::default(),
        });
        let theirs = shared.clone();
        std::thread::Builder::new().spawn(move || {
            let outcome = catch_unwind(AssertUnwindSafe(|| scan(&theirs)));
            let outcome =
                outcome.unwrap_or_else(|_| Err(io::Error::other("the scan has panicked")));
            lock(&theirs.queue).outcome = Some(outcome);
            theirs.changed.notify_all();
        })?;
        Ok(Background {
            shared,
            taken: Vec::new().into_iter(),
            process: std::process::id(),
        })
    }

    pub fn next(&mut self, py: Python<'_>) -> PyResult<Option<T>> {
        loop {
            if let Some(item) = self.taken.next() {
                return Ok(Some(item));
            }
            if self.process != std::process::id() {
                return Err(PyRuntimeError::new_err(
                    "a scan cannot go on in a forked process",
                ));
            }
            let (items, outcome) = py.detach(|| self.shared.take());
            self.taken = items.into_iter();
            if let Some(outcome) = outcome {
                return outcome.map(|()| None).map_err(raise_for_file);
            }
            py.check_signals()?;
        }
    }
}

impl<T> Drop for Background<T> {
    fn drop(&mut self) {
        if self.process == std::process::id() {
            // Under the lock, so that the scan cannot miss it between its test and its wait.
            let _queue = lock(&self.shared.queue);
            self.shared.stop.store(true, Relaxed);
            self.shared.changed.notify_all();
        }
    }
}
