//! The named patterns that `%{NAME}` stands for: the built-in ones, and those read from files.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::error::GrokError;
use crate::syntax::Excerpt;

/// An expression, or the pattern of a definition.
#[derive(Debug)]
pub(super) struct Source {
    pub text: Box<str>,
    /// An expression has none.
    pub file_and_line: Option<(Arc<str>, usize)>,
}

/// Patterns by name. One is checked only when an expression uses it.
#[derive(Clone, Debug)]
pub struct Definitions {
    by_name: FxHashMap<Box<str>, Arc<Source>>,
}

impl Definitions {
    pub fn built_in() -> Definitions {
        let mut definitions = Definitions {
            by_name: FxHashMap::default(),
        };
        let text = include_str!("built_in.txt");
        (definitions.add("(built-in)", text.as_bytes())).expect("a str is UTF-8");
        definitions
    }

    /// Adds the lines `NAME PATTERN` of a file. Each replaces any earlier definition of its name.
    /// Blanks at the end of a line belong to the pattern.
    pub fn add(&mut self, file: &str, text: &[u8]) -> Result<(), GrokError> {
        let file = Arc::<str>::from(file);
        let text = text.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(text);
        for (number, line) in (1..).zip(text.split(|&byte| byte == b'\n')) {
            let line = line.strip_suffix(b"\r").unwrap_or(line).trim_ascii_start();
            if matches!(line, [] | [b'#', ..]) {
                continue;
            }
            let line = str::from_utf8(line).map_err(|error| GrokError {
                message: format!("{file}:{number}: this line is not UTF-8"),
                excerpt: Excerpt::new(line, error.valid_up_to()..error.valid_up_to() + 1),
            })?;
            let parts = line.split_once(|next: char| next.is_ascii_whitespace());
            let (name, pattern) = parts.unwrap_or((line, ""));
            let source = Source {
                text: pattern.trim_ascii_start().into(),
                file_and_line: Some((file.clone(), number)),
            };
            self.by_name.insert(name.into(), Arc::new(source));
        }
        Ok(())
    }

    pub(super) fn get(&self, name: &str) -> Option<&Arc<Source>> {
        self.by_name.get(name)
    }

    /// The defined name that `name` most likely misspells, shortens or lengthens.
    pub(super) fn nearest(&self, name: &str) -> Option<&str> {
        let name = name.to_ascii_uppercase();
        let most_edits = (name.len() / 3).clamp(1, 3);
        let rated = self.by_name.keys().filter_map(|known| {
            let capitals = known.to_ascii_uppercase();
            let edits = strsim::osa_distance(&name, &capitals);
            let is_near =
                edits <= most_edits || capitals.starts_with(&name) || name.starts_with(&capitals);
            // Names that start with `_` are parts of other definitions.
            (is_near && !known.starts_with('_')).then_some((edits, &**known))
        });
        rated.min().map(|(_, known)| known)
    }
}
