//! Searches one input and writes its results: the consumer's share of a search.

use std::io;
use std::ops::ControlFlow;
use std::time::Instant;

use super::context::Groups;
use super::page::Page;
use super::render::{Batch, Printer};
use super::writer::Writer;
use super::{Binary, Mode, Name, Outcome, Search, Surroundings, json};
use crate::input::{Content, Input, Origin, Stop, is_stop};
use crate::report::hints;
use crate::report::output::{Note, Output};
use crate::report::search::{InputSearch, Tick};
use crate::report::stdout::WriteError;
use crate::scan::lines::{Event, Lines, LongLine, Selector, Text};

/// Why a search does not go on.
enum Halt {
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

impl InputSearch for Search {
    fn found(&self) -> &'static str {
        "selected lines"
    }

    fn pattern_names(&self) -> impl Iterator<Item = &[u8]> {
        let engine = &self.scan.query.engine;
        (0..engine.pattern_count()).map(|pattern| engine.pattern_name(pattern))
    }

    fn describe(&self) -> String {
        self.scan.describe()
    }

    fn mode(&self) -> Mode {
        self.format.mode
    }

    fn terminator(&self) -> Option<u8> {
        Some(self.scan.query.terminator)
    }

    fn attach(&mut self, stop: Stop, progress: Option<Tick>) {
        (self.stop, self.progress) = (Some(stop), progress);
    }

    fn input(
        &self,
        mut input: Input<'_>,
        name: Name<'_>,
        threads: usize,
        output: &mut dyn Output,
    ) -> Result<Outcome, WriteError> {
        let origin = input.origin;
        let printer = Printer::new(self, name, &origin);
        let mut report = Report::new(self, &printer, origin, output);
        let text = match &mut input.content {
            Content::Slice(slice) => Text::File(slice),
            Content::Stream(stream) => Text::Fed(stream),
        };
        let work =
            |selector: &mut Selector, lines: &Lines<'_>| self.work(&printer, selector, lines);
        let flow = self
            .scan
            .run(text, origin.bom_len as u64, threads, work, |event| {
                report
                    .consume(event)
                    .map_or_else(ControlFlow::Break, ControlFlow::Continue)
            });
        match flow.unwrap_or_else(|error| ControlFlow::Break(Halt::Read(error))) {
            ControlFlow::Continue(()) | ControlFlow::Break(Halt::Done) => {}
            ControlFlow::Break(Halt::Write(error)) => return Err(error),
            ControlFlow::Break(Halt::Read(error)) if is_stop(&error) => {
                report.outcome.stopped = true
            }
            ControlFlow::Break(Halt::Read(error)) => {
                report
                    .writer
                    .output
                    .note(Note::Unreadable(name.display(), error))?;
            }
        }
        if let Some(hint) = hints::malformed(name, &input) {
            report.writer.output.note(Note::Hint(hint))?;
        }
        report.finish()
    }
}

impl Search {
    fn work(&self, printer: &Printer<'_>, selector: &mut Selector, lines: &Lines<'_>) -> Batch {
        let mut batch = self.batches.take();
        if !self.skips(lines.early_nul) {
            printer.work(selector, lines, self.shows(lines.early_nul), &mut batch);
            let is_suspect = self.doubts_encoding(batch.any_match) && lines.early_nul.is_none();
            batch.is_foreign = is_suspect && hints::seems_foreign(lines.text);
        }
        batch
    }

    /// A match shows that patterns and text agree. It says nothing about a condition, or about the
    /// other patterns of a tally.
    fn doubts_encoding(&self, any_match: bool) -> bool {
        self.has_non_ascii_condition
            || self.has_non_ascii_pattern && (!any_match || self.format.mode == Mode::Tally)
    }

    fn skips(&self, early_nul: Option<u64>) -> bool {
        early_nul.is_some() && self.format.binary == Binary::NoMatch || self.format.limit == 0
    }

    /// Whether each selected line leaves a mark of its own.
    fn shows(&self, early_nul: Option<u64>) -> bool {
        match self.format.mode {
            Mode::Text => early_nul.is_none() || self.format.binary == Binary::AsText,
            Mode::Json | Mode::Tally => true,
            Mode::Count | Mode::NameIfFound | Mode::NameIfNotFound | Mode::Quiet => false,
        }
    }

    /// Whether one selected line settles the output.
    fn needs_one_line(&self, early_nul: Option<u64>) -> bool {
        !self.shows(early_nul) && self.format.mode != Mode::Count
    }
}

/// Ends the search of a file once `stop` is raised.
fn heed(stop: Option<&Stop>, outcome: &mut Outcome) -> Result<(), Halt> {
    if stop.is_some_and(Stop::is_raised) {
        (outcome.stopped, outcome.is_partial) = (true, true);
        return Err(Halt::Done);
    }
    Ok(())
}

/// The results of one input so far.
struct Report<'a> {
    search: &'a Search,
    printer: &'a Printer<'a>,
    origin: Origin,
    writer: Writer<'a>,
    outcome: Outcome,
    started: Instant,
    groups: Option<Groups<'a>>,
    early_nul: Option<u64>,
    any_match: bool,
    is_foreign: bool,
    /// What the input's head has earned.
    hint: Option<String>,
    /// How much of the current long line is counted as searched.
    long_line_len: u64,
}

impl<'a> Report<'a> {
    fn new(
        search: &'a Search,
        printer: &'a Printer<'a>,
        origin: Origin,
        output: &'a mut dyn Output,
    ) -> Self {
        Self {
            search,
            printer,
            origin,
            writer: Writer::new(output, printer),
            outcome: Outcome::default(),
            started: Instant::now(),
            groups: match &search.format.surroundings {
                Surroundings::Context(context) => Some(Groups::new(context, printer)),
                Surroundings::None | Surroundings::All => None,
            },
            early_nul: None,
            any_match: false,
            is_foreign: false,
            hint: None,
            long_line_len: 0,
        }
    }

    fn consume(&mut self, event: Event<'_, Batch>) -> Result<(), Halt> {
        match event {
            Event::Lines(lines, mut batch) => {
                let result = self.chunk(&lines, &mut batch);
                self.search.batches.give_back(batch);
                result?;
            }
            Event::LongLine(line) => self.long_line(line)?,
        }
        if self.origin.live || self.search.format.flushes {
            self.writer.output.flush()?;
        }
        let is_settled = self.outcome.found() && self.search.needs_one_line(self.early_nul);
        let owes_lines = self.groups.as_ref().is_some_and(Groups::owes_lines);
        if is_settled || self.room() == 0 && !owes_lines || self.writer.output.is_abandoned() {
            return Err(Halt::Done);
        }
        heed(self.stop(), &mut self.outcome)
    }

    /// A live stream has none: it ends itself, after what it has read.
    fn stop(&self) -> Option<&'a Stop> {
        self.search.stop.as_ref().filter(|_| !self.origin.live)
    }

    /// How many more lines may be selected.
    fn room(&self) -> u64 {
        self.search.format.limit - self.outcome.stats.matched_lines
    }

    /// Accounts for `len` more bytes, unless the input is not to be searched.
    fn admit(&mut self, len: u64, early_nul: Option<u64>) -> Result<(), Halt> {
        self.early_nul = early_nul;
        if self.search.skips(early_nul) {
            return Err(Halt::Done);
        }
        self.outcome.stats.bytes_searched += len;
        if let Some(progress) = &self.search.progress {
            progress(len, !self.origin.is_decoded());
        }
        Ok(())
    }

    fn chunk(&mut self, lines: &Lines<'_>, batch: &mut Batch) -> Result<(), Halt> {
        if self.search.format.hints && lines.offset == 0 && lines.early_nul.is_some() {
            self.hint = hints::wide_characters(self.printer.name, lines.text, &self.origin);
        }
        self.admit(lines.text.len() as u64, lines.early_nul)?;
        let count = self.room().min(batch.count as u64);
        let is_cut = count < batch.count as u64;
        let is_left_to_us = is_cut || self.groups.is_some() || batch.page.is_given_up;
        if self.search.shows(lines.early_nul) && is_left_to_us {
            self.format(lines, &batch.selected[..count as usize], &mut batch.page)?;
        }
        lines.verify().map_err(Halt::Read)?;
        if count > 0 && count == self.room() {
            let end = lines.text.len().min(batch.selected[count as usize - 1] + 1);
            self.outcome.limit_offset = Some(lines.offset + end as u64);
        }
        self.outcome.stats.matched_lines += count;
        self.any_match |= batch.any_match;
        self.is_foreign |= batch.is_foreign;
        self.outcome.tally.merge(&batch.page.tallied);
        self.publish(&batch.page, count > 0)
    }

    /// Formats the `selected` lines anew, and writes what `page` has no room for.
    fn format(
        &mut self,
        lines: &Lines<'_>,
        selected: &[usize],
        page: &mut Page,
    ) -> Result<(), Halt> {
        let (selector, mut result) = (&mut *self.search.scan.selector(), Ok(()));
        let (stop, writer, outcome) = (self.stop(), &mut self.writer, &mut self.outcome);
        let mut write = |bytes: &[u8]| {
            lines.verify().map_err(Halt::Read)?;
            writer.write(bytes)?;
            if writer.output.is_abandoned() {
                return Err(Halt::Done);
            }
            heed(stop, outcome)
        };
        let mut drain = |bytes: &[u8]| {
            result = write(bytes);
            match result {
                Ok(()) => ControlFlow::Continue(()),
                Err(_) => ControlFlow::Break(()),
            }
        };
        page.refill(&mut drain, |page| match &mut self.groups {
            Some(groups) => groups.chunk(selector, lines, selected, page),
            None => self.printer.selection(selector, lines, selected, page),
        });
        result
    }

    fn long_line(&mut self, line: &LongLine) -> Result<(), Halt> {
        self.admit(line.len - self.long_line_len, line.early_nul)?;
        self.long_line_len = if line.has_ended() { 0 } else { line.len };
        let is_selected = line.is_selected() && self.room() > 0;
        if !(line.has_ended() || is_selected && self.search.needs_one_line(line.early_nul)) {
            return Ok(());
        }
        self.any_match |= line.patterns().len() > 0;
        self.outcome.stats.matched_lines += u64::from(is_selected);
        if is_selected && self.room() == 0 {
            self.outcome.limit_offset = Some(line.offset + line.len);
        }
        let (format, mut page) = (&self.search.format, Page::default());
        if format.mode == Mode::Tally {
            self.outcome
                .tally
                .count(line.patterns().filter(|_| is_selected));
        } else if self.search.shows(line.early_nul) {
            if let Some(groups) = &mut self.groups {
                let selector = &mut *self.search.scan.selector();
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
            } else if is_selected || matches!(format.surroundings, Surroundings::All) {
                self.miss(line.offset)?;
            }
        }
        self.publish(&page, is_selected)
    }

    /// Writes a page, and the notes that go with it.
    fn publish(&mut self, page: &Page, has_selected: bool) -> Result<(), Halt> {
        let format = &self.search.format;
        self.outcome.stats.matches += page.matches;
        self.writer.write(&page.bytes)?;
        if has_selected {
            self.writer
                .begin(self.groups.as_ref().is_some_and(Groups::has_begun))?;
        }
        let missed = self
            .groups
            .as_mut()
            .map(|groups| std::mem::take(&mut groups.missed));
        for offset in missed.unwrap_or_default() {
            self.miss(offset)?;
        }
        if has_selected && format.mode == Mode::Text && !self.search.shows(self.early_nul) {
            let notice = format!("{}: binary file matches", self.printer.name.display());
            self.writer.output.note(Note::Notice(notice))?;
            return Err(Halt::Done);
        }
        Ok(())
    }

    fn miss(&mut self, offset: u64) -> Result<(), WriteError> {
        self.writer.output.note(Note::Error(format!(
            "{}: the line at byte {offset} was not printed, as it is longer than {} bytes; \
             raise --max-line-bytes",
            self.printer.name.display(),
            self.search.scan.cutting.longest_line,
        )))
    }

    fn finish(mut self) -> Result<Outcome, WriteError> {
        let (printer, found) = (self.printer, self.outcome.found());
        let stats = &mut self.outcome.stats;
        (stats.searches, stats.searches_with_match) = (1, found.into());
        (stats.elapsed, stats.bytes_printed) = (self.started.elapsed(), self.writer.bytes_printed);
        let mut last = Vec::new();
        match printer.format.mode {
            Mode::Json if self.writer.has_begun => last = json::end(printer, self.early_nul, stats),
            Mode::Count if !self.outcome.is_partial => {
                if printer.name.is_shown {
                    printer.path(b':', &mut last);
                }
                last.extend_from_slice(format!("{}\n", stats.matched_lines).as_bytes());
            }
            Mode::NameIfFound if found => printer.path(b'\n', &mut last),
            Mode::NameIfNotFound if !found && !self.outcome.stopped => {
                printer.path(b'\n', &mut last)
            }
            _ => {}
        }
        if !last.is_empty() {
            self.writer.output.write(&last)?;
        }
        let is_foreign = self.is_foreign && self.search.doubts_encoding(self.any_match);
        let not_utf8 = || is_foreign.then(|| hints::not_utf8(&printer.name.display()));
        if let Some(hint) = self.hint.or_else(not_utf8) {
            self.writer.output.note(Note::Hint(hint))?;
        }
        if self.origin.live || printer.format.flushes {
            self.writer.output.flush()?;
        }
        Ok(self.outcome)
    }
}
