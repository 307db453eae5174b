//! The compiled pattern set.

use std::fmt;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use super::captures::{CaptureCursor, CaptureMatches, Captures};
use super::error::Error;
use super::iter::{MatchCursor, Matches, OverlappingMatches, has_match};
use super::many_texts::{ForLines, is_match_each};
use super::per_thread::{PerThread, Slot};
use super::saved;
use super::scratch::Scratch;
use super::searcher::{Compiled, Searcher, ThreadScratch};
use crate::engine::Match;
use crate::engine::patterns::{PatternList, PatternSet};
use crate::engine::tuning::Tuning;
use crate::plan::Plan;
use crate::syntax::{Options, Overrides};

/// A compiled set of patterns. Clones are cheap, and any number of threads may search at once:
/// each has caches of its own, and takes no lock once they are warm.
///
/// **It reads lines**, as grep does: each line of a text is searched by itself, so `\A[a-z]+\z` matches
/// `"ok\nanything!"`. To validate a whole text, use [`Regex`](crate::Regex), or build the matcher with
/// [`span_lines`](crate::MatcherBuilder::span_lines).
///
/// The text need not be valid UTF-8. A search takes time linear in the text,
/// unless a pattern has back-references or recursion: see
/// [`MatcherBuilder::backtrack_limit`](crate::MatcherBuilder::backtrack_limit).
///
/// ```
/// let matcher = fyke::Matcher::new(r"\d+ ms")?;
/// let text = b"took 12 ms\nfailed\ntook 340 ms\n";
/// assert!(matcher.is_match(text));
/// let found: Vec<_> = matcher.find_iter(text).map(|found| found.range()).collect();
/// assert_eq!(found, [5..10, 23..29]);
/// # Ok::<(), fyke::Error>(())
/// ```
#[derive(Clone)]
pub struct Matcher(Arc<Shared>);

struct Shared {
    compiled: Arc<Compiled>,
    /// The scratch of searches that have finished, warm for the next.
    idle: PerThread<ThreadScratch>,
    /// See [`Matcher::each_alone`].
    each_alone: OnceLock<Option<Box<[Matcher]>>>,
    for_lines: ForLines<Matcher>,
}

impl Matcher {
    /// Compiles one regex with the default options of [`MatcherBuilder`](crate::MatcherBuilder).
    ///
    /// # Errors
    ///
    /// If the pattern is malformed, unsupported or over a limit.
    pub fn new(pattern: &str) -> Result<Matcher, Error> {
        Matcher::of_one(pattern, Options::default())
    }

    pub(super) fn of_one(pattern: &str, options: Options) -> Result<Matcher, Error> {
        let mut list = PatternList::default();
        list.push(None, pattern.as_bytes(), Overrides::NONE);
        if list.is_over_limit() {
            return Err(Error::too_large());
        }
        Matcher::compile(PatternSet::new(list, options, Tuning::for_input(None)))
    }

    pub(crate) fn compile(patterns: PatternSet) -> Result<Matcher, Error> {
        let patterns = Arc::new(patterns);
        let plan = Plan::new(patterns.clone()).map_err(|bad| Error::syntax(&patterns, bad))?;
        Ok(Matcher::from_plan(plan))
    }

    pub(crate) fn from_plan(plan: Plan) -> Matcher {
        Matcher(Arc::new(Shared {
            compiled: Arc::new(Compiled::new(plan)),
            each_alone: OnceLock::new(),
            for_lines: ForLines::new(),
            idle: PerThread::default(),
        }))
    }

    /// The number of patterns.
    pub fn pattern_count(&self) -> usize {
        self.patterns().texts.len()
    }

    /// A pattern's text.
    ///
    /// # Panics
    ///
    /// If there is no such pattern.
    pub fn pattern(&self, index: usize) -> &[u8] {
        self.patterns().texts.get(index)
    }

    /// A pattern's name, or its text if it has none.
    ///
    /// # Panics
    ///
    /// If there is no such pattern.
    pub fn pattern_name(&self, index: usize) -> &[u8] {
        self.patterns().name(index)
    }

    /// The name of each of a pattern's groups, from group 0 on. It parses the pattern again.
    ///
    /// ```
    /// let names = fyke::Matcher::new(r"(\w+)=(?<value>\d+)")?.group_names(0);
    /// assert_eq!(names, [None, None, Some("value".into())]);
    /// # Ok::<(), fyke::Error>(())
    /// ```
    ///
    /// # Panics
    ///
    /// If there is no such pattern.
    pub fn group_names(&self, pattern: usize) -> Vec<Option<String>> {
        let groups = self.patterns().groups(pattern);
        Vec::from_iter((0..=groups.count).map(|group| groups.name_of(group).map(String::from)))
    }

    /// A matcher with the same patterns that searches each line by itself, as a [`Scanner`](crate::Scanner) needs it.
    /// If matches span lines in this one, they are compiled again, with a CRLF as a line end.
    ///
    /// ```
    /// let whole = fyke::MatcherBuilder::new().span_lines(true).build([r"a\sb"])?;
    /// assert!(whole.is_match(b"a\nb") && !whole.by_line()?.is_match(b"a\nb"));
    /// # Ok::<(), fyke::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If every match of a pattern would hold a line break.
    pub fn by_line(&self) -> Result<Matcher, Error> {
        if !self.spans_lines() {
            return Ok(self.clone());
        }
        Matcher::compile(self.patterns().under(Options {
            span_lines: false,
            crlf: true,
            ..self.options().clone()
        }))
    }

    /// Whether any pattern matches anywhere in `text`.
    #[inline]
    pub fn is_match(&self, text: &[u8]) -> bool {
        self.0.compiled.has_room_in(text) && self.search_for_any(text)
    }

    /// Apart, so that callers inline only the check of the length.
    #[inline(never)]
    fn search_for_any(&self, text: &[u8]) -> bool {
        self.search_unless_ruled_out(
            text,
            #[inline(always)]
            |searcher| has_match(searcher, text),
        ) == Some(true)
    }

    /// The first match of [`find_iter`](Self::find_iter).
    #[inline]
    pub fn find(&self, text: &[u8]) -> Option<Match> {
        (self.0.compiled.has_room_in(text)).then(|| self.find_at(text, 0))?
    }

    /// The first match that starts at `start` or later. Unlike in a slice of the text, assertions see what
    /// stands before it.
    ///
    /// ```
    /// let matcher = fyke::Matcher::new(r"\bnet")?;
    /// assert_eq!(matcher.find_at(b"dragnet net", 4).map(|found| found.start()), Some(8));
    /// # Ok::<(), fyke::Error>(())
    /// ```
    ///
    /// # Panics
    ///
    /// If `start` lies past the end of the text.
    #[inline(never)]
    pub fn find_at(&self, text: &[u8], start: usize) -> Option<Match> {
        let cursor = MatchCursor::new(text, start);
        self.search_unless_ruled_out(
            text,
            #[inline(always)]
            |searcher| cursor.first(searcher),
        )?
    }

    /// The match that starts just at `start`, as a lexer needs it. Later starts are not looked for.
    ///
    /// ```
    /// let matcher = fyke::MatcherBuilder::new().span_lines(true).build([r"\d+", r"\w+"])?;
    /// let token = matcher.find_anchored(b"x = 42", 4).unwrap();
    /// assert_eq!((token.pattern(), token.range()), (0, 4..6));
    /// assert_eq!(matcher.find_anchored(b"x = 42", 3), None);
    /// # Ok::<(), fyke::Error>(())
    /// ```
    ///
    /// # Panics
    ///
    /// If `start` lies past the end of the text.
    pub fn find_anchored(&self, text: &[u8], start: usize) -> Option<Match> {
        self.with_scratch(|scratch| scratch.find_anchored(text, start))
    }

    /// The patterns that match anywhere in `text`, in ascending order.
    ///
    /// ```
    /// let matcher = fyke::MatcherBuilder::new().build(["web", "fyke", "ebay"])?;
    /// assert_eq!(matcher.matching_patterns(b"webay"), [0, 2]);
    /// # Ok::<(), fyke::Error>(())
    /// ```
    pub fn matching_patterns(&self, text: &[u8]) -> Vec<usize> {
        self.with_scratch(|scratch| scratch.matching_patterns(text).to_vec())
    }

    /// The matches that do not overlap, from left to right.
    ///
    /// Of those that start at one place, the first pattern's wins, or the longest if the matcher
    /// [prefers it](crate::MatcherBuilder::longest). An empty match never directly follows another match,
    /// and never splits a character unless its pattern reads bytes.
    #[inline]
    pub fn find_iter<'t>(&self, text: &'t [u8]) -> Matches<'t> {
        self.matches_from(text, 0)
    }

    /// A match for every pattern and every place where it can end, from its leftmost start. They
    /// come in order of end, then of pattern.
    ///
    /// ```
    /// let matcher = fyke::Matcher::new("aba")?;
    /// let found: Vec<_> = matcher.find_overlapping_iter(b"ababa").map(|m| m.range()).collect();
    /// assert_eq!(found, [0..3, 2..5]);
    /// # Ok::<(), fyke::Error>(())
    /// ```
    #[inline]
    pub fn find_overlapping_iter<'t>(&self, text: &'t [u8]) -> OverlappingMatches<'t> {
        OverlappingMatches::new(self.compiled(), text, || self.searcher())
    }

    /// The first match of [`captures_iter`](Self::captures_iter).
    ///
    /// ```
    /// let matcher = fyke::Matcher::new(r"(?<user>\w+)@(\w+)")?;
    /// let found = matcher.captures(b"to heron@weir").unwrap();
    /// assert_eq!((&found["user"], &found[2]), (&b"heron"[..], &b"weir"[..]));
    /// # Ok::<(), fyke::Error>(())
    /// ```
    pub fn captures<'t>(&self, text: &'t [u8]) -> Option<Captures<'t>> {
        (self.0.compiled.has_room_in(text)).then(|| self.captures_at(text, 0))?
    }

    #[inline(never)]
    pub(crate) fn captures_at<'t>(&self, text: &'t [u8], start: usize) -> Option<Captures<'t>> {
        let mut matches = MatchCursor::new(text, start);
        self.search_unless_ruled_out(text, |searcher| {
            CaptureCursor::default().next(&mut matches, searcher)
        })?
    }

    /// The matches of [`find_iter`](Self::find_iter), each with the groups of its pattern.
    #[inline]
    pub fn captures_iter<'t>(&self, text: &'t [u8]) -> CaptureMatches<'t> {
        CaptureMatches::new(self.find_iter(text))
    }

    /// The first pattern in the list that matches anywhere in `text`, with its leftmost match and its groups.
    /// In [`captures`](Self::captures), a later pattern wins if it matches further left.
    ///
    /// ```
    /// let browsers = fyke::MatcherBuilder::new().build([r"(Edg)/(\d+)", r"(Chrome)/(\d+)"])?;
    /// let found = browsers.first_rule(b"Chrome/120 Safari/537 Edg/119").unwrap();
    /// assert_eq!((found.pattern(), &found[1], &found[2]), (0, &b"Edg"[..], &b"119"[..]));
    /// # Ok::<(), fyke::Error>(())
    /// ```
    pub fn first_rule<'t>(&self, text: &'t [u8]) -> Option<Captures<'t>> {
        self.with_scratch(|scratch| scratch.first_rule(text))
    }

    /// As [`is_match`](Self::is_match), but fails where the answer may be wrong.
    ///
    /// A pattern with back-references or recursion has a [budget](crate::MatcherBuilder::backtrack_limit), and
    /// the other searches find nothing on a line where it runs out. No other pattern makes a `try_` search fail.
    /// The iterators have [`check`](Matches::check) instead.
    ///
    /// ```
    /// let matcher = fyke::MatcherBuilder::new().backtrack_limit(1_000).build([r"^(a+)+\1(?!a|-b)"])?;
    /// let text = "a".repeat(40) + "-b";
    /// assert_eq!(matcher.try_is_match(text.as_bytes()).unwrap_err().kind(), fyke::ErrorKind::GaveUp);
    /// assert!(matcher.try_is_match(b"aa")?);
    /// # Ok::<(), fyke::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If nothing matched, and a pattern ran out of its budget.
    pub fn try_is_match(&self, text: &[u8]) -> Result<bool, Error> {
        self.with_scratch(|scratch| scratch.try_is_match(text))
    }

    /// [`try_is_match`](Self::try_is_match) for each of many texts, such as the rows of a column. For short ones that is
    /// several times as fast. Where matches span lines, it compiles the patterns a second time once that pays.
    ///
    /// ```
    /// assert_eq!(fyke::Matcher::new(r"^\d+$")?.try_is_match_each(&[b"12", b"", b"1 2"])?, [true, false, false]);
    /// # Ok::<(), fyke::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If that fails for any of them.
    pub fn try_is_match_each(&self, texts: &[&[u8]]) -> Result<Vec<bool>, Error> {
        let (options, pattern_bytes) = (self.options(), self.patterns().texts.bytes().len());
        let by_line = match self.spans_lines() {
            _ if options.null_data => None,
            false => Some(self),
            true if options.memory_limit.is_some() => None,
            true => (self.0.for_lines).get(texts, pattern_bytes, || self.by_line().ok()),
        };
        is_match_each(&mut self.scratch(), by_line.map(Matcher::scratch), texts)
    }

    /// As [`find`](Self::find), but fails where the answer may be wrong.
    ///
    /// # Errors
    ///
    /// If a pattern ran out of its budget.
    pub fn try_find(&self, text: &[u8]) -> Result<Option<Match>, Error> {
        self.with_scratch(|scratch| scratch.try_find(text))
    }

    /// As [`find_at`](Self::find_at), but fails where the answer may be wrong.
    ///
    /// # Errors
    ///
    /// If a pattern ran out of its budget.
    ///
    /// # Panics
    ///
    /// If `start` lies past the end of the text.
    pub fn try_find_at(&self, text: &[u8], start: usize) -> Result<Option<Match>, Error> {
        self.with_scratch(|scratch| scratch.try_find_at(text, start))
    }

    /// As [`find_anchored`](Self::find_anchored), but fails where the answer may be wrong.
    ///
    /// # Errors
    ///
    /// If a pattern ran out of its budget.
    ///
    /// # Panics
    ///
    /// If `start` lies past the end of the text.
    pub fn try_find_anchored(&self, text: &[u8], start: usize) -> Result<Option<Match>, Error> {
        self.with_scratch(|scratch| scratch.try_find_anchored(text, start))
    }

    /// As [`matching_patterns`](Self::matching_patterns), but fails where the answer may be wrong.
    ///
    /// # Errors
    ///
    /// If a pattern that is not known to match ran out of its budget.
    pub fn try_matching_patterns(&self, text: &[u8]) -> Result<Vec<usize>, Error> {
        self.with_scratch(|scratch| scratch.try_matching_patterns(text).map(Vec::from))
    }

    /// As [`captures`](Self::captures), but fails where the answer may be wrong.
    ///
    /// # Errors
    ///
    /// If a pattern ran out of its budget.
    pub fn try_captures<'t>(&self, text: &'t [u8]) -> Result<Option<Captures<'t>>, Error> {
        self.with_scratch(|scratch| scratch.try_captures(text))
    }

    /// As [`first_rule`](Self::first_rule), but fails where the answer may be wrong.
    ///
    /// # Errors
    ///
    /// If a pattern ran out of its budget, and no earlier one matched.
    pub fn try_first_rule<'t>(&self, text: &'t [u8]) -> Result<Option<Captures<'t>>, Error> {
        self.with_scratch(|scratch| scratch.try_first_rule(text))
    }

    /// Writes the matcher to a file, which is replaced whole or not at all. Every later release, on
    /// any CPU, can [`load`](Self::load) it.
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("words.fyke");
    /// fyke::Matcher::new("colou?r")?.save(&path)?;
    /// assert!(fyke::Matcher::load(&path)?.is_match(b"color"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        saved::save(self.plan(), path.as_ref())
    }

    /// Reads a matcher that [`save`](Self::save) wrote, with its patterns, names and options.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, is damaged, is no saved matcher, or is of a later format.
    pub fn load(path: impl AsRef<Path>) -> Result<Matcher, Error> {
        Matcher::load_for_threads(path.as_ref(), 1)
    }

    pub(crate) fn load_for_threads(path: &Path, threads: usize) -> Result<Matcher, Error> {
        saved::load(path, threads).map(Matcher::from_plan)
    }

    /// What [`save`](Self::save) writes.
    ///
    /// ```
    /// let bytes = fyke::Matcher::new("colou?r")?.to_bytes();
    /// assert!(fyke::Matcher::from_bytes(&bytes)?.is_match(b"color"));
    /// # Ok::<(), fyke::Error>(())
    /// ```
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        saved::write(self.plan(), &mut bytes).expect("a vector takes any write");
        bytes
    }

    /// Reads what [`to_bytes`](Self::to_bytes) gave or [`save`](Self::save) wrote.
    ///
    /// # Errors
    ///
    /// If the bytes are damaged, are no saved matcher, or are of a later format.
    pub fn from_bytes(bytes: &[u8]) -> Result<Matcher, Error> {
        saved::read(bytes, bytes.len(), Path::new("the bytes")).map(Matcher::from_plan)
    }

    /// Builds now the automata, indexes and code for groups that searches and streams would build, for all
    /// threads, so that searches compile nothing. Caches, such as the states of a large DFA, are still filled as
    /// the text needs them. Only if a text overflows such a cache are its patterns compiled again, for another
    /// engine. That is rare, and doing it in advance would double the time of compiling.
    ///
    /// [`span_stream`](Self::span_stream) and [`masker`](Self::masker) compile the patterns in a form of their own,
    /// when they are first called. Feeding them then compiles nothing.
    ///
    /// ```
    /// let matcher = fyke::Matcher::new(r"\w+@\w+")?;
    /// matcher.prepare();
    /// assert!(matcher.is_match(b"heron@weir"));
    /// # Ok::<(), fyke::Error>(())
    /// ```
    pub fn prepare(&self) {
        match self.plan().regex_count() {
            0 => self.compile_all(),
            _ => self.patterns().parsing_once(|| self.compile_all()),
        }
    }

    fn compile_all(&self) {
        self.with_scratch(|scratch| scratch.0.scratch().engine.prepare());
        self.compiled().prepare_streams();
        let hashed = self.plan().keywords.as_ref().map_or(0, |set| set.len());
        for pattern in (0..self.pattern_count()).take_while(|_| hashed < self.pattern_count()) {
            // `first_rule` searches for one of several patterns by itself.
            let is_searched_alone =
                self.pattern_count() > 1 && !self.plan().is_among_keywords(pattern);
            if is_searched_alone
                || self.pattern_count() == 1 && self.patterns().may_have_groups(pattern)
            {
                self.0.compiled.group_codes.prepare(pattern);
            }
        }
    }

    /// A matcher for each pattern by itself, if they are so few that a pass over the text for each is quickest.
    pub(super) fn each_alone(&self) -> Option<&[Matcher]> {
        const MOST: usize = 8;
        if self.pattern_count() == 1 {
            return Some(std::slice::from_ref(self));
        }
        let compile = |pattern| {
            let alone = Matcher::compile(self.patterns().only(pattern)).ok()?;
            (self.compiled().is_prepared()).then(|| alone.prepare());
            Some(alone)
        };
        let pays = self.pattern_count() <= MOST && self.options().memory_limit.is_none();
        let compile_all = || pays.then(|| (0..self.pattern_count()).map(compile).collect())?;
        self.0.each_alone.get_or_init(compile_all).as_deref()
    }

    /// Scratch space for one thread to search with.
    pub fn scratch(&self) -> Scratch {
        Scratch(self.searcher())
    }

    #[inline]
    pub(crate) fn matches_from<'t>(&self, text: &'t [u8], start: usize) -> Matches<'t> {
        let mut cursor = MatchCursor::new(text, start);
        let searcher = (self.0.compiled.has_room_in(text)).then(|| self.searcher_for(&mut cursor));
        Matches {
            searcher: searcher.flatten(),
            cursor,
        }
    }

    /// Nothing if the text turns out at once to have no match, which spares the lease.
    fn searcher_for(&self, cursor: &mut MatchCursor) -> Option<Searcher> {
        if self.0.compiled.rules_out(cursor.text()) {
            return None;
        }
        let (slot, mut searcher) = self.borrow_searcher();
        searcher.begin_unfiltered_call(cursor.text());
        if cursor.look_ahead(&mut searcher) {
            return Some(searcher.with_home(slot.map(|slot| self.0.idle.home(slot))));
        }
        slot?.put(searcher.into_scratch());
        None
    }

    /// A searcher that may outlive the matcher, or move to another thread.
    #[inline]
    pub(crate) fn searcher(&self) -> Searcher {
        let (slot, mut searcher) = self.borrow_searcher();
        searcher.forget_give_ups();
        searcher.with_home(slot.map(|slot| self.0.idle.home(slot)))
    }

    /// Lends the thread's scratch for one call. Unlike `searcher`, that takes no atomic operation, but the
    /// summary sees such scratch only on its own thread.
    #[inline(always)]
    pub(super) fn with_scratch<T>(&self, search: impl FnOnce(&mut Scratch) -> T) -> T {
        let (slot, searcher) = self.borrow_searcher();
        let mut scratch = Scratch(searcher);
        let result = search(&mut scratch);
        if let Some(slot) = slot {
            slot.put(scratch.0.into_scratch());
        }
        result
    }

    /// Returns nothing, without touching the thread's scratch, if `text` plainly has no match.
    #[inline(always)]
    fn search_unless_ruled_out<T>(
        &self,
        text: &[u8],
        search: impl FnOnce(&mut Searcher) -> T,
    ) -> Option<T> {
        if self.0.compiled.rules_out(text) {
            return None;
        }
        Some(self.with_scratch(
            #[inline(always)]
            |scratch| {
                scratch.0.begin_unfiltered_call(text);
                search(&mut scratch.0)
            },
        ))
    }

    #[inline(always)]
    fn borrow_searcher(&self) -> (Option<&Slot<ThreadScratch>>, Searcher) {
        let slot = self.0.idle.slot();
        (
            slot,
            Searcher::new(&self.0.compiled, slot.and_then(Slot::take)),
        )
    }

    /// Whether all patterns are hashed keywords, and `text` is short enough for their search without scratch.
    #[inline]
    pub(crate) fn has_only_keywords_for(&self, text: &[u8]) -> bool {
        self.compiled()
            .only_keywords()
            .is_some_and(|set| set.is_short(text))
    }

    /// Whether it was built to [ignore accents](crate::MatcherBuilder::ignore_accents), and so has no stream and no masker.
    pub fn ignores_accents(&self) -> bool {
        self.options().ignore_accents
    }

    pub(crate) fn options(&self) -> &Options {
        &self.patterns().options
    }

    pub(crate) fn terminator(&self) -> u8 {
        self.options().terminator()
    }

    pub(crate) fn spans_lines(&self) -> bool {
        self.options().span_lines
    }

    #[inline]
    pub(super) fn compiled(&self) -> &Compiled {
        &self.0.compiled
    }

    pub(super) fn idle(&self) -> &PerThread<ThreadScratch> {
        &self.0.idle
    }

    pub(crate) fn plan(&self) -> &Plan {
        &self.0.compiled.plan
    }

    pub(crate) fn patterns(&self) -> &PatternSet {
        &self.0.compiled.plan.patterns
    }
}

impl fmt::Debug for Matcher {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Matcher")
            .field("patterns", &self.pattern_count())
            .finish_non_exhaustive()
    }
}
