//! The compiled pattern set.

use std::collections::BTreeSet;
use std::fmt;
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;

use super::captures::{CaptureMatches, Captures};
use super::error::Error;
use super::groups::GroupFinder;
use super::iter::{MatchCursor, Matches, OverlappingMatches, has_match};
use super::saved;
use super::scratch::Scratch;
use super::searcher::{Compiled, Searcher};
use super::stream::Stream;
use super::summary::Summary;
use crate::engine::Match;
use crate::engine::haystack::{line_end, line_ending_at};
use crate::engine::patterns::{PatternList, PatternSet};
use crate::engine::tuning::Tuning;
use crate::plan::Plan;
use crate::syntax::{Looseness, Options, Overrides};

/// A compiled set of patterns. Clones are cheap, and any number of threads may search at once.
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
pub struct Matcher(Arc<Compiled>);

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
        Matcher(Arc::new(Compiled::new(plan)))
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

    /// Whether any pattern matches anywhere in `text`.
    #[inline]
    pub fn is_match(&self, text: &[u8]) -> bool {
        self.searcher_for(text)
            .is_some_and(|mut searcher| has_match(&mut searcher, text))
    }

    /// The first match of [`find_iter`](Self::find_iter).
    #[inline]
    pub fn find(&self, text: &[u8]) -> Option<Match> {
        self.find_iter(text).next()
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
    #[inline]
    pub fn find_at(&self, text: &[u8], start: usize) -> Option<Match> {
        self.matches_from(text, start).next()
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
        assert!(
            start <= text.len(),
            "the search starts at {start}, past the text's end"
        );
        let subject = match self.spans_lines() {
            true => 0..text.len(),
            false => Some(line_ending_at(
                text,
                line_end(text, start, self.terminator()),
                self.terminator(),
            ))
            .filter(|line| !line.is_empty() || text.is_empty())?,
        };
        let found = (self.searcher().scratch().engine)
            .find_anchored(&text[subject.clone()], start - subject.start);
        found.map(|found| found.moved(subject.start))
    }

    /// The patterns that match anywhere in `text`, in ascending order.
    ///
    /// ```
    /// let matcher = fyke::MatcherBuilder::new().build(["web", "fyke", "ebay"])?;
    /// assert_eq!(matcher.matching_patterns(b"webay"), [0, 2]);
    /// # Ok::<(), fyke::Error>(())
    /// ```
    pub fn matching_patterns(&self, text: &[u8]) -> Vec<usize> {
        let mut patterns = BTreeSet::new();
        if !self.spans_lines() {
            let lines = if text.is_empty() {
                &[self.terminator()]
            } else {
                text
            };
            if let Some(mut searcher) = self.searcher_for(text) {
                searcher.for_each_matching_line(lines, |_, found| patterns.extend(found));
            }
        } else if let Ok(mut stream) = self.try_stream() {
            let flow = stream.feed_until(text, |pattern, _| {
                let has_all = patterns.insert(pattern) && patterns.len() == self.pattern_count();
                if has_all {
                    ControlFlow::Break(())
                } else {
                    ControlFlow::Continue(())
                }
            });
            if flow.is_continue() {
                stream.finish(|pattern, _| _ = patterns.insert(pattern));
            }
        } else {
            patterns.extend(self.find_overlapping_iter(text).map(|found| found.pattern));
        }
        patterns.into_iter().collect()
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
    pub fn find_overlapping_iter<'t>(&self, text: &'t [u8]) -> OverlappingMatches<'t> {
        OverlappingMatches::new(self.searcher(), text)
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
        self.captures_iter(text).next()
    }

    /// The matches of [`find_iter`](Self::find_iter), each with the groups of its pattern.
    #[inline]
    pub fn captures_iter<'t>(&self, text: &'t [u8]) -> CaptureMatches<'t> {
        CaptureMatches::new(self.find_iter(text))
    }

    /// Starts a search of text that arrives in pieces.
    ///
    /// # Panics
    ///
    /// Where [`try_stream`](Self::try_stream) fails.
    pub fn stream(&self) -> Stream {
        self.try_stream().unwrap_or_else(|error| panic!("{error}"))
    }

    /// As [`stream`](Self::stream), for patterns that come from elsewhere.
    ///
    /// ```
    /// assert!(fyke::Matcher::new(r"(?<!\d)\d{4}(?!\d)")?.try_stream().is_ok());
    /// assert!(fyke::Matcher::new(r"(\w+) \1")?.try_stream().is_err());
    /// # Ok::<(), fyke::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a pattern needs text that a stream does not keep: for back-references, recursion, conditionals,
    /// most atomic groups, or look-around of more than one character.
    pub fn try_stream(&self) -> Result<Stream, Error> {
        match self.plan().first_loose(Looseness::Superset) {
            Some(rule) => Err(Error::cannot_stream(rule)),
            None => Ok(self.stream_from(0)),
        }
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

    /// Builds now the automata and indexes that the first search would build. What depends on the text, such
    /// as the states of a large DFA, is still built as the text needs it.
    ///
    /// ```
    /// let matcher = fyke::Matcher::new(r"\w+@\w+")?;
    /// matcher.prepare();
    /// assert!(matcher.is_match(b"heron@weir"));
    /// # Ok::<(), fyke::Error>(())
    /// ```
    pub fn prepare(&self) {
        self.searcher().scratch().engine.prepare();
    }

    /// Scratch space for one thread to search with.
    pub fn scratch(&self) -> Scratch {
        Scratch::new(self.searcher())
    }

    #[inline]
    pub(crate) fn matches_from<'t>(&self, text: &'t [u8], start: usize) -> Matches<'t> {
        Matches {
            cursor: MatchCursor::new(text, start),
            searcher: self.searcher_for(text),
        }
    }

    /// Nothing if `text` plainly has no match.
    #[inline]
    fn searcher_for(&self, text: &[u8]) -> Option<Searcher> {
        (!self.0.rules_out(text)).then(|| {
            let mut searcher = self.searcher();
            searcher.learn_from(text);
            searcher
        })
    }

    #[inline]
    pub(crate) fn searcher(&self) -> Searcher {
        Searcher::new(self.0.clone())
    }

    pub(crate) fn group_finder(&self) -> GroupFinder {
        GroupFinder::new(self.plan().patterns.clone())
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

    /// The same patterns under other options.
    pub(crate) fn rebuilt(&self, change: impl FnOnce(&mut Options)) -> Result<Matcher, Error> {
        let (patterns, mut options) = (self.patterns(), self.options().clone());
        change(&mut options);
        if options == *self.options() {
            return Ok(self.clone());
        }
        Matcher::compile(patterns.under(options))
    }

    /// A stream that takes up a text at `offset` without knowing what came before. After
    /// [`warm_up_len`](Self::warm_up_len) bytes it most likely `agrees_with` the true one.
    pub(crate) fn stream_from(&self, offset: u64) -> Stream {
        Stream::new(self.0.clone(), offset)
    }

    pub(crate) fn warm_up_len(&self) -> usize {
        self.plan().warm_up_len()
    }

    /// From now on, searches note which rules their time goes to, for the [`summary`](Self::summary).
    pub(crate) fn start_timing(&self) {
        self.patterns().start_timing();
    }

    pub(crate) fn summary(&self) -> Summary<'_> {
        Summary {
            usage: self.0.usage(),
            patterns: self.patterns(),
        }
    }

    pub(crate) fn plan(&self) -> &Plan {
        &self.0.plan
    }

    pub(crate) fn patterns(&self) -> &PatternSet {
        &self.0.plan.patterns
    }

    pub(crate) fn has_names(&self) -> bool {
        self.patterns().names.len() > 0
    }

    pub(crate) fn has_non_ascii_pattern(&self) -> bool {
        !self.patterns().texts.bytes().is_ascii()
    }
}

impl fmt::Debug for Matcher {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Matcher")
            .field("patterns", &self.pattern_count())
            .finish_non_exhaustive()
    }
}
