//! The patterns as they were given: their texts, names and options.
//!
//! No parsed form is kept for a large set, since that would take a hundred times the memory of the text. An engine
//! that compiles a pattern asks for it to be parsed again, as an HIR (the form that automata are built from) or as
//! a term (the form for backtracking, with groups and look-around).

use std::borrow::Cow;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use super::annotations::Annotations;
use super::strings::{Strings, StringsBuilder};
use super::tuning::Tuning;
use super::usage::Stopwatch;
use crate::automata::nfa::PatternId;
use crate::syntax::{
    self, EmptyLoops, Groups, Hir, Inexactness, LookAround, Options, OverApproximation, Overrides,
    Parsed, ParsedTerm, Reading, Source, Syntax, SyntaxError, Term, stack,
};

/// Patterns as they are being gathered.
#[derive(Default)]
pub struct PatternList {
    texts: StringsBuilder,
    names: StringsBuilder,
    overrides: Vec<Overrides>,
    pub annotations: Annotations,
    len: usize,
}

impl PatternList {
    #[inline]
    pub fn push(&mut self, name: Option<&str>, text: &[u8], overrides: Overrides) {
        self.texts.set(self.len, text);
        if let Some(name) = name {
            self.names.set(self.len, name.as_bytes());
        }
        if overrides != Overrides::NONE {
            self.overrides.resize(self.len, Overrides::NONE);
            self.overrides.push(overrides);
        }
        self.len += 1;
    }

    pub fn is_over_limit(&self) -> bool {
        self.texts.is_over_limit() || self.names.is_over_limit()
    }
}

#[derive(Debug)]
pub struct PatternSet {
    pub texts: Strings,
    /// These two may be shorter than `texts`. An empty name is none.
    pub names: Strings,
    pub overrides: Arc<Vec<Overrides>>,
    pub annotations: Arc<Annotations>,
    /// With smart case settled one way or the other.
    pub options: Options,
    pub tuning: Tuning,
    /// Nothing for the patterns as they were given.
    pub derived: Option<Derived>,
    is_timed: Arc<AtomicBool>,
    /// What the parser made of each pattern, so that groups need no second parse. A large set has them only
    /// while it is being prepared.
    sources: Mutex<Option<Arc<[OnceLock<Source>]>>>,
    /// How often an HIR, a term or an NFA has been made.
    #[cfg(test)]
    pub compilations: std::sync::atomic::AtomicUsize,
}

/// What a set of other patterns' branches has in place of their texts.
#[derive(Debug, Default)]
pub struct Derived {
    /// The pattern that each is a branch of, in ascending order.
    pub owners: Vec<PatternId>,
    /// Nothing for a keyword, which is its text.
    pub hirs: Vec<Option<Parsed>>,
    pub may_be_deep: bool,
}

impl Drop for Derived {
    /// Dropping recurses too.
    fn drop(&mut self) {
        let hirs = std::mem::take(&mut self.hirs);
        stack::with_room(self.may_be_deep, || drop(hirs));
    }
}

/// A pattern that does not parse.
#[derive(Debug)]
pub struct BadPattern {
    pub pattern: PatternId,
    pub error: SyntaxError,
}

impl PatternSet {
    pub fn new(list: PatternList, options: Options, tuning: Tuning) -> PatternSet {
        PatternSet::from_parts(
            list.texts.finish(),
            list.names.finish(),
            Arc::new(list.overrides),
            Arc::new(list.annotations),
            options,
            tuning,
        )
    }

    pub fn from_parts(
        texts: Strings,
        names: Strings,
        overrides: Arc<Vec<Overrides>>,
        annotations: Arc<Annotations>,
        options: Options,
        tuning: Tuning,
    ) -> PatternSet {
        /// A source takes about a hundred times the memory of its text.
        const MOST_KEPT_BYTES: usize = 16 << 10;
        let is_small = texts.len() < tuning.indexed_rules && texts.bytes().len() <= MOST_KEPT_BYTES;
        let mut set = PatternSet {
            sources: Mutex::new(is_small.then(|| empty_sources(texts.len()))),
            #[cfg(test)]
            compilations: Default::default(),
            texts,
            names,
            overrides,
            annotations,
            options,
            tuning,
            derived: None,
            is_timed: Arc::default(),
        };
        if set.texts.len() >= set.tuning.indexed_rules {
            set.tuning.share_among_threads(set.texts.len());
        }
        if std::mem::take(&mut set.options.smart_case) && !set.options.ignore_case {
            let cases = (0..set.texts.len()).map(|pattern| {
                set.with_stack_for([pattern as PatternId], || {
                    syntax::literal_cases(set.texts.get(pattern), &set.options_of(pattern))
                })
            });
            let (any_letter, any_upper) =
                cases.fold((false, false), |all, one| (all.0 | one.0, all.1 | one.1));
            set.options.ignore_case = any_letter && !any_upper;
        }
        set
    }

    /// A set of branches of these patterns.
    pub fn derive(&self, list: PatternList, options: Options, derived: Derived) -> PatternSet {
        PatternSet {
            derived: Some(derived),
            is_timed: self.is_timed.clone(),
            ..PatternSet::new(list, options, self.tuning.clone())
        }
    }

    /// The same patterns under other options.
    pub fn under(&self, options: Options) -> PatternSet {
        PatternSet::from_parts(
            self.texts.clone(),
            self.names.clone(),
            self.overrides.clone(),
            self.annotations.clone(),
            options,
            self.tuning.clone(),
        )
    }

    /// A set of just one of these patterns, without its name and annotations.
    pub fn only(&self, pattern: usize) -> PatternSet {
        let mut list = PatternList::default();
        list.push(None, self.texts.get(pattern), self.overrides_of(pattern));
        PatternSet::new(list, self.options.clone(), self.tuning.clone())
    }

    /// The pattern that a branch belongs to. In a set as it was given, that is the pattern itself.
    #[inline]
    pub fn owner(&self, branch: PatternId) -> PatternId {
        let owner = |derived: &Derived| derived.owners.get(branch as usize).copied();
        self.derived.as_ref().and_then(owner).unwrap_or(branch)
    }

    #[inline]
    pub fn overrides_of(&self, pattern: usize) -> Overrides {
        self.overrides.get(pattern).copied().unwrap_or_default()
    }

    #[inline]
    pub fn options_of(&self, pattern: usize) -> Cow<'_, Options> {
        match self.overrides_of(pattern) {
            _ if self
                .derived
                .as_ref()
                .is_some_and(|it| it.hirs[pattern].is_none()) =>
            {
                Cow::Owned(Options {
                    syntax: Syntax::Keywords,
                    ..self.options.clone()
                })
            }
            Overrides::NONE => Cow::Borrowed(&self.options),
            overrides => Cow::Owned(overrides.applied_to(&self.options)),
        }
    }

    /// It recurses, and so does all that walks the hir: see [`with_stack_for`](Self::with_stack_for).
    pub fn parse(&self, pattern: PatternId) -> Result<Parsed, BadPattern> {
        self.parse_over_approximated(pattern)
            .map(|(parsed, _)| parsed)
    }

    /// The HIR of a pattern that parsed when the matcher was built. Only a forged file could hold another,
    /// and that matches nothing.
    pub fn hir(&self, pattern: PatternId) -> Hir {
        (self.parse(pattern)).map_or(Hir::Alternate(Vec::new()), |parsed| parsed.hir)
    }

    pub fn parse_over_approximated(
        &self,
        pattern: PatternId,
    ) -> Result<(Parsed, Option<OverApproximation>), BadPattern> {
        if let Some(parsed) = self
            .derived
            .as_ref()
            .and_then(|it| it.hirs[pattern as usize].clone())
        {
            return Ok((parsed, None));
        }
        let (text, options) = (
            self.texts.get(pattern as usize),
            self.options_of(pattern as usize),
        );
        let parsed = self.with_source(pattern, |source| syntax::hir_of(source, text, &options));
        parsed
            .flatten()
            .map_err(|error| BadPattern { pattern, error })
    }

    fn sources(&self) -> MutexGuard<'_, Option<Arc<[OnceLock<Source>]>>> {
        self.sources.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Does `work`, which compiles the patterns in several ways, and parses each only once for that.
    pub fn parsing_once(&self, work: impl FnOnce()) {
        /// The sources of more would take hundreds of megabytes.
        const MOST_BYTES: usize = 1 << 20;
        if self.sources().is_some() || self.texts.bytes().len() > MOST_BYTES {
            return work();
        }
        *self.sources() = Some(empty_sources(self.texts.len()));
        work();
        *self.sources() = None;
    }

    fn read(&self, pattern: usize) -> Result<Source, SyntaxError> {
        let mut source = Source::read(self.texts.get(pattern), &self.options_of(pattern))?;
        if self.annotations.is_grok(pattern) {
            source.name_groups(&self.annotations.fields_of(pattern));
        }
        Ok(source)
    }

    fn with_source<T>(
        &self,
        pattern: PatternId,
        work: impl FnOnce(&Source) -> T,
    ) -> Result<T, SyntaxError> {
        #[cfg(test)]
        self.compilations.fetch_add(1, Relaxed);
        let sources = self.sources().clone();
        let slot = sources.as_ref().map(|all| &all[pattern as usize]);
        if let Some(source) = slot.and_then(OnceLock::get) {
            return Ok(work(source));
        }
        let source = self.read(pattern as usize)?;
        // Dropping a deep one would recurse, on whatever stack the matcher is dropped on.
        Ok(match slot.filter(|_| !self.may_nest_deeply([pattern])) {
            Some(slot) => work(slot.get_or_init(|| source)),
            None => work(&source),
        })
    }

    #[inline]
    pub fn may_have_groups(&self, pattern: usize) -> bool {
        syntax::may_have_groups(self.texts.get(pattern), self.options_of(pattern).syntax)
    }

    /// As [`syntax::stream_hir_of`], for a pattern that parsed when the matcher was built.
    pub fn parse_for_stream(
        &self,
        pattern: PatternId,
        arounds: &mut Vec<LookAround>,
    ) -> (Parsed, Option<OverApproximation>) {
        let (text, options) = (
            self.texts.get(pattern as usize),
            self.options_of(pattern as usize),
        );
        let parsed = match self.derived {
            Some(_) => self.parse_over_approximated(pattern).ok(),
            None => (self.with_source(pattern, |source| {
                syntax::stream_hir_of(source, text, &options, Some(arounds))
            }))
            .flatten()
            .ok(),
        };
        // A look-around can be too large once it is spelled in bytes.
        let over_approximation = OverApproximation {
            inexactness: Inexactness::Superset,
            feature: "so large a look-around",
            lead: None,
        };
        parsed.unwrap_or((
            Parsed {
                hir: Hir::Alternate(Vec::new()),
                reading: Reading::BYTES,
            },
            Some(over_approximation),
        ))
    }

    /// Does `work` with a pattern's term and options, on a stack that has room for that.
    pub fn with_term<T: Send>(
        &self,
        pattern: PatternId,
        work: impl FnOnce(&ParsedTerm, &Options) -> T + Send,
    ) -> T {
        self.with_stack_for([pattern], || {
            let options = self.options_of(pattern as usize);
            // Every pattern parsed when the matcher was built; only a forged file could hold another.
            let parsed = self
                .with_source(pattern, |source| syntax::term_of(source, &options))
                .unwrap_or(ParsedTerm {
                    term: Term::NOTHING,
                    bounds: None,
                    groups: Groups::default(),
                    reading: Reading::BYTES,
                    empty_loops: EmptyLoops::Automata,
                });
            work(&parsed, &options)
        })
    }

    pub fn groups(&self, pattern: usize) -> Groups {
        if !self.texts.get(pattern).contains(&b'(') {
            return Groups::default();
        }
        self.with_stack_for([pattern as PatternId], || {
            (self.read(pattern).map(Source::into_groups)).unwrap_or_default()
        })
    }

    /// Whether any of these patterns may nest too deeply for a small stack.
    pub fn may_nest_deeply(&self, patterns: impl IntoIterator<Item = PatternId>) -> bool {
        let is_deep = |pattern| {
            let pattern = pattern as usize;
            self.options.errors.is_some()
                || stack::may_nest_deeply(self.texts.get(pattern), self.options_of(pattern).syntax)
        };
        self.derived
            .as_ref()
            .map_or_else(|| patterns.into_iter().any(is_deep), |it| it.may_be_deep)
    }

    /// Does `work` on a stack that has room for walking the HIRs of these patterns.
    pub fn with_stack_for<T: Send>(
        &self,
        patterns: impl IntoIterator<Item = PatternId>,
        work: impl FnOnce() -> T + Send,
    ) -> T {
        stack::with_room(self.may_nest_deeply(patterns), work)
    }

    pub fn name(&self, pattern: usize) -> &[u8] {
        match self.names.get_or_empty(pattern) {
            [] => self.texts.get(pattern),
            name => name,
        }
    }

    /// The name that a rule file gave it. A grok expression is only called by its own text.
    #[cfg(feature = "cli")]
    pub fn rule_name(&self, pattern: usize) -> Option<&[u8]> {
        let name = self.names.get_or_empty(pattern);
        (!name.is_empty() && !self.annotations.is_grok(pattern)).then_some(name)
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

fn empty_sources(count: usize) -> Arc<[OnceLock<Source>]> {
    (0..count).map(|_| OnceLock::new()).collect()
}
