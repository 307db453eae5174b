//! Lowers look-around and the simplest back-references to *conditions*: properties of a position that can be worked
//! out for all of a text at once, before the pattern runs.
//!
//! Look-ahead holds where a match of its body starts, and look-behind where one ends. A reference that lies a fixed
//! distance after a group of fixed length, as in `(.)(.)\2\1`, is so many characters that each equal the one that far
//! back. The HIR gets a [placeholder](CharLook::placeholder) for each condition. Whatever else needs backtracking is
//! over-approximated.

use rustc_hash::FxHashMap;

use super::class::Class;
use super::hir::{End, Hir, Repeat};
use super::look::{CharLook, Look};
use super::options::Options;
use super::over_approximation::{Inexactness, over_approximate};
use super::parse::{ParsedTerm, as_read};
use super::term::{Around, CaseFolding, GroupId, Term};

#[derive(Clone, PartialEq)]
pub enum Condition {
    /// Its HIR names only earlier conditions.
    Around {
        hir: Hir,
        is_behind: bool,
        is_negated: bool,
    },
    /// The next character equals the one so many before it.
    Copy { distance: usize, case: CaseFolding },
}

/// Where in a line a pattern's matches can start. `\G` is taken for the start of the line.
pub struct StartHir {
    pub hir: Hir,
    pub conditions: Vec<Condition>,
    /// Whether a match does start wherever one of the HIR does.
    pub is_exact: bool,
}

impl StartHir {
    /// Nothing with `(*SKIP)`, where an attempt that fails matters too. It recurses.
    pub fn of(parsed: &ParsedTerm, options: &Options) -> Option<StartHir> {
        if parsed.term.any(|node| *node == Term::Skip) {
            return None;
        }
        let mut lowering = Lowering {
            parsed,
            options,
            definitions: FxHashMap::default(),
            conditions: Vec::new(),
            is_exact: true,
        };
        parsed.term.any(|node| {
            if let Term::Capture(group, _) = node {
                *lowering.definitions.entry(*group).or_default() += 1;
            }
            false
        });
        let bound = |look: Option<Look>| look.map(Term::Look).into_iter();
        let term = lowering.term(&parsed.term, &mut Context::default());
        let ending = bound(parsed.bounds.map(Look::mirrored));
        let hir = lowering.hir(&Term::concat(
            bound(parsed.bounds).chain([term]).chain(ending),
        ));
        Some(StartHir {
            hir: hir.trim(End::Back),
            conditions: lowering.conditions,
            is_exact: lowering.is_exact,
        })
    }
}

/// What is known of a place in the pattern.
#[derive(Clone, Default)]
struct Context {
    /// The groups that have surely matched a fixed distance back: each with that distance, from its start, and its
    /// length.
    groups: Vec<(GroupId, usize, usize)>,
    is_in_repeat: bool,
    is_behind: bool,
}

impl Context {
    /// Moves on by so many characters, if that is known.
    fn advance(&mut self, len: Option<usize>) {
        /// More would make lowering a long pattern quadratic.
        const MOST_GROUPS: usize = 16;
        let excess = self.groups.len().saturating_sub(MOST_GROUPS);
        self.groups.drain(..excess);
        self.groups.retain_mut(|(_, distance, _)| {
            let farther = len.and_then(|len| distance.checked_add(len));
            farther.map(|it| *distance = it).is_some()
        });
    }
}

struct Lowering<'a> {
    parsed: &'a ParsedTerm,
    options: &'a Options,
    /// How many groups have each number.
    definitions: FxHashMap<GroupId, usize>,
    conditions: Vec<Condition>,
    is_exact: bool,
}

impl Lowering<'_> {
    fn hir(&mut self, term: &Term) -> Hir {
        let (reading, loops) = (self.parsed.reading, self.parsed.empty_loops);
        let (hir, inexact) = over_approximate(term, self.options, reading.bytes, loops, None);
        self.is_exact &= inexact.is_none_or(|it| it.inexactness == Inexactness::Edges);
        as_read(hir, self.options, reading)
    }

    fn placeholder(&mut self, condition: Condition) -> Term {
        let known = self.conditions.iter().position(|it| *it == condition);
        let index = known.unwrap_or_else(|| {
            self.conditions.push(condition);
            self.conditions.len() - 1
        });
        Term::around(
            Term::Class(CharLook::placeholder(index).class),
            false,
            false,
        )
    }

    /// Leaves `context` at the end of the term.
    fn term(&mut self, term: &Term, context: &mut Context) -> Term {
        let lowered = match term {
            Term::Concat(items) => {
                return Term::concat(items.iter().map(|item| self.term(item, context)));
            }
            Term::Capture(group, body) => {
                let body = self.term(body, context);
                // A reference to it then stands for any text.
                if self.definitions[group] > 1 {
                    return body;
                }
                // Look-behind may be matched from right to left.
                if let Some(len @ 1..) = self.len_of(&body)
                    && !context.is_behind
                {
                    context.groups.push((*group, len, len));
                }
                return Term::Capture(*group, Box::new(body));
            }
            Term::Repeat(repeat) => self.repeat(repeat, context),
            Term::Around(around) => self.around(around, context),
            Term::Reference(..) => (self.place_of(term, context)).map_or_else(
                || term.clone(),
                |(distance, len)| self.copy(term, distance, len),
            ),
            Term::SearchStart => Term::Look(Look::line_start()),
            // Its first match depends on all that has been left out of its body.
            Term::Atomic(body) => {
                let was_exact = std::mem::replace(&mut self.is_exact, true);
                let body = self.term(body, &mut context.clone());
                let is_kept = self.is_exact && !context.is_behind;
                self.is_exact = was_exact && is_kept;
                if is_kept {
                    Term::Atomic(Box::new(body))
                } else {
                    body
                }
            }
            Term::Alternate(_) | Term::Conditional(..) => {
                self.is_exact &= matches!(term, Term::Alternate(_));
                let branches = term.children().iter();
                Term::Alternate(
                    branches
                        .map(|it| self.term(it, &mut context.clone()))
                        .collect(),
                )
            }
            // Its group has other conditions where it is called.
            Term::Call(_) => {
                self.is_exact = false;
                Term::repeat(self.any(), 0, None, true)
            }
            _ => term.clone(),
        };
        context.advance(self.len_of(&lowered));
        lowered
    }

    fn any(&self) -> Term {
        Term::Class(Class::any(self.parsed.reading.bytes))
    }

    fn repeat(&mut self, repeat: &Repeat<Term>, context: &Context) -> Term {
        let &Repeat {
            min, max, greedy, ..
        } = repeat;
        if let Some((distance, len)) = self.place_of(&repeat.body, context)
            && (min > 0 || distance == len)
        {
            // Each copy but the first equals the copy before it.
            let next = self.copy(&repeat.body, len, len);
            if distance == len {
                return Term::repeat(next, min, max, greedy);
            }
            let rest = Term::repeat(next, min - 1, max.map(|max| max - 1), greedy);
            return Term::concat([self.copy(&repeat.body, distance, len), rest]);
        }
        let mut inner = Context {
            groups: Vec::new(),
            is_in_repeat: true,
            ..*context
        };
        Term::repeat(self.term(&repeat.body, &mut inner), min, max, greedy)
    }

    /// For a reference that can become a condition, how far back its group starts, and its length.
    fn place_of(&self, term: &Term, context: &Context) -> Option<(usize, usize)> {
        let Term::Reference(groups, case) = term else {
            return None;
        };
        let compares_bytes = matches!(case, CaseFolding::Exact | CaseFolding::AnyAscii);
        let mut known = context.groups.iter();
        let &(_, distance, len) = known.find(|(group, ..)| groups[..] == [*group])?;
        (compares_bytes || !self.parsed.reading.bytes).then_some((distance, len))
    }

    fn copy(&mut self, reference: &Term, distance: usize, len: usize) -> Term {
        let &Term::Reference(_, case) = reference else {
            unreachable!("only a reference has a place")
        };
        let one = Term::concat([
            self.placeholder(Condition::Copy { distance, case }),
            self.any(),
        ]);
        Term::repeat(one, len as u32, Some(len as u32), true)
    }

    fn around(&mut self, around: &Around, context: &Context) -> Term {
        let &Around {
            is_behind,
            is_negated,
            ..
        } = around;
        // An assertion on one character is cheaper, except that a repeat can only take conditions into its class.
        if matches!(&around.body, Term::Class(it) if it.is_ascii() || !self.parsed.reading.bytes)
            && !context.is_in_repeat
        {
            return Term::Around(Box::new(around.clone()));
        }
        let mut inner = Context {
            groups: if is_behind {
                Vec::new()
            } else {
                context.groups.clone()
            },
            is_in_repeat: false,
            is_behind: is_behind || context.is_behind,
        };
        let was_exact = std::mem::replace(&mut self.is_exact, true);
        let body = self.term(&around.body, &mut inner);
        let hir = self
            .hir(&body)
            .trim(if is_behind { End::Front } else { End::Back });
        let is_usable = self.is_exact || !is_negated;
        self.is_exact &= was_exact;
        match is_usable {
            true => self.placeholder(Condition::Around {
                hir,
                is_behind,
                is_negated,
            }),
            false => Term::EMPTY,
        }
    }

    /// How many characters, or bytes if those are read, each match of a lowered term has.
    fn len_of(&self, term: &Term) -> Option<usize> {
        let reads_bytes = self.parsed.reading.bytes;
        (term.fixed_len(reads_bytes, &|_| None)).filter(|&len| u32::try_from(len).is_ok())
    }
}
