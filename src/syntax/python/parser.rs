//! What the parser knows while it reads a pattern.

use super::cursor::{Cursor, Parse};
use super::flags::Flags;
use super::sets;
use crate::syntax::class::Class;
use crate::syntax::options::Options;
use crate::syntax::spelled::Spelled;
use crate::syntax::term::{CaseFolding, GroupId, Term};

#[derive(Clone, Copy)]
pub enum GroupState {
    Open,
    /// With the number of characters in each of its matches, if all have the same and look-behind may ask.
    Closed(Option<u64>),
}

pub struct Parser<'p> {
    pub cursor: Cursor<'p>,
    pub options: &'p Options,
    pub flags: Flags,
    pub spelled: Spelled,
    /// From group 1 on.
    pub groups: Vec<GroupState>,
    /// Inside look-behind, how many groups came before it.
    pub groups_before_look_behind: Option<usize>,
    pub has_look_behind: bool,
    /// The groups that conditionals test, each with where the first of them starts.
    pub tested: Vec<(GroupId, usize)>,
    pub depth: u32,
    /// Whether the flags of the whole pattern reach beyond ASCII.
    pub is_unicode_outside: bool,
    /// Whether no item comes before this place, in its branch and in those around it.
    pub is_at_start: bool,
}

impl Parser<'_> {
    /// Nothing where the flags ask for ASCII.
    pub fn unicode_version(&self) -> Option<usize> {
        (self.flags.unicode).then(|| sets::unicode_version(self.options.python_minor))
    }

    pub fn class(&self, set: Class) -> Term {
        Term::Class(match self.cursor.is_str {
            true => set,
            false => sets::as_bytes(&set),
        })
    }

    /// Checks that a group may be referred to here, by text that begins at `start`.
    pub fn check_closed(&self, group: GroupId, start: usize) -> Parse<()> {
        let cause = match self.groups.get(group.wrapping_sub(1)) {
            None => "is not defined before this",
            Some(GroupState::Open) => "has not ended yet",
            _ if self.groups_before_look_behind.is_some_and(|it| group > it) => {
                "lies in the same look-behind"
            }
            _ => return Ok(()),
        };
        self.cursor.fail(start, format!("group {group} {cause}"))
    }

    pub fn reference(&self, group: GroupId, start: usize) -> Parse<Term> {
        self.check_closed(group, start)?;
        let folding = match (self.flags.ignore_case, self.flags.unicode) {
            (false, _) => CaseFolding::Exact,
            (true, false) => CaseFolding::AnyAscii,
            (true, true) => CaseFolding::AsPython(self.options.python_minor),
        };
        Ok(Term::Reference(vec![group], folding))
    }

    /// How many characters each match of `term` has, if all have the same.
    pub fn width(&self, term: &Term) -> Option<u64> {
        let mut widths = term.children().iter().map(|child| self.width(child));
        match term {
            Term::Class(_) => Some(1),
            Term::Concat(_) | Term::Atomic(_) => {
                widths.try_fold(0_u64, |sum, width| sum.checked_add(width?))
            }
            Term::Alternate(_) | Term::Conditional(..) => {
                widths.reduce(|one, other| one.filter(|_| one == other))?
            }
            Term::Repeat(repeat) if repeat.max == Some(0) => Some(0),
            Term::Repeat(repeat) => (widths.next()?)
                .filter(|&width| width == 0 || repeat.max == Some(repeat.min))?
                .checked_mul(repeat.min.into()),
            Term::Capture(group, _) => self.width_of_group(*group),
            Term::Reference(groups, _) => self.width_of_group(groups[0]),
            _ => Some(0),
        }
    }

    fn width_of_group(&self, group: GroupId) -> Option<u64> {
        match self.groups[group - 1] {
            GroupState::Closed(width) => width,
            GroupState::Open => None,
        }
    }
}
