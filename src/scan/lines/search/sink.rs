//! What a line search asks of an output format.

use super::page::Page;
use crate::input::Origin;
use crate::matcher::Match;
use crate::scan::lines::cursor::Line;
use crate::scan::lines::findings::Detail;
use crate::scan::lines::select::Selector;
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

/// Turns the lines of one input into bytes. Workers call it side by side, each with its own page.
pub trait LineSink: Sync {
    /// Appends `line` to `page`. `selector` finds the matches in it.
    fn line(&self, selector: &mut Selector, line: Line<'_>, role: Role, page: &mut Page<'_>);

    /// Whether [`LineSink::line`] relies on a line's bytes staying the same, as it does to cut the
    /// line at its matches or to take it for UTF-8.
    fn rereads_lines(&self) -> bool {
        true
    }

    /// Whether it fills [`Page::distinct`].
    fn counts_distinct(&self) -> bool {
        false
    }

    /// What `line` will ask the selector about each selected line.
    fn detail(&self) -> Option<Detail> {
        None
    }

    /// Whether lines in this role are printed as they are, so that many can be copied at once.
    fn is_verbatim(&self, _: Role) -> bool {
        false
    }

    /// This sink, if it prints nothing but the matches that do not overlap. One pass over a chunk
    /// then finds them all, where selecting the lines first takes two.
    fn as_match_sink(&self) -> Option<&dyn MatchSink> {
        None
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

/// Turns matches into bytes.
pub trait MatchSink {
    /// If not, the line of a match may come with earlier lines in front, which saves finding its start.
    fn needs_line_start(&self) -> bool;

    /// Appends the match `found` in the selected `line`.
    fn lone_match(&self, line: &Line<'_>, found: Match, page: &mut Page<'_>);
}
