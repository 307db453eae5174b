//! `--tail`: follows files by name, through growth, rotation and truncation, each as one endless
//! stream.
//!
//! The files that have a name one after another are its *generations*. The streams never wait: one
//! that has nothing to read fails with [`super::is_idle`], and can be read again. The waiting is
//! done for all of them at once, by [`Watcher::next_due`].

mod copies;
mod follower;
mod generation;
mod options;
mod progress;
mod registry;
mod renames;
mod rescan;
#[cfg(test)]
mod tests;
mod tree_member;
mod trees;
mod watcher;

pub use follower::follow;
pub use options::{FollowOptions, Notice};
pub use trees::FollowedTrees;
pub use watcher::Watcher;
