//! The command's sequence search of one input, or of the two of a pair: runs the parallel scan, and writes its hits
//! or the selected records.

use std::ops::{ControlFlow, Range};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use super::motif_names::{MotifNames, UNASSIGNED};
use super::motifs::Motifs;
use super::names::WantedNames;
use super::samples::{IndexSource, Samples};
use super::scan::selection::{
    Destination, HitQuorum, PrintHit, RecordOutput, RecordSelection, Selected,
};
use super::scan::{HitSelection, RecordHit, SequenceInput, SequenceScan};
use crate::input::{Content, Input, Origin, Stop};
use crate::scan::distinct::{Distinct, DistinctTotals};
use crate::scan::hints;
use crate::scan::outcome::Outcome;
use crate::scan::output::{Note, Output, WriteError};
use crate::scan::search::{Demand, InputSearch, Name, Searching, Task, any_control_character};

/// Takes results.
pub type WriteResults<'w, E> = &'w mut (dyn FnMut(Destination, &[u8]) -> Result<(), E> + Send);

/// Ends each text that a sink prints for `--distinct`. A template cannot hold it.
pub const TEXT_END: u8 = 0;

/// Turns hits into bytes.
pub trait HitSink: Sync {
    /// Appends what stands for a hit in `file`. Unless `has_odd_names`, no name holds a control character.
    fn hit(
        &self,
        found: &RecordHit,
        pattern_name: &[u8],
        file: Name<'_>,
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
    pub quorum: HitQuorum,
    /// The one mate of each pair that is searched, counted from 0.
    pub mate: Option<usize>,
    /// Whether a record is written without the barcode that it is given to.
    pub trims: bool,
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
    /// Only the records that start at these offsets are searched.
    pub range: Option<Range<u64>>,
    /// Whether a last record gets the line feed that it lacks even if its file's name is not shown.
    pub ends_last_line: bool,
}

/// The motifs of a run, and what is made of their hits.
pub struct SequenceSearch<S> {
    pub motifs: Motifs,
    pub names: MotifNames,
    /// Set if the motifs are the indexes of these, which `names` then names.
    pub samples: Option<Samples>,
    pub wanted: WantedNames,
    /// Set if the texts of hits are counted instead of printed.
    pub distinct: Option<DistinctTotals>,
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

    fn distinct(&self) -> Option<&DistinctTotals> {
        self.distinct.as_ref()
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
        let mut source = SequenceInput::of_any_format(name.path.to_vec(), content);
        if let Some(range) = &self.options.range {
            let refusal = match source.content() {
                _ if source.is_converted() => Some("FASTA or FASTQ, not BAM or SAM"),
                Content::Stream(_) => {
                    Some("a regular file, in which to seek the start of a record")
                }
                Content::Slice(_) => None,
            };
            if let Some(need) = refusal {
                output.note(Note::Error(format!(
                    "{}: --byte-range needs {need}",
                    name.display()
                )))?;
                return Ok(Outcome::default());
            }
            source.range = range_in_text(range, &origin);
        }
        let (mut sources, mut mid_line, mut counts) = ([source], false, Distinct::default());
        let mut write = |_, bytes: &[u8]| {
            if self.distinct.is_some() {
                let mut start = 0;
                for end in memchr::memchr_iter(TEXT_END, bytes) {
                    counts.count(&bytes[std::mem::replace(&mut start, end + 1)..end]);
                }
                return Ok(());
            }
            mid_line = !bytes.ends_with(b"\n");
            output.write(bytes)
        };
        let (mut outcome, notes) =
            self.search_mates(&mut sources, task, origin.live, &mut write)?;
        self.distinct
            .iter()
            .for_each(|totals| totals.accept(&mut counts));
        // The last record of one input must not run into the first of the next.
        if mid_line && (name.is_shown || self.options.ends_last_line) {
            output.write(b"\n")?;
        }
        for note in hints::flaws(name, sources[0].content(), &origin)
            .into_iter()
            .chain(notes)
        {
            output.note(note)?;
        }
        outcome.hint = hints::packed(name, &origin).filter(|_| !origin.is_bam);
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
        scan.searched_sides = match &self.samples {
            Some(samples) if samples.source == IndexSource::Header => [false; 2],
            _ if sources.len() == 2 => self.searched_mates(),
            _ => [true; 2],
        };
        let mut write = |destination, bytes: &[u8]| {
            write(destination, bytes).map_or_else(ControlFlow::Break, ControlFlow::Continue)
        };
        // A header's name ends before any control character, but bare letters are named after their file.
        let (file, names) = (task.name, &self.names);
        let has_odd_names =
            any_control_character(&[file.path, names.given.bytes(), names.texts.bytes()]);
        let print = |found: &RecordHit, out: &mut Vec<u8>| {
            let name = names.get(found.hit.pattern as usize);
            self.sink.hit(found, name, file, has_odd_names, out)
        };
        let scanned = if self.options.records || self.options.picks_best {
            scan.select_records(
                sources,
                threads,
                self.selection(&print),
                &mut selected,
                write,
            )
        } else {
            let wanted = HitSelection {
                demand: self.options.demand,
                limit: self.limit(),
                quorum: self.options.quorum,
            };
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

    /// Unless a mate is named, one index for each sample is sought in the first.
    fn searched_mates(&self) -> [bool; 2] {
        let has_one_place = self.samples.as_ref().is_some_and(|it| !it.spans_mates());
        let mate = self.options.mate.or(has_one_place.then_some(0));
        [0, 1].map(|number| mate.is_none_or(|mate| mate == number))
    }

    fn limit(&self) -> u64 {
        self.options.demand.limit(self.options.limit)
    }

    fn selection<'s>(&'s self, print: PrintHit<'s>) -> RecordSelection<'s> {
        let options = &self.options;
        RecordSelection {
            names: &self.wanted,
            needs_hit: options.needs_hit,
            quorum: options.quorum,
            searched_mates: self.searched_mates(),
            bins: options.picks_best.then_some(&self.names),
            samples: self.samples.as_ref(),
            trims: options.trims,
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
