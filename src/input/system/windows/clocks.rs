//! Clocks of CPU time. They advance in steps of some 16 ms.

use std::time::Duration;

use windows_sys::Win32::Foundation::FILETIME;
use windows_sys::Win32::System::Threading as system;

pub fn thread_time() -> Duration {
    // SAFETY: the handle is always valid, and the call writes only to the four times.
    read(|[a, b, c, d]| unsafe { system::GetThreadTimes(system::GetCurrentThread(), a, b, c, d) })
}

#[cfg(feature = "cli")]
pub fn process_time() -> Duration {
    // SAFETY: as above.
    read(|[a, b, c, d]| unsafe { system::GetProcessTimes(system::GetCurrentProcess(), a, b, c, d) })
}

fn read(get: impl FnOnce(&mut [FILETIME; 4]) -> i32) -> Duration {
    let mut times = [FILETIME::default(); 4];
    get(&mut times);
    let [_started, _ended, kernel, user] =
        times.map(|time| u64::from(time.dwHighDateTime) << 32 | u64::from(time.dwLowDateTime));
    Duration::from_nanos((kernel + user) * 100)
}
