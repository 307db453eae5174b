//! Maps the symbols of an automaton's alphabet back to the characters that they stand for, and
//! writes those as the labels of a drawing.

use super::undecided::Undecided;
use crate::automata::alphabet::{Alphabet, Symbol, SymbolEncoding};
use crate::syntax::print::{class_text, look_text};
use crate::syntax::{CharLook, Class, FIRST_RAW, Hir, Look};

/// The units that each symbol but the end stands for. Some have none that a text can hold.
pub fn members(alphabet: &Alphabet, bytes: bool) -> Result<Vec<Class>, Undecided> {
    if alphabet.encoding() == SymbolEncoding::BytesInContext {
        return Err(Undecided::BytesInContext);
    }
    let impossible =
        Class::from_ranges(vec![(0, crate::syntax::UNIT_LIMIT - 1)]).minus(&Class::universe(bytes));
    let mut ranges = vec![Vec::new(); alphabet.end() as usize];
    alphabet
        .runs()
        .for_each(|(first, last, symbol)| ranges[symbol as usize].push((first, last)));
    Ok(ranges
        .into_iter()
        .map(|ranges| Class::from_ranges(ranges).minus(&impossible))
        .collect())
}

/// Whether look-around asks about a character that an automaton for bytes sees only a part of.
pub fn has_char_looks(hir: &Hir) -> bool {
    hir.any(&mut |node| matches!(node, Hir::CharLook(char_look) if !char_look.class.is_ascii() && !char_look.class.has_raw_bytes()))
}

/// Names for the edges of a drawing.
pub struct Labels {
    members: Vec<Class>,
    bytes: bool,
}

impl Labels {
    pub fn new(alphabet: &Alphabet, bytes: bool) -> Result<Labels, Undecided> {
        Ok(Labels {
            members: members(alphabet, bytes)?,
            bytes,
        })
    }

    /// The symbols that a text can hold.
    pub fn symbols(&self) -> impl Iterator<Item = Symbol> {
        (0..)
            .zip(&self.members)
            .filter(|(_, class)| !class.is_empty())
            .map(|(symbol, _)| symbol)
    }

    pub fn text(&self, symbols: impl IntoIterator<Item = Symbol>) -> String {
        let class = Class::union(
            symbols
                .into_iter()
                .flat_map(|symbol| self.members[symbol as usize].ranges())
                .copied(),
        );
        match class.ranges().first() {
            None => "nothing".into(),
            Some(&(FIRST_RAW.., _)) if !self.bytes => "invalid UTF-8".into(),
            _ if class == Class::universe(self.bytes) => "any".into(),
            _ => class_text(&class, self.bytes),
        }
    }

    pub fn of_char_look(&self, char_look: &CharLook) -> String {
        let (negation, side) = (
            if char_look.is_negated { "not " } else { "" },
            if char_look.is_behind {
                "after"
            } else {
                "before"
            },
        );
        format!(
            "ε {negation}{side} {}",
            class_text(&char_look.class, self.bytes)
        )
    }

    pub fn of_look(look: Look) -> String {
        format!("ε at {}", look_text(look))
    }
}
