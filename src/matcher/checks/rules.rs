//! Thresholds that force each path of rule sets, and of the library's calls.

use crate::engine::tuning::Tuning;
use crate::engine::tuning::backtracking::BacktrackTuning;
use crate::engine::tuning::calls::CallTuning;
use crate::engine::tuning::rules::RuleTuning;

/// Variants of `plain`, with a name for each.
pub fn forced(plain: &Tuning) -> Vec<(String, Tuning)> {
    let tiny = Tuning {
        indexed_rules: 0,
        fewest_indexed: 0,
        steps_worth_a_dfa: usize::MAX,
        hashed_keywords: usize::MAX,
        short_line: 4,
        backtracking: BacktrackTuning::forced(false),
        rules: RuleTuning {
            batch_len: 3,
            longest_window: 20,
            longest_simple_window: 30,
            most_traced: 4,
            dictionary_branches: 1,
            segment_dictionary_branches: 1,
            most_literals: 0,
            shortest_extra_literal: 0,
            first_recount: 0,
            longest_recount: 0,
            recent_rule_odds: 0,
            line_penalty: 0.0,
        },
        calls: CallTuning {
            first_batch: 1,
            largest_batch: 4,
            most_overshoot: 0,
            sample_texts: 1,
            selectivity_before_engine: 0,
            selectivity_before_dfa: 0,
            copied_of_piece: 1,
        },
        ..plain.clone()
    };
    let short = Tuning {
        short_text: 512,
        calls: tiny.calls.clone(),
        ..plain.clone()
    };
    vec![
        ("rules in tiny batches".into(), tiny),
        ("short text in tiny batches".into(), short),
    ]
}
