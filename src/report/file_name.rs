//! Prints a file's name in front of a result, or on a line of its own.

use super::color::{Paint, Palette};
use super::escape::{write_escaped, write_name};

/// How the names of files are printed.
#[derive(Clone, Debug)]
pub struct NameStyle {
    path: Paint,
    separator: Paint,
    /// Whether NUL takes the place of whatever follows a name.
    ends_in_nul: bool,
    /// Whether a line feed in a name is printed as it is, as by grep.
    pub is_raw: bool,
}

impl NameStyle {
    pub fn new(palette: &Palette, ends_in_nul: bool) -> Self {
        Self {
            path: palette.path.clone(),
            separator: palette.separator.clone(),
            ends_in_nul,
            is_raw: false,
        }
    }

    /// Appends `path` and `separator`. In a table, where that is a tab, all control characters in the
    /// name are escaped. Elsewhere only a line feed is, so that other programs can open what is listed.
    pub fn write(&self, path: &[u8], separator: u8, out: &mut Vec<u8>) {
        self.path.begin(out);
        match separator {
            _ if self.ends_in_nul || self.is_raw => out.extend_from_slice(path),
            b'\t' => write_name(path, out),
            _ => write_escaped(path, |byte| byte == b'\n', out),
        }
        self.path.end(out);
        match separator {
            _ if self.ends_in_nul => out.push(0),
            b'\n' => out.push(separator),
            _ => self.separator.apply(&[separator], out),
        }
    }
}
