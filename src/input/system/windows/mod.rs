//! Windows 10 and later. The items are documented in `unix`; comments here say what differs.
//!
//! Files are opened through `std`, which lets others write, rename and delete them meanwhile.

pub mod clocks;
#[cfg(feature = "cli")]
pub mod descriptors;
#[cfg(feature = "cli")]
pub mod directory;
pub mod files;
#[cfg(feature = "sequence")]
pub mod huge_pages;
#[cfg(feature = "cli")]
pub mod locale;
pub mod mapping;
#[cfg(feature = "cli")]
pub mod names;
#[cfg(feature = "cli")]
#[path = "../no_notifier.rs"]
pub mod notifier;
pub mod pipe;
#[cfg(feature = "cli")]
pub mod progress;
mod reserved_names;
#[cfg(feature = "cli")]
pub mod signals;
pub mod stop;
#[cfg(feature = "cli")]
pub mod streams;
