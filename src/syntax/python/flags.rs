//! Inline flags: `(?im)` at the start of a pattern, and `(?i-s:…)` for a part of it.

use super::cursor::{Cursor, Parse};
use crate::syntax::options::Options;

const LETTERS: &[u8] = b"aiLmsux";

#[derive(Clone, Copy)]
pub struct Flags {
    pub ignore_case: bool,
    pub multi_line: bool,
    pub dot_all: bool,
    pub verbose: bool,
    /// Whether `\w`, `\d`, `\s`, `\b` and case reach beyond ASCII.
    pub unicode: bool,
}

impl Flags {
    pub fn of(options: &Options) -> Flags {
        Flags {
            ignore_case: options.ignore_case,
            multi_line: options.multi_line,
            dot_all: options.dot_all,
            verbose: false,
            unicode: options.reads_characters(),
        }
    }

    pub fn with(mut self, letters: &[u8], on: bool) -> Flags {
        for letter in letters {
            match letter {
                b'i' => self.ignore_case = on,
                b'm' => self.multi_line = on,
                b's' => self.dot_all = on,
                b'x' => self.verbose = on,
                _ => self.unicode = *letter == b'u',
            }
        }
        self
    }
}

/// Takes the letters of flags.
pub fn take_letters<'p>(cursor: &mut Cursor<'p>) -> &'p [u8] {
    cursor.take_while(usize::MAX, |byte| LETTERS.contains(&byte))
}

/// Checks flags that are turned on together, and were written from `start` on.
pub fn check(cursor: &Cursor, start: usize, letters: &[u8]) -> Parse<()> {
    let has = |letter| letters.contains(&letter);
    match () {
        () if has(b'L') => cursor.fail(start, "the flag L, for the locale, is not supported"),
        () if has(b'u') && !cursor.is_str => cursor.fail(start, "the flag u needs a str pattern"),
        () if has(b'u') && has(b'a') => cursor.fail(start, "the flags a and u exclude each other"),
        () => Ok(()),
    }
}

/// Takes the groups of flags at the start of a pattern, and returns their letters.
pub fn take_leading(cursor: &mut Cursor) -> Parse<Vec<u8>> {
    let mut all = Vec::new();
    loop {
        cursor.skip_ignored(all.contains(&b'x'))?;
        let start = cursor.at;
        let letters = cursor.eat("(?").then(|| take_letters(cursor));
        let Some(letters) = letters.filter(|it| !it.is_empty() && cursor.eat(")")) else {
            cursor.at = start;
            return Ok(all);
        };
        all.extend(letters);
        all.sort_unstable();
        all.dedup();
        check(cursor, start, &all)?;
    }
}

/// The letters of the flags that a valid pattern sets for all of itself, in alphabetical order.
pub fn leading_flags(pattern: &[u8]) -> String {
    let mut cursor = Cursor {
        pattern,
        at: 0,
        is_str: true,
    };
    let letters = take_leading(&mut cursor).unwrap_or_default();
    letters.into_iter().map(char::from).collect()
}
