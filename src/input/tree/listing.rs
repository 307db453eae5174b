//! Lists one directory: its children that the filters admit, sorted by name, and its ignore files.
//! These are nearly all the system calls of a walk, and any thread can make them.

use std::io;
use std::path::{Path, PathBuf};

use super::ignores::DirectoryRules;
use super::options::WalkOptions;
use crate::input::system::directory::Directory;
use crate::input::system::names::join;
use crate::input::system::status::{FileId, FileKind};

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
    let opened = Directory::open(on_disk(directory))?;
    if options.follow_links {
        listing.id = Some(opened.id()?);
    }
    let (mut entries, mut hidden_names) = (opened.entries()?, Vec::new());
    while let Some(entry) = entries.next() {
        let entry = entry?;
        let name = entry.name();
        if name == "." || name == ".." {
            continue;
        }
        if options.gitignore && name.as_encoded_bytes().starts_with(b".") {
            hidden_names.push(name.to_owned());
        }
        // A file whose size cannot be had is kept, so that opening it reports the cause.
        let exceeds = |most| entries.len_of(&entry).is_ok_and(|len| len > most);
        let child = match entries.kind_of(&entry, options.follow_links) {
            Ok(Some(FileKind::Directory)) => Child::Directory,
            Ok(Some(FileKind::Regular)) if options.max_file_len.is_some_and(exceeds) => continue,
            Ok(Some(FileKind::Regular)) => Child::File,
            Ok(Some(_)) if options.reads_devices_in_trees() => Child::File,
            Ok(_) => continue,
            Err(error) => Child::Failed(error),
        };
        let is_directory = matches!(child, Child::Directory);
        let has_fit_name = options.names.admits(name, is_directory);
        if has_fit_name || options.archives {
            let path = join(directory, name);
            if has_fit_name && options.paths.admits(&path, is_directory)
                || !is_directory && options.enters_archive(&path)
            {
                listing.children.push((path, child));
            }
        }
    }
    let holds = |wanted: &str| hidden_names.iter().any(|name| name == wanted);
    listing.rules = DirectoryRules::read(entries.base()?, on_disk(directory), holds);
    Ok(())
}
