//! Turns a [`Term`] into a [`Tree`] for the automata.
//!
//! Look-around of one character and most possessive repeats have an exact tree. What has none is
//! *loosened* to a tree that matches wherever the term does, so that the automata still find the
//! places, and backtracking decides only there.

use rustc_hash::FxHashMap;

use super::class::Class;
use super::look::{CharKind, Look, Peek};
use super::options::Options;
use super::term::{Around, CaseFolding, GroupId, Term};
use super::tree::{End, Tree};

/// A reference to a larger group stands for any text, or references to references could double a tree
/// at each step.
const LARGEST_COPY: u64 = 200;

/// How a tree differs from its pattern, from least to most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Looseness {
    /// It matches the same strings, but may give a match other edges.
    Edges,
    /// It also takes any line's end for the last line's.
    FinalEnd,
    /// It matches more strings.
    Superset,
    /// The same, and deciding them may take more than linear time.
    Budgeted,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Loosening {
    pub looseness: Looseness,
    /// What in the pattern is the cause, in words.
    pub feature: &'static str,
    /// A match of the tree starts at most so many bytes before the pattern's. Nothing if it tells only
    /// the line.
    pub lead: Option<usize>,
}

impl Loosening {
    /// Whether the tree matches strings that the pattern does not, beyond its reading of `\Z`.
    pub fn is_superset(self) -> bool {
        self.looseness >= Looseness::Superset
    }
}

/// Look-around of a bounded length beyond one character, which a stream decides by itself.
#[derive(Clone, Debug)]
pub enum LookAround {
    Body {
        tree: Tree,
        is_behind: bool,
        is_negated: bool,
    },
    /// `\Z`: the end of the text, or a line feed before it.
    FinalEnd,
}

/// With a list for `arounds`, those of bounded length are added to it and get a placeholder in the tree.
/// `reads_bytes` is that of the pattern's reading. `ends_empty_loops` says whether a loop stops after an
/// empty turn, as in PCRE and not in an automaton.
pub fn loosen(
    term: &Term,
    options: &Options,
    reads_bytes: bool,
    ends_empty_loops: bool,
    arounds: Option<&mut Vec<LookAround>>,
) -> (Tree, Option<Loosening>) {
    let mut definitions = FxHashMap::default();
    term.any(|node| {
        if let Term::Capture(group, _) = node {
            *definitions.entry(*group).or_default() += 1;
        }
        false
    });
    let mut loosener = Loosener {
        options,
        reads_bytes,
        ends_empty_loops,
        is_copied: term.any(|node| matches!(node, Term::Reference(..) | Term::Call(_))),
        definitions,
        groups: FxHashMap::default(),
        arounds,
        is_behind: false,
        cause: None,
        lead: Some(0),
    };
    let mut tree = loosener.tree(term);
    let Some((looseness, feature)) = loosener.cause else {
        return (tree, None);
    };
    if looseness >= Looseness::Superset && loosener.arounds.is_none() {
        tree = loosener.with_context(term);
    }
    let lead = loosener.lead;
    (
        tree,
        Some(Loosening {
            looseness,
            feature,
            lead,
        }),
    )
}

struct Loosener<'o> {
    options: &'o Options,
    reads_bytes: bool,
    ends_empty_loops: bool,
    /// Whether the groups' trees are needed, how many groups have each number, and the trees so far.
    is_copied: bool,
    definitions: FxHashMap<GroupId, usize>,
    groups: FxHashMap<GroupId, Tree>,
    arounds: Option<&'o mut Vec<LookAround>>,
    /// Whether the innermost look-around is a look-behind.
    is_behind: bool,
    cause: Option<(Looseness, &'static str)>,
    lead: Option<usize>,
}

impl Loosener<'_> {
    fn loosened(&mut self, looseness: Looseness, feature: &'static str, tree: Tree) -> Tree {
        if self.cause.is_none_or(|(known, _)| known < looseness) {
            self.cause = Some((looseness, feature));
        }
        tree
    }

    fn tree(&mut self, term: &Term) -> Tree {
        match term {
            Term::Class(class) => Tree::Class(class.clone()),
            Term::Look(look) => Tree::Look(*look),
            Term::Concat(items) => Tree::concat(items.iter().map(|item| self.tree(item))),
            Term::Alternate(branches) => {
                Tree::Alternate(branches.iter().map(|it| self.tree(it)).collect())
            }
            Term::Repeat(repeat) => {
                let tree = Tree::repeat(
                    self.tree(&repeat.body),
                    repeat.min,
                    repeat.max,
                    repeat.greedy,
                );
                match self.ends_empty_loops && repeat.max.is_none() && repeat.body.is_nullable() {
                    true => self.loosened(Looseness::Edges, "a loop that can be empty", tree),
                    false => tree,
                }
            }
            Term::Capture(group, body) => {
                let tree = self.tree(body);
                if self.is_copied
                    && self.definitions[group] == 1
                    && tree.expanded_size() <= LARGEST_COPY
                {
                    self.groups.insert(*group, tree.clone());
                }
                tree
            }
            Term::Atomic(body) => {
                let outer = self.cause.take();
                let tree = self.tree(body);
                // A run of what matches more than the body may stop too late.
                let is_exact = self
                    .cause
                    .is_none_or(|(inner, _)| inner < Looseness::Superset)
                    // Look-behind of variable length is matched from right to left, and trees are not.
                    && (!self.is_behind || tree.longest_match() == Some(tree.shortest_match()));
                self.cause = self
                    .cause
                    .into_iter()
                    .chain(outer)
                    .max_by_key(|&(looseness, _)| looseness);
                self.atomic(&tree).filter(|_| is_exact).unwrap_or_else(|| {
                    self.loosened(
                        Looseness::Superset,
                        "an atomic group or possessive repeat",
                        tree,
                    )
                })
            }
            Term::Around(around) => self.around(around),
            Term::Reference(groups, case) => {
                let copy = match (&groups[..], case) {
                    ([group], CaseFolding::Exact) => self.groups.get(group).map(without_assertions),
                    _ => None,
                };
                let tree = copy.unwrap_or_else(|| self.anything());
                self.loosened(Looseness::Budgeted, "a back-reference", tree)
            }
            Term::Call(group) => {
                let tree = self
                    .groups
                    .get(group)
                    .cloned()
                    .unwrap_or_else(|| self.anything());
                self.loosened(Looseness::Budgeted, "recursion", tree)
            }
            Term::Conditional(_, branches) => {
                let either = Tree::Alternate(branches.iter().map(|it| self.tree(it)).collect());
                self.loosened(Looseness::Superset, "a conditional", either)
            }
            Term::Keep => self.loosened(Looseness::Edges, r"\K", Tree::EMPTY),
            Term::Skip | Term::SearchStart => {
                self.lead = None;
                let feature = if *term == Term::Skip {
                    "(*SKIP)"
                } else {
                    r"\G"
                };
                self.loosened(Looseness::Superset, feature, Tree::EMPTY)
            }
            Term::FinalEnd if self.options.ignores_final_line_feed => {
                Tree::Look(Look::new(|_, after| after == CharKind::Edge))
            }
            Term::FinalEnd => self.placeholder(LookAround::FinalEnd).unwrap_or_else(|| {
                self.loosened(Looseness::FinalEnd, r"\Z", Tree::Look(Look::line_end()))
            }),
        }
    }

    fn placeholder(&mut self, around: LookAround) -> Option<Tree> {
        let arounds = self.arounds.as_mut()?;
        arounds.push(around);
        Some(Tree::Peek(Box::new(Peek::placeholder(arounds.len() - 1))))
    }

    fn anything(&self) -> Tree {
        Tree::repeat(Tree::Class(Class::any(self.reads_bytes)), 0, None, true)
    }

    /// An exact tree for an atomic group around `body`, if there is a simple one.
    fn atomic(&self, body: &Tree) -> Option<Tree> {
        if body.longest_match() == Some(body.shortest_match()) && !self.reads_bytes {
            return Some(body.clone());
        }
        let Tree::Repeat(repeat) = body else {
            return matches!(body, Tree::Class(_)).then(|| body.clone());
        };
        let run = |min, max| Tree::repeat(repeat.body.clone(), min, max, true);
        let no_more = self
            .peek(&repeat.body, false, true)
            .filter(|_| matches!(repeat.body, Tree::Class(_)))?;
        Some(match repeat.max {
            _ if !repeat.greedy || repeat.max == Some(repeat.min) => {
                run(repeat.min, Some(repeat.min))
            }
            None => Tree::concat([run(repeat.min, None), no_more]),
            Some(max) => Tree::Alternate(vec![
                run(max, Some(max)),
                Tree::concat([run(repeat.min, Some(max - 1)), no_more]),
            ]),
        })
    }

    fn around(&mut self, around: &Around) -> Tree {
        let outer = self.cause.take();
        let far_end = if around.is_behind {
            End::Front
        } else {
            End::Back
        };
        let body = match &around.body {
            // Nothing follows the group that could ask for another of its matches.
            Term::Atomic(body) if around.is_behind => body,
            body => body,
        };
        let was_behind = std::mem::replace(&mut self.is_behind, around.is_behind);
        let body = self.tree(body).trim(far_end);
        self.is_behind = was_behind;
        let inner = std::mem::replace(&mut self.cause, outer);
        let exact = self.peek(&body, around.is_behind, around.is_negated);
        match (inner, exact) {
            (None | Some((Looseness::Edges, _)), Some(tree)) => tree,
            (Some((Looseness::Budgeted, feature)), _) => {
                self.loosened(Looseness::Budgeted, feature, Tree::EMPTY)
            }
            (Some((Looseness::Superset, feature)), _) => {
                self.loosened(Looseness::Superset, feature, Tree::EMPTY)
            }
            _ if body.longest_match().is_none() => self.loosened(
                Looseness::Superset,
                "look-around of unbounded length",
                Tree::EMPTY,
            ),
            _ => {
                let placeholder = self.placeholder(LookAround::Body {
                    tree: body,
                    is_behind: around.is_behind,
                    is_negated: around.is_negated,
                });
                let feature = "look-around of more than one character";
                placeholder
                    .unwrap_or_else(|| self.loosened(Looseness::Superset, feature, Tree::EMPTY))
            }
        }
    }

    /// Look-around for `body` as assertions, if it needs to see only one character.
    fn peek(&self, body: &Tree, is_behind: bool, is_negated: bool) -> Option<Tree> {
        let each = |trees: &[Tree], is_conjunction: bool| {
            let peeks = trees
                .iter()
                .map(|tree| self.peek(tree, is_behind, is_negated));
            let peeks = peeks.collect::<Option<Vec<_>>>()?;
            Some(if is_conjunction != is_negated {
                Tree::concat(peeks)
            } else {
                Tree::Alternate(peeks)
            })
        };
        match body {
            Tree::Class(class)
                if self.reads_bytes && !class.is_ascii() && !class.has_raw_bytes() =>
            {
                None
            }
            Tree::Class(class) => {
                let class = match self.options.span_lines {
                    true => class.clone(),
                    false => class.clone().without(self.options.terminator().into()),
                };
                Some(Tree::Peek(Box::new(Peek {
                    class,
                    is_behind,
                    is_negated,
                })))
            }
            Tree::Look(look) => Some(Tree::Look(Look::new(|before, after| {
                look.holds(before, after) != is_negated
            }))),
            Tree::Peek(peek) if peek.placeholder_index().is_some() => None,
            Tree::Peek(peek) => Some(Tree::Peek(Box::new(Peek {
                is_negated: peek.is_negated != is_negated,
                ..Peek::clone(peek)
            }))),
            Tree::Alternate(branches) => each(branches, false),
            Tree::Concat(items) => {
                let nearer = match &items[..] {
                    [_, nearer @ ..] if is_behind => nearer,
                    [nearer @ .., _] | nearer => nearer,
                };
                let is_zero_width = |item: &Tree| item.longest_match() == Some(0);
                each(items, true).filter(|_| nearer.iter().all(is_zero_width))
            }
            Tree::Repeat(_) => None,
        }
    }

    /// As `tree`, but with the text that look-around asks for, where that rules out more.
    fn with_context(&mut self, term: &Term) -> Tree {
        let items = match term {
            Term::Capture(_, body) if !self.is_copied => return self.with_context(body),
            Term::Alternate(branches) => {
                return Tree::Alternate(branches.iter().map(|it| self.with_context(it)).collect());
            }
            _ => term.items(),
        };
        let trees = Vec::from_iter(items.iter().map(|item| self.tree(item)));
        let (mut best, mut before) = (Tree::concat(trees.clone()), Tree::EMPTY);
        for (index, item) in items.iter().enumerate() {
            let Term::Around(around) = item else { continue };
            if around.is_negated || trees[index] != Tree::EMPTY {
                continue;
            }
            self.is_behind = around.is_behind;
            let body = self.tree(&around.body);
            self.is_behind = false;
            let is_first = trees[..index].iter().all(|tree| *tree == Tree::EMPTY);
            if !around.is_behind {
                let rival = Tree::concat(trees[..index].iter().cloned().chain([body]));
                best = std::cmp::max_by_key(rival, best, selectivity);
            } else if is_first && selectivity(&body) > selectivity(&before) {
                before = body.trim(End::Front);
            }
        }
        // No character is longer than four bytes.
        let lead = before
            .longest_match()
            .and_then(|len| usize::try_from(len).ok()?.checked_mul(4));
        if lead.is_none() && self.options.span_lines {
            return best;
        }
        self.lead = self.lead.zip(lead).map(|(one, other)| one.max(other));
        Tree::concat([before, best])
    }
}

/// The text of a group need not fit its assertions where it stands again.
fn without_assertions(tree: &Tree) -> Tree {
    let each = || tree.children().iter().map(without_assertions);
    match tree {
        Tree::Class(_) => tree.clone(),
        Tree::Look(_) | Tree::Peek(_) | Tree::Concat(_) => Tree::concat(each()),
        Tree::Alternate(_) => Tree::Alternate(each().collect()),
        Tree::Repeat(repeat) => Tree::repeat(Tree::concat(each()), repeat.min, repeat.max, true),
    }
}

/// Higher for a tree that less text matches. A letter counts for several wide classes.
fn selectivity(tree: &Tree) -> u64 {
    const CASES_OF_A_LETTER: usize = 3;
    let children = tree.children().iter().map(selectivity);
    match tree {
        Tree::Class(class) if class.len() <= CASES_OF_A_LETTER => 4,
        Tree::Class(_) => 1,
        Tree::Repeat(repeat) => children.fold(repeat.min.into(), u64::saturating_mul),
        Tree::Alternate(_) => children.min().unwrap_or(u64::MAX),
        _ => children.fold(0, u64::saturating_add),
    }
}
