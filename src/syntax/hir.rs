//! The HIR (high-level intermediate representation): a regular expression as a tree of classes,
//! assertions, repeats, concatenations and alternations.
//!
//! Automata, prefilters and plans are all made from it, whatever the pattern's syntax was. Flags
//! have been applied and groups dropped. Its methods recurse, so a deep one needs the room that
//! [`stack`](super::stack) gives.

use super::class::{Class, byte_ranges, spell};
use super::look::{CharKind, CharLook, Look};

/// A regular expression, without groups or flags.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Hir {
    Class(Class),
    Look(Look),
    CharLook(Box<CharLook>),
    Repeat(Box<Repeat>),
    /// No items: the empty string.
    Concat(Vec<Hir>),
    /// In order of preference. No branches: nothing matches.
    Alternate(Vec<Hir>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Repeat<Body = Hir> {
    pub body: Body,
    pub min: u32,
    pub max: Option<u32>,
    pub greedy: bool,
}

impl<Body> Repeat<Body> {
    /// How often the body stands in it once it is written out, and at least once.
    pub fn copies(&self) -> u32 {
        self.max.unwrap_or(self.min).max(1)
    }
}

impl Hir {
    pub const EMPTY: Hir = Hir::Concat(Vec::new());

    /// Joins items, so that no concatenation stands directly inside another.
    pub fn concat(items: impl IntoIterator<Item = Hir>) -> Hir {
        let items = items.into_iter();
        let mut flat = Vec::with_capacity(items.size_hint().0);
        for item in items {
            match item {
                Hir::Concat(inner) => flat.extend(inner),
                other => flat.push(other),
            }
        }
        if flat.len() == 1 {
            flat.remove(0)
        } else {
            Hir::Concat(flat)
        }
    }

    pub fn repeat(body: Hir, min: u32, max: Option<u32>, greedy: bool) -> Hir {
        match (min, max) {
            (_, Some(0)) => Hir::EMPTY,
            (1, Some(1)) => body,
            _ => Hir::Repeat(Box::new(Repeat {
                body,
                min,
                max,
                greedy,
            })),
        }
    }

    /// The items that follow one another at the top of the HIR.
    pub fn items(&self) -> &[Hir] {
        match self {
            Hir::Concat(items) => items,
            other => std::slice::from_ref(other),
        }
    }

    pub fn children(&self) -> &[Hir] {
        match self {
            Hir::Class(_) | Hir::Look(_) | Hir::CharLook(_) => &[],
            Hir::Repeat(repeat) => std::slice::from_ref(&repeat.body),
            Hir::Concat(children) | Hir::Alternate(children) => children,
        }
    }

    /// Whether `test` holds for this node or one below it.
    pub fn any(&self, test: &mut impl FnMut(&Hir) -> bool) -> bool {
        test(self) || self.children().iter().any(|child| child.any(test))
    }

    /// Whether some node lies more than `levels` below this one. It recurses no deeper than that.
    pub fn is_deeper_than(&self, levels: usize) -> bool {
        let mut children = self.children().iter();
        children.any(|child| levels == 0 || child.is_deeper_than(levels - 1))
    }

    /// Whether a match can be empty, if its assertions hold.
    pub fn is_nullable(&self) -> bool {
        self.can_match_with(&|_| false)
    }

    /// Whether anything can match, if its assertions hold.
    pub fn is_satisfiable(&self) -> bool {
        self.can_match_with(&|class| !class.is_empty())
    }

    fn can_match_with(&self, usable: &impl Fn(&Class) -> bool) -> bool {
        match self {
            Hir::Class(class) => usable(class),
            Hir::Look(_) | Hir::CharLook(_) => true,
            Hir::Repeat(repeat) => repeat.min == 0 || repeat.body.can_match_with(usable),
            Hir::Concat(items) => items.iter().all(|item| item.can_match_with(usable)),
            Hir::Alternate(branches) => branches.iter().any(|hir| hir.can_match_with(usable)),
        }
    }

    /// The number of classes and assertions once every counted repeat is written out.
    pub fn expanded_size(&self) -> u64 {
        let children = self.children().iter().map(Hir::expanded_size);
        let size = children.fold(0, u64::saturating_add).max(1);
        match self {
            Hir::Repeat(repeat) => size.saturating_mul(repeat.copies().into()),
            _ => size,
        }
    }

    /// The only string that it matches, if that is plain to see and not empty.
    pub fn literal(&self) -> Option<Vec<u8>> {
        let mut bytes = Vec::new();
        for item in self.items() {
            match *item {
                Hir::Class(Class::One([(first, last)])) if first == last => {
                    spell(first, &mut bytes)
                }
                _ => return None,
            }
        }
        (!bytes.is_empty()).then_some(bytes)
    }

    /// Whether every match starts after a kind that `is_edge`, or ends before one.
    pub fn is_anchored(&self, end: End, is_edge: impl Fn(CharKind) -> bool + Copy) -> bool {
        match self {
            Hir::Look(look) => (if end == End::Front {
                *look
            } else {
                look.mirrored()
            })
            .needs_before(is_edge),
            Hir::Class(_) | Hir::CharLook(_) => false,
            Hir::Repeat(repeat) => repeat.min > 0 && repeat.body.is_anchored(end, is_edge),
            Hir::Concat(items) => (if end == End::Front {
                items.first()
            } else {
                items.last()
            })
            .is_some_and(|item| item.is_anchored(end, is_edge)),
            Hir::Alternate(branches) => branches
                .iter()
                .all(|branch| branch.is_anchored(end, is_edge)),
        }
    }

    /// The HIR with each class that it reads replaced.
    pub fn map_classes(self, replace: &impl Fn(Class) -> Hir) -> Hir {
        self.map_leaves(&|leaf| match leaf {
            Hir::Class(class) => replace(class),
            assertion => assertion,
        })
    }

    /// An HIR that matches the same strings wherever they stand, and perhaps more.
    pub fn without_assertions(self) -> Hir {
        self.map_leaves(&|leaf| match leaf {
            Hir::Class(_) => leaf,
            _ => Hir::EMPTY,
        })
    }

    fn map_leaves(self, replace: &impl Fn(Hir) -> Hir) -> Hir {
        let each = |hirs: Vec<Hir>| hirs.into_iter().map(|hir| hir.map_leaves(replace));
        match self {
            Hir::Class(_) | Hir::Look(_) | Hir::CharLook(_) => replace(self),
            Hir::Repeat(repeat) => {
                let Repeat {
                    body,
                    min,
                    max,
                    greedy,
                } = *repeat;
                Hir::repeat(body.map_leaves(replace), min, max, greedy)
            }
            Hir::Concat(items) => Hir::concat(each(items)),
            Hir::Alternate(branches) => Hir::Alternate(each(branches).collect()),
        }
    }

    /// The same language over bytes: each character becomes its UTF-8 spelling.
    pub fn spelled_in_bytes(self) -> Hir {
        self.map_classes(&|class| {
            if class.is_ascii() || class.has_raw_bytes() {
                return Hir::Class(class);
            }
            let mut branches = Vec::new();
            class.for_each_spelling(|spelling| {
                branches.push(Hir::concat(spelling.iter().map(|&(first, last)| {
                    Hir::Class(Class::from_ranges(byte_ranges(first, last).collect()))
                })));
            });
            if branches.len() == 1 {
                branches.remove(0)
            } else {
                Hir::Alternate(branches)
            }
        })
    }

    /// A smaller HIR that matches somewhere in exactly the same texts: `.{0,70}a+b*` becomes `a`.
    pub fn trimmed(&self) -> Hir {
        self.clone().trim(End::Front).trim(End::Back)
    }

    /// A smaller HIR whose matches end in exactly the same places: `.{0,70}a+b*` becomes `ab*`.
    pub fn trimmed_in_front(&self) -> Hir {
        self.clone().trim(End::Front)
    }

    /// Whether [`trim`](Self::trim) would drop anything that matters.
    pub fn can_trim(&self, end: End) -> bool {
        match self {
            Hir::Class(_) | Hir::Look(_) | Hir::CharLook(_) => false,
            Hir::Repeat(repeat) => repeat.max != Some(repeat.min),
            Hir::Alternate(branches) => {
                (branches.iter()).any(|it| *it == Hir::EMPTY || it.can_trim(end))
            }
            Hir::Concat(items) => {
                let outermost = if end == End::Front {
                    items.first()
                } else {
                    items.last()
                };
                outermost.is_some_and(|item| item.can_trim(end))
            }
        }
    }

    /// Drops what a match need not have at one end.
    pub fn trim(self, end: End) -> Hir {
        match self {
            Hir::Class(_) | Hir::Look(_) | Hir::CharLook(_) => self,
            Hir::Repeat(repeat) => match repeat.min {
                1 => repeat.body.trim(end),
                min => Hir::repeat(repeat.body, min, Some(min), true),
            },
            Hir::Alternate(branches) => {
                let branches: Vec<Hir> = branches.into_iter().map(|hir| hir.trim(end)).collect();
                if branches.contains(&Hir::EMPTY) {
                    Hir::EMPTY
                } else {
                    Hir::Alternate(branches)
                }
            }
            Hir::Concat(mut items) => {
                let outermost_last = |items: &mut Vec<Hir>| {
                    if end == End::Front {
                        items.reverse();
                    }
                };
                outermost_last(&mut items);
                while let Some(outermost) = items.pop() {
                    let trimmed = outermost.trim(end);
                    if trimmed != Hir::EMPTY {
                        items.push(trimmed);
                        break;
                    }
                }
                outermost_last(&mut items);
                Hir::concat(items)
            }
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum End {
    Front,
    Back,
}
