//! Python's way to ignore case, which is not Unicode's simple case folding.
//!
//! Two characters are equal if their lower cases are, or if those have the same upper case. So `i`, `I`, `ı` and `İ`
//! are one letter. Where the lower case of a character is several, the first stands for it.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use super::sets::{UNICODE_VERSIONS, known_to, unicode_version};
use crate::syntax::class::{Class, Unit};

struct Cased {
    character: char,
    lower: char,
    /// The upper case of `lower`.
    upper: char,
    /// An index into `letters`.
    letter: usize,
}

struct Cases {
    /// In ascending order.
    characters: Vec<Cased>,
    /// The sets of characters that are equal.
    letters: Vec<Vec<char>>,
}

impl Cases {
    fn of(version: usize) -> &'static Cases {
        static MADE: [OnceLock<Cases>; UNICODE_VERSIONS.len()] =
            [const { OnceLock::new() }; UNICODE_VERSIONS.len()];
        MADE[version].get_or_init(|| Cases::new(version))
    }

    fn new(version: usize) -> Cases {
        let known = known_to(version, r"\p{Any}");
        // The standard library's tables are newer, and may pair an old letter with a new one.
        let or_itself = |case: String, character: char| {
            let is_known = case.chars().all(|it| known.contains(it.into()));
            if is_known { case } else { character.into() }
        };
        let first = |case: &str| case.chars().next().unwrap_or_default();
        let (mut characters, mut letters) = (Vec::new(), Vec::<Vec<char>>::new());
        let mut by_upper_case = FxHashMap::default();
        let cased = known_to(version, r"\p{Changes_When_Casemapped}");
        for character in cased.units().filter_map(char::from_u32) {
            let lower = first(&or_itself(character.to_lowercase().collect(), character));
            let upper_case = or_itself(lower.to_uppercase().collect(), lower);
            let upper = first(&upper_case);
            let letter = *by_upper_case.entry(upper_case).or_insert(letters.len());
            letters.resize(letters.len().max(letter + 1), Vec::new());
            letters[letter].push(character);
            characters.push(Cased {
                character,
                lower,
                upper,
                letter,
            });
        }
        Cases {
            characters,
            letters,
        }
    }

    fn within(&self, (first, last): (Unit, Unit)) -> &[Cased] {
        let place = |unit| (self.characters).partition_point(|it| Unit::from(it.character) < unit);
        &self.characters[place(first)..place(last + 1)]
    }
}

/// By which a back-reference compares.
pub fn lower_case(character: char, python_minor: u8) -> char {
    let cases = Cases::of(unicode_version(python_minor));
    let cased = cases.within((character.into(), character.into()));
    cased.first().map_or(character, |it| it.lower)
}

/// `ranges` with the other cases of their letters. Without a version, only ASCII has cases.
pub fn with_cases(ranges: &[(Unit, Unit)], unicode_version: Option<usize>) -> Class {
    let mut all = ranges.to_vec();
    for &(first, last) in ranges {
        let ascii = (first..=last.min(0x7F)).filter(|&it| (it as u8).is_ascii_alphabetic());
        match unicode_version {
            None => all.extend(ascii.map(|letter| (letter ^ 0x20, letter ^ 0x20))),
            Some(version) => {
                let cases = Cases::of(version);
                let cased = cases.within((first, last)).iter();
                let others = cased.flat_map(|it| &cases.letters[it.letter]);
                all.extend(others.map(|&other| (other.into(), other.into())));
            }
        }
    }
    Class::union(all)
}

/// Whether Python, ignoring case, may take other characters for `range` than those of `folded`, its whole set. Beyond
/// U+FFFF, some releases miss a capital letter in a set, and all test a range with Unicode's upper case too.
pub fn is_misread(range: (Unit, Unit), folded: &Class, version: usize) -> bool {
    let (cases, (first, last)) = (Cases::of(version), range);
    let is_added = |it: &Cased| {
        (first..=last).contains(&it.upper.into()) && !folded.contains(it.character.into())
    };
    match () {
        () if last <= 0xFFFF => false,
        () if first == last => cases
            .within(range)
            .iter()
            .any(|it| it.lower != it.character),
        () => cases.characters.iter().any(is_added),
    }
}
