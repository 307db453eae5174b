//! What globs and types mean for archives.
//!
//! `--include '*.log'` is to find the logs in archives too, and `--include '*.jar'` all that is in
//! those. So an archive that no glob names is entered like a directory, and one that is named is
//! searched whole, but for what is skipped outright.

use std::ffi::OsStr;
use std::path::Path;

use super::options::WalkOptions;
use crate::input::system::names::from_bytes;

#[rustfmt::skip]
const EXTENSIONS: &[&str] = &[
    "aar", "apk", "crate", "ear", "egg", "ipa", "jar", "jmod", "nupkg", "pex", "pyz", "tar", "tbz",
    "tbz2", "tgz", "tlz", "txz", "tzst", "vsix", "war", "whl", "xpi", "zip",
];

fn has_archive_name(path: &Path) -> bool {
    let inner = path
        .file_stem()
        .and_then(|stem| Path::new(stem).extension());
    let is_known = |extension: &OsStr| {
        EXTENSIONS
            .iter()
            .any(|it| extension.eq_ignore_ascii_case(it))
    };
    path.extension().is_some_and(is_known) || inner.is_some_and(|inner| inner == "tar")
}

impl WalkOptions {
    /// Whether globs and types choose or skip the file `path`, if any names it.
    pub fn verdict_on(&self, path: &Path) -> Option<bool> {
        let by_name = self.names.verdict(path.file_name().unwrap_or_default());
        [by_name, self.paths.verdict(path)]
            .into_iter()
            .flatten()
            .min()
    }

    /// Whether the file `path` is to be opened for its members, though it is not chosen itself.
    pub(super) fn enters_archive(&self, path: &Path) -> bool {
        self.archives && has_archive_name(path) && self.verdict_on(path) != Some(false)
    }

    /// Whether the globs let the file `path` be opened for its members only.
    pub fn is_only_entered(&self, path: &Path) -> bool {
        self.enters_archive(path) && !self.admits(path, false)
    }

    fn admits(&self, path: &Path, is_directory: bool) -> bool {
        let name = path.file_name().unwrap_or_default();
        self.names.admits(name, is_directory) && self.paths.admits(path, is_directory)
    }

    /// `path` is that of a member, from `start` on. `is_chosen` says whether its archive is.
    pub fn admits_member(&self, path: &[u8], start: usize, is_chosen: bool) -> bool {
        let whole = from_bytes(path);
        let mut slashes = memchr::memchr_iter(b'/', &path[start..]);
        slashes.all(|at| self.admits(&from_bytes(&path[..start + at]), true))
            && match is_chosen {
                true => self.verdict_on(&whole) != Some(false),
                false => self.admits(&whole, false) || self.enters_archive(&whole),
            }
    }
}
