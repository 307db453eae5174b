//! Bounds on the length of a pattern's matches, and on the bytes in them.
//!
//! One walk of the pattern serves every unit of length: the caller says how much a class counts, which makes
//! it characters, bytes or line breaks. Unbounded repeats, the *loops*, are counted apart from the rest, since
//! the text at hand often bounds them. An upper bound may be too high, never too low. Everything here recurses.

use super::byte_set::ByteSet;
use super::class::{Class, FIRST_RAW};
use super::hir::Hir;
use super::node::{Node, Shape};

/// How long a match can be. All numbers saturate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Length {
    /// `u64::MAX` if there is no way through the pattern.
    pub min: u64,
    /// The most that a match holds outside its loops.
    pub outside_loops: u64,
    /// The most loops that a match passes through. One whose body has no length does not count.
    pub loops: u64,
}

impl Length {
    /// Of `items` in a row, in characters.
    pub fn in_chars<N: Node>(items: &[N]) -> Length {
        Length::of(items, &mut |_| 1, u64::MAX, &mut |_| {})
    }

    /// Of `items` in a row, where each class counts for its `size`. A repeat that can be longer than
    /// `longest_repeat` is taken for a loop. `on_loop` sees every loop that is not inside an unbounded one.
    pub fn of<N: Node>(
        items: &[N],
        size: &mut impl FnMut(&N::Class) -> u64,
        longest_repeat: u64,
        on_loop: &mut dyn FnMut(&N),
    ) -> Length {
        let mut total = Length::default();
        for item in items {
            let mut of = |items, on_loop: &mut dyn FnMut(&N)| {
                Length::of(items, &mut *size, longest_repeat, on_loop)
            };
            total = total.then(match item.shape() {
                Shape::Class(class) => Length::exactly(size(class)),
                Shape::Assertion => continue,
                Shape::Concat(items) => of(items, on_loop),
                Shape::Alternate(branches) => (branches.chunks(1))
                    .map(|branch| of(branch, on_loop))
                    .fold(Length::NO_MATCH, Length::or),
                Shape::Repeat(body, min, max) => {
                    let body = match max {
                        Some(_) => of(std::slice::from_ref(body), on_loop),
                        None => of(std::slice::from_ref(body), &mut |_| {}),
                    };
                    let copies = body.times(min, max.unwrap_or(1));
                    let is_bounded = max.is_some()
                        && copies.outside_loops.saturating_add(copies.loops) <= longest_repeat;
                    if is_bounded || copies.max() == Some(0) {
                        copies
                    } else {
                        on_loop(item);
                        Length::one_loop(copies.min)
                    }
                }
                Shape::Unknown => {
                    on_loop(item);
                    Length::one_loop(0)
                }
            });
        }
        total
    }

    /// The length of the longest match, if there is a bound.
    pub fn max(self) -> Option<u64> {
        (self.loops == 0 && self.outside_loops < u64::MAX).then_some(self.outside_loops)
    }

    const NO_MATCH: Length = Length {
        min: u64::MAX,
        outside_loops: 0,
        loops: 0,
    };

    fn exactly(len: u64) -> Length {
        Length {
            min: len,
            outside_loops: len,
            loops: 0,
        }
    }

    fn one_loop(min: u64) -> Length {
        Length {
            min,
            outside_loops: 0,
            loops: 1,
        }
    }

    fn then(self, next: Length) -> Length {
        Length {
            min: self.min.saturating_add(next.min),
            outside_loops: self.outside_loops.saturating_add(next.outside_loops),
            loops: self.loops.saturating_add(next.loops),
        }
    }

    fn or(self, other: Length) -> Length {
        Length {
            min: self.min.min(other.min),
            outside_loops: self.outside_loops.max(other.outside_loops),
            loops: self.loops.max(other.loops),
        }
    }

    fn times(self, fewest: u64, most: u64) -> Length {
        Length {
            min: self.min.saturating_mul(fewest),
            outside_loops: self.outside_loops.saturating_mul(most),
            loops: self.loops.saturating_mul(most),
        }
    }
}

impl Hir {
    /// The fewest characters in a match.
    pub fn shortest_match(&self) -> u64 {
        Length::in_chars(self.items()).min
    }

    /// The most characters in a match, if there is a bound.
    pub fn longest_match(&self) -> Option<u64> {
        Length::in_chars(self.items()).max()
    }
}

impl Class {
    /// The most bytes that a member takes.
    #[inline]
    pub fn width(&self) -> u64 {
        let last_char = self.ranges().iter().rfind(|range| range.0 < FIRST_RAW);
        match last_char.map_or(0, |range| range.1) {
            ..0x80 => 1,
            0x80..0x800 => 2,
            0x800..0x1_0000 => 3,
            _ => 4,
        }
    }

    /// The bytes that stand anywhere in a member, and perhaps more continuation bytes.
    pub fn bytes(&self) -> ByteSet {
        let sets = self.bytes_by_length().into_iter().flatten();
        sets.fold(ByteSet::EMPTY, ByteSet::union)
    }
}

/// The bytes that a match of `node` can hold, given those of each class.
pub fn bytes_in<N: Node>(node: &N, of_class: &impl Fn(&N::Class) -> ByteSet) -> ByteSet {
    match node.shape() {
        Shape::Class(class) => of_class(class),
        Shape::Assertion => ByteSet::EMPTY,
        Shape::Concat(children) | Shape::Alternate(children) => (children.iter())
            .map(|child| bytes_in(child, of_class))
            .fold(ByteSet::EMPTY, ByteSet::union),
        Shape::Repeat(body, ..) => bytes_in(body, of_class),
        Shape::Unknown => ByteSet::ALL,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::{Options, parse};

    #[test]
    fn one_walk_measures_characters_bytes_and_digits() {
        let lengths = |pattern: &str| {
            let hir = parse(pattern.as_bytes(), &Options::default()).unwrap().hir;
            let sizes: [fn(&Class) -> u64; 3] =
                [|_| 1, Class::width, |it| it.contains('1'.into()).into()];
            sizes.map(|mut size| {
                let length = Length::of(hir.items(), &mut size, 100, &mut |_| {});
                (length.min, length.outside_loops, length.loops)
            })
        };
        assert_eq!(lengths(r"\bé(1|ab){2}"), [(3, 5, 0), (4, 6, 0), (0, 2, 0)]);
        assert_eq!(lengths("(a+1){0,3}€"), [(1, 4, 3), (3, 6, 3), (0, 3, 0)]);
        assert_eq!(lengths("(a+1)+"), [(2, 0, 1), (2, 0, 1), (1, 0, 1)]);
        assert_eq!(lengths("é{60}"), [(60, 60, 0), (120, 0, 1), (0, 0, 0)]);
    }
}
