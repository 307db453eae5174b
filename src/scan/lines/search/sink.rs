//! What a line search asks of an output format, which is the last of its stages.

use std::ops::ControlFlow;

use super::page::Page;
use super::record::{MatchRecord, Matches};
use crate::input::Origin;
use crate::kernel::count::count_byte;
use crate::scan::lines::cursor::{Line, Subject, without_terminator};
use crate::scan::lines::findings::Detail;
use crate::scan::outcome::Stats;
use crate::scan::search::Name;

/// An output format for lines.
pub trait LineFormat: Sync {
    /// The sink for one input.
    fn sink<'s>(&'s self, name: Name<'s>, origin: &Origin) -> Box<dyn LineSink + 's>;
}

/// Why a line is printed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Selected,
    Context,
}

/// What a sink needs of each selected line. The search skips the work for anything else.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SinkNeeds {
    /// The line, and perhaps a detail, which is then found for a whole chunk at once.
    Line(Option<Detail>),
    /// Only [`LineSink::record`] for each match. One pass over a chunk finds them all, where selecting
    /// the lines first takes two.
    Records {
        /// If not, a match's line may come with earlier lines in front.
        with_line_start: bool,
    },
}

/// Turns the lines of one input into bytes. Workers call it side by side, each with its own page.
pub trait LineSink: Sync {
    fn needs(&self) -> SinkNeeds;

    /// Appends `line` to `page`.
    fn line(&self, line: &Line<'_>, role: Role, matches: &mut Matches<'_>, page: &mut Page<'_>) {
        self.records(line, role, matches, page);
    }

    /// Appends one match in `line` to `page`.
    fn record(&self, _line: &Line<'_>, _: Role, _: MatchRecord<'_>, _: &mut Page<'_>) {}

    /// Calls [`LineSink::record`] for each match in `line`.
    fn records(&self, line: &Line<'_>, role: Role, matches: &mut Matches<'_>, page: &mut Page<'_>) {
        matches.for_each(line, |record| {
            page.make_room()?;
            self.record(line, role, record, page);
            ControlFlow::Continue(())
        });
    }

    /// Whether [`LineSink::line`] relies on a line's bytes staying the same, as it does to cut the
    /// line at its matches or to take it for UTF-8. The bytes of a mapped file can change.
    fn rereads_lines(&self) -> bool {
        true
    }

    /// Whether lines in this role are printed as they are, so that many can be copied at once.
    fn is_verbatim(&self, _: Role) -> bool {
        false
    }

    /// What comes between two inputs' lines, in place of the separator of context.
    fn input_separator(&self) -> Option<&[u8]> {
        None
    }

    /// What comes before the input's first line.
    fn opening(&self) -> Vec<u8> {
        Vec::new()
    }

    /// What comes after the input's last line, if there was any.
    fn closing(&self, _early_nul: Option<u64>, _: &Stats) -> Vec<u8> {
        Vec::new()
    }
}

impl Line<'_> {
    /// Whether the search joins lines, so that this may be several.
    #[inline]
    pub fn is_passage(&self) -> bool {
        !matches!(self.subject, Subject::Line)
    }

    /// How many lines follow its first.
    pub fn joined_lines(&self) -> u64 {
        let content = without_terminator(self.bytes, self.terminator);
        count_byte(
            if self.is_passage() { content } else { &[] },
            self.terminator,
        ) as u64
    }
}
