//! What a search ran on, for `--stats`.

use std::fmt;
use std::sync::PoisonError;

use crate::engine::filter::Finder;
use crate::engine::table::group::Group;
use crate::engine::table::walker::Walker;
use crate::matcher::api::Matcher;

/// Displays as lines of `name: value`. Tables and filters count only once their searchers are dropped.
#[derive(Debug, Default)]
pub struct Summary {
    engines: Vec<String>,
    filters: Vec<String>,
    nfa_states: usize,
    /// Before and after minimization, over the DFAs that were built whole.
    dfa_states: Option<(usize, usize)>,
    table_rows: usize,
    table_bytes: usize,
    clears: usize,
    simd: &'static str,
}

fn note(list: &mut Vec<String>, item: impl Into<String>) {
    let item = item.into();
    if !list.contains(&item) {
        list.push(item);
    }
}

impl Matcher {
    pub(crate) fn summary(&self) -> Summary {
        let (source, division) = (&self.0.source, &self.0.division);
        let mut summary = Summary {
            simd: source.tuning.simd.level().name(),
            ..Summary::default()
        };
        if let Some(keywords) = &division.keywords {
            note(
                &mut summary.engines,
                format!("{} hashed keywords", keywords.len()),
            );
            note(&mut summary.filters, "hashed grams");
        }
        if let Some(triggers) = &division.triggers {
            note(
                &mut summary.filters,
                format!("{} required literals", triggers.len()),
            );
        }
        summary.nfa_states = division.groups.iter().map(Group::nfa_states).sum();
        for program in division.groups.iter().flat_map(Group::programs) {
            let Some(complete) = &program.complete else {
                note(&mut summary.engines, "lazy DFA");
                continue;
            };
            note(
                &mut summary.engines,
                if complete.from_trie {
                    "minimal keyword DFA"
                } else {
                    "minimal DFA"
                },
            );
            let (built, minimal) = summary.dfa_states.get_or_insert_default();
            *built += complete.states;
            *minimal += complete.minimal.len();
        }
        for caches in self
            .0
            .idle_caches
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .iter()
        {
            let engines = caches.engines.iter().chain(&caches.stream_engines);
            for spans in caches
                .engines
                .iter()
                .filter_map(|engines| engines.spans.as_deref())
            {
                note(&mut summary.engines, "lazy DFA for starts and ends");
                summary.add_filter(spans.finder());
            }
            let walkers = engines.flat_map(|engines| engines.lines.iter().chain(&engines.ends));
            let (mut rows, mut bytes) = (0, 0);
            for walker in walkers {
                summary.add_walker(walker);
                (rows, bytes) = (
                    rows + walker.table().len(),
                    bytes + walker.table().cells().bytes(),
                );
            }
            (summary.table_rows, summary.table_bytes) =
                (summary.table_rows, summary.table_bytes).max((rows, bytes));
        }
        summary
    }
}

impl Summary {
    fn add_walker(&mut self, walker: &Walker) {
        self.clears += walker.clears;
        if let Some(simulation) = walker.simulation_used() {
            note(
                &mut self.engines,
                if simulation.is_bit_parallel() {
                    "bit-parallel NFA"
                } else {
                    "NFA simulation"
                },
            );
        }
        self.add_filter(walker.finder());
    }

    fn add_filter(&mut self, finder: Option<&Finder>) {
        if let Some(finder) = finder {
            note(
                &mut self.filters,
                match finder.probe_count() {
                    0 => "literals".into(),
                    count => format!("vector probes at {count} offsets"),
                },
            );
        }
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let list = |items: &[String]| {
            if items.is_empty() {
                "none".into()
            } else {
                items.join(", ")
            }
        };
        writeln!(out, "engine: {}", list(&self.engines))?;
        writeln!(out, "filter: {}", list(&self.filters))?;
        writeln!(out, "vectors: {}", self.simd)?;
        write!(out, "states: {} NFA", self.nfa_states)?;
        if let Some((built, minimal)) = self.dfa_states {
            write!(out, ", {built} DFA, {minimal} minimal")?;
        }
        write!(
            out,
            "\ntable: {} rows, {} bytes",
            self.table_rows, self.table_bytes
        )?;
        if self.clears > 0 {
            write!(out, ", cleared {} times", self.clears)?;
        }
        Ok(())
    }
}
