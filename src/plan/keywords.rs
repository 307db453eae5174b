//! Decides which patterns go to the hashed keyword set, and which to the trie of keywords with wildcards.
//!
//! A keyword is a pattern that is plainly one string. Enough of them are hashed, unless they are few and short, when
//! a DFA is faster, or few beside a large set of rules, which finds them in its own pass for literals.

use std::borrow::Cow;

use crate::automata::nfa::PatternId;
use crate::engine::keywords::{Bounds, Entry, Folding, KeywordSet};
use crate::engine::patterns::PatternSet;
use crate::engine::strings::StringsBuilder;
use crate::engine::tuning::Tuning;
use crate::engine::wildcards::WildcardSet;
use crate::syntax::accents::{fold_string, is_mark};
use crate::syntax::{Overrides, WILDCARD, as_keyword, as_wildcard_keyword};

/// The string that a pattern matches, if it is plainly just one, not empty, and under the set's options.
#[inline]
pub fn keyword(patterns: &PatternSet, pattern: usize) -> Option<Cow<'_, [u8]>> {
    let (own, usual) = (patterns.options_of(pattern), &patterns.options);
    let is_hashed_alike = (own.ignore_case, own.whole_word, own.whole_line, own.unicode)
        == (
            usual.ignore_case,
            usual.whole_word,
            usual.whole_line,
            usual.unicode,
        );
    let keyword = as_keyword(patterns.texts.get(pattern), own.syntax)
        .filter(|keyword| !keyword.is_empty() && is_hashed_alike && own.errors.is_none())?;
    if !own.ignore_accents || keyword.is_ascii() {
        return Some(keyword);
    }
    // The parser deals with bytes, and with a mark that follows no letter.
    let folded = fold_string(keyword);
    (own.reads_characters() && str::from_utf8(&folded).is_ok_and(|it| !it.contains(is_mark)))
        .then_some(folded)
}

/// Each takes about a kilobyte once it is compiled.
pub const MOST_REGEXES: usize = 2_000_000;

/// It parses nothing, so a refusal is quick.
pub fn has_too_many_regexes(patterns: &PatternSet) -> bool {
    let is_regex = |&pattern: &usize| {
        as_keyword(
            patterns.texts.get(pattern),
            patterns.options_of(pattern).syntax,
        )
        .is_none()
    };
    let count = patterns.texts.len();
    count > MOST_REGEXES && (0..count).filter(is_regex).nth(MOST_REGEXES).is_some()
}

/// Whether so many keywords cost less among so many rules than in a pass of their own.
pub fn joins_rules(keywords: usize, rules: usize, tuning: &Tuning) -> bool {
    rules >= tuning.indexed_rules
        && keywords <= tuning.plan.keywords_per_rule * rules
        && tuning.hashed_keywords > 1
}

/// Whether keywords of which the `shortest` has so many bytes, and all have the `total`, are better not hashed.
pub fn suits_a_trie(shortest: usize, total: usize, patterns: &PatternSet) -> bool {
    shortest <= patterns.tuning.plan.short_keyword
        && total <= patterns.tuning.plan.small_trie_bytes
        && !patterns.options.whole_line
        && patterns.tuning.hashed_keywords > 1
}

/// Takes the keywords with wildcards out of `others`, if their trie is faster than they would be as rules.
fn split_off_wildcards(patterns: &PatternSet, others: &mut Vec<PatternId>) -> Option<WildcardSet> {
    let (options, tuning) = (&patterns.options, &patterns.tuning.plan);
    let is_plain =
        patterns.derived.is_none() && options.errors.is_none() && !options.ignore_accents;
    (is_plain && others.len() >= tuning.fewest_vague_wildcards).then_some(())?;
    let (mut members, mut rest, mut vague) = (Vec::new(), Vec::new(), 0);
    let (mut keywords, mut keyword) = (StringsBuilder::default(), Vec::new());
    for &pattern in &*others {
        if patterns.overrides_of(pattern as usize) != Overrides::NONE
            || !as_wildcard_keyword(
                patterns.texts.get(pattern as usize),
                options.syntax,
                &mut keyword,
            )
        {
            rest.push(pattern);
            continue;
        }
        if options.ignore_case {
            keyword.make_ascii_lowercase();
        }
        let mut literals = keyword.split(|&byte| byte == WILDCARD);
        vague += usize::from(literals.all(|it| it.len() <= tuning.short_keyword));
        keywords.set(members.len(), &keyword);
        members.push(pattern);
    }
    (vague >= tuning.fewest_vague_wildcards || members.len() >= tuning.fewest_wildcards)
        .then_some(())?;
    let set = WildcardSet::new(members, keywords.finish(), patterns)?;
    *others = rest;
    Some(set)
}

/// Returns the hashed keywords and those with wildcards, each if there are enough, and all other patterns.
pub fn split_off_keywords(
    patterns: &PatternSet,
) -> (Option<KeywordSet>, Option<WildcardSet>, Vec<PatternId>) {
    let (texts, options) = (&patterns.texts, &patterns.options);
    let has_line_end = |bytes: &[u8]| memchr::memchr2(b'\r', options.terminator(), bytes).is_some();
    let any_has_line_end = has_line_end(texts.bytes());
    let (folding, bounds) = (Folding::of(options), Bounds::of(options));
    let can_be_hashed =
        |keyword: &[u8]| !(any_has_line_end && has_line_end(keyword)) && folding.suits(keyword);

    let (mut entries, mut others) = (Vec::with_capacity(texts.len()), Vec::new());
    let (mut shortest, mut total, mut escaped) = (usize::MAX, 0, false);
    for pattern in 0..texts.len() {
        match keyword(patterns, pattern).filter(|keyword| can_be_hashed(keyword)) {
            Some(keyword) => {
                (shortest, total) = (shortest.min(keyword.len()), total + keyword.len());
                escaped |= matches!(keyword, Cow::Owned(_));
                entries.push(Entry::new(texts.range(pattern), pattern as PatternId));
            }
            None => others.push(pattern as PatternId),
        }
    }
    let wildcards = split_off_wildcards(patterns, &mut others);
    if entries.len() < patterns.tuning.hashed_keywords
        || suits_a_trie(shortest, total, patterns)
        || joins_rules(entries.len(), others.len(), &patterns.tuning)
    {
        others.extend(entries.iter().map(|entry| entry.id));
        others.sort_unstable();
        return (None, wildcards, others);
    }

    let set = if !escaped && folding.leaves_alone(texts.bytes()) {
        KeywordSet::new(
            texts.bytes().clone(),
            entries,
            folding,
            bounds,
            patterns.tuning.literals,
        )
    } else {
        let keywords = entries
            .iter()
            .filter_map(|entry| Some((entry.id, keyword(patterns, entry.id as usize)?)));
        KeywordSet::from_keywords(keywords, total, folding, bounds, patterns.tuning.literals)
    };
    (Some(set), wildcards, others)
}
