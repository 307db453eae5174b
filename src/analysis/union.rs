//! Builds one NFA for all of a matcher's patterns, for the state counts, drawings and regex of
//! `--explain`. The patterns may match line breaks there, and each must have an exact HIR.

use std::sync::Arc;

use crate::analysis::algebra::{Language, Undecided, has_char_looks};
use crate::automata::dfa::Dfa;
use crate::automata::lazy::Budget;
use crate::automata::nfa::{Direction, Nfa, PatternId};
use crate::automata::subset::Goal;
use crate::engine::dfa::group::FullDfa;
use crate::engine::patterns::PatternSet;
use crate::matcher::Matcher;
use crate::syntax::{Options, Parsed, Reading, Source, SyntaxError, hir_of, size};

/// For an automaton that was asked for by name: about a second, and under 100 MB in all.
const BUDGET: Budget = Budget {
    bytes: 48 << 20,
    work: 100_000_000,
};
/// More pattern text than this is not even parsed into one automaton.
const MOST_PATTERN_BYTES: usize = 1 << 20;

/// A pattern as the online detector reads it, free to match line breaks.
pub fn parse_across_lines(patterns: &PatternSet, pattern: usize) -> Result<Parsed, Undecided> {
    let options = Options {
        span_lines: true,
        ignores_final_line_feed: true,
        ..patterns.options_of(pattern).into_owned()
    };
    // What parsed within lines can only fail here by growing past the size limit.
    parse_exactly(patterns.texts.get(pattern), &options).unwrap_or(Err(Undecided::OverBudget))
}

/// The HIR of a pattern that is valid, if it matches just the strings that the pattern does.
pub fn parse_exactly(
    text: &[u8],
    options: &Options,
) -> Result<Result<Parsed, Undecided>, SyntaxError> {
    // A keyword in a hashed set has never been parsed.
    if size::check_pattern(text, options).is_err() {
        return Ok(Err(Undecided::TooMuchText));
    }
    Ok(
        match hir_of(&Source::read(text, options)?, text, options)? {
            (_, Some(cause)) if cause.is_superset() => {
                Err(Undecided::NeedsBacktracking(cause.feature))
            }
            (parsed, _) => Ok(parsed),
        },
    )
}

/// All of a matcher's patterns in one NFA.
pub struct Union {
    pub nfa: Arc<Nfa>,
    pub reads_bytes: bool,
}

impl Union {
    pub fn of(matcher: &Matcher) -> Result<Union, Undecided> {
        let patterns = matcher.patterns();
        if patterns.texts.bytes().len() > MOST_PATTERN_BYTES {
            return Err(Undecided::TooMuchText);
        }
        let parsed: Vec<Parsed> = (0..patterns.texts.len())
            .map(|pattern| parse_across_lines(patterns, pattern))
            .collect::<Result<_, _>>()?;
        let bytes = parsed.iter().any(|parsed| parsed.reading.bytes);
        if bytes && parsed.iter().any(|parsed| has_char_looks(&parsed.hir)) {
            return Err(Undecided::BytesInContext);
        }
        let hirs = parsed
            .into_iter()
            .map(|Parsed { hir, .. }| if bytes { hir.spelled_in_bytes() } else { hir });
        let hirs: Vec<_> = (0 as PatternId..).zip(hirs).collect();
        if hirs.iter().map(|(_, hir)| hir.expanded_size()).sum::<u64>()
            > 2 * MOST_PATTERN_BYTES as u64
        {
            return Err(Undecided::TooMuchText);
        }
        let nfa = Nfa::new(
            &hirs,
            Reading {
                bytes,
                ..Reading::BYTES
            },
            matcher.terminator(),
            Direction::Forward,
        );
        Ok(Union {
            nfa: Arc::new(nfa),
            reads_bytes: bytes,
        })
    }

    pub fn language(&self) -> Result<Language, Undecided> {
        Language::new(&self.nfa, self.reads_bytes, BUDGET)
    }

    /// The minimal DFA that reports every pattern's every end.
    pub fn detector(&self) -> Result<Arc<Dfa>, Undecided> {
        FullDfa::new(&self.nfa, Goal::Ends, BUDGET)
            .map(|complete| complete.minimal)
            .ok_or(Undecided::OverBudget)
    }
}
