//! `fyke.re.Match`, and the iterator over them.

use std::sync::{Arc, Mutex};

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyTuple;

use super::batches::Batches;
use super::compiled::Compiled;
use super::template::{Template, append};
use super::window::Window;
use crate::groups::{Groups, Spans};
use crate::text::{Place, Text, check_kind, new_text};

/// A Pattern, and what it holds.
pub type Owner<'a, 'py> = (&'a Bound<'py, PyAny>, &'a Arc<Compiled>);

/// A match, with the methods and attributes of re.Match.
#[pyclass(frozen, extends = Groups, module = "fyke.re")]
pub struct Match {
    /// The Pattern that found it.
    #[pyo3(get)]
    re: Py<PyAny>,
    compiled: Arc<Compiled>,
    /// Where the search began.
    #[pyo3(get)]
    pos: usize,
    /// Where the search took the text to end.
    #[pyo3(get)]
    endpos: usize,
    /// The number of the group that ended last, or None.
    #[pyo3(get)]
    lastindex: Option<usize>,
}

impl Match {
    /// `spans` count bytes. `near` is a place near them, and moves to the match.
    #[inline]
    pub fn create<'py>(
        (pattern, compiled): Owner<'_, 'py>,
        window: &Window,
        near: &mut Place,
        (spans, lastindex): (Spans, Option<usize>),
    ) -> PyResult<Bound<'py, Match>> {
        let names = compiled.has_names.then(|| compiled.names.clone());
        let groups = Groups::new(pattern.py(), &window.text, near, spans, names);
        let own = Match {
            re: pattern.clone().unbind(),
            compiled: compiled.clone(),
            pos: window.start.index,
            endpos: window.end.index,
            lastindex,
        };
        Bound::new(
            pattern.py(),
            PyClassInitializer::from(groups).add_subclass(own),
        )
    }
}

#[pymethods]
impl Match {
    /// The name of the group that ended last, or None.
    #[getter]
    fn lastgroup(&self) -> Option<&str> {
        self.compiled.names[self.lastindex?].as_deref()
    }

    /// The span of each group.
    #[getter]
    fn regs<'py>(this: &Bound<'py, Self>) -> PyResult<Bound<'py, PyTuple>> {
        PyTuple::new(this.py(), this.as_super().get().spans())
    }

    /// `template` with its escapes and groups replaced, as by `sub`.
    fn expand<'py>(
        this: &Bound<'py, Self>,
        template: &Bound<'py, PyAny>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let (py, compiled, text) = (this.py(), &this.get().compiled, Text::new(template)?);
        check_kind(text.is_str, compiled.is_str, "the template")?;
        let mut out = Vec::new();
        Template::new(py, &text, compiled)?.expand(&mut out, |out, group| {
            match this.as_super().get().text(py, group)? {
                Some(group) => append(out, Text::new(&group)?.bytes()),
                None => Ok(()),
            }
        })?;
        new_text(py, &out, text.is_str)
    }

    fn __repr__(this: &Bound<'_, Self>) -> PyResult<String> {
        Ok(format!(
            "<re.Match object; {}>",
            this.as_super().get().describe(this.py())?
        ))
    }
}

/// The iterator of `finditer`.
#[pyclass(frozen, module = "fyke.re")]
pub struct Matches {
    pub pattern: Py<PyAny>,
    pub compiled: Arc<Compiled>,
    /// With a place near the last match. Nothing after the last, so that a buffer can be resized again.
    pub rest: Mutex<Option<(Window, Batches, Place)>>,
}

#[pymethods]
impl Matches {
    fn __iter__(this: Bound<'_, Self>) -> Bound<'_, Self> {
        this
    }

    fn __next__<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, Match>>> {
        let busy = |_| PyValueError::new_err("another thread is using this iterator");
        let mut rest = self.rest.try_lock().map_err(busy)?;
        let Some((window, batches, near)) = &mut *rest else {
            return Ok(None);
        };
        let Some((spans, last)) = batches.next(py)? else {
            *rest = None;
            return Ok(None);
        };
        let owner = (self.pattern.bind(py), &self.compiled);
        Match::create(owner, window, near, (Spans::from_slice(spans), last)).map(Some)
    }
}
