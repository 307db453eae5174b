//! The byte DFA, which scans long text with one transition for each byte.
//!
//! It is derived from a DFA over symbols, minimal or lazy. One of its states is a state of that DFA, the bytes of a
//! character that is not yet complete, and the matches to report on arrival. States are added as the input reaches
//! them, so the busy ones lie together in memory, and those for the inside of a Unicode class cost nothing until such a
//! character arrives. It reports the same matches as the DFA over symbols.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::alphabet::{Alphabet, LookContext, Symbol};
use super::decoder::{Pending, PendingClass, byte_classes};
use super::dfa::{Dfa, Label, StateId};
use super::lazy::LazyDfa;
use super::nfa::PatternId;
use super::subset::{Goal, Subset};
use super::transitions::{ByteStateId, TransitionTable, unfilled_source};

/// The end of a match, or with [`Goal::Lines`] the terminator of a matching line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Hit {
    pub end: u64,
    pub pattern: PatternId,
}

/// A lazy automaton has outgrown its share of memory.
#[derive(Clone, Copy, Debug)]
pub struct Full;

/// A state that means the same in every thread's cache, and after a cache is cleared.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct WalkState {
    pub state: PortableState,
    pub pending: Pending,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum PortableState {
    Minimal(StateId),
    Subset(Arc<Subset>),
}

/// Where a walk stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WalkStatus {
    /// A match may be in progress.
    Busy,
    /// As good as having just started.
    Idle,
    LineMatched,
}

/// The DFA over symbols from which a byte DFA is derived.
pub enum Backing {
    Minimal(Arc<Dfa>),
    Lazy(Box<LazyDfa>),
}

impl Backing {
    fn dfa(&self) -> &Dfa {
        match self {
            Backing::Minimal(dfa) => dfa,
            Backing::Lazy(lazy) => lazy.dfa(),
        }
    }

    fn next(&mut self, state: StateId, symbol: Symbol) -> StateId {
        match self {
            Backing::Minimal(dfa) => dfa.next(state, symbol),
            Backing::Lazy(lazy) => lazy.next(state, symbol),
        }
    }

    fn is_idle(&self, state: StateId) -> bool {
        match self {
            Backing::Minimal(dfa) => dfa.starts.contains(&state),
            Backing::Lazy(lazy) => lazy.info(state).idle,
        }
    }
}

/// The matches that arriving in a state reports: how many bytes back each ended, and its pattern.
type Reports = Vec<(u8, PatternId)>;

/// What a state costs beside its transitions: its meaning, and an entry in the map.
const STATE_OVERHEAD: usize = 64;
/// The work of adding a state and of filling in a transition, in the units of a `Budget`.
const STATE_WORK: u64 = 60;
const TRANSITION_WORK: u64 = 10;
const NO_STATE: ByteStateId = ByteStateId::MAX;

pub struct ByteDfa {
    transitions: TransitionTable,
    backing: Backing,
    alphabet: Arc<Alphabet>,
    goal: Goal,
    meanings: Vec<(StateId, Pending)>,
    /// For each state, whether the end of the text is known to report nothing there.
    ends_silently: Vec<bool>,
    ids: FxHashMap<(StateId, PendingClass, u32), ByteStateId>,
    reports: Vec<Reports>,
    report_ids: FxHashMap<Reports, u32>,
    /// While `once` is set, the reports that have been made; each is then made only the first time.
    once: bool,
    made: Vec<u32>,
    is_made: Vec<bool>,
    starts: Vec<ByteStateId>,
    limit: usize,
    /// What filling in states has cost, beside the automaton's own work, and the most that both may.
    work: u64,
    work_limit: u64,
}

impl ByteDfa {
    /// A lazy DFA stops growing at about `limit` bytes.
    pub fn new(backing: Backing, alphabet: Arc<Alphabet>, goal: Goal, limit: usize) -> ByteDfa {
        let (classes, columns) = byte_classes(&alphabet);
        ByteDfa {
            transitions: TransitionTable::new(classes, columns),
            starts: vec![NO_STATE; alphabet.contexts().len()],
            backing,
            alphabet,
            goal,
            meanings: Vec::new(),
            ends_silently: Vec::new(),
            ids: FxHashMap::default(),
            reports: vec![Vec::new()],
            report_ids: FxHashMap::default(),
            once: false,
            made: Vec::new(),
            is_made: Vec::new(),
            limit,
            work: 0,
            work_limit: u64::MAX,
        }
    }

    #[inline]
    pub fn transitions(&self) -> &TransitionTable {
        &self.transitions
    }

    pub fn len(&self) -> usize {
        self.meanings.len()
    }

    #[inline]
    pub fn bytes(&self) -> usize {
        let lazy = if let Backing::Lazy(lazy) = &self.backing {
            lazy.bytes()
        } else {
            0
        };
        self.transitions.bytes() + self.len() * STATE_OVERHEAD + lazy
    }

    #[inline]
    pub fn is_over_limit(&self) -> bool {
        self.bytes() > self.limit
    }

    /// All work on states so far, in the units of a `Budget`.
    #[inline]
    pub fn work(&self) -> u64 {
        match &self.backing {
            Backing::Lazy(lazy) => self.work + lazy.work(),
            Backing::Minimal(_) => self.work,
        }
    }

    /// A lazy DFA counts as full once its work is past `limit`.
    #[inline]
    pub fn limit_work(&mut self, limit: u64) {
        self.work_limit = limit;
    }

    /// Gives back the memory of states that have been cleared.
    pub fn shrink(&mut self) {
        self.transitions.shrink();
        self.meanings.shrink_to_fit();
        self.ids.shrink_to_fit();
    }

    /// Forgets all states; their ids mean nothing from here on.
    pub fn clear(&mut self) {
        self.transitions.clear();
        self.meanings.clear();
        self.ends_silently.clear();
        self.ids.clear();
        self.reports.truncate(1);
        self.report_ids.clear();
        self.report_once(self.once);
        self.starts.fill(NO_STATE);
        if let Backing::Lazy(lazy) = &mut self.backing {
            lazy.clear();
        }
    }

    /// The state before any byte, after a symbol of the context `behind`. It reports the empty matches there.
    #[inline]
    pub fn start(&mut self, behind: impl Into<LookContext>) -> ByteStateId {
        let behind = behind.into();
        match self.starts[behind.index()] {
            NO_STATE => self.add_start(behind),
            id => id,
        }
    }

    #[cold]
    fn add_start(&mut self, behind: LookContext) -> ByteStateId {
        let state = match &mut self.backing {
            Backing::Minimal(dfa) => dfa.starts[behind.index()],
            Backing::Lazy(lazy) => lazy.start(behind),
        };
        let reports = self
            .backing
            .dfa()
            .label(state)
            .certain
            .iter()
            .map(|&pattern| (0, pattern));
        self.starts[behind.index()] = self.id_for(state, Pending::default(), reports.collect());
        self.starts[behind.index()]
    }

    #[inline]
    pub fn step(&mut self, id: ByteStateId, byte: u8) -> Result<ByteStateId, Full> {
        let next = self.transitions.get(id, byte);
        if unfilled_source(next).is_some() {
            self.fill(id, byte)
        } else {
            Ok(next)
        }
    }

    #[cold]
    fn fill(&mut self, id: ByteStateId, byte: u8) -> Result<ByteStateId, Full> {
        let is_spent = self.is_over_limit() || self.work() > self.work_limit;
        if matches!(self.backing, Backing::Lazy(_)) && is_spent {
            return Err(Full);
        }
        self.work += TRANSITION_WORK;
        let (state, mut pending) = self.meanings[self.transitions.number(id)];
        let symbols = pending.push(byte, &self.alphabet);
        let mut reports = Vec::new();
        let state = self.read(state, &symbols, pending.len(), |back, pattern| {
            reports.push((back, pattern))
        });
        let target = self.id_for(state, pending, reports);
        self.transitions.set(id, byte, target);
        Ok(target)
    }

    /// Reads symbols that are followed by `unread` more bytes. Reports how many bytes back each match ended.
    fn read(
        &mut self,
        mut state: StateId,
        symbols: &[(Symbol, usize)],
        unread: usize,
        mut report: impl FnMut(u8, PatternId),
    ) -> StateId {
        let mut back = unread + symbols.iter().map(|&(_, len)| len).sum::<usize>();
        for &(symbol, len) in symbols {
            state = self.backing.next(state, symbol);
            back -= len;
            let label = self.backing.dfa().label(state);
            let late = (back + self.goal.lateness(len)) as u8;
            label.late.iter().for_each(|&pattern| report(late, pattern));
            label
                .certain
                .iter()
                .for_each(|&pattern| report(back as u8, pattern));
        }
        state
    }

    fn id_for(&mut self, state: StateId, pending: Pending, reports: Reports) -> ByteStateId {
        let report_id = if reports.is_empty() {
            0
        } else {
            *self
                .report_ids
                .entry(reports)
                .or_insert_with_key(|reports| {
                    self.reports.push(reports.clone());
                    self.reports.len() as u32 - 1
                })
        };
        *self
            .ids
            .entry((state, pending.class(&self.alphabet), report_id))
            .or_insert_with(|| {
                let status = match self.backing.dfa().label(state).line_matched {
                    true => WalkStatus::LineMatched,
                    false if pending.is_empty() && self.backing.is_idle(state) => WalkStatus::Idle,
                    false => WalkStatus::Busy,
                };
                self.work += STATE_WORK;
                self.meanings.push((state, pending));
                self.ends_silently.push(false);
                self.transitions
                    .add_state(report_id != 0, report_id << 2 | status as u32)
            })
    }

    #[inline]
    pub fn status(&self, id: ByteStateId) -> WalkStatus {
        [
            WalkStatus::Busy,
            WalkStatus::Idle,
            WalkStatus::LineMatched,
            WalkStatus::Busy,
        ][self.transitions.note(id) as usize & 3]
    }

    /// Appends what arriving in the state `id` at `offset` reports.
    #[inline]
    pub fn report(&mut self, id: ByteStateId, offset: u64, hits: &mut Vec<Hit>) {
        let id = self.transitions.note(id) >> 2;
        if id == 0 || self.once && self.is_repeat(id) {
            return;
        }
        for &(back, pattern) in &self.reports[id as usize] {
            hits.push(Hit {
                end: offset - u64::from(back),
                pattern,
            });
        }
    }

    /// Turns on or off the dropping of repeated reports, and forgets which have been made. It serves a
    /// caller that asks only which patterns match, where a thousand may end at every byte.
    #[inline]
    pub fn report_once(&mut self, once: bool) {
        self.once = once;
        self.made
            .drain(..)
            .for_each(|id| self.is_made[id as usize] = false);
    }

    fn is_repeat(&mut self, id: u32) -> bool {
        self.is_made
            .resize(self.is_made.len().max(id as usize + 1), false);
        let is_repeat = std::mem::replace(&mut self.is_made[id as usize], true);
        self.made.extend((!is_repeat).then_some(id));
        is_repeat
    }

    /// Reads the pending bytes, which end at `offset`, as whole symbols. Returns the state after them.
    fn read_pending(&mut self, id: ByteStateId, offset: u64, hits: &mut Vec<Hit>) -> StateId {
        let (state, mut pending) = self.meanings[self.transitions.number(id)];
        let left = pending.flush(&self.alphabet);
        self.read(state, &left, 0, |back, pattern| {
            hits.push(Hit {
                end: offset - u64::from(back),
                pattern,
            })
        })
    }

    /// Reads the pending bytes, for a caller who knows that no byte will complete them.
    pub fn flush(&mut self, id: ByteStateId, offset: u64, hits: &mut Vec<Hit>) -> ByteStateId {
        let state = self.read_pending(id, offset, hits);
        self.id_for(state, Pending::default(), Vec::new())
    }

    /// Appends what is still to report if the text ends at `offset`.
    #[inline]
    pub fn finish(&mut self, id: ByteStateId, offset: u64, hits: &mut Vec<Hit>) {
        let (number, known) = (self.transitions.number(id), hits.len());
        if !self.ends_silently[number] {
            self.read_end(id, offset, hits);
            self.ends_silently[number] = hits.len() == known;
        }
    }

    fn read_end(&mut self, id: ByteStateId, offset: u64, hits: &mut Vec<Hit>) {
        let state = self.read_pending(id, offset, hits);
        let last = self.backing.next(state, self.alphabet.end());
        hits.extend(
            self.backing
                .dfa()
                .label(last)
                .late
                .iter()
                .map(|&pattern| Hit {
                    end: offset,
                    pattern,
                }),
        );
    }

    #[inline]
    pub fn label(&self, id: ByteStateId) -> &Label {
        self.backing
            .dfa()
            .label(self.meanings[self.transitions.number(id)].0)
    }

    /// What a state stands for, without a copy: the state behind it, the subset of a lazy one, and its pending bytes.
    #[inline]
    pub fn meaning(&self, id: ByteStateId) -> (StateId, Option<&Subset>, Pending) {
        let (state, pending) = self.meanings[self.transitions.number(id)];
        let subset = match &self.backing {
            Backing::Minimal(_) => None,
            Backing::Lazy(lazy) => Some(&**lazy.subset(state)),
        };
        (state, subset, pending)
    }

    pub fn walk_state(&self, id: ByteStateId) -> WalkState {
        let (state, pending) = self.meanings[self.transitions.number(id)];
        let state = match &self.backing {
            Backing::Minimal(_) => PortableState::Minimal(state),
            Backing::Lazy(lazy) => PortableState::Subset(lazy.subset(state).clone()),
        };
        WalkState { state, pending }
    }

    /// The id of a state that may come from another cache.
    pub fn id_at(&mut self, walk_state: &WalkState) -> ByteStateId {
        let state = match (&mut self.backing, &walk_state.state) {
            (Backing::Minimal(_), PortableState::Minimal(state)) => *state,
            (Backing::Lazy(lazy), PortableState::Subset(subset)) => lazy.state_for(subset),
            _ => unreachable!("all threads' copies of one DFA have the same backing"),
        };
        self.id_for(state, walk_state.pending, Vec::new())
    }
}
