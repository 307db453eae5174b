//! Rewrites a pattern so that it also matches text within some mismatches or edits of its matches.
//!
//! The result is an ordinary [`Term`], so every engine runs it. A sequence is cut into halves, and has a branch for each
//! way to share the errors between them. For `n` characters and `k` errors that gives about `n · log(n)^k / k!`
//! positions, where a branch for each placing of the errors would give `n^(k+1) / k!`.

use super::class::Class;
use super::hir::Repeat;
use super::options::Errors;
use super::term::Term;

/// An automaton of more would search at under a megabyte a second.
const MOST_NODES: u64 = 500_000;
/// Each error adds a few levels to the term.
const MOST_ERRORS: u32 = 100;

/// `any` is the class of an added or changed character. Unless it `pads`, none is added before or after the match, which
/// would only make that longer.
pub fn with_errors(term: &Term, errors: Errors, any: Class, pads: bool) -> Result<Term, String> {
    let is_irregular = |node: &Term| {
        use Term::*;
        matches!(
            node,
            Atomic(_) | Reference(..) | Call(_) | Conditional(..) | Skip
        )
    };
    if term.any(is_irregular) {
        let features = "back-references, recursion, conditionals, atomic groups or (*SKIP)";
        return Err(format!(
            "a pattern that may have errors cannot have {features}"
        ));
    }
    let mut rewriter = Rewriter {
        any: Term::Class(any),
        allows_gaps: errors.allows_gaps,
        nodes_left: MOST_NODES,
    };
    let pads_end = pads && errors.allows_gaps && !term.items().last().is_some_and(is_assertion);
    let padded = |added| {
        let inner = rewriter.term(term, errors.most - added, pads)?;
        Some(Term::concat(
            [inner]
                .into_iter()
                .chain((0..added).map(|_| rewriter.any.clone())),
        ))
    };
    let branches = (0..=if pads_end { errors.most } else { 0 }).map(padded);
    let all = (errors.most <= MOST_ERRORS).then(|| branches.collect::<Option<_>>());
    (all.flatten().map(Term::alternate))
        .ok_or_else(|| format!("the pattern is too large for {} errors", errors.most))
}

fn is_assertion(term: &Term) -> bool {
    matches!(term, Term::Look(_) | Term::Around(_) | Term::FinalEnd)
}

struct Rewriter {
    any: Term,
    allows_gaps: bool,
    nodes_left: u64,
}

/// Each method gives what matches within `most` errors, or nothing if that is too large. `pads` says whether characters
/// may be added in front.
impl Rewriter {
    fn term(&mut self, term: &Term, most: u32, pads: bool) -> Option<Term> {
        let cost = if most == 0 {
            term.expanded_size()
        } else {
            1 + u64::from(most)
        };
        self.nodes_left = self.nodes_left.checked_sub(cost)?;
        let any = |most, greedy| Term::repeat(self.any.clone(), 0, Some(most), greedy);
        Some(match term {
            _ if most == 0 => term.clone(),
            Term::Class(_) if !self.allows_gaps => self.any.clone(),
            Term::Class(_) if !pads => any(1, true),
            Term::Class(_) => Term::Alternate(vec![
                Term::concat([any(most, false), term.clone()]),
                any(most, true),
            ]),
            Term::Concat(items) => self.sequence(items, most, pads)?,
            Term::Alternate(branches) => Term::Alternate(
                branches
                    .iter()
                    .map(|it| self.term(it, most, pads))
                    .collect::<Option<_>>()?,
            ),
            Term::Repeat(repeat) => self.repeat(repeat, most, pads)?,
            Term::Capture(group, body) => {
                Term::Capture(*group, Box::new(self.term(body, most, pads)?))
            }
            _ if self.allows_gaps && pads && !starts_line(term) => {
                Term::concat([any(most, false), term.clone()])
            }
            _ => term.clone(),
        })
    }

    fn sequence(&mut self, items: &[Term], most: u32, pads: bool) -> Option<Term> {
        let (front, back) = match items {
            [] => return Some(Term::EMPTY),
            [only] => return self.term(only, most, pads),
            _ if most == 0 => return self.term(&Term::Concat(items.to_vec()), 0, pads),
            _ => items.split_at(items.len() / 2),
        };
        let [in_front, in_back] = [front, back].map(|half| self.room(half).min(most));
        let shares = (most - in_back).min(in_front)..=in_front;
        let branch = |share| {
            let front = self.sequence(front, share, pads)?;
            Some(Term::concat([
                front,
                self.sequence(back, most - share, true)?,
            ]))
        };
        shares
            .map(branch)
            .collect::<Option<_>>()
            .map(Term::alternate)
    }

    /// The most errors that `items` can have.
    fn room(&self, items: &[Term]) -> u32 {
        let of = |item: &Term| match item {
            Term::Class(_) => 1,
            _ if is_assertion(item) => 0,
            _ => u32::MAX,
        };
        match self.allows_gaps {
            true => u32::MAX,
            false => items.iter().map(of).fold(0, u32::saturating_add),
        }
    }

    fn repeat(&mut self, repeat: &Repeat<Term>, most: u32, pads: bool) -> Option<Term> {
        let &Repeat {
            ref body,
            min,
            max,
            greedy,
        } = repeat;
        let copies = |min, max| Term::repeat(body.clone(), min, max, greedy);
        match (min, max) {
            (_, Some(0)) => Some(Term::EMPTY),
            (_, Some(1)) => Some(Term::repeat(self.term(body, most, pads)?, min, max, greedy)),
            (_, Some(max)) => {
                let halves = [
                    copies(min / 2, Some(max / 2)),
                    copies(min - min / 2, Some(max - max / 2)),
                ];
                self.sequence(&halves, most, pads)
            }
            (1.., None) => self.sequence(&[copies(min, Some(min)), copies(0, None)], most, pads),
            // Exact copies, then one with errors, and then all again with the errors that are left.
            (0, None) => {
                let exact = copies(0, None);
                let branch = |share| {
                    let first = self.term(body, share, true)?;
                    Some(Term::concat([
                        first,
                        self.term(&exact, most - share, true)?,
                    ]))
                };
                let mut branches: Vec<Term> = (1..=most).map(branch).collect::<Option<_>>()?;
                branches.insert(0, Term::EMPTY);
                Some(Term::concat([exact, Term::Alternate(branches)]))
            }
        }
    }
}

fn starts_line(term: &Term) -> bool {
    matches!(term, Term::Look(look) if look.needs_before(super::look::CharKind::ends_line))
}
