//! The serial share of a line search: takes the results of one input's chunks in order, applies the
//! limit of `-m`, formats what the workers could not, and writes it all.

use std::io;
use std::ops::ControlFlow;
use std::time::Instant;

use super::context::ContextGroups;
use super::long_line::LongLine;
use super::options::{Binary, LineOptions, Surroundings};
use super::page::{Page, Printed};
use super::printer::{LineScratch, Printer, Stages};
use super::suspicions::{Suspicions, hint_for_head};
use super::unreadable::Unreadable;
use super::worker::ChunkResult;
use super::writer::InputWriter;
use crate::input::{Origin, Stop, is_stop};
use crate::runtime::loan::Loan;
use crate::scan::hints;
use crate::scan::lines::cursor::Lines;
use crate::scan::lines::cutter::Cutting;
use crate::scan::lines::framing::LongMatchWatch;
use crate::scan::lines::nul_watch::NulRule;
use crate::scan::lines::undecided::UndecidedLine;
use crate::scan::outcome::Outcome;
use crate::scan::output::{Note, Output, WriteError};
use crate::scan::search::{Demand, Task};

/// Why a search does not go on.
pub(super) enum Halt {
    /// Nothing further could change its output.
    Done,
    Read(io::Error),
    Write(WriteError),
}

impl From<WriteError> for Halt {
    fn from(error: WriteError) -> Self {
        Self::Write(error)
    }
}

/// Ends the search of a file once `stop` is raised.
fn halt_if_stopped(stop: Option<&Stop>, outcome: &mut Outcome) -> Result<(), Halt> {
    if stop.is_some_and(Stop::is_raised) {
        (outcome.stopped, outcome.is_partial) = (true, true);
        return Err(Halt::Done);
    }
    Ok(())
}

/// What the consumer is told about one input.
pub(super) struct Setting<'a> {
    pub stages: Stages<'a>,
    pub cutting: &'a Cutting,
    pub scratch: &'a (dyn Fn() -> Loan<'a, Box<LineScratch>> + Sync),
    pub task: Task<'a>,
    pub origin: Origin,
    /// Under `--multiline`.
    pub long_matches: Option<LongMatchWatch<'a>>,
}

/// The results of one input so far.
pub(super) struct Consumer<'a> {
    setting: Setting<'a>,
    options: &'a LineOptions,
    writer: InputWriter<'a>,
    outcome: Outcome,
    started: Instant,
    groups: Option<ContextGroups<'a>>,
    long_line: Option<LongLine>,
    early_nul: Option<u64>,
    /// Whether lines were left unprinted as binary.
    has_withheld: bool,
    suspicions: Suspicions,
    unreadable: Unreadable,
}

impl<'a> Consumer<'a> {
    pub fn new(setting: Setting<'a>, output: &'a mut dyn Output) -> Self {
        let Stages { options, sink, .. } = setting.stages;
        Self {
            setting,
            options,
            writer: InputWriter::new(output, sink, &options.surroundings),
            outcome: Outcome::default(),
            started: Instant::now(),
            groups: match &options.surroundings {
                Surroundings::Context(context) => Some(ContextGroups::new(context)),
                Surroundings::None | Surroundings::All => None,
            },
            long_line: None,
            early_nul: None,
            has_withheld: false,
            suspicions: Suspicions::default(),
            unreadable: Unreadable::default(),
        }
    }

    /// Comes after each chunk, and halts if no more are needed.
    pub fn check_if_done(&mut self) -> Result<(), Halt> {
        // The search goes on, since "binary file matches" is said only of a match after the NUL.
        let is_settled = self.outcome.found() && self.options.demand == Demand::First;
        let owes_lines = self.options.passes_all()
            || self.groups.as_ref().is_some_and(ContextGroups::owes_lines);
        if is_settled || self.room() == 0 && !owes_lines || self.writer.output.is_abandoned() {
            return Err(Halt::Done);
        }
        halt_if_stopped(self.stop(), &mut self.outcome)
    }

    /// The signal to stop early. A live stream watches it itself, and first hands over what it has read.
    fn stop(&self) -> Option<&'a Stop> {
        self.setting.task.stop.filter(|_| !self.setting.origin.live)
    }

    /// How many more lines may be selected.
    fn room(&self) -> u64 {
        self.options.limit - self.outcome.stats.matched_lines
    }

    /// Whether what happens at `offset` bears on the output, which it does not past the limit.
    fn is_before_limit(&self, offset: u64) -> bool {
        self.outcome.limit_offset.is_none_or(|end| offset < end)
    }

    /// Accounts for more text, unless the input is not to be searched.
    fn admit(&mut self, lines: &Lines<'_>) -> Result<(), Halt> {
        let Setting { task, origin, .. } = &self.setting;
        if lines.offset == origin.bom_len as u64 {
            self.outcome.hint = hint_for_head(lines, task.name, origin, self.options);
            if let Some(kept) = &self.options.hints.first_line
                && let Some(line) = lines.cursor().next_before(lines.text.len())
            {
                kept.get_or_init(|| (task.name.display(), line.bytes.to_vec()));
            }
        }
        self.early_nul = lines.early_nul;
        if self.options.skips(lines.early_nul) {
            // As in grep, a NUL anywhere voids the matches that came before it.
            if self.setting.cutting.nul_rule == NulRule::Anywhere {
                self.outcome.stats.matched_lines = 0;
            }
            return Err(Halt::Done);
        }
        self.outcome.stats.bytes_searched += lines.text.len() as u64;
        (task.progress)(lines.text.len() as u64, !origin.is_decoded());
        Ok(())
    }

    pub fn chunk(&mut self, lines: &Lines<'_>, result: &mut ChunkResult) -> Result<(), Halt> {
        self.admit(lines)?;
        let (options, count) = (self.options, self.room().min(result.count as u64));
        let (page, undecided) = (&mut result.page, &mut result.undecided);
        let is_left_to_us = count < result.count as u64
            || page.is_given_up
            || self.groups.is_some() && result.preformatted.is_none();
        if options.visits_lines(lines.early_nul) && is_left_to_us {
            let selected = &result.selected[..count as usize];
            self.format(lines, page, undecided, |groups, printer| match groups {
                Some(groups) => groups.chunk(lines, selected, printer),
                None => printer.selection(lines, selected),
            })?;
        } else if let Some(rest) = result.preformatted.take() {
            let mut head = Page::default();
            self.format(lines, &mut head, undecided, |groups, printer| {
                groups.map_or((), |groups| groups.join(lines, rest, printer))
            })?;
            lines.verify().map_err(Halt::Read)?;
            self.write(&mut head)?;
        }
        lines.verify().map_err(Halt::Read)?;
        if count > 0 && count == self.room() {
            let end = lines
                .text
                .len()
                .min(result.selected[count as usize - 1] + 1);
            self.outcome.limit_offset = Some(lines.offset + end as u64);
        }
        self.outcome.stats.matched_lines += count;
        self.suspicions.add(result.suspicions);
        self.publish(page, count > 0)?;
        (self.writer).close_line_before(lines.offset + lines.text.len() as u64)?;
        // Give-ups past the last line that was needed are dropped: which were seen depends on the chunks.
        if count == 0 || !options.needs_one_line(lines.early_nul) {
            for line in undecided.iter() {
                self.report_undecided(line)?;
            }
            let needed = (result.unparsed).partition_point(|&offset| self.is_before_limit(offset));
            (self.unreadable).add_unparsed(lines, &result.unparsed[..needed]);
        } else {
            self.unreadable.forget_unparsed();
        }
        if let Some(filter) = &options.times
            && let Some(note) = (self.unreadable).add_times(lines, filter, self.setting.task.name)
        {
            self.writer.output.note(note)?;
        }
        let long_match = (self.setting.long_matches.as_mut()).and_then(|it| it.observe(lines));
        Ok(self.report_long_match(long_match)?)
    }

    /// Has `fill` format lines anew, and writes what `page` has no room for.
    fn format(
        &mut self,
        lines: &Lines<'_>,
        page: &mut Page,
        undecided: &mut Vec<UndecidedLine>,
        fill: impl FnOnce(Option<&mut ContextGroups<'a>>, &mut Printer),
    ) -> Result<(), Halt> {
        let (stages, scratch) = (self.setting.stages, &mut *(self.setting.scratch)());
        let (stop, writer, outcome) = (self.stop(), &mut self.writer, &mut self.outcome);
        let mut write = |printed: &Printed| {
            lines.verify().map_err(Halt::Read)?;
            writer.print(printed)?;
            if writer.output.is_abandoned() {
                return Err(Halt::Done);
            }
            halt_if_stopped(stop, outcome)
        };
        let mut result = Ok(());
        let mut drain = |printed: &Printed| {
            result = write(printed);
            match result {
                Ok(()) => ControlFlow::Continue(()),
                Err(_) => ControlFlow::Break(()),
            }
        };
        page.refill(&mut drain, |page| {
            fill(
                self.groups.as_mut(),
                &mut Printer::new(stages, scratch, page),
            );
        });
        scratch.note_undecided(stages.query, lines, undecided);
        result
    }

    /// Takes the next part of a line that is too long to hold.
    pub fn fragment(&mut self, fragment: &Lines<'_>, is_last: bool) -> Result<(), Halt> {
        let (options, early_nul) = (self.options, fragment.early_nul);
        let stages = self.setting.stages;
        let new_line = || LongLine::new(stages.query, stages.can_stream(), fragment.offset);
        let mut line = self.long_line.take().unwrap_or_else(new_line);
        line.feed(fragment, is_last).map_err(Halt::Read)?;
        self.admit(fragment)?;
        let is_selected = line.is_selected() && self.room() > 0;
        if !(is_last || is_selected && options.needs_one_line(early_nul)) {
            self.long_line = Some(line);
            return Ok(());
        }
        let (offsets, mut page) = (line.offset..line.offset + line.len, Page::default());
        self.suspicions.any_match |= line.patterns().len() > 0;
        self.outcome.stats.matched_lines += u64::from(is_selected);
        if is_selected && self.room() == 0 {
            self.outcome.limit_offset = Some(offsets.end);
        }
        if options.demand == Demand::Tally {
            (self.outcome.tally).count(line.patterns().filter(|_| is_selected));
        } else if options.visits_lines(early_nul) && self.groups.is_some() {
            self.format(fragment, &mut page, &mut Vec::new(), |groups, printer| {
                groups.map_or((), |groups| groups.long_line(offsets, is_selected, printer))
            })?;
        } else if options.visits_lines(early_nul) && (is_selected || options.passes_all()) {
            self.report_unprinted(line.offset)?;
        }
        self.publish(&mut page, is_selected)
    }

    /// Writes a page, and adds up its counts.
    fn write(&mut self, page: &mut Page) -> Result<(), WriteError> {
        let (stats, counts) = (&mut self.outcome.stats, &mut page.counts);
        stats.matches += counts.matches;
        stats.joined_lines += counts.joined_lines;
        self.has_withheld |= counts.has_withheld;
        self.outcome.tally.merge(&counts.tally);
        if let Some(all) = &self.options.distinct {
            all.accept(&mut counts.distinct);
        }
        self.writer.print(&page.printed)
    }

    /// Writes the last page of a chunk, and the notes that go with it.
    fn publish(&mut self, page: &mut Page, has_selected: bool) -> Result<(), Halt> {
        self.write(page)?;
        if let Some(groups) = &mut self.groups {
            if has_selected {
                self.writer.begin_group(groups.has_begun())?;
            }
            for offset in std::mem::take(&mut groups.missed) {
                self.report_unprinted(offset)?;
            }
        }
        let options = self.options;
        if has_selected && options.demand == Demand::Each && !options.visits_lines(self.early_nul) {
            self.has_withheld = true;
            return Err(Halt::Done);
        }
        Ok(())
    }

    /// Reports an error about the input. `message` follows its name and a colon.
    fn report(&mut self, message: std::fmt::Arguments) -> Result<(), WriteError> {
        let name = self.setting.task.name.display();
        (self.writer.output).note(Note::Error(format!("{name}:{message}")))
    }

    fn report_undecided(&mut self, line: &UndecidedLine) -> Result<(), WriteError> {
        if !self.is_before_limit(line.offset) {
            return Ok(());
        }
        let place = match line.number {
            Some(number) => number.to_string(),
            None => format!(" the line at byte {}", line.offset),
        };
        self.report(format_args!(
            "{place}: rule '{}' gave up on this line, and may have missed a match; raise --backtrack-limit",
            line.rule
        ))
    }

    /// Reports a line that was too long to print.
    fn report_unprinted(&mut self, offset: u64) -> Result<(), WriteError> {
        let longest = self.setting.cutting.longest_line;
        self.report(format_args!(
            " the line at byte {offset} was not printed, as it is longer than {longest} bytes; \
             raise --max-line-bytes"
        ))
    }

    /// Reports a match over the limit of `--multiline`, given by its offset and the message for it,
    /// unless it cannot have changed the output.
    fn report_long_match(&mut self, long_match: Option<(u64, String)>) -> Result<(), WriteError> {
        let is_settled = self.setting.stages.needs_any_match() && self.outcome.found();
        match long_match.filter(|(offset, _)| !is_settled && self.is_before_limit(*offset)) {
            Some((_, words)) => self.report(format_args!(" {words}")),
            None => Ok(()),
        }
    }

    /// Ends the search, which `halt` may have cut short. `flaws` are the decoders' notes.
    pub fn finish(mut self, halt: Option<Halt>, flaws: Vec<Note>) -> Result<Outcome, WriteError> {
        let (name, origin, options) = (self.setting.task.name, self.setting.origin, self.options);
        if let Some(Halt::Write(error)) = halt {
            return Err(error);
        }
        self.writer.close_line_before(u64::MAX)?;
        let (watch, is_whole) = (self.setting.long_matches.take(), halt.is_none());
        match halt {
            Some(Halt::Read(error)) if is_stop(&error) => self.outcome.stopped = true,
            Some(Halt::Read(error)) => {
                (self.writer.output).note(Note::Unreadable(name.display(), error))?
            }
            _ if self.outcome.stopped => {}
            _ => self.report_long_match(watch.and_then(|watch| watch.finish(is_whole)))?,
        }
        if self.has_withheld && options.binary == Binary::Notice {
            let notice = format!("{}: binary file matches", name.display());
            self.writer.output.note(Note::Notice(notice))?;
        }
        self.outcome.limit_offset.take_if(|_| options.passes_all());
        let times = options.times.as_ref().filter(|_| is_whole);
        let timeless = times.and_then(|filter| self.unreadable.about_times(filter, name));
        for note in (self
            .unreadable
            .about_unparsed(name, "")
            .into_iter()
            .chain(timeless))
        .chain(flaws)
        {
            self.writer.output.note(note)?;
        }
        let (found, stats) = (self.outcome.found(), &mut self.outcome.stats);
        (stats.searches, stats.searches_with_match) = (1, found.into());
        (stats.elapsed, stats.bytes_printed) = (self.started.elapsed(), self.writer.bytes_printed);
        if self.writer.has_begun {
            (self.writer).write(&self.setting.stages.sink.closing(self.early_nul, stats))?;
        }
        let packed = hints::packed(name, &origin).filter(|_| !options.skips(self.early_nul));
        self.outcome.hint =
            (packed.or(self.outcome.hint)).or_else(|| self.suspicions.hint(name, &origin, options));
        Ok(self.outcome)
    }
}
