//! The thresholds of the DFA engine: how it reads text, and when its cache gives up.

#[derive(Clone, Copy, Debug)]
pub struct DfaTuning {
    /// A shorter text is read in one lane, since correcting the other lanes' guessed states would take longer. It
    /// must be at least 4.
    pub shortest_in_lanes: usize,
    /// A prefilter's candidate is confirmed in one lane. If a match is still in progress after so many bytes, all
    /// lanes read the rest of the block.
    pub longest_confirmation: usize,
    /// A lazy DFA's first budget is what it could save on all the input, divided by this.
    pub budget_divisor: u64,
    /// The bounds on that, in cycles: a millisecond, which no user notices, and a tenth of a second.
    pub least_budget: u64,
    pub most_budget: u64,
    /// A DFA without a fallback, whose states did not pay, has its NFA simulated for so many times as long as
    /// they took. Trying the DFA again then costs a small share of the time.
    pub simulation_factor: usize,
    /// Whether an NFA that is small enough is simulated as bit vectors.
    pub bit_parallel: bool,
    /// A vector search for the way out of an accelerated state takes as long as stepping over so many bytes.
    pub acceleration_cost: isize,
    /// What a state's vector searches may lose, in bytes, before it is no longer accelerated.
    pub acceleration_credit: isize,
    /// Once in so many bytes, a search in a long text tries to accelerate the state that it is in.
    pub acceleration_interval: usize,
    /// The memory of a DFA for short texts, and the NFA states that it may visit, which take some tens of
    /// milliseconds. Beyond either, the engines for long texts take over, since they have a fallback.
    pub short_cache_bytes: usize,
    pub short_work: u64,
    /// On a short text, the prefilter takes as long as the DFA does for so many bytes.
    pub short_prefilter_cost: isize,
    /// What it may lose, in bytes, before it is turned off, and for how many searches it then stays off.
    pub short_prefilter_credit: isize,
    pub short_prefilter_pause: isize,
}

impl Default for DfaTuning {
    fn default() -> DfaTuning {
        DfaTuning {
            shortest_in_lanes: 48,
            longest_confirmation: 2 << 10,
            budget_divisor: 8,
            least_budget: 3_000_000,
            most_budget: 300_000_000,
            simulation_factor: 16,
            bit_parallel: true,
            acceleration_cost: 12,
            acceleration_credit: 512,
            acceleration_interval: 20,
            short_cache_bytes: 2 << 20,
            short_work: 5_000_000,
            short_prefilter_cost: 12,
            short_prefilter_credit: 512,
            short_prefilter_pause: 1024,
        }
    }
}
