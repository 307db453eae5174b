//! One view of the trees that patterns are parsed into, so that an analysis is written once for all of them.
//!
//! A [`Hir`], a [`Term`] and a sequence motif are all made of classes, concatenations, alternations and
//! repeats. [`Node::shape`] shows that much of a node and hides the rest.

use super::class::Class;
use super::hir::{Hir, Repeat};
use super::term::Term;

pub enum Shape<'n, N: Node> {
    /// One character of a set.
    Class(&'n N::Class),
    /// A condition that consumes nothing.
    Assertion,
    Concat(&'n [N]),
    Alternate(&'n [N]),
    /// The body, and the fewest and the most copies of it.
    Repeat(&'n N, u64, Option<u64>),
    /// Text that the node does not describe, as for a back-reference.
    Unknown,
}

pub trait Node: Sized {
    type Class;

    fn shape(&self) -> Shape<'_, Self>;
}

impl<N: Node> Repeat<N> {
    fn shape(&self) -> Shape<'_, N> {
        Shape::Repeat(&self.body, self.min.into(), self.max.map(u64::from))
    }
}

impl Node for Hir {
    type Class = Class;

    #[inline]
    fn shape(&self) -> Shape<'_, Hir> {
        match self {
            Hir::Class(class) => Shape::Class(class),
            Hir::Look(_) | Hir::CharLook(_) => Shape::Assertion,
            Hir::Concat(items) => Shape::Concat(items),
            Hir::Alternate(branches) => Shape::Alternate(branches),
            Hir::Repeat(repeat) => repeat.shape(),
        }
    }
}

/// This shows all that a term reads: the body of a look-around stands in it as if it were consumed. So only
/// upper bounds hold for a term's matches.
impl Node for Term {
    type Class = Class;

    fn shape(&self) -> Shape<'_, Term> {
        match self {
            Term::Class(class) => Shape::Class(class),
            Term::Look(_) | Term::Keep | Term::Skip | Term::SearchStart | Term::FinalEnd => {
                Shape::Assertion
            }
            Term::Concat(_) | Term::Capture(..) | Term::Atomic(_) | Term::Around(_) => {
                Shape::Concat(self.children())
            }
            Term::Alternate(_) | Term::Conditional(..) => Shape::Alternate(self.children()),
            Term::Repeat(repeat) => repeat.shape(),
            Term::Reference(..) | Term::Call(_) => Shape::Unknown,
        }
    }
}
