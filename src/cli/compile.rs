//! Makes the matcher of a run: compiles the patterns or loads a saved matcher, and saves it if
//! `--save` asks for that. Every bad pattern is reported with its file and line, not only the
//! first.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::messages::{Failure, cause, escaped, say};
use super::patterns::{PatternOptions, Patterns};
use super::rule_reports;
use crate::detect::Reports;
use crate::engine::patterns::PatternList;
use crate::input::signals;
use crate::matcher::{Error, Matcher, MatcherBuilder};

/// Where a run's matcher comes from, and where it goes.
pub struct MatcherOptions {
    pub patterns: PatternOptions,
    pub builder: MatcherBuilder,
    /// A saved matcher, to be used instead of the above.
    pub load: Option<PathBuf>,
    pub save: Option<PathBuf>,
    pub smart_case: bool,
    /// It replaces that of a loaded matcher.
    pub backtrack_limit: Option<u64>,
    /// These three describe the input, so they apply to a loaded matcher too.
    pub crlf: bool,
    pub null_data: bool,
    pub spans_lines: bool,
    /// Whether the search is to note what each pattern costs.
    pub is_timed: bool,
    pub threads: usize,
}

impl MatcherOptions {
    /// Makes the matcher for `input_len` bytes, if that is known, and saves it if that is wanted.
    pub fn compile(&self, input_len: Option<u64>) -> Result<Matcher, Failure> {
        Ok(self.compile_rules(input_len, false)?.0)
    }

    /// The same, and if the caller `applies_reports`, what the rules say about which of their matches count.
    pub fn compile_rules(
        &self,
        input_len: Option<u64>,
        applies_reports: bool,
    ) -> Result<(Matcher, Option<Arc<Reports>>), Failure> {
        self.check_files()?;
        let mut reports = None;
        let matcher = match &self.load {
            Some(path) => {
                self.adapt(Matcher::load_for_threads(path, self.threads).map_err(of_file)?)?
            }
            None => {
                let mut builder = self.builder.clone();
                // A saved matcher will meet other input.
                if let (Some(len), None) = (input_len, &self.save) {
                    builder.expected_input(len);
                }
                let patterns = self.patterns.read_leniently()?;
                if !applies_reports || self.save.is_some() {
                    rule_reports::refuse(&patterns)?;
                }
                let (matcher, skipped) = build(&builder, &patterns, self.patterns.skips_bad_rules)?;
                reports = rule_reports::reports(&patterns, &skipped)?;
                matcher
            }
        };
        if let Some(path) = &self.save {
            // A file is written under another name and renamed, and a signal in between would leave that
            // behind. A pipe is written in place, and may block for good.
            let is_pipe = path.metadata().is_ok_and(|it| !it.is_file());
            let _deferred = (!is_pipe).then(signals::Deferred::new);
            matcher.save(path).map_err(of_file)?;
        }
        if self.is_timed && matcher.pattern_count() > 1 {
            matcher.start_timing();
        }
        Ok((matcher, reports))
    }

    /// A builder with the options of `matcher`, which may have been loaded.
    pub fn builder_for_conditions(
        &self,
        matcher: &Matcher,
        input_len: Option<u64>,
    ) -> MatcherBuilder {
        let (options, mut builder) = (matcher.options(), MatcherBuilder::new());
        builder
            .syntax(options.syntax)
            .as_grep(options.folds_as_grep || options.ascii_digits)
            // The matcher has settled its own smart case, which says nothing about a condition's.
            .ignore_case(options.ignore_case && !self.smart_case)
            .ignore_accents(options.ignore_accents)
            .smart_case(self.smart_case)
            .whole_word(options.whole_word)
            .whole_line(options.whole_line)
            .unicode(options.unicode)
            .longest(options.longest)
            .backtrack_limit(options.backtrack_limit)
            .crlf(options.crlf)
            .null_data(options.null_data);
        if let Some(len) = input_len {
            builder.expected_input(len);
        }
        builder
    }

    /// Refuses `-` for a matcher's file.
    fn check_files(&self) -> Result<(), Failure> {
        for (flag, path) in [
            ("--save", self.save.as_ref()),
            ("--load", self.load.as_ref()),
        ] {
            if path.is_some_and(|path| path == Path::new("-")) {
                return Err(Failure::new(format_args!(
                    "{flag} needs the name of a file; write ./- for one that is called -"
                )));
            }
        }
        Ok(())
    }

    /// Compiles a loaded matcher again if it was saved for another kind of input.
    fn adapt(&self, loaded: Matcher) -> Result<Matcher, Failure> {
        let rebuilt = loaded.rebuilt(|options| {
            options.null_data |= self.null_data;
            options.crlf &= self.crlf;
            options.span_lines = self.spans_lines;
            options.backtrack_limit = self.backtrack_limit.unwrap_or(options.backtrack_limit);
        });
        rebuilt.map_err(Failure::new)
    }
}

/// Compiles `patterns`. An error names each bad one and where it came from. If it `skips` those, it also
/// returns their indices.
pub fn build(
    builder: &MatcherBuilder,
    patterns: &Patterns<'_>,
    skips: bool,
) -> Result<(Matcher, Vec<usize>), Failure> {
    let mut first_blank = None;
    let mut list_without = |skipped: &[usize]| {
        let mut list = PatternList::default();
        for (index, ((name, text), overrides)) in patterns.entries().enumerate() {
            if text.is_empty() && first_blank.is_none() && patterns.doubts_blanks {
                first_blank = patterns.place(index);
            }
            if skipped.binary_search(&index).is_err() && !list.is_over_limit() {
                list.push(name, text, overrides);
            }
        }
        list.annotations = patterns.annotations(skipped);
        list
    };
    let (built, mut problems) = (
        builder.build_list(list_without(&[])),
        patterns.bad_lines.clone(),
    );
    let errors = match &built {
        Err(error) if error.pattern().is_some() => builder.errors_in(list_without(&[])),
        _ => Vec::new(),
    };
    problems.extend(errors.iter().map(|error| placed(error, patterns)));
    let skipped = Vec::from_iter(errors.iter().filter_map(Error::pattern));
    if !problems.is_empty() && (!skips || skipped.len() == patterns.count()) {
        return Err(Failure::several(&problems));
    }
    problems
        .iter()
        .for_each(|problem| problem.say_after("warning: skipped "));
    let matcher = match skipped.is_empty() {
        true => built,
        false => builder.build_list(list_without(&skipped)),
    };
    let matcher = matcher.map_err(Failure::new)?;
    if let Some(place) = first_blank {
        let lines = if matcher.options().whole_line {
            "empty line"
        } else {
            "line"
        };
        say(format_args!(
            "{place}: warning: a blank line matches every {lines}"
        ));
    }
    Ok((matcher, skipped))
}

/// The error names the file itself.
fn of_file(error: Error) -> Failure {
    match error.io_error() {
        Some(_) => Failure::new(escaped(cause(&error))),
        // It may show a pattern on further lines.
        None => Failure::new(error),
    }
}

fn placed(error: &Error, patterns: &Patterns<'_>) -> Failure {
    let expansion = error.pattern().and_then(|index| patterns.expansion(index));
    if let Some((expansion, (span, cause))) = expansion.zip(error.span().zip(error.syntax_cause()))
    {
        return Failure::new(format_args!("--grok: {}", expansion.blame(span, cause)));
    }
    match error.pattern().and_then(|index| patterns.place(index)) {
        Some(place) => Failure::new(format_args!("{place}: {error}")),
        None => Failure::new(error),
    }
}
