//! A switch that ends reads which could wait for ever, such as those from a silent pipe.

use std::io;

pub use super::system::stop::Stop;

#[derive(Debug, thiserror::Error)]
#[error("reading was stopped")]
struct Stopped;

pub(super) fn stopped() -> io::Error {
    io::Error::other(Stopped)
}

/// Whether a read failed because its [`Stop`] was raised. That is no fault, but no end of input
/// either: the last line may be half written.
pub fn is_stop(error: &io::Error) -> bool {
    error.get_ref().is_some_and(|inner| inner.is::<Stopped>())
}
