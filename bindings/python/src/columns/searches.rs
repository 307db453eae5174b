//! What each of the searches asks about one text.

use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;
use smallvec::SmallVec;

use super::each::{Question, each};
use crate::mask::Replacements;

type Column<'py> = Bound<'py, PyAny>;

#[derive(FromPyObject)]
pub enum GroupKey {
    #[pyo3(annotation = "int")]
    Number(usize),
    #[pyo3(annotation = "str")]
    Name(String),
}

pub fn is_match<'py>(
    matcher: &fyke::Matcher,
    texts: &Column<'py>,
    threads: usize,
) -> PyResult<Column<'py>> {
    each(
        matcher,
        texts,
        threads,
        Question::new(|_| Some(false), |_, _| Ok(Some(true))),
    )
}

pub fn count<'py>(
    matcher: &fyke::Matcher,
    texts: &Column<'py>,
    threads: usize,
) -> PyResult<Column<'py>> {
    let question = Question::new(
        |_| Some(0),
        |scratch, text| {
            let count = scratch.find_iter(text).count();
            scratch.check().map(|()| Some(count as i64))
        },
    );
    each(matcher, texts, threads, question)
}

pub fn matching_patterns<'py>(
    matcher: &fyke::Matcher,
    texts: &Column<'py>,
    threads: usize,
) -> PyResult<Column<'py>> {
    let question = Question::new(
        |_| Some(SmallVec::new()),
        |scratch, text| {
            let patterns = scratch.try_matching_patterns(text)?.iter();
            Ok(Some(SmallVec::from_iter(patterns.map(|&it| it as i64))))
        },
    );
    each(matcher, texts, threads, question)
}

pub fn extract<'py>(
    matcher: &fyke::Matcher,
    texts: &Column<'py>,
    group: GroupKey,
    threads: usize,
) -> PyResult<Column<'py>> {
    let has_group = |pattern| match &group {
        GroupKey::Number(number) => *number < matcher.group_names(pattern).len(),
        GroupKey::Name(name) => matcher
            .group_names(pattern)
            .iter()
            .flatten()
            .any(|it| it == name),
    };
    if !matches!(group, GroupKey::Number(0)) && !(0..matcher.pattern_count()).any(has_group) {
        return Err(PyIndexError::new_err("no pattern has such a group"));
    }
    let question = Question::new(
        |_| None,
        move |scratch, text| {
            let range = match &group {
                GroupKey::Number(0) => scratch.try_find(text)?.map(|it| it.range()),
                GroupKey::Number(number) => scratch
                    .try_captures(text)?
                    .and_then(|it| Some(it.get(*number)?.range())),
                GroupKey::Name(name) => scratch
                    .try_captures(text)?
                    .and_then(|it| Some(it.name(name)?.range())),
            };
            Ok(range.map(|range| text[range].to_vec()))
        },
    );
    each(matcher, texts, threads, question)
}

pub fn mask<'py>(
    matcher: &fyke::Matcher,
    texts: &Column<'py>,
    replacements: Replacements,
    threads: usize,
) -> PyResult<Column<'py>> {
    let question = Question::new(
        |text| Some(text.to_vec()),
        move |_, text| replacements.mask(text).map(Some),
    );
    each(matcher, texts, threads, question)
}
