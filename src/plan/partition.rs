//! Divides regexes between tables and rule sets.
//!
//! A few patterns share a table, which no other engine beats while its states fit. In a large set, those
//! that require a literal are indexed by it, and the others get tables only if bit streams would cost
//! more. A table that thrashes is divided again like a large set, into smaller groups than it was.

use std::collections::BTreeMap;
use std::panic::resume_unwind;

use super::branches;
use super::explosion::{explodes, lingers};
use super::keywords::{joins_rules, keyword, suits_a_trie};
use crate::automata::nfa::PatternId;
use crate::engine::backtrack::BacktrackRule;
use crate::engine::bitstream::{cost_in_steps, is_suitable};
use crate::engine::cost;
use crate::engine::dfa::DfaGroup;
use crate::engine::patterns::{BadPattern, PatternSet};
use crate::engine::rules::{RuleDraft, RuleSet, choose_atoms};
use crate::runtime::cores::or_default;
use crate::runtime::parent_core::ParentCore;
use crate::syntax::{Hir, OverApproximation, Parsed, Reading, stack};

/// On real text a long pattern's markers die out after about this many steps.
const USUAL_STEPS: usize = 100;
/// A table has room for about so many patterns that stay open to the end of a line.
const LINGERING_PER_GROUP: u64 = 32;

/// Why patterns are being divided.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Occasion {
    SmallSet,
    LargeSet,
    /// They shared a table, and it thrashed.
    Regrouping,
}

#[derive(Default)]
pub struct Partition {
    pub rule_sets: Vec<RuleSet>,
    pub groups: Vec<DfaGroup>,
    /// Single patterns that only a table can run.
    pub unsuitable: Vec<DfaGroup>,
    /// Those that need backtracking.
    pub backtracked: Vec<BacktrackRule>,
    /// Those that are better planned as their branches.
    pub branching: Vec<(PatternId, Parsed)>,
    /// The size of all the HIRs, with their repeats written out.
    pub positions: u64,
}

/// The patterns of one reading.
#[derive(Default)]
struct Share {
    rules: Vec<RuleDraft>,
    others: Vec<(PatternId, Hir)>,
}

/// What becomes of the patterns whose HIRs are loose.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum OverApproximations {
    SetAside,
    /// The plan is for the automata that propose their matches.
    Taken,
}

/// `members` must ascend. It recurses, as parsing does.
pub fn divide(
    patterns: &PatternSet,
    members: &[PatternId],
    occasion: Occasion,
    over_approximations: OverApproximations,
) -> Result<Partition, BadPattern> {
    let (terminator, tuning) = (patterns.options.terminator(), &patterns.tuning);
    let (mut partition, mut shares) = (Partition::default(), BTreeMap::<Reading, Share>::new());
    let all = sort_in_parallel(patterns, members, occasion, over_approximations)?;
    let splits = pays_to_split(&all, patterns);
    for (pattern, positions, sorted) in all {
        partition.positions += positions;
        let sorted = match sorted {
            Sorted::Branching(parsed, _) if !splits => {
                sort_whole(patterns, pattern, parsed, occasion)?
            }
            sorted => sorted,
        };
        match sorted {
            Sorted::Branching(parsed, _) => partition.branching.push((pattern, parsed)),
            Sorted::Backtracked(over_approximation) => partition.backtracked.push(BacktrackRule {
                pattern,
                over_approximation,
            }),
            Sorted::Unsuitable(Parsed { hir, reading }) => (partition.unsuitable)
                .push(DfaGroup::with_hirs(vec![(pattern, hir)], reading, patterns)),
            Sorted::Rule(draft, reading) => shares.entry(reading).or_default().rules.push(*draft),
            Sorted::Other(Parsed { hir, reading }) => shares
                .entry(reading)
                .or_default()
                .others
                .push((pattern, hir)),
        }
    }
    for (reading, Share { mut rules, others }) in shares {
        let mut stream = |(pattern, hir)| {
            rules.push(RuleDraft::new(pattern, Parsed { hir, reading }, terminator))
        };
        // One that explodes would take the others in its table with it.
        let may_share = |(_, hir): &(_, Hir)| {
            members.len() == 1
                || occasion == Occasion::Regrouping
                || !explodes(hir, reading, terminator)
        };
        let is_worth_a_table = |hirs: &[(PatternId, Hir)]| {
            let is_smaller = hirs.len() < members.len() || occasion != Occasion::Regrouping;
            let steps = hirs.iter().map(|(_, hir)| usual_steps(hir)).sum::<usize>();
            occasion == Occasion::SmallSet || is_smaller && steps >= tuning.steps_worth_a_table
        };
        if occasion == Occasion::Regrouping || is_worth_a_table(&others) {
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
                occasion == Occasion::SmallSet && explosive.len() >= tuning.fewest_indexed
            };
            for other in others {
                match is_indexed(&explosive) && has_literal(&other) || !may_share(&other) {
                    true => explosive.push(other),
                    false => sharing.push(other),
                }
            }
            if is_indexed(&explosive) {
                explosive.extend(sharing.extract_if(.., |other| has_literal(other)));
                explosive.sort_by_key(|&(pattern, _)| pattern);
            }
            explosive.into_iter().for_each(&mut stream);
            let most = match occasion {
                Occasion::Regrouping => members.len().div_ceil(2),
                _ => usize::MAX,
            };
            for hirs in pack(sharing, most, tuning.group_size) {
                match (is_worth_a_table(&hirs), occasion) {
                    (false, _) => hirs.into_iter().for_each(&mut stream),
                    (true, Occasion::Regrouping) => {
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
            others.into_iter().for_each(&mut stream);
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
fn pays_to_split(all: &[(PatternId, u64, Sorted)], patterns: &PatternSet) -> bool {
    let (mut branches, mut others, mut shortest, mut total) = (0, 0, usize::MAX, 0);
    for (_, positions, sorted) in all {
        let Sorted::Branching(parsed, count) = sorted else {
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

/// What a pattern is, before the others are known.
enum Sorted {
    /// With the number of its branches.
    Branching(Parsed, usize),
    Backtracked(OverApproximation),
    Unsuitable(Parsed),
    Rule(Box<RuleDraft>, Reading),
    Other(Parsed),
}

/// Also returns the pattern's size. It may count as branching from so many `branches` on.
fn sort(
    patterns: &PatternSet,
    pattern: PatternId,
    occasion: Occasion,
    over_approximations: OverApproximations,
    least_branches: usize,
) -> Result<(u64, Sorted), BadPattern> {
    let (parsed, over_approximation) = patterns.parse_over_approximated(pattern)?;
    let (size, count) = (parsed.hir.expanded_size(), branches::count(&parsed.hir));
    // A plain keyword has been kept out of the hashed set for a reason.
    let is_word = || {
        count == 1
            && branches::is_word(&parsed, &patterns.options)
            && keyword(patterns, pattern as usize).is_none()
    };
    Ok((
        size,
        match over_approximation {
            Some(over_approximation) if over_approximations == OverApproximations::SetAside => {
                Sorted::Backtracked(over_approximation)
            }
            _ if count >= least_branches.max(patterns.tuning.hashed_keywords)
                || least_branches <= 1 && is_word() =>
            {
                Sorted::Branching(parsed, count)
            }
            _ => sort_whole(patterns, pattern, parsed, occasion)?,
        },
    ))
}

fn sort_whole(
    patterns: &PatternSet,
    pattern: PatternId,
    parsed: Parsed,
    occasion: Occasion,
) -> Result<Sorted, BadPattern> {
    if !is_suitable(&parsed) {
        return Ok(Sorted::Unsuitable(parsed));
    }
    if occasion == Occasion::SmallSet {
        return Ok(Sorted::Other(parsed));
    }
    let (reading, is_trivial) = (parsed.reading, is_trivial(&parsed.hir));
    let draft = RuleDraft::new(pattern, parsed, patterns.options.terminator());
    Ok(match draft.requires_literal() || is_trivial {
        true => Sorted::Rule(Box::new(draft), reading),
        // That is rare, and costs less than a copy of every HIR would.
        false => Sorted::Other(patterns.parse(pattern)?),
    })
}

/// Parsing takes most of the time that a large set needs to compile.
fn sort_in_parallel(
    patterns: &PatternSet,
    members: &[PatternId],
    occasion: Occasion,
    over_approximations: OverApproximations,
) -> Result<Vec<(PatternId, u64, Sorted)>, BadPattern> {
    /// Starting a thread takes about as long as parsing a few patterns.
    const LEAST_PER_THREAD: usize = 64;
    let least_branches = match members.len() >= patterns.tuning.hashed_keywords {
        _ if over_approximations == OverApproximations::Taken || patterns.derived.is_some() => {
            usize::MAX
        }
        true => 1,
        false => 2,
    };
    let sort_all = |members: &[PatternId]| -> Result<Vec<_>, BadPattern> {
        let sorted = |&pattern| {
            sort(
                patterns,
                pattern,
                occasion,
                over_approximations,
                least_branches,
            )
            .map(|(size, sorted)| (pattern, size, sorted))
        };
        members.iter().map(sorted).collect()
    };
    let threads = if occasion == Occasion::LargeSet {
        or_default(patterns.tuning.threads)
    } else {
        1
    };
    let mut shares = members.chunks(members.len().div_ceil(threads).max(LEAST_PER_THREAD));
    let own = shares.next().unwrap_or_default();
    std::thread::scope(|scope| {
        let start = |share| {
            let parent = ParentCore::here();
            let sort = move || {
                parent.leave();
                sort_all(share)
            };
            (share, stack::large_thread().spawn_scoped(scope, sort))
        };
        let started = Vec::from_iter(shares.map(start));
        let mut all = sort_all(own)?;
        for (share, thread) in started {
            all.extend(match thread {
                Ok(thread) => thread.join().unwrap_or_else(|panic| resume_unwind(panic))?,
                Err(_) => sort_all(share)?,
            });
        }
        Ok(all)
    })
}

/// Cuts `hirs` into groups of at most `most`, each closed once it has `group_size` positions.
fn pack(hirs: Vec<(PatternId, Hir)>, most: usize, group_size: u64) -> Vec<Vec<(PatternId, Hir)>> {
    let (mut groups, mut size) = (Vec::<Vec<_>>::new(), 0);
    for (pattern, hir) in hirs {
        if groups
            .last()
            .is_none_or(|last| last.len() == most || size >= group_size)
        {
            groups.push(Vec::new());
            size = 0;
        }
        // The DFA needs a state for each combination of such rules that a line has begun.
        let least = u64::from(lingers(&hir)) * (group_size / LINGERING_PER_GROUP);
        size += hir.expanded_size().max(least);
        groups
            .last_mut()
            .expect("pushed above")
            .push((pattern, hir));
    }
    groups
}

/// Whether a pattern needs only a character or two. It will match nearly everywhere, which costs bit
/// streams little, but has a table report at every byte.
fn is_trivial(hir: &Hir) -> bool {
    const FEW_STEPS: usize = 16;
    const FEW_CHARACTERS: u64 = 2;
    hir.shortest_match() <= FEW_CHARACTERS && cost_in_steps(&hir.trimmed()) <= FEW_STEPS
}

fn usual_steps(hir: &Hir) -> usize {
    cost_in_steps(hir).min(USUAL_STEPS)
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
            false => steps += usual_steps(hir),
        }
    }
    let index = if indexed > 0 {
        1024 * cost::ATOMS_BYTE
    } else {
        0
    };
    index + (steps + indexed) * cost::BIT_STREAM_WORD * (1024 / 64)
}
