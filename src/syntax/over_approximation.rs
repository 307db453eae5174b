//! Lowers a [`Term`] to a [`Hir`], from which automata can be built.
//!
//! A regular pattern has an exact HIR, and so have look-around of one character and most possessive
//! repeats. Any other construct is over-approximated: it is replaced by something regular that
//! matches at least the same text, such as a copy of the group for a back-reference. So the
//! automata miss no match, and backtracking confirms the candidates that they find.

use rustc_hash::FxHashMap;

use super::class::Class;
use super::hir::{End, Hir};
use super::look::{CharKind, CharLook, Look};
use super::options::Options;
use super::term::{Around, CaseFolding, EmptyLoops, GroupId, Term};

/// A reference to a larger group stands for any text, or references to references could double an HIR
/// at each step.
const LARGEST_COPY: u64 = 200;

/// How an HIR differs from its pattern, from least to most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Inexactness {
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
pub struct OverApproximation {
    pub inexactness: Inexactness,
    /// What in the pattern is the cause, in words.
    pub feature: &'static str,
    /// A match of the HIR starts at most so many bytes before the pattern's. Nothing if it tells only
    /// the line.
    pub lead: Option<usize>,
}

impl OverApproximation {
    /// Whether the HIR matches strings that the pattern does not, beyond its reading of `\Z`.
    pub fn is_superset(self) -> bool {
        self.inexactness >= Inexactness::Superset
    }
}

/// Look-around of a bounded length beyond one character, which a stream decides by itself.
#[derive(Clone, Debug)]
pub enum LookAround {
    Body {
        hir: Hir,
        is_behind: bool,
        is_negated: bool,
    },
    /// `\Z`: the end of the text, or a line feed before it.
    FinalEnd,
}

/// With a list for `arounds`, those of bounded length are added to it and get a placeholder in the HIR.
/// `reads_bytes` is that of the pattern's reading.
pub fn over_approximate(
    term: &Term,
    options: &Options,
    reads_bytes: bool,
    empty_loops: EmptyLoops,
    arounds: Option<&mut Vec<LookAround>>,
) -> (Hir, Option<OverApproximation>) {
    let is_copied = term.any(|node| matches!(node, Term::Reference(..) | Term::Call(_)));
    let mut definitions = FxHashMap::default();
    if is_copied {
        term.any(|node| {
            if let Term::Capture(group, _) = node {
                *definitions.entry(*group).or_default() += 1;
            }
            false
        });
    }
    // A stream must stand for the same superset as the other searches do.
    let needs_backtracking = || {
        let exact = Options {
            approximates: false,
            ..options.clone()
        };
        let (_, inexact) = over_approximate(term, &exact, reads_bytes, empty_loops, None);
        inexact.is_some_and(OverApproximation::is_superset)
    };
    let mut approximator = OverApproximator {
        options,
        reads_bytes,
        empty_loops,
        is_copied,
        definitions,
        groups: FxHashMap::default(),
        arounds: arounds.filter(|_| !options.approximates || !needs_backtracking()),
        is_behind: false,
        cause: None,
        lead: Some(0),
    };
    let mut hir = approximator.hir(term);
    let Some((inexactness, feature)) = approximator.cause else {
        return (hir, None);
    };
    if inexactness >= Inexactness::Superset && options.approximates {
        return (hir, None);
    }
    if inexactness >= Inexactness::Superset && approximator.arounds.is_none() {
        hir = approximator.with_context(term);
    }
    let lead = approximator.lead;
    (
        hir,
        Some(OverApproximation {
            inexactness,
            feature,
            lead,
        }),
    )
}

struct OverApproximator<'o> {
    options: &'o Options,
    reads_bytes: bool,
    empty_loops: EmptyLoops,
    /// Whether the groups' HIRs are needed, how many groups have each number, and the HIRs so far.
    is_copied: bool,
    definitions: FxHashMap<GroupId, usize>,
    groups: FxHashMap<GroupId, Hir>,
    arounds: Option<&'o mut Vec<LookAround>>,
    /// Whether the innermost look-around is a look-behind.
    is_behind: bool,
    cause: Option<(Inexactness, &'static str)>,
    lead: Option<usize>,
}

impl OverApproximator<'_> {
    /// Notes why `hir` is not exact, and passes it on.
    fn inexact(&mut self, inexactness: Inexactness, feature: &'static str, hir: Hir) -> Hir {
        if self.cause.is_none_or(|(known, _)| known < inexactness) {
            self.cause = Some((inexactness, feature));
        }
        hir
    }

    fn hir(&mut self, term: &Term) -> Hir {
        match term {
            Term::Class(class) => Hir::Class(class.clone()),
            Term::Look(look) => Hir::Look(*look),
            Term::Concat(items) => Hir::concat(items.iter().map(|item| self.hir(item))),
            Term::Alternate(branches) => {
                Hir::Alternate(branches.iter().map(|it| self.hir(it)).collect())
            }
            Term::Repeat(repeat) => {
                let hir = Hir::repeat(
                    self.hir(&repeat.body),
                    repeat.min,
                    repeat.max,
                    repeat.greedy,
                );
                match self.empty_loops.can_end(repeat) {
                    true => self.inexact(Inexactness::Edges, "a loop that can be empty", hir),
                    false => hir,
                }
            }
            Term::Capture(group, body) => {
                let hir = self.hir(body);
                if self.is_copied
                    && self.definitions[group] == 1
                    && hir.expanded_size() <= LARGEST_COPY
                {
                    self.groups.insert(*group, hir.clone());
                }
                hir
            }
            Term::Atomic(body) => {
                let outer = self.cause.take();
                let hir = self.hir(body);
                // A run of what matches more than the body may stop too late.
                let is_exact = self
                    .cause
                    .is_none_or(|(inner, _)| inner < Inexactness::Superset)
                    // Look-behind of variable length is matched from right to left, and HIRs are not.
                    && (!self.is_behind || hir.longest_match() == Some(hir.shortest_match()));
                self.cause = self
                    .cause
                    .into_iter()
                    .chain(outer)
                    .max_by_key(|&(inexactness, _)| inexactness);
                self.atomic(&hir).filter(|_| is_exact).unwrap_or_else(|| {
                    self.inexact(
                        Inexactness::Superset,
                        "an atomic group or possessive repeat",
                        hir,
                    )
                })
            }
            Term::Around(around) => self.around(around),
            Term::Reference(groups, case) => {
                let copy = match (&groups[..], case) {
                    ([group], CaseFolding::Exact) => self.groups.get(group).map(without_assertions),
                    _ => None,
                };
                let hir = copy.unwrap_or_else(|| self.anything());
                self.inexact(Inexactness::Budgeted, "a back-reference", hir)
            }
            Term::Call(group) => {
                let hir = self
                    .groups
                    .get(group)
                    .cloned()
                    .unwrap_or_else(|| self.anything());
                self.inexact(Inexactness::Budgeted, "recursion", hir)
            }
            Term::Conditional(_, branches) => {
                let either = Hir::Alternate(branches.iter().map(|it| self.hir(it)).collect());
                self.inexact(Inexactness::Superset, "a conditional", either)
            }
            Term::Keep => self.inexact(Inexactness::Edges, r"\K", Hir::EMPTY),
            Term::Skip | Term::SearchStart => {
                self.lead = None;
                let feature = if *term == Term::Skip {
                    "(*SKIP)"
                } else {
                    r"\G"
                };
                self.inexact(Inexactness::Superset, feature, Hir::EMPTY)
            }
            Term::FinalEnd if self.options.ignores_final_line_feed => {
                Hir::Look(Look::new(|_, after| after == CharKind::Edge))
            }
            Term::FinalEnd => self.placeholder(LookAround::FinalEnd).unwrap_or_else(|| {
                self.inexact(Inexactness::FinalEnd, r"\Z", Hir::Look(Look::line_end()))
            }),
        }
    }

    fn placeholder(&mut self, around: LookAround) -> Option<Hir> {
        let arounds = self.arounds.as_mut()?;
        arounds.push(around);
        Some(Hir::CharLook(Box::new(CharLook::placeholder(
            arounds.len() - 1,
        ))))
    }

    fn anything(&self) -> Hir {
        Hir::repeat(Hir::Class(Class::any(self.reads_bytes)), 0, None, true)
    }

    /// An exact HIR for an atomic group around `body`, if there is a simple one.
    fn atomic(&self, body: &Hir) -> Option<Hir> {
        if body.longest_match() == Some(body.shortest_match()) && !self.reads_bytes {
            return Some(body.clone());
        }
        let Hir::Repeat(repeat) = body else {
            return matches!(body, Hir::Class(_)).then(|| body.clone());
        };
        let run = |min, max| Hir::repeat(repeat.body.clone(), min, max, true);
        let no_more = self
            .char_look(&repeat.body, false, true)
            .filter(|_| matches!(repeat.body, Hir::Class(_)))?;
        Some(match repeat.max {
            _ if !repeat.greedy || repeat.max == Some(repeat.min) => {
                run(repeat.min, Some(repeat.min))
            }
            None => Hir::concat([run(repeat.min, None), no_more]),
            Some(max) => Hir::Alternate(vec![
                run(max, Some(max)),
                Hir::concat([run(repeat.min, Some(max - 1)), no_more]),
            ]),
        })
    }

    fn around(&mut self, around: &Around) -> Hir {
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
        let body = self.hir(body).trim(far_end);
        self.is_behind = was_behind;
        let inner = std::mem::replace(&mut self.cause, outer);
        let exact = self.char_look(&body, around.is_behind, around.is_negated);
        match (inner, exact) {
            (None | Some((Inexactness::Edges, _)), Some(hir)) => hir,
            (Some((Inexactness::Budgeted, feature)), _) => {
                self.inexact(Inexactness::Budgeted, feature, Hir::EMPTY)
            }
            (Some((Inexactness::Superset, feature)), _) => {
                self.inexact(Inexactness::Superset, feature, Hir::EMPTY)
            }
            _ if body.longest_match().is_none() => self.inexact(
                Inexactness::Superset,
                "look-around of unbounded length",
                Hir::EMPTY,
            ),
            _ => {
                let placeholder = self.placeholder(LookAround::Body {
                    hir: body,
                    is_behind: around.is_behind,
                    is_negated: around.is_negated,
                });
                let feature = "look-around of more than one character";
                placeholder
                    .unwrap_or_else(|| self.inexact(Inexactness::Superset, feature, Hir::EMPTY))
            }
        }
    }

    /// Look-around for `body` as assertions, if it needs to see only one character.
    fn char_look(&self, body: &Hir, is_behind: bool, is_negated: bool) -> Option<Hir> {
        let each = |hirs: &[Hir], is_conjunction: bool| {
            let char_looks = hirs
                .iter()
                .map(|hir| self.char_look(hir, is_behind, is_negated));
            let char_looks = char_looks.collect::<Option<Vec<_>>>()?;
            Some(if is_conjunction != is_negated {
                Hir::concat(char_looks)
            } else {
                Hir::Alternate(char_looks)
            })
        };
        match body {
            Hir::Class(class)
                if self.reads_bytes && !class.is_ascii() && !class.has_raw_bytes() =>
            {
                None
            }
            Hir::Class(class) => {
                let class = match self.options.span_lines {
                    true => class.clone(),
                    false => class.clone().without(self.options.terminator().into()),
                };
                Some(Hir::CharLook(Box::new(CharLook {
                    class,
                    is_behind,
                    is_negated,
                })))
            }
            Hir::Look(look) => Some(Hir::Look(Look::new(|before, after| {
                look.holds(before, after) != is_negated
            }))),
            Hir::CharLook(char_look) if char_look.placeholder_index().is_some() => None,
            Hir::CharLook(char_look) => Some(Hir::CharLook(Box::new(CharLook {
                is_negated: char_look.is_negated != is_negated,
                ..CharLook::clone(char_look)
            }))),
            Hir::Alternate(branches) => each(branches, false),
            Hir::Concat(items) => {
                let nearer = match &items[..] {
                    [_, nearer @ ..] if is_behind => nearer,
                    [nearer @ .., _] | nearer => nearer,
                };
                let is_zero_width = |item: &Hir| item.longest_match() == Some(0);
                each(items, true).filter(|_| nearer.iter().all(is_zero_width))
            }
            Hir::Repeat(_) => None,
        }
    }

    /// As `hir`, but with the text that look-around asks for, where that rules out more.
    fn with_context(&mut self, term: &Term) -> Hir {
        let items = match term {
            Term::Capture(_, body) if !self.is_copied => return self.with_context(body),
            Term::Alternate(branches) => {
                return Hir::Alternate(branches.iter().map(|it| self.with_context(it)).collect());
            }
            _ => term.items(),
        };
        let hirs = Vec::from_iter(items.iter().map(|item| self.hir(item)));
        // The best HIR so far is so many of `hirs`, and then what a look-ahead asks for.
        let whole = hirs.iter().map(selectivity).fold(0, u64::saturating_add);
        let (mut best, mut before) = ((whole, hirs.len(), Hir::EMPTY), Hir::EMPTY);
        let (mut passed, mut is_first) = (0_u64, true);
        for (index, (item, hir)) in items.iter().zip(&hirs).enumerate() {
            passed = passed.saturating_add(selectivity(hir));
            is_first &= *hir == Hir::EMPTY;
            let Term::Around(around) = item else { continue };
            if around.is_negated || *hir != Hir::EMPTY {
                continue;
            }
            self.is_behind = around.is_behind;
            let body = self.hir(&around.body);
            self.is_behind = false;
            let rival = passed.saturating_add(selectivity(&body));
            if !around.is_behind && rival > best.0 {
                best = (rival, index, body);
            } else if around.is_behind && is_first && selectivity(&body) > selectivity(&before) {
                before = body.trim(End::Front);
            }
        }
        let best = Hir::concat(hirs.into_iter().take(best.1).chain([best.2]));
        // No character is longer than four bytes.
        let lead = before
            .longest_match()
            .and_then(|len| usize::try_from(len).ok()?.checked_mul(4));
        if lead.is_none() && self.options.span_lines {
            return best;
        }
        self.lead = self.lead.zip(lead).map(|(one, other)| one.max(other));
        Hir::concat([before, best])
    }
}

/// The text of a group need not fit its assertions where it stands again.
fn without_assertions(hir: &Hir) -> Hir {
    let each = || hir.children().iter().map(without_assertions);
    match hir {
        Hir::Class(_) => hir.clone(),
        Hir::Look(_) | Hir::CharLook(_) | Hir::Concat(_) => Hir::concat(each()),
        Hir::Alternate(_) => Hir::Alternate(each().collect()),
        Hir::Repeat(repeat) => Hir::repeat(Hir::concat(each()), repeat.min, repeat.max, true),
    }
}

/// Higher for an HIR that less text matches. A letter counts for several wide classes.
fn selectivity(hir: &Hir) -> u64 {
    const CASES_OF_A_LETTER: usize = 3;
    let children = hir.children().iter().map(selectivity);
    match hir {
        Hir::Class(class) if class.len() <= CASES_OF_A_LETTER => 4,
        Hir::Class(_) => 1,
        Hir::Repeat(repeat) => children.fold(repeat.min.into(), u64::saturating_mul),
        Hir::Alternate(_) => children.min().unwrap_or(u64::MAX),
        _ => children.fold(0, u64::saturating_add),
    }
}
