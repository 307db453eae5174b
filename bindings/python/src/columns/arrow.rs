//! Arrow's C interface, in the capsules that Python's libraries pass it in. No buffer is copied.

use std::sync::Arc;

use arrow_array::ffi::{FFI_ArrowArray, FFI_ArrowSchema, from_ffi_and_data_type, to_ffi};
use arrow_array::ffi_stream::FFI_ArrowArrayStream;
use arrow_array::{ArrayRef, NullArray, make_array};
use arrow_schema::{ArrowError, DataType};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyCapsule;

type Capsule<'py> = Bound<'py, PyCapsule>;

pub fn raise(error: ArrowError) -> PyErr {
    PyValueError::new_err(error.to_string())
}

/// The chunks of a column, and its type.
pub fn import(column: &Bound<'_, PyAny>) -> PyResult<(Vec<ArrayRef>, DataType)> {
    if column.hasattr("__arrow_c_stream__")? {
        let capsule: Capsule = column.call_method0("__arrow_c_stream__")?.extract()?;
        let stream = capsule.pointer_checked(Some(c"arrow_array_stream"))?;
        // SAFETY: a capsule of this name holds such a stream, which its consumer may move out.
        return read_stream(unsafe { FFI_ArrowArrayStream::from_raw(stream.cast().as_ptr()) });
    }
    let (schema, array): (Capsule, Capsule) =
        column.call_method0("__arrow_c_array__")?.extract()?;
    let schema_pointer = schema.pointer_checked(Some(c"arrow_schema"))?;
    let array_pointer = array.pointer_checked(Some(c"arrow_array"))?;
    // SAFETY: capsules of these names hold a schema and an array, which their consumer may move out.
    let (schema, array) = unsafe {
        let schema = FFI_ArrowSchema::from_raw(schema_pointer.cast().as_ptr());
        (
            schema,
            FFI_ArrowArray::from_raw(array_pointer.cast().as_ptr()),
        )
    };
    if schema.release().is_none() || array.is_released() {
        return Err(PyValueError::new_err(
            "the column's array has been released",
        ));
    }
    let kind = DataType::try_from(&schema).map_err(raise)?;
    Ok((vec![read_array(array, &kind)?], kind))
}

fn read_stream(mut stream: FFI_ArrowArrayStream) -> PyResult<(Vec<ArrayRef>, DataType)> {
    let check = |status| match status {
        0 => Ok(()),
        _ => Err(PyValueError::new_err(format!(
            "the column's stream has failed with error {status}"
        ))),
    };
    let ((get_schema, get_next), _) = (stream
        .get_schema()
        .zip(stream.get_next())
        .zip(stream.release()))
    .ok_or_else(|| PyValueError::new_err("the column's stream has been released"))?;
    let (mut schema, mut chunks) = (FFI_ArrowSchema::empty(), Vec::new());
    // SAFETY: the stream is live, and fills an empty schema.
    check(unsafe { get_schema(&mut stream, &mut schema) })?;
    let kind = DataType::try_from(&schema).map_err(raise)?;
    loop {
        let mut array = FFI_ArrowArray::empty();
        // SAFETY: the stream is live, and fills an empty array.
        check(unsafe { get_next(&mut stream, &mut array) })?;
        if array.is_released() {
            return Ok((chunks, kind));
        }
        chunks.push(read_array(array, &kind)?);
    }
}

fn read_array(array: FFI_ArrowArray, kind: &DataType) -> PyResult<ArrayRef> {
    // Libraries differ on how many buffers a column of nulls has.
    if *kind == DataType::Null {
        return Ok(Arc::new(NullArray::new(array.len())));
    }
    // SAFETY: its producer has said that it is of this type.
    let data = unsafe { from_ffi_and_data_type(array, kind.clone()) };
    data.map(make_array).map_err(raise)
}

/// An array of answers, for any library that reads Arrow's capsules.
#[pyclass(frozen, module = "fyke")]
pub struct Exported(pub ArrayRef);

#[pymethods]
impl Exported {
    #[pyo3(signature = (requested_schema = None))]
    fn __arrow_c_array__<'py>(
        &self,
        py: Python<'py>,
        requested_schema: Option<Bound<'py, PyAny>>,
    ) -> PyResult<(Capsule<'py>, Capsule<'py>)> {
        // The interface lets a producer ignore it.
        drop(requested_schema);
        let (array, schema) = to_ffi(&self.0.to_data()).map_err(raise)?;
        let schema = PyCapsule::new_with_value(py, schema, c"arrow_schema")?;
        Ok((
            schema,
            PyCapsule::new_with_value(py, array, c"arrow_array")?,
        ))
    }

    fn __len__(&self) -> usize {
        self.0.len()
    }
}
