//! The thresholds by which the planner divides patterns among DFAs, rule sets and hashed keywords.

#[derive(Clone, Debug)]
pub struct PlanTuning {
    /// On real text, a long pattern's bit streams are all zero after about this many steps, so it costs no more.
    pub usual_steps: usize,
    /// A DFA needs a state for each combination of patterns like `ab.*c` that a line has begun, and has room for
    /// about so many of them.
    pub open_ended_per_group: u64,
    /// A pattern is kept out of a shared DFA if its own reaches more than `explosive_states` in so many steps on
    /// random text.
    pub trial_steps: usize,
    pub explosive_states: usize,
    /// With fewer positions that accept several letters, a pattern makes at most a thousand states, and is not tried.
    pub fewest_wide_positions: u64,
    /// A pattern that needs at most so many characters, and so many steps of bit streams, matches nearly
    /// everywhere. That costs bit streams little, but has a DFA report at every byte.
    pub trivial_characters: u64,
    pub trivial_steps: usize,
    /// Up to so many keywords for each rule of a large set cost less as rules than in a pass of their own.
    pub keywords_per_rule: usize,
    /// A keyword this short has the hashed set look at most places. If all keywords together have at most so many
    /// bytes, their DFA stays in the CPU's cache and is faster.
    pub short_keyword: usize,
    pub small_trie_bytes: usize,
    /// From so many on, keywords with wildcards get a trie: as rules they would take longer to compile than most
    /// searches do. It takes fewer of the *vague* ones, whose literals are all as short as a short keyword, since those
    /// are triggered all the time.
    pub fewest_wildcards: usize,
    pub fewest_vague_wildcards: usize,
    /// A thread parses at least so many patterns, since starting it takes as long as parsing a few.
    pub patterns_per_thread: usize,
}

impl Default for PlanTuning {
    fn default() -> PlanTuning {
        PlanTuning {
            usual_steps: 100,
            open_ended_per_group: 32,
            trial_steps: 240,
            explosive_states: 160,
            fewest_wide_positions: 10,
            trivial_characters: 2,
            trivial_steps: 16,
            keywords_per_rule: 4,
            short_keyword: 4,
            small_trie_bytes: 16_000,
            fewest_wildcards: 20_000,
            fewest_vague_wildcards: 500,
            patterns_per_thread: 64,
        }
    }
}
