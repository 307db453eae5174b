//! A pattern with options of its own.

use crate::syntax::{Overrides, Switch};

/// One pattern for [`MatcherBuilder::build_each`](crate::MatcherBuilder::build_each). An option that it does
/// not set is the builder's.
///
/// ```
/// use fyke::{MatcherBuilder, Pattern};
///
/// let patterns = [Pattern::new("error").ignore_case(true).name("any"), Pattern::new("Disk")];
/// let matcher = MatcherBuilder::new().build_each(patterns)?;
/// assert_eq!(matcher.matching_patterns(b"DISK ERROR"), [0]);
/// # Ok::<(), fyke::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Pattern {
    pub(super) text: Vec<u8>,
    pub(super) name: Option<String>,
    pub(super) overrides: Overrides,
}

impl Pattern {
    /// A pattern in the builder's syntax.
    pub fn new(text: impl AsRef<[u8]>) -> Pattern {
        Pattern {
            text: text.as_ref().into(),
            name: None,
            overrides: Overrides::NONE,
        }
    }

    fn with(self, switch: Switch, yes: bool) -> Pattern {
        Pattern {
            overrides: self.overrides.with(switch, yes),
            ..self
        }
    }

    /// See [`Matcher::pattern_name`](crate::Matcher::pattern_name).
    pub fn name(self, name: impl Into<String>) -> Pattern {
        Pattern {
            name: Some(name.into()),
            ..self
        }
    }

    /// As [`MatcherBuilder::ignore_case`](crate::MatcherBuilder::ignore_case).
    pub fn ignore_case(self, yes: bool) -> Pattern {
        self.with(Switch::IgnoreCase, yes)
    }

    /// As [`MatcherBuilder::whole_word`](crate::MatcherBuilder::whole_word).
    pub fn whole_word(self, yes: bool) -> Pattern {
        self.with(Switch::WholeWord, yes)
    }

    /// As [`MatcherBuilder::whole_line`](crate::MatcherBuilder::whole_line).
    pub fn whole_line(self, yes: bool) -> Pattern {
        self.with(Switch::WholeLine, yes)
    }

    /// As [`MatcherBuilder::unicode`](crate::MatcherBuilder::unicode).
    pub fn unicode(self, yes: bool) -> Pattern {
        self.with(Switch::Unicode, yes)
    }

    /// As [`MatcherBuilder::multi_line`](crate::MatcherBuilder::multi_line).
    pub fn multi_line(self, yes: bool) -> Pattern {
        self.with(Switch::MultiLine, yes)
    }

    /// Where matches span lines, `.` matches a line feed too.
    pub fn dot_matches_new_line(self, yes: bool) -> Pattern {
        self.with(Switch::DotAll, yes)
    }

    /// A [`Stream`](crate::Stream) reports only its first match.
    pub fn once(self, yes: bool) -> Pattern {
        self.with(Switch::ReportsOnce, yes)
    }
}
