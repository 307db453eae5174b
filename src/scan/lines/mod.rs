//! Searches input line by line, a chunk on each core.
//!
//! [`LineScan::run`] cuts the input, lets workers turn each chunk of lines into a result, and
//! hands the results over in order. It knows no output format. For workers to print line numbers,
//! each first counts its chunk's lines, and passes the sum on to the worker of the next chunk.

#[cfg(feature = "cli")]
pub mod approximate;
mod chunks;
mod cursor;
mod cutter;
mod engine;
mod long_line;
mod reading;
mod select;
#[cfg(test)]
mod tests;

use std::io;
use std::ops::ControlFlow;
use std::sync::{Arc, OnceLock};

use super::pipeline::{self, Next};
use crate::input::Slice;
use crate::kernel::count::count_byte;
use crate::pool::{Loan, Pool};
pub use chunks::Text;
use chunks::{Chunk, Chunks};
pub use cursor::{Line, Lines};
pub use cutter::Cutting;
use cutter::Kind;
pub use engine::{Engine, LineSearcher};
pub use long_line::LongLine;
pub use reading::Feed;
pub use select::{Condition, Query, Selector};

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
    buffers: Pool<Vec<u8>>,
    selectors: Pool<Selector>,
}

/// The number of the line that a chunk starts with, once the chunks before it are counted.
type Number = Arc<OnceLock<u64>>;

impl LineScan {
    pub fn new(query: Query, cutting: Cutting, numbered: bool) -> Self {
        Self {
            query,
            cutting,
            numbered,
            buffers: Pool::default(),
            selectors: Pool::default(),
        }
    }

    /// For selecting and matching outside a worker.
    pub fn selector(&self) -> Loan<'_, Selector> {
        self.selectors.lend(|| self.query.selector())
    }

    /// The engine and the states that it has built so far.
    pub fn describe(&self) -> String {
        // The engine sees only the caches that it has got back.
        self.selectors.clear();
        self.query.engine.describe()
    }

    /// Scans `text`, whose first byte is at offset `base`, until `consume` breaks.
    pub fn run<R: Send, B: Send>(
        &self,
        text: Text<'_>,
        base: u64,
        threads: usize,
        work: impl Fn(&mut Selector, &Lines<'_>) -> R + Sync,
        mut consume: impl FnMut(Event<'_, R>) -> ControlFlow<B> + Send,
    ) -> io::Result<ControlFlow<B>> {
        let file = match text {
            Text::File(slice) => Some(slice),
            Text::Memory(_) | Text::Fed(_) => None,
        };
        let frame = Frame {
            file,
            base,
            terminator: self.cutting.terminator,
        };
        let mut chunks = Chunks::new(text, base, &self.cutting, &self.buffers);
        let mut next_number = self.numbered.then(|| Number::new(1.into()));
        let source = |wait| match chunks.next(wait) {
            Next::Job(chunk) => Next::Job(chunk.map(|chunk| {
                let own = next_number.take();
                if own.is_some() && !chunks.is_used_up() {
                    next_number = Some(Number::default());
                }
                let numbers = own.map(|own| (own, next_number.clone()));
                (chunk, numbers)
            })),
            Next::WouldBlock => Next::WouldBlock,
            Next::End => Next::End,
        };
        let mut long_line = None;
        let flow = pipeline::run(
            threads,
            source,
            || self.selector(),
            |selector, job| {
                let (chunk, numbers): (Chunk<'_>, Option<(Number, Option<Number>)>) = job?;
                let number = numbers.map(|(own, next)| {
                    if let Some(next) = next {
                        let count = count_byte(chunk.text(), frame.terminator) as u64;
                        next.get_or_init(|| own.wait() + count);
                    }
                    *own.wait()
                });
                let lines = frame.lines(&chunk, number);
                let result = (chunk.kind == Kind::Lines).then(|| work(selector, &lines));
                Ok((chunk, number, result))
            },
            |done: io::Result<_>| {
                let flow = done.and_then(|(chunk, number, result)| {
                    let lines = frame.lines(&chunk, number);
                    let flow = match result {
                        Some(result) => consume(Event::Lines(lines, result)),
                        None => {
                            let line =
                                long_line.get_or_insert_with(|| LongLine::new(&self.query, &lines));
                            line.feed(&lines, chunk.kind == Kind::LastFragment)?;
                            let flow = consume(Event::LongLine(line));
                            long_line.take_if(|line| line.has_ended());
                            flow
                        }
                    };
                    file.inspect(|file| file.release_before(frame.end(&chunk)));
                    Ok(flow)
                });
                match flow {
                    Ok(ControlFlow::Continue(())) => ControlFlow::Continue(()),
                    last => ControlFlow::Break(last),
                }
            },
        );
        flow.break_value().unwrap_or(Ok(ControlFlow::Continue(())))
    }
}

/// What the chunks of one input have in common.
struct Frame<'a> {
    file: Option<&'a Slice>,
    base: u64,
    terminator: u8,
}

impl<'a> Frame<'a> {
    fn lines(&self, chunk: &'a Chunk<'_>, number: Option<u64>) -> Lines<'a> {
        Lines {
            text: chunk.text(),
            terminator: self.terminator,
            offset: chunk.offset,
            number,
            early_nul: chunk.early_nul,
            file: self.file.map(|file| (file, self.end(chunk))),
        }
    }

    /// Where in the file a chunk ends.
    fn end(&self, chunk: &Chunk<'_>) -> usize {
        (chunk.offset - self.base) as usize + chunk.text().len()
    }
}
