//! The literals that start rules in a stream.
//!
//! A rule's *trigger* is a set of short strings, one of which ends in every match. Where one is found, the
//! rule is started at all the earlier places from which a match could reach it. That takes the text before
//! it, so a literal will do only if the match starts a bounded distance before it, or in the same line.
//! Wang et al., "Hyperscan: a fast multi-pattern regex matcher for modern CPUs" (NSDI 2019), divide
//! patterns at literals in a similar way.

use super::outline::{Atom, Sharing};
use super::required::{Clause, required};
use crate::automata::nfa::PatternId;
use crate::engine::bounds::MatchBounds;
use crate::engine::tuning::Tuning;
use crate::kernel::atoms::{AtomId, AtomTable};
use crate::syntax::{CharKind, Hir, Reading};

/// Where a match starts, seen from the end of its trigger.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Lead {
    /// At most so many bytes back.
    Bytes(u32),
    InLine,
    LineStart,
}

#[derive(Default)]
pub struct StreamTriggers {
    /// Nothing if no rule has a trigger.
    pub table: Option<AtomTable>,
    /// For each atom its range of `rules`, which ends where the next one starts.
    bounds: Vec<u32>,
    rules: Vec<(u32, Lead)>,
    /// Each rule that has a trigger, and the others in ascending order.
    pub leads: Vec<(u32, Lead)>,
    pub untriggered: Vec<u32>,
    /// The longest lead in bytes, and whether any rule needs its line.
    pub longest_lead: usize,
    pub needs_lines: bool,
}

impl StreamTriggers {
    /// No lead may be longer than `history` bytes.
    pub fn new(
        hirs: &[(PatternId, Hir)],
        (reading, terminator): (Reading, u8),
        history: usize,
        tuning: &Tuning,
    ) -> StreamTriggers {
        let usable = |(_, hir): &(PatternId, Hir)| {
            let with_lead = |clause: Clause| {
                let bounds = MatchBounds::of(&hir.items()[..clause.items], reading, terminator);
                let lead = match (bounds.bound(), &hir.items()[0]) {
                    (Some(bytes), _) if bytes as usize <= history => Lead::Bytes(bytes),
                    _ if !bounds.loops.within_line => return None,
                    (_, Hir::Look(look)) if look.needs_before(CharKind::ends_line) => {
                        Lead::LineStart
                    }
                    _ => Lead::InLine,
                };
                Some((clause, lead))
            };
            Vec::from_iter(required(hir).into_iter().map_while(with_lead))
        };
        let mut clauses = Vec::from_iter(hirs.iter().map(usable));
        if clauses.iter().filter(|it| !it.is_empty()).count() < tuning.fewest_indexed {
            clauses.iter_mut().for_each(Vec::clear);
        }
        let sharing = Sharing::of(
            clauses
                .iter()
                .flatten()
                .flat_map(|(clause, _)| &clause.strings),
        );
        let (mut triggers, mut all) = (StreamTriggers::default(), Vec::<(Atom, u32, Lead)>::new());
        for (rule, clauses) in (0..).zip(&clauses) {
            let choices = clauses.iter().map(|(clause, lead)| {
                let choice = sharing.choose(clause.strings.iter().map(Vec::as_slice), clause);
                let penalty = if *lead == Lead::InLine {
                    tuning.rules.line_penalty
                } else {
                    1.0
                };
                (choice.commonness * penalty, choice.atoms, *lead)
            });
            let Some((_, atoms, lead)) = choices.min_by(|one, other| one.0.total_cmp(&other.0))
            else {
                triggers.untriggered.push(rule);
                continue;
            };
            all.extend(atoms.into_iter().map(|atom| (atom, rule, lead)));
            triggers.leads.push((rule, lead));
            match lead {
                Lead::Bytes(bytes) => {
                    triggers.longest_lead = triggers.longest_lead.max(bytes as usize)
                }
                Lead::InLine | Lead::LineStart => triggers.needs_lines = true,
            }
        }
        all.sort_unstable_by_key(|&(atom, rule, _)| (atom, rule));
        let mut atoms = Vec::new();
        triggers.bounds.push(0);
        for alike in all.chunk_by(|one, other| one.0 == other.0) {
            atoms.push(alike[0].0.as_bytes());
            triggers
                .rules
                .extend(alike.iter().map(|&(_, rule, lead)| (rule, lead)));
            triggers.bounds.push(triggers.rules.len() as u32);
        }
        triggers.table = (!atoms.is_empty()).then(|| AtomTable::new(&atoms));
        triggers
    }

    pub fn atom_count(&self) -> usize {
        self.bounds.len() - 1
    }

    #[inline]
    pub fn rules_of(&self, atom: AtomId) -> &[(u32, Lead)] {
        let bounds = &self.bounds[atom as usize..][..2];
        &self.rules[bounds[0] as usize..bounds[1] as usize]
    }
}
