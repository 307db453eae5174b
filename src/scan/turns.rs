//! Keeps the results of several files in order.
//!
//! A worker that searches files ahead of their turn gathers its output. If that grows large, the
//! worker waits for its turn and then writes directly. So memory is bounded whatever is printed,
//! and no two files' output is mixed.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use super::output::{Note, Output, WriteError};
use super::pipeline::lock;
use crate::input::threads::permits;

/// The most bytes and notes that a worker gathers ahead of its turn.
const MOST_GATHERED: usize = 1 << 20;
const MOST_GATHERED_NOTES: usize = 4 << 10;

/// An output that numbered jobs use in turn.
pub struct Turns<O> {
    output: Mutex<O>,
    /// The job whose turn it is.
    due: AtomicUsize,
    abandoned: AtomicBool,
    waiters: Mutex<usize>,
    passed: Condvar,
}

impl<O: Output> Turns<O> {
    pub fn new(output: O) -> Self {
        Self {
            output: Mutex::new(output),
            due: AtomicUsize::new(0),
            abandoned: AtomicBool::new(false),
            waiters: Mutex::new(0),
            passed: Condvar::new(),
        }
    }

    /// The output of job `number`. Jobs count from 0, and each must [`Turn::finish`] in order.
    pub fn turn(&self, number: usize) -> Turn<'_, O> {
        Turn {
            turns: self,
            number,
            bytes: Vec::new(),
            events: Vec::new(),
        }
    }

    /// Drops all later output, and frees the jobs that wait.
    pub fn abandon(&self) {
        self.abandoned.store(true, SeqCst);
        self.wake();
    }

    pub fn into_output(self) -> O {
        self.output
            .into_inner()
            .unwrap_or_else(PoisonError::into_inner)
    }

    fn wake(&self) {
        if *lock(&self.waiters) > 0 {
            self.passed.notify_all();
        }
    }
}

/// One job's use of [`Turns`].
pub struct Turn<'t, O: Output> {
    turns: &'t Turns<O>,
    number: usize,
    bytes: Vec<u8>,
    /// Each comes after that many of `bytes`.
    events: Vec<(usize, Gathered)>,
}

enum Gathered {
    Separator(Vec<u8>),
    Note(Note),
}

impl<'t, O: Output> Turn<'t, O> {
    pub fn is_due(&self) -> bool {
        self.turns.due.load(SeqCst) == self.number
    }

    /// Returns when all earlier jobs are finished, or the output is abandoned.
    pub fn wait(&self) {
        let _idle = (!self.is_due()).then(permits::idle);
        let mut waiters = lock(&self.turns.waiters);
        *waiters += 1;
        let is_early = |_: &mut usize| !self.is_due() && !self.is_abandoned();
        let waiters = self.turns.passed.wait_while(waiters, is_early);
        *waiters.unwrap_or_else(PoisonError::into_inner) -= 1;
    }

    /// Writes what was gathered, and passes the turn on unless this was the last job wanted.
    pub fn finish(mut self, is_last: bool) -> Result<(), WriteError> {
        self.take_output()?;
        self.turns.due.fetch_add(usize::from(!is_last), SeqCst);
        self.turns.wake();
        Ok(())
    }

    /// If it is this job's turn, writes what was gathered and gives the real output.
    fn take_output(&mut self) -> Result<Option<MutexGuard<'t, O>>, WriteError> {
        if !self.is_due() || self.is_abandoned() {
            return Ok(None);
        }
        let (mut output, bytes) = (lock(&self.turns.output), std::mem::take(&mut self.bytes));
        let mut written = 0;
        for (at, event) in self.events.drain(..) {
            output.write(&bytes[written..at])?;
            written = at;
            match event {
                Gathered::Separator(separator) => output.separate(&separator)?,
                Gathered::Note(note) => output.note(note)?,
            }
        }
        output.write(&bytes[written..])?;
        Ok(Some(output))
    }

    fn gather(&mut self, event: Gathered) -> Result<(), WriteError> {
        if self.events.len() >= MOST_GATHERED_NOTES {
            self.wait();
        }
        if !self.is_abandoned() {
            self.events.push((self.bytes.len(), event));
        }
        self.take_output().map(drop)
    }
}

impl<O: Output> Output for Turn<'_, O> {
    fn write(&mut self, bytes: &[u8]) -> Result<(), WriteError> {
        if self.bytes.len() + bytes.len() > MOST_GATHERED {
            self.wait();
        }
        match self.take_output()? {
            Some(mut output) => output.write(bytes)?,
            None if self.is_abandoned() => {}
            None => self.bytes.extend_from_slice(bytes),
        }
        Ok(())
    }

    fn separate(&mut self, separator: &[u8]) -> Result<(), WriteError> {
        self.gather(Gathered::Separator(separator.to_vec()))
    }

    fn note(&mut self, note: Note) -> Result<(), WriteError> {
        self.gather(Gathered::Note(note))
    }

    fn flush(&mut self) -> Result<(), WriteError> {
        self.take_output()?
            .map_or(Ok(()), |mut output| output.flush())
    }

    fn is_abandoned(&self) -> bool {
        self.turns.abandoned.load(SeqCst)
    }
}

impl<O: Output> Drop for Turn<'_, O> {
    fn drop(&mut self) {
        // Later jobs would wait for ever.
        if std::thread::panicking() {
            self.turns.abandon();
        }
    }
}
