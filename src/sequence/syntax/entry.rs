//! One entry of a file of motifs, with its name and line, and the error for a file that cannot be read as such.

/// What a file is meant to list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ListKind {
    Motifs,
    /// Each pair yields its forward primer and then its reverse one, under one name.
    PrimerPairs,
}

/// A motif as a file gives it.
#[derive(Clone, Copy, Debug)]
pub struct ListedMotif<'a> {
    /// Empty if it has none.
    pub name: &'a str,
    pub pattern: &'a str,
    /// Counted from 1.
    pub line: usize,
    /// Whether it is another form of the motif before it, as an alternate primer is.
    pub is_alternate: bool,
}

impl<'a> ListedMotif<'a> {
    pub fn new(name: &'a str, pattern: &'a str, line: usize) -> Self {
        ListedMotif {
            name,
            pattern,
            line,
            is_alternate: false,
        }
    }
}

/// Why a file of motifs was refused.
#[derive(Debug)]
pub struct ListError {
    pub line: usize,
    pub cause: String,
}

/// Whether a trimmed line is blank or a comment.
pub fn is_comment(line: &str) -> bool {
    line.is_empty() || line.starts_with(['#', ';'])
}
