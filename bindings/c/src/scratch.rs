//! Scratch: one thread's caches, for every database that it has met.

use std::cell::UnsafeCell;
use std::ffi::c_int;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use fyke::detect::{self, Detector};
use rustc_hash::FxHashMap;

use crate::allocator::{ALIGNMENT, SCRATCH};
use crate::database::{Database, Header, Key};
use crate::registry::Entry;
use crate::status::{Failure, Status, guarded, required};

const MAGIC: u64 = u64::from_le_bytes(*b"fykescra");

pub struct Cache {
    pub entry: Arc<Entry>,
    pub detector: Detector,
    /// Made at the first search, since a program may keep one scratch for thousands of databases.
    scratch: Option<detect::Scratch>,
}

impl Cache {
    #[inline]
    pub fn scratch(&mut self) -> &mut detect::Scratch {
        self.scratch.get_or_insert_with(|| self.detector.scratch())
    }
}

#[derive(Default)]
pub struct Caches {
    /// The one that was used last is kept apart, since most programs use it again.
    last: Option<(Key, Box<Cache>)>,
    others: FxHashMap<Key, Box<Cache>>,
}

impl Caches {
    #[inline(always)]
    pub fn of_database(&mut self, database: Database) -> Status<&mut Cache> {
        self.of(&database.header.key, || {
            let entry = Entry::of(database.header.key);
            Ok((entry.detector(database)?.clone(), entry))
        })
    }

    #[inline(always)]
    pub fn of_entry(&mut self, entry: &Arc<Entry>, detector: &Detector) -> Status<&mut Cache> {
        self.of(&entry.key, || Ok((detector.clone(), entry.clone())))
    }

    #[inline(always)]
    fn of(
        &mut self,
        key: &Key,
        find: impl FnOnce() -> Status<(Detector, Arc<Entry>)>,
    ) -> Status<&mut Cache> {
        if self.last.as_ref().is_none_or(|last| last.0 != *key) {
            self.switch_to(key, find)?;
        }
        required(self.last.as_mut().map(|last| &mut *last.1))
    }

    #[inline(never)]
    fn switch_to(
        &mut self,
        key: &Key,
        find: impl FnOnce() -> Status<(Detector, Arc<Entry>)>,
    ) -> Status {
        self.others.extend(self.last.take());
        self.last = self.others.remove_entry(key);
        if self.last.is_none() {
            // Each time for a few, and for many only as often as the table grows.
            if self.others.len() < 64 || self.others.len() == self.others.capacity() {
                self.others.retain(|_, cache| !cache.entry.is_freed());
            }
            let (detector, entry) = find()?;
            self.last = Some((
                *key,
                Box::new(Cache {
                    entry,
                    detector,
                    scratch: None,
                }),
            ));
        }
        Ok(())
    }
}

#[repr(C)]
pub struct Scratch {
    magic: u64,
    is_in_use: AtomicBool,
    caches: UnsafeCell<Caches>,
}

impl Scratch {
    fn allocate(caches: Caches) -> Status<*mut Scratch> {
        SCRATCH.place(Scratch {
            magic: MAGIC,
            is_in_use: AtomicBool::new(false),
            caches: UnsafeCell::new(caches),
        })
    }

    /// # Safety
    ///
    /// `pointer` must be null or misaligned, or have eight readable bytes.
    #[inline]
    unsafe fn at<'a>(pointer: *const Scratch) -> Status<&'a Scratch> {
        // SAFETY: the magic number comes first, and only a scratch has it.
        unsafe {
            let is_one = !pointer.is_null()
                && pointer.addr().is_multiple_of(ALIGNMENT)
                && pointer.cast::<u64>().read() == MAGIC;
            required(is_one.then(|| &*pointer))
        }
    }

    /// Lends the caches to `work`, unless they are in use: by another thread, or by the search whose callback this is.
    ///
    /// # Safety
    ///
    /// As for [`at`](Self::at).
    #[inline(always)]
    pub unsafe fn with<T>(
        pointer: *const Scratch,
        work: impl FnOnce(&mut Caches) -> Status<T>,
    ) -> Status<T> {
        struct Loan<'a>(&'a Scratch);
        impl Drop for Loan<'_> {
            fn drop(&mut self) {
                if std::thread::panicking() {
                    // SAFETY: it is still on loan. A panic may have left a cache half updated.
                    unsafe { *self.0.caches.get() = Caches::default() };
                }
                self.0.is_in_use.store(false, Ordering::Release);
            }
        }
        // SAFETY: the caller has promised that.
        let scratch = unsafe { Scratch::at(pointer) }?;
        if scratch.is_in_use.swap(true, Ordering::Acquire) {
            return Err(Failure::ScratchInUse);
        }
        let _loan = Loan(scratch);
        // SAFETY: the flag keeps all others out.
        work(unsafe { &mut *scratch.caches.get() })
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn hs_alloc_scratch(
    database: *const Header,
    scratch: Option<&mut *mut Scratch>,
) -> c_int {
    guarded(|| {
        // SAFETY: these are the caller's database and scratch.
        unsafe {
            let (scratch, database) = (required(scratch)?, Database::at(database)?);
            if !scratch.is_null() {
                return Scratch::with(*scratch, |caches| caches.of_database(database).map(drop));
            }
            let mut caches = Caches::default();
            caches.of_database(database)?;
            Scratch::allocate(caches).map(|new| *scratch = new)
        }
    })
}

/// The copy starts empty, and finds the detectors as it meets their databases. So the source is not even read, and any
/// number of threads may copy one at once.
#[unsafe(no_mangle)]
unsafe extern "C" fn hs_clone_scratch(
    source: *const Scratch,
    copy: Option<&mut *mut Scratch>,
) -> c_int {
    guarded(|| {
        // SAFETY: it is the caller's scratch.
        let (copy, _) = (required(copy)?, unsafe { Scratch::at(source) }?);
        *copy = std::ptr::null_mut();
        Scratch::allocate(Caches::default()).map(|new| *copy = new)
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn hs_scratch_size(scratch: *const Scratch, size: Option<&mut usize>) -> c_int {
    guarded(|| {
        // SAFETY: it is the caller's scratch.
        unsafe { Scratch::at(scratch) }
            .and(required(size))
            .map(|size| *size = size_of::<Scratch>())
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn hs_free_scratch(scratch: *mut Scratch) -> c_int {
    guarded(|| {
        if !scratch.is_null() {
            // SAFETY: it is the caller's scratch, which is given up.
            unsafe {
                Scratch::with(scratch, |_| Ok(()))?;
                (&raw mut (*scratch).magic).write_volatile(0);
                SCRATCH.free(scratch);
            }
        }
        Ok(())
    })
}
