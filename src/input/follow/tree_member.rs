//! What a followed name does differently because it was found in a tree.

use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::copies::{Copied, copied};
use super::ledger::Ledger;
use super::part::{Part, Readiness};
use crate::input::archive::Compression;
use crate::input::file_id::FileId;
use crate::input::options::InputOptions;
use crate::input::signature::Sniff;

/// A name like `app.log.1` leaves a file that nobody has seen to the follower of `app.log` for this
/// long. That one reads the files of a quick rotation in their order.
const ROTATION_PATIENCE: Duration = Duration::from_millis(200);

/// One name's side of the [`Ledger`].
pub(super) struct TreeMember {
    ledger: Ledger,
    path: PathBuf,
    terminator: Option<u8>,
    /// Whether the name was there when following began, and is being looked at for the first time.
    pub is_original: bool,
    /// The file that bears the name though it is not ours, and since when.
    stranger: Option<(FileId, Instant)>,
    /// Whether that file is being left to another name for a while.
    pub is_waiting: bool,
}

impl TreeMember {
    pub fn new(ledger: Ledger, path: &Path, terminator: Option<u8>, is_original: bool) -> Self {
        Self {
            ledger,
            path: path.to_owned(),
            terminator,
            is_original,
            stranger: None,
            is_waiting: false,
        }
    }

    /// The file that bore the name at the last look, if another follower has it.
    pub fn foreign_bearer(&self) -> Option<FileId> {
        self.stranger
            .map(|(id, _)| id)
            .filter(|&id| self.ledger.is_held(id))
    }

    /// Whether the files that pass through the name belong to another.
    pub fn is_rotation(&self) -> bool {
        !self.is_original && self.ledger.is_rotation(&self.path)
    }

    /// The part to read a file by, if that is for this name to do.
    pub fn claim(&mut self, fresh: Part, bears_name: bool) -> Option<Part> {
        let id = fresh.id();
        let known = self.stranger.filter(|&(stranger, _)| stranger == id);
        let since = known.map_or_else(Instant::now, |(_, since)| since);
        let waits =
            since.elapsed() < ROTATION_PATIENCE && !self.ledger.is_held(id) && self.is_rotation();
        let part = (!waits).then(|| self.ledger.claim(fresh)).flatten();
        if bears_name {
            (self.stranger, self.is_waiting) = (part.is_none().then_some((id, since)), waits);
        }
        part
    }

    /// Says that no file bears the name.
    pub fn note_absence(&mut self) {
        (self.stranger, self.is_waiting) = (None, false);
    }

    pub fn release(&self, part: Part) {
        self.ledger.park(part);
    }

    /// Lets the name be found again.
    pub fn leave(&self) {
        self.ledger.remove_name(&self.path);
    }

    /// As [`Part::state`], but text that a rotation has brought here is never ready.
    pub fn state(&self, part: &mut Part, options: &InputOptions) -> io::Result<Readiness> {
        if !part.has_begun() && !self.is_original {
            let head = part.head()?;
            if head.is_empty() || options.decompress && Compression::sniff(&head) != Sniff::Absent {
                return Ok(Readiness::Dry);
            }
            match copied(part, &head, || self.ledger.originals(&self.path))? {
                Copied::Nothing => {}
                Copied::UpTo(end) => part.skip_to(end, self.terminator, options)?,
                Copied::All => return Ok(Readiness::Dry),
            }
        }
        let state = part.state(options)?;
        if let Some(text) = part.progress.as_ref().filter(|_| part.bears_name) {
            self.ledger.note_text(&self.path, text);
        }
        Ok(state)
    }
}
