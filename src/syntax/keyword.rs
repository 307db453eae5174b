//! Recognises patterns that are plain strings, without parsing them, since a list may hold
//! millions.
//!
//! It undoes simple escapes, as in `example\.org`; parsing such a list would take thirteen times
//! the instructions. A pattern that it passes over may still be a plain string, and is then parsed
//! as usual.

use std::borrow::Cow;

use super::options::Syntax;

/// The string that `pattern` matches, if it is plainly just one.
#[inline]
pub fn as_keyword(pattern: &[u8], syntax: Syntax) -> Option<Cow<'_, [u8]>> {
    if syntax == Syntax::Keywords {
        return Some(Cow::Borrowed(pattern));
    }
    // A keyword would ignore case by another rule than Python's.
    if syntax == Syntax::Python
        || matches!(syntax, Syntax::Regex | Syntax::Pcre)
            && !pattern.is_ascii()
            && str::from_utf8(pattern).is_err()
    {
        return None;
    }
    if !pattern
        .iter()
        .fold(false, |seen, &byte| seen | is_special(byte, syntax))
    {
        return Some(Cow::Borrowed(pattern));
    }
    let mut keyword = Vec::with_capacity(pattern.len());
    unescape(pattern, syntax, None, &mut keyword)?;
    Some(Cow::Owned(keyword))
}

/// Stands for a dot in a keyword with wildcards.
pub const WILDCARD: u8 = 0;

/// Whether `pattern` is a short string of printable ASCII but for dots, of which it has some. That string is then in
/// `keyword`, with a [`WILDCARD`] for each.
pub fn as_wildcard_keyword(pattern: &[u8], syntax: Syntax, keyword: &mut Vec<u8>) -> bool {
    /// As long as a host name can be. A search recurses for each wildcard.
    const LONGEST: usize = 255;
    keyword.clear();
    !matches!(syntax, Syntax::Keywords | Syntax::Python)
        && pattern.len() <= LONGEST
        && pattern.iter().all(|byte| matches!(byte, b' '..=b'~'))
        && unescape(pattern, syntax, Some(WILDCARD), keyword).is_some()
        && keyword.contains(&WILDCARD)
}

#[inline]
fn is_special(byte: u8, syntax: Syntax) -> bool {
    match byte {
        b'\\' | b'.' | b'*' | b'[' | b']' | b'^' | b'$' => true,
        b'+' | b'?' | b'(' | b')' | b'{' | b'}' | b'|' => syntax != Syntax::PosixBasic,
        _ => false,
    }
}

/// Fails at an operator, unless that is a dot and there is a byte for it.
fn unescape(pattern: &[u8], syntax: Syntax, dot: Option<u8>, keyword: &mut Vec<u8>) -> Option<()> {
    let mut bytes = pattern.iter().copied();
    while let Some(byte) = bytes.next() {
        keyword.push(match byte {
            b'\\' => bytes
                .next()
                .filter(|&next| is_special(next, syntax) || b"-/".contains(&next))?,
            b'.' => dot?,
            _ if is_special(byte, syntax) => return None,
            _ => byte,
        });
    }
    Some(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escapes_are_undone_and_operators_refused() {
        let keyword = |pattern: &str, syntax| {
            as_keyword(pattern.as_bytes(), syntax)
                .map(|bytes| String::from_utf8(bytes.into()).unwrap())
        };
        assert_eq!(
            keyword(r"example\.org", Syntax::Regex).as_deref(),
            Some("example.org")
        );
        assert_eq!(keyword("a+b", Syntax::PosixBasic).as_deref(), Some("a+b"));
        assert_eq!(keyword(r"a\d", Syntax::Keywords).as_deref(), Some(r"a\d"));
        assert_eq!(keyword(r"a\+b", Syntax::PosixBasic), None);
        for pattern in ["a.b", "a+", r"\d", r"a\", r"\<a"] {
            assert_eq!(keyword(pattern, Syntax::Regex), None, "{pattern}");
        }
    }
}
