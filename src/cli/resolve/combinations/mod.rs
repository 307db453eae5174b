//! The one table of which flags go together, so that no flag is silently ignored.
//!
//! Every mode but the line search lists the flags that it honours. A new flag is thus refused by
//! those modes until they learn about it. Flags that exclude or override each other in every mode
//! say so where they are declared, for the sake of the completions.

mod groups;
mod row;
mod sequences;
mod text;

pub use groups::ANALYSIS;
use row::Combination;
pub use row::ModeKind;
pub use sequences::SEQUENCES;

use crate::cli::flags::Flags;
use crate::cli::messages::Failure;

/// The first row that is broken gives the message, so rows with a reason come before an `Only`.
const COMBINATIONS: [&[Combination]; 5] = [
    text::GENERATE,
    sequences::EXPECTED,
    text::MODES,
    sequences::SEARCH,
    text::SEARCH,
];

/// Refuses flags that do not go together in `mode`.
pub fn check(flags: &Flags, mode: ModeKind) -> Result<(), Failure> {
    let rows = COMBINATIONS.into_iter().flatten();
    let mut rows = rows.filter(|Combination(modes, ..)| modes.contains(&mode));
    match rows.find_map(|row| row.objection(flags)) {
        Some(message) => Err(Failure::new(message)),
        None => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::row::Restriction::{Excludes, Needs, Only, RefusedIf};
    use super::*;

    #[test]
    fn every_name_in_the_table_is_a_flag() {
        let command = Flags::command();
        let longs = command.get_arguments().filter_map(|flag| flag.get_long());
        let known = Vec::from_iter(longs.map(|long| format!("--{long}")));
        for Combination(_, names, restriction) in COMBINATIONS.into_iter().flatten() {
            let others = match *restriction {
                Only(lists, _) | Excludes(lists, _) => lists.concat(),
                Needs(others, _) => others.to_vec(),
                RefusedIf(..) => Vec::new(),
            };
            for name in names.iter().chain(&others) {
                assert!(known.iter().any(|known| known == name), "{name}");
            }
        }
    }
}
