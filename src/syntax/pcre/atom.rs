//! Parses the leaves of a PCRE pattern (literals, `.`, anchors, classes and escapes) and the
//! quantifier that may follow an item.

use regex_syntax::hir;

use super::escape::{self, Escape, GroupName};
use super::lexer::{Flavor, Lexer};
use super::{anchors, bracket, sets};
use crate::syntax::class::Class;
use crate::syntax::error::SyntaxError;
use crate::syntax::look::Look;
use crate::syntax::term::Term;

pub enum Leaf<'p> {
    Term(Term),
    Reference(GroupName<'p>),
    Call(GroupName<'p>),
}

/// Reads anything but a parenthesis or a bar. `groups` is how many have been opened.
pub fn read<'p>(lexer: &mut Lexer<'p>, groups: usize) -> Result<Leaf<'p>, SyntaxError> {
    let start = lexer.at;
    if !lexer.is_quoting && counts(lexer)?.is_some() {
        return lexer.fail(start, "repetition operator missing expression");
    }
    let Some(character) = lexer.next() else {
        return Ok(Leaf::Term(Term::EMPTY));
    };
    let is_rust = lexer.flavor == Flavor::Rust;
    Ok(Leaf::Term(match character {
        _ if is_rust && !lexer.flags.unicode && !character.is_ascii() => {
            Term::Class(Class::unit(character.into()))
        }
        _ if lexer.is_quoting => literal(lexer, character),
        '.' | '^' | '$'
            if (is_rust || lexer.flags.crlf)
                && let Some(term) = lexer.as_rust(start) =>
        {
            term?
        }
        '.' if lexer.flags.dot_all => Term::Class(Class::any(!lexer.flags.unicode)),
        '.' => within_line(lexer),
        '^' => anchors::caret(lexer),
        '$' => anchors::dollar(lexer),
        '[' if !is_rust && lexer.eat("[:<:]]") => word_look(
            lexer,
            [hir::Look::WordStartAscii, hir::Look::WordStartUnicode],
        ),
        '[' if !is_rust && lexer.eat("[:>:]]") => {
            word_look(lexer, [hir::Look::WordEndAscii, hir::Look::WordEndUnicode])
        }
        '[' => bracket::read(lexer, start)?,
        '\\' if is_rust && let Some(term) = rust_escape(lexer, start) => term,
        '\\' => match escape::read(lexer, start, Some(groups))? {
            Escape::Code(character) => literal(lexer, character),
            Escape::Set(set) => Term::Class(sets::class(set, lexer.flags)),
            Escape::Reference(name) => return Ok(Leaf::Reference(name)),
            Escape::Call(name) => return Ok(Leaf::Call(name)),
            Escape::Operator(letter) => operator(lexer, letter),
        },
        _ => literal(lexer, character),
    }))
}

/// Reads an escape as the regex crate does, or reads nothing.
fn rust_escape(lexer: &mut Lexer, start: usize) -> Option<Term> {
    let letter = lexer.next()?;
    let is_braced = match lexer.rest() {
        [b'{', b'a'..=b'z', ..] if letter == 'b' => true,
        [b'{', ..] => "xuUpP".contains(letter),
        _ => false,
    };
    match letter {
        _ if is_braced => {
            lexer.take_while(usize::MAX, |&byte| byte != b'}');
            lexer.eat("}");
        }
        'p' | 'P' => _ = lexer.next(),
        _ => {
            let digits = [('x', 2), ('u', 4), ('U', 8)]
                .into_iter()
                .find(|it| it.0 == letter);
            lexer.number(16, digits.map_or(0, |it| it.1));
        }
    }
    let term = lexer.as_rust(start).and_then(Result::ok);
    lexer.at = if term.is_some() { lexer.at } else { start + 1 };
    term
}

fn literal(lexer: &mut Lexer, character: char) -> Term {
    lexer.spelled.note(character);
    Term::Class(match character.is_ascii() && !lexer.flags.ignore_case {
        true => Class::unit(character.into()),
        false => sets::class(
            sets::folded(sets::range(character, character), lexer.flags),
            lexer.flags,
        ),
    })
}

fn within_line(lexer: &Lexer) -> Term {
    Term::Class(Class::any(!lexer.flags.unicode).without('\n'.into()))
}

/// One of an assertion's two forms: for ASCII words, and for those of Unicode.
fn word_look(lexer: &Lexer, forms: [hir::Look; 2]) -> Term {
    let is_unicode = lexer.flags.unicode && lexer.flags.unicode_escapes;
    Term::Look(Look::from_regex_hir(forms[usize::from(is_unicode)], true))
}

fn operator(lexer: &mut Lexer, letter: char) -> Term {
    match letter {
        'A' => Term::Look(anchors::text_start(lexer.options)),
        'z' => Term::Look(anchors::text_start(lexer.options).mirrored()),
        'Z' => anchors::final_end(lexer.options),
        'b' | 'B' if lexer.flags.as_hyperscan && lexer.flags.unicode_escapes => {
            let word = sets::of_escape('w', lexer.flags).unwrap_or_else(sets::CharSet::empty);
            Term::boundary(&sets::class(word, lexer.flags), letter == 'B')
        }
        'b' => word_look(lexer, [hir::Look::WordAscii, hir::Look::WordUnicode]),
        'B' => word_look(
            lexer,
            [hir::Look::WordAsciiNegate, hir::Look::WordUnicodeNegate],
        ),
        'G' => Term::SearchStart,
        'K' => Term::Keep,
        'N' => within_line(lexer),
        _ => {
            let [cr, lf] = ['\r', '\n'].map(|character| literal(lexer, character));
            let others = sets::of_escape('v', lexer.flags).unwrap_or_else(sets::CharSet::empty);
            Term::Alternate(vec![
                Term::concat([cr.clone(), lf.clone()]),
                Term::concat([cr, Term::around(lf, false, true)]),
                Term::Class(sets::class(others, lexer.flags).without('\r'.into())),
            ])
        }
    }
}

/// Reads a repeat's least and most copies, or reads nothing. A brace that starts no count is a literal.
pub fn counts(lexer: &mut Lexer) -> Result<Option<(u32, Option<u32>)>, SyntaxError> {
    let start = lexer.at;
    let number = |lexer: &mut Lexer| {
        if lexer.flags.as_hyperscan {
            return lexer.number(10, usize::MAX);
        }
        lexer.skip_blanks();
        let number = lexer.number(10, usize::MAX);
        lexer.skip_blanks();
        number
    };
    let counts = match lexer.next() {
        Some('*') => Some((0, None)),
        Some('+') => Some((1, None)),
        Some('?') => Some((0, Some(1))),
        Some('{') => {
            let min = number(lexer);
            let max = if lexer.eat(",") { number(lexer) } else { min };
            let is_count = min.is_some() || max.is_some() && !lexer.flags.as_hyperscan;
            (is_count && lexer.eat("}")).then_some((min.unwrap_or(0), max))
        }
        _ => None,
    };
    match counts {
        Some((min, Some(max))) if min > max => {
            lexer.fail(start, "this repeat's least count is above its most")
        }
        None => {
            lexer.at = start;
            Ok(None)
        }
        _ => Ok(counts),
    }
}
