//! Facts about how a pattern is written, which its tree no longer shows.
//!
//! Smart case asks whether it has an upper-case literal, and CRLF handling whether it names a CR. A
//! class such as `\w` or `\s` that merely includes one does not count. The names of the groups are
//! gathered in the same pass.

use regex_syntax::ast::{self, Ast};

use super::options::Errors;
use super::term::Groups;

#[derive(Clone, Debug, Default)]
pub struct Spelled {
    pub any_literal: bool,
    pub upper_case: bool,
    pub carriage_return: bool,
    /// Whether an empty match is to be found inside characters.
    pub splits_characters: bool,
    pub groups: Groups,
    /// Those that a setting at its start allows.
    pub errors: Option<Errors>,
}

impl Spelled {
    pub fn of(ast: &Ast) -> Spelled {
        let Ok(spelled) = ast::visit(ast, Spelled::default());
        spelled
    }

    pub fn note(&mut self, literal: char) {
        self.any_literal = true;
        self.upper_case |= literal.is_uppercase();
        self.carriage_return |= literal == '\r';
    }

    /// Adds the literals of a part of the pattern.
    pub fn add_literals(&mut self, part: &Spelled) {
        self.any_literal |= part.any_literal;
        self.upper_case |= part.upper_case;
        self.carriage_return |= part.carriage_return;
    }
}

impl ast::Visitor for Spelled {
    type Output = Spelled;
    type Err = std::convert::Infallible;

    fn finish(self) -> Result<Spelled, Self::Err> {
        Ok(self)
    }

    fn visit_pre(&mut self, ast: &Ast) -> Result<(), Self::Err> {
        match ast {
            Ast::Literal(literal) => self.note(literal.c),
            Ast::Group(group) => {
                self.groups.count += usize::from(group.is_capturing());
                if let ast::GroupKind::CaptureName { name, .. } = &group.kind {
                    self.groups.give_name(&name.name, name.index as usize);
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn visit_class_set_item_pre(&mut self, item: &ast::ClassSetItem) -> Result<(), Self::Err> {
        match item {
            ast::ClassSetItem::Literal(literal) => self.note(literal.c),
            ast::ClassSetItem::Range(range) => {
                self.note(range.start.c);
                self.note(range.end.c);
            }
            _ => {}
        }
        Ok(())
    }
}
