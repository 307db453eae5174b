//! The compiled rules.

use std::fmt;
use std::sync::{Arc, OnceLock};

use super::compile;
use super::reports::Reports;
use super::rule::{Kind, Rule};
use crate::engine::Ends;
use crate::matcher::{Error, Matcher};
use crate::plan::stream_obstacles;
use crate::syntax::{Combination, Reporting};

/// A compiled set of rules. Clones are cheap, and threads can share one; each searches with a [`Scratch`](super::Scratch).
#[derive(Clone)]
pub struct Detector(pub(super) Arc<Compiled>);

pub(super) struct Compiled {
    /// The patterns that a stream can run, and those that need the whole text, with the index of the first such rule.
    pub streamed: Matcher,
    pub backtracked: Option<(Matcher, usize)>,
    /// Its rules are the patterns of those two, and then the combinations.
    pub reports: Reports,
    pub combination_texts: Vec<Vec<u8>>,
    pub needs_starts: bool,
    /// Which ends of those patterns can count.
    pub ends: Ends,
    looks_ahead_briefly: OnceLock<bool>,
}

impl Compiled {
    /// Whether a match is decided by the text up to a few bytes past its end.
    pub fn looks_ahead_briefly(&self) -> bool {
        *(self.looks_ahead_briefly).get_or_init(|| self.streamed.plan().looks_ahead_briefly())
    }
}

impl Detector {
    /// Compiles the rules.
    ///
    /// # Errors
    ///
    /// For a rule that is malformed, unsupported or over a limit. [`Error::pattern`] is its index.
    pub fn new(rules: &[Rule]) -> Result<Detector, Error> {
        let combinations = compile::combinations(rules)?;
        let (combined, mut streamed): (Vec<_>, Vec<_>) =
            (rules.iter().enumerate()).partition(|(_, rule)| rule.kind == Kind::Combination);
        let mut matcher = compile::matcher(&streamed)?;
        compile::check_empty(&matcher, &streamed)?;
        let obstacles = Vec::from_iter(
            stream_obstacles(matcher.plan()).map(|it| streamed[it.pattern as usize]),
        );
        let mut backtracked = None;
        if let Some(&(first, _)) = obstacles.first() {
            streamed.retain(|(index, _)| obstacles.binary_search_by_key(index, |it| it.0).is_err());
            (matcher, backtracked) = (
                compile::matcher(&streamed)?,
                Some((compile::matcher(&obstacles)?, first)),
            );
        }
        let all = streamed.iter().chain(&obstacles).chain(&combined);
        let reporting = Vec::from_iter(all.map(|(_, rule)| rule.reporting));
        let texts = combined.iter().map(|(_, rule)| rule.text.clone()).collect();
        Ok(Detector::from_parts(
            matcher,
            backtracked,
            &reporting,
            combinations,
            texts,
        ))
    }

    pub(super) fn from_parts(
        streamed: Matcher,
        backtracked: Option<(Matcher, usize)>,
        reporting: &[Reporting],
        combinations: Vec<Combination>,
        combination_texts: Vec<Vec<u8>>,
    ) -> Detector {
        let of_streamed = &reporting[..streamed.pattern_count()];
        Detector(Arc::new(Compiled {
            needs_starts: of_streamed.iter().any(Reporting::needs_start),
            ends: match of_streamed
                .iter()
                .all(|it| it.is_once && it.min_offset == 0)
            {
                true => Ends::First,
                false => Ends::All,
            },
            looks_ahead_briefly: OnceLock::new(),
            streamed,
            backtracked,
            reports: Reports::new(reporting, combinations),
            combination_texts,
        }))
    }
}

impl fmt::Debug for Detector {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let rules = self.0.reports.rules().len();
        out.debug_struct("Detector")
            .field("rules", &rules)
            .finish_non_exhaustive()
    }
}
