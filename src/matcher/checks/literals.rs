//! Thresholds that force each path of the searches for literals.

use crate::engine::tuning::Tuning;

/// Variants of `plain`, with a name for each.
pub fn forced(plain: &Tuning) -> Vec<(String, Tuning)> {
    let hashed = Tuning {
        hashed_keywords: 1,
        ..plain.clone()
    };
    vec![("hashed keywords".into(), hashed)]
}
