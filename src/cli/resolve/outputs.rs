//! Checks standard output and the file of `--save` against the files that the run reads.
//!
//! A search compares each input with standard output as it opens it, and a sequence search checks its own
//! files as it creates them.

use std::path::{Path, PathBuf};

use crate::cli::flags::Flags;
use crate::cli::messages::Failure;
use crate::cli::mode::Mode;
use crate::cli::overwrite::{InputGuard, check_apart_from_stdout, refusal};
use crate::input::tree::{TreeWalk, WalkEntry};
use crate::matcher::saved::is_saved_matcher;

pub fn check(flags: &Flags, mode: &Mode) -> Result<(), Failure> {
    let prints = !matches!(mode, Mode::Save(_)) && !flags.summary.quiet;
    // Scripts rely on `grep -vxFf seen new >> seen`.
    if prints && !flags.general.grep {
        InputGuard::new(flags.lists().chain(flags.patterns.load.clone())).check_stdout()?;
    }
    let Some(target) = flags.patterns.save.as_deref() else {
        return Ok(());
    };
    // The compiler refuses `-`.
    if target == Path::new("-") || !target.is_file() {
        return Ok(());
    }
    if prints {
        check_apart_from_stdout(target)?;
    }
    // The file of `--load` may be saved anew.
    let mut read = flags
        .lists()
        .chain(flags.paths())
        .chain(searched(mode, target));
    match read.any(|path| InputGuard::new([path]).holds(target)) {
        true => Err(refusal(
            target,
            "--save would replace a file that is to be read",
        )),
        false => Ok(()),
    }
}

/// The files that a search will read. None if `target` is a matcher, which an earlier run may have left in a tree.
fn searched(mode: &Mode, target: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let run = match mode {
        _ if is_saved_matcher(target) => None,
        Mode::Lines(mode) => Some(&mode.run),
        Mode::Mask(mode) => Some(&mode.run),
        Mode::Online(mode) => Some(&mode.run),
        _ => None,
    };
    let walk = run.map(|run| TreeWalk::new(run.paths.clone(), run.walk.clone()));
    walk.into_iter().flatten().filter_map(|entry| match entry {
        WalkEntry::Stdin => Some("-".into()),
        WalkEntry::Operand(path) | WalkEntry::InTree(path) => Some(path),
        _ => None,
    })
}
