//! The texts of a list or a column, and their division among threads.

use std::ops::Range;

use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayAccessor, ArrayRef, downcast_dictionary_array};
use arrow_schema::DataType;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyList;

use super::arrow::import;
use crate::text::Text;

/// About so many bytes are searched between two looks at what the other threads have done.
const PART_BYTES: usize = 128 << 10;
/// To start on a row takes as long as to search so many bytes.
const ROW_BYTES: usize = 16;

pub enum Rows {
    List(Vec<Option<Text>>),
    /// The chunks of a column, and the type of its texts.
    Arrow(Vec<ArrayRef>, DataType),
}

/// Some rows of one chunk.
pub struct Part {
    chunk: usize,
    rows: Range<usize>,
    /// Among all rows.
    pub first_row: usize,
}

impl Rows {
    pub fn new(source: &Bound<'_, PyAny>) -> PyResult<Rows> {
        use DataType::*;
        if let Ok(list) = source.cast::<PyList>() {
            let text = |(row, item): (usize, Bound<'_, PyAny>)| {
                ((!item.is_none()).then(|| Text::new(&item)).transpose()).map_err(|error| {
                    PyTypeError::new_err(format!("row {row}: {}", error.value(item.py())))
                })
            };
            return list
                .iter()
                .enumerate()
                .map(text)
                .collect::<PyResult<_>>()
                .map(Rows::List);
        }
        let (chunks, whole) = import(source)?;
        let kind = match &whole {
            Dictionary(_, values) => values,
            other => other,
        };
        match kind {
            Null | Utf8 | LargeUtf8 | Utf8View | Binary | LargeBinary | BinaryView => {
                Ok(Rows::Arrow(chunks, kind.clone()))
            }
            _ => Err(PyTypeError::new_err(format!(
                "expected a column of texts, not of {whole}"
            ))),
        }
    }

    /// About how many there are to search.
    pub fn bytes(&self) -> usize {
        match self {
            Rows::List(texts) => texts.iter().map(cost_of_text).sum(),
            Rows::Arrow(chunks, _) => chunks.iter().map(cost_of_chunk).sum(),
        }
    }

    pub fn parts(&self) -> Vec<Part> {
        let (mut parts, mut first_row) = (Vec::new(), 0);
        let mut add = |chunk, rows: Range<usize>| {
            first_row += rows.len();
            let first_row = first_row - rows.len();
            parts.push(Part {
                chunk,
                rows,
                first_row,
            });
        };
        match self {
            Rows::List(texts) => {
                let (mut start, mut bytes) = (0, 0);
                for (end, text) in (1..).zip(texts) {
                    bytes += cost_of_text(text);
                    if bytes >= PART_BYTES || end == texts.len() {
                        add(0, start..end);
                        (start, bytes) = (end, 0);
                    }
                }
            }
            Rows::Arrow(chunks, _) => {
                for (index, chunk) in chunks.iter().enumerate() {
                    let len = (chunk.len() / (cost_of_chunk(chunk) / PART_BYTES + 1)).max(1);
                    let starts = (0..chunk.len()).step_by(len);
                    starts.for_each(|start| add(index, start..chunk.len().min(start + len)));
                }
            }
        }
        parts
    }

    /// The texts of a part, with nothing for a null.
    pub fn texts(&self, Part { chunk, rows, .. }: &Part) -> Vec<Option<&[u8]>> {
        let chunk = match self {
            Rows::Arrow(chunks, _) => &*chunks[*chunk],
            Rows::List(texts) => {
                return Vec::from_iter(
                    texts[rows.clone()]
                        .iter()
                        .map(|it| it.as_ref().map(Text::bytes)),
                );
            }
        };
        downcast_dictionary_array! {
            chunk => texts_of(chunk.values(), &mut rows.clone().map(|row| chunk.key(row))),
            _ => texts_of(chunk, &mut rows.clone().map(Some)),
        }
    }
}

fn cost_of_text(text: &Option<Text>) -> usize {
    ROW_BYTES + text.as_ref().map_or(0, |it| it.bytes().len())
}

fn cost_of_chunk(chunk: &ArrayRef) -> usize {
    ROW_BYTES * chunk.len() + chunk.to_data().get_slice_memory_size().unwrap_or(0)
}

type Indexes<'i> = &'i mut dyn Iterator<Item = Option<usize>>;

fn texts_of<'a>(array: &'a dyn Array, rows: Indexes) -> Vec<Option<&'a [u8]>> {
    fn of<'a, T: AsRef<[u8]> + ?Sized + 'a>(
        array: impl ArrayAccessor<Item = &'a T>,
        rows: Indexes,
    ) -> Vec<Option<&'a [u8]>> {
        let valid = rows.map(|row| row.filter(|&row| array.is_valid(row)));
        Vec::from_iter(valid.map(|row| Some(array.value(row?).as_ref())))
    }
    match array.data_type() {
        DataType::Utf8 => of(array.as_string::<i32>(), rows),
        DataType::LargeUtf8 => of(array.as_string::<i64>(), rows),
        DataType::Utf8View => of(array.as_string_view(), rows),
        DataType::Binary => of(array.as_binary::<i32>(), rows),
        DataType::LargeBinary => of(array.as_binary::<i64>(), rows),
        DataType::BinaryView => of(array.as_binary_view(), rows),
        _ => Vec::from_iter(rows.map(|_| None)),
    }
}
