//! What a notifier reports about the files and directories that it watches.

use std::ffi::OsStr;

/// The system's number for a watched file or directory.
pub type WatchId = i32;

#[derive(Clone, Copy)]
#[cfg_attr(not(target_os = "linux"), allow(dead_code))]
pub enum Change<'n> {
    /// To the file or directory itself.
    Content,
    /// A name has appeared. The two halves of a rename share a cookie.
    Arrived(&'n OsStr, Option<u32>),
    /// A name has gone.
    Left(&'n OsStr, Option<u32>),
    /// The system has dropped events, of any watch.
    Overflow,
}
