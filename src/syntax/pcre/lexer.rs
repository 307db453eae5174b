//! The cursor of the PCRE parser: the position in the pattern, the inline flags such as `(?i)` that
//! hold there, and the reading of single characters, numbers and comments.

use regex_syntax::ast;
use regex_syntax::hir::translate::TranslatorBuilder;

use crate::syntax::error::SyntaxError;
use crate::syntax::options::{Options, Syntax};
use crate::syntax::spelled::Spelled;
use crate::syntax::term::Term;
use crate::syntax::utf8::{self, Decoded};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flavor {
    Rust,
    Pcre,
}

#[derive(Clone, Copy)]
pub struct InlineFlags {
    pub ignore_case: bool,
    /// No pattern can change this one.
    pub ignore_accents: bool,
    pub multi_line: bool,
    pub dot_all: bool,
    /// Whether spaces and comments are skipped, and whether spaces in classes are too.
    pub extended: bool,
    pub extended_more: bool,
    pub ungreedy: bool,
    pub no_auto_capture: bool,
    /// Whether the text is characters rather than bytes.
    pub unicode: bool,
    /// Whether `\w` and its like reach beyond ASCII, and whether `[:alpha:]` and its like do.
    pub unicode_escapes: bool,
    pub unicode_names: bool,
    /// `\d` is `[0-9]` whatever those say.
    pub ascii_digits: bool,
    /// The regex crate's `R`.
    pub crlf: bool,
    /// Whether what Hyperscan reads otherwise than PCRE2 has its meaning there.
    pub as_hyperscan: bool,
}

pub struct Lexer<'p> {
    text: &'p [u8],
    pub at: usize,
    pub flavor: Flavor,
    pub options: &'p Options,
    pub flags: InlineFlags,
    pub spelled: Spelled,
    /// Whether the place is between `\Q` and `\E`.
    pub is_quoting: bool,
    /// Whether PCRE would have rejected something so far.
    pub is_beyond_pcre: bool,
    /// Whether the error is about something that PCRE accepts.
    pub has_refused: bool,
}

impl<'p> Lexer<'p> {
    pub fn new(text: &'p [u8], flavor: Flavor, options: &'p Options) -> Lexer<'p> {
        let is_rust = flavor == Flavor::Rust;
        let as_hyperscan = options.syntax == Syntax::Hyperscan;
        let has_properties = options.properties == Some(true) && (options.unicode || as_hyperscan);
        let flags = InlineFlags {
            ignore_case: options.ignore_case,
            ignore_accents: options.ignore_accents,
            multi_line: options.multi_line && (is_rust || options.span_lines),
            dot_all: options.dot_all || is_rust && options.dot_matches_line_feed(),
            extended: false,
            extended_more: false,
            ungreedy: false,
            no_auto_capture: false,
            unicode: options.reads_characters(),
            unicode_escapes: has_properties
                || options.unicode && options.properties.is_none() && !as_hyperscan,
            unicode_names: has_properties,
            ascii_digits: options.ascii_digits,
            crlf: false,
            as_hyperscan,
        };
        Lexer {
            text,
            at: 0,
            flavor,
            options,
            flags,
            spelled: Spelled::default(),
            is_quoting: false,
            is_beyond_pcre: false,
            has_refused: false,
        }
    }

    pub fn rest(&self) -> &'p [u8] {
        &self.text[self.at..]
    }

    pub fn since(&self, start: usize) -> &'p [u8] {
        &self.text[start..self.at]
    }

    pub fn peek(&self) -> Option<u8> {
        self.rest().first().copied()
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.rest().starts_with(text.as_bytes());
        self.at += if found { text.len() } else { 0 };
        found
    }

    /// At most `most` bytes for which `test` holds.
    pub fn take_while(&mut self, most: usize, test: impl Fn(&u8) -> bool) -> &'p [u8] {
        let start = self.at;
        self.at += self
            .rest()
            .iter()
            .take(most)
            .take_while(|byte| test(byte))
            .count();
        self.since(start)
    }

    /// The next character. Where PCRE reads bytes, a byte stands for the character of its number.
    pub fn next(&mut self) -> Option<char> {
        let byte = self.peek()?;
        let (character, len) = match utf8::decode(self.rest()) {
            Decoded::Char(character) if self.flags.unicode || self.flavor == Flavor::Rust => {
                (character, character.len_utf8())
            }
            _ => (byte.into(), 1),
        };
        self.at += len;
        Some(character)
    }

    /// A number of at most `most` digits. One that is too large becomes `u32::MAX`.
    pub fn number(&mut self, radix: u32, most: usize) -> Option<u32> {
        let digits = self.take_while(most, |&byte| char::from(byte).is_digit(radix));
        let values = digits
            .iter()
            .filter_map(|&byte| char::from(byte).to_digit(radix));
        values.reduce(|number, digit| number.saturating_mul(radix).saturating_add(digit))
    }

    pub fn skip_blanks(&mut self) {
        self.take_while(usize::MAX, |byte| matches!(byte, b' ' | b'\t'));
    }

    /// Passes any `\Q` and `\E` that take effect here.
    pub fn skip_quote_marks(&mut self) {
        loop {
            if self.eat(r"\E") {
                self.is_quoting = false;
            } else if !self.is_quoting && self.eat(r"\Q") {
                self.is_quoting = true;
            } else {
                return;
            }
        }
    }

    /// Passes all that means nothing between two items.
    pub fn skip_trivia(&mut self) -> Result<(), SyntaxError> {
        loop {
            self.skip_quote_marks();
            let start = self.at;
            if self.is_quoting {
                return Ok(());
            } else if self.eat("(?#") {
                self.take_while(usize::MAX, |&byte| byte != b')');
                if !self.eat(")") {
                    return self.fail(start, "this comment is never closed");
                }
            } else if !self.flags.extended {
                return Ok(());
            } else if self.eat("#") {
                self.take_while(usize::MAX, |&byte| byte != b'\n');
            } else if !self.next().is_some_and(|next| self.is_space(next)) {
                self.at = start;
                return Ok(());
            }
        }
    }

    fn is_space(&self, character: char) -> bool {
        match self.flavor {
            Flavor::Rust => character.is_whitespace(),
            Flavor::Pcre => matches!(
                character,
                '\t'..='\r' | ' ' | '\u{85}' | '\u{200E}' | '\u{200F}' | '\u{2028}' | '\u{2029}'
            ),
        }
    }

    /// Reads the text from `start` to here as the regex crate does. Returns nothing if it is not of that
    /// syntax.
    pub fn as_rust(&mut self, start: usize) -> Option<Result<Term, SyntaxError>> {
        let (text, flags) = (str::from_utf8(self.since(start)).ok()?, self.flags);
        let mut parser = ast::parse::ParserBuilder::new();
        let mut ast = parser
            .ignore_whitespace(flags.extended)
            .build()
            .parse(text)
            .ok()?;
        self.spelled.add_literals(&Spelled::of(&ast));
        if flags.ignore_accents {
            crate::syntax::accents::fold_ast(&mut ast, &mut !flags.unicode);
        }
        let hir = TranslatorBuilder::new()
            .utf8(false)
            .unicode(flags.unicode)
            .case_insensitive(flags.ignore_case)
            .multi_line(flags.multi_line)
            .dot_matches_new_line(flags.dot_all)
            .crlf(flags.crlf)
            .build()
            .translate(text, &ast);
        Some(match hir {
            Ok(hir) => Ok(Term::from_regex_hir(&hir, self.options)),
            Err(error) => self.fail(start, error.kind().to_string()),
        })
    }

    /// An error about the text from `start` to here.
    pub fn fail<T>(&self, start: usize, message: impl Into<String>) -> Result<T, SyntaxError> {
        Err(SyntaxError {
            span: start..self.at,
            message: message.into(),
        })
    }

    /// An error about a feature of PCRE.
    pub fn refuse<T>(&mut self, start: usize, feature: &str) -> Result<T, SyntaxError> {
        self.has_refused = true;
        self.fail(start, format!("{feature} is not supported"))
    }
}
