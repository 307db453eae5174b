//! The full syntax tree of a pattern. Beyond what a [`Hir`](super::hir::Hir) has, it keeps the
//! capturing groups and all that only backtracking can decide: look-around, atomic groups,
//! back-references, recursion and conditionals.

use regex_syntax::hir::{Hir as RegexHir, HirKind};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::class::{Class, units_of};
use super::hir::Repeat;
use super::look::Look;
use super::options::Options;

/// Group 0 is the whole pattern.
pub type GroupId = usize;

/// A pattern's capturing groups.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Groups {
    /// Without group 0.
    pub count: usize,
    /// In the order written. PCRE lets several groups share a name. Add to it with [`Groups::give_name`].
    pub names: Vec<(String, GroupId)>,
    /// The groups of each name, and each group's first place in `names`.
    pub bearers: FxHashMap<String, SmallVec<[GroupId; 2]>>,
    places: FxHashMap<GroupId, usize>,
}

impl Groups {
    pub fn give_name(&mut self, name: &str, group: GroupId) {
        let place = *self.places.entry(group).or_insert(self.names.len());
        // Only a branch reset or grok names a group twice.
        if place == self.names.len() || self.named(name).all(|other| other != group) {
            self.names.push((name.into(), group));
            self.bearers.entry(name.into()).or_default().push(group);
        }
    }

    pub fn named(&self, name: &str) -> impl Iterator<Item = GroupId> {
        self.bearers.get(name).into_iter().flatten().copied()
    }

    pub fn name_of(&self, group: GroupId) -> Option<&str> {
        Some(&self.names[*self.places.get(&group)?].0)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Term {
    Class(Class),
    Look(Look),
    Concat(Vec<Term>),
    /// In order of preference. No branches: nothing matches.
    Alternate(Vec<Term>),
    Repeat(Box<Repeat<Term>>),
    Capture(GroupId, Box<Term>),
    /// Only its first way to match is tried.
    Atomic(Box<Term>),
    Around(Box<Around>),
    /// The text of the first of these groups that has matched.
    Reference(Vec<GroupId>, CaseFolding),
    /// A group's pattern, as a subroutine.
    Call(GroupId),
    /// The term if the condition holds, and the term if not.
    Conditional(GroupCondition, Box<[Term; 2]>),
    /// `\K`: the match is reported from here on.
    Keep,
    /// `(*SKIP)`: if what follows fails, the search goes on from here.
    Skip,
    /// `\G`: where the last match ended.
    SearchStart,
    /// `\Z`: the end of a text whose matches span lines, or before its last line feed.
    FinalEnd,
}

/// Look-ahead or look-behind.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Around {
    pub body: Term,
    pub is_behind: bool,
    pub is_negated: bool,
}

/// How a back-reference compares letters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CaseFolding {
    Exact,
    AnyAscii,
    Any,
    AsGrep,
    /// By their lower cases in the Python of this minor version.
    AsPython(u8),
}

/// What a repeat does after a copy that has matched the empty string.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EmptyLoops {
    /// That path is dropped.
    Automata,
    /// An unbounded repeat ends.
    Pcre,
    /// Any repeat ends, if the copy was an optional one.
    Python,
}

impl EmptyLoops {
    /// Whether an empty copy can end `repeat` where an automaton would try another.
    pub fn can_end(self, repeat: &Repeat<Term>) -> bool {
        let has_room = match self {
            EmptyLoops::Automata => false,
            EmptyLoops::Pcre => repeat.max.is_none(),
            EmptyLoops::Python => repeat.max.is_none_or(|max| max - repeat.min > 1),
        };
        has_room && repeat.body.is_nullable()
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum GroupCondition {
    /// One of these has matched.
    Matched(Vec<GroupId>),
    /// The innermost call is of one of these, or with none of any group.
    Called(Vec<GroupId>),
}

impl Term {
    pub const EMPTY: Term = Term::Concat(Vec::new());
    pub const NOTHING: Term = Term::Alternate(Vec::new());

    /// `by_line` says whether each line is searched by itself.
    pub fn from_regex_hir(hir: &RegexHir, options: &Options) -> Term {
        let convert = |hir| Term::from_regex_hir(hir, options);
        match hir.kind() {
            HirKind::Empty => Term::EMPTY,
            HirKind::Literal(literal) => {
                Term::concat(units_of(&literal.0).map(Class::unit).map(Term::Class))
            }
            HirKind::Class(class) => Term::Class(Class::from_regex_hir(class)),
            HirKind::Look(look) => {
                use regex_syntax::hir::Look::{EndLF, StartLF};
                let term = Term::Look(Look::from_regex_hir(*look, !options.span_lines));
                if !(options.reads_values && matches!(look, StartLF | EndLF)) {
                    return term;
                }
                let line_feed = Term::Class(Class::unit('\n'.into()));
                Term::Alternate(vec![term, Term::around(line_feed, *look == StartLF, false)])
            }
            HirKind::Repetition(repeat) => {
                Term::repeat(convert(&repeat.sub), repeat.min, repeat.max, repeat.greedy)
            }
            HirKind::Capture(group) => {
                Term::Capture(group.index as GroupId, Box::new(convert(&group.sub)))
            }
            HirKind::Concat(items) => Term::concat(items.iter().map(convert)),
            HirKind::Alternation(branches) => {
                Term::Alternate(branches.iter().map(convert).collect())
            }
        }
    }

    /// Joins items, so that no concatenation stands directly inside another.
    pub fn concat(items: impl IntoIterator<Item = Term>) -> Term {
        let items = items.into_iter();
        let mut flat = Vec::with_capacity(items.size_hint().0);
        for item in items {
            match item {
                Term::Concat(inner) => flat.extend(inner),
                other => flat.push(other),
            }
        }
        <[Term; 1]>::try_from(flat).map_or_else(Term::Concat, |[only]| only)
    }

    pub fn alternate(branches: Vec<Term>) -> Term {
        <[Term; 1]>::try_from(branches).map_or_else(Term::Alternate, |[only]| only)
    }

    /// A repeat of no copies stays, since a call may name a group in it.
    pub fn repeat(body: Term, min: u32, max: Option<u32>, greedy: bool) -> Term {
        Term::Repeat(Box::new(Repeat {
            body,
            min,
            max,
            greedy,
        }))
    }

    pub fn around(body: Term, is_behind: bool, is_negated: bool) -> Term {
        Term::Around(Box::new(Around {
            body,
            is_behind,
            is_negated,
        }))
    }

    /// `\b` for the characters of `word`, or `\B`.
    pub fn boundary(word: &Class, is_negated: bool) -> Term {
        let side =
            |is_behind, is_word: bool| Term::around(Term::Class(word.clone()), is_behind, !is_word);
        let both = |it| Term::concat([side(true, it), side(false, it == is_negated)]);
        Term::Alternate(vec![both(true), both(false)])
    }

    /// The items that follow one another at the top.
    pub fn items(&self) -> &[Term] {
        match self {
            Term::Concat(items) => items,
            other => std::slice::from_ref(other),
        }
    }

    pub fn children(&self) -> &[Term] {
        match self {
            Term::Concat(children) | Term::Alternate(children) => children,
            Term::Repeat(repeat) => std::slice::from_ref(&repeat.body),
            Term::Capture(_, body) | Term::Atomic(body) => std::slice::from_ref(body),
            Term::Around(around) => std::slice::from_ref(&around.body),
            Term::Conditional(_, branches) => &branches[..],
            _ => &[],
        }
    }

    pub fn children_mut(&mut self) -> &mut [Term] {
        match self {
            Term::Concat(children) | Term::Alternate(children) => children,
            Term::Repeat(repeat) => std::slice::from_mut(&mut repeat.body),
            Term::Capture(_, body) | Term::Atomic(body) => std::slice::from_mut(body),
            Term::Around(around) => std::slice::from_mut(&mut around.body),
            Term::Conditional(_, branches) => &mut branches[..],
            _ => &mut [],
        }
    }

    /// Whether `test` holds for this node or one below it. They are tried in the order written.
    pub fn any<'t>(&'t self, mut test: impl FnMut(&'t Term) -> bool) -> bool {
        fn walk<'t>(term: &'t Term, test: &mut impl FnMut(&'t Term) -> bool) -> bool {
            test(term) || term.children().iter().any(|child| walk(child, test))
        }
        walk(self, &mut test)
    }

    /// For each number, the pattern of the first group that has it.
    pub fn group_bodies(&self) -> FxHashMap<GroupId, &Term> {
        let mut bodies = FxHashMap::from_iter([(0, self)]);
        self.any(|node| {
            if let Term::Capture(group, body) = node {
                bodies.entry(*group).or_insert(body);
            }
            false
        });
        bodies
    }

    /// Whether a match may be empty. It is never false if one can.
    pub fn is_nullable(&self) -> bool {
        match self {
            Term::Class(_) => false,
            Term::Repeat(repeat) => repeat.min == 0 || repeat.body.is_nullable(),
            Term::Concat(_) | Term::Capture(..) | Term::Atomic(_) => {
                self.children().iter().all(Term::is_nullable)
            }
            Term::Alternate(_) | Term::Conditional(..) => {
                self.children().iter().any(Term::is_nullable)
            }
            _ => true,
        }
    }

    /// How many symbols each match has, if all have the same. `of_group` says that of a group which is referred to or
    /// called.
    pub fn fixed_len(
        &self,
        reads_bytes: bool,
        of_group: &dyn Fn(GroupId) -> Option<usize>,
    ) -> Option<usize> {
        let mut lens = (self.children().iter()).map(|child| child.fixed_len(reads_bytes, of_group));
        match self {
            Term::Class(class) => {
                (!reads_bytes || class.is_ascii() || class.has_raw_bytes()).then_some(1)
            }
            Term::Concat(_) | Term::Capture(..) | Term::Atomic(_) => lens.sum(),
            Term::Alternate(_) | Term::Conditional(..) => {
                lens.reduce(|one, other| one.filter(|_| one == other))?
            }
            Term::Repeat(repeat) if repeat.max == Some(repeat.min) => {
                lens.next()??.checked_mul(repeat.min as usize)
            }
            Term::Repeat(_) => None,
            Term::Reference(groups, _) => of_group(*groups.first().filter(|_| groups.len() == 1)?),
            Term::Call(group) => of_group(*group),
            _ => Some(0),
        }
    }

    /// The number of leaves once every counted repeat is written out.
    pub fn expanded_size(&self) -> u64 {
        let children = self.children().iter().map(Term::expanded_size);
        let size = children.fold(0, u64::saturating_add).max(1);
        match self {
            Term::Repeat(repeat) => size.saturating_mul(repeat.copies().into()),
            _ => size,
        }
    }
}
