//! Which flags were given and where, so that no flag is silently ignored.
//!
//! A mode lists the flags that it honours with [`Given::allow_only`]. A flag added later is then
//! refused by every mode until that mode learns about it. Flags are named as the user would type
//! them: `--count`, or `-I` where there is no long name.

use clap::parser::ValueSource;
use clap::{Arg, ArgMatches, Command};

use crate::cli::messages::Failure;

/// The flags on the command line.
pub struct Given {
    command: Command,
    matches: ArgMatches,
}

impl Given {
    /// The flags that supply patterns.
    pub const PATTERNS: &[&str] = &["--regexp", "--file", "--rules", "--load"];

    /// The flags that say what patterns mean, and so are part of a compiled matcher.
    pub const COMPILING: &[&str] = &[
        "--extended-regexp",
        "--fixed-strings",
        "--basic-regexp",
        "--perl-regexp",
        "--ignore-case",
        "--no-ignore-case",
        "--smart-case",
        "--word-regexp",
        "--line-regexp",
        "--no-unicode",
        "--longest",
    ];

    /// The flags that say how files are decoded, pattern files included.
    pub const DECODING: &[&str] = &["--binary", "--encoding", "--no-decompress"];

    /// The flags that choose files.
    pub const FILES: &[&str] = &[
        "--recursive",
        "--dereference-recursive",
        "--directories",
        "--devices",
        "--include",
        "--exclude",
        "--exclude-from",
        "--exclude-dir",
        "--gitignore",
    ];

    pub(super) fn new(command: Command, matches: ArgMatches) -> Self {
        Self { command, matches }
    }

    /// Whether `flag` was given, and not overridden by a later one.
    pub fn has(&self, flag: &str) -> bool {
        self.flag(flag).is_some_and(|flag| self.is_given(flag))
    }

    /// The first of `flags` that was given.
    pub fn any<'f>(&self, flags: &[&'f str]) -> Option<&'f str> {
        flags.iter().copied().find(|flag| self.has(flag))
    }

    /// Where each value of `flag` stood, for flags whose order among each other matters.
    pub fn positions(&self, flag: &str) -> impl Iterator<Item = usize> {
        let positions =
            (self.flag(flag)).and_then(|flag| self.matches.indices_of(flag.get_id().as_str()));
        positions.into_iter().flatten()
    }

    /// Refuses every flag but `mode` itself and those in the lists `honoured`.
    pub fn allow_only(&self, mode: &str, honoured: &[&[&str]]) -> Result<(), Failure> {
        let honoured = || honoured.iter().copied().flatten().copied();
        debug_assert!(honoured().all(|flag| self.flag(flag).is_some()));
        let mut given = (self.command.get_arguments())
            .filter(|flag| !flag.is_positional() && self.is_given(flag));
        let is_honoured = |flag| honoured().chain([mode]).any(|name| is_named(flag, name));
        match given.find(|flag| !is_honoured(flag)) {
            Some(flag) => Err(Failure::new(format!(
                "{} cannot be used with {mode}",
                spelling(flag)
            ))),
            None => Ok(()),
        }
    }

    /// Refuses `flag` together with any of `others`, and says why.
    pub fn refuse(&self, flag: &str, others: &[&str], reason: &str) -> Result<(), Failure> {
        let other = self.has(flag).then(|| self.any(others)).flatten();
        match other.and_then(|other| self.flag(other)) {
            Some(other) => Err(Failure::new(format!(
                "{} cannot be used with {flag}: {reason}",
                spelling(other)
            ))),
            None => Ok(()),
        }
    }

    fn flag(&self, name: &str) -> Option<&Arg> {
        let flag = self
            .command
            .get_arguments()
            .find(|flag| is_named(flag, name));
        debug_assert!(flag.is_some(), "there is no flag {name}");
        flag
    }

    fn is_given(&self, flag: &Arg) -> bool {
        self.matches.value_source(flag.get_id().as_str()) == Some(ValueSource::CommandLine)
    }
}

fn is_named(flag: &Arg, name: &str) -> bool {
    match name.strip_prefix("--") {
        Some(long) => flag.get_long() == Some(long),
        None => name.len() == 2 && flag.get_short() == name.chars().last(),
    }
}

/// Both names of a flag, since we cannot tell which was typed.
fn spelling(flag: &Arg) -> String {
    match (flag.get_short(), flag.get_long()) {
        (Some(short), Some(long)) => format!("-{short} (--{long})"),
        (Some(short), None) => format!("-{short}"),
        (None, long) => format!("--{}", long.unwrap_or_default()),
    }
}
