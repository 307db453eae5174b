//! The library's errors as Python's exceptions.

use std::error::Error;
use std::io;
use std::path::Path;

use fyke::ErrorKind;
use pyo3::exceptions::{PyOSError, PyValueError};
use pyo3::prelude::*;

use crate::text::count_chars;

pyo3::import_exception!(fyke._errors, PatternError);
pyo3::import_exception!(fyke._errors, BudgetError);

/// For an error that is not about the text of a pattern.
pub fn raise(error: fyke::Error) -> PyErr {
    match (error.kind(), error.io_error()) {
        (_, Some(cause)) => io::Error::new(cause.kind(), error.to_string()).into(),
        (ErrorKind::GaveUp, _) => BudgetError::new_err((error.to_string(), error.pattern())),
        _ => PyValueError::new_err(error.to_string()),
    }
}

/// The pattern that an error is about.
pub struct Culprit<'a> {
    pub name: Option<&'a str>,
    pub text: &'a [u8],
    /// Whether its positions count characters.
    pub is_str: bool,
}

/// For an error of compiling. `culprit` describes the pattern of an index.
pub fn raise_for_pattern<'a>(
    error: fyke::Error,
    culprit: impl FnOnce(usize) -> Culprit<'a>,
) -> PyErr {
    let Some(index) = error.pattern() else {
        return match error.kind() {
            ErrorKind::TooLarge => PatternError::new_err(error.to_string()),
            _ => raise(error),
        };
    };
    let Culprit { name, text, is_str } = culprit(index);
    let position = error.span().map(|span| match is_str {
        true => count_chars(&text[..span.start.min(text.len())]),
        false => span.start,
    });
    let rule = name.map_or_else(|| index.to_string(), |name| format!("'{name}'"));
    let place = position.map_or_else(String::new, |it| format!(", position {it}"));
    let message = format!("pattern {rule}{place}: {error}");
    PatternError::new_err((message, index, name.map(String::from), position))
}

/// For an error of compiling a matcher's patterns in another way.
pub fn raise_for_matcher(error: fyke::Error, matcher: &fyke::Matcher) -> PyErr {
    raise_for_pattern(error, |index| Culprit {
        name: name_of(matcher, index),
        text: matcher.pattern(index),
        is_str: true,
    })
}

/// Nothing for a pattern that was given none.
pub fn name_of(matcher: &fyke::Matcher, pattern: usize) -> Option<&str> {
    let name = matcher.pattern_name(pattern);
    str::from_utf8(name)
        .ok()
        .filter(|_| !std::ptr::eq(name, matcher.pattern(pattern)))
}

/// For the failure of a scan.
pub fn raise_for_file(error: io::Error) -> PyErr {
    let cause = error.source().and_then(|it| it.downcast_ref::<io::Error>());
    match cause
        .and_then(io::Error::get_ref)
        .is_some_and(|it| it.is::<fyke::Error>())
    {
        true => BudgetError::new_err(error.to_string()),
        false => error.into(),
    }
}

/// Fails as `open` would if there is no such file, so that a scan fails when it is asked for.
pub fn check_exists(path: &Path) -> PyResult<()> {
    path.metadata()
        .map(drop)
        .map_err(|error| match error.raw_os_error() {
            Some(number) if cfg!(unix) => {
                let message = error.to_string();
                let cause = message.split(" (os error").next().unwrap_or_default();
                PyOSError::new_err((number, cause.to_owned(), path.as_os_str().to_owned()))
            }
            _ => io::Error::new(error.kind(), format!("{}: {error}", path.display())).into(),
        })
}
