//! Compiles the patterns of a line search, of whichever kind, and those of `--and` and `--not`.

use std::path::PathBuf;
use std::sync::Arc;

use super::approximate::ApproximateMode;
use super::compile::{self, MatcherOptions};
use super::fields::FieldOptions;
use super::joining::{Joining, by_line_if_possible};
use super::messages::Failure;
use super::patterns::{PatternArgument, PatternOptions, Patterns};
use crate::matcher::{Matcher, MatcherBuilder};
use crate::scan::lines::framing::Framing;
use crate::scan::lines::{
    Condition, IndicatorPatterns, LenientPatterns, LinePatterns, MatchPolicy, Query, ReportingRules,
};
use crate::syntax::Options;

/// How the patterns match.
pub enum Matching {
    Exact(MatcherOptions),
    Approximate(ApproximateMode),
    /// Threat lists. The options are for reading them, and for `--and` and `--not`.
    Indicators(Vec<PathBuf>, MatcherOptions),
}

/// What selects a line, besides the patterns and its time.
pub struct Selection {
    pub invert: bool,
    /// As the flags ask. Without a grok expression among the patterns, every match of the first rule counts.
    pub policy: MatchPolicy,
    /// The patterns of `--and`, `--not` and `--not-file`, each with whether it must match.
    pub conditions: Vec<(PatternArgument, bool)>,
    pub fields: FieldOptions,
    pub joining: Joining,
    /// The byte that ends a line of the input, unless a saved matcher says otherwise.
    pub terminator: u8,
}

/// All of a search but its output: framing, subject, match policy and conditions.
pub struct Compiled {
    pub query: Query,
    pub framing: Option<Framing>,
    /// The query's own patterns, if they are regexes or exact keywords.
    pub exact: Option<Matcher>,
}

type Compile<'c> = Box<dyn Fn(&Patterns<'_>) -> Result<Arc<dyn LinePatterns>, Failure> + 'c>;

impl Matching {
    pub fn patterns(&self) -> &PatternOptions {
        match self {
            Self::Exact(options) | Self::Indicators(_, options) => &options.patterns,
            Self::Approximate(mode) => &mode.patterns,
        }
    }

    /// Compiles the patterns and conditions for `input_len` bytes, if that is known.
    pub fn compile(
        &self,
        selection: Selection,
        input_len: Option<u64>,
    ) -> Result<Compiled, Failure> {
        let Selection {
            invert,
            mut policy,
            conditions,
            fields,
            joining,
            mut terminator,
        } = selection;
        let (reads_values, reads_columns) =
            (!fields.keys.is_empty(), policy != MatchPolicy::Leftmost);
        let regexes = |mut builder: MatcherBuilder, is_joined: bool| -> Compile<'_> {
            match reads_values {
                true => builder.read_values(),
                false => builder.span_lines(is_joined),
            };
            Box::new(move |patterns| {
                self.patterns().check_habits(patterns);
                let matcher = compile::build(&builder, patterns, false)?.0;
                Ok(Arc::new(by_line_if_possible(matcher)?.0))
            })
        };
        let framing;
        let (mut exact, mut has_reports) = (None, false);
        let (patterns, compile): (Arc<dyn LinePatterns>, Compile<'_>) = match self {
            Self::Exact(options) => {
                let is_by_line = policy == MatchPolicy::Leftmost && matches!(joining, Joining::Off);
                let (matcher, reports) = options.compile_rules(input_len, is_by_line)?;
                let (mut matcher, bounds) = by_line_if_possible(matcher)?;
                has_reports = reports.is_some();
                framing = joining.framing(bounds.map(|bounds| (&matcher, bounds)))?;
                if options.load.is_some() {
                    terminator = matcher.terminator();
                }
                if reads_values {
                    matcher = matcher
                        .rebuilt(Options::read_values)
                        .map_err(Failure::new)?;
                }
                let builder = options.builder_for_conditions(&matcher, input_len);
                let patterns: Arc<dyn LinePatterns> = match policy {
                    _ if let Some(reports) = reports => {
                        Arc::new(ReportingRules::new(matcher.clone(), reports))
                    }
                    MatchPolicy::Leftmost => Arc::new(matcher.clone()),
                    _ if matcher.has_grok() => {
                        let lenient = matcher.rebuilt(|options| options.takes_invalid_bytes = true);
                        matcher = lenient.map_err(Failure::new)?;
                        Arc::new(LenientPatterns(matcher.clone()))
                    }
                    _ => {
                        policy = match matcher.pattern_count() {
                            1 => MatchPolicy::Leftmost,
                            _ => MatchPolicy::FirstRule,
                        };
                        Arc::new(matcher.clone())
                    }
                };
                exact = Some(matcher);
                (patterns, regexes(builder, framing.is_some()))
            }
            Self::Approximate(mode) => {
                let patterns = mode.compile(&mode.patterns.read_for_text()?, input_len)?;
                framing = joining.framing(None)?;
                (
                    patterns,
                    Box::new(move |patterns| mode.compile(patterns, input_len)),
                )
            }
            Self::Indicators(paths, options) => {
                let patterns = IndicatorPatterns {
                    indicators: Arc::new(super::indicators::read(paths, &options.patterns)?),
                    terminator: if reads_values { 0 } else { terminator },
                };
                framing = joining.framing(None)?;
                (
                    Arc::new(patterns),
                    regexes(options.builder.clone(), framing.is_some()),
                )
            }
        };
        let conditions = conditions.iter().map(|&(ref argument, must_match)| {
            let patterns = match argument {
                PatternArgument::Typed(text) => Patterns::typed(text),
                list => self.patterns().read_files(std::slice::from_ref(list))?,
            };
            compile(&patterns).map(|patterns| Condition {
                patterns,
                must_match,
            })
        });
        let query = Query {
            patterns,
            terminator,
            invert,
            policy,
            conditions: conditions.collect::<Result<_, Failure>>()?,
            // A prefilter's automata would miss the lines that only match with an invalid byte, or by a combination.
            keys: fields.keys(
                exact
                    .as_ref()
                    .filter(|it| !it.options().takes_invalid_bytes && !has_reports),
                terminator,
            )?,
            on_fields: fields.into_conditions(exact.as_ref(), reads_columns, terminator, invert)?,
        };
        Ok(Compiled {
            query,
            framing,
            exact,
        })
    }
}
