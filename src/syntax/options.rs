//! The settings that decide what patterns mean.

/// The language that patterns are written in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Syntax {
    /// The Rust regex syntax. Matches are leftmost-first unless the longest is asked for.
    #[default]
    Regex,
    /// Plain strings. Matches are leftmost-longest.
    Keywords,
    /// POSIX basic regular expressions with GNU's extensions. Matches are leftmost-longest.
    PosixBasic,
    /// POSIX extended regular expressions with GNU's extensions. Matches are leftmost-longest.
    PosixExtended,
}

/// Each field is described at the `MatcherBuilder` method of the same name.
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
            expected_input: None,
        }
    }
}

impl Options {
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
        self.longest || self.syntax != Syntax::Regex
    }
}
