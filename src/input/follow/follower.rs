//! One followed name as a stream.
//!
//! Every file that bears the name in turn is a [`Part`]. A part stays open for a while after it is
//! replaced, since its writer may not have noticed yet, and older parts are always served first.

use std::collections::VecDeque;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

use super::following::{Following, Notice};
use super::part::{Part, Readiness};
use super::rescan::{birth, rotations_since};
use super::tree_member::TreeMember;
use super::watcher::{Watch, Watcher};
use crate::input::archive::Compression;
use crate::input::escapes::without_escapes;
use crate::input::file_id::FileId;
use crate::input::open::{Content, Input};
use crate::input::options::InputOptions;
use crate::input::origin::Origin;
use crate::input::stop::{Stop, stopped};
use crate::input::stream::{Flaws, InputStream, Layer, Wait, idle};

/// How long newer lines wait for the rest of a line in a replaced file.
const HALF_LINE_PATIENCE: Duration = Duration::from_millis(250);
/// A replaced file is closed once it has been silent for this long,
const RETIRE_AFTER: Duration = Duration::from_secs(60);
/// or once it is drained and this many have come after it.
const MOST_SUCCESSORS: usize = 8;
/// A deleted file that has no successor is closed after this much silence, to free its space.
const RETIRE_DELETED_AFTER: Duration = Duration::from_secs(2);
/// A busy file gives way to the others after this many bytes: some milliseconds of searching, and
/// enough to be worth starting threads for.
const TURN_BYTES: usize = 16 << 20;
/// How far the times of files may lag behind the clock: two ticks of a 100 Hz kernel.
const FILE_TIME_LAG: Duration = Duration::from_millis(20);

/// Starts to follow `path`, and gives the key by which `watcher` will say that it is due. The
/// stream ends only in an error, such as a [`Stop`].
pub fn follow(
    watcher: &Watcher,
    path: &Path,
    following: Following,
    options: &InputOptions,
    notify: impl FnMut(Notice) + Send + 'static,
) -> io::Result<(usize, Input<'static>)> {
    follow_as(None, watcher, path, following, options, Box::new(notify))
}

/// The same for a name that may be a `member` of a tree. Its stream ends once it is gone.
pub(super) fn follow_as(
    member: Option<TreeMember>,
    watcher: &Watcher,
    path: &Path,
    following: Following,
    options: &InputOptions,
    notify: Box<dyn FnMut(Notice) + Send>,
) -> io::Result<(usize, Input<'static>)> {
    let mut follower = Follower {
        member,
        is_missing: false,
        path: path.to_owned(),
        terminator: following.terminator,
        options: options.clone(),
        notify,
        watch: watcher.add_name(),
        parts: VecDeque::new(),
        open_line: None,
        complained: false,
        current_at: None,
        served_in_turn: 0,
        flaws: Flaws::default(),
    };
    follower.adopt_new_files()?;
    let mut origin = Origin {
        live: true,
        ..Origin::default()
    };
    if let Some(part) = follower.parts.back_mut() {
        origin.file = Some(part.id());
        match &follower.member {
            Some(member) if !member.is_original => {}
            Some(_)
                if options.decompress && Compression::sniff(&part.head()?).found().is_some() =>
            {
                if following.from_start {
                    (follower.notify)(Notice::Compressed);
                }
            }
            member => {
                let may_be_skipped = options.skips_binary && following.terminator != Some(0);
                if !following.from_start || may_be_skipped && part.is_binary(options)? {
                    part.skip_to(u64::MAX, following.terminator, options)?;
                }
                if let Some(member) = member {
                    member.state(part, options)?;
                }
            }
        }
    }
    follower
        .member
        .iter_mut()
        .for_each(|member| member.is_original = false);
    let key = follower.watch.key;
    let mut stream = InputStream::new(follower);
    if options.strip_ansi {
        (stream, origin.is_stripped) = (without_escapes(stream), true);
    }
    let content = Content::Stream(stream);
    Ok((key, Input { content, origin }))
}

struct Follower {
    path: PathBuf,
    member: Option<TreeMember>,
    /// Whether nothing had the name at the last look.
    is_missing: bool,
    terminator: Option<u8>,
    options: InputOptions,
    notify: Box<dyn FnMut(Notice) + Send>,
    watch: Watch,
    /// Oldest first.
    parts: VecDeque<Part>,
    open_line: Option<OpenLine>,
    /// Whether the user was told that the name cannot be opened.
    complained: bool,
    /// When all files that had borne the name were last known to be open.
    current_at: Option<SystemTime>,
    served_in_turn: usize,
    flaws: Flaws,
}

/// A line of which only the beginning was handed out.
struct OpenLine {
    part: FileId,
    /// When it is ended by force, once other parts are waiting.
    deadline: Option<Instant>,
}

impl Follower {
    /// Opens the files that have borne the name since the last look.
    fn adopt_new_files(&mut self) -> io::Result<()> {
        let last_look = self.current_at.replace(SystemTime::now());
        let bearer = self.parts.iter().find(|part| part.bears_name).map(Part::id);
        let bearer = bearer.or_else(|| self.member.as_ref()?.foreign_bearer());
        let id_of = |metadata: io::Result<fs::Metadata>| Some(FileId::of(&metadata.ok()?));
        if bearer.is_some() && bearer == id_of(fs::metadata(&self.path)) && !self.watch.has_news() {
            return Ok(());
        }
        let mut bearers = self.watch.open_bearers(&self.path, bearer.is_some());
        let current = bearers
            .current
            .as_ref()
            .ok()
            .and_then(|file| id_of(file.metadata()));
        if let Some(last_look) = last_look
            && !bearers.is_accounted_for
            && (current != bearer || bearers.lost_events && current.is_none())
        {
            let newest = self
                .parts
                .back()
                .and_then(|part| part.file().metadata().ok());
            let since = (last_look - FILE_TIME_LAG)
                .max(newest.as_ref().map_or(SystemTime::UNIX_EPOCH, birth));
            bearers
                .earlier
                .extend(rotations_since(&bearers.target, since));
        }
        if self.member.as_ref().is_some_and(TreeMember::is_rotation) {
            (bearers.earlier, bearers.is_any_gone) = (Vec::new(), false);
        }
        if bearers.is_any_gone {
            (self.notify)(Notice::Missed);
        }
        if bearers.lost_events && current != bearer {
            (self.notify)(Notice::LostEvents);
        }
        self.parts
            .iter_mut()
            .for_each(|part| part.bears_name = false);
        for file in bearers.earlier {
            self.adopt(file, false)?;
        }
        self.is_missing =
            matches!(&bearers.current, Err(error) if error.kind() == ErrorKind::NotFound);
        match bearers.current {
            Ok(file) => self.adopt(file, true)?,
            Err(_)
                if self.is_missing
                    && let Some(member) = &mut self.member =>
            {
                member.note_absence()
            }
            // Between a rename and the new file, it is normal for the name to be missing.
            Err(_) if self.is_missing && !self.parts.is_empty() => {}
            Err(_) if self.complained => {}
            Err(error) => {
                self.complained = true;
                (self.notify)(Notice::Waiting(error));
            }
        }
        Ok(())
    }

    fn adopt(&mut self, file: File, bears_name: bool) -> io::Result<()> {
        let mut part = Part::new(file)?;
        match self.parts.iter().position(|held| held.id() == part.id()) {
            Some(index) if bears_name => part = self.parts.remove(index).unwrap_or(part),
            Some(_) => return Ok(()),
            None => {
                if let Some(member) = &mut self.member {
                    let Some(claimed) = member.claim(part, bears_name) else {
                        return Ok(());
                    };
                    part = claimed;
                }
                part.watch_id = self.watch.add_file(part.file());
            }
        }
        part.bears_name = bears_name;
        self.parts.push_back(part);
        self.complained = false;
        Ok(())
    }

    /// Whether the oldest part, which is drained, is not expected to grow any more.
    fn is_oldest_done(&self) -> bool {
        match (self.parts.front(), self.parts.len()) {
            (None, _) => false,
            // In a tree, the file's new name takes over.
            (Some(only), 1)
                if self.member.is_some()
                    && !only.bears_name
                    && only.silent_for() > RETIRE_AFTER =>
            {
                true
            }
            (Some(only), 1) => only.silent_for() > RETIRE_DELETED_AFTER && only.is_deleted(),
            (Some(oldest), len) => len > MOST_SUCCESSORS || oldest.silent_for() > RETIRE_AFTER,
        }
    }

    fn retire_oldest(&mut self) {
        if let Some(mut part) = self.parts.pop_front() {
            self.watch.remove_file(part.watch_id.take());
            if let Some(member) = &self.member {
                member.release(part);
            }
        }
    }

    fn end_open_line(&mut self, buffer: &mut [u8]) -> Option<usize> {
        self.open_line.take()?;
        buffer[0] = self.terminator?;
        Some(1)
    }

    /// Reads from the part whose turn it is, if it has anything.
    fn serve(&mut self, buffer: &mut [u8]) -> io::Result<Option<usize>> {
        // Newest first: what was written to an old file before the writer moved on is then seen
        // no later than what came after.
        let (mut oldest_ready, mut line_owner) = (None, None);
        for index in (0..self.parts.len()).rev() {
            let part = &mut self.parts[index];
            let owns_line = self
                .open_line
                .as_ref()
                .is_some_and(|line| line.part == part.id());
            let mut look = || match &self.member {
                Some(member) => member.state(part, &self.options),
                None => part.state(&self.options),
            };
            let mut state = look()?;
            while state == Readiness::Truncated {
                (self.notify)(Notice::Truncated);
                if owns_line {
                    return Ok(self.end_open_line(buffer));
                }
                state = look()?;
            }
            if state == Readiness::Ready {
                oldest_ready = Some(index);
            }
            if owns_line {
                line_owner = Some((index, state));
            }
        }
        if oldest_ready != Some(0) && self.is_oldest_done() {
            if !matches!(line_owner, Some((0, _))) {
                self.retire_oldest();
                return self.serve(buffer);
            } else if oldest_ready.is_none() {
                return Ok(self.end_open_line(buffer));
            }
        }
        let Some(oldest_ready) = oldest_ready else {
            return Ok(None);
        };
        match line_owner {
            None => self.read_part(oldest_ready, buffer, false).map(Some),
            Some((owner, Readiness::Ready)) => self
                .read_part(owner, buffer, owner != oldest_ready)
                .map(Some),
            // The newest file's writer will finish its line, however long that takes.
            Some((owner, _)) if owner + 1 == self.parts.len() => Ok(None),
            Some(_) => {
                let now = Instant::now();
                let line = self.open_line.as_mut();
                let is_due = line.is_some_and(|line| {
                    *line.deadline.get_or_insert(now + HALF_LINE_PATIENCE) <= now
                });
                Ok(is_due.then(|| self.end_open_line(buffer)).flatten())
            }
        }
    }

    fn read_part(&mut self, index: usize, buffer: &mut [u8], one_line: bool) -> io::Result<usize> {
        let part = &mut self.parts[index];
        let mut text = part.text();
        if one_line && let Some(end) = self.terminator.and_then(|byte| memchr::memchr(byte, text)) {
            text = &text[..=end];
        }
        let len = text.read(buffer)?;
        part.consume(len);
        self.flaws.first_malformed = self.flaws.first_malformed.or(part.flaws().first_malformed);
        let is_open = self.terminator.is_some_and(|byte| buffer[len - 1] != byte);
        self.open_line = is_open.then(|| OpenLine {
            part: part.id(),
            deadline: None,
        });
        Ok(len)
    }
}

impl Layer for Follower {
    fn read(&mut self, buffer: &mut [u8], wait: Wait) -> io::Result<usize> {
        if self.options.stop.as_ref().is_some_and(Stop::is_raised) {
            return Err(stopped());
        }
        if self.served_in_turn >= TURN_BYTES {
            self.watch.queue_again();
        } else {
            self.adopt_new_files()?;
            if let Some(len) = self.serve(buffer)? {
                self.served_in_turn += len;
                return Ok(len);
            }
            if let Some(member) = self
                .member
                .as_ref()
                .filter(|_| self.is_missing && self.parts.is_empty())
            {
                member.leave();
                return Ok(0);
            }
            let has_deadline = self.member.as_ref().is_some_and(|member| member.is_waiting)
                || self
                    .open_line
                    .as_ref()
                    .is_some_and(|line| line.deadline.is_some());
            let is_unwatched = self.parts.iter().any(|part| part.watch_id.is_none());
            self.watch
                .rest(has_deadline || is_unwatched || matches!(wait, Wait::Until(_)));
            if matches!(wait, Wait::Until(deadline) if deadline <= Instant::now()) {
                return Err(ErrorKind::WouldBlock.into());
            }
        }
        if wait == Wait::No {
            return Err(ErrorKind::WouldBlock.into());
        }
        self.served_in_turn = 0;
        Err(idle())
    }

    fn flaws(&self) -> Flaws {
        self.flaws
    }
}

impl Drop for Follower {
    fn drop(&mut self) {
        while !self.parts.is_empty() {
            self.retire_oldest();
        }
    }
}
