//! Divides regexes among DFAs, rule sets and backtracking.
//!
//! A few patterns share a DFA, which is the fastest engine while its states fit its cache. In a large set, each
//! pattern that requires a literal becomes a *rule*: it runs by itself, as bit streams, only where its literals
//! occur. The others share DFAs if bit streams would cost more. When a DFA's cache gives up, its patterns are
//! divided again like a large set, into groups of at most half the size, so the dividing ends.
//!
//! The division only changes speed: every pattern lands in exactly one part.

use std::collections::BTreeMap;
use std::panic::resume_unwind;

use super::branches;
use super::explosion::{explodes, is_open_ended};
use super::keywords::{joins_rules, keyword, suits_a_trie};
use crate::automata::nfa::PatternId;
use crate::engine::backtrack::BacktrackRule;
use crate::engine::bitstream::{cost_in_steps, is_suitable};
use crate::engine::cost;
use crate::engine::dfa::DfaGroup;
use crate::engine::patterns::{BadPattern, PatternSet};
use crate::engine::rules::{RuleDraft, RuleSet, choose_atoms};
use crate::engine::tuning::Tuning;
use crate::engine::tuning::plan::PlanTuning;
use crate::runtime::cores::or_default;
use crate::runtime::parent_core::ParentCore;
use crate::runtime::sort;
use crate::syntax::{Hir, OverApproximation, Parsed, Reading, stack};

/// What the patterns to be divided are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SetKind {
    SmallSet,
    LargeSet,
    /// They shared a DFA, whose cache gave up.
    Regrouping,
}

#[derive(Default)]
pub struct Partition {
    pub rule_sets: Vec<RuleSet>,
    pub groups: Vec<DfaGroup>,
    /// Single patterns that only a DFA can run.
    pub unsuitable: Vec<DfaGroup>,
    /// Those that need backtracking.
    pub backtracked: Vec<BacktrackRule>,
    /// Those that are better planned as their branches.
    pub branching: Vec<(PatternId, Parsed)>,
    /// The size of all the HIRs, with their repeats written out.
    pub positions: u64,
}

/// The patterns that read text in the same way: as bytes or as characters, and with or without CRLF.
#[derive(Default)]
struct Share {
    rules: Vec<RuleDraft>,
    others: Vec<(PatternId, Hir)>,
}

/// What becomes of the patterns whose HIRs are over-approximations.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum OverApproximations {
    SetAside,
    /// The plan is for the automata that find candidates for their matches.
    Taken,
}

/// `members` must ascend. It recurses, as parsing does.
pub fn divide(
    patterns: &PatternSet,
    members: &[PatternId],
    kind: SetKind,
    over_approximations: OverApproximations,
) -> Result<Partition, BadPattern> {
    let (terminator, tuning) = (patterns.options.terminator(), &patterns.tuning);
    let (mut partition, mut shares) = (Partition::default(), BTreeMap::<Reading, Share>::new());
    let all = place_in_parallel(patterns, members, kind, over_approximations)?;
    let splits = pays_to_split(&all, patterns);
    for (pattern, positions, placement) in all {
        partition.positions += positions;
        let placement = match placement {
            Placement::Branching(parsed, _) if !splits => {
                place_whole(patterns, pattern, parsed, kind)?
            }
            placement => placement,
        };
        match placement {
            Placement::Branching(parsed, _) => partition.branching.push((pattern, parsed)),
            Placement::Backtracked(over_approximation) => {
                partition.backtracked.push(BacktrackRule {
                    pattern,
                    over_approximation,
                })
            }
            Placement::Unsuitable(Parsed { hir, reading }) => (partition.unsuitable)
                .push(DfaGroup::with_hirs(vec![(pattern, hir)], reading, patterns)),
            Placement::Rule(draft, reading) => shares.entry(reading).or_default().rules.push(draft),
            Placement::Other(Parsed { hir, reading }) => shares
                .entry(reading)
                .or_default()
                .others
                .push((pattern, hir)),
        }
    }
    for (reading, Share { mut rules, others }) in shares {
        let mut add_rule = |(pattern, hir)| {
            rules.push(RuleDraft::new(pattern, Parsed { hir, reading }, terminator))
        };
        // A pattern with very many states would make the DFA give up for the others too.
        let may_share = |(_, hir): &(_, Hir)| {
            members.len() == 1
                || kind == SetKind::Regrouping
                || !explodes(hir, reading, terminator, &tuning.plan)
        };
        let is_worth_a_dfa = |hirs: &[(PatternId, Hir)]| {
            let is_smaller = hirs.len() < members.len() || kind != SetKind::Regrouping;
            let steps = hirs
                .iter()
                .map(|(_, hir)| usual_steps(hir, &tuning.plan))
                .sum::<usize>();
            kind == SetKind::SmallSet || is_smaller && steps >= tuning.steps_worth_a_dfa
        };
        if kind == SetKind::Regrouping || is_worth_a_dfa(&others) {
            let (mut sharing, mut explosive) = (Vec::new(), Vec::new());
            let has_literal = |(pattern, hir): &(PatternId, Hir)| {
                let parsed = Parsed {
                    hir: hir.clone(),
                    reading,
                };
                RuleDraft::new(*pattern, parsed, terminator).requires_literal()
            };
            // Once there is an index of literals anyway, a further rule in it costs next to nothing.
            let is_indexed = |explosive: &[_]| {
                kind == SetKind::SmallSet && explosive.len() >= tuning.fewest_indexed
            };
            for other in others {
                match is_indexed(&explosive) && has_literal(&other) || !may_share(&other) {
                    true => explosive.push(other),
                    false => sharing.push(other),
                }
            }
            if is_indexed(&explosive) {
                explosive.extend(sharing.extract_if(.., |other| has_literal(other)));
                sort::by_key(&mut explosive, |&(pattern, _)| pattern);
            }
            explosive.into_iter().for_each(&mut add_rule);
            let most = match kind {
                SetKind::Regrouping => members.len().div_ceil(2),
                _ => usize::MAX,
            };
            for hirs in pack(sharing, most, tuning) {
                match (is_worth_a_dfa(&hirs), kind) {
                    (false, _) => hirs.into_iter().for_each(&mut add_rule),
                    (true, SetKind::Regrouping) => {
                        let members = hirs.iter().map(|&(pattern, _)| pattern);
                        partition
                            .groups
                            .push(DfaGroup::lazy(members.collect(), reading));
                    }
                    (true, _) => {
                        (partition.groups).push(DfaGroup::with_hirs(hirs, reading, patterns))
                    }
                }
            }
        } else {
            others.into_iter().for_each(&mut add_rule);
        }
        if rules.iter().filter(|rule| rule.requires_literal()).count() < tuning.fewest_indexed {
            rules.iter_mut().for_each(RuleDraft::forget_literals);
        }
        if !rules.is_empty() {
            (partition.rule_sets).push(RuleSet::new(choose_atoms(rules, &tuning.rules), reading));
        }
    }
    Ok(partition)
}

/// Whether the branching patterns do better as their branches.
fn pays_to_split(all: &[(PatternId, u64, Placement)], patterns: &PatternSet) -> bool {
    let (mut branches, mut others, mut shortest, mut total) = (0, 0, usize::MAX, 0);
    for (_, positions, placement) in all {
        let Placement::Branching(parsed, count) = placement else {
            others += 1;
            continue;
        };
        (branches, total) = (branches + count, total + *positions as usize);
        shortest = shortest.min(parsed.hir.shortest_match() as usize);
    }
    branches >= patterns.tuning.hashed_keywords
        && !joins_rules(branches, others, &patterns.tuning)
        && !suits_a_trie(shortest, total, patterns)
}

/// What becomes of a pattern, as far as that does not depend on the others.
enum Placement {
    /// With the number of its branches.
    Branching(Parsed, usize),
    Backtracked(OverApproximation),
    Unsuitable(Parsed),
    Rule(RuleDraft, Reading),
    Other(Parsed),
}

/// Also returns the pattern's size. With fewer than `least_branches` it is never split; at 1, even a single word may
/// be handed to the hashed keywords.
fn place(
    patterns: &PatternSet,
    pattern: PatternId,
    kind: SetKind,
    over_approximations: OverApproximations,
    least_branches: usize,
) -> Result<(u64, Placement), BadPattern> {
    let (parsed, over_approximation) = patterns.parse_over_approximated(pattern)?;
    let (size, count) = (parsed.hir.expanded_size(), branches::count(&parsed.hir));
    // A plain keyword that gets here was judged better off outside the hashed set, so it is not sent back.
    let is_word = || {
        count == 1
            && branches::is_word(&parsed, &patterns.options)
            && keyword(patterns, pattern as usize).is_none()
    };
    Ok((
        size,
        match over_approximation {
            Some(over_approximation) if over_approximations == OverApproximations::SetAside => {
                Placement::Backtracked(over_approximation)
            }
            _ if count >= least_branches.max(patterns.tuning.hashed_keywords)
                || least_branches <= 1 && is_word() =>
            {
                Placement::Branching(parsed, count)
            }
            _ => place_whole(patterns, pattern, parsed, kind)?,
        },
    ))
}

fn place_whole(
    patterns: &PatternSet,
    pattern: PatternId,
    parsed: Parsed,
    kind: SetKind,
) -> Result<Placement, BadPattern> {
    if !is_suitable(&parsed) {
        return Ok(Placement::Unsuitable(parsed));
    }
    if kind == SetKind::SmallSet {
        return Ok(Placement::Other(parsed));
    }
    let (reading, is_trivial) = (
        parsed.reading,
        is_trivial(&parsed.hir, &patterns.tuning.plan),
    );
    let draft = RuleDraft::new(pattern, parsed, patterns.options.terminator());
    Ok(match draft.requires_literal() || is_trivial {
        true => Placement::Rule(draft, reading),
        // The draft has consumed the HIR. Parsing again is rare, and costs less than a copy of every HIR would.
        false => Placement::Other(patterns.parse(pattern)?),
    })
}

/// Parsing takes most of the time that a large set needs to compile.
fn place_in_parallel(
    patterns: &PatternSet,
    members: &[PatternId],
    kind: SetKind,
    over_approximations: OverApproximations,
) -> Result<Vec<(PatternId, u64, Placement)>, BadPattern> {
    let least_branches = match members.len() >= patterns.tuning.hashed_keywords {
        _ if over_approximations == OverApproximations::Taken || patterns.derived.is_some() => {
            usize::MAX
        }
        true => 1,
        false => 2,
    };
    let place_all = |members: &[PatternId]| -> Result<Vec<_>, BadPattern> {
        let placement = |&pattern| {
            place(patterns, pattern, kind, over_approximations, least_branches)
                .map(|(size, placement)| (pattern, size, placement))
        };
        members.iter().map(placement).collect()
    };
    let threads = if kind == SetKind::LargeSet {
        or_default(patterns.tuning.threads)
    } else {
        1
    };
    let least = patterns.tuning.plan.patterns_per_thread;
    let mut shares = members.chunks(members.len().div_ceil(threads).max(least));
    let own = shares.next().unwrap_or_default();
    std::thread::scope(|scope| {
        let start = |share| {
            let parent = ParentCore::here();
            let place = move || {
                parent.leave();
                place_all(share)
            };
            (share, stack::large_thread().spawn_scoped(scope, place))
        };
        let started = Vec::from_iter(shares.map(start));
        let mut all = place_all(own)?;
        for (share, thread) in started {
            all.extend(match thread {
                Ok(thread) => thread.join().unwrap_or_else(|panic| resume_unwind(panic))?,
                Err(_) => place_all(share)?,
            });
        }
        Ok(all)
    })
}

/// Cuts `hirs` into groups of at most `most`, each closed once it has `group_size` positions.
fn pack(hirs: Vec<(PatternId, Hir)>, most: usize, tuning: &Tuning) -> Vec<Vec<(PatternId, Hir)>> {
    let group_size = tuning.group_size;
    let (mut groups, mut size) = (Vec::<Vec<_>>::new(), 0);
    for (pattern, hir) in hirs {
        if groups
            .last()
            .is_none_or(|last| last.len() == most || size >= group_size)
        {
            groups.push(Vec::new());
            size = 0;
        }
        let least =
            u64::from(is_open_ended(&hir)) * (group_size / tuning.plan.open_ended_per_group);
        size += hir.expanded_size().max(least);
        groups
            .last_mut()
            .expect("pushed above")
            .push((pattern, hir));
    }
    groups
}

/// Whether a pattern matches nearly everywhere, and is cheap as bit streams.
fn is_trivial(hir: &Hir, tuning: &PlanTuning) -> bool {
    hir.shortest_match() <= tuning.trivial_characters
        && cost_in_steps(&hir.trimmed()) <= tuning.trivial_steps
}

fn usual_steps(hir: &Hir, tuning: &PlanTuning) -> usize {
    cost_in_steps(hir).min(tuning.usual_steps)
}

/// About what a rule set of `hirs` would take, in cycles for 1,024 bytes.
pub fn cost_as_rules(hirs: &[(PatternId, Hir)], reading: Reading, patterns: &PatternSet) -> usize {
    let (mut steps, mut indexed) = (0, 0);
    for (pattern, hir) in hirs {
        let parsed = Parsed {
            hir: hir.clone(),
            reading,
        };
        let is_indexed = hirs.len() >= patterns.tuning.fewest_indexed
            && is_suitable(&parsed)
            && RuleDraft::new(*pattern, parsed, patterns.options.terminator()).requires_literal();
        match is_indexed {
            true => indexed += 1,
            false => steps += usual_steps(hir, &patterns.tuning.plan),
        }
    }
    let index = if indexed > 0 {
        1024 * cost::ATOMS_BYTE
    } else {
        0
    };
    index + (steps + indexed) * cost::BIT_STREAM_WORD * (1024 / 64)
}
