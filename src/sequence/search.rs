//! What a sequence run does with each input.

use std::ops::{ControlFlow, Range};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::motifs::Motifs;
use super::scan::records::{Selected, Selection};
use super::scan::{InputFault, RecordHit, Searched, SequenceInput, SequenceScan};
use crate::input::{Content, Input, Origin, Stop};
use crate::pool::Pool;
use crate::scan::hints;
use crate::scan::outcome::Outcome;
use crate::scan::output::{Note, Output, WriteError};
use crate::scan::search::{Demand, InputSearch, Searching, Task};

/// How far a source was searched: to its end or the limit, to a failed write, or to a fault.
type Scanned<B> = Result<ControlFlow<B>, InputFault>;

/// Takes the index of a source, and results from it.
pub type WriteMate<'w, E> = &'w mut (dyn FnMut(usize, &[u8]) -> Result<(), E> + Send);

/// Turns hits into bytes.
pub trait HitSink: Sync {
    /// Appends one line for a hit in `file`.
    fn hit(&self, found: &RecordHit, pattern_name: &str, file: &[u8], out: &mut Vec<u8>);
}

/// The settings of a sequence search, beyond its motifs.
#[derive(Clone, Debug)]
pub struct SequenceOptions {
    pub demand: Demand,
    /// The most hits or records to take from one input.
    pub limit: u64,
    /// Whether whole records are selected, instead of hits.
    pub records: bool,
    /// Whether the selected records are those without a hit.
    pub invert: bool,
    /// Whether each input holds pairs of records.
    pub interleaved: bool,
    /// Only the records that start at these offsets are searched.
    pub range: Option<Range<u64>>,
    /// Whether a last record gets the line feed that it lacks even if its file's name is not shown.
    pub ends_last_line: bool,
}

/// The motifs of a run, and what is made of their hits.
pub struct SequenceSearch<S> {
    pub motifs: Motifs,
    /// Each motif's name, or else its text.
    pub names: Vec<String>,
    pub options: SequenceOptions,
    pub sink: S,
}

impl<S: HitSink> InputSearch for SequenceSearch<S> {
    fn found(&self) -> &'static str {
        match self.options.records {
            true => "selected records",
            false => "hits",
        }
    }

    fn pattern_count(&self) -> usize {
        self.names.len()
    }

    fn pattern_name(&self, pattern: usize) -> &[u8] {
        self.names[pattern].as_bytes()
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
        let (mut outcome, fault) =
            self.search_mates(&mut sources, task, origin.live, &mut write)?;
        // The last record of one input must not run into the first of the next.
        if mid_line && (name.is_shown || self.options.ends_last_line) {
            output.write(b"\n")?;
        }
        for note in hints::flaws(name, &sources[0].content, &origin)
            .into_iter()
            .chain(fault)
        {
            output.note(note)?;
        }
        outcome.hint = hints::packed(name, &origin);
        Ok(outcome)
    }

    /// Searches one source, or the two of a pair, and passes the results to `write`.
    /// Also returns a note of the fault that cut the search short, if one did.
    pub fn search_mates<E: Send>(
        &self,
        sources: &mut [SequenceInput],
        task: Task<'_>,
        is_live: bool,
        write: WriteMate<'_, E>,
    ) -> Result<(Outcome, Option<Note>), E> {
        let threads = task.threads;
        let (bytes, mut selected) = (AtomicU64::new(0), Selected::default());
        let is_stopped = || task.stop.is_some_and(Stop::is_raised);
        let proceed = |length, is_stored| {
            bytes.fetch_add(length, Relaxed);
            (task.progress)(length, is_stored);
            // A live stream ends itself, after what it has read.
            is_live || !is_stopped()
        };
        let search = SequenceScan::new(&self.motifs, &proceed);
        let mut write = |side, bytes: &[u8]| {
            write(side, bytes).map_or_else(ControlFlow::Break, ControlFlow::Continue)
        };
        let scanned = match self.options.records {
            true => search.select_records(sources, threads, self.selection(), &mut selected, write),
            false => self.find_hits(&search, sources, threads, &mut selected, |bytes| {
                write(0, bytes)
            }),
        };
        let mut outcome = Outcome {
            tally: selected.by_pattern.into(),
            ..Outcome::default()
        };
        (outcome.stats.searches, outcome.stats.bytes_searched) =
            (sources.len() as u64, bytes.load(Relaxed));
        outcome.stats.matched_lines = selected.count;
        match scanned {
            Ok(ControlFlow::Continue(())) => {}
            Ok(ControlFlow::Break(error)) => return Err(error),
            Err(_) if is_stopped() => (outcome.stopped, outcome.is_partial) = (true, !is_live),
            Err(fault) => {
                return Ok((outcome, Some(Note::Fault(fault.place(), fault.cause))));
            }
        }
        Ok((outcome, None))
    }

    fn limit(&self) -> u64 {
        self.options.demand.limit(self.options.limit)
    }

    fn selection(&self) -> Selection {
        Selection {
            invert: self.options.invert,
            interleaved: self.options.interleaved,
            limit: self.limit(),
            prints: self.options.demand == Demand::Each,
            tallies: self.options.demand == Demand::Tally,
        }
    }

    fn find_hits<B: Send>(
        &self,
        search: &SequenceScan,
        sources: &mut [SequenceInput],
        threads: usize,
        found: &mut Selected,
        mut write: impl FnMut(&[u8]) -> ControlFlow<B> + Send,
    ) -> Scanned<B> {
        let (file, limit) = (sources[0].name.clone(), self.limit());
        let buffers = Pool::<Vec<u8>>::default();
        let collect = |searched: Searched| {
            let (mut text, mut patterns) = (buffers.take(), Vec::new());
            match self.options.demand {
                Demand::Each => searched.for_each_hit(|found| {
                    let name = &self.names[found.hit.pattern as usize];
                    self.sink.hit(found, name, &file, &mut text);
                }),
                Demand::Tally => patterns.extend(searched.patterns()),
                Demand::Count | Demand::First => {}
            }
            (searched.patterns().len(), text, patterns)
        };
        let consume = |(count, mut text, patterns): (usize, Vec<u8>, Vec<usize>)| {
            let taken = (count as u64).min(limit - found.count) as usize;
            found.count += taken as u64;
            patterns
                .iter()
                .take(taken)
                .for_each(|&pattern| found.count_pattern(pattern));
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
            if found.count == limit {
                ControlFlow::Break(None)
            } else {
                ControlFlow::Continue(())
            }
        };
        let stop = search
            .run(sources, threads, collect, consume)?
            .break_value()
            .flatten();
        Ok(stop.map_or(ControlFlow::Continue(()), ControlFlow::Break))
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
