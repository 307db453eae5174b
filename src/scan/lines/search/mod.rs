//! The command's line search. It has five stages:
//!
//! | Stage | Decides | Where |
//! |---|---|---|
//! | framing | what a line is | `scan` for plain lines, `framing` for records and blocks |
//! | subject | what the patterns see | the line as `input` delivers it, or its `values` under `--key` |
//! | match policy | which matches count | the patterns, and [`Matches`] for overlapping ones and the first rule |
//! | conditions | whether a line is selected | `select`, `field_filter` and `times` |
//! | output | what is printed | a [`LineSink`], which gets a [`MatchRecord`] for each match |
//!
//! Workers run all five on their own chunks. Only what depends on earlier chunks is left to the
//! consumer: the context at a chunk's start, and the one chunk in which `-m` is reached.

mod consumer;
mod context;
mod held;
mod long_line;
mod options;
mod page;
mod printer;
mod record;
mod sink;
mod suspicions;
#[cfg(test)]
mod tests;
mod unreadable;
mod worker;
mod writer;

use std::ops::ControlFlow;

use consumer::{Consumer, Halt, Setting};
pub use options::{Binary, Context, Hints, LineOptions, Surroundings};
pub use page::Page;
use printer::{LineScratch, Stages};
pub use record::{MatchRecord, Matches, Rule};
pub use sink::{LineFormat, LineSink, Role, SinkNeeds};
pub use unreadable::Unreadable;
use worker::ChunkResult;

pub use super::findings::Detail;

use super::cursor::Lines;
use super::field_select::Selector;
use super::framing::Framing;
use super::passage_search::PassagePatterns;
use super::query::Query;
use super::scan::{Event, LineScan, Steps};
use super::times::InputTimes;
use crate::input::{Content, Input};
use crate::runtime::loan::Loan;
use crate::runtime::pool::Pool;
use crate::scan::chunker::Text;
use crate::scan::distinct::DistinctTotals;
use crate::scan::hints;
use crate::scan::outcome::Outcome;
use crate::scan::output::{Output, WriteError};
use crate::scan::search::{Demand, InputSearch, Searching, Task};

/// A line search with its output format. It may search several inputs at once.
pub struct LineSearch {
    scan: LineScan,
    framing: Option<Framing>,
    query: Query,
    /// For each set of patterns in the query, if lines are joined.
    passage_patterns: Vec<PassagePatterns>,
    options: LineOptions,
    format: Box<dyn LineFormat>,
    scratches: Pool<Box<LineScratch>>,
    results: Pool<Box<ChunkResult>>,
}

impl LineSearch {
    pub fn new(
        scan: LineScan,
        framing: Option<Framing>,
        query: Query,
        options: LineOptions,
        format: Box<dyn LineFormat>,
    ) -> Self {
        let joined = query
            .all_patterns()
            .filter(|_| framing.is_some() && query.keys.is_none());
        Self {
            passage_patterns: (joined.map(|it| PassagePatterns::new(it, query.terminator)))
                .collect(),
            scan,
            framing,
            query,
            options,
            format,
            scratches: Pool::default(),
            results: Pool::default(),
        }
    }

    fn scratch(&self) -> Loan<'_, Box<LineScratch>> {
        let selector = || Selector::new(&self.query, &self.passage_patterns);
        (self.scratches).lend(|| Box::new(LineScratch::new(&self.query, selector())))
    }

    async fn search_input(
        &self,
        mut input: Input<'_>,
        task: Task<'_>,
        output: &mut dyn Output,
    ) -> Result<Outcome, WriteError> {
        let (origin, new_scratch) = (input.origin, || self.scratch());
        let sink = self.format.sink(task.name, &origin);
        let is_mapped = matches!(&input.content, Content::Slice(slice) if slice.is_mapped());
        let modified = origin.modified;
        let times = (self.options.times.as_ref()).map(|filter| InputTimes { filter, modified });
        let last_time = times.map(|times| move |lines: &Lines<'_>| times.last_in(lines));
        let stages = Stages {
            times,
            query: &self.query,
            options: &self.options,
            sink: &*sink,
            copies_lines: is_mapped && sink.rereads_lines(),
        };
        let setting = Setting {
            stages,
            cutting: &self.scan.cutting,
            scratch: &|| self.scratch(),
            task,
            origin,
            long_matches: (self.framing.as_ref())
                .and_then(|it| it.long_match_watch(!stages.needs_any_match())),
        };
        let mut consumer = Consumer::new(setting, output);
        let steps = Steps {
            threads: task.threads,
            last_time: last_time.as_ref().map(|it| it as _),
            new_scratch,
            work: |scratch: &mut Loan<'_, Box<LineScratch>>, lines: &Lines<'_>| {
                self.distinct().map(DistinctTotals::merge_next);
                let mut result = self.results.lend(Box::default);
                result.fill(stages, scratch, lines);
                result
            },
            consume: |event: Event<'_, Loan<'_, Box<ChunkResult>>>| {
                let consumed = match event {
                    Event::Lines(lines, mut result) => consumer.chunk(&lines, &mut result),
                    Event::Fragment(fragment, is_last) => consumer.fragment(&fragment, is_last),
                };
                (consumed.and_then(|()| consumer.check_if_done()))
                    .map_or_else(ControlFlow::Break, ControlFlow::Continue)
            },
        };
        let (text, base) = (Text::of(&mut input.content), origin.bom_len as u64);
        let flow = match &self.framing {
            None => self.scan.run(text, base, steps).await,
            // Boxed, so that the future of a plain search stays small.
            Some(framing) => Box::pin(framing.run(&self.scan, text, base, steps)).await,
        };
        let halt = flow.map_or_else(|error| Some(Halt::Read(error)), ControlFlow::break_value);
        consumer.finish(halt, hints::flaws(task.name, &input.content, &origin))
    }
}

impl InputSearch for LineSearch {
    fn found(&self) -> &'static str {
        match self.framing {
            None => "selected lines",
            Some(Framing::Records(_)) => "selected records",
            Some(Framing::Blocks(_)) => "selected blocks of lines",
        }
    }

    fn pattern_count(&self) -> usize {
        self.query.patterns.pattern_count()
    }

    fn pattern_name(&self, pattern: usize) -> &[u8] {
        self.query.patterns.pattern_name(pattern)
    }

    fn describe(&self) -> String {
        // The engine counts only the states of the scratches that it has got back.
        self.scratches.clear();
        self.query.patterns.describe()
    }

    fn demand(&self) -> Demand {
        self.options.demand
    }

    fn terminator(&self) -> Option<u8> {
        Some(self.query.terminator)
    }

    fn distinct(&self) -> Option<&DistinctTotals> {
        self.options.distinct.as_ref()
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
