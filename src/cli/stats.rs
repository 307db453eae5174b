//! What `--stats` prints.

use std::time::Duration;

use super::messages::say_plain;

/// The figures of a run.
pub struct Figures<'a> {
    pub files: u64,
    pub bytes: u64,
    /// What was found, such as "selected lines", and how many.
    pub found: (&'a str, u64),
    pub compile_time: Duration,
    pub search_time: Duration,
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
            ..
        } = self;
        let (compile, search) = (
            self.compile_time.as_secs_f64(),
            self.search_time.as_secs_f64(),
        );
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
             throughput: {throughput:.1} MB/s\n{label}{engine}"
        ));
    }
}
