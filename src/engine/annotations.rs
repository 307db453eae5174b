//! What is known of patterns besides their names: the other columns of a rule table, and the fields of grok
//! expressions. None of it changes what matches.

use super::strings::Strings;
use crate::syntax::{Field, FieldKind};

/// Each list may be shorter than the patterns.
#[derive(Debug, Default)]
pub struct Annotations {
    pub titles: Strings,
    /// For each title, the cell of each pattern.
    pub columns: Vec<Strings>,
    /// For each pattern from grok, its [`encode_fields`]. Empty for the others.
    pub fields: Strings,
}

/// Saved matchers hold these letters.
const KINDS: [(FieldKind, char); 3] = [
    (FieldKind::Text, 't'),
    (FieldKind::Int, 'i'),
    (FieldKind::Float, 'f'),
];

/// A percent sign, and for each field a NUL, the letter of its kind and its name.
#[cfg(feature = "cli")]
pub fn encode_fields(fields: &[Field]) -> String {
    let mut text = String::from("%");
    for field in fields {
        let letter = KINDS.iter().find(|it| it.0 == field.kind).map(|it| it.1);
        text.extend(['\0'].into_iter().chain(letter));
        text.extend(field.name.split('\0'));
    }
    text
}

impl Annotations {
    #[inline]
    pub fn is_grok(&self, pattern: usize) -> bool {
        !self.fields.get_or_empty(pattern).is_empty()
    }

    /// The fields of a pattern from grok, one for each of its groups.
    pub fn fields_of(&self, pattern: usize) -> Vec<Field> {
        let text = String::from_utf8_lossy(self.fields.get_or_empty(pattern));
        let decode = |item: &str| {
            let mut rest = item.chars();
            let letter = rest.next();
            let kind = KINDS.iter().find(|it| Some(it.1) == letter);
            Field {
                name: rest.collect(),
                kind: kind.map_or(FieldKind::Text, |it| it.0),
            }
        };
        text.split('\0').skip(1).map(decode).collect()
    }

    /// The column of this title, in any case if none has just this one.
    #[cfg(feature = "cli")]
    pub fn column(&self, title: &str) -> Option<usize> {
        let (titles, title) = (|| self.titles.iter(), title.as_bytes());
        (titles().position(|it| it == title))
            .or_else(|| titles().position(|it| it.eq_ignore_ascii_case(title)))
    }
}
