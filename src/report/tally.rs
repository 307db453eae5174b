//! The counts of `--tally`, and their table.

/// Counts by pattern. They are listed while that is short, since a table for a million patterns
/// would cost more to clear than a chunk does to search.
#[derive(Default)]
pub struct Counter {
    listed: Vec<usize>,
    table: Vec<u64>,
}

impl Counter {
    /// Counts one for each of `patterns`.
    pub fn count(&mut self, patterns: &[usize]) {
        const MOST_LISTED: usize = 64 << 10;
        self.listed.extend_from_slice(patterns);
        if self.listed.len() > MOST_LISTED {
            for pattern in self.listed.drain(..) {
                add(&mut self.table, pattern, 1);
            }
        }
    }

    pub fn add_to(&self, counts: &mut Vec<u64>) {
        merge(counts, &self.table);
        for &pattern in &self.listed {
            add(counts, pattern, 1);
        }
    }

    pub fn clear(&mut self) {
        self.listed.clear();
        self.table.clear();
    }
}

/// Adds to a pattern's count; `counts` may end before it.
pub fn add(counts: &mut Vec<u64>, pattern: usize, count: u64) {
    if counts.len() <= pattern {
        counts.resize(pattern + 1, 0);
    }
    counts[pattern] += count;
}

/// Adds each of `others` to its pattern's count.
pub fn merge(counts: &mut Vec<u64>, others: &[u64]) {
    counts.resize(counts.len().max(others.len()), 0);
    for (count, other) in counts.iter_mut().zip(others) {
        *count += other;
    }
}

/// `COUNT<TAB>NAME` for each of `names`, zeros too. `counts` may end early.
pub fn format<'n>(names: impl Iterator<Item = &'n [u8]>, counts: &[u64]) -> Vec<u8> {
    let (mut out, mut digits) = (Vec::new(), itoa::Buffer::new());
    for (name, &count) in names.zip(counts.iter().chain(std::iter::repeat(&0))) {
        out.extend_from_slice(digits.format(count).as_bytes());
        out.push(b'\t');
        out.extend_from_slice(name);
        out.push(b'\n');
    }
    out
}
