//! The lazy DFA that finds the starts and ends of matches, forwards or backwards, in short texts and long.
//!
//! It reads symbols. As in RE2, a state is a list of NFA threads in order of preference. An unanchored DFA adds a
//! thread at each position until one has matched, which gives the end of the leftmost match. A state also knows
//! how many of its threads descend from the oldest start that is still alive. Nearly always the match is one of
//! those, so its start is known without a reverse scan.
//!
//! State ids are premultiplied, and all that a search must know of a step is in the flags of its transition, so a
//! step is one load. A state that loops to itself is *accelerated* while that pays: a vector search finds the next
//! byte that leaves it.
//!
//! The searches themselves are in `short_run`, `anchored` and `chain`. The cache grows whenever they ask for a new
//! transition, so they check [`SpanDfa::is_full`] first.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::automata::alphabet::{Alphabet, LookContext, Symbol};
use crate::automata::nfa::{Nfa, PatternId};
use crate::automata::subset::{Goal, Stepper, Subset};
use crate::engine::tuning::Tuning;
use crate::engine::tuning::dfa::DfaTuning;
use crate::kernel::bitstream::ByteClass;
use crate::kernel::cpu::Simd;
use crate::syntax::{ByteSet, CharKind};

/// A match ends before this symbol.
pub const MATCHES: u32 = 1;
/// That match does not begin at the oldest start.
pub const STARTS_LATER: u32 = 1 << 1;
/// No thread that began before this symbol is left, so the oldest start is here.
pub const RESTARTS: u32 = 1 << 2;
/// No thread is left after this symbol, but new ones will start.
pub const IDLES: u32 = 1 << 3;
/// No thread is left after this symbol, and none will start.
pub const DIES: u32 = 1 << 4;
/// The transition is a loop of an accelerated state.
pub const LOOPS: u32 = 1 << 5;
/// The transition has not been worked out.
pub const UNKNOWN: u32 = 1 << 6;
/// The transition has no target: it is unknown, or it dies and has not been [linked](SpanDfa::link).
pub const NO_TARGET: u32 = 1 << 7;
/// The transition has been linked, and ends the best match of its attempt.
pub const REPORTS: u32 = 1 << 8;
/// Above the flags is the index, among the NFA's entries, of the pattern that matches.
pub const ENTRY_SHIFT: u32 = 9;

/// The index of a state's first transition.
pub type SpanStateId = u32;

#[derive(Clone, Copy)]
pub struct Transition {
    pub next: SpanStateId,
    pub flags: u32,
}

/// What a state stands for. Unlike its id, this outlasts the clearing of the cache.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct State {
    /// Its threads and context. Matches are reported by transitions, so it has none.
    subset: Subset,
    /// How many of the first threads descend from the oldest start.
    oldest: usize,
    /// Whether a new thread starts at the next symbol.
    is_seeking: bool,
}

/// The bytes that leave an accelerated state.
enum Exits {
    One(u8),
    Few([u8; 3]),
    AllBut(ByteClass),
}

impl Exits {
    fn all_but(loops: ByteSet) -> Exits {
        match Vec::from_iter(ByteSet::ALL.without(loops).iter().take(4))[..] {
            [only] => Exits::One(only),
            [first, last] => Exits::Few([first, last, last]),
            [first, second, last] => Exits::Few([first, second, last]),
            _ => Exits::AllBut(ByteClass::new(loops)),
        }
    }

    #[inline]
    fn distance_to_first(&self, simd: Simd, text: &[u8]) -> usize {
        match *self {
            Exits::One(only) => memchr::memchr(only, text).unwrap_or(text.len()),
            Exits::Few([first, second, last]) => {
                memchr::memchr3(first, second, last, text).unwrap_or(text.len())
            }
            Exits::AllBut(ref loops) => loops.span(simd, text),
        }
    }
}

struct Accelerator {
    /// The flags of the state's first loop. Only loops with the same can be skipped together.
    flags: Option<u32>,
    /// The bytes that acceleration has lately saved. It is off while this is negative.
    credit: isize,
    /// Built when it is first needed after a loop has been added.
    exits: Option<Box<Exits>>,
}

impl Accelerator {
    fn can_skip(&self, id: SpanStateId, transition: Transition) -> bool {
        transition.next == id && Some(transition.flags & !LOOPS) == self.flags
    }
}

pub struct SpanDfa {
    nfa: Arc<Nfa>,
    alphabet: Arc<Alphabet>,
    symbols: Symbol,
    /// For each state, one for each symbol, and then an unknown one whose `next` is the state's index.
    transitions: Vec<Transition>,
    /// For each byte its symbol, or that last column if the symbol depends on the bytes that follow.
    columns: [u32; 256],
    /// By the context before the first symbol. Without assertions, one serves them all.
    starts: Vec<Option<SpanStateId>>,
    /// The one for the start of a text, once a search has looked it up.
    pub first_start: Option<SpanStateId>,
    states: Vec<(Arc<State>, Accelerator)>,
    ids: FxHashMap<Arc<State>, SpanStateId>,
    /// The state that [`SpanDfa::step_uncached`] overwrites. Its transitions stay unknown.
    uncached: Option<SpanStateId>,
    stepper: Stepper,
    /// Scratch for a step: some of a state's threads, what becomes of them, and the whole next state.
    source: Subset,
    stepped: Subset,
    target: State,
    is_anchored: bool,
    bytes: usize,
    cache_bytes: usize,
    /// Whether states are accelerated from their first loop on, or only once a search has tried it with success.
    pub accelerates_at_once: bool,
    pub tuning: DfaTuning,
    simd: Simd,
}

impl SpanDfa {
    /// `goal` is an anchored one, and must be [`Goal::AnchoredFirst`] unless the DFA `is_anchored` too.
    pub fn new(
        nfa: &Arc<Nfa>,
        goal: Goal,
        is_anchored: bool,
        cache_bytes: usize,
        tuning: &Tuning,
    ) -> SpanDfa {
        let alphabet = nfa.alphabet().clone();
        let column = |byte| alphabet.symbol_of_byte(byte as u8);
        SpanDfa {
            nfa: nfa.clone(),
            symbols: alphabet.len() as Symbol,
            transitions: Vec::new(),
            columns: std::array::from_fn(|byte| column(byte).unwrap_or(alphabet.len() as u32)),
            starts: match nfa.has_looks() {
                true => vec![None; alphabet.contexts().len()],
                false => vec![None],
            },
            first_start: None,
            states: Vec::new(),
            ids: FxHashMap::default(),
            uncached: None,
            stepper: Stepper::new(nfa.clone(), goal),
            source: Subset::idle(CharKind::Other),
            stepped: Subset::idle(CharKind::Other),
            target: State {
                subset: Subset::idle(CharKind::Other),
                oldest: 0,
                is_seeking: false,
            },
            is_anchored,
            bytes: 0,
            cache_bytes,
            accelerates_at_once: false,
            tuning: tuning.dfa,
            simd: tuning.simd,
            alphabet,
        }
    }

    #[inline]
    pub fn alphabet(&self) -> &Alphabet {
        &self.alphabet
    }

    /// The transitions, and the column of each byte.
    #[inline]
    pub fn table(&self) -> (&[Transition], &[u32; 256]) {
        (&self.transitions, &self.columns)
    }

    #[inline]
    pub fn transition(&self, id: SpanStateId, symbol: Symbol) -> Transition {
        self.transitions[(id + symbol) as usize]
    }

    /// The pattern with this index among the NFA's entries.
    #[inline]
    pub fn pattern(&self, entry: usize) -> PatternId {
        self.nfa.entries()[entry].0
    }

    pub fn len(&self) -> usize {
        self.states.len()
    }

    #[inline]
    pub fn is_full(&self) -> bool {
        self.bytes > self.cache_bytes
    }

    /// All work on states so far, in the units of a `Budget`.
    #[inline]
    pub fn work(&self) -> u64 {
        self.stepper.work()
    }

    #[inline]
    fn index(&self, id: SpanStateId) -> usize {
        self.transition(id, self.symbols).next as usize
    }

    pub fn state(&self, id: SpanStateId) -> &Arc<State> {
        &self.states[self.index(id)].0
    }

    /// The state from which to read forwards from `at`.
    #[inline(always)]
    pub fn forward_start(&mut self, text: &[u8], at: usize) -> SpanStateId {
        // Without assertions, an attempt need not wait for three loads.
        if let [Some(only)] = self.starts[..] {
            return only;
        }
        self.start(
            self.alphabet
                .sides(self.alphabet.symbol_before(text, at).0)
                .back,
        )
    }

    /// The state from which to read backwards from `at`.
    #[inline(always)]
    pub fn backward_start(&mut self, text: &[u8], at: usize) -> SpanStateId {
        self.start(self.context_after(text, at))
    }

    /// The same for just one of the patterns, if the NFA has it.
    pub fn backward_start_of(
        &mut self,
        pattern: PatternId,
        text: &[u8],
        at: usize,
    ) -> Option<SpanStateId> {
        let entries = self.nfa.entries();
        let (_, entry) = entries[entries.binary_search_by_key(&pattern, |it| it.0).ok()?];
        self.target.subset.behind = self.context_after(text, at);
        self.target.subset.threads.clear();
        self.target.subset.threads.push(entry);
        (self.target.oldest, self.target.is_seeking) = (1, false);
        Some(self.id_of_target())
    }

    #[inline(always)]
    fn context_after(&self, text: &[u8], at: usize) -> LookContext {
        self.alphabet
            .sides(self.alphabet.symbol_after(text, at).0)
            .front
    }

    #[inline(always)]
    fn start(&mut self, behind: LookContext) -> SpanStateId {
        let index = behind.index().min(self.starts.len() - 1);
        self.starts[index].unwrap_or_else(|| self.add_start(behind, index))
    }

    #[cold]
    fn add_start(&mut self, behind: LookContext, index: usize) -> SpanStateId {
        self.target.subset.behind = behind;
        self.target.subset.threads.clear();
        (self.target.oldest, self.target.is_seeking) = (0, true);
        let id = self.id_of_target();
        *self.starts[index].insert(id)
    }

    /// Forgets all states but one, and returns its new id.
    #[cold]
    pub fn clear_except(&mut self, id: SpanStateId) -> SpanStateId {
        self.target = State::clone(self.state(id));
        self.transitions.clear();
        self.states.clear();
        self.ids.clear();
        self.starts.fill(None);
        (self.first_start, self.uncached, self.bytes) = (None, None, 0);
        self.id_of_target()
    }

    /// Works out an unknown transition, and stores it.
    #[cold]
    pub fn fill(&mut self, id: SpanStateId, symbol: Symbol) -> Transition {
        let mut flags = self.step(id, symbol);
        let next = if flags & DIES == 0 {
            self.id_of_target()
        } else {
            id
        };
        if self.uncached == Some(id) {
            return Transition { next, flags };
        }
        if next == id && flags & DIES == 0 {
            let index = self.index(id);
            let accelerator = &mut self.states[index].1;
            if *accelerator.flags.get_or_insert(flags) == flags {
                accelerator.exits = None;
                flags |= if accelerator.credit >= 0 { LOOPS } else { 0 };
            }
        }
        self.transitions[(id + symbol) as usize] = Transition { next, flags };
        Transition { next, flags }
    }

    /// Works out a transition without storing it. Its target is a state that the next such step overwrites.
    pub fn step_uncached(&mut self, id: SpanStateId, symbol: Symbol) -> Transition {
        let flags = self.step(id, symbol);
        let next = (self.uncached).unwrap_or_else(|| self.add_state(Arc::new(self.target.clone())));
        let index = self.index(next);
        std::mem::swap(Arc::make_mut(&mut self.states[index].0), &mut self.target);
        self.uncached = Some(next);
        Transition { next, flags }
    }

    /// Fills a transition of an anchored DFA. If it dies where the next attempt can start, at its first symbol or
    /// right after a match, it gets the target that this attempt has. No pattern may match the empty string.
    #[cold]
    pub fn link(&mut self, id: SpanStateId, symbol: Symbol) -> Transition {
        let mut transition = self.transition(id, symbol);
        if transition.flags & UNKNOWN != 0 {
            transition = self.fill(id, symbol);
        }
        let Transition { flags, .. } = transition;
        if flags & NO_TARGET == 0 || flags & (RESTARTS | MATCHES) == 0 {
            return transition;
        }
        transition.flags &= !NO_TARGET;
        if flags & RESTARTS != 0 {
            transition.next = self.start(self.alphabet.sides(symbol).back);
        } else {
            let start = self.start(self.state(id).subset.behind);
            transition.next = self.link(start, symbol).next;
            transition.flags |= REPORTS;
        }
        self.transitions[(id + symbol) as usize] = transition;
        transition
    }

    /// How many bytes at the start of `text` are loops of a state, all with the same flags. It turns the state's
    /// acceleration on or off by how many they are.
    #[inline(never)]
    pub fn accelerate(&mut self, id: SpanStateId, text: &[u8]) -> usize {
        let index = self.index(id);
        let accelerator = &mut self.states[index].1;
        let Some(exits) = &accelerator.exits else {
            self.find_exits(id);
            return self.accelerate(id, text);
        };
        let len = exits.distance_to_first(self.simd, text);
        let credit = accelerator.credit + len as isize - self.tuning.acceleration_cost;
        let before = std::mem::replace(
            &mut accelerator.credit,
            credit.min(self.tuning.acceleration_credit),
        );
        if (before | credit) < 0 {
            self.switch_acceleration(id, before >= 0);
        }
        len
    }

    #[cold]
    fn find_exits(&mut self, id: SpanStateId) {
        let index = self.index(id);
        let is_loop = |&byte: &u8| {
            let transition = self.transition(id, self.columns[usize::from(byte)]);
            self.states[index].1.can_skip(id, transition)
        };
        let exits = Exits::all_but((0..=u8::MAX).filter(is_loop).collect());
        self.states[index].1.exits = Some(Box::new(exits));
    }

    /// Makes the flags of a state's loops agree with its credit, which was or has become negative.
    #[inline(never)]
    fn switch_acceleration(&mut self, id: SpanStateId, was_on: bool) {
        let index = self.index(id);
        let accelerator = &mut self.states[index].1;
        // Once off, it takes several long runs to come on again, so that the flags seldom change.
        let least = -1 - self.tuning.acceleration_credit / 4;
        accelerator.credit = if was_on {
            least
        } else {
            accelerator.credit.max(least)
        };
        if was_on || accelerator.credit >= 0 {
            let row = &mut self.transitions[id as usize..][..self.symbols as usize];
            (row.iter_mut().filter(|it| accelerator.can_skip(id, **it)))
                .for_each(|it| it.flags ^= LOOPS);
        }
    }

    /// Returns the flags of a transition, and leaves the state that it leads to in `target`.
    fn step(&mut self, id: SpanStateId, symbol: Symbol) -> u32 {
        let index = self.index(id);
        let (from, entries) = (&*self.states[index].0, self.nfa.entries());
        // Steps the first `count` threads, and a new one if it `starts`.
        let mut step = |count: usize, starts: bool, to: &mut Subset| {
            let new = entries
                .iter()
                .take_while(|_| starts)
                .map(|&(_, entry)| entry);
            self.source.behind = from.subset.behind;
            self.source.threads.clear();
            self.source
                .threads
                .extend_from_slice(&from.subset.threads[..count]);
            self.source.threads.extend(new);
            to.threads.clear();
            to.late.clear();
            if !self.source.threads.is_empty() {
                self.stepper.step(&self.source, 0, symbol, to);
            }
        };
        let (all, part) = (&mut self.target.subset, &mut self.stepped);
        step(from.subset.threads.len(), from.is_seeking, all);
        let restarts = from.is_seeking && {
            step(from.subset.threads.len(), false, part);
            part.threads.is_empty() && part.late.is_empty()
        };
        // Threads keep their order, so what becomes of the first few is a prefix of what becomes of all.
        let oldest = if restarts || self.is_anchored {
            &*all
        } else {
            step(from.oldest, false, part);
            &*part
        };
        let mut flags = if restarts { RESTARTS } else { 0 };
        if let Some(pattern) = all.late.first() {
            let entry = entries.partition_point(|(other, _)| other < pattern) as u32;
            flags |= MATCHES | entry << ENTRY_SHIFT;
            flags |= if oldest.late.is_empty() {
                STARTS_LATER
            } else {
                0
            };
        }
        self.target.oldest = oldest.threads.len();
        self.target.is_seeking = from.is_seeking && !self.is_anchored && all.late.is_empty();
        all.behind = self.nfa.contexts(symbol).1;
        all.late.clear();
        match (all.threads.is_empty(), self.target.is_seeking) {
            _ if symbol == self.alphabet.end() => flags | DIES | NO_TARGET,
            (true, false) => flags | DIES | NO_TARGET,
            (true, true) => flags | IDLES,
            (false, _) => flags,
        }
    }

    fn id_of_target(&mut self) -> SpanStateId {
        if let Some(&id) = self.ids.get(&self.target) {
            return id;
        }
        let state = Arc::new(self.target.clone());
        let id = self.add_state(state.clone());
        self.ids.insert(state, id);
        id
    }

    fn add_state(&mut self, state: Arc<State>) -> SpanStateId {
        /// What a state takes beside its threads and transitions: allocations, and entries in the list and the map.
        const OVERHEAD: usize = 192;
        let (id, columns) = (self.transitions.len(), self.alphabet.len() + 1);
        self.bytes +=
            OVERHEAD + size_of_val(&state.subset.threads[..]) + columns * size_of::<Transition>();
        let unknown = Transition {
            next: self.states.len() as u32,
            flags: UNKNOWN | NO_TARGET,
        };
        self.transitions.resize(id + columns, unknown);
        let accelerator = Accelerator {
            flags: None,
            credit: if self.accelerates_at_once {
                self.tuning.acceleration_credit
            } else {
                -1
            },
            exits: None,
        };
        self.states.push((state, accelerator));
        id as SpanStateId
    }
}
