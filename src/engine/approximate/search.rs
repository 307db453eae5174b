//! Searches lines of text for keywords with mismatches or edits.
//!
//! Some kilobytes of whole lines are taken at a time. The prefilter finds candidates in them, and each keyword
//! confirms its own. No match leaves its line.

use std::cmp::Reverse;
use std::fmt;
use std::ops::{ControlFlow, Range};

use super::keyword::Keyword;
use super::options::ApproximateOptions;
use super::pieces::{PrefilterModel, slots};
use super::prefilter::{PieceCandidates, PiecePrefilter};
use super::text::Characters;
use super::tolerance::RefusedPattern;
use crate::kernel::sequence::seeds::Packing;
use crate::syntax::{Excerpt, size};

/// Lines are searched about this many bytes at a time, so that a character outside ASCII slows
/// only its own neighbourhood.
pub(super) const BLOCK: usize = 16 << 10;

/// A place where a keyword was found.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ApproximateMatch {
    pub bytes: Range<usize>,
    pub pattern: usize,
    pub distance: usize,
}

/// Compiled keywords.
pub struct ApproximateKeywords {
    options: ApproximateOptions,
    keywords: Vec<Keyword>,
    prefilter: PiecePrefilter,
}

/// One thread's scratch.
#[derive(Default)]
pub struct ApproximateScratch {
    candidates: PieceCandidates,
    found: Vec<ApproximateMatch>,
}

impl ApproximateKeywords {
    pub fn new<'a>(
        keywords: impl Iterator<Item = &'a [u8]>,
        options: ApproximateOptions,
    ) -> Result<ApproximateKeywords, RefusedPattern> {
        let compile = |(pattern, text)| {
            let refuse = |cause| RefusedPattern {
                pattern,
                message: format!("{cause}\n{}", Excerpt::start_of(text)),
            };
            size::check_length(text, size::PLAIN_LETTER).map_err(refuse)?;
            Keyword::new(text, &options).map_err(refuse)
        };
        let keywords = keywords
            .enumerate()
            .map(compile)
            .collect::<Result<Vec<_>, _>>()?;
        let model = PrefilterModel {
            simd: options.simd,
            errors: options.tolerance.errors(),
            indels: options.tolerance.has_indels(),
            packing: Packing::Letters,
            common: slots(*b" etaoinshrdlcu"),
            wild: 0,
            expected_input: options.expected_input,
        };
        let prefilter =
            PiecePrefilter::new(model, keywords.len(), &|query| keywords[query].classes());
        Ok(ApproximateKeywords {
            options,
            keywords,
            prefilter,
        })
    }

    /// Visits occurrences that do not overlap: the leftmost, unless a nearer one overlaps it.
    pub fn for_each_match(
        &self,
        scratch: &mut ApproximateScratch,
        text: &[u8],
        mut visit: impl FnMut(&ApproximateMatch) -> ControlFlow<()>,
    ) {
        let _ = self.for_each_block(scratch, text, |found| {
            let Some(mut best) = found.first() else {
                return ControlFlow::Continue(());
            };
            for next in found {
                if next.bytes.start >= best.bytes.end {
                    visit(best)?;
                    best = next;
                } else if next.distance < best.distance {
                    best = next;
                }
            }
            visit(best)
        });
    }

    /// The end of the whole lines from `start` on that are searched together.
    pub fn block_end(&self, text: &[u8], start: usize) -> usize {
        text.len()
            .min(self.line_end(text, text.len().min(start + BLOCK)) + 1)
    }

    pub(super) fn line_end(&self, text: &[u8], place: usize) -> usize {
        memchr::memchr(self.options.terminator, &text[place..])
            .map_or(text.len(), |length| place + length)
    }

    /// Passes all occurrences to `visit`, some lines at a time, by start and then longest first.
    pub(super) fn for_each_block(
        &self,
        scratch: &mut ApproximateScratch,
        text: &[u8],
        mut visit: impl FnMut(&[ApproximateMatch]) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let mut start = 0;
        while start < text.len() {
            let end = self.block_end(text, start);
            scratch.found.clear();
            self.search(
                &Characters::new(&text[start..end], self.options.unicode),
                start,
                scratch,
            );
            scratch
                .found
                .sort_by_key(|found| (found.bytes.start, Reverse(found.bytes.end)));
            visit(&scratch.found)?;
            start = end;
        }
        ControlFlow::Continue(())
    }

    fn search(
        &self,
        text: &Characters,
        base: usize,
        ApproximateScratch { candidates, found }: &mut ApproximateScratch,
    ) {
        let (
            bytes,
            ApproximateOptions {
                terminator, crlf, ..
            },
        ) = (&text.bytes[..], self.options);
        let starts_crlf =
            |place: usize| crlf && matches!(bytes[place..], [b'\r'] | [b'\r', b'\n', ..]);
        let is_edge = |place: usize| {
            let is_break = |place: usize| bytes.get(place).is_none_or(|&byte| byte == terminator);
            is_break(place.wrapping_sub(1)) || is_break(place) || starts_crlf(place)
        };
        for candidate in self.prefilter.find_candidates(bytes, candidates) {
            let pattern = candidate.query as usize;
            let keyword = &self.keywords[pattern];
            self.prefilter.for_each_window(
                candidate,
                keyword.length(),
                bytes,
                terminator,
                |mut window| {
                    window.end -= usize::from(starts_crlf(window.end - 1));
                    keyword.confirm(text, window, &self.options, is_edge, |range, distance| {
                        let bytes = base + text.offset(range.start)..base + text.offset(range.end);
                        found.push(ApproximateMatch {
                            bytes,
                            pattern,
                            distance,
                        });
                    });
                },
            );
        }
    }
}

impl fmt::Display for ApproximateKeywords {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.prefilter.fmt(f)
    }
}
