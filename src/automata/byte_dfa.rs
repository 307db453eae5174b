//! The table that the scanner walks: one transition for each byte.
//!
//! A row is a state of the symbol automaton together with the bytes of a character that is not yet
//! complete. Rows are laid out as the input reaches them, whether the automaton behind is minimal
//! or lazy: the busy rows lie together, and the rows for the inside of a Unicode class cost nothing
//! until such a character arrives.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::alphabet::{Alphabet, LookContext, Symbol};
use super::decoder::{Pending, PendingClass, byte_classes};
use super::dfa::{Dfa, Label, StateId};
use super::lazy::LazyDfa;
use super::nfa::PatternId;
use super::subset::{Goal, Subset};
use super::transitions::{ByteStateId, TransitionTable, unfilled_row};

/// The end of a match, or with [`Goal::Lines`] the terminator of a matching line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Hit {
    pub end: u64,
    pub pattern: PatternId,
}

/// A lazy automaton has outgrown its share of memory.
#[derive(Clone, Copy, Debug)]
pub struct Full;

/// A state that means the same in every thread's table, and after a table is cleared.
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

/// The automaton behind a table.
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

/// The matches that arriving in a row reports: how many bytes back each ended, and its pattern.
type Reports = Vec<(u8, PatternId)>;

/// What a row costs beside its cells: its meaning, and a hash table entry.
const ROW_OVERHEAD: usize = 64;
/// The work of adding a row and of filling in a cell, in the units of a `Budget`.
const ROW_WORK: u64 = 60;
const CELL_WORK: u64 = 10;
const NO_ROW: ByteStateId = ByteStateId::MAX;

pub struct ByteDfa {
    cells: TransitionTable,
    backing: Backing,
    alphabet: Arc<Alphabet>,
    goal: Goal,
    meanings: Vec<(StateId, Pending)>,
    /// For each row, whether the end of the text is known to report nothing there.
    ends_silently: Vec<bool>,
    rows: FxHashMap<(StateId, PendingClass, u32), ByteStateId>,
    reports: Vec<Reports>,
    report_ids: FxHashMap<Reports, u32>,
    /// While `once` is set, the reports that have been made; each is then made only the first time.
    once: bool,
    made: Vec<u32>,
    is_made: Vec<bool>,
    starts: Vec<ByteStateId>,
    limit: usize,
    /// What filling in rows has cost, beside the automaton's own work, and the most that both may.
    work: u64,
    work_limit: u64,
}

impl ByteDfa {
    /// A lazy table stops growing at about `limit` bytes.
    pub fn new(backing: Backing, alphabet: Arc<Alphabet>, goal: Goal, limit: usize) -> ByteDfa {
        let (classes, columns) = byte_classes(&alphabet);
        ByteDfa {
            cells: TransitionTable::new(classes, columns),
            starts: vec![NO_ROW; alphabet.contexts().len()],
            backing,
            alphabet,
            goal,
            meanings: Vec::new(),
            ends_silently: Vec::new(),
            rows: FxHashMap::default(),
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
        &self.cells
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
        self.cells.bytes() + self.len() * ROW_OVERHEAD + lazy
    }

    #[inline]
    pub fn is_over_limit(&self) -> bool {
        self.bytes() > self.limit
    }

    /// All work on states and rows so far, in the units of a `Budget`.
    #[inline]
    pub fn work(&self) -> u64 {
        match &self.backing {
            Backing::Lazy(lazy) => self.work + lazy.work(),
            Backing::Minimal(_) => self.work,
        }
    }

    /// A lazy table counts as full once its work is past `limit`.
    #[inline]
    pub fn limit_work(&mut self, limit: u64) {
        self.work_limit = limit;
    }

    /// Gives back the memory of rows that have been cleared.
    pub fn shrink(&mut self) {
        self.cells.shrink();
        self.meanings.shrink_to_fit();
        self.rows.shrink_to_fit();
    }

    /// Forgets all rows; their ids mean nothing from here on.
    pub fn clear(&mut self) {
        self.cells.clear();
        self.meanings.clear();
        self.ends_silently.clear();
        self.rows.clear();
        self.reports.truncate(1);
        self.report_ids.clear();
        self.report_once(self.once);
        self.starts.fill(NO_ROW);
        if let Backing::Lazy(lazy) = &mut self.backing {
            lazy.clear();
        }
    }

    /// The row before any byte, after a symbol of the context `behind`. It reports the empty matches there.
    #[inline]
    pub fn start(&mut self, behind: impl Into<LookContext>) -> ByteStateId {
        let behind = behind.into();
        match self.starts[behind.index()] {
            NO_ROW => self.add_start(behind),
            row => row,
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
        self.starts[behind.index()] = self.row_for(state, Pending::default(), reports.collect());
        self.starts[behind.index()]
    }

    #[inline]
    pub fn step(&mut self, row: ByteStateId, byte: u8) -> Result<ByteStateId, Full> {
        let cell = self.cells.get(row, byte);
        if unfilled_row(cell).is_some() {
            self.fill(row, byte)
        } else {
            Ok(cell)
        }
    }

    #[cold]
    fn fill(&mut self, row: ByteStateId, byte: u8) -> Result<ByteStateId, Full> {
        let is_spent = self.is_over_limit() || self.work() > self.work_limit;
        if matches!(self.backing, Backing::Lazy(_)) && is_spent {
            return Err(Full);
        }
        self.work += CELL_WORK;
        let (state, mut pending) = self.meanings[self.cells.number(row)];
        let symbols = pending.push(byte, &self.alphabet);
        let (state, reports) = self.read(state, &symbols, pending.len());
        let target = self.row_for(state, pending, reports);
        self.cells.set(row, byte, target);
        Ok(target)
    }

    /// Reads symbols that are followed by `unread` more bytes.
    fn read(
        &mut self,
        mut state: StateId,
        symbols: &[(Symbol, usize)],
        unread: usize,
    ) -> (StateId, Reports) {
        let mut back = unread + symbols.iter().map(|&(_, len)| len).sum::<usize>();
        let mut reports = Vec::new();
        for &(symbol, len) in symbols {
            state = self.backing.next(state, symbol);
            back -= len;
            let label = self.backing.dfa().label(state);
            let late = (back + self.goal.lateness(len)) as u8;
            reports.extend(label.late.iter().map(|&pattern| (late, pattern)));
            reports.extend(label.certain.iter().map(|&pattern| (back as u8, pattern)));
        }
        (state, reports)
    }

    fn row_for(&mut self, state: StateId, pending: Pending, reports: Reports) -> ByteStateId {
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
            .rows
            .entry((state, pending.class(&self.alphabet), report_id))
            .or_insert_with(|| {
                let status = match self.backing.dfa().label(state).line_matched {
                    true => WalkStatus::LineMatched,
                    false if pending.is_empty() && self.backing.is_idle(state) => WalkStatus::Idle,
                    false => WalkStatus::Busy,
                };
                self.work += ROW_WORK;
                self.meanings.push((state, pending));
                self.ends_silently.push(false);
                self.cells
                    .add_row(report_id != 0, report_id << 2 | status as u32)
            })
    }

    #[inline]
    pub fn status(&self, row: ByteStateId) -> WalkStatus {
        [
            WalkStatus::Busy,
            WalkStatus::Idle,
            WalkStatus::LineMatched,
            WalkStatus::Busy,
        ][self.cells.note(row) as usize & 3]
    }

    /// Appends what arriving in `row` at `offset` reports.
    #[inline]
    pub fn report(&mut self, row: ByteStateId, offset: u64, hits: &mut Vec<Hit>) {
        let id = self.cells.note(row) >> 2;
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
    fn read_pending(&mut self, row: ByteStateId, offset: u64, hits: &mut Vec<Hit>) -> StateId {
        let (state, mut pending) = self.meanings[self.cells.number(row)];
        let left = pending.flush(&self.alphabet);
        let (state, reports) = self.read(state, &left, 0);
        hits.extend(reports.iter().map(|&(back, pattern)| Hit {
            end: offset - u64::from(back),
            pattern,
        }));
        state
    }

    /// The row after that, for a caller who knows that no byte will complete them.
    pub fn flush(&mut self, row: ByteStateId, offset: u64, hits: &mut Vec<Hit>) -> ByteStateId {
        let state = self.read_pending(row, offset, hits);
        self.row_for(state, Pending::default(), Vec::new())
    }

    /// Appends what is still to report if the text ends at `offset`.
    #[inline]
    pub fn finish(&mut self, row: ByteStateId, offset: u64, hits: &mut Vec<Hit>) {
        let (number, known) = (self.cells.number(row), hits.len());
        if !self.ends_silently[number] {
            self.read_end(row, offset, hits);
            self.ends_silently[number] = hits.len() == known;
        }
    }

    fn read_end(&mut self, row: ByteStateId, offset: u64, hits: &mut Vec<Hit>) {
        let state = self.read_pending(row, offset, hits);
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
    pub fn label(&self, row: ByteStateId) -> &Label {
        self.backing
            .dfa()
            .label(self.meanings[self.cells.number(row)].0)
    }

    /// What a row stands for, without a copy: its state, the subset of a lazy one, and its pending bytes.
    #[inline]
    pub fn meaning(&self, row: ByteStateId) -> (StateId, Option<&Subset>, Pending) {
        let (state, pending) = self.meanings[self.cells.number(row)];
        let subset = match &self.backing {
            Backing::Minimal(_) => None,
            Backing::Lazy(lazy) => Some(&**lazy.subset(state)),
        };
        (state, subset, pending)
    }

    pub fn walk_state(&self, row: ByteStateId) -> WalkState {
        let (state, pending) = self.meanings[self.cells.number(row)];
        let state = match &self.backing {
            Backing::Minimal(_) => PortableState::Minimal(state),
            Backing::Lazy(lazy) => PortableState::Subset(lazy.subset(state).clone()),
        };
        WalkState { state, pending }
    }

    /// The row for a state from a table of the same automaton.
    pub fn row_at(&mut self, walk_state: &WalkState) -> ByteStateId {
        let state = match (&mut self.backing, &walk_state.state) {
            (Backing::Minimal(_), PortableState::Minimal(state)) => *state,
            (Backing::Lazy(lazy), PortableState::Subset(subset)) => lazy.state_for(subset),
            _ => unreachable!("all tables of one automaton have the same backing"),
        };
        self.row_for(state, walk_state.pending, Vec::new())
    }
}
