//! Every engine against a naive matcher and against the regex crate.

mod accents;
mod backtrack_limits;
mod backtracking;
mod examples;
mod exhaustive;
mod generate;
mod library;
mod limits;
mod naive;
pub mod naive_backtracker;
mod pcre;
mod properties;
mod rule_sets;
mod start_filter;
mod streams;

pub use self::exhaustive::strings;
pub use self::generate::{config, keyword, regex as wide_regex, text};

use crate::matcher::checks::{Answers, Triple, answers, compile, engines};

/// Runs `check`, and says what it was about if it panics.
fn about<T>(subject: impl Fn() -> String, check: impl FnOnce() -> T) -> T {
    let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(check));
    outcome.unwrap_or_else(|_| panic!("{}", subject()))
}
