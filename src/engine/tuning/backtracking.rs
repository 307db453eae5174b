//! The thresholds of backtracking.

#[derive(Clone, Debug)]
pub struct BacktrackTuning {
    /// So many steps are taken for each byte before the memo is used, which costs about ten times as much
    /// for each step.
    pub steps_before_memo: i64,
    /// A shorter stack fits the second-level cache, and is not worth compacting.
    pub compact_stack_at: usize,
    /// The memory that one pattern may take on one thread, unless its budget of steps is raised. Past it, the
    /// pattern gives up.
    pub least_memory: usize,
    /// A search that needs no stack is tried while it fails less than once in so many calls.
    pub direct_odds: i32,
    /// The DFA for groups is built once the first path has not served so many calls, and may take so many bytes.
    pub misses_before_dfa: u32,
    pub dfa_bytes: usize,
    /// Bit streams mark the starts in all of a text where more than one byte in so many lies in a candidate's line:
    /// they are about so many times as fast as backtracking.
    pub dense_share: usize,
    /// They are not worth setting up for a shorter text, unless the pattern has a budget.
    pub shortest_marked_text: usize,
    /// After a text with dense candidates, they do without the automata for so many times its length.
    pub unprobed_texts: usize,
}

#[cfg(any(test, feature = "internals"))]
impl BacktrackTuning {
    /// Uses the memo from the first step, or never, compacts the stack at every step, and tries the DFA for groups
    /// from the first call. Without the memo, bit streams mark the starts in any text.
    pub fn forced(uses_memo: bool) -> BacktrackTuning {
        BacktrackTuning {
            steps_before_memo: if uses_memo { 0 } else { 1 << 10 },
            compact_stack_at: 0,
            direct_odds: 0,
            misses_before_dfa: 0,
            shortest_marked_text: if uses_memo { usize::MAX } else { 0 },
            unprobed_texts: 2,
            ..BacktrackTuning::default()
        }
    }
}

impl Default for BacktrackTuning {
    fn default() -> BacktrackTuning {
        BacktrackTuning {
            steps_before_memo: 32,
            compact_stack_at: 1 << 15,
            least_memory: 256 << 20,
            direct_odds: 8,
            misses_before_dfa: 200,
            dfa_bytes: 2 << 20,
            dense_share: 32,
            shortest_marked_text: 1 << 10,
            unprobed_texts: 64,
        }
    }
}
