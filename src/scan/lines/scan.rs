//! Runs a query over the chunks of an input, and hands the results over in order.
//!
//! For workers to know line numbers, each first counts its chunk's lines, and passes the sum on to
//! the worker of the next chunk.

use std::io;
use std::ops::ControlFlow;
use std::sync::{Arc, OnceLock};

use super::chunks::{LineChunk, LineChunks, is_miscut};
use super::cursor::Lines;
use super::cutter::{Cutting, LinePart};
use super::long_line::LongLine;
use super::passage_test::PassagePatterns;
use super::select::{Query, Selector};
use crate::input::Slice;
use crate::kernel::count::count_byte;
use crate::runtime::pool::{Loan, Pool};
use crate::scan::chunker::Text;
use crate::scan::pause::pause;
use crate::scan::pipeline;

/// What the consumer of a scan is handed, in input order.
pub enum Event<'a, R> {
    /// Lines, and what a worker made of them.
    Lines(Lines<'a>, R),
    /// A line too long to hold has grown, or has ended.
    LongLine(&'a LongLine),
}

/// A search that can be run on any number of inputs, at once too.
pub struct LineScan {
    pub query: Query,
    pub cutting: Cutting,
    /// Whether lines are counted.
    pub numbered: bool,
    /// Empty unless lines are joined.
    passage_patterns: Vec<PassagePatterns>,
    pub(super) buffers: Pool<Vec<u8>>,
    selectors: Pool<Selector>,
}

/// What a worker made of a chunk.
enum Worked<R> {
    Lines(R),
    /// Part of a long line, which is left to the consumer.
    Fragment,
    /// Nothing, since the input must be cut again from here.
    Miscut,
}

/// The number of the line that a chunk starts with, once the chunks before it are counted.
type FirstNumber = Arc<OnceLock<u64>>;

impl LineScan {
    pub fn new(query: Query, cutting: Cutting, numbered: bool) -> Self {
        Self {
            query,
            cutting,
            numbered,
            passage_patterns: Vec::new(),
            buffers: Pool::default(),
            selectors: Pool::default(),
        }
    }

    /// Makes its selectors fit for chunks with passages.
    pub(super) fn expect_passages(&mut self) {
        let conditions = self.query.conditions.iter().map(|it| &it.patterns);
        let all = [&self.query.patterns].into_iter().chain(conditions);
        self.passage_patterns =
            Vec::from_iter(all.map(|it| PassagePatterns::new(it, self.query.terminator)));
    }

    /// For selecting and matching outside a worker.
    pub fn selector(&self) -> Loan<'_, Selector> {
        self.selectors.lend(|| {
            let mut selector = self.query.selector();
            (selector.passage_tests)
                .extend(self.passage_patterns.iter().map(PassagePatterns::test));
            selector
        })
    }

    /// The engine and the states that it has built so far.
    pub fn describe(&self) -> String {
        // The engine sees only the caches that it has got back.
        self.selectors.clear();
        self.query.patterns.describe()
    }

    /// Scans `text`, whose first byte is at offset `base`, until `consume` breaks. It pauses while
    /// a followed file has nothing more.
    pub async fn run<R: Send, B: Send>(
        &self,
        text: Text<'_>,
        base: u64,
        threads: usize,
        work: impl Fn(&mut Selector, &Lines<'_>) -> R + Sync,
        mut consume: impl FnMut(Event<'_, R>) -> ControlFlow<B> + Send,
    ) -> io::Result<ControlFlow<B>> {
        let (file, whole) = (text.file(), text.whole());
        let view = InputView {
            file,
            base,
            terminator: self.cutting.terminator,
        };
        let mut chunks = LineChunks::new(text, base, &self.cutting, &self.buffers);
        let mut next_number = self.numbered.then(|| FirstNumber::new(1.into()));
        let mut long_line = None;
        loop {
            let mut miscut = None;
            let source = |wait| {
                chunks.next(wait).map(|chunk| {
                    let (chunk, own) = (chunk?, next_number.take());
                    if own.is_some() && !chunks.is_used_up() {
                        next_number = Some(FirstNumber::default());
                    }
                    io::Result::Ok((chunk, own.map(|own| (own, next_number.clone()))))
                })
            };
            let flow = pipeline::run(
                threads,
                source,
                || self.selector(),
                |selector, job| {
                    let (mut chunk, numbers): (
                        LineChunk<'_>,
                        Option<(FirstNumber, Option<FirstNumber>)>,
                    ) = job?;
                    if chunk.label.splits_at_nuls {
                        chunk.replace_nuls(view.terminator, &self.buffers);
                    }
                    let number = numbers.map(|(own, next)| {
                        if let Some(next) = next {
                            let count = count_byte(chunk.text(), view.terminator) as u64;
                            next.get_or_init(|| own.wait() + count);
                        }
                        *own.wait()
                    });
                    file.inspect(|file| file.release_finished());
                    let lines = view.lines(&chunk, number);
                    let result = match chunk.label.part {
                        _ if whole.is_some_and(|whole| is_miscut(&chunk, whole)) => Worked::Miscut,
                        LinePart::Whole => Worked::Lines(work(selector, &lines)),
                        LinePart::Fragment | LinePart::LastFragment => Worked::Fragment,
                    };
                    Ok((chunk, number, result))
                },
                |done: io::Result<_>| {
                    let flow = done.and_then(|(chunk, number, result)| {
                        let lines = view.lines(&chunk, number);
                        let flow = match result {
                            Worked::Miscut => {
                                miscut = Some((chunk.offset, number));
                                return Ok(ControlFlow::Break(None));
                            }
                            Worked::Lines(result) => consume(Event::Lines(lines, result)),
                            Worked::Fragment => {
                                let line = long_line
                                    .get_or_insert_with(|| LongLine::new(&self.query, &lines));
                                line.feed(&lines, chunk.label.part == LinePart::LastFragment)?;
                                let flow = consume(Event::LongLine(line));
                                long_line.take_if(|line| line.has_ended());
                                flow
                            }
                        };
                        file.inspect(|file| file.finish_before(end_of(&chunk)));
                        Ok(flow.map_break(Some))
                    });
                    match flow {
                        Ok(ControlFlow::Continue(())) => ControlFlow::Continue(()),
                        last => ControlFlow::Break(last),
                    }
                },
            );
            if let Some(ControlFlow::Break(Some(verdict))) = flow.break_value().transpose()? {
                return Ok(ControlFlow::Break(verdict));
            } else if let Some((whole, (offset, number))) = whole.zip(miscut) {
                chunks.cut_again(whole, offset, &self.cutting);
                next_number = number.map(|number| FirstNumber::new(number.into()));
            } else if chunks.is_idle() {
                pause().await;
            } else {
                return Ok(ControlFlow::Continue(()));
            }
        }
    }
}

/// What it takes to see a chunk as lines of its input.
struct InputView<'a> {
    file: Option<&'a Slice>,
    base: u64,
    terminator: u8,
}

impl<'a> InputView<'a> {
    fn lines(&self, chunk: &'a LineChunk<'_>, number: Option<u64>) -> Lines<'a> {
        Lines {
            text: chunk.text(),
            terminator: self.terminator,
            offset: self.base + chunk.offset,
            number,
            early_nul: chunk.label.early_nul.map(|at| self.base + at),
            passages: None,
            window: None,
            file: self.file.map(|file| (file, end_of(chunk))),
        }
    }
}

/// Where in the text a chunk ends.
fn end_of(chunk: &LineChunk<'_>) -> usize {
    chunk.offset as usize + chunk.text().len()
}
