//! Pattern text to one tree form.

pub mod posix;
#[cfg(feature = "cli")]
pub mod rules;
