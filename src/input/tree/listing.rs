//! Reads one directory: the system calls of a walk, which can be made on any thread.

use std::ffi::OsStr;
use std::fs::{self, FileType};
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use super::WalkOptions;
use crate::input::FileId;

pub(super) enum Kind {
    File,
    Directory,
    Failed(io::Error),
}

pub(super) struct Listing {
    /// Known where links are followed, since only they make loops.
    pub id: Option<FileId>,
    /// The children that the options admit, by name in byte order.
    pub children: Vec<(PathBuf, Kind)>,
}

/// `directory` is empty for the working directory, whose children get no `./`.
pub(super) fn list(directory: &Path, options: &WalkOptions) -> Listing {
    let mut listing = Listing {
        id: None,
        children: Vec::new(),
    };
    let result = list_into(&mut listing, directory, options);
    let children = &mut listing.children;
    children.sort_unstable_by(|(left, _), (right, _)| left.as_os_str().cmp(right.as_os_str()));
    if let Err(error) = result {
        children.push((on_disk(directory).to_owned(), Kind::Failed(error)));
    }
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
    if options.follow_links {
        listing.id = Some(FileId::of(&fs::metadata(on_disk(directory))?));
    }
    for entry in fs::read_dir(on_disk(directory))? {
        let entry = entry?;
        let name = entry.file_name();
        let path = child_path(directory, &name);
        let file_type = entry.file_type().and_then(|file_type| {
            if file_type.is_symlink() && options.follow_links {
                return Ok(fs::metadata(&path)?.file_type());
            }
            Ok(file_type)
        });
        let is_directory = file_type.as_ref().is_ok_and(FileType::is_dir);
        let kind = match file_type {
            Ok(_) if is_directory => Kind::Directory,
            Ok(file_type) if file_type.is_file() => Kind::File,
            Ok(file_type) if !file_type.is_symlink() && options.reads_devices_in_trees() => {
                Kind::File
            }
            Ok(_) => continue,
            Err(error) => Kind::Failed(error),
        };
        if options.names.admits(&name, is_directory) {
            listing.children.push((path, kind));
        }
    }
    Ok(())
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
