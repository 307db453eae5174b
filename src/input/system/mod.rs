//! The system calls that need `unsafe`, behind safe interfaces.

#[cfg(feature = "cli")]
pub mod closed_streams;
mod guard;
#[cfg(feature = "sequence")]
pub mod huge_pages;
#[cfg(feature = "cli")]
pub mod locale;
mod mapping;
#[cfg(feature = "cli")]
pub mod signals;
#[cfg(test)]
mod tests;

pub use mapping::Mapping;
