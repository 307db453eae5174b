//! Compiles databases, and tells about single expressions.

use std::ffi::{CStr, c_char, c_int, c_uint};
use std::ptr::null;

use fyke::detect::Detector;

use crate::allocator::{DATABASES, OTHERS};
use crate::database::{Database, Header, Mode};
use crate::errors::{CompileError, Refusal, compiling};
use crate::platform::Platform;
use crate::registry;
use crate::rules::{Expression, Extended, START};
use crate::status::{required, slice};

const HORIZONS: c_uint = 7 << 24;

type NewDatabase<'a> = Option<&'a mut *mut Header>;
type NewError<'a> = Option<&'a mut *mut CompileError>;

/// The arrays that describe the expressions. All but the texts may be null.
struct Arrays {
    texts: *const *const c_char,
    flags: *const c_uint,
    ids: *const c_uint,
    extended: *const *const Extended,
    /// Only for literals.
    lens: Option<*const usize>,
    count: c_uint,
}

impl Arrays {
    /// # Safety
    ///
    /// Each array must be null or have `count` items, and those must be as the headers say.
    unsafe fn expressions<'a>(&self) -> Result<Vec<Expression<'a>>, Refusal> {
        let count = self.count as usize;
        // SAFETY: the caller has promised that.
        unsafe {
            let (texts, lens) = (
                slice(self.texts, count)?,
                self.lens.map(|it| slice(it, count)).transpose()?,
            );
            let [flags, ids] =
                [self.flags, self.ids].map(|it| slice(it, count).unwrap_or_default());
            let extended = slice(self.extended, count).unwrap_or_default();
            let expression = |(index, &text): (usize, &*const c_char)| {
                let text = required(text.as_ref()).map(|_| match lens {
                    Some(lens) => std::slice::from_raw_parts(text.cast(), lens[index]),
                    None => CStr::from_ptr(text).to_bytes(),
                });
                Ok(Expression {
                    text: text
                        .map_err(|_| Refusal("the expression is null".into(), Some(index)))?,
                    is_literal: lens.is_some(),
                    id: ids.get(index).copied().unwrap_or(0),
                    flags: flags.get(index).copied().unwrap_or(0),
                    extended: extended.get(index).and_then(|it| it.as_ref()),
                })
            };
            texts.iter().enumerate().map(expression).collect()
        }
    }
}

fn mode_of(bits: c_uint) -> Result<Mode, &'static str> {
    let mode = [Mode::Block, Mode::Stream, Mode::Vectored]
        .into_iter()
        .find(|&it| it as c_uint == bits & !HORIZONS);
    match (mode, (bits & HORIZONS).count_ones()) {
        (None, _) => {
            Err("the mode must be one of HS_MODE_BLOCK, HS_MODE_STREAM and HS_MODE_VECTORED")
        }
        (Some(mode), 0) | (Some(mode @ Mode::Stream), 1) => Ok(mode),
        _ => Err("only a stream takes an HS_MODE_SOM_HORIZON flag, and only one"),
    }
}

fn compile(
    expressions: &[Expression],
    bits: c_uint,
    platform: Option<&Platform>,
) -> Result<*mut Header, Refusal> {
    let mode = mode_of(bits)?;
    platform.map_or(Ok(()), Platform::check)?;
    if expressions.is_empty() {
        return Err("there are no expressions".into());
    }
    let rule = |(index, expression): (usize, &Expression)| {
        let lacks_horizon =
            expression.flags & START != 0 && mode == Mode::Stream && bits & HORIZONS == 0;
        let rule = match lacks_horizon {
            true => Err("in a stream, HS_FLAG_SOM_LEFTMOST needs an HS_MODE_SOM_HORIZON flag"),
            false => expression.rule(),
        };
        rule.map_err(|cause| Refusal(cause.into(), Some(index)))
    };
    let rules: Vec<_> = expressions
        .iter()
        .enumerate()
        .map(rule)
        .collect::<Result<_, _>>()?;
    let detector = Detector::new(&rules)?;
    if mode == Mode::Stream {
        detector.stream()?;
    }
    let (bytes, key) = Database::write(&detector, mode);
    let database = DATABASES.copy(&bytes)?;
    registry::add_owner(key, Some(detector));
    Ok(database)
}

/// # Safety
///
/// As for [`Arrays::expressions`].
unsafe fn compile_arrays(
    arrays: Arrays,
    mode: c_uint,
    platform: Option<&Platform>,
    database: NewDatabase,
    error: NewError,
) -> c_int {
    compiling(database, error, || {
        // SAFETY: the caller has promised that.
        compile(&unsafe { arrays.expressions() }?, mode, platform)
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn hs_compile(
    text: *const c_char,
    flags: c_uint,
    mode: c_uint,
    platform: Option<&Platform>,
    database: NewDatabase,
    error: NewError,
) -> c_int {
    let texts = if text.is_null() {
        null()
    } else {
        &raw const text
    };
    // SAFETY: it is the caller's expression.
    unsafe { hs_compile_multi(texts, &flags, null(), 1, mode, platform, database, error) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn hs_compile_multi(
    texts: *const *const c_char,
    flags: *const c_uint,
    ids: *const c_uint,
    count: c_uint,
    mode: c_uint,
    platform: Option<&Platform>,
    database: NewDatabase,
    error: NewError,
) -> c_int {
    // SAFETY: these are the caller's arrays.
    unsafe {
        hs_compile_ext_multi(
            texts,
            flags,
            ids,
            null(),
            count,
            mode,
            platform,
            database,
            error,
        )
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn hs_compile_ext_multi(
    texts: *const *const c_char,
    flags: *const c_uint,
    ids: *const c_uint,
    extended: *const *const Extended,
    count: c_uint,
    mode: c_uint,
    platform: Option<&Platform>,
    database: NewDatabase,
    error: NewError,
) -> c_int {
    let arrays = Arrays {
        texts,
        flags,
        ids,
        extended,
        lens: None,
        count,
    };
    // SAFETY: these are the caller's arrays.
    unsafe { compile_arrays(arrays, mode, platform, database, error) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn hs_compile_lit(
    text: *const c_char,
    flags: c_uint,
    len: usize,
    mode: c_uint,
    platform: Option<&Platform>,
    database: NewDatabase,
    error: NewError,
) -> c_int {
    let texts = if text.is_null() {
        null()
    } else {
        &raw const text
    };
    // SAFETY: it is the caller's literal.
    unsafe {
        hs_compile_lit_multi(
            texts,
            &flags,
            null(),
            &len,
            1,
            mode,
            platform,
            database,
            error,
        )
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn hs_compile_lit_multi(
    texts: *const *const c_char,
    flags: *const c_uint,
    ids: *const c_uint,
    lens: *const usize,
    count: c_uint,
    mode: c_uint,
    platform: Option<&Platform>,
    database: NewDatabase,
    error: NewError,
) -> c_int {
    let arrays = Arrays {
        texts,
        flags,
        ids,
        extended: null(),
        lens: Some(lens),
        count,
    };
    // SAFETY: these are the caller's arrays.
    unsafe { compile_arrays(arrays, mode, platform, database, error) }
}

#[repr(C)]
struct Info {
    min_width: c_uint,
    max_width: c_uint,
    unordered_matches: bool,
    matches_at_eod: bool,
    matches_only_at_eod: bool,
}

#[unsafe(no_mangle)]
unsafe extern "C" fn hs_expression_info(
    text: *const c_char,
    flags: c_uint,
    info: Option<&mut *mut Info>,
    error: NewError,
) -> c_int {
    // SAFETY: it is the caller's expression.
    unsafe { hs_expression_ext_info(text, flags, None, info, error) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn hs_expression_ext_info(
    text: *const c_char,
    flags: c_uint,
    extended: Option<&Extended>,
    info: Option<&mut *mut Info>,
    error: NewError,
) -> c_int {
    compiling(info, error, || {
        // SAFETY: it is the caller's expression.
        let text = required((!text.is_null()).then(|| unsafe { CStr::from_ptr(text) }))?.to_bytes();
        let expression = Expression {
            text,
            is_literal: false,
            id: 0,
            flags,
            extended,
        };
        let properties =
            (expression.rule()?.properties()).map_err(|it| Refusal(Refusal::from(it).0, None))?;
        let width = |len: Option<u64>| len.and_then(|it| it.try_into().ok()).unwrap_or(c_uint::MAX);
        Ok(OTHERS.place(Info {
            min_width: width(Some(properties.min_len)),
            max_width: width(properties.max_len),
            unordered_matches: properties.looks_ahead,
            matches_at_eod: properties.matches_at_end,
            matches_only_at_eod: properties.matches_only_at_end,
        })?)
    })
}
