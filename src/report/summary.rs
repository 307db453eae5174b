//! What every kind of search prints after an input and after the run: counts, names and totals.

use std::time::Duration;

use super::escape::{write_escaped, write_name};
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
    /// Only that message.
    Stats,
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
            Self::Finds | Self::FindsAndStats | Self::Stats => Demand::Each,
            Self::MatchCount | Self::Distinct => Demand::Each,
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
    /// Whether tabs in the texts of `--distinct` are columns that the user's template has made.
    pub keeps_tabs: bool,
    pub tallies_each_file: bool,
    /// Whether each row of a table is a JSON object.
    pub is_json: bool,
}

impl SummarySink for SummaryPrinter {
    fn of_input(&self, search: &dyn InputSearch, name: Name<'_>, outcome: &Outcome) -> Vec<u8> {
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
            Report::Tally if self.tallies_each_file => {
                outcome.tally.for_each_counted(|pattern, count| {
                    self.write_tally_row(
                        Some(name.path),
                        count,
                        search.pattern_name(pattern),
                        &mut out,
                    )
                })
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
            Report::FindsAndStats | Report::Stats => json::summary(&outcome.stats, elapsed),
            Report::Tally if !outcome.is_partial && !self.tallies_each_file => {
                let mut out = Vec::new();
                for (pattern, count) in (0..search.pattern_count()).zip(outcome.tally.counts()) {
                    self.write_tally_row(None, count, search.pattern_name(pattern), &mut out);
                }
                out
            }
            Report::Distinct if !outcome.is_partial => self.distinct_table(search),
            _ => Vec::new(),
        }
    }

    fn write_tally_row(&self, path: Option<&[u8]>, count: u64, name: &[u8], out: &mut Vec<u8>) {
        if self.is_json {
            return write_json_row(path, count, "name", name, out);
        } else if let Some(path) = path {
            write_name(path, out);
            out.push(b'\t');
        }
        write_count(count, out);
        write_name(name, out);
        out.push(b'\n');
    }

    fn distinct_table(&self, search: &dyn InputSearch) -> Vec<u8> {
        let (mut out, terminator) = (Vec::new(), search.terminator().unwrap_or(b'\n'));
        let breaks_table = |byte| byte == terminator || byte == b'\t' && !self.keeps_tabs;
        if let Some(totals) = search.distinct() {
            totals.for_each_ranked(|count, text| {
                if self.is_json {
                    return write_json_row(None, count, "text", text, &mut out);
                }
                write_count(count, &mut out);
                write_escaped(text, breaks_table, &mut out);
                out.push(terminator);
            });
        }
        out
    }
}

fn write_json_row(path: Option<&[u8]>, count: u64, key: &str, text: &[u8], out: &mut Vec<u8>) {
    json::write_number(r#"{"count":"#, Some(count), out);
    json::write_key(key, out);
    json::write_value(Some(text), out);
    if path.is_some() {
        json::write_key("path", out);
        json::write_value(path, out);
    }
    out.extend_from_slice(b"}\n");
}

/// Appends the first column of a table.
fn write_count(count: u64, out: &mut Vec<u8>) {
    out.extend_from_slice(itoa::Buffer::new().format(count).as_bytes());
    out.push(b'\t');
}
