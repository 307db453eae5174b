//! Standard error and the exit status.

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

impl From<Status> for ExitCode {
    fn from(status: Status) -> Self {
        Self::from(status as u8)
    }
}

/// An error that ends the run with status 2; `main` prints it.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Failure(String);

impl Failure {
    pub fn new(message: impl Display) -> Self {
        Self(message.to_string())
    }

    /// Each starts a line of its own.
    pub fn several(messages: &[String]) -> Self {
        Self(messages.join("\nfyke: "))
    }

    /// A failure that concerns the file `name`.
    pub fn in_file(name: impl Display, error: &io::Error) -> Self {
        Self(format!("{name}: {}", cause(error)))
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self(cause(&error))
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
    text.truncate(text.rfind(" (os error ").unwrap_or(text.len()));
    text
}

static PROGRAM: OnceLock<&str> = OnceLock::new();

/// Has messages start with `program` in place of `fyke`.
pub fn speak_as(program: &'static str) {
    PROGRAM.get_or_init(|| program);
}

/// Prints `fyke: MESSAGE` on standard error, in one write.
pub fn say(message: impl Display) {
    let program = PROGRAM.get().unwrap_or(&"fyke");
    say_plain(format_args!("{program}: {message}"));
}

/// Prints a line on standard error. If that is closed, there is nobody to tell.
pub fn say_plain(text: impl Display) {
    let _ = io::stderr().write_all(format!("{text}\n").as_bytes());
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
