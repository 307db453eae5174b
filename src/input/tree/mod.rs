//! Turns the command's operands into the files to search, in a stable order.
//!
//! [`TreeWalk`] is an iterator that opens no file, so workers can pull from it and open in parallel.
//! Operands come as given, and trees depth first with names in byte order.
//!
//! The ignore crate's parallel walker gives no order, and its sorted one is serial. So directories
//! are listed here, ahead of the iterator on other threads once a tree proves large.

mod archives;
mod descriptors;
mod git_config;
mod git_rules;
mod glob;
mod ignores;
mod listing;
mod name_filter;
mod opener;
mod options;
mod path_filter;
mod settings_file;
#[cfg(test)]
mod tests;
mod walk;
mod wildcards;

pub use descriptors::threads_with_descriptors;
pub use name_filter::NameFilter;
pub use opener::Opener;
pub use options::{Devices, Directories, WalkOptions};
pub use path_filter::{PathFilter, file_types};
pub use walk::{TreeWalk, WalkEntry};
pub use wildcards::expand_wildcards;
