//! Translates a bracketed class, or a named set that stands alone.
//!
//! The members are first written in the regex crate's syntax, which has Oniguruma's nested classes
//! and `&&`. A plain union reads the same in PCRE. Any other class is worked out and written as
//! ranges.

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, HirKind};

use super::cursor::{Cursor, Reach};
use super::escape::{self, Escape, write_literal};
use super::sets::{self, NamedSet, SetKind};
use crate::syntax::SyntaxError;

/// Within what the regex crate's parser takes.
const DEPTH_LIMIT: usize = 50;
const NO_MEMBERS: &str = r"[^\s\S]";

#[derive(Default)]
struct Members {
    text: String,
    /// Whether PCRE would read `text` differently.
    needs_ranges: bool,
}

/// Reads the class at `start`, whose `[` has been read.
pub(super) fn read(cursor: &mut Cursor, start: usize) -> Result<String, SyntaxError> {
    let is_negated = cursor.eat("^");
    let members = members(cursor, start, 0)?;
    write(members, is_negated, cursor, start)
}

pub(super) fn of_set(set: NamedSet, cursor: &Cursor, start: usize) -> Result<String, SyntaxError> {
    let (mut members, is_negated) = (Members::default(), set.is_negated);
    let set = NamedSet {
        is_negated: false,
        ..set
    };
    members.add_set(&set, cursor);
    write(members, is_negated, cursor, start)
}

impl Members {
    fn add_set(&mut self, set: &NamedSet, cursor: &Cursor) {
        self.needs_ranges |= match set.kind {
            SetKind::Ascii => false,
            // PCRE does not add the other cases to a property.
            SetKind::Unicode => cursor.flags.ignore_case,
            SetKind::RegexCrate => true,
        };
        match (set.is_negated, set.kind) {
            (false, _) => self.text += &set.members,
            (true, SetKind::Ascii) => self.text += &set.members.replace("[:", "[:^"),
            (true, _) => self.add_nested(&set.members, true),
        }
    }

    fn add_nested(&mut self, members: &str, is_negated: bool) {
        self.text += &bracketed(members, is_negated);
        self.needs_ranges = true;
    }
}

fn bracketed(members: &str, is_negated: bool) -> String {
    format!("[{}{members}]", if is_negated { "^" } else { "" })
}

/// Reads up to and including the `]` of the class at `start`.
fn members(cursor: &mut Cursor, start: usize, depth: usize) -> Result<Members, SyntaxError> {
    if depth > DEPTH_LIMIT {
        let message = format!("classes are nested more than {DEPTH_LIMIT} levels deep");
        return cursor.fail(start, message);
    }
    let (mut members, first) = (Members::default(), cursor.at);
    // Where the operand of `&&` starts, and the last member if a range may start with it.
    let (mut operand, mut low) = (0, None);
    loop {
        let item = cursor.at;
        let is_end = item > first && cursor.eat("]");
        if is_end || cursor.eat("&&") {
            if members.text.len() == operand {
                members.text += NO_MEMBERS;
            }
            if is_end && operand == 0 {
                return Ok(members);
            } else if is_end {
                // An enclosing class must not add to the last operand.
                let operands = std::mem::take(&mut members.text);
                members.add_nested(&operands, false);
                return Ok(members);
            }
            members.text += "&&";
            (operand, low) = (members.text.len(), None);
            continue;
        }
        if let Some((low, low_start)) = low.take()
            && let Some(high) = range_end(cursor)?
        {
            if low > high {
                return cursor.fail(low_start, "this range ends before it starts");
            }
            members.text.push('-');
            write_literal(&mut members.text, high);
            continue;
        }
        let member = match cursor.next() {
            None => {
                cursor.at = start + 1;
                return cursor.fail(start, "unclosed character class");
            }
            Some('\\') => escape::read(cursor, item)?,
            Some('[') if let Some(set) = posix_name(cursor, item)? => Escape::Set(set),
            Some('[') => {
                let is_negated = cursor.eat("^");
                let inner = self::members(cursor, item, depth + 1)?;
                members.needs_ranges |= inner.needs_ranges;
                match is_negated {
                    true => members.add_nested(&inner.text, true),
                    false => members.text += &inner.text,
                }
                continue;
            }
            Some(character) => Escape::Character(character),
        };
        match member {
            Escape::Set(set) => members.add_set(&set, cursor),
            Escape::Character(character) => {
                write_literal(&mut members.text, character);
                low = Some((character, item));
            }
        }
    }
}

/// Reads a dash and the character after it, or reads nothing. Next to a set, a dash is itself.
fn range_end(cursor: &mut Cursor) -> Result<Option<char>, SyntaxError> {
    let mut ahead = cursor.clone();
    if !ahead.eat("-") || ahead.rest().starts_with("&&") {
        return Ok(None);
    }
    let high = match ahead.next() {
        None | Some('[' | ']') => return Ok(None),
        Some('\\') => match escape::read(&mut ahead, cursor.at + 1)? {
            Escape::Character(character) => character,
            Escape::Set(_) => return Ok(None),
        },
        Some(character) => character,
    };
    cursor.at = ahead.at;
    Ok(Some(high))
}

/// Reads the rest of `[:name:]`, or reads nothing.
fn posix_name(cursor: &mut Cursor, start: usize) -> Result<Option<NamedSet>, SyntaxError> {
    let mut ahead = cursor.clone();
    let (has_colon, is_negated) = (ahead.eat(":"), ahead.eat("^"));
    let rest = ahead.rest();
    let after = rest.trim_start_matches(|next: char| next.is_ascii_alphabetic());
    let name = &rest[..rest.len() - after.len()];
    if !has_colon || name.is_empty() || !after.starts_with(":]") {
        return Ok(None);
    }
    cursor.at = ahead.at + name.len() + 2;
    match sets::of_name(name, is_negated, cursor.flags.reach == Reach::Ascii) {
        Some(set) => Ok(Some(set)),
        None => cursor.fail(start, "no class has this name"),
    }
}

fn write(
    members: Members,
    is_negated: bool,
    cursor: &Cursor,
    start: usize,
) -> Result<String, SyntaxError> {
    if !members.needs_ranges {
        return Ok(bracketed(&members.text, is_negated));
    }
    let Some(set) = evaluate(&bracketed(&members.text, false)) else {
        return cursor.refuse(start, "a class of this complexity");
    };
    Ok(match cursor.flags.ignore_case {
        true => format!("(?-i:{})", as_ranges(with_other_cases(&set), is_negated)),
        false => as_ranges(set, is_negated),
    })
}

fn evaluate(class: &str) -> Option<ClassUnicode> {
    Some(match regex_syntax::parse(class).ok()?.into_kind() {
        HirKind::Class(Class::Unicode(set)) => set,
        HirKind::Literal(only) => {
            let only = str::from_utf8(&only.0).ok()?.parse().ok()?;
            set_of(&[(only, only)])
        }
        _ => ClassUnicode::empty(),
    })
}

fn set_of(ranges: &[(char, char)]) -> ClassUnicode {
    ClassUnicode::new((ranges.iter()).map(|&(low, high)| ClassUnicodeRange::new(low, high)))
}

/// ASCII is folded apart from the rest, or `\W` would gain `k` from the Kelvin sign.
fn with_other_cases(set: &ClassUnicode) -> ClassUnicode {
    let mut all = ClassUnicode::empty();
    for bounds in [('\0', '\x7F'), ('\u{80}', char::MAX)] {
        let (bounds, mut part) = (set_of(&[bounds]), set.clone());
        part.intersect(&bounds);
        part.case_fold_simple();
        part.intersect(&bounds);
        all.union(&part);
    }
    all
}

fn as_ranges(mut set: ClassUnicode, is_negated: bool) -> String {
    if set.ranges().is_empty() {
        return bracketed(r"\s\S", !is_negated);
    }
    let mut text = String::new();
    // By their name, so that the pattern does not name a CR.
    let spaces = set_of(&[('\t', '\r'), (' ', ' ')]);
    let mut missing = spaces.clone();
    missing.difference(&set);
    if missing.ranges().is_empty() {
        set.difference(&spaces);
        text += "[:space:]";
    }
    for range in set.iter() {
        write_literal(&mut text, range.start());
        if range.end() > range.start() {
            text.push('-');
            write_literal(&mut text, range.end());
        }
    }
    bracketed(&text, is_negated)
}
