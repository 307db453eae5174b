//! Runs the chunks of an input through the workers. Line, online and sequence searches all use it.
//!
//! [`drive`] adds to the `pipeline` what every search of an input needs: read errors arrive in input
//! order, the pages of a mapped file are given back once their chunk is consumed, and the search pauses
//! while a followed file has nothing new.
//!
//! Where a chunk depends on those before it, as its line numbers do, a [`Relay`] passes a small *carry*
//! from each worker to the next. A worker does what it can without the carry, receives it, sends its own,
//! and only then searches. So the hand-over is the only serial step.

use std::io;
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, OnceLock};

use super::pause::pause;
use super::pipeline::{self, Next, Wait, lock};
use crate::input::Slice;

/// A chunk on its way to a worker.
pub struct Job<'f, C> {
    pub chunk: C,
    /// The file that it is part of, unless it was read from a stream.
    pub file: Option<&'f Slice>,
    /// Where in the input it ends.
    pub end: u64,
}

/// Passes each chunk of `source` through `work` on up to `threads` threads, each with a scratch from
/// `new_scratch`. The results go to `consume` in input order, until `consume` breaks or the next result is an error.
pub async fn drive<'f, C, S, R: Send, B: Send>(
    threads: usize,
    mut source: impl FnMut(Wait) -> Next<io::Result<Job<'f, C>>> + Send,
    new_scratch: impl Fn() -> S + Sync,
    work: impl Fn(&mut S, C) -> io::Result<R> + Sync,
    mut consume: impl FnMut(R) -> ControlFlow<B> + Send,
) -> io::Result<ControlFlow<B>> {
    loop {
        let mut is_idle = false;
        let next_job = |wait| {
            let next = source(wait);
            is_idle = matches!(next, Next::Idle);
            next
        };
        let work = |scratch: &mut S, job: io::Result<Job<'f, C>>| {
            let Job { chunk, file, end } = job?;
            file.inspect(|file| file.release_finished());
            Ok((work(scratch, chunk)?, file, end))
        };
        let consume = |done: io::Result<(R, Option<&Slice>, u64)>| match done {
            Ok((result, file, end)) => {
                consume(result).map_break(Ok)?;
                file.inspect(|file| file.finish_before(end as usize));
                ControlFlow::Continue(())
            }
            Err(error) => ControlFlow::Break(Err(error)),
        };
        match pipeline::run(threads, next_job, &new_scratch, work, consume) {
            ControlFlow::Break(last) => return last.map(ControlFlow::Break),
            ControlFlow::Continue(()) if is_idle => pause().await,
            ControlFlow::Continue(()) => return Ok(ControlFlow::Continue(())),
        }
    }
}

/// Holds a carry once it is sent, or `None` if its worker failed.
type Slot<T> = Arc<OnceLock<Mutex<Option<T>>>>;

/// Links the workers of successive chunks.
pub struct Relay<T>(Slot<T>);

impl<T> Relay<T> {
    /// The first chunk receives `first`.
    pub fn new(first: T) -> Self {
        Self(Arc::new(Mutex::new(Some(first)).into()))
    }

    /// The link for the next chunk.
    pub fn next_link(&mut self) -> Link<T> {
        let after = Slot::default();
        let before = std::mem::replace(&mut self.0, after.clone());
        Link { before, after }
    }
}

/// One chunk's connection to its neighbours.
pub struct Link<T> {
    before: Slot<T>,
    after: Slot<T>,
}

impl<T> Link<T> {
    /// Waits for the carry of the chunk before. If that chunk failed, its error ends the search before
    /// the one given here is seen.
    pub fn receive(&self) -> io::Result<T> {
        let carry = lock(self.before.wait()).take();
        carry.ok_or_else(|| io::ErrorKind::Interrupted.into())
    }

    pub fn send(self, carry: T) {
        self.after.get_or_init(|| Mutex::new(Some(carry)));
    }
}

impl<T> Drop for Link<T> {
    /// The next worker must not wait for a carry that was never sent.
    fn drop(&mut self) {
        self.after.get_or_init(Mutex::default);
    }
}
