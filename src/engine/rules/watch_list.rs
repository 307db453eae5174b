//! Which rules each atom calls for.
//!
//! A rule *watches* only the atoms of its rarest clause, as counted in the input so far. Where one of
//! those occurs in a line, the rule's next rarest clauses must hold there too.

use std::cmp::Reverse;

use super::outline::MOST_CLAUSES;
use super::set::{AtomIndex, RuleId, RuleSet};
use crate::engine::tuning::rules::RuleTuning;
use crate::kernel::atoms::AtomId;

/// So many clauses are checked, of those with at most so many atoms.
const CHECKED_CLAUSES: usize = 2;
const CHECKED_ATOMS: usize = 4;

/// A rule that watches an atom.
#[derive(Clone, Copy)]
pub struct WatchingRule {
    pub rule: RuleId,
    atom: AtomId,
    /// Whether the rule stays within lines.
    pub within_line: bool,
    /// Its other clauses, padded with repeats so that checking them takes no branch.
    clauses: [[AtomId; CHECKED_ATOMS]; CHECKED_CLAUSES],
}

#[derive(Clone, Copy, Default)]
struct Sightings {
    count: u32,
    /// The number of the last line that held the atom.
    line: u32,
    /// Where its watchers start and end.
    watchers: [u32; 2],
}

#[derive(Default)]
pub struct WatchList {
    atoms: Vec<Sightings>,
    /// By the atom that they watch.
    watchers: Vec<WatchingRule>,
    /// The number of the present line.
    line: u32,
    until_choice: usize,
    interval: usize,
}

impl WatchList {
    /// Must be called before each new text, with its length and its atoms.
    pub fn begin(
        &mut self,
        set: &RuleSet,
        index: &AtomIndex,
        tuning: &RuleTuning,
        len: usize,
        atoms: impl Iterator<Item = AtomId>,
    ) {
        self.atoms
            .resize(index.atom_lens.len(), Sightings::default());
        if u32::try_from(len + 1).is_ok_and(|lines| self.line.checked_add(lines).is_none()) {
            self.atoms.iter_mut().for_each(|atom| atom.line = 0);
            self.line = 0;
        }
        self.until_choice = self.until_choice.saturating_sub(len);
        if self.until_choice == 0 {
            atoms.for_each(|atom| self.count(atom));
            self.interval =
                (4 * self.interval.max(len)).clamp(tuning.first_recount, tuning.longest_recount);
            self.until_choice = self.interval;
            self.choose(set, index);
        }
    }

    /// Past four billion lines in one text, the rest count as one, which only lets more pass.
    #[inline]
    pub fn begin_line(&mut self) {
        self.line = self.line.saturating_add(1);
    }

    #[inline]
    fn count(&mut self, atom: AtomId) {
        let count = &mut self.atoms[atom as usize].count;
        *count = count.saturating_add(1);
    }

    #[inline]
    pub fn is_new_in_line(&self, atom: AtomId) -> bool {
        self.atoms[atom as usize].line != self.line
    }

    /// Takes note of an atom in the present line. Returns whether any rule watches it.
    #[inline]
    pub fn note(&mut self, atom: AtomId) -> bool {
        self.count(atom);
        let sightings = &mut self.atoms[atom as usize];
        sightings.line = self.line;
        sightings.watchers[0] < sightings.watchers[1]
    }

    #[inline]
    pub fn watchers(&self, atom: AtomId) -> &[WatchingRule] {
        let [from, to] = self.atoms[atom as usize].watchers;
        &self.watchers[from as usize..to as usize]
    }

    /// Whether the watcher's other clauses may all hold in the present line.
    #[inline]
    pub fn is_satisfied(&self, watcher: &WatchingRule) -> bool {
        let is_in_line = |atom: AtomId| self.atoms[atom as usize].line == self.line;
        let holds = |clause: &[AtomId; CHECKED_ATOMS]| {
            clause
                .iter()
                .fold(false, |any, &atom| any | is_in_line(atom))
        };
        watcher.clauses.iter().all(holds)
    }

    #[cold]
    fn choose(&mut self, set: &RuleSet, index: &AtomIndex) {
        let commonness = |clause: &&[AtomId]| {
            let count = |&atom: &AtomId| u64::from(self.atoms[atom as usize].count);
            let shortest = clause
                .iter()
                .map(|&atom| index.atom_lens[atom as usize])
                .min();
            (clause.iter().map(count).sum::<u64>(), Reverse(shortest))
        };
        // There is room for any choice, so that none but the first allocates.
        self.watchers.clear();
        self.watchers.reserve(index.atom_count());
        for (rule, outline) in (0..).zip(&set.outlines) {
            let (mut clauses, mut count) = ([&[][..]; MOST_CLAUSES], 0);
            for (slot, clause) in clauses.iter_mut().zip(index.clauses(rule)) {
                (*slot, count) = (clause, count + 1);
            }
            let clauses = &mut clauses[..count];
            clauses.sort_by_key(commonness);
            let Some((&rarest, others)) = clauses.split_first() else {
                continue;
            };
            let checked = others
                .iter()
                .filter(|clause| (1..=CHECKED_ATOMS).contains(&clause.len()));
            self.watchers.extend(rarest.iter().map(|&atom| {
                let mut clauses = [[atom; CHECKED_ATOMS]; CHECKED_CLAUSES];
                for (padded, clause) in clauses.iter_mut().zip(checked.clone()) {
                    *padded = std::array::from_fn(|place| clause[place % clause.len()]);
                }
                WatchingRule {
                    rule,
                    atom,
                    within_line: outline.whole.loops.within_line,
                    clauses,
                }
            }));
        }
        self.watchers.sort_unstable_by_key(|watcher| watcher.atom);
        let mut start = 0;
        for (atom, sightings) in (0..).zip(&mut self.atoms) {
            let end = start
                + self.watchers[start..]
                    .iter()
                    .take_while(|watch| watch.atom == atom)
                    .count();
            sightings.watchers = [start as u32, end as u32];
            // Older text counts for less.
            sightings.count /= 2;
            start = end;
        }
    }
}
