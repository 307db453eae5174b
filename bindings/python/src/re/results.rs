//! What `findall`, `split` and `sub` make of the matches in a text.

use pyo3::prelude::*;
use pyo3::types::{PyList, PyTuple};
use smallvec::SmallVec;

use super::batches::Batches;
use super::compiled::Compiled;
use super::found::{Match, Owner};
use super::template::{Template, append};
use super::window::Window;
use crate::groups::{Spans, UNSET};
use crate::text::{Text, check_kind, new_text};

fn batches(
    py: Python<'_>,
    it: &Compiled,
    window: &Window,
    most: usize,
    makes_matches: bool,
) -> Batches {
    Batches::new(py, (&it.regex, it.names.len()), window, most, makes_matches).eager(window)
}

/// `re` takes zero for no limit, and a negative count for none at all.
fn limit(count: isize) -> usize {
    if count == 0 {
        usize::MAX
    } else {
        count.max(0) as usize
    }
}

/// An empty range for a group that has not matched.
#[inline]
fn range(span: [usize; 2]) -> std::ops::Range<usize> {
    if span == UNSET {
        0..0
    } else {
        span[0]..span[1]
    }
}

pub fn find_all<'py>(
    py: Python<'py>,
    compiled: &Compiled,
    window: &Window,
) -> PyResult<Bound<'py, PyList>> {
    let (list, mut batches) = (
        PyList::empty(py),
        batches(py, compiled, window, usize::MAX, false),
    );
    let text = |&span: &[usize; 2]| window.text.slice(py, range(span));
    while let Some((spans, _)) = batches.next(py)? {
        match spans {
            [only] | [_, only] => list.append(text(only)?)?,
            _ => {
                let texts: PyResult<SmallVec<[_; 8]>> = spans[1..].iter().map(text).collect();
                list.append(PyTuple::new(py, texts?)?)?
            }
        }
    }
    Ok(list)
}

pub fn split<'py>(
    py: Python<'py>,
    compiled: &Compiled,
    window: &Window,
    most: isize,
) -> PyResult<Bound<'py, PyList>> {
    let (list, mut batches) = (
        PyList::empty(py),
        batches(py, compiled, window, limit(most), false),
    );
    let (text, mut last_end) = (&window.text, 0);
    while let Some((spans, _)) = batches.next(py)? {
        list.append(text.slice(py, last_end..spans[0][0])?)?;
        for &span in &spans[1..] {
            list.append(
                (span != UNSET)
                    .then(|| text.slice(py, range(span)))
                    .transpose()?,
            )?;
        }
        last_end = spans[0][1];
    }
    list.append(text.slice(py, last_end..window.end.byte)?)?;
    Ok(list)
}

/// Returns the number of replacements too.
pub fn substitute<'py>(
    owner: Owner<'_, 'py>,
    replacement: &Bound<'py, PyAny>,
    window: &Window,
    most: isize,
) -> PyResult<(Bound<'py, PyAny>, usize)> {
    let (py, compiled, text) = (replacement.py(), owner.1, &window.text);
    let written = (!replacement.is_callable())
        .then(|| Text::new(replacement))
        .transpose()?;
    let template = written
        .as_ref()
        .map(|it| Template::new(py, it, compiled))
        .transpose()?;
    let mut batches = batches(py, compiled, window, limit(most), template.is_none());
    let (mut out, mut count, mut last_end, mut near) = (Vec::new(), 0, 0, window.start);
    while let Some((spans, last_group)) = batches.next(py)? {
        append(&mut out, &text.bytes()[last_end..spans[0][0]])?;
        (count, last_end) = (count + 1, spans[0][1]);
        if let Some(template) = &template {
            template.expand(&mut out, |out, group| {
                append(out, &text.bytes()[range(spans[group])])
            })?;
            continue;
        }
        let found = Match::create(
            owner,
            window,
            &mut near,
            (Spans::from_slice(spans), last_group),
        )?;
        let piece = replacement.call1((found,))?;
        if !piece.is_none() {
            let piece = Text::new(&piece)?;
            check_kind(piece.is_str, text.is_str, "the replacement")?;
            append(&mut out, piece.bytes())?;
        }
    }
    if count == 0 {
        return Ok((text.whole(py)?, 0));
    }
    if let Some(written) = written.filter(|it| it.len > 0) {
        check_kind(written.is_str, text.is_str, "the replacement")?;
    }
    append(&mut out, &text.bytes()[last_end..])?;
    Ok((new_text(py, &out, text.is_str)?, count))
}
