//! Finds `%{NAME}`, `%{NAME:field:type}` and `%{NAME=pattern}` in a text.

use std::ops::Range;

use crate::syntax::SyntaxError;
use crate::syntax::field::Field;

pub(super) struct Reference<'t> {
    pub span: Range<usize>,
    pub name: &'t str,
    /// With its type, if it has one. Empty if nothing is captured.
    pub field: &'t str,
    /// Where the pattern after `=` is.
    pub definition: Option<Range<usize>>,
    /// What stands between the field and the `}`. Logstash skips it.
    pub surplus: Range<usize>,
}

/// The first reference in `text` from `at` on. `\%{` starts none.
pub(super) fn next(text: &str, mut at: usize) -> Result<Option<Reference<'_>>, SyntaxError> {
    let bytes = text.as_bytes();
    while let Some(found) = (bytes.get(at..)).and_then(|rest| memchr::memchr2(b'%', b'\\', rest)) {
        at += found;
        match bytes[at..] {
            [b'\\', ..] => at += 1,
            [_, b'{', ..] if let Some(reference) = read(text, at)? => return Ok(Some(reference)),
            _ => {}
        }
        at += 1;
    }
    Ok(None)
}

/// Reads what starts with the `%{` at `start`, unless that is part of a regex, as in `%{2}`.
fn read(text: &str, start: usize) -> Result<Option<Reference<'_>>, SyntaxError> {
    let run = |from: usize, is_part: fn(char) -> bool| {
        let rest = &text[from..];
        &rest[..rest.find(|next| !is_part(next)).unwrap_or(rest.len())]
    };
    let name = run(start + 2, |next| {
        next.is_ascii_alphanumeric() || next == '_'
    });
    if name.bytes().all(|byte| byte.is_ascii_digit()) {
        return Ok(None);
    }
    let (mut at, mut field, mut definition) = (start + 2 + name.len(), "", None);
    if text[at..].starts_with(':') {
        field = run(at + 1, |next| {
            next.is_alphanumeric() || "_-.:@[]\\^`".contains(next)
        });
        at += 1 + field.len();
    }
    let fail = |span, message| Err(SyntaxError { span, message });
    if !field.is_empty()
        && let Err(message) = Field::parse(field)
    {
        return fail(at - field.len()..at, message);
    }
    if text[at..].starts_with('=') {
        let end = closing_brace(text.as_bytes(), at + 1);
        (definition, at) = (Some(at + 1..end), end);
    }
    let end = at + run(at, |next| !matches!(next, '{' | '}')).len();
    if !text[end..].starts_with('}') {
        return fail(start..at, "this %{ is never closed".into());
    }
    Ok(Some(Reference {
        span: start..end + 1,
        name,
        field,
        definition,
        surplus: at..end,
    }))
}

/// The first `}` from `at` on that has no `{` of its own, or the end of `text`.
fn closing_brace(text: &[u8], mut at: usize) -> usize {
    let mut depth = 0;
    while let Some(byte) = text.get(at) {
        match byte {
            b'\\' => at += 1,
            b'{' => depth += 1,
            b'}' if depth == 0 => return at,
            b'}' => depth -= 1,
            _ => {}
        }
        at += 1;
    }
    text.len()
}

/// Whether a regex holds `%{NAME}` or `%{NAME:field}`. The name must be in capitals, since people
/// also search for the likes of RPM's `%{version}` and Apache's `%{Referer}i`.
pub fn looks_like_grok(pattern: &[u8]) -> bool {
    let (Ok(text), mut at) = (str::from_utf8(pattern), 0) else {
        return false;
    };
    while let Ok(Some(reference)) = next(text, at) {
        let has_lowercase = reference.name.bytes().any(|byte| byte.is_ascii_lowercase());
        if !has_lowercase && reference.surplus.is_empty() {
            return true;
        }
        at = reference.span.end;
    }
    false
}
