//! Searches one input and writes its results: the consumer's share of a search.

use std::io;
use std::ops::ControlFlow;
use std::time::Instant;

use super::context::Groups;
use super::render::{Batch, Page, Printer};
use super::{Binary, Mode, Name, Outcome, Search, Surroundings, hints, json};
use crate::input::{Content, Encoding, Input, Origin, Stop, hint, is_stop};
use crate::report::output::{Note, Output};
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

impl Search {
    /// Searches `input` on up to `threads` threads. Its faults become notes to `output`.
    pub fn input(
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
                    .output
                    .note(Note::Unreadable(name.display(), error))?;
            }
        }
        if let Some(hint) = hints::malformed(name, &input) {
            report.output.note(Note::Hint(hint))?;
        }
        report.finish()
    }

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

/// The results of one input so far.
struct Report<'a> {
    search: &'a Search,
    printer: &'a Printer<'a>,
    origin: Origin,
    output: &'a mut dyn Output,
    outcome: Outcome,
    started: Instant,
    groups: Option<Groups<'a>>,
    /// Whether what precedes the input's first line is written.
    has_begun: bool,
    early_nul: Option<u64>,
    any_match: bool,
    is_foreign: bool,
    utf16: Option<Encoding>,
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
            output,
            outcome: Outcome::default(),
            started: Instant::now(),
            groups: match &search.format.surroundings {
                Surroundings::Context(context) => Some(Groups::new(context, printer)),
                Surroundings::None | Surroundings::All => None,
            },
            has_begun: false,
            early_nul: None,
            any_match: false,
            is_foreign: false,
            utf16: None,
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
            self.output.flush()?;
        }
        let is_settled = self.outcome.found() && self.search.needs_one_line(self.early_nul);
        let owes_lines = self.groups.as_ref().is_some_and(Groups::owes_lines);
        if is_settled || self.room() == 0 && !owes_lines || self.output.is_abandoned() {
            return Err(Halt::Done);
        }
        // A live stream ends itself, after what it has read.
        if !self.origin.live && self.search.stop.as_ref().is_some_and(Stop::is_raised) {
            (self.outcome.stopped, self.outcome.is_partial) = (true, true);
            return Err(Halt::Done);
        }
        Ok(())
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
            self.utf16 = hint::unmarked_utf16(lines.text);
        }
        self.admit(lines.text.len() as u64, lines.early_nul)?;
        let count = self.room().min(batch.count as u64);
        let is_cut = count < batch.count as u64;
        if self.search.shows(lines.early_nul) && (is_cut || self.groups.is_some()) {
            let selector = &mut *self.search.scan.selector();
            let (selected, page) = (&batch.selected[..count as usize], &mut batch.page);
            page.clear();
            match &mut self.groups {
                Some(groups) => groups.chunk(selector, lines, selected, page),
                None => self.printer.selection(selector, lines, selected, page),
            }
        }
        lines.verify().map_err(Halt::Read)?;
        if count > 0 && count == self.room() {
            let end = lines.text.len().min(batch.selected[count as usize - 1] + 1);
            self.outcome.limit_offset = Some(lines.offset + end as u64);
        }
        self.outcome.stats.matched_lines += count;
        self.any_match |= batch.any_match;
        self.is_foreign |= batch.is_foreign;
        for &pattern in &batch.page.tallied {
            self.outcome.add_to_tally(pattern, 1);
        }
        self.publish(&batch.page, count > 0)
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
            for pattern in line.patterns().filter(|_| is_selected) {
                self.outcome.add_to_tally(pattern, 1);
            }
        } else if self.search.shows(line.early_nul) {
            if let Some(groups) = &mut self.groups {
                let selector = &mut *self.search.scan.selector();
                groups.long_line(selector, line, is_selected, &mut page);
            } else if is_selected || matches!(format.surroundings, Surroundings::All) {
                self.miss(line.offset)?;
            }
        }
        self.publish(&page, is_selected)
    }

    /// Writes a page, after what must come before the input's first.
    fn publish(&mut self, page: &Page, has_selected: bool) -> Result<(), Halt> {
        let format = &self.search.format;
        if !self.has_begun && (has_selected || !page.bytes.is_empty()) {
            self.has_begun = true;
            match (format.mode, &format.surroundings) {
                (Mode::Json, _) => self.write(&json::begin(self.printer))?,
                (Mode::Text, Surroundings::Context(context)) => {
                    // A binary file's notice counts as a group, but has no separator before it.
                    let has_lines = self.groups.as_ref().is_some_and(Groups::has_begun);
                    self.output
                        .separate(if has_lines { &context.separator } else { b"" })?;
                }
                _ => {}
            }
        }
        self.outcome.stats.matches += page.matches;
        self.write(&page.bytes)?;
        let missed = self
            .groups
            .as_mut()
            .map(|groups| std::mem::take(&mut groups.missed));
        for offset in missed.unwrap_or_default() {
            self.miss(offset)?;
        }
        if has_selected && format.mode == Mode::Text && !self.search.shows(self.early_nul) {
            let notice = format!("{}: binary file matches", self.printer.name.display());
            self.output.note(Note::Notice(notice))?;
            return Err(Halt::Done);
        }
        Ok(())
    }

    fn write(&mut self, bytes: &[u8]) -> Result<(), WriteError> {
        self.outcome.stats.bytes_printed += bytes.len() as u64;
        if bytes.is_empty() {
            Ok(())
        } else {
            self.output.write(bytes)
        }
    }

    fn miss(&mut self, offset: u64) -> Result<(), WriteError> {
        self.output.note(Note::Error(format!(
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
        stats.elapsed = self.started.elapsed();
        let mut last = Vec::new();
        match printer.format.mode {
            Mode::Json if self.has_begun => last = json::end(printer, self.early_nul, stats),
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
            self.output.write(&last)?;
        }
        if let Some(encoding) = self.utf16 {
            self.output.note(Note::Hint(hints::unmarked_utf16(
                &printer.name.display(),
                encoding,
            )))?;
        } else if self.is_foreign && self.search.doubts_encoding(self.any_match) {
            self.output
                .note(Note::Hint(hints::not_utf8(&printer.name.display())))?;
        }
        if self.origin.live || printer.format.flushes {
            self.output.flush()?;
        }
        Ok(self.outcome)
    }
}
