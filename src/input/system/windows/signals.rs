//! Turns Ctrl-C, Ctrl-Break and the closing of the console into a [`Stop`], so that a search can write
//! what it has. It then ends with the status that Ctrl-C gives any program.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Mutex, MutexGuard, Once, OnceLock, PoisonError};
use std::time::Duration;
use std::{io, process, thread};

use windows_sys::Win32::Foundation::{FALSE, STATUS_CONTROL_C_EXIT, TRUE};
use windows_sys::Win32::System::Console::SetConsoleCtrlHandler;

use super::stop::Stop;
pub use crate::input::system::if_ignored::IfIgnored;

/// After this the process ends even if its output is stuck. A console that is closed waits five seconds.
const GRACE: Duration = Duration::from_secs(3);

static STOP: OnceLock<Stop> = OnceLock::new();
static IS_CAUGHT: AtomicBool = AtomicBool::new(false);
/// Locked while the process must not end.
static DEFERRAL: Mutex<()> = Mutex::new(());

pub fn catch(if_ignored: IfIgnored) -> io::Result<Stop> {
    let stop = Stop::new()?;
    let stop = STOP.get_or_init(|| stop);
    install_handler();
    if if_ignored == IfIgnored::Catch {
        // SAFETY: without a function, the call only clears the flag that has Ctrl-C ignored.
        unsafe { SetConsoleCtrlHandler(None, FALSE) };
    }
    Ok(stop.clone())
}

pub fn die_if_caught() {
    if IS_CAUGHT.load(SeqCst) {
        process::exit(STATUS_CONTROL_C_EXIT);
    }
}

pub struct Deferred {
    _lock: MutexGuard<'static, ()>,
}

impl Deferred {
    pub fn new() -> Self {
        install_handler();
        let _lock = DEFERRAL.lock().unwrap_or_else(PoisonError::into_inner);
        Self { _lock }
    }
}

fn install_handler() {
    static INSTALL: Once = Once::new();
    // SAFETY: the handler is an ordinary function. If the call fails, Ctrl-C ends the process at once.
    INSTALL.call_once(|| _ = unsafe { SetConsoleCtrlHandler(Some(on_event), TRUE) });
}

/// Each event comes on a thread of its own.
extern "system" fn on_event(_event: u32) -> i32 {
    let is_first = !IS_CAUGHT.swap(true, SeqCst);
    if let Some(stop) = STOP.get() {
        stop.raise();
        // A second Ctrl-C only shortens the wait.
        thread::sleep(if is_first { GRACE } else { GRACE / 3 });
    }
    let _deferral = DEFERRAL.lock();
    process::exit(STATUS_CONTROL_C_EXIT)
}
