//! Turns the matches of patterns into the events of rules: it applies limits, joins shared ids, and works out combinations.

use std::ops::{ControlFlow, Range};

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::syntax::{Combination, Reporting};

/// A match of a rule. Offsets count bytes from the start of the text or stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Event {
    pub(super) id: u32,
    pub(super) start: Option<u64>,
    pub(super) end: u64,
}

impl Event {
    /// The id of the rule.
    #[inline]
    pub fn id(&self) -> u32 {
        self.id
    }

    /// The leftmost start, if the rule [asks for it](super::Rule::start).
    #[inline]
    pub fn start(&self) -> Option<u64> {
        self.start
    }

    /// The offset just past the last byte.
    #[inline]
    pub fn end(&self) -> u64 {
        self.end
    }
}

pub trait Report: FnMut(Event) -> ControlFlow<()> {}
impl<F: FnMut(Event) -> ControlFlow<()>> Report for F {}

/// What is known of a rule's id. Each id that is reported once, or is an operand, has a bit that says whether it has matched.
#[derive(Clone, Copy)]
struct Entry {
    reporting: Reporting,
    bit: Option<u32>,
    is_operand: bool,
    /// Whether another rule has its id.
    is_shared: bool,
}

pub struct Reports {
    /// Those of the patterns, and then those of the combinations.
    entries: Vec<Entry>,
    /// The ids, if every match is simply reported. Otherwise it is empty.
    plain_ids: Vec<u32>,
    combinations: Vec<Combination>,
    bits: FxHashMap<u32, u32>,
    /// For each id, the combinations that it is an operand of.
    users: FxHashMap<u32, Vec<u32>>,
}

/// What one text or stream has had so far.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Progress {
    pub matched: SmallVec<[u64; 2]>,
    /// The end of the last match that was not simply reported, and the shared ids that have been reported for it.
    pub end: u64,
    pub reported: SmallVec<[Event; 1]>,
    /// How many of those wait, since another rule of their id may have an earlier start.
    pub waiting: usize,
    /// The combinations with an operand that ends there.
    pub due: SmallVec<[u32; 4]>,
}

impl Progress {
    #[inline]
    pub fn clear(&mut self) {
        self.matched.clear();
        self.reported.clear();
        self.due.clear();
        (self.end, self.waiting) = (0, 0);
    }

    #[inline]
    fn has(&self, bit: u32) -> bool {
        (self.matched.get(bit as usize / 64)).is_some_and(|word| word >> (bit % 64) & 1 != 0)
    }

    /// Returns whether the bit is new.
    #[inline]
    fn set(&mut self, bit: u32) -> bool {
        let (is_new, word) = (!self.has(bit), bit as usize / 64);
        if word >= self.matched.len() {
            self.matched.resize(word + 1, 0);
        }
        self.matched[word] |= 1 << (bit % 64);
        is_new
    }
}

impl Reports {
    /// The last of `rules` are those of the `combinations`.
    pub fn new(rules: &[Reporting], combinations: Vec<Combination>) -> Reports {
        let (mut users, mut counts) = (
            FxHashMap::<_, Vec<_>>::default(),
            FxHashMap::<_, u32>::default(),
        );
        for (index, combination) in (0..).zip(&combinations) {
            combination
                .operands()
                .for_each(|id| users.entry(id).or_default().push(index));
        }
        rules
            .iter()
            .for_each(|it| *counts.entry(it.id).or_default() += 1);
        let mut bits = FxHashMap::default();
        let entry = |&reporting: &Reporting| {
            let (is_operand, next) = (users.contains_key(&reporting.id), bits.len() as u32);
            Entry {
                reporting,
                bit: (reporting.is_once || is_operand)
                    .then(|| *bits.entry(reporting.id).or_insert(next)),
                is_operand,
                is_shared: counts[&reporting.id] > 1,
            }
        };
        let is_plain = combinations.is_empty()
            && counts.len() == rules.len()
            && rules.iter().all(|it| *it == Reporting::of(it.id));
        Reports {
            plain_ids: rules.iter().filter(|_| is_plain).map(|it| it.id).collect(),
            entries: rules.iter().map(entry).collect(),
            combinations,
            bits,
            users,
        }
    }

    pub fn rules(&self) -> impl ExactSizeIterator<Item = &Reporting> {
        self.entries.iter().map(|entry| &entry.reporting)
    }

    /// Whether all matches of this pattern are reported, and no combination depends on them.
    #[cfg(feature = "cli")]
    pub fn is_plain(&self, pattern: usize) -> bool {
        let entry = &self.entries[pattern];
        !entry.is_operand && !entry.reporting.is_quiet && !entry.reporting.has_limits()
    }

    /// Whether a text in which no pattern matches may have an event.
    #[cfg(feature = "cli")]
    pub fn needs_no_match(&self) -> bool {
        self.combinations.iter().any(|it| it.holds(|_| false))
    }

    #[cfg(feature = "cli")]
    pub fn of(&self, pattern: usize) -> &Reporting {
        &self.entries[pattern].reporting
    }

    /// The most memory that a [`Progress`] takes beyond its own size.
    pub fn most_heap_bytes(&self) -> usize {
        let shared =
            self.entries.iter().filter(|it| it.is_shared).count() + self.combinations.len();
        // A vector may have twice the room that it needs.
        2 * (self.bits.len().div_ceil(64) * 8
            + shared * size_of::<Event>()
            + self.combinations.len() * 4)
    }

    pub fn is_valid(&self, progress: &Progress) -> bool {
        progress.waiting <= progress.reported.len()
            && progress
                .due
                .iter()
                .all(|&it| (it as usize) < self.combinations.len())
    }

    /// Takes the next match, in the order of the ends.
    #[inline(always)]
    pub fn add(
        &self,
        progress: &mut Progress,
        rule: usize,
        span: Range<u64>,
        report: &mut impl Report,
    ) -> ControlFlow<()> {
        match self.plain_ids.get(rule) {
            Some(&id) => report(Event {
                id,
                start: None,
                end: span.end,
            }),
            None => self.add_checked(progress, rule, span, report),
        }
    }

    #[inline(never)]
    fn add_checked(
        &self,
        progress: &mut Progress,
        rule: usize,
        span: Range<u64>,
        report: &mut impl Report,
    ) -> ControlFlow<()> {
        let (entry, reporting) = (&self.entries[rule], &self.entries[rule].reporting);
        if !reporting.admits(&span) {
            return ControlFlow::Continue(());
        }
        if span.end != progress.end && (!progress.reported.is_empty() || !progress.due.is_empty()) {
            self.end_offset(progress, report)?;
        }
        if entry.bit.is_some_and(|bit| !progress.set(bit)) && reporting.is_once {
            return ControlFlow::Continue(());
        }
        let event = Event {
            id: reporting.id,
            start: reporting.has_start.then_some(span.start),
            end: span.end,
        };
        match entry.is_operand || entry.is_shared || reporting.is_quiet {
            true => self.add_with_others(progress, entry, event, report),
            false => report(event),
        }
    }

    fn add_with_others(
        &self,
        progress: &mut Progress,
        entry: &Entry,
        event: Event,
        report: &mut impl Report,
    ) -> ControlFlow<()> {
        progress.end = event.end;
        for user in self.users.get(&event.id).into_iter().flatten() {
            if let Err(place) = progress.due.binary_search(user) {
                progress.due.insert(place, *user);
            }
        }
        let is_alike = |other: &&mut Event| {
            other.id == event.id && other.start.is_some() == event.start.is_some()
        };
        match progress.reported.iter_mut().find(is_alike) {
            _ if entry.reporting.is_quiet => {}
            _ if !entry.is_shared => return report(event),
            Some(other) => other.start = other.start.min(event.start),
            None if event.start.is_some() => {
                progress.reported.push(event);
                progress.waiting += 1;
            }
            None => {
                progress.reported.insert(0, event);
                return report(event);
            }
        }
        ControlFlow::Continue(())
    }

    /// Reports what has waited for all matches with one end.
    pub fn flush(&self, progress: &mut Progress, report: &mut impl Report) -> ControlFlow<()> {
        let first = progress.reported.len() - std::mem::take(&mut progress.waiting);
        progress.reported[first..]
            .iter()
            .copied()
            .try_for_each(&mut *report)?;
        for index in std::mem::take(&mut progress.due) {
            if self.combinations[index as usize].holds(|id| self.has_matched(progress, id)) {
                self.add_combination(progress, index as usize, progress.end, report)?;
            }
        }
        ControlFlow::Continue(())
    }

    fn end_offset(&self, progress: &mut Progress, report: &mut impl Report) -> ControlFlow<()> {
        self.flush(progress, report)?;
        progress.reported.clear();
        ControlFlow::Continue(())
    }

    /// Ends a text of `len` bytes.
    #[inline]
    pub fn finish(
        &self,
        progress: &mut Progress,
        len: u64,
        report: &mut impl Report,
    ) -> ControlFlow<()> {
        if progress.waiting > 0 || !progress.due.is_empty() {
            self.flush(progress, report)?;
        }
        for (index, combination) in self.combinations.iter().enumerate() {
            if combination.holds(|_| false)
                && !combination
                    .operands()
                    .any(|id| self.has_matched(progress, id))
            {
                self.add_combination(progress, index, len, report)?;
            }
        }
        ControlFlow::Continue(())
    }

    fn has_matched(&self, progress: &Progress, id: u32) -> bool {
        self.bits.get(&id).is_some_and(|&bit| progress.has(bit))
    }

    fn add_combination(
        &self,
        progress: &mut Progress,
        index: usize,
        end: u64,
        report: &mut impl Report,
    ) -> ControlFlow<()> {
        let Entry { reporting, bit, .. } =
            self.entries[self.entries.len() - self.combinations.len() + index];
        let event = Event {
            id: reporting.id,
            start: None,
            end,
        };
        let is_due = reporting.admits_end(end)
            && !reporting.is_quiet
            && !progress.reported.contains(&event)
            && bit.is_none_or(|bit| progress.set(bit));
        if !is_due {
            return ControlFlow::Continue(());
        }
        progress.reported.insert(0, event);
        report(event)
    }
}
