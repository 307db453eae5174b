//! Moves a new thread off the core of the thread that started it.
//!
//! Linux may start a thread on its parent's core and leave the two there while others idle. In a virtual
//! machine that can last 30 ms, which is longer than many searches take. So a new thread briefly excludes that core
//! from its affinity, which makes the kernel move it.

/// The core of a thread that starts another.
#[derive(Clone, Copy)]
pub struct ParentCore(#[cfg(target_os = "linux")] usize);

#[cfg(target_os = "linux")]
impl ParentCore {
    pub fn here() -> Self {
        Self(rustix::thread::sched_getcpu())
    }

    /// Moves the calling thread to another of its cores, if it is on this one. It stays free to use them all.
    pub fn leave(self) {
        use rustix::thread::{CpuSet, sched_getaffinity, sched_getcpu, sched_setaffinity};
        if sched_getcpu() == self.0
            && self.0 < CpuSet::MAX_CPU
            && let Ok(allowed) = sched_getaffinity(None)
        {
            let mut others = allowed;
            others.unset(self.0);
            // With no other core this fails, and changes nothing.
            let _ =
                sched_setaffinity(None, &others).and_then(|()| sched_setaffinity(None, &allowed));
        }
    }
}

#[cfg(not(target_os = "linux"))]
impl ParentCore {
    pub fn here() -> Self {
        Self()
    }

    pub fn leave(self) {}
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use rustix::thread::sched_getaffinity;

    use super::*;

    #[test]
    fn a_thread_keeps_all_its_cores() {
        let before = sched_getaffinity(None).unwrap();
        ParentCore::here().leave();
        assert_eq!(sched_getaffinity(None).unwrap(), before);
    }
}
