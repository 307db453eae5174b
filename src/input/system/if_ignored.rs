//! A setting of `signals`, which the platforms share.

/// What becomes of a signal that the parent told us to ignore, as shells do with SIGINT for a
/// command in the background.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IfIgnored {
    /// It stays ignored, as in grep.
    Respect,
    /// It is caught anyway, since a signal is the only way to end this search.
    Catch,
}
