//! Counts off characters in text that need not be UTF-8.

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

pub fn first_characters(text: &[u8], count: usize) -> &[u8] {
    let near = &text[..text.len().min(reach(count))];
    &near[..character_lengths(near).take(count).sum()]
}

pub fn last_characters(text: &[u8], count: usize) -> &[u8] {
    let near = &text[text.len().saturating_sub(reach(count))..];
    let surplus = character_lengths(near).count().saturating_sub(count);
    &near[character_lengths(near).take(surplus).sum()..]
}
