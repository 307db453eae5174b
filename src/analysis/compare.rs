//! Decides how the sets of strings that two patterns match whole relate: equal, one within the
//! other, disjoint or overlapping. It searches for a shortest string that only the first matches,
//! one that only the second does, and if need be one that both do.

use super::union::parse_across_lines;
use crate::analysis::algebra::{Coverage, Pair, Undecided};
use crate::automata::lazy::Budget;
use crate::matcher::Matcher;

const BUDGET: Budget = Budget {
    bytes: 256 << 20,
    work: 400_000_000,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Equal,
    Subset,
    Superset,
    Disjoint,
    Overlapping,
}

#[derive(Debug)]
pub struct Comparison {
    pub relation: Relation,
    /// A shortest string that only the first pattern matches, and one that only the second does.
    pub only_in: [Option<Vec<u8>>; 2],
}

/// Compares the matcher's first pattern with its second.
pub fn compare(matcher: &Matcher) -> Result<Comparison, Undecided> {
    let patterns = matcher.patterns();
    let (first, second) = (
        parse_across_lines(patterns, 0)?,
        parse_across_lines(patterns, 1)?,
    );
    if first.hir == second.hir && first.reading.bytes == second.reading.bytes {
        return Ok(Comparison {
            relation: Relation::Equal,
            only_in: [None, None],
        });
    }
    let witness =
        |one, other, in_other| Pair::new(one, other, Coverage::Whole)?.witness(in_other, BUDGET);
    let only_in = [
        witness(&first, &second, false)?,
        witness(&second, &first, false)?,
    ];
    let relation = match only_in {
        [None, None] => Relation::Equal,
        [None, _] => Relation::Subset,
        [_, None] => Relation::Superset,
        // Either may be the one whose DFA is small.
        _ => match witness(&first, &second, true).or_else(|_| witness(&second, &first, true))? {
            None => Relation::Disjoint,
            Some(_) => Relation::Overlapping,
        },
    };
    Ok(Comparison { relation, only_in })
}
