//! `--multiline` and `--record-start`: from the flags and the compiled patterns to a framing.

use std::ffi::OsString;

use super::compile;
use super::messages::Failure;
use super::patterns::Patterns;
use crate::matcher::{Matcher, MatcherBuilder};
use crate::scan::lines::framing::{Framing, LineBounds};

/// How the flags ask for lines to be joined.
pub enum Joining {
    Off,
    Multiline {
        longest_match: usize,
    },
    /// The pattern of a record's first line, and how it is compiled.
    Records(OsString, MatcherBuilder),
}

impl Joining {
    /// The framing for the query's own patterns, which `spanning` has if their matches span lines.
    pub fn framing(
        &self,
        spanning: Option<(&Matcher, LineBounds)>,
    ) -> Result<Option<Framing>, Failure> {
        Ok(match *self {
            Self::Off => None,
            Self::Multiline { .. } if spanning.is_some_and(|(_, bounds)| bounds.minds_history) => {
                return Err(Failure::new(
                    r"\G and (*SKIP) cannot be used where --multiline lets matches span lines: the input is searched in parts",
                ));
            }
            Self::Multiline { .. }
                if spanning.is_some_and(|(matcher, _)| matcher.ignores_accents()) =>
            {
                return Err(Failure::new(
                    "--ignore-accents cannot be used where --multiline lets matches span lines; --record-start joins lines",
                ));
            }
            Self::Multiline { longest_match } => {
                spanning.map(|(matcher, bounds)| Framing::blocks(matcher, bounds, longest_match))
            }
            Self::Records(ref start, ref builder) => {
                let matcher = compile::build(builder, &Patterns::typed(start), false);
                let named = |failure| Failure::new(format_args!("--record-start: {failure}"));
                Some(Framing::Records(matcher.map_err(named)?.0))
            }
        })
    }
}

/// `matcher` and the bounds on its matches if one can span lines. If none can, it is compiled for lines, which
/// is faster.
pub fn by_line_if_possible(matcher: Matcher) -> Result<(Matcher, Option<LineBounds>), Failure> {
    let bounds = (matcher.spans_lines().then(|| LineBounds::of(&matcher)))
        .filter(LineBounds::leaves_its_line);
    let settled = matcher.rebuilt(|options| options.span_lines = bounds.is_some());
    Ok((settled.map_err(Failure::new)?, bounds))
}
