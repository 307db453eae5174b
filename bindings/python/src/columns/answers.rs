//! The kinds of answer that a row can get, as Python's objects and as Arrow's arrays.

use std::sync::Arc;

use arrow_array::types::Int64Type;
use arrow_array::{
    ArrayRef, BinaryArray, BooleanArray, Int64Array, LargeBinaryArray, LargeStringArray, ListArray,
    StringArray,
};
use arrow_schema::DataType;
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use smallvec::SmallVec;

use super::arrow::raise;
use crate::text::new_text;

pub trait Answer: Send + Sized + 'static {
    /// What the module `_columns` calls it.
    const KIND: &str;

    /// `is_str` is about the row's text.
    fn into_python(self, py: Python<'_>, is_str: bool) -> PyResult<Bound<'_, PyAny>>;

    /// `texts` is the type of the rows' texts.
    fn into_arrow(
        answers: impl Iterator<Item = Option<Self>>,
        texts: &DataType,
    ) -> PyResult<ArrayRef>;
}

impl Answer for bool {
    const KIND: &str = "bool";

    fn into_python(self, py: Python<'_>, _: bool) -> PyResult<Bound<'_, PyAny>> {
        self.into_bound_py_any(py)
    }

    fn into_arrow(answers: impl Iterator<Item = Option<Self>>, _: &DataType) -> PyResult<ArrayRef> {
        let mut builder = BooleanArray::builder(0);
        answers.for_each(|answer| builder.append_option(answer));
        Ok(Arc::new(builder.finish()))
    }
}

impl Answer for i64 {
    const KIND: &str = "int";

    fn into_python(self, py: Python<'_>, _: bool) -> PyResult<Bound<'_, PyAny>> {
        self.into_bound_py_any(py)
    }

    fn into_arrow(answers: impl Iterator<Item = Option<Self>>, _: &DataType) -> PyResult<ArrayRef> {
        Ok(Arc::new(Int64Array::from_iter(answers)))
    }
}

impl Answer for SmallVec<[i64; 2]> {
    const KIND: &str = "list";

    fn into_python(self, py: Python<'_>, _: bool) -> PyResult<Bound<'_, PyAny>> {
        self.as_slice().into_bound_py_any(py)
    }

    fn into_arrow(answers: impl Iterator<Item = Option<Self>>, _: &DataType) -> PyResult<ArrayRef> {
        let lists = answers.map(|answer| answer.map(|list| list.into_iter().map(Some)));
        Ok(Arc::new(ListArray::from_iter_primitive::<Int64Type, _, _>(
            lists,
        )))
    }
}

impl Answer for Vec<u8> {
    const KIND: &str = "text";

    fn into_python(self, py: Python<'_>, is_str: bool) -> PyResult<Bound<'_, PyAny>> {
        new_text(py, &self, is_str)
    }

    /// It keeps offsets of 32 bits where the texts had them, and they suffice.
    fn into_arrow(
        answers: impl Iterator<Item = Option<Self>>,
        texts: &DataType,
    ) -> PyResult<ArrayRef> {
        use DataType::*;
        let large = LargeBinaryArray::from_iter(answers);
        let fits = i32::try_from(large.values().len()).is_ok();
        Ok(match texts {
            Binary if fits => Arc::new(BinaryArray::from_iter(&large)),
            Binary | LargeBinary | BinaryView => Arc::new(large),
            Utf8 if fits => Arc::new(
                StringArray::try_from_binary(BinaryArray::from_iter(&large)).map_err(raise)?,
            ),
            _ => Arc::new(LargeStringArray::try_from_binary(large).map_err(raise)?),
        })
    }
}
