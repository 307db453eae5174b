//! `--include`, `--exclude` and `--exclude-dir`, as GNU grep means them: shell globs on base names,
//! of which the last that matches decides.

use std::ffi::OsStr;

use super::glob::Glob;
use crate::input::system::names::with_slashes;

/// Globs on names, in the order given.
#[derive(Clone, Debug, Default)]
pub struct NameFilter {
    /// Each glob, and whether it includes.
    files: Vec<(Glob, bool)>,
    directories: Vec<Glob>,
    /// Whether `?` and `[...]` match bytes, as in the C locale. To be set before globs are added.
    pub is_bytewise: bool,
}

fn without_trailing_slashes(mut name: &[u8]) -> &[u8] {
    while let [rest @ .., b'/'] = name
        && !rest.is_empty()
    {
        name = rest;
    }
    name
}

impl NameFilter {
    /// Searches files that match. The last file glob that matches a name decides; a name that
    /// none matches is searched unless the first was an `include`.
    pub fn include(&mut self, glob: &OsStr) {
        self.files.push((self.glob(glob.as_encoded_bytes()), true));
    }

    /// Skips files that match.
    pub fn exclude(&mut self, glob: &OsStr) {
        self.files.push((self.glob(glob.as_encoded_bytes()), false));
    }

    /// Skips directories that match.
    pub fn exclude_dir(&mut self, glob: &OsStr) {
        let glob = without_trailing_slashes(glob.as_encoded_bytes());
        self.directories.push(self.glob(glob));
    }

    fn glob(&self, text: &[u8]) -> Glob {
        match self.is_bytewise {
            true => Glob::bytewise(text),
            false => Glob::new(text),
        }
    }

    /// `name` is a base name inside a tree, or an operand as it was written.
    pub fn admits(&self, name: &OsStr, is_directory: bool) -> bool {
        if is_directory {
            let mut globs = self.directories.iter();
            return !globs.any(|glob| matches_a_tail(glob, name));
        }
        let by_default = || self.files.first().is_none_or(|&(_, includes)| !includes);
        self.verdict(name).unwrap_or_else(by_default)
    }

    /// Whether the last glob that matches the file `name` includes it.
    pub(super) fn verdict(&self, name: &OsStr) -> Option<bool> {
        let last = (self.files.iter()).rfind(|(glob, _)| matches_a_tail(glob, name));
        last.map(|&(_, includes)| includes)
    }
}

/// Whether `glob` matches all of `name`, or all that follows one of its slashes.
fn matches_a_tail(glob: &Glob, name: &OsStr) -> bool {
    let name = &*with_slashes(name);
    let mut slashes = memchr::memchr_iter(b'/', name);
    glob.matches(name) || slashes.any(|slash| glob.matches(&name[slash + 1..]))
}
