//! Options, and from them a matcher.

use crate::engine::patterns::{PatternList, PatternSet};
use crate::engine::tuning::Tuning;
use crate::matcher::api::Matcher;
use crate::matcher::error::Error;
use crate::matcher::pattern::Pattern;
use crate::plan::has_too_many_regexes;
use crate::syntax::{Options, Overrides, Syntax};

/// Builds a [`Matcher`] from any number of patterns.
///
/// ```
/// use fyke::{MatcherBuilder, Syntax};
///
/// let matcher = MatcherBuilder::new()
///     .syntax(Syntax::Keywords)
///     .ignore_case(true)
///     .build(["web", "ebay"])?;
/// assert_eq!(matcher.find(b"on eBay").map(|found| found.pattern()), Some(1));
/// # Ok::<(), fyke::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct MatcherBuilder {
    pub(super) options: Options,
    /// Nothing for the calling thread alone.
    pub(super) threads: Option<usize>,
}

impl MatcherBuilder {
    /// Starts from regex syntax, Unicode, exact case, and matches that stay within a line.
    pub fn new() -> MatcherBuilder {
        MatcherBuilder::default()
    }

    /// The language that the patterns are written in.
    pub fn syntax(&mut self, syntax: Syntax) -> &mut Self {
        self.options.syntax = syntax;
        self
    }

    /// Letters match in any case, by Unicode's simple case folding.
    pub fn ignore_case(&mut self, yes: bool) -> &mut Self {
        self.options.ignore_case = yes;
        self
    }

    /// Letters match whatever their accents, composed or not, and canonically equal text matches. Offsets are those of
    /// the text as it is, and a match takes its marks with it.
    ///
    /// Such a matcher has no [stream](Matcher::try_stream) and no [masker](Matcher::try_masker).
    ///
    /// ```
    /// let matcher = fyke::MatcherBuilder::new().ignore_accents(true).build(["caf[éè]"])?;
    /// let found = matcher.find_iter("cafe, cafe\u{301}".as_bytes()).map(|it| it.range());
    /// assert!(found.eq([0..4, 6..12]));
    /// # Ok::<(), fyke::Error>(())
    /// ```
    pub fn ignore_accents(&mut self, yes: bool) -> &mut Self {
        self.options.ignore_accents = yes;
        self
    }

    /// Case is ignored unless some pattern spells out an upper-case letter.
    pub fn smart_case(&mut self, yes: bool) -> &mut Self {
        self.options.smart_case = yes;
        self
    }

    /// No word character may stand just before or just after a match.
    pub fn whole_word(&mut self, yes: bool) -> &mut Self {
        self.options.whole_word = yes;
        self
    }

    /// A match must start where a line starts and end where one ends. Overrides `whole_word`.
    pub fn whole_line(&mut self, yes: bool) -> &mut Self {
        self.options.whole_line = yes;
        self
    }

    /// On by default. When off, `.` and classes match single bytes, and case and words are ASCII's.
    pub fn unicode(&mut self, yes: bool) -> &mut Self {
        self.options.unicode = yes;
        self
    }

    /// Of the matches that start at one place, the longest wins rather than the one written first.
    /// That is always so for keywords and POSIX patterns.
    pub fn longest(&mut self, yes: bool) -> &mut Self {
        self.options.longest = yes;
        self
    }

    /// On by default: the CR of a CRLF belongs to the line end, for each pattern that does not name
    /// a CR itself. Where matches span lines, this applies only to patterns that hold a `$`.
    pub fn crlf(&mut self, yes: bool) -> &mut Self {
        self.options.crlf = yes;
        self
    }

    /// Lines end in a NUL byte, and a line feed is a character like any other.
    pub fn null_data(&mut self, yes: bool) -> &mut Self {
        self.options.null_data = yes;
        self
    }

    /// Matches may hold line breaks: `\s`, `\n` and negated classes match one, though `.` does not.
    /// `^` and `$` still hold at every line, `\A` and `\z` only at the ends of the text.
    ///
    /// By default each line is searched by itself, and a pattern that needs a line break is an error.
    pub fn span_lines(&mut self, yes: bool) -> &mut Self {
        self.options.span_lines = yes;
        self
    }

    /// On by default. When off, and where matches span lines, `^` and `$` hold only at the ends of the text.
    pub fn multi_line(&mut self, yes: bool) -> &mut Self {
        self.options.multi_line = yes;
        self
    }

    /// A surrogate in the text is a character, in the three bytes that Python's `surrogatepass` and WTF-8 give it.
    /// `.` matches it, and so does a class with a range across the surrogates, as most negated ones have. That is always
    /// so for [`Syntax::Python`], which can also name one.
    ///
    /// ```
    /// let matcher = fyke::MatcherBuilder::new().surrogates(true).build(["^a.b$"])?;
    /// assert!(matcher.is_match(b"a\xED\xA0\x80b"));
    /// # Ok::<(), fyke::Error>(())
    /// ```
    pub fn surrogates(&mut self, yes: bool) -> &mut Self {
        self.options.surrogates = yes;
        self
    }

    /// For [`Syntax::Python`]: the release whose meaning counts, such as 12 for Python 3.12. It decides the version of
    /// Unicode, and before 3.14 there is no `\z`, and `\B` does not match an empty text. The default is 14. Releases
    /// before 3.10 are read as that one, and those after 3.14 as 3.14.
    pub fn python_minor(&mut self, minor: u8) -> &mut Self {
        self.options.python_minor = minor;
        self
    }

    /// About the most memory that the compiled patterns and one thread's DFAs take together. Patterns
    /// that need over half of it are refused. The DFAs make do with the rest, at some cost in speed. The
    /// buffers of a search, which follow its longest line or match, do not count. A saved matcher keeps the
    /// limit.
    ///
    /// ```
    /// let mut builder = fyke::MatcherBuilder::new();
    /// builder.memory_limit(1 << 20);
    /// assert!(builder.build(["[01]*1[01]{30}"]).is_ok());
    /// assert_eq!(builder.build(["(a{900}){900}"]).unwrap_err().kind(), fyke::ErrorKind::TooLarge);
    /// ```
    pub fn memory_limit(&mut self, bytes: usize) -> &mut Self {
        self.options.memory_limit = Some(bytes);
        self
    }

    /// The steps that a pattern with back-references or recursion may take on one line: 10,000,000 by
    /// default, and 100 more for each byte of the line. Past that it gives up, and counts as not matching
    /// the rest of the line. [`Matches::check`](crate::Matches::check) tells whether one has.
    ///
    /// Any backtracking, which look-around and groups take too, also gives up past 256 MiB for one pattern on
    /// one thread, or 24 bytes for each of these steps if that is more. That takes a line of megabytes.
    pub fn backtrack_limit(&mut self, steps: u64) -> &mut Self {
        self.options.backtrack_limit = steps;
        self
    }

    /// Roughly how many bytes will be searched. More input justifies more compile time; results are
    /// the same for any value.
    pub fn expected_input(&mut self, bytes: u64) -> &mut Self {
        self.options.expected_input = Some(bytes);
        self
    }

    /// Compiles the patterns, which are numbered from zero in the order given. With none, nothing
    /// matches.
    ///
    /// # Errors
    ///
    /// For the first pattern that is malformed, unsupported or over a limit.
    pub fn build(&self, patterns: impl IntoIterator<Item: AsRef<[u8]>>) -> Result<Matcher, Error> {
        self.build_named(patterns.into_iter().map(|pattern| (None::<&str>, pattern)))
    }

    /// As [`build`](Self::build), with a name for each pattern that has one. Names are saved with the
    /// matcher; see [`Matcher::pattern_name`].
    ///
    /// # Errors
    ///
    /// As for `build`.
    pub fn build_named(
        &self,
        patterns: impl IntoIterator<Item = (Option<impl AsRef<str>>, impl AsRef<[u8]>)>,
    ) -> Result<Matcher, Error> {
        let mut list = PatternList::default();
        for (name, text) in patterns {
            list.push(
                name.as_ref().map(AsRef::as_ref),
                text.as_ref(),
                Overrides::NONE,
            );
            if list.is_over_limit() {
                break;
            }
        }
        self.build_list(list)
    }

    /// As [`build`](Self::build), for patterns with options of their own.
    ///
    /// # Errors
    ///
    /// As for `build`.
    pub fn build_each(
        &self,
        patterns: impl IntoIterator<Item = Pattern>,
    ) -> Result<Matcher, Error> {
        let mut list = PatternList::default();
        for Pattern {
            text,
            name,
            overrides,
        } in patterns
        {
            list.push(name.as_deref(), &text, overrides);
            if list.is_over_limit() {
                break;
            }
        }
        self.build_list(list)
    }

    pub(crate) fn build_list(&self, list: PatternList) -> Result<Matcher, Error> {
        if list.is_over_limit() {
            return Err(Error::too_large());
        }
        // Saving keeps `options` and nothing else, so a new setting belongs there unless it describes
        // the machine, as `threads` does.
        let MatcherBuilder { options, threads } = self;
        let tuning = Tuning::for_options(options, threads.unwrap_or(1));
        let patterns = PatternSet::new(list, options.clone(), tuning);
        // A saved matcher opens whatever its size, so this is not checked for it.
        if options.memory_limit.is_none() && has_too_many_regexes(&patterns) {
            return Err(Error::too_many_regexes());
        }
        let matcher = Matcher::compile(patterns)?;
        let half = options.memory_limit.map(|bytes| bytes / 2);
        match half.map(|half| (half, matcher.plan().shared_bytes())) {
            Some((half, needed)) if needed > half => {
                Err(Error::over_memory_limit(needed.saturating_mul(2)))
            }
            _ => Ok(matcher),
        }
    }
}
