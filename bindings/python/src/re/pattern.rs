//! `fyke.re.Pattern`.

use std::sync::{Arc, Mutex};

use fyke::python::Regex;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList, PyMappingProxy};

use super::batches::Batches;
use super::compiled::{Compiled, FLAGS, UNICODE};
use super::found::{Match, Matches};
use super::results;
use super::window::Window;
use crate::errors::raise;
use crate::groups::spans_of;
use crate::text::check_kind;
use crate::work;

type Any<'py> = Bound<'py, PyAny>;
type Found<'py> = PyResult<Option<Bound<'py, Match>>>;
type Range = std::ops::Range<usize>;
type Searched<'t> = Result<Option<fyke::Captures<'t>>, fyke::Error>;

/// A compiled pattern, with the methods and attributes of re.Pattern.
#[pyclass(frozen, generic, weakref, module = "fyke.re")]
pub struct Pattern {
    /// The text that it was compiled from.
    #[pyo3(get)]
    pattern: Py<PyAny>,
    compiled: Arc<Compiled>,
}

/// Compiles without the cache of fyke.re.compile.
#[pyfunction]
pub fn compile_pattern(pattern: Any<'_>, flags: i32) -> PyResult<Pattern> {
    Ok(Pattern {
        compiled: Arc::new(Compiled::new(&pattern, flags)?),
        pattern: pattern.unbind(),
    })
}

impl Pattern {
    #[inline]
    fn window(&self, string: &Any<'_>, pos: isize, endpos: isize) -> PyResult<Window> {
        let window = Window::new(string, pos, endpos)?;
        check_kind(window.text.is_str, self.compiled.is_str, "the text")?;
        Ok(window)
    }

    #[inline(always)]
    fn find_one<'py>(
        this: &Bound<'py, Self>,
        window: Window,
        find: impl for<'t> Fn(&Regex, &'t [u8], Range) -> Searched<'t> + Send + 'static,
    ) -> Found<'py> {
        let range = window.range();
        let found = work::search(this, (&window.text, window.work()), move |it, text, _| {
            let regex = &it.compiled.regex;
            let found = find(regex, text.bytes(), range)?;
            found
                .map(|it| Ok((spans_of(&it), regex.last_group(&it)?)))
                .transpose()
        });
        let (owner, mut near) = ((this.as_any(), &this.get().compiled), window.start);
        (found?
            .map_err(raise)?
            .map(|it| Match::create(owner, &window, &mut near, it)))
        .transpose()
    }
}

#[pymethods]
impl Pattern {
    /// The first match, or None.
    #[pyo3(signature = (string, pos = 0, endpos = isize::MAX))]
    fn search<'py>(
        this: &Bound<'py, Self>,
        string: &Any<'py>,
        pos: isize,
        endpos: isize,
    ) -> Found<'py> {
        let window = this.get().window(string, pos, endpos)?;
        Pattern::find_one(this, window, |regex, text, range| regex.search(text, range))
    }

    /// The match that starts at `pos`, or None.
    #[pyo3(name = "match", signature = (string, pos = 0, endpos = isize::MAX))]
    fn prefix_match<'py>(
        this: &Bound<'py, Self>,
        string: &Any<'py>,
        pos: isize,
        endpos: isize,
    ) -> Found<'py> {
        let window = this.get().window(string, pos, endpos)?;
        Pattern::find_one(this, window, |regex, text, range| {
            regex.prefix_match(text, range)
        })
    }

    /// The match of all the text, or None.
    #[pyo3(signature = (string, pos = 0, endpos = isize::MAX))]
    fn fullmatch<'py>(
        this: &Bound<'py, Self>,
        string: &Any<'py>,
        pos: isize,
        endpos: isize,
    ) -> Found<'py> {
        let window = this.get().window(string, pos, endpos)?;
        Pattern::find_one(this, window, |regex, text, range| {
            regex.full_match(text, range)
        })
    }

    /// The texts of all matches; of their group if there is one; or tuples of their groups.
    #[pyo3(signature = (string, pos = 0, endpos = isize::MAX))]
    fn findall<'py>(
        &self,
        string: &Any<'py>,
        pos: isize,
        endpos: isize,
    ) -> PyResult<Bound<'py, PyList>> {
        results::find_all(
            string.py(),
            &self.compiled,
            &self.window(string, pos, endpos)?,
        )
    }

    /// Yields all matches.
    #[pyo3(signature = (string, pos = 0, endpos = isize::MAX))]
    fn finditer(
        this: Bound<'_, Self>,
        string: &Any<'_>,
        pos: isize,
        endpos: isize,
    ) -> PyResult<Matches> {
        let (window, compiled) = (
            this.get().window(string, pos, endpos)?,
            this.get().compiled.clone(),
        );
        let regex = (&compiled.regex, compiled.names.len());
        let (batches, near) = (
            Batches::new(this.py(), regex, &window, usize::MAX, true),
            window.start,
        );
        Ok(Matches {
            pattern: this.into_any().unbind(),
            compiled,
            rest: Mutex::new(Some((window, batches, near))),
        })
    }

    /// The texts between the matches, with the matches' groups between them.
    #[pyo3(signature = (string, maxsplit = 0))]
    fn split<'py>(&self, string: &Any<'py>, maxsplit: isize) -> PyResult<Bound<'py, PyList>> {
        results::split(
            string.py(),
            &self.compiled,
            &self.window(string, 0, isize::MAX)?,
            maxsplit,
        )
    }

    /// The text with its matches replaced, by a template or by what a function makes of each.
    #[pyo3(signature = (repl, string, count = 0))]
    fn sub<'py>(
        this: &Bound<'py, Self>,
        repl: &Any<'py>,
        string: &Any<'py>,
        count: isize,
    ) -> PyResult<Any<'py>> {
        Ok(Pattern::subn(this, repl, string, count)?.0)
    }

    /// What `sub` gives, and the number of replacements.
    #[pyo3(signature = (repl, string, count = 0))]
    fn subn<'py>(
        this: &Bound<'py, Self>,
        repl: &Any<'py>,
        string: &Any<'py>,
        count: isize,
    ) -> PyResult<(Any<'py>, usize)> {
        let window = this.get().window(string, 0, isize::MAX)?;
        results::substitute((this.as_any(), &this.get().compiled), repl, &window, count)
    }

    /// The flags that it was given, with those that it sets itself.
    #[getter]
    fn flags(&self) -> i32 {
        self.compiled.flags
    }

    /// The number of groups.
    #[getter]
    fn groups(&self) -> usize {
        self.compiled.names.len() - 1
    }

    /// The number of each named group.
    #[getter]
    fn groupindex<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyMappingProxy>> {
        let numbers = PyDict::new(py);
        for (group, name) in self.compiled.names.iter().enumerate() {
            name.as_ref()
                .map_or(Ok(()), |name| numbers.set_item(name, group))?;
        }
        Ok(PyMappingProxy::new(py, numbers.as_mapping()))
    }

    fn __eq__(&self, other: &Bound<'_, Self>) -> PyResult<bool> {
        let (py, other) = (other.py(), other.get());
        let is_alike =
            (self.flags(), self.compiled.is_str) == (other.flags(), other.compiled.is_str);
        Ok(is_alike && self.pattern.bind(py).eq(&other.pattern)?)
    }

    fn __hash__(&self, py: Python<'_>) -> PyResult<isize> {
        (self.flags(), &self.pattern).into_pyobject(py)?.hash()
    }

    fn __repr__(&self, py: Python<'_>) -> PyResult<String> {
        let text = self.pattern.bind(py).repr()?;
        let shown = String::from_iter(text.to_string_lossy().chars().take(200));
        let flags = FLAGS
            .iter()
            .filter(|it| self.flags() & !UNICODE & it.0 != 0);
        let flags = Vec::from_iter(flags.map(|it| format!("re.{}", it.2))).join("|");
        Ok(format!(
            "re.compile({shown}{}{flags})",
            if flags.is_empty() { "" } else { ", " }
        ))
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<(Any<'py>, (Any<'py>, i32))> {
        let compile = py.import("fyke.re")?.getattr("compile")?;
        Ok((compile, (self.pattern.bind(py).clone(), self.flags())))
    }

    fn __copy__(this: Bound<'_, Self>) -> Bound<'_, Self> {
        this
    }

    #[pyo3(signature = (memo, /))]
    fn __deepcopy__<'py>(this: Bound<'py, Self>, memo: &Any<'py>) -> Bound<'py, Self> {
        let _ = memo;
        this
    }
}
