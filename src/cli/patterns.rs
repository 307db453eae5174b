//! Gathers the patterns of `-e`, `-f`, `--rules` and `--grok` in the order given, and knows the file and
//! line of each for messages. The patterns of a list stay slices of its text, since there may be
//! millions.

use std::cell::OnceCell;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use super::messages::{Failure, escaped};
use super::pattern_hints::{PATTERNS_CHECKED_FOR_HABITS, PatternHints};
use crate::engine::annotations::{Annotations, encode_fields};
use crate::engine::strings::StringsBuilder;
use crate::fields::addresses::is_cidr_block;
use crate::input::hint::NO_END_MARKER;
use crate::input::{self, Decoding, list::List};
use crate::matcher::Syntax;
use crate::syntax::grok::{Definitions, Expansion, looks_like_grok};
use crate::syntax::rules::{self, Rule};
use crate::syntax::{Overrides, Switch};

/// Where the patterns of a run are to be found.
pub struct PatternOptions {
    /// In the order given.
    pub arguments: Vec<PatternArgument>,
    pub syntax: Syntax,
    pub skips_bad_rules: bool,
    /// How their files are opened.
    pub reading: input::InputOptions,
    pub hints: PatternHints,
    /// Whether a blank line in a file earns a warning.
    pub doubts_blanks: bool,
    /// Whether a typed line break is part of its pattern.
    pub keeps_line_breaks: bool,
    /// The files and folders of `--grok-patterns`, and the definitions once they are read.
    pub grok_paths: Vec<PathBuf>,
    pub definitions: OnceCell<Definitions>,
}

pub enum PatternArgument {
    Grok(String),
    Typed(OsString),
    List(PathBuf),
    Rules(PathBuf),
}

impl PatternOptions {
    /// Reads the files among the arguments.
    pub fn read(&self) -> Result<Patterns<'_>, Failure> {
        self.read_files(&self.arguments)?.without_bad_lines()
    }

    /// The same for any arguments, such as that of a condition. It leaves the lines that are no rules to the caller.
    pub fn read_files<'f>(
        &self,
        arguments: &'f [PatternArgument],
    ) -> Result<Patterns<'f>, Failure> {
        let mut bad_lines = Vec::new();
        let sources = arguments.iter().map(|argument| {
            Ok(match argument {
                PatternArgument::Typed(text) => PatternSource::Typed(text),
                PatternArgument::List(path) => PatternSource::List(path, self.read_list(path)?),
                PatternArgument::Rules(path) => self.read_rules(path, &mut bad_lines)?,
                PatternArgument::Grok(expression) => {
                    let expansion = self.definitions()?.expand(expression);
                    let named = |error| Failure::new(format_args!("--grok: {error}"));
                    PatternSource::Grok(expression, Box::new(expansion.map_err(named)?))
                }
            })
        });
        let sources = sources.collect::<Result<_, Failure>>()?;
        Ok(Patterns {
            bad_lines,
            doubts_blanks: self.doubts_blanks,
            ..Patterns::of(sources, self.keeps_line_breaks)
        })
    }

    fn definitions(&self) -> Result<&Definitions, Failure> {
        if let Some(definitions) = self.definitions.get() {
            return Ok(definitions);
        }
        let read = super::grok::read_definitions(&self.grok_paths, |path| self.read_list(path))?;
        Ok(self.definitions.get_or_init(|| read))
    }

    /// Like [`PatternOptions::read`] for patterns of text, with the hints that they earn.
    pub fn read_for_text(&self) -> Result<Patterns<'_>, Failure> {
        self.read_leniently()?.without_bad_lines()
    }

    /// The same, but it leaves the lines that are no rules to the caller.
    pub fn read_leniently(&self) -> Result<Patterns<'_>, Failure> {
        let patterns = self.read_files(&self.arguments)?;
        for source in patterns.sources() {
            if let PatternSource::List(path, list) = source
                && self.doubts_files()
            {
                self.hints
                    .about_file(path, &rules::doubts_about_list(list.text()));
            }
        }
        self.check_habits(&patterns);
        Ok(patterns)
    }

    /// Gives the hints for `patterns` that seem to be written in another syntax.
    pub fn check_habits(&self, patterns: &Patterns<'_>) {
        if self.syntax.is_perl_like() {
            let texts = patterns.iter().map(|(_, text)| text);
            let texts = Vec::from_iter(texts.take(PATTERNS_CHECKED_FOR_HABITS));
            self.hints
                .about_habits(&texts, |index| patterns.place(index));
            if let Some(index) = texts.iter().position(|text| looks_like_grok(text)) {
                let place = patterns.place(index).map_or(String::new(), |it| it + ": ");
                (self.hints).give(format!(
                    "{place}%{{NAME}} is plain text in a regex; --grok EXPRESSION expands it"
                ));
            }
        } else if self.syntax == Syntax::Keywords {
            let block = patterns
                .sources()
                .iter()
                .find_map(PatternSource::first_cidr_block);
            block.into_iter().for_each(|block| {
                self.hints.give(format!(
                    "-F takes {block} as text; --indicators FILE finds the addresses in a block"
                ))
            });
        }
    }

    /// Under `-U`, every byte of a file is meant.
    fn doubts_files(&self) -> bool {
        self.reading.decoding != Decoding::Off
    }

    pub fn read_list(&self, path: &Path) -> Result<List, Failure> {
        let name = path.display();
        let list =
            List::read(path, &self.reading).map_err(|error| Failure::in_file(&name, &error))?;
        if list.flaws.lacks_end_marker {
            self.hints.give(format!("{name}: warning: {NO_END_MARKER}"));
        }
        // /dev/null and an empty pipe are meant to be empty.
        if list.text().is_empty() && list.origin.file.is_some() {
            self.hints.hold(format!(
                "{name}: the file is empty, so it has no pattern to match"
            ));
        }
        Ok(list)
    }

    fn read_rules<'f>(
        &self,
        path: &'f Path,
        bad_lines: &mut Vec<Failure>,
    ) -> Result<PatternSource<'f>, Failure> {
        let list = self.read_list(path)?;
        let file = rules::parse(list.lines(), self.syntax.is_perl_like())
            .map_err(|error| Failure::new(format_args!("{}:{error}", path.display())))?;
        if self.doubts_files() {
            self.hints.about_file(path, &file.doubts);
        }
        bad_lines.extend(
            file.errors
                .iter()
                .map(|error| Failure::new(format_args!("{}:{error}", path.display()))),
        );
        if file.rules.is_empty() && file.errors.is_empty() && !list.text().is_empty() {
            self.hints
                .give(format!("{}: the file holds no rule", path.display()));
        }
        let rules = file.rules.into_iter().map(Rule::into_owned).collect();
        Ok(PatternSource::Rules(path, rules, file.columns))
    }
}

/// The patterns of a run, and where each came from.
pub struct Patterns<'f> {
    sources: Vec<PatternSource<'f>>,
    /// What is wrong with each line of a rule file that is no rule.
    pub bad_lines: Vec<Failure>,
    pub doubts_blanks: bool,
    keeps_line_breaks: bool,
    /// For each source, the index past its last pattern. Only messages need them.
    ends: OnceCell<Vec<usize>>,
}

pub enum PatternSource<'f> {
    Typed(&'f OsStr),
    List(&'f Path, List),
    /// With the table's other columns: the place of each among the cells, and its title.
    Rules(&'f Path, Vec<Rule<'static>>, Vec<(usize, Vec<u8>)>),
    Grok(&'f str, Box<Expansion>),
}

/// A pattern's name, if it has one, and its text.
pub type Named<'p> = (Option<&'p str>, &'p [u8]);

impl<'f> Patterns<'f> {
    /// The value of a flag such as `--and`.
    pub fn typed(text: &'f OsStr) -> Self {
        Self::of(vec![PatternSource::Typed(text)], false)
    }

    fn of(sources: Vec<PatternSource<'f>>, keeps_line_breaks: bool) -> Self {
        Self {
            sources,
            bad_lines: Vec::new(),
            doubts_blanks: false,
            keeps_line_breaks,
            ends: OnceCell::new(),
        }
    }

    /// The flags' values and files, in the order given.
    pub fn sources(&self) -> &[PatternSource<'f>] {
        &self.sources
    }

    /// All patterns in the order given, each with the options of its own.
    pub fn entries(&self) -> impl Iterator<Item = (Named<'_>, Overrides)> {
        (self.sources.iter()).flat_map(|source| source.iter(self.keeps_line_breaks))
    }

    pub fn iter(&self) -> impl Iterator<Item = Named<'_>> {
        self.entries().map(|(named, _)| named)
    }

    /// Those that come from rule files, each with its index among all.
    pub fn rules(&self) -> impl Iterator<Item = (usize, &Rule<'static>)> {
        (self.sources.iter().enumerate()).flat_map(|(place, source)| match source {
            PatternSource::Rules(_, rules, _) => {
                (self.ends()[place] - rules.len()..).zip(&rules[..])
            }
            _ => (0..).zip(&[][..]),
        })
    }

    /// Those of the patterns that are not `skipped`. Tables share the columns that have one title.
    pub fn annotations(&self, skipped: &[usize]) -> Annotations {
        let (mut titles, mut fields) = (StringsBuilder::default(), StringsBuilder::default());
        let (mut places, mut columns) = (FxHashMap::default(), Vec::<StringsBuilder>::new());
        let is_plain = |it: &PatternSource| match it {
            PatternSource::Rules(_, _, columns) => columns.is_empty(),
            other => !matches!(other, PatternSource::Grok(..)),
        };
        if self.sources.iter().all(is_plain) {
            return Annotations::default();
        }
        let kept = |index| (skipped.binary_search(&index).err()).map(|before| index - before);
        for (source, &end) in self.sources.iter().zip(self.ends()) {
            match source {
                PatternSource::Grok(_, expansion) if let Some(index) = kept(end - 1) => {
                    fields.set(index, encode_fields(&expansion.fields).as_bytes());
                }
                PatternSource::Rules(_, rules, own) => {
                    let mut seen = FxHashSet::default();
                    for (cell, title) in own
                        .iter()
                        .filter(|it| seen.insert(it.1.to_ascii_lowercase()))
                    {
                        let column =
                            *places.entry(title.to_ascii_lowercase()).or_insert_with(|| {
                                titles.set(columns.len(), title);
                                columns.push(StringsBuilder::default());
                                columns.len() - 1
                            });
                        for (index, rule) in (end - rules.len()..).zip(rules) {
                            let text = rule.cells.as_ref().and_then(|it| it.get(*cell));
                            if let Some((index, text)) = kept(index).zip(text) {
                                columns[column].set(index, text);
                            }
                        }
                    }
                }
                _ => {}
            }
        }
        Annotations {
            titles: titles.finish(),
            columns: columns.into_iter().map(StringsBuilder::finish).collect(),
            fields: fields.finish(),
        }
    }

    /// The expansion that the pattern at `index` is, if it comes from grok.
    pub fn expansion(&self, index: usize) -> Option<&Expansion> {
        match self
            .sources
            .get(self.ends().partition_point(|&end| end <= index))?
        {
            PatternSource::Grok(_, expansion) => Some(expansion),
            _ => None,
        }
    }

    fn without_bad_lines(self) -> Result<Self, Failure> {
        match self.bad_lines.is_empty() {
            true => Ok(self),
            false => Err(Failure::several(&self.bad_lines)),
        }
    }

    fn ends(&self) -> &[usize] {
        self.ends.get_or_init(|| {
            let ends = self.sources.iter().scan(0, |end, source| {
                *end += source.iter(self.keeps_line_breaks).count();
                Some(*end)
            });
            ends.collect()
        })
    }

    pub fn count(&self) -> usize {
        self.ends().last().copied().unwrap_or(0)
    }

    /// The file and line of the pattern at `index`, and its name; nothing for one that was typed.
    fn origin(&self, index: usize) -> Option<(&Path, usize, Option<&str>)> {
        let source = self.ends().partition_point(|&end| end <= index);
        let index = index - self.ends()[..source].last().unwrap_or(&0);
        match self.sources.get(source)? {
            PatternSource::Typed(_) | PatternSource::Grok(..) => None,
            PatternSource::List(path, _) => Some((path, index + 1, None)),
            PatternSource::Rules(path, rules, _) => {
                Some((path, rules[index].line, rules[index].name.as_deref()))
            }
        }
    }

    /// `FILE:LINE` of the pattern at `index`.
    pub fn line(&self, index: usize) -> Option<String> {
        (self.origin(index)).map(|(path, line, _)| format!("{}:{line}", path.display()))
    }

    /// The same with the rule's name, for a message.
    pub fn place(&self, index: usize) -> Option<String> {
        let rule = self.origin(index)?.2.map(|name| format!(": rule {name}"));
        Some(escaped(self.line(index)? + &rule.unwrap_or_default()))
    }
}

impl PatternSource<'_> {
    /// The first pattern that is a CIDR block, among the first few with a slash.
    fn first_cidr_block(&self) -> Option<String> {
        if matches!(self, Self::List(_, list) if memchr::memchr(b'/', list.text()).is_none()) {
            return None;
        }
        let texts = self.iter(false).map(|((_, text), _)| text);
        let mut with_slash =
            (texts.filter(|text| text.contains(&b'/'))).take(PATTERNS_CHECKED_FOR_HABITS);
        (with_slash.find(|text| is_cidr_block(text)))
            .map(|text| String::from_utf8_lossy(text).into())
    }

    fn iter(
        &self,
        keeps_line_breaks: bool,
    ) -> Box<dyn Iterator<Item = (Named<'_>, Overrides)> + '_> {
        let unnamed = |text| ((None, text), Overrides::NONE);
        match self {
            Self::Typed(text) if keeps_line_breaks => {
                Box::new([unnamed(text.as_encoded_bytes())].into_iter())
            }
            // As in grep, a line break separates patterns.
            Self::Typed(text) => Box::new(
                text.as_encoded_bytes()
                    .split(|&byte| byte == b'\n')
                    .map(unnamed),
            ),
            Self::List(_, list) => Box::new(list.lines().map(unnamed)),
            Self::Grok(expression, expansion) => {
                let named = (Some(*expression), expansion.pattern.as_bytes());
                Box::new([(named, Overrides::NONE.with(Switch::Pcre, true))].into_iter())
            }
            Self::Rules(_, rules, _) => Box::new(
                rules
                    .iter()
                    .map(|rule| ((rule.name.as_deref(), &*rule.pattern), rule.overrides)),
            ),
        }
    }
}
