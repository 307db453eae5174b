//! Edit distances by Myers' bit vectors, for patterns of any length.

/// For each text symbol, the pattern positions that it matches.
#[derive(Clone, Debug)]
pub struct Profile {
    length: usize,
    /// `length.div_ceil(64)` words for each symbol.
    matches: Box<[u64]>,
}

/// Where an alignment may start.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Start {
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

    /// For each symbol of `text`, the least distance of an alignment that ends with it.
    #[inline]
    pub fn distances<I: Iterator<Item = usize>>(&self, start: Start, text: I) -> Distances<'_, I> {
        let earlier_words = vec![Deltas::RISING; (self.length - 1) / 64];
        Distances {
            profile: self,
            text,
            start,
            earlier_words,
            last_word: Deltas::RISING,
            distance: self.length,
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
        let (mut read, mut previous, mut fell) = (0, self.length, true);
        for distance in self.distances(Start::Anywhere, text) {
            if previous <= limit && fell && distance > previous {
                found(read, previous);
            }
            fell = (distance < previous) | (fell & (distance == previous));
            (read, previous) = (read + 1, distance);
        }
        if previous <= limit && fell {
            found(read, previous);
        }
    }

    /// The most symbols from the start of `text` that are within `limit` of the pattern.
    #[inline]
    pub fn longest_prefix(&self, limit: usize, text: impl Iterator<Item = usize>) -> usize {
        let distances = self.distances(Start::FirstSymbol, text.take(self.length + limit));
        distances.zip(1..).fold(
            0,
            |best, (distance, read)| if distance <= limit { read } else { best },
        )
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
}

/// See [`Profile::distances`].
pub struct Distances<'a, I> {
    profile: &'a Profile,
    text: I,
    start: Start,
    /// Empty, and so not allocated, for patterns of up to 64 letters.
    earlier_words: Vec<Deltas>,
    last_word: Deltas,
    distance: usize,
}

impl<I: Iterator<Item = usize>> Iterator for Distances<'_, I> {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        let symbol = self.text.next()?;
        let mut above = Deltas {
            up: u64::from(self.start == Start::FirstSymbol),
            down: 0,
        };
        let equal = if self.earlier_words.is_empty() {
            self.profile.matches[symbol]
        } else {
            let earlier = self.earlier_words.len();
            let matches = &self.profile.matches[symbol * (earlier + 1)..][..=earlier];
            for (word, &equal) in self.earlier_words.iter_mut().zip(matches) {
                above = word.step(equal, above).row(63);
            }
            matches[earlier]
        };
        let change = self
            .last_word
            .step(equal, above)
            .row((self.profile.length - 1) % 64);
        self.distance = self.distance + change.up as usize - change.down as usize;
        Some(self.distance)
    }
}
