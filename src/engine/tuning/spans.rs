//! The thresholds of the searches for the starts and ends of matches, by DFA and by bit streams.

#[derive(Clone, Copy, Debug)]
pub struct SpanTuning {
    /// In less text than this, or without a prefilter, the matching lines are selected first. That is faster than
    /// trying each possible start.
    pub lines_first_below: usize,
    /// In less text than this, `memmem` finds a literal sooner than the prefilter has marked a batch.
    pub memmem_below: usize,
    /// Failed attempts may take so many steps for each byte that the search advances: a reverse DFA takes as long.
    pub free_steps: usize,
    /// Once they have taken so many more, the reverse DFA marks the starts in at least `shortest_reverse_scan` bytes.
    pub wasted_steps: usize,
    pub shortest_reverse_scan: usize,
    /// A longer scan than this waits until the wasted steps are a fair share of it.
    pub least_affordable_scan: usize,
    /// The work on new states that a reverse scan may always do, in the units of a `Budget`.
    pub reverse_work: u64,
    /// After an attempt has failed in so many steps, an unanchored DFA rules out the next starts together. It reads
    /// at most `longest_skip` bytes at a time, so that the cache budget sees what it costs.
    pub long_attempt: usize,
    pub longest_skip: usize,
    /// The work on its states that it may do before attempts have paid for any, in the units of a `Budget`.
    pub skip_work: u64,
    /// Attempts that read text a second time record their state once in so many bytes, which takes about as long
    /// as reading them. It must be a power of two.
    pub checkpoint_spacing: usize,
    /// They may take a step without checkpoints for each byte that the search has advanced, and so many at a time.
    pub steps_without_checkpoints: usize,
    /// If a cache has filled up in fewer steps than this for each of its states, the states did not pay. The DFA
    /// then takes `uncached_steps` for each of them without storing any.
    pub steps_per_state: usize,
    pub uncached_steps: usize,
    /// Where so many matches in a row lie at most `dense_spacing` bytes apart on average, reading every byte in a
    /// chain costs less than an attempt for each match.
    pub dense_matches: usize,
    pub dense_spacing: usize,
    /// The most bytes and matches in one chain. These matches stay in the first-level cache.
    pub chain_bytes: usize,
    pub chain_matches: usize,
    /// A rule set's first block is short, since a caller may want only one match. Blocks then grow, so that each
    /// rule's batch holds many lines.
    pub first_block: usize,
    pub longest_block: usize,
    /// Where many rules match, blocks are cut to what keeps their bit streams within `usual_words`, and so in the
    /// CPU's cache, but not below this.
    pub shortest_block: usize,
    pub usual_words: usize,
    /// Past so many words of bit streams for one block, the remaining rules use their DFAs.
    pub most_words: usize,
    /// Bit streams find the longest match by reading all that it might reach. If that is more than this, doing so
    /// for each match could take quadratic time, so the rule's DFA runs.
    pub longest_look_ahead: usize,
}

impl Default for SpanTuning {
    fn default() -> SpanTuning {
        SpanTuning {
            lines_first_below: 4 << 10,
            memmem_below: 1 << 10,
            free_steps: 3,
            wasted_steps: 256,
            shortest_reverse_scan: 256,
            least_affordable_scan: 4 << 10,
            reverse_work: 2_000,
            long_attempt: 64,
            longest_skip: 16 << 10,
            skip_work: 500,
            checkpoint_spacing: 32,
            steps_without_checkpoints: 16 << 10,
            steps_per_state: 4,
            uncached_steps: 64,
            dense_matches: 16,
            dense_spacing: 40,
            chain_bytes: 4 << 10,
            chain_matches: 256,
            first_block: 4 << 10,
            longest_block: 128 << 10,
            shortest_block: 4 << 10,
            usual_words: 256 << 10,
            most_words: 4 << 20,
            longest_look_ahead: 2 << 10,
        }
    }
}
