//! A file's name in front of a result, or on a line of its own.

use super::color::{Paint, Palette};

/// How the names of files are printed.
#[derive(Clone, Debug)]
pub struct NameStyle {
    path: Paint,
    separator: Paint,
    /// Whether NUL takes the place of whatever follows a name.
    ends_in_nul: bool,
}

impl NameStyle {
    pub fn new(palette: &Palette, ends_in_nul: bool) -> Self {
        Self {
            path: palette.path.clone(),
            separator: palette.separator.clone(),
            ends_in_nul,
        }
    }

    /// Appends `path` and `separator`.
    #[inline]
    pub fn write(&self, path: &[u8], separator: u8, out: &mut Vec<u8>) {
        self.path.apply(path, out);
        match separator {
            _ if self.ends_in_nul => out.push(0),
            b'\n' => out.push(separator),
            _ => self.separator.apply(&[separator], out),
        }
    }
}
