//! Output formats.

pub mod stdout;
