//! Reads a line that does not start with a JSON object: the pairs of logfmt, as in `a=1 b="x y"`, and the objects
//! among them.
//!
//! Other words and quoted text are passed over, since many logs have a time or a message in front.

use std::ops::ControlFlow;

use memchr::memchr;

use super::json::{opens_object, walk_object};
use super::paths::{Paths, Place};
use super::value::{Spelling, Value};
use crate::kernel::quotes::find_quote_or_backslash;

/// Visits the values that `paths` name in the first line of `text`; an object may go on in later lines. Says
/// whether there was any pair or object. `None` if an object or the quote of a value is not closed, or if
/// `visit` breaks.
pub(super) fn walk_pairs(
    text: &[u8],
    paths: &Paths,
    mut visit: impl FnMut(Value) -> ControlFlow<()>,
) -> Option<bool> {
    let line = &text[..memchr(b'\n', text).unwrap_or(text.len())];
    let end_of_run = |from: usize, is_part: fn(u8) -> bool| {
        from + line[from..].iter().take_while(|&&it| is_part(it)).count()
    };
    let (mut at, mut has_field, mut has_open_quote) = (0, false, false);
    while at < line.len() {
        let key = at..end_of_run(at, |byte| {
            byte > b' ' && !matches!(byte, b'=' | b'"' | b'{')
        });
        at = key.end + 1;
        match line.get(key.end) {
            Some(b'=') if !key.is_empty() => {}
            Some(b'{') if opens_object(text, key.end) => {
                at = walk_object(text, key.end, paths, &paths.root, &mut visit)?;
                // An object that a comma or brace follows is likely inside one whose start was cut off.
                text.get(at)
                    .is_none_or(u8::is_ascii_whitespace)
                    .then_some(())?;
                has_field = true;
                continue;
            }
            // The quote of `5"` opens nothing. Once a quote has no partner, to seek one for each later quote
            // would take quadratic time.
            Some(b'"')
                if !has_open_quote
                    && !line[key.clone()]
                        .last()
                        .is_some_and(u8::is_ascii_alphanumeric) =>
            {
                match quoted_end(line, at) {
                    Some((end, _)) => at = end + 1,
                    None => has_open_quote = true,
                }
                continue;
            }
            _ => continue,
        }
        let place = paths
            .step(&paths.root, &line[key])
            .unwrap_or(Place::NOWHERE);
        let (span, spelling) = match line.get(at) {
            Some(b'"') => {
                quoted_end(line, at + 1).map(|(end, spelling)| (at + 1..end, spelling))?
            }
            Some(b'{') if opens_object(line, at) => (
                at..walk_object(text, at, paths, &place, &mut visit)?,
                Spelling::BareJson,
            ),
            _ => (at..end_of_run(at, |byte| byte > b' '), Spelling::BareLogfmt),
        };
        (at, has_field) = (span.end + 1, true);
        if place.ending != 0 {
            let paths = place.ending;
            visit(Value {
                paths,
                span,
                spelling,
            })
            .continue_value()?;
        }
    }
    Some(has_field)
}

/// The offset of the quote that ends the text from `at` on.
fn quoted_end(line: &[u8], mut at: usize) -> Option<(usize, Spelling)> {
    let mut spelling = Spelling::Quoted;
    loop {
        match find_quote_or_backslash(line, at)? {
            (quote, b'"') => return Some((quote, spelling)),
            (backslash, _) => (at, spelling) = (backslash + 2, Spelling::Escaped),
        }
    }
}
