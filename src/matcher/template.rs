//! Text in which `$1`, `$name` and `${name}` stand for groups, and `$$` for a dollar sign.

use std::ops::Range;

use super::groups::FoundGroups;
use crate::syntax::GroupId;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Placeholder {
    Number(GroupId),
    Name(String),
}

impl Placeholder {
    /// The text of the group, if this pattern has it and it has matched.
    #[inline]
    pub fn text_in<'t>(&self, found: FoundGroups<'t>) -> Option<&'t [u8]> {
        found.bytes(match self {
            Self::Number(group) => *group,
            Self::Name(name) => found.named(name)?,
        })
    }

    /// Whether a pattern with these groups has this one.
    #[cfg(feature = "cli")]
    pub fn is_among(&self, groups: &crate::syntax::Groups) -> bool {
        match self {
            Self::Number(group) => *group <= groups.count,
            Self::Name(name) => groups.named(name).next().is_some(),
        }
    }
}

/// A part of a template's text.
pub enum Piece<'t> {
    Literal(Range<usize>),
    Number(GroupId),
    Name(&'t str),
}

/// Reads a template without allocating. A name without braces is as long as it can be, and any other
/// dollar sign is itself.
pub fn pieces(template: &[u8]) -> impl Iterator<Item = Piece<'_>> {
    let mut at = 0;
    std::iter::from_fn(move || {
        let literal = |len| Piece::Literal(at..at + len);
        let (piece, len) = match &template[at..] {
            [] => return None,
            [b'$', b'$', ..] => (literal(1), 2),
            [b'$', rest @ ..] => match leading_name(rest) {
                Some((name, len)) => (
                    name.parse().map_or(Piece::Name(name), Piece::Number),
                    1 + len,
                ),
                None => (literal(1), 1),
            },
            rest => {
                let len = memchr::memchr(b'$', rest).unwrap_or(rest.len());
                (literal(len), len)
            }
        };
        at += len;
        Some(piece)
    })
}

/// The name or number that `text` starts with, and its length with any braces.
fn leading_name(text: &[u8]) -> Option<(&str, usize)> {
    let is_part = |byte: &&u8| byte.is_ascii_alphanumeric() || **byte == b'_';
    let (name, len) = match text {
        [b'{', rest @ ..] => memchr::memchr(b'}', rest).map(|end| (&rest[..end], end + 2))?,
        _ => {
            let len = text.iter().take_while(is_part).count();
            (&text[..len], len)
        }
    };
    Some((str::from_utf8(name).ok().filter(|_| len > 0)?, len))
}

#[derive(Clone, Debug)]
pub struct Template {
    /// Each with the text before it.
    pub parts: Vec<(Vec<u8>, Placeholder)>,
    pub tail: Vec<u8>,
}

impl Template {
    pub fn parse(text: &[u8]) -> Template {
        let (mut parts, mut tail) = (Vec::new(), Vec::new());
        for piece in pieces(text) {
            let placeholder = match piece {
                Piece::Literal(range) => {
                    tail.extend_from_slice(&text[range]);
                    continue;
                }
                Piece::Number(group) => Placeholder::Number(group),
                Piece::Name(name) => Placeholder::Name(name.into()),
            };
            parts.push((std::mem::take(&mut tail), placeholder));
        }
        Template { parts, tail }
    }

    /// A group that has not matched, or that this pattern lacks, stands for nothing.
    pub fn expand(&self, found: FoundGroups, out: &mut Vec<u8>) {
        for (before, placeholder) in &self.parts {
            out.extend_from_slice(before);
            out.extend_from_slice(placeholder.text_in(found).unwrap_or_default());
        }
        out.extend_from_slice(&self.tail);
    }
}
