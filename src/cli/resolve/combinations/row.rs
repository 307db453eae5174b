//! One row of the table.

use Restriction::{Excludes, Needs, Only, RefusedIf};

use crate::cli::flags::Flags;

/// The modes, as far as they differ in the flags that they take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ModeKind {
    Generate,
    /// `--files` and `--type-list`.
    List,
    /// `--explain` as text or JSON, which describes a search.
    Explain,
    /// The other ways to look at patterns.
    Analyze,
    /// `--save` without anything to search.
    Save,
    Lines,
    Approximate,
    Online,
    Sequences,
}

pub type Names = &'static [&'static str];

/// In these modes, the first of these flags that was given brings this restriction.
pub struct Combination(pub &'static [ModeKind], pub Names, pub Restriction);

pub enum Restriction {
    /// No other flags may be given. The words follow the flag's name in the message.
    Only(&'static [Names], &'static str),
    /// These may not be given, for this reason.
    Excludes(&'static [Names], &'static str),
    /// One of these must be given too; the words name them.
    Needs(Names, &'static str),
    /// For what depends on values or operands: the test, and the whole message.
    RefusedIf(fn(&Flags) -> bool, &'static str),
}

impl Combination {
    pub fn objection(&self, flags: &Flags) -> Option<String> {
        let (Self(_, names, restriction), given) = (self, &flags.given);
        let flag = given.any(names)?;
        let name = &flag.name;
        match *restriction {
            Only(honoured, circumstance) => {
                let is_honoured = |other: &str| honoured.iter().any(|names| names.contains(&other));
                let other = (given.iter())
                    .find(|other| other.name != *name && !is_honoured(&other.name))?;
                let other = other.spelling();
                Some(format!("{other} cannot be used with {name}{circumstance}"))
            }
            Excludes(others, reason) => {
                let other = others.iter().find_map(|names| given.any(names))?.spelling();
                Some(format!("{other} cannot be used with {name}: {reason}"))
            }
            Needs(others, words) => {
                let is_missing = given.any(others).is_none();
                is_missing.then(|| format!("{} needs {words}", flag.spelling()))
            }
            RefusedIf(is_refused, message) => is_refused(flags).then(|| message.into()),
        }
    }
}
