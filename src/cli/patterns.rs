//! Gathers the patterns of `-e`, `-f` and `--rules` in the order given, without copying each.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use super::flags::{Flags, Given};
use super::messages::Failure;
use crate::input::list::List;
use crate::matcher::Syntax;
use crate::syntax::rules;

/// The patterns of a run, and where each came from.
pub struct Patterns<'f> {
    sources: Vec<Source<'f>>,
}

pub enum Source<'f> {
    Typed(&'f OsStr),
    List(&'f Path, List),
    Rules(&'f Path, Vec<OwnedRule>),
}

pub struct OwnedRule {
    pub line: usize,
    pub name: Option<Box<str>>,
    pub pattern: Box<[u8]>,
}

/// A pattern's name, if it has one, and its text.
pub type Named<'p> = (Option<&'p str>, &'p [u8]);

impl<'f> Patterns<'f> {
    /// Reads the files that `flags` name.
    pub fn gather(flags: &'f Flags, given: &Given) -> Result<Self, Failure> {
        let options = flags.reading.input_options();
        let read = |path: &Path| {
            List::read(path, &options).map_err(|error| Failure::in_file(path.display(), &error))
        };
        // A pattern that is an operand has no position, and no rival either.
        let typed = (given.positions("--regexp").chain([0])).zip(flags.typed_patterns());
        let mut sources = Vec::from_iter(typed.map(|(at, text)| (at, Source::Typed(text))));
        for (at, path) in given.positions("--file").zip(&flags.patterns.file) {
            sources.push((at, Source::List(path, read(path)?)));
        }
        for (at, path) in given.positions("--rules").zip(&flags.patterns.rules) {
            let list = read(path)?;
            let rules = rules::parse(list.lines(), flags.patterns.syntax() == Syntax::Regex)
                .map_err(|error| Failure::new(format_args!("{}:{error}", path.display())))?;
            let owned = rules.into_iter().map(|rule| OwnedRule {
                line: rule.line,
                name: rule.name.map(Box::from),
                pattern: rule.pattern.into(),
            });
            sources.push((at, Source::Rules(path, owned.collect())));
        }
        sources.sort_by_key(|&(at, _)| at);
        let sources = sources.into_iter().map(|(_, source)| source).collect();
        Ok(Self { sources })
    }

    /// The value of a flag such as `--and`.
    pub fn typed(text: &'f OsStr) -> Self {
        let sources = vec![Source::Typed(text)];
        Self { sources }
    }

    /// The flags' values and files, in the order given.
    pub fn sources(&self) -> &[Source<'f>] {
        &self.sources
    }

    /// All patterns, in the order given.
    pub fn iter(&self) -> impl Iterator<Item = Named<'_>> {
        self.sources.iter().flat_map(Source::iter)
    }

    /// `FILE:LINE` of every pattern; nothing for those that were typed.
    pub fn lines(&self) -> Vec<Option<String>> {
        let of_source = |source: &Source| -> Vec<Option<String>> {
            let line = |index: usize| match source {
                Source::Typed(_) => None,
                Source::List(path, _) => Some(format!("{}:{}", path.display(), index + 1)),
                Source::Rules(path, rules) => {
                    Some(format!("{}:{}", path.display(), rules[index].line))
                }
            };
            (0..source.iter().count()).map(line).collect()
        };
        self.sources.iter().flat_map(of_source).collect()
    }

    /// `FILE:LINE` of the pattern at `index`, and the rule's name; nothing for one that was typed.
    pub fn place(&self, mut index: usize) -> Option<String> {
        for source in &self.sources {
            let len = source.iter().count();
            if index < len {
                return match source {
                    Source::Typed(_) => None,
                    Source::List(path, _) => Some(format!("{}:{}", path.display(), index + 1)),
                    Source::Rules(path, rules) => {
                        let OwnedRule { line, name, .. } = &rules[index];
                        let rule = name.as_ref().map(|name| format!(": rule {name}"));
                        Some(format!(
                            "{}:{line}{}",
                            path.display(),
                            rule.unwrap_or_default()
                        ))
                    }
                };
            }
            index -= len;
        }
        None
    }
}

impl Source<'_> {
    fn iter(&self) -> Box<dyn Iterator<Item = Named<'_>> + '_> {
        let unnamed = |text| (None, text);
        match self {
            // As in grep, a line break separates patterns.
            Self::Typed(text) => {
                Box::new(text.as_bytes().split(|&byte| byte == b'\n').map(unnamed))
            }
            Self::List(_, list) => Box::new(list.lines().map(unnamed)),
            Self::Rules(_, rules) => Box::new(
                rules
                    .iter()
                    .map(|rule| (rule.name.as_deref(), &*rule.pattern)),
            ),
        }
    }
}
