//! `--edits` and `--mismatches` on lines of text: the ordinary line search, with another engine for keywords.

use std::sync::Arc;

use super::messages::Failure;
use super::patterns::{Named, PatternOptions, Patterns};
use super::{compile, rule_reports};
use crate::engine::approximate::{
    ApproximateKeywords, ApproximateOptions, RefusedPattern, Tolerance,
};
use crate::matcher::{MatcherBuilder, Syntax};
use crate::scan::lines::LinePatterns;
use crate::scan::lines::approximate::NamedKeywords;
use crate::syntax::{Errors, Overrides, Switch};

const REGEX_SYNTAX: &[u8] = br"\.+*?()|[]{}^$";

pub struct ApproximateMode {
    pub patterns: PatternOptions,
    pub options: ApproximateOptions,
    /// The same options, for regexes.
    pub builder: MatcherBuilder,
}

impl ApproximateMode {
    /// Compiles `patterns` for `input_len` bytes, if that is known.
    pub fn compile(
        &self,
        patterns: &Patterns,
        input_len: Option<u64>,
    ) -> Result<Arc<dyn LinePatterns>, Failure> {
        let options = ApproximateOptions {
            expected_input: input_len.unwrap_or(self.options.expected_input),
            ..self.options
        };
        rule_reports::refuse(patterns)?;
        let is_regex = |((_, text), overrides): (Named<'_>, Overrides)| {
            overrides.get(Switch::IgnoreCase).is_some() && !options.ignore_case
                || self.patterns.syntax != Syntax::Keywords
                    && text.iter().any(|byte| REGEX_SYNTAX.contains(byte))
        };
        if patterns.entries().any(is_regex) {
            return self.compile_regexes(patterns, input_len);
        }
        let texts = || patterns.iter().map(|(_, text)| text);
        let compiled = ApproximateKeywords::new(texts(), options);
        let keywords = compiled.map_err(|RefusedPattern { pattern, message }| {
            match patterns.place(pattern) {
                Some(place) => Failure::new(format!("{place}: {message}")),
                None => Failure::new(message),
            }
        })?;
        Ok(Arc::new(NamedKeywords {
            keywords: Arc::new(keywords),
            names: patterns
                .iter()
                .map(|(name, text)| name.map_or(text, str::as_bytes).to_vec())
                .collect(),
            has_non_ascii_pattern: !texts().all(<[u8]>::is_ascii),
        }))
    }

    /// Their errors are built into their automata.
    fn compile_regexes(
        &self,
        patterns: &Patterns<'_>,
        input_len: Option<u64>,
    ) -> Result<Arc<dyn LinePatterns>, Failure> {
        let (Tolerance::Edits(most) | Tolerance::Mismatches(most)) = self.options.tolerance;
        let allows_gaps = matches!(self.options.tolerance, Tolerance::Edits(_));
        let mut builder = self.builder.clone();
        // Otherwise a match that lacks its last character could win over the whole one.
        builder
            .errors(Errors {
                most: most as u32,
                allows_gaps,
            })
            .longest(true);
        input_len.inspect(|&len| _ = builder.expected_input(len));
        Ok(Arc::new(compile::build(&builder, patterns, false)?.0))
    }
}
