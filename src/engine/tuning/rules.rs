//! The thresholds of rule sets, in which each regex runs by itself as bit streams where its literals occur.

#[derive(Clone, Debug)]
pub struct RuleTuning {
    /// A batch of this length and its masks stay in the first-level cache.
    pub batch_len: usize,
    /// A batch for a longer window would take several times its size in memory, so the rule's DFA runs.
    pub longest_window: usize,
    /// The same for finding starts in ASCII text, if the rule's masks take less memory than the text.
    pub longest_simple_window: usize,
    /// With more bit streams than this to record, the rule's DFA finds the ends of its matches.
    pub most_traced: usize,
    /// From so many literal branches on, an alternation looks them up in a dictionary rather than trying each: on a
    /// batch, and on a segment, where a branch costs more.
    pub dictionary_branches: usize,
    pub segment_dictionary_branches: usize,
    /// Beyond so many required literals in all, each rule gets fewer, which keeps their automaton near 100 MB.
    pub most_literals: usize,
    /// A shorter literal is so common that a rule is indexed by it only if it has no better one.
    pub shortest_extra_literal: usize,
    /// Each rule's rarest literal is chosen after so many bytes, and then at ever longer intervals.
    pub first_recount: usize,
    pub longest_recount: usize,
    /// A rule that has lately matched is tried first while it matches one text in so many: a match saves as much
    /// time as that many tries take.
    pub recent_rule_odds: u8,
    /// In a stream, a literal whose rule needs the whole line must be so many times rarer than another to be the
    /// trigger. In a line that is too long to keep, that rule runs on all the text.
    pub line_penalty: f64,
}

impl Default for RuleTuning {
    fn default() -> RuleTuning {
        RuleTuning {
            batch_len: 8 << 10,
            longest_window: 4 << 20,
            longest_simple_window: 1 << 30,
            most_traced: 4096,
            dictionary_branches: 6,
            segment_dictionary_branches: 4,
            most_literals: 60_000,
            shortest_extra_literal: 3,
            first_recount: 4 << 10,
            longest_recount: 16 << 20,
            recent_rule_odds: 6,
            line_penalty: 81.0,
        }
    }
}
