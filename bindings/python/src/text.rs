//! Python's texts as bytes, and their offsets.
//!
//! A `str` is searched as UTF-8, which CPython keeps with it once asked. One with a surrogate has none, and is encoded
//! with `surrogatepass`. Offsets in a `str` count characters, so unless it is ASCII they are counted from a known place.

use std::ffi::{c_int, c_void};
use std::ops::Range;

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyMemoryView, PyString};
use pyo3::{ffi, intern};

#[cfg_attr(windows, link(name = "python3", kind = "raw-dylib"))]
unsafe extern "C" {
    /// The stable ABI has `PyObject_GetBuffer` only from Python 3.11 on.
    fn PyObject_AsReadBuffer(
        object: *mut ffi::PyObject,
        start: *mut *const c_void,
        len: *mut isize,
    ) -> c_int;
}

/// A `str` or a bytes-like object, with its bytes. They stay in place while this lives, also without the GIL.
pub struct Text {
    pub object: Py<PyAny>,
    /// What has the bytes, if `object` does not: a copy, or a view that keeps `object` from being resized.
    holder: Option<Py<PyAny>>,
    bytes: *const [u8],
    /// As Python's `len` gives it, or in bytes for a buffer of larger items.
    pub len: usize,
    pub is_str: bool,
}

// SAFETY: the bytes are only read, and belong to objects that it holds.
unsafe impl Send for Text {}
// SAFETY: as for `Send`.
unsafe impl Sync for Text {}

impl Text {
    #[inline]
    pub fn new(object: &Bound<'_, PyAny>) -> PyResult<Text> {
        let (holder, bytes, chars) = match object.cast::<PyString>() {
            Ok(string) => {
                let (holder, bytes) = match string.to_str() {
                    Ok(utf8) => (None, &raw const *utf8.as_bytes()),
                    Err(_) => with_surrogates(string)?,
                };
                (holder, bytes, Some(string.code_point_len()?))
            }
            Err(_) => match object.cast::<PyBytes>() {
                Ok(bytes) => (None, &raw const *bytes.as_bytes(), None),
                Err(_) => of_buffer(object).map(|(holder, bytes)| (holder, bytes, None))?,
            },
        };
        Ok(Text {
            object: object.clone().unbind(),
            holder,
            bytes,
            len: chars.unwrap_or(bytes.len()),
            is_str: chars.is_some(),
        })
    }

    pub fn clone_ref(&self, py: Python<'_>) -> Text {
        Text {
            object: self.object.clone_ref(py),
            holder: self.holder.as_ref().map(|it| it.clone_ref(py)),
            ..*self
        }
    }

    #[inline]
    pub fn bytes(&self) -> &[u8] {
        // SAFETY: `object` or `holder` keeps them in place. Another thread may write to a buffer meanwhile, which the
        // library allows for as it does for a mapped file.
        unsafe { &*self.bytes }
    }

    /// Whether Python's offsets in it are those of its bytes.
    #[inline]
    pub fn is_bytewise(&self) -> bool {
        self.len == self.bytes.len()
    }

    /// All of it as a plain `str` or `bytes`, which is no copy if it is one.
    pub fn whole<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let object = self.object.bind(py);
        match self.is_str {
            true => substring(object, 0..self.len),
            false if object.is_exact_instance_of::<PyBytes>() => Ok(object.clone()),
            false => new_text(py, self.bytes(), false),
        }
    }

    /// The `str` or `bytes` of some of its bytes.
    #[inline]
    pub fn slice<'py>(&self, py: Python<'py>, range: Range<usize>) -> PyResult<Bound<'py, PyAny>> {
        match self.is_str && self.is_bytewise() {
            true => substring(self.object.bind(py), range),
            false => new_text(py, &self.bytes()[range], self.is_str),
        }
    }
}

type Held = (Option<Py<PyAny>>, *const [u8]);

fn held(copy: Bound<'_, PyAny>) -> PyResult<Held> {
    let bytes = &raw const *copy.cast::<PyBytes>()?.as_bytes();
    Ok((Some(copy.unbind()), bytes))
}

#[cold]
fn with_surrogates(string: &Bound<'_, PyString>) -> PyResult<Held> {
    let (encoding, errors) = (c"utf-8".as_ptr(), c"surrogatepass".as_ptr());
    // SAFETY: it is a `str`, and the call returns a new reference or null. A subclass's `encode` could be anything.
    held(unsafe {
        let encoded = ffi::PyUnicode_AsEncodedString(string.as_ptr(), encoding, errors);
        Bound::from_owned_ptr_or_err(string.py(), encoded)
    }?)
}

fn of_buffer(object: &Bound<'_, PyAny>) -> PyResult<Held> {
    let py = object.py();
    let view = PyMemoryView::from(object).map_err(|error| {
        match (
            error.is_instance_of::<PyTypeError>(py),
            object.get_type().name(),
        ) {
            (true, Ok(kind)) => {
                PyTypeError::new_err(format!("expected str or a bytes-like object, not {kind}"))
            }
            _ => error,
        }
    })?;
    if !view.getattr(intern!(py, "c_contiguous"))?.is_truthy()? {
        return held(view.call_method0(intern!(py, "tobytes"))?);
    }
    let (mut start, mut len) = (std::ptr::null(), 0);
    // SAFETY: the pointers are valid. The view is ours alone, so nothing releases it while it is held.
    if unsafe { PyObject_AsReadBuffer(view.as_ptr(), &mut start, &mut len) } != 0 {
        return Err(PyErr::fetch(py));
    }
    let bytes = match len {
        0 => &raw const *b"".as_slice(),
        _ => std::ptr::slice_from_raw_parts(start.cast(), len as usize),
    };
    Ok((Some(view.into_any().unbind()), bytes))
}

/// Some characters of a `str`.
#[inline]
pub fn substring<'py>(
    string: &Bound<'py, PyAny>,
    range: Range<usize>,
) -> PyResult<Bound<'py, PyAny>> {
    let string = string.cast::<PyString>()?;
    // SAFETY: it is a `str`, the call checks the range, and it returns a new reference or null.
    unsafe {
        let part =
            ffi::PyUnicode_Substring(string.as_ptr(), range.start as isize, range.end as isize);
        Bound::from_owned_ptr_or_err(string.py(), part)
    }
}

/// A `str` of UTF-8 that may hold surrogates, or `bytes`.
#[inline]
pub fn new_text<'py>(py: Python<'py>, bytes: &[u8], is_str: bool) -> PyResult<Bound<'py, PyAny>> {
    let (start, len) = (bytes.as_ptr().cast(), bytes.len() as isize);
    // SAFETY: both calls copy the bytes, and return a new reference or null.
    unsafe {
        let text = match is_str {
            true => ffi::PyUnicode_DecodeUTF8(start, len, c"surrogatepass".as_ptr()),
            false => ffi::PyBytes_FromStringAndSize(start, len),
        };
        Bound::from_owned_ptr_or_err(py, text)
    }
}

/// Fails unless a text that `is_str` or not is of the kind that is `wanted`.
#[inline]
pub fn check_kind(is_str: bool, wanted: bool, what: &str) -> PyResult<()> {
    let [kind, wanted] = [is_str, wanted].map(|it| if it { "str" } else { "bytes" });
    match kind == wanted {
        true => Ok(()),
        false => Err(PyTypeError::new_err(format!(
            "{what} must be {wanted} here, not {kind}"
        ))),
    }
}

#[inline]
pub fn starts_char(byte: u8) -> bool {
    byte as i8 >= -0x40
}

#[inline]
pub fn count_chars(bytes: &[u8]) -> usize {
    // A sum of bytes takes an eighth of the vector instructions of a sum of words.
    let count = |chunk: &[u8]| {
        chunk
            .iter()
            .map(|&it| u8::from(starts_char(it)))
            .sum::<u8>()
    };
    bytes
        .chunks(192)
        .map(|chunk| usize::from(count(chunk)))
        .sum()
}

/// A place in a text, by both of its offsets.
#[derive(Clone, Copy, Default)]
pub struct Place {
    pub byte: usize,
    /// Python's offset.
    pub index: usize,
}

impl Place {
    /// The place at another offset in bytes. It takes time in proportion to the distance.
    #[inline]
    pub fn at_byte(self, text: &Text, byte: usize) -> Place {
        let index = match byte >= self.byte {
            _ if text.is_bytewise() => byte,
            true => self.index + count_chars(&text.bytes()[self.byte..byte]),
            false => self.index - count_chars(&text.bytes()[byte..self.byte]),
        };
        Place { byte, index }
    }

    /// The place at another of Python's offsets, which must lie in the text.
    pub fn at_index(mut self, text: &Text, index: usize) -> Place {
        // No character is shorter than a byte, so these steps never go too far.
        while self.index != index {
            self = self.at_byte(text, self.byte + index - self.index);
        }
        let rest = text.bytes()[self.byte..]
            .iter()
            .filter(|_| !text.is_bytewise());
        self.byte += rest.take(3).take_while(|&&it| !starts_char(it)).count();
        self
    }
}
