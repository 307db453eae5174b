//! The figures that `--stats` prints: which engines ran, how large their automata grew, and which patterns the
//! time went to. Each thread gathers its own, and they are merged at the end.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use crate::automata::nfa::PatternId;

/// One thread's share, or the sum over several.
#[derive(Debug, Default)]
pub struct Usage {
    pub engines: Vec<String>,
    pub prefilters: Vec<String>,
    pub nfa_states: usize,
    /// Before and after minimization, over the DFAs that were built whole.
    pub dfa_states: Option<(usize, usize)>,
    pub table_rows: usize,
    pub table_bytes: usize,
    pub clears: usize,
    /// How many DFAs gave way to smaller groups.
    pub regroupings: usize,
    pub times: BTreeMap<Account, Duration>,
}

/// What time is charged to.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Account {
    /// One pattern, or several that are searched for as one.
    Patterns(Vec<PatternId>),
    /// So many hashed keywords.
    Keywords(usize),
    /// The pass that finds the rules' literals.
    Literals,
}

impl Usage {
    pub fn note_engine(&mut self, name: impl Into<String>) {
        note(&mut self.engines, name.into());
    }

    pub fn note_prefilter(&mut self, name: impl Into<String>) {
        note(&mut self.prefilters, name.into());
    }

    pub fn charge(&mut self, account: impl FnOnce() -> Account, time: Duration) {
        if !time.is_zero() {
            *self.times.entry(account()).or_default() += time;
        }
    }

    /// Adds another thread's. Sizes are those of the thread that built the most.
    pub fn merge(&mut self, other: Usage) {
        (other.engines.into_iter()).for_each(|name| self.note_engine(name));
        (other.prefilters.into_iter()).for_each(|name| self.note_prefilter(name));
        self.nfa_states = self.nfa_states.max(other.nfa_states);
        self.dfa_states = self.dfa_states.max(other.dfa_states);
        (self.table_rows, self.table_bytes) =
            (self.table_rows, self.table_bytes).max((other.table_rows, other.table_bytes));
        self.clears += other.clears;
        self.regroupings = self.regroupings.max(other.regroupings);
        for (account, time) in other.times {
            self.charge(|| account, time);
        }
    }
}

fn note(list: &mut Vec<String>, item: String) {
    if !list.contains(&item) {
        list.push(item);
    }
}

/// Reads the clock only if times were asked for.
#[derive(Clone, Copy)]
pub struct Stopwatch(Option<Instant>);

impl Stopwatch {
    #[inline]
    pub fn start(is_wanted: bool) -> Stopwatch {
        Stopwatch(is_wanted.then(Instant::now))
    }

    /// Adds the time since the start or the last lap to `total`.
    #[inline]
    pub fn lap(&mut self, total: &mut Duration) {
        if let Some(last) = &mut self.0 {
            let now = Instant::now();
            *total += now - std::mem::replace(last, now);
        }
    }
}
