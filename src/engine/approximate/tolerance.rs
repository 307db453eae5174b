//! The errors that a match may have.

/// How far a hit may be from its pattern.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tolerance {
    /// Substitutions.
    Mismatches(usize),
    /// Substitutions, insertions and deletions.
    Edits(usize),
}

impl Tolerance {
    pub fn errors(self) -> usize {
        let (Tolerance::Mismatches(errors) | Tolerance::Edits(errors)) = self;
        errors
    }

    pub fn has_indels(self) -> bool {
        matches!(self, Tolerance::Edits(_))
    }

    /// How far the errors may move a letter.
    #[cfg_attr(not(feature = "sequence"), allow(dead_code))]
    pub fn slack(self) -> usize {
        if self.has_indels() { self.errors() } else { 0 }
    }

    /// Refuses a pattern of `length` that would match anywhere.
    pub fn check(self, length: usize) -> Result<(), String> {
        match self.errors() {
            errors if errors < length => Ok(()),
            errors => Err(format!(
                "the pattern must be longer than the {errors} errors allowed, but its length is {length}"
            )),
        }
    }
}

/// Why a pattern of a set was refused.
#[derive(Debug)]
pub struct RefusedPattern {
    /// The pattern's index.
    pub pattern: usize,
    pub message: String,
}
