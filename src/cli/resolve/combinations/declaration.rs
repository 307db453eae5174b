//! What a flag declares about itself, and the refusals that follow from the declarations.

use super::groups::Names;
use super::need::Need;
use crate::cli::flags::Flags;

type Test = fn(&Flags) -> bool;

/// Holds for each of `flags`. They never conflict with one another through it.
pub struct Declaration {
    pub flags: Names,
    /// For what depends on values or operands: a test, and words that follow the flag in a message.
    condition: Option<(Test, &'static str)>,
    needs: &'static [Need],
    gives: &'static [Need],
    /// Each with the reason that a message gives.
    lacks: &'static [(Need, &'static str)],
    /// For an output format: why it lacks the rest of [`Need::OF_FORMATS`].
    format_reason: Option<&'static str>,
}

pub const fn flags(flags: Names) -> Declaration {
    Declaration {
        flags,
        condition: None,
        needs: &[],
        gives: &[],
        lacks: &[],
        format_reason: None,
    }
}

impl Declaration {
    pub const fn when(self, test: Test, words: &'static str) -> Self {
        let condition = Some((test, words));
        Self { condition, ..self }
    }

    pub const fn needs(self, needs: &'static [Need]) -> Self {
        Self { needs, ..self }
    }

    pub const fn gives(self, gives: &'static [Need]) -> Self {
        Self { gives, ..self }
    }

    pub const fn lacks(self, lacks: &'static [(Need, &'static str)]) -> Self {
        Self { lacks, ..self }
    }

    /// Makes it an output format, which has only what it gives.
    pub const fn format(self, reason: &'static str) -> Self {
        let format_reason = Some(reason);
        Self {
            format_reason,
            ..self
        }
    }

    fn reason_for_lacking(&self, need: Need) -> Option<&'static str> {
        let is_withheld = Need::OF_FORMATS.contains(&need) && !self.gives.contains(&need);
        let listed = self.lacks.iter().find(|lack| lack.0 == need);
        (listed.map(|lack| lack.1)).or(self.format_reason.filter(|_| is_withheld))
    }
}

/// The message about the first need of a given flag that the others do not meet.
pub fn unmet_need(
    declarations: impl Iterator<Item = &'static Declaration>,
    flags: &Flags,
) -> Option<String> {
    let in_force = Vec::from_iter(declarations.filter_map(|declaration| {
        let flag = flags.given.any(declaration.flags)?;
        let (holds, words) = declaration.condition.unwrap_or((|_| true, ""));
        holds(flags).then_some((declaration, flag, words))
    }));
    in_force.iter().find_map(|&(declaration, flag, words)| {
        let others = || in_force.iter().filter(|it| it.0.flags != declaration.flags);
        let format = declaration.format_reason.map(|_| &Need::Format);
        format
            .into_iter()
            .chain(declaration.needs)
            .find_map(|need| {
                let flag = flag.spelling() + words;
                if let Some(source) = need.source()
                    && !others().any(|it| it.0.gives.contains(need))
                {
                    return Some(format!("{flag} needs {source}"));
                }
                others().find_map(|(other, rival, _)| {
                    let (rival, reason) = (&rival.name, other.reason_for_lacking(*need)?);
                    Some(format!("{flag} cannot be used with {rival}: {reason}"))
                })
            })
    })
}
