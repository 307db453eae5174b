//! Gathers motifs and their names from `-e`, `-f` and `--rules`, in the order given.

use std::path::Path;

use crate::cli::messages::Failure;
use crate::cli::patterns::{PatternOptions, PatternSource};
use crate::engine::approximate::RefusedPattern;
use crate::engine::strings::{Strings, StringsBuilder};
use crate::input::list::List;
use crate::sequence::motif_names::MotifNames;
use crate::sequence::motifs::MotifOptions;
use crate::sequence::syntax::alphabet::Letters;
use crate::sequence::syntax::{ListKind, ListedMotif, list};
use crate::syntax::size;

/// The motifs of a run, and where each came from.
pub struct MotifList<'f> {
    texts: Strings,
    names: Strings,
    lines: Vec<u32>,
    /// Each source's file, and the index past its last motif.
    files: Vec<(Option<&'f Path>, usize)>,
    /// How many motifs in a row share a name: two for a pair of primers.
    group: usize,
}

impl<'f> MotifList<'f> {
    pub fn read(patterns: &'f PatternOptions, options: &MotifOptions) -> Result<Self, Failure> {
        let (kind, group) = match options.longest_product {
            Some(_) => (ListKind::PrimerPairs, 2),
            None => (ListKind::Motifs, 1),
        };
        let (mut texts, mut names) = (StringsBuilder::default(), StringsBuilder::default());
        let (mut lines, mut files, letters) = (Vec::new(), Vec::new(), options.letters());
        for source in patterns.read()?.sources() {
            let mut add = |ListedMotif {
                               name,
                               pattern,
                               line,
                           }: ListedMotif| {
                if !name.is_empty() && lines.len() % group == 0 {
                    names.set(lines.len() / group, name.as_bytes());
                }
                texts.set(lines.len(), pattern.as_bytes());
                lines.push(line as u32);
            };
            let path = match source {
                PatternSource::Typed(text) => {
                    // The text may become a column of the output.
                    let text = text.to_string_lossy().replace('\t', " ");
                    for pattern in text.trim_ascii().split('\n').map(str::trim_ascii) {
                        add(ListedMotif {
                            name: "",
                            pattern,
                            line: 0,
                        });
                    }
                    None
                }
                PatternSource::List(path, file) => {
                    refuse_huge_lines(path, file, &letters)?;
                    let text = String::from_utf8_lossy(file.text());
                    list::parse(&text, kind, options.notation, &letters, &mut add).map_err(
                        |error| {
                            Failure::new(format!(
                                "{}:{}: {}",
                                path.display(),
                                error.line,
                                error.cause
                            ))
                        },
                    )?;
                    Some(*path)
                }
                PatternSource::Rules(path, rules, _) => {
                    for rule in rules {
                        let pattern = &String::from_utf8_lossy(rule.pattern.trim_ascii());
                        add(ListedMotif {
                            name: rule.name.as_deref().unwrap_or_default(),
                            pattern,
                            line: rule.line,
                        });
                    }
                    Some(*path)
                }
                PatternSource::Grok(..) => unreachable!("--grok is refused in a sequence search"),
            };
            files.push((path, lines.len()));
        }
        if texts.is_over_limit() || names.is_over_limit() {
            return Err(Failure::new(format!(
                "the patterns or their names take over {} bytes",
                StringsBuilder::LIMIT
            )));
        }
        Ok(Self {
            texts: texts.finish(),
            names: names.finish(),
            lines,
            files,
            group,
        })
    }

    pub fn texts(&self) -> impl Iterator<Item = &str> {
        self.texts
            .iter()
            .map(|text| str::from_utf8(text).expect("stored from a str"))
    }

    pub fn into_names(self) -> MotifNames {
        let count = self.texts.len() / self.group;
        let are_all_named =
            self.names.len() == count && self.names.iter().all(|name| !name.is_empty());
        let texts = if are_all_named {
            Strings::default()
        } else {
            self.texts
        };
        MotifNames {
            given: self.names,
            texts,
            count,
        }
    }

    /// Says where the pattern of `error` came from.
    pub fn blame(&self, error: &RefusedPattern) -> Failure {
        let (index, line) = (error.pattern / self.group, self.lines[error.pattern]);
        let file = self
            .files
            .iter()
            .find(|(_, end)| error.pattern < *end)
            .and_then(|(path, _)| *path);
        let place = file.map_or(String::new(), |path| format!("{}:{line}: ", path.display()));
        let what = match (self.group, error.pattern % 2) {
            (1, _) => "pattern",
            (_, 0) => "forward primer of",
            _ => "reverse primer of",
        };
        let name = self.names.iter().nth(index).filter(|name| !name.is_empty());
        let name = name.map_or(String::new(), |name| {
            format!("{what} '{}': ", String::from_utf8_lossy(name))
        });
        Failure::new(format!("{place}{name}{}", error.message))
    }
}

/// Telling a table from a list tries the cells of a line as motifs, which takes long for a huge one.
fn refuse_huge_lines(path: &Path, file: &List, letters: &Letters) -> Result<(), Failure> {
    /// Room for a name and further cells beside a plain sequence, which may be longer than a regex.
    const OTHER_BYTES: usize = 1000;
    let check = |text: &[u8]| size::check_length(text, size::PARSED_BYTE);
    if check(file.text()).is_ok() {
        return Ok(());
    }
    for (number, line) in (1..).zip(file.lines()) {
        let mut others = line.iter().filter(|&&byte| letters.plain_class(byte) == 0);
        if let Err(cause) = check(line)
            && others.nth(OTHER_BYTES).is_some()
        {
            return Err(Failure::new(format!(
                "{}:{number}: {cause}",
                path.display()
            )));
        }
    }
    Ok(())
}
