//! The masker, as the library hands it out.

use std::fmt;
use std::ops::Range;

use memchr::{memchr, memrchr};

use super::lines::WholeLines;
#[cfg(feature = "cli")]
use super::output::{GivenUp, MaskedSpan};
use super::search::Search;
use crate::engine::haystack::{is_one_line, line_end, split_by_validity};
use crate::matcher::api::Matcher;
use crate::matcher::error::Error;
use crate::matcher::replacer::Replacer;
use crate::plan::Sequel;
use crate::syntax::{CHAR_BYTES, SHORT_LOOK_AHEAD};

const DEFAULT_LIMIT: u64 = 1 << 20;
/// Half the limit must be well over the look-ahead that the prefilter leaves out.
const LEAST_LIMIT: u64 = (4 * CHAR_BYTES * SHORT_LOOK_AHEAD) as u64;
/// More than any buffer holds, and small enough to calculate with.
const GREATEST_LIMIT: u64 = 1 << 60;
/// A piece is copied and searched so much at a time, which bounds the memory for its text and its matches.
const LONGEST_BLOCK: u64 = 16 << 10;
/// The same for whole lines, whose engines take longer to start.
const LONGEST_BATCH: u64 = 128 << 10;

/// Takes text in any pieces, and gives it back with the matches replaced. It is made by [`Matcher::masker`].
///
/// Each pattern is searched by itself, as by [`find_iter`](Matcher::find_iter), so none hides the matches of
/// another. Empty matches are left alone. Text is held only while some pattern may still match it, and the
/// output is the same however the text is cut.
///
/// ```
/// let mut masker = fyke::Matcher::new(r"sk-\w{8}")?.masker(b"[key]");
/// let mut out = Vec::new();
/// masker.feed(b"use sk-12", &mut out);
/// assert_eq!(out, b"use ");
/// masker.feed(b"345678 or ask", &mut out);
/// assert_eq!(out, b"use [key] or a");
/// masker.finish(&mut out);
/// assert_eq!(out, b"use [key] or ask");
/// # Ok::<(), fyke::Error>(())
/// ```
///
/// Matches that overlap get one replacement together: that of the leftmost, then the longest, then the first
/// pattern's. Where another match overlaps one of its groups within the match, that group counts as not having
/// matched, so a template cannot show it. Group 0 is always the match. Offsets count from the start of the text.
///
/// ```
/// let matcher = fyke::MatcherBuilder::new().build([r"(\w+)=\w+", r"\d{4}"])?;
/// assert_eq!(matcher.masker(b"$1=*").mask(b"pin=ab id1234=cd"), b"pin=* =*");
/// # Ok::<(), fyke::Error>(())
/// ```
///
/// Where a pattern reaches the [`limit`](Self::limit), or runs out of its
/// [budget](crate::MatcherBuilder::backtrack_limit), all that it might match there is masked. The replacer then
/// sees an empty match without groups, and [`check`](Self::check) fails.
pub struct Masker<R> {
    matcher: Matcher,
    replacer: R,
    limit: u64,
    /// Off if the replacer is known to use no group but the match.
    finds_groups: bool,
    search: Search,
}

impl Matcher {
    /// Starts to replace matches in text that arrives in pieces. The replacement is a template, text in
    /// [`NoExpand`](crate::NoExpand), or a function of the captures. The first call compiles the patterns for that.
    ///
    /// # Panics
    ///
    /// Where [`try_masker`](Self::try_masker) fails.
    pub fn masker<R: Replacer>(&self, replacement: R) -> Masker<R> {
        (self.try_masker(replacement)).unwrap_or_else(|error| panic!("{error}"))
    }

    /// The same, for a matcher whose options are not known.
    ///
    /// # Errors
    ///
    /// If it [ignores accents](crate::MatcherBuilder::ignore_accents).
    pub fn try_masker<R: Replacer>(&self, replacement: R) -> Result<Masker<R>, Error> {
        if self.ignores_accents() {
            self.try_stream()?;
        }
        self.compiled().mask_plan();
        if !self.spans_lines() {
            self.each_alone();
        }
        Ok(Masker {
            matcher: self.clone(),
            replacer: replacement,
            limit: DEFAULT_LIMIT,
            finds_groups: true,
            search: Search::default(),
        })
    }
}

impl<R: Replacer> Masker<R> {
    /// How many bytes from its start may be needed to decide a match: 1 MiB by default, and at least 128.
    /// Look-behind sees at least as far back. A plain string without options of its own may be longer.
    ///
    /// No more than that is held back, or twice that if the replacement depends on the captures. While a match
    /// is undecided, its pattern takes some tens of bytes of memory for each byte.
    ///
    /// Past the limit, the text is masked from the match's start. The mask ends with the match if that can be
    /// found without the masked text, as for `(?s)BEGIN.*?END`. Otherwise, and always with
    /// [`longest`](crate::MatcherBuilder::longest), back-references or look-around of over one character, it
    /// goes on to a byte that the pattern cannot match: at most to the end of the line, or of the text where
    /// matches span lines.
    ///
    /// ```
    /// let mut masker = fyke::Matcher::new(r"\w+@\w+")?.masker(b"*").limit(200);
    /// let text = format!("a {} b", "x".repeat(300));
    /// assert_eq!(masker.mask(text.as_bytes()), b"a * b");
    /// assert!(masker.check().is_err());
    /// # Ok::<(), fyke::Error>(())
    /// ```
    ///
    /// # Panics
    ///
    /// If a text has been begun and not finished.
    #[must_use]
    pub fn limit(mut self, bytes: usize) -> Self {
        assert!(self.search.text.end() == 0, "the masker is within a text");
        self.limit = (bytes as u64).clamp(LEAST_LIMIT, GREATEST_LIMIT);
        self
    }

    /// Takes the next piece of text, and appends to `out` what is certain now. Part of a character at its
    /// end, or a CR, may wait for what follows.
    pub fn feed(&mut self, bytes: &[u8], out: &mut Vec<u8>) {
        self.advance(bytes, Sequel::More, out);
    }

    /// Ends the text, and appends to `out` what was held. The masker is then ready for another text.
    pub fn finish(&mut self, out: &mut Vec<u8>) {
        self.advance(&[], Sequel::End, out);
    }

    /// [`feed`](Self::feed) and [`finish`](Self::finish) in one call, for a whole text.
    pub fn mask(&mut self, text: &[u8]) -> Vec<u8> {
        let mut out = Vec::with_capacity(text.len());
        self.advance(text, Sequel::End, &mut out);
        out
    }

    /// Whether only matches have been masked.
    ///
    /// # Errors
    ///
    /// If a pattern has reached the limit or run out of its budget since the last call
    /// ([`ErrorKind::GaveUp`](crate::ErrorKind::GaveUp)).
    pub fn check(&mut self) -> Result<(), Error> {
        let pattern = self.search.output.given_up.take();
        pattern.map_or(Ok(()), |it| Err(Error::masked_undecided(it as usize)))
    }

    fn advance(&mut self, bytes: &[u8], sequel: Sequel, out: &mut Vec<u8>) {
        let lines = self.whole_lines(bytes, sequel);
        if !lines.is_empty() {
            if self.is_under_way() {
                self.stream(&bytes[..lines.start], Sequel::End, out);
            }
            self.mask_lines(&bytes[lines.clone()], out);
        }
        if lines.is_empty() || lines.end < bytes.len() {
            self.stream(&bytes[lines.end..], sequel, out);
        }
        if sequel == Sequel::End {
            self.search.pass_to(0);
        }
    }

    /// Whether the search that can wait for more text has had some.
    fn is_under_way(&self) -> bool {
        self.search.text.end() > self.search.start
    }

    /// The part of the next piece that is better searched as whole lines.
    fn whole_lines(&self, bytes: &[u8], sequel: Sequel) -> Range<usize> {
        /// Less is not worth ending a search that is under way.
        const LEAST: usize = 256;
        let (matcher, terminator) = (&self.matcher, self.matcher.terminator());
        // The two searches count their steps differently, so the cuts would decide whether a budget runs out.
        let minds_cuts = !self.search.gives_up_lines && matcher.compiled().mask_plan().has_budget;
        if matcher.spans_lines() || minds_cuts || self.is_under_way() && bytes.len() < LEAST {
            return 0..0;
        }
        let end = match sequel {
            Sequel::End => bytes.len(),
            _ => memrchr(terminator, bytes).map_or(0, |last| last + 1),
        };
        let start = match self.is_under_way() {
            true => memchr(terminator, bytes).map_or(end, |first| first + 1),
            false => 0,
        };
        if start < end { start..end } else { 0..0 }
    }

    fn mask_lines(&mut self, mut lines: &[u8], out: &mut Vec<u8>) {
        let (terminator, longest) = (self.matcher.terminator(), self.limit / 2);
        let minds_validity = self.matcher.compiled().mask_plan().takes_invalid_bytes;
        while !lines.is_empty() {
            let most = LONGEST_BATCH.min(longest) as usize;
            let len = match lines.get(..most) {
                None => lines.len(),
                Some(head) => {
                    1 + memrchr(terminator, head)
                        .unwrap_or_else(|| line_end(lines, most, terminator))
                }
            };
            let batch;
            (batch, lines) = lines.split_at(len.min(lines.len()));
            if batch.len() as u64 > longest {
                self.stream(batch, Sequel::End, out);
            } else if minds_validity {
                for (part, is_valid) in split_by_validity(batch, terminator) {
                    match is_valid {
                        true => self.mask_batch(&batch[part], out),
                        false => self.stream(&batch[part], Sequel::End, out),
                    }
                }
            } else {
                self.mask_batch(batch, out);
            }
        }
    }

    /// Masks whole lines, in which no match can reach the limit.
    fn mask_batch(&mut self, batch: &[u8], out: &mut Vec<u8>) {
        let (plan, search) = (self.matcher.compiled().mask_plan(), &mut self.search);
        search.text.bytes.extend_from_slice(batch);
        let mut lines = WholeLines {
            text: &search.text,
            output: &mut search.output,
            finds_groups: self.finds_groups && self.replacer.no_expansion().is_none(),
        };
        if lines.search(&self.matcher) {
            let end = search.text.end();
            (search.output).write(plan, &search.text, end, &mut self.replacer, out);
            return search.pass_to(end);
        }
        // Only the other search knows from where on a rule is undecided, and writes masks as it goes.
        search.pass_to(search.start);
        let terminator = self.matcher.terminator();
        match is_one_line(batch, terminator) {
            true => self.stream(batch, Sequel::End, out),
            false => (batch.split_inclusive(|&byte| byte == terminator))
                .for_each(|line| self.mask_batch(line, out)),
        }
    }

    /// Feeds the search that can wait for more text. [`Sequel::End`] may also be the end of a line.
    fn stream(&mut self, mut bytes: &[u8], sequel: Sequel, out: &mut Vec<u8>) {
        let (plan, search) = (self.matcher.compiled().mask_plan(), &mut self.search);
        if search.text.end() == search.start {
            search.begin(plan);
        }
        loop {
            let block;
            (block, bytes) =
                bytes.split_at(bytes.len().min(LONGEST_BLOCK.min(self.limit / 2) as usize));
            let sequel = if bytes.is_empty() {
                sequel
            } else {
                Sequel::More
            };
            // The scratch is given back before the replacer runs, which may search with this matcher.
            self.matcher.with_scratch(|scratch| {
                search.advance(
                    plan,
                    scratch.0.scratch().for_masks(),
                    block,
                    sequel,
                    self.limit,
                )
            });
            (search.output).write(plan, &search.text, search.decided, &mut self.replacer, out);
            if bytes.is_empty() {
                break;
            }
        }
        if sequel == Sequel::End {
            search.pass_to(search.text.end());
        }
    }
}

#[cfg(feature = "cli")]
impl<R: Replacer> Masker<R> {
    /// For `--mask`, which cuts only lines that are over the limit: a rule that runs out of its budget masks the
    /// rest of the line, no group shows what another rule hides, and the places where rules give up are kept.
    pub(crate) fn for_command(mut self, finds_groups: bool) -> Self {
        (self.finds_groups, self.search.gives_up_lines) = (finds_groups, true);
        self.search.output.give_ups = Some(Vec::new());
        self.search.output.hides_context = true;
        self
    }

    /// Moves over the places where rules have given up since the last call, and returns the number of replacements.
    pub(crate) fn take_findings(&mut self, give_ups: &mut Vec<GivenUp>) -> u64 {
        let output = &mut self.search.output;
        (output.give_ups.iter_mut()).for_each(|it| give_ups.append(it));
        std::mem::take(&mut output.replacements)
    }

    /// How many bytes have been fed, and neither written nor masked.
    pub(crate) fn held_len(&self) -> u64 {
        self.search.text.end() - self.search.output.written
    }

    /// As [`mask`](Self::mask), but appends to `out`, and to `spans` what was masked if they are given.
    pub(crate) fn mask_into(
        &mut self,
        text: &[u8],
        out: &mut Vec<u8>,
        mut spans: Option<&mut Vec<MaskedSpan>>,
    ) {
        self.search.output.spans = spans.as_deref_mut().map(std::mem::take);
        self.advance(text, Sequel::End, out);
        if let Some((spans, filled)) = spans.zip(self.search.output.spans.take()) {
            *spans = filled;
        }
    }
}

impl<R> fmt::Debug for Masker<R> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Masker")
            .field("limit", &self.limit)
            .finish_non_exhaustive()
    }
}
