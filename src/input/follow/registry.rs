//! What the followers of a tree share, so that no text is read under two names: which files are
//! being read, and which texts each name has had.
//!
//! Rotation gives a log's text a new name in three ways. A renamed file is known by its identity, a
//! copy by its name and its bytes, and a compressed one by its format.

use std::collections::{HashMap, HashSet};
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::generation::Generation;
use super::progress::SharedProgress;
use super::rescan::rotation_mark;
use crate::input::system::status::FileId;

/// A followed name whose text another file may be a copy of.
pub(super) struct Original {
    pub path: PathBuf,
    pub texts: Vec<SharedProgress>,
    /// Whether the other is named like its rotation. If not, the two have the same name.
    pub is_rotation: bool,
}

/// Clones share it.
#[derive(Clone, Default)]
pub(super) struct Registry(Arc<Mutex<RegistryEntries>>);

#[derive(Default)]
struct RegistryEntries {
    /// The files that some follower has.
    held: HashSet<FileId>,
    /// The files that a follower has given up. They stay open, to keep their offset and their inode.
    parked: HashMap<FileId, Generation>,
    /// By directory, the followed names, each with its latest texts, oldest first.
    names: HashMap<PathBuf, HashMap<OsString, Vec<SharedProgress>>>,
}

fn split(path: &Path) -> (&Path, &OsStr) {
    (
        path.parent().unwrap_or(path),
        path.file_name().unwrap_or_default(),
    )
}

/// Whether `name` is as `app.log.1`, `app.log.old` or `app-20261220.log` are to `original`.
fn is_rotation_of(name: &OsStr, original: &OsStr) -> bool {
    let suffix = name
        .as_encoded_bytes()
        .strip_prefix(original.as_encoded_bytes());
    matches!(suffix, Some([b'.', ..]))
        || rotation_mark(original.as_ref(), name.as_encoded_bytes()).is_some()
}

impl Registry {
    /// Poison can be ignored, since the panic ends the run.
    fn entries(&self) -> MutexGuard<'_, RegistryEntries> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Notes that `path` is followed, and says whether that is new.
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

    /// Takes the right to read the file of `fresh`, unless another follower has it. A file that was
    /// read before goes on from where it was left.
    pub fn claim(&self, fresh: Generation) -> Option<Generation> {
        let mut entries = self.entries();
        let is_free = entries.held.insert(fresh.id());
        is_free.then(|| entries.parked.remove(&fresh.id()).unwrap_or(fresh))
    }

    pub fn park(&self, generation: Generation) {
        let mut entries = self.entries();
        entries.held.remove(&generation.id());
        entries.parked.insert(generation.id(), generation);
    }

    /// Closes the parked files that have no name left.
    pub fn close_deleted(&self) {
        self.entries()
            .parked
            .retain(|_, generation| !generation.is_deleted());
    }

    /// Whether `path` is named like a rotation of a followed name beside it.
    pub fn is_rotation(&self, path: &Path) -> bool {
        let ((directory, name), entries) = (split(path), self.entries());
        let mut beside = entries.names.get(directory).into_iter().flatten();
        beside.any(|(original, _)| is_rotation_of(name, original))
    }

    /// The names, in any directory, that the file at `path` may have been copied from.
    pub fn originals(&self, path: &Path) -> Vec<Original> {
        let ((own_directory, name), mut found) = (split(path), Vec::new());
        for (directory, names) in &self.entries().names {
            for (original, texts) in names {
                let is_rotation = is_rotation_of(name, original);
                if is_rotation || original == name && directory != own_directory {
                    found.push(Original {
                        path: directory.join(original),
                        texts: texts.clone(),
                        is_rotation,
                    });
                }
            }
        }
        found
    }

    /// Notes that `text` is being read under the name `path`.
    pub fn note_text(&self, path: &Path, text: &SharedProgress) {
        /// A copy is seen before its log has been truncated this often.
        const TEXTS_KEPT: usize = 4;
        let ((directory, name), mut entries) = (split(path), self.entries());
        let names = entries.names.get_mut(directory);
        if let Some(texts) = names.and_then(|names| names.get_mut(name))
            && !texts.last().is_some_and(|latest| latest.is(text))
        {
            texts.drain(..texts.len().saturating_sub(TEXTS_KEPT - 1));
            texts.push(text.clone());
        }
    }
}
