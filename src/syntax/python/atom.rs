//! The items of a pattern that hold no others: characters, sets, assertions and numbered references.

use super::boundary::Item;
use super::case::{is_misread, with_cases};
use super::cursor::Parse;
use super::escape::{Member, is_octal, number};
use super::parser::Parser;
use super::sets::{self, complement};
use crate::syntax::class::{Class, Unit};
use crate::syntax::look::{CharKind, Look};
use crate::syntax::pcre::text_start;
use crate::syntax::term::Term;

/// The first Python that has `\z`, and in which `\B` matches an empty text.
const PYTHON_3_14: u8 = 14;

impl Parser<'_> {
    pub fn atom(&mut self) -> Parse<Item> {
        if let Some(assertion) = self.assertion() {
            return Ok(assertion);
        }
        let start = self.cursor.at;
        let set = match *self.cursor.rest() {
            [b'[', ..] => self.set()?,
            [b'.', ..] => {
                self.cursor.at += 1;
                match self.flags.dot_all {
                    true => Class::any(false),
                    false => Class::any(false).without('\n'.into()),
                }
            }
            [b'\\', b'1'..=b'9', ..] if !starts_with_octal_escape(self.cursor.rest()) => {
                self.cursor.at += 1;
                let group = number(self.cursor.take_while(2, |it| it.is_ascii_digit()), 10);
                return self.reference(group as usize, start).map(Item::Atom);
            }
            _ => match self.member()? {
                Member::Named(set) => set,
                Member::One(unit) if self.flags.ignore_case => {
                    self.folded(&[(unit, unit)], start)?
                }
                Member::One(unit) => {
                    self.note(unit);
                    Class::unit(unit)
                }
            },
        };
        self.check_first_set(&set, start)?;
        Ok(Item::Atom(self.class(set)))
    }

    /// Python looks for a start by the pattern's first set, but reads `\w` and its like there with the flags of the
    /// whole pattern. So it misses some matches of `(?a:\W)`.
    fn check_first_set(&self, set: &Class, start: usize) -> Parse<()> {
        let written = &self.cursor.pattern[start..self.cursor.at];
        let is_named = |pair: &[u8]| pair[0] == b'\\' && b"dDsSwW".contains(&pair[1]);
        let is_misread = self.is_at_start
            && self.flags.unicode != self.is_unicode_outside
            && !matches!(self.cursor.peek(), Some(b'*' | b'+' | b'?'))
            && written.windows(2).any(is_named)
            && (self.flags.unicode || !set.is_ascii() || written.contains(&b'^'));
        let cause = "at the start of a pattern, Python reads this without the group's flag a or u; \
             set the flag for the whole pattern, or spell out the set";
        if is_misread {
            self.cursor.fail(start, cause)
        } else {
            Ok(())
        }
    }

    fn assertion(&mut self) -> Option<Item> {
        let (start, minor) = (text_start(self.options), self.options.python_minor);
        let look = |look| Item::Assertion(Term::Look(look));
        let (len, item) = match *self.cursor.rest() {
            [b'^', ..] if self.flags.multi_line => (1, look(Look::line_start())),
            [b'^', ..] => (1, look(start)),
            [b'$', ..] if self.flags.multi_line => (1, look(Look::line_end())),
            [b'$', ..] if self.options.span_lines => (1, Item::Assertion(Term::FinalEnd)),
            [b'$', ..] => (1, look(start.mirrored())),
            [b'\\', b'A', ..] => (2, look(start)),
            [b'\\', b'Z', ..] => (2, look(start.mirrored())),
            [b'\\', b'z', ..] if minor >= PYTHON_3_14 => (2, look(start.mirrored())),
            [b'\\', letter @ (b'b' | b'B'), ..] => (2, self.boundary(letter == b'B')),
            _ => return None,
        };
        self.cursor.at += len;
        Some(item)
    }

    fn boundary(&self, is_negated: bool) -> Item {
        let start = text_start(self.options);
        let is_refused = |before: CharKind, after: CharKind| {
            let is_empty_text = start.holds(before, after) && start.holds(after, before);
            is_empty_text && self.options.python_minor < PYTHON_3_14
        };
        match sets::of_escape(b'w', self.unicode_version()) {
            Some(word) if self.flags.unicode => Item::Boundary {
                word,
                is_negated,
                allowed: Look::new(|before, after| !is_refused(before, after)),
            },
            _ => Item::Assertion(Term::Look(Look::new(|before, after| {
                (before.is_word(false) == after.is_word(false)) == is_negated
                    && !is_refused(before, after)
            }))),
        }
    }

    /// `[…]`. A `]` that comes first is a member, and so is a dash that comes last.
    fn set(&mut self) -> Parse<Class> {
        let start = self.cursor.at;
        self.cursor.at += 1;
        let is_negated = self.cursor.eat("^");
        let (first_member, mut ranges, mut named) = (self.cursor.at, Vec::new(), Vec::new());
        while self.cursor.at == first_member || !self.cursor.eat("]") {
            if self.cursor.peek().is_none() {
                self.cursor.at = start + 1;
                return self.cursor.fail(start, "unclosed character class");
            }
            let (from, first) = (self.cursor.at, self.member()?);
            let is_range = matches!(self.cursor.rest(), [b'-', next, ..] if *next != b']');
            self.cursor.at += usize::from(is_range);
            match (first, is_range.then(|| self.member()).transpose()?) {
                (Member::One(only), None) => ranges.push((only, only)),
                (Member::Named(set), None) if named.contains(&set) => {}
                (Member::Named(set), None) => named.push(set),
                (Member::One(first), Some(Member::One(last))) if first <= last => {
                    ranges.push((first, last))
                }
                _ => {
                    let cause = "a range must go from a character to a later one";
                    return self.cursor.fail(from, cause);
                }
            }
        }
        let mut all = self.folded(&ranges, start)?.ranges().to_vec();
        all.extend(named.iter().flat_map(Class::ranges));
        let set = Class::union(all);
        Ok(if is_negated { complement(&set) } else { set })
    }

    /// Characters that the pattern spells out from `start` on, in all their cases if the flags say so.
    fn folded(&mut self, ranges: &[(Unit, Unit)], start: usize) -> Parse<Class> {
        for &(first, last) in ranges {
            self.note(first);
            self.note(last);
        }
        let without_accents = (self.options.ignore_accents && self.options.reads_characters())
            .then(|| {
                Vec::from_iter(
                    ranges
                        .iter()
                        .copied()
                        .flat_map(crate::syntax::accents::fold_range),
                )
            });
        let ranges = without_accents.as_deref().unwrap_or(ranges);
        if !self.flags.ignore_case {
            return Ok(Class::union(ranges.to_vec()));
        }
        let (set, unicode) = (
            with_cases(ranges, self.unicode_version()),
            self.flags.unicode,
        );
        let version = sets::unicode_version(self.options.python_minor);
        let is_doubtful = |&range: &(Unit, Unit)| {
            (unicode || range.0 < range.1) && is_misread(range, &set, version)
        };
        if ranges.iter().any(is_doubtful) {
            let cause = "Python does not ignore case consistently here, beyond U+FFFF; \
                 write letters in lower case, and start a range at U+10000 or split it there";
            return self.cursor.fail(start, cause);
        }
        Ok(set)
    }

    fn note(&mut self, literal: Unit) {
        (self.spelled).note(char::from_u32(literal).unwrap_or_default());
    }
}

/// Three octal digits are a character. Fewer are the number of a group.
fn starts_with_octal_escape(text: &[u8]) -> bool {
    (text.get(1..4)).is_some_and(|digits| digits.iter().copied().all(is_octal))
}
