//! The literals that a pattern requires, as an AND of ORs.
//!
//! Literals are in lower case, and are looked for in any case: that costs a few needless evaluations,
//! where `(?i)` would otherwise double the strings at each letter.

use crate::syntax::{Class, Hir, Repeat, Unit};

/// A class with more members than this, once cases are folded, ends a literal.
const WIDEST_CLASS: usize = 3;
/// Strings shorter than this are common enough to be worth lengthening at the price of many more.
const SHORT: usize = 4;
const MOST_SHORT_STRINGS: usize = 256;
const MOST_STRINGS: usize = 8;
/// Single bytes are found faster by a rule's own bit streams.
const SHORTEST: usize = 2;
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

impl Clause {
    fn of(strings: Vec<Vec<u8>>) -> Clause {
        Clause {
            strings,
            has_odd_cases: false,
            items: 0,
        }
    }

    fn empty_string() -> Clause {
        Clause::of(vec![Vec::new()])
    }

    fn shortest(&self) -> usize {
        self.strings.iter().map(Vec::len).min().unwrap_or(0)
    }

    /// How often it might hold, if each byte made a string four times as rare.
    fn commonness(&self) -> f64 {
        let of_string = |string: &Vec<u8>| 0.25_f64.powi(string.len().min(12) as i32);
        self.strings.iter().map(of_string).sum()
    }

    fn add_alternatives(&mut self, mut other: Clause) {
        self.strings.append(&mut other.strings);
        self.has_odd_cases |= other.has_odd_cases;
    }

    /// Follows each string with each of `next`, unless that makes more strings than it is worth.
    fn try_append(&mut self, next: &Clause) -> bool {
        if let [only] = &next.strings[..] {
            (self.strings.iter_mut()).for_each(|string| string.extend_from_slice(only));
        } else {
            let larger = std::cmp::max_by_key(&*self, next, |clause| clause.strings.len());
            let limit = match larger.shortest() {
                ..SHORT => MOST_SHORT_STRINGS,
                _ => MOST_STRINGS,
            };
            if self.strings.len() > 1 && self.strings.len() * next.strings.len() > limit {
                return false;
            }
            let joined = self.strings.iter().flat_map(|start| {
                (next.strings.iter()).map(move |rest| [&start[..], rest].concat())
            });
            self.strings = joined.collect();
        }
        self.has_odd_cases |= next.has_odd_cases;
        true
    }
}

/// The clauses that all hold in every match of `hir`, by their place in it.
pub fn required(hir: &Hir) -> Vec<Clause> {
    let (mut clauses, mut open) = (Vec::new(), Clause::empty_string());
    let close = |clauses: &mut Vec<Clause>, clause: Clause, items| {
        clauses.extend((clause.shortest() >= SHORTEST).then_some(Clause { items, ..clause }));
    };
    for (index, item) in hir.items().iter().enumerate() {
        if let Some(byte) = plain_byte(item) {
            open.strings.iter_mut().for_each(|string| string.push(byte));
        } else if let Some(strings) = all_strings(item) {
            if !open.try_append(&strings) {
                close(&mut clauses, std::mem::replace(&mut open, strings), index);
            }
        } else if let Some(copies) = first_copies(item) {
            // The copies both end what comes before the repeat and start what comes after it.
            open.try_append(&copies);
            close(
                &mut clauses,
                std::mem::replace(&mut open, copies),
                index + 1,
            );
        } else {
            let closed = std::mem::replace(&mut open, Clause::empty_string());
            close(&mut clauses, closed, index);
            for clause in required_within(item) {
                close(&mut clauses, clause, index + 1);
            }
        }
    }
    close(&mut clauses, open, hir.items().len());
    clauses
}

fn required_within(item: &Hir) -> Vec<Clause> {
    match item {
        Hir::Repeat(repeat) if repeat.min > 0 => required(&repeat.body),
        Hir::Alternate(branches) => {
            let mut any = Clause::of(Vec::new());
            for branch in branches {
                let rarest = (required(branch).into_iter())
                    .min_by(|one, other| one.commonness().total_cmp(&other.commonness()));
                match rarest {
                    Some(clause) => any.add_alternatives(clause),
                    None => return Vec::new(),
                }
            }
            vec![any]
        }
        _ => Vec::new(),
    }
}

/// Most items are one ASCII character, which needs no lists.
#[inline]
fn plain_byte(item: &Hir) -> Option<u8> {
    match *item {
        Hir::Class(Class::One([(first, last)])) if first == last && is_spelled(first) => {
            u8::try_from(first).ok().filter(u8::is_ascii)
        }
        _ => None,
    }
    .map(|byte| byte.to_ascii_lowercase())
}

/// A line feed may stand for a CRLF.
fn is_spelled(unit: Unit) -> bool {
    unit != Unit::from(b'\n')
}

/// All the strings that an HIR matches, if they are few.
fn all_strings(hir: &Hir) -> Option<Clause> {
    match hir {
        Hir::Class(class) => members(class),
        Hir::Look(_) | Hir::CharLook(_) => Some(Clause::empty_string()),
        Hir::Concat(items) => items
            .iter()
            .try_fold(Clause::empty_string(), |mut all, item| {
                match plain_byte(item) {
                    Some(byte) => all.strings.iter_mut().for_each(|string| string.push(byte)),
                    None => all.try_append(&all_strings(item)?).then_some(())?,
                }
                Some(all)
            }),
        Hir::Alternate(branches) => {
            let mut all = Clause::of(Vec::new());
            for branch in branches {
                all.add_alternatives(all_strings(branch)?);
            }
            (1..=MOST_SHORT_STRINGS)
                .contains(&all.strings.len())
                .then_some(all)
        }
        Hir::Repeat(repeat) => {
            let optional = repeat.max? - repeat.min;
            if optional as usize >= WIDEST_CLASS || repeat.min as usize > MOST_STRINGS {
                return None;
            }
            let mut all = Clause::of(Vec::new());
            for count in repeat.min..=repeat.min + optional {
                all.add_alternatives(copies(repeat, count)?);
            }
            (all.strings.len() <= MOST_STRINGS).then_some(all)
        }
    }
}

/// The strings of a few of the copies that a repeat needs.
fn first_copies(item: &Hir) -> Option<Clause> {
    match item {
        Hir::Repeat(repeat) if repeat.min > 0 => {
            copies(repeat, repeat.min.min(MOST_STRINGS as u32))
        }
        _ => None,
    }
}

fn copies(repeat: &Repeat, count: u32) -> Option<Clause> {
    let body = all_strings(&repeat.body)?;
    let mut all = Clause::empty_string();
    (0..count).all(|_| all.try_append(&body)).then_some(all)
}

fn members(class: &Class) -> Option<Clause> {
    // Each member may come in three cases.
    if class.ranges().len() > 3 * WIDEST_CLASS || class.len() > 3 * WIDEST_CLASS {
        return None;
    }
    let mut all = Clause::of(Vec::new());
    for unit in class.units() {
        let is_odd_case =
            |&(odd, plain): &(char, u8)| unit == Unit::from(odd) && class.contains(plain.into());
        let spelling = match char::from_u32(unit) {
            _ if !is_spelled(unit) => return None,
            _ if ODD_CASES.iter().any(is_odd_case) => {
                all.has_odd_cases = true;
                continue;
            }
            Some(character) => character.to_ascii_lowercase().to_string().into_bytes(),
            None => vec![unit as u8],
        };
        if !all.strings.contains(&spelling) {
            all.strings.push(spelling);
        }
    }
    (1..=WIDEST_CLASS)
        .contains(&all.strings.len())
        .then_some(all)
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
