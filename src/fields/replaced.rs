//! Makes the text of a record, a block or a line with fields in which the matches are replaced.
//!
//! Under `--key` the line stays valid JSON or logfmt: in a string the replacement is escaped and the rest keeps its
//! spelling, and a value without quotes gets them if it needs them afterwards.

use std::ops::Range;

use super::value::Spelling;
use crate::matcher::Match;

/// A line or passage with its matches replaced.
#[derive(Default)]
pub struct Replaced {
    pub text: Vec<u8>,
    /// Where in `text` the replacements are.
    pub spans: Vec<Match>,
    /// How much of the line has been copied or replaced.
    copied: usize,
    open: Option<BareValue>,
}

/// A value without quotes whose matches are being replaced.
struct BareValue {
    raw: Range<usize>,
    spelling: Spelling,
    /// Where it starts in the new text, and the index of its first replacement.
    start: usize,
    first_span: usize,
}

impl Replaced {
    /// Takes the next match, and the raw text and spelling of the value that it is in. `write` appends its replacement.
    pub fn add(
        &mut self,
        line: &[u8],
        found: Match,
        value: Option<(&Range<usize>, Spelling)>,
        write: impl FnOnce(&mut Vec<u8>),
    ) {
        let is_quoted = matches!(value, Some((_, Spelling::Quoted | Spelling::Escaped)));
        if let Some((raw, spelling)) = value
            && self.open.as_ref().is_none_or(|open| open.raw != *raw)
        {
            self.close_value(line);
            self.copy_to(line, raw.start);
            self.open = (!is_quoted).then(|| BareValue {
                raw: raw.clone(),
                spelling,
                start: self.text.len(),
                first_span: self.spans.len(),
            });
        }
        let before = line.get(self.copied..found.start).unwrap_or_default();
        self.copy_to(line, found.start);
        // In logfmt a backslash may stand for itself, and must not come to escape what follows.
        if is_quoted
            && before
                .iter()
                .rev()
                .take_while(|&&byte| byte == b'\\')
                .count()
                % 2
                == 1
        {
            self.text.push(b'\\');
        }
        let start = self.text.len();
        write(&mut self.text);
        if is_quoted {
            self.quote_from(start);
            self.text.pop();
            self.text.remove(start);
        }
        let end = self.text.len();
        self.spans.push(Match {
            start,
            end,
            ..found
        });
        self.copied = found.end;
    }

    /// Comes after the last match.
    pub fn finish(mut self, line: &[u8]) -> Self {
        self.close_value(line);
        self.copy_to(line, line.len());
        self
    }

    fn copy_to(&mut self, line: &[u8], end: usize) {
        self.text
            .extend_from_slice(line.get(self.copied..end).unwrap_or_default());
        self.copied = self.copied.max(end);
    }

    fn quote_from(&mut self, start: usize) {
        let plain = self.text.split_off(start);
        self.text.push(b'"');
        for chunk in plain.utf8_chunks() {
            let quoted = serde_json::Value::from(chunk.valid()).to_string();
            self.text
                .extend_from_slice(&quoted.as_bytes()[1..quoted.len() - 1]);
            self.text.extend_from_slice(chunk.invalid());
        }
        self.text.push(b'"');
    }

    fn close_value(&mut self, line: &[u8]) {
        let Some(value) = self.open.take() else {
            return;
        };
        self.copy_to(line, value.raw.end);
        let text = &self.text[value.start..];
        let stays_bare = match value.spelling {
            Spelling::BareJson => {
                // An object in a record may span lines, but no replacement may start a new one.
                let breaks = |text| memchr::memchr_iter(b'\n', text).count();
                breaks(text) <= breaks(&line[value.raw])
                    && serde_json::from_slice::<serde_json::Value>(text).is_ok()
            }
            _ => text.iter().all(|&byte| byte > b' ' && byte != b'"'),
        };
        if !stays_bare {
            self.quote_from(value.start);
            self.spans.truncate(value.first_span + 1);
            let whole = &mut self.spans[value.first_span];
            (whole.start, whole.end) = (value.start, self.text.len());
        }
    }
}
