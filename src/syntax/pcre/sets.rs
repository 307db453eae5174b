//! PCRE's named sets of characters, and sets as classes under the flags.
//!
//! Where the text is bytes, a set holds each byte as the character of its number.

use std::sync::OnceLock;

use regex_syntax::hir::{self, ClassUnicode, ClassUnicodeRange, HirKind};

use super::lexer::InlineFlags;
use crate::syntax::class::{Class, byte_ranges};

pub type CharSet = ClassUnicode;

pub fn range(first: char, last: char) -> CharSet {
    CharSet::new([ClassUnicodeRange::new(first, last)])
}

pub fn negated(mut set: CharSet, is_negated: bool) -> CharSet {
    if is_negated {
        set.negate();
    }
    set
}

/// Without its accents, and with the other cases of its letters, as far as those are ignored.
pub fn folded(mut set: CharSet, flags: InlineFlags) -> CharSet {
    if flags.ignore_accents && flags.unicode {
        let ranges = set.iter().flat_map(|it| {
            crate::syntax::accents::fold_range((it.start().into(), it.end().into()))
        });
        set = CharSet::new(ranges.filter_map(|(first, last)| {
            Some(hir::ClassUnicodeRange::new(
                char::from_u32(first)?,
                char::from_u32(last)?,
            ))
        }));
    }
    if flags.ignore_case {
        let limit = range(
            '\0',
            if flags.unicode || flags.unicode_names && !flags.as_hyperscan {
                char::MAX
            } else {
                '\x7f'
            },
        );
        let mut letters = set.clone();
        letters.intersect(&limit);
        letters.case_fold_simple();
        letters.intersect(&limit);
        set.union(&letters);
    }
    set
}

pub fn class(set: CharSet, flags: InlineFlags) -> Class {
    if flags.unicode {
        return Class::from_regex_hir(&hir::Class::Unicode(set));
    }
    let bytes = set.iter().filter_map(|range| {
        let (first, last) = (u8::try_from(range.start()).ok()?, u8::try_from(range.end()));
        Some(byte_ranges(first, last.unwrap_or(u8::MAX)))
    });
    Class::from_ranges(bytes.flatten().collect())
}

/// The set that the regex crate reads a class as.
pub fn class_set(text: &str) -> Option<CharSet> {
    match regex_syntax::parse(text).ok()?.into_kind() {
        HirKind::Class(hir::Class::Unicode(set)) => Some(set),
        // A class of one member becomes a literal, and one of none a class of bytes.
        HirKind::Literal(literal) => str::from_utf8(&literal.0)
            .ok()?
            .chars()
            .next()
            .map(|only| range(only, only)),
        _ => Some(CharSet::empty()),
    }
}

/// The set of `\d`, `\s`, `\w`, `\h` or `\v`, or with a capital letter of its complement.
pub fn of_escape(letter: char, flags: InlineFlags) -> Option<CharSet> {
    // Each in ASCII, in Unicode, and as Hyperscan has it in Unicode.
    const SETS: [(char, [&str; 3]); 5] = [
        ('d', ["[0-9]", r"\d", r"\d"]),
        ('s', [r"[\t-\r ]", r"\s", r"[\s\u180E]"]),
        ('w', ["[0-9A-Za-z_]", r"\w", r"[\pL\pN_]"]),
        ('h', [r"[\t\p{Zs}\u180E]"; 3]),
        ('v', [r"[\n-\r\x85\u2028\u2029]"; 3]),
    ];
    // Parsing them at each use would add a third to the compile time of a set of rules.
    static PARSED: [[OnceLock<Option<CharSet>>; 3]; 5] =
        [const { [const { OnceLock::new() }; 3] }; 5];
    let index = SETS
        .iter()
        .position(|set| set.0 == letter.to_ascii_lowercase())?;
    let width = usize::from(flags.unicode_escapes && !(flags.ascii_digits && SETS[index].0 == 'd'));
    let width = width << u8::from(flags.as_hyperscan);
    let set = PARSED[index][width].get_or_init(|| class_set(SETS[index].1[width]));
    Some(negated(set.clone()?, letter.is_ascii_uppercase()))
}

/// The set of `[:name:]`.
pub fn of_name(name: &str, flags: InlineFlags) -> Option<CharSet> {
    let name = match name {
        "upper" | "lower" if flags.ignore_case => "alpha",
        _ => name,
    };
    regex_syntax::ast::ClassAsciiKind::from_name(name)?;
    class_set(&match name {
        _ if !flags.unicode_names => format!("[[:{name}:]]"),
        "alnum" => r"[\pL\pN]".into(),
        "alpha" => r"\pL".into(),
        "blank" => r"[\t\p{Zs}\u180E]".into(),
        "cntrl" => r"\p{Cc}".into(),
        "digit" => r"\d".into(),
        "graph" => r"[\pL\pM\pN\pP\pS\p{Cf}]".into(),
        "lower" => r"\p{Ll}".into(),
        "print" => r"[\pL\pM\pN\pP\pS\p{Cf}\p{Zs}]".into(),
        "punct" => r"[\pP[:punct:]]".into(),
        "space" | "word" if flags.as_hyperscan => return of_escape(name.chars().next()?, flags),
        "space" => r"\s".into(),
        "upper" => r"\p{Lu}".into(),
        "word" => r"\w".into(),
        _ => format!("[[:{name}:]]"),
    })
}

/// The set of `\p{name}`, and whether only the regex crate knows that name.
pub fn of_property(name: &str, flags: InlineFlags) -> Option<(CharSet, bool)> {
    // PCRE ignores these marks in a name.
    let plain = name.to_ascii_lowercase().replace([' ', '\t', '-', '_'], "");
    let script = match plain.split_once([':', '=']) {
        Some(("sc" | "script" | "scx" | "scriptextensions", script)) => script,
        _ => &plain,
    };
    let own = match &*plain {
        _ if matches!(script, "unknown" | "zzzz") => r"[\p{Cn}\p{Co}]",
        // UTF-8 has no surrogates.
        "cs" => r"[^\s\S]",
        "lu" | "ll" | "lt" if flags.ignore_case && !flags.as_hyperscan => r"\p{LC}",
        "l&" => r"\p{LC}",
        "xan" => r"[\pL\pN]",
        "xsp" | "xps" => r"[\s\u180E]",
        "xwd" if flags.as_hyperscan => r"[\pL\pN_]",
        "xwd" => r"[\pL\pN\p{Mn}\p{Pc}]",
        "xuc" => r"[$@`\xA0-\x{10FFFF}]",
        "any" => r"(?s).",
        "ascii" => "[[:ascii:]]",
        _ => {
            let is_long_category =
                name.len() > 2 && class_set(&format!(r"\p{{gc={name}}}")).is_some();
            // A script's name covers the characters that it shares with others, but not in Hyperscan.
            let shared = if flags.as_hyperscan { "sc" } else { "scx" };
            let script = class_set(&format!(r"[\p{{sc={name}}}\p{{{shared}={name}}}]"));
            let set = script.or_else(|| class_set(&format!(r"\p{{{name}}}")))?;
            return Some((
                set,
                is_long_category || name.contains("!=") || name.starts_with("gc"),
            ));
        }
    };
    Some((class_set(own)?, false))
}
