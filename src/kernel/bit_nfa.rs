//! Bit-parallel NFA simulation, for automata whose DFA is too large to cache.
//!
//! Each state that reads a symbol is one bit, set if it has just read one. Most such states are
//! followed by the next in line or by themselves, so a shift and a mask move them all at once. The
//! other edges are grouped by their targets and tested one group at a time.
//!
//! The kernel takes the middle of a block. The general simulation takes the symbols that a block's
//! edge may cut, and the step at which a line matches.

use std::collections::BTreeMap;
use std::ops::{ControlFlow, Range};
use std::sync::Arc;

use crate::automata::alphabet::{Alphabet, LookContext, SymbolEncoding};
use crate::automata::nfa::{Nfa, NfaId, PatternId, State};
use crate::automata::subset::{Closure, Explorer, Subset};

/// The simulation at the narrowest width that holds the automaton.
pub trait BitNfa: Send + Sync {
    /// Moves `subset` on from the start of `range` to its end, or past it by the rest of a symbol, and
    /// returns that place. Before each symbol, `ended` gets the place and each pattern that ends there,
    /// in ascending order; if it breaks, the walk stops at that place.
    fn advance(
        &self,
        subset: &mut Subset,
        text: &[u8],
        range: Range<usize>,
        ended: &mut dyn FnMut(usize, PatternId) -> ControlFlow<()>,
    ) -> usize;
}

/// Returns nothing if the automaton has over 512 states that read a symbol.
pub fn bit_nfa(nfa: &Arc<Nfa>) -> Option<Box<dyn BitNfa>> {
    // States are made from a pattern's end to its start.
    let ids = (0..nfa.states().len() as NfaId).rev();
    let takes: Vec<NfaId> = ids
        .filter(|&id| matches!(nfa.states()[id as usize], State::Take { .. }))
        .collect();
    match takes.len() {
        // It could stop inside a character, whose context the caller would then lose.
        _ if nfa.alphabet().encoding() == SymbolEncoding::BytesInContext => None,
        0..=64 => Some(Box::new(Words::<1>::new(nfa, &takes))),
        65..=128 => Some(Box::new(Words::<2>::new(nfa, &takes))),
        129..=256 => Some(Box::new(Words::<4>::new(nfa, &takes))),
        257..=512 => Some(Box::new(Words::<8>::new(nfa, &takes))),
        _ => None,
    }
}

type Bits<const W: usize> = [u64; W];

fn set<const W: usize>(bits: &mut Bits<W>, bit: usize) {
    bits[bit / 64] |= 1 << (bit % 64);
}

#[inline(always)]
fn overlap<const W: usize>(one: &Bits<W>, other: &Bits<W>) -> bool {
    one.iter()
        .zip(other)
        .fold(0, |any, (one, other)| any | one & other)
        != 0
}

/// The ε-edges between two contexts.
#[derive(Clone)]
struct Follow<const W: usize> {
    to_next: Bits<W>,
    to_self: Bits<W>,
    fresh: Bits<W>,
    /// Sources and their other targets.
    jumps: Vec<(Bits<W>, Bits<W>)>,
    /// For each pattern that can end here, the bits after which it does; with none, it always does.
    accepts: BTreeMap<PatternId, Option<Bits<W>>>,
    any_accepts: Bits<W>,
    always_accepts: bool,
}

struct Words<const W: usize> {
    alphabet: Arc<Alphabet>,
    /// The NFA state that each bit leads to.
    targets: Vec<NfaId>,
    /// For each NFA state, a bit that leads to it.
    bit_into: Vec<u16>,
    by_symbol: Vec<Bits<W>>,
    /// By the context behind, and then by that ahead.
    follows: Vec<Vec<Follow<W>>>,
}

impl<const W: usize> Words<W> {
    fn new(nfa: &Arc<Nfa>, takes: &[NfaId]) -> Self {
        let nothing = Follow {
            to_next: [0; W],
            to_self: [0; W],
            fresh: [0; W],
            jumps: Vec::new(),
            accepts: BTreeMap::new(),
            any_accepts: [0; W],
            always_accepts: false,
        };
        let contexts = nfa.alphabet().contexts().len();
        let mut words = Words {
            alphabet: nfa.alphabet().clone(),
            targets: Vec::new(),
            bit_into: vec![0; nfa.states().len()],
            by_symbol: vec![[0; W]; nfa.alphabet().len()],
            follows: vec![vec![nothing; contexts]; contexts],
        };
        for (bit, &id) in takes.iter().enumerate() {
            let State::Take { class, next } = nfa.states()[id as usize] else {
                continue;
            };
            words.targets.push(next);
            words.bit_into[next as usize] = bit as u16;
            for (symbol, bits) in words.by_symbol.iter_mut().enumerate() {
                if nfa.class_has(class, symbol as u32) {
                    set(bits, bit);
                }
            }
        }
        let (upcoming, mut explorer) = (nfa.upcoming_contexts(), Explorer::new(nfa.clone()));
        for behind in nfa
            .alphabet()
            .contexts()
            .filter(|&it| nfa.alphabet().merged(it) == it)
        {
            for &ahead in &upcoming {
                words.add_follow(nfa, takes, &mut explorer, (behind, ahead));
            }
        }
        words
    }

    fn add_follow(
        &mut self,
        nfa: &Nfa,
        takes: &[NfaId],
        explorer: &mut Explorer,
        context: (LookContext, LookContext),
    ) {
        let follow = &mut self.follows[context.0.index()][context.1.index()];
        let bit_of = |id: &NfaId| takes.partition_point(|take| take > id);
        let mut closure = Closure::default();
        for (bit, &target) in self.targets.iter().enumerate() {
            explorer.close(&[target], context, false, &mut closure);
            for &pattern in &closure.accepts {
                set(
                    follow
                        .accepts
                        .entry(pattern)
                        .or_default()
                        .get_or_insert([0; W]),
                    bit,
                );
                set(&mut follow.any_accepts, bit);
            }
            let mut others = [0; W];
            for next in closure.takes.iter().map(bit_of) {
                match next.wrapping_sub(bit) {
                    0 => set(&mut follow.to_self, bit),
                    1 => set(&mut follow.to_next, bit),
                    _ => set(&mut others, next),
                }
            }
            if others != [0; W] {
                let known = follow
                    .jumps
                    .iter()
                    .position(|(_, targets)| *targets == others);
                let group = known.unwrap_or_else(|| {
                    follow.jumps.push(([0; W], others));
                    follow.jumps.len() - 1
                });
                set(&mut follow.jumps[group].0, bit);
            }
        }
        let entries: Vec<NfaId> = nfa.entries().iter().map(|&(_, entry)| entry).collect();
        explorer.close(&entries, context, false, &mut closure);
        closure
            .takes
            .iter()
            .for_each(|id| set(&mut follow.fresh, bit_of(id)));
        follow
            .accepts
            .extend(closure.accepts.iter().map(|&pattern| (pattern, None)));
        follow.always_accepts = !closure.accepts.is_empty();
    }
}

impl<const W: usize> BitNfa for Words<W> {
    fn advance(
        &self,
        subset: &mut Subset,
        text: &[u8],
        range: Range<usize>,
        ended: &mut dyn FnMut(usize, PatternId) -> ControlFlow<()>,
    ) -> usize {
        let mut active = [0; W];
        subset
            .threads
            .iter()
            .for_each(|&thread| set(&mut active, self.bit_into[thread as usize].into()));
        let (mut behind, mut at) = (subset.behind, range.start);
        while at < range.end {
            let (symbol, len) = self.alphabet.symbol_after(text, at);
            let sides = self.alphabet.sides(symbol);
            let follow = &self.follows[behind.index()][sides.front.index()];
            if follow.always_accepts || overlap(&active, &follow.any_accepts) {
                let mut accepted = follow
                    .accepts
                    .iter()
                    .filter(|(_, bits)| bits.is_none_or(|bits| overlap(&active, &bits)));
                if accepted
                    .try_for_each(|(&pattern, _)| ended(at, pattern))
                    .is_break()
                {
                    break;
                }
            }
            let (mut next, mut carry) = (follow.fresh, 0);
            for word in 0..W {
                let moving = active[word] & follow.to_next[word];
                next[word] |= moving << 1 | carry | active[word] & follow.to_self[word];
                carry = moving >> 63;
            }
            for (sources, targets) in &follow.jumps {
                let taken = u64::from(overlap(&active, sources)).wrapping_neg();
                next = std::array::from_fn(|word| next[word] | targets[word] & taken);
            }
            let allowed = &self.by_symbol[symbol as usize];
            active = std::array::from_fn(|word| next[word] & allowed[word]);
            (behind, at) = (sides.back, at + len);
        }
        if at > range.start {
            subset.behind = behind;
            subset.late.clear();
            subset.threads.clear();
            for (word, mut bits) in active.into_iter().enumerate() {
                while bits != 0 {
                    subset
                        .threads
                        .push(self.targets[word * 64 + bits.trailing_zeros() as usize]);
                    bits &= bits - 1;
                }
            }
            subset.threads.sort_unstable();
            subset.threads.dedup();
        }
        at
    }
}
