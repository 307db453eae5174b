//! The `fyke` command. Not part of the library API.

use std::process::ExitCode;

/// Runs the command with the arguments of this process.
pub fn main() -> ExitCode {
    eprintln!("fyke {}", env!("CARGO_PKG_VERSION"));
    ExitCode::from(2)
}
