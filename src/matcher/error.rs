//! Why a matcher could not be built, saved or loaded, or could not search.

use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};

use crate::engine::patterns::{BadPattern, PatternSet};
use crate::plan::MOST_REGEXES;
use crate::syntax::{Excerpt, SyntaxError};

/// Why a [`Matcher`](crate::matcher::Matcher) could not be built, saved or loaded, or could not search.
///
/// It displays as the cause; for a bad pattern, two more lines show the pattern and mark the place.
///
/// ```
/// let error = fyke::MatcherBuilder::new().build(["fine", "a(b"]).unwrap_err();
/// assert_eq!((error.kind(), error.pattern(), error.span()), (fyke::ErrorKind::Syntax, Some(1), Some(1..2)));
/// assert_eq!(error.to_string(), "unclosed group\n    a(b\n     ^");
/// ```
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct Error(Box<Cause>);

#[derive(Debug, thiserror::Error)]
enum Cause {
    #[error("{message}\n{excerpt}")]
    Syntax {
        pattern: usize,
        message: String,
        span: Range<usize>,
        excerpt: Excerpt,
    },
    #[error("a stream cannot be searched for {feature}, since it keeps no text to go back over")]
    CannotStream {
        pattern: usize,
        feature: &'static str,
    },
    #[error("pattern {pattern} ran out of its budget for backtracking, so a match may be missing")]
    GaveUp { pattern: usize },
    #[error(
        "pattern {pattern} reached the masker's limit or its budget for backtracking, so more than its matches may be masked"
    )]
    MaskedUndecided { pattern: usize },
    #[error("rule '{rule}' ran out of its budget on the line at byte {offset}")]
    GaveUpOnLine { rule: String, offset: u64 },
    #[error("the patterns take more than 2 GiB")]
    TooLarge,
    #[error("more than {MOST_REGEXES} of the patterns are regexes; keywords have no such limit")]
    TooManyRegexes,
    #[error("the patterns need a memory limit of about {0} bytes")]
    OverMemoryLimit(usize),
    #[error("{}: {error}", path.display())]
    Io { path: PathBuf, error: io::Error },
    #[error("{}: {problem}", path.display())]
    BadFile { path: PathBuf, problem: String },
    #[error(
        "unknown encoding '{0}'; known ones include utf-16le, utf-16be, latin1, windows-1251, \
         koi8-r, shift_jis, euc-kr, gbk and big5"
    )]
    UnknownEncoding(String),
    #[error("{0}")]
    InvalidOption(&'static str),
    /// A motif, an approximate keyword, or what a rule says beside its pattern.
    #[error("{message}")]
    Refused { pattern: usize, message: String },
    #[error("byte {offset} of the sequence: {problem}")]
    BadSequence { offset: usize, problem: String },
    #[error("the state of a stream cannot be restored: {0}")]
    BadStream(&'static str),
}

/// The kinds of [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A pattern is malformed, has an unsupported construct, or is over a limit for one pattern.
    Syntax,
    /// The patterns together are over a limit.
    TooLarge,
    /// A pattern is valid, but not for this kind of search.
    Unsupported,
    /// A pattern ran out of its budget for backtracking, or reached the limit of a masker.
    GaveUp,
    /// A file could not be read or written.
    Io,
    /// What was loaded is damaged, is no saved matcher, or is of a later format; or a sequence holds
    /// a byte that is no letter.
    InvalidData,
    /// An option has a value that it cannot take.
    InvalidOption,
}

impl Error {
    /// What kind of error it is.
    pub fn kind(&self) -> ErrorKind {
        match *self.0 {
            Cause::Syntax { .. } | Cause::Refused { .. } => ErrorKind::Syntax,
            Cause::TooLarge | Cause::TooManyRegexes | Cause::OverMemoryLimit(_) => {
                ErrorKind::TooLarge
            }
            Cause::CannotStream { .. } => ErrorKind::Unsupported,
            Cause::GaveUp { .. } | Cause::GaveUpOnLine { .. } | Cause::MaskedUndecided { .. } => {
                ErrorKind::GaveUp
            }
            Cause::Io { .. } => ErrorKind::Io,
            Cause::BadFile { .. } | Cause::BadSequence { .. } | Cause::BadStream(_) => {
                ErrorKind::InvalidData
            }
            Cause::UnknownEncoding(_) | Cause::InvalidOption(_) => ErrorKind::InvalidOption,
        }
    }

    /// The bytes of the pattern that are at fault, for an error in its syntax. Motifs and approximate
    /// keywords have none.
    pub fn span(&self) -> Option<Range<usize>> {
        match &*self.0 {
            Cause::Syntax { span, .. } => Some(span.clone()),
            _ => None,
        }
    }

    /// The index of the pattern at fault, if one is.
    pub fn pattern(&self) -> Option<usize> {
        match *self.0 {
            Cause::Syntax { pattern, .. }
            | Cause::Refused { pattern, .. }
            | Cause::CannotStream { pattern, .. }
            | Cause::MaskedUndecided { pattern }
            | Cause::GaveUp { pattern } => Some(pattern),
            _ => None,
        }
    }

    /// The system's error, if reading or writing a file failed.
    pub fn io_error(&self) -> Option<&io::Error> {
        match &*self.0 {
            Cause::Io { error, .. } => Some(error),
            _ => None,
        }
    }

    /// What is wrong at the [`span`](Self::span), without the pattern.
    #[cfg(feature = "cli")]
    pub(crate) fn syntax_cause(&self) -> Option<&str> {
        match &*self.0 {
            Cause::Syntax { message, .. } => Some(message),
            _ => None,
        }
    }

    pub(crate) fn syntax(
        patterns: &PatternSet,
        BadPattern { pattern, error }: BadPattern,
    ) -> Error {
        Error::in_text(
            pattern as usize,
            patterns.texts.get(pattern as usize),
            error,
        )
    }

    pub(crate) fn in_text(pattern: usize, text: &[u8], error: SyntaxError) -> Error {
        Error(Box::new(Cause::Syntax {
            pattern,
            message: error.message,
            excerpt: Excerpt::new(text, error.span.clone()),
            span: error.span,
        }))
    }

    /// The same error about the pattern of another `index`, whose `text` was compiled with so many bytes `before` it.
    pub(crate) fn about(self, index: usize, text: &[u8], before: usize) -> Error {
        match *self.0 {
            Cause::Syntax { message, span, .. } => {
                let [start, end] =
                    [span.start, span.end].map(|it| it.saturating_sub(before).min(text.len()));
                Error::in_text(
                    index,
                    text,
                    SyntaxError {
                        span: start..end,
                        message,
                    },
                )
            }
            Cause::CannotStream { feature, .. } => Error(Box::new(Cause::CannotStream {
                pattern: index,
                feature,
            })),
            other => Error(Box::new(other)),
        }
    }

    pub(crate) fn cannot_stream((pattern, feature): (usize, &'static str)) -> Error {
        Error(Box::new(Cause::CannotStream { pattern, feature }))
    }

    pub(crate) fn bad_stream(problem: &'static str) -> Error {
        Error(Box::new(Cause::BadStream(problem)))
    }

    pub(crate) fn gave_up(pattern: usize) -> Error {
        Error(Box::new(Cause::GaveUp { pattern }))
    }

    pub(crate) fn gave_up_on_line(rule: String, offset: u64) -> Error {
        Error(Box::new(Cause::GaveUpOnLine { rule, offset }))
    }

    pub(crate) fn masked_undecided(pattern: usize) -> Error {
        Error(Box::new(Cause::MaskedUndecided { pattern }))
    }

    pub(crate) fn over_memory_limit(needed: usize) -> Error {
        Error(Box::new(Cause::OverMemoryLimit(needed)))
    }

    pub(crate) fn too_many_regexes() -> Error {
        Error(Box::new(Cause::TooManyRegexes))
    }

    pub(crate) fn too_large() -> Error {
        Error(Box::new(Cause::TooLarge))
    }

    pub(crate) fn io(path: &Path, error: io::Error) -> Error {
        Error(Box::new(Cause::Io {
            path: path.into(),
            error,
        }))
    }

    pub(crate) fn bad_file(path: &Path, problem: String) -> Error {
        Error(Box::new(Cause::BadFile {
            path: path.into(),
            problem,
        }))
    }
}

/// The errors of the optional features.
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
impl Error {
    pub(crate) fn unknown_encoding(label: &str) -> Error {
        Error(Box::new(Cause::UnknownEncoding(label.into())))
    }

    pub(crate) fn invalid_option(problem: &'static str) -> Error {
        Error(Box::new(Cause::InvalidOption(problem)))
    }

    pub(crate) fn refused(pattern: usize, message: String) -> Error {
        Error(Box::new(Cause::Refused { pattern, message }))
    }

    pub(crate) fn bad_sequence(offset: usize, problem: String) -> Error {
        Error(Box::new(Cause::BadSequence { offset, problem }))
    }
}
