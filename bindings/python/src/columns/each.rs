//! Asks one question about every row, on all cores.

use std::panic::resume_unwind;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread;

use pyo3::prelude::*;
use pyo3::types::PyList;

use super::answers::Answer;
use super::arrow::Exported;
use super::rows::{Part, Rows};
use crate::errors::BudgetError;
use crate::work::{self, Stop};

/// How to answer for a text. Nothing stands for a null.
pub struct Question<T, F> {
    without_match: fn(&[u8]) -> Option<T>,
    with_match: F,
}

impl<T, F: Fn(&mut fyke::Scratch, &[u8]) -> Result<Option<T>, fyke::Error>> Question<T, F> {
    pub fn new(without_match: fn(&[u8]) -> Option<T>, with_match: F) -> Self {
        Question {
            without_match,
            with_match,
        }
    }

    /// `first_row` is the number of the first of `rows`, for a message.
    fn answers(
        &self,
        matcher: &fyke::Matcher,
        rows: &[Option<&[u8]>],
        first_row: usize,
    ) -> PyResult<Vec<Option<T>>> {
        // If that fails, the texts are tried one by one, which shows the row at fault.
        let in_bulk = matcher.try_is_match_each(&Vec::from_iter(rows.iter().flatten().copied()));
        let (mut in_bulk, mut scratch) =
            (in_bulk.unwrap_or_default().into_iter(), matcher.scratch());
        let mut answer = |text| match in_bulk
            .next()
            .map_or_else(|| scratch.try_is_match(text), Ok)?
        {
            true => (self.with_match)(&mut scratch, text),
            false => Ok((self.without_match)(text)),
        };
        let mut answers = Vec::with_capacity(rows.len());
        for (row, text) in (first_row..).zip(rows) {
            let failure = |error: fyke::Error| {
                BudgetError::new_err((format!("row {row}: {error}"), error.pattern()))
            };
            answers.push(text.map_or(Ok(None), &mut answer).map_err(failure)?);
        }
        Ok(answers)
    }
}

pub fn each<'py, T: Answer>(
    matcher: &fyke::Matcher,
    texts: &Bound<'py, PyAny>,
    threads: usize,
    question: Question<
        T,
        impl Fn(&mut fyke::Scratch, &[u8]) -> Result<Option<T>, fyke::Error> + Send + Sync + 'static,
    >,
) -> PyResult<Bound<'py, PyAny>> {
    let py = texts.py();
    let (source, wrap) = match texts.is_exact_instance_of::<PyList>() {
        true => (texts.clone(), None),
        false => (py
            .import("fyke._columns")?
            .call_method1("unwrap", (texts,))?)
        .extract::<(Bound<PyAny>, Option<Bound<PyAny>>)>()?,
    };
    let (rows, matcher) = (Rows::new(&source)?, matcher.clone());
    let (answers, rows) = work::run(py, rows.bytes(), move |stop| {
        let ask = |part: &Part| question.answers(&matcher, &rows.texts(part), part.first_row);
        (ask_all(&rows.parts(), threads, stop, ask), rows)
    })?;
    let answers = answers?.into_iter().flatten();
    let result = match &rows {
        Rows::List(texts) => {
            let list = PyList::empty(py);
            for (index, (answer, text)) in answers.zip(texts).enumerate() {
                work::check_signals_at(py, index)?;
                let object = answer
                    .zip(text.as_ref())
                    .map(|(it, text)| it.into_python(py, text.is_str));
                list.append(object.transpose()?)?;
            }
            list.into_any()
        }
        Rows::Arrow(_, kind) => {
            Bound::new(py, Exported(py.detach(|| T::into_arrow(answers, kind))?))?.into_any()
        }
    };
    match wrap {
        Some(wrap) => wrap.call1((result, T::KIND)),
        None => Ok(result),
    }
}

/// The answers for each part, in order.
fn ask_all<T: Send>(
    parts: &[Part],
    threads: usize,
    stop: &Stop,
    ask: impl Fn(&Part) -> PyResult<T> + Sync,
) -> PyResult<Vec<T>> {
    let next = AtomicUsize::new(0);
    let work = || {
        let own = std::iter::from_fn(|| parts.get(next.fetch_add(1, Relaxed)));
        let answers = |part| ask(part).inspect_err(|_| next.store(parts.len(), Relaxed));
        Vec::from_iter(
            (own.take_while(|_| !stop.load(Relaxed))).map(|part| (part.first_row, answers(part))),
        )
    };
    let threads = match threads {
        0 if parts.len() > 1 => thread::available_parallelism().map_or(1, usize::from),
        _ => threads,
    };
    let mut done = thread::scope(|scope| {
        let start = |_| thread::Builder::new().spawn_scoped(scope, work).ok();
        let others = Vec::from_iter((1..threads.min(parts.len())).map_while(start));
        let mut done = work();
        for other in others {
            done.extend(other.join().unwrap_or_else(|panic| resume_unwind(panic)));
        }
        done
    });
    done.sort_unstable_by_key(|&(first_row, _)| first_row);
    done.into_iter().map(|(_, answers)| answers).collect()
}
