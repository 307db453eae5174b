//! Gathers motifs and their names from `-e`, `-f` and `--rules`, in the order given.

use std::path::Path;

use crate::cli::messages::Failure;
use crate::cli::pattern_hints::PatternHints;
use crate::cli::patterns::{PatternOptions, PatternSource};
use crate::engine::strings::{Strings, StringsBuilder};
use crate::input::list::List;
use crate::sequence::motif_names::MotifNames;
use crate::sequence::motifs::trace::Tracer;
use crate::sequence::motifs::{MotifOptions, Motifs};
use crate::sequence::syntax::alphabet::{Letters, SequenceAlphabet};
use crate::sequence::syntax::{
    KEEP, ListKind, ListedMotif, Notation, list, may_have_bonds, respell,
};
use crate::syntax::size;

/// The motifs of a run, and where each came from.
pub struct MotifList<'f> {
    texts: Strings,
    /// The pattern of each text. The alternates of a primer share one.
    numbers: Vec<u32>,
    names: Strings,
    lines: Vec<u32>,
    /// Each source's file, and the index past its last text.
    files: Vec<(Option<&'f Path>, usize)>,
    /// How many patterns in a row share a name: two for a pair of primers.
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
        let mut numbers = Vec::<u32>::new();
        let read = patterns.read()?;
        crate::cli::rule_reports::refuse(&read)?;
        for source in read.sources() {
            let known = lines.len();
            let mut add = |motif: ListedMotif| {
                let number = numbers
                    .last()
                    .map_or(0, |last| last + u32::from(!motif.is_alternate));
                if !motif.name.is_empty()
                    && !motif.is_alternate
                    && (number as usize).is_multiple_of(group)
                {
                    names.set(number as usize / group, motif.name.as_bytes());
                }
                texts.set(lines.len(), motif.pattern.as_bytes());
                lines.push(motif.line as u32);
                numbers.push(number);
            };
            let path = match source {
                PatternSource::Typed(text) => {
                    // The text may become a column of the output.
                    let text = text.to_string_lossy().replace('\t', " ");
                    for pattern in text.trim_ascii().split('\n').map(str::trim_ascii) {
                        add(ListedMotif::new("", pattern, 0));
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
                    if lines.len() == known && !text.is_empty() {
                        let cause = "the file has no pattern, only a header or comments";
                        patterns.hints.give(format!("{}: {cause}", path.display()));
                    }
                    Some(*path)
                }
                PatternSource::Rules(path, rules, _) => {
                    for rule in rules {
                        let pattern = &String::from_utf8_lossy(rule.pattern.trim_ascii());
                        add(ListedMotif::new(
                            rule.name.as_deref().unwrap_or_default(),
                            pattern,
                            rule.line,
                        ));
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
        let list = Self {
            texts: texts.finish(),
            numbers,
            names: names.finish(),
            lines,
            files,
            group,
        };
        list.doubt_stars(options, &patterns.hints);
        Ok(list)
    }

    fn texts(&self) -> impl Iterator<Item = &str> {
        self.texts
            .iter()
            .map(|text| str::from_utf8(text).expect("stored from a str"))
    }

    /// It comes before the motifs are compiled, since it may explain a refusal.
    fn doubt_stars(&self, options: &MotifOptions, hints: &PatternHints) {
        if options.alphabet == SequenceAlphabet::Dna
            && options.notation == Notation::Regex
            && self.texts.bytes().contains(&b'*')
            && let Some(index) = self.texts().position(may_have_bonds)
        {
            let cause =
                "* repeats the letter before it; if it marks a phosphorothioate bond, leave it out";
            hints.give(format!("{}{cause}", self.place(index)));
        }
    }

    /// Tells of the references that give no k-mer.
    pub fn doubt_references(&self, options: &MotifOptions, hints: &PatternHints) {
        let Some(length) = options.kmer_length else {
            return;
        };
        let letters = options.letters();
        let has_kmer = |text: &str| {
            options
                .alphabet
                .kmer_starts(text.as_bytes(), length)
                .next()
                .is_some()
        };
        let mut barren = (self.texts().enumerate())
            .filter(|(_, text)| !has_kmer(text) && !has_kmer(&respell(text, &letters)));
        if let Some((index, _)) = barren.next() {
            let others = match barren.count() {
                0 => String::new(),
                count => format!(", nor have {count} more"),
            };
            let cause = format!(
                "the sequence has no {length} plain letters in a row{others}, and so gives no k-mer"
            );
            hints.give(format!("{}{cause}", self.place(index)));
        }
    }

    pub fn compile(&self, options: MotifOptions) -> Result<Motifs, Failure> {
        if let Some(index) = (self.group > 1)
            .then(|| self.texts().position(|it| it.contains(KEEP)))
            .flatten()
        {
            let cause = "--template '$insert' prints a product without its primers";
            return Err(Failure::new(format!(
                "{}a primer cannot have {KEEP}; {cause}",
                self.place(index)
            )));
        }
        Motifs::numbered(self.numbers.iter().copied().zip(self.texts()), options)
            .map_err(|error| Failure::new(self.place(error.pattern) + &error.message))
    }

    pub fn has_names(&self) -> bool {
        !self.names.bytes().is_empty()
    }

    /// Whether some motif may have a group.
    pub fn has_groups(&self) -> bool {
        self.texts.bytes().contains(&b'(')
    }

    /// Whether some motif has `\K`.
    pub fn has_keep(&self) -> bool {
        memchr::memmem::find(self.texts.bytes(), KEEP.as_bytes()).is_some()
    }

    pub fn into_tracer(self, options: MotifOptions, aligns: bool) -> Tracer {
        Tracer::new(self.texts, self.numbers, options, aligns)
    }

    pub fn names(&self) -> MotifNames {
        let count = self.numbers.last().map_or(0, |&last| last as usize + 1) / self.group;
        let are_all_named =
            self.names.len() == count && self.names.iter().all(|name| !name.is_empty());
        let texts = if are_all_named {
            Strings::default()
        } else {
            self.texts.clone()
        };
        MotifNames {
            given: self.names.clone(),
            texts,
            count,
        }
    }

    /// Where the text at `index` came from, as the start of a message.
    fn place(&self, index: usize) -> String {
        let (number, line) = (self.numbers[index] as usize, self.lines[index]);
        let file = self
            .files
            .iter()
            .find(|(_, end)| index < *end)
            .and_then(|(path, _)| *path);
        let place = file.map_or(String::new(), |path| format!("{}:{line}: ", path.display()));
        let what = match (self.group, number % 2) {
            (1, _) => "pattern",
            (_, 0) => "forward primer of",
            _ => "reverse primer of",
        };
        let name = self
            .names
            .iter()
            .nth(number / self.group)
            .filter(|name| !name.is_empty());
        let name = name.map_or(String::new(), |name| {
            format!("{what} '{}': ", String::from_utf8_lossy(name))
        });
        place + &name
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
