//! Edit distances between a pattern of any length and a text, with a column of the dynamic program in a few machine
//! words.
//!
//! Myers, "A fast bit-vector algorithm for approximate string matching based on dynamic programming" (JACM 1999).

/// For each text symbol, the pattern positions that it matches.
#[derive(Clone, Debug)]
pub struct Profile {
    length: usize,
    /// `length.div_ceil(64)` words for each symbol.
    matches: Box<[u64]>,
}

/// Where an alignment may start.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MatchStart {
    Anywhere,
    FirstSymbol,
}

impl Profile {
    /// The profile of a pattern, given as the symbols that each position matches. It is not empty.
    pub fn new<S: IntoIterator<Item = usize>>(
        symbol_count: usize,
        pattern: impl ExactSizeIterator<Item = S>,
    ) -> Profile {
        let length = pattern.len();
        let words = length.div_ceil(64);
        let mut matches = vec![0; symbol_count * words].into_boxed_slice();
        for (position, symbols) in pattern.enumerate() {
            for symbol in symbols {
                matches[symbol * words + position / 64] |= 1 << (position % 64);
            }
        }
        Profile { length, matches }
    }

    /// For each symbol of `text`, calls `visit` with the least distance of an alignment that ends with
    /// it. A distance above `limit` may be given as any other above `limit`.
    #[inline(always)]
    pub fn distances(
        &self,
        start: MatchStart,
        limit: usize,
        text: impl Iterator<Item = usize>,
        mut visit: impl FnMut(usize),
    ) {
        let top = Deltas {
            up: u64::from(start == MatchStart::FirstSymbol),
            down: 0,
        };
        if self.length <= 64 {
            let (mut word, mut distance) = (Deltas::RISING, self.length);
            for symbol in text {
                distance = word
                    .step(self.matches[symbol], top)
                    .row(self.length - 1)
                    .added_to(distance);
                visit(distance);
            }
        } else {
            let mut column = Column {
                profile: self,
                words: vec![Deltas::RISING],
                bottom: 64,
            };
            text.for_each(|symbol| visit(column.step(symbol, top, limit)));
        }
    }

    /// Calls `found(symbols read, distance)` where the distance is at most `limit` and a local
    /// minimum, the last of a plateau. The distance counts as higher beyond both ends of `text`.
    #[inline]
    pub fn minima(
        &self,
        limit: usize,
        text: impl Iterator<Item = usize>,
        mut found: impl FnMut(usize, usize),
    ) {
        let (mut read, mut previous, mut fell) = (0, usize::MAX, true);
        self.distances(
            MatchStart::Anywhere,
            limit,
            text,
            #[inline(always)]
            |distance| {
                if previous <= limit {
                    if fell && distance > previous {
                        found(read, previous);
                    }
                    fell =
                        distance < previous || distance > limit || (fell && distance == previous);
                }
                (read, previous) = (read + 1, distance);
            },
        );
        if previous <= limit && fell {
            found(read, previous);
        }
    }

    /// The fewest edits, up to `limit`, between the pattern and a start of `text`, and the longest
    /// such start.
    #[cfg_attr(not(feature = "sequence"), allow(dead_code))]
    pub fn nearest_prefix(
        &self,
        limit: usize,
        text: impl Iterator<Item = usize>,
    ) -> Option<(usize, usize)> {
        let (mut read, mut nearest) = (0, None);
        self.distances(
            MatchStart::FirstSymbol,
            limit,
            text.take(self.length + limit),
            |distance| {
                read += 1;
                if distance <= nearest.map_or(limit, |(least, _)| least) {
                    nearest = Some((distance, read));
                }
            },
        );
        nearest
    }

    /// Calls `visit(length, distance)` for each prefix of the pattern, with the least distance of an
    /// alignment that ends with `text`.
    #[inline]
    #[cfg_attr(not(feature = "sequence"), allow(dead_code))]
    pub fn prefix_distances(
        &self,
        start: MatchStart,
        text: impl Iterator<Item = usize>,
        mut visit: impl FnMut(usize, usize),
    ) {
        let top = Deltas {
            up: u64::from(start == MatchStart::FirstSymbol),
            down: 0,
        };
        let count = self.length.div_ceil(64);
        let (mut first, mut others, mut distance) =
            (Deltas::RISING, vec![Deltas::RISING; count - 1], 0);
        for symbol in text {
            distance = top.added_to(distance);
            let mut along = first.step(self.matches[symbol * count], top);
            for (word, &equal) in others.iter_mut().zip(&self.matches[symbol * count + 1..]) {
                along = word.step(equal, along.row(63));
            }
        }
        for row in 0..self.length {
            let word = if row < 64 {
                first
            } else {
                others[row / 64 - 1]
            };
            distance = word.row(row % 64).added_to(distance);
            visit(row + 1, distance);
        }
    }

    /// The most symbols from the start of `text` that are within `limit` of the pattern.
    pub fn longest_prefix(&self, limit: usize, text: impl Iterator<Item = usize>) -> usize {
        let (mut read, mut longest) = (0, 0);
        self.distances(
            MatchStart::FirstSymbol,
            limit,
            text.take(self.length + limit),
            |distance| {
                read += 1;
                longest = if distance <= limit { read } else { longest };
            },
        );
        longest
    }
}

/// The differences between 64 neighbours in a column of the distance matrix.
#[derive(Clone, Copy)]
struct Deltas {
    up: u64,
    down: u64,
}

impl Deltas {
    const RISING: Deltas = Deltas { up: !0, down: 0 };

    /// Moves on by one column. `above` is the difference along the row above, in its lowest bit;
    /// the result is the differences along this word's rows.
    #[inline(always)]
    fn step(&mut self, equal: u64, above: Deltas) -> Deltas {
        let vertical = equal | self.down;
        let equal = equal | above.down;
        let horizontal = ((equal & self.up).wrapping_add(self.up) ^ self.up) | equal;
        let along = Deltas {
            up: self.down | !(horizontal | self.up),
            down: self.up & horizontal,
        };
        let (up, down) = (along.up << 1 | above.up, along.down << 1 | above.down);
        *self = Deltas {
            up: down | !(vertical | up),
            down: up & vertical,
        };
        along
    }

    #[inline(always)]
    fn row(self, row: usize) -> Deltas {
        Deltas {
            up: self.up >> row & 1,
            down: self.down >> row & 1,
        }
    }

    /// Applies the difference of a single row.
    #[inline(always)]
    fn added_to(self, distance: usize) -> usize {
        distance + self.up as usize - self.down as usize
    }
}

/// A column of several words, of which only those down to the last distance within the limit are
/// kept (Ukkonen's cut-off). So unrelated text costs by the limit, and not by the pattern's length.
struct Column<'a> {
    profile: &'a Profile,
    words: Vec<Deltas>,
    /// The distance in the last row that is kept.
    bottom: usize,
}

impl Column<'_> {
    /// The rows in the last word that is kept.
    fn last_rows(&self) -> usize {
        (self.profile.length - 64 * (self.words.len() - 1)).min(64)
    }

    fn step(&mut self, symbol: usize, top: Deltas, limit: usize) -> usize {
        let all = self.profile.length.div_ceil(64);
        while let [_, .., last] = self.words[..]
            && self.bottom > limit + 64
        {
            let rows = u64::MAX >> (64 - self.last_rows());
            self.bottom = self.bottom + (last.down & rows).count_ones() as usize
                - (last.up & rows).count_ones() as usize;
            self.words.pop();
        }
        while self.bottom <= limit && self.words.len() < all {
            self.words.push(Deltas::RISING);
            self.bottom += self.last_rows();
        }
        let (mut above, mut along) = (top, top);
        for (word, &equal) in self
            .words
            .iter_mut()
            .zip(&self.profile.matches[symbol * all..])
        {
            along = word.step(equal, above);
            above = along.row(63);
        }
        self.bottom = along.row(self.last_rows() - 1).added_to(self.bottom);
        if self.words.len() == all {
            self.bottom
        } else {
            limit + 1
        }
    }
}
