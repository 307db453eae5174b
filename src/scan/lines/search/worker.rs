//! The workers' share of a line search: selects the lines of a chunk, and formats them if that does not
//! depend on earlier chunks.

use super::context::{ContextGroups, Preformatted};
use super::options::Surroundings;
use super::page::Page;
use super::printer::{LineScratch, Printer, Stages};
use super::sink::SinkNeeds;
use super::suspicions::Suspicions;
use crate::scan::lines::cursor::Lines;
use crate::scan::lines::findings::Detail;
use crate::scan::lines::query::MatchPolicy;
use crate::scan::lines::undecided::UndecidedLine;
use crate::scan::search::Demand;

/// What became of a chunk. Its buffers are used again for later chunks.
#[derive(Default)]
pub(super) struct ChunkResult {
    /// The number of selected lines.
    pub count: usize,
    /// Their ends, unless they were only counted, or only their matches were wanted.
    pub selected: Vec<usize>,
    pub suspicions: Suspicions,
    pub undecided: Vec<UndecidedLine>,
    /// The offsets of the lines that could not be parsed.
    pub unparsed: Vec<u64>,
    pub page: Page<'static>,
    /// Set if the page holds lines with their context.
    pub preformatted: Option<Preformatted>,
}

impl ChunkResult {
    /// Replaces this with what becomes of `lines`.
    pub fn fill(&mut self, stages: Stages<'_>, scratch: &mut LineScratch, lines: &Lines<'_>) {
        if stages.options.skips(lines.early_nul) {
            return;
        }
        let any_match = self.select_and_format(stages, scratch, lines);
        // The result may wait long for its turn, so a useless page is freed now.
        if self.page.is_given_up {
            self.page.printed.bytes = Vec::new();
        }
        self.undecided.clear();
        scratch.note_undecided(stages.query, lines, &mut self.undecided);
        self.suspicions = Suspicions::of(lines, any_match, stages.options);
    }

    /// Says whether the query's own patterns matched any line.
    fn select_and_format(
        &mut self,
        stages: Stages<'_>,
        scratch: &mut LineScratch,
        lines: &Lines<'_>,
    ) -> bool {
        let options = stages.options;
        let (visits, page) = (options.visits_lines(lines.early_nul), &mut self.page);
        let (is_unlimited, are_plain) = (options.limit == u64::MAX, lines.passages.is_none());
        page.clear();
        self.preformatted = None;
        self.unparsed.clear();
        if !visits && is_unlimited && are_plain && !stages.parses_lines() {
            let any_match;
            (self.count, any_match) = scratch.selector.lines.count(lines.text, &mut self.selected);
            return any_match;
        }
        if options.demand == Demand::Tally
            && options.tallies_matches
            && is_unlimited
            && are_plain
            && stages.is_plain()
            && stages.query.policy == MatchPolicy::Leftmost
        {
            let (searcher, count) = (&mut scratch.selector.lines.searcher, &mut |it| {
                page.counts.tally.count([it])
            });
            self.count = searcher.for_each_occurrence(lines.text, lines.terminator, count);
            return self.count > 0;
        }
        let detail = match (options.demand, &options.surroundings, stages.sink.needs()) {
            // Details would be found for many lines that a later test drops.
            _ if stages.parses_lines() => None,
            (Demand::Tally, ..) => Some(Detail::Patterns),
            _ if !is_unlimited || options.overlapping => None,
            _ if stages.query.policy != MatchPolicy::Leftmost => {
                (stages.query.patterns.pattern_count() > 1).then_some(Detail::Patterns)
            }
            (_, Surroundings::None | Surroundings::All, SinkNeeds::Line(detail)) => detail,
            (Demand::Each, Surroundings::None, SinkNeeds::Records { with_line_start })
                if are_plain && stages.is_plain() =>
            {
                let mut printer = Printer::new(stages, scratch, page);
                self.count = printer.all_records(lines, with_line_start);
                if !page.is_given_up {
                    return self.count > 0;
                }
                None
            }
            _ => None,
        };
        let any_match = (scratch.selector).select(
            detail,
            options.overlapping,
            lines,
            &mut self.selected,
            &mut self.unparsed,
        );
        if let Some(times) = stages.times {
            times.narrow(lines, &mut self.selected);
        }
        self.count = self.selected.len();
        // The consumer formats the chunk in which the limit is passed.
        if visits && self.count as u64 <= options.limit && !page.is_given_up {
            let mut printer = Printer::new(stages, scratch, page);
            match &options.surroundings {
                Surroundings::Context(context) => {
                    let groups = ContextGroups::new(context);
                    self.preformatted = groups.preformat(lines, &self.selected, &mut printer);
                }
                _ => printer.selection(lines, &self.selected),
            }
        }
        scratch.selector.lines.forget_details();
        any_match
    }
}
