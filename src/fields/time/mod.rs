//! The times of log lines: finding them, and comparing them with `--since` and `--until`.
//!
//! A line is read in time linear in its length. A date whose order of day and month is in doubt is
//! read only with a `TimeFormat`.

mod anchors;
mod calendar;
mod clock;
mod cursor;
mod dates;
mod epoch;
mod format;
mod forms;
#[cfg(any(test, feature = "internals"))]
pub mod fuzz;
mod reader;
mod stamp;
#[cfg(test)]
mod tests;
mod window;

pub use format::TimeFormat;
pub use reader::TimeReader;
pub use stamp::Time;
pub use window::TimeWindow;
