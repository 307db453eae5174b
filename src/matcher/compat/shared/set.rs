//! A set of regexes that are searched together.

use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::{Arc, OnceLock};

use super::super::{Haystack, IS_UTF8};
use super::regex::find_from;
use super::set_matches::SetMatches;
use crate::matcher::api::Matcher;
use crate::matcher::compat::compile::Config;
use crate::matcher::compat::error::Error;

/// Tells which of many regexes match a haystack. Clones are cheap, and any number of threads may search at
/// once.
#[derive(Clone)]
pub struct RegexSet {
    matcher: Matcher,
    members: Arc<Members>,
}

struct Members {
    patterns: Vec<String>,
    config: Config,
    /// A matcher for each pattern by itself, compiled when `matches_at` first needs it.
    alone: Vec<OnceLock<Matcher>>,
}

// A search that panics drops its scratch, so no later one sees it half updated.
impl UnwindSafe for RegexSet {}
impl RefUnwindSafe for RegexSet {}

impl RegexSet {
    /// Compiles the patterns, which are numbered from zero, with the default options of
    /// [`RegexSetBuilder`](super::RegexSetBuilder).
    ///
    /// # Errors
    ///
    /// If one is not valid, or they are too large.
    pub fn new<I, S>(patterns: I) -> Result<RegexSet, Error>
    where
        I: IntoIterator<Item = S>,
        S: AsRef<str>,
    {
        RegexSet::with_config(patterns, &Config::new(IS_UTF8))
    }

    pub(super) fn with_config(
        patterns: impl IntoIterator<Item: AsRef<str>>,
        config: &Config,
    ) -> Result<RegexSet, Error> {
        let patterns = Vec::from_iter(patterns.into_iter().map(|it| it.as_ref().to_owned()));
        let checked = patterns.iter().map(|pattern| config.check(pattern));
        Ok(RegexSet {
            matcher: config.compile(&checked.collect::<Result<Vec<_>, _>>()?)?,
            members: Arc::new(Members {
                alone: vec![OnceLock::new(); patterns.len()],
                patterns,
                config: config.clone(),
            }),
        })
    }

    /// A set without patterns, which matches nothing.
    pub fn empty() -> RegexSet {
        RegexSet::new([""; 0]).expect("no pattern can be at fault")
    }

    /// The patterns as they were given.
    pub fn patterns(&self) -> &[String] {
        &self.members.patterns
    }

    /// The number of patterns.
    pub fn len(&self) -> usize {
        self.patterns().len()
    }

    /// Whether there are no patterns.
    pub fn is_empty(&self) -> bool {
        self.patterns().is_empty()
    }

    /// Whether any pattern matches.
    #[inline]
    pub fn is_match(&self, haystack: &Haystack) -> bool {
        self.matcher.is_match(haystack.as_ref())
    }

    /// Whether any pattern has a match that starts at `start` or later. Assertions see what stands before.
    #[inline]
    pub fn is_match_at(&self, haystack: &Haystack, start: usize) -> bool {
        find_from(&self.matcher, haystack.as_ref(), start).is_some()
    }

    /// Which patterns match.
    #[inline]
    pub fn matches(&self, haystack: &Haystack) -> SetMatches {
        SetMatches {
            matched: self.matcher.matching_patterns(haystack.as_ref()),
            len: self.len(),
        }
    }

    /// Which patterns have a match that starts at `start` or later. Assertions see what stands before.
    pub fn matches_at(&self, haystack: &Haystack, start: usize) -> SetMatches {
        let bytes: &[u8] = haystack.as_ref();
        // A matcher lists the patterns only for a whole text. So it is given the character before `start`
        // too, which assertions look at, and each pattern that it lists is confirmed by itself.
        let context = start.min(bytes.len()).saturating_sub(char::MAX_LEN_UTF8);
        let mut matched = self.matcher.matching_patterns(&bytes[context..]);
        if start > 0 {
            matched.retain(|&index| find_from(self.members.alone(index), bytes, start).is_some());
        }
        SetMatches {
            matched,
            len: self.len(),
        }
    }
}

impl Members {
    fn alone(&self, index: usize) -> &Matcher {
        self.alone[index].get_or_init(|| {
            let config = Config {
                size_limit: usize::MAX,
                ..self.config.clone()
            };
            (config.check(&self.patterns[index]))
                .and_then(|checked| config.compile(&[checked]))
                .expect("it compiled as part of the set")
        })
    }
}

impl Default for RegexSet {
    fn default() -> RegexSet {
        RegexSet::empty()
    }
}

impl fmt::Debug for RegexSet {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_tuple("RegexSet").field(&self.patterns()).finish()
    }
}
