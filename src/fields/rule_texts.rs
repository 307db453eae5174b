//! What a template or a condition can name of a match: its groups, its rule, and the other cells of that rule's row.
//!
//! A cell is a small template too. A group wins over a column of the same name, and a column over `rule`, `before`
//! and `after`.

use hmac::{Hmac, KeyInit, Mac};
use sha2::Sha256;

use super::sides::sides;
use crate::matcher::{FoundGroups, Matcher, Piece, Placeholder, Template, pieces};

/// Follows a name in braces to ask for a pseudonym.
const HASH: &str = ":hash";

/// A name as it stands in a template or a condition.
#[derive(Clone, Debug, PartialEq)]
pub struct Reference {
    pub group: Placeholder,
    /// What it stands for in a rule that has no such group.
    pub otherwise: Option<RulePart>,
    /// Changes its case, before any hash.
    pub case: Option<Case>,
    pub is_hashed: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Case {
    Lower,
    Upper,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum RulePart {
    Name,
    Column(usize),
    /// So many characters before the match, or after it.
    Before(usize),
    After(usize),
}

/// The rules of a search, and the key for pseudonyms.
#[derive(Clone)]
pub struct RuleTexts {
    pub matcher: Matcher,
    key: Option<Hmac<Sha256>>,
    /// How many characters `before` and `after` stand for, if they are names at all.
    pub around: Option<usize>,
}

impl RuleTexts {
    pub fn new(matcher: Matcher, key: Option<&[u8]>) -> Self {
        let key = key.map(|key| Hmac::new_from_slice(key).expect("HMAC takes a key of any length"));
        Self {
            matcher,
            key,
            around: None,
        }
    }

    pub fn has_key(&self) -> bool {
        self.key.is_some()
    }

    pub fn reference(&self, name: &str) -> Reference {
        let (name, is_hashed) = (name.strip_suffix(HASH)).map_or((name, false), |it| (it, true));
        let column_of = |name| self.matcher.patterns().annotations.column(name);
        let (name, case) = match name.rsplit_once(':').filter(|_| column_of(name).is_none()) {
            Some((name, "lower")) => (name, Some(Case::Lower)),
            Some((name, "upper")) => (name, Some(Case::Upper)),
            _ => (name, None),
        };
        let built_in = match name {
            "rule" => Some(RulePart::Name),
            "before" => self.around.map(RulePart::Before),
            "after" => self.around.map(RulePart::After),
            _ => None,
        };
        match name.parse() {
            Ok(number) => Reference {
                case,
                is_hashed,
                ..Reference::to_group(Placeholder::Number(number))
            },
            Err(_) => Reference {
                group: Placeholder::Name(name.into()),
                otherwise: column_of(name).map(RulePart::Column).or(built_in),
                case,
                is_hashed,
            },
        }
    }

    /// The cell of `rule` as it was written.
    #[inline]
    pub fn cell(&self, column: usize, rule: usize) -> &[u8] {
        self.matcher.patterns().annotations.columns[column].get_or_empty(rule)
    }

    /// The first rule whose cell asks for a pseudonym.
    pub fn first_hashing_rule(&self, column: usize) -> Option<usize> {
        let is_hashed = |piece| matches!(piece, Piece::Name(name) if name.ends_with(HASH));
        (0..self.matcher.pattern_count())
            .find(|&rule| pieces(self.cell(column, rule)).any(is_hashed))
    }

    /// Appends what `reference` stands for in a match of `rule`. Returns false if it stands for nothing.
    #[inline]
    pub fn append(
        &self,
        reference: &Reference,
        rule: usize,
        groups: FoundGroups,
        out: &mut Vec<u8>,
    ) -> bool {
        let start = out.len();
        match (reference.otherwise).filter(|_| !reference.group.is_among(groups.groups)) {
            None => match self.group_text(&reference.group, rule, groups) {
                Some(text) => out.extend_from_slice(text),
                None => return false,
            },
            Some(RulePart::Name) => out.extend_from_slice(self.matcher.pattern_name(rule)),
            Some(RulePart::Column(column)) if self.append_value(column, rule, groups, out) => {}
            Some(RulePart::Column(_)) => return false,
            Some(side @ (RulePart::Before(count) | RulePart::After(count))) => {
                let Some(span) = groups.range(0).filter(|it| it.end <= groups.text.len()) else {
                    return false;
                };
                let [before, after] = sides(groups.text, span, self.matcher.terminator(), count);
                out.extend_from_slice(if side == RulePart::Before(count) {
                    before
                } else {
                    after
                });
            }
        }
        if let Some(case) = reference.case {
            case.apply_from(start, out);
        }
        if reference.is_hashed {
            self.hash_from(start, out);
        }
        true
    }

    /// Grok leaves empty fields out, so of several with one name the first with any text counts.
    #[inline]
    fn group_text<'t>(
        &self,
        group: &Placeholder,
        rule: usize,
        groups: FoundGroups<'t>,
    ) -> Option<&'t [u8]> {
        match (group, group.text_in(groups)?) {
            (Placeholder::Name(name), []) if self.matcher.patterns().annotations.is_grok(rule) => {
                let mut texts = groups.groups.named(name).filter_map(|it| groups.bytes(it));
                Some(texts.find(|it| !it.is_empty()).unwrap_or_default())
            }
            (_, text) => Some(text),
        }
    }

    /// Appends a cell with its groups filled in, and says whether it has any text. As in ua-parser, a cell with
    /// groups loses the blanks at its ends, which an unmatched one would leave.
    pub fn append_value(
        &self,
        column: usize,
        rule: usize,
        groups: FoundGroups,
        out: &mut Vec<u8>,
    ) -> bool {
        let start = out.len();
        if self.append_cell(column, rule, groups, out) {
            out.truncate(start + out[start..].trim_ascii_end().len());
            out.drain(start..out.len() - out[start..].trim_ascii_start().len());
        }
        out.len() > start
    }

    /// Appends a cell with its groups filled in, and says whether it names any.
    ///
    /// Cells are often not meant as templates, so a name that is no group stays as it is, and so does `$5` in a rule
    /// without groups. A number ends with its last digit.
    pub fn append_cell(
        &self,
        column: usize,
        rule: usize,
        groups: FoundGroups,
        out: &mut Vec<u8>,
    ) -> bool {
        let (mut rest, mut has_group) = (self.cell(column, rule), false);
        while let Some(dollar) = memchr::memchr(b'$', rest) {
            out.extend_from_slice(&rest[..dollar]);
            rest = &rest[dollar..];
            let Some((reference, len)) = self.leading_reference(rest, groups) else {
                out.push(b'$');
                rest = rest.strip_prefix(b"$$").unwrap_or(&rest[1..]);
                continue;
            };
            self.append(&reference, rule, groups, out);
            (rest, has_group) = (&rest[len..], true);
        }
        out.extend_from_slice(rest);
        has_group
    }

    /// The group or `$rule` that `cell` starts with, and its length.
    fn leading_reference(&self, cell: &[u8], groups: FoundGroups) -> Option<(Reference, usize)> {
        let digits = cell[1..]
            .iter()
            .take_while(|it| it.is_ascii_digit())
            .count();
        let name = &cell[..if digits > 0 { 1 + digits } else { cell.len() }];
        let reference = match pieces(name).next()? {
            Piece::Literal(_) => return None,
            Piece::Number(number) => Reference::to_group(Placeholder::Number(number)),
            Piece::Name(name) => self.reference(name),
        };
        let len = match cell {
            [_, b'{', ..] => memchr::memchr(b'}', cell)? + 1,
            _ if let Placeholder::Name(name) = &reference.group => 1 + name.len(),
            _ => 1 + digits,
        };
        let is_meant = reference.group.is_among(groups.groups)
            || reference.otherwise == Some(RulePart::Name)
            || matches!(reference.group, Placeholder::Number(_)) && groups.groups.count > 0;
        is_meant.then_some((reference, len))
    }

    /// Replaces the text from `start` on with the first 64 bits of its HMAC-SHA256, in hexadecimal.
    fn hash_from(&self, start: usize, out: &mut Vec<u8>) {
        let digest = (self.key.clone()).map(|it| it.chain_update(&out[start..]).finalize());
        out.truncate(start);
        for byte in digest.into_iter().flat_map(|it| it.into_bytes()).take(8) {
            out.extend([byte >> 4, byte & 15].map(|digit| b"0123456789abcdef"[usize::from(digit)]));
        }
    }
}

impl Case {
    /// Bytes that are not UTF-8 stay as they are.
    fn apply_from(self, start: usize, out: &mut Vec<u8>) {
        match self {
            Case::Lower if out[start..].is_ascii() => return out[start..].make_ascii_lowercase(),
            Case::Upper if out[start..].is_ascii() => return out[start..].make_ascii_uppercase(),
            _ => {}
        }
        for chunk in out.split_off(start).utf8_chunks() {
            let changed = match self {
                Case::Lower => chunk.valid().to_lowercase(),
                Case::Upper => chunk.valid().to_uppercase(),
            };
            out.extend([changed.as_bytes(), chunk.invalid()].into_iter().flatten());
        }
    }
}

impl Reference {
    fn to_group(group: Placeholder) -> Self {
        Self {
            group,
            otherwise: None,
            case: None,
            is_hashed: false,
        }
    }
}

/// The text of `--template`.
#[derive(Clone)]
pub struct RuleTemplate {
    pub texts: RuleTexts,
    /// Each with the text before it.
    pub parts: Vec<(Vec<u8>, Reference)>,
    pub tail: Vec<u8>,
}

impl RuleTemplate {
    pub fn new(text: &[u8], texts: RuleTexts) -> Self {
        let Template { parts, tail } = Template::parse(text);
        let resolve = |(before, placeholder)| match placeholder {
            Placeholder::Name(name) => (before, texts.reference(&name)),
            number => (before, Reference::to_group(number)),
        };
        Self {
            parts: parts.into_iter().map(resolve).collect(),
            tail,
            texts,
        }
    }

    /// What has not matched, or what this rule lacks, stands for nothing.
    #[inline]
    pub fn expand(&self, rule: usize, groups: FoundGroups, out: &mut Vec<u8>) {
        for (before, reference) in &self.parts {
            out.extend_from_slice(before);
            self.texts.append(reference, rule, groups, out);
        }
        out.extend_from_slice(&self.tail);
    }
}
