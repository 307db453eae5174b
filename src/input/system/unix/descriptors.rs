//! The limit on open files.

use std::io;

use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

use super::streams::duplicate;

/// Raises the soft limit as far as the system allows.
pub fn raise_descriptor_limit() {
    let maximum = getrlimit(Resource::Nofile).maximum;
    let current = maximum;
    // If this fails, the old limit holds.
    let _ = setrlimit(Resource::Nofile, Rlimit { current, maximum });
}

/// How many of `wanted` more files can be open at once.
pub fn spare_descriptors(wanted: usize) -> usize {
    // Only trying tells, since the parent may have left any number open.
    let copies = std::iter::repeat_with(|| duplicate(io::stderr())).map_while(Result::ok);
    Vec::from_iter(copies.take(wanted)).len()
}
