//! One rule of a rule file (a pattern with its name, options and line number), and the error for a
//! line that is no rule.

use std::borrow::Cow;
use std::fmt;

use csv::ByteRecord;

use crate::syntax::combination::Combination;
use crate::syntax::overrides::Overrides;
use crate::syntax::reporting::Reporting;

/// One pattern of a rule file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rule<'t> {
    /// Counted from 1.
    pub line: usize,
    /// `None` for a bare pattern.
    pub name: Option<Cow<'t, str>>,
    pub pattern: Cow<'t, [u8]>,
    pub overrides: Overrides,
    /// Set if it is quiet, has limits or is a combination. The id is not filled in.
    pub reports: Option<Box<(Reporting, Option<Combination>)>>,
    /// Its row, if that has more than a name and a pattern.
    pub cells: Option<ByteRecord>,
}

impl<'t> Rule<'t> {
    /// The rule on `line`, or its error if `pattern` is one. An empty `name` is none.
    pub(super) fn new(
        line: usize,
        name: &'t [u8],
        pattern: Result<Cow<'t, [u8]>, String>,
    ) -> Result<Self, RuleError> {
        let error = |message| RuleError::new(line, name, message);
        let name = str::from_utf8(name).map_err(|_| {
            error("the name is not UTF-8; save the file as UTF-8, or pass --encoding".to_owned())
        })?;
        Ok(Self {
            line,
            name: (!name.is_empty()).then_some(name.into()),
            pattern: pattern.map_err(error)?,
            overrides: Overrides::NONE,
            reports: None,
            cells: None,
        })
    }

    /// The same rule, free of the file's text.
    pub fn into_owned(self) -> Rule<'static> {
        Rule {
            line: self.line,
            name: self.name.map(|name| name.into_owned().into()),
            pattern: self.pattern.into_owned().into(),
            overrides: self.overrides,
            reports: self.reports,
            cells: self.cells,
        }
    }
}

/// A line that is no rule. It displays as `LINE: rule NAME: CAUSE`, to follow `FILE:`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RuleError {
    pub line: usize,
    /// Empty if the line has no name.
    pub rule: String,
    pub message: String,
}

impl RuleError {
    pub(super) fn new(line: usize, name: &[u8], message: impl Into<String>) -> Self {
        Self {
            line,
            rule: String::from_utf8_lossy(name).replace('\n', " "),
            message: message.into(),
        }
    }
}

impl fmt::Display for RuleError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self {
            line,
            rule,
            message,
        } = self;
        match rule.is_empty() {
            true => write!(formatter, "{line}: {message}"),
            false => write!(formatter, "{line}: rule '{rule}': {message}"),
        }
    }
}

impl std::error::Error for RuleError {}
