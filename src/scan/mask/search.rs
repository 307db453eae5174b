//! Runs one input through maskers: by chunks of lines on all cores, or as one stream.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Instant;

use super::replacement::MaskText;
use super::values::ValueMasker;
use super::writer::{Halt, MaskWriter};
use crate::input::{Content, Input};
use crate::kernel::count::count_byte;
use crate::matcher::{GivenUp, Masker, Matcher};
use crate::runtime::loan::Loan;
use crate::runtime::pool::Pool;
use crate::scan::chunker::{Chunk, Chunker, Text};
use crate::scan::driver::{Job, drive};
use crate::scan::hints;
use crate::scan::lines::search::Unreadable;
use crate::scan::lines::{Event, Keys, LineScan, Lines, Steps};
use crate::scan::online::{OnlineCuts, Pace};
use crate::scan::outcome::Outcome;
use crate::scan::output::{Note, Output, WriteError};
use crate::scan::search::{Demand, InputSearch, Searching, Task};

/// Makes the prefix of each line from the name of its input.
pub type NamePrefix = Box<dyn Fn(&[u8]) -> Vec<u8> + Sync>;

pub struct MaskSearch {
    pub matcher: Matcher,
    pub text: MaskText,
    /// If set, only the values of these are masked.
    pub keys: Option<Arc<Keys>>,
    /// It is not used where matches span lines.
    pub scan: LineScan,
    /// See [`Masker::limit`].
    pub limit: usize,
    pub prefix: Option<NamePrefix>,
    /// Whether several inputs may be written at once.
    pub is_following: bool,
    pub gives_hints: bool,
}

/// What became of a chunk.
#[derive(Default)]
struct Masked {
    text: Vec<u8>,
    replacements: u64,
    /// With offsets that count from the start of the masker's text.
    give_ups: Vec<GivenUp>,
    unparsed: Vec<u64>,
}

impl Masked {
    fn fill(
        &mut self,
        masker: &mut Masker<&MaskText>,
        mask: impl FnOnce(&mut Masker<&MaskText>, &mut Self),
    ) {
        self.text.clear();
        self.give_ups.clear();
        self.unparsed.clear();
        mask(masker, self);
        self.replacements = masker.take_findings(&mut self.give_ups);
        self.give_ups.sort_unstable();
    }
}

impl MaskSearch {
    async fn search_input(
        &self,
        mut input: Input<'_>,
        task: Task<'_>,
        output: &mut dyn Output,
    ) -> Result<Outcome, WriteError> {
        let origin = input.origin;
        let mixes_lines = self.is_following && task.name.is_shown;
        let mut writer = MaskWriter {
            output,
            task,
            origin,
            matcher: &self.matcher,
            terminator: self.scan.cutting.terminator,
            gives_hints: self.gives_hints,
            prefix: (self.prefix.as_ref()).map_or_else(Vec::new, |it| it(task.name.path)),
            open_line: (self.prefix.is_some() || mixes_lines).then(Vec::new),
            outcome: Outcome::default(),
            started: Instant::now(),
        };
        writer.write(&origin.mark[..origin.bom_len])?;
        let (mut masker, mut unreadable) = (self.masker(), Unreadable::default());
        let (content, serial) = (&mut input.content, (&mut masker, &mut writer));
        let halt = match self.matcher.spans_lines() {
            true => Box::pin(self.mask_stream(content, serial)).await,
            false => Box::pin(self.mask_lines(content, serial, &mut unreadable)).await,
        };
        let mut notes = hints::flaws(task.name, &input.content, &origin);
        notes.extend(unreadable.about_unparsed(
            task.name,
            ", so what follows the key on such a line is masked if it might match",
        ));
        writer.finish(halt.err(), masker.held_len(), notes)
    }

    fn masker(&self) -> Masker<&MaskText> {
        (self.matcher.masker(&self.text).limit(self.limit)).for_command(self.text.needs_groups())
    }

    /// `masker` takes the lines that are too long to hold.
    async fn mask_lines(
        &self,
        content: &mut Content<'_>,
        (masker, writer): (&mut Masker<&MaskText>, &mut MaskWriter<'_>),
        unreadable: &mut Unreadable,
    ) -> Result<(), Halt> {
        let (results, scratches) = (Pool::<Masked>::default(), Pool::default());
        let (threads, base) = (writer.task.threads, writer.origin.bom_len as u64);
        let mut long_line = None;
        let mut consume = |event: Event<'_, Loan<'_, Masked>>| match event {
            Event::Lines(lines, masked) => {
                lines.verify().map_err(Halt::Read)?;
                unreadable.add_unparsed(&lines, &masked.unparsed);
                self.publish(lines.text, &masked, (lines.offset, lines.number), writer)
            }
            Event::Fragment(part, is_last) => {
                let start = *long_line.get_or_insert(part.offset);
                long_line.take_if(|_| is_last);
                let mut masked = results.lend(Masked::default);
                self.mask_fragment(&part, is_last, start, &mut masked, (masker, writer))
            }
        };
        let new_scratch = || (self.masker(), self.keys.clone().map(ValueMasker::new));
        let steps = Steps {
            threads,
            last_time: None,
            new_scratch: || scratches.lend(new_scratch),
            work: |scratch: &mut Loan<'_, (Masker<&MaskText>, Option<ValueMasker>)>,
                   lines: &Lines<'_>| {
                let ((masker, values), mut masked) =
                    (&mut **scratch, results.lend(Masked::default));
                masked.fill(masker, |masker, it| match values {
                    Some(values) => {
                        values.mask(lines, (masker, &self.text), &mut it.text, &mut it.unparsed)
                    }
                    None => masker.mask_into(lines.text, &mut it.text, None),
                });
                if let Some(values) = values {
                    masked.give_ups.iter_mut().for_each(|it| values.locate(it));
                }
                masked
            },
            consume: |event: Event<'_, Loan<'_, Masked>>| flow_of(consume(event)),
        };
        let flow = self.scan.run(Text::of(content), base, steps).await;
        flow.map_err(Halt::Read)?.break_value().map_or(Ok(()), Err)
    }

    /// Takes a part of the long line that begins at the offset `start`.
    fn mask_fragment(
        &self,
        part: &Lines<'_>,
        is_last: bool,
        start: u64,
        masked: &mut Masked,
        (masker, writer): (&mut Masker<&MaskText>, &mut MaskWriter<'_>),
    ) -> Result<(), Halt> {
        if self.keys.is_some() {
            let (name, longest) = (writer.task.name.display(), self.scan.cutting.longest_line);
            if part.offset == start {
                writer.output.note(Note::Error(format!(
                    "{name}: the line at byte {start} was not printed, as it is longer than {longest} bytes; \
                     raise --max-line-bytes"
                )))?;
            }
            return writer.admit(part.text);
        }
        masked.fill(masker, |masker, it| match is_last {
            true => masker.mask_into(part.text, &mut it.text, None),
            false => masker.feed(part.text, &mut it.text),
        });
        part.verify().map_err(Halt::Read)?;
        self.publish(part.text, masked, (start, None), writer)
    }

    async fn mask_stream(
        &self,
        content: &mut Content<'_>,
        (masker, writer): (&mut Masker<&MaskText>, &mut MaskWriter<'_>),
    ) -> Result<(), Halt> {
        let (text, start) = (Text::of(content), (writer.origin.bom_len as u64, None));
        let (file, pace, buffers) = (
            text.file(),
            Pace::new(self.scan.cutting.chunk_len),
            Pool::default(),
        );
        let cuts = OnlineCuts {
            pace: &pace,
            warm_up: 0,
        };
        let (mut chunker, mut masked) =
            (Chunker::new(text, cuts, Some(&buffers)), Masked::default());
        let source = |wait| {
            chunker.next(wait).map(|chunk| {
                chunk.map(|chunk| Job {
                    file,
                    end: chunk.end(),
                    chunk,
                })
            })
        };
        let mut consume = |chunk: Chunk<'_, ()>| {
            masked.fill(masker, |masker, it| masker.feed(chunk.text(), &mut it.text));
            (file.map_or(Ok(()), |it| it.verify(chunk.end() as usize))).map_err(Halt::Read)?;
            self.publish(chunk.text(), &masked, start, writer)
        };
        let flow = drive(
            1,
            source,
            || (),
            |(), chunk| Ok(chunk),
            |it| flow_of(consume(it)),
        )
        .await;
        flow.map_err(Halt::Read)?
            .break_value()
            .map_or(Ok(()), Err)?;
        masked.fill(masker, |masker, it| masker.finish(&mut it.text));
        self.publish(b"", &masked, start, writer)
    }

    /// Writes what became of `text`. The masker's text begins at `offset`, and if that is `text`, at line `number`.
    fn publish(
        &self,
        text: &[u8],
        masked: &Masked,
        (offset, mut number): (u64, Option<u64>),
        writer: &mut MaskWriter<'_>,
    ) -> Result<(), Halt> {
        writer.admit(text)?;
        writer.write(&masked.text)?;
        writer.outcome.stats.matched_lines += masked.replacements;
        let mut counted = 0;
        for give_up in &masked.give_ups {
            if let Some(number) = &mut number {
                let passed = std::mem::replace(&mut counted, give_up.offset as usize)..counted;
                *number += count_byte(&text[passed], writer.terminator) as u64;
            }
            let offset = offset + give_up.offset;
            writer.report(GivenUp { offset, ..*give_up }, number, self.limit)?;
        }
        Ok(())
    }
}

fn flow_of(result: Result<(), Halt>) -> ControlFlow<Halt> {
    result.map_or_else(ControlFlow::Break, ControlFlow::Continue)
}

impl InputSearch for MaskSearch {
    fn found(&self) -> &'static str {
        "masks"
    }

    fn pattern_count(&self) -> usize {
        self.matcher.pattern_count()
    }

    fn pattern_name(&self, pattern: usize) -> &[u8] {
        self.matcher.pattern_name(pattern)
    }

    fn describe(&self) -> String {
        self.matcher.summary().to_string()
    }

    fn demand(&self) -> Demand {
        Demand::Each
    }

    fn terminator(&self) -> Option<u8> {
        Some(self.scan.cutting.terminator)
    }

    fn search<'s>(
        &'s self,
        input: Input<'s>,
        task: Task<'s>,
        output: &'s mut dyn Output,
    ) -> Searching<'s> {
        Box::pin(self.search_input(input, task, output))
    }
}
