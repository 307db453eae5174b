//! `fyke.Stream`.

use std::collections::VecDeque;
use std::ops::Range;

use pyo3::prelude::*;

use crate::text::{Text, check_kind, starts_char};
use crate::work::State;

/// A pattern, a start and an end.
type Event = (usize, u64, u64);

/// Turns offsets in bytes into offsets in characters, without the text.
#[derive(Default)]
struct Characters {
    /// The offsets of the bytes that start no character, as far back as a match may start, and how many came before.
    inner_bytes: VecDeque<u64>,
    earlier: u64,
}

impl Characters {
    fn add(&mut self, piece: &[u8], offset: u64) {
        let inner = (offset..)
            .zip(piece)
            .filter(|&(_, &byte)| !starts_char(byte));
        self.inner_bytes.extend(inner.map(|(offset, _)| offset));
    }

    fn before(&self, offset: u64) -> usize {
        self.inner_bytes.partition_point(|&inner| inner < offset)
    }

    fn event(&self, pattern: usize, span: Range<u64>) -> Event {
        let index = |offset| offset - self.earlier - self.before(offset) as u64;
        (pattern, index(span.start), index(span.end))
    }

    fn forget_before(&mut self, offset: u64) {
        let count = self.before(offset);
        self.inner_bytes.drain(..count);
        self.earlier += count as u64;
    }
}

struct Streaming {
    stream: fyke::SpanStream,
    /// The kind of the first piece of the present text.
    is_str: Option<bool>,
    characters: Characters,
}

impl Streaming {
    fn feed(&mut self, piece: &Text) -> PyResult<Vec<Event>> {
        check_kind(
            piece.is_str,
            *self.is_str.get_or_insert(piece.is_str),
            "a piece",
        )?;
        let (characters, mut events) = (&mut self.characters, Vec::new());
        if !piece.is_bytewise() {
            characters.add(piece.bytes(), self.stream.offset());
        }
        (self.stream).feed(piece.bytes(), |pattern, span| {
            events.push(characters.event(pattern, span))
        });
        characters.forget_before(self.stream.pending_from());
        Ok(events)
    }

    fn finish(&mut self) -> Vec<Event> {
        let (characters, mut events) = (std::mem::take(&mut self.characters), Vec::new());
        (self.stream.clone()).finish(|pattern, span| events.push(characters.event(pattern, span)));
        self.stream.reset();
        self.is_str = None;
        events
    }
}

/// Searches text that arrives in pieces, all str or all bytes.
///
/// It reports (pattern, start, end) for every pattern and every place where it can end, with the leftmost start. They
/// are the same however the text is cut, and count from the start of the text.
#[pyclass(frozen, module = "fyke")]
pub struct Stream(State<Streaming>);

impl Stream {
    pub fn new(stream: fyke::SpanStream) -> Stream {
        Stream(State::new(Streaming {
            stream,
            is_str: None,
            characters: Characters::default(),
        }))
    }
}

#[pymethods]
impl Stream {
    /// Takes the next piece, and returns the matches that are certain now.
    fn feed(&self, piece: &Bound<'_, PyAny>) -> PyResult<Vec<Event>> {
        let (py, piece) = (piece.py(), Text::new(piece)?);
        let len = piece.bytes().len();
        self.0
            .run(py, |_| len, move |it| (it.feed(&piece), piece))?
            .0
    }

    /// Ends the text, and returns the matches that waited for its end. The stream is then ready for another text.
    fn finish(&self, py: Python<'_>) -> PyResult<Vec<Event>> {
        self.0.run(py, |_| 0, Streaming::finish)
    }
}
