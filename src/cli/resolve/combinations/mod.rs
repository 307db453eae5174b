//! Refuses flags that do not go together, so that none is silently ignored.
//!
//! No list of forbidden pairs exists. Each flag declares what it needs from the rest of the search,
//! what it gives, and what a search with it lacks. A combination is refused if one flag needs what
//! another lacks, or what none gives. `lines` has the declarations of a line search, stage by stage,
//! and `sequences` those of a sequence search.
//!
//! Every mode but the line search also lists the flags that it takes, so it refuses a new flag until
//! it learns about it. Flags that exclude or override each other in every mode say so to clap
//! instead, where the shell completions can see it.

mod declaration;
mod groups;
mod lines;
mod modes;
mod need;
mod sequences;

use declaration::Declaration;
pub use groups::{ANALYSIS, SEQUENCES};
pub use modes::ModeKind;

use crate::cli::flags::Flags;
use crate::cli::messages::Failure;

/// Refuses flags that do not go together in `mode`.
pub fn check(flags: &Flags, mode: ModeKind) -> Result<(), Failure> {
    let declarations = declarations_of(mode).iter().copied().flatten();
    (modes::foreign_flag(flags, mode))
        .or_else(|| declaration::unmet_need(declarations, flags))
        .or_else(|| modes::bad_operands(flags, mode).map(String::from))
        .map_or(Ok(()), |message| Err(Failure::new(message)))
}

fn declarations_of(mode: ModeKind) -> &'static [&'static [Declaration]] {
    use lines::{CONDITIONS, FORMATS, FRAMING, INPUT, LAYOUT, MATCH_POLICY, PATTERNS, SUBJECT};
    match mode {
        ModeKind::Generate | ModeKind::List => &[],
        ModeKind::Explain | ModeKind::Analyze | ModeKind::Save => &[PATTERNS],
        ModeKind::Mask => &[PATTERNS, INPUT, lines::MASK, SUBJECT],
        ModeKind::Sequences => &[sequences::SEARCH, INPUT, FORMATS],
        ModeKind::Lines | ModeKind::Online => &[
            sequences::IN_TEXT,
            PATTERNS,
            INPUT,
            FRAMING,
            SUBJECT,
            CONDITIONS,
            FORMATS,
            LAYOUT,
            MATCH_POLICY,
        ],
    }
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;

    #[test]
    fn every_declared_name_is_a_flag() {
        let command = Flags::command();
        let longs = command.get_arguments().filter_map(|flag| flag.get_long());
        let known = Vec::from_iter(longs.map(|long| format!("--{long}")));
        let stages = [ModeKind::Lines, ModeKind::Mask, ModeKind::Sequences].map(declarations_of);
        let declared = stages.concat().into_iter().flatten().map(|it| it.flags);
        for name in declared.chain(modes::all_lists()).flatten() {
            assert!(known.iter().any(|known| known == name), "{name}");
        }
    }
}
