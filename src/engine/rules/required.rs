//! The required literals of a rule, as an AND of ORs: every match holds one string of each *clause*.
//!
//! Literals are in lower case, and are looked for in any case. That makes a few needless candidates, where
//! `(?i)` would otherwise double the strings at each letter.

use crate::engine::literals::{Extractor, Literals};
use crate::syntax::{Class, Hir, Unit, spell};

/// A class with more members than this, once cases are folded, ends a literal.
const WIDEST_CLASS: usize = 3;
/// Strings shorter than this are common enough to be worth lengthening at the price of many more.
const SHORT: usize = 4;
const MOST_SHORT_STRINGS: usize = 256;
const MOST_STRINGS: usize = 8;
/// The long s and the Kelvin sign are the only characters beyond ASCII that fold into it.
pub const ODD_CASES: [(char, u8); 2] = [('\u{17F}', b's'), ('\u{212A}', b'k')];

/// Every match holds one of these strings.
#[derive(Clone, Debug)]
pub struct Clause {
    pub strings: Vec<Vec<u8>>,
    /// Or else it holds one of the [`ODD_CASES`].
    pub has_odd_cases: bool,
    /// The string ends within so many of the HIR's first items.
    pub items: usize,
}

/// The clauses of `hir`, by their place in it.
pub fn required(hir: &Hir) -> Vec<Clause> {
    let mut clauses = Vec::new();
    LowerCase.required(hir, &mut |literals, _, items| {
        clauses.push(Clause {
            strings: literals.open,
            has_odd_cases: !literals.escapes[0].is_empty(),
            items,
        })
    });
    clauses
}

struct LowerCase;

impl Extractor for LowerCase {
    type Node = Hir;
    type Position = u8;

    const OPEN_ONLY: bool = true;

    fn most_literals(&self) -> usize {
        MOST_SHORT_STRINGS
    }

    fn spell(&self, class: &Class) -> Option<Literals<u8>> {
        // Each member may come in three cases, and a line feed may stand for a CRLF.
        let is_wide = class.ranges().len() > 3 * WIDEST_CLASS || class.len() > 3 * WIDEST_CLASS;
        if is_wide || class.is_empty() || class.contains(b'\n'.into()) {
            return None;
        }
        let mut all = Literals::new(Vec::new());
        for unit in class.units() {
            let is_odd_case = |&(odd, plain): &(char, u8)| {
                unit == Unit::from(odd) && class.contains(plain.into())
            };
            let mut bytes = Vec::new();
            spell(unit, &mut bytes);
            bytes.make_ascii_lowercase();
            if ODD_CASES.iter().any(is_odd_case) {
                (0..2).for_each(|index| all.escapes[index].insert(bytes[index]));
            } else if !all.open.contains(&bytes) {
                all.open.push(bytes);
            }
        }
        (all.len() <= WIDEST_CLASS).then_some(all)
    }

    #[inline]
    fn position(&self, class: &Class) -> Option<u8> {
        let byte = match *class.ranges() {
            [(first, last @ ..0x80)] if first == last => first,
            [(upper @ 0x41..=0x5A, last), lower]
                if upper == last && lower == (upper + 0x20, upper + 0x20) =>
            {
                upper
            }
            _ => return None,
        };
        Some((byte as u8).to_ascii_lowercase()).filter(|&byte| byte != b'\n')
    }

    /// No text is at hand, so each byte is taken to make a string four times as rare.
    fn chance(&self, literal: &[u8]) -> f64 {
        0.25_f64.powi(literal.len().min(12) as i32)
    }

    fn may_branch(&self, left: &Literals<u8>, right: &Literals<u8>) -> bool {
        let limit = match std::cmp::max_by_key(left, right, |it| it.len()).shortest() {
            ..SHORT => MOST_SHORT_STRINGS,
            _ => MOST_STRINGS,
        };
        left.len() == 1 || left.len() * right.len() <= limit
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::{Options, parse};

    #[test]
    fn clauses_are_as_long_as_a_few_strings_allow() {
        let clauses = |pattern: &str| {
            let hir = parse(pattern.as_bytes(), &Options::default()).unwrap().hir;
            let text = |clause: Clause| String::from_utf8(clause.strings.join(&b'|')).unwrap();
            Vec::from_iter(required(&hir).into_iter().map(text))
        };
        assert_eq!(
            clauses(r"Port \d+ is (UP|down)"),
            ["port ", " is up| is down"]
        );
        assert_eq!(clauses(r"(?i)disk\b.*colou?r"), ["disk", "color|colour"]);
        assert_eq!(clauses(r"ab+c"), ["ab", "bc"]);
        assert_eq!(clauses(r"(eth\d+ lost|\w+ gone)"), [" lost| gone"]);
        assert_eq!(clauses(r"(timeout|\d+)x"), [""; 0]);
    }
}
