//! Turns the flags that choose files, such as `-r`, `--include` and `-g`, into the options of a
//! walk.

use std::ffi::OsStr;
use std::fs::Metadata;
use std::path::PathBuf;

use crate::cli::flags::{BinaryFiles, DirectoryAction, Flags, SortKey};
use crate::cli::messages::Failure;
use crate::input::list::List;
use crate::input::tree::{Devices, Directories, NameFilter, PathFilter, WalkOptions};
use crate::input::{Decoding, InputOptions, is_stdin_redirected, names};
use crate::runtime::sort;

/// The flags that mean nothing without a tree.
const FOR_TREES: &[&str] = &["--glob", "--type", "--type-not", "--files"];

/// The flags that ripgrep's users also give where the input is piped.
const FOR_TREES_OR_STDIN: &[&str] = &["--max-depth", "--max-filesize", "--sort"];

/// Reads the names in the files of `--files-from`.
pub fn listed_paths(flags: &Flags) -> Result<Vec<PathBuf>, Failure> {
    let is_stdin = |path: &PathBuf| path.as_os_str() == "-";
    if flags.files.files_from.iter().any(is_stdin)
        && flags.lists().chain(flags.paths()).filter(is_stdin).count() > 1
    {
        return Err(Failure::new(
            "--files-from reads standard input, so nothing else can",
        ));
    }
    // `--encoding` is not about names. Where they are text, a list may be UTF-16, as PowerShell writes it.
    let options = InputOptions {
        decoding: match names::ARE_BYTES {
            true => Decoding::Off,
            false => Decoding::Detect,
        },
        ..flags.reading.input_options()
    };
    let mut paths = Vec::new();
    for path in &flags.files.files_from {
        let list =
            List::read(path, &options).map_err(|error| Failure::in_file(path.display(), &error))?;
        paths.extend(list.file_names());
    }
    Ok(paths)
}

pub fn recurses(flags: &Flags) -> bool {
    directories(flags) == Directories::Recurse
}

fn directories(flags: &Flags) -> Directories {
    let (files, given) = (&flags.files, &flags.given);
    let last = |flag| given.positions(flag).last();
    match files.directories {
        // `-R` cannot simply override `-d`, or be overridden: links are followed either way.
        _ if files.recursive || last("--dereference-recursive") > last("--directories") => {
            Directories::Recurse
        }
        Some(DirectoryAction::Recurse) => Directories::Recurse,
        Some(DirectoryAction::Skip) => Directories::Skip,
        None if given.any(FOR_TREES).is_some() => Directories::Recurse,
        None if given.any(FOR_TREES_OR_STDIN).is_some()
            && (!flags.paths().is_empty() || !is_stdin_redirected()) =>
        {
            Directories::Recurse
        }
        Some(DirectoryAction::Read) | None => Directories::Read,
    }
}

pub fn walk_options(flags: &Flags) -> Result<WalkOptions, Failure> {
    let (files, directories) = (&flags.files, directories(flags));
    if files.gitignore && directories != Directories::Recurse {
        return Err(Failure::new("--gitignore applies to trees, so it needs -r"));
    }
    Ok(WalkOptions {
        directories,
        devices: match files.devices.as_deref() {
            None => Devices::Usual,
            Some("read") => Devices::Read,
            Some(_) => Devices::Skip,
        },
        follow_links: files.dereference_recursive,
        names: name_filter(flags)?,
        paths: path_filter(flags)?,
        archives: flags.reading.archives,
        skips_binary: flags.reading.skip_binary
            || flags.reading.binary_files == Some(BinaryFiles::WithoutMatch),
        max_depth: files.max_depth,
        max_file_len: files.max_filesize,
        sort_time: match files.sort {
            // That is the order of any walk.
            None | Some(SortKey::None | SortKey::Path) => None,
            Some(SortKey::Modified) => Some(Metadata::modified),
            Some(SortKey::Accessed) => Some(Metadata::accessed),
            Some(SortKey::Created) => Some(Metadata::created),
        },
        needs_operands: !files.files_from.is_empty(),
        gitignore: files.gitignore,
        threads: flags.general.threads(),
    })
}

fn path_filter(flags: &Flags) -> Result<PathFilter, Failure> {
    let (files, mut types) = (&flags.files, Vec::new());
    for (flag, names, is_wanted) in [
        ("--type", &files.types, true),
        ("--type-not", &files.type_not, false),
    ] {
        let placed = flags.given.positions(flag).zip(names);
        types.extend(placed.map(|(at, name)| (at, (name.as_str(), is_wanted))));
    }
    sort::ascending(&mut types);
    let types = Vec::from_iter(types.into_iter().map(|(_, choice)| choice));
    PathFilter::new(&files.glob, &types).map_err(Failure::new)
}

fn name_filter(flags: &Flags) -> Result<NameFilter, Failure> {
    type Add = fn(&mut NameFilter, &OsStr);
    let (files, given) = (&flags.files, &flags.given);
    let mut globs = Vec::new();
    for (flag, values, add) in [
        ("--include", &files.include, NameFilter::include as Add),
        ("--exclude", &files.exclude, NameFilter::exclude),
        ("--exclude-dir", &files.exclude_dir, NameFilter::exclude_dir),
    ] {
        let placed = given.positions(flag).zip(values);
        globs.extend(placed.map(|(at, glob)| (at, add, glob.clone())));
    }
    for (at, path) in given.positions("--exclude-from").zip(&files.exclude_from) {
        let list = List::read(path, &flags.reading.input_options())
            .map_err(|error| Failure::in_file(path.display(), &error))?;
        // As in grep, spaces at the end of a line are no part of its glob.
        let lines = list
            .lines()
            .map(<[u8]>::trim_ascii_end)
            .filter(|line| !line.is_empty());
        globs.extend(lines.map(|line| {
            (
                at,
                NameFilter::exclude as Add,
                names::from_bytes(line).as_os_str().into(),
            )
        }));
    }
    // The last glob that matches a name decides.
    sort::by_key(&mut globs, |&(at, ..)| at);
    let mut filter = NameFilter::default();
    filter.is_bytewise = flags.general.grep && flags.matching.no_unicode;
    for (_, add, glob) in globs {
        add(&mut filter, &glob);
    }
    Ok(filter)
}
