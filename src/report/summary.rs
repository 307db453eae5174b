//! What every kind of search prints after an input and after the run: counts, names and totals.

use std::time::Duration;

use super::file_name::NameStyle;
use super::json;
use crate::scan::outcome::Outcome;
use crate::scan::search::{Demand, InputSearch, Name, SummarySink};

/// What a run prints.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Report {
    /// What is found, and nothing after it.
    Finds,
    /// What is found, and then the run's figures as a JSON message.
    FindsAndStats,
    /// A count for each input.
    Count,
    /// A count for each input, of the matches in its selected lines.
    MatchCount,
    /// A count for each pattern, over all inputs.
    Tally,
    /// A count for each different match, over all inputs.
    Distinct,
    NameIfFound,
    NameIfNotFound,
    Nothing,
}

impl Report {
    /// What a search has to find out for this.
    pub fn demand(self) -> Demand {
        match self {
            Self::Finds | Self::FindsAndStats | Self::MatchCount | Self::Distinct => Demand::Each,
            Self::Count => Demand::Count,
            Self::Tally => Demand::Tally,
            Self::NameIfFound | Self::NameIfNotFound | Self::Nothing => Demand::First,
        }
    }
}

/// Prints summaries.
pub struct SummaryPrinter {
    pub report: Report,
    pub file_names: NameStyle,
    /// Between a file's name and its count.
    pub separator: u8,
}

impl SummarySink for SummaryPrinter {
    fn of_input(&self, name: Name<'_>, outcome: &Outcome) -> Vec<u8> {
        let mut out = Vec::new();
        match self.report {
            _ if outcome.is_partial || outcome.stats.searches == 0 => {}
            Report::Count | Report::MatchCount => {
                if name.is_shown {
                    self.file_names.write(name.path, self.separator, &mut out);
                }
                let count = match self.report {
                    Report::Count => outcome.stats.matched_lines,
                    _ => outcome.stats.matches,
                };
                out.extend_from_slice(format!("{count}\n").as_bytes());
            }
            Report::NameIfFound if outcome.found() => {
                self.file_names.write(name.path, b'\n', &mut out)
            }
            Report::NameIfNotFound if !outcome.found() && !outcome.stopped => {
                self.file_names.write(name.path, b'\n', &mut out)
            }
            _ => {}
        }
        out
    }
}

impl SummaryPrinter {
    /// What follows the results of all inputs, for a run that took `elapsed`.
    pub fn of_run(
        &self,
        search: &dyn InputSearch,
        outcome: &Outcome,
        elapsed: Duration,
    ) -> Vec<u8> {
        match self.report {
            Report::FindsAndStats => json::summary(&outcome.stats, elapsed),
            Report::Tally if !outcome.is_partial => tally_table(search, outcome),
            Report::Distinct if !outcome.is_partial => table(
                outcome.distinct.ranked(),
                search.terminator().unwrap_or(b'\n'),
            ),
            _ => Vec::new(),
        }
    }
}

/// `COUNT<TAB>NAME` for each pattern, zeros too.
fn tally_table(search: &dyn InputSearch, outcome: &Outcome) -> Vec<u8> {
    let names = (0..search.pattern_count()).map(|pattern| search.pattern_name(pattern));
    table(outcome.tally.counts().zip(names), b'\n')
}

fn table<'t>(rows: impl IntoIterator<Item = (u64, &'t [u8])>, terminator: u8) -> Vec<u8> {
    let (mut out, mut digits) = (Vec::new(), itoa::Buffer::new());
    for (count, text) in rows {
        out.extend_from_slice(digits.format(count).as_bytes());
        out.push(b'\t');
        out.extend_from_slice(text);
        out.push(terminator);
    }
    out
}
