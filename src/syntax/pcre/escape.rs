//! Parses PCRE's backslash escapes: character codes, named sets, Unicode properties,
//! back-references and calls. It also reads the names and numbers by which groups are referred to.

use super::lexer::{Flavor, Lexer};
use super::sets::{self, CharSet};
use crate::syntax::error::SyntaxError;

/// How a reference or a call names a group.
#[derive(Clone, Copy)]
pub enum GroupName<'p> {
    Number(u32),
    /// So many groups before this place, or after it.
    Earlier(u32),
    Later(u32),
    Word(&'p str),
}

pub enum Escape<'p> {
    /// Where the text is bytes, the byte of this number.
    Code(char),
    Set(CharSet),
    Reference(GroupName<'p>),
    Call(GroupName<'p>),
    /// A letter that means something only outside classes, such as the `A` of `\A`.
    Operator(char),
}

/// Reads the escape at `start`, whose backslash has been read. A number above `groups` may be octal;
/// in a class, where that is nothing, any is.
pub fn read<'p>(
    lexer: &mut Lexer<'p>,
    start: usize,
    groups: Option<usize>,
) -> Result<Escape<'p>, SyntaxError> {
    let Some(letter) = lexer.next() else {
        return lexer.fail(start, "the pattern ends in a backslash");
    };
    let code = match letter {
        'a' => 7,
        'b' if groups.is_none() => 8,
        'e' => 0x1B,
        'f' => 0x0C,
        'n' => 0x0A,
        'r' => 0x0D,
        't' => 9,
        'v' if lexer.flavor == Flavor::Rust => 0x0B,
        'c' => match lexer.next() {
            Some(control @ ' '..='~') => u32::from(control.to_ascii_uppercase()) ^ 0x40,
            _ => return lexer.fail(start, r"\c needs a printable ASCII character after it"),
        },
        '0'..='9' => {
            lexer.at -= 1;
            let number = lexer.number(10, usize::MAX).unwrap_or(0);
            let is_reference = |groups| number < 10 || letter >= '8' || number as usize <= groups;
            let is_digit = letter >= '8'
                && lexer.flags.as_hyperscan
                && groups.is_some_and(|it| number as usize > it);
            if letter != '0' && !is_digit && groups.is_some_and(is_reference) {
                return Ok(Escape::Reference(GroupName::Number(number)));
            }
            lexer.at = start + 1;
            (lexer.number(8, 3))
                .or_else(|| lexer.next().map(u32::from))
                .unwrap_or(0)
        }
        'o' if lexer.eat("{") => braced_number(lexer, start, 8)?,
        'x' if lexer.eat("{") => braced_number(lexer, start, 16)?,
        'x' => lexer.number(16, 2).unwrap_or(0),
        'N' if lexer.eat("{U+") => braced_number(lexer, start, 16)?,
        'u' | 'U' if lexer.flags.as_hyperscan => {
            return lexer.refuse(start, &format!(r"\{letter}"));
        }
        'u' | 'U' => {
            lexer.is_beyond_pcre = true;
            let len = if letter == 'u' { 4 } else { 8 };
            match lexer.eat("{") {
                true => braced_number(lexer, start, 16)?,
                false => match lexer.number(16, len) {
                    Some(code) if lexer.at == start + 2 + len => code,
                    _ => {
                        return lexer
                            .fail(start, format!(r"\{letter} needs {len} hexadecimal digits"));
                    }
                },
            }
        }
        'p' | 'P' => return property(lexer, start, letter == 'P').map(Escape::Set),
        'g' if groups.is_some() => return numbered_or_named(lexer, start),
        'k' if groups.is_some() => {
            let name = delimited_name(lexer, start)?;
            return Ok(Escape::Reference(GroupName::Word(name)));
        }
        'X' if !lexer.flags.as_hyperscan || groups.is_some() => {
            return lexer.refuse(start, r"\X, a grapheme cluster,");
        }
        'C' if lexer.flags.as_hyperscan && !lexer.flags.unicode && groups.is_some() => {
            return Ok(Escape::Set(sets::range('\0', '\u{FF}')));
        }
        'C' | 'X' | 'A' | 'B' | 'G' | 'K' | 'R' | 'Z' | 'z'
            if lexer.flags.as_hyperscan && groups.is_none() =>
        {
            letter.into()
        }
        'C' => return lexer.refuse(start, r"\C, a single byte,"),
        'A' | 'B' | 'G' | 'K' | 'N' | 'R' | 'Z' | 'b' | 'z' => return Ok(Escape::Operator(letter)),
        _ if letter.is_ascii_alphabetic() => {
            let is_itself = lexer.flags.as_hyperscan && !"lLgk".contains(letter);
            let set = sets::of_escape(letter, lexer.flags).map(Escape::Set);
            let set = set.or(is_itself.then_some(Escape::Code(letter)));
            return set.map_or_else(|| lexer.fail(start, "unrecognized escape sequence"), Ok);
        }
        _ => letter.into(),
    };
    match char::from_u32(code) {
        Some(character) if lexer.flags.unicode || code <= 0xFF => Ok(Escape::Code(character)),
        Some(_) => {
            lexer.is_beyond_pcre = true;
            lexer.fail(start, "this is no byte, and Unicode is off")
        }
        None => lexer.fail(start, "this is not the number of a character"),
    }
}

/// Reads a number and its closing brace.
fn braced_number(lexer: &mut Lexer, start: usize, radix: u32) -> Result<u32, SyntaxError> {
    lexer.skip_blanks();
    let number = lexer.number(radix, usize::MAX);
    lexer.skip_blanks();
    match number {
        Some(number) if lexer.eat("}") => Ok(number),
        _ => lexer.fail(
            start,
            format!("a number in base {radix} and a closing brace must follow"),
        ),
    }
}

fn property(lexer: &mut Lexer, start: usize, mut is_negated: bool) -> Result<CharSet, SyntaxError> {
    let name = if lexer.eat("{") {
        is_negated ^= lexer.eat("^");
        let name = lexer.take_while(usize::MAX, |&byte| byte != b'}');
        if !lexer.eat("}") {
            return lexer.fail(start, "this property's name is never closed");
        }
        name
    } else {
        lexer.take_while(1, u8::is_ascii_alphabetic)
    };
    let name = String::from_utf8_lossy(name);
    let Some((set, is_beyond_pcre)) = sets::of_property(name.trim(), lexer.flags) else {
        return lexer.refuse(start, &format!("the Unicode property '{name}'"));
    };
    lexer.is_beyond_pcre |= is_beyond_pcre;
    Ok(sets::negated(set, is_negated))
}

/// What follows `\g`.
fn numbered_or_named<'p>(lexer: &mut Lexer<'p>, start: usize) -> Result<Escape<'p>, SyntaxError> {
    let Some(closing) = open_delimiter(lexer) else {
        let name = group_number(lexer).map(Escape::Reference);
        return name.map_or_else(
            || lexer.fail(start, r"\g needs a group's number or name after it"),
            Ok,
        );
    };
    let name = match group_number(lexer) {
        Some(number) => number,
        None => GroupName::Word(word(lexer, start)?),
    };
    close_delimiter(lexer, start, closing)?;
    Ok(if closing == "}" {
        Escape::Reference(name)
    } else {
        Escape::Call(name)
    })
}

fn open_delimiter(lexer: &mut Lexer) -> Option<&'static str> {
    let pairs = [("{", "}"), ("<", ">"), ("'", "'")];
    let (_, closing) = pairs.into_iter().find(|(opening, _)| lexer.eat(opening))?;
    if closing == "}" {
        lexer.skip_blanks();
    }
    Some(closing)
}

pub fn close_delimiter(lexer: &mut Lexer, start: usize, closing: &str) -> Result<(), SyntaxError> {
    if closing == "}" {
        lexer.skip_blanks();
    }
    match lexer.eat(closing) {
        true => Ok(()),
        false => lexer.fail(start, format!("{closing} must follow")),
    }
}

/// A name in braces, angle brackets or quotes.
pub fn delimited_name<'p>(lexer: &mut Lexer<'p>, start: usize) -> Result<&'p str, SyntaxError> {
    let Some(closing) = open_delimiter(lexer) else {
        return lexer.fail(start, "a group's name must follow, as in <name>");
    };
    let name = word(lexer, start)?;
    close_delimiter(lexer, start, closing).map(|()| name)
}

/// A number, with a sign if it counts from here.
pub fn group_number<'p>(lexer: &mut Lexer<'p>) -> Option<GroupName<'p>> {
    let (name, sign_len): (fn(u32) -> GroupName<'p>, _) = match lexer.rest() {
        [b'-', b'0'..=b'9', ..] => (GroupName::Earlier, 1),
        [b'+', b'0'..=b'9', ..] => (GroupName::Later, 1),
        _ => (GroupName::Number, 0),
    };
    lexer.at += sign_len;
    lexer.number(10, usize::MAX).map(name)
}

/// A group's name.
pub fn word<'p>(lexer: &mut Lexer<'p>, start: usize) -> Result<&'p str, SyntaxError> {
    let is_only_rusts = |byte: &u8| b".[]".contains(byte);
    let is_part = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_' || !byte.is_ascii();
    let name = lexer.take_while(usize::MAX, |byte| is_part(byte) || is_only_rusts(byte));
    lexer.is_beyond_pcre |= name.iter().any(is_only_rusts);
    match str::from_utf8(name) {
        Ok(name) if name.starts_with(|first: char| first.is_alphabetic() || first == '_') => {
            Ok(name)
        }
        _ => lexer.fail(start, "a group's name must start with a letter or _"),
    }
}
