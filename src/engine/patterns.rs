//! The patterns as they were given, from which everything else can be rebuilt.

use crate::automata::nfa::PatternId;
use crate::engine::strings::Strings;
use crate::engine::tuning::Tuning;
use crate::matcher::error::Error;
use crate::syntax::{self, Options, Parsed};

#[derive(Clone, Debug)]
pub struct PatternSet {
    pub patterns: Strings,
    /// May be shorter than `patterns`. An empty name is none.
    pub names: Strings,
    /// With smart case settled one way or the other.
    pub options: Options,
    pub tuning: Tuning,
}

impl PatternSet {
    pub fn new(
        patterns: Strings,
        names: Strings,
        mut options: Options,
        tuning: Tuning,
    ) -> PatternSet {
        if std::mem::take(&mut options.smart_case) && !options.ignore_case {
            let cases = patterns
                .iter()
                .map(|pattern| syntax::literal_cases(pattern, &options));
            let (any_letter, any_upper) =
                cases.fold((false, false), |all, one| (all.0 | one.0, all.1 | one.1));
            options.ignore_case = any_letter && !any_upper;
        }
        PatternSet {
            patterns,
            names,
            options,
            tuning,
        }
    }

    pub fn parse(&self, pattern: PatternId) -> Result<Parsed, Error> {
        let text = self.patterns.get(pattern as usize);
        syntax::parse(text, &self.options)
            .map_err(|error| Error::syntax(pattern as usize, text, error))
    }

    pub fn name(&self, pattern: usize) -> &[u8] {
        let name = (pattern < self.names.len()).then(|| self.names.get(pattern));
        name.filter(|name| !name.is_empty())
            .unwrap_or_else(|| self.patterns.get(pattern))
    }
}
