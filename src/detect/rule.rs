//! A rule as the caller gives it, and the pattern that it is compiled as.

use crate::syntax::{Errors, Overrides, Reporting, Switch};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Regex,
    Literal,
    Combination,
}

/// A pattern with its id and its flags. All flags start off.
#[derive(Clone, Debug)]
pub struct Rule {
    pub(super) kind: Kind,
    pub(super) text: Vec<u8>,
    pub(super) reporting: Reporting,
    pub(super) overrides: Overrides,
    pub(super) allows_empty: bool,
    errors: Option<Errors>,
}

impl Rule {
    fn new(kind: Kind, id: u32, text: &[u8]) -> Rule {
        Rule {
            kind,
            text: text.into(),
            reporting: Reporting::of(id),
            overrides: Overrides::NONE,
            allows_empty: false,
            errors: None,
        }
    }

    /// A regex over bytes.
    pub fn regex(id: u32, text: impl AsRef<[u8]>) -> Rule {
        Rule::new(Kind::Regex, id, text.as_ref())
    }

    /// Just these bytes.
    pub fn literal(id: u32, bytes: impl AsRef<[u8]>) -> Rule {
        Rule::new(Kind::Literal, id, bytes.as_ref())
    }

    /// The ids of other rules, joined by `!`, `&`, `|` and parentheses. An id is true once its rule has matched.
    ///
    /// It is reported at each end at which one of those rules matches, if it is then true. One that is true although none of
    /// them has matched is reported at the end of the text.
    pub fn combination(id: u32, text: impl AsRef<[u8]>) -> Rule {
        Rule::new(Kind::Combination, id, text.as_ref())
    }

    fn with(mut self, switch: Switch, yes: bool) -> Rule {
        if yes || self.overrides.get(switch).is_some() {
            self.overrides = self.overrides.with(switch, yes);
        }
        self
    }

    /// Letters match in any case: those of ASCII, or under [`utf8`](Self::utf8) all.
    pub fn ignore_case(self, yes: bool) -> Rule {
        self.with(Switch::IgnoreCase, yes)
    }

    /// `.` matches a line feed too.
    pub fn dot_matches_new_line(self, yes: bool) -> Rule {
        self.with(Switch::DotAll, yes)
    }

    /// `^` and `$` hold at each line.
    pub fn multi_line(self, yes: bool) -> Rule {
        self.with(Switch::MultiLine, yes)
    }

    /// The pattern and the text are UTF-8.
    pub fn utf8(self, yes: bool) -> Rule {
        self.with(Switch::Unicode, yes)
    }

    /// `\w`, `\d`, `\s`, `\b` and POSIX's classes reach beyond ASCII.
    pub fn unicode_properties(self, yes: bool) -> Rule {
        self.with(Switch::Properties, yes)
    }

    /// What automata cannot decide is replaced by something that matches more, for the caller to confirm. Such a rule can
    /// always be streamed.
    pub fn prefilter(self, yes: bool) -> Rule {
        self.with(Switch::Approximates, yes)
    }

    /// A pattern that matches the empty string everywhere, such as `a*`, is not refused.
    pub fn allow_empty(mut self, yes: bool) -> Rule {
        self.allows_empty = yes;
        self
    }

    /// Its id is reported at most once in a text. All rules of an id must agree on this.
    pub fn once(mut self, yes: bool) -> Rule {
        self.reporting.is_once = yes;
        self
    }

    /// It is not reported, and only counts for combinations.
    pub fn quiet(mut self, yes: bool) -> Rule {
        self.reporting.is_quiet = yes;
        self
    }

    /// Its events have the leftmost start. That slows the search for all rules.
    pub fn start(mut self, yes: bool) -> Rule {
        self.reporting.has_start = yes;
        self
    }

    /// A match must end at this offset or later.
    pub fn min_offset(mut self, offset: u64) -> Rule {
        self.reporting.min_offset = offset;
        self
    }

    /// A match must end at this offset or earlier.
    pub fn max_offset(mut self, offset: u64) -> Rule {
        self.reporting.max_offset = offset;
        self
    }

    /// A match must have so many bytes. That costs as much as [`start`](Self::start).
    pub fn min_length(mut self, bytes: u64) -> Rule {
        self.reporting.min_length = bytes;
        self
    }

    /// A match may have so many characters changed, missing or added. Replaces [`mismatches`](Self::mismatches).
    pub fn edits(self, most: u32) -> Rule {
        self.with_errors(most, true)
    }

    /// A match may have so many characters changed. Replaces [`edits`](Self::edits).
    pub fn mismatches(self, most: u32) -> Rule {
        self.with_errors(most, false)
    }

    fn with_errors(self, most: u32, allows_gaps: bool) -> Rule {
        let errors = (most > 0).then_some(Errors { most, allows_gaps });
        Rule { errors, ..self }
    }

    /// The text of its pattern, and how many bytes of settings stand before its own.
    pub(super) fn pattern(&self) -> (Vec<u8>, usize) {
        let mut text = self
            .errors
            .map_or_else(Vec::new, |it| it.as_setting().into_bytes());
        let settings = text.len();
        let reads_bytes = self.overrides.get(Switch::Unicode) != Some(true);
        match self.kind {
            Kind::Literal => add_escaped(&self.text, &mut text),
            _ if reads_bytes && let Some(bytes) = only_string(&self.text) => {
                add_escaped(&bytes, &mut text)
            }
            _ => text.extend(&self.text),
        }
        (text, settings)
    }
}

const OPERATORS: &[u8] = br"\.*[]^$+?(){}|";

/// Spelled so, a string is known for a keyword without parsing it.
fn add_escaped(bytes: &[u8], text: &mut Vec<u8>) {
    for &byte in bytes {
        text.extend(OPERATORS.contains(&byte).then_some(b'\\'));
        text.push(byte);
    }
}

/// The bytes of a regex that spells one string with `\xHH` and `\Q…\E`, as programs write their keywords.
fn only_string(mut regex: &[u8]) -> Option<Vec<u8>> {
    let mut bytes = Vec::with_capacity(regex.len());
    let digit = |byte: &u8| char::from(*byte).to_digit(16);
    loop {
        regex = match regex {
            [] => return Some(bytes),
            [b'\\', b'x', high, low, rest @ ..] => {
                bytes.push((digit(high)? << 4 | digit(low)?) as u8);
                rest
            }
            [b'\\', b'Q', rest @ ..] => {
                let len = rest.windows(2).position(|pair| pair == br"\E")?;
                bytes.extend(&rest[..len]);
                &rest[len + 2..]
            }
            [b'\\', byte, rest @ ..] if byte.is_ascii_punctuation() => {
                bytes.push(*byte);
                rest
            }
            [byte, rest @ ..] => {
                bytes.push(Some(*byte).filter(|it| !OPERATORS.contains(it))?);
                rest
            }
        };
    }
}
