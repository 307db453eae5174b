//! The settings of a walk: what is done with directories, devices and links, and the filters that
//! choose among files.

use std::fs::Metadata;
use std::io;
use std::time::SystemTime;

use super::name_filter::NameFilter;
use super::path_filter::PathFilter;

/// What is done with an operand that is a directory (`-d`).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Directories {
    /// It is yielded, and opening it fails.
    #[default]
    Read,
    /// It is passed over.
    Skip,
    /// Its tree is searched.
    Recurse,
}

/// What is done with devices, pipes and sockets (`-D`).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Devices {
    /// Read as operands; in a tree only where links are followed.
    #[default]
    Usual,
    /// Always read.
    Read,
    /// Always passed over.
    Skip,
}

/// Which files a walk yields.
#[derive(Clone, Debug, Default)]
pub struct WalkOptions {
    /// What is done with directories.
    pub directories: Directories,
    /// What is done with special files.
    pub devices: Devices,
    /// Whether symbolic links inside trees are followed (`-R`). Operands always are.
    pub follow_links: bool,
    /// Globs on names.
    pub names: NameFilter,
    /// Globs on paths, and types.
    pub paths: PathFilter,
    /// The most names between an operand and a file of its tree, that file's included.
    pub max_depth: Option<usize>,
    /// Larger files of trees are passed over.
    pub max_file_len: Option<u64>,
    /// The time by which all files are ordered, oldest first.
    pub sort_time: Option<fn(&Metadata) -> io::Result<SystemTime>>,
    /// Whether a walk without operands is empty, since they come from a list.
    pub needs_operands: bool,
    /// Whether archives are yielded for the sake of members that the globs may choose.
    pub archives: bool,
    /// Whether `.gitignore`, `.ignore` and git's excludes apply inside trees, and `.git` is skipped.
    pub gitignore: bool,
    /// Whether what a followed file holds at the start is passed over if it is binary.
    pub skips_binary: bool,
    /// Threads that may list directories, the caller's included; 0 means one for each core.
    pub threads: usize,
}

impl WalkOptions {
    pub(super) fn reads_devices_in_trees(&self) -> bool {
        self.devices == Devices::Read || self.devices == Devices::Usual && self.follow_links
    }
}
