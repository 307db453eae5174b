//! The patterns as they were given, from which everything else can be rebuilt.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::strings::Strings;
use super::tuning::Tuning;
use super::usage::Stopwatch;
use crate::automata::nfa::PatternId;
use crate::syntax::{self, Options, Parsed, SyntaxError, stack};

#[derive(Debug)]
pub struct PatternSet {
    pub texts: Strings,
    /// May be shorter than `texts`. An empty name is none.
    pub names: Strings,
    /// With smart case settled one way or the other.
    pub options: Options,
    pub tuning: Tuning,
    is_timed: AtomicBool,
}

/// A pattern that does not parse.
#[derive(Debug)]
pub struct BadPattern {
    pub pattern: PatternId,
    pub error: SyntaxError,
}

impl PatternSet {
    pub fn new(texts: Strings, names: Strings, mut options: Options, tuning: Tuning) -> PatternSet {
        if std::mem::take(&mut options.smart_case) && !options.ignore_case {
            let cases = texts.iter().map(|pattern| {
                stack::with_room(stack::may_nest_deeply(pattern), || {
                    syntax::literal_cases(pattern, &options)
                })
            });
            let (any_letter, any_upper) =
                cases.fold((false, false), |all, one| (all.0 | one.0, all.1 | one.1));
            options.ignore_case = any_letter && !any_upper;
        }
        PatternSet {
            texts,
            names,
            options,
            tuning,
            is_timed: AtomicBool::new(false),
        }
    }

    /// It recurses, and so does all that walks the tree: see [`with_stack_for`](Self::with_stack_for).
    pub fn parse(&self, pattern: PatternId) -> Result<Parsed, BadPattern> {
        syntax::parse(self.texts.get(pattern as usize), &self.options)
            .map_err(|error| BadPattern { pattern, error })
    }

    /// Whether any of these patterns may nest too deeply for a small stack.
    pub fn may_nest_deeply(&self, patterns: impl IntoIterator<Item = PatternId>) -> bool {
        let is_deep = |pattern| stack::may_nest_deeply(self.texts.get(pattern as usize));
        patterns.into_iter().any(is_deep)
    }

    /// Does `work` on a stack that has room for walking the trees of these patterns.
    pub fn with_stack_for<T: Send>(
        &self,
        patterns: impl IntoIterator<Item = PatternId>,
        work: impl FnOnce() -> T + Send,
    ) -> T {
        stack::with_room(self.may_nest_deeply(patterns), work)
    }

    pub fn name(&self, pattern: usize) -> &[u8] {
        let name = (pattern < self.names.len()).then(|| self.names.get(pattern));
        name.filter(|name| !name.is_empty())
            .unwrap_or_else(|| self.texts.get(pattern))
    }

    /// From now on, the engines note where their time goes.
    pub fn start_timing(&self) {
        self.is_timed.store(true, Relaxed);
    }

    #[inline]
    pub fn stopwatch(&self) -> Stopwatch {
        Stopwatch::start(self.is_timed.load(Relaxed))
    }
}
