//! Reads all the files that have one name in turn, as one stream.
//!
//! Each such file is a [`Generation`]. It stays open for a while after it is replaced, since its
//! writer may not have noticed yet. Older generations are always read first, and lines of two are
//! never joined.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

use super::generation::{Generation, Readiness};
use super::options::{FollowOptions, Notice};
use super::rescan::rotations_since;
use super::tree_member::TreeMember;
use super::watcher::{Watch, Watcher};
use crate::input::escapes::without_escapes;
use crate::input::formats::Compression;
use crate::input::open::{Content, Input};
use crate::input::options::InputOptions;
use crate::input::origin::Origin;
use crate::input::stop::{Stop, stopped};
use crate::input::stream::{Flaws, InputStream, Layer, Wait, idle};
use crate::input::system::files::{status, status_at};
use crate::input::system::status::{FileId, Status};

/// How long newer lines wait for the rest of a line in a replaced file.
const HALF_LINE_WAIT: Duration = Duration::from_millis(250);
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
    following: FollowOptions,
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
    following: FollowOptions,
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
        generations: VecDeque::new(),
        open_line: None,
        has_reported_error: false,
        current_at: None,
        served_in_turn: 0,
        flaws: Flaws::default(),
    };
    follower.adopt_new_files()?;
    let mut origin = Origin {
        live: true,
        ..Origin::default()
    };
    if let Some(generation) = follower.generations.back_mut() {
        origin.file = Some(generation.id());
        match &follower.member {
            Some(member) if !member.is_original => {}
            Some(_)
                if options.decompress
                    && Compression::sniff(&generation.head()?).found().is_some() =>
            {
                if following.from_start {
                    (follower.notify)(Notice::Compressed);
                }
            }
            member => {
                let may_be_skipped = following.skips_binary && following.terminator != Some(0);
                if !following.from_start || may_be_skipped && generation.is_binary(options)? {
                    generation.skip_to(u64::MAX, following.terminator, options)?;
                }
                if let Some(member) = member {
                    member.state(generation, options)?;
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
        (stream, origin.is_stripped) = (without_escapes(stream, 1), true);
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
    generations: VecDeque<Generation>,
    open_line: Option<OpenLine>,
    /// Whether the user was told that the name cannot be opened.
    has_reported_error: bool,
    /// When all generations were last known to be open.
    current_at: Option<SystemTime>,
    served_in_turn: usize,
    flaws: Flaws,
}

/// A line of which only the beginning was handed out.
struct OpenLine {
    generation: FileId,
    /// When it is ended by force, once other generations are waiting.
    deadline: Option<Instant>,
}

impl Follower {
    /// Opens the files that have had the name since the last look.
    fn adopt_new_files(&mut self) -> io::Result<()> {
        let last_look = self.current_at.replace(SystemTime::now());
        let named_file = self
            .generations
            .iter()
            .find(|generation| generation.has_name)
            .map(Generation::id);
        let named_file = named_file.or_else(|| self.member.as_ref()?.foreign_named_file());
        let id_of = |status: io::Result<Status>| Some(status.ok()?.id);
        if named_file.is_some()
            && named_file == id_of(status_at(&self.path))
            && !self.watch.has_changed()
        {
            return Ok(());
        }
        let mut history = self.watch.open_history(&self.path, named_file.is_some());
        let current = history
            .current
            .as_ref()
            .ok()
            .and_then(|file| id_of(status(file)));
        if let Some(last_look) = last_look
            && !history.is_accounted_for
            && (current != named_file || history.lost_events && current.is_none())
        {
            let newest = self
                .generations
                .back()
                .and_then(|generation| status(generation.file()).ok());
            let since = (last_look - FILE_TIME_LAG)
                .max(newest.map_or(SystemTime::UNIX_EPOCH, |it| it.birth));
            history
                .earlier
                .extend(rotations_since(&history.target, since));
        }
        if self.member.as_ref().is_some_and(TreeMember::is_rotation) {
            (history.earlier, history.is_any_gone) = (Vec::new(), false);
        }
        if history.is_any_gone {
            (self.notify)(Notice::Missed);
        }
        if history.lost_events && current != named_file {
            (self.notify)(Notice::LostEvents);
        }
        self.generations
            .iter_mut()
            .for_each(|generation| generation.has_name = false);
        for file in history.earlier {
            self.adopt(file, false)?;
        }
        self.is_missing =
            matches!(&history.current, Err(error) if error.kind() == ErrorKind::NotFound);
        match history.current {
            Ok(file) => self.adopt(file, true)?,
            Err(_)
                if self.is_missing
                    && let Some(member) = &mut self.member =>
            {
                member.note_absence()
            }
            // Between a rename and the new file, it is normal for the name to be missing.
            Err(_) if self.is_missing && !self.generations.is_empty() => {}
            Err(_) if self.has_reported_error => {}
            Err(error) => {
                self.has_reported_error = true;
                (self.notify)(Notice::Waiting(error));
            }
        }
        Ok(())
    }

    fn adopt(&mut self, file: File, has_name: bool) -> io::Result<()> {
        let mut generation = Generation::new(file)?;
        match self
            .generations
            .iter()
            .position(|held| held.id() == generation.id())
        {
            Some(index) if has_name => {
                generation = self.generations.remove(index).unwrap_or(generation)
            }
            Some(_) => return Ok(()),
            None => {
                if let Some(member) = &mut self.member {
                    let Some(claimed) = member.claim(generation, has_name, &self.watch) else {
                        return Ok(());
                    };
                    generation = claimed;
                }
                generation.watch_id = self.watch.add_file(generation.file());
            }
        }
        generation.has_name = has_name;
        self.generations.push_back(generation);
        self.has_reported_error = false;
        Ok(())
    }

    /// Whether the oldest generation, which is drained, is not expected to grow any more.
    fn is_oldest_done(&self) -> bool {
        match (self.generations.front(), self.generations.len()) {
            (None, _) => false,
            // In a tree, the file's new name takes over.
            (Some(only), 1)
                if self.member.is_some() && !only.has_name && only.silent_for() > RETIRE_AFTER =>
            {
                true
            }
            (Some(only), 1) => only.silent_for() > RETIRE_DELETED_AFTER && only.is_deleted(),
            (Some(oldest), len) => len > MOST_SUCCESSORS || oldest.silent_for() > RETIRE_AFTER,
        }
    }

    fn retire_oldest(&mut self) {
        if let Some(mut generation) = self.generations.pop_front() {
            self.watch.remove_file(generation.watch_id.take());
            if let Some(member) = &self.member {
                member.release(generation);
            }
        }
    }

    fn end_open_line(&mut self, buffer: &mut [u8]) -> Option<usize> {
        self.open_line.take()?;
        buffer[0] = self.terminator?;
        Some(1)
    }

    /// Reads from the oldest generation that has text, unless a line of another is half read.
    fn serve(&mut self, buffer: &mut [u8]) -> io::Result<Option<usize>> {
        // Newest first: what was written to an old file before the writer moved on is then seen
        // no later than what came after.
        let (mut oldest_ready, mut line_owner) = (None, None);
        for index in (0..self.generations.len()).rev() {
            let generation = &mut self.generations[index];
            let owns_line = self
                .open_line
                .as_ref()
                .is_some_and(|line| line.generation == generation.id());
            let mut look = || match &self.member {
                Some(member) => member.state(generation, &self.options),
                None => generation.state(&self.options),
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
            None => self.read_generation(oldest_ready, buffer, false).map(Some),
            Some((owner, Readiness::Ready)) => self
                .read_generation(owner, buffer, owner != oldest_ready)
                .map(Some),
            // The newest file's writer will finish its line, however long that takes.
            Some((owner, _)) if owner + 1 == self.generations.len() => Ok(None),
            Some(_) => {
                let now = Instant::now();
                let line = self.open_line.as_mut();
                let is_due = line
                    .is_some_and(|line| *line.deadline.get_or_insert(now + HALF_LINE_WAIT) <= now);
                Ok(is_due.then(|| self.end_open_line(buffer)).flatten())
            }
        }
    }

    fn read_generation(
        &mut self,
        index: usize,
        buffer: &mut [u8],
        one_line: bool,
    ) -> io::Result<usize> {
        let generation = &mut self.generations[index];
        let mut text = generation.text();
        if one_line && let Some(end) = self.terminator.and_then(|byte| memchr::memchr(byte, text)) {
            text = &text[..=end];
        }
        let len = text.read(buffer)?;
        generation.consume(len);
        self.flaws.first_malformed = self
            .flaws
            .first_malformed
            .or(generation.flaws().first_malformed);
        let is_open = self.terminator.is_some_and(|byte| buffer[len - 1] != byte);
        self.open_line = is_open.then(|| OpenLine {
            generation: generation.id(),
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
                .filter(|_| self.is_missing && self.generations.is_empty())
            {
                member.leave();
                return Ok(0);
            }
            let has_deadline = self.member.as_ref().is_some_and(|member| member.is_waiting)
                || self
                    .open_line
                    .as_ref()
                    .is_some_and(|line| line.deadline.is_some());
            let is_unwatched = self
                .generations
                .iter()
                .any(|generation| generation.watch_id.is_none());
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
        while !self.generations.is_empty() {
            self.retire_oldest();
        }
    }
}
