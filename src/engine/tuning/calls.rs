//! The thresholds by which a call of the library divides its text among the engines.

#[derive(Clone, Debug)]
pub struct CallTuning {
    /// An iterator gives the engines so much text at first, so that one that is dropped early has read little.
    /// The batches then double, up to what the second-level cache holds.
    pub first_batch: usize,
    pub largest_batch: usize,
    /// The search for short texts reads again what it read past the last match. Where that is more than this, the
    /// engines go on, since they keep it linear.
    pub most_overshoot: usize,
    /// The prefilter for short texts is chosen by so many of them. Searching them takes about as long as choosing.
    pub sample_texts: usize,
    /// The percentage of texts that this prefilter must rule out to run before an engine, of whose least time it
    /// takes a quarter; and before the DFA for short texts, which runs it again to learn where the candidate is.
    pub selectivity_before_engine: usize,
    pub selectivity_before_dfa: usize,
    /// So much of a stream's piece is copied behind its history. The rest is searched in place.
    pub copied_of_piece: usize,
}

impl Default for CallTuning {
    fn default() -> CallTuning {
        CallTuning {
            first_batch: 1 << 10,
            largest_batch: 256 << 10,
            most_overshoot: 32,
            sample_texts: 256,
            selectivity_before_engine: 25,
            selectivity_before_dfa: 85,
            copied_of_piece: 4 << 10,
        }
    }
}
