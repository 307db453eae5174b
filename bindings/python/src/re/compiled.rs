//! Compiles a pattern under `re`'s flags.

use fyke::python::{Regex, RegexBuilder};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyString};

use crate::groups::Names;
use crate::text::{Text, count_chars};
use crate::work;

pyo3::import_exception!(re, error);

const LOCALE: i32 = 4;
pub const UNICODE: i32 = 32;
const ASCII: i32 = 256;
/// Each with its letter and its name.
pub const FLAGS: [(i32, char, &str); 7] = [
    (2, 'i', "IGNORECASE"),
    (LOCALE, 'L', "LOCALE"),
    (8, 'm', "MULTILINE"),
    (16, 's', "DOTALL"),
    (UNICODE, 'u', "UNICODE"),
    (64, 'x', "VERBOSE"),
    (ASCII, 'a', "ASCII"),
];

pub struct Compiled {
    pub regex: Regex,
    pub is_str: bool,
    /// With those that the pattern sets itself.
    pub flags: i32,
    pub names: Names,
    pub has_names: bool,
}

impl Compiled {
    pub fn new(pattern: &Bound<'_, PyAny>, flags: i32) -> PyResult<Compiled> {
        if !pattern.is_instance_of::<PyString>() && !pattern.is_instance_of::<PyBytes>() {
            return Err(PyTypeError::new_err(
                "a pattern must be str, bytes or compiled",
            ));
        }
        let (py, text) = (pattern.py(), Text::new(pattern)?);
        check_flags(flags, text.is_str)?;
        let letters = String::from_iter(FLAGS.iter().filter(|it| flags & it.0 != 0).map(|it| it.1));
        let prefix = if letters.is_empty() {
            letters
        } else {
            format!("(?{letters})")
        };
        let whole = [prefix.as_bytes(), text.bytes()].concat();
        let mut builder = RegexBuilder::new();
        builder
            .bytes(!text.is_str)
            .python_minor(py.version_info().minor);
        let regex = work::run(py, work::of_compiling(whole.len()), move |_| {
            builder.build(whole)
        })?;
        let regex = regex.map_err(|cause| {
            let at = cause
                .span()
                .map_or(0, |it| it.start.saturating_sub(prefix.len()));
            raise_at(
                &text,
                at,
                cause.to_string().lines().next().unwrap_or_default(),
                py,
            )
        })?;
        let own = regex.flags();
        let flags =
            (FLAGS.iter().filter(|it| own.contains(it.1))).fold(flags, |all, it| all | it.0);
        let names = Names::from(regex.group_names());
        Ok(Compiled {
            regex,
            is_str: text.is_str,
            flags: if text.is_str && flags & ASCII == 0 {
                flags | UNICODE
            } else {
                flags
            },
            has_names: names.iter().any(Option::is_some),
            names,
        })
    }

    pub fn group_named(&self, name: &str) -> Option<usize> {
        self.names.iter().position(|it| it.as_deref() == Some(name))
    }
}

fn check_flags(flags: i32, is_str: bool) -> PyResult<()> {
    let has = |all| flags & all == all;
    Err(PyValueError::new_err(match () {
        () if is_str && has(LOCALE) => "the flag LOCALE needs a bytes pattern",
        () if !is_str && has(UNICODE) => "the flag UNICODE needs a str pattern",
        () if has(ASCII | UNICODE) || has(ASCII | LOCALE) => "ASCII excludes UNICODE and LOCALE",
        () => return Ok(()),
    }))
}

/// `re.error` about the byte `at` of a pattern or a template.
pub fn raise_at(text: &Text, at: usize, message: &str, py: Python<'_>) -> PyErr {
    let position = if text.is_str {
        count_chars(&text.bytes()[..at])
    } else {
        at
    };
    error::new_err((message.to_owned(), text.object.clone_ref(py), position))
}
