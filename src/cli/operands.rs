//! Resolves the flags that choose files into a walk over them.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

use super::flags::{Action, Flags, Given};
use super::messages::Failure;
use crate::input::list::List;
use crate::input::tree::{Devices, Directories, NameFilter, WalkOptions};

/// The options for a [`crate::input::tree::Walk`] over [`Flags::paths`].
pub fn walk_options(flags: &Flags, given: &Given) -> Result<WalkOptions, Failure> {
    let files = &flags.files;
    let last = |flag| given.has(flag).then(|| given.positions(flag).last());
    let directories = match files.directories {
        // `-R` cannot simply override `-d`, or be overridden: links are followed either way.
        _ if files.recursive || last("--dereference-recursive") > last("--directories") => {
            Directories::Recurse
        }
        Some(Action::Recurse) => Directories::Recurse,
        Some(Action::Skip) => Directories::Skip,
        Some(Action::Read) | None => Directories::Read,
    };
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
        names: name_filter(flags, given)?,
        gitignore: files.gitignore,
        threads: flags.general.threads(),
    })
}

/// What standard input is called.
pub fn stdin_name(flags: &Flags) -> &OsStr {
    (flags.prefix.label.as_deref()).unwrap_or(OsStr::new("(standard input)"))
}

fn name_filter(flags: &Flags, given: &Given) -> Result<NameFilter, Failure> {
    type Add = fn(&mut NameFilter, &OsStr);
    let files = &flags.files;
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
        let lines = list.lines().filter(|line| !line.is_empty());
        globs.extend(lines.map(|line| {
            (
                at,
                NameFilter::exclude as Add,
                OsStr::from_bytes(line).into(),
            )
        }));
    }
    // The last glob that matches a name decides.
    globs.sort_by_key(|&(at, ..)| at);
    let mut filter = NameFilter::default();
    for (_, add, glob) in globs {
        add(&mut filter, &glob);
    }
    Ok(filter)
}
