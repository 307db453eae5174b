//! The iterator over the matching lines of a file.

use std::path::PathBuf;

use fyke::Decoding;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyString};

use crate::background::Background;
use crate::errors::{check_exists, raise};

/// How a line is handed out.
pub struct Form {
    pub numbers: bool,
    pub binary: bool,
}

/// The matching lines of a file.
#[pyclass(module = "fyke")]
pub struct Lines {
    lines: Background<(u64, Box<[u8]>)>,
    form: Form,
}

pub fn start(
    mut scanner: fyke::Scanner,
    path: PathBuf,
    encoding: Option<&str>,
    form: Form,
) -> PyResult<Lines> {
    let encoding = encoding.map(str::parse).transpose().map_err(raise)?;
    (scanner.decompress(true)).decoding(encoding.map_or(Decoding::Detect, Decoding::Assume));
    check_exists(&path)?;
    let lines = Background::start(move |queue| {
        scanner
            .stop_when(queue.stop.clone())
            .scan_path(path, |line| {
                let text = match line.bytes() {
                    [text @ .., b'\r', b'\n'] | [text @ .., b'\n'] | text => text,
                };
                queue.push((line.number(), text.into()), text.len())
            })
    })?;
    Ok(Lines { lines, form })
}

#[pymethods]
impl Lines {
    fn __iter__(this: Bound<'_, Self>) -> Bound<'_, Self> {
        this
    }

    fn __next__<'py>(&mut self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        let Some((number, bytes)) = self.lines.next(py)? else {
            return Ok(None);
        };
        let line = match self.form.binary {
            true => PyBytes::new(py, &bytes).into_any(),
            false => escaped(py, &bytes)?.into_any(),
        };
        Ok(Some(match self.form.numbers {
            true => (number, line).into_pyobject(py)?.into_any(),
            false => line,
        }))
    }
}

/// The `str` of bytes from a file, as under `surrogateescape`.
pub fn escaped<'py>(py: Python<'py>, bytes: &[u8]) -> PyResult<Bound<'py, PyString>> {
    PyString::from_bytes(py, bytes).or_else(|_| {
        PyString::from_encoded_object(
            &PyBytes::new(py, bytes),
            Some(c"utf-8"),
            Some(c"surrogateescape"),
        )
    })
}
