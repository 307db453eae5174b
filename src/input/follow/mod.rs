//! Follows a file by name, through growth, rotation and truncation, as one endless stream.
//!
//! Every file that bears the name in turn is a [`Part`]. A part stays open for a while after it is
//! replaced, since its writer may not have noticed yet, and older parts are always served first.

mod part;
#[cfg(test)]
mod tests;
#[cfg_attr(not(target_os = "linux"), path = "watch_by_polling.rs")]
mod watch;

use std::collections::VecDeque;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::descriptor::poll_readable;
use super::stop::stopped;
use super::stream::{Layer, Wait};
use super::{Content, FileId, Input, Options, Origin, Stop, Stream};
use part::{Part, State};
use watch::Watch;

/// How long newer lines wait for the rest of a line in a replaced file.
const HALF_LINE_PATIENCE: Duration = Duration::from_millis(250);
/// A replaced file is closed once it has been silent for this long,
const RETIRE_AFTER: Duration = Duration::from_secs(60);
/// or once it is drained and this many have come after it.
const MOST_SUCCESSORS: usize = 8;

/// How a file is followed.
#[derive(Clone, Copy, Debug)]
pub struct Following {
    /// Whether what the file holds now is read too. A file that appears later always is.
    pub from_start: bool,
    /// The byte that ends a line, if the reader cares for lines. Lines of different files are
    /// then never joined, and a line that is half written at the start is read whole.
    pub terminator: Option<u8>,
}

/// Something that the user should know, though following goes on.
#[derive(Debug)]
pub enum Notice {
    /// The name cannot be opened for now.
    Waiting(io::Error),
    /// The file was cut or rewritten, and is read again from its start.
    Truncated,
    /// A file bore the name and was gone before it could be opened.
    Missed,
}

/// Starts to follow `path` without waiting. The stream ends only in an error, such as a [`Stop`].
pub fn follow(
    path: &Path,
    following: Following,
    options: &Options,
    notify: impl FnMut(Notice) + Send + 'static,
) -> io::Result<Input<'static>> {
    let mut follower = Follower {
        path: path.to_owned(),
        terminator: following.terminator,
        options: options.clone(),
        notify: Box::new(notify),
        watch: Watch::new(path),
        parts: VecDeque::new(),
        open_line: None,
        complained: false,
    };
    follower.adopt_new_files()?;
    let mut origin = Origin {
        live: true,
        ..Origin::default()
    };
    if let Some(part) = follower.parts.back_mut() {
        origin.file = Some(part.id());
        if !following.from_start {
            part.skip_to_end(following.terminator, options)?;
        }
    }
    let content = Content::Stream(Stream::new(follower));
    Ok(Input { content, origin })
}

struct Follower {
    path: PathBuf,
    terminator: Option<u8>,
    options: Options,
    notify: Box<dyn FnMut(Notice) + Send>,
    watch: Watch,
    /// Oldest first.
    parts: VecDeque<Part>,
    open_line: Option<OpenLine>,
    /// Whether the user was told that the name cannot be opened.
    complained: bool,
}

/// A line of which only the beginning was handed out.
struct OpenLine {
    part: FileId,
    /// When it is ended by force, once other parts are waiting.
    deadline: Option<Instant>,
}

/// Never waits, even if the name has become a pipe.
fn open_file(path: &Path) -> io::Result<File> {
    File::options()
        .read(true)
        .custom_flags(libc::O_NONBLOCK)
        .open(path)
}

impl Follower {
    fn holds(&self, id: FileId) -> bool {
        self.parts.iter().any(|part| part.id() == id)
    }

    /// Opens the files that have borne the name since the last look.
    fn adopt_new_files(&mut self) -> io::Result<()> {
        let renamed = self.watch.saw_renames();
        let named = fs::metadata(&self.path)
            .ok()
            .map(|metadata| FileId::of(&metadata));
        if renamed || !named.is_some_and(|id| self.holds(id)) {
            let bearers = self.watch.open_bearers(&self.path);
            // The first to leave the name is the one that we knew by it.
            let known = usize::from(self.parts.iter().any(|part| part.bears_name));
            if bearers.earlier.iter().skip(known).any(Option::is_none) {
                (self.notify)(Notice::Missed);
            }
            self.parts
                .iter_mut()
                .for_each(|part| part.bears_name = false);
            for file in bearers.earlier.into_iter().flatten() {
                self.adopt(file, false)?;
            }
            match bearers.current {
                Ok(file) => self.adopt(file, true)?,
                // Between a rename and the new file, it is normal for the name to be missing.
                Err(error) if error.kind() == ErrorKind::NotFound && !self.parts.is_empty() => {}
                Err(_) if self.complained => {}
                Err(error) => {
                    self.complained = true;
                    (self.notify)(Notice::Waiting(error));
                }
            }
        }
        Ok(())
    }

    fn adopt(&mut self, file: File, bears_name: bool) -> io::Result<()> {
        let mut part = Part::new(file)?;
        match self.parts.iter().position(|held| held.id() == part.id()) {
            Some(index) if bears_name => part = self.parts.remove(index).unwrap_or(part),
            Some(_) => return Ok(()),
            None => part.watch_id = self.watch.add(part.file()),
        }
        part.bears_name = bears_name;
        self.parts.push_back(part);
        self.complained = false;
        Ok(())
    }

    /// Closes the oldest part, which is drained, if it is not expected to grow any more.
    fn retire_oldest(&mut self) {
        let is_due = self.parts.len() > MOST_SUCCESSORS
            || self.parts.len() > 1 && self.parts[0].silent_for() > RETIRE_AFTER;
        let is_awaited =
            (self.open_line.as_ref()).is_some_and(|line| line.part == self.parts[0].id());
        if is_due
            && !is_awaited
            && let Some(part) = self.parts.pop_front()
        {
            self.watch.remove(part.watch_id);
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
            let mut state = part.state(&self.options)?;
            while state == State::Truncated {
                (self.notify)(Notice::Truncated);
                if owns_line {
                    return Ok(self.end_open_line(buffer));
                }
                state = part.state(&self.options)?;
            }
            if state == State::Ready {
                oldest_ready = Some(index);
            }
            if owns_line {
                line_owner = Some((index, state));
            }
        }
        if oldest_ready != Some(0) {
            let before = self.parts.len();
            self.retire_oldest();
            if self.parts.len() < before {
                return self.serve(buffer);
            }
        }
        let Some(oldest_ready) = oldest_ready else {
            return Ok(None);
        };
        match line_owner {
            None => self.read_part(oldest_ready, buffer, false).map(Some),
            Some((owner, State::Ready)) => self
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
        loop {
            if self.options.stop.as_ref().is_some_and(Stop::is_raised) {
                return Err(stopped());
            }
            self.adopt_new_files()?;
            if let Some(len) = self.serve(buffer)? {
                return Ok(len);
            }
            if wait == Wait::No {
                return Err(ErrorKind::WouldBlock.into());
            }
            let deadline = self.open_line.as_ref().and_then(|line| line.deadline);
            let timeout = deadline.map_or(Duration::MAX, |deadline| deadline - Instant::now());
            let timeout = timeout.min(self.watch.interval());
            poll_readable(
                self.watch.descriptor(),
                self.options.stop.as_ref(),
                Some(timeout),
            )?;
        }
    }
}

/// The files that have borne a name since it was last looked at.
struct Bearers {
    /// Those that have left it, oldest first; `None` for one that is gone.
    earlier: Vec<Option<File>>,
    current: io::Result<File>,
}
