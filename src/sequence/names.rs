//! Selects sequence records by name: by a list of names, which is kept in a hash table, or by a regex for the
//! header.
//!
//! The table notes which names were seen, so that the missing ones can be reported.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::format::mate_names::{without_other_suffix, without_slash_suffix};
use crate::engine::strings::{Strings, StringsBuilder};
use crate::kernel::hashing::line_hash;
use crate::matcher::{Matcher, Searcher};

/// Most records are not listed, and in so empty a table their first slot mostly says so.
const SLOTS_PER_NAME: usize = 4;

/// A place in the table of names.
#[derive(Clone, Copy, Default)]
struct NameSlot {
    /// The low bits of the name's hash.
    tag: u32,
    /// One more than the name's index, or 0.
    number: u32,
}

/// A set of names, which remembers those that it was asked for.
pub struct NameList {
    names: Strings,
    slots: Vec<NameSlot>,
    /// Also set for a name that repeats an earlier one.
    is_seen: Vec<AtomicBool>,
    distinct: usize,
}

impl NameList {
    /// Each of `lines` is a name, or a whole header. `None` if they are too long in all.
    pub fn new<'a>(lines: impl Iterator<Item = &'a [u8]>) -> Option<NameList> {
        let mut names = StringsBuilder::default();
        for (index, name) in lines.filter_map(listed_name).enumerate() {
            names.set(index, name);
            if names.is_over_limit() {
                return None;
            }
        }
        let names = names.finish();
        let slots = vec![NameSlot::default(); (names.len() * SLOTS_PER_NAME).max(2)];
        let mut list = NameList {
            names,
            slots,
            is_seen: Vec::new(),
            distinct: 0,
        };
        for index in 0..list.names.len() {
            let (place, tag) = list.find(list.names.get(index));
            let is_new = list.slots[place].number == 0;
            if is_new {
                list.slots[place] = NameSlot {
                    tag,
                    number: index as u32 + 1,
                };
                list.distinct += 1;
            }
            list.is_seen.push(AtomicBool::new(!is_new));
        }
        Some(list)
    }

    /// How many different names there are.
    pub fn count(&self) -> usize {
        self.distinct
    }

    /// The names that no record has had so far, in the order listed.
    pub fn unseen(&self) -> impl Iterator<Item = &[u8]> {
        let all = self.names.iter().zip(&self.is_seen);
        all.filter(|(_, is_seen)| !is_seen.load(Relaxed))
            .map(|(name, _)| name)
    }

    /// The slot that holds `name`, or else an empty one, and the name's tag.
    #[inline]
    fn find(&self, name: &[u8]) -> (usize, u32) {
        let hash = line_hash(name);
        let (mut place, tag) = (
            (((hash >> 32) * self.slots.len() as u64) >> 32) as usize,
            hash as u32,
        );
        loop {
            let slot = self.slots[place];
            if slot.number == 0
                || slot.tag == tag && self.names.get(slot.number as usize - 1) == name
            {
                return (place, tag);
            }
            place = if place + 1 == self.slots.len() {
                0
            } else {
                place + 1
            };
        }
    }

    #[inline]
    fn has(&self, name: &[u8]) -> bool {
        let Some(index) = self.slots[self.find(name).0].number.checked_sub(1) else {
            return false;
        };
        // A needless store would take the cache line from the other threads.
        let is_seen = &self.is_seen[index as usize];
        if !is_seen.load(Relaxed) {
            is_seen.store(true, Relaxed);
        }
        true
    }

    /// A listed name keeps a last `.1` or `_2`, or `SRR1.1` would select the next read, `SRR1.2`.
    #[inline]
    fn has_record(&self, name: &[u8], is_read: bool) -> bool {
        let stem = without_other_suffix(name).filter(|_| is_read);
        self.has(without_slash_suffix(name)) | stem.is_some_and(|stem| self.has(stem))
    }
}

fn listed_name(line: &[u8]) -> Option<&[u8]> {
    let line = line.trim_ascii();
    let title = line
        .strip_prefix(b">")
        .or_else(|| line.strip_prefix(b"@"))
        .unwrap_or(line);
    let name = title
        .split(|&byte| byte <= b' ')
        .find(|word| !word.is_empty())?;
    Some(without_slash_suffix(name))
}

/// What a record must be called to be selected. With neither part, all records pass.
#[derive(Default)]
pub struct WantedNames {
    pub list: Option<NameList>,
    /// For the header without its first mark.
    pub header: Option<Matcher>,
}

/// One thread's use of a [`WantedNames`].
pub struct NameChecker<'a> {
    list: Option<&'a NameList>,
    header: Option<Searcher>,
}

impl WantedNames {
    pub fn is_empty(&self) -> bool {
        self.list.is_none() && self.header.is_none()
    }

    pub fn checker(&self) -> NameChecker<'_> {
        NameChecker {
            list: self.list.as_ref(),
            header: self.header.as_ref().map(Matcher::searcher),
        }
    }
}

impl NameChecker<'_> {
    /// `record` starts with its header line. Only a read, and no contig, `is_read` and may be a mate.
    #[inline]
    pub fn accepts(&mut self, name: &[u8], record: &[u8], is_read: bool) -> bool {
        let title = || {
            &record[1..memchr::memchr2(b'\n', b'\r', record)
                .unwrap_or(record.len())
                .max(1)]
        };
        self.list.is_none_or(|list| list.has_record(name, is_read))
            && self
                .header
                .as_mut()
                .is_none_or(|searcher| searcher.is_match(title()))
    }
}
