//! The two builders, which have the same options.

use super::super::IS_UTF8;
use super::regex::Regex;
use super::set::RegexSet;
use crate::matcher::compat::compile::Config;
use crate::matcher::compat::error::Error;

/// Builds a [`Regex`] with options. An inline flag in the pattern overrides its option.
#[derive(Clone, Debug)]
pub struct RegexBuilder {
    pattern: String,
    config: Config,
}

impl RegexBuilder {
    /// Starts from the default options.
    pub fn new(pattern: &str) -> RegexBuilder {
        RegexBuilder {
            pattern: pattern.into(),
            config: Config::new(IS_UTF8),
        }
    }

    /// Compiles the pattern.
    ///
    /// # Errors
    ///
    /// If the pattern or an option is not valid, or a limit is exceeded.
    pub fn build(&self) -> Result<Regex, Error> {
        Regex::with_config(&self.pattern, &self.config)
    }
}

/// Builds a [`RegexSet`] with options, which apply to all its patterns.
#[derive(Clone, Debug)]
pub struct RegexSetBuilder {
    patterns: Vec<String>,
    config: Config,
}

impl RegexSetBuilder {
    /// Starts from the default options.
    pub fn new<I, S>(patterns: I) -> RegexSetBuilder
    where
        I: IntoIterator<Item = S>,
        S: AsRef<str>,
    {
        RegexSetBuilder {
            patterns: Vec::from_iter(patterns.into_iter().map(|it| it.as_ref().into())),
            config: Config::new(IS_UTF8),
        }
    }

    /// Compiles the patterns.
    ///
    /// # Errors
    ///
    /// If a pattern or an option is not valid, or a limit is exceeded.
    pub fn build(&self) -> Result<RegexSet, Error> {
        RegexSet::with_config(&self.patterns, &self.config)
    }
}

/// Gives both builders a method for each of these fields of `Config`.
macro_rules! setters {
    ($($(#[$doc:meta])+ $field:ident($value:ident: $type:ty);)+) => {
        setters!(RegexBuilder, $($(#[$doc])+ $field($value: $type);)+);
        setters!(RegexSetBuilder, $($(#[$doc])+ $field($value: $type);)+);
    };
    ($builder:ident, $($(#[$doc:meta])+ $field:ident($value:ident: $type:ty);)+) => {
        impl $builder {$(
            $(#[$doc])+
            pub fn $field(&mut self, $value: $type) -> &mut $builder {
                self.config.$field = $value;
                self
            }
        )+}
    };
}

setters! {
    /// The flag `u`, on by default. When off, classes, case and word boundaries know only ASCII, and `.`
    /// matches a byte.
    unicode(yes: bool);
    /// The flag `i`: letters match in any case.
    case_insensitive(yes: bool);
    /// The flag `m`: `^` and `$` hold at each line.
    multi_line(yes: bool);
    /// The flag `s`: `.` matches a line feed too.
    dot_matches_new_line(yes: bool);
    /// The flag `R`: a CR ends a line as a line feed does, and a CRLF is one line break.
    crlf(yes: bool);
    /// The byte that ends a line. Only `\n` is supported: with any other, `build` gives an
    /// [`Error::Syntax`] that says so.
    line_terminator(byte: u8);
    /// The flag `U`: `a*` is lazy and `a*?` is greedy.
    swap_greed(yes: bool);
    /// The flag `x`: white space is ignored, and `#` starts a comment.
    ignore_whitespace(yes: bool);
    /// Allows octal escapes such as `\101`.
    octal(yes: bool);
    /// About the most memory that the compiled patterns may take, 128 MiB by default. Past it, `build`
    /// gives [`Error::CompiledTooBig`].
    size_limit(bytes: usize);
    /// About the most memory that one thread's lazy DFAs take. It changes speed, never a result.
    dfa_size_limit(bytes: usize);
    /// How deeply a pattern may nest: 250 levels by default, and never more than 999.
    nest_limit(limit: u32);
}
