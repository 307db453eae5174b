//! The parts of a pattern that hold others: alternations, repeats and all that stands in parentheses.

use std::sync::OnceLock;

use super::boundary::{Item, sequence};
use super::cursor::{Cursor, Parse};
use super::escape::number;
use super::flags::{self, Flags};
use super::parser::{GroupState, Parser};
use crate::syntax::class::Class;
use crate::syntax::error::{MOST_TESTED_GROUPS, NESTING_LIMIT, too_deep};
use crate::syntax::options::Options;
use crate::syntax::spelled::Spelled;
use crate::syntax::term::{GroupCondition, GroupId, Term};

pub fn parse(pattern: &[u8], options: &Options) -> Parse<(Term, Spelled)> {
    let mut cursor = Cursor {
        pattern,
        at: 0,
        is_str: options.reads_characters(),
    };
    let letters = flags::take_leading(&mut cursor)?;
    let flags = Flags::of(options).with(&letters, true);
    let mut parser = Parser {
        cursor,
        options,
        flags,
        spelled: Spelled::default(),
        groups: Vec::new(),
        groups_before_look_behind: None,
        has_look_behind: memchr::memmem::find(pattern, b"(?<").is_some(),
        tested: Vec::new(),
        depth: 0,
        is_unicode_outside: flags.unicode,
        is_at_start: true,
    };
    let term = Term::alternate(parser.branches()?);
    if parser.cursor.eat(")") {
        return parser.cursor.fail(parser.cursor.at - 1, "unopened group");
    }
    parser.spelled.groups.count = parser.groups.len();
    for &(group, start) in &parser.tested {
        parser.cursor.at = start + 1;
        parser.check_closed(group, start)?;
    }
    Ok((term, parser.spelled))
}

impl<'p> Parser<'p> {
    /// Reads up to a `)` or the end.
    fn branches(&mut self) -> Parse<Vec<Term>> {
        let (mut branches, mut items, is_at_start) = (Vec::new(), Vec::new(), self.is_at_start);
        loop {
            self.is_at_start = is_at_start && items.is_empty();
            self.cursor.skip_ignored(self.flags.verbose)?;
            let start = self.cursor.at;
            let item = match self.cursor.peek() {
                None | Some(b')' | b'|') => {
                    branches.push(sequence(std::mem::take(&mut items)));
                    match self.cursor.eat("|") {
                        true => continue,
                        false => return Ok(branches),
                    }
                }
                Some(b'(') => Item::Atom(self.group()?),
                _ => match self.counts() {
                    Some(counts) => Item::Repeat(self.repeat(items.pop(), counts, start)?),
                    None => self.atom()?,
                },
            };
            items.push(item);
        }
    }

    /// Takes a repeat's least and most copies. A brace that starts none is a character.
    fn counts(&mut self) -> Option<(u32, Option<u32>)> {
        let (start, cursor) = (self.cursor.at, &mut self.cursor);
        let count = |cursor: &mut Cursor| {
            let digits = cursor.take_while(usize::MAX, |byte| byte.is_ascii_digit());
            (!digits.is_empty()).then(|| number(digits, 10))
        };
        let byte = cursor.peek()?;
        cursor.at += 1;
        let counts = match byte {
            b'*' => Some((0, None)),
            b'+' => Some((1, None)),
            b'?' => Some((0, Some(1))),
            b'{' if cursor.peek() != Some(b'}') => {
                let min = count(cursor);
                let max = if cursor.eat(",") { count(cursor) } else { min };
                cursor.eat("}").then_some((min.unwrap_or(0), max))
            }
            _ => None,
        };
        if counts.is_none() {
            cursor.at = start;
        }
        counts
    }

    fn repeat(
        &mut self,
        item: Option<Item>,
        (min, max): (u32, Option<u32>),
        start: usize,
    ) -> Parse<Term> {
        let body = match item {
            _ if max.is_some_and(|max| max < min) => Err("the least count is over the greatest"),
            Some(Item::Atom(body)) => Ok(body),
            Some(Item::Repeat(_)) => Err("a repeat needs parentheses to be repeated"),
            _ => Err("there is nothing before this that can be repeated"),
        };
        let body = body.or_else(|cause| self.cursor.fail(start, cause))?;
        if !self.cursor.eat("+") {
            return Ok(Term::repeat(body, min, max, !self.cursor.eat("?")));
        }
        self.check_has_atomic_groups(start)?;
        if max.is_none_or(|max| max > 1) && has_optional_group(&body, false) {
            let cause = "in a possessive repeat, Python gives wrong spans to a group that need not match; \
                 use an atomic group, as in (?>(…)*)";
            return self.cursor.fail(start, cause);
        }
        // Python does not go back into an earlier copy, even to reach the least count.
        let body = match body {
            Term::Class(_) => body,
            _ => Term::Atomic(Box::new(body)),
        };
        Ok(Term::Atomic(Box::new(Term::repeat(body, min, max, true))))
    }

    fn check_has_atomic_groups(&self, start: usize) -> Parse<()> {
        match self.options.python_minor {
            ..11 => (self.cursor).fail(
                start,
                "atomic groups and possessive repeats need Python 3.11",
            ),
            _ => Ok(()),
        }
    }

    fn group(&mut self) -> Parse<Term> {
        let start = self.cursor.at;
        self.cursor.at += 1;
        let cursor = &mut self.cursor;
        match () {
            () if !cursor.eat("?") => self.capture(None, start),
            () if cursor.eat(":") => self.body(start),
            () if cursor.eat(">") => {
                self.check_has_atomic_groups(start)?;
                Ok(Term::Atomic(Box::new(self.body(start)?)))
            }
            () if cursor.eat("=") => Ok(Term::around(self.body(start)?, false, false)),
            () if cursor.eat("!") => Ok(Term::around(self.body(start)?, false, true)),
            () if cursor.eat("<=") => self.look_behind(false, start),
            () if cursor.eat("<!") => self.look_behind(true, start),
            () if cursor.eat("(") => self.conditional(start),
            () if cursor.eat("P<") => {
                let name = self.name(b'>')?;
                self.capture(Some(name), start)
            }
            () if cursor.eat("P=") => {
                let group = self.named_group()?;
                self.reference(group, start)
            }
            () => self.with_flags(start),
        }
    }

    /// The branches of the group that opens at `start`, with its `)`.
    fn closed_branches(&mut self, start: usize) -> Parse<Vec<Term>> {
        self.depth += 1;
        if self.depth > NESTING_LIMIT {
            return self.cursor.fail(start, too_deep());
        }
        let branches = self.branches()?;
        self.depth -= 1;
        if !self.cursor.eat(")") {
            self.cursor.at = start + 1;
            return self.cursor.fail(start, "unclosed group");
        }
        Ok(branches)
    }

    fn body(&mut self, start: usize) -> Parse<Term> {
        self.closed_branches(start).map(Term::alternate)
    }

    fn capture(&mut self, name: Option<&str>, start: usize) -> Parse<Term> {
        self.groups.push(GroupState::Open);
        let group = self.groups.len();
        if let Some(name) = name {
            if self.spelled.groups.named(name).next().is_some() {
                return self.cursor.fail(start, "an earlier group has this name");
            }
            self.spelled.groups.give_name(name, group);
        }
        let body = self.body(start)?;
        let width = self.has_look_behind.then(|| self.width(&body));
        self.groups[group - 1] = GroupState::Closed(width.flatten());
        Ok(Term::Capture(group, Box::new(body)))
    }

    fn look_behind(&mut self, is_negated: bool, start: usize) -> Parse<Term> {
        let outer = self.groups_before_look_behind;
        self.groups_before_look_behind = outer.or(Some(self.groups.len()));
        let body = self.body(start)?;
        self.groups_before_look_behind = outer;
        match self.width(&body) {
            Some(_) => Ok(Term::around(body, true, is_negated)),
            None => (self.cursor).fail(start, "in Python, look-behind must have one length"),
        }
    }

    fn conditional(&mut self, start: usize) -> Parse<Term> {
        let cursor = &mut self.cursor;
        let group = match cursor.take_while(usize::MAX, |byte| byte.is_ascii_digit()) {
            [] => self.named_group()?,
            digits if cursor.eat(")") => number(digits, 10) as GroupId,
            _ => return cursor.fail(start, "a condition is a group's name or number"),
        };
        // Python takes an open group too, but then answers by what paths that failed have left in it.
        if group <= self.groups.len() || self.groups_before_look_behind.is_some() {
            self.check_closed(group, start)?;
        }
        if self.tested.iter().all(|&(other, _)| other != group) {
            self.tested.push((group, start));
        }
        if self.tested.len() > MOST_TESTED_GROUPS {
            let cause = format!("conditionals can test at most {MOST_TESTED_GROUPS} groups");
            return self.cursor.fail(start, cause);
        }
        let mut branches = self.closed_branches(start)?;
        branches.extend((branches.len() == 1).then_some(Term::EMPTY));
        match <[Term; 2]>::try_from(branches) {
            Ok(branches) => Ok(Term::Conditional(
                GroupCondition::Matched(vec![group]),
                Box::new(branches),
            )),
            Err(_) => (self.cursor).fail(start, "a conditional has at most two branches"),
        }
    }

    /// The rest of `(?i-s:…)`.
    fn with_flags(&mut self, start: usize) -> Parse<Term> {
        let cursor = &mut self.cursor;
        let on = flags::take_letters(cursor);
        let off = cursor.eat("-").then(|| flags::take_letters(cursor));
        flags::check(cursor, start, on)?;
        let is_stuck = |letter: &u8| b"aLu".contains(letter) || on.contains(letter);
        let cause = match off {
            None if on.is_empty() => "Python has no such kind of group",
            None if cursor.eat(")") => "flags for the whole pattern must stand at its start",
            Some([]) => "a flag must follow the dash",
            Some(off) if off.iter().any(is_stuck) => "this flag cannot be turned off here",
            _ if !cursor.eat(":") => "flags are among a, i, m, s, u and x, and end in a colon",
            _ => {
                let outer = self.flags;
                self.flags = outer.with(on, true).with(off.unwrap_or_default(), false);
                let body = self.body(start);
                self.flags = outer;
                return body;
            }
        };
        cursor.fail(start, cause)
    }

    /// Takes a group's name, and the `end` after it.
    fn name(&mut self, end: u8) -> Parse<&'p str> {
        let start = self.cursor.at;
        let name = self.cursor.take_until(end).map(str::from_utf8);
        match name {
            Some(Ok(name)) if is_identifier(name) && (self.cursor.is_str || name.is_ascii()) => {
                Ok(name)
            }
            Some(_) => self
                .cursor
                .fail(start, "a group's name must be an identifier"),
            None => self.cursor.fail(start, "the group's name does not end"),
        }
    }

    fn named_group(&mut self) -> Parse<GroupId> {
        let (start, name) = (self.cursor.at, self.name(b')')?);
        match self.spelled.groups.named(name).next() {
            Some(group) => Ok(group),
            None => self.cursor.fail(start, "no earlier group has this name"),
        }
    }
}

/// Whether `term` can match without one of its groups, or after a path through one has failed.
fn has_optional_group(term: &Term, is_optional: bool) -> bool {
    let is_optional = match term {
        Term::Capture(..) if is_optional => return true,
        Term::Capture(..) | Term::Concat(_) | Term::Atomic(_) => is_optional,
        _ => true,
    };
    (term.children().iter()).any(|child| has_optional_group(child, is_optional))
}

fn is_identifier(name: &str) -> bool {
    static CLASSES: OnceLock<[Class; 2]> = OnceLock::new();
    let classes = || [r"[_\p{XID_Start}]", r"\p{XID_Continue}"].map(Class::named);
    let fits = |(at, character): (usize, char)| {
        CLASSES.get_or_init(classes)[at.min(1)].contains(character.into())
    };
    !name.is_empty() && name.char_indices().all(fits)
}
