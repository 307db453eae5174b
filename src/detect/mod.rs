//! Reports matches as Hyperscan does: by the id of a rule, for every end, and in the order of the ends.
//!
//! Rules have [`Syntax::Hyperscan`](crate::Syntax::Hyperscan). They may share an id, be limited to some offsets, allow
//! errors, or be logical combinations of others. The C library is built on this module.
//!
//! ```
//! use std::ops::ControlFlow;
//! use fyke::detect::{Detector, Rule};
//!
//! let detector = Detector::new(&[
//!     Rule::regex(1, "heron").ignore_case(true).quiet(true),
//!     Rule::literal(2, "eel").edits(1).once(true),
//!     Rule::combination(3, "1 & 2"),
//! ])?;
//! let mut found = Vec::new();
//! _ = detector.scratch().scan(b"a Heron, an eal", |event| {
//!     found.push((event.id(), event.end()));
//!     ControlFlow::Continue(())
//! })?;
//! assert_eq!(found, [(2, 15), (3, 15)]);
//! # Ok::<(), fyke::Error>(())
//! ```

mod compile;
mod detector;
mod matches;
mod properties;
mod reports;
mod rule;
mod saved;
mod search;
#[cfg(test)]
mod tests;

pub use detector::Detector;
pub use properties::Properties;
pub use reports::Event;
#[cfg(feature = "cli")]
pub(crate) use reports::{Progress, Reports};
pub use rule::Rule;
pub use search::{Scratch, Stream};
