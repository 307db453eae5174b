//! Parses a motif in any of its notations.

use super::alphabet::Letters;
use super::motif::Motif;
use super::text::{MotifError, MotifText};
use super::{primer, prosite, regex};
use crate::syntax::{Groups, size};

/// The most letters that counted repeats may expand to.
const MAX_EXPANDED: usize = 1_000_000;

/// How motifs are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    /// Letters only, which only the command asks for.
    #[cfg_attr(not(feature = "cli"), allow(dead_code))]
    Plain,
    Regex,
    Prosite,
}

/// A motif that is letters alone, as those of large sets are, perhaps with anchors. It needs no HIR.
#[derive(Clone, Copy)]
pub struct PlainWord<'a> {
    pub letters: &'a [u8],
    pub at_start: bool,
    pub at_end: bool,
}

pub fn parse_word<'a>(
    pattern: &'a str,
    notation: Notation,
    letters: &Letters,
) -> Option<PlainWord<'a>> {
    let has_anchors = notation == Notation::Regex;
    let at_start = has_anchors && pattern.starts_with('^');
    let at_end = has_anchors && pattern.ends_with('$');
    let word = &pattern.as_bytes()[usize::from(at_start)..pattern.len() - usize::from(at_end)];
    let is_plain = word.iter().all(|&letter| letters.plain_class(letter) != 0);
    (notation != Notation::Prosite && !word.is_empty() && is_plain).then_some(PlainWord {
        letters: word,
        at_start,
        at_end,
    })
}

/// Parses one motif. What is none as it stands may be a primer as people write it.
pub fn parse(pattern: &str, notation: Notation, letters: &Letters) -> Result<Motif, MotifError> {
    let source = MotifText {
        pattern,
        letters,
        keeps_groups: false,
    };
    in_any_spelling(source, notation, |source| {
        parse_as_written(source, notation)
    })
}

/// The same, with a mark at each edge of a group.
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
pub fn parse_with_groups(
    pattern: &str,
    notation: Notation,
    letters: &Letters,
) -> Result<(Motif, Groups), MotifError> {
    let source = MotifText {
        pattern,
        letters,
        keeps_groups: true,
    };
    in_any_spelling(source, notation, |source| {
        let groups = (notation == Notation::Regex).then(|| regex::groups(source));
        Ok((
            parse_as_written(source, notation)?,
            groups.unwrap_or_default(),
        ))
    })
}

fn in_any_spelling<T>(
    source: MotifText,
    notation: Notation,
    read: impl Fn(MotifText) -> Result<T, MotifError>,
) -> Result<T, MotifError> {
    size::check_length(source.pattern.as_bytes(), size::PARSED_BYTE)
        .map_err(|cause| source.error(cause, 0))?;
    read(source).or_else(|error| match notation {
        Notation::Prosite => Err(error),
        _ => read(MotifText {
            pattern: &primer::respell(source.pattern, source.letters),
            ..source
        }),
    })
}

fn parse_as_written(source: MotifText, notation: Notation) -> Result<Motif, MotifError> {
    let pattern = source.pattern;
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
