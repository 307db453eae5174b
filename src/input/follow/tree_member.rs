//! What a followed name does differently because it was found in a tree.
//!
//! There, a rotated log turns up again under another name that is followed too. So a name claims
//! each file in the shared [`Registry`] before it reads it, and skips compressed files and copied
//! text.

use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::copies::{Copied, copied};
use super::generation::{Generation, Readiness};
use super::registry::Registry;
use super::watcher::Watch;
use crate::input::formats::Compression;
use crate::input::options::InputOptions;
use crate::input::signature::Sniff;
use crate::input::system::status::FileId;

/// A name like `app.log.1` leaves a file that nobody has seen to the follower of `app.log` for this
/// long, and then until it has had its turn. That one reads the files of a quick rotation in their order.
pub(super) const ROTATION_WAIT: Duration = Duration::from_millis(200);

/// One name's handle on the [`Registry`].
pub(super) struct TreeMember {
    registry: Registry,
    path: PathBuf,
    terminator: Option<u8>,
    /// Whether the name was there when following began, and is being looked at for the first time.
    pub is_original: bool,
    /// The file that has the name though it is not ours, and since when.
    foreign_file: Option<(FileId, Instant)>,
    /// Whether that file is being left to another name for a while.
    pub is_waiting: bool,
}

impl TreeMember {
    pub fn new(registry: Registry, path: &Path, terminator: Option<u8>, is_original: bool) -> Self {
        Self {
            registry,
            path: path.to_owned(),
            terminator,
            is_original,
            foreign_file: None,
            is_waiting: false,
        }
    }

    /// The file that had the name at the last look, if another follower has it.
    pub fn foreign_named_file(&self) -> Option<FileId> {
        self.foreign_file
            .map(|(id, _)| id)
            .filter(|&id| self.registry.is_held(id))
    }

    /// Whether the files that pass through the name belong to another.
    pub fn is_rotation(&self) -> bool {
        !self.is_original && self.registry.is_rotation(&self.path)
    }

    /// As [`Registry::claim`], but a name like `app.log.1` first gives `app.log` time to claim it.
    pub fn claim(
        &mut self,
        fresh: Generation,
        has_name: bool,
        watch: &Watch,
    ) -> Option<Generation> {
        let id = fresh.id();
        let known = self
            .foreign_file
            .filter(|&(foreign_file, _)| foreign_file == id);
        let since = known.map_or_else(Instant::now, |(_, since)| since);
        let waits = !self.registry.is_held(id)
            && self.is_rotation()
            && (since.elapsed() < ROTATION_WAIT || watch.is_renamed_unseen(&self.path));
        let generation = (!waits).then(|| self.registry.claim(fresh)).flatten();
        if has_name {
            (self.foreign_file, self.is_waiting) =
                (generation.is_none().then_some((id, since)), waits);
        }
        generation
    }

    /// Says that no file has the name.
    pub fn note_absence(&mut self) {
        (self.foreign_file, self.is_waiting) = (None, false);
    }

    pub fn release(&self, generation: Generation) {
        self.registry.park(generation);
    }

    /// Lets the name be found again.
    pub fn leave(&self) {
        self.registry.remove_name(&self.path);
    }

    /// As [`Generation::state`], but text that a rotation has brought here is never ready.
    pub fn state(
        &self,
        generation: &mut Generation,
        options: &InputOptions,
    ) -> io::Result<Readiness> {
        if !generation.has_begun() && !self.is_original {
            let head = generation.head()?;
            if head.is_empty() || options.decompress && Compression::sniff(&head) != Sniff::Absent {
                return Ok(Readiness::Idle);
            }
            match copied(generation, &head, || self.registry.originals(&self.path))? {
                Copied::Nothing => {}
                Copied::UpTo(end) => generation.skip_to(end, self.terminator, options)?,
                Copied::All => return Ok(Readiness::Idle),
            }
        }
        let state = generation.state(options)?;
        if let Some(text) = generation.progress.as_ref().filter(|_| generation.has_name) {
            self.registry.note_text(&self.path, text);
        }
        Ok(state)
    }
}
