//! The detectors of the databases in use, by their hashes. Threads and copies of a database share one.
//!
//! A detector is kept while a database that the library has allocated is not freed, or while a scratch or a stream uses
//! it. Of a database in the caller's own memory, nothing more is known.

use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, OnceLock, PoisonError, Weak};

use fyke::detect::Detector;

use crate::database::{Database, Key};
use crate::status::Status;

pub struct Entry {
    pub key: Key,
    detector: OnceLock<Status<Detector>>,
    /// Whether its last database has been freed, so that a scratch may let go of it.
    is_freed: AtomicBool,
}

#[derive(Default)]
struct Slot {
    entry: Weak<Entry>,
    /// One for each database that the library has allocated.
    owners: Vec<Arc<Entry>>,
}

fn slots() -> MutexGuard<'static, HashMap<Key, Slot>> {
    static SLOTS: LazyLock<Mutex<HashMap<Key, Slot>>> = LazyLock::new(Mutex::default);
    SLOTS.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Entry {
    pub fn of(key: Key) -> Arc<Entry> {
        let mut slots = slots();
        if let Some(entry) = slots.get(&key).and_then(|slot| slot.entry.upgrade()) {
            return entry;
        }
        if slots.len() == slots.capacity() {
            slots.retain(|_, slot| slot.entry.strong_count() > 0);
        }
        let entry = Arc::new(Entry {
            key,
            detector: OnceLock::new(),
            is_freed: AtomicBool::new(false),
        });
        slots.entry(key).or_default().entry = Arc::downgrade(&entry);
        entry
    }

    /// The first caller reads it from `database`, and others wait for that.
    pub fn detector(&self, database: Database) -> Status<&Detector> {
        self.detector
            .get_or_init(|| database.detector())
            .as_ref()
            .map_err(|&failure| failure)
    }

    pub fn is_freed(&self) -> bool {
        self.is_freed.load(Relaxed)
    }
}

/// Notes a database that the library has allocated, with its detector if that has just been compiled.
pub fn add_owner(key: Key, detector: Option<Detector>) {
    let entry = Entry::of(key);
    if let Some(detector) = detector {
        _ = entry.detector.set(Ok(detector));
    }
    entry.is_freed.store(false, Relaxed);
    slots().entry(key).or_default().owners.push(entry);
}

pub fn remove_owner(key: &Key) {
    let mut slots = slots();
    let removed = slots
        .get_mut(key)
        .and_then(|slot| Some((slot.owners.pop()?, slot.owners.is_empty())));
    if let Some((entry, true)) = &removed {
        entry.is_freed.store(true, Relaxed);
    }
    // A large detector takes a while to drop.
    drop(slots);
}
