//! Prints the prefixes of a line: `FILE:NUMBER:COLUMN:OFFSET:NAMES:`.

use crate::report::color::{Paint, Palette};
use crate::report::escape::write_name;
use crate::scan::lines::search::{Role, Rule};

/// Which prefixes are printed, besides the name of the file.
#[derive(Clone, Copy, Debug)]
pub struct Prefix {
    pub line_number: bool,
    pub column: bool,
    pub offset: bool,
    /// Of the patterns that match.
    pub names: bool,
    pub aligned: bool,
}

/// The values of the prefixes of one line or match.
#[derive(Clone, Copy)]
pub struct LineHead<'a> {
    pub role: Role,
    pub number: Option<u64>,
    /// From 0.
    pub column: Option<usize>,
    pub offset: u64,
    /// As [`HeadPrinter::join_names`] gives them.
    pub names: &'a [u8],
    pub is_before_text: bool,
}

/// Prints the heads of one input's lines.
pub struct HeadPrinter<'s> {
    /// The input's name with its separator, for selected lines and for context. It may be empty.
    pub paths: [Vec<u8>; 2],
    pub prefix: &'s Prefix,
    pub palette: &'s Palette,
    /// The least width of numbers.
    pub width: usize,
}

impl HeadPrinter<'_> {
    /// What follows each prefix of a selected line, and of context.
    pub const SEPARATORS: [u8; 2] = *b":-";

    /// Whether lines have no head.
    pub fn is_empty(&self) -> bool {
        let prefix = self.prefix;
        self.paths[0].is_empty()
            && !(prefix.line_number || prefix.column || prefix.offset || prefix.names)
    }

    /// Replaces `out` with the names of `rules`, each with a comma after it, if names are printed.
    #[inline]
    pub fn join_names<'r>(&self, rules: impl Iterator<Item = Rule<'r>>, out: &mut Vec<u8>) {
        out.clear();
        for rule in rules.take_while(|_| self.prefix.names) {
            self.palette.names.begin(out);
            write_name(rule.name(), out);
            self.palette.names.end(out);
            out.push(b',');
        }
    }

    #[inline(always)]
    pub fn write(&self, head: &LineHead<'_>, out: &mut Vec<u8>) {
        let (prefix, palette, start) = (self.prefix, self.palette, out.len());
        let role = usize::from(head.role == Role::Context);
        let separator = Self::SEPARATORS[role];
        if !self.paths[role].is_empty() {
            out.extend_from_slice(&self.paths[role]);
        }
        if let Some(number) = head.number.filter(|_| prefix.line_number) {
            self.number(number, &palette.line_number, separator, out);
        }
        if let Some(column) = head.column.filter(|_| prefix.column) {
            self.number(column as u64 + 1, &palette.line_number, separator, out);
        }
        if prefix.offset {
            self.number(head.offset, &palette.offset, separator, out);
        }
        if let [names @ .., _comma] = head.names {
            out.extend_from_slice(names);
            palette.separator.apply(&[separator], out);
        }
        if prefix.aligned && head.is_before_text && out.len() > start {
            out.push(b'\t');
        }
    }

    #[inline(always)]
    fn number(&self, number: u64, paint: &Paint, separator: u8, out: &mut Vec<u8>) {
        if self.width == 0 {
            paint.apply(itoa::Buffer::new().format(number).as_bytes(), out);
        } else {
            paint.apply(format!("{number:0$}", self.width).as_bytes(), out);
        }
        self.palette.separator.apply(&[separator], out);
    }
}
