//! Searches many files at once, and writes their results in the order of the walk.
//!
//! A job is a run of files, each searched on the job's thread. A large file or a pipe waits until
//! all earlier output is written, and then has all threads. The members of an archive are searched
//! one after another, each like a file.

use std::ffi::OsStr;
use std::io;
use std::ops::ControlFlow;
use std::path::Path;

use super::outcome::Outcome;
use super::output::{Note, Output, Unbuffered, WriteError};
use super::pause::run_to_end;
use super::pipeline::{self, Next};
use super::search::{InputSearch, Name, SummarySink, Task, Tick};
use super::turns::{Turn, Turns};
use crate::input::archive::{ArchiveEntry, Member, for_each_entry};
use crate::input::tree::{Opener, TreeWalk, WalkEntry, WalkOptions, threads_with_descriptors};
use crate::input::{
    self, Content, FileId, Input, Origin, Slice, Stop, drain_stdin, is_stop, seek_stdin,
};
use crate::runtime::cores::or_default;

/// Jobs grow to this many files, so that small files need few hand-overs.
const MOST_FILES_IN_A_JOB: usize = 32;

/// They grow by one file after this many jobs, so that a few files still spread over the threads.
const JOBS_PER_GROWTH: usize = 8;

/// A file this large is worth waiting for all threads.
const LARGE_FILE: u64 = 4 << 20;

/// The most archives inside each other. A jar in a war in a tar is common, and a zip file can hold itself.
const DEEPEST_NESTING: usize = 4;

/// How the inputs of a run are opened, named and searched.
pub struct Files<'a> {
    pub search: &'a dyn InputSearch,
    pub summary: &'a dyn SummarySink,
    pub progress: Tick<'a>,
    /// Whether the results from files are passed on at once, as those from live input always are.
    pub is_unbuffered: bool,
    /// Whether the first find ends the whole run.
    pub ends_at_first_find: bool,
    pub options: input::InputOptions,
    /// Chooses among the members of archives, if those are searched.
    pub members: Option<WalkOptions>,
    pub threads: usize,
    pub stdin_name: &'a OsStr,
    /// Whether names are shown; by default only those of files in trees are.
    pub shows_names: Option<bool>,
    /// Whether the walk has one entry.
    pub is_single: bool,
    /// Whether only a range of each input is searched.
    pub is_ranged: bool,
    /// Whether trees may yield pipes and devices.
    pub has_devices_in_trees: bool,
    /// Whether a pipe on standard input is read to its end unless a limit is reached, as by grep.
    pub drains_stdin: bool,
    /// The file that results go to, which is not searched.
    pub output_file: Option<FileId>,
}

impl Files<'_> {
    /// Searches all that `walk` yields, and gives `output` back.
    pub fn search_all<O: Output>(
        &self,
        mut walk: TreeWalk,
        output: O,
    ) -> Result<(Outcome, O), WriteError> {
        let turns = Turns::new(output);
        let provided = match self.is_single {
            true => 1,
            false => threads_with_descriptors(or_default(self.threads)),
        };
        let threads = provided.max(1);
        walk.limit_threads(threads);
        let mut jobs = (0_usize..).map_while(|number| {
            let len = (number / JOBS_PER_GROWTH).clamp(1, MOST_FILES_IN_A_JOB);
            let entries = Vec::from_iter(walk.by_ref().take(len));
            (!entries.is_empty()).then_some((number, entries))
        });
        let work = |opener: &mut Opener, (number, entries): (usize, Vec<WalkEntry>)| {
            let (mut turn, mut outcome) = (turns.turn(number), Outcome::default());
            for entry in entries {
                if !self.is_over(&outcome) && !turn.is_abandoned() {
                    outcome += self.search_entry(entry, opener, &mut turn)?;
                }
                if provided == 0 {
                    opener.forget_directory();
                }
            }
            Ok((turn, outcome))
        };
        let mut total = Outcome::default();
        let flow = pipeline::run(
            if self.is_single {
                self.threads
            } else {
                threads
            },
            move |_| jobs.next().map_or(Next::End, Next::Job),
            Opener::default,
            work,
            |done| {
                let result = done.and_then(|(mut turn, outcome)| {
                    total += outcome;
                    if self.is_unbuffered {
                        turn.flush()?;
                    }
                    turn.finish(self.is_over(&total))
                });
                if result.is_ok() && !self.is_over(&total) {
                    return ControlFlow::Continue(());
                }
                turns.abandon();
                ControlFlow::Break(result)
            },
        );
        flow.break_value().unwrap_or(Ok(()))?;
        Ok((total, turns.into_output()))
    }

    pub(super) fn is_over(&self, outcome: &Outcome) -> bool {
        outcome.stopped || outcome.found() && self.ends_at_first_find
    }

    fn search_entry<O: Output>(
        &self,
        entry: WalkEntry,
        opener: &mut Opener,
        turn: &mut Turn<'_, O>,
    ) -> Result<Outcome, WriteError> {
        let (path, is_in_tree) = match entry {
            WalkEntry::Stdin => (None, false),
            WalkEntry::Operand(path) => (Some(path), false),
            WalkEntry::InTree(path) => (Some(path), true),
            WalkEntry::Failed(path, error) => {
                return skip(Note::Unreadable(path.display().to_string(), error), turn);
            }
            WalkEntry::Warning(path, text) => {
                return skip(Note::warning(&path, &text), turn);
            }
        };
        let path = path.as_deref();
        let name = Name {
            path: path
                .map_or(self.stdin_name, Path::as_os_str)
                .as_encoded_bytes(),
            is_shown: self.shows_names.unwrap_or(is_in_tree),
        };
        // Opening a pipe can block, and reading it cannot be undone.
        let may_be_special = !self.is_single && (!is_in_tree || self.has_devices_in_trees);
        if may_be_special && !path.is_some_and(input::is_regular) {
            turn.wait();
            turn.flush()?;
        }
        if turn.is_abandoned() || self.options.stop.as_ref().is_some_and(Stop::is_raised) {
            return Ok(Outcome::never_begun(path.is_some()));
        }
        let input = match self.open(path, opener) {
            Ok(input) => input,
            // grep goes on to count a directory's lines: none.
            Err(error) if error.kind() == io::ErrorKind::IsADirectory => {
                turn.note(Note::Unreadable(name.display(), error))?;
                if path.is_some() {
                    let hint = format!("{}: add -r to search the files in it", name.display());
                    turn.note(Note::Hint(hint))?;
                }
                let content = Content::Slice(Slice::from(Vec::new()));
                Input {
                    content,
                    origin: Origin::default(),
                }
            }
            Err(error) => return skip(Note::Unreadable(name.display(), error), turn),
        };
        let origin = input.origin;
        if origin.is_decoded() && self.is_ranged {
            return skip(Note::Error(unranged(&name, &origin)), turn);
        }
        let threads = self.threads_for(&origin, turn);
        let outcome = self.search_or_enter(input, name, Nesting::default(), threads, turn)?;
        // As in grep, the next reader of a shared file goes on after the last line selected.
        if let (None, Some(offset), Some(_)) = (path, outcome.limit_offset, origin.file)
            && !origin.is_decoded()
            && let Err(error) = seek_stdin(origin.file_offset + offset)
        {
            turn.note(Note::Unreadable(name.display(), error))?;
        }
        let is_unfinished = path.is_none() && origin.live && outcome.limit_offset.is_none();
        if self.drains_stdin
            && is_unfinished
            && let Err(error) = drain_stdin(self.options.stop.clone())
            && !is_stop(&error)
        {
            turn.note(Note::Unreadable(name.display(), error))?;
        }
        Ok(outcome)
    }

    /// Searches a text, or each member of an archive.
    fn search_or_enter(
        &self,
        input: Input<'_>,
        name: Name<'_>,
        around: Nesting,
        threads: usize,
        output: &mut dyn Output,
    ) -> Result<Outcome, WriteError> {
        let path = &*input::names::from_bytes(name.path);
        let Some(filter) = input.origin.container.and(self.members.as_ref()) else {
            return run_to_end(self.search_input(input, name, threads, around.is_wrapper, output));
        };
        if around.depth == DEEPEST_NESTING {
            let name = name.display();
            let error = format!(
                "{name}: this archive lies inside {DEEPEST_NESTING} others, and was not searched"
            );
            return skip(Note::Error(error), output);
        }
        let nesting = Nesting {
            depth: around.depth + 1,
            is_wrapper: false,
            is_chosen: around.is_chosen || filter.verdict_on(path) == Some(true),
        };
        let (is_live, mut total, mut written) = (input.origin.live, Outcome::default(), Ok(()));
        let output = if is_live {
            &mut Unbuffered(output)
        } else {
            output
        };
        let is_shown = self.shows_names.unwrap_or(true);
        let search = |member: Member<'_>, path: &[u8], nesting, output: &mut dyn Output| {
            let name = Name { path, is_shown };
            match member.open(&self.options) {
                Ok(input) => self.search_or_enter(input, name, nesting, threads, output),
                Err(error) => skip(Note::Unreadable(name.display(), error), output),
            }
        };
        let read = for_each_entry(input, &mut |entry| {
            let searched = match entry {
                ArchiveEntry::Member(member) => {
                    let path = [name.path, b"/", member.name()].concat();
                    match filter.admits_member(&path, name.path.len() + 1, nesting.is_chosen) {
                        true => search(member, &path, nesting, output),
                        false => Ok(Outcome::default()),
                    }
                }
                // The file may have been opened only for its members.
                ArchiveEntry::Wrapper(_) if !nesting.is_chosen && filter.is_only_entered(path) => {
                    Ok(Outcome::default())
                }
                ArchiveEntry::Wrapper(bytes) => {
                    let is_wrapper = true;
                    search(
                        bytes,
                        name.path,
                        Nesting {
                            is_wrapper,
                            ..nesting
                        },
                        output,
                    )
                }
                ArchiveEntry::Fault(error) => skip(Note::Unreadable(name.display(), error), output),
                ArchiveEntry::Warning(text) => skip(Note::warning(path, &text), output),
            };
            written = searched.map(|outcome| total += outcome);
            if self.options.stop.as_ref().is_some_and(Stop::is_raised) {
                total += Outcome::never_begun(!is_live);
            }
            match written.is_err() || self.is_over(&total) || output.is_abandoned() {
                true => ControlFlow::Break(()),
                false => ControlFlow::Continue(()),
            }
        });
        written?;
        match read {
            Ok(()) => {}
            Err(error) if is_stop(&error) => total.stopped = true,
            Err(error) => output.note(Note::Unreadable(name.display(), error))?,
        }
        Ok(total)
    }

    /// Searches an opened input, and writes its summary. A wrapper of an archive gets one only if
    /// something is found in it.
    pub(super) async fn search_input(
        &self,
        input: Input<'_>,
        name: Name<'_>,
        threads: usize,
        is_wrapper: bool,
        output: &mut dyn Output,
    ) -> Result<Outcome, WriteError> {
        let output = match self.is_unbuffered || input.origin.live {
            true => &mut Unbuffered(output),
            false => output,
        };
        let task = Task {
            name,
            threads,
            stop: self.options.stop.as_ref(),
            progress: self.progress,
        };
        let mut outcome = self.search.search(input, task, output).await?;
        let summary = self.summary.of_input(self.search, name, &outcome);
        if !summary.is_empty() && (outcome.found() || !is_wrapper) {
            output.write(&summary)?;
        }
        if let Some(hint) = outcome.hint.take() {
            output.note(Note::Hint(hint))?;
        }
        Ok(outcome)
    }

    fn open(&self, path: Option<&Path>, opener: &mut Opener) -> io::Result<Input<'static>> {
        let input = match path {
            Some(path) => opener.open(path, &self.options)?,
            None => Input::stdin(&self.options)?,
        };
        self.unless_output(input)
    }

    pub(super) fn unless_output(&self, input: Input<'static>) -> io::Result<Input<'static>> {
        if self.output_file.is_some() && input.origin.file == self.output_file {
            return Err(io::Error::other("input file is also the output"));
        }
        Ok(input)
    }

    fn threads_for<O: Output>(&self, origin: &Origin, turn: &Turn<'_, O>) -> usize {
        let is_large = origin.stored_len.is_some_and(|len| len >= LARGE_FILE);
        // One thread at a time reads a decoder, so several archives are best decoded side by side.
        if is_large && !origin.is_decoded() {
            turn.wait();
        }
        match self.is_single || origin.live || is_large && turn.is_due() {
            true => self.threads,
            false => 1,
        }
    }
}

/// The archives around an input.
#[derive(Clone, Copy, Default)]
struct Nesting {
    depth: usize,
    /// Whether a glob or a type names one of them.
    is_chosen: bool,
    /// Whether the input is no member, but the bytes around the innermost archive.
    is_wrapper: bool,
}

fn skip(note: Note, output: &mut dyn Output) -> Result<Outcome, WriteError> {
    output.note(note).map(|()| Outcome::default())
}

fn unranged(name: &Name<'_>, origin: &Origin) -> String {
    let (kind, flag) = match origin.compression {
        Some(_) => ("compressed input", "--no-decompress"),
        None => ("input that is not UTF-8 and is decoded", "-U"),
    };
    format!(
        "{}: --byte-range cannot be used on {kind}, whose offsets are not those of the file; \
         search it whole, or as it is with {flag}",
        name.display()
    )
}
