//! The reasons for which an analysis gives no answer, as its messages word them.

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Undecided {
    #[error("the automaton is too large")]
    OverBudget,
    #[error(
        "the patterns are too large, over a megabyte or two million letters once repeats are written out"
    )]
    TooMuchText,
    /// Not every string of its symbols spells a text.
    #[error("raw bytes are mixed with Unicode word boundaries or look-around")]
    BytesInContext,
    #[error("no automaton decides {0}")]
    NeedsBacktracking(&'static str),
}
