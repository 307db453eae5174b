//! Hints about patterns that are valid, but may not mean what was meant. A likely mistake is
//! pointed out at once. What is often meant is held back, and mentioned only if the search finds
//! nothing.

use std::cell::RefCell;
use std::path::Path;

use super::messages::{Status, say};
use crate::syntax::habits::{bare_class_name, look_like_dotted_names, looks_basic};
use crate::syntax::rules::{Doubt, LOOSE_ACCENT};

/// A habit shows in the first patterns of a list, and a long one would slow the start.
pub const PATTERNS_CHECKED_FOR_HABITS: usize = 100;

/// Gives hints at once, or holds them until the result is known.
pub struct PatternHints {
    is_silent: bool,
    /// Whether no flag has named a syntax.
    is_syntax_implied: bool,
    ignores_accents: bool,
    /// For an empty result.
    held: RefCell<Vec<String>>,
}

impl PatternHints {
    pub fn new(is_silent: bool, is_syntax_implied: bool, ignores_accents: bool) -> Self {
        Self {
            is_silent,
            is_syntax_implied,
            ignores_accents,
            held: RefCell::default(),
        }
    }

    /// Says `hint` now.
    pub fn give(&self, hint: String) {
        if !self.is_silent {
            say(hint);
        }
    }

    /// Says `hint` if nothing is found.
    pub fn hold(&self, hint: String) {
        self.held.borrow_mut().push(hint);
    }

    /// Passes `status` on, after the hints that an empty result calls for.
    pub fn conclude(&self, status: Status) -> Status {
        if status == Status::Negative {
            self.held
                .take()
                .into_iter()
                .for_each(|hint| self.give(hint));
        }
        status
    }

    pub fn about_file(&self, path: &Path, doubts: &[Doubt]) {
        for doubt in doubts
            .iter()
            .filter(|it| !(self.ignores_accents && it.cause == LOOSE_ACCENT))
        {
            let hint = format!("{}:{}: {}", path.display(), doubt.line, doubt.cause);
            match doubt.is_faint {
                true => self.hold(hint),
                false => self.give(hint),
            }
        }
    }

    /// Looks at `patterns` in the default syntax. `place` says where one came from, by its index.
    pub fn about_habits(&self, patterns: &[&[u8]], place: impl Fn(usize) -> Option<String>) {
        let place = |index| place(index).map_or(String::new(), |place| place + ": ");
        let mut indexed = patterns.iter().enumerate();
        if let Some((index, name)) =
            indexed.find_map(|(index, text)| Some((index, bare_class_name(text)?)))
        {
            self.give(format!(
                "{}{name} matches one of its own letters; the class needs two pairs of brackets, as in [{name}]",
                place(index)
            ));
        }
        if self.is_syntax_implied
            && patterns.len() == PATTERNS_CHECKED_FOR_HABITS
            && look_like_dotted_names(patterns)
        {
            self.give(format!(
                "{}a dot in these patterns matches any character; -F takes them as plain strings, and -E as they are",
                place(0)
            ));
        }
        if let Some(index) = patterns.iter().position(|text| looks_basic(text))
            && self.is_syntax_implied
        {
            self.hold(format!(
                r"{}\|, \+, \?, \( and \{{ match those characters; add -G for grep's basic syntax, or drop the backslashes",
                place(index)
            ));
        }
    }
}
