//! Counts how many lines, hits or matches each pattern has, for `--tally`.

/// Counts by pattern. They are listed while that is short, since a table for a million patterns
/// would cost more to clear than a chunk or a small file does to search.
#[derive(Clone, Debug, Default)]
pub struct Tally {
    listed: Vec<usize>,
    /// Patterns past its end count 0.
    table: Vec<u64>,
}

impl Tally {
    /// Counts one for each of `patterns`.
    pub fn count(&mut self, patterns: impl IntoIterator<Item = usize>) {
        /// The list then takes about as much memory as a chunk.
        const MOST_LISTED: usize = 64 << 10;
        self.listed.extend(patterns);
        if self.listed.len() > MOST_LISTED {
            self.fold();
        }
    }

    pub fn add(&mut self, pattern: usize, count: u64) {
        if count == 1 {
            return self.count([pattern]);
        }
        self.table.resize(self.table.len().max(pattern + 1), 0);
        self.table[pattern] += count;
    }

    pub fn merge(&mut self, other: &Self) {
        self.table
            .resize(self.table.len().max(other.table.len()), 0);
        for (count, other) in self.table.iter_mut().zip(&other.table) {
            *count += other;
        }
        self.count(other.listed.iter().copied());
    }

    pub fn clear(&mut self) {
        self.listed.clear();
        self.table.clear();
    }

    /// The count of each pattern in turn, and then zeros without end.
    pub fn counts(&self) -> impl Iterator<Item = u64> {
        self.to_table().into_iter().chain(std::iter::repeat(0))
    }

    /// Visits the patterns with a count above zero, in order.
    pub fn for_each_counted(&self, mut visit: impl FnMut(usize, u64)) {
        if self.table.is_empty() {
            let mut listed = self.listed.clone();
            listed.sort_unstable();
            return listed
                .chunk_by(|one, other| one == other)
                .for_each(|run| visit(run[0], run.len() as u64));
        }
        (self
            .to_table()
            .into_iter()
            .enumerate()
            .filter(|it| it.1 > 0))
        .for_each(|(pattern, count)| visit(pattern, count));
    }

    fn to_table(&self) -> Vec<u64> {
        let mut all = self.clone();
        all.fold();
        all.table
    }

    fn fold(&mut self) {
        for pattern in self.listed.drain(..) {
            if self.table.len() <= pattern {
                self.table.resize(pattern + 1, 0);
            }
            self.table[pattern] += 1;
        }
    }
}

impl From<Vec<u64>> for Tally {
    fn from(table: Vec<u64>) -> Self {
        let listed = Vec::new();
        Self { listed, table }
    }
}
