//! The groups of a regex that can capture, and which of them a back-reference, call or condition
//! means.
//!
//! Oniguruma forbids numbers in a regex with named groups, and so in any expression with a field.
//! Here a number counts the groups written in the same expression or definition.

use crate::syntax::field::Field;

pub(super) struct Group {
    pub field: Field,
    pub start: usize,
    /// The expression or use of a definition that it is written in; none for a `%{NAME:field}`.
    pub scope: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    BackReference,
    Call,
    Condition,
}

/// A place where a group is referred to.
pub(super) struct Mention<'t> {
    pub purpose: Purpose,
    /// A name, or a number, with a sign if it counts from here.
    pub target: &'t str,
    pub start: usize,
    pub scope: Option<usize>,
}

impl Mention<'_> {
    /// The indexes of the groups meant, in order. There are none for a call of the whole pattern.
    pub fn resolve(&self, groups: &[Group]) -> Result<Vec<usize>, &'static str> {
        let found = match self.target.parse::<isize>() {
            Ok(0) if self.purpose == Purpose::Call => return Ok(Vec::new()),
            Ok(number) => Vec::from_iter(self.numbered(number, groups)),
            Err(_) => self.named(groups),
        };
        let has_level = || {
            let level = self.target.rsplit_once(['+', '-']);
            level.is_some_and(|(_, level)| level.parse::<u32>().is_ok())
        };
        match (found.len(), self.purpose) {
            (0, Purpose::BackReference) if self.target.parse::<isize>().is_err() && has_level() => {
                Err("a back-reference with a level of recursion is not supported")
            }
            (0, _) => Err("the pattern has no such group"),
            (2.., Purpose::Call) => Err("several groups have this name, so it cannot be called"),
            _ => Ok(found),
        }
    }

    fn numbered(&self, number: isize, groups: &[Group]) -> Option<usize> {
        let mut own = (0..groups.len()).filter(|&index| groups[index].scope == self.scope);
        let is_earlier = |index: &usize| groups[*index].start < self.start;
        let skipped = number.unsigned_abs().checked_sub(1)?;
        match self.target.as_bytes()[0] {
            b'-' => own.filter(is_earlier).nth_back(skipped),
            b'+' => own.filter(|index| !is_earlier(index)).nth(skipped),
            _ => own.nth(skipped),
        }
    }

    fn named(&self, groups: &[Group]) -> Vec<usize> {
        // Logstash names the group of `%{WORD:verb}` `WORD:verb`.
        let name = self.target.split(':').nth(1).unwrap_or(self.target);
        let is_meant = |group: &Group| {
            let is_known = self.purpose == Purpose::Call || group.start < self.start;
            is_known && !name.is_empty() && group.field.name == name
        };
        Vec::from_iter((0..groups.len()).filter(|&index| is_meant(&groups[index])))
    }

    /// In PCRE's syntax, given the numbers of the groups meant. A condition's group stays open.
    pub fn spell(&self, numbers: &[usize]) -> String {
        let first = numbers.first().unwrap_or(&0);
        match self.purpose {
            Purpose::Call => format!("(?{first})"),
            Purpose::Condition => format!("(?({first})"),
            Purpose::BackReference if numbers.len() == 1 => format!(r"\g{{{first}}}"),
            // Oniguruma keeps to the last group of the name whose text is found here.
            Purpose::BackReference => {
                let each = numbers.iter().rev().map(|it| format!(r"\g{{{it}}}"));
                format!("(?>{})", Vec::from_iter(each).join("|"))
            }
        }
    }
}
