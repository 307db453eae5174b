//! Reads threat lists: an entry on each line, hosts files and tables.
//!
//! Each line that is not blank, a comment, a header or a hosts file's own name for the machine
//! gives an entry or is reported.

use std::ops::Range;

use super::blocks::{BlockIndex, ListedBlock};
use super::columns::{Columns, Title, excerpt, has_known_title, may_be_header};
use super::entry::{Indicator, is_entry, parse_entry};
use super::keys::{Key, KeyTable, domain_sample, hash_sample};
use super::search::Indicators;
use super::table::{Quotes, Row, comment, is_blank_or_comment, rows, unquoted, without_comment};
use crate::fields::addresses::{Address, Block};

/// How many rows decide a list's delimiter and columns.
const SAMPLE_ROWS: usize = 1000;
const MOST_BAD_LINES: usize = 20;

/// What reading one list found.
#[derive(Debug, Default)]
pub struct ListReport {
    /// How many entries it added.
    pub entries: usize,
    /// The first bad lines: the number from 1, and the cause.
    pub bad_lines: Vec<(usize, String)>,
    /// How many lines are bad.
    pub bad_count: usize,
    /// Warnings about how the list was understood.
    pub notes: Vec<String>,
}

/// Collects the entries of any number of lists.
#[derive(Default)]
pub struct IndicatorsBuilder {
    bytes: Vec<u8>,
    names: Vec<Range<usize>>,
    ipv4: Vec<ListedBlock<u32>>,
    ipv6: Vec<ListedBlock<u128>>,
    domains: Vec<Key>,
    hashes: Vec<Key>,
}

impl IndicatorsBuilder {
    /// Adds the entries in the lines of one file, which come without their line ends.
    pub fn add_list<'t>(&mut self, lines: impl Iterator<Item = &'t [u8]> + Clone) -> ListReport {
        let lines = (1..).zip(lines);
        let mut reader = ListReader {
            builder: self,
            report: ListReport::default(),
            buffer: Vec::new(),
            last_bad_line: 0,
            cut_to_host: None,
        };
        let filled = lines.clone().filter(|(_, text)| !is_blank_or_comment(text));
        match delimiter(filled.clone().map(|(_, text)| text)) {
            Some(delimiter) => reader.read_table(lines, delimiter),
            None => reader.read_lines(filled),
        }
        let mut report = reader.report;
        if let Some((line, count)) = reader.cut_to_host {
            report.notes.push(format!(
                "a URL or an entry with a port matches its whole host; the list has {count}, the first on line {line}"
            ));
        }
        report
    }

    /// Indexes the entries.
    pub fn build(self) -> Indicators {
        let at_last_dot = |key: &[u8]| domain_sample(key, memchr::memrchr(b'.', key).unwrap_or(0));
        Indicators {
            ipv4: BlockIndex::new(self.ipv4),
            ipv6: BlockIndex::new(self.ipv6),
            domains: KeyTable::new(self.domains, &self.bytes, at_last_dot),
            hashes: KeyTable::new(self.hashes, &self.bytes, hash_sample),
            bytes: self.bytes,
            names: self.names,
        }
    }

    fn add(&mut self, name: &[u8], indicator: Indicator<'_>) -> Result<(), &'static str> {
        let count = u32::try_from(self.names.len() + 1);
        let entry = count.map_err(|_| "the lists have too many entries")? - 1;
        let start = self.bytes.len();
        self.bytes.extend(name);
        self.names.push(start..self.bytes.len());
        // Most keys are the end of their name, and share its bytes.
        let mut store = |key: &[u8]| {
            if !name.ends_with(key) {
                self.bytes.extend(key);
            }
            let place = self.bytes.len() - key.len()..self.bytes.len();
            Key { place, entry }
        };
        match indicator {
            Indicator::Block(Block::V4(first, last)) => {
                self.ipv4.push(ListedBlock { first, last, entry })
            }
            Indicator::Block(Block::V6(first, last)) => {
                self.ipv6.push(ListedBlock { first, last, entry })
            }
            Indicator::Domain(key) => self.domains.push(store(key)),
            Indicator::Hash(key) => self.hashes.push(store(key)),
        }
        Ok(())
    }
}

struct ListReader<'b> {
    builder: &'b mut IndicatorsBuilder,
    report: ListReport,
    buffer: Vec<u8>,
    last_bad_line: usize,
    /// The first line with an entry that stands for its host, and how many such entries there are.
    cut_to_host: Option<(usize, usize)>,
}

impl ListReader<'_> {
    fn read_lines<'t>(&mut self, lines: impl Iterator<Item = (usize, &'t [u8])>) {
        let mut lines = lines.peekable();
        lines.next_if(|(_, text)| {
            let title = unquoted(without_comment(text));
            let is_in_title = |it: &u8| it.is_ascii_alphanumeric() || b" _-".contains(it);
            title.iter().all(is_in_title) && Title::of(title) == Title::Indicator
        });
        lines.for_each(|(line, text)| self.read_line(line, text));
    }

    fn read_line(&mut self, line: usize, text: &[u8]) {
        let text = without_comment(text);
        match hosts_line(text) {
            Some(names) => names.for_each(|name| self.add(line, name)),
            None => self.add(line, unquoted(text.strip_suffix(b";").unwrap_or(text))),
        }
    }

    fn read_table<'t>(
        &mut self,
        lines: impl Iterator<Item = (usize, &'t [u8])> + Clone,
        delimiter: u8,
    ) {
        let mut rows = rows(lines.clone(), delimiter).peekable();
        let header = rows.next_if(may_be_header).or_else(|| {
            let first = rows.peek()?;
            let comments = lines.take(first.line - 1).filter_map(|(line, text)| {
                Some(Row::split(
                    line,
                    comment(text)?.trim_ascii().into(),
                    delimiter,
                ))
            });
            let fits = |row: &Row<'_>| row.width() == first.width() && may_be_header(row);
            comments
                .filter(|row| fits(row) && has_known_title(row))
                .last()
        });
        if let Some(header) = header.as_ref().filter(|header| !has_known_title(header)) {
            let note = format!("line {} is taken for a header", header.line);
            self.report.notes.push(note);
        }
        let sample = Vec::from_iter(rows.by_ref().take(SAMPLE_ROWS));
        let columns = Columns::choose(header.as_ref(), &sample, &mut self.report.notes);
        for row in sample.into_iter().chain(rows) {
            self.read_row(&row, &columns);
        }
    }

    fn read_row(&mut self, row: &Row<'_>, columns: &Columns) {
        if row.quotes == Quotes::Unclosed {
            return self.reject(row.line, &row.text, "a quote is not closed");
        }
        if row.width() == 1 {
            return self.read_line(row.line, &row.text);
        }
        let mut is_read = false;
        if let Some((start, end)) = columns.range {
            let ends = Vec::from_iter(row.value(start).into_iter().chain(row.value(end)));
            if !ends.is_empty() {
                self.add(row.line, &ends.join(&b'-'));
                is_read = true;
            }
        }
        let present = columns.single.iter().take_while(|&&at| at < row.width());
        for value in present.filter_map(|&column| row.value(column)) {
            self.add(row.line, value);
            is_read = true;
        }
        let values_from = |first| (first..row.width()).filter_map(|column| row.value(column));
        if values_from(columns.width).any(is_entry) {
            self.reject(
                row.line,
                &row.text,
                "the row has more cells than the table has columns",
            );
        } else if !is_read && values_from(0).next().is_some() {
            self.reject(row.line, &row.text, "the indicator's cell is empty");
        }
    }

    fn add(&mut self, line: usize, name: &[u8]) {
        let added = parse_entry(name, &mut self.buffer).and_then(|entry| {
            if entry.is_cut_to_host {
                self.cut_to_host.get_or_insert((line, 0)).1 += 1;
            }
            self.builder.add(name, entry.indicator)
        });
        match added {
            Ok(()) => self.report.entries += 1,
            Err(cause) => self.reject(line, name, cause),
        }
    }

    fn reject(&mut self, line: usize, text: &[u8], cause: &str) {
        if std::mem::replace(&mut self.last_bad_line, line) == line {
            return;
        }
        self.report.bad_count += 1;
        if self.report.bad_lines.len() < MOST_BAD_LINES {
            let cause = format!("'{}': {cause}", excerpt(text));
            self.report.bad_lines.push((line, cause));
        }
    }
}

/// The delimiter, if `lines` are a table: that of a header, or else the one in most lines.
fn delimiter<'t>(lines: impl Iterator<Item = &'t [u8]>) -> Option<u8> {
    let sample = Vec::from_iter(lines.take(SAMPLE_ROWS));
    let first = *sample.first()?;
    let score = |delimiter: u8| {
        let split = |text: &'t [u8]| Row::split(1, text.into(), delimiter);
        let is_row = |text: &&&'t [u8]| {
            let text = without_comment(text);
            let is_spaced_range = delimiter == b'\t' && matches!(Block::parse(text), Some(Ok(_)));
            let row = split(text);
            let is_cut_in_quotes = row.quotes == Quotes::Unclosed && text.contains(&delimiter);
            (row.width() > 1 || is_cut_in_quotes) && hosts_line(text).is_none() && !is_spaced_range
        };
        let header = split(first);
        let has_header = header.width() > 1 && may_be_header(&header) && has_known_title(&header);
        (has_header, sample.iter().filter(is_row).count())
    };
    let scores = [b'|', b';', b',', b'\t'].map(|delimiter| (score(delimiter), delimiter));
    let ((has_header, count), delimiter) = scores.into_iter().max_by_key(|&(score, _)| score)?;
    (has_header || 2 * count > sample.len()).then_some(delimiter)
}

/// The blocked names, if `text` is a line of a hosts file.
fn hosts_line(text: &[u8]) -> Option<impl Iterator<Item = &[u8]>> {
    let (address, rest) = text.split_at(memchr::memchr2(b' ', b'\t', text)?);
    let is_local = |name: &[u8]| {
        matches!(
            name,
            b"localhost" | b"local" | b"broadcasthost" | b"0.0.0.0"
        ) || name.starts_with(b"localhost") && !name.contains(&b'.')
            || name.starts_with(b"localhost") && name.windows(12).any(|it| it == b".localdomain")
            || name.starts_with(b"ip6-") && !name.contains(&b'.')
    };
    let names = rest.split(u8::is_ascii_whitespace);
    let names = names.filter(move |name| !name.is_empty() && !is_local(name));
    let is_sink = matches!(
        Address::parse(address)?,
        Address::V4(0 | 0x7F00_0001) | Address::V6(0 | 1)
    );
    let is_range = rest.trim_ascii_start().starts_with(b"-");
    (is_sink && !is_range || names.clone().next().is_none()).then_some(names)
}
