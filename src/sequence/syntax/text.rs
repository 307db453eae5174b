//! The text of a motif as the parsers read it, and errors that point into it.

use std::fmt;

use super::alphabet::{LetterSet, Letters};
use crate::syntax::Excerpt;

/// Why a motif was refused.
#[derive(Debug, PartialEq, Eq)]
pub struct MotifError {
    pub cause: String,
    excerpt: Excerpt,
}

impl MotifError {
    fn new(cause: impl Into<String>, pattern: &str, place: usize) -> MotifError {
        MotifError {
            cause: cause.into(),
            excerpt: Excerpt::new(pattern.as_bytes(), place..place),
        }
    }
}

impl fmt::Display for MotifError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}\n{}", self.cause, self.excerpt)
    }
}

/// The text being parsed, and what its letters mean.
#[derive(Clone, Copy)]
pub struct MotifText<'a> {
    pub pattern: &'a str,
    pub letters: &'a Letters,
    /// Whether groups and `\K` leave marks in the motif.
    pub keeps_groups: bool,
}

impl MotifText<'_> {
    pub fn error(self, cause: impl Into<String>, place: usize) -> MotifError {
        MotifError::new(cause, self.pattern, place)
    }

    pub fn class(self, letter: char, place: usize) -> Result<LetterSet, MotifError> {
        let name = self.letters.alphabet.letter_name();
        (self.letters.class(letter))
            .ok_or_else(|| self.error(format!("{letter:?} is not {name}"), place))
    }

    /// The class of a bracketed set of letters, each with its place.
    pub fn set(self, members: &[(usize, char)], negated: bool) -> Result<LetterSet, MotifError> {
        let mut union = 0;
        for &(place, letter) in members {
            union |= self.class(letter, place)?;
        }
        if !negated {
            return Ok(union);
        }
        match self
            .letters
            .excluding(members.iter().map(|member| member.1))
        {
            0 => {
                let cause =
                    "this excludes every letter; with --no-iupac, a code stands for itself alone";
                Err(self.error(cause, members.first().map_or(0, |member| member.0)))
            }
            rest => Ok(rest),
        }
    }
}
