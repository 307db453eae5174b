//! Searches of a whole text: in one block, or in several that are all at hand.

use std::ffi::{c_int, c_uint, c_ulonglong, c_void};
use std::ops::ControlFlow;
use std::ptr::NonNull;

use fyke::detect::Event;

use crate::database::{Database, Header, Mode};
use crate::scratch::{Cache, Scratch};
use crate::status::{Failure, Status, guarded, required, slice};

pub type Callback =
    Option<unsafe extern "C" fn(c_uint, c_ulonglong, c_ulonglong, c_uint, *mut c_void) -> c_int>;

#[inline(always)]
pub fn reporter(
    callback: Callback,
    context: *mut c_void,
) -> impl Fn(Event) -> ControlFlow<()> + Copy {
    // SAFETY: the caller has given the function and its context for this.
    move |event| match callback.map_or(0, |it| unsafe {
        it(
            event.id(),
            event.start().unwrap_or(0),
            event.end(),
            0,
            context,
        )
    }) {
        0 => ControlFlow::Continue(()),
        _ => ControlFlow::Break(()),
    }
}

#[inline(always)]
pub fn status_of(flow: ControlFlow<()>) -> Status {
    flow.continue_value().ok_or(Failure::ScanTerminated)
}

#[inline(always)]
fn scan(cache: &mut Cache, text: &[u8], report: impl Fn(Event) -> ControlFlow<()>) -> Status {
    status_of(
        cache
            .scratch()
            .scan(text, report)
            .map_err(|_| Failure::Unknown)?,
    )
}

#[unsafe(no_mangle)]
unsafe extern "C" fn hs_scan(
    database: *const Header,
    data: *const u8,
    len: c_uint,
    _flags: c_uint,
    scratch: *mut Scratch,
    callback: Callback,
    context: *mut c_void,
) -> c_int {
    // SAFETY: these are the caller's database, text and scratch.
    guarded(|| unsafe {
        let (text, _) = (slice(data, len as usize)?, required(NonNull::new(scratch))?);
        let database = Database::for_mode(database, Mode::Block)?;
        Scratch::with(scratch, |caches| {
            scan(
                caches.of_database(database)?,
                text,
                reporter(callback, context),
            )
        })
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn hs_scan_vector(
    database: *const Header,
    data: *const *const u8,
    lens: *const c_uint,
    count: c_uint,
    _flags: c_uint,
    scratch: *mut Scratch,
    callback: Callback,
    context: *mut c_void,
) -> c_int {
    // SAFETY: these are the caller's database, blocks and scratch.
    guarded(|| unsafe {
        let (starts, lens) = (slice(data, count as usize)?, slice(lens, count as usize)?);
        required(NonNull::new(scratch))?;
        let database = Database::for_mode(database, Mode::Vectored)?;
        let mut blocks = starts
            .iter()
            .zip(lens)
            .map(|(&start, &len)| slice(start, len as usize));
        let report = reporter(callback, context);
        Scratch::with(scratch, |caches| {
            let cache = caches.of_database(database)?;
            let Some(mut stream) = (count != 1).then(|| cache.detector.stream().ok()).flatten()
            else {
                // Some rules need all the text at once.
                return match blocks.collect::<Status<Vec<_>>>()?[..] {
                    [only] => scan(cache, only, report),
                    ref all => scan(cache, &all.concat(), report),
                };
            };
            blocks.try_for_each(|block| status_of(stream.feed(cache.scratch(), block?, report)))?;
            status_of(stream.finish(cache.scratch(), report))
        })
    })
}
