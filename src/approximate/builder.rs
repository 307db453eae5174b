//! The options of an approximate search, and the compiling of its keywords.

use super::matcher::Matcher;
use crate::engine::approximate::{
    Anchoring, ApproximateKeywords, ApproximateOptions, Tolerance, UNKNOWN_INPUT,
};
use crate::kernel::cpu::Simd;
use crate::matcher::Error;

/// Compiles keywords into a [`Matcher`].
///
/// ```
/// use fyke::approximate::MatcherBuilder;
///
/// let matcher = MatcherBuilder::new().mismatches(1).ignore_case(true).whole_word(true).build(["grey"])?;
/// assert!(matcher.is_match(b"a GRAY cat"));
/// assert!(!matcher.is_match(b"a grayling"));
/// # Ok::<(), fyke::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct MatcherBuilder {
    tolerance: Tolerance,
    ignore_case: bool,
    whole_word: bool,
    whole_line: bool,
    unicode: bool,
}

impl Default for MatcherBuilder {
    fn default() -> Self {
        Self::new()
    }
}

impl MatcherBuilder {
    /// Starts from no errors, Unicode and exact case.
    pub fn new() -> Self {
        Self {
            tolerance: Tolerance::Mismatches(0),
            ignore_case: false,
            whole_word: false,
            whole_line: false,
            unicode: true,
        }
    }

    /// Allows `most` substitutions. Replaces [`edits`](Self::edits).
    pub fn mismatches(&mut self, most: u16) -> &mut Self {
        self.tolerance = Tolerance::Mismatches(most.into());
        self
    }

    /// Allows `most` substitutions, insertions and deletions. Replaces [`mismatches`](Self::mismatches).
    pub fn edits(&mut self, most: u16) -> &mut Self {
        self.tolerance = Tolerance::Edits(most.into());
        self
    }

    /// A letter in another case is no error.
    pub fn ignore_case(&mut self, yes: bool) -> &mut Self {
        self.ignore_case = yes;
        self
    }

    /// Only text that no word character adjoins is compared with a keyword.
    pub fn whole_word(&mut self, yes: bool) -> &mut Self {
        self.whole_word = yes;
        self
    }

    /// Only whole lines are compared with a keyword. Overrides `whole_word`.
    pub fn whole_line(&mut self, yes: bool) -> &mut Self {
        self.whole_line = yes;
        self
    }

    /// On by default. When off, an error is one byte, and case and words are ASCII's.
    pub fn unicode(&mut self, yes: bool) -> &mut Self {
        self.unicode = yes;
        self
    }

    /// Compiles `keywords`, which are plain text and not regexes.
    ///
    /// # Errors
    ///
    /// A keyword holds a line feed, or is no longer than the errors allowed, so that it would match
    /// anywhere. [`Error::pattern`] says which.
    pub fn build(&self, keywords: impl IntoIterator<Item: AsRef<[u8]>>) -> Result<Matcher, Error> {
        let keywords = Vec::from_iter(keywords);
        let texts = || keywords.iter().map(AsRef::as_ref);
        if let Some((pattern, text)) = texts().enumerate().find(|(_, text)| text.contains(&b'\n')) {
            let cause = "a match stays within a line, so a keyword cannot hold a line feed";
            let message = format!("{cause}\n    {}", text.escape_ascii());
            return Err(Error::refused(pattern, message));
        }
        let options = ApproximateOptions {
            tolerance: self.tolerance,
            ignore_case: self.ignore_case,
            smart_case: false,
            unicode: self.unicode,
            anchoring: Anchoring::new(self.whole_line, self.whole_word),
            terminator: b'\n',
            crlf: true,
            simd: Simd::detect(),
            expected_input: UNKNOWN_INPUT,
        };
        ApproximateKeywords::new(texts(), options)
            .map(Matcher::new)
            .map_err(|refused| Error::refused(refused.pattern, refused.message))
    }
}
