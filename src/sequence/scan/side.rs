//! One source of a search for records: the pieces that wait for their verdict, and the output that waits to be written.

use std::collections::VecDeque;
use std::io;
use std::ops::ControlFlow;
use std::sync::Arc;

use super::batch::{RecordSpan, SearchedText};
use super::input::{InputFault, InputInfo, shown};
use super::selection::Destination;

/// Selected bytes are passed on once there are this many, and after each chunk.
const OUTPUT_BUFFER: usize = 128 << 10;

pub enum SelectionEnd<B> {
    Enough,
    Writer(B),
    Failed(InputFault),
}

/// What has arrived of one source and is not yet decided.
#[derive(Default)]
pub struct Side<'a> {
    pub pieces: VecDeque<(Arc<SearchedText<'a>>, RecordSpan)>,
    /// How many of `pieces` end a record.
    pub whole: usize,
    pub origin: Option<InputInfo<'a>>,
    pub ended: bool,
    output: Vec<u8>,
    /// The bin of each stretch of the output, and where in that it ends.
    stretches: Vec<(usize, usize)>,
    /// Where in the source the output ends.
    output_end: u64,
}

impl<'a> Side<'a> {
    /// How many pieces from `start` on make up one record.
    pub fn record_length(&self, start: usize) -> usize {
        self.pieces
            .range(start..)
            .take_while(|(_, piece)| piece.records == 0)
            .count()
            + 1
    }

    pub fn name(&self, start: usize) -> &[u8] {
        let (text, piece) = &self.pieces[start];
        &text.bytes[piece.name.clone()]
    }

    /// Blames the record that starts with piece `start`.
    pub fn failure<B>(&self, start: usize, cause: String) -> SelectionEnd<B> {
        let (text, piece) = &self.pieces[start];
        let record = format!("record {}", shown(self.name(start)));
        let cause = io::Error::new(io::ErrorKind::InvalidData, cause);
        SelectionEnd::Failed(text.origin.failure(Some(piece.line), Some(record), cause))
    }

    /// Adds `bytes` to the output. They stand for the source up to offset `end`.
    pub fn push<B>(
        &mut self,
        bytes: &[u8],
        end: u64,
        bin: usize,
        write: &mut impl FnMut(Destination, &[u8]) -> ControlFlow<B>,
    ) -> ControlFlow<SelectionEnd<B>> {
        self.output.extend_from_slice(bytes);
        self.output_end = end;
        match self.stretches.last_mut() {
            Some((last, end)) if *last == bin => *end = self.output.len(),
            _ => self.stretches.push((bin, self.output.len())),
        }
        match self.output.len() {
            OUTPUT_BUFFER.. => self.flush(write),
            _ => ControlFlow::Continue(()),
        }
    }

    pub fn flush<B>(
        &mut self,
        write: &mut impl FnMut(Destination, &[u8]) -> ControlFlow<B>,
    ) -> ControlFlow<SelectionEnd<B>> {
        let Some(origin) = self.origin.filter(|_| !self.output.is_empty()) else {
            return ControlFlow::Continue(());
        };
        let mut start = 0;
        let flow = match origin.verify(self.output_end) {
            Ok(()) => self.stretches.iter().try_for_each(|&(bin, end)| {
                let bytes = &self.output[std::mem::replace(&mut start, end)..end];
                write(
                    Destination {
                        side: origin.side,
                        bin,
                    },
                    bytes,
                )
                .map_break(SelectionEnd::Writer)
            }),
            Err(failure) => ControlFlow::Break(SelectionEnd::Failed(failure)),
        };
        self.output.clear();
        self.stretches.clear();
        flow
    }
}
