//! What a sequence run does with each input.

use std::ops::{ControlFlow, Range};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::patterns::Patterns;
use crate::cli::flags::Flags;
use crate::cli::messages::Failure;
use crate::input::{Content, Input, Origin, Stop};
use crate::pool::Pool;
use crate::report::output::{Note, Output};
use crate::report::search::{InputSearch, Mode, Name, Outcome, Tick};
use crate::report::sequence::{write_bed, write_json};
use crate::report::stdout::WriteError;
use crate::sequence::motifs::Motifs;
use crate::sequence::scan::records::{Selected, Selection};
use crate::sequence::scan::{self as scan, Searched, SequenceInput, SequenceScan};

/// How far a source was searched: to its end or the limit, to a failed write, or to a fault.
type Scanned<B> = Result<ControlFlow<B>, scan::InputFault>;

/// The motifs of a run, and what is made of their hits.
pub struct SequenceSearch<'a> {
    flags: &'a Flags,
    patterns: Patterns<'a>,
    motifs: Motifs,
    mode: Mode,
    /// The most hits or records to take from one input.
    limit: u64,
    stop: Option<Stop>,
    progress: Option<Tick>,
}

impl InputSearch for SequenceSearch<'_> {
    fn found(&self) -> &'static str {
        if self.flags.sequence.records {
            "selected records"
        } else {
            "hits"
        }
    }

    fn pattern_names(&self) -> impl Iterator<Item = &[u8]> {
        self.patterns.names().map(str::as_bytes)
    }

    fn describe(&self) -> String {
        self.motifs.to_string()
    }

    fn mode(&self) -> Mode {
        self.mode
    }

    fn terminator(&self) -> Option<u8> {
        Some(b'\n')
    }

    fn attach(&mut self, stop: Stop, progress: Option<Tick>) {
        (self.stop, self.progress) = (Some(stop), progress);
    }

    fn input(
        &self,
        input: Input<'_>,
        name: Name<'_>,
        threads: usize,
        output: &mut dyn Output,
    ) -> Result<Outcome, WriteError> {
        let Input { content, origin } = input;
        let range = match (&self.flags.reading.byte_range, &content) {
            (None, _) => 0..usize::MAX,
            (Some(range), Content::Slice(_)) => range_in_text(range, &origin),
            (Some(_), Content::Stream(_)) => {
                let cause =
                    "--byte-range needs a regular file, in which to seek the start of a record";
                output.note(Note::Error(format!("{}: {cause}", name.display())))?;
                return Ok(Outcome::default());
            }
        };
        let source = SequenceInput {
            name: name.path.to_vec(),
            content,
            range,
        };
        let mut mid_line = false;
        let write = |_, bytes: &[u8]| {
            mid_line = !bytes.ends_with(b"\n");
            output.write(bytes)?;
            if origin.live || self.flags.lines.line_buffered {
                output.flush()
            } else {
                Ok(())
            }
        };
        let (outcome, fault) = self.search(&mut [source], threads, origin.live, write)?;
        // The last record of one input must not run into the first of the next.
        if mid_line && (name.is_shown || self.flags.prefix.no_filename) {
            output.write(b"\n")?;
        }
        self.conclude(name, &outcome, fault, output)?;
        Ok(outcome)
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

impl<'a> SequenceSearch<'a> {
    pub fn new(flags: &'a Flags, patterns: Patterns<'a>, motifs: Motifs) -> Self {
        // JSON of hits is another spelling of them, and has no summary.
        let mode = Some(crate::cli::lines::mode(flags))
            .filter(|&mode| mode != Mode::Json)
            .unwrap_or(Mode::Text);
        let needed = if matches!(mode, Mode::Text | Mode::Count | Mode::Tally) {
            u64::MAX
        } else {
            1
        };
        let limit = flags.matching.limit().min(needed);
        SequenceSearch {
            flags,
            patterns,
            motifs,
            mode,
            limit,
            stop: None,
            progress: None,
        }
    }

    /// Searches one source, or the two of a pair, and passes the results to `write(source's index,
    /// bytes)`. Also returns the fault that cut the search short, if one did.
    pub fn search<E: Send>(
        &self,
        sources: &mut [SequenceInput],
        threads: usize,
        is_live: bool,
        mut write: impl FnMut(usize, &[u8]) -> Result<(), E> + Send,
    ) -> Result<(Outcome, Option<Failure>), E> {
        let (bytes, mut selected) = (AtomicU64::new(0), Selected::default());
        let is_stopped = || self.stop.as_ref().is_some_and(Stop::is_raised);
        let proceed = |length, is_stored| {
            bytes.fetch_add(length, Relaxed);
            self.progress
                .iter()
                .for_each(|tick| tick(length, is_stored));
            // A live stream ends itself, after what it has read.
            is_live || !is_stopped()
        };
        let search = SequenceScan::new(&self.motifs, &proceed);
        let mut write = |side, bytes: &[u8]| {
            write(side, bytes).map_or_else(ControlFlow::Break, ControlFlow::Continue)
        };
        let scanned = match self.flags.sequence.records {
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
                return Ok((outcome, Some(Failure::in_file(fault.place(), &fault.cause))));
            }
        }
        Ok((outcome, None))
    }

    fn selection(&self) -> Selection {
        Selection {
            invert: self.flags.matching.invert_match,
            interleaved: self.flags.sequence.interleaved,
            limit: self.limit,
            prints: self.mode == Mode::Text,
            tallies: self.mode == Mode::Tally,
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
        let (file, json) = (sources[0].name.clone(), self.flags.lines.json);
        let buffers = Pool::<Vec<u8>>::default();
        let collect = |searched: Searched| {
            let (mut text, mut patterns) = (buffers.take(), Vec::new());
            match self.mode {
                Mode::Tally => patterns.extend(searched.patterns()),
                Mode::Text => searched.for_each_hit(|found| {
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
            if found.count == self.limit {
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

    /// Prints what is said once of an input: its fault, and its count or name.
    pub fn conclude(
        &self,
        name: Name,
        outcome: &Outcome,
        fault: Option<Failure>,
        output: &mut dyn Output,
    ) -> Result<(), WriteError> {
        if let Some(fault) = fault {
            output.note(Note::Error(fault.to_string()))?;
        }
        let count = format!("{}\n", outcome.stats.matched_lines);
        let line = match self.mode {
            _ if outcome.is_partial => return Ok(()),
            Mode::Count if name.is_shown => [name.path, b":", count.as_bytes()].concat(),
            Mode::Count => count.into(),
            Mode::NameIfFound if outcome.found() => [name.path, b"\n"].concat(),
            Mode::NameIfNotFound if !outcome.found() && !outcome.stopped => {
                [name.path, b"\n"].concat()
            }
            _ => return Ok(()),
        };
        output.write(&line)
    }
}
