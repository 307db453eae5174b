//! The ways in which papers, suppliers and enzyme catalogues write a sequence.

use super::alphabet::{Codes, Letters, SequenceAlphabet};

/// What keyboards and word processors make of a prime.
const PRIMES: [char; 6] = ['\'', '′', '’', '‘', '´', '`'];
const DASHES: [char; 4] = ['-', '–', '—', '‐'];

/// A supplier's marks for a phosphorothioate bond and for a locked base. In a regex they are repeats.
const BACKBONE_MARKS: [char; 2] = ['*', '+'];

/// `text` as a motif: without spaces, the marks of its ends, its bonds and its cuts, and with IUPAC
/// codes for inosine and for `(C/T)`.
pub fn respell(text: &str, letters: &Letters) -> String {
    if letters.alphabet != SequenceAlphabet::Dna {
        return text.split_whitespace().collect();
    }
    let bare = without_end_marks(text);
    let mut compact = String::from_iter(without_cut_offsets(bare).split_whitespace());
    let is_oligo = |mark: char| mark.is_ascii_alphabetic() || "*+(/)".contains(mark);
    if bare.len() < text.trim().len() && compact.chars().all(is_oligo) {
        compact = without_sugar_marks(compact.replace(BACKBONE_MARKS, ""));
    }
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

/// A supplier writes `rA` for RNA and `mA` for a methylated sugar. Among bases in lower case they are IUPAC codes.
fn without_sugar_marks(oligo: String) -> String {
    let is_mark = |(at, mark): (usize, &str)| {
        "mr".contains(mark) && oligo[at + 1..].starts_with(['A', 'C', 'G', 'T', 'U'])
    };
    match oligo.match_indices(char::is_lowercase).all(is_mark) {
        true => oligo.replace(['m', 'r'], ""),
        false => oligo,
    }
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

/// An enzyme's site without the distances to its cuts, which REBASE writes as in `GGTCTC(1/5)` and
/// `(10/15)ACNNNNGTAYC(12/7)`.
fn without_cut_offsets(site: &str) -> &str {
    let is_number = |text: &str| text.trim().parse::<i16>().is_ok();
    let are_offsets = |text: &str| {
        (text.split_once('/')).is_some_and(|(top, bottom)| is_number(top) && is_number(bottom))
    };
    let site = match site.strip_prefix('(').and_then(|rest| rest.split_once(')')) {
        Some((offsets, rest)) if are_offsets(offsets) => rest,
        _ => site,
    };
    match site
        .strip_suffix(')')
        .and_then(|rest| rest.rsplit_once('('))
    {
        Some((rest, offsets)) if are_offsets(offsets) => rest,
        _ => site,
    }
}

/// Whether the stars of `text`, which are read as repeats, look like an oligo's bonds.
#[cfg(feature = "cli")]
pub fn may_have_bonds(text: &str) -> bool {
    /// A shorter motif with one star is more likely a regex.
    const SHORTEST_OLIGO: usize = 12;
    let stars = text.matches('*').count();
    let is_between_bases = |(at, _): (usize, &str)| {
        text[..at].ends_with(|last| "ACGTUacgtu".contains(last)) && at + 1 < text.len()
    };
    (stars > 1 || stars == 1 && text.len() > SHORTEST_OLIGO)
        && (text.chars()).all(|mark| mark.is_ascii_alphabetic() || "* ".contains(mark))
        && text.match_indices('*').all(is_between_bases)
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
