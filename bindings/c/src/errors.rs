//! The errors of compiling, as the caller gets them.

use std::ffi::{c_char, c_int};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr::null_mut;

use crate::allocator::OTHERS;
use crate::status::{Failure, guarded};

#[repr(C)]
pub struct CompileError {
    message: *mut c_char,
    expression: c_int,
}

/// Handed out where there is no memory for an error, and never freed.
struct Lasting(CompileError);
// SAFETY: nothing writes to it, or to its text.
unsafe impl Sync for Lasting {}
static NO_MEMORY: Lasting = Lasting(CompileError {
    message: c"the allocator gave no memory that can be used"
        .as_ptr()
        .cast_mut(),
    expression: -1,
});

/// The cause, and the index of the expression that it is about.
pub struct Refusal(pub String, pub Option<usize>);

impl From<&str> for Refusal {
    fn from(cause: &str) -> Refusal {
        Refusal(cause.into(), None)
    }
}

impl From<Failure> for Refusal {
    fn from(failure: Failure) -> Refusal {
        match failure {
            Failure::Invalid => "an argument is null".into(),
            _ => "the allocator gave no memory that can be used".into(),
        }
    }
}

impl From<fyke::Error> for Refusal {
    /// A log takes one line, so the place is given as a number.
    fn from(error: fyke::Error) -> Refusal {
        let (text, place) = (
            error.to_string(),
            error.span().map(|it| format!(" at index {}", it.start)),
        );
        let cause = text.lines().next().unwrap_or_default().to_owned() + &place.unwrap_or_default();
        Refusal(cause, error.pattern())
    }
}

/// Runs the body of a function that hands out its `result`, or else an `error`.
pub fn compiling<T>(
    result: Option<&mut *mut T>,
    error: Option<&mut *mut CompileError>,
    body: impl FnOnce() -> Result<*mut T, Refusal>,
) -> c_int {
    guarded(|| {
        let result = result.map(|place| {
            *place = null_mut();
            place
        });
        let error = error.ok_or(Failure::CompilerError)?;
        *error = null_mut();
        let outcome = result
            .ok_or(Refusal::from(Failure::Invalid))
            .and_then(|result| {
                let outcome = catch_unwind(AssertUnwindSafe(body));
                outcome
                    .unwrap_or_else(|_| Err("an internal error of fyke".into()))
                    .map(|it| *result = it)
            });
        outcome.map_err(|refusal| {
            *error = hand_out(refusal).unwrap_or((&raw const NO_MEMORY.0).cast_mut());
            Failure::CompilerError
        })
    })
}

fn hand_out(Refusal(cause, index): Refusal) -> Option<*mut CompileError> {
    let message = OTHERS
        .copy((cause.replace('\0', " ") + "\0").as_bytes())
        .ok()?;
    let expression = index.map_or(-1, |index| index as c_int);
    // SAFETY: the message has just been allocated.
    (OTHERS.place(CompileError {
        message,
        expression,
    }))
    .inspect_err(|_| unsafe { OTHERS.free(message) })
    .ok()
}

#[unsafe(no_mangle)]
unsafe extern "C" fn hs_free_compile_error(error: *mut CompileError) -> c_int {
    if !error.is_null() && !std::ptr::eq(error, &NO_MEMORY.0) {
        // SAFETY: it is the caller's error, which is given up.
        unsafe {
            OTHERS.free((*error).message);
            OTHERS.free(error);
        }
    }
    0
}
