//! The prefixes of a printed line.

use crate::report::color::{Paint, Palette};
use crate::report::file_name::NameStyle;
use crate::scan::lines::LinePatterns;
use crate::scan::lines::search::Role;

/// The fields before a line, besides the name of its file.
#[derive(Clone, Copy, Debug)]
pub struct Prefix {
    pub line_number: bool,
    pub column: bool,
    pub offset: bool,
    /// Of the patterns that match.
    pub names: bool,
    pub aligned: bool,
}

/// The fields that may come before a line or a match.
pub struct LineHead<'a> {
    pub role: Role,
    pub number: Option<u64>,
    /// From 0.
    pub column: Option<usize>,
    pub offset: u64,
    pub patterns: &'a [usize],
    pub is_before_text: bool,
}

/// Prints the heads of one input's lines.
pub struct HeadPrinter<'s> {
    /// The input's name, if each line has it.
    pub path: Option<&'s [u8]>,
    pub file_names: &'s NameStyle,
    pub prefix: &'s Prefix,
    pub palette: &'s Palette,
    pub patterns: &'s dyn LinePatterns,
    /// The least width of numbers.
    pub width: usize,
}

impl HeadPrinter<'_> {
    /// Whether lines have no head.
    pub fn is_empty(&self) -> bool {
        let prefix = self.prefix;
        !(self.path.is_some()
            || prefix.line_number
            || prefix.column
            || prefix.offset
            || prefix.names)
    }

    #[inline(always)]
    pub fn write(&self, head: &LineHead<'_>, out: &mut Vec<u8>) {
        let (prefix, palette) = (self.prefix, self.palette);
        let separator = if head.role == Role::Selected {
            b':'
        } else {
            b'-'
        };
        let start = out.len();
        if let Some(path) = self.path {
            self.file_names.write(path, separator, out);
        }
        if let Some(number) = head.number.filter(|_| self.prefix.line_number) {
            self.number(number, &palette.line_number, separator, out);
        }
        if let Some(column) = head.column {
            self.number(column as u64 + 1, &palette.line_number, separator, out);
        }
        if prefix.offset {
            self.number(head.offset, &palette.offset, separator, out);
        }
        if let [others @ .., last] = head.patterns {
            for &pattern in others {
                palette
                    .names
                    .apply(self.patterns.pattern_name(pattern), out);
                out.push(b',');
            }
            palette.names.apply(self.patterns.pattern_name(*last), out);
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
