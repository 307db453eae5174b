//! Reads rules from a CSV or TSV table whose header has the column `pattern`, and `name` or `replacement`.
//!
//! The csv crate splits the rows that have quotes. Its result is taken only if writing it back
//! gives the same bytes, so a malformed quote never changes a pattern unnoticed.

use std::borrow::Cow;
use std::io::{Cursor, SeekFrom};

use csv::{ByteRecord, Position, Reader, ReaderBuilder, Terminator};
use memchr::{memchr, memchr_iter};

use super::cells::{DELIMITERS, between_quotes, calls_for_quotes, is_code_fence, titles};
use super::doubt::Doubts;
use super::line::{is_rule, parse_line};
use super::rule::{Rule, RuleError};

/// The reader starts anew at each row with quotes, so it should fill little more than a row.
const READER_BUFFER: usize = 256;

/// What a table's first row says about the others.
pub(super) struct Header {
    delimiter: u8,
    name: Option<usize>,
    pattern: usize,
    /// The other columns that have a title.
    pub others: Vec<(usize, Vec<u8>)>,
    width: usize,
    /// Whether even titles are quoted, so that needless quotes are no surprise.
    is_quoted: bool,
    /// Whether a space follows each delimiter, as people type.
    is_spaced: bool,
}

impl Header {
    /// The header on `line`, if `text` is one.
    pub fn parse(line: usize, text: &[u8]) -> Option<Result<Self, RuleError>> {
        DELIMITERS.into_iter().find_map(|delimiter| {
            let columns = |wanted: &'static [u8]| {
                let titles = titles(text, delimiter).enumerate();
                titles
                    .filter(|(_, title)| title.eq_ignore_ascii_case(wanted))
                    .map(|(column, _)| column)
            };
            let (mut names, mut patterns) = (columns(b"name"), columns(b"pattern"));
            let (name, pattern) = (names.next(), patterns.next()?);
            name.or_else(|| columns(b"replacement").next())?;
            let is_other = |&(column, title): &(usize, &[u8])| {
                !title.is_empty() && column != pattern && Some(column) != name
            };
            let others = titles(text, delimiter).enumerate().filter(is_other);
            let header = Self {
                delimiter,
                name,
                pattern,
                others: others
                    .map(|(column, title)| (column, title.into()))
                    .collect(),
                width: titles(text, delimiter).count(),
                is_quoted: text.contains(&b'"'),
                is_spaced: text.windows(2).any(|pair| pair == [delimiter, b' ']),
            };
            Some(match names.chain(patterns).next() {
                Some(_) => Err(RuleError::new(
                    line,
                    b"",
                    "two columns are called name, or two pattern",
                )),
                None => Ok(header),
            })
        })
    }

    /// The header that `lines` do without, if each has its name and pattern in quotes. Nobody
    /// types names so.
    pub fn implied_by_quotes<'t>(mut lines: impl Iterator<Item = &'t [u8]>) -> Option<Self> {
        let is_quoted = |text: &[u8]| {
            let cells = text.split(|&byte| byte == b'\t').take(2);
            text.starts_with(b"\"#") || cells.filter_map(between_quotes).count() == 2
        };
        lines.all(is_quoted).then_some(Self {
            delimiter: b'\t',
            name: Some(0),
            pattern: 1,
            others: Vec::new(),
            width: 2,
            is_quoted: true,
            is_spaced: false,
        })
    }

    /// Whether the rows are `NAME<TAB>PATTERN`, among which other lines of a rule file may stand.
    pub fn is_as_rule_lines(&self) -> bool {
        (self.delimiter, self.name, self.pattern) == (b'\t', Some(0), 1)
    }

    /// Reads the rules in `text`, which starts at the line after the header, number `line`.
    pub fn read_rows(
        &self,
        mut line: usize,
        text: &[u8],
        default_syntax: bool,
        doubts: &mut Doubts,
    ) -> Result<Vec<Rule<'static>>, RuleError> {
        let mut reader = reader(text, self.delimiter);
        let (mut rules, mut start) = (Vec::new(), 0);
        while let Some(rest) = text.get(start..) {
            let mut raw = &rest[..memchr(b'\n', rest).unwrap_or(rest.len())];
            if is_rule(raw) && !is_code_fence(raw) {
                let row = self.split(line, raw, rest, || read_record(&mut reader, start))?;
                raw = row.raw;
                match self.rule(line, &row, default_syntax, doubts) {
                    Ok(rule) => rules.extend(rule.map(Rule::into_owned)),
                    Err(error) => doubts.errors.push(error),
                }
            } else if self.pattern == 0 && raw.starts_with(b"#") && raw.contains(&self.delimiter) {
                doubts.raise(line, r"this row starts with #, and is skipped as a comment; put a pattern that starts so in quotes");
            }
            line += 1 + memchr_iter(b'\n', raw).count();
            start += raw.len() + 1;
        }
        Ok(rules)
    }

    /// The row at the start of `rest`, whose first line is `raw`.
    fn split<'t>(
        &self,
        line: usize,
        raw: &'t [u8],
        rest: &'t [u8],
        read_record: impl FnOnce() -> Option<ByteRecord>,
    ) -> Result<TableRow<'t>, RuleError> {
        if raw.contains(&b'"') {
            match read_record().and_then(|cells| self.confirm(cells, rest)) {
                Some(row) => return Ok(row),
                // Between tabs, people type patterns as they are.
                None if self.delimiter == b'\t' => {}
                None => {
                    let cause = "a cell starts with a quote that does not end it; put the whole cell in quotes, and double each quote inside";
                    return Err(RuleError::new(line, b"", cause));
                }
            }
        }
        let cells = raw.split(|&byte| byte == self.delimiter).collect();
        Ok(TableRow {
            cells,
            raw,
            is_pattern_quoted: false,
        })
    }

    /// The csv crate reads malformed quotes by dropping some, which would change a pattern. So its
    /// `cells` count only if writing them again gives the start of `text`.
    fn confirm<'t>(&self, cells: ByteRecord, text: &'t [u8]) -> Option<TableRow<'t>> {
        let (mut rest, mut is_pattern_quoted) = (text, false);
        for (column, cell) in cells.iter().enumerate() {
            if column > 0 {
                rest = rest.strip_prefix(&[self.delimiter])?;
            }
            let is_quoted = rest.starts_with(b"\"");
            is_pattern_quoted |= is_quoted && column == self.pattern;
            rest = rest.strip_prefix(&*if is_quoted {
                quote(cell).into()
            } else {
                Cow::Borrowed(cell)
            })?;
        }
        let raw = &text[..text.len() - rest.len()];
        matches!(rest, [] | [b'\n', ..]).then_some(TableRow {
            cells,
            raw,
            is_pattern_quoted,
        })
    }

    /// `None` for a row that is empty or a comment.
    fn rule<'r>(
        &self,
        line: usize,
        row: &'r TableRow<'_>,
        default_syntax: bool,
        doubts: &mut Doubts,
    ) -> Result<Option<Rule<'r>>, RuleError> {
        let cell = |column| row.cells.get(column).unwrap_or_default();
        let (name, pattern) = (
            self.name.map_or(&[][..], cell).trim_ascii(),
            cell(self.pattern),
        );
        let is_filled = |cell: &[u8]| !cell.trim_ascii().is_empty();
        let Some(last) = (0..row.cells.len()).rfind(|&column| is_filled(cell(column))) else {
            return Ok(None);
        };
        // Spreadsheets quote a comment like any other cell.
        if self.pattern > 0 && cell(0).starts_with(b"#") {
            return Ok(None);
        }
        let is_typed = row.cells.len() == 1 || last >= self.width && self.width == 2;
        if self.is_as_rule_lines() && is_typed && !row.raw.contains(&b'\n') {
            return parse_line(line, row.raw, default_syntax, doubts).map(Some);
        }
        let checked = if last >= self.width {
            Err(format!(
                "the row has {} cells and the header {}; put a cell that holds '{}' in quotes",
                last + 1,
                self.width,
                self.delimiter.escape_ascii()
            ))
        } else if pattern.is_empty() {
            Err("the pattern's cell is empty".to_owned())
        } else if name.contains(&b'\n') || pattern.contains(&b'\n') {
            Err(
                "the cell holds a line break, or its quote is closed only on a later line"
                    .to_owned(),
            )
        } else if name.contains(&b'\t') {
            Err("the name holds a tab, which separates the columns of the output".to_owned())
        } else {
            Ok(pattern.into())
        };
        self.check(line, row, pattern, doubts);
        // People type a space after each delimiter.
        let trimmed = || row.cells.iter().map(<[u8]>::trim_ascii_start).collect();
        Ok(Some(Rule {
            cells: (!self.others.is_empty()).then(|| match self.is_spaced {
                true => trimmed(),
                false => row.cells.clone(),
            }),
            ..Rule::new(line, name, checked)?
        }))
    }

    fn check(&self, line: usize, row: &TableRow<'_>, pattern: &[u8], doubts: &mut Doubts) {
        doubts.check_characters(line, pattern);
        if self.is_spaced && pattern.starts_with(b" ") && !row.is_pattern_quoted {
            doubts.raise(line, "the space before the pattern is part of it");
        }
        let is_typed = self.delimiter == b'\t' && !self.is_quoted;
        if is_typed && row.is_pattern_quoted && !calls_for_quotes(pattern) {
            doubts.raise(line, r#"the quotes around the pattern are taken for the table's; to match them, write """ at each end"#);
        }
    }
}

struct TableRow<'t> {
    cells: ByteRecord,
    /// As it stands in the file, without the last line end.
    raw: &'t [u8],
    is_pattern_quoted: bool,
}

/// The line and cells of each row of any table, but for blank lines and comments.
pub fn rows(
    text: &[u8],
    delimiter: u8,
) -> impl Iterator<Item = Result<(usize, ByteRecord), RuleError>> {
    let header = Header {
        delimiter,
        name: None,
        pattern: 0,
        others: Vec::new(),
        width: 0,
        is_quoted: false,
        is_spaced: false,
    };
    let (mut reader, mut next_line, mut next_start) = (reader(text, delimiter), 1, 0);
    std::iter::from_fn(move || {
        loop {
            let (line, start, rest) = (next_line, next_start, text.get(next_start..)?);
            let raw = &rest[..memchr(b'\n', rest).unwrap_or(rest.len())];
            let row = (is_rule(raw) && !is_code_fence(raw))
                .then(|| header.split(line, raw, rest, || read_record(&mut reader, start)));
            let raw = row.iter().flatten().next().map_or(raw, |row| row.raw);
            next_line += 1 + memchr_iter(b'\n', raw).count();
            next_start += raw.len() + 1;
            if let Some(row) = row {
                return Some(row.map(|row| (line, row.cells)));
            }
        }
    })
}

fn reader(text: &[u8], delimiter: u8) -> Reader<Cursor<&[u8]>> {
    ReaderBuilder::new()
        .delimiter(delimiter)
        .terminator(Terminator::Any(b'\n'))
        .has_headers(false)
        .flexible(true)
        .buffer_capacity(READER_BUFFER)
        .from_reader(Cursor::new(text))
}

fn read_record(reader: &mut Reader<Cursor<&[u8]>>, offset: usize) -> Option<ByteRecord> {
    let mut cells = ByteRecord::new();
    reader
        .seek_raw(SeekFrom::Start(offset as u64), Position::new())
        .ok()?;
    reader.read_byte_record(&mut cells).ok()?.then_some(cells)
}

fn quote(cell: &[u8]) -> Vec<u8> {
    let pieces = Vec::from_iter(cell.split(|&byte| byte == b'"'));
    [b"\"", &pieces.join(&b"\"\""[..])[..], b"\""].concat()
}
