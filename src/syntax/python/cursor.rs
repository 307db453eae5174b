//! A place in a pattern's text, which it reads as code points.

use crate::syntax::class::Unit;
use crate::syntax::error::SyntaxError;
use crate::syntax::utf8;

pub type Parse<T> = Result<T, SyntaxError>;

pub struct Cursor<'p> {
    pub pattern: &'p [u8],
    pub at: usize,
    /// Whether it is a `str` pattern, in UTF-8 with surrogates.
    pub is_str: bool,
}

impl<'p> Cursor<'p> {
    pub fn rest(&self) -> &'p [u8] {
        &self.pattern[self.at..]
    }

    /// The next byte. All of the syntax is ASCII, so that is enough to decide by.
    pub fn peek(&self) -> Option<u8> {
        self.rest().first().copied()
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let is_next = self.rest().starts_with(text.as_bytes());
        self.at += if is_next { text.len() } else { 0 };
        is_next
    }

    /// Takes at most `most` bytes that pass `test`.
    pub fn take_while(&mut self, most: usize, test: impl Fn(u8) -> bool) -> &'p [u8] {
        let rest = self.rest();
        let len = rest.iter().take(most).take_while(|&&it| test(it)).count();
        self.at += len;
        &rest[..len]
    }

    /// Takes a code point. The text must not have ended.
    pub fn take(&mut self) -> Parse<Unit> {
        let (unit, len) = match self.is_str {
            true => utf8::first_unit(self.rest(), true).ok_or_else(|| SyntaxError {
                span: self.at..self.at + 1,
                message: "the pattern is not UTF-8".into(),
            })?,
            false => (self.rest()[0].into(), 1),
        };
        self.at += len;
        Ok(unit)
    }

    /// Takes the text before the next `end` that has no backslash before it, and that too.
    pub fn take_until(&mut self, end: u8) -> Option<&'p [u8]> {
        let start = self.at;
        while let Some(byte) = self.peek() {
            self.at = (self.at + 1 + usize::from(byte == b'\\')).min(self.pattern.len());
            if byte == end {
                return Some(&self.pattern[start..self.at - 1]);
            }
        }
        None
    }

    /// An error about the text from `start` to here.
    pub fn fail<T>(&self, start: usize, message: impl Into<String>) -> Parse<T> {
        Err(SyntaxError {
            span: start..self.at.max(start),
            message: message.into(),
        })
    }

    /// Passes comments, and in a verbose pattern white space.
    pub fn skip_ignored(&mut self, is_verbose: bool) -> Parse<()> {
        loop {
            let start = self.at;
            match self.peek() {
                Some(b' ' | b'\t'..=b'\r') if is_verbose => self.at += 1,
                Some(b'#') if is_verbose => {
                    let is_last = self.take_until(b'\n').is_none();
                    let backslashes = self.pattern.iter().rev().take_while(|&&it| it == b'\\');
                    if is_last && backslashes.count() % 2 == 1 {
                        return self.fail(self.at - 1, "the pattern ends in a backslash");
                    }
                }
                _ if !self.eat("(?#") => return Ok(()),
                _ if self.take_until(b')').is_none() => {
                    return self.fail(start, "unclosed comment");
                }
                _ => {}
            }
        }
    }
}
