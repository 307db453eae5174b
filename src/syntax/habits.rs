//! Spots patterns that are valid in the default syntax, but were probably written for another.

use memchr::memchr_iter;

use super::keyword::{WILDCARD, as_keyword, as_wildcard_keyword};
use super::options::Syntax;

/// Whether `pattern` reads better in POSIX's basic syntax: it escapes an operator as that syntax
/// does, and uses none of the bare ones that only the others have.
pub fn looks_basic(mut pattern: &[u8]) -> bool {
    let (mut is_basic, mut in_group) = (false, false);
    loop {
        pattern = match pattern {
            [] => return is_basic,
            [b'|' | b'(' | b')' | b'+' | b'?', ..] | [b'{', b'0'..=b'9', ..] => return false,
            // `||`, `++` and `()` are common in source code.
            [b'\\', b'|', b'\\', b'|', rest @ ..]
            | [b'\\', b'+', b'\\', b'+', rest @ ..]
            | [b'\\', b'(', b'\\', b')', rest @ ..] => rest,
            [b'\\', escaped, rest @ ..] => {
                in_group |= *escaped == b'(';
                is_basic |= match escaped {
                    b'|' | b'+' | b'?' => true,
                    b')' => in_group,
                    b'{' => rest.first().is_some_and(u8::is_ascii_digit),
                    _ => false,
                };
                rest
            }
            [_, rest @ ..] => rest,
        };
    }
}

/// Whether all `patterns` are plain strings but for bare dots, and most have one between letters or digits, as
/// addresses and host names do.
pub fn look_like_dotted_names(patterns: &[&[u8]]) -> bool {
    let (mut keyword, mut dotted) = (Vec::new(), 0);
    let is_inner_dot = |it: &[u8]| {
        it[1] == WILDCARD && it[0].is_ascii_alphanumeric() && it[2].is_ascii_alphanumeric()
    };
    let are_plain = patterns.iter().all(|pattern| {
        let has_dots = as_wildcard_keyword(pattern, Syntax::Regex, &mut keyword);
        dotted += usize::from(has_dots && keyword.windows(3).any(is_inner_dot));
        has_dots || as_keyword(pattern, Syntax::Regex).is_some()
    });
    are_plain && 2 * dotted > patterns.len()
}

/// A name such as `[:space:]` that stands outside brackets, and so is a class of its own letters.
pub fn bare_class_name(pattern: &[u8]) -> Option<&'static str> {
    #[rustfmt::skip]
    const NAMES: [&str; 12] = [
        "[:alnum:]", "[:alpha:]", "[:blank:]", "[:cntrl:]", "[:digit:]", "[:graph:]", "[:lower:]",
        "[:print:]", "[:punct:]", "[:space:]", "[:upper:]", "[:xdigit:]",
    ];
    memchr_iter(b'[', pattern).find_map(|start| {
        let name = NAMES
            .into_iter()
            .find(|name| pattern[start..].starts_with(name.as_bytes()))?;
        is_outside_brackets(&pattern[..start]).then_some(name)
    })
}

/// Whether what follows `text` is neither in a class nor escaped.
fn is_outside_brackets(mut text: &[u8]) -> bool {
    let mut depth = 0_usize;
    loop {
        (depth, text) = match text {
            [] => return depth == 0,
            [b'\\'] => return false,
            [b'\\', _, rest @ ..] => (depth, rest),
            // A `]` that comes first is a member.
            [b'[', b'^', b']', rest @ ..] | [b'[', b']', rest @ ..] | [b'[', rest @ ..] => {
                (depth + 1, rest)
            }
            [b']', rest @ ..] => (depth.saturating_sub(1), rest),
            [_, rest @ ..] => (depth, rest),
        };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escaped_operators_look_basic_unless_bare_ones_are_used_too() {
        for pattern in [
            r"foo\|bar",
            r"[0-9]\+",
            r"colou\?r",
            r"a\{2,3\}",
            r"\(ab\)*",
        ] {
            assert!(looks_basic(pattern.as_bytes()), "{pattern}");
        }
        for pattern in [
            "foo",
            r"a\|b|c",
            r"\d+\|",
            r"c\+\+",
            r"a \|\| b",
            r"main\(\)",
            r"f\(",
            r"\\|",
        ] {
            assert!(!looks_basic(pattern.as_bytes()), "{pattern}");
        }
    }

    #[test]
    fn a_class_name_is_bare_only_outside_brackets() {
        assert_eq!(bare_class_name(b"[ab][:space:]+"), Some("[:space:]"));
        for pattern in [
            "[[:space:]]",
            "[^][:digit:][:alpha:]]",
            r"\[:space:]",
            "[:a:]",
        ] {
            assert_eq!(bare_class_name(pattern.as_bytes()), None, "{pattern}");
        }
    }
}
