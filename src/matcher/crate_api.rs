//! What the command and the sequence search use of a matcher beyond its public API: statistics, groups of a
//! known match, searches with a callback, and streams that are joined across threads.

use std::ops::ControlFlow;

use super::api::Matcher;
use super::builder::MatcherBuilder;
use super::error::Error;
use super::groups::GroupFinder;
use super::iter::next_match;
use super::searcher::{Searcher, Succession};
use super::stream::{Position, Stream};
use super::summary::Summary;
use crate::engine::Match;
use crate::engine::patterns::{PatternList, PatternSet};
use crate::engine::tuning::Tuning;
use crate::engine::usage::Usage;
use crate::plan::Sequel;
use crate::syntax::{Options, Syntax};

impl Matcher {
    pub(crate) fn group_finder(&self) -> GroupFinder {
        GroupFinder::new(self.compiled().group_codes.clone())
    }

    /// The same patterns under other options.
    pub(crate) fn rebuilt(&self, change: impl FnOnce(&mut Options)) -> Result<Matcher, Error> {
        let (patterns, mut options) = (self.patterns(), self.options().clone());
        change(&mut options);
        if options == *self.options() {
            return Ok(self.clone());
        }
        Matcher::compile(patterns.under(options))
    }

    /// A matcher for another pattern, under these options as `change` leaves them.
    pub(crate) fn with_pattern(
        &self,
        pattern: &[u8],
        change: impl FnOnce(&mut Options),
    ) -> Result<Matcher, Error> {
        let mut builder = MatcherBuilder::new();
        builder.options = self.options().clone();
        change(&mut builder.options);
        builder.build([pattern])
    }

    /// From now on, searches note which rules their time goes to, for the [`summary`](Self::summary).
    pub(crate) fn start_timing(&self) {
        self.patterns().start_timing();
    }

    pub(crate) fn summary(&self) -> Summary<'_> {
        let mut all = Usage::default();
        self.idle().for_each(|scratch| {
            let mut usage = Usage::default();
            scratch.describe(&mut usage);
            all.merge(usage);
        });
        Summary {
            usage: all,
            patterns: self.patterns(),
        }
    }

    #[cfg(feature = "cli")]
    pub(crate) fn has_names(&self) -> bool {
        (0..self.patterns().names.len()).any(|it| self.patterns().rule_name(it).is_some())
    }

    pub(crate) fn has_grok(&self) -> bool {
        self.patterns().annotations.fields.len() > 0
    }

    pub(crate) fn has_non_ascii_pattern(&self) -> bool {
        !self.patterns().texts.bytes().is_ascii()
    }
}

impl MatcherBuilder {
    /// Case and `\d` mean what they do to GNU grep in the syntax that has been set.
    pub(crate) fn as_grep(&mut self, yes: bool) -> &mut Self {
        self.options.folds_as_grep = yes && !self.options.syntax.is_perl_like();
        self.options.ascii_digits = yes && self.options.syntax == Syntax::Pcre;
        self
    }

    /// See [`Options::read_values`].
    #[cfg(feature = "cli")]
    pub(crate) fn read_values(&mut self) -> &mut Self {
        self.options.read_values();
        self
    }

    /// See [`Options::takes_invalid_bytes`].
    pub(crate) fn take_invalid_bytes(&mut self, yes: bool) -> &mut Self {
        self.options.takes_invalid_bytes = yes;
        self
    }

    /// See [`Options::errors`].
    pub(crate) fn errors(&mut self, errors: crate::syntax::Errors) -> &mut Self {
        self.options.errors = Some(errors);
        self
    }

    /// How many threads compile and search a large set; 0 means one for each core.
    pub(crate) fn threads(&mut self, threads: usize) -> &mut Self {
        self.threads = Some(threads);
        self
    }

    /// The errors of all patterns that have one.
    pub(crate) fn errors_in(&self, list: PatternList) -> Vec<Error> {
        let patterns = PatternSet::new(list, self.options.clone(), Tuning::for_input(None));
        let check = |pattern| patterns.with_stack_for([pattern], || patterns.parse(pattern).err());
        let bad = (0..patterns.texts.len() as u32).filter_map(check);
        bad.map(|bad| Error::syntax(&patterns, bad)).collect()
    }
}

impl Searcher {
    /// The byte that ends a line, if the only pattern is the empty one and so matches every line.
    #[inline]
    pub(crate) fn terminator_if_all_match(&self) -> Option<u8> {
        let PatternSet { texts, options, .. } = &*self.compiled().plan.patterns;
        let is_empty = texts.len() == 1 && texts.get(0).is_empty();
        (is_empty && !options.whole_word && !options.whole_line).then(|| options.terminator())
    }

    /// Visits the matches that do not overlap, in one line or many.
    #[inline]
    pub fn for_each_match(&mut self, text: &[u8], visit: impl FnMut(Match) -> ControlFlow<()>) {
        self.for_each_match_from(text, 0, visit);
    }

    /// The same for the matches that start from `start` on. Assertions see the text before it.
    #[inline]
    pub fn for_each_match_from(
        &mut self,
        text: &[u8],
        start: usize,
        mut visit: impl FnMut(Match) -> ControlFlow<()>,
    ) {
        let (scratch, mut succession) = (self.scratch(), Succession::from(start));
        let (engine, later) = (&mut *scratch.engine, &mut scratch.later);
        engine.begin_spans(text);
        later.clear();
        while let Some(found) = next_match(engine, text, succession.next_start, later, &mut true) {
            if succession.admits(found.start, found.end) && visit(found).is_break() {
                break;
            }
        }
    }

    /// Visits the winning match from each start, though they overlap.
    pub fn for_each_start(&mut self, text: &[u8], mut visit: impl FnMut(Match) -> ControlFlow<()>) {
        let (engine, mut at) = (&mut self.scratch().engine, 0);
        engine.begin_spans(text);
        while at < text.len()
            && let Some(found) = engine.find_from(text, at)
            && visit(found).is_continue()
        {
            at = found.start + 1;
        }
    }
}

impl<P: Position> Stream<P> {
    /// Stops where the text was cut off. Reports the matches that were only waiting for their turn.
    pub(crate) fn abandon(mut self, report: impl FnMut(usize, P)) {
        if !self.state.history.is_empty() {
            self.end(Sequel::CutOff, report);
        }
    }

    /// As [`feed`](Self::feed), for a caller that only counts: it gets patterns with numbers of their matches.
    pub(crate) fn count(&mut self, bytes: &[u8], mut visit: impl FnMut(usize, u64)) {
        let mut searcher = self.matcher.searcher();
        _ = (searcher.scratch().for_streams(Self::KIND)).feed(
            &mut self.state,
            bytes,
            Sequel::More,
            &mut |ready| {
                ready.for_each_count(&mut visit);
                ControlFlow::Continue(())
            },
        );
    }

    /// Whether the two will report the same from here on.
    pub(crate) fn agrees_with(&self, other: &Self) -> bool {
        self.with_stream_scratch(|caches| caches.is_same(&self.state, &other.state))
    }

    pub(crate) fn warm_up_len(&self) -> usize {
        self.matcher
            .compiled()
            .stream_plan(Self::KIND)
            .warm_up_len()
    }
}
