//! A rule's *outline*: all that a rule set knows of a regex before compiling it, which is its required literals and
//! the bounds on its matches' length.
//!
//! The literals are an AND of clauses, each an OR of strings. The prefilter looks for only a few bytes of each string,
//! an *atom*. Of a string's substrings, the one that the fewest other strings hold is taken: what many rules hold is
//! boilerplate, and common in the text too.

use super::required::{Clause, ODD_CASES, required};
use crate::automata::nfa::PatternId;
use crate::engine::bounds::MatchBounds;
use crate::engine::tuning::rules::RuleTuning;
use crate::kernel::atoms::LONGEST_ATOM;
use crate::kernel::hashing::word;
use crate::runtime::sort;
use crate::syntax::{End, Hir, Parsed};

/// More clauses than this rule out few more lines, and their atoms have to be found all the same.
pub const MOST_CLAUSES: usize = 3;
/// A string of this length is worth two atoms.
const LONG_STRING: usize = 2 * LONGEST_ATOM;

/// A short string in lower case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Atom {
    bytes: [u8; LONGEST_ATOM],
    len: u8,
}

impl Atom {
    /// Returns nothing if `string` is empty or too long.
    pub fn new(string: &[u8]) -> Option<Atom> {
        let mut bytes = [0; LONGEST_ATOM];
        bytes.get_mut(..string.len())?.copy_from_slice(string);
        let len = string.len() as u8;
        (len > 0).then_some(Atom { bytes, len })
    }

    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes[..self.len.into()]
    }
}

#[derive(Clone, Debug)]
pub struct Outline {
    pub pattern: PatternId,
    /// Of whole matches, and of the shortest that end in the same places.
    pub whole: MatchBounds,
    pub ending: MatchBounds,
    /// Every match holds an atom of each.
    pub clauses: Vec<Vec<Atom>>,
}

/// An outline whose atoms have yet to be chosen.
pub struct RuleDraft {
    outline: Outline,
    clauses: Vec<Clause>,
}

impl RuleDraft {
    /// The pattern must suit bit streams.
    pub fn new(pattern: PatternId, parsed: Parsed, terminator: u8) -> RuleDraft {
        let bounds = |items: &[Hir]| MatchBounds::of(items, parsed.reading, terminator);
        let whole = bounds(parsed.hir.items());
        let can_trim = parsed.hir.can_trim(End::Front);
        let trimmed = parsed.hir.trim(End::Front);
        let ending = match can_trim {
            true => bounds(trimmed.items()),
            false => whole.clone(),
        };
        let trimmed = trimmed.trim(End::Back);
        // A copy has no spare capacity, which adds up over a million rules.
        let clauses = required(&trimmed).clone();
        RuleDraft {
            outline: Outline {
                pattern,
                whole,
                ending,
                clauses: Vec::new(),
            },
            clauses,
        }
    }

    pub fn requires_literal(&self) -> bool {
        !self.clauses.is_empty()
    }

    /// For a rule that is to run on all text.
    pub fn forget_literals(&mut self) {
        self.clauses.clear();
    }
}

/// Completes the outlines of rules that will share a pass for their atoms.
pub fn choose_atoms(drafts: Vec<RuleDraft>, tuning: &RuleTuning) -> Vec<Outline> {
    let clauses = drafts.iter().flat_map(|draft| &draft.clauses);
    let sharing = Sharing::of(clauses.flat_map(|clause| &clause.strings));
    let most_clauses = (tuning.most_literals / drafts.len().max(1)).clamp(1, MOST_CLAUSES);
    let complete = |RuleDraft { outline, clauses }| {
        let mut choices = Vec::new();
        for clause in &clauses {
            match &clause.strings[..] {
                [long] if long.len() >= LONG_STRING => {
                    let halves = <[_; 2]>::from(long.split_at(long.len() / 2));
                    choices.extend(halves.map(|half| sharing.choose([half], clause)));
                }
                strings => choices.push(sharing.choose(strings.iter().map(Vec::as_slice), clause)),
            }
        }
        let mut ranked = Vec::from_iter(0..choices.len());
        sort::by(&mut ranked, |&one, &other| {
            choices[one]
                .commonness
                .total_cmp(&choices[other].commonness)
        });
        let is_wanted = |index: usize| {
            let rank = ranked.iter().position(|&other| other == index).unwrap_or(0);
            rank == 0
                || choices[index].shortest >= tuning.shortest_extra_literal && rank < most_clauses
        };
        let wanted = Vec::from_iter((0..choices.len()).map(is_wanted));
        let chosen = choices
            .into_iter()
            .zip(wanted)
            .filter(|&(_, wanted)| wanted);
        let chosen = Vec::from_iter(chosen.map(|(choice, _)| choice));
        Outline {
            clauses: chosen.iter().map(|choice| choice.atoms.clone()).collect(),
            ..outline
        }
    };
    drafts.into_iter().map(complete).collect()
}

/// The atoms for a clause.
pub struct Choice {
    pub atoms: Vec<Atom>,
    pub commonness: f64,
    shortest: usize,
}

/// How many strings hold each window, by its hash.
pub struct Sharing {
    counts: Vec<u16>,
}

impl Sharing {
    pub fn of<'s>(strings: impl Iterator<Item = &'s Vec<u8>> + Clone) -> Sharing {
        let total: usize = strings.clone().map(Vec::len).sum();
        let mut sharing = Sharing {
            counts: vec![0; 2 * total + 1],
        };
        for window in strings.flat_map(|string| windows(string)) {
            let slot = sharing.slot(window);
            sharing.counts[slot] = sharing.counts[slot].saturating_add(1);
        }
        sharing
    }

    fn slot(&self, window: &[u8]) -> usize {
        let hash = word(window).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32;
        ((hash * self.counts.len() as u64) >> 32) as usize
    }

    pub fn choose<'s>(
        &self,
        strings: impl IntoIterator<Item = &'s [u8]>,
        clause: &Clause,
    ) -> Choice {
        let count = |window: &&[u8]| self.counts[self.slot(window)];
        let (mut atoms, mut commonness, mut shortest) = (Vec::new(), 0.0, usize::MAX);
        for rarest in strings
            .into_iter()
            .filter_map(|it| windows(it).min_by_key(count))
        {
            // As if each byte made a string three times as rare.
            commonness += f64::from(count(&rarest)) / 3_f64.powi(rarest.len() as i32);
            shortest = shortest.min(rarest.len());
            atoms.extend(Atom::new(rarest));
        }
        for (odd, _) in ODD_CASES.into_iter().filter(|_| clause.has_odd_cases) {
            atoms.extend(Atom::new(odd.encode_utf8(&mut [0; 4]).as_bytes()));
        }
        atoms.sort_unstable();
        atoms.dedup();
        Choice {
            atoms,
            commonness,
            shortest,
        }
    }
}

fn windows(string: &[u8]) -> impl Iterator<Item = &[u8]> {
    string.windows(string.len().clamp(1, LONGEST_ATOM))
}
