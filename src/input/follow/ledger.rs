//! What the followers of a tree know together, so that no text is read under two names.
//!
//! Rotation gives a log's text a new name in three ways. A renamed file is known by its identity, a
//! copy by its first bytes, and a compressed one by its format.

use std::collections::{HashMap, HashSet};
use std::ffi::{OsStr, OsString};
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::part::{HEAD_LEN, Part, read_up_to};
use super::rescan::rotation_mark;
use super::trail::open_file;
use crate::input::archive::Compression;
use crate::input::file_id::FileId;
use crate::input::options::InputOptions;
use crate::input::signature::Sniff;

/// Clones share it.
#[derive(Clone, Default)]
pub(super) struct Ledger(Arc<Mutex<LedgerEntries>>);

#[derive(Default)]
struct LedgerEntries {
    /// The files that some follower has.
    held: HashSet<FileId>,
    /// Those that one had. They stay open, to keep their place and their identity.
    parked: HashMap<FileId, Part>,
    /// By directory, the followed names, each with how its text starts and how the one before did.
    names: HashMap<PathBuf, HashMap<OsString, [Vec<u8>; 2]>>,
}

fn split(path: &Path) -> (&Path, &OsStr) {
    (
        path.parent().unwrap_or(path),
        path.file_name().unwrap_or_default(),
    )
}

/// Whether two texts, of which one may be cut short, start alike.
fn start_alike(one: &[u8], other: &[u8]) -> bool {
    !one.is_empty() && !other.is_empty() && (one.starts_with(other) || other.starts_with(one))
}

impl Ledger {
    /// Poison can be ignored, since the panic ends the run.
    fn entries(&self) -> MutexGuard<'_, LedgerEntries> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Says whether the name is new.
    pub fn add_name(&self, path: &Path) -> bool {
        let ((directory, name), mut entries) = (split(path), self.entries());
        let is_new = entries
            .names
            .get(directory)
            .is_none_or(|names| !names.contains_key(name));
        if is_new {
            let names = entries.names.entry(directory.into()).or_default();
            names.insert(name.into(), Default::default());
        }
        is_new
    }

    pub fn remove_name(&self, path: &Path) {
        let ((directory, name), mut entries) = (split(path), self.entries());
        if let Some(names) = entries.names.get_mut(directory) {
            names.remove(name);
            if names.is_empty() {
                entries.names.remove(directory);
            }
        }
    }

    pub fn is_held(&self, id: FileId) -> bool {
        self.entries().held.contains(&id)
    }

    /// The part to read a file by: `fresh` for one that was never seen, and none if it is held.
    pub fn claim(&self, fresh: Part) -> Option<Part> {
        let mut entries = self.entries();
        let is_free = entries.held.insert(fresh.id());
        is_free.then(|| entries.parked.remove(&fresh.id()).unwrap_or(fresh))
    }

    pub fn park(&self, part: Part) {
        let mut entries = self.entries();
        entries.held.remove(&part.id());
        entries.parked.insert(part.id(), part);
    }

    /// Closes the parked files that have no name left.
    pub fn close_deleted(&self) {
        self.entries().parked.retain(|_, part| !part.is_deleted());
    }

    /// Whether `path` is named like a rotation of another followed name.
    pub fn is_rotation(&self, path: &Path) -> bool {
        !self.originals(path).is_empty()
    }

    fn originals(&self, path: &Path) -> Vec<(PathBuf, [Vec<u8>; 2])> {
        let ((directory, name), entries) = (split(path), self.entries());
        let is_original = |original: &OsStr| {
            let suffix = name.as_bytes().strip_prefix(original.as_bytes());
            matches!(suffix, Some([b'.', ..]))
                || rotation_mark(original.as_ref(), name.as_bytes()).is_some()
        };
        (entries.names.get(directory).into_iter().flatten())
            .filter(|(original, _)| is_original(original))
            .map(|(original, heads)| (directory.join(original), heads.clone()))
            .collect()
    }

    /// Notes how the text starts that is being read under the name `path`.
    pub fn note_head(&self, path: &Path, part: &mut Part) -> io::Result<()> {
        if part.has_known_head {
            return Ok(());
        }
        let (head, (directory, name), mut entries) = (part.head()?, split(path), self.entries());
        part.has_known_head = head.len() == HEAD_LEN;
        let names = entries.names.get_mut(directory);
        if let Some([latest, before]) = names.and_then(|names| names.get_mut(name))
            && !latest.starts_with(&head)
        {
            if !head.starts_with(latest) {
                std::mem::swap(latest, before);
            }
            *latest = head;
        }
        Ok(())
    }

    /// Whether `part`, which is about to be read from its start, is sure to hold new text.
    pub fn is_new_text(
        &self,
        path: &Path,
        part: &mut Part,
        options: &InputOptions,
    ) -> io::Result<bool> {
        let head = part.head()?;
        let may_be_compressed = options.decompress && Compression::sniff(&head) != Sniff::Absent;
        if head.is_empty() || may_be_compressed || start_alike(&head, &part.copied_from) {
            return Ok(false);
        }
        // The original may be cut at any moment, or may not have been read yet.
        let heads = self
            .originals(path)
            .into_iter()
            .flat_map(|(original, heads)| {
                let present = open_file(&original).and_then(|file| read_up_to(&file, 0, HEAD_LEN));
                heads.into_iter().chain(present)
            });
        let copied = heads
            .filter(|other| start_alike(&head, other))
            .max_by_key(Vec::len);
        part.copied_from = copied.unwrap_or_default();
        Ok(part.copied_from.is_empty())
    }
}
