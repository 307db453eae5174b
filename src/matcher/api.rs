//! The compiled pattern set.

use std::fmt;
use std::ops::Range;
use std::path::Path;
use std::sync::{Arc, Mutex};

use crate::engine::patterns::PatternSet;
use crate::matcher::error::Error;
use crate::matcher::iter::{Matches, OverlappingMatches};
use crate::matcher::stream::Stream;
use crate::matcher::{MatcherBuilder, saved};
use crate::plan::division::Division;
use crate::plan::searcher::{Caches, Searcher};
use crate::syntax::Options;

/// Where one pattern matched, in bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Match {
    pub(crate) start: usize,
    pub(crate) end: usize,
    pub(crate) pattern: usize,
}

impl Match {
    /// The offset of the first byte.
    pub fn start(&self) -> usize {
        self.start
    }

    /// The offset just past the last byte.
    pub fn end(&self) -> usize {
        self.end
    }

    /// From start to end.
    pub fn range(&self) -> Range<usize> {
        self.start..self.end
    }

    /// The index of the pattern, in the order given.
    pub fn pattern(&self) -> usize {
        self.pattern
    }

    pub(crate) fn moved(self, by: usize) -> Match {
        Match {
            start: self.start + by,
            end: self.end + by,
            ..self
        }
    }
}

/// A compiled set of patterns. Clones are cheap, and any number of threads may search at once.
///
/// The text need not be valid UTF-8. Each line of it is searched by itself, unless the matcher was
/// built with [`MatcherBuilder::span_lines`]. A search takes time linear in the text.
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
pub struct Matcher(pub(crate) Arc<Compiled>);

pub(crate) struct Compiled {
    pub source: PatternSet,
    pub division: Division,
    /// The caches of searchers that have finished, warm for the next.
    #[allow(clippy::vec_box, reason = "they move in and out for every search")]
    pub idle_caches: Mutex<Vec<Box<Caches>>>,
}

impl Matcher {
    /// Compiles one regex with the default options of [`MatcherBuilder`].
    ///
    /// # Errors
    ///
    /// If the pattern is malformed, unsupported or over a limit.
    pub fn new(pattern: &str) -> Result<Matcher, Error> {
        MatcherBuilder::new().build([pattern])
    }

    pub(crate) fn compile(source: PatternSet) -> Result<Matcher, Error> {
        let division = Division::new(&source)?;
        Ok(Matcher::from_parts(source, division))
    }

    pub(crate) fn from_parts(source: PatternSet, division: Division) -> Matcher {
        Matcher(Arc::new(Compiled {
            source,
            division,
            idle_caches: Mutex::default(),
        }))
    }

    /// The number of patterns.
    pub fn pattern_count(&self) -> usize {
        self.0.source.patterns.len()
    }

    /// A pattern's text.
    ///
    /// # Panics
    ///
    /// If there is no such pattern.
    pub fn pattern(&self, index: usize) -> &[u8] {
        self.0.source.patterns.get(index)
    }

    /// A pattern's name, or its text if it has none.
    ///
    /// # Panics
    ///
    /// If there is no such pattern.
    pub fn pattern_name(&self, index: usize) -> &[u8] {
        self.0.source.name(index)
    }

    /// Whether any pattern matches anywhere in `text`.
    pub fn is_match(&self, text: &[u8]) -> bool {
        crate::matcher::iter::has_match(self.searcher(), text)
    }

    /// The first match of [`find_iter`](Self::find_iter).
    pub fn find(&self, text: &[u8]) -> Option<Match> {
        self.find_iter(text).next()
    }

    /// The matches that do not overlap, from left to right.
    ///
    /// Of those that start at one place, the first pattern's wins, or the longest if the matcher
    /// [prefers it](MatcherBuilder::longest). An empty match never directly follows another match,
    /// and never splits a character unless its pattern reads bytes.
    pub fn find_iter<'t>(&self, text: &'t [u8]) -> Matches<'t> {
        Matches::new(self.searcher(), text)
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

    /// Starts a search of text that arrives in pieces.
    pub fn stream(&self) -> Stream {
        Stream::new(self.clone(), 0)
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
        saved::save(self, path.as_ref())
    }

    /// Reads a matcher that [`save`](Self::save) wrote, with its patterns, names and options.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, is damaged, is no saved matcher, or is of a later format.
    pub fn load(path: impl AsRef<Path>) -> Result<Matcher, Error> {
        saved::load(path.as_ref())
    }

    pub(crate) fn searcher(&self) -> Searcher {
        Searcher::new(self.clone())
    }

    pub(crate) fn options(&self) -> &Options {
        &self.0.source.options
    }

    pub(crate) fn terminator(&self) -> u8 {
        self.options().terminator()
    }

    pub(crate) fn spans_lines(&self) -> bool {
        self.options().span_lines
    }

    /// The same patterns under other options.
    pub(crate) fn rebuilt(&self, change: impl FnOnce(&mut Options)) -> Result<Matcher, Error> {
        let PatternSet {
            patterns,
            names,
            mut options,
            tuning,
        } = self.0.source.clone();
        change(&mut options);
        if options == *self.options() {
            return Ok(self.clone());
        }
        Matcher::compile(PatternSet::new(patterns, names, options, tuning))
    }

    pub(crate) fn has_non_ascii_pattern(&self) -> bool {
        !self.0.source.patterns.bytes().is_ascii()
    }
}

impl fmt::Debug for Matcher {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Matcher")
            .field("patterns", &self.pattern_count())
            .finish_non_exhaustive()
    }
}
