//! The system calls that need `unsafe`, behind safe interfaces.

#[cfg(feature = "cli")]
mod closed_streams;
mod guard;
#[cfg(feature = "cli")]
mod huge_pages;
#[cfg(feature = "cli")]
mod locale;
mod mapping;
#[cfg(feature = "cli")]
pub mod signals;
#[cfg(test)]
mod tests;

#[cfg(feature = "cli")]
pub use closed_streams::keep_closed_streams_failing;
#[cfg(feature = "cli")]
pub use huge_pages::prefer_huge_pages;
#[cfg(feature = "cli")]
pub use locale::is_locale_utf8;
pub use mapping::Mapping;
