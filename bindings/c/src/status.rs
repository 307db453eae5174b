//! The error codes, and the boundary that no panic crosses.

use std::ffi::c_int;
use std::panic::{AssertUnwindSafe, catch_unwind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    Invalid = -1,
    NoMemory = -2,
    ScanTerminated = -3,
    CompilerError = -4,
    DatabaseVersion = -5,
    DatabaseMode = -7,
    BadAlignment = -8,
    BadAllocation = -9,
    ScratchInUse = -10,
    InsufficientSpace = -12,
    Unknown = -13,
}

pub type Status<T = ()> = Result<T, Failure>;

/// Runs the body of a function of the interface.
#[inline(always)]
pub fn guarded(body: impl FnOnce() -> Status) -> c_int {
    let status = catch_unwind(AssertUnwindSafe(body)).unwrap_or(Err(Failure::Unknown));
    status.map_or_else(|failure| failure as c_int, |()| 0)
}

/// For an argument that must not be null.
#[inline(always)]
pub fn required<T>(argument: Option<T>) -> Status<T> {
    argument.ok_or(Failure::Invalid)
}

/// The `len` items at `start`.
///
/// # Safety
///
/// Unless `start` is null, they must be readable and stay unchanged for `'a`.
#[inline(always)]
pub unsafe fn slice<'a, T>(start: *const T, len: usize) -> Status<&'a [T]> {
    match start.is_null() {
        true => Err(Failure::Invalid),
        // SAFETY: the caller has promised that.
        false => Ok(unsafe { std::slice::from_raw_parts(start, len) }),
    }
}
