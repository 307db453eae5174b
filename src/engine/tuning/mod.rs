//! The thresholds that choose between engines, and between the paths within each.
//!
//! None changes a result. The property tests set them to extremes, so that small input reaches every path. Those
//! that several engines share are here, and each engine's own are in a file beside this one. What each kind of work
//! costs is in `cost`.

pub mod backtracking;
pub mod calls;
pub mod dfa;
pub mod literals;
pub mod plan;
pub mod rules;
pub mod spans;

use self::backtracking::BacktrackTuning;
use self::calls::CallTuning;
use self::dfa::DfaTuning;
use self::literals::LiteralTuning;
use self::plan::PlanTuning;
use self::rules::RuleTuning;
use self::spans::SpanTuning;
use crate::automata::lazy::Budget;
use crate::kernel::cpu::Simd;
use crate::runtime::cores::or_default;
use crate::syntax::Options;

#[derive(Clone, Debug)]
pub struct Tuning {
    pub simd: Simd,
    pub backtracking: BacktrackTuning,
    pub calls: CallTuning,
    pub dfa: DfaTuning,
    pub literals: LiteralTuning,
    pub plan: PlanTuning,
    pub rules: RuleTuning,
    pub spans: SpanTuning,
    /// For each full subset construction.
    pub budget: Budget,
    /// What one thread's lazy automaton may take, and what all of them may together.
    pub cache_bytes: usize,
    pub total_cache_bytes: usize,
    /// How many bytes are walked before a prefilter is worth building.
    pub prefilter_after: usize,
    /// Prefilters stay on however badly they do.
    pub keep_prefilters: bool,
    /// From this many on, keywords are hashed rather than made an automaton.
    pub hashed_keywords: usize,
    /// From this many regexes on, those that require a literal run only where it occurs.
    pub indexed_rules: usize,
    /// For fewer rules than this, a pass for their literals costs more than it saves.
    pub fewest_indexed: usize,
    /// Rules without a literal get a DFA if their bit streams would take this many steps: about as
    /// long as four passes of a DFA.
    pub steps_worth_a_dfa: usize,
    /// After so many passes over a batch, a rule's loops may not repeat again, and its DFA takes over.
    pub most_passes: usize,
    /// How many bytes a rule set searches between two looks at what each rule costs.
    pub review_interval: usize,
    /// The most text that a stream keeps for a rule set.
    pub history_bytes: usize,
    /// The most symbols in a segment, if that is below what its markers can hold.
    pub segment_symbols: usize,
    /// Up to this length, a text that is asked which patterns match is searched as segments.
    pub short_for_sets: usize,
    /// Whether the DFA for every end of a match is built whole if the budget allows. Where the input's
    /// length is unknown, that would mostly add to the time of compiling.
    pub minimizes_ends: bool,
    /// Lines up to this length are searched whole by a rule whose literals they hold.
    pub short_line: usize,
    /// The library searches a text shorter than this with one DFA, if the patterns share a DFA.
    pub short_text: usize,
    /// All that a DFA may ever spend, in cycles, in place of what it earns.
    pub cache_budget: Option<u64>,
    /// In bytes.
    pub expected_input: u64,
    /// How many threads compile and search a large set; 0 means one for each core.
    pub threads: usize,
    /// The size, in expanded positions, at which a group of patterns is closed.
    pub group_size: u64,
}

impl Tuning {
    /// Text is scanned at several bytes a nanosecond and a unit of work takes about ten, so this
    /// spends a few percent of the scan on a construction that may fail.
    const INPUT_BYTES_PER_WORK: u64 = 5_000;
    /// Stands in for the length of a pipe.
    const USUAL_INPUT: u64 = 200 << 20;
    /// With less than this, a lazy DFA holds too few states to be of use.
    const LEAST_CACHE: usize = 64 << 10;

    /// The memory for each of so many lazy DFAs on one thread.
    pub fn cache_share(&self, dfas: usize) -> usize {
        self.cache_within(self.total_cache_bytes / dfas.max(1))
    }

    /// The memory for a lazy DFA that has so large a share.
    pub fn cache_within(&self, share: usize) -> usize {
        share.max(Self::LEAST_CACHE).min(self.cache_bytes)
    }

    /// The most text that a stream keeps for rules with so many NFA states: about half of what their threads
    /// can take, so that a small set has a small state.
    pub fn history_for(&self, states: usize) -> usize {
        const LEAST: usize = 64;
        (states / 16).max(LEAST).min(self.history_bytes)
    }

    /// Keeps all of a thread's DFAs within about so many bytes.
    pub fn limit_caches(&mut self, bytes: usize) {
        /// A group may have a DFA for lines, one for ends, and two for spans.
        const DFAS_PER_GROUP: usize = 4;
        self.total_cache_bytes = self.total_cache_bytes.min(bytes / DFAS_PER_GROUP);
        self.cache_bytes = self.cache_bytes.min(self.total_cache_bytes);
        self.budget.bytes = self.budget.bytes.min(self.cache_bytes);
    }

    /// For a large set of so many patterns, whose DFAs every thread builds for itself.
    pub fn share_among_threads(&mut self, patterns: usize) {
        /// What the DFAs of all threads may take together: for each pattern, and at least.
        const PER_PATTERN: usize = 128 << 10;
        const LEAST: usize = 256 << 20;
        /// What a thread's other scratch takes of its share, up to three quarters.
        const SCRATCH: usize = 3 << 20;
        self.threads = or_default(self.threads);
        let share = patterns.saturating_mul(PER_PATTERN).max(LEAST) / self.threads;
        let left = share.saturating_sub(SCRATCH).max(share / 4);
        self.total_cache_bytes = self.total_cache_bytes.min(left);
    }

    /// For a matcher that is built or loaded with these options, and runs on so many `threads`.
    pub fn for_options(options: &Options, threads: usize) -> Tuning {
        let mut tuning = Tuning {
            threads,
            ..Tuning::for_input(options.expected_input)
        };
        // The other half is for the compiled patterns.
        if let Some(bytes) = options.memory_limit {
            tuning.limit_caches(bytes / 2);
        }
        tuning
    }

    pub fn for_input(expected_bytes: Option<u64>) -> Tuning {
        let work = expected_bytes.map_or(100_000, |bytes| bytes / Self::INPUT_BYTES_PER_WORK);
        Tuning {
            simd: Simd::detect(),
            backtracking: BacktrackTuning::default(),
            calls: CallTuning::default(),
            dfa: DfaTuning::default(),
            literals: LiteralTuning::default(),
            plan: PlanTuning::default(),
            rules: RuleTuning::default(),
            spans: SpanTuning::default(),
            budget: Budget {
                bytes: 8 << 20,
                work: work.clamp(10_000, 10_000_000),
            },
            cache_bytes: 12 << 20,
            total_cache_bytes: 96 << 20,
            prefilter_after: 48 << 10,
            keep_prefilters: false,
            hashed_keywords: 48,
            indexed_rules: 100,
            fewest_indexed: 7,
            steps_worth_a_dfa: 300,
            most_passes: 2_000,
            review_interval: 1 << 20,
            history_bytes: 1 << 10,
            segment_symbols: usize::MAX,
            short_for_sets: 4 << 10,
            minimizes_ends: expected_bytes.is_some(),
            short_line: 1 << 10,
            short_text: 512,
            cache_budget: None,
            threads: 1,
            expected_input: expected_bytes.unwrap_or(Self::USUAL_INPUT),
            group_size: 20_000,
        }
    }
}
