//! Works on jobs in parallel and consumes their results in input order.
//!
//! All threads are alike, the calling one included: each takes a job from the source, works on it
//! and hands in the result, and whoever hands in the result that is due consumes it. Dedicated
//! reader and writer threads were rejected: they cost two wake-ups a job, move every byte between
//! caches, and are wasted on input of one job.
//!
//! A source is only allowed to block when no job is under way. So a result is never held back by a
//! silent pipe, and a run that stops early leaves no thread stuck in a read.

use std::collections::VecDeque;
use std::ops::ControlFlow;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use crossbeam::thread::Scope;

use crate::input::threads::permits;
use crate::input::threads::serial_time::{READING, WRITING};
use crate::runtime::cores::or_default;
use crate::runtime::parent_core::ParentCore;

/// The most jobs under way for each thread. This bounds memory.
const JOBS_PER_THREAD: usize = 4;
/// With many threads, this many jobs beyond one for each are enough to keep a slow job from stalling the rest.
const MOST_WAITING_JOBS: usize = 48;

/// How often a source that would block is asked again while other jobs are still under way.
const RETRY_INTERVAL: Duration = Duration::from_millis(1);

/// Whether a source may block until it has a job.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wait {
    /// Answer [`Next::WouldBlock`] rather than wait for a writer.
    No,
    /// Every earlier result has been consumed.
    Yes,
}

/// A source's answer.
#[derive(Debug)]
pub enum Next<J> {
    /// The next job. A source that fails makes its error a job, so that it is seen in order.
    Job(J),
    /// Nothing yet. Under [`Wait::Yes`] the source is simply asked again.
    WouldBlock,
    /// No more jobs for now, as in a followed file. It ends this run like [`Next::End`].
    Idle,
    /// No more jobs; the source is not asked again.
    End,
}

impl<J> Next<J> {
    pub fn map<K>(self, convert: impl FnOnce(J) -> K) -> Next<K> {
        match self {
            Self::Job(job) => Next::Job(convert(job)),
            Self::WouldBlock => Next::WouldBlock,
            Self::Idle => Next::Idle,
            Self::End => Next::End,
        }
    }
}

/// Passes every job of `source` through `work` on up to `threads` threads (0: one for each core),
/// and the results to `consume` in the source's order, until that breaks.
///
/// Each thread makes one scratch with `new_scratch`. A thread is started for each job that follows
/// another without a wait, so input of one job, or a trickle, stays on the calling thread.
/// `source` and `consume` run on any of the threads, but on one at a time.
pub fn run<J, S, R: Send, B: Send>(
    threads: usize,
    source: impl FnMut(Wait) -> Next<J> + Send,
    new_scratch: impl Fn() -> S + Sync,
    work: impl Fn(&mut S, J) -> R + Sync,
    consume: impl FnMut(R) -> ControlFlow<B> + Send,
) -> ControlFlow<B> {
    let (mut source, mut consume) = (source, consume);
    // A run on one thread may be one of many side by side.
    let mut source = |wait| match threads {
        1 => source(wait),
        _ => READING.add(|| source(wait)),
    };
    let mut consume = |result| match threads {
        1 => consume(result),
        _ => WRITING.add(|| consume(result)),
    };
    let pipeline = Pipeline {
        intake: Mutex::new(Intake {
            source: &mut source,
            threads,
            running: 1,
            ended: false,
        }),
        new_scratch: &new_scratch,
        work: &work,
        consume: Mutex::new(&mut consume),
        order: Mutex::new(Order {
            consumed: 0,
            under_way: VecDeque::new(),
            stopped: false,
            verdict: None,
            intake_waits: false,
        }),
        progress: Condvar::new(),
    };
    // A scope costs a system call, which counts for a tree of small files.
    if threads == 1 {
        pipeline.serve(None);
    } else {
        let joined = crossbeam::scope(|scope| {
            pipeline.serve(Some(scope));
            permits::idle()
        });
        drop(joined.unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
    }
    let verdict = lock(&pipeline.order).verdict.take();
    verdict.map_or(ControlFlow::Continue(()), ControlFlow::Break)
}

struct Pipeline<'a, J, S, R, B> {
    intake: Mutex<Intake<'a, J>>,
    new_scratch: &'a (dyn Fn() -> S + Sync),
    work: &'a (dyn Fn(&mut S, J) -> R + Sync),
    consume: Mutex<&'a mut (dyn FnMut(R) -> ControlFlow<B> + Send)>,
    order: Mutex<Order<R, B>>,
    /// Wakes the one thread that holds `intake`.
    progress: Condvar,
}

struct Intake<'a, J> {
    source: &'a mut (dyn FnMut(Wait) -> Next<J> + Send),
    /// 0 until a second job makes it worth asking the system.
    threads: usize,
    running: usize,
    ended: bool,
}

struct Order<R, B> {
    consumed: usize,
    /// A slot for each job taken and not yet consumed; empty while it is worked on or consumed.
    under_way: VecDeque<Option<R>>,
    stopped: bool,
    verdict: Option<B>,
    /// Saves a system call for each result while nobody waits.
    intake_waits: bool,
}

struct Taken<J> {
    job: J,
    number: usize,
    start_thread: bool,
}

impl<'p, J, S, R: Send, B: Send> Pipeline<'p, J, S, R, B> {
    fn serve<'env>(&'env self, scope: Option<&Scope<'env>>) {
        let _guard = StopOnPanic(&self.order, &self.progress);
        let mut scratch = None;
        while let Some(taken) = self.take() {
            if let Some(scope) = scope.filter(|_| taken.start_thread) {
                // Where the system refuses a thread, the others do its share.
                let parent = ParentCore::here();
                let _ = scope.builder().spawn(move |scope| {
                    parent.leave();
                    permits::busy(|| self.serve(Some(scope)));
                });
            }
            let result = (self.work)(scratch.get_or_insert_with(self.new_scratch), taken.job);
            self.hand_in(taken.number, result);
        }
    }

    fn take(&self) -> Option<Taken<J>> {
        let mut intake = self.lock_intake()?;
        let mut wait = Wait::No;
        let window = (intake.running * JOBS_PER_THREAD).min(intake.running + MOST_WAITING_JOBS);
        if intake.ended || self.await_fewer_than(window, Duration::MAX).stopped {
            return None;
        }
        let job = loop {
            match (intake.source)(wait) {
                Next::Job(job) => break job,
                Next::Idle | Next::End => {
                    intake.ended = true;
                    return None;
                }
                Next::WouldBlock => {
                    let order = self.await_fewer_than(1, RETRY_INTERVAL);
                    if order.stopped {
                        return None;
                    }
                    if order.under_way.is_empty() {
                        wait = Wait::Yes;
                    }
                }
            }
        };
        let mut order = lock(&self.order);
        let number = order.consumed + order.under_way.len();
        order.under_way.push_back(None);
        drop(order);

        let busy = number > 0 && wait == Wait::No;
        if busy {
            intake.threads = or_default(intake.threads);
        }
        let start_thread = busy && intake.running < intake.threads;
        intake.running += usize::from(start_thread);
        Some(Taken {
            job,
            number,
            start_thread,
        })
    }

    /// `None` after a panic.
    fn lock_intake(&self) -> Option<MutexGuard<'_, Intake<'p, J>>> {
        loop {
            if let Ok(intake) = self.intake.try_lock() {
                return Some(intake);
            }
            // The source may be waiting for a decoder that lacks a permit. To wait for ours with the
            // lock held would stall the threads that have one.
            let mut idle = permits::idle();
            let intake = self.intake.lock().ok()?;
            if idle.try_end() {
                return Some(intake);
            }
        }
    }

    /// Waits until fewer than `jobs` are under way, the run has stopped or `limit` has passed.
    fn await_fewer_than(&self, jobs: usize, limit: Duration) -> MutexGuard<'_, Order<R, B>> {
        let blocked = |order: &mut Order<R, B>| !order.stopped && order.under_way.len() >= jobs;
        let mut order = lock(&self.order);
        if blocked(&mut order) {
            let idle = permits::idle();
            order.intake_waits = true;
            (order, _) = (self.progress.wait_timeout_while(order, limit, blocked))
                .unwrap_or_else(PoisonError::into_inner);
            order.intake_waits = false;
            // The threads that hold the permits need this lock to finish.
            drop(order);
            drop(idle);
            order = lock(&self.order);
        }
        order
    }

    fn hand_in(&self, number: usize, result: R) {
        let mut order = lock(&self.order);
        let slot = number - order.consumed;
        order.under_way[slot] = Some(result);
        // The front slot stays, empty, while it is consumed, which keeps other threads out.
        while !order.stopped
            && let Some(due) = order.under_way.front_mut().and_then(Option::take)
        {
            drop(order);
            let flow = lock(&self.consume)(due);
            order = lock(&self.order);
            order.under_way.pop_front();
            order.consumed += 1;
            if let ControlFlow::Break(verdict) = flow {
                order.verdict = Some(verdict);
                order.stopped = true;
            }
            if order.intake_waits {
                self.progress.notify_one();
            }
        }
    }
}

/// Keeps the other threads from waiting for a result that will never come.
struct StopOnPanic<'a, R, B>(&'a Mutex<Order<R, B>>, &'a Condvar);

impl<R, B> Drop for StopOnPanic<'_, R, B> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            lock(self.0).stopped = true;
            self.1.notify_one();
        }
    }
}

/// Poison can be ignored, since the panic ends the run.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
    use std::thread;

    use super::*;

    fn each<J>(mut jobs: impl Iterator<Item = J> + Send) -> impl FnMut(Wait) -> Next<J> + Send {
        move |_| jobs.next().map_or(Next::End, Next::Job)
    }

    fn collect<T: Send>(results: &mut Vec<T>) -> impl FnMut(T) -> ControlFlow<()> + Send {
        |result| {
            results.push(result);
            ControlFlow::Continue(())
        }
    }

    #[test]
    fn results_keep_the_order_of_the_source() {
        for threads in [0, 1, 2, 7] {
            let mut results = Vec::new();
            let work = |_: &mut (), job: u64| {
                thread::sleep(Duration::from_micros(job * 37 % 90));
                job
            };
            let _ = run(threads, each(0..300), || (), work, collect(&mut results));
            assert_eq!(results, Vec::from_iter(0..300));
        }
    }

    #[test]
    fn a_slow_consumer_holds_the_source_back() {
        let taken = AtomicUsize::new(0);
        let jobs = (0..100).inspect(|_| _ = taken.fetch_add(1, SeqCst));
        let consume = |job| {
            thread::sleep(Duration::from_micros(200));
            assert!(taken.load(SeqCst) <= job + 3 * JOBS_PER_THREAD);
            ControlFlow::<()>::Continue(())
        };
        let _ = run(3, each(jobs), || (), |_, job| job, consume);
    }

    #[test]
    fn one_job_or_a_trickle_stays_on_the_calling_thread() {
        let mut left = 50;
        let trickle = |wait| match (wait, left) {
            (_, 0) => Next::End,
            (Wait::No, _) => Next::WouldBlock,
            (Wait::Yes, _) => {
                left -= 1;
                Next::Job(())
            }
        };
        let mut ids = Vec::new();
        let id = |_: &mut (), ()| thread::current().id();
        let _ = run(4, trickle, || (), id, collect(&mut ids));
        let _ = run(4, each([()].into_iter()), || (), id, collect(&mut ids));
        assert_eq!(ids, [thread::current().id(); 51]);
    }

    #[test]
    fn a_silent_source_delays_neither_results_nor_the_stop() {
        let mut jobs = 0..20;
        let source = |wait| {
            assert_eq!(wait, Wait::No, "this read would block for ever");
            jobs.next().map_or(Next::WouldBlock, Next::Job)
        };
        let work = |_: &mut (), job| {
            thread::sleep(RETRY_INTERVAL);
            job
        };
        let consume = |job| match job {
            19 => ControlFlow::Break(job),
            _ => ControlFlow::Continue(()),
        };
        assert_eq!(run(4, source, || (), work, consume), ControlFlow::Break(19));
    }

    #[test]
    #[should_panic]
    fn a_panic_in_a_worker_ends_the_run() {
        let work = |_: &mut (), job| assert_ne!(job, 40);
        let _ = run(4, each(0..), || (), work, collect(&mut Vec::new()));
    }
}
