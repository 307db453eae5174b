//! The switch is a channel that carries nothing, and is closed to raise it. A wait for any other
//! channel can then watch it too.

use std::sync::{Arc, Mutex};

use crossbeam::channel::{Receiver, Sender, TryRecvError, never};

#[derive(Clone, Debug)]
pub struct Stop {
    #[cfg_attr(not(feature = "cli"), allow(dead_code))]
    trigger: Arc<Mutex<Option<Sender<()>>>>,
    watched: Receiver<()>,
}

impl Stop {
    #[cfg(feature = "cli")]
    pub fn new() -> std::io::Result<Self> {
        let (trigger, watched) = crossbeam::channel::bounded(1);
        let trigger = Arc::new(Mutex::new(Some(trigger)));
        Ok(Self { trigger, watched })
    }

    #[cfg(feature = "cli")]
    pub fn raise(&self) {
        if let Ok(mut trigger) = self.trigger.lock() {
            *trigger = None;
        }
    }

    pub fn is_raised(&self) -> bool {
        self.watched.try_recv() == Err(TryRecvError::Disconnected)
    }
}

/// A channel that is ready once `stop` is raised.
pub(super) fn when_raised(stop: Option<&Stop>) -> Receiver<()> {
    stop.map_or_else(never, |stop| stop.watched.clone())
}

#[cfg(feature = "cli")]
pub fn sleep(stop: Option<&Stop>, timeout: std::time::Duration) -> std::io::Result<()> {
    let _ = when_raised(stop).recv_timeout(timeout);
    Ok(())
}
