//! Gathers motifs and their names from `-e`, `-f` and `--rules`, in the order given.

use std::path::Path;

use crate::cli::flags::{Flags, Given};
use crate::cli::messages::Failure;
use crate::input::list::List;
use crate::plan::sequence::Error;
use crate::syntax::rules;
use crate::syntax::sequence::list::{self, Entry};

/// The motifs of a run, each with the file that it came from.
pub struct Patterns<'f>(Vec<(Option<&'f Path>, Entry)>);

impl<'f> Patterns<'f> {
    pub fn gather(flags: &'f Flags, given: &Given) -> Result<Self, Failure> {
        let options = flags.reading.input_options();
        let read = |path: &Path| {
            List::read(path, &options).map_err(|error| Failure::in_file(path.display(), &error))
        };
        let entry = |name: Option<&str>, pattern: &[u8], line| Entry {
            name: name.map(String::from),
            pattern: String::from_utf8_lossy(pattern.trim_ascii()).into(),
            line,
        };
        let mut sources = Vec::new();
        for (at, text) in given
            .positions("--regexp")
            .chain([0])
            .zip(flags.typed_patterns())
        {
            let lines = text
                .as_encoded_bytes()
                .trim_ascii()
                .split(|&byte| byte == b'\n');
            sources.push((
                at,
                None,
                Vec::from_iter(lines.map(|line| entry(None, line, 0))),
            ));
        }
        for (at, path) in given.positions("--file").zip(&flags.patterns.file) {
            sources.push((
                at,
                Some(&**path),
                list::parse(&String::from_utf8_lossy(read(path)?.text())),
            ));
        }
        for (at, path) in given.positions("--rules").zip(&flags.patterns.rules) {
            let file = read(path)?;
            let rules = rules::parse(file.lines(), false)
                .map_err(|error| Failure::new(format!("{}:{error}", path.display())))?;
            sources.push((
                at,
                Some(&**path),
                Vec::from_iter(
                    rules
                        .iter()
                        .map(|rule| entry(rule.name, &rule.pattern, rule.line)),
                ),
            ));
        }
        sources.sort_by_key(|source| source.0);
        let each = sources
            .into_iter()
            .flat_map(|(_, path, entries)| entries.into_iter().map(move |entry| (path, entry)));
        Ok(Patterns(each.collect()))
    }

    pub fn texts(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|(_, entry)| &entry.pattern[..])
    }

    /// The name of a pattern, or else its text.
    #[inline]
    pub fn name(&self, pattern: usize) -> &str {
        let entry = &self.0[pattern].1;
        entry.name.as_ref().unwrap_or(&entry.pattern)
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        (0..self.0.len()).map(|pattern| self.name(pattern))
    }

    /// Says where the pattern of `error` came from.
    pub fn blame(&self, error: &Error) -> Failure {
        let (path, Entry { name, line, .. }) = &self.0[error.pattern];
        let place = path.map_or(String::new(), |path| format!("{}:{line}: ", path.display()));
        let name = name
            .as_ref()
            .map_or(String::new(), |name| format!("pattern '{name}': "));
        Failure::new(format!("{place}{name}{}", error.message))
    }
}
