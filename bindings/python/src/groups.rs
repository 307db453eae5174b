//! Matches and their groups.

use std::ops::Range;
use std::sync::Arc;

use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString, PyTuple};
use smallvec::SmallVec;

use crate::errors::name_of;
use crate::text::{Place, Text, substring};

/// The start and end of each group, from group 0 on.
pub type Spans = SmallVec<[[usize; 2]; 4]>;
/// The span of a group that has not matched. As signed numbers, it is Python's `(-1, -1)`.
pub const UNSET: [usize; 2] = [usize::MAX; 2];
/// The name of each group, from group 0 on.
pub type Names = Arc<[Option<String>]>;

#[inline]
pub fn span_of(group: Option<fyke::Span>) -> [usize; 2] {
    group.map_or(UNSET, |span| [span.start(), span.end()])
}

#[inline]
pub fn spans_of(captures: &fyke::Captures) -> Spans {
    captures.iter().map(span_of).collect()
}

/// The groups of a match.
#[pyclass(frozen, subclass, mapping, generic, module = "fyke._fyke")]
pub struct Groups {
    /// The text that was searched.
    #[pyo3(get)]
    string: Py<PyAny>,
    /// In Python's offsets.
    spans: Spans,
    /// Nothing if no group has one.
    names: Option<Names>,
}

impl Groups {
    /// `spans` count bytes. `near` is a place near them, and moves to the match.
    #[inline]
    pub fn new(
        py: Python<'_>,
        text: &Text,
        near: &mut Place,
        mut spans: Spans,
        names: Option<Names>,
    ) -> Groups {
        if !text.is_bytewise() {
            *near = near.at_byte(text, spans[0][0]);
            for span in spans.iter_mut().filter(|span| **span != UNSET) {
                let start = near.at_byte(text, span[0]);
                *span = [start.index, start.at_byte(text, span[1]).index];
            }
        }
        Groups {
            string: text.object.clone_ref(py),
            spans,
            names,
        }
    }

    pub fn spans(&self) -> impl ExactSizeIterator<Item = (isize, isize)> {
        (self.spans.iter()).map(|&[start, end]| (start as isize, end as isize))
    }

    pub fn name_of(&self, group: usize) -> Option<&str> {
        self.names.as_ref()?[group].as_deref()
    }

    /// Of several groups with one name, the first that has matched.
    fn named(&self, name: &str) -> Option<usize> {
        let mut groups = (0..self.spans.len()).filter(|&group| self.name_of(group) == Some(name));
        let matched = groups.clone().find(|&group| self.spans[group] != UNSET);
        matched.or_else(|| groups.next())
    }

    #[inline]
    fn number(&self, group: Option<&Bound<'_, PyAny>>) -> PyResult<usize> {
        let number = match group.map(|it| (it, it.cast::<PyString>())) {
            None => Some(0),
            Some((_, Ok(name))) => name.to_str().ok().and_then(|name| self.named(name)),
            Some((number, _)) => number.extract().ok(),
        };
        (number.filter(|&number| number < self.spans.len()))
            .ok_or_else(|| PyIndexError::new_err("no such group"))
    }

    /// Nothing if the group has not matched.
    #[inline]
    pub fn text<'py>(&self, py: Python<'py>, group: usize) -> PyResult<Option<Bound<'py, PyAny>>> {
        let (string, [start, end]) = (self.string.bind(py), self.spans[group]);
        match string.is_instance_of::<PyString>() {
            _ if [start, end] == UNSET => Ok(None),
            true => substring(string, start..end).map(Some),
            false => of_buffer(string, start..end).map(Some),
        }
    }

    /// The span and the text, as `re` shows them.
    pub fn describe(&self, py: Python<'_>) -> PyResult<String> {
        let ([start, end], text) = (self.spans[0], self.text(py, 0)?.into_pyobject(py)?.repr()?);
        let shown = String::from_iter(text.to_string_lossy().chars().take(50));
        Ok(format!("span=({start}, {end}), match={shown}"))
    }
}

/// A buffer may have shrunk since it was searched.
fn of_buffer<'py>(buffer: &Bound<'py, PyAny>, range: Range<usize>) -> PyResult<Bound<'py, PyAny>> {
    let text = Text::new(buffer)?;
    text.slice(
        buffer.py(),
        range.start.min(text.len)..range.end.min(text.len),
    )
}

#[pymethods]
impl Groups {
    /// The text of a group, by its number or name, or None if it has not matched. Several give a tuple.
    #[pyo3(signature = (*groups))]
    fn group<'py>(&self, groups: &Bound<'py, PyTuple>) -> PyResult<Option<Bound<'py, PyAny>>> {
        let py = groups.py();
        match groups.len() {
            0 => self.text(py, 0),
            1 => self.__getitem__(&groups.get_item(0)?),
            _ => {
                let texts: PyResult<Vec<_>> =
                    groups.iter().map(|it| self.__getitem__(&it)).collect();
                Ok(Some(PyTuple::new(py, texts?)?.into_any()))
            }
        }
    }

    fn __getitem__<'py>(&self, group: &Bound<'py, PyAny>) -> PyResult<Option<Bound<'py, PyAny>>> {
        self.text(group.py(), self.number(Some(group))?)
    }

    /// The texts of the groups from 1 on, with `default` for those that have not matched.
    #[pyo3(signature = (default = None))]
    fn groups<'py>(
        &self,
        py: Python<'py>,
        default: Option<Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyTuple>> {
        let text = |group| Ok(self.text(py, group)?.or_else(|| default.clone()));
        let texts: PyResult<SmallVec<[_; 8]>> = (1..self.spans.len()).map(text).collect();
        PyTuple::new(py, texts?)
    }

    /// The texts of the named groups, with `default` for those that have not matched.
    #[pyo3(signature = (default = None))]
    fn groupdict<'py>(
        &self,
        py: Python<'py>,
        default: Option<Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyDict>> {
        let dict = PyDict::new(py);
        for group in 1..self.spans.len() {
            let Some(name) = self.name_of(group) else {
                continue;
            };
            if dict.get_item(name)?.is_none() {
                let text = self.text(py, self.named(name).unwrap_or(group))?;
                dict.set_item(name, text.or_else(|| default.clone()))?;
            }
        }
        Ok(dict)
    }

    /// Where a group starts and ends, or (-1, -1) if it has not matched.
    #[pyo3(signature = (group = None, /), text_signature = "($self, group=0, /)")]
    fn span(&self, group: Option<&Bound<'_, PyAny>>) -> PyResult<(isize, isize)> {
        let [start, end] = self.spans[self.number(group)?];
        Ok((start as isize, end as isize))
    }

    /// Where a group starts, or -1 if it has not matched.
    #[pyo3(signature = (group = None, /), text_signature = "($self, group=0, /)")]
    fn start(&self, group: Option<&Bound<'_, PyAny>>) -> PyResult<isize> {
        Ok(self.span(group)?.0)
    }

    /// Where a group ends, or -1 if it has not matched.
    #[pyo3(signature = (group = None, /), text_signature = "($self, group=0, /)")]
    fn end(&self, group: Option<&Bound<'_, PyAny>>) -> PyResult<isize> {
        Ok(self.span(group)?.1)
    }

    fn __copy__(this: Bound<'_, Self>) -> Bound<'_, Self> {
        this
    }

    #[pyo3(signature = (memo, /))]
    fn __deepcopy__<'py>(this: Bound<'py, Self>, memo: &Bound<'py, PyAny>) -> Bound<'py, Self> {
        let _ = memo;
        this
    }
}

/// A match of one of a Matcher's patterns.
#[pyclass(frozen, extends = Groups, module = "fyke")]
pub struct Match {
    /// The index of the pattern.
    #[pyo3(get)]
    pub pattern: usize,
    pub matcher: fyke::Matcher,
}

#[pymethods]
impl Match {
    /// The name of the pattern, or None if it has none.
    #[getter]
    fn name(&self) -> Option<&str> {
        name_of(&self.matcher, self.pattern)
    }

    fn __repr__(this: &Bound<'_, Self>) -> PyResult<String> {
        let (own, groups) = (this.get(), this.as_super().get().describe(this.py())?);
        let name = own
            .name()
            .map_or_else(String::new, |it| format!(" name='{it}',"));
        Ok(format!(
            "<fyke.Match pattern={},{name} {groups}>",
            own.pattern
        ))
    }
}
