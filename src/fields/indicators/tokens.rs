//! Decides where a token begins and ends, given a place that the kernel marked in it.
//!
//! Nothing here relies on the mark being right, since a mapped file may change after it is set.

use std::ops::Range;

use crate::fields::addresses::{Address, leading_ipv4, parse_ipv6, without_port};

/// In hex digits: MD5, SHA-1, and SHA-2 or SHA-3 of 224 to 512 bits.
pub const HASH_LENGTHS: [usize; 6] = [32, 40, 56, 64, 96, 128];

/// Whether a token would go on into `outward`, the bytes on one side of it, nearest first.
fn continues<'t>(mut outward: impl Iterator<Item = &'t u8>) -> bool {
    match outward.next() {
        Some(b'.') => outward.next(),
        nearest => nearest,
    }
    .is_some_and(u8::is_ascii_alphanumeric)
}

/// Whether no letter or digit touches `span`, directly or across a dot.
pub fn stands_alone(text: &[u8], span: Range<usize>) -> bool {
    !continues(text[..span.start].iter().rev()) && !continues(text[span.end..].iter())
}

/// The hash that begins at `start`, which is the start of a word.
pub fn hash_at(text: &[u8], start: usize) -> Option<Range<usize>> {
    let word = text[start..].iter().take(129);
    let len = word.take_while(|byte| byte.is_ascii_alphanumeric()).count();
    HASH_LENGTHS.contains(&len).then_some(start..start + len)
}

/// The run of hex digits and colons around `mark`, from `floor` on.
pub fn colon_run(text: &[u8], floor: usize, mark: usize) -> Range<usize> {
    let is_in_run = |byte: &&u8| **byte == b':' || byte.is_ascii_hexdigit();
    let before = text[floor..mark].iter().rev().take_while(is_in_run).count();
    mark - before..mark + text[mark..].iter().take_while(is_in_run).count()
}

/// The IPv6 address in a [`colon_run`], without any label before it and any port or word after it.
pub fn ipv6_in(text: &[u8], run: Range<usize>) -> Option<(Range<usize>, Address)> {
    let is_colon = |&byte: &u8| byte == b':';
    let (before, after) = (&text[..run.start], &text[run.end..]);
    let (mut start, mut end) = (run.start, run.end);

    // An underscore joins the parts of `my_a::b`, but not those of `ip_2001:db8::1`.
    let first_len = text[run.clone()].iter().position(is_colon)?;
    let is_in_word = continues(before.iter().rev()) || before.ends_with(b"_") && first_len != 4;
    let has_lone_colon = first_len == 0
        && !matches!(text[run.clone()], [_, b':'] | [_, b':', b'0'..=b'9' | b'A'..=b'z', ..]);
    if is_in_word || first_len > 4 || has_lone_colon {
        start += first_len + 1;
    }

    let last_colon = start + text[start..end].iter().rposition(is_colon)?;
    let last_len = end - last_colon - 1;
    let dotted = leading_ipv4(&text[last_colon + 1..]).map(|(_, len)| last_colon + 1 + len);
    if let Some(dotted_end) = dotted.filter(|&end| !continues(text[end..].iter())) {
        // Without room for it in the address, the IPv4 address is a token of its own.
        end = match parse_ipv6(&text[start..dotted_end]) {
            Some(_) => dotted_end,
            None => last_colon,
        };
    } else {
        let is_in_word = continues(after.iter()) && (last_len > 0 || !after.starts_with(b"."))
            || after.starts_with(b"_") && last_len > 0 && !text[end - 1].is_ascii_digit();
        let kept = &text[start..end];
        let has_lone_colon = last_len == 0 && (!kept.ends_with(b"::") || kept.ends_with(b":::"));
        if is_in_word || last_len > 4 || has_lone_colon {
            end = last_colon;
        }
    }

    let mut token = &text[start..end];
    let bits = parse_ipv6(token).or_else(|| {
        token = without_port(token)?;
        parse_ipv6(token)
    })?;
    // Two colons alone are punctuation, except in `[::]`.
    (token.len() > 2 || before.ends_with(b"["))
        .then(|| (start..start + token.len(), Address::V6(bits).unmapped()))
}

/// The length of the character that starts `text`, if a label of a host name can hold it.
#[inline]
pub fn label_character(text: &[u8]) -> Option<usize> {
    let first = *text.first()?;
    if first.is_ascii() {
        return (first.is_ascii_alphanumeric() || first == b'-' || first == b'_').then_some(1);
    }
    let bytes = text.get(..first.leading_ones() as usize)?;
    let character = str::from_utf8(bytes).ok()?.chars().next()?;
    // The range adds the combining marks of alphabets, which do not count as letters.
    let is_letter = character.is_alphanumeric() || ('\u{300}'..'\u{1680}').contains(&character);
    is_letter.then_some(bytes.len())
}

/// As [`label_character`], for the character that ends `text`.
fn last_label_character(text: &[u8]) -> Option<usize> {
    let mut last_bytes = text.iter().rev().take(4);
    let len = 1 + last_bytes.position(|byte| byte & 0xC0 != 0x80)?;
    label_character(&text[text.len() - len..]).filter(|&found| found == len)
}

/// Whether a dot stands at `at` and joins two labels.
fn joins_labels(text: &[u8], at: usize) -> bool {
    matches!(text[at..], [b'.', next, ..] if next != b'-')
        && label_character(&text[at + 1..]).is_some()
        && last_label_character(&text[..at]).is_some()
}

/// The host name whose last dot is at `dot`, without hyphens around it or underscores after it.
pub fn host_at(text: &[u8], dot: usize) -> Option<Range<usize>> {
    let (mut start, mut end) = (dot, dot + 1);
    while let Some(len) = label_character(&text[end..]) {
        end += len;
    }
    if !joins_labels(text, dot) || joins_labels(text, end) {
        return None;
    }
    while start > 0 {
        match last_label_character(&text[..start]) {
            Some(len) => start -= len,
            None if joins_labels(text, start - 1) => start -= 1,
            None => break,
        }
    }
    start += text[start..dot]
        .iter()
        .take_while(|&&it| it == b'-')
        .count();
    let trailing = text[dot..end].iter().rev();
    Some(start..end - trailing.take_while(|it| b"-_".contains(it)).count())
}
