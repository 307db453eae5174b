//! Parses a bracketed class such as `[^a-z\d]`. PCRE and the regex crate read some of these
//! differently, so the flavor's own reading is tried first, and the other only if that fails.

use super::escape::{self, Escape};
use super::lexer::{Flavor, Lexer};
use super::sets::{self, CharSet};
use crate::syntax::error::SyntaxError;
use crate::syntax::term::Term;

/// Reads the class at `start`, whose `[` has been read.
pub fn read(lexer: &mut Lexer, start: usize) -> Result<Term, SyntaxError> {
    if lexer.flavor == Flavor::Rust {
        if let Some(class) = as_rust(lexer, start) {
            return class;
        }
        let class = as_pcre(lexer, start)?;
        let text = lexer.since(start);
        let has_operator = text
            .windows(2)
            .any(|pair| matches!(pair, b"&&" | b"--" | b"~~"));
        return match has_operator || !lexer.flags.unicode && !text.is_ascii() {
            true => lexer.fail(
                start,
                "this class mixes the syntaxes of the regex crate and PCRE",
            ),
            false => Ok(class),
        };
    }
    lexer.is_beyond_pcre |= name_len(lexer.rest()).is_some();
    as_pcre(lexer, start).or_else(|error| {
        lexer.is_beyond_pcre = true;
        (lexer.at, lexer.is_quoting) = (start + 1, false);
        as_rust(lexer, start).unwrap_or(Err(error))
    })
}

/// There, classes nest. Returns nothing, and reads nothing, if the class is not of that syntax.
fn as_rust(lexer: &mut Lexer, start: usize) -> Option<Result<Term, SyntaxError>> {
    let (mut depth, mut is_first) = (1, true);
    while depth > 0 {
        if std::mem::take(&mut is_first) {
            lexer.eat("^");
            lexer.eat("]");
        }
        match lexer.next() {
            Some('\\') => _ = lexer.next(),
            Some('[') => (depth, is_first) = (depth + 1, true),
            Some(']') => depth -= 1,
            Some(_) => {}
            None => break,
        }
    }
    let class = lexer.as_rust(start);
    lexer.at = if class.is_some() { lexer.at } else { start + 1 };
    class
}

enum BracketItem {
    Single(char),
    Set(CharSet),
}

fn as_pcre(lexer: &mut Lexer, start: usize) -> Result<Term, SyntaxError> {
    skip_trivia(lexer);
    let is_negated = !lexer.is_quoting && lexer.eat("^");
    // Case matters only to what is spelled out.
    let (mut spelled, mut named) = (CharSet::empty(), CharSet::empty());
    let mut is_first = true;
    loop {
        skip_trivia(lexer);
        if !std::mem::take(&mut is_first) && !lexer.is_quoting && lexer.eat("]") {
            break;
        }
        let item = lexer.at;
        let low = member(lexer, start)?;
        skip_trivia(lexer);
        let dash = lexer.at;
        let is_range = !lexer.is_quoting && lexer.eat("-") && {
            skip_trivia(lexer);
            lexer.is_quoting || lexer.peek() != Some(b']')
        };
        lexer.at = if is_range { lexer.at } else { dash };
        let members = match (low, is_range.then(|| member(lexer, start)).transpose()?) {
            (BracketItem::Single(low), Some(BracketItem::Single(high))) if low > high => {
                return lexer.fail(item, "this range ends before it starts");
            }
            (BracketItem::Single(low), Some(BracketItem::Single(high))) => {
                spelled.union(&sets::range(low, high));
                continue;
            }
            (low, None) => vec![low],
            // Perl and Hyperscan take such a dash for itself, and PCRE2 once did.
            (low, Some(high)) => {
                lexer.is_beyond_pcre = true;
                vec![low, BracketItem::Single('-'), high]
            }
        };
        for member in members {
            match member {
                BracketItem::Single(character) => spelled.union(&sets::range(character, character)),
                BracketItem::Set(set) => named.union(&set),
            }
        }
    }
    named.union(&sets::folded(spelled, lexer.flags));
    Ok(Term::Class(sets::class(
        sets::negated(named, is_negated),
        lexer.flags,
    )))
}

fn skip_trivia(lexer: &mut Lexer) {
    lexer.skip_quote_marks();
    while lexer.flags.extended_more && !lexer.is_quoting && (lexer.eat(" ") || lexer.eat("\t")) {
        lexer.skip_quote_marks();
    }
}

fn member(lexer: &mut Lexer, bracket: usize) -> Result<BracketItem, SyntaxError> {
    let start = lexer.at;
    let character = match lexer.next() {
        None => {
            return Err(SyntaxError {
                span: bracket..bracket + 1,
                message: "unclosed character class".into(),
            });
        }
        Some(character) if lexer.is_quoting => character,
        Some('\\') => match escape::read(lexer, start, None)? {
            Escape::Code(character) => character,
            Escape::Set(set) => return Ok(BracketItem::Set(set)),
            _ => return lexer.fail(start, "this escape has no meaning in a class"),
        },
        Some('[') if let Some(len) = name_len(lexer.rest()) => {
            lexer.at += len;
            let [b'[', b':', name @ .., _, _] = lexer.since(start) else {
                return lexer.fail(start, "collating elements are not supported");
            };
            let plain = name.strip_prefix(b"^").unwrap_or(name);
            return match sets::of_name(&String::from_utf8_lossy(plain), lexer.flags) {
                Some(set) => Ok(BracketItem::Set(sets::negated(set, plain != name))),
                None => lexer.fail(start, "no class has this name"),
            };
        }
        Some(character) => character,
    };
    lexer.spelled.note(character);
    Ok(BracketItem::Single(character))
}

/// The length of the `:name:]` or its like that `text` starts with.
fn name_len(text: &[u8]) -> Option<usize> {
    let (&mark, mut rest) = text
        .split_first()
        .filter(|(mark, _)| b":.=".contains(mark))?;
    loop {
        rest = match rest {
            [b'\\', b']' | b'\\', rest @ ..] => rest,
            [first, b']', rest @ ..] if *first == mark => return Some(text.len() - rest.len()),
            [b'[', next, ..] if *next == mark => return None,
            [] | [b']', ..] => return None,
            [_, rest @ ..] => rest,
        };
    }
}
