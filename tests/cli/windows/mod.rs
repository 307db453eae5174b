//! What is particular to Windows.

#![allow(unsafe_code)]

pub mod console;
mod names;
mod pipes;
mod sharing;

use crate::support::Outcome;

/// Asserts success with exactly this output. `Outcome::prints` takes either slash for the other.
#[track_caller]
fn spells(outcome: Outcome, expected: &str) {
    outcome.prints(expected);
    assert_eq!(outcome.text(), expected);
}
