//! `--edits` and `--mismatches` on lines of text: the ordinary line search, with another engine.

use std::sync::Arc;

use super::sequence::UNKNOWN_INPUT;
use crate::cli::flags::{Flags, Given};
use crate::cli::lines;
use crate::cli::messages::{Failure, Status};
use crate::cli::patterns::Patterns;
use crate::engine::approximate::{Anchoring, ApproximateKeywords, ApproximateOptions};
use crate::engine::approximate::{RefusedPattern, Tolerance};
use crate::kernel::cpu::Simd;
use crate::scan::lines::approximate::NamedKeywords;
use crate::scan::lines::{Engine, Query};

const REGEX_SYNTAX: &[u8] = br"\.+*?()|[]{}^$";

/// `flag` is the one that gave `tolerance`.
pub fn search(
    flags: &Flags,
    given: &Given,
    tolerance: Tolerance,
    flag: &str,
) -> Result<Status, Failure> {
    given.refuse(
        flag,
        &[
            "--extended-regexp",
            "--basic-regexp",
            "--perl-regexp",
            "--longest",
        ],
        "in text it takes keywords",
    )?;
    given.refuse(flag, &["--save", "--load"], "only exact matchers are saved")?;
    lines::run_with(flags, given, |input_len| {
        let options = options(flags, tolerance, input_len);
        let compile =
            |patterns: &Patterns| compile(patterns, options, flags.patterns.fixed_strings, flag);
        Ok(Query {
            terminator: options.terminator,
            invert: flags.matching.invert_match,
            engine: compile(&Patterns::gather(flags, given)?)?,
            conditions: lines::conditions(flags, compile)?,
        })
    })
}

fn options(flags: &Flags, tolerance: Tolerance, input_len: Option<u64>) -> ApproximateOptions {
    let (matching, reading) = (&flags.matching, &flags.reading);
    ApproximateOptions {
        tolerance,
        ignore_case: matching.ignore_case,
        smart_case: matching.smart_case,
        unicode: !matching.no_unicode,
        anchoring: match (matching.line_regexp, matching.word_regexp) {
            (true, _) => Anchoring::Line,
            (_, true) => Anchoring::Word,
            _ => Anchoring::Anywhere,
        },
        terminator: if reading.null_data { 0 } else { b'\n' },
        crlf: !reading.binary && !reading.null_data,
        simd: Simd::detect(),
        expected_input: input_len.unwrap_or(UNKNOWN_INPUT),
    }
}

fn compile(
    patterns: &Patterns,
    options: ApproximateOptions,
    are_keywords: bool,
    flag: &str,
) -> Result<Arc<dyn Engine>, Failure> {
    let texts = || patterns.iter().map(|(_, text)| text);
    let is_regex =
        |text: &[u8]| !are_keywords && text.iter().any(|byte| REGEX_SYNTAX.contains(byte));
    let compiled = match texts().enumerate().find(|(_, text)| is_regex(text)) {
        Some((pattern, text)) => {
            let text = String::from_utf8_lossy(text);
            let message = format!(
                "in text, {flag} takes keywords and not regexes; add -F to take this one as it is\n    {text}"
            );
            Err(RefusedPattern { pattern, message })
        }
        None => ApproximateKeywords::new(texts(), options),
    };
    let keywords =
        compiled.map_err(
            |RefusedPattern { pattern, message }| match patterns.place(pattern) {
                Some(place) => Failure::new(format!("{place}: {message}")),
                None => Failure::new(message),
            },
        )?;
    Ok(Arc::new(NamedKeywords {
        keywords: Arc::new(keywords),
        names: patterns
            .iter()
            .map(|(name, text)| name.map_or(text, str::as_bytes).to_vec())
            .collect(),
        has_non_ascii_pattern: !texts().all(<[u8]>::is_ascii),
    }))
}
