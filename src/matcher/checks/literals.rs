//! Thresholds that force each path of the searches for literals, on texts of a few dozen bytes.

use crate::engine::tuning::Tuning;
use crate::engine::tuning::literals::LiteralTuning;

/// Variants of `plain`, with a name for each.
pub fn forced(plain: &Tuning) -> Vec<(String, Tuning)> {
    let usual = plain.literals;
    let hashed = |literals| Tuning {
        hashed_keywords: 1,
        literals,
        ..plain.clone()
    };
    let sparse_blocks = LiteralTuning {
        tier_starts: [2, 3],
        short_keyword_text: 0,
        keyword_block: 1,
        dense_candidates: 1,
        dense_runs: 1,
        large_index: 0,
        sparse_candidates: 1,
        small_bucket: 1,
        hits_between_dedups: 1,
        ..usual
    };
    // Blocks with and without the prefilter take turns, and the end of a text is short.
    let dense_blocks = LiteralTuning {
        tier_starts: [0, 0],
        short_keyword_text: 6,
        keyword_block: 1,
        dense_candidates: usize::MAX,
        dense_blocks: 2,
        dense_runs: usize::MAX,
        ..usual
    };
    let many_passes = Tuning {
        prefilter_after: 0,
        keep_prefilters: true,
        short_text: 20,
        literals: LiteralTuning {
            trial_bytes: 1,
            literals_per_pass: 1,
            most_passes: 3,
            tolerated_survivors: f64::INFINITY,
            trusted_streak: 0,
            short_prefilter_text: 10,
            ..usual
        },
        ..plain.clone()
    };
    let on_and_off = Tuning {
        prefilter_after: 0,
        literals: LiteralTuning {
            least_sample: 16,
            trial_bytes: 1,
            first_pause: 16,
            longest_pause: 16 << 10,
            shortest_retry_text: 8,
            tolerated_survivors: 0.0,
            ..usual
        },
        ..plain.clone()
    };
    vec![
        ("hashed keywords".into(), hashed(usual)),
        ("keywords in sparse blocks".into(), hashed(sparse_blocks)),
        ("keywords in dense blocks".into(), hashed(dense_blocks)),
        ("prefilter in many passes".into(), many_passes),
        ("prefilter on and off".into(), on_and_off),
    ]
}
