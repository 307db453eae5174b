//! The `fyke` command. Not part of the library API.
//!
//! `flags` parses the arguments, `resolve` turns them into a `Mode` with its options, and the mode
//! runs. It prints through `report`, and returns a `Status`, or a `Failure` that is printed here.

// The doc comments on flags are help text, where `<TAB>` is no HTML.
#![allow(rustdoc::invalid_html_tags)]

mod analysis;
mod approximate;
mod compile;
mod flags;
mod help;
mod joining;
mod lines;
mod listing;
mod messages;
mod mode;
mod online;
mod pattern_hints;
mod patterns;
mod progress;
mod resolve;
mod run;
mod sequence;
mod stats;
mod template;
mod terminal;

use std::process::ExitCode;

use crate::kernel::cpu::ceiling_from_environment;
use crate::report::stdout::Stdout;
use messages::{Failure, Status, say};

/// Runs the command with the arguments of this process.
pub fn main() -> ExitCode {
    let status = run().unwrap_or_else(|failure| {
        say(failure);
        Status::Error
    });
    crate::input::signals::die_if_caught();
    status.into()
}

fn run() -> Result<Status, Failure> {
    crate::input::keep_closed_streams_failing()?;
    let flags = match flags::parsing::parse(std::env::args_os().collect()) {
        Ok(flags) => flags,
        Err(error) => return explain_usage(&error),
    };
    if flags.general.grep {
        messages::speak_as("grep");
    }
    ceiling_from_environment().map_err(Failure::new)?;
    resolve::resolve(&flags)?.run()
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
