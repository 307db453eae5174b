//! Thresholds that force each path of the DFA engine, and of the searches for spans.

use crate::automata::lazy::Budget;
use crate::engine::tuning::Tuning;
use crate::engine::tuning::dfa::DfaTuning;
use crate::engine::tuning::spans::SpanTuning;

/// Variants of `plain`, with a name for each. On a small text, `plain` takes the other side of each choice.
pub fn forced(plain: &Tuning) -> Vec<(String, Tuning)> {
    let eager = Tuning {
        dfa: DfaTuning {
            shortest_in_lanes: 0,
            longest_confirmation: 2,
            simulation_factor: 1,
            acceleration_cost: 2,
            acceleration_credit: 2,
            acceleration_interval: 1,
            short_prefilter_credit: 16,
            short_prefilter_pause: 2,
            ..plain.dfa
        },
        spans: SpanTuning {
            lines_first_below: 0,
            memmem_below: 0,
            checkpoint_spacing: 1,
            steps_without_checkpoints: 0,
            dense_matches: 1,
            chain_bytes: 24,
            chain_matches: 3,
            ..plain.spans
        },
        ..plain.clone()
    };
    let filtered = Tuning {
        prefilter_after: 0,
        keep_prefilters: true,
        spans: SpanTuning {
            free_steps: 0,
            wasted_steps: 0,
            shortest_reverse_scan: 0,
            least_affordable_scan: 12,
            reverse_work: 20,
            long_attempt: 0,
            longest_skip: 12,
            skip_work: 10_000,
            steps_without_checkpoints: 4,
            ..eager.spans
        },
        ..eager.clone()
    };
    let cleared = Tuning {
        budget: Budget { bytes: 0, work: 0 },
        cache_bytes: 2_500,
        spans: SpanTuning {
            steps_per_state: 2,
            uncached_steps: 1,
            ..eager.spans
        },
        ..eager.clone()
    };
    let short = Tuning {
        short_text: 512,
        // The budget is earned as in real use, but starts small.
        cache_budget: None,
        dfa: DfaTuning {
            short_work: 150,
            least_budget: 5_000,
            most_budget: 5_000,
            ..eager.dfa
        },
        ..filtered.clone()
    };
    let rules = Tuning {
        indexed_rules: 0,
        steps_worth_a_dfa: usize::MAX,
        hashed_keywords: usize::MAX,
        spans: SpanTuning {
            first_block: 2,
            longest_block: 8,
            shortest_block: 1,
            usual_words: 1,
            most_words: 0,
            longest_look_ahead: 3,
            ..eager.spans
        },
        ..eager.clone()
    };
    vec![
        ("eager DFA".into(), eager),
        ("eager DFA, filtered".into(), filtered),
        ("eager DFA, small cache".into(), cleared),
        ("short text, eager DFA".into(), short),
        ("spans of rules in small blocks".into(), rules),
    ]
}
