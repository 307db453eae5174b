//! The recursive-descent parser for the structure of a PCRE pattern: alternations, groups and
//! repeats.
//!
//! A pattern that refers to a group is parsed twice, since the reference may come before the group.
//! The depth of the recursion is bounded by the nesting limit.

use super::atom::{self, Leaf};
use super::escape::GroupName;
use super::lexer::{Flavor, Lexer};
use super::opening::{self, Opening, Test};
use crate::syntax::error::{MOST_TESTED_GROUPS, NESTING_LIMIT, SyntaxError, too_deep};
use crate::syntax::options::Options;
use crate::syntax::spelled::Spelled;
use crate::syntax::term::{CaseFolding, GroupCondition, GroupId, Groups, Term};

/// Look-around as a condition is written out twice, so conditions inside it double at each level.
const LARGEST_TEST: u64 = 10_000;

/// Why a pattern was not read.
pub struct Rejection {
    pub error: SyntaxError,
    /// Whether it is valid for PCRE, and so must not be read in any other way.
    pub is_refusal: bool,
}

/// Also returns whether the pattern has a spelling that PCRE rejects.
pub fn parse(
    pattern: &[u8],
    flavor: Flavor,
    options: &Options,
) -> Result<(Term, Spelled, bool), Rejection> {
    let mut all_groups = None;
    loop {
        let mut parser = Parser {
            lexer: Lexer::new(pattern, flavor, options),
            all_groups,
            opened: 0,
            depth: 0,
            arounds: 0,
            names_groups: false,
            tested: Vec::new(),
        };
        let term = parser.pattern().map_err(|error| Rejection {
            error,
            is_refusal: parser.lexer.has_refused && !parser.lexer.is_beyond_pcre,
        })?;
        // A group may be named before it is written, so that takes a second pass.
        if !parser.names_groups || parser.all_groups.is_some() {
            return Ok((term, parser.lexer.spelled, parser.lexer.is_beyond_pcre));
        }
        all_groups = Some(parser.lexer.spelled.groups);
    }
}

struct Parser<'p> {
    lexer: Lexer<'p>,
    /// Nothing in the first pass.
    all_groups: Option<Groups>,
    /// The number of the last group that was opened.
    opened: GroupId,
    /// How many groups the place is in, and how many of those are look-around.
    depth: u32,
    arounds: u32,
    names_groups: bool,
    tested: Vec<GroupId>,
}

impl<'p> Parser<'p> {
    fn pattern(&mut self) -> Result<Term, SyntaxError> {
        opening::read_settings(&mut self.lexer);
        let term = Term::alternate(self.branches(false)?);
        if self.lexer.eat(")") {
            return self.lexer.fail(self.lexer.at - 1, "unopened group");
        }
        let has_search_start = |term: &Term| term.any(|node| *node == Term::SearchStart);
        let is_committed = |node: &Term| matches!(node, Term::Atomic(_) | Term::Around(_));
        if has_search_start(&term) && term.any(|node| is_committed(node) && has_search_start(node))
        {
            return self
                .lexer
                .refuse(0, r"\G inside look-around or an atomic group");
        }
        if term.any(|node| *node == Term::Skip) && term.any(|node| matches!(node, Term::Call(_))) {
            return self.lexer.refuse(0, "(*SKIP) together with recursion");
        }
        Ok(term)
    }

    /// Reads up to a closing parenthesis or the end.
    fn branches(&mut self, resets_numbers: bool) -> Result<Vec<Term>, SyntaxError> {
        let (first, mut highest) = (self.opened, self.opened);
        let (mut branches, mut items) = (Vec::new(), Vec::new());
        loop {
            self.lexer.skip_trivia()?;
            let next = self.lexer.peek();
            if next.is_some_and(|next| self.lexer.is_quoting || !b"|)".contains(&next)) {
                items.extend(self.item()?);
                continue;
            }
            branches.push(Term::concat(std::mem::take(&mut items)));
            highest = highest.max(self.opened);
            let goes_on = self.lexer.eat("|");
            self.opened = if goes_on && resets_numbers {
                first
            } else {
                highest
            };
            if !goes_on {
                return Ok(branches);
            }
        }
    }

    /// An atom with its repeats. Nothing for what only sets flags.
    fn item(&mut self) -> Result<Option<Term>, SyntaxError> {
        let start = self.lexer.at;
        let is_group = !self.lexer.is_quoting && self.lexer.eat("(");
        let term = match is_group {
            true => self.group(start)?,
            false => Some(self.leaf(start)?),
        };
        term.map(|term| self.repeats(term, start, is_group))
            .transpose()
    }

    fn leaf(&mut self, start: usize) -> Result<Term, SyntaxError> {
        match atom::read(&mut self.lexer, self.opened)? {
            Leaf::Term(Term::Keep) if self.arounds > 0 => {
                self.lexer.refuse(start, r"\K inside look-around")
            }
            Leaf::Term(term) => Ok(term),
            Leaf::Reference(name) => self.reference(name, start),
            Leaf::Call(name) => self.call(name, start),
        }
    }

    fn repeats(
        &mut self,
        mut term: Term,
        start: usize,
        is_group: bool,
    ) -> Result<Term, SyntaxError> {
        for stacked in 0.. {
            self.lexer.skip_trivia()?;
            let counts = (!self.lexer.is_quoting).then(|| atom::counts(&mut self.lexer));
            let Some((min, max)) = counts.transpose()?.flatten() else {
                break;
            };
            if self.depth + stacked >= NESTING_LIMIT {
                return self.lexer.fail(start, too_deep());
            }
            let lexer = &mut self.lexer;
            lexer.is_beyond_pcre |= stacked > 0 || !is_group && matches!(term, Term::Look(_));
            let is_pcre = lexer.flavor == Flavor::Pcre;
            if is_pcre {
                lexer.skip_trivia()?;
            }
            let is_possessive = is_pcre && !lexer.is_quoting && lexer.eat("+");
            let greedy =
                is_possessive || (!lexer.is_quoting && lexer.eat("?")) == lexer.flags.ungreedy;
            term = Term::repeat(term, min, max, greedy);
            if is_possessive {
                term = Term::Atomic(Box::new(term));
            }
        }
        Ok(term)
    }

    /// Reads the group at `start`, whose `(` has been read.
    fn group(&mut self, start: usize) -> Result<Option<Term>, SyntaxError> {
        let outer = self.lexer.flags;
        let term = match opening::read(&mut self.lexer, start)? {
            Opening::Flags(flags) => {
                self.lexer.flags = flags;
                return Ok(None);
            }
            Opening::Reference(name) => self.reference(name, start)?,
            Opening::Call(name) => self.call(name, start)?,
            Opening::Verb(Term::Skip) if self.arounds > 0 => {
                return self.lexer.refuse(start, "(*SKIP) inside look-around");
            }
            Opening::Verb(term) => term,
            Opening::Capture(name) => {
                let group = self.open(name);
                Term::Capture(group, Box::new(Term::alternate(self.body(start, false)?)))
            }
            Opening::Plain(flags) => {
                self.lexer.flags = flags;
                Term::alternate(self.body(start, false)?)
            }
            Opening::BranchReset => Term::alternate(self.body(start, true)?),
            Opening::Atomic => Term::Atomic(Box::new(Term::alternate(self.body(start, false)?))),
            Opening::Around {
                is_behind,
                is_negated,
            } => {
                self.arounds += 1;
                let body = Term::alternate(self.body(start, false)?);
                self.arounds -= 1;
                Term::around(body, is_behind, is_negated)
            }
            Opening::Conditional(test) => self.conditional(test, start)?,
        };
        self.lexer.flags = outer;
        Ok(Some(term))
    }

    /// The branches of the group at `start`, and its closing parenthesis.
    fn body(&mut self, start: usize, resets_numbers: bool) -> Result<Vec<Term>, SyntaxError> {
        self.depth += 1;
        if self.depth > NESTING_LIMIT {
            return self.lexer.fail(start, too_deep());
        }
        let branches = self.branches(resets_numbers)?;
        self.depth -= 1;
        match self.lexer.eat(")") {
            true => Ok(branches),
            false => Err(SyntaxError {
                span: start..start + 1,
                message: "unclosed group".into(),
            }),
        }
    }

    /// Groups may share a name, as in Perl and in the log formats that are put together from others.
    fn open(&mut self, name: Option<&str>) -> GroupId {
        self.opened += 1;
        let (lexer, group) = (&mut self.lexer, self.opened);
        lexer.spelled.groups.count = lexer.spelled.groups.count.max(group);
        if let Some(name) = name {
            lexer.spelled.groups.give_name(name, group);
        }
        group
    }

    fn conditional(&mut self, test: Test<'p>, start: usize) -> Result<Term, SyntaxError> {
        let place = self.lexer.at;
        let (mut around, mut condition) = (None, None);
        match test {
            Test::Define => {}
            Test::Around => {
                self.lexer.eat("(");
                self.depth += 1;
                let is_shallow = self.depth < NESTING_LIMIT;
                let Some(Some(Term::Around(test))) =
                    is_shallow.then(|| self.group(place)).transpose()?
                else {
                    return self.lexer.fail(
                        place,
                        "a condition must be a group's number or name, or look-around",
                    );
                };
                self.depth -= 1;
                if test.body.expanded_size() > LARGEST_TEST {
                    return self.lexer.refuse(place, "a condition of this size");
                }
                around = Some(test);
            }
            Test::Called(None) => condition = Some(GroupCondition::Called(Vec::new())),
            Test::Called(Some(name)) => {
                condition = Some(GroupCondition::Called(self.resolve(name, start, 0)?))
            }
            Test::Matched(name) => {
                let groups = self.resolve(name, start, 1)?;
                self.tested.extend(&groups);
                self.tested.sort_unstable();
                self.tested.dedup();
                if self.tested.len() > MOST_TESTED_GROUPS {
                    return self.lexer.refuse(
                        start,
                        &format!(
                            "a pattern whose conditionals test over {MOST_TESTED_GROUPS} groups"
                        ),
                    );
                }
                condition = Some(GroupCondition::Matched(groups));
            }
        }
        let mut branches = self.body(start, false)?.into_iter();
        let [yes, no] = [(); 2].map(|()| branches.next().unwrap_or(Term::EMPTY));
        Ok(match (around, condition) {
            _ if branches.next().is_some() => {
                return self
                    .lexer
                    .fail(start, "a conditional has at most two branches");
            }
            (Some(test), _) => {
                let opposite = Term::around(test.body.clone(), test.is_behind, !test.is_negated);
                Term::Alternate(vec![
                    Term::concat([Term::Around(test), yes]),
                    Term::concat([opposite, no]),
                ])
            }
            (_, Some(condition)) => Term::Conditional(condition, Box::new([yes, no])),
            _ => Term::concat([Term::repeat(yes, 0, Some(0), true), no]),
        })
    }

    fn reference(&mut self, name: GroupName, start: usize) -> Result<Term, SyntaxError> {
        let case = match (self.lexer.flags.ignore_case, self.lexer.flags.unicode) {
            (false, _) => CaseFolding::Exact,
            (true, false) => CaseFolding::AnyAscii,
            (true, true) if self.lexer.options.folds_as_grep => CaseFolding::AsGrep,
            (true, true) => CaseFolding::Any,
        };
        Ok(Term::Reference(self.resolve(name, start, 1)?, case))
    }

    fn call(&mut self, name: GroupName, start: usize) -> Result<Term, SyntaxError> {
        Ok(Term::Call(
            self.resolve(name, start, 0)?.first().copied().unwrap_or(0),
        ))
    }

    /// The groups of that name, none of them below `lowest`. In the first pass there are none.
    fn resolve(
        &mut self,
        name: GroupName,
        start: usize,
        lowest: GroupId,
    ) -> Result<Vec<GroupId>, SyntaxError> {
        self.names_groups = true;
        let Some(all) = &self.all_groups else {
            return Ok(Vec::new());
        };
        let mut groups = match name {
            GroupName::Number(number) => vec![number as GroupId],
            GroupName::Earlier(0) | GroupName::Later(0) => Vec::new(),
            GroupName::Earlier(count) => Vec::from_iter(
                self.opened
                    .checked_sub(count as usize)
                    .map(|before| before + 1),
            ),
            GroupName::Later(count) => vec![self.opened.saturating_add(count as usize)],
            GroupName::Word(word) => all.named(word).collect(),
        };
        groups.retain(|group| (lowest..=all.count).contains(group));
        match groups.is_empty() {
            true => self.lexer.fail(start, "the pattern has no such group"),
            false => Ok(groups),
        }
    }
}
