//! Notices a match that is hidden by how a language is written: in another normal form, or without spaces.
//!
//! Where nothing has matched, a sample of the input is searched again with looser options.

use std::sync::OnceLock;

use unicode_normalization::UnicodeNormalization;

use crate::engine::haystack::{line_end, line_ending_at};
use crate::matcher::Matcher;

/// More would take noticeable time to compile again.
const MOST_PATTERNS: usize = 1_000;
/// Matches in a chunk that are looked at, so that a common pattern costs no more than a rare one.
const MOST_MATCHES: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NearMiss {
    NormalForm,
    NoSpaces,
}

impl NearMiss {
    pub fn hint(self, name: &str) -> String {
        let advice = match self {
            Self::NormalForm => {
                "it has the pattern's letters in another normal form, composed or decomposed; add --ignore-accents"
            }
            Self::NoSpaces => {
                "-w needs the end of a word on both sides, and this script puts no spaces between words; leave -w out"
            }
        };
        format!("{name}: {advice}")
    }
}

/// Patterns that could miss in such a way.
pub struct NearMisses {
    matcher: Matcher,
    /// Each is set if the patterns call for it, and is compiled when some input does.
    without_accents: Option<OnceLock<Option<Matcher>>>,
    inside_words: Option<OnceLock<Option<Matcher>>>,
}

/// Thai, Lao, Tibetan, Burmese, Khmer, and Chinese and Japanese.
fn is_written_without_spaces(character: char) -> bool {
    matches!(u32::from(character), 0xE00..0x10A0 | 0x1780..0x1800 | 0x3040..0x3100 | 0x3400..0xA000 | 0xF900..0xFB00 | 0xFF66..0xFFA0 | 0x2_0000..0x4_0000)
}

impl NearMisses {
    pub fn new(matcher: &Matcher) -> Option<Self> {
        let count = Some(matcher.pattern_count()).filter(|&count| count <= MOST_PATTERNS)?;
        let texts = (0..count)
            .map(|index| matcher.pattern(index))
            .filter(|it| !it.is_ascii());
        let (texts, options) = (
            Vec::from_iter(texts.map(String::from_utf8_lossy)),
            matcher.options(),
        );
        let has_other_form = !options.ignore_accents
            && texts
                .iter()
                .any(|it| !it.nfd().eq(it.chars()) || !it.nfc().eq(it.chars()));
        let lacks_spaces = options.whole_word
            && texts
                .iter()
                .any(|it| it.contains(is_written_without_spaces));
        (has_other_form || lacks_spaces).then(|| Self {
            matcher: matcher.clone(),
            without_accents: has_other_form.then(OnceLock::new),
            inside_words: lacks_spaces.then(OnceLock::new),
        })
    }

    /// For lines that the patterns do not match.
    pub fn in_text(&self, text: &[u8]) -> Option<NearMiss> {
        let (matcher, terminator) = (&self.matcher, self.matcher.terminator());
        let in_words = || {
            let looser = self
                .inside_words
                .as_ref()?
                .get_or_init(|| matcher.rebuilt(|it| it.whole_word = false).ok());
            let mut found = looser.as_ref()?.find_iter(text).take(MOST_MATCHES);
            (found.any(|it| {
                let copy = text[it.range()].to_vec();
                String::from_utf8_lossy(&copy).contains(is_written_without_spaces)
            }))
            .then_some(NearMiss::NoSpaces)
        };
        let in_other_form = || {
            let looser = self
                .without_accents
                .as_ref()?
                .get_or_init(|| matcher.rebuilt(|it| it.ignore_accents = true).ok());
            let mut ends = Vec::from_iter(
                looser
                    .as_ref()?
                    .find_iter(text)
                    .take(MOST_MATCHES)
                    .map(|it| line_end(text, it.end, terminator)),
            );
            ends.dedup();
            let matches_in_a_form = |end| {
                // A copy, since mapped bytes must not become a `&str`.
                let line = text[line_ending_at(text, end, terminator)].to_vec();
                let line = String::from_utf8_lossy(&line);
                [String::from_iter(line.nfc()), String::from_iter(line.nfd())]
                    .iter()
                    .any(|it| matcher.is_match(it.as_bytes()))
            };
            ends.into_iter()
                .any(matches_in_a_form)
                .then_some(NearMiss::NormalForm)
        };
        (!text.is_ascii()).then(|| in_other_form().or_else(in_words))?
    }
}
