//! Takes the batches of one input in order, and writes them: the serial share of a search.

use std::io;
use std::ops::ControlFlow;
use std::time::Instant;

use super::context::{ContextGroups, Preformatted};
use super::feeder::{Batch, Feeder};
use super::options::{Binary, Surroundings};
use super::page::Page;
use super::writer::InputWriter;
use crate::input::{Origin, Stop, is_stop};
use crate::scan::distinct::SharedMerger;
use crate::scan::hints;
use crate::scan::lines::{Lines, LongLine, NulRule, UndecidedLine};
use crate::scan::outcome::Outcome;
use crate::scan::output::{Note, Output, WriteError};
use crate::scan::search::{Demand, Task};
use crate::scan::stray_bytes::HiddenBy;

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

/// What is left of a chunk for the consumer to format.
enum Unformatted<'s> {
    /// All of it, with the lines that end here selected.
    Selected(&'s [usize]),
    /// The context that comes before a worker's page.
    Before(Preformatted),
}

/// The results of one input so far.
pub(super) struct Consumer<'a> {
    feeder: &'a Feeder<'a>,
    task: Task<'a>,
    origin: Origin,
    writer: InputWriter<'a>,
    outcome: Outcome,
    started: Instant,
    groups: Option<ContextGroups<'a>>,
    early_nul: Option<u64>,
    /// Whether lines were left unprinted as binary.
    has_withheld: bool,
    has_overlong_match: bool,
    any_match: bool,
    is_foreign: bool,
    hidden_by: Option<HiddenBy>,
    /// The hint that the input's head has earned.
    hint: Option<String>,
    /// How much of the current long line is counted as searched.
    long_line_len: u64,
}

impl<'a> Consumer<'a> {
    pub fn new(
        feeder: &'a Feeder<'a>,
        task: Task<'a>,
        origin: Origin,
        output: &'a mut dyn Output,
    ) -> Self {
        Self {
            feeder,
            task,
            origin,
            writer: InputWriter::new(output, feeder),
            outcome: Outcome::default(),
            started: Instant::now(),
            groups: match &feeder.options.surroundings {
                Surroundings::Context(context) => Some(ContextGroups::new(context, feeder)),
                Surroundings::None | Surroundings::All => None,
            },
            early_nul: None,
            has_withheld: false,
            has_overlong_match: false,
            any_match: false,
            is_foreign: false,
            hidden_by: None,
            hint: None,
            long_line_len: 0,
        }
    }

    /// Comes after each chunk, and halts if no more are needed.
    pub fn check_if_done(&mut self) -> Result<(), Halt> {
        // Lines from before an input turned binary do not settle whether it gets a notice.
        let is_settled = self.outcome.found() && self.feeder.options.demand == Demand::First;
        let owes_lines = self.feeder.options.passes_all()
            || self.groups.as_ref().is_some_and(ContextGroups::owes_lines);
        if is_settled || self.room() == 0 && !owes_lines || self.writer.output.is_abandoned() {
            return Err(Halt::Done);
        }
        halt_if_stopped(self.stop(), &mut self.outcome)
    }

    /// The stop to watch. A live stream needs none: it ends itself, after what it has read.
    fn stop(&self) -> Option<&'a Stop> {
        self.task.stop.filter(|_| !self.origin.live)
    }

    /// How many more lines may be selected.
    fn room(&self) -> u64 {
        self.feeder.options.limit - self.outcome.stats.matched_lines
    }

    /// Accounts for `len` more bytes, unless the input is not to be searched.
    fn admit(&mut self, len: u64, early_nul: Option<u64>) -> Result<(), Halt> {
        self.early_nul = early_nul;
        if self.feeder.options.skips(early_nul) {
            // As in grep, whatever came before a late NUL.
            if self.feeder.scan.cutting.nul_rule == NulRule::Anywhere {
                self.outcome.stats.matched_lines = 0;
            }
            return Err(Halt::Done);
        }
        self.outcome.stats.bytes_searched += len;
        (self.task.progress)(len, !self.origin.is_decoded());
        Ok(())
    }

    pub fn chunk(&mut self, lines: &Lines<'_>, batch: &mut Batch) -> Result<(), Halt> {
        if self.feeder.options.hints && lines.offset == 0 && lines.early_nul.is_some() {
            self.hint = hints::wide_characters(self.task.name, lines.text, &self.origin);
        }
        self.admit(lines.text.len() as u64, lines.early_nul)?;
        let count = self.room().min(batch.count as u64);
        let is_cut = count < batch.count as u64;
        let is_left_to_us = is_cut
            || batch.page.is_given_up
            || self.groups.is_some() && batch.preformatted.is_none();
        if self.feeder.options.visits_lines(lines.early_nul) && is_left_to_us {
            let part = Unformatted::Selected(&batch.selected[..count as usize]);
            self.format(lines, part, &mut batch.page, &mut batch.undecided)?;
        } else if let Some(rest) = batch.preformatted.take() {
            let mut head = Page::default();
            self.format(
                lines,
                Unformatted::Before(rest),
                &mut head,
                &mut batch.undecided,
            )?;
            if !head.bytes.is_empty() {
                lines.verify().map_err(Halt::Read)?;
                self.writer.write(&head.bytes)?;
            }
            batch.page.matches += head.matches;
            batch.page.has_withheld |= head.has_withheld;
        }
        lines.verify().map_err(Halt::Read)?;
        if count > 0 && count == self.room() {
            let end = lines.text.len().min(batch.selected[count as usize - 1] + 1);
            self.outcome.limit_offset = Some(lines.offset + end as u64);
        }
        self.outcome.stats.matched_lines += count;
        self.any_match |= batch.any_match;
        self.is_foreign |= batch.is_foreign;
        self.hidden_by = self.hidden_by.or(batch.hidden_by);
        self.outcome.tally.merge(&batch.page.tallied);
        match self
            .feeder
            .merger
            .filter(|_| lines.offset >= SharedMerger::WORTH_IT_FROM)
        {
            Some(merger) => merger.accept(&mut batch.page.distinct),
            None => self.outcome.distinct.absorb(&mut batch.page.distinct),
        }
        self.publish(&batch.page, count > 0)?;
        // What lies past the last line that was needed would depend on the chunks.
        let is_settled = count > 0 && self.feeder.options.needs_one_line(lines.early_nul);
        let needed = (batch.undecided.iter()).take_while(|line| {
            !is_settled
                && self
                    .outcome
                    .limit_offset
                    .is_none_or(|end| line.offset < end)
        });
        for line in needed {
            (self.writer.output).note(Note::Error(line.message(&self.task.name.display())))?;
        }
        match lines.passages.and_then(|passages| passages.overlong_match) {
            Some((offset, limit)) => Ok(self.report_overlong(offset, limit)?),
            None => Ok(()),
        }
    }

    /// Reports the input's first match that is over the limit, if its length matters.
    fn report_overlong(&mut self, offset: u64, limit: usize) -> Result<(), WriteError> {
        let matters = self.feeder.options.demand != Demand::First
            && self.outcome.limit_offset.is_none_or(|end| offset < end);
        if !matters || std::mem::replace(&mut self.has_overlong_match, true) {
            return Ok(());
        }
        self.writer.output.note(Note::Error(format!(
            "{}: the match at byte {offset} is longer than {limit} bytes, and may be cut short; \
             raise --max-match-bytes",
            self.task.name.display(),
        )))
    }

    /// Formats `part` of the lines, and writes what `page` has no room for.
    fn format(
        &mut self,
        lines: &Lines<'_>,
        part: Unformatted<'_>,
        page: &mut Page,
        undecided: &mut Vec<UndecidedLine>,
    ) -> Result<(), Halt> {
        let (selector, mut result) = (&mut *self.feeder.scan.selector(), Ok(()));
        let (stop, writer, outcome) = (self.stop(), &mut self.writer, &mut self.outcome);
        let mut write = |bytes: &[u8]| {
            lines.verify().map_err(Halt::Read)?;
            writer.write(bytes)?;
            if writer.output.is_abandoned() {
                return Err(Halt::Done);
            }
            halt_if_stopped(stop, outcome)
        };
        let mut drain = |bytes: &[u8]| {
            result = write(bytes);
            match result {
                Ok(()) => ControlFlow::Continue(()),
                Err(_) => ControlFlow::Break(()),
            }
        };
        page.refill(&mut drain, |page| match (&mut self.groups, part) {
            (Some(groups), Unformatted::Before(rest)) => groups.join(selector, lines, rest, page),
            (Some(groups), Unformatted::Selected(ends)) => {
                groups.chunk(selector, lines, ends, page)
            }
            (None, Unformatted::Selected(ends)) => {
                self.feeder.selection(selector, lines, ends, page)
            }
            (None, Unformatted::Before(_)) => {}
        });
        (self.feeder.scan.query).note_undecided(selector, lines, undecided);
        result
    }

    pub fn long_line(&mut self, line: &LongLine) -> Result<(), Halt> {
        self.admit(line.len - self.long_line_len, line.early_nul)?;
        self.long_line_len = if line.has_ended() { 0 } else { line.len };
        let is_selected = line.is_selected() && self.room() > 0;
        if !(line.has_ended() || is_selected && self.feeder.options.needs_one_line(line.early_nul))
        {
            return Ok(());
        }
        self.any_match |= line.patterns().len() > 0;
        self.outcome.stats.matched_lines += u64::from(is_selected);
        if is_selected && self.room() == 0 {
            self.outcome.limit_offset = Some(line.offset + line.len);
        }
        let (options, mut page) = (self.feeder.options, Page::default());
        if options.demand == Demand::Tally {
            self.outcome
                .tally
                .count(line.patterns().filter(|_| is_selected));
        } else if self.feeder.options.visits_lines(line.early_nul) {
            if let Some(groups) = &mut self.groups {
                let selector = &mut *self.feeder.scan.selector();
                // It prints only lines that are held already.
                let mut printed = Vec::new();
                let mut keep = |bytes: &[u8]| {
                    printed.extend_from_slice(bytes);
                    ControlFlow::Continue(())
                };
                page.refill(&mut keep, |page| {
                    groups.long_line(selector, line, is_selected, page)
                });
                self.writer.write(&printed)?;
            } else if is_selected || options.passes_all() {
                self.report_unprinted(line.offset)?;
            }
        }
        self.publish(&page, is_selected)
    }

    /// Writes a page, and the notes that go with it.
    fn publish(&mut self, page: &Page, has_selected: bool) -> Result<(), Halt> {
        let options = self.feeder.options;
        self.outcome.stats.matches += page.matches;
        self.writer.write(&page.bytes)?;
        self.has_withheld |= page.has_withheld;
        if let Some(groups) = self.groups.as_ref().filter(|_| has_selected) {
            self.writer.begin_group(groups.has_begun())?;
        }
        let missed = self
            .groups
            .as_mut()
            .map(|groups| std::mem::take(&mut groups.missed));
        for offset in missed.unwrap_or_default() {
            self.report_unprinted(offset)?;
        }
        if has_selected
            && options.demand == Demand::Each
            && !self.feeder.options.visits_lines(self.early_nul)
        {
            self.has_withheld = true;
            return Err(Halt::Done);
        }
        Ok(())
    }

    /// Reports a line that was too long to print.
    fn report_unprinted(&mut self, offset: u64) -> Result<(), WriteError> {
        self.writer.output.note(Note::Error(format!(
            "{}: the line at byte {offset} was not printed, as it is longer than {} bytes; \
             raise --max-line-bytes",
            self.task.name.display(),
            self.feeder.scan.cutting.longest_line,
        )))
    }

    /// Ends the search, which `halt` may have cut short. `flaws` are the decoders' notes.
    pub fn finish(mut self, halt: Option<Halt>, flaws: Vec<Note>) -> Result<Outcome, WriteError> {
        let name = self.task.name;
        if let Some(merger) = self.feeder.merger {
            merger.finish(&mut self.outcome.distinct);
        }
        match halt {
            None | Some(Halt::Done) => {}
            Some(Halt::Write(error)) => return Err(error),
            Some(Halt::Read(error)) if is_stop(&error) => self.outcome.stopped = true,
            Some(Halt::Read(error)) => {
                (self.writer.output).note(Note::Unreadable(name.display(), error))?
            }
        }
        if self.has_withheld && self.feeder.options.binary == Binary::Notice {
            let notice = format!("{}: binary file matches", name.display());
            self.writer.output.note(Note::Notice(notice))?;
        }
        self.outcome
            .limit_offset
            .take_if(|_| self.feeder.options.passes_all());
        for note in flaws {
            self.writer.output.note(note)?;
        }
        let (found, stats) = (self.outcome.found(), &mut self.outcome.stats);
        (stats.searches, stats.searches_with_match) = (1, found.into());
        (stats.elapsed, stats.bytes_printed) = (self.started.elapsed(), self.writer.bytes_printed);
        if self.writer.has_begun {
            (self.writer).write(&self.feeder.sink.closing(self.early_nul, stats))?;
        }
        let is_foreign = self.is_foreign && self.feeder.doubts_encoding(self.any_match);
        let not_utf8 = || is_foreign.then(|| hints::not_utf8(&name.display()));
        let hidden_by = (self.feeder.strays)
            .and_then(|strays| strays.verdict(self.hidden_by, &self.origin, self.any_match));
        let is_skipped = self.feeder.options.skips(self.early_nul);
        self.outcome.hint = (hints::packed(name, &self.origin).filter(|_| !is_skipped))
            .or(self.hint)
            .or_else(not_utf8)
            .or_else(|| Some(hidden_by?.hint(&name.display())));
        Ok(self.outcome)
    }
}
