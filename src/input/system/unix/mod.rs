//! Linux, macOS and the BSDs.

pub mod clocks;
#[cfg(feature = "cli")]
mod closed_streams;
#[cfg(feature = "cli")]
pub mod descriptors;
#[cfg(feature = "cli")]
pub mod directory;
pub mod files;
mod guard;
#[cfg(feature = "sequence")]
pub mod huge_pages;
#[cfg(feature = "cli")]
pub mod locale;
#[cfg(feature = "cli")]
mod long_path;
pub mod mapping;
#[cfg(feature = "cli")]
pub mod names;
#[cfg(feature = "cli")]
#[cfg_attr(not(target_os = "linux"), path = "../no_notifier.rs")]
pub mod notifier;
pub mod pipe;
#[cfg(feature = "cli")]
pub mod progress;
#[cfg(feature = "cli")]
pub mod signals;
pub mod stop;
#[cfg(feature = "cli")]
pub mod streams;
#[cfg(test)]
mod tests;
