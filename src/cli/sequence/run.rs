//! Searches the inputs of a sequence run, and writes their results in the order of the walk.
//!
//! Small and compressed files are searched side by side, one on each thread. A large file or a pipe
//! waits for its turn instead, and then has all threads.

use std::io;
use std::ops::ControlFlow;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use super::mates::MateFile;
use super::patterns::Patterns;
use crate::cli::flags::{Flags, Given};
use crate::cli::messages::Failure;
use crate::cli::operands::{stdin_name, walk_options};
use crate::input::tree::{Entry, Walk};
use crate::input::{self, Content, FileId, Input};
use crate::report::output::{Note, Output, Turn, Turns};
use crate::report::sequence::{write_bed, write_json};
use crate::report::stdout::WriteError;
use crate::scan::pipeline::{self, default_threads};
use crate::scan::sequence::records::{Selected, Selection};
use crate::scan::sequence::{self as scan, Search, Searched, Source};

/// A file this large is worth waiting for all threads.
const LARGE_FILE: u64 = 4 << 20;

/// What is printed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// Hits or records.
    Print,
    Count,
    Tally,
    /// The file's name, if whether something was found is this.
    Name(bool),
    Quiet,
}

impl Mode {
    pub fn of(flags: &Flags) -> Mode {
        let summary = &flags.summary;
        let modes = [
            (summary.quiet, Mode::Quiet),
            (summary.files_with_matches, Mode::Name(true)),
            (summary.files_without_match, Mode::Name(false)),
            (summary.count, Mode::Count),
            (summary.tally, Mode::Tally),
        ];
        modes
            .into_iter()
            .find_map(|(given, mode)| given.then_some(mode))
            .unwrap_or(Mode::Print)
    }
}

/// What a run came to.
#[derive(Default)]
pub struct Totals {
    pub files: u64,
    /// Hits, records or pairs.
    pub selected: Selected,
}

/// How far a source was searched: to its end or the limit, to a failed write, or to a fault.
type Scanned<B> = Result<ControlFlow<B>, scan::Failure>;

/// The search of a run, and what is made of its results.
pub struct Run<'a> {
    flags: &'a Flags,
    patterns: &'a Patterns<'a>,
    search: Search<'a>,
    mode: Mode,
    /// The most hits or records to take from one input.
    limit: u64,
    /// The file that results go to, which is not searched.
    output_file: Option<FileId>,
}

impl<'a> Run<'a> {
    pub fn new(flags: &'a Flags, patterns: &'a Patterns<'a>, search: Search<'a>) -> Self {
        let mode = Mode::of(flags);
        let needed = if matches!(mode, Mode::Quiet | Mode::Name(_)) {
            1
        } else {
            u64::MAX
        };
        let output_file = FileId::of_stdout().filter(|_| mode != Mode::Quiet);
        Run {
            flags,
            patterns,
            search,
            mode,
            limit: flags.matching.limit().min(needed),
            output_file,
        }
    }

    /// Searches all inputs, and gives `output` back.
    pub fn search_all<O: Output>(
        &self,
        given: &Given,
        mut output: O,
    ) -> Result<(Totals, O), Failure> {
        let paths = self.flags.paths();
        if self.flags.sequence.paired {
            let selected = self.search_mates(&paths, &mut output)?;
            return Ok((Totals { files: 2, selected }, output));
        }
        let has_many = paths.len() > 1;
        let entries = Walk::new(paths, walk_options(self.flags, given)?).enumerate();
        let (turns, mut totals) = (Turns::new(output), Totals::default());
        let work = |_: &mut (), (number, entry)| {
            let mut turn = turns.turn(number);
            let selected = self.search_entry(entry, has_many, &mut turn)?;
            Ok((turn, selected))
        };
        let flow = pipeline::run(
            self.flags.general.threads(),
            pipeline::each(entries),
            || (),
            work,
            |done| {
                let is_over = done.and_then(|(turn, selected): (Turn<O>, Option<Selected>)| {
                    totals.files += u64::from(selected.is_some());
                    totals.selected.add(&selected.unwrap_or_default());
                    let is_over = self.mode == Mode::Quiet && totals.selected.count > 0;
                    turn.finish(is_over).map(|()| is_over)
                });
                if let Ok(false) = is_over {
                    return ControlFlow::Continue(());
                }
                turns.abandon();
                ControlFlow::<Result<_, WriteError>>::Break(is_over)
            },
        );
        flow.break_value().transpose()?;
        Ok((totals, turns.into_output()))
    }

    /// `None` if the entry was not searched.
    fn search_entry<O: Output>(
        &self,
        entry: Entry,
        has_many: bool,
        turn: &mut Turn<O>,
    ) -> Result<Option<Selected>, WriteError> {
        let (path, has_many) = match entry {
            Entry::Stdin => (PathBuf::from("-"), has_many),
            Entry::Operand(path) => (path, has_many),
            Entry::InTree(path) => (path, true),
            Entry::Failed(path, error) => {
                return turn
                    .note(Note::Unreadable(path.display().to_string(), error))
                    .map(|()| None);
            }
            Entry::Warning(path, text) => {
                return turn
                    .note(Note::Warning(format!(
                        "{}: warning: {text}",
                        path.display()
                    )))
                    .map(|()| None);
            }
        };
        // Opening a pipe can block, and reading it cannot be undone.
        let is_special = path == Path::new("-") || !path.is_file();
        if is_special {
            turn.wait();
            turn.flush()?;
        }
        if turn.is_abandoned() {
            return Ok(None);
        }
        let (source, origin) = match self.open(&path, !has_many || is_special) {
            Ok(opened) => opened,
            Err(note) => return turn.note(note).map(|()| None),
        };
        let is_large =
            !origin.is_decoded() && origin.stored_len.is_some_and(|len| len >= LARGE_FILE);
        if is_large {
            turn.wait();
        }
        let threads = if !has_many || is_special || is_large {
            self.flags.general.threads()
        } else {
            1
        };
        let (mut sources, mut selected, mut mid_line) = ([source], Selected::default(), false);
        let mut write = |bytes: &[u8]| {
            mid_line = !bytes.ends_with(b"\n");
            let written = turn
                .write(bytes)
                .and_then(|()| if origin.live { turn.flush() } else { Ok(()) });
            written.map_or_else(ControlFlow::Break, ControlFlow::Continue)
        };
        let scanned = match self.flags.sequence.records {
            true => self.search.select_records(
                &mut sources,
                threads,
                self.selection(),
                &mut selected,
                |_, bytes| write(bytes),
            ),
            false => self.find_hits(&mut sources, threads, &mut selected, write),
        };
        // The last record of one input must not run into the first of the next.
        if mid_line && has_many {
            turn.write(b"\n")?;
        }
        self.conclude(&sources[0].name, has_many, &selected, scanned, turn)?;
        Ok(Some(selected))
    }

    fn search_mates(
        &self,
        paths: &[PathBuf],
        output: &mut impl Output,
    ) -> Result<Selected, Failure> {
        let (mut selected, sequence) = (Selected::default(), &self.flags.sequence);
        let opened = paths
            .iter()
            .map(|path| self.open(path, true).map(|(source, _)| source));
        let mut sources = match opened.collect::<Result<Vec<_>, _>>() {
            Ok(sources) => sources,
            Err(note) => return Ok(output.note(note).map(|()| selected)?),
        };
        let mut files = match (&sequence.out1, &sequence.out2) {
            (Some(first), Some(second)) => MateFile::create_both([first, second], paths)?,
            _ => Vec::new(),
        };
        let write = |side: usize, bytes: &[u8]| {
            files[side]
                .write(bytes)
                .map_or_else(ControlFlow::Break, ControlFlow::Continue)
        };
        let scanned = self.search.select_records(
            &mut sources,
            self.flags.general.threads(),
            self.selection(),
            &mut selected,
            write,
        );
        self.conclude(&sources[0].name, false, &selected, scanned, output)?;
        files.iter_mut().try_for_each(MateFile::finish)?;
        Ok(selected)
    }

    fn selection(&self) -> Selection {
        Selection {
            invert: self.flags.matching.invert_match,
            interleaved: self.flags.sequence.interleaved,
            limit: self.limit,
            prints: self.mode == Mode::Print,
            tallies: self.mode == Mode::Tally,
        }
    }

    fn open(&self, path: &Path, is_alone: bool) -> Result<(Source<'static>, input::Origin), Note> {
        let mut options = self.flags.reading.input_options();
        if is_alone {
            options.threads = Some(self.flags.general.threads())
                .filter(|&threads| threads > 0)
                .unwrap_or_else(default_threads);
        }
        let (name, opened) = match path == Path::new("-") {
            true => (stdin_name(self.flags), Input::stdin(&options)),
            false => (path.as_os_str(), Input::open(path, &options)),
        };
        let unreadable = |error| Note::Unreadable(name.display().to_string(), error);
        let Input { content, origin } = opened.map_err(unreadable)?;
        if self.output_file.is_some() && origin.file == self.output_file {
            return Err(unreadable(io::Error::other(
                "input file is also the output",
            )));
        }
        let range = match (&self.flags.reading.byte_range, &content) {
            (None, _) => 0..usize::MAX,
            (Some(range), Content::Slice(_)) if !origin.is_decoded() => {
                // A byte order mark goes with the first record.
                let place = |offset: u64| usize::try_from(offset).unwrap_or(usize::MAX);
                let in_text = |offset| {
                    place(offset)
                        .saturating_sub(origin.bom_len)
                        .max(usize::from(offset > 0))
                };
                in_text(range.start)..in_text(range.end)
            }
            _ => {
                let kind = if origin.is_decoded() {
                    "compressed or transcoded input, whose offsets are not those of the file"
                } else {
                    "sequences in a pipe, where the start of a record cannot be sought"
                };
                return Err(Note::Error(format!(
                    "{}: --byte-range cannot be used on {kind}",
                    name.display()
                )));
            }
        };
        Ok((
            Source {
                name: name.as_bytes().to_vec(),
                content,
                range,
            },
            origin,
        ))
    }

    fn find_hits<B: Send>(
        &self,
        sources: &mut [Source; 1],
        threads: usize,
        found: &mut Selected,
        mut write: impl FnMut(&[u8]) -> ControlFlow<B> + Send,
    ) -> Scanned<B> {
        let (file, json) = (sources[0].name.clone(), self.flags.lines.json);
        let buffers = pipeline::Pool::<Vec<u8>>::default();
        let collect = |searched: Searched| {
            let (mut text, mut patterns) = (buffers.take(), Vec::new());
            match self.mode {
                Mode::Tally => patterns.extend(searched.patterns()),
                Mode::Print => searched.for_each_hit(|found| {
                    let name = self.patterns.name(found.hit.pattern as usize);
                    if json {
                        write_json(&mut text, found, name, &file)
                    } else {
                        write_bed(&mut text, found, name)
                    }
                }),
                _ => {}
            }
            (searched.patterns().len(), text, patterns)
        };
        let consume = |(count, mut text, patterns): (usize, Vec<u8>, Vec<usize>)| {
            let taken = (count as u64).min(self.limit - found.count) as usize;
            found.count += taken as u64;
            patterns
                .iter()
                .take(taken)
                .for_each(|&pattern| found.count_pattern(pattern, 1));
            if taken < count {
                text.truncate(
                    text.split_inclusive(|&byte| byte == b'\n')
                        .take(taken)
                        .map(<[u8]>::len)
                        .sum(),
                );
            }
            if !text.is_empty() {
                write(&text).map_break(Some)?;
            }
            text.clear();
            buffers.give_back(text);
            if found.count == self.limit {
                ControlFlow::Break(None)
            } else {
                ControlFlow::Continue(())
            }
        };
        let stop = self
            .search
            .run(sources, threads, collect, consume)?
            .break_value()
            .flatten();
        Ok(stop.map_or(ControlFlow::Continue(()), ControlFlow::Break))
    }

    /// Prints what is said once of an input: its fault, and its count or name.
    fn conclude<E: From<WriteError>>(
        &self,
        name: &[u8],
        has_many: bool,
        selected: &Selected,
        scanned: Scanned<E>,
        output: &mut impl Output,
    ) -> Result<(), E> {
        match scanned {
            Ok(ControlFlow::Continue(())) => {}
            Ok(ControlFlow::Break(error)) => return Err(error),
            Err(failure) => output.note(Note::Error(
                Failure::in_file(failure.place(), &failure.cause).to_string(),
            ))?,
        }
        let prefix = &self.flags.prefix;
        let count = format!("{}\n", selected.count);
        let line = match self.mode {
            Mode::Count if !prefix.no_filename && (has_many || prefix.with_filename) => {
                [name, b":", count.as_bytes()].concat()
            }
            Mode::Count => count.into(),
            Mode::Name(found) if found == (selected.count > 0) => [name, b"\n"].concat(),
            _ => return Ok(()),
        };
        Ok(output.write(&line)?)
    }
}
