//! Translates a POSIX bracket expression to a class of the default syntax. In it a backslash is an
//! ordinary character, and the named classes are those of the GNU C library.

use regex_syntax::hir::{self, Hir};

use super::cursor::{CharOrByte, Cursor};
use crate::syntax::error::SyntaxError;
use crate::syntax::fold::add_cases;
use crate::syntax::pcre::class_set;

/// Each class in the C locale, and what a UTF-8 locale makes of it.
const CLASSES: [(&str, &str, &str); 12] = [
    ("alnum", "[:alnum:]", r"\p{Alphabetic}\p{Nd}"),
    ("alpha", "[:alpha:]", r"[\p{Alphabetic}\p{Nd}--[:digit:]]"),
    (
        "blank",
        "[:blank:]",
        r"[[:blank:]\p{Zs}--[\xA0\u2007\u202F]]",
    ),
    ("cntrl", "[:cntrl:]", r"\p{Cc}\p{Zl}\p{Zp}"),
    ("digit", "[:digit:]", "[:digit:]"),
    (
        "graph",
        "[:graph:]",
        r"[^\p{Cc}\p{Cn}\p{Z}]\xA0\u2007\u202F",
    ),
    ("lower", "[:lower:]", r"\p{Lowercase}"),
    ("print", "[:print:]", r"[^\p{Cc}\p{Cn}\p{Zl}\p{Zp}]"),
    (
        "punct",
        "[:punct:]",
        r"[^\p{Cc}\p{Cn}\p{Z}\p{Alphabetic}\p{Nd}]\xA0\u2007\u202F",
    ),
    ("space", "[:space:]", r"[\s--[\x85\xA0\u2007\u202F]]"),
    ("upper", "[:upper:]", r"\p{Uppercase}\p{Lt}"),
    ("xdigit", "[:xdigit:]", "[:xdigit:]"),
];

/// The members of a named class, written for the inside of a class.
pub(super) fn named_class(name: &[u8], unicode: bool) -> Option<&'static str> {
    let &(_, ascii, wide) = CLASSES.iter().find(|class| class.0.as_bytes() == name)?;
    Some(if unicode { wide } else { ascii })
}

enum Element {
    /// A character or `[.c.]`, which can bound a range.
    Single(CharOrByte),
    /// `[=c=]`, which cannot.
    Equivalent(CharOrByte),
    Class(&'static str),
}

/// Translates the expression whose `[` is at `start` and has been read.
pub(super) fn translate(
    cursor: &mut Cursor<'_>,
    start: usize,
    folds_as_grep: bool,
) -> Result<String, SyntaxError> {
    let negated = cursor.eat("^");
    let first = cursor.at;
    let mut members = String::new();
    // Bytes that are no characters cannot share a class with characters.
    let mut stray_bytes = String::new();
    let mut only_singles = true;
    while cursor.at == first || !cursor.eat("]") {
        let item = cursor.at;
        let low = element(cursor, start)?;
        let is_range = !matches!(cursor.rest(), [b'-', b']', ..] | [b'-']) && cursor.eat("-");
        let high = is_range.then(|| element(cursor, start)).transpose()?;
        only_singles &= !is_range && !matches!(cursor.pattern[item..cursor.at], [b'[', _, ..]);
        let (low, high) = match (low, high) {
            (Element::Class(class), None) => {
                // Under `-i`, grep takes these two for any letter, even one that has no case.
                let is_cased = matches!(
                    &cursor.pattern[item..cursor.at],
                    b"[:lower:]" | b"[:upper:]"
                );
                let letters = named_class(b"alpha", true).filter(|_| is_cased && folds_as_grep);
                members.push_str(letters.unwrap_or(class));
                continue;
            }
            (Element::Single(unit) | Element::Equivalent(unit), None) => (unit, unit),
            (Element::Single(low), Some(Element::Single(high))) => (low, high),
            _ => return cursor.fail(item, "a range must run between two single characters"),
        };
        if low > high {
            return cursor.fail(item, "this range ends before it starts");
        }
        if is_range && !matches!(cursor.rest(), [b'-', b']', ..]) && cursor.eat("-") {
            return cursor.fail(item, "a range cannot start another; put a literal - last");
        }
        let class = match (low, high) {
            (CharOrByte::Byte(_), _) if cursor.unicode => &mut stray_bytes,
            (_, CharOrByte::Byte(_)) if cursor.unicode => {
                return cursor.fail(
                    item,
                    "this range runs from a character to a byte that is none",
                );
            }
            _ => &mut members,
        };
        push_member(class, low);
        if is_range {
            class.push('-');
            push_member(class, high);
        }
    }
    if let [b':', name @ .., b':', b']'] = &cursor.pattern[first..cursor.at]
        && only_singles
        && name.iter().any(|&byte| byte != b':')
    {
        return cursor.fail(
            start,
            "a named class needs two pairs of brackets, as in [[:space:]]",
        );
    }
    let class = || match folds_as_grep {
        true => in_greps_cases(&members, negated),
        false => format!("[{}{members}]", if negated { "^" } else { "" }),
    };
    Ok(
        match (negated, members.is_empty(), stray_bytes.is_empty()) {
            (true, true, _) => ".".to_owned(),
            (true, false, _) | (false, _, true) => class(),
            (false, true, false) => format!("(?-u:[{stray_bytes}])"),
            (false, false, false) => format!("(?:{}|(?-u:[{stray_bytes}]))", class()),
        },
    )
}

/// The class of `members` with grep's other cases written out, in a group that the parser does not fold.
pub(super) fn in_greps_cases(members: &str, negated: bool) -> String {
    let mut set = class_set(&format!("[{members}]")).expect("the members are escaped");
    add_cases(&mut set, true);
    if negated {
        set.negate();
    }
    format!("(?-i:{})", Hir::class(hir::Class::Unicode(set)))
}

fn push_member(class: &mut String, unit: CharOrByte) {
    // Unescaped, a colon could turn the class into a named one.
    if unit == CharOrByte::Char(':') {
        class.push('\\');
    }
    unit.escape_into(class);
}

fn element(cursor: &mut Cursor<'_>, bracket: usize) -> Result<Element, SyntaxError> {
    let unclosed = |at: usize| SyntaxError {
        span: at..at + 1,
        message: "this bracket is never closed".into(),
    };
    let start = cursor.at;
    let [b'[', delimiter @ (b':' | b'.' | b'='), rest @ ..] = cursor.rest() else {
        return cursor
            .next()
            .map(Element::Single)
            .ok_or_else(|| unclosed(bracket));
    };
    let len = memchr::memmem::find(rest, &[*delimiter, b']']).ok_or_else(|| unclosed(start))?;
    let name = &rest[..len];
    cursor.at += len + "[::]".len();
    if *delimiter == b':' {
        let Some(class) = named_class(name, cursor.unicode) else {
            let known = CLASSES.map(|class| class.0).join(", ");
            return cursor.fail(start, format!("no class has this name; there are {known}"));
        };
        return Ok(Element::Class(class));
    }
    let mut inner = Cursor {
        pattern: name,
        at: 0,
        unicode: cursor.unicode,
    };
    match (inner.next(), inner.rest()) {
        (Some(unit), []) if *delimiter == b'.' => Ok(Element::Single(unit)),
        (Some(unit), []) => Ok(Element::Equivalent(unit)),
        _ => cursor.fail(start, "a collating element must be a single character"),
    }
}
