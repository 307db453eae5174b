//! Gathers motifs and their names from `-e`, `-f` and `--rules`, in the order given.

use std::path::Path;

use crate::cli::messages::Failure;
use crate::cli::patterns::{PatternOptions, PatternSource};
use crate::engine::approximate::RefusedPattern;
use crate::sequence::syntax::list::{self, ListedMotif};

/// The motifs of a run, each with the file that it came from.
pub struct MotifList<'f>(Vec<(Option<&'f Path>, ListedMotif)>);

impl<'f> MotifList<'f> {
    pub fn read(options: &'f PatternOptions) -> Result<Self, Failure> {
        let entry = |name: Option<&str>, pattern: &[u8], line| ListedMotif {
            name: name.map(String::from),
            pattern: String::from_utf8_lossy(pattern.trim_ascii()).into(),
            line,
        };
        let mut all = Vec::new();
        for source in options.read()?.sources() {
            let (path, entries) = match source {
                PatternSource::Typed(text) => {
                    let lines = text
                        .as_encoded_bytes()
                        .trim_ascii()
                        .split(|&byte| byte == b'\n');
                    (None, lines.map(|line| entry(None, line, 0)).collect())
                }
                PatternSource::List(path, file) => (
                    Some(*path),
                    list::parse(&String::from_utf8_lossy(file.text())),
                ),
                PatternSource::Rules(path, rules) => {
                    let entries = rules
                        .iter()
                        .map(|rule| entry(rule.name.as_deref(), &rule.pattern, rule.line));
                    (Some(*path), entries.collect())
                }
            };
            all.extend(entries.into_iter().map(|entry| (path, entry)));
        }
        Ok(Self(all))
    }

    pub fn texts(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|(_, entry)| &entry.pattern[..])
    }

    /// The name of each motif, or else its text.
    pub fn into_names(self) -> Vec<String> {
        Vec::from_iter((self.0.into_iter()).map(|(_, entry)| entry.name.unwrap_or(entry.pattern)))
    }

    /// Says where the pattern of `error` came from.
    pub fn blame(&self, error: &RefusedPattern) -> Failure {
        let (path, ListedMotif { name, line, .. }) = &self.0[error.pattern];
        let place = path.map_or(String::new(), |path| format!("{}:{line}: ", path.display()));
        let name = name
            .as_ref()
            .map_or(String::new(), |name| format!("pattern '{name}': "));
        Failure::new(format!("{place}{name}{}", error.message))
    }
}
