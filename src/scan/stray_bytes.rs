//! Notices a match that only the usual reading of the input hides.
//!
//! A byte order mark is skipped, the CR of a CRLF ends its line, and a byte that is not UTF-8
//! matches no class. Someone who is looking for just these finds nothing. So a sample of the input
//! is searched again with the patterns compiled to take bytes as they are.

use std::sync::OnceLock;

use memchr::{memchr, memmem, memrchr};

use super::hints::seems_foreign;
use crate::input::Origin;
use crate::input::hint::is_utf8;
use crate::matcher::{Matcher, Syntax};

/// More would take noticeable time to compile again. Stray bytes are hunted with few patterns.
const MOST_PATTERNS: usize = 100;
/// Matches in a chunk that are looked at, so that a common pattern costs no more than a rare one.
const MOST_MATCHES: usize = 256;
/// The start of an input is examined in full. Beside opening a file, that costs little.
const HEAD: u64 = 1 << 20;
/// After that, one chunk is examined in this many bytes: at most a sixtieth of a large file.
const SAMPLE_PERIOD: u64 = 32 << 20;

/// What kept a pattern from matching.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HiddenBy {
    Mark,
    /// The mark, and the pattern names its bytes as if they were characters.
    MarkAndUnicode,
    LineEnd,
    InvalidBytes,
    /// The text is UTF-8, and the pattern names bytes as if they were characters.
    Unicode,
}

impl HiddenBy {
    pub fn hint(self, name: &str) -> String {
        let advice = match self {
            Self::Mark => "its byte order mark is skipped; add -U to search that too",
            Self::MarkAndUnicode => {
                "its byte order mark is skipped; add -U --no-unicode to search its bytes"
            }
            Self::LineEnd => "the CR of a CRLF belongs to the line end; add -U to match it",
            Self::InvalidBytes => {
                "a line would match but for bytes that are not UTF-8, which no class matches; add \
                 --no-unicode, or name the encoding, as in --encoding latin1"
            }
            Self::Unicode => r"\x80 to \xFF stand for characters; add --no-unicode to match bytes",
        };
        format!("{name}: {advice}")
    }
}

/// Patterns that stray bytes could matter to.
pub struct StrayBytes {
    matcher: Matcher,
    /// Whether they spell out control characters or bytes, or all but printable ones.
    seeks_odd_bytes: bool,
    /// Whether they have an escape from `\x80` to `\xFF`.
    names_high_bytes: bool,
    /// Each is compiled when some input calls for it, and is `None` if that fails.
    without_unicode: OnceLock<Option<Matcher>>,
    without_crlf: OnceLock<Option<Matcher>>,
}

impl StrayBytes {
    /// `None` for patterns that no such byte can keep from matching, as for plain words.
    pub fn new(matcher: &Matcher) -> Option<Self> {
        const ODD: &[&str] = &[
            r"\x", r"\u", r"\p{C", "cntrl:", "print:", "graph:", "ascii:", " -~",
        ];
        const WIDE: &[&str] = &["[^", r"\S", r"\W", r"\D"];
        let count = Some(matcher.pattern_count()).filter(|&count| count <= MOST_PATTERNS)?;
        let any =
            |test: &dyn Fn(&[u8]) -> bool| (0..count).any(|index| test(matcher.pattern(index)));
        let holds = |texts: &[&str]| {
            any(&|pattern| {
                texts
                    .iter()
                    .any(|text| memmem::find(pattern, text.as_bytes()).is_some())
            })
        };
        let is_regex = matcher.options().syntax != Syntax::Keywords;
        let has_dot = any(&|pattern| {
            pattern.starts_with(b".")
                || pattern
                    .windows(2)
                    .any(|pair| pair[0] != b'\\' && pair[1] == b'.')
        });
        let seeks_odd_bytes = holds(&["\u{feff}"])
            || is_regex && (holds(ODD) || any(&|pattern| pattern.iter().any(|&byte| byte < b'\t')));
        (seeks_odd_bytes || is_regex && (has_dot || holds(WIDE))).then(|| Self {
            matcher: matcher.clone(),
            seeks_odd_bytes,
            names_high_bytes: any(&|pattern| {
                (pattern.windows(3)).any(|text| {
                    matches!(text, [b'\\', b'x', b'8' | b'9' | b'a'..=b'f' | b'A'..=b'F'])
                })
            }),
            without_unicode: OnceLock::new(),
            without_crlf: OnceLock::new(),
        })
    }

    /// Whether the chunk of `len` bytes at `offset` belongs to the sample.
    pub fn is_sampled(offset: u64, len: usize) -> bool {
        offset < HEAD || offset / SAMPLE_PERIOD != (offset + len as u64) / SAMPLE_PERIOD
    }

    /// What is worth saying of an input in whose text `seen` was seen. Where other lines matched,
    /// only lines that were lost are.
    pub fn verdict(
        &self,
        seen: Option<HiddenBy>,
        origin: &Origin,
        any_match: bool,
    ) -> Option<HiddenBy> {
        match any_match {
            true => seen.filter(|&seen| seen == HiddenBy::InvalidBytes),
            false => self.in_mark(origin).or(seen),
        }
    }

    /// Whether the patterns would match the byte order mark that was skipped.
    fn in_mark(&self, origin: &Origin) -> Option<HiddenBy> {
        let mark = Some(origin.mark).filter(|mark| self.seeks_odd_bytes && !mark.is_empty())?;
        let finds = |matcher: &Matcher| {
            matcher
                .find(mark)
                .is_some_and(|found| !found.range().is_empty())
        };
        match finds(&self.matcher) {
            true => Some(HiddenBy::Mark),
            false => finds(self.without_unicode()?).then_some(HiddenBy::MarkAndUnicode),
        }
    }

    /// Whether a line of `text` would match if its bytes were taken as they are.
    pub fn in_text(&self, text: &[u8], is_binary: bool) -> Option<HiddenBy> {
        // In binary files, only those who ask for bytes expect to find them.
        if is_binary && !self.seeks_odd_bytes {
            return None;
        }
        self.in_bytes(text).or_else(|| self.in_line_ends(text))
    }

    fn in_bytes(&self, text: &[u8]) -> Option<HiddenBy> {
        let is_suspect = if self.names_high_bytes {
            !text.is_ascii()
        } else {
            seems_foreign(text)
        };
        let relaxed = is_suspect.then(|| self.without_unicode())??;
        self.lines_only_of(relaxed, text)
            .find_map(|line| match !is_utf8(line) {
                true => Some(HiddenBy::InvalidBytes),
                false => (self.names_high_bytes && !line.is_ascii()).then_some(HiddenBy::Unicode),
            })
    }

    fn in_line_ends(&self, text: &[u8]) -> Option<HiddenBy> {
        (self.seeks_odd_bytes && self.matcher.options().crlf).then(|| memchr(b'\r', text))??;
        let compile = || self.matcher.rebuilt(|options| options.crlf = false).ok();
        let relaxed = self.without_crlf.get_or_init(compile).as_ref()?;
        self.lines_only_of(relaxed, text)
            .next()
            .map(|_| HiddenBy::LineEnd)
    }

    fn without_unicode(&self) -> Option<&Matcher> {
        let compile = || self.matcher.rebuilt(|options| options.unicode = false).ok();
        self.matcher
            .options()
            .unicode
            .then(|| self.without_unicode.get_or_init(compile).as_ref())?
    }

    /// Lines that `relaxed` matches and the search's own matcher does not.
    fn lines_only_of<'t>(
        &self,
        relaxed: &Matcher,
        text: &'t [u8],
    ) -> impl Iterator<Item = &'t [u8]> {
        let (terminator, mut done) = (self.matcher.terminator(), 0);
        let lines = relaxed
            .find_iter(text)
            .take(MOST_MATCHES)
            .filter_map(move |found| {
                let before = text.get(done..found.start())?;
                let start = memrchr(terminator, before).map_or(done, |end| done + end + 1);
                done = memchr(terminator, &text[found.end()..])
                    .map_or(text.len(), |end| found.end() + end + 1);
                text.get(start..done)
            });
        lines.filter(|line| !self.matcher.is_match(line))
    }
}
