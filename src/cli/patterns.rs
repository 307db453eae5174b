//! Gathers the patterns of `-e`, `-f` and `--rules` in the order given, without copying each.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use super::messages::Failure;
use crate::input::{self, list::List};
use crate::matcher::Syntax;
use crate::syntax::rules;

/// Where the patterns of a run are to be found.
pub struct PatternOptions {
    /// In the order given.
    pub arguments: Vec<PatternArgument>,
    pub syntax: Syntax,
    /// How their files are opened.
    pub reading: input::Options,
}

pub enum PatternArgument {
    Typed(OsString),
    List(PathBuf),
    Rules(PathBuf),
}

impl PatternOptions {
    /// Reads the files among the arguments.
    pub fn read(&self) -> Result<Patterns<'_>, Failure> {
        let sources = self.arguments.iter().map(|argument| {
            Ok(match argument {
                PatternArgument::Typed(text) => PatternSource::Typed(text),
                PatternArgument::List(path) => PatternSource::List(path, self.read_list(path)?),
                PatternArgument::Rules(path) => PatternSource::Rules(path, self.read_rules(path)?),
            })
        });
        let sources = sources.collect::<Result<_, Failure>>()?;
        Ok(Patterns { sources })
    }

    fn read_list(&self, path: &Path) -> Result<List, Failure> {
        List::read(path, &self.reading).map_err(|error| Failure::in_file(path.display(), &error))
    }

    fn read_rules(&self, path: &Path) -> Result<Vec<OwnedRule>, Failure> {
        let list = self.read_list(path)?;
        let rules = rules::parse(list.lines(), self.syntax == Syntax::Regex)
            .map_err(|error| Failure::new(format_args!("{}:{error}", path.display())))?;
        let owned = rules.into_iter().map(|rule| OwnedRule {
            line: rule.line,
            name: rule.name.map(Box::from),
            pattern: rule.pattern.into(),
        });
        Ok(owned.collect())
    }
}

/// The patterns of a run, and where each came from.
pub struct Patterns<'f> {
    sources: Vec<PatternSource<'f>>,
}

pub enum PatternSource<'f> {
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
    /// The value of a flag such as `--and`.
    pub fn typed(text: &'f OsStr) -> Self {
        let sources = vec![PatternSource::Typed(text)];
        Self { sources }
    }

    /// The flags' values and files, in the order given.
    pub fn sources(&self) -> &[PatternSource<'f>] {
        &self.sources
    }

    /// All patterns, in the order given.
    pub fn iter(&self) -> impl Iterator<Item = Named<'_>> {
        self.sources.iter().flat_map(PatternSource::iter)
    }

    /// `FILE:LINE` of every pattern; nothing for those that were typed.
    pub fn lines(&self) -> Vec<Option<String>> {
        let of_source = |source: &PatternSource| -> Vec<Option<String>> {
            let line = |index: usize| match source {
                PatternSource::Typed(_) => None,
                PatternSource::List(path, _) => Some(format!("{}:{}", path.display(), index + 1)),
                PatternSource::Rules(path, rules) => {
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
                    PatternSource::Typed(_) => None,
                    PatternSource::List(path, _) => {
                        Some(format!("{}:{}", path.display(), index + 1))
                    }
                    PatternSource::Rules(path, rules) => {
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

impl PatternSource<'_> {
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
