//! Case folding: which characters differ only in case, and one representative for each such set.
//!
//! The usual rule is Unicode's simple case folding. GNU grep has another, asked for by `as_grep`: two
//! characters are equal if the C library gives them the same upper case.

use std::sync::OnceLock;

use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};

/// No character from here on has another case.
const CASELESS_FROM: usize = 0x2_0000;
const PAGE: usize = 64;

/// Simple case folding joins these to other letters, and grep does not: second forms such as the Kelvin
/// sign and the capital sharp s.
const APART_IN_GREP: [(char, char); 8] = [
    ('\u{3F4}', '\u{3F4}'),
    ('\u{1C80}', '\u{1C88}'),
    ('\u{1E9E}', '\u{1E9E}'),
    ('\u{1FD3}', '\u{1FD3}'),
    ('\u{1FE3}', '\u{1FE3}'),
    ('\u{2126}', '\u{2126}'),
    ('\u{212A}', '\u{212B}'),
    ('\u{FB06}', '\u{FB06}'),
];
/// Only grep joins the dotless i to the others.
const JOINED_IN_GREP: [(char, char); 3] = [('I', 'I'), ('i', 'i'), ('ı', 'ı')];

/// Adds the other cases of its members to `set`.
pub fn add_cases(set: &mut ClassUnicode, as_grep: bool) {
    if !as_grep {
        return set.case_fold_simple();
    }
    let of = |ranges: &[(char, char)]| {
        ClassUnicode::new((ranges.iter()).map(|&(first, last)| ClassUnicodeRange::new(first, last)))
    };
    let (apart, joined, mut added) = (of(&APART_IN_GREP), of(&JOINED_IN_GREP), set.clone());
    added.difference(&apart);
    added.case_fold_simple();
    added.difference(&apart);
    set.union(&added);
    added.intersect(&joined);
    if !added.ranges().is_empty() {
        set.union(&joined);
    }
}

/// `character` in all its cases.
pub fn cases_of(character: char, as_grep: bool) -> ClassUnicode {
    let mut cases = ClassUnicode::new([ClassUnicodeRange::new(character, character)]);
    add_cases(&mut cases, as_grep);
    cases
}

/// The representative of `character` and its other cases: the ASCII lower-case letter if there is
/// one, otherwise the lowest code point.
#[inline]
pub fn fold_char(character: char, as_grep: bool) -> char {
    static PAGES: [[OnceLock<Box<[char; PAGE]>>; CASELESS_FROM / PAGE]; 2] =
        [const { [const { OnceLock::new() }; CASELESS_FROM / PAGE] }; 2];
    let code = character as usize;
    let Some(page) = PAGES[usize::from(as_grep)].get(code / PAGE) else {
        return character;
    };
    page.get_or_init(|| fold_page(code / PAGE * PAGE, as_grep))[code % PAGE]
}

#[cold]
fn fold_page(first: usize, as_grep: bool) -> Box<[char; PAGE]> {
    Box::new(std::array::from_fn(|offset| {
        let character = char::from_u32((first + offset) as u32).unwrap_or_default();
        let lowest = cases_of(character, as_grep).ranges()[0].start();
        lowest.to_ascii_lowercase()
    }))
}

/// In how many cases a character comes.
pub fn cases(character: char, as_grep: bool) -> usize {
    match (character.to_ascii_lowercase(), as_grep) {
        // With the Kelvin sign, the dotless i and the long s.
        ('k', false) | ('i', true) | ('s', _) => 3,
        ('a'..='z', _) => 2,
        ('\0'..='\x7f', _) => 1,
        _ => (cases_of(character, as_grep)
            .iter()
            .map(ClassUnicodeRange::len))
        .sum(),
    }
}

/// How many characters have another case. It grows with the Unicode version.
pub fn cased_characters() -> usize {
    super::class::Class::named(r"\p{Changes_When_Casemapped}").len()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cases_share_a_representative() {
        let both = ["sSſ", "Σσς", "Пп", "𐐀𐐨", "7", "語", "İ"];
        let simple = ["kK\u{212A}", "iI", "ı", "ßẞ", "Ꙋꙋ\u{1C88}"];
        let greps = ["kK", "\u{212A}", "iIı", "ß", "ẞ", "Ꙋꙋ"];
        for (sets, as_grep) in [(&simple[..], false), (&greps, true)] {
            for set in sets.iter().chain(&both) {
                let folded = fold_char(set.chars().next().unwrap(), as_grep);
                assert!(set.contains(folded), "{set}");
                for case in set.chars() {
                    assert_eq!(fold_char(case, as_grep), folded, "{set}");
                    assert_eq!(cases(case, as_grep), set.chars().count(), "{set}");
                }
            }
        }
    }

    #[test]
    fn the_upper_planes_have_no_cases() {
        let first = char::from_u32(CASELESS_FROM as u32).unwrap();
        let upper = ClassUnicode::new([ClassUnicodeRange::new(first, char::MAX)]);
        let mut folded = upper.clone();
        folded.case_fold_simple();
        assert_eq!(folded, upper);
    }
}
