//! The thresholds of the searches for literals: prefilters and keyword sets. Like those of
//! [`Tuning`](super::Tuning), they choose between paths and never change a result.

#[derive(Clone, Copy, Debug)]
pub struct LiteralTuning {
    /// A prefilter's literals are chosen once the sample has so many bytes. Fewer tell too little about rare ones.
    pub least_sample: usize,
    /// A prefilter's cost is judged on this many bytes at a time, so that one dense spot does not turn it off.
    pub trial_bytes: usize,
    /// The bytes that pass before a prefilter that was turned off is tried again. The pause doubles each time, up
    /// to the longest, so that retries cost little where no prefilter suits the text.
    pub first_pause: usize,
    pub longest_pause: usize,
    /// A text shorter than this never causes a retry. Choosing literals allocates and can take milliseconds.
    pub shortest_retry_text: usize,
    /// One pass of the probe kernel takes so many literals. It has eight buckets, and a bucket with more than two
    /// literals lets much through.
    pub literals_per_pass: usize,
    /// With more passes than this, the DFA would be quicker, so further literals crowd the buckets instead.
    pub most_passes: usize,
    /// A pass takes the fewest probes that this share of positions is expected to survive. Checking that many
    /// costs about as much as another probe.
    pub tolerated_survivors: f64,
    /// After so many true marks in a row, the search for spans checks few of them, since its DFA does so anyway.
    pub trusted_streak: usize,
    /// The prefilter for short texts serves those up to this length. Beyond it, starting an engine is a small part
    /// of a search.
    pub short_prefilter_text: usize,

    /// The least length of a keyword in each tier after the first. The hash prefilter reads only as many bytes as a
    /// tier's shortest keyword has, so a few short ones would weaken it for all.
    pub tier_starts: [u32; 2],
    /// Up to this length, a text is searched for keywords where it lies. Beyond it, passes that do not branch on the
    /// text win back the time that they take to start.
    pub short_keyword_text: u16,
    /// A longer text is searched in blocks of this size, which stay in the first-level cache with their folded copy.
    pub keyword_block: usize,
    /// Where more than one place in so many is a candidate, the next `dense_blocks` blocks skip the prefilter.
    /// Nearly every line then matches early, and the rest of it is never looked at.
    pub dense_candidates: usize,
    pub dense_blocks: u8,
    /// For whole lines: where more than one place in so many starts a run of keyword bytes, the starts of lines are
    /// fewer, and become the candidates.
    pub dense_runs: usize,
    /// An index of more keywords than this misses the second-level cache, so its look-ups are prefetched. That is
    /// only done if fewer than one place in `sparse_candidates` is a candidate, since others are often skipped.
    pub large_index: usize,
    pub sparse_candidates: usize,
    /// A bucket of more keywords than this is sorted eight bytes at a time, so that comparisons chase no pointers.
    pub small_bucket: usize,
    /// A line's hits are rid of repeats whenever they have doubled and grown by this many, which bounds their memory.
    pub hits_between_dedups: usize,
}

impl Default for LiteralTuning {
    fn default() -> LiteralTuning {
        LiteralTuning {
            least_sample: 8 << 10,
            trial_bytes: 256 << 10,
            first_pause: 1 << 20,
            longest_pause: 64 << 20,
            shortest_retry_text: 4 << 10,
            literals_per_pass: 16,
            most_passes: 8,
            tolerated_survivors: 5e-4,
            trusted_streak: 64,
            short_prefilter_text: 512,
            tier_starts: [4, 8],
            short_keyword_text: 2 << 10,
            keyword_block: 4 << 10,
            dense_candidates: 4,
            dense_blocks: 16,
            dense_runs: 8,
            large_index: 10_000,
            sparse_candidates: 16,
            small_bucket: 32,
            hits_between_dedups: 1 << 10,
        }
    }
}
