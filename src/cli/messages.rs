//! Messages on standard error, and the exit status.
//!
//! A message may hold the name of a file, a member or a rule, and so any character. Control
//! characters are escaped here, so that no name can add a line or send the terminal a command.

use std::fmt::Display;
use std::io::{self, Write};
use std::process::ExitCode;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::scan::output::WriteError;

/// How a run ended, as grep counts it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// Something was found, or the task was done.
    Success = 0,
    /// Nothing was found.
    Negative = 1,
    /// An error was reported.
    Error = 2,
}

impl Status {
    pub fn success_if(is_success: bool) -> Self {
        if is_success {
            Self::Success
        } else {
            Self::Negative
        }
    }
}

impl From<Status> for ExitCode {
    fn from(status: Status) -> Self {
        Self::from(status as u8)
    }
}

/// An error that ends the run with status 2; `main` prints it. It holds one message or several, escaped.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{}", .0.join("; "))]
pub struct Failure(Vec<String>);

impl Failure {
    /// Indented lines may follow the first, to show a pattern.
    pub fn new(message: impl Display) -> Self {
        Self(vec![escaped_between(message, "\n    ")])
    }

    pub fn several(failures: &[Failure]) -> Self {
        Self(failures.iter().flat_map(|it| it.0.clone()).collect())
    }

    /// A failure that concerns the file `name`.
    pub fn in_file(name: impl Display, error: &io::Error) -> Self {
        Self(vec![escaped(format_args!("{name}: {}", cause(error)))])
    }

    /// Prints each of its messages after `lead`.
    pub fn say_after(&self, lead: &str) {
        for message in &self.0 {
            say_plain(format_args!("{}: {lead}{message}", program()));
        }
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::new(cause(&error))
    }
}

impl From<WriteError> for Failure {
    fn from(error: WriteError) -> Self {
        Self::in_file("write error", &error.0)
    }
}

/// An error in words, without the number that Rust appends.
pub fn cause(error: &impl Display) -> String {
    let mut text = error.to_string();
    if let Some(end) = text.rfind(" (os error ") {
        // Windows ends its words in a full stop.
        text.truncate(text[..end].trim_end_matches('.').len());
    }
    text
}

static PROGRAM: OnceLock<&str> = OnceLock::new();

/// Has messages start with `program` in place of `fyke`.
pub fn speak_as(program: &'static str) {
    PROGRAM.get_or_init(|| program);
}

fn program() -> &'static str {
    PROGRAM.get().unwrap_or(&"fyke")
}

/// Prints `fyke: MESSAGE` on standard error, as one line and in one write.
pub fn say(message: impl Display) {
    say_plain(format_args!("{}: {}", program(), escaped(message)));
}

/// Prints lines on standard error. If that is closed, there is nobody to tell.
pub fn say_plain(text: impl Display) {
    let _ = io::stderr().write_all((escaped_between(text, "\n") + "\n").as_bytes());
}

/// `text` with an escape such as `\n` or `\x1b` for each character that would end or reorder its line,
/// or that a terminal would obey.
pub fn escaped(text: impl Display) -> String {
    let mut shown = String::new();
    for character in text.to_string().chars() {
        match character {
            '\0'..' ' | '\x7f' => shown += &(character as u8).escape_ascii().to_string(),
            '\u{80}'..'\u{A0}' | '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}' => {
                shown.extend(character.escape_unicode())
            }
            _ => shown.push(character),
        }
    }
    shown
}

fn escaped_between(text: impl Display, kept: &str) -> String {
    Vec::from_iter(text.to_string().split(kept).map(escaped)).join(kept)
}

/// Reports the errors that a run outlives, and remembers them for the exit status.
pub struct Errors {
    /// `-s`.
    silent: bool,
    pub gives_hints: bool,
    any: AtomicBool,
}

impl Errors {
    pub fn new(silent: bool, gives_hints: bool) -> Self {
        let any = AtomicBool::new(false);
        Self {
            silent,
            gives_hints,
            any,
        }
    }

    /// Whether `-s` was given.
    pub fn is_silent(&self) -> bool {
        self.silent
    }

    /// Reports that the file `name` could not be opened or read, unless `-s` was given.
    pub fn unreadable(&self, name: impl Display, error: &io::Error) {
        self.any.store(true, Relaxed);
        if !self.silent {
            say(Failure::in_file(name, error));
        }
    }

    /// Reports any other error.
    pub fn report(&self, message: impl Display) {
        self.any.store(true, Relaxed);
        say(message);
    }

    /// An error outweighs a find, except under `-q`.
    pub fn status(&self, found: bool, quiet: bool) -> Status {
        match (found, self.any.load(Relaxed)) {
            (true, failed) if quiet || !failed => Status::Success,
            (_, true) => Status::Error,
            _ => Status::Negative,
        }
    }
}
