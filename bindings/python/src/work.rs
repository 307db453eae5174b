//! Decides by the size of some work whether it keeps the GIL, and lets Ctrl-C end long work.
//!
//! The library cannot be stopped in the middle of one search. So long work runs on a thread of its own, while the
//! caller watches for signals. After one the caller returns at once, and the thread ends with its present search.

use std::panic::resume_unwind;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use pyo3::PyClass;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::pyclass::boolean_struct::True;

use crate::text::Text;

/// To get the GIL back from a busy thread takes 5 ms, which is more than a shorter text does.
const RELEASES_GIL: usize = 16 << 10;
/// To start a thread takes as long as the fastest search of so many bytes.
const TAKES_A_THREAD: usize = 1 << 20;
pub const SIGNAL_INTERVAL: Duration = Duration::from_millis(20);

/// Set once nobody waits for the result.
pub type Stop = AtomicBool;
static NEVER: Stop = Stop::new(false);

/// How many bytes could be searched in the time that compiling so many may take.
pub fn of_compiling(bytes: usize) -> usize {
    bytes.saturating_mul(256)
}

/// Does a `job` that reads about `len` bytes.
pub fn run<T: Send + 'static>(
    py: Python<'_>,
    len: usize,
    job: impl FnOnce(&Stop) -> T + Send + 'static,
) -> PyResult<T> {
    match len {
        ..RELEASES_GIL => Ok(job(&NEVER)),
        RELEASES_GIL..TAKES_A_THREAD => Ok(py.detach(|| job(&NEVER))),
        _ => run_on_thread(py, job),
    }
}

/// As [`run`], for a search of `text` by what `owner` holds. A short one takes no references.
#[inline(always)]
pub fn search<O: PyClass<Frozen = True> + Sync, T: Send + 'static>(
    owner: &Bound<'_, O>,
    (text, len): (&Text, usize),
    job: impl FnOnce(&O, &Text, &Stop) -> T + Send + 'static,
) -> PyResult<T> {
    if len < RELEASES_GIL {
        return Ok(job(owner.get(), text, &NEVER));
    }
    let (py, owner) = (owner.py(), owner.clone().unbind());
    let text = text.clone_ref(py);
    // They come back, since a buffer that is let go of without the GIL stays locked until later.
    run(py, len, move |stop| {
        (job(owner.get(), &text, stop), owner, text)
    })
    .map(|it| it.0)
}

fn run_on_thread<T: Send + 'static>(
    py: Python<'_>,
    job: impl FnOnce(&Stop) -> T + Send + 'static,
) -> PyResult<T> {
    let (stop, (sender, mut receiver)) = (Arc::new(Stop::new(false)), channel());
    let seen = stop.clone();
    let thread = std::thread::Builder::new().spawn(move || _ = sender.send(job(&seen)))?;
    loop {
        let outcome;
        (outcome, receiver) = py.detach(|| (receiver.recv_timeout(SIGNAL_INTERVAL), receiver));
        if let Err(RecvTimeoutError::Timeout) = outcome {
            py.check_signals()
                .inspect_err(|_| stop.store(true, Relaxed))?;
            continue;
        }
        // The next thread inherits this one's warm caches only once it has ended.
        py.detach(|| thread.join())
            .unwrap_or_else(|panic| resume_unwind(panic));
        return Ok(outcome.expect("the thread has sent its result"));
    }
}

pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The state of a stream or an iterator, which is moved out for each piece of work on it.
pub struct State<T>(Mutex<Option<Box<T>>>);

impl<T: Send + 'static> State<T> {
    pub fn new(state: T) -> State<T> {
        State(Mutex::new(Some(Box::new(state))))
    }

    /// Does a `job` on it as [`run`] does. `len` says how many bytes that will read.
    pub fn run<R: Send + 'static>(
        &self,
        py: Python<'_>,
        len: impl FnOnce(&T) -> usize,
        job: impl FnOnce(&mut T) -> R + Send + 'static,
    ) -> PyResult<R> {
        let taken = lock(&self.0).take();
        let mut state = taken.ok_or_else(|| {
            PyValueError::new_err("another thread is using this object, or it was interrupted")
        })?;
        let (result, state) = run(py, len(&state), move |_| (job(&mut state), state))?;
        *lock(&self.0) = Some(state);
        Ok(result)
    }
}

/// For a loop that makes Python's objects, at the item of this index.
#[inline]
pub fn check_signals_at(py: Python<'_>, index: usize) -> PyResult<()> {
    match index as u16 {
        u16::MAX => py.check_signals(),
        _ => Ok(()),
    }
}
