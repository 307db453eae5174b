//! Text in which `$1`, `$name` and `${name}` stand for groups, and `$$` for a dollar sign.

use super::groups::FoundGroups;
use crate::syntax::{GroupId, Groups};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Placeholder {
    Number(GroupId),
    Name(String),
}

impl Placeholder {
    pub fn is_among(&self, groups: &Groups) -> bool {
        match self {
            Placeholder::Number(group) => *group <= groups.count,
            Placeholder::Name(name) => groups.named(name).next().is_some(),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Template {
    /// Each with the text before it.
    parts: Vec<(Vec<u8>, Placeholder)>,
    tail: Vec<u8>,
}

impl Template {
    /// A name without braces is as long as it can be, and any other dollar sign is itself.
    pub fn parse(mut text: &[u8]) -> Template {
        let (mut parts, mut tail) = (Vec::new(), Vec::new());
        while let Some(dollar) = memchr::memchr(b'$', text) {
            tail.extend_from_slice(&text[..dollar]);
            text = &text[dollar + 1..];
            let is_part = |byte: &&u8| byte.is_ascii_alphanumeric() || **byte == b'_';
            let (name, len) = match text {
                [b'{', rest @ ..] => {
                    memchr::memchr(b'}', rest).map_or((rest, 0), |end| (&rest[..end], end + 2))
                }
                _ => {
                    let len = text.iter().take_while(is_part).count();
                    (&text[..len], len)
                }
            };
            let Some(name) = str::from_utf8(name).ok().filter(|_| len > 0) else {
                tail.push(b'$');
                text = text.strip_prefix(b"$").unwrap_or(text);
                continue;
            };
            let placeholder = name
                .parse()
                .map_or_else(|_| Placeholder::Name(name.into()), Placeholder::Number);
            parts.push((std::mem::take(&mut tail), placeholder));
            text = &text[len..];
        }
        tail.extend_from_slice(text);
        Template { parts, tail }
    }

    pub fn placeholders(&self) -> impl Iterator<Item = &Placeholder> {
        self.parts.iter().map(|(_, placeholder)| placeholder)
    }

    /// A group that has not matched, or that this pattern lacks, stands for nothing.
    pub fn expand(&self, found: FoundGroups, out: &mut Vec<u8>) {
        for (before, placeholder) in &self.parts {
            let group = match placeholder {
                Placeholder::Number(group) => Some(*group),
                Placeholder::Name(name) => found.named(name),
            };
            out.extend_from_slice(before);
            out.extend_from_slice(
                group
                    .and_then(|group| found.bytes(group))
                    .unwrap_or_default(),
            );
        }
        out.extend_from_slice(&self.tail);
    }
}
