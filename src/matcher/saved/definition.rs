//! The sections that define a matcher: its patterns and all its options. Every later release reads them.

use std::io::{self, Read, Write};
use std::sync::Arc;

use super::wire::{Reader, Tag, Writer, damaged, unknown};
use crate::engine::annotations::Annotations;
use crate::engine::patterns::PatternSet;
use crate::engine::strings::Strings;
use crate::engine::tuning::Tuning;
use crate::syntax::{Options, Overrides, Syntax};

const OPTIONS: Tag = *b"OPTS";
const PATTERNS: Tag = *b"PATS";
const NAMES: Tag = *b"NAME";
const OVERRIDES: Tag = *b"EACH";
const COLUMNS: Tag = *b"COLS";
const FIELDS: Tag = *b"GROK";
const PYTHON: Tag = *b"PYTH";
const MEMORY_LIMIT: Tag = *b"MLIM";
const EXPECTED_INPUT: Tag = *b"size";

/// The sections that every file has.
pub const MANDATORY: [Tag; 2] = [OPTIONS, PATTERNS];

/// Files hold the items of these two by their index, so new ones go last.
pub const SYNTAXES: [Syntax; 7] = [
    Syntax::Regex,
    Syntax::Keywords,
    Syntax::PosixBasic,
    Syntax::PosixExtended,
    Syntax::Pcre,
    Syntax::Python,
    Syntax::Hyperscan,
];
const PROPERTIES: [Option<bool>; 3] = [None, Some(false), Some(true)];

/// The options that are saved as bits, from the lowest up.
fn switches(options: &mut Options) -> [&mut bool; 18] {
    // Without `..`, so that a new option does not compile until it is saved.
    let Options {
        ignore_case,
        whole_word,
        whole_line,
        unicode,
        longest,
        crlf,
        null_data,
        span_lines,
        multi_line,
        dot_all,
        reads_bytes,
        ignores_final_line_feed,
        splits_characters,
        folds_as_grep,
        ascii_digits,
        surrogates,
        approximates,
        ignore_accents,
        // A pattern set has turned this into `ignore_case`.
        smart_case: _,
        // The command sets these for one search, and a saved matcher is compiled again for them.
        reads_values: _,
        drops_assertions: _,
        takes_invalid_bytes: _,
        // The command refuses to save a matcher with this.
        errors: _,
        // No matcher has this, only backtracking by itself.
        notes_last_group: _,
        // `write` saves these as numbers.
        python_minor: _,
        syntax: _,
        properties: _,
        backtrack_limit: _,
        memory_limit: _,
        expected_input: _,
    } = options;
    [
        ignore_case,
        whole_word,
        whole_line,
        unicode,
        longest,
        crlf,
        null_data,
        span_lines,
        multi_line,
        dot_all,
        reads_bytes,
        ignores_final_line_feed,
        splits_characters,
        folds_as_grep,
        ascii_digits,
        surrogates,
        approximates,
        ignore_accents,
    ]
}

pub fn write(out: &mut Writer<impl Write>, patterns: &PatternSet) -> io::Result<()> {
    let options = &patterns.options;
    let bits =
        (switches(&mut options.clone()).iter()).rfold(0, |bits, on| bits << 1 | u32::from(**on));
    out.section(OPTIONS, |out| {
        out.count(index_in(&SYNTAXES, options.syntax))?;
        out.number(bits)?;
        out.count(index_in(&PROPERTIES, options.properties))?;
        out.long(options.backtrack_limit)
    })?;
    out.section(PATTERNS, |out| write_list(out, &patterns.texts))?;
    if patterns.names.len() > 0 {
        out.section(NAMES, |out| write_list(out, &patterns.names))?;
    }
    if !patterns.overrides.is_empty() {
        out.section(OVERRIDES, |out| {
            out.array(&patterns.overrides, |overrides| overrides.0.to_le_bytes())
        })?;
    }
    let Annotations {
        titles,
        columns,
        fields,
    } = &*patterns.annotations;
    if !columns.is_empty() {
        out.section(COLUMNS, |out| {
            ([titles].into_iter().chain(columns)).try_for_each(|list| write_list(out, list))
        })?;
    }
    if fields.len() > 0 {
        out.section(FIELDS, |out| write_list(out, fields))?;
    }
    if options.syntax == Syntax::Python {
        out.section(PYTHON, |out| out.number(options.python_minor.into()))?;
    }
    if let Some(bytes) = options.memory_limit {
        out.section(MEMORY_LIMIT, |out| out.long(bytes as u64))?;
    }
    if let Some(bytes) = options.expected_input {
        out.section(EXPECTED_INPUT, |out| out.long(bytes))?;
    }
    Ok(())
}

fn index_in<T: PartialEq>(table: &[T], value: T) -> usize {
    let index = table.iter().position(|other| *other == value);
    index.expect("the table has every value")
}

fn write_list(out: &mut Writer<impl Write>, strings: &Strings) -> io::Result<()> {
    out.numbers(strings.ends())?;
    out.bytes(strings.bytes())
}

fn read_list(input: &mut Reader<impl Read>) -> io::Result<Strings> {
    let ends = input.numbers()?;
    Strings::from_parts(input.bytes()?, ends)
        .ok_or_else(|| damaged("its list of patterns is not valid"))
}

fn read_overrides(input: &mut Reader<impl Read>) -> io::Result<Vec<Overrides>> {
    input.array(|bytes| Overrides(u32::from_le_bytes(bytes)))
}

/// What has been read of a matcher's patterns and options.
#[derive(Default)]
pub struct Definition {
    texts: Strings,
    names: Strings,
    overrides: Vec<Overrides>,
    annotations: Annotations,
    options: Options,
}

impl Definition {
    /// Reads the content of a section. Returns false, and reads nothing, if the tag is none of ours.
    pub fn read_section(&mut self, tag: Tag, input: &mut Reader<impl Read>) -> io::Result<bool> {
        match tag {
            OPTIONS => {
                self.read_syntax_and_switches(input, usize::MAX)?;
                let properties = PROPERTIES.get(input.number()? as usize);
                self.options.properties = *properties.ok_or_else(|| unknown("an option"))?;
                self.options.backtrack_limit = input.long()?;
            }
            PATTERNS => self.texts = read_list(input)?,
            NAMES => self.names = read_list(input)?,
            OVERRIDES => {
                self.overrides = read_overrides(input)?;
                if !self.overrides.iter().all(|it| it.are_known()) {
                    return Err(unknown("an option of a pattern"));
                }
            }
            COLUMNS => {
                self.annotations.titles = read_list(input)?;
                let columns = (0..self.annotations.titles.len()).map(|_| read_list(input));
                self.annotations.columns = columns.collect::<io::Result<_>>()?;
            }
            FIELDS => self.annotations.fields = read_list(input)?,
            PYTHON => self.options.python_minor = input.number()?.try_into().unwrap_or(u8::MAX),
            MEMORY_LIMIT => {
                self.options.memory_limit = Some(input.long()?.try_into().unwrap_or(usize::MAX));
            }
            EXPECTED_INPUT => self.options.expected_input = Some(input.long()?),
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Reads format version 1 or 2, whose fields come in a fixed order without tags.
    pub fn read_untagged(input: &mut Reader<impl Read>, version: u32) -> io::Result<Definition> {
        let mut read = Definition::default();
        // Version 1 has no bit for `multi_line`, which stays on.
        read.read_syntax_and_switches(input, if version == 1 { 8 } else { 9 })?;
        (read.texts, read.names) = (read_list(input)?, read_list(input)?);
        if version == 2 {
            read.overrides = read_overrides(input)?;
            read.options.backtrack_limit = input.long()?;
        }
        Ok(read)
    }

    /// The format has the first `count` switches. The others keep their defaults.
    fn read_syntax_and_switches(
        &mut self,
        input: &mut Reader<impl Read>,
        count: usize,
    ) -> io::Result<()> {
        let syntax = SYNTAXES.get(input.number()? as usize);
        self.options.syntax = *syntax.ok_or_else(|| unknown("a syntax"))?;
        let mut bits = input.number()?;
        for on in switches(&mut self.options).into_iter().take(count) {
            (*on, bits) = (bits & 1 != 0, bits >> 1);
        }
        match bits {
            0 => Ok(()),
            _ => Err(unknown("an option")),
        }
    }

    /// The patterns, to be compiled and searched on so many `threads`.
    pub fn into_patterns(self, threads: usize) -> Arc<PatternSet> {
        let tuning = Tuning::for_options(&self.options, threads);
        Arc::new(PatternSet::from_parts(
            self.texts,
            self.names,
            Arc::new(self.overrides),
            Arc::new(self.annotations),
            self.options,
            tuning,
        ))
    }
}
