//! Streams.

use std::ffi::{c_int, c_uint, c_void};
use std::sync::Arc;

use fyke::detect::{self, Detector};

use crate::allocator::STREAMS;
use crate::database::{Database, Header, Mode};
use crate::registry::Entry;
use crate::scan::{Callback, reporter, status_of};
use crate::scratch::Scratch;
use crate::status::{Failure, Status, guarded, required, slice};

#[derive(Clone)]
struct Stream {
    entry: Arc<Entry>,
    detector: Detector,
    state: detect::Stream,
}

impl Stream {
    /// # Safety
    ///
    /// As for [`Database::at`].
    unsafe fn new(database: *const Header) -> Status<Stream> {
        // SAFETY: the caller has promised that.
        let database = unsafe { Database::for_mode(database, Mode::Stream) }?;
        let entry = Entry::of(database.header.key);
        let detector = entry.detector(database)?.clone();
        let state = required(detector.stream().ok())?;
        Ok(Stream {
            entry,
            detector,
            state,
        })
    }

    /// Reports the matches at the end of the text, if there is a callback, and starts again.
    ///
    /// # Safety
    ///
    /// As for [`Scratch::with`].
    unsafe fn end(
        &mut self,
        scratch: *mut Scratch,
        callback: Callback,
        context: *mut c_void,
    ) -> Status {
        if callback.is_some() {
            // SAFETY: the caller has promised that.
            unsafe {
                Scratch::with(scratch, |caches| {
                    let scratch = caches.of_entry(&self.entry, &self.detector)?.scratch();
                    _ = self.state.finish(scratch, reporter(callback, context));
                    Ok(())
                })
            }?;
        }
        self.state.reset();
        Ok(())
    }

    fn expanded(&self, bytes: &[u8]) -> Status<detect::Stream> {
        required(detect::Stream::from_bytes(&self.detector, bytes).ok())
    }
}

/// Hands the caller a new stream, or null.
fn hand_out(place: Option<&mut *mut Stream>, make: impl FnOnce() -> Status<Stream>) -> c_int {
    guarded(|| {
        let place = required(place)?;
        *place = std::ptr::null_mut();
        STREAMS.place(make()?).map(|stream| *place = stream)
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn hs_stream_size(database: *const Header, size: Option<&mut usize>) -> c_int {
    guarded(|| {
        // SAFETY: it is the caller's database.
        let (size, stream) = (required(size)?, unsafe { Stream::new(database) }?);
        *size = size_of::<Stream>() + stream.state.max_bytes();
        Ok(())
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn hs_open_stream(
    database: *const Header,
    _flags: c_uint,
    stream: Option<&mut *mut Stream>,
) -> c_int {
    // SAFETY: it is the caller's database.
    hand_out(stream, || unsafe { Stream::new(database) })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn hs_scan_stream(
    stream: *mut Stream,
    data: *const u8,
    len: c_uint,
    _flags: c_uint,
    scratch: *mut Scratch,
    callback: Callback,
    context: *mut c_void,
) -> c_int {
    // SAFETY: these are the caller's stream, text and scratch. A call from a callback is refused before it takes the stream.
    guarded(|| unsafe {
        let (mut stream, piece) = (
            required(std::ptr::NonNull::new(stream))?,
            slice(data, len as usize)?,
        );
        Scratch::with(scratch, |caches| {
            let Stream {
                entry,
                detector,
                state,
            } = stream.as_mut();
            status_of(state.feed(
                caches.of_entry(entry, detector)?.scratch(),
                piece,
                reporter(callback, context),
            ))
        })
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn hs_close_stream(
    stream: *mut Stream,
    scratch: *mut Scratch,
    callback: Callback,
    context: *mut c_void,
) -> c_int {
    // SAFETY: these are the caller's scratch and stream, which is given up.
    guarded(|| unsafe {
        required(stream.as_mut())?.end(scratch, callback, context)?;
        STREAMS.free(stream);
        Ok(())
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn hs_reset_stream(
    stream: *mut Stream,
    _flags: c_uint,
    scratch: *mut Scratch,
    callback: Callback,
    context: *mut c_void,
) -> c_int {
    // SAFETY: these are the caller's stream and scratch.
    guarded(|| unsafe { required(stream.as_mut())?.end(scratch, callback, context) })
}

#[unsafe(no_mangle)]
extern "C" fn hs_copy_stream(copy: Option<&mut *mut Stream>, source: Option<&Stream>) -> c_int {
    hand_out(copy, || required(source).cloned())
}

#[unsafe(no_mangle)]
unsafe extern "C" fn hs_reset_and_copy_stream(
    target: *mut Stream,
    source: *const Stream,
    scratch: *mut Scratch,
    callback: Callback,
    context: *mut c_void,
) -> c_int {
    // SAFETY: these are the caller's scratch and streams, which are two.
    guarded(|| unsafe {
        required((!std::ptr::eq(target, source)).then_some(()))?;
        let (target, source) = (required(target.as_mut())?, required(source.as_ref())?);
        required((target.entry.key == source.entry.key).then_some(()))?;
        target.end(scratch, callback, context)?;
        target.state.clone_from(&source.state);
        Ok(())
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn hs_compress_stream(
    stream: Option<&Stream>,
    buffer: *mut u8,
    space: usize,
    used: Option<&mut usize>,
) -> c_int {
    guarded(|| {
        let (stream, used) = (required(stream)?, required(used)?);
        required((space == 0 || !buffer.is_null()).then_some(()))?;
        let bytes = stream.state.to_bytes();
        *used = bytes.len();
        if bytes.len() > space {
            return Err(Failure::InsufficientSpace);
        }
        // SAFETY: the caller's buffer has the space.
        unsafe { buffer.copy_from_nonoverlapping(bytes.as_ptr(), bytes.len()) };
        Ok(())
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn hs_expand_stream(
    database: *const Header,
    stream: Option<&mut *mut Stream>,
    buffer: *const u8,
    len: usize,
) -> c_int {
    hand_out(stream, || {
        // SAFETY: these are the caller's buffer and database.
        let (bytes, new) = unsafe { (slice(buffer, len)?, Stream::new(database)?) };
        Ok(Stream {
            state: new.expanded(bytes)?,
            ..new
        })
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn hs_reset_and_expand_stream(
    stream: *mut Stream,
    buffer: *const u8,
    len: usize,
    scratch: *mut Scratch,
    callback: Callback,
    context: *mut c_void,
) -> c_int {
    // SAFETY: these are the caller's stream, buffer and scratch.
    guarded(|| unsafe {
        let (stream, bytes) = (required(stream.as_mut())?, slice(buffer, len)?);
        stream.end(scratch, callback, context)?;
        stream.expanded(bytes).map(|state| stream.state = state)
    })
}
