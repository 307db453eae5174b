//! One pattern with the syntax, the meaning and the searches of Python's `re`, in linear time.
//!
//! A `str` is searched as its UTF-8, in which a surrogate takes three bytes as under `surrogatepass`. All offsets count
//! bytes. Flags are written at the start of the pattern, as in `(?im)`.
//!
//! ```
//! let regex = fyke::python::Regex::new(r"(?P<word>\w+)|\s*")?;
//! let spans = regex.captures_iter("é b".as_bytes(), ..).map(|found| found.unwrap().get_match().range());
//! assert!(spans.eq([0..2, 2..3, 3..4, 4..4]));
//! # Ok::<(), fyke::Error>(())
//! ```

mod iter;
mod last_group;
mod regex;
#[cfg(test)]
mod tests;

pub use self::regex::{Regex, RegexBuilder};
pub use iter::CaptureMatches;
