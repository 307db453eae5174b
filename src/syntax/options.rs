//! The settings that decide what patterns mean.

/// The language that patterns are written in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Syntax {
    /// The syntax of the regex crate, with look-around, back-references and more. Matches are leftmost-first unless the longest is asked for.
    #[default]
    Regex,
    /// Plain strings. Matches are leftmost-longest.
    Keywords,
    /// POSIX basic regular expressions with GNU's extensions. Matches are leftmost-longest.
    PosixBasic,
    /// POSIX extended regular expressions with GNU's extensions. Matches are leftmost-longest.
    PosixExtended,
    /// The syntax of PCRE2. Matches are leftmost-first unless the longest is asked for.
    Pcre,
    /// The syntax of Python's `re`, with its meaning: of a `str` pattern, or without Unicode of a `bytes` pattern.
    /// Matches are leftmost-first unless the longest is asked for. [`python::Regex`](crate::python::Regex) also
    /// searches as `re` does.
    Python,
    /// PCRE's syntax as Hyperscan reads it. Matches are leftmost-first unless the longest is asked for. The module
    /// [`detect`](crate::detect) also reports them as Hyperscan does.
    Hyperscan,
}

impl Syntax {
    pub(crate) fn is_perl_like(self) -> bool {
        matches!(
            self,
            Syntax::Regex | Syntax::Pcre | Syntax::Python | Syntax::Hyperscan
        )
    }
}

/// A field without a comment is described at the `MatcherBuilder` method of the same name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Options {
    pub syntax: Syntax,
    pub ignore_case: bool,
    pub smart_case: bool,
    pub whole_word: bool,
    pub whole_line: bool,
    pub unicode: bool,
    pub longest: bool,
    pub crlf: bool,
    pub null_data: bool,
    pub span_lines: bool,
    pub multi_line: bool,
    /// As `(?s)` and as `(?-u)` at the start.
    pub dot_all: bool,
    pub reads_bytes: bool,
    /// For PCRE's syntax: whether `\w` and `[:alpha:]` both reach beyond ASCII, or neither. By default
    /// only `\w` does.
    pub properties: Option<bool>,
    /// `\Z` is read as `\z`.
    pub ignores_final_line_feed: bool,
    /// An empty match may lie inside a character, as in `regex::bytes`.
    pub splits_characters: bool,
    /// Keywords and POSIX patterns ignore case by GNU grep's rule; see [`fold`](super::fold).
    pub folds_as_grep: bool,
    /// For PCRE's syntax: `\d` is `[0-9]`, as in GNU grep.
    pub ascii_digits: bool,
    /// The lines are the values of fields: they end in NUL, and yet `.` and `(?m)` know the line feed.
    pub reads_values: bool,
    /// Assertions and look-around always hold. Such a matcher finds where another one could match.
    pub drops_assertions: bool,
    /// In backtracking, `.` and negated classes match a byte that is part of no character. The automata do not know
    /// of this, so the caller must leave text with such bytes to backtracking alone.
    pub takes_invalid_bytes: bool,
    pub surrogates: bool,
    /// A pattern that would need backtracking to confirm its matches stands for its over-approximation.
    pub approximates: bool,
    /// Patterns and text are searched without their [accents](super::accents).
    pub ignore_accents: bool,
    /// Those that every pattern may have, unless it has a setting of its own.
    pub errors: Option<Errors>,
    /// Backtracking keeps the number of the group that ended last, in the first register after those of the groups.
    pub notes_last_group: bool,
    /// For Python's syntax: 12 for Python 3.12.
    pub python_minor: u8,
    pub backtrack_limit: u64,
    pub memory_limit: Option<usize>,
    pub expected_input: Option<u64>,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            syntax: Syntax::Regex,
            ignore_case: false,
            smart_case: false,
            whole_word: false,
            whole_line: false,
            unicode: true,
            longest: false,
            crlf: true,
            null_data: false,
            span_lines: false,
            multi_line: true,
            dot_all: false,
            reads_bytes: false,
            properties: None,
            ignores_final_line_feed: false,
            splits_characters: false,
            folds_as_grep: false,
            ascii_digits: false,
            reads_values: false,
            drops_assertions: false,
            takes_invalid_bytes: false,
            surrogates: false,
            approximates: false,
            ignore_accents: false,
            errors: None,
            notes_last_group: false,
            python_minor: 14,
            backtrack_limit: Options::BACKTRACK_LIMIT,
            memory_limit: None,
            expected_input: None,
        }
    }
}

impl Options {
    /// As in PCRE2. So many steps take some tens of milliseconds.
    pub const BACKTRACK_LIMIT: u64 = 10_000_000;

    /// As in the regex crate: the text is searched whole, and `^` and `$` hold only at its ends.
    pub fn without_lines() -> Options {
        Options {
            span_lines: true,
            multi_line: false,
            crlf: false,
            ..Options::default()
        }
    }

    /// Makes the patterns see values, at whose ends `^`, `$` and `-x` hold.
    #[cfg(feature = "cli")]
    pub fn read_values(&mut self) {
        (self.reads_values, self.null_data) = (true, true);
        (self.span_lines, self.multi_line) = (false, false);
    }

    /// Whether `.` matches a line feed in any syntax but PCRE's, which only minds `dot_all`.
    pub fn dot_matches_line_feed(&self) -> bool {
        self.dot_all || self.null_data && !self.reads_values
    }

    /// Whether a pattern starts out reading characters.
    pub fn reads_characters(&self) -> bool {
        self.unicode && !self.reads_bytes
    }

    pub fn reads_surrogates(&self) -> bool {
        self.surrogates || self.syntax == Syntax::Python
    }

    /// The byte that ends a line.
    pub fn terminator(&self) -> u8 {
        if self.null_data { 0 } else { b'\n' }
    }

    /// Whether a CR before the terminator belongs to the line end.
    pub fn reads_crlf(&self) -> bool {
        self.crlf && !self.null_data
    }

    /// Whether the longest of the matches at one start wins, rather than the one written first.
    pub fn prefers_longest(&self) -> bool {
        self.longest || !self.syntax.is_perl_like()
    }
}

/// How many errors a match may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Errors {
    pub most: u32,
    /// Whether a character may be missing or added, and not just be another.
    pub allows_gaps: bool,
}

impl Errors {
    /// As PCRE's syntax writes it at the start of a pattern.
    pub fn as_setting(self) -> String {
        let name = if self.allows_gaps {
            "EDITS"
        } else {
            "MISMATCHES"
        };
        format!("(*{name}={})", self.most)
    }
}
