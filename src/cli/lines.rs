//! The default mode, which searches lines as grep does. It compiles the patterns, and puts together the
//! stages of the search: framing, conditions and output format.

use std::ffi::OsString;
use std::mem::ManuallyDrop;
use std::ops::Range;
use std::sync::Arc;

use super::approximate::ApproximateMode;
use super::compile::{self, MatcherOptions};
use super::joining::{Joining, by_line_if_possible};
use super::messages::{Failure, Status};
use super::patterns::{PatternOptions, Patterns};
use super::run::{Run, RunOptions};
use super::sequence::hint::FastaHint;
use crate::matcher::Matcher;
use crate::report::lines::{
    DistinctCounter, FieldKeys, FieldsFormat, JsonFormat, MatchCounter, Replacement, TextFormat,
    TextStyle,
};
use crate::report::summary::Report;
use crate::runtime::cores::or_default;
use crate::scan::lines::framing::Framing;
use crate::scan::lines::search::{LineFormat, LineOptions, LineSearch};
use crate::scan::lines::{Condition, Cutting, LinePatterns, LineScan, NulRule, Query};
use crate::scan::search::Demand;
use crate::scan::stray_bytes::StrayBytes;

/// Lines that are only counted are streamed past this length, so that memory stays small.
const LONGEST_COUNTED_LINE: usize = 2 << 20;

pub struct LineMode {
    pub run: RunOptions,
    pub matching: Matching,
    pub invert: bool,
    /// The patterns of `--and` and `--not`, each with whether it must match.
    pub conditions: Vec<(OsString, bool)>,
    pub joining: Joining,
    pub longest_line: usize,
    pub range: Option<Range<u64>>,
    pub nul_rule: NulRule,
    /// Whether, as in grep, a query that plainly selects nothing has no input read.
    pub skips_futile_search: bool,
    pub options: LineOptions,
    /// Whether a match that stray bytes hide earns a hint.
    pub seeks_strays: bool,
    pub style: TextStyle,
    /// If these are printed in place of text.
    pub fields: Option<FieldKeys>,
    pub fasta_hint: Option<FastaHint>,
}

/// How the patterns match.
pub enum Matching {
    Exact(MatcherOptions),
    Approximate(ApproximateMode),
}

/// The first four stages of a search, compiled.
struct Compiled {
    query: Query,
    framing: Option<Framing>,
    /// The query's own patterns, unless they are approximate.
    exact: Option<Matcher>,
}

impl LineMode {
    pub fn run(self) -> Result<Status, Failure> {
        self.fasta_hint.into_iter().for_each(FastaHint::offer);
        let (mut run, invert) = (Run::start(self.run), self.invert);
        let Compiled {
            query,
            framing,
            exact,
        } = (self.matching).compile(invert, &self.conditions, &self.joining, run.input_len)?;
        let (mut options, mut fields, style) = (self.options, self.fields, self.style);
        if let Some(matcher) = &exact {
            run.options.reads_nothing |= self.skips_futile_search && is_futile(matcher, invert);
            if let Some(replacement) = &style.replacement {
                super::template::check(replacement, matcher, &self.matching.patterns().hints)?;
            }
            fields
                .iter_mut()
                .for_each(|it| it.rule |= matcher.has_names());
            options.hints.strays = self
                .seeks_strays
                .then(|| StrayBytes::new(matcher))
                .flatten();
        }
        options.hints.non_ascii_patterns = query.patterns.has_non_ascii_pattern();
        options.hints.non_ascii_conditions =
            (query.conditions.iter()).any(|it| it.patterns.has_non_ascii_pattern());

        let report = &mut run.options.summary.report;
        // As in ripgrep, where matches span lines it is they that are counted.
        if matches!(framing, Some(Framing::Blocks(_))) && *report == Report::Count && !invert {
            (*report, options.demand) = (Report::MatchCount, Report::MatchCount.demand());
            options.binary = options.binary.without_notice();
        }
        let mut cutting = Cutting {
            longest_line: self.longest_line,
            range: self.range,
            nul_rule: self.nul_rule,
            ..Cutting::new(query.terminator)
        };
        if exact.is_some_and(|it| it.pattern_count() >= it.patterns().tuning.indexed_rules) {
            cutting.chunk_len = cutting.chunk_len.min(share_of_text(run.options.threads));
        }
        if options.demand != Demand::Each && framing.is_none() && query.can_stream() {
            cutting.longest_line = cutting.longest_line.min(LONGEST_COUNTED_LINE);
        }
        let prints_numbers = match report {
            Report::FindsAndStats => true,
            Report::Finds => fields.map_or(style.prefix.line_number, |it| it.line_number),
            _ => false,
        };
        // A line that a pattern gives up on is named by its number.
        let is_numbered = (prints_numbers || query.has_budget()) && cutting.range.is_none();
        let format = format(*report, fields, style, &query);
        let scan = LineScan::new(cutting, is_numbered);
        // The process is about to end, and freeing a large set takes milliseconds.
        let search = ManuallyDrop::new(LineSearch::new(scan, framing, query, options, format));
        let status = run.search(&*search)?;
        // Under `-v`, an empty result shows that the patterns do match.
        Ok(match invert {
            true => status,
            false => self.matching.patterns().hints.conclude(status),
        })
    }
}

/// The output stage.
fn format(
    report: Report,
    fields: Option<FieldKeys>,
    style: TextStyle,
    query: &Query,
) -> Box<dyn LineFormat> {
    match (report, fields) {
        (Report::FindsAndStats, _) => Box::new(JsonFormat),
        (Report::MatchCount | Report::Stats, _) => Box::new(MatchCounter),
        (Report::Distinct, _) => Box::new(DistinctCounter {
            template: match style.replacement {
                Some(Replacement::Template(template)) => Some(template),
                _ => None,
            },
        }),
        (_, Some(keys)) => Box::new(FieldsFormat(keys)),
        (_, None) => Box::new(TextFormat {
            terminator: query.terminator,
            invert: query.invert,
            style,
        }),
    }
}

/// The length of a chunk for a set of rules, whose scratch can be many times as large as the chunk.
fn share_of_text(threads: usize) -> usize {
    const FOR_ALL_THREADS: usize = 6 << 20;
    const LEAST: usize = 96 << 10;
    (FOR_ALL_THREADS / or_default(threads)).max(LEAST)
}

/// Whether there is no pattern, or lines are to be without a match of empty ones.
fn is_futile(matcher: &Matcher, invert: bool) -> bool {
    let (count, options) = (matcher.pattern_count(), matcher.options());
    let are_empty = || (0..count).all(|index| matcher.pattern(index).is_empty());
    match invert {
        false => count == 0,
        true => count > 0 && !options.whole_word && !options.whole_line && are_empty(),
    }
}

impl Matching {
    fn patterns(&self) -> &PatternOptions {
        match self {
            Self::Exact(options) => &options.patterns,
            Self::Approximate(mode) => &mode.patterns,
        }
    }

    /// Compiles the patterns and conditions for `input_len` bytes, if that is known.
    fn compile(
        &self,
        invert: bool,
        conditions: &[(OsString, bool)],
        joining: &Joining,
        input_len: Option<u64>,
    ) -> Result<Compiled, Failure> {
        type Compile<'c> = &'c dyn Fn(&Patterns<'_>) -> Result<Arc<dyn LinePatterns>, Failure>;
        let query = |patterns, terminator, compile: Compile<'_>| {
            let condition = |(text, must_match): &(OsString, bool)| {
                compile(&Patterns::typed(text)).map(|patterns| Condition {
                    patterns,
                    must_match: *must_match,
                })
            };
            Ok::<_, Failure>(Query {
                patterns,
                terminator,
                invert,
                conditions: conditions
                    .iter()
                    .map(condition)
                    .collect::<Result<_, Failure>>()?,
            })
        };
        match self {
            Self::Exact(options) => {
                let (matcher, bounds) = by_line_if_possible(options.compile(input_len)?)?;
                let framing = joining.framing(bounds.map(|bounds| (&matcher, bounds)))?;
                let mut builder = options.builder_for_conditions(&matcher, input_len);
                builder.span_lines(framing.is_some());
                let terminator = matcher.terminator();
                let query = query(Arc::new(matcher.clone()), terminator, &|patterns| {
                    options.patterns.check_habits(patterns);
                    Ok(Arc::new(
                        by_line_if_possible(compile::build(&builder, patterns, false)?.0)?.0,
                    ))
                });
                Ok(Compiled {
                    query: query?,
                    framing,
                    exact: Some(matcher),
                })
            }
            Self::Approximate(mode) => {
                let compile: Compile<'_> = &|patterns| mode.compile(patterns, input_len);
                let patterns = compile(&mode.patterns.read_for_text()?)?;
                Ok(Compiled {
                    query: query(patterns, mode.options.terminator, compile)?,
                    framing: joining.framing(None)?,
                    exact: None,
                })
            }
        }
    }
}
