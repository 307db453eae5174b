//! Lists one directory: its children that the filters admit, sorted by name, and its ignore files.
//! These are nearly all the system calls of a walk, and any thread can make them.

use std::ffi::{CStr, OsStr};
use std::fs::File;
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use rustix::fs::{AtFlags, Dir, FileType, statat};

use super::ignores::DirectoryRules;
use super::long_path::open_directory;
use super::options::WalkOptions;
use crate::input::file_id::FileId;

pub(super) enum Child {
    File,
    Directory,
    Failed(io::Error),
}

#[derive(Default)]
pub(super) struct Listing {
    /// Known where links are followed, since only they make loops.
    pub id: Option<FileId>,
    /// The children that the options admit, by name in byte order.
    pub children: Vec<(PathBuf, Child)>,
    /// Read only for `--gitignore`.
    pub rules: DirectoryRules,
    /// Why the listing is incomplete.
    pub failure: Option<io::Error>,
}

/// `directory` is empty for the working directory, whose children get no `./`.
pub(super) fn list(directory: &Path, options: &WalkOptions) -> Listing {
    let mut listing = Listing::default();
    listing.failure = list_into(&mut listing, directory, options).err();
    let children = &mut listing.children;
    children.sort_unstable_by(|(left, _), (right, _)| left.as_os_str().cmp(right.as_os_str()));
    listing
}

pub(super) fn on_disk(directory: &Path) -> &Path {
    if directory.as_os_str().is_empty() {
        Path::new(".")
    } else {
        directory
    }
}

fn list_into(listing: &mut Listing, directory: &Path, options: &WalkOptions) -> io::Result<()> {
    let opened = File::from(open_directory(on_disk(directory).as_os_str().as_bytes())?);
    if options.follow_links {
        listing.id = Some(FileId::of(&opened.metadata()?));
    }
    let (mut entries, mut hidden_names) = (Dir::new(opened)?, Vec::new());
    while let Some(entry) = entries.read() {
        let entry = entry?;
        let name = OsStr::from_bytes(entry.file_name().to_bytes());
        if name == "." || name == ".." {
            continue;
        }
        if options.gitignore && name.as_bytes().starts_with(b".") {
            hidden_names.push(name.to_owned());
        }
        let child = match resolve(&entries, entry.file_name(), entry.file_type(), options) {
            Ok(FileType::Directory) => Child::Directory,
            Ok(FileType::RegularFile) if is_too_large(&entries, entry.file_name(), options) => {
                continue;
            }
            Ok(FileType::RegularFile) => Child::File,
            Ok(FileType::Symlink) => continue,
            Ok(_) if options.reads_devices_in_trees() => Child::File,
            Ok(_) => continue,
            Err(error) => Child::Failed(error),
        };
        let is_directory = matches!(child, Child::Directory);
        let has_fit_name = options.names.admits(name, is_directory);
        if has_fit_name || options.archives {
            let path = child_path(directory, name);
            if has_fit_name && options.paths.admits(&path, is_directory)
                || !is_directory && options.enters_archive(&path)
            {
                listing.children.push((path, child));
            }
        }
    }
    let holds = |wanted: &str| hidden_names.iter().any(|name| name == wanted);
    listing.rules = DirectoryRules::read(entries.fd()?, on_disk(directory), holds);
    Ok(())
}

/// The type of the child `name`. Some file systems list none.
fn resolve(
    directory: &Dir,
    name: &CStr,
    listed: FileType,
    options: &WalkOptions,
) -> io::Result<FileType> {
    let flags = match listed {
        FileType::Symlink | FileType::Unknown if options.follow_links => AtFlags::empty(),
        FileType::Unknown => AtFlags::SYMLINK_NOFOLLOW,
        known => return Ok(known),
    };
    Ok(FileType::from_raw_mode(
        statat(directory.fd()?, name, flags)?.st_mode,
    ))
}

/// A file whose size cannot be had is kept, so that opening it reports the cause.
fn is_too_large(directory: &Dir, name: &CStr, options: &WalkOptions) -> bool {
    options.max_file_len.is_some_and(|most| {
        let status = directory
            .fd()
            .and_then(|it| statat(it, name, AtFlags::empty()));
        status.is_ok_and(|status| status.st_size as u64 > most)
    })
}

/// Joins with one slash, however many the operand ended in, and with one allocation.
fn child_path(directory: &Path, name: &OsStr) -> PathBuf {
    let mut parent = directory.as_os_str().as_bytes();
    while parent.ends_with(b"//") {
        parent = &parent[..parent.len() - 1];
    }
    let mut path = PathBuf::with_capacity(parent.len() + 1 + name.len());
    path.push(OsStr::from_bytes(parent));
    path.push(name);
    path
}
