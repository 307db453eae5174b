//! Survives a mapped file that shrinks.
//!
//! Touching a page past the new end raises SIGBUS. The handler here puts zero pages in place of
//! the rest of that mapping and marks it damaged, so the scan runs on and its results are thrown
//! away. Jumping out of the handler instead would skip destructors.
//!
//! A process has one SIGBUS handler. Faults that are not ours go to the one that was installed
//! before, and if a later one has replaced ours, files are read instead of mapped.

use std::ffi::{c_int, c_void};
use std::mem::MaybeUninit;
use std::ptr;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};

use rustix::mm::{MapFlags, ProtFlags, mmap_anonymous};

/// Each thread maps one file at a time. Files beyond this many are read instead.
const MOST_MAPPINGS: usize = 512;

/// The handler may take no lock, so mappings are listed in a fixed table.
static SLOTS: [GuardSlot; MOST_MAPPINGS] = [const { GuardSlot::free() }; MOST_MAPPINGS];
static INSTALLED: OnceLock<Installed> = OnceLock::new();

struct Installed {
    previous: libc::sigaction,
    page_size: usize,
}

struct GuardSlot {
    taken: AtomicBool,
    /// 0 while the slot describes no mapping; `end` changes only then.
    start: AtomicUsize,
    end: AtomicUsize,
    damaged: AtomicBool,
}

impl GuardSlot {
    const fn free() -> Self {
        Self {
            taken: AtomicBool::new(false),
            start: AtomicUsize::new(0),
            end: AtomicUsize::new(0),
            damaged: AtomicBool::new(false),
        }
    }

    /// The end of the mapping, if it holds `address`.
    fn end_if_holding(&self, address: usize) -> Option<usize> {
        let (start, end) = (self.start.load(SeqCst), self.end.load(SeqCst));
        let stable = start != 0 && self.start.load(SeqCst) == start;
        (stable && (start..end).contains(&address)).then_some(end)
    }
}

/// Protects one mapping. It must be dropped before the mapping is.
pub(super) struct Guard(&'static GuardSlot);

impl Guard {
    /// `None` if the mapping cannot be protected, and so must not be used.
    ///
    /// # Safety
    /// `mapping` must be a whole read-only file mapping that outlives the guard.
    pub unsafe fn new(mapping: &[u8]) -> Option<Self> {
        if !handler_is_in_place() {
            return None;
        }
        let slot = SLOTS.iter().find(|slot| !slot.taken.swap(true, SeqCst))?;
        let range = mapping.as_ptr_range();
        slot.damaged.store(false, SeqCst);
        slot.end.store(range.end.addr(), SeqCst);
        slot.start.store(range.start.addr(), SeqCst);
        Some(Self(slot))
    }

    /// Whether part of the mapping was replaced by zeros.
    pub fn is_damaged(&self) -> bool {
        self.0.damaged.load(SeqCst)
    }
}

impl Drop for Guard {
    fn drop(&mut self) {
        self.0.start.store(0, SeqCst);
        self.0.taken.store(false, SeqCst);
    }
}

type InfoHandler = extern "C" fn(c_int, *mut libc::siginfo_t, *mut c_void);

/// Installs `new`, if given, and returns the action that was in place.
fn exchange_action(new: Option<&libc::sigaction>) -> libc::sigaction {
    let mut old = MaybeUninit::zeroed();
    // SAFETY: both pointers are valid or null, and all zeros is a valid `sigaction`. Callers pass
    // only our handler or an action that was installed before.
    unsafe {
        libc::sigaction(
            libc::SIGBUS,
            new.map_or(ptr::null(), ptr::from_ref),
            old.as_mut_ptr(),
        );
        old.assume_init()
    }
}

fn handler_is_in_place() -> bool {
    static INSTALL: std::sync::Once = std::sync::Once::new();
    let ours = on_bus_error as InfoHandler as usize;
    INSTALL.call_once(|| {
        let installed = INSTALLED.get_or_init(|| Installed {
            previous: exchange_action(None),
            page_size: rustix::param::page_size(),
        });
        let mut action = installed.previous;
        action.sa_sigaction = ours;
        // The previous handler may be the one that reports stack overflows.
        action.sa_flags = libc::SA_SIGINFO | libc::SA_ONSTACK;
        exchange_action(Some(&action));
    });
    exchange_action(None).sa_sigaction == ours
}

extern "C" fn on_bus_error(signal: c_int, info: *mut libc::siginfo_t, context: *mut c_void) {
    let Some(installed) = INSTALLED.get() else {
        return;
    };
    // SAFETY: the kernel passes a valid `siginfo_t` to a handler installed with SA_SIGINFO.
    let (code, address) = unsafe { ((*info).si_code, (*info).si_addr()) };
    // On ARM, macOS gives every bus error the code for a misaligned address.
    let is_fault = matches!(code, libc::BUS_ADRERR | libc::BUS_OBJERR)
        || cfg!(target_vendor = "apple") && code == libc::BUS_ADRALN;
    if is_fault && patch(address, installed.page_size) {
        return;
    }
    let previous = &installed.previous;
    match previous.sa_sigaction {
        libc::SIG_IGN if !is_fault => {}
        libc::SIG_DFL | libc::SIG_IGN => {
            exchange_action(Some(previous));
            // SAFETY: `raise` is async-signal-safe. The signal arrives when this handler returns.
            unsafe { libc::raise(signal) };
        }
        handler if previous.sa_flags & libc::SA_SIGINFO != 0 => {
            // SAFETY: with SA_SIGINFO the field holds a function of this type.
            let handler = unsafe { std::mem::transmute::<usize, InfoHandler>(handler) };
            handler(signal, info, context);
        }
        handler => {
            // SAFETY: without SA_SIGINFO the field holds a function of this type.
            let handler = unsafe { std::mem::transmute::<usize, extern "C" fn(c_int)>(handler) };
            handler(signal);
        }
    }
}

/// Replaces a guarded mapping by zeros from the page of `address` on, and says whether it did.
fn patch(address: *mut c_void, page_size: usize) -> bool {
    let holder = |slot: &'static GuardSlot| Some((slot, slot.end_if_holding(address.addr())?));
    let Some((slot, end)) = SLOTS.iter().find_map(holder) else {
        return false;
    };
    // Marked first, so that no thread can see the zeros and then a clean slot.
    slot.damaged.store(true, SeqCst);
    let page = address.map_addr(|address| address & !(page_size - 1));
    let flags = MapFlags::PRIVATE | MapFlags::FIXED;
    // SAFETY: the range lies in a mapping of ours, which the faulting thread is borrowing. It stays
    // readable, and `mmap` is a bare system call.
    unsafe { mmap_anonymous(page, end - page.addr(), ProtFlags::READ, flags).is_ok() }
}
