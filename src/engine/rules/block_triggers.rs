//! Which rules each literal triggers, in a search of a whole text.
//!
//! A rule's required literals are an AND of clauses, each an OR of short strings, the *atoms*. Only the atoms of its
//! rarest clause *trigger* the rule. Where one occurs, the rule is a candidate if its next rarest clauses hold in the
//! same line. The atoms are counted as the search goes, and the rarest clauses are chosen again from time to time.
//! The choice changes only the speed, since every match holds all clauses.

use std::cmp::Reverse;

use super::outline::MOST_CLAUSES;
use super::set::{AtomIndex, RuleId, RuleSet};
use crate::engine::tuning::rules::RuleTuning;
use crate::kernel::atoms::AtomId;

/// So many clauses are checked, of those with at most so many atoms.
const CHECKED_CLAUSES: usize = 2;
const CHECKED_ATOMS: usize = 4;

/// A rule that an atom triggers.
#[derive(Clone, Copy)]
pub struct TriggeredRule {
    pub rule: RuleId,
    atom: AtomId,
    /// Whether the rule stays within lines.
    pub within_line: bool,
    /// Its other clauses, padded with repeats so that checking them takes no branch.
    clauses: [[AtomId; CHECKED_ATOMS]; CHECKED_CLAUSES],
}

#[derive(Clone, Copy, Default)]
struct AtomStats {
    count: u32,
    /// The number of the last line that held the atom.
    line: u32,
    /// The range of `triggered` that holds its rules.
    triggered: [u32; 2],
}

#[derive(Default)]
pub struct BlockTriggers {
    atoms: Vec<AtomStats>,
    /// By the atom that triggers them.
    triggered: Vec<TriggeredRule>,
    /// The number of the present line.
    line: u32,
    until_choice: usize,
    interval: usize,
}

impl BlockTriggers {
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
            .resize(index.atom_lens.len(), AtomStats::default());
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

    /// Takes note of an atom in the present line. Returns whether it triggers any rule.
    #[inline]
    pub fn note(&mut self, atom: AtomId) -> bool {
        self.count(atom);
        let stats = &mut self.atoms[atom as usize];
        stats.line = self.line;
        stats.triggered[0] < stats.triggered[1]
    }

    #[inline]
    pub fn triggered(&self, atom: AtomId) -> &[TriggeredRule] {
        let [from, to] = self.atoms[atom as usize].triggered;
        &self.triggered[from as usize..to as usize]
    }

    /// Whether the rule's other clauses may all hold in the present line.
    #[inline]
    pub fn is_satisfied(&self, triggered: &TriggeredRule) -> bool {
        let is_in_line = |atom: AtomId| self.atoms[atom as usize].line == self.line;
        let holds = |clause: &[AtomId; CHECKED_ATOMS]| {
            clause
                .iter()
                .fold(false, |any, &atom| any | is_in_line(atom))
        };
        triggered.clauses.iter().all(holds)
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
        self.triggered.clear();
        self.triggered.reserve(index.atom_count());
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
            self.triggered.extend(rarest.iter().map(|&atom| {
                let mut clauses = [[atom; CHECKED_ATOMS]; CHECKED_CLAUSES];
                for (padded, clause) in clauses.iter_mut().zip(checked.clone()) {
                    *padded = std::array::from_fn(|place| clause[place % clause.len()]);
                }
                TriggeredRule {
                    rule,
                    atom,
                    within_line: outline.whole.loops.within_line,
                    clauses,
                }
            }));
        }
        self.triggered
            .sort_unstable_by_key(|triggered| triggered.atom);
        let mut start = 0;
        for (atom, stats) in (0..).zip(&mut self.atoms) {
            let end = start
                + self.triggered[start..]
                    .iter()
                    .take_while(|watch| watch.atom == atom)
                    .count();
            stats.triggered = [start as u32, end as u32];
            // Older text counts for less.
            stats.count /= 2;
            start = end;
        }
    }
}
