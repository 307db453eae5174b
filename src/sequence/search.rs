//! The command's sequence search of one input, or of the two of a pair: runs the parallel scan, and writes its hits
//! or the selected records.

use std::ops::{ControlFlow, Range};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use super::motif_names::{MotifNames, UNASSIGNED};
use super::motifs::Motifs;
use super::names::WantedNames;
use super::scan::selection::{Destination, PrintHit, RecordOutput, RecordSelection, Selected};
use super::scan::{RecordHit, SequenceInput, SequenceScan};
use crate::input::{Content, Input, Origin, Stop};
use crate::scan::hints;
use crate::scan::outcome::Outcome;
use crate::scan::output::{Note, Output, WriteError};
use crate::scan::search::{Demand, InputSearch, Searching, Task, any_control_character};

/// Takes results.
pub type WriteResults<'w, E> = &'w mut (dyn FnMut(Destination, &[u8]) -> Result<(), E> + Send);

/// Turns hits into bytes.
pub trait HitSink: Sync {
    /// Appends one line for a hit in `file`. Unless `has_odd_names`, no name holds a control character.
    fn hit(
        &self,
        found: &RecordHit,
        pattern_name: &[u8],
        file: &[u8],
        has_odd_names: bool,
        out: &mut Vec<u8>,
    );
}

/// The settings of a sequence search, beyond its motifs.
#[derive(Clone, Debug)]
pub struct SequenceOptions {
    pub demand: Demand,
    /// The most hits or records to take from one input.
    pub limit: u64,
    /// Whether whole records are selected, instead of hits.
    pub records: bool,
    /// Whether a selected record needs a hit. It does not if only names are asked for.
    pub needs_hit: bool,
    /// Whether each record is given to its one nearest motif.
    pub picks_best: bool,
    /// Whether the records are written by the motif that they are given to.
    pub splits: bool,
    /// Whether the other records are selected instead.
    pub invert: bool,
    /// Whether each input holds pairs of records.
    pub interleaved: bool,
    /// Whether mates must have names that agree.
    pub checks_mates: bool,
    /// Whether each line of bare letters is a record.
    pub is_by_lines: bool,
    /// Whether a hit over the origin of a circle is printed as two.
    pub cuts_at_origin: bool,
    /// Only the records that start at these offsets are searched.
    pub range: Option<Range<u64>>,
    /// Whether a last record gets the line feed that it lacks even if its file's name is not shown.
    pub ends_last_line: bool,
}

/// The motifs of a run, and what is made of their hits.
pub struct SequenceSearch<S> {
    pub motifs: Motifs,
    pub names: MotifNames,
    pub wanted: WantedNames,
    pub options: SequenceOptions,
    pub sink: S,
    /// Whether some input was not read to its end.
    pub has_stopped_early: AtomicBool,
}

impl<S: HitSink> InputSearch for SequenceSearch<S> {
    fn found(&self) -> &'static str {
        match self.options.records || self.options.picks_best {
            true => "selected records",
            false => "hits",
        }
    }

    fn pattern_count(&self) -> usize {
        self.names.count
            + if self.options.picks_best {
                UNASSIGNED.len()
            } else {
                0
            }
    }

    fn pattern_name(&self, pattern: usize) -> &[u8] {
        self.names.get(pattern)
    }

    fn describe(&self) -> String {
        self.motifs.to_string()
    }

    fn demand(&self) -> Demand {
        self.options.demand
    }

    fn terminator(&self) -> Option<u8> {
        Some(b'\n')
    }

    fn search<'s>(
        &'s self,
        input: Input<'s>,
        task: Task<'s>,
        output: &'s mut dyn Output,
    ) -> Searching<'s> {
        Box::pin(async move { self.search_input(input, task, output) })
    }
}

impl<S: HitSink> SequenceSearch<S> {
    fn search_input(
        &self,
        input: Input<'_>,
        task: Task<'_>,
        output: &mut dyn Output,
    ) -> Result<Outcome, WriteError> {
        let name = task.name;
        let Input { content, origin } = input;
        let range = match (&self.options.range, &content) {
            (None, _) => 0..usize::MAX,
            (Some(range), Content::Slice(_)) => range_in_text(range, &origin),
            (Some(_), Content::Stream(_)) => {
                let cause =
                    "--byte-range needs a regular file, in which to seek the start of a record";
                output.note(Note::Error(format!("{}: {cause}", name.display())))?;
                return Ok(Outcome::default());
            }
        };
        let mut sources = [SequenceInput {
            name: name.path.to_vec(),
            content,
            range,
        }];
        let mut mid_line = false;
        let mut write = |_, bytes: &[u8]| {
            mid_line = !bytes.ends_with(b"\n");
            output.write(bytes)
        };
        let (mut outcome, notes) =
            self.search_mates(&mut sources, task, origin.live, &mut write)?;
        // The last record of one input must not run into the first of the next.
        if mid_line && (name.is_shown || self.options.ends_last_line) {
            output.write(b"\n")?;
        }
        for note in hints::flaws(name, &sources[0].content, &origin)
            .into_iter()
            .chain(notes)
        {
            output.note(note)?;
        }
        outcome.hint = hints::packed(name, &origin);
        Ok(outcome)
    }

    /// Searches one source, or the two of a pair, and passes the results to `write`.
    /// Also returns a note of the fault that cut the search short, or else any hints.
    pub fn search_mates<E: Send>(
        &self,
        sources: &mut [SequenceInput],
        task: Task<'_>,
        is_live: bool,
        write: WriteResults<'_, E>,
    ) -> Result<(Outcome, Vec<Note>), E> {
        let threads = task.threads;
        let (bytes, mut selected) = (AtomicU64::new(0), Selected::default());
        let is_stopped = || task.stop.is_some_and(Stop::is_raised);
        let proceed = |length, is_stored| {
            bytes.fetch_add(length, Relaxed);
            (task.progress)(length, is_stored);
            // A live stream ends itself, after what it has read.
            is_live || !is_stopped()
        };
        let mut scan = SequenceScan::new(&self.motifs, &proceed);
        scan.is_by_lines = self.options.is_by_lines;
        let mut write = |destination, bytes: &[u8]| {
            write(destination, bytes).map_or_else(ControlFlow::Break, ControlFlow::Continue)
        };
        // A header's name ends before any control character, but bare letters are named after their file.
        let (file, names) = (task.name.path, &self.names);
        let has_odd_names =
            any_control_character(&[file, names.given.bytes(), names.texts.bytes()]);
        let print =
            |found: &RecordHit, out: &mut Vec<u8>| self.print(found, file, has_odd_names, out);
        let scanned = if self.options.records || self.options.picks_best {
            scan.select_records(
                sources,
                threads,
                self.selection(&print),
                &mut selected,
                write,
            )
        } else {
            let wanted = (self.options.demand, self.limit());
            let write = |bytes: &[u8]| write(Destination::default(), bytes);
            scan.find_hits(sources, threads, wanted, print, &mut selected, write)
        };
        let is_whole =
            matches!(scanned, Ok(ControlFlow::Continue(()))) && selected.count < self.limit();
        self.has_stopped_early.fetch_or(!is_whole, Relaxed);
        let mut outcome = Outcome {
            tally: selected.by_pattern.into(),
            ..Outcome::default()
        };
        (outcome.stats.searches, outcome.stats.bytes_searched) =
            (sources.len() as u64, bytes.load(Relaxed));
        outcome.stats.matched_lines = selected.count;
        let mut notes = Vec::new();
        match scanned {
            Ok(ControlFlow::Continue(())) if self.options.needs_hit => {
                let has_found = outcome.found() != self.options.invert;
                let hint = |doubt| Note::Hint(format!("{}: {doubt}", task.name.display()));
                notes.extend(scan.into_sample().doubts(has_found).map(hint));
            }
            Ok(ControlFlow::Continue(())) => {}
            Ok(ControlFlow::Break(error)) => return Err(error),
            Err(_) if is_stopped() => (outcome.stopped, outcome.is_partial) = (true, !is_live),
            Err(fault) => notes.push(Note::Fault(fault.place(), fault.cause)),
        }
        Ok((outcome, notes))
    }

    #[inline]
    fn print(&self, found: &RecordHit, file: &[u8], has_odd_names: bool, out: &mut Vec<u8>) {
        let name = self.names.get(found.hit.pattern as usize);
        match self
            .options
            .cuts_at_origin
            .then(|| found.cut_at_origin())
            .flatten()
        {
            Some(parts) => parts
                .iter()
                .for_each(|part| self.sink.hit(part, name, file, has_odd_names, out)),
            None => self.sink.hit(found, name, file, has_odd_names, out),
        }
    }

    fn limit(&self) -> u64 {
        self.options.demand.limit(self.options.limit)
    }

    fn selection<'s>(&'s self, print: PrintHit<'s>) -> RecordSelection<'s> {
        let options = &self.options;
        RecordSelection {
            names: &self.wanted,
            needs_hit: options.needs_hit,
            bins: options.picks_best.then_some(self.names.count as u32),
            invert: options.invert,
            interleaved: options.interleaved,
            checks_mates: options.checks_mates,
            limit: self.limit(),
            output: match options.demand {
                _ if options.splits => RecordOutput::Bins,
                Demand::Each if options.records => RecordOutput::Bytes,
                Demand::Each => RecordOutput::NearestHit(print),
                _ => RecordOutput::Nothing,
            },
            tallies: options.demand == Demand::Tally,
        }
    }
}

/// A byte order mark goes with the first record.
fn range_in_text(range: &Range<u64>, origin: &Origin) -> Range<usize> {
    let place = |offset: u64| {
        let offset = usize::try_from(offset).unwrap_or(usize::MAX);
        offset.saturating_sub(origin.bom_len).max(offset.min(1))
    };
    place(range.start)..place(range.end)
}
