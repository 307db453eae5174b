//! The `fyke` command. Not part of the library API.
//!
//! `flags` parses the arguments, `resolve` turns them into a `Mode` with its options, and the mode
//! runs. It prints through `report`, and returns a `Status`, or a `Failure` that is printed here.

// The doc comments on flags are help text, where `<TAB>` is no HTML.
#![allow(rustdoc::invalid_html_tags)]

mod analysis;
mod approximate;
mod compile;
mod fields;
mod flags;
mod grok;
mod help;
mod indicators;
mod joining;
mod lines;
mod listing;
mod mask;
mod matching;
mod messages;
mod mode;
mod online;
mod overwrite;
mod pattern_hints;
mod patterns;
mod progress;
mod resolve;
mod rule_reports;
mod run;
mod sequence;
mod stats;
mod template;
mod terminal;

use std::process::ExitCode;

use crate::kernel::cpu::ceiling_from_environment;
use crate::report::stdout::Stdout;
use flags::parsing::{NoRun, parse};
use messages::{Failure, Status, say, say_plain};

/// Runs the command with the arguments of this process.
pub fn main() -> ExitCode {
    let status = run().unwrap_or_else(|failure| {
        failure.say_after("");
        Status::Error
    });
    crate::input::signals::die_if_caught();
    status.into()
}

fn run() -> Result<Status, Failure> {
    crate::input::streams::keep_closed_streams_failing()?;
    let mut flags = match parse(std::env::args_os().collect()) {
        Ok(flags) => flags,
        Err(NoRun::Help(topic)) => return help::print(topic.as_deref(), flags::declared()),
        Err(NoRun::Version(text)) => {
            return Ok(Stdout::print(text.as_bytes()).map(|()| Status::Success)?);
        }
        Err(NoRun::Misuse(text)) => {
            say_plain(text);
            return Ok(Status::Error);
        }
    };
    if flags.general.grep {
        messages::speak_as("grep");
    }
    flags
        .hint
        .filter(|_| flags.general.gives_hints())
        .into_iter()
        .for_each(say);
    ceiling_from_environment().map_err(Failure::new)?;
    resolve::expand_operands(&mut flags)?;
    flags.files.listed = resolve::listed_paths(&flags)?;
    let mode = resolve::resolve(&flags)?;
    resolve::outputs::check(&flags, &mode)?;
    mode.run()
}
