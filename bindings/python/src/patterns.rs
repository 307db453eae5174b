//! The patterns that a caller gives: one, several, or several by their names.

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes, PyMapping, PyString};

use crate::errors::Culprit;
use crate::text::{Text, check_kind};
use crate::work;

pub struct Patterns {
    /// Each with its name.
    pub all: Vec<(Option<String>, Vec<u8>)>,
    pub is_str: bool,
}

/// Whether `object` is one text, although Python could iterate over it.
pub fn is_one_text(object: &Bound<'_, PyAny>) -> bool {
    object.is_instance_of::<PyString>()
        || object.is_instance_of::<PyBytes>()
        || object.is_instance_of::<PyByteArray>()
}

impl Patterns {
    pub fn new(given: &Bound<'_, PyAny>) -> PyResult<Patterns> {
        let mut patterns = Patterns {
            all: Vec::new(),
            is_str: true,
        };
        if is_one_text(given) {
            patterns.push(None, given)?;
        } else if let Ok(named) = given.cast::<PyMapping>() {
            for item in named.items()? {
                let (name, text): (Bound<PyAny>, Bound<PyAny>) = item.extract()?;
                let name = name.cast::<PyString>().map_err(|_| {
                    PyTypeError::new_err(format!("the name of a pattern must be str, not {name:?}"))
                })?;
                if name.is_empty()? {
                    return Err(PyValueError::new_err("the name of a pattern is empty"));
                }
                patterns.push(Some(name.to_str()?.into()), &text)?;
            }
        } else {
            for text in given.try_iter()? {
                given.py().check_signals()?;
                patterns.push(None, &text?)?;
            }
        }
        Ok(patterns)
    }

    fn push(&mut self, name: Option<String>, text: &Bound<'_, PyAny>) -> PyResult<()> {
        let index = self.all.len();
        let text = Text::new(text).map_err(|error| {
            PyTypeError::new_err(format!("pattern {index}: {}", error.value(text.py())))
        })?;
        if index == 0 {
            self.is_str = text.is_str;
        }
        check_kind(text.is_str, self.is_str, "every pattern")?;
        self.all.push((name, text.bytes().into()));
        Ok(())
    }

    pub fn work(&self) -> usize {
        work::of_compiling(self.all.iter().map(|(_, text)| text.len() + 1).sum())
    }

    pub fn culprit(&self, index: usize) -> Culprit<'_> {
        let (name, text) = &self.all[index];
        Culprit {
            name: name.as_deref(),
            text,
            is_str: self.is_str,
        }
    }
}
