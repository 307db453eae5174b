//! Measures and prints the figures of `--stats`: counts, times, and the engine that ran.

use std::time::{Duration, Instant};

use super::messages::say_plain;
use crate::input::threads::controls::{process_time, start_clocks};
use crate::input::threads::serial_time::{READING, WRITING};

/// The clocks when the patterns were compiled.
pub struct SearchStart {
    time: Instant,
    cpu_time: Duration,
}

impl SearchStart {
    pub fn now() -> Self {
        start_clocks();
        Self {
            time: Instant::now(),
            cpu_time: process_time(),
        }
    }

    /// The times until now, of a run that was `started` then.
    pub fn times(&self, started: Instant) -> Times {
        Times {
            compile: self.time - started,
            search: self.time.elapsed(),
            search_cpu: process_time().saturating_sub(self.cpu_time),
        }
    }
}

pub struct Times {
    compile: Duration,
    search: Duration,
    search_cpu: Duration,
}

/// The figures of a run.
pub struct Figures<'a> {
    pub files: u64,
    pub bytes: u64,
    /// What was found, such as "selected lines", and how many.
    pub found: (&'a str, u64),
    pub times: Times,
    /// The engine and its state counts.
    pub engine: &'a str,
}

impl Figures<'_> {
    /// Prints a line for each on standard error.
    pub fn print(&self) {
        let Self {
            files,
            bytes,
            found: (what, found),
            engine,
            times,
        } = self;
        let [compile, search, cpu, reading, writing] = [
            times.compile,
            times.search,
            times.search_cpu,
            READING.total(),
            WRITING.total(),
        ]
        .map(|time| time.as_secs_f64());
        let throughput = *bytes as f64 / 1e6 / search.max(1e-9);
        let engine = engine.trim_end();
        let label = if engine.starts_with("engine") {
            ""
        } else {
            "engine: "
        };
        say_plain(format_args!(
            "files searched: {files}\nbytes searched: {bytes}\n{what}: {found}\n\
             compile time: {compile:.6} s\nsearch time: {search:.6} s\n\
             search CPU time: {cpu:.6} s\nserial reading: {reading:.6} s\n\
             serial ordering and writing: {writing:.6} s\n\
             throughput: {throughput:.1} MB/s\n{label}{engine}"
        ));
    }
}
