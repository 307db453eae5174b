//! Keeps a run from writing to a file that it reads.
//!
//! Files are compared by device and inode, so links and other spellings of a name are seen through. Only
//! regular files count: a terminal or `/dev/null` may be both read and written.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::messages::{Failure, escaped};
use crate::input::FileId;

/// Files that a run reads, each with its name.
pub struct InputGuard(FxHashMap<FileId, PathBuf>);

impl InputGuard {
    /// `-` is standard input.
    pub fn new(paths: impl IntoIterator<Item = PathBuf>) -> Self {
        let identified = |path: PathBuf| Some((FileId::of_operand(&path)?, path));
        Self(paths.into_iter().filter_map(identified).collect())
    }

    /// Whether `output` is one of the files.
    pub fn holds(&self, output: &Path) -> bool {
        id_of_output(output).is_some_and(|id| self.0.contains_key(&id))
    }

    /// Refuses a file that is about to be created.
    pub fn check(&self, output: &Path) -> Result<(), Failure> {
        match self.holds(output) {
            true => Err(refusal(output, "an input cannot be an output too")),
            false => Ok(()),
        }
    }

    /// Refuses a standard output that has been redirected to one of the files.
    pub fn check_stdout(&self) -> Result<(), Failure> {
        let stdout = (!self.0.is_empty()).then(FileId::of_stdout).flatten();
        match stdout.and_then(|id| self.0.get(&id)) {
            Some(path) => Err(refusal(path, "input file is also the output")),
            None => Ok(()),
        }
    }
}

/// Refuses two outputs that are one file, since each would overwrite the other. `-` is standard output.
pub fn check_apart(output: &Path, other: &Path, cause: &str) -> Result<(), Failure> {
    match id_of_output(output).is_some_and(|id| Some(id) == id_of_output(other)) {
        true => Err(refusal(output, cause)),
        false => Ok(()),
    }
}

/// Refuses a file that is to be written beside the results.
pub fn check_apart_from_stdout(output: &Path) -> Result<(), Failure> {
    check_apart(
        output,
        Path::new("-"),
        "standard output goes to this file too",
    )
}

pub fn refusal(path: &Path, cause: &str) -> Failure {
    Failure::new(format_args!("{}: {cause}", escaped(path.display())))
}

fn id_of_output(path: &Path) -> Option<FileId> {
    match path == Path::new("-") {
        true => FileId::of_stdout(),
        false => FileId::of_operand(path),
    }
}
