//! The ways in which papers, suppliers and enzyme catalogues write a sequence.

use super::alphabet::{Codes, Letters, SequenceAlphabet};

/// What keyboards and word processors make of a prime.
const PRIMES: [char; 6] = ['\'', '′', '’', '‘', '´', '`'];
const DASHES: [char; 4] = ['-', '–', '—', '‐'];

/// `text` as a motif: without spaces, the marks of its ends and of a cut, and with IUPAC codes for
/// inosine and for `(C/T)`.
pub fn respell(text: &str, letters: &Letters) -> String {
    if letters.alphabet != SequenceAlphabet::Dna {
        return text.split_whitespace().collect();
    }
    let compact = String::from_iter(without_end_marks(text).split_whitespace());
    let (mut motif, mut rest) = (String::new(), &compact[..]);
    let has_flags = compact.contains("(?");
    while let Some(first) = rest.chars().next() {
        if let Some((bases, after)) = choice(rest) {
            motif += &any_of(&bases, letters);
            rest = after;
            continue;
        }
        rest = &rest[first.len_utf8()..];
        let is_between_letters = motif.ends_with(|last: char| last.is_ascii_alphabetic())
            && rest.chars().next().is_none_or(char::is_alphabetic);
        match first {
            'I' | 'i' if !has_flags => motif += &any_of("ACGT", letters),
            '^' | '↓' if is_between_letters => {}
            _ => motif.push(first),
        }
    }
    motif
}

/// `text` without `5'-` and `-3'`, and without a supplier's labels at its ends, such as `/5Phos/`.
pub fn without_end_marks(text: &str) -> &str {
    let is_joint = |mark: char| DASHES.contains(&mark) || mark.is_whitespace();
    let mut text = text.trim();
    if let Some(rest) = (text.strip_prefix('5')).and_then(|rest| rest.strip_prefix(PRIMES)) {
        text = rest.trim_start_matches(is_joint);
    }
    if let Some(rest) = (text.strip_suffix(PRIMES)).and_then(|rest| rest.strip_suffix('3')) {
        text = rest.trim_end_matches(is_joint);
    }
    if let Some((_, rest)) = (text.strip_prefix("/5")).and_then(|rest| rest.split_once('/')) {
        text = rest;
    }
    match (text.strip_suffix('/')).and_then(|rest| rest.rsplit_once('/')) {
        Some((rest, label)) if label.starts_with('3') => rest,
        _ => text,
    }
}

/// The bases of a choice such as `(C/T)` at the start of `text`, and what follows it.
fn choice(text: &str) -> Option<(String, &str)> {
    let (inner, after) = text.strip_prefix(['(', '['])?.split_once([')', ']'])?;
    let is_base = |part: &str| part.len() == 1 && "ACGTUacgtu".contains(part);
    (inner.contains('/') && inner.split('/').all(is_base)).then(|| (inner.replace('/', ""), after))
}

fn any_of(bases: &str, letters: &Letters) -> String {
    match letters.codes {
        Codes::Literal => format!("[{bases}]"),
        _ => super::alphabet::code_for(bases.bytes()).into(),
    }
}
