//! A place in a regex of Oniguruma's syntax, with the inline flags that hold there.

use crate::syntax::SyntaxError;

/// Which named sets reach beyond ASCII.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Reach {
    /// `(?a)`: none.
    Ascii,
    /// `(?d)`: `\b` and `[:alpha:]` and its like.
    #[default]
    Mixed,
    /// `(?u)`: also `\d`, `\s` and `\w`.
    Unicode,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Flags {
    pub ignore_case: bool,
    pub extended: bool,
    pub reach: Reach,
}

#[derive(Clone)]
pub(super) struct Cursor<'t> {
    text: &'t str,
    pub at: usize,
    pub flags: Flags,
}

impl<'t> Cursor<'t> {
    pub fn new(text: &'t str) -> Cursor<'t> {
        Cursor {
            text,
            at: 0,
            flags: Flags::default(),
        }
    }

    pub fn rest(&self) -> &'t str {
        &self.text[self.at..]
    }

    pub fn since(&self, start: usize) -> &'t str {
        &self.text[start..self.at]
    }

    pub fn next(&mut self) -> Option<char> {
        let next = self.rest().chars().next()?;
        self.at += next.len_utf8();
        Some(next)
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.rest().starts_with(text);
        self.at += if found { text.len() } else { 0 };
        found
    }

    /// The text before the next `closing`, which is passed too.
    pub fn until(&mut self, closing: char, start: usize) -> Result<&'t str, SyntaxError> {
        let Some((text, _)) = self.rest().split_once(closing) else {
            return self.fail(start, format!("{closing} must close this"));
        };
        self.at += text.len() + closing.len_utf8();
        Ok(text)
    }

    /// A name in angle brackets or quotes, if one starts here.
    pub fn name(&mut self, start: usize) -> Result<Option<&'t str>, SyntaxError> {
        let pair = [("<", '>'), ("'", '\'')]
            .into_iter()
            .find(|(opening, _)| self.eat(opening));
        (pair.map(|(_, closing)| self.until(closing, start))).transpose()
    }

    /// A number of at most `most` digits. One that is too large becomes `u32::MAX`.
    pub fn number(&mut self, radix: u32, most: usize) -> Option<u32> {
        let digits = (self.rest().chars().take(most)).map_while(|digit| digit.to_digit(radix));
        digits
            .inspect(|_| self.at += 1)
            .reduce(|number, digit| number.saturating_mul(radix).saturating_add(digit))
    }

    /// An error about the text from `start` to here.
    pub fn fail<T>(&self, start: usize, message: impl Into<String>) -> Result<T, SyntaxError> {
        Err(SyntaxError {
            span: start..self.at,
            message: message.into(),
        })
    }

    /// An error about a feature of Oniguruma.
    pub fn refuse<T>(&self, start: usize, feature: &str) -> Result<T, SyntaxError> {
        self.fail(start, format!("{feature} is not supported"))
    }
}
