//! All that differs between platforms, and all `unsafe` outside the kernels, behind safe interfaces.
//!
//! `unix` and `windows` offer the same modules with the same items, which are documented in `unix`.

#[cfg(feature = "cli")]
pub mod changes;
#[cfg(feature = "cli")]
mod if_ignored;
pub mod status;
#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

#[cfg(unix)]
use unix as platform;
#[cfg(windows)]
use windows as platform;

#[cfg(feature = "sequence")]
pub use platform::huge_pages;
pub use platform::{clocks, files, mapping, pipe, stop};
#[cfg(feature = "cli")]
pub use platform::{descriptors, directory, locale, names, notifier, progress, signals, streams};
