//! The two halves of a matcher: [`Compiled`], which all threads share and only read, and [`ThreadScratch`], which is
//! one thread's mutable memory. A [`Searcher`] is such scratch on loan from the matcher, with the searches that
//! the library and the command are built on.

use std::hash::{DefaultHasher, Hasher};
use std::ops::{ControlFlow, Range};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use super::error::Error;
use super::gathered::GatheredPatterns;
use super::groups::{GroupCodes, GroupFinder, SpareSlots};
use super::order::{FEW_HITS, HitOrder};
use super::overlapping::Overlapping;
use super::per_thread::Home;
use super::saved::fingerprint;
use crate::automata::byte_dfa::Hit;
use crate::engine::dfa::{CacheFull, ShortPlan, ShortScratch, block_len};
use crate::engine::give_up::GiveUp;
use crate::engine::haystack::{is_one_line, line_end, line_ending_at};
use crate::engine::keywords::KeywordSet;
use crate::engine::prefilter::ShortPrefilter;
use crate::engine::tuning::Tuning;
use crate::engine::usage::Usage;
use crate::engine::{Engine, FoundAhead, Match};
use crate::plan::{
    MaskPlan, Plan, StreamKind, StreamPlan, StreamScratch, WithoutAccents, stream_obstacles,
};

/// What all threads share of a matcher. They only read it.
pub struct Compiled {
    pub plan: Plan,
    pub group_codes: Arc<GroupCodes>,
    short_plan: Option<ShortPlan>,
    /// The lengths of the texts that can hold a match.
    shortest_text: usize,
    longest_text: usize,
    /// Once enough short texts have been searched to choose it by.
    short_prefilter: OnceLock<Option<ShortPrefilter>>,
    /// The same, if it pays to run it before a searcher is even taken.
    first_prefilter: OnceLock<ShortPrefilter>,
    /// If all patterns are hashed keywords.
    only_keywords: Option<Arc<KeywordSet>>,
    regex_count: usize,
    /// Whether the engines tell sooner than `short_plan` does if a short text matches. With many patterns a DFA
    /// waits for memory, and their lanes overlap that.
    pub is_set: bool,
    stream_obstacle: OnceLock<Option<(usize, &'static str)>>,
    /// For each kind of stream.
    stream_plans: [OnceLock<Arc<StreamPlan>>; 2],
    stream_fingerprints: [OnceLock<u64>; 2],
    mask_plan: OnceLock<MaskPlan>,
    /// Set by `prepare`, after which a masker compiles all its code when it is made.
    is_prepared: AtomicBool,
}

impl Compiled {
    pub fn new(plan: Plan) -> Compiled {
        // The ways for short texts do not go through the engine, which is what folds the text.
        let reads_text_as_it_is = !plan.patterns.options.ignore_accents;
        let short_plan = plan.short_plan().filter(|_| reads_text_as_it_is);
        let lengths = short_plan
            .as_ref()
            .map_or(0..=usize::MAX, ShortPlan::text_lengths);
        Compiled {
            group_codes: Arc::new(GroupCodes::new(plan.patterns.clone())),
            only_keywords: plan.only_keywords().filter(|_| reads_text_as_it_is),
            is_set: short_plan.is_none()
                || plan.patterns.texts.len() >= plan.patterns.tuning.fewest_indexed,
            regex_count: plan.regex_count(),
            plan,
            short_plan,
            shortest_text: *lengths.start(),
            longest_text: *lengths.end(),
            short_prefilter: if reads_text_as_it_is {
                OnceLock::new()
            } else {
                None.into()
            },
            first_prefilter: OnceLock::new(),
            stream_obstacle: OnceLock::new(),
            stream_plans: Default::default(),
            stream_fingerprints: Default::default(),
            mask_plan: OnceLock::new(),
            is_prepared: AtomicBool::new(false),
        }
    }

    /// Whether the length of `text` allows a match. That takes no searcher.
    #[inline]
    pub fn has_room_in(&self, text: &[u8]) -> bool {
        (self.shortest_text..=self.longest_text).contains(&text.len())
    }

    /// Whether `text` lacks a literal that every match needs. That takes no searcher either.
    #[inline(always)]
    pub fn rules_out(&self, text: &[u8]) -> bool {
        self.first_prefilter
            .get()
            .is_some_and(|it| it.rules_out(text))
    }

    fn choose_prefilters(&self, sample: &[Vec<u8>]) {
        let tuning = &self.plan.patterns.tuning.calls;
        let least_selectivity = match &self.short_plan {
            None => tuning.selectivity_before_engine,
            Some(plan) if plan.is_anchored() => usize::MAX,
            Some(_) => tuning.selectivity_before_dfa,
        };
        let prefilter = self
            .short_prefilter
            .get_or_init(|| self.plan.short_prefilter(sample));
        if let Some(prefilter) = prefilter
            .as_ref()
            .filter(|it| it.selectivity >= least_selectivity)
        {
            self.first_prefilter.get_or_init(|| prefilter.clone());
        }
    }

    /// The hashed keywords, if they are the patterns as they were given.
    #[inline]
    pub fn only_keywords(&self) -> Option<&KeywordSet> {
        self.only_keywords.as_deref()
    }

    /// The first pattern that no stream can be searched for, and what in it is the cause.
    pub fn stream_obstacle(&self) -> Option<(usize, &'static str)> {
        *self
            .stream_obstacle
            .get_or_init(|| match self.plan.patterns.options.ignore_accents {
                true => Some((0, "a pattern that ignores accents")),
                false => (stream_obstacles(&self.plan).next())
                    .map(|it| (it.pattern as usize, it.over_approximation.feature)),
            })
    }

    pub fn stream_plan(&self, kind: StreamKind) -> &Arc<StreamPlan> {
        self.stream_plans[kind as usize].get_or_init(|| Arc::new(StreamPlan::new(&self.plan, kind)))
    }

    pub fn mask_plan(&self) -> &MaskPlan {
        self.mask_plan.get_or_init(|| {
            let plan = MaskPlan::new(self.plan.patterns.clone());
            if self.is_prepared() {
                plan.prepare();
            }
            plan
        })
    }

    pub fn is_prepared(&self) -> bool {
        self.is_prepared.load(Relaxed)
    }

    /// Compiles the streams of ends, and whatever a masker that exists has left for later.
    pub fn prepare_streams(&self) {
        self.is_prepared.store(true, Relaxed);
        self.mask_plan.get().inspect(|plan| plan.prepare());
        if self.stream_obstacle().is_none() {
            self.stream_plan(StreamKind::Ends).prepare();
        }
    }

    /// Equal for matchers that can go on with each other's streams of this kind.
    pub fn stream_fingerprint(&self, kind: StreamKind) -> u64 {
        *self.stream_fingerprints[kind as usize].get_or_init(|| {
            let mut hasher = DefaultHasher::new();
            hasher.write_u64(fingerprint(&self.plan.patterns));
            self.stream_plan(kind).hash_layout(&mut hasher);
            hasher.finish()
        })
    }
}

/// A thread's mutable memory.
pub struct ThreadScratch {
    /// Held for good, so that no search touches the reference count.
    compiled: Arc<Compiled>,
    pub engine: Box<dyn Engine>,
    /// Nothing if the patterns do not suit it, or once its cache has filled up.
    short: Option<ShortScratch>,
    /// Whether `short` has its prefilter, so that a call needs nothing else to begin. Patterns that can give up
    /// have no `short`.
    is_settled: bool,
    /// The first answer of `short` for an iterator. It is kept here since iterators are moved about.
    pub ahead: Option<(Match, usize)>,
    /// The matches that the engine has handed over, of the text that it has.
    pub later: FoundAhead,
    hits: Vec<Hit>,
    order: HitOrder,
    /// How much text has lately brought [`FEW_HITS`].
    bytes_for_few_hits: usize,
    pub groups: GroupFinder,
    pub spare_slots: SpareSlots,
    /// Those of the present call that have been taken from the engine.
    pub give_ups: Vec<GiveUp>,
    pub matching: GatheredPatterns,
    /// For each kind of stream, once one is fed.
    streams: [Option<Box<StreamScratch>>; 2],
    mask_prefilter: Option<Box<StreamScratch>>,
    /// The ends of the lines that a search for overlapping matches has yet to visit, the last first.
    pub pending_lines: Vec<usize>,
    overlapping: Overlapping,
    line_ends: Vec<usize>,
    patterns: Vec<usize>,
    /// Short texts to choose a prefilter by.
    sample: Vec<Vec<u8>>,
}

/// The rules by which one match follows another.
#[derive(Clone, Copy)]
pub struct Succession {
    pub next_start: usize,
    /// `usize::MAX` before the first match.
    last_end: usize,
}

impl Succession {
    #[inline]
    pub fn from(start: usize) -> Succession {
        Succession {
            next_start: start,
            last_end: usize::MAX,
        }
    }

    /// Moves past a match, and returns whether it counts. An empty one right after another does not.
    #[inline]
    pub fn admits(&mut self, start: usize, end: usize) -> bool {
        self.next_start = end + usize::from(start == end);
        std::mem::replace(&mut self.last_end, end) != end
    }
}

/// Holds a thread's scratch, and hands it back to the matcher when dropped.
pub struct Searcher {
    scratch: Option<Box<ThreadScratch>>,
    /// Nothing if it is only borrowed for one call.
    home: Option<Home<ThreadScratch>>,
}

impl Drop for Searcher {
    #[inline]
    fn drop(&mut self) {
        // After a panic, a cache may be half updated.
        if let Some(home) = self.home.take()
            && let Some(scratch) = self.scratch.take().filter(|_| !std::thread::panicking())
        {
            home.give_back(scratch);
        }
    }
}

impl ThreadScratch {
    #[inline]
    pub fn for_streams(&mut self, kind: StreamKind) -> &mut StreamScratch {
        let new = || Box::new(StreamScratch::new(self.compiled.stream_plan(kind).clone()));
        self.streams[kind as usize].get_or_insert_with(new)
    }

    pub fn for_masks(&mut self) -> &mut StreamScratch {
        let new = || {
            Box::new(StreamScratch::new(
                self.compiled.mask_plan().prefilter.clone(),
            ))
        };
        self.mask_prefilter.get_or_insert_with(new)
    }

    /// Adds what has run so far, for `--stats`.
    pub fn describe(&self, usage: &mut Usage) {
        self.streams
            .iter()
            .flatten()
            .for_each(|scratch| scratch.describe(usage));
        self.engine.describe(usage);
    }

    #[cold]
    fn new(compiled: &Arc<Compiled>) -> Box<ThreadScratch> {
        Box::new(ThreadScratch {
            compiled: compiled.clone(),
            engine: match compiled.plan.patterns.options.ignore_accents {
                true => Box::new(WithoutAccents::new(
                    compiled.plan.engine(),
                    &compiled.plan.patterns,
                )),
                false => compiled.plan.engine(),
            },
            short: compiled.short_plan.clone().map(ShortScratch::new),
            is_settled: false,
            ahead: None,
            later: FoundAhead::default(),
            hits: Vec::new(),
            order: HitOrder::default(),
            bytes_for_few_hits: usize::MAX,
            groups: GroupFinder::new(compiled.group_codes.clone()),
            spare_slots: SpareSlots::default(),
            give_ups: Vec::new(),
            matching: GatheredPatterns::default(),
            streams: [None, None],
            mask_prefilter: None,
            pending_lines: Vec::new(),
            overlapping: Overlapping::default(),
            line_ends: Vec::new(),
            patterns: Vec::new(),
            sample: Vec::new(),
        })
    }
}

impl Searcher {
    #[inline]
    pub(super) fn new(compiled: &Arc<Compiled>, spare: Option<Box<ThreadScratch>>) -> Searcher {
        Searcher {
            scratch: Some(spare.unwrap_or_else(|| ThreadScratch::new(compiled))),
            home: None,
        }
    }

    /// Makes a borrowed searcher a leased one.
    #[inline]
    pub(super) fn with_home(mut self, home: Option<Home<ThreadScratch>>) -> Searcher {
        self.home = home;
        self
    }

    #[inline]
    pub(super) fn into_scratch(mut self) -> Box<ThreadScratch> {
        let scratch = self.scratch.take().expect("taken only on drop");
        // A borrowed searcher holds nothing else, and dropping it is not inlined.
        debug_assert!(self.home.is_none());
        std::mem::forget(self);
        scratch
    }

    #[inline]
    pub(super) fn scratch(&mut self) -> &mut ThreadScratch {
        self.scratch.as_mut().expect("taken only on drop")
    }

    #[inline]
    pub(super) fn terminator(&self) -> u8 {
        self.compiled().plan.patterns.options.terminator()
    }

    #[inline]
    pub(super) fn tuning(&self) -> &Tuning {
        &self.compiled().plan.patterns.tuning
    }

    #[inline]
    pub(super) fn spans_lines(&self) -> bool {
        self.compiled().plan.patterns.options.span_lines
    }

    #[inline]
    pub(super) fn compiled(&self) -> &Compiled {
        &self.scratch.as_ref().expect("taken only on drop").compiled
    }

    /// Starts a search of the library. Returns false if `text` plainly has no match.
    #[inline(always)]
    pub(super) fn begin_call(&mut self, text: &[u8]) -> bool {
        self.begin_unfiltered_call(text);
        !self.compiled().rules_out(text)
    }

    /// The same where [`Compiled::rules_out`] has been asked already.
    #[inline(always)]
    pub(super) fn begin_unfiltered_call(&mut self, text: &[u8]) {
        self.scratch().give_ups.clear();
        if !self.scratch().is_settled {
            self.settle(text);
        }
    }

    fn settle(&mut self, text: &[u8]) {
        self.forget_give_ups();
        if text.len()
            <= self
                .compiled()
                .plan
                .patterns
                .tuning
                .literals
                .short_prefilter_text
            && self.compiled().short_prefilter.get().is_none()
        {
            self.add_to_sample(text);
        }
        let ThreadScratch {
            compiled,
            short,
            is_settled,
            ..
        } = self.scratch();
        if let Some((prefilter, short)) = compiled.short_prefilter.get().zip(short.as_mut()) {
            (short.prefilter, *is_settled) = (prefilter.clone(), true);
        }
    }

    /// Returns nothing if the engine must search `text`.
    #[inline(always)]
    pub(super) fn search_short<T>(
        &mut self,
        text: &[u8],
        search: impl FnOnce(&mut ShortScratch) -> Result<T, CacheFull>,
    ) -> Option<T> {
        let ThreadScratch {
            short, is_settled, ..
        } = self.scratch();
        let outcome = search(short.as_mut().filter(|it| it.suits(text))?);
        outcome
            .inspect_err(|CacheFull| (*short, *is_settled) = (None, false))
            .ok()
    }

    #[cold]
    fn add_to_sample(&mut self, text: &[u8]) {
        let (wanted, is_forced) = (
            self.tuning().calls.sample_texts,
            self.tuning().keep_prefilters,
        );
        let sample = &mut self.scratch().sample;
        sample.push(text.to_vec());
        if sample.len() == wanted || is_forced {
            let sample = std::mem::take(sample);
            self.compiled().choose_prefilters(&sample);
        }
    }

    fn give_ups(&mut self) -> &mut Vec<GiveUp> {
        let scratch = self.scratch();
        scratch.engine.take_give_ups(&mut scratch.give_ups);
        &mut scratch.give_ups
    }

    /// The lines on which patterns have run out of their budget since the last call.
    pub fn take_give_ups(&mut self) -> Vec<GiveUp> {
        std::mem::take(self.give_ups())
    }

    #[inline]
    pub(super) fn forget_give_ups(&mut self) {
        if self.compiled().plan.backtracked.is_some() {
            self.give_ups();
        }
        self.scratch().give_ups.clear();
    }

    /// Fails if a pattern that `matters` has run out of its budget since give-ups were last forgotten.
    pub(super) fn check_patterns(&mut self, matters: impl Fn(usize) -> bool) -> Result<(), Error> {
        let mut patterns = self.give_ups().iter().map(|it| it.pattern as usize);
        let first = patterns.find(|&pattern| matters(pattern));
        first.map_or(Ok(()), |pattern| Err(Error::gave_up(pattern)))
    }

    /// Fails if a pattern has run out of its budget since the last call.
    pub fn check(&mut self) -> Result<(), Error> {
        let outcome = self.check_patterns(|_| true);
        self.forget_give_ups();
        outcome
    }

    /// Appends, in order, the offset of each matching line's terminator, or the length of `text` for
    /// a last line without one. The matcher must not span lines.
    pub fn select_lines(&mut self, text: &[u8], line_ends: &mut Vec<usize>) {
        debug_assert!(!self.spans_lines());
        if !text.is_empty() {
            self.scratch().engine.select_lines(text, line_ends);
        }
    }

    /// Whether any of `lines` matches. No bytes are an empty line.
    pub fn is_match(&mut self, lines: &[u8]) -> bool {
        let terminator = [self.terminator()];
        let ThreadScratch {
            engine, line_ends, ..
        } = self.scratch();
        line_ends.clear();
        engine.select_lines(
            if lines.is_empty() { &terminator } else { lines },
            line_ends,
        );
        !line_ends.is_empty()
    }

    /// Visits each matching line, by its end as `select_lines` gives it, with the patterns that match it
    /// in ascending order.
    pub fn for_each_matching_line(&mut self, text: &[u8], mut visit: impl FnMut(usize, &[usize])) {
        /// Lines are seldom shorter, so blocks of lines can be so much longer than those of a stream.
        const SHORT_LINE: usize = 64;
        let longest = SHORT_LINE * block_len(self.compiled().regex_count);
        let (count, terminator) = (self.compiled().plan.patterns.texts.len(), self.terminator());
        let ThreadScratch {
            engine,
            hits,
            order,
            patterns,
            bytes_for_few_hits,
            ..
        } = self.scratch();
        let mut start = 0;
        while start < text.len() {
            let len = (*bytes_for_few_hits).clamp(longest / SHORT_LINE / 4, longest);
            let end = text
                .len()
                .min(line_end(text, text.len().min(start + len), terminator) + 1);
            hits.clear();
            engine.match_lines(&text[start..end], hits);
            order.sort(hits, count);
            for of_line in hits.chunk_by(|one, other| one.end == other.end) {
                patterns.clear();
                patterns.extend(of_line.iter().map(|hit| hit.pattern as usize));
                visit(start + of_line[0].end as usize, patterns);
            }
            if end - start >= len {
                *bytes_for_few_hits = (end - start).saturating_mul(FEW_HITS) / (hits.len() + 1);
            }
            start = end;
        }
    }

    /// The first line that `pattern` matches, with its terminator.
    pub(super) fn first_line_matching(
        &mut self,
        text: &[u8],
        pattern: usize,
    ) -> Option<Range<usize>> {
        let (terminator, mut start, mut first) = (self.terminator(), 0, None);
        // Each batch is as long as all before it, so the work is in proportion to the line's offset.
        while first.is_none() && start < text.len() {
            let end = text
                .len()
                .min(line_end(text, text.len().min(2 * start), terminator) + 1);
            self.for_each_matching_line(&text[start..end], |end, patterns| {
                first = first.or(patterns
                    .binary_search(&pattern)
                    .is_ok()
                    .then_some(start + end));
            });
            start = end;
        }
        first.map(|end| line_ending_at(text, end, terminator))
    }

    /// Visits every pattern and end, with its leftmost start, by end and then by pattern.
    pub fn for_each_overlapping(
        &mut self,
        text: &[u8],
        mut visit: impl FnMut(Match) -> ControlFlow<()>,
    ) {
        let (terminator, mut line_ends) = (self.terminator(), Vec::new());
        let is_one_piece = self.spans_lines() || is_one_line(text, terminator);
        if !is_one_piece {
            self.select_lines(text, &mut line_ends);
        }
        let lines = line_ends
            .iter()
            .map(|&end| line_ending_at(text, end, terminator));
        _ = lines
            .chain(is_one_piece.then_some(0..text.len()))
            .try_for_each(|line| {
                self.begin_overlapping();
                std::iter::from_fn(|| self.next_overlapping(&text[line.clone()]))
                    .try_for_each(|found| visit(found.moved(line.start)))
            });
    }

    pub(super) fn begin_overlapping(&mut self) {
        let regexes = self.compiled().regex_count;
        self.scratch().overlapping.begin(regexes);
    }

    /// The next match in one line, which must be the same since `begin_overlapping`.
    #[inline]
    pub(super) fn next_overlapping(&mut self, line: &[u8]) -> Option<Match> {
        let scratch = self.scratch();
        scratch.overlapping.next(&mut *scratch.engine, line)
    }
}
