//! The error of the regex crate's API, whose variants callers match on.

/// Why a regex or a set could not be built.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A pattern or an option is not valid. It holds the message.
    #[error("{0}")]
    Syntax(String),
    /// The compiled patterns would be too large. It holds the limit, in bytes.
    #[error("the compiled patterns would take more than the limit of {0} bytes")]
    CompiledTooBig(usize),
}
