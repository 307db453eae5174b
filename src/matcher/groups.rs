//! Finds the groups of a match that an automaton has found.
//!
//! Automata give only a match's start and end, so the pattern is run again on just that span, by backtracking. Its
//! code is compiled when it is first needed, and shared by all threads.

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use crate::automata::nfa::PatternId;
use crate::engine::Match;
use crate::engine::backtrack::{Backtracker, UNSET, Wanted};
use crate::engine::give_up::GiveUp;
use crate::engine::haystack::content;
use crate::engine::patterns::PatternSet;
use crate::syntax::accents::FoldedText;
use crate::syntax::{GroupId, Groups};

/// The backtracking code of each pattern, compiled by the first thread that needs it.
pub struct GroupCodes {
    patterns: Arc<PatternSet>,
    /// Made only when one is needed, since there may be millions of keywords.
    slots: OnceLock<Box<[OnceLock<Box<Backtracker>>]>>,
}

impl GroupCodes {
    pub fn new(patterns: Arc<PatternSet>) -> GroupCodes {
        GroupCodes {
            patterns,
            slots: OnceLock::new(),
        }
    }

    fn slot(&self, pattern: usize) -> &OnceLock<Box<Backtracker>> {
        let make = || {
            (0..self.patterns.texts.len())
                .map(|_| OnceLock::new())
                .collect()
        };
        &self.slots.get_or_init(make)[pattern]
    }

    pub fn prepare(&self, pattern: usize) {
        Backtracker::prepare(
            self.slot(pattern),
            &self.patterns,
            pattern as PatternId,
            true,
        );
    }

    /// One for a thread to search with, which has no subject yet.
    #[cold]
    fn backtracker(&self, pattern: usize) -> (Box<Backtracker>, u64) {
        let compile = || {
            Box::new(Backtracker::new(
                self.patterns.clone(),
                pattern as PatternId,
            ))
        };
        (
            Box::new(self.slot(pattern).get_or_init(compile).sibling()),
            0,
        )
    }
}

/// One thread's means of finding groups.
pub struct GroupFinder {
    patterns: Arc<PatternSet>,
    codes: Arc<GroupCodes>,
    /// Each with the number of the subject that it has.
    backtrackers: FxHashMap<usize, (Box<Backtracker>, u64)>,
    /// That of [`GroupFinder::search_apart`].
    apart: Option<Box<Backtracker>>,
    subject: u64,
    /// Where the search of it went on after the last match.
    next_start: usize,
    pub(super) without_groups: Arc<Groups>,
    slots: Vec<usize>,
    /// Positive while matches have lately started right where the search for them did. Nothing unless there is
    /// just one pattern, whose first match counts and which may have groups.
    adjacency: Option<i32>,
    /// Whether there is just one pattern, which has no groups.
    pub lacks_groups: bool,
    /// Set if accents are ignored: the folded copy of a subject, and the number of that.
    folded: Option<Box<(FoldedText, u64)>>,
    restored: Slots,
}

/// The groups of one match.
#[derive(Clone, Copy)]
pub struct FoundGroups<'a> {
    pub text: &'a [u8],
    /// The start and end of each.
    pub slots: &'a [usize],
    pub groups: &'a Arc<Groups>,
}

impl<'a> FoundGroups<'a> {
    /// Those of the match that `backtracker` has just found.
    #[inline]
    fn of(text: &'a [u8], backtracker: &'a Backtracker) -> FoundGroups<'a> {
        let groups = &backtracker.groups;
        FoundGroups {
            text,
            slots: &backtracker.found[..2 * (groups.count + 1)],
            groups,
        }
    }

    #[inline]
    pub fn range(&self, group: GroupId) -> Option<std::ops::Range<usize>> {
        let &[start, end] = self.slots.as_chunks().0.get(group)?;
        (start <= end && end != UNSET).then_some(start..end)
    }

    /// The first group of this name that has matched.
    pub fn named(&self, name: &str) -> Option<GroupId> {
        self.groups
            .named(name)
            .find(|&group| self.range(group).is_some())
    }

    pub fn bytes(&self, group: GroupId) -> Option<&'a [u8]> {
        self.text.get(self.range(group)?)
    }

    /// Whether neither the match nor any group holds anything.
    #[cfg(feature = "cli")]
    pub fn is_empty(&self) -> bool {
        (0..self.slots.len() / 2).all(|group| self.range(group).is_none_or(|it| it.is_empty()))
    }
}

/// The groups of a match, kept beyond the search.
#[derive(Clone, Default)]
pub struct Slots {
    pub offsets: Vec<usize>,
    pub groups: Arc<Groups>,
}

/// The slots that were handed out last, to be filled again once their users have dropped them. There are
/// two, since a caller may hold one result while it asks for the next.
#[derive(Default)]
pub struct SpareSlots([Option<Arc<Slots>>; 2]);

impl SpareSlots {
    #[inline]
    pub fn keep(&mut self, found: FoundGroups) -> Arc<Slots> {
        if self.0[0]
            .as_ref()
            .is_some_and(|it| Arc::strong_count(it) > 1)
        {
            self.0.swap(0, 1);
        }
        let shared = self.0[0].get_or_insert_default();
        let slots = Arc::make_mut(shared);
        found.slots.clone_into(&mut slots.offsets);
        if !Arc::ptr_eq(&slots.groups, found.groups) {
            slots.groups = found.groups.clone();
        }
        shared.clone()
    }
}

/// The groups of a match in folded text, with the offsets of the original.
fn restored(found: FoundGroups, text: &FoldedText) -> Slots {
    let restore = |&at: &usize| {
        if at == UNSET {
            at
        } else {
            text.original_offset(at)
        }
    };
    Slots {
        offsets: found.slots.iter().map(restore).collect(),
        groups: found.groups.clone(),
    }
}

impl GroupFinder {
    pub fn new(codes: Arc<GroupCodes>) -> GroupFinder {
        let patterns = codes.patterns.clone();
        let options = &patterns.options;
        let is_simple =
            patterns.texts.len() == 1 && !options.prefers_longest() && !options.ignore_accents;
        GroupFinder {
            adjacency: (is_simple && patterns.may_have_groups(0)).then_some(0),
            lacks_groups: patterns.texts.len() == 1 && !patterns.may_have_groups(0),
            folded: options
                .ignore_accents
                .then(|| Box::new((FoldedText::default(), u64::MAX))),
            codes,
            patterns,
            backtrackers: FxHashMap::default(),
            restored: Slots::default(),
            apart: None,
            subject: 0,
            next_start: 0,
            without_groups: Arc::default(),
            slots: Vec::new(),
        }
    }

    /// Must be called before each new subject, with where the search of it began.
    #[inline]
    pub fn begin(&mut self, search_start: usize) {
        (self.subject, self.next_start) = (self.subject + 1, search_start);
    }

    #[inline]
    pub fn expects_adjacent_match(&self) -> bool {
        self.adjacency.is_some_and(|it| it > 0)
    }

    #[inline]
    pub fn note_adjacency(&mut self, is_adjacent: bool) {
        if let Some(adjacency) = &mut self.adjacency {
            *adjacency = (*adjacency + if is_adjacent { 1 } else { -2 }).clamp(-4, 8);
        }
    }

    /// Finds the only pattern's match and its groups in one pass. See [`Backtracker::match_at`].
    #[inline]
    pub fn match_at<'a>(
        &'a mut self,
        subject: &'a [u8],
        start: usize,
        steps: &mut i64,
    ) -> Option<FoundGroups<'a>> {
        let make = || self.codes.backtracker(0);
        let (backtracker, _) = self.backtrackers.entry(0).or_insert_with(make);
        backtracker.match_at(subject, start, steps).then_some(())?;
        self.adjacency = self.adjacency.map(|it| (it + 1).min(8));
        Some(FoundGroups::of(subject, backtracker))
    }

    /// The leftmost match of one pattern from `start` on, in a line or in all the text where matches span lines.
    /// A start of zero begins a new subject, and later starts must ascend.
    pub fn search_alone<'a>(
        &'a mut self,
        subject: &'a [u8],
        start: usize,
        pattern: usize,
        give_ups: &mut Vec<GiveUp>,
    ) -> Option<FoundGroups<'a>> {
        let Some(mut folded) = self.folded.take() else {
            return self.search_as_it_is(subject, start, pattern, give_ups);
        };
        if start == 0 {
            folded.0.fold_all(subject);
            folded.1 = u64::MAX;
        }
        let (text, known) = (&folded.0, give_ups.len());
        let found = self.search_as_it_is(
            text.of(subject),
            text.folded_offset(start),
            pattern,
            give_ups,
        );
        let found = found.map(|it| restored(it, text));
        (give_ups[known..].iter_mut()).for_each(|it| it.line_hash = GiveUp::hash_of(subject));
        self.folded = Some(folded);
        Some(self.keep(subject, found?))
    }

    fn keep<'a>(&'a mut self, text: &'a [u8], slots: Slots) -> FoundGroups<'a> {
        self.restored = slots;
        FoundGroups {
            text,
            slots: &self.restored.offsets,
            groups: &self.restored.groups,
        }
    }

    fn search_as_it_is<'a>(
        &'a mut self,
        subject: &'a [u8],
        start: usize,
        pattern: usize,
        give_ups: &mut Vec<GiveUp>,
    ) -> Option<FoundGroups<'a>> {
        let make = || self.codes.backtracker(pattern);
        let (backtracker, known) = self.backtrackers.entry(pattern).or_insert_with(make);
        let options = &self.patterns.options;
        let text = content(subject, backtracker.reading, options);
        *known = 0;
        if start == 0 {
            backtracker.begin(text.len());
        }
        let wanted = Wanted::preferred(options.prefers_longest());
        let is_found =
            start <= text.len() && backtracker.search(text, start..=text.len(), start, wanted);
        give_ups.append(&mut backtracker.give_ups);
        is_found.then(|| FoundGroups::of(subject, backtracker))
    }

    /// The `wanted` match of the only pattern from just `start`. It has a backtracker of its own, whose memo serves all
    /// ascending starts in a text, whatever groups are found between them.
    pub fn search_apart<'a>(
        &'a mut self,
        (text, is_new): (&'a [u8], bool),
        start: usize,
        wanted: Wanted,
        give_ups: &mut Vec<GiveUp>,
    ) -> Option<FoundGroups<'a>> {
        let backtracker = (self.apart).get_or_insert_with(|| self.codes.backtracker(0).0);
        if is_new {
            backtracker.begin(text.len() - start);
        }
        let is_found = backtracker.search(text, start..=start, start, wanted);
        give_ups.append(&mut backtracker.give_ups);
        is_found.then(|| FoundGroups::of(text, backtracker))
    }

    /// `subject` is the match's line, or all the text where matches span lines.
    /// If the groups are not found within the budget, they are left unset and `give_ups` says so.
    #[inline]
    pub fn find<'a>(
        &'a mut self,
        subject: &'a [u8],
        found: Match,
        give_ups: &mut Vec<GiveUp>,
    ) -> FoundGroups<'a> {
        let Some(mut folded) = self.folded.take() else {
            return self.find_as_it_is(subject, found, give_ups);
        };
        if std::mem::replace(&mut folded.1, self.subject) != self.subject {
            folded.0.fold_all(subject);
            self.next_start = folded.0.folded_offset(self.next_start);
        }
        let (text, known) = (&folded.0, give_ups.len());
        let [start, end] = [found.start, found.end].map(|at| text.folded_offset(at));
        let slots = restored(
            self.find_as_it_is(
                text.of(subject),
                Match {
                    start,
                    end,
                    ..found
                },
                give_ups,
            ),
            text,
        );
        (give_ups[known..].iter_mut()).for_each(|it| it.line_hash = GiveUp::hash_of(subject));
        self.folded = Some(folded);
        self.keep(subject, slots)
    }

    fn find_as_it_is<'a>(
        &'a mut self,
        subject: &'a [u8],
        found: Match,
        give_ups: &mut Vec<GiveUp>,
    ) -> FoundGroups<'a> {
        let search_start = std::mem::replace(
            &mut self.next_start,
            found.end + usize::from(found.start == found.end),
        )
        .min(found.start);
        self.slots.clear();
        if self.lacks_groups
            || !self.backtrackers.contains_key(&found.pattern)
                && !self.patterns.may_have_groups(found.pattern)
        {
            self.slots.extend([found.start, found.end]);
            return FoundGroups {
                text: subject,
                slots: &self.slots,
                groups: &self.without_groups,
            };
        }
        let make = || self.codes.backtracker(found.pattern);
        let (backtracker, known) = self.backtrackers.entry(found.pattern).or_insert_with(make);
        let text = content(subject, backtracker.reading, &self.patterns.options);
        // Such a pattern is searched as it was before, so that what it remembers serves all matches.
        let is_replayed = !backtracker.is_self_contained && {
            if std::mem::replace(known, self.subject) != self.subject {
                backtracker.begin(text.len());
            }
            let longest = self.patterns.options.prefers_longest();
            let minds_start = backtracker.has_keep || backtracker.has_search_start;
            // The search may have stepped over an empty match where the last one ended.
            (search_start..=found.start.min(search_start + 1)).any(|search_start| {
                let first = if minds_start {
                    search_start
                } else {
                    found.start
                };
                backtracker.search(
                    text,
                    first..=found.start,
                    search_start,
                    Wanted::preferred(longest),
                ) && backtracker.found[..2] == [found.start, found.end]
            })
        };
        // A mapped line may have lost its match meanwhile.
        let mut steps = self
            .patterns
            .tuning
            .backtracking
            .steps_before_memo
            .saturating_mul(found.range().len() as i64);
        if !is_replayed
            && found.end <= text.len()
            && !(backtracker.find_directly(text, found.range(), &mut steps)
                && backtracker.found[..2] == [found.start, found.end])
        {
            let first = if backtracker.has_keep { 0 } else { found.start };
            backtracker.begin(found.end - first);
            *known = 0;
            backtracker.search(
                text,
                first..=found.start,
                search_start,
                Wanted::Span(found.start, found.end),
            );
        }
        if !backtracker.give_ups.is_empty() {
            let matters = backtracker.found.is_empty() && backtracker.groups.count > 0;
            give_ups.extend(backtracker.give_ups.drain(..).filter(|_| matters));
        }
        self.slots.extend([found.start, found.end]);
        self.slots.extend(
            backtracker
                .found
                .iter()
                .skip(2)
                .take(2 * backtracker.groups.count),
        );
        self.slots.resize(2 * (backtracker.groups.count + 1), UNSET);
        FoundGroups {
            text: subject,
            slots: &self.slots,
            groups: &backtracker.groups,
        }
    }
}
