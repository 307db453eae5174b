//! The characters on either side of a match, in text that need not be UTF-8.

use std::ops::Range;

/// Up to `count` characters before and after `span`, without the end of the `line`.
pub fn sides(line: &[u8], span: Range<usize>, terminator: u8, count: usize) -> [&[u8]; 2] {
    let (before, rest) = (&line[..span.start], &line[span.end..]);
    let after = rest
        .strip_suffix(b"\r\n")
        .or(rest.strip_suffix(&[terminator]));
    [
        last_characters(before, count),
        first_characters(after.unwrap_or(rest), count),
    ]
}

/// The lengths of the characters of `text`. A byte that is not UTF-8 counts as one.
fn character_lengths(mut text: &[u8]) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let len = if text.first()?.is_ascii() {
            1
        } else {
            // A copy, since mapped bytes must not become a `&str`.
            let next: [u8; 4] = std::array::from_fn(|at| text.get(at).copied().unwrap_or(0));
            let character = next.utf8_chunks().next()?.valid().chars().next();
            character.map_or(1, char::len_utf8)
        };
        text = &text[len..];
        Some(len)
    })
}

/// The most bytes that `count` characters take, and one more that is cut off.
fn reach(count: usize) -> usize {
    count.saturating_add(1).saturating_mul(4)
}

fn first_characters(text: &[u8], count: usize) -> &[u8] {
    let near = &text[..text.len().min(reach(count))];
    &near[..character_lengths(near).take(count).sum()]
}

fn last_characters(text: &[u8], count: usize) -> &[u8] {
    let near = &text[text.len().saturating_sub(reach(count))..];
    let surplus = character_lengths(near).count().saturating_sub(count);
    &near[character_lengths(near).take(surplus).sum()..]
}
