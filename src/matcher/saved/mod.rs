//! Saved matchers. `docs/saved-matchers.md` gives the format.
//!
//! A file holds the patterns and options, which every later release can read, and then what they
//! were compiled to, which any other build skips and compiles again.

mod compiled;
mod definition;
mod fingerprint;
mod format;
mod rules;
pub mod stream_state;
#[cfg(test)]
mod tests;
pub mod wire;

use std::fs::{self, File};
use std::io::{self, BufReader, BufWriter, Read};
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};

pub(crate) use self::fingerprint::fingerprint;
pub use self::format::write;
use self::format::{Contents, MAGIC};
use self::wire::Reader;
use crate::matcher::error::Error;
use crate::plan::Plan;

pub fn save(plan: &Plan, path: &Path) -> Result<(), Error> {
    replace_file(path, |file| write(plan, BufWriter::new(file)))
        .map_err(|error| Error::io(path, error))
}

/// Fills a new file beside `path` and renames it, so that readers see the old file or the new.
fn replace_file(path: &Path, fill: impl FnOnce(&File) -> io::Result<()>) -> io::Result<()> {
    static DRAFTS: AtomicU64 = AtomicU64::new(0);
    let existing = fs::metadata(path).ok();
    // A pipe or device is written to, and a link's target is replaced rather than the link.
    if existing
        .as_ref()
        .is_some_and(|existing| !existing.is_file())
    {
        return fill(&File::create(path)?);
    }
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.into());
    let (draft, file) = loop {
        let number = DRAFTS.fetch_add(1, Ordering::Relaxed);
        let draft = path.with_file_name(format!(".fyke-{}-{number}.tmp", std::process::id()));
        match File::create_new(&draft) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
            file => break (draft, file?),
        }
    };
    let replace = || {
        existing.map_or(Ok(()), |existing| {
            file.set_permissions(existing.permissions())
        })?;
        fill(&file)?;
        file.sync_all()?;
        fs::rename(&draft, &path)
    };
    replace().inspect_err(|_| drop(fs::remove_file(&draft)))
}

/// Whether the file at `path` starts as a saved matcher does.
#[cfg(feature = "cli")]
pub fn is_saved_matcher(path: &Path) -> bool {
    let mut magic = [0; 8];
    File::open(path).is_ok_and(|mut file| file.read_exact(&mut magic).is_ok() && magic == MAGIC)
}

/// The plan is to be run on so many `threads`.
pub fn load(path: &Path, threads: usize) -> Result<Plan, Error> {
    let file = File::open(path).map_err(|error| Error::io(path, error))?;
    let len = file
        .metadata()
        .map_or(0, |metadata| metadata.len() as usize);
    read_for(threads, BufReader::new(file), len, path)
}

pub fn read(input: impl Read, len: usize, path: &Path) -> Result<Plan, Error> {
    read_for(1, input, len, path)
}

fn read_for(threads: usize, input: impl Read, len: usize, path: &Path) -> Result<Plan, Error> {
    let refuse = |problem: String| Error::bad_file(path, problem);
    let failed = |error: io::Error| match error.kind() {
        io::ErrorKind::UnexpectedEof => {
            refuse("the saved matcher is damaged: it ends too soon".into())
        }
        io::ErrorKind::InvalidData => refuse(format!("the saved matcher is damaged: {error}")),
        io::ErrorKind::Unsupported => refuse(format!(
            "the saved matcher needs a later release of fyke: this one does not know {error}"
        )),
        _ => Error::io(path, error),
    };
    let mut input = Reader::new(input, len);
    let mut magic = [0; 8];
    match input.raw(&mut magic) {
        Ok(()) if magic == MAGIC => {}
        Err(error) if error.kind() != io::ErrorKind::UnexpectedEof => return Err(failed(error)),
        _ => return Err(refuse("not a saved matcher".into())),
    }
    let contents = match format::read(&mut input, threads) {
        Err(error) if error.kind() != io::ErrorKind::Unsupported => Err(error),
        // Every version ends in the same checksum, which tells a later format from a flipped bit.
        contents => input.finish().and(contents),
    };
    match contents.map_err(failed)? {
        Contents::Compiled(plan) => Ok(plan),
        Contents::Patterns(patterns) => Plan::new(patterns.clone()).map_err(|bad| {
            let error = Error::syntax(&patterns, bad);
            refuse(format!("a saved pattern is not valid: {error}"))
        }),
    }
}
