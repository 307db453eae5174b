//! The default mode: search lines, as grep does.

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
use crate::report::lines::{
    DistinctCounter, FieldKeys, FieldsFormat, JsonFormat, MatchCounter, PassageFormat, Replacement,
    TextFormat, TextStyle,
};
use crate::report::summary::Report;
use crate::scan::lines::framing::Framing;
use crate::scan::lines::search::{LineFormat, LineOptions, LineSearch};
use crate::scan::lines::{Condition, Cutting, LinePatterns, LineScan, NulRule, Query};
use crate::scan::search::Demand;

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

impl LineMode {
    pub fn run(self) -> Result<Status, Failure> {
        self.fasta_hint.into_iter().for_each(FastaHint::offer);
        let mut run = Run::start(self.run);
        let (query, framing) =
            self.matching
                .query(self.invert, &self.conditions, &self.joining, run.input_len)?;
        run.options.reads_nothing |= self.skips_futile_search && is_futile(&query);
        let mut cutting = Cutting {
            longest_line: self.longest_line,
            range: self.range,
            nul_rule: self.nul_rule,
            ..Cutting::new(query.terminator)
        };
        cutting.fit(query.patterns.pattern_count(), run.options.threads);
        let (report, mut options) = (&mut run.options.summary.report, self.options);
        // As in ripgrep, where matches span lines it is they that are counted.
        if matches!(framing, Some(Framing::Blocks { .. }))
            && *report == Report::Count
            && !self.invert
        {
            (*report, options.demand) = (Report::MatchCount, Report::MatchCount.demand());
            options.binary = options.binary.without_notice();
        }
        if options.demand != Demand::Each && framing.is_none() && query.can_stream() {
            cutting.longest_line = cutting.longest_line.min(LONGEST_COUNTED_LINE);
        }
        let (patterns, invert, style) = (query.patterns.clone(), self.invert, self.style);
        if let (Some(replacement), Some(matcher)) = (&style.replacement, patterns.as_matcher()) {
            super::template::check(replacement, matcher, &self.matching.patterns().hints)?;
        }
        let fields = self.fields.zip(patterns.as_matcher().cloned());
        let (is_numbered, format): (_, Box<dyn LineFormat>) = match *report {
            Report::FindsAndStats => (
                cutting.range.is_none(),
                Box::new(JsonFormat {
                    patterns,
                    invert,
                    overlapping: style.overlapping,
                }),
            ),
            Report::MatchCount => (false, Box::new(MatchCounter)),
            Report::Distinct => {
                let template = match style.replacement {
                    Some(Replacement::Template(template)) => {
                        patterns.as_matcher().cloned().map(|it| (template, it))
                    }
                    _ => None,
                };
                (false, Box::new(DistinctCounter { template }))
            }
            _ if let Some((mut keys, matcher)) = fields => {
                keys.rule |= matcher.has_names();
                (
                    keys.line_number,
                    Box::new(FieldsFormat {
                        matcher,
                        keys,
                        overlapping: style.overlapping,
                    }),
                )
            }
            report => {
                let is_numbered = report == Report::Finds && style.prefix.line_number;
                let text = TextFormat {
                    patterns,
                    terminator: query.terminator,
                    invert,
                    style,
                };
                match framing {
                    None => (is_numbered, Box::new(text)),
                    Some(_) => (is_numbered, Box::new(PassageFormat(text))),
                }
            }
        };
        // A line that a pattern gives up on is named by its number.
        let is_numbered = is_numbered || query.has_budget() && cutting.range.is_none();
        let scan = LineScan::new(query, cutting, is_numbered);
        // The process is about to end, and freeing a large set takes milliseconds.
        let search = ManuallyDrop::new(LineSearch::new(scan, framing, options, format));
        let status = run.search(&*search)?;
        // Under `-v`, an empty result shows that the patterns do match.
        Ok(match invert {
            true => status,
            false => self.matching.patterns().hints.conclude(status),
        })
    }
}

/// Whether there is no pattern, or lines are to be without a match of empty ones.
fn is_futile(query: &Query) -> bool {
    query.patterns.as_matcher().is_some_and(|matcher| {
        let (count, options) = (matcher.pattern_count(), matcher.options());
        let are_empty = || (0..count).all(|index| matcher.pattern(index).is_empty());
        match query.invert {
            false => count == 0,
            true => count > 0 && !options.whole_word && !options.whole_line && are_empty(),
        }
    })
}

impl Matching {
    fn patterns(&self) -> &PatternOptions {
        match self {
            Self::Exact(options) => &options.patterns,
            Self::Approximate(mode) => &mode.patterns,
        }
    }

    /// Compiles the patterns and conditions for `input_len` bytes, if that is known.
    fn query(
        &self,
        invert: bool,
        conditions: &[(OsString, bool)],
        joining: &Joining,
        input_len: Option<u64>,
    ) -> Result<(Query, Option<Framing>), Failure> {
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
                let (matcher, reach) = by_line_if_possible(options.compile(input_len)?)?;
                let framing = joining.framing(reach.map(|reach| (&matcher, reach)))?;
                let mut builder = options.builder_for_conditions(&matcher, input_len);
                builder.span_lines(framing.is_some());
                let terminator = matcher.terminator();
                let query = query(Arc::new(matcher), terminator, &|patterns| {
                    options.patterns.check_habits(patterns);
                    Ok(Arc::new(
                        by_line_if_possible(compile::build(&builder, patterns, false)?.0)?.0,
                    ))
                });
                Ok((query?, framing))
            }
            Self::Approximate(mode) => {
                let compile: Compile<'_> = &|patterns| mode.compile(patterns, input_len);
                let patterns = compile(&mode.patterns.read_for_text()?)?;
                Ok((
                    query(patterns, mode.options.terminator, compile)?,
                    joining.framing(None)?,
                ))
            }
        }
    }
}
