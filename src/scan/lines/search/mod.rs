//! The command's line search: selects lines, and feeds them to a sink with their context.
//!
//! Workers have the sink format their own chunks. Only what depends on earlier chunks is left to
//! the consumer: the context at a chunk's start, and the one chunk in which `-m` is reached.

mod consumer;
mod context;
mod feeder;
mod options;
mod page;
mod sink;
mod writer;

use std::ops::ControlFlow;

use consumer::{Consumer, Halt};
use feeder::{Batch, EncodingRisk, Feeder};
pub use options::{Binary, Context, LineOptions, Surroundings};
pub use page::Page;
pub use sink::{LineFormat, LineSink, MatchSink, Role};

use super::cursor::Lines;
use super::framing::{self, Framing};
use super::scan::{Event, LineScan};
use super::select::Selector;
use crate::input::{Content, Input};
use crate::runtime::pool::{Loan, Pool};
use crate::scan::chunker::Text;
use crate::scan::distinct::SharedMerger;
use crate::scan::hints;
use crate::scan::outcome::Outcome;
use crate::scan::output::{Output, WriteError};
use crate::scan::search::{Demand, InputSearch, Searching, Task};
use crate::scan::stray_bytes::StrayBytes;

/// A line search with its output format. It may search several inputs at once.
pub struct LineSearch {
    scan: LineScan,
    framing: Option<Framing>,
    options: LineOptions,
    format: Box<dyn LineFormat>,
    risk: EncodingRisk,
    strays: Option<StrayBytes>,
    batches: Pool<Batch>,
}

impl LineSearch {
    pub fn new(
        mut scan: LineScan,
        framing: Option<Framing>,
        options: LineOptions,
        format: Box<dyn LineFormat>,
    ) -> Self {
        if framing.is_some() {
            scan.expect_passages();
        }
        Self {
            risk: EncodingRisk::of(&scan.query, &options),
            strays: (scan.query.patterns.as_matcher())
                .filter(|_| options.seeks_strays)
                .and_then(StrayBytes::new),
            scan,
            framing,
            options,
            format,
            batches: Pool::default(),
        }
    }
}

impl InputSearch for LineSearch {
    fn found(&self) -> &'static str {
        match self.framing {
            None => "selected lines",
            Some(Framing::Records(_)) => "selected records",
            Some(Framing::Blocks { .. }) => "selected blocks of lines",
        }
    }

    fn pattern_count(&self) -> usize {
        self.scan.query.patterns.pattern_count()
    }

    fn pattern_name(&self, pattern: usize) -> &[u8] {
        self.scan.query.patterns.pattern_name(pattern)
    }

    fn describe(&self) -> String {
        self.scan.describe()
    }

    fn demand(&self) -> Demand {
        self.options.demand
    }

    fn terminator(&self) -> Option<u8> {
        Some(self.scan.query.terminator)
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

impl LineSearch {
    async fn search_input(
        &self,
        mut input: Input<'_>,
        task: Task<'_>,
        output: &mut dyn Output,
    ) -> Result<Outcome, WriteError> {
        let origin = input.origin;
        let sink = self.format.sink(task.name, &origin);
        let is_mapped = matches!(&input.content, Content::Slice(slice) if slice.is_mapped());
        let merger = (sink.counts_distinct())
            .then(|| SharedMerger::for_threads(task.threads))
            .flatten();
        let feeder = Feeder {
            scan: &self.scan,
            options: &self.options,
            sink: &*sink,
            risk: self.risk,
            strays: self.strays.as_ref(),
            copies_lines: is_mapped && sink.rereads_lines(),
            merger: merger.as_ref(),
        };
        let mut consumer = Consumer::new(&feeder, task, origin, output);
        let work = |selector: &mut Selector, lines: &Lines<'_>| {
            let mut batch = self.batches.lend(Batch::default);
            feeder.work(selector, lines, &mut batch);
            batch
        };
        let consume = |event: Event<'_, Loan<'_, Batch>>| {
            let result = match event {
                Event::Lines(lines, mut batch) => consumer.chunk(&lines, &mut batch),
                Event::LongLine(line) => consumer.long_line(line),
            };
            (result.and_then(|()| consumer.check_if_done()))
                .map_or_else(ControlFlow::Break, ControlFlow::Continue)
        };
        let (scan, text, base) = (
            &self.scan,
            Text::of(&mut input.content),
            origin.bom_len as u64,
        );
        let flow = match &self.framing {
            None => scan.run(text, base, task.threads, work, consume).await,
            // Boxed, so that a plain search has no room to make for it.
            Some(framing) => {
                Box::pin(framing::run(
                    framing,
                    scan,
                    text,
                    base,
                    task.threads,
                    work,
                    consume,
                ))
                .await
            }
        };
        let halt = flow.map_or_else(|error| Some(Halt::Read(error)), ControlFlow::break_value);
        consumer.finish(halt, hints::flaws(task.name, &input.content, &origin))
    }
}
