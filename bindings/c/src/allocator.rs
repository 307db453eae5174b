//! The caller's allocators. They serve what is handed to the caller; the matchers and caches behind that use Rust's.

use std::ffi::{c_int, c_void};
use std::ptr::NonNull;
use std::sync::{PoisonError, RwLock};

use crate::status::{Failure, Status};

type Allocate = unsafe extern "C" fn(usize) -> *mut c_void;
type Free = unsafe extern "C" fn(*mut c_void);

unsafe extern "C" {
    fn malloc(size: usize) -> *mut c_void;
    fn free(memory: *mut c_void);
}

/// What the interface asks of all memory.
pub const ALIGNMENT: usize = 8;

pub struct Allocator(RwLock<(Allocate, Free)>);

pub static DATABASES: Allocator = Allocator::new();
pub static SCRATCH: Allocator = Allocator::new();
pub static STREAMS: Allocator = Allocator::new();
/// For errors, descriptions and serialized databases.
pub static OTHERS: Allocator = Allocator::new();

impl Allocator {
    const fn new() -> Allocator {
        Allocator(RwLock::new((malloc, free)))
    }

    fn set(&self, allocate: Option<Allocate>, release: Option<Free>) -> c_int {
        *self.0.write().unwrap_or_else(PoisonError::into_inner) =
            (allocate.unwrap_or(malloc), release.unwrap_or(free));
        0
    }

    fn functions(&self) -> (Allocate, Free) {
        *self.0.read().unwrap_or_else(PoisonError::into_inner)
    }

    fn allocate(&self, size: usize) -> Status<NonNull<u8>> {
        // SAFETY: it is `malloc`, or the caller has given it as one like that.
        let memory = NonNull::new(unsafe { self.functions().0(size) }).ok_or(Failure::NoMemory)?;
        if !memory.addr().get().is_multiple_of(ALIGNMENT) {
            // SAFETY: it has just been allocated.
            unsafe { self.free(memory.as_ptr()) };
            return Err(Failure::BadAllocation);
        }
        Ok(memory.cast())
    }

    pub fn copy<T>(&self, bytes: &[u8]) -> Status<*mut T> {
        let memory = self.allocate(bytes.len())?;
        // SAFETY: it has room for them.
        unsafe {
            memory
                .as_ptr()
                .copy_from_nonoverlapping(bytes.as_ptr(), bytes.len())
        };
        Ok(memory.cast().as_ptr())
    }

    pub fn place<T>(&self, value: T) -> Status<*mut T> {
        const { assert!(align_of::<T>() <= ALIGNMENT) };
        let memory = self.allocate(size_of::<T>())?.cast::<T>();
        // SAFETY: it has the size and the alignment.
        unsafe { memory.write(value) };
        Ok(memory.as_ptr())
    }

    /// Drops what `memory` holds, and frees it.
    ///
    /// # Safety
    ///
    /// It must have come from this allocator, and not be used again.
    pub unsafe fn free<T>(&self, memory: *mut T) {
        // SAFETY: the caller has promised that.
        unsafe {
            if std::mem::needs_drop::<T>() {
                memory.drop_in_place();
            }
            self.functions().1(memory.cast());
        }
    }
}

#[unsafe(no_mangle)]
extern "C" fn hs_set_allocator(allocate: Option<Allocate>, release: Option<Free>) -> c_int {
    for allocator in [&DATABASES, &SCRATCH, &STREAMS, &OTHERS] {
        allocator.set(allocate, release);
    }
    0
}

#[unsafe(no_mangle)]
extern "C" fn hs_set_database_allocator(
    allocate: Option<Allocate>,
    release: Option<Free>,
) -> c_int {
    DATABASES.set(allocate, release)
}

#[unsafe(no_mangle)]
extern "C" fn hs_set_misc_allocator(allocate: Option<Allocate>, release: Option<Free>) -> c_int {
    OTHERS.set(allocate, release)
}

#[unsafe(no_mangle)]
extern "C" fn hs_set_scratch_allocator(allocate: Option<Allocate>, release: Option<Free>) -> c_int {
    SCRATCH.set(allocate, release)
}

#[unsafe(no_mangle)]
extern "C" fn hs_set_stream_allocator(allocate: Option<Allocate>, release: Option<Free>) -> c_int {
    STREAMS.set(allocate, release)
}
