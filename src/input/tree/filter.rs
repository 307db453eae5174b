//! `--include`, `--exclude` and `--exclude-dir`, as GNU grep means them.
//!
//! The globs are the C library's, which is what grep's users have written theirs for.

use std::ffi::{CStr, CString, OsStr};
use std::os::unix::ffi::OsStrExt;

/// Globs on names, in the order given.
#[derive(Clone, Debug, Default)]
pub struct NameFilter {
    /// Each glob, and whether it includes.
    files: Vec<(CString, bool)>,
    directories: Vec<CString>,
}

/// Arguments and file names hold no NUL; a glob from a file that does can match no name.
fn c_string(bytes: &[u8]) -> CString {
    CString::new(bytes).unwrap_or_default()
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
        self.files.push((c_string(glob.as_bytes()), true));
    }

    /// Skips files that match.
    pub fn exclude(&mut self, glob: &OsStr) {
        self.files.push((c_string(glob.as_bytes()), false));
    }

    /// Skips directories that match.
    pub fn exclude_dir(&mut self, glob: &OsStr) {
        let glob = without_trailing_slashes(glob.as_bytes());
        self.directories.push(c_string(glob));
    }

    /// `name` is a base name inside a tree, or an operand as it was written.
    pub(super) fn admits(&self, name: &OsStr, is_directory: bool) -> bool {
        if is_directory {
            return self.directories.is_empty() || {
                let name = c_string(name.as_bytes());
                !self
                    .directories
                    .iter()
                    .any(|glob| matches_a_tail(glob, &name))
            };
        }
        let Some(&(_, first_includes)) = self.files.first() else {
            return true;
        };
        let name = c_string(name.as_bytes());
        let last = self
            .files
            .iter()
            .rfind(|(glob, _)| matches_a_tail(glob, &name));
        last.map_or(!first_includes, |&(_, includes)| includes)
    }
}

/// Whether `glob` matches all of `name`, or all that follows one of its slashes.
fn matches_a_tail(glob: &CStr, name: &CStr) -> bool {
    let after_slashes = memchr::memchr_iter(b'/', name.to_bytes()).map(|slash| slash + 1);
    std::iter::once(0).chain(after_slashes).any(|start| {
        // SAFETY: both arguments are NUL-terminated strings that outlive the call.
        unsafe { libc::fnmatch(glob.as_ptr(), name[start..].as_ptr(), 0) == 0 }
    })
}
