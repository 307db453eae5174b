//! A thread pool whose results are awaited one by one, in an order that the caller chooses. The
//! caller runs queued jobs while it waits, so the pool makes progress even without threads.

use std::thread;

use crossbeam::channel::{Receiver, Select, Sender, TryRecvError, bounded, unbounded};

use super::{permits, serial_time};
use crate::runtime::cores::or_default;
use crate::runtime::parent_core::ParentCore;

type Job = Box<dyn FnOnce() + Send>;

/// The threads end when this is dropped and their queue is empty.
pub struct ThreadPool {
    jobs: Sender<Job>,
    queue: Receiver<Job>,
    /// `None` once started.
    threads: Option<usize>,
    size: usize,
}

/// The result of a job, to be had from [`ThreadPool::wait`].
pub struct PendingJob<T>(Receiver<T>);

impl<T> PendingJob<T> {
    pub fn is_done(&self) -> bool {
        !self.0.is_empty()
    }
}

impl ThreadPool {
    /// `threads` counts the caller's own, and 0 means one for each core.
    ///
    /// No thread runs before [`ThreadPool::start`]; until then jobs run when they are waited for.
    pub fn new(threads: usize) -> Self {
        let (jobs, queue) = unbounded();
        Self {
            jobs,
            queue,
            threads: Some(threads),
            size: 1,
        }
    }

    /// Starts one thread for every `share` that were asked for.
    pub fn start(&mut self, share: usize) {
        let Some(threads) = self.threads.take().map(or_default) else {
            return;
        };
        self.size = threads.min(1 + threads / share);
        for _ in 1..self.size {
            let (queue, parent) = (self.queue.clone(), ParentCore::here());
            // Where the system grants no thread, `wait` does the work.
            let _ = thread::Builder::new().spawn(move || {
                parent.leave();
                serve(&queue);
            });
        }
    }

    /// How many threads work, the caller's included.
    pub fn size(&self) -> usize {
        self.size
    }

    pub fn submit<T: Send + 'static>(
        &self,
        job: impl FnOnce() -> T + Send + 'static,
    ) -> PendingJob<T> {
        let (done, result) = bounded(1);
        // Nobody takes the result if the reader has stopped early.
        let job = Box::new(move || drop(done.send(job())));
        self.jobs.send(job).expect("the pool holds a receiver");
        PendingJob(result)
    }

    /// Runs queued jobs until the result is there, rather than sleep.
    pub fn wait<T>(&self, pending: PendingJob<T>) -> T {
        while !pending.is_done()
            && let Ok(job) = self.queue.try_recv()
        {
            let ((), time) = serial_time::measure(job);
            serial_time::EXEMPT.set(serial_time::EXEMPT.get() + time);
        }
        pending.0.recv().expect("a job of the pool panicked")
    }
}

/// A job is taken only with a permit in hand, so whoever waits for it may keep their own.
fn serve(queue: &Receiver<Job>) {
    let mut arrivals = Select::new();
    arrivals.recv(queue);
    loop {
        arrivals.ready();
        if permits::busy(|| queue.try_recv().map(|job| job())) == Err(TryRecvError::Disconnected) {
            return;
        }
    }
}
