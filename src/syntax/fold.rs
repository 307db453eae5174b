//! Simple case folding: one representative for all characters that differ only in case.

use std::sync::OnceLock;

use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};

/// No character from here on has another case.
const CASELESS_FROM: usize = 0x2_0000;
const PAGE: usize = 64;

/// The representative of `character` and its other cases: the ASCII lower-case letter if there is
/// one, otherwise the lowest code point.
#[inline]
pub fn fold_char(character: char) -> char {
    static PAGES: [OnceLock<Box<[char; PAGE]>>; CASELESS_FROM / PAGE] =
        [const { OnceLock::new() }; CASELESS_FROM / PAGE];
    let code = character as usize;
    let Some(page) = PAGES.get(code / PAGE) else {
        return character;
    };
    page.get_or_init(|| fold_page(code / PAGE * PAGE))[code % PAGE]
}

#[cold]
fn fold_page(first: usize) -> Box<[char; PAGE]> {
    Box::new(std::array::from_fn(|offset| {
        let character = char::from_u32((first + offset) as u32).unwrap_or_default();
        let mut cases = ClassUnicode::new([ClassUnicodeRange::new(character, character)]);
        cases.case_fold_simple();
        cases.ranges()[0].start().to_ascii_lowercase()
    }))
}

/// In how many cases a character comes.
pub fn cases(character: char) -> usize {
    match character.to_ascii_lowercase() {
        // With the Kelvin sign and the long s.
        'k' | 's' => 3,
        'a'..='z' => 2,
        '\0'..='\x7f' => 1,
        _ => {
            let mut cases = ClassUnicode::new([ClassUnicodeRange::new(character, character)]);
            cases.case_fold_simple();
            cases.iter().map(ClassUnicodeRange::len).sum()
        }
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
        for cases in ["kK\u{212A}", "sSſ", "Σσς", "Пп", "𐐀𐐨", "7", "語"] {
            let first = cases.chars().next().unwrap();
            assert!(
                cases
                    .chars()
                    .all(|case| fold_char(case) == fold_char(first)),
                "{cases}"
            );
            assert!(cases.contains(fold_char(first)));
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
