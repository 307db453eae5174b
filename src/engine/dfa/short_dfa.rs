//! A lazy DFA that finds a match in one pass and needs no setup for each text.
//!
//! As in RE2, an unanchored state is a list of NFA threads in order of preference, to which a new thread is
//! added at each position until one has matched. That gives the end of the leftmost match. A state also knows
//! how many of its threads descend from the oldest start that is still alive. Nearly always the match is one of
//! those, so its start is known without a reverse scan.
//!
//! A state that loops to itself is accelerated with a vector search, for as long as that pays. The cache is never
//! cleared: once it is full the search fails, and the engines for long texts take over.

use std::hint::select_unpredictable;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::automata::alphabet::{Alphabet, LookContext, Symbol};
use crate::automata::nfa::{Nfa, NfaId};
use crate::automata::subset::{Goal, Stepper, Subset};
use crate::kernel::bitstream::ByteClass;
use crate::kernel::cpu::Simd;

/// A match ends before this symbol.
const MATCHES: u32 = 1;
/// That match does not begin at the oldest start.
const STARTS_LATER: u32 = 1 << 1;
/// No thread that began before this symbol is left, so the oldest start is here.
const RESTARTS: u32 = 1 << 2;
/// No thread is left after this symbol, but new ones will start.
const IDLES: u32 = 1 << 3;
const DIES: u32 = 1 << 4;
/// The transition is a loop of an accelerated state.
const LOOPS: u32 = 1 << 5;
const UNKNOWN: u32 = 1 << 6;
/// Above the flags is the index, among the NFA's entries, of the pattern that matches.
const PATTERN_SHIFT: u32 = 7;

/// All the NFA states that may be visited to build states: some tens of milliseconds.
const MOST_WORK: u64 = 5_000_000;
/// A vector search takes as long as stepping over so many bytes.
const ACCELERATION_COST: isize = 12;
/// What a state's vector searches may lose, in bytes, before it is no longer accelerated.
const ACCELERATION_CREDIT: isize = 512;

/// The DFA has used up its memory or its work.
pub struct CacheFull;

#[derive(Clone, Copy)]
struct Transition {
    /// The target's id, premultiplied.
    next: u32,
    flags: u32,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct State {
    behind: LookContext,
    threads: Arc<[NfaId]>,
    /// How many of the first threads descend from the oldest start.
    oldest: usize,
    /// Whether a new thread starts at the next symbol.
    is_seeking: bool,
}

struct Acceleration {
    /// The bytes that are known to loop, all with the same flags.
    bytes: ByteClass,
    flags: u32,
    credit: isize,
}

/// How a run has ended.
pub struct Run {
    /// The flags of the last match, or zero.
    flags: u32,
    /// Where the last match ends, in the direction of reading.
    end: usize,
    oldest_start: usize,
    /// How far the run has read.
    pub at: usize,
    /// Whether it stopped only because no match was under way.
    pub is_idle: bool,
}

impl Run {
    #[inline]
    pub fn of_match(start: usize, end: usize) -> Run {
        Run {
            flags: MATCHES,
            end,
            oldest_start: start,
            ..Run::at(end)
        }
    }

    /// A run that has found nothing.
    #[inline]
    pub fn at(at: usize) -> Run {
        Run {
            flags: 0,
            end: at,
            oldest_start: at,
            at,
            is_idle: false,
        }
    }

    #[inline]
    pub fn end(&self) -> Option<usize> {
        (self.flags != 0).then_some(self.end)
    }

    /// The start of the match of a forward run, if that is known.
    #[inline]
    pub fn start(&self) -> Option<usize> {
        (self.flags & STARTS_LATER == 0).then_some(self.oldest_start)
    }

    /// The index of the matching pattern among those of the NFA.
    #[inline]
    pub fn entry(&self) -> usize {
        (self.flags >> PATTERN_SHIFT) as usize
    }

    #[inline(always)]
    fn note(&mut self, flags: u32) {
        self.oldest_start = select_unpredictable(flags & RESTARTS != 0, self.at, self.oldest_start);
        self.end = select_unpredictable(flags & MATCHES != 0, self.at, self.end);
        self.flags = select_unpredictable(flags & MATCHES != 0, flags, self.flags);
    }
}

pub struct ShortDfa {
    alphabet: Arc<Alphabet>,
    transitions: Vec<Transition>,
    /// For each byte its symbol, or else a column that is always unknown.
    columns: [u32; 256],
    /// A state has two to the power of this many transitions.
    shift: u32,
    /// By the context before the first symbol; `u32::MAX` until it is needed.
    starts: Vec<u32>,
    /// The one for the start of the text.
    first_start: Option<u32>,
    states: Vec<(State, Option<Box<Acceleration>>)>,
    ids: FxHashMap<State, u32>,
    stepper: Stepper,
    is_anchored: bool,
    bytes_left: usize,
    simd: Simd,
}

impl ShortDfa {
    /// `goal` is an anchored one, and must be [`Goal::AnchoredFirst`] unless the DFA `is_anchored` too.
    pub fn new(
        nfa: &Arc<Nfa>,
        goal: Goal,
        is_anchored: bool,
        cache_bytes: usize,
        simd: Simd,
    ) -> ShortDfa {
        let alphabet = nfa.alphabet().clone();
        ShortDfa {
            transitions: Vec::new(),
            columns: std::array::from_fn(|byte| {
                alphabet
                    .symbol_of_byte(byte as u8)
                    .unwrap_or(alphabet.len() as u32)
            }),
            shift: (alphabet.len() + 1).next_power_of_two().ilog2(),
            starts: vec![u32::MAX; alphabet.contexts().len()],
            first_start: None,
            states: Vec::new(),
            ids: FxHashMap::default(),
            stepper: Stepper::new(nfa.clone(), goal),
            is_anchored,
            bytes_left: cache_bytes,
            simd,
            alphabet,
        }
    }

    /// Reads forwards from the first symbol boundary from `from` on, until no better match can come, or with `EARLIEST` until
    /// there is any. From `idle_from` on, it also stops where no match is under way.
    #[inline(never)]
    pub fn forward<const EARLIEST: bool>(
        &mut self,
        text: &[u8],
        from: usize,
        idle_from: Option<usize>,
    ) -> Result<Run, CacheFull> {
        let (mut state, mut run) = match self.first_start {
            Some(state) if from == 0 => (state, Run::at(0)),
            _ => {
                let from = self.alphabet.boundary_from(text, from);
                let behind = self
                    .alphabet
                    .sides(self.alphabet.symbol_before(text, from).0)
                    .back;
                let state = self.start(behind)?;
                self.first_start = self.first_start.or((from == 0).then_some(state));
                (state, Run::at(from))
            }
        };
        let ends = DIES | if EARLIEST { MATCHES } else { 0 };
        let special = ends | UNKNOWN | LOOPS | idle_from.map_or(0, |_| IDLES);
        loop {
            let (transitions, columns) = (&self.transitions[..], &self.columns);
            for &byte in &text[run.at..] {
                let transition = transitions[(state + columns[usize::from(byte)]) as usize];
                if transition.flags & special != 0 {
                    break;
                }
                if !EARLIEST {
                    run.note(transition.flags);
                }
                (state, run.at) = (transition.next, run.at + 1);
            }
            // Characters of several bytes come in runs, so they have a loop of their own.
            let (symbol, len, Transition { next, flags }) = loop {
                let (symbol, len) = self.alphabet.symbol_after(text, run.at);
                let transition = transitions[(state + symbol) as usize];
                if transition.flags & special != 0
                    || len == 1 && text.get(run.at + 1).is_none_or(u8::is_ascii)
                {
                    break (symbol, len, transition);
                }
                if !EARLIEST {
                    run.note(transition.flags);
                }
                (state, run.at) = (transition.next, run.at + len);
            };
            if flags & UNKNOWN != 0 {
                self.fill(state, symbol)?;
                continue;
            }
            if flags & ends != 0 {
                run.note(flags);
                return Ok(run);
            }
            if flags & IDLES != 0 && idle_from.is_some_and(|from| run.at + len >= from) {
                (run.at, run.is_idle) = (run.at + len, true);
                return Ok(run);
            }
            if flags & LOOPS != 0 {
                run.at += self.accelerate(state, &text[run.at..]).saturating_sub(1);
            }
            if !EARLIEST {
                run.note(flags);
            }
            (state, run.at) = (next, run.at + len);
        }
    }

    /// Reads backwards from `from`. Returns the lowest place, from `floor` on, where a match starts; with
    /// `EARLIEST`, any. The NFA must be a backward one.
    #[inline(always)]
    pub fn backward<const EARLIEST: bool>(
        &mut self,
        text: &[u8],
        from: usize,
        floor: usize,
    ) -> Result<Option<usize>, CacheFull> {
        let behind = self
            .alphabet
            .sides(self.alphabet.symbol_after(text, from).0)
            .front;
        let (mut state, mut run) = (self.start(behind)?, Run::at(from));
        let ends = DIES | if EARLIEST { MATCHES } else { 0 };
        while run.at >= floor {
            let (symbol, len) = self.alphabet.symbol_before(text, run.at);
            let Transition { next, flags } = self.transitions[state as usize + symbol as usize];
            if flags & UNKNOWN != 0 {
                self.fill(state, symbol)?;
                continue;
            }
            run.note(flags);
            if flags & ends != 0 {
                break;
            }
            (state, run.at) = (next, run.at - len);
        }
        Ok(run.end())
    }

    #[inline(always)]
    fn start(&mut self, behind: LookContext) -> Result<u32, CacheFull> {
        match self.starts[behind.index()] {
            u32::MAX => self.add_start(behind),
            known => Ok(known),
        }
    }

    #[cold]
    fn add_start(&mut self, behind: LookContext) -> Result<u32, CacheFull> {
        self.starts[behind.index()] = self.id_of(State {
            behind,
            threads: Arc::default(),
            oldest: 0,
            is_seeking: true,
        })?;
        Ok(self.starts[behind.index()])
    }

    /// How many bytes at the start of `text` loop in `state`.
    #[inline(never)]
    fn accelerate(&mut self, state: u32, text: &[u8]) -> usize {
        let Some(acceleration) = &mut self.states[(state >> self.shift) as usize].1 else {
            return 0;
        };
        let len = acceleration.bytes.span(self.simd, text);
        acceleration.credit =
            (acceleration.credit + len as isize - ACCELERATION_COST).min(ACCELERATION_CREDIT);
        if acceleration.credit < 0 {
            let row = &mut self.transitions[state as usize..][..1 << self.shift];
            row.iter_mut()
                .for_each(|transition| transition.flags &= !LOOPS);
        }
        len
    }

    #[cold]
    fn fill(&mut self, id: u32, symbol: Symbol) -> Result<(), CacheFull> {
        if self.stepper.work() > MOST_WORK {
            return Err(CacheFull);
        }
        let from = self.states[(id >> self.shift) as usize].0.clone();
        let all = self.step(&from, from.threads.len(), from.is_seeking, symbol);
        let is_gone = |subset: &Subset| subset.threads.is_empty() && subset.late.is_empty();
        let restarts =
            from.is_seeking && is_gone(&self.step(&from, from.threads.len(), false, symbol));
        // Threads keep their order, so what becomes of the first few is a prefix of what becomes of all.
        let only_oldest =
            (!restarts && !self.is_anchored).then(|| self.step(&from, from.oldest, false, symbol));
        let oldest = only_oldest.as_ref().unwrap_or(&all);
        let is_seeking = from.is_seeking && !self.is_anchored && all.late.is_empty();
        let mut flags = if restarts { RESTARTS } else { 0 };
        if let Some(pattern) = all.late.first() {
            let entries = self.stepper.nfa().entries();
            let entry = entries.partition_point(|(other, _)| other < pattern) as u32;
            flags |= MATCHES | entry << PATTERN_SHIFT;
            flags |= if oldest.late.is_empty() {
                STARTS_LATER
            } else {
                0
            };
        }
        let mut next = id;
        if symbol == self.alphabet.end() || all.threads.is_empty() && !is_seeking {
            flags |= DIES;
        } else {
            flags |= if all.threads.is_empty() { IDLES } else { 0 };
            next = self.id_of(State {
                behind: self.stepper.nfa().contexts(symbol).1,
                threads: all.threads[..].into(),
                oldest: oldest.threads.len(),
                is_seeking,
            })?;
        }
        self.transitions[id as usize + symbol as usize] = Transition { next, flags };
        if next == id && flags & DIES == 0 {
            self.add_loop(id, symbol, flags);
        }
        Ok(())
    }

    /// What a symbol makes of the first `count` threads of a state, and of a new one if it `starts`.
    fn step(&mut self, state: &State, count: usize, starts: bool, symbol: Symbol) -> Subset {
        let (mut from, mut to) = (Subset::idle(state.behind), Subset::idle(state.behind));
        let entries = self.stepper.nfa().entries().iter().map(|&(_, entry)| entry);
        from.threads.extend(
            state.threads[..count]
                .iter()
                .copied()
                .chain(entries.filter(|_| starts)),
        );
        if !from.threads.is_empty() {
            self.stepper.step(&from, 0, symbol, &mut to);
        }
        to
    }

    fn add_loop(&mut self, id: u32, symbol: Symbol, flags: u32) {
        let slot = &mut self.states[(id >> self.shift) as usize].1;
        if slot
            .as_ref()
            .is_some_and(|it| it.flags != flags || it.credit < 0)
        {
            return;
        }
        let row = &mut self.transitions[id as usize..];
        row[symbol as usize].flags |= LOOPS;
        let loops = |&byte: &u8| {
            (self.alphabet.symbol_of_byte(byte))
                .is_some_and(|symbol| row[symbol as usize].flags & LOOPS != 0)
        };
        *slot = Some(Box::new(Acceleration {
            bytes: ByteClass::new((0..=u8::MAX).filter(loops).collect()),
            flags,
            credit: ACCELERATION_CREDIT,
        }));
    }

    fn id_of(&mut self, state: State) -> Result<u32, CacheFull> {
        /// Its entries in the list and the map, and a share of the accelerations.
        const OVERHEAD: usize = 160;
        if let Some(&id) = self.ids.get(&state) {
            return Ok(id);
        }
        let bytes =
            OVERHEAD + size_of_val(&*state.threads) + (size_of::<Transition>() << self.shift);
        self.bytes_left = self.bytes_left.checked_sub(bytes).ok_or(CacheFull)?;
        let id = self.transitions.len();
        let unknown = Transition {
            next: 0,
            flags: UNKNOWN,
        };
        self.transitions.resize(id + (1 << self.shift), unknown);
        self.ids.insert(state.clone(), id as u32);
        self.states.push((state, None));
        Ok(id as u32)
    }
}
