//! Aligns a motif of fixed length to all the letters of its hit, to show where the errors fall.
//!
//! The operations mean what they do in SAM, with the motif as the query and the text as the
//! reference. Sassy prints them the same way. Of the alignments with the fewest errors, the one
//! taken is found by going back from the end and preferring a pair of letters, then `I`, then `D`.
//! So a gap in a run of one letter lies at the start of the run.

use std::iter::repeat_n;
use std::ops::Range;

/// The cost of a cell that no alignment reaches. Adding to it cannot overflow.
const UNREACHED: u32 = u32::MAX / 2;

/// One column of an alignment. Its value is its letter in a CIGAR string.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Operation {
    Match = b'=',
    Mismatch = b'X',
    /// A letter of the motif that the text lacks.
    Insertion = b'I',
    /// A letter of the text that the motif lacks.
    Deletion = b'D',
}

impl Operation {
    pub fn pair(is_match: bool) -> Operation {
        if is_match {
            Operation::Match
        } else {
            Operation::Mismatch
        }
    }
}

/// The errors that an alignment may have.
#[derive(Clone, Copy, Debug)]
pub struct Allowance {
    errors: usize,
    has_gaps: bool,
    exact_end: usize,
}

impl Allowance {
    /// Substitutions, insertions and deletions. The work grows with `errors`, so pass the hit's own.
    pub fn edits(errors: usize) -> Allowance {
        Allowance {
            errors,
            has_gaps: true,
            exact_end: 0,
        }
    }

    /// Substitutions only.
    pub fn mismatches(errors: usize) -> Allowance {
        Allowance {
            has_gaps: false,
            ..Allowance::edits(errors)
        }
    }

    /// The motif's last `letters` must match the text's last, with no gap among or after them.
    pub fn exact_end(self, letters: usize) -> Allowance {
        Allowance {
            exact_end: letters,
            ..self
        }
    }
}

/// Keeps its memory from one hit to the next.
#[derive(Debug, Default)]
pub struct Aligner {
    /// The edit distances of prefixes, in a band around the diagonal: a row for each of the motif's.
    costs: Vec<u32>,
    operations: Vec<Operation>,
}

impl Aligner {
    /// The alignment with the fewest errors, or `None` if there is none that is `allowed`.
    /// `matches` takes a position in the motif and a letter of the text.
    pub fn align(
        &mut self,
        motif_length: usize,
        letters: &[u8],
        allowed: Allowance,
        matches: impl Fn(usize, u8) -> bool,
    ) -> Option<&[Operation]> {
        let exact = allowed.exact_end.min(motif_length);
        let (letters, end) = letters.split_at(letters.len().checked_sub(exact)?);
        let length = motif_length - exact;
        if !(end.iter().zip(length..)).all(|(&letter, position)| matches(position, letter)) {
            return None;
        }
        self.operations.clear();
        // Between equal lengths, gaps come in twos.
        if !allowed.has_gaps || length == letters.len() && allowed.errors < 2 {
            let pairs = letters.iter().enumerate();
            (self.operations).extend(
                pairs.map(|(at, &letter)| Operation::pair(at < length && matches(at, letter))),
            );
            if length != letters.len() || errors(&self.operations) > allowed.errors {
                return None;
            }
        } else {
            self.align_with_gaps(length, letters, allowed.errors, matches)?;
        }
        self.operations.extend(repeat_n(Operation::Match, exact));
        Some(&self.operations)
    }

    fn align_with_gaps(
        &mut self,
        length: usize,
        letters: &[u8],
        errors: usize,
        matches: impl Fn(usize, u8) -> bool,
    ) -> Option<()> {
        let reach = errors.min(length.max(letters.len()));
        if length.abs_diff(letters.len()) > reach {
            return None;
        }
        // An unreached cell on either side of the band spares the tests for its edges.
        let width = 2 * reach + 3;
        let cell = |row: usize, column: usize| row * width + column + reach + 1 - row;
        let costs = &mut self.costs;
        costs.clear();
        costs.resize((length + 1) * width, UNREACHED);
        for row in 0..=length {
            for column in row.saturating_sub(reach)..=(row + reach).min(letters.len()) {
                costs[cell(row, column)] = if row == 0 || column == 0 {
                    (row + column) as u32
                } else {
                    let differs = !matches(row - 1, letters[column - 1]);
                    let gap = costs[cell(row - 1, column)].min(costs[cell(row, column - 1)]);
                    (costs[cell(row - 1, column - 1)] + u32::from(differs)).min(gap + 1)
                };
            }
        }
        let (mut row, mut column) = (length, letters.len());
        if costs[cell(row, column)] as usize > reach {
            return None;
        }
        while row > 0 && column > 0 {
            let (cost, is_match) = (
                costs[cell(row, column)],
                matches(row - 1, letters[column - 1]),
            );
            let operation = if costs[cell(row - 1, column - 1)] + u32::from(!is_match) == cost {
                Operation::pair(is_match)
            } else if costs[cell(row - 1, column)] + 1 == cost {
                Operation::Insertion
            } else {
                Operation::Deletion
            };
            row -= usize::from(operation != Operation::Deletion);
            column -= usize::from(operation != Operation::Insertion);
            self.operations.push(operation);
        }
        self.operations.extend(repeat_n(Operation::Insertion, row));
        self.operations
            .extend(repeat_n(Operation::Deletion, column));
        self.operations.reverse();
        Some(())
    }
}

/// The number of operations that are no match.
pub fn errors(operations: &[Operation]) -> usize {
    let is_error = |&&operation: &&Operation| operation != Operation::Match;
    operations.iter().filter(is_error).count()
}

/// Appends `operations` as a CIGAR string, such as `8=1I9=`.
pub fn write_cigar(operations: &[Operation], out: &mut Vec<u8>) {
    for run in operations.chunk_by(|one, other| one == other) {
        out.extend_from_slice(itoa::Buffer::new().format(run.len()).as_bytes());
        out.push(run[0] as u8);
    }
}

/// The letters of the text that are aligned to these `positions` of the motif. A `D` between two of
/// the positions belongs to them, and one before the first or after the last does not.
pub fn letters_of(operations: &[Operation], positions: Range<usize>) -> Range<usize> {
    let (mut position, mut letter, mut start) = (0, 0, None);
    for &operation in operations {
        if position == positions.end {
            break;
        }
        if operation != Operation::Deletion {
            if position == positions.start {
                start = Some(letter);
            }
            position += 1;
        }
        letter += usize::from(operation != Operation::Insertion);
    }
    start.unwrap_or(letter)..letter
}

#[cfg(test)]
mod tests {
    use super::*;

    fn aligned(motif: &str, text: &str, allowed: Allowance) -> Option<Vec<Operation>> {
        let matches = |at: usize, letter| [letter, b'N'].contains(&motif.as_bytes()[at]);
        let mut aligner = Aligner::default();
        (aligner.align(motif.len(), text.as_bytes(), allowed, matches)).map(<[_]>::to_vec)
    }

    fn cigar(motif: &str, text: &str, allowed: Allowance) -> Option<String> {
        let mut out = Vec::new();
        write_cigar(&aligned(motif, text, allowed)?, &mut out);
        String::from_utf8(out).ok()
    }

    /// Keeps the best whole alignment for every two prefixes, with no band and no going back.
    fn naive(motif: &[u8], text: &[u8], allowed: Allowance) -> Option<Vec<Operation>> {
        let free = motif.len().saturating_sub(allowed.exact_end);
        let mut best = vec![vec![None::<Vec<Operation>>; text.len() + 1]; motif.len() + 1];
        best[0][0] = Some(Vec::new());
        for row in 0..=motif.len() {
            for column in usize::from(row == 0)..=text.len() {
                let mut steps = Vec::new();
                if row > 0 && column > 0 {
                    let is_match = motif[row - 1] == text[column - 1];
                    steps.push((row - 1, column - 1, Operation::pair(is_match)));
                }
                if allowed.has_gaps && row > 0 {
                    steps.push((row - 1, column, Operation::Insertion));
                }
                if allowed.has_gaps && column > 0 {
                    steps.push((row, column - 1, Operation::Deletion));
                }
                steps.retain(|step| row <= free || step.2 == Operation::Match);
                let ways = steps.iter().filter_map(|&(row, column, operation)| {
                    Some([best[row][column].as_deref()?, &[operation]].concat())
                });
                best[row][column] = ways.min_by_key(|way| errors(way));
            }
        }
        (best[motif.len()][text.len()].take()).filter(|way| errors(way) <= allowed.errors)
    }

    #[test]
    fn the_motif_is_the_query() {
        let one = Allowance::edits(1);
        assert_eq!(cigar("ACGTA", "ACTA", one).unwrap(), "2=1I2=");
        assert_eq!(cigar("ACTA", "ACGTA", one).unwrap(), "2=1D2=");
        assert_eq!(cigar("NNNNNNNNNNA", "ACGTACGTACG", one).unwrap(), "10=1X");
        assert_eq!(cigar("ACGT", "AGGA", one), None);
    }

    #[test]
    fn ties_go_to_substitutions_and_early_gaps() {
        let any = Allowance::edits(usize::MAX);
        assert_eq!(cigar("CAAAG", "CAAG", any).unwrap(), "1=1I3=");
        assert_eq!(cigar("TACT", "TCAT", any).unwrap(), "1=2X1=");
    }

    #[test]
    fn an_exact_end_has_no_error() {
        let allowed = Allowance::edits(1).exact_end(3);
        assert_eq!(cigar("ACGTCA", "ACTTCA", allowed).unwrap(), "2=1X3=");
        assert_eq!(cigar("ACGTCA", "ACGATCA", allowed).unwrap(), "3=1D3=");
        for text in ["ACGACA", "ACGTA", "ACGTGCA", "ACGTCAG", "CA"] {
            assert_eq!(cigar("ACGTCA", text, allowed), None, "{text}");
        }
    }

    #[test]
    fn a_group_takes_the_gaps_within_it() {
        let longer = aligned("AACGTT", "AACAGTT", Allowance::edits(1)).unwrap();
        let ranges = [2..4, 0..3, 3..6, 0..6, 3..3, 0..0, 6..6];
        assert_eq!(
            ranges.map(|positions| letters_of(&longer, positions)),
            [2..5, 0..3, 4..7, 0..7, 3..3, 0..0, 7..7]
        );
        let shorter = aligned("AACGTT", "AAGTT", Allowance::edits(1)).unwrap();
        assert_eq!(
            [2..4, 2..3, 4..6].map(|positions| letters_of(&shorter, positions)),
            [2..3, 2..2, 3..5]
        );
    }

    #[test]
    fn agrees_with_a_naive_table() {
        let mut random = fastrand::Rng::with_seed(1);
        let (mut aligner, mut found) = (Aligner::default(), 0);
        for _ in 0..5000 {
            let motif = Vec::from_iter((0..random.usize(..12)).map(|_| random.u8(b'A'..=b'C')));
            let mut text = motif.clone();
            for _ in 0..random.usize(..4) {
                let start = random.usize(..=text.len());
                let end = text.len().min(start + random.usize(..2));
                text.splice(start..end, random.bool().then(|| random.u8(b'A'..=b'C')));
            }
            let kind = [Allowance::mismatches, Allowance::edits][random.usize(..4).min(1)];
            let allowed = kind(random.usize(..5)).exact_end(random.usize(..9).saturating_sub(4));
            let ours = aligner.align(motif.len(), &text, allowed, |at, letter| {
                motif[at] == letter
            });
            let expected = naive(&motif, &text, allowed);
            assert_eq!(ours, expected.as_deref(), "{motif:?} {text:?} {allowed:?}");
            found += usize::from(ours.is_some());
        }
        assert!((2000..4500).contains(&found), "{found}");
    }
}
