//! Thresholds that force each choice of the planner.

use crate::engine::tuning::Tuning;
use crate::engine::tuning::plan::PlanTuning;

/// Variants of `plain`, with a name for each. In `plain`, a few small patterns never reach these choices.
pub fn forced(plain: &Tuning) -> Vec<(String, Tuning)> {
    let as_large_set = |plan| Tuning {
        hashed_keywords: 2,
        indexed_rules: 1,
        fewest_indexed: 1,
        steps_worth_a_dfa: 1,
        threads: 2,
        plan,
        ..plain.clone()
    };
    let apart = PlanTuning {
        open_ended_per_group: 1,
        trivial_steps: 0,
        keywords_per_rule: 0,
        short_keyword: 0,
        fewest_wildcards: 1,
        fewest_vague_wildcards: 1,
        ..PlanTuning::default()
    };
    let together = PlanTuning {
        usual_steps: 0,
        small_trie_bytes: 0,
        patterns_per_thread: 1,
        ..PlanTuning::default()
    };
    let explosive = Tuning {
        fewest_indexed: 1,
        plan: PlanTuning {
            trial_steps: 6,
            explosive_states: 3,
            fewest_wide_positions: 1,
            ..PlanTuning::default()
        },
        ..plain.clone()
    };
    vec![
        ("small set, explosive".into(), explosive),
        ("large set, apart".into(), as_large_set(apart)),
        ("large set, as rules".into(), as_large_set(together)),
    ]
}
