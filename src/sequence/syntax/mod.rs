//! Sequence motifs (IUPAC codes, regexes over them, PROSITE) to one tree form.

pub mod alphabet;
pub mod list;
mod motif;
mod prosite;
mod regex;
#[cfg(test)]
mod tests;
mod text;

use alphabet::{LetterSet, Letters};
pub use motif::{Motif, Spelling};
pub use text::MotifError;
use text::MotifText;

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

/// The classes of a motif that is letters alone, as those of large sets are. It needs no tree.
pub fn parse_word(pattern: &str, notation: Notation, letters: &Letters) -> Option<Vec<LetterSet>> {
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
pub fn parse(pattern: &str, notation: Notation, letters: &Letters) -> Result<Motif, MotifError> {
    let source = MotifText { pattern, letters };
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
