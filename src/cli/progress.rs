//! A progress bar for a long search whose results do not go to the terminal.
//!
//! It has no thread and costs nothing until the search has run for a while: whoever reports
//! progress draws it.

use std::fmt::Write;
use std::io::{IsTerminal, stderr, stdin, stdout};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use indicatif::{
    HumanBytes, HumanDuration, ProgressBar, ProgressFinish, ProgressState, ProgressStyle,
};

/// A shorter search is over before a bar could be read.
const DELAY: Duration = Duration::from_secs(1);
const BAR: &str = "{wide_bar} {bytes}/{total_bytes}, {rate}, {time_left} left";
const SPINNER: &str = "{spinner} {bytes} searched, {rate}";

/// The bar, which is cleared on drop.
pub struct ProgressDisplay {
    started: Instant,
    total: Option<u64>,
    done: AtomicU64,
    /// Whether `done` still counts bytes on disk, as `total` does.
    is_comparable: AtomicBool,
    bar: OnceLock<ProgressBar>,
}

impl ProgressDisplay {
    /// A bar for `total` bytes, if one would be seen and would disturb nothing.
    pub fn new(total: Option<u64>, reads_stdin: bool) -> Option<Self> {
        let is_typed_at = reads_stdin && stdin().is_terminal();
        // In `tail -f log | fyke x | cut`, the last command's output shares the terminal for good.
        let is_filter = || reads_stdin && crate::input::FileId::of_stdout().is_none();
        let is_wanted = stderr().is_terminal() && !stdout().is_terminal();
        (is_wanted && !is_typed_at && !is_filter()).then(|| Self::since(Instant::now(), total))
    }

    fn since(started: Instant, total: Option<u64>) -> Self {
        Self {
            started,
            total,
            done: AtomicU64::new(0),
            is_comparable: AtomicBool::new(true),
            bar: OnceLock::new(),
        }
    }

    /// Counts `len` more bytes. `is_stored_len` is false if they were decoded.
    pub fn advance(&self, len: u64, is_stored_len: bool) {
        let done = self.done.fetch_add(len, Relaxed) + len;
        let was_comparable = self.is_comparable.fetch_and(is_stored_len, Relaxed);
        if self.started.elapsed() < DELAY {
            return;
        }
        let total = self.total.filter(|_| was_comparable && is_stored_len);
        let bar = self.bar.get_or_init(|| {
            ProgressBar::with_draw_target(Some(total.unwrap_or(0)), crate::input::draw_target())
                .with_style(style(total))
                .with_position(done)
                .with_elapsed(self.started.elapsed())
                .with_finish(ProgressFinish::AndClear)
        });
        if was_comparable && !is_stored_len {
            bar.set_style(style(None));
        }
        bar.set_position(done);
    }

    /// Takes the bar off the screen while `print` runs.
    pub fn suspend(&self, print: impl FnOnce()) {
        match self.bar.get() {
            Some(bar) => bar.suspend(print),
            None => print(),
        }
    }

    /// Takes the bar off the screen for good.
    pub fn clear(&self) {
        if let Some(bar) = self.bar.get() {
            bar.finish_and_clear();
        }
    }
}

/// The rate is that of the whole search: indicatif's own would count all that was done before the
/// bar appeared as the work of its first instant.
fn style(total: Option<u64>) -> ProgressStyle {
    let rate = |state: &ProgressState| state.pos().max(1) as f64 / state.elapsed().as_secs_f64();
    ProgressStyle::with_template(if total.is_some() { BAR } else { SPINNER })
        .unwrap_or_else(|_| ProgressStyle::default_spinner())
        .with_key("rate", move |state: &ProgressState, out: &mut dyn Write| {
            let _ = write!(out, "{}/s", HumanBytes(rate(state) as u64));
        })
        .with_key(
            "time_left",
            move |state: &ProgressState, out: &mut dyn Write| {
                let left = state.len().unwrap_or(0).saturating_sub(state.pos());
                let time = Duration::from_secs((left as f64 / rate(state)) as u64);
                let _ = write!(out, "{:#}", HumanDuration(time));
            },
        )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_bar_appears_after_the_delay_with_all_that_was_done() {
        let mut progress = ProgressDisplay::since(Instant::now() + 3600 * DELAY, Some(100));
        progress.advance(10, true);
        assert!(progress.bar.get().is_none());

        progress.started = Instant::now() - DELAY;
        progress.advance(20, true);
        let bar = progress.bar.get().unwrap();
        assert_eq!((bar.position(), bar.length()), (30, Some(100)));
        assert!(bar.elapsed() >= DELAY);
        progress.clear();
        assert!(bar.is_finished());
    }

    #[test]
    fn decoded_bytes_are_not_held_against_the_size_on_disk() {
        let progress = ProgressDisplay::since(Instant::now() - DELAY, Some(100));
        progress.advance(500, false);
        let bar = progress.bar.get().unwrap();
        assert_eq!((bar.position(), bar.length()), (500, Some(0)));
    }

    #[test]
    fn the_templates_are_valid() {
        for template in [BAR, SPINNER] {
            assert!(ProgressStyle::with_template(template).is_ok(), "{template}");
        }
    }
}
