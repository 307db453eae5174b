//! Sequence motifs (IUPAC codes, regexes over them, PROSITE) to one tree form.

pub mod alphabet;
pub mod list;
mod motif;
mod prosite;
mod regex;
#[cfg(test)]
mod tests;

use std::fmt;

use alphabet::{Class, Letters};
pub use motif::{Motif, Spelling};

/// The most letters that counted repeats may expand to.
const MAX_EXPANDED: usize = 1_000_000;

/// How motifs are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    /// Letters only.
    Plain,
    Regex,
    Prosite,
}

/// Why a motif was refused.
#[derive(Debug, PartialEq, Eq)]
pub struct Error {
    pub cause: String,
    pattern: String,
    /// A byte offset in `pattern`.
    place: usize,
}

impl Error {
    fn new(cause: impl Into<String>, pattern: &str, place: usize) -> Error {
        Error {
            cause: cause.into(),
            pattern: pattern.to_owned(),
            place,
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let indent = " ".repeat(self.pattern[..self.place].chars().count());
        write!(f, "{}\n    {}\n    {indent}^", self.cause, self.pattern)
    }
}

/// The classes of a motif that is letters alone, as those of large sets are. It needs no tree.
pub fn parse_word(pattern: &str, notation: Notation, letters: &Letters) -> Option<Vec<Class>> {
    let class = |byte: u8| {
        letters
            .class(byte.into())
            .filter(|_| byte.is_ascii_alphabetic())
            .unwrap_or(0)
    };
    let classes = Vec::from_iter(pattern.bytes().map(class));
    (notation != Notation::Prosite && !classes.is_empty() && !classes.contains(&0))
        .then_some(classes)
}

/// Parses one motif.
pub fn parse(pattern: &str, notation: Notation, letters: &Letters) -> Result<Motif, Error> {
    let source = Source { pattern, letters };
    let motif = match notation {
        Notation::Prosite => prosite::parse(source)?,
        Notation::Regex => regex::parse(source)?,
        Notation::Plain => {
            let class = |(place, letter)| source.class(letter, place).map(Motif::Class);
            Motif::Concat(
                pattern
                    .char_indices()
                    .map(class)
                    .collect::<Result<_, _>>()?,
            )
        }
    };
    if motif.length().1 == Some(0) {
        return Err(source.error("the pattern has no letters", 0));
    }
    if motif.expanded_size() > MAX_EXPANDED.max(pattern.len()) {
        return Err(source.error(
            format!("the repeats expand to over {MAX_EXPANDED} letters"),
            0,
        ));
    }
    Ok(motif)
}

/// The text being parsed, and what its letters mean.
#[derive(Clone, Copy)]
struct Source<'a> {
    pattern: &'a str,
    letters: &'a Letters,
}

impl Source<'_> {
    fn error(self, cause: impl Into<String>, place: usize) -> Error {
        Error::new(cause, self.pattern, place)
    }

    fn class(self, letter: char, place: usize) -> Result<Class, Error> {
        let name = self.letters.alphabet.letter_name();
        (self.letters.class(letter))
            .ok_or_else(|| self.error(format!("{letter:?} is not {name}"), place))
    }

    /// The class of a bracketed set of letters, each with its place.
    fn set(self, members: &[(usize, char)], negated: bool) -> Result<Class, Error> {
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
