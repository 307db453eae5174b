//! `--edits` and `--mismatches` on lines of text: the ordinary line search, with another engine.

use std::sync::Arc;

use super::messages::Failure;
use super::patterns::{PatternOptions, Patterns};
use crate::engine::approximate::{
    ApproximateKeywords, ApproximateOptions, RefusedPattern, Tolerance,
};
use crate::matcher::Syntax;
use crate::scan::lines::LinePatterns;
use crate::scan::lines::approximate::NamedKeywords;
use crate::syntax::{Excerpt, Overrides, Switch};

const REGEX_SYNTAX: &[u8] = br"\.+*?()|[]{}^$";

pub struct ApproximateMode {
    pub patterns: PatternOptions,
    pub options: ApproximateOptions,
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
        let is_caseless = |(_, overrides): (_, Overrides)| {
            overrides.get(Switch::IgnoreCase).is_some() && !options.ignore_case
        };
        if let Some(place) = patterns
            .entries()
            .position(is_caseless)
            .and_then(|index| patterns.place(index))
        {
            return Err(Failure::new(format!(
                "{place}: approximate search ignores case for all keywords or none; use -i"
            )));
        }
        let texts = || patterns.iter().map(|(_, text)| text);
        let compiled = (self.refuse_regexes(texts()))
            .and_then(|()| ApproximateKeywords::new(texts(), options));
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

    fn refuse_regexes<'t>(
        &self,
        texts: impl Iterator<Item = &'t [u8]>,
    ) -> Result<(), RefusedPattern> {
        let are_keywords = self.patterns.syntax == Syntax::Keywords;
        let is_regex =
            |text: &[u8]| !are_keywords && text.iter().any(|byte| REGEX_SYNTAX.contains(byte));
        let Some((pattern, text)) = texts.enumerate().find(|(_, text)| is_regex(text)) else {
            return Ok(());
        };
        let flag = match self.options.tolerance {
            Tolerance::Edits(_) => "--edits",
            Tolerance::Mismatches(_) => "--mismatches",
        };
        let text = Excerpt::start_of(text);
        let message = format!(
            "in text, {flag} takes keywords and not regexes; add -F to take this one as it is\n{text}"
        );
        Err(RefusedPattern { pattern, message })
    }
}
