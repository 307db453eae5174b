//! The literal extractor: finds strings that a pattern's matches start with, or hold somewhere.
//!
//! It works like the extractor of regex-syntax. A set of literals grows by one node of the pattern at a time,
//! as the cross product with that node's own literals. A literal is *open* while it spells all that has been
//! matched so far, and is *closed* where the next node is unknown or would make too many. Closing loses no
//! match, so every limit here only steers speed.
//!
//! Each user implements [`Extractor`] to say what a position of a literal is, and how rare: a set of bytes for
//! the vector prefilter, a lower-case byte for rule sets, a set of letters for sequence motifs.

use std::ops::RangeInclusive;

use crate::syntax::{ByteSet, Node, Shape};

/// A repeat is written out to at most so many copies.
const MOST_COPIES: u64 = 32;
/// Its optional copies are written out too if there are at most so many, and they make at most so many literals.
const MOST_OPTIONAL_COPIES: u64 = 3;
const MOST_OPTIONAL_LITERALS: usize = 8;
/// A single byte is found faster by the engine itself.
const SHORTEST_REQUIRED: usize = 2;

/// Strings of positions. Every match of what they were made from starts with one, or has an escape in its place.
#[derive(Clone, Debug)]
pub struct Literals<P> {
    pub open: Vec<Vec<P>>,
    pub closed: Vec<Vec<P>>,
    /// The first and the second bytes of the *escapes*: characters that a class holds but its literal leaves
    /// out, because they are longer than the others. So `(?i)sherlock` is one literal, and `ſ` an escape.
    pub escapes: [ByteSet; 2],
    /// Whether all text that fits an open literal is a match.
    pub is_exact: bool,
}

impl<P: Copy + PartialEq> Literals<P> {
    pub fn new(open: Vec<Vec<P>>) -> Self {
        Literals {
            open,
            closed: Vec::new(),
            escapes: [ByteSet::EMPTY; 2],
            is_exact: true,
        }
    }

    pub fn empty_string() -> Self {
        Literals::new(vec![Vec::new()])
    }

    pub fn len(&self) -> usize {
        self.open.len() + self.closed.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = &Vec<P>> {
        self.open.iter().chain(&self.closed)
    }

    /// Without those that start with another, since a search for `AAA` also finds `AAAB`.
    pub fn minimal(&self) -> impl Iterator<Item = &Vec<P>> {
        let is_needed = |longer: &&Vec<P>| {
            !(self.iter()).any(|other| other.len() < longer.len() && longer.starts_with(other))
        };
        self.open.iter().chain(self.closed.iter().filter(is_needed))
    }

    pub fn shortest(&self) -> usize {
        self.iter().map(Vec::len).min().unwrap_or(0)
    }

    /// One closed literal with which all of these start, unless that is empty.
    fn common_prefix(self) -> Option<Self> {
        let first = self.iter().next()?;
        let shared = |other: &Vec<P>| first.iter().zip(other).take_while(|(a, b)| a == b).count();
        let len = self.iter().map(shared).min().filter(|&len| len > 0)?;
        Some(Literals {
            open: Vec::new(),
            closed: vec![first[..len].to_vec()],
            ..self
        })
    }

    fn close(&mut self) {
        self.closed.append(&mut self.open);
    }

    fn add_alternatives(&mut self, mut other: Self) {
        self.open.append(&mut other.open);
        self.closed.append(&mut other.closed);
        self.inherit(&other);
    }

    fn inherit(&mut self, part: &Self) {
        self.escapes = [0, 1].map(|index| self.escapes[index].union(part.escapes[index]));
        self.is_exact &= part.is_exact;
    }
}

/// The extractor, for one kind of literal. Its methods recurse as deep as the pattern is nested.
pub trait Extractor {
    type Node: Node;
    type Position: Copy + PartialEq;

    const MAX_LEN: usize = usize::MAX;
    /// Whether closed literals are of no use, so that extraction may stop at the first.
    const OPEN_ONLY: bool = false;

    /// The most literals that an alternation may have.
    fn most_literals(&self) -> usize;

    /// The literals of a class, unless it is too wide.
    fn spell(&self, class: &<Self::Node as Node>::Class) -> Option<Literals<Self::Position>>;

    /// A short cut for [`spell`](Self::spell), where a class is exactly one position.
    fn position(&self, class: &<Self::Node as Node>::Class) -> Option<Self::Position>;

    /// The chance that a literal stands at a place in the text.
    fn chance(&self, literal: &[Self::Position]) -> f64;

    /// Whether it is worth following each open literal of `left` with each of several in `right`.
    fn may_branch(&self, left: &Literals<Self::Position>, right: &Literals<Self::Position>)
    -> bool;

    fn total_chance(&self, literals: &Literals<Self::Position>) -> f64 {
        literals.iter().map(|literal| self.chance(literal)).sum()
    }

    /// The prefix literals of `node`, if anything is known of them.
    fn prefixes(&self, node: &Self::Node) -> Option<Literals<Self::Position>> {
        match node.shape() {
            Shape::Class(class) => self.spell(class),
            Shape::Alternate(branches) if branches.len() > self.most_literals() => None,
            Shape::Alternate(branches) => {
                let mut any = Literals::new(Vec::new());
                for branch in branches {
                    any.add_alternatives(self.prefixes(branch)?);
                    if any.len() > self.most_literals() {
                        return None;
                    }
                }
                Some(any)
            }
            _ => {
                let mut literals = Literals::empty_string();
                self.append(&mut literals, node);
                (!Self::OPEN_ONLY || literals.closed.is_empty()).then_some(literals)
            }
        }
    }

    /// Continues the open literals with those of `node`, or closes them.
    fn append(&self, literals: &mut Literals<Self::Position>, node: &Self::Node) {
        if literals.open.is_empty() {
            return;
        }
        let next = match node.shape() {
            Shape::Class(class) if self.push(literals, class) => return,
            Shape::Class(_) | Shape::Alternate(_) => self.prefixes(node),
            Shape::Assertion => return literals.is_exact = false,
            Shape::Concat(items) => return items.iter().for_each(|it| self.append(literals, it)),
            Shape::Repeat(body, min, max) => match self.prefixes(body) {
                // Where a copy would make too many literals, what they all start with still fits.
                Some(body) if !self.append_copies(literals, &body, min) => body.common_prefix(),
                Some(_) if max == Some(min) => return,
                Some(body) => self.optional_copies(body, max.map(|max| max - min)),
                None => None,
            },
            Shape::Unknown => None,
        };
        if !next.is_some_and(|next| self.cross(literals, &next)) {
            literals.close();
        }
    }

    /// Most of a pattern is plain characters, which need no cross product. Returns whether `class` is one.
    #[inline]
    fn push(
        &self,
        literals: &mut Literals<Self::Position>,
        class: &<Self::Node as Node>::Class,
    ) -> bool {
        let has_room = || literals.open.iter().all(|it| it.len() < Self::MAX_LEN);
        let Some(position) = self.position(class).filter(|_| has_room()) else {
            return false;
        };
        literals.open.iter_mut().for_each(|it| it.push(position));
        true
    }

    /// Appends so many copies of `body`, as far as the limits allow. Returns whether they allow all.
    fn append_copies(
        &self,
        literals: &mut Literals<Self::Position>,
        body: &Literals<Self::Position>,
        count: u64,
    ) -> bool {
        (0..count.min(MOST_COPIES)).all(|_| self.cross(literals, body)) && count <= MOST_COPIES
    }

    /// The prefix literals of at most so many copies of `body`.
    fn optional_copies(
        &self,
        mut body: Literals<Self::Position>,
        most: Option<u64>,
    ) -> Option<Literals<Self::Position>> {
        if let Some(most @ ..=MOST_OPTIONAL_COPIES) = most {
            let (mut any, mut copies) = (Literals::empty_string(), Literals::empty_string());
            let fits = (0..most).all(|count| {
                let is_crossed = self.cross(&mut copies, &body);
                any.add_alternatives(copies.clone());
                copies.closed.clear();
                is_crossed && (count == 0 || any.len() <= MOST_OPTIONAL_LITERALS)
            });
            if fits {
                return Some(any);
            }
        }
        // Either what follows the repeat comes next, or one more copy does.
        (!Self::OPEN_ONLY).then(|| {
            body.close();
            body.open.push(Vec::new());
            body
        })
    }

    /// Follows each open literal of `left` with each of `right`. If that is refused, nothing changes.
    fn cross(&self, left: &mut Literals<Self::Position>, right: &Literals<Self::Position>) -> bool {
        if left.open.is_empty() {
            return true;
        }
        if right.len() > 1 && !self.may_branch(left, right) {
            return false;
        }
        if let ([only], []) = (&right.open[..], &right.closed[..]) {
            (left.open.iter_mut()).for_each(|literal| literal.extend_from_slice(only));
        } else {
            for start in std::mem::take(&mut left.open) {
                let join = |rest: &Vec<_>| [&start[..], rest].concat();
                left.open.extend(right.open.iter().map(join));
                left.closed.extend(right.closed.iter().map(join));
            }
        }
        let too_long = left.open.extract_if(.., |it| it.len() > Self::MAX_LEN);
        left.closed.extend(too_long);
        (left.closed.iter_mut()).for_each(|literal| literal.truncate(Self::MAX_LEN));
        left.inherit(right);
        true
    }

    /// Visits the required literals of `node` from left to right, in one pass: every match holds a literal of
    /// each set. With each set come the places in the top concatenation between which its literal starts, and
    /// the place by which it has ended. Place `n` is after `n` items.
    fn required(
        &self,
        node: &Self::Node,
        visit: &mut dyn FnMut(Literals<Self::Position>, RangeInclusive<usize>, usize),
    ) {
        let items = match node.shape() {
            Shape::Concat(items) => items,
            _ => std::slice::from_ref(node),
        };
        let mut offer = |literals: Literals<_>, start, end| {
            if literals.shortest() >= SHORTEST_REQUIRED {
                visit(literals, start, end);
            }
        };
        let open_prefixes = |node| self.prefixes(node).filter(|it| it.closed.is_empty());
        let (mut run, mut start) = (Literals::empty_string(), 0..=0);
        for (index, item) in items.iter().enumerate() {
            let after = index + 1;
            match item.shape() {
                Shape::Class(class) if self.push(&mut run, class) => continue,
                Shape::Assertion => continue,
                _ => {}
            }
            let mut restart = |run: &mut _, next, next_start, end| {
                let ended = std::mem::replace(run, next);
                offer(ended, std::mem::replace(&mut start, next_start), end);
            };
            if let Some(next) = open_prefixes(item) {
                if !self.cross(&mut run, &next) {
                    restart(&mut run, next, index..=index, index);
                }
            } else if let Shape::Repeat(body, min @ 1.., _) = item.shape()
                && let Some(body) = open_prefixes(body)
            {
                // The required copies both end what comes before the repeat and start what comes after it.
                let mut copies = Literals::empty_string();
                self.append_copies(&mut copies, &body, min);
                self.cross(&mut run, &copies);
                restart(&mut run, copies, index..=after, after);
            } else {
                restart(&mut run, Literals::empty_string(), after..=after, index);
                self.required_inside(item, &mut |inner| offer(inner, index..=after, after));
            }
        }
        offer(run, start, items.len());
    }

    /// Visits the required literals of an item that has too many literals of its own.
    fn required_inside(&self, item: &Self::Node, visit: &mut dyn FnMut(Literals<Self::Position>)) {
        match item.shape() {
            Shape::Concat(_) => self.required(item, &mut |inner, _, _| visit(inner)),
            Shape::Repeat(body, 1.., _) => self.required(body, &mut |inner, _, _| visit(inner)),
            Shape::Alternate(branches) => {
                let mut any = Literals::new(Vec::new());
                for branch in branches {
                    let mut rarest = (f64::INFINITY, None);
                    self.required(branch, &mut |literals, _, _| {
                        let chance = self.total_chance(&literals);
                        if chance < rarest.0 {
                            rarest = (chance, Some(literals));
                        }
                    });
                    let Some(rarest) = rarest.1 else { return };
                    any.add_alternatives(rarest);
                }
                visit(any);
            }
            _ => {}
        }
    }
}
