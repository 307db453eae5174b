//! Masking, of a whole text and in pieces.

use std::sync::Arc;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyMapping;

use crate::errors::{name_of, raise};
use crate::patterns::is_one_text;
use crate::text::{Text, check_kind, new_text};
use crate::work::State;

#[derive(Clone)]
enum Texts {
    Same(Arc<[u8]>),
    /// A pattern that has none here gets the default.
    Each(Arc<[Option<Vec<u8>>]>),
}

/// What replaces the matches of each of a matcher's patterns.
#[derive(Clone)]
pub struct Replacements {
    matcher: fyke::Matcher,
    texts: Texts,
}

impl Replacements {
    pub fn new(
        matcher: &fyke::Matcher,
        given: Option<&Bound<'_, PyAny>>,
    ) -> PyResult<Replacements> {
        if matcher.ignores_accents() {
            return Err(PyValueError::new_err(
                "a matcher that ignores accents cannot mask",
            ));
        }
        let bytes = |text: &Bound<'_, PyAny>| Text::new(text).map(|it| it.bytes().to_vec());
        let count = matcher.pattern_count();
        let texts = match given.map(|it| (it, it.cast::<PyMapping>())) {
            None => Texts::Each(Arc::default()),
            Some((text, _)) if is_one_text(text) => Texts::Same(bytes(text)?.into()),
            Some((_, Ok(named))) => {
                let own = |pattern| match name_of(matcher, pattern) {
                    Some(name) if named.contains(name)? => bytes(&named.get_item(name)?).map(Some),
                    _ => Ok(None),
                };
                let each: Arc<[_]> = (0..count).map(own).collect::<PyResult<_>>()?;
                if each.iter().flatten().count() < named.len()? {
                    let cause = "a key of the replacements is not the name of a pattern";
                    return Err(PyValueError::new_err(cause));
                }
                Texts::Each(each)
            }
            Some((list, _)) => {
                let texts = list.try_iter()?.take(count + 1);
                let each: Arc<[_]> = texts
                    .map(|it| bytes(&it?).map(Some))
                    .collect::<PyResult<_>>()?;
                if each.len() != count {
                    let cause =
                        format!("a list of replacements needs {count}, one for each pattern");
                    return Err(PyValueError::new_err(cause));
                }
                Texts::Each(each)
            }
        };
        let matcher = matcher.clone();
        Ok(Replacements { matcher, texts })
    }

    pub fn mask(&self, text: &[u8]) -> Result<Vec<u8>, fyke::Error> {
        let mut masker = self.matcher.masker(self.clone()).limit(usize::MAX);
        let masked = masker.mask(text);
        masker.check().map(|()| masked)
    }
}

impl fyke::Replacer for Replacements {
    fn replace_append(&mut self, captures: &fyke::Captures<'_>, out: &mut Vec<u8>) {
        let own = match &self.texts {
            Texts::Same(text) => Some(&text[..]),
            Texts::Each(texts) => texts.get(captures.pattern()).and_then(Option::as_deref),
        };
        match (own, name_of(&self.matcher, captures.pattern())) {
            (Some(text), _) => out.extend_from_slice(text),
            (None, Some(name)) => out.extend([b"[", name.as_bytes(), b"]"].into_iter().flatten()),
            (None, None) => out.extend_from_slice(b"***"),
        }
    }

    fn no_expansion(&self) -> Option<&[u8]> {
        match &self.texts {
            Texts::Same(text) => Some(text),
            Texts::Each(_) => None,
        }
    }
}

struct Masking {
    masker: fyke::Masker<Replacements>,
    /// The kind of the first piece of the present text.
    is_str: Option<bool>,
    /// What is certain, but has not been returned since its call raised an error.
    out: Vec<u8>,
}

impl Masking {
    fn take_output(&mut self, is_str: bool) -> PyResult<(Vec<u8>, bool)> {
        self.masker.check().map_err(raise)?;
        Ok((std::mem::take(&mut self.out), is_str))
    }
}

/// Masks text that arrives in pieces, all str or all bytes. The output is the same however the text is cut.
///
/// Past its limit or a budget, it masks all that might match and raises BudgetError. It can then go on, and the next
/// call also returns the output of the one that raised.
#[pyclass(frozen, module = "fyke")]
pub struct Masker(State<Masking>);

impl Masker {
    pub fn new(replacements: Replacements, limit: usize) -> Masker {
        Masker(State::new(Masking {
            masker: replacements
                .matcher
                .masker(replacements.clone())
                .limit(limit),
            is_str: None,
            out: Vec::new(),
        }))
    }
}

#[pymethods]
impl Masker {
    /// Takes the next piece, and returns the output that is certain now.
    fn feed<'py>(&self, piece: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
        let (py, piece) = (piece.py(), Text::new(piece)?);
        let len = piece.bytes().len();
        let (output, _piece) = self.0.run(
            py,
            |_| len,
            move |it| {
                let is_str = *it.is_str.get_or_insert(piece.is_str);
                let output = check_kind(piece.is_str, is_str, "a piece").and_then(|()| {
                    it.masker.feed(piece.bytes(), &mut it.out);
                    it.take_output(is_str)
                });
                (output, piece)
            },
        )?;
        output.and_then(|(bytes, is_str)| new_text(py, &bytes, is_str))
    }

    /// Ends the text, and returns what was held back. The masker is then ready for another text.
    fn finish<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let (bytes, is_str) = self.0.run(
            py,
            |_| 0,
            |it| {
                it.masker.finish(&mut it.out);
                it.take_output(it.is_str.unwrap_or(true))
                    .inspect(|_| it.is_str = None)
            },
        )??;
        new_text(py, &bytes, is_str)
    }
}
