//! Notices when the limit on a match's length (`--max-match-bytes`) may have changed the result.
//!
//! Under `--multiline` a chunk is searched in a window that ends a limited way after it. The search gave
//! the right answer unless one of its attempts needed text outside the window. There are two steps.
//!
//! 1. The worker looks for such an *open* attempt, with a backtracker that stops where it needs more
//!    text. This is slow, so it is done only where the cutter could not prove the window long enough,
//!    and mostly a quick probe at the cut shows that no attempt can be open.
//! 2. An open attempt of a regular pattern changes the result only if it goes on to match, as a `BEGIN`
//!    without an `END` never does. So the consumer follows it through the rest of the input with a
//!    stream, in constant memory, and reports an error only if it matches. Any other open attempt,
//!    such as one with look-around, ends the search with an error.

use std::ops::Range;
use std::sync::OnceLock;

use memchr::memmem::Finder;
use memchr::memrchr;

use super::line_bounds::LineBounds;
use crate::engine::backtrack::{
    AttemptEnd, PartialText, Progress, ResumableAttempt, ResumableCode, UNSET,
};
use crate::engine::haystack::Haystack;
use crate::matcher::{Match, Matcher, SpanStream};
use crate::scan::lines::cursor::Lines;
use crate::scan::lines::passages::LongMatch;
use crate::syntax::{CHAR_BYTES, Term, as_keyword};

/// The steps that a probe may take, beyond those that the full check would spend on matches.
const PROBE_STEPS: usize = 16 << 10;
/// The full check takes a few steps for each byte. After so many, it takes the attempt to be open.
const STEPS_PER_BYTE: usize = 256;

/// Looks for open attempts in windows.
pub struct WindowCheck {
    matcher: Matcher,
    pub longest_match: usize,
    /// The patterns that can read more than the limit. Most searches never ask for them.
    unbounded: OnceLock<Vec<Unbounded>>,
}

struct Unbounded {
    pattern: usize,
    bounds: LineBounds,
    code: OnceLock<ResumableCode>,
    /// Whether it is the only pattern, and one such as `BEGIN.*?END`: see [`is_lazy_chain`].
    is_lazy_chain: bool,
    /// Whether a match in a window is one in the whole text too, and a stream can follow an attempt.
    is_regular: bool,
}

/// The window of one chunk, after its search.
pub(super) struct SearchedWindow<'w> {
    pub bytes: &'w [u8],
    /// Where the attempts start that are this chunk's.
    pub own: Range<usize>,
    pub matches: &'w [Match],
    /// Whether a pattern may need text before the window, or after it.
    pub is_clipped: bool,
    pub is_open: bool,
}

/// An attempt that needed text outside its window.
pub(super) struct OpenAttempt {
    pub start: usize,
    pub can_be_followed: bool,
}

impl WindowCheck {
    pub fn new(matcher: &Matcher, longest_match: usize) -> Self {
        Self {
            matcher: matcher.clone(),
            longest_match,
            unbounded: OnceLock::new(),
        }
    }

    fn study(&self, pattern: usize) -> Option<Unbounded> {
        let (patterns, text) = (self.matcher.patterns(), self.matcher.pattern(pattern));
        let keyword = as_keyword(text, patterns.options.syntax);
        if keyword.is_some_and(|it| it.len() * CHAR_BYTES <= self.longest_match) {
            return None;
        }
        patterns.with_term(pattern as u32, |parsed, options| {
            let bounds = LineBounds::of_pattern(&parsed.term, options.terminator());
            let has_no_bound = parsed.term.any(|term| match term {
                Term::Repeat(repeat) => repeat.max.is_none(),
                _ => matches!(term, Term::Reference(..) | Term::Call(_)),
            });
            let most_bytes = (parsed.term.expanded_size()).saturating_mul(CHAR_BYTES as u64);
            let is_long = has_no_bound || most_bytes > self.longest_match as u64;
            (bounds.leaves_its_line() && is_long).then(|| Unbounded {
                pattern,
                bounds,
                code: OnceLock::new(),
                is_lazy_chain: self.matcher.pattern_count() == 1
                    && !options.prefers_longest()
                    && is_lazy_chain(&parsed.term),
                is_regular: !parsed.term.any(|term| {
                    use Term::{Alternate, Capture, Class, Concat, Look, Repeat};
                    !matches!(
                        term,
                        Class(_) | Look(_) | Concat(_) | Alternate(_) | Repeat(_) | Capture(..)
                    )
                }),
            })
        })
    }

    /// The first open attempt that cannot be followed, or else the first of all.
    pub(super) fn open_attempt(&self, window: &SearchedWindow<'_>) -> Option<OpenAttempt> {
        if !window.is_open && !window.is_clipped {
            return None;
        }
        let study_all = || {
            let patterns = 0..self.matcher.pattern_count();
            patterns.filter_map(|it| self.study(it)).collect()
        };
        let attempts = self.unbounded.get_or_init(study_all).iter();
        let (look_ahead, terminator) = (&window.bytes[window.own.end..], self.matcher.terminator());
        let attempts = attempts.filter(|it| {
            window.is_clipped && it.bounds.looks_back
                || window.is_open && !it.bounds.ends_within(look_ahead, terminator)
        });
        let attempts = attempts.filter_map(|pattern| {
            Some(OpenAttempt {
                start: self.first_open(pattern, window)?,
                can_be_followed: pattern.is_regular && self.matcher.span_stream().is_ok(),
            })
        });
        attempts.min_by_key(|it| (it.can_be_followed, it.start))
    }

    /// Repeats the attempts that the search made with one pattern, until one is open.
    fn first_open(&self, unbounded: &Unbounded, window: &SearchedWindow<'_>) -> Option<usize> {
        let (patterns, own, mut matches) = (self.matcher.patterns(), &window.own, window.matches);
        let compile = || patterns.with_term(unbounded.pattern as u32, ResumableCode::new);
        let code = unbounded.code.get_or_init(compile);
        let partial = PartialText {
            text: Haystack::unexamined(window.bytes, code.reading, self.matcher.terminator()),
            is_complete: !window.is_open,
            is_clipped: window.is_clipped && unbounded.bounds.looks_back,
            limit: usize::MAX,
            search_start: UNSET,
        };
        let mut attempt = ResumableAttempt::default();
        let mut at = own.start;
        if unbounded.is_lazy_chain {
            at = matches.last().map_or(at, |last| last.end);
            matches = &[];
        } else if unbounded.is_regular {
            let matched: usize = matches.iter().map(|it| it.range().len()).sum();
            *attempt.steps_left() = (PROBE_STEPS + matched) as i64;
            if attempt.ends_from_any_state(code, &partial, own.end) {
                return None;
            }
        }
        let budget = self.matcher.options().backtrack_limit.min(1 << 60) as i64;
        *attempt.steps_left() = budget + (window.bytes.len() * STEPS_PER_BYTE) as i64;
        attempt.forget();
        let (prefers_longest, prefix) = (
            patterns.options.prefers_longest(),
            Finder::new(code.prefix()),
        );
        let next_start = |at: usize| {
            let at = at + prefix.find(window.bytes.get(at..)?)?;
            code.next_start(&partial.text, at, own.end.checked_sub(1)?)
        };
        while let Some(start) = next_start(at) {
            let passed = matches
                .iter()
                .take_while(|it| it.end <= start && it.start < start);
            matches = &matches[passed.count()..];
            let found = matches.first().filter(|it| it.start <= start);
            at = found.map_or(0, |it| it.end).max(start + 1);
            let is_outranked = |it: &Match| it.pattern < unbounded.pattern && !prefers_longest;
            if found.is_some_and(|it| it.start < start || is_outranked(it)) {
                continue;
            }
            if unbounded.is_lazy_chain {
                // This attempt has failed in the window. The stream follows a long one faster.
                *attempt.steps_left() = PROBE_STEPS as i64;
            }
            attempt.begin(code, start);
            match (attempt.resume(code, &partial), &attempt.found[..]) {
                (Progress::Ended(AttemptEnd::Accepted | AttemptEnd::Failed), [kept, end, ..]) => {
                    // By `\K` the match belongs to a later chunk, whose window must hold its start.
                    if *kept >= own.end && own.end - start > self.longest_match {
                        return Some(start);
                    }
                    match matches.first() {
                        Some(found) if found.end == *end => at = at.max(*end),
                        // The states that it passed are not failures.
                        _ => attempt.forget(),
                    }
                }
                (Progress::Ended(AttemptEnd::Failed | AttemptEnd::Skipped(_)), _) => {}
                _ => return Some(start),
            }
        }
        None
    }

    /// What is said of an attempt at `offset` that was not decided.
    pub(super) fn undecided(&self, offset: u64, consequence: &str) -> String {
        format!(
            "whether a match starts at byte {offset}, or where it ends, depends on text more than {} bytes \
             away{consequence}; raise --max-match-bytes",
            self.longest_match
        )
    }
}

/// Whether `term` is single characters and lazy loops over one class, in a row. Its attempts finish in the
/// order in which they start, so only those after a window's last match can be open.
fn is_lazy_chain(term: &Term) -> bool {
    match term {
        Term::Class(_) | Term::Look(_) => true,
        Term::Concat(_) | Term::Capture(..) => term.children().iter().all(is_lazy_chain),
        Term::Repeat(it) => !it.greedy && it.max.is_none() && matches!(it.body, Term::Class(_)),
        _ => false,
    }
}

/// Follows the open attempts of one input. It reports at most one, as its offset and a message.
pub struct LongMatchWatch<'c> {
    check: &'c WindowCheck,
    /// Whether it matters how long a match is that was found.
    minds_length: bool,
    followed: Option<Followed>,
    has_reported: bool,
}

struct Followed {
    stream: SpanStream,
    /// From the first open attempt to the end of the last chunk that had one.
    starts: Range<u64>,
    /// The end of the first one's window.
    seen_to: u64,
}

impl<'c> LongMatchWatch<'c> {
    pub(super) fn new(check: &'c WindowCheck, minds_length: bool) -> Self {
        Self {
            check,
            minds_length,
            followed: None,
            has_reported: false,
        }
    }

    /// Takes the next lines of the input.
    pub fn observe(&mut self, lines: &Lines<'_>) -> Option<(u64, String)> {
        let (check, passages) = (self.check, lines.passages.filter(|_| !self.has_reported)?);
        let mut report = None;
        match passages.long_match.clone() {
            None => {}
            Some(LongMatch::Found(_)) if !self.minds_length => {}
            Some(LongMatch::Found(offset)) => {
                let longest = check.longest_match;
                let words = format!(
                    "the match at byte {offset} is longer than {longest} bytes, and may be cut short; \
                     raise --max-match-bytes"
                );
                report = Some((offset, words));
            }
            Some(LongMatch::Open { starts, .. }) if let Some(followed) = &mut self.followed => {
                followed.starts.end = starts.end;
            }
            Some(LongMatch::Open { starts, seen_to }) => {
                let len = lines.text.len().min((starts.start - lines.offset) as usize);
                let line = memrchr(lines.terminator, &lines.text[..len]).map_or(0, |end| end + 1);
                let stream = SpanStream::open(&check.matcher, lines.offset + line as u64).ok()?;
                self.followed = Some(Followed {
                    stream,
                    starts,
                    seen_to,
                });
            }
        }
        if let Some(mut followed) = self.followed.take() {
            let unfed = &lines.text[(followed.stream.offset() - lines.offset) as usize..];
            let (is_missed, mut missed) = (followed.test(check), None);
            (followed.stream).feed(unfed, |_, span| missed = missed.or(is_missed(span)));
            report = report.or(missed.map(|offset| missed_match(offset, check)));
            let is_alive = followed.stream.pending_from() < followed.starts.end;
            self.followed = (is_alive && report.is_none()).then_some(followed);
        }
        self.has_reported = report.is_some();
        report
    }

    /// `is_whole` says whether the search went on to the end of the input.
    pub fn finish(self, is_whole: bool) -> Option<(u64, String)> {
        let (followed, check) = (self.followed?, self.check);
        if !is_whole {
            return Some((
                followed.starts.start,
                check.undecided(followed.starts.start, ""),
            ));
        }
        let (is_missed, mut missed) = (followed.test(check), None);
        (followed.stream).finish(|_, span| missed = missed.or(is_missed(span)));
        missed.map(|offset| missed_match(offset, check))
    }
}

impl Followed {
    /// Gives the start of a match in the stream, if it can be that of an open attempt.
    fn test(&self, check: &WindowCheck) -> impl Fn(Range<u64>) -> Option<u64> + use<> {
        let (starts, seen_to) = (self.starts.clone(), self.seen_to);
        let longest = check.longest_match as u64;
        move |span| {
            let is_long = span.end > seen_to && span.end - span.start > longest;
            (is_long && span.start < starts.end).then_some(span.start.max(starts.start))
        }
    }
}

fn missed_match(offset: u64, check: &WindowCheck) -> (u64, String) {
    let words = format!(
        "a match at byte {offset} is longer than {} bytes, and was missed or cut short; \
         raise --max-match-bytes",
        check.longest_match
    );
    (offset, words)
}
