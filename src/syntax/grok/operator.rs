//! Reads the operators that Oniguruma spells differently from PCRE: the names of groups, inline
//! flags and repeats.

use super::cursor::{Cursor, Reach};
use crate::syntax::SyntaxError;

/// Reads the `<name>`, `'name'` or `P<name>` after `(?`, or reads nothing.
pub(super) fn group_name<'t>(
    cursor: &mut Cursor<'t>,
    start: usize,
) -> Result<Option<&'t str>, SyntaxError> {
    cursor.at += usize::from(cursor.rest().starts_with("P<"));
    match cursor.name(start)? {
        // The name has run on to the `>` of some later group.
        Some(name) if name.contains(['(', ')']) => {
            cursor.at = start + 3;
            cursor.fail(start, "this group's name is never closed")
        }
        name => Ok(name),
    }
}

/// Reads flags and the `:` or `)` after them. Returns the letters of those that PCRE must know.
pub(super) fn flags(cursor: &mut Cursor, start: usize) -> Result<String, SyntaxError> {
    let (mut on, mut ignore_case, mut dot_all) = (true, None, None);
    loop {
        let place = cursor.at;
        match cursor.next() {
            Some(':' | ')') if place > start + 2 => break,
            Some('-') => on = false,
            Some('i') => (ignore_case, cursor.flags.ignore_case) = (Some(on), on),
            // Ruby rejects `s`, but it can only mean what it does in PCRE.
            Some('m' | 's') => dot_all = Some(on),
            Some('x') => cursor.flags.extended = on,
            Some('a') if on => cursor.flags.reach = Reach::Ascii,
            Some('d') if on => cursor.flags.reach = Reach::Mixed,
            Some('u') if on => cursor.flags.reach = Reach::Unicode,
            Some(_) => return cursor.fail(place, "unrecognized flag"),
            None => return cursor.fail(start, "unclosed group"),
        }
    }
    let letters = |state| {
        let flags = [(ignore_case, 'i'), (dot_all, 's')].into_iter();
        String::from_iter(flags.filter(|it| it.0 == Some(state)).map(|it| it.1))
    };
    Ok(match (letters(true), letters(false)) {
        (set, cleared) if cleared.is_empty() => set,
        (set, cleared) => format!("{set}-{cleared}"),
    })
}

/// Reads one repetition operator, or reads nothing. A brace that starts no count is a literal.
pub(super) fn repeat(cursor: &mut Cursor) -> Result<Option<String>, SyntaxError> {
    let start = cursor.at;
    match cursor.next() {
        Some('*' | '+' | '?') => {
            _ = cursor.eat("?") || cursor.eat("+");
            return Ok(Some(cursor.since(start).into()));
        }
        Some('{') => {
            let min = cursor.number(10, usize::MAX);
            let is_range = cursor.eat(",");
            let max = cursor.number(10, usize::MAX);
            if min.or(max).is_some() && cursor.eat("}") {
                if min.zip(max).is_some_and(|(min, max)| min > max) {
                    return cursor.fail(start, "this repeat's least count is above its most");
                }
                // The `?` of `{2}?` and the `+` of `{1,2}+` are further repeats.
                _ = is_range && cursor.eat("?");
                return Ok(Some(cursor.since(start).replace("{,", "{0,")));
            }
        }
        _ => {}
    }
    cursor.at = start;
    Ok(None)
}
