//! The part of a text from `pos` to `endpos`.
//!
//! A lexer calls with one text at every token. To count the bytes before `pos` each time would take quadratic time, so
//! the last windows of a few long texts beyond ASCII are kept, and the next is counted from there.

use std::ops::Range;
use std::sync::Mutex;

use pyo3::ffi;
use pyo3::prelude::*;

use crate::text::{Place, Text};
use crate::work::lock;

/// A shorter text is counted from its start.
const LONG_TEXT: usize = 512;
const MOST_KEPT: usize = 4;
static RECENT: Mutex<Vec<Window>> = Mutex::new(Vec::new());

pub struct Window {
    pub text: Text,
    pub start: Place,
    pub end: Place,
}

impl Window {
    #[inline]
    pub fn new(string: &Bound<'_, PyAny>, pos: isize, endpos: isize) -> PyResult<Window> {
        match pos <= 0 && endpos == isize::MAX {
            true => Window::whole(string),
            false => Window::part(string, [pos, endpos].map(|it| it.max(0) as usize)),
        }
    }

    #[inline]
    pub fn whole(string: &Bound<'_, PyAny>) -> PyResult<Window> {
        let text = Text::new(string)?;
        let end = Place {
            byte: text.bytes().len(),
            index: text.len,
        };
        let start = Place::default();
        Ok(Window { text, start, end })
    }

    fn part(string: &Bound<'_, PyAny>, [pos, endpos]: [usize; 2]) -> PyResult<Window> {
        let kept = {
            let mut recent = lock(&RECENT);
            let place = recent.iter().position(|it| it.text.object.is(string));
            place.map(|place| recent.remove(place))
        };
        let is_new = kept.is_none();
        let mut window = kept.map_or_else(|| Window::whole(string), Ok)?;
        let Window { text, start, end } = &mut window;
        *start = start.at_index(text, pos.min(text.len));
        *end = end.at_index(text, endpos.min(text.len));
        if !text.is_bytewise() && text.len >= LONG_TEXT {
            let text = text.clone_ref(string.py());
            keep(Window { text, ..window }, is_new);
        }
        Ok(window)
    }

    #[inline]
    pub fn range(&self) -> Range<usize> {
        self.start.byte..self.end.byte
    }

    /// How many bytes a search is expected to read. One from a later `pos` is mostly a step in a loop, and ends soon.
    #[inline]
    pub fn work(&self) -> usize {
        if self.start.byte == 0 {
            self.end.byte
        } else {
            0
        }
    }
}

fn keep(window: Window, is_new: bool) {
    let mut recent = lock(&RECENT);
    // SAFETY: the object is alive, and the GIL is held.
    let is_unused =
        |it: &mut Window| is_new && unsafe { ffi::Py_REFCNT(it.text.object.as_ptr()) } == 1;
    let mut dropped = Vec::from_iter(recent.extract_if(.., is_unused));
    dropped.extend((recent.len() == MOST_KEPT).then(|| recent.remove(0)));
    recent.push(window);
    // Dropping a text can run Python's code, which may search.
    drop(recent);
}
