//! The default mode, which searches lines as grep does. It compiles the patterns, and puts together the
//! stages of the search: framing, conditions and output format.

use std::mem::ManuallyDrop;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::matching::{Compiled, Matching, Selection};
use super::messages::{Failure, Status};
use super::run::{Run, RunOptions};
use super::sequence::hint::FastaHint;
use super::template::{ReplacementOptions, check_cells};
use crate::fields::RuleTexts;
use crate::matcher::Matcher;
use crate::report::lines::{
    DistinctCounter, FieldKeys, FieldsFormat, JsonFormat, MatchCounter, Replacement, TextFormat,
    TextStyle,
};
use crate::report::summary::Report;
use crate::runtime::cores::or_default;
use crate::scan::lines::framing::Framing;
use crate::scan::lines::search::{LineFormat, LineOptions, LineSearch};
use crate::scan::lines::{Cutting, LineScan, NulRule, Query};
use crate::scan::near_misses::NearMisses;
use crate::scan::search::Demand;
use crate::scan::stray_bytes::StrayBytes;

/// Lines that are only counted are streamed past this length, so that memory stays small.
const LONGEST_COUNTED_LINE: usize = 2 << 20;

pub struct LineMode {
    pub run: RunOptions,
    pub matching: Matching,
    pub selection: Selection,
    pub longest_line: usize,
    pub range: Option<Range<u64>>,
    pub nul_rule: NulRule,
    /// Whether, as in grep, a query that plainly selects nothing has no input read.
    pub skips_futile_search: bool,
    pub options: LineOptions,
    /// Whether a match that stray bytes or a way of writing hide earns a hint.
    pub seeks_strays: bool,
    /// It gets its replacement once the patterns are compiled.
    pub style: TextStyle,
    pub replacement: ReplacementOptions,
    /// If these are printed in place of text.
    pub fields: Option<FieldKeys>,
    pub fasta_hint: Option<FastaHint>,
}

impl LineMode {
    pub fn run(self) -> Result<Status, Failure> {
        self.fasta_hint.into_iter().for_each(FastaHint::offer);
        let (mut run, invert) = (Run::start(self.run), self.selection.invert);
        let Compiled {
            query,
            framing,
            exact,
        } = self.matching.compile(self.selection, run.input_len)?;
        let (mut options, mut fields, mut style) = (self.options, self.fields, self.style);
        let patterns = self.matching.patterns();
        let texts = (exact.as_ref().map(|it| self.replacement.texts(it))).transpose()?;
        style.replacement = self.replacement.compile(texts.as_ref(), &patterns.hints)?;
        if let Some(texts) = texts
            .as_ref()
            .filter(|_| fields.is_some_and(|it| it.columns))
        {
            check_cells(texts, 0..texts.matcher.patterns().annotations.columns.len())?;
        }
        let first_line = Arc::new(OnceLock::new());
        let explains_grok = patterns.definitions.get().filter(|_| query.is_plain());
        options.hints.first_line = explains_grok.map(|_| first_line.clone());
        if let Some(matcher) = &exact {
            run.options.reads_nothing |= self.skips_futile_search && is_futile(matcher, invert);
            fields
                .iter_mut()
                .for_each(|it| it.rule |= matcher.has_names());
            options.hints.near_misses =
                (self.seeks_strays.then(|| NearMisses::new(matcher))).flatten();
            options.hints.strays = (self.seeks_strays && !matcher.options().takes_invalid_bytes)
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
        if exact
            .as_ref()
            .is_some_and(|it| it.pattern_count() >= it.patterns().tuning.indexed_rules)
        {
            cutting.chunk_len = cutting.chunk_len.min(share_of_text(run.options.threads));
        }
        let can_stream = || framing.is_none() && options.times.is_none() && query.can_stream();
        if options.demand != Demand::Each && !options.tallies_matches && can_stream() {
            cutting.longest_line = cutting.longest_line.min(LONGEST_COUNTED_LINE);
        }
        let prints_numbers = match report {
            Report::FindsAndStats => true,
            Report::Finds => fields.map_or(style.prefix.line_number, |it| it.line_number),
            _ => false,
        };
        let is_numbered = (prints_numbers || query.may_name_lines()) && cutting.range.is_none();
        let format = format(
            *report,
            fields.zip(texts),
            style,
            &query,
            self.replacement.around,
        );
        let scan = LineScan::new(cutting, is_numbered);
        // The process is about to end, and freeing a large set takes milliseconds.
        let search = ManuallyDrop::new(LineSearch::new(scan, framing, query, options, format));
        let status = run.search(&*search)?;
        if let (Status::Negative, Some(definitions), Some(matcher), Some((name, line))) =
            (status, explains_grok, &exact, first_line.get())
        {
            let hint = super::grok::about_failure(definitions, matcher, name, line);
            hint.into_iter().for_each(|it| patterns.hints.give(it));
        }
        // Under `-v`, an empty result shows that the patterns do match.
        Ok(match invert {
            true => status,
            false => patterns.hints.conclude(status),
        })
    }
}

/// The output stage.
fn format(
    report: Report,
    fields: Option<(FieldKeys, RuleTexts)>,
    style: TextStyle,
    query: &Query,
    around: Option<usize>,
) -> Box<dyn LineFormat> {
    match (report, fields) {
        (Report::FindsAndStats, _) => Box::new(JsonFormat { around }),
        (Report::MatchCount | Report::Stats, _) => Box::new(MatchCounter),
        (Report::Distinct, _) => Box::new(DistinctCounter {
            template: match style.replacement {
                Some(Replacement::Template(template)) => Some(template),
                _ => None,
            },
        }),
        (_, Some((keys, texts))) => Box::new(FieldsFormat::new(keys, texts)),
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
