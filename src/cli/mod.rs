//! The `fyke` command. Not part of the library API.
//!
//! A mode adds its group to `flags::Flags` and a line to `dispatch`. It refuses the flags that it
//! does not honour with `Given::allow_only`, prints through `report::stdout`, and returns a
//! `Status`, or a `Failure` that is printed here.

// The doc comments on flags are help text, where `<TAB>` is no HTML.
#![allow(rustdoc::invalid_html_tags)]

mod analysis;
mod approximate;
mod compile;
mod flags;
mod help;
mod lines;
mod live;
mod messages;
mod operands;
mod patterns;
mod progress;
mod search;
mod sequence;
mod stats;
mod terminal;

use std::mem::ManuallyDrop;
use std::process::ExitCode;

use crate::kernel::cpu::ceiling_from_environment;
use crate::report::stdout::Stdout;
use flags::{Flags, Given};
use messages::{Failure, Status, say, say_plain};

/// Runs the command with the arguments of this process.
pub fn main() -> ExitCode {
    let outcome = match Flags::from_arguments(std::env::args_os().collect()) {
        // Freeing clap's tables takes a few percent of a small search, and the process ends anyway.
        Ok((flags, given)) => dispatch(&flags, &ManuallyDrop::new(given)),
        Err(error) => explain_usage(&error),
    };
    let status = outcome.unwrap_or_else(|failure| {
        say(failure);
        Status::Error
    });
    crate::input::signals::die_if_caught();
    status.into()
}

fn dispatch(flags: &Flags, given: &Given) -> Result<Status, Failure> {
    ceiling_from_environment().map_err(Failure::new)?;
    if let Some(kind) = flags.general.generate {
        return help::generate(kind, flags, given);
    }
    if flags.lacks_patterns() {
        say_plain(help::SUMMARY);
        return Ok(Status::Error);
    }
    sequence::refuse_foreign(flags, given)?;
    // Other modes, each chosen by a flag of its own.
    if let Some(outcome) = analysis::run(flags, given) {
        return outcome;
    }
    live::check(flags, given)?;
    if flags.live.online {
        return live::run_online(flags, given);
    }
    if let Some(outcome) = sequence::dispatch(flags, given) {
        return outcome;
    }

    sequence::hint::offer(flags);
    lines::run(flags, given)
}

/// clap reports `--help` and `--version` as errors too.
fn explain_usage(error: &clap::Error) -> Result<Status, Failure> {
    if error.use_stderr() {
        let _ = error.print();
        return Ok(Status::Error);
    }
    let mut text =
        anstream::AutoStream::new(Vec::new(), anstream::AutoStream::choice(&std::io::stdout()));
    std::io::Write::write_fmt(&mut text, format_args!("{}", error.render().ansi()))?;
    Stdout::print(&text.into_inner())?;
    Ok(Status::Success)
}
