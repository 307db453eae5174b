//! Sample sheets: Illumina's, in version 1 or 2, and plain tables of a sample and its indexes.
//!
//! A sample is named by `Sample_ID`, or by `Sample_Name` where that is missing. A plain table needs
//! no header if its columns are the sample, the index and perhaps a second index.

use std::borrow::Cow;
use std::collections::HashMap;

use super::alphabet::{Codes, Letters, SequenceAlphabet};
use super::cells::{CellReader, has_word};
use crate::syntax::rules;

/// The sections that list samples, the preferred one first.
const DATA_SECTIONS: [&str; 2] = ["BCLConvert_Data", "Data"];

// Titles as `plain_title` gives them, the preferred ones first.
#[rustfmt::skip]
const NAME_TITLES: [&str; 7] = [
    "sampleid", "samplename", "sample", "name", "id", "library", "libraryid",
];
#[rustfmt::skip]
const INDEX_TITLES: [&str; 11] = [
    "index", "index1", "i7", "i7index", "indexi7", "index1i7", "barcode", "barcode1", "forward",
    "fwd", "sequence",
];
#[rustfmt::skip]
const SECOND_INDEX_TITLES: [&str; 9] = [
    "index2", "secondindex", "i5", "i5index", "indexi5", "index2i5", "barcode2", "reverse", "rev",
];
/// Words in the titles of columns that hold bases but no index.
const OTHER_SEQUENCES: [&str; 3] = ["primer", "adapter", "linker"];
/// What is written for an index that a sample lacks.
const MISSING: [&str; 5] = ["", "-", "NA", "N/A", "NONE"];
/// Shorter words, such as `tag`, may be bases by chance.
const SHORTEST_SURE_INDEX: usize = 4;

/// One row of a sheet. Several may have the same name, and then the same indexes too.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SampleRow {
    /// Counted from 1.
    pub line: usize,
    pub name: String,
    /// One or more of A, C, G, T and N, in upper case.
    pub index: String,
    pub second_index: Option<String>,
    /// `None` unless the row is for just one.
    pub lane: Option<u32>,
}

impl SampleRow {
    /// Whether the row may be for `lane`, which may be unknown.
    pub fn is_in_lane(&self, lane: Option<u32>) -> bool {
        self.lane.zip(lane).is_none_or(|(own, other)| own == other)
    }
}

/// Why a sheet was refused.
#[derive(Debug, PartialEq, Eq)]
pub struct SheetError {
    pub line: Option<usize>,
    pub cause: String,
}

/// The samples of a sheet, in its order. There is at least one.
pub fn read(text: &[u8]) -> Result<Vec<SampleRow>, SheetError> {
    // Excel saves CSV in the code page of Windows. Replacement characters could make two names one.
    let in_code_page = |_| {
        encoding_rs::WINDOWS_1252
            .decode_without_bom_handling(text)
            .0
    };
    let text = (str::from_utf8(text).map_or_else(in_code_page, Cow::from)).replace("\r\n", "\n");
    let lines = Vec::from_iter(text.split(['\n', '\r']));
    let is_illumina = lines.iter().any(|line| section_name(line).is_some());
    let (skipped, table) = if is_illumina {
        data_section(&lines)?
    } else {
        let titles = title_lines(&lines);
        (titles, &lines[titles..])
    };
    let mut rows = rows(table, skipped, is_illumina)?;
    let no_rows = || SheetError {
        line: is_illumina.then_some(skipped),
        cause: "the sheet lists no samples".into(),
    };
    let has_header = is_illumina || rows.first().is_some_and(Row::is_header);
    let header = (has_header && !rows.is_empty()).then(|| rows.remove(0));
    rows.first().ok_or_else(no_rows)?;
    let columns = match &header {
        Some(header) => Columns::titled(header, if is_illumina { &[] } else { &rows })?,
        None => Columns::untitled(&rows)?,
    };
    let samples = rows
        .iter()
        .map(|row| columns.sample(row).map_err(|cause| row.error(cause)));
    let samples: Vec<SampleRow> = samples.collect::<Result<_, _>>()?;
    check_distinct(&samples)?;
    Ok(samples)
}

/// How many lines of a plain table come before its header, such as a spreadsheet's title.
fn title_lines(lines: &[&str]) -> usize {
    let row = |line: &&str| rows(&[line], 0, false).ok()?.pop();
    let has_index = |row: &Row| row.cells.iter().any(|cell| is_like_index(cell));
    (lines.iter().map(row))
        .take_while(|row| {
            !row.as_ref()
                .is_some_and(|it| has_index(it) && !it.is_whole_header())
        })
        .position(|row| row.is_some_and(|it| it.is_whole_header()))
        .unwrap_or(0)
}

/// `Data` for the line `[Data],,,`.
fn section_name(line: &str) -> Option<&str> {
    let title = line.trim_matches(is_padding);
    let (name, rest) = title.strip_prefix('[')?.split_once(']')?;
    // A note may follow the name of the samples' section. Elsewhere that would be a row.
    let is_data = DATA_SECTIONS.iter().any(|it| it.eq_ignore_ascii_case(name));
    (is_data || rest.is_empty() && !name.contains([',', ';', '\t'])).then(|| name.trim())
}

fn is_padding(mark: char) -> bool {
    mark.is_whitespace() || ",;\"".contains(mark)
}

/// The number of the line that opens the section of samples, and the lines within it.
fn data_section<'a>(lines: &'a [&'a str]) -> Result<(usize, &'a [&'a str]), SheetError> {
    let find = |wanted: &&str| {
        let is_wanted = |name: &str| name.eq_ignore_ascii_case(wanted);
        (lines.iter()).position(|line| section_name(line).is_some_and(is_wanted))
    };
    let opening = DATA_SECTIONS.iter().find_map(find).ok_or(SheetError {
        line: None,
        cause: "the sheet has no section [Data] or [BCLConvert_Data]".into(),
    })?;
    let rest = &lines[opening + 1..];
    let name = section_name(lines[opening]).unwrap_or_default();
    let is_again = |line: &&str| section_name(line).is_some_and(|it| it.eq_ignore_ascii_case(name));
    if let Some(again) = rest.iter().position(is_again) {
        return Err(SheetError {
            line: Some(opening + again + 2),
            cause: format!("the sheet has a second section [{name}]; put all samples in one"),
        });
    }
    let end = rest.iter().position(|line| section_name(line).is_some());
    Ok((opening + 1, &rest[..end.unwrap_or(rest.len())]))
}

/// The rows that are neither blank nor comments, of `lines` that come after `skipped` others.
fn rows(lines: &[&str], skipped: usize, is_illumina: bool) -> Result<Vec<Row>, SheetError> {
    let has_content = |line: &str| {
        let line = line.trim_matches(is_padding);
        // `sep=;` tells Excel the delimiter.
        !line.is_empty() && !line.starts_with('#') && !line.starts_with("sep=")
    };
    let Some(first) = lines.iter().position(|line| has_content(line)) else {
        return Ok(Vec::new());
    };
    // The first row decides, since a note further down may hold any mark.
    let delimiter = delimiter(lines[first]);
    let mut rows = Vec::new();
    let mut add = |line: usize, mut cells: Vec<String>| {
        if delimiter == b' ' {
            cells.retain(|cell| !cell.is_empty());
        }
        // A typed table may have tabs in some rows and spaces in others.
        if let ([only], false) = (&cells[..], is_illumina) {
            cells = only.split_whitespace().map(String::from).collect();
        }
        rows.push(Row {
            line: skipped + line,
            cells,
        });
    };
    let text = lines.join("\n");
    for row in rules::rows(text.as_bytes(), delimiter) {
        let (line, cells) = row.map_err(|error| SheetError {
            line: Some(skipped + error.line),
            cause: error.message,
        })?;
        let cells = Vec::from_iter(
            cells
                .iter()
                .map(|cell| trimmed(&String::from_utf8_lossy(cell))),
        );
        if cells
            .iter()
            .find(|cell| !cell.is_empty())
            .is_some_and(|cell| has_content(cell))
        {
            add(line, cells);
        }
    }
    // QIIME's tables have the header `#SampleID`.
    let commented = (lines.iter().zip(skipped + 1..).take(first)).find_map(|(text, line)| {
        let titles = text.strip_prefix('#')?.split(char::from(delimiter));
        let row = Row {
            line,
            cells: titles.map(trimmed).collect(),
        };
        row.is_whole_header().then_some(row)
    });
    if !rows.first().is_some_and(Row::is_header) {
        rows.splice(..0, commented);
    }
    Ok(rows)
}

/// The mark between the cells of `row`. For one without any it is a tab, and `rows` splits the single cell at its spaces.
fn delimiter(row: &str) -> u8 {
    let cells = CellReader {
        letters: &Letters::new(SequenceAlphabet::Dna, Codes::Included),
        is_prosite: false,
    };
    match cells.delimiter(row) {
        // In a list of motifs, this would be a comment.
        None if row.starts_with(';') => b';',
        None => b'\t',
        Some(b',') if !row.contains(',') && row.contains("\" ") => b' ',
        Some(delimiter) => delimiter,
    }
}

/// Quotes that follow a space are left by the splitting.
fn trimmed(cell: &str) -> String {
    let cell = cell.trim();
    let quoted = cell
        .strip_prefix('"')
        .and_then(|rest| rest.strip_suffix('"'));
    quoted.unwrap_or(cell).trim().into()
}

/// `i7index` for `I7 Index Sequence`.
fn plain_title(cell: &str) -> String {
    let title = cell
        .to_lowercase()
        .replace(|mark: char| !mark.is_alphanumeric(), "");
    let stem = title.strip_suffix("sequence").or(title.strip_suffix("seq"));
    stem.filter(|stem| !stem.is_empty())
        .unwrap_or(&title)
        .into()
}

fn is_base(letter: char) -> bool {
    "ACGTNacgtn".contains(letter)
}

/// Whether `cell` is meant as an index, though it may have a typing error.
fn is_like_index(cell: &str) -> bool {
    let bases = cell.matches(is_base).count();
    cell.len() >= SHORTEST_SURE_INDEX && 4 * bases >= 3 * cell.len() || is_10x_name(cell)
}

fn is_10x_name(cell: &str) -> bool {
    cell.to_ascii_uppercase()
        .replace('_', "-")
        .starts_with("SI-")
}

struct Row {
    line: usize,
    cells: Vec<String>,
}

impl Row {
    fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    /// The column with the first of `titles` that this row has.
    fn column(&self, titles: &[&str]) -> Option<usize> {
        let find = |title: &&str| {
            self.cells
                .iter()
                .position(|cell| plain_title(cell) == *title)
        };
        titles.iter().find_map(find)
    }

    fn is_whole_header(&self) -> bool {
        self.column(&NAME_TITLES).is_some() && self.column(&INDEX_TITLES).is_some()
    }

    /// A sample may be called `sample`, but then its row has an index.
    fn is_header(&self) -> bool {
        let has_title = self
            .column(&NAME_TITLES)
            .or(self.column(&INDEX_TITLES))
            .is_some();
        self.is_whole_header() || has_title && !self.cells.iter().any(|cell| is_like_index(cell))
    }

    fn error(&self, cause: impl Into<String>) -> SheetError {
        SheetError {
            line: Some(self.line),
            cause: cause.into(),
        }
    }
}

struct Columns {
    /// The first of these that is filled names the sample.
    names: Vec<usize>,
    index: usize,
    second_index: Option<usize>,
    lane: Option<usize>,
    /// How many there are, up to the last that has a title.
    count: usize,
}

impl Columns {
    /// The `examples` of rows, if there are any, show where indexes lie under unknown titles.
    fn titled(header: &Row, examples: &[Row]) -> Result<Columns, SheetError> {
        let mut names = Vec::from_iter(
            NAME_TITLES
                .iter()
                .filter_map(|title| header.column(&[title])),
        );
        let (index, second_index) = (
            header.column(&INDEX_TITLES),
            header.column(&SECOND_INDEX_TITLES),
        );
        if names.is_empty() && !examples.is_empty() && ![index, second_index].contains(&Some(0)) {
            names.push(0);
        }
        let mut others = (0..header.cells.len()).filter(|&column| {
            let title = header.cell(column);
            examples.iter().any(|row| is_like_index(row.cell(column)))
                && !names.contains(&column)
                && ![index, second_index].contains(&Some(column))
                && !has_word(title, &["id", "name"])
                && !OTHER_SEQUENCES
                    .iter()
                    .any(|word| plain_title(title).contains(word))
        });
        let index = (index.or_else(|| others.next()))
            .ok_or_else(|| header.error("the header has no column 'index'"))?;
        // Cells such as `ATAC` and `GATA4` look like bases by chance, so the title must speak of an index too.
        let speaks_of_index = |&column: &usize| {
            let title = plain_title(header.cell(column));
            ["index", "barcode", "i5"]
                .iter()
                .any(|it| title.contains(it))
                || has_word(header.cell(column), &["tag", "bc", "mid", "reverse", "rev"])
        };
        let second_index = second_index.or_else(|| others.find(speaks_of_index));
        if names.is_empty() {
            return Err(header.error("the header has no column 'Sample_ID' or 'Sample_Name'"));
        }
        Ok(Columns {
            names,
            index,
            second_index,
            lane: header.column(&["lane"]),
            count: (header.cells.iter().rposition(|it| !it.is_empty())).map_or(0, |last| last + 1),
        })
    }

    fn untitled(rows: &[Row]) -> Result<Columns, SheetError> {
        let is_wide = |row: &&Row| row.cells.iter().skip(3).any(|cell| !cell.is_empty());
        if let Some(row) = rows.iter().find(is_wide) {
            return Err(row.error(
                "expected a sample, an index and at most a second index; a wider table needs a header with 'sample', 'index' and 'index2'",
            ));
        }
        Ok(Columns {
            names: vec![0],
            index: 1,
            second_index: Some(2),
            lane: None,
            count: 3,
        })
    }

    fn sample(&self, row: &Row) -> Result<SampleRow, String> {
        let mut names = self.names.iter().map(|&column| row.cell(column));
        let name = (names.find(|name| !name.is_empty())).ok_or("the sample's name is empty")?;
        if name.contains(['\t', '\n']) {
            return Err(
                "the name holds a tab or a line break, which the output cannot show".into(),
            );
        }
        if let Some(cell) = (row.cells.iter().skip(self.count)).find(|it| is_like_index(it)) {
            return Err(format!(
                "'{cell}' stands in a column without a title; if it is a second index, title it 'index2'"
            ));
        }
        let lane = self
            .lane
            .map(|column| row.cell(column))
            .filter(|it| !it.is_empty());
        let not_a_lane = |cell| {
            format!("the lane '{cell}' of sample '{name}' is no number; give each lane a row")
        };
        let lane = lane.map(|cell| cell.parse().map_err(|_| not_a_lane(cell)));
        let second_cell = self.second_index.map_or("", |column| row.cell(column));
        let indexes = [
            indexes(row.cell(self.index), name)?,
            indexes(second_cell, name)?,
        ];
        let (index, second_index) = match indexes.each_ref().map(Vec::as_slice) {
            [[], _] => return Err(format!("sample '{name}' has no index")),
            [[index], []] => (index, None),
            [[index], [second]] | [[index, second], []] => (index, Some(second)),
            _ => {
                return Err(format!(
                    "sample '{name}' has more than two indexes; give it a row for each index or pair"
                ));
            }
        };
        Ok(SampleRow {
            line: row.line,
            name: name.into(),
            index: index.clone(),
            second_index: second_index.cloned(),
            lane: lane.transpose()?,
        })
    }
}

/// The indexes in one cell, such as `ACGT+TTGG`, of the sample `name`.
fn indexes(cell: &str, name: &str) -> Result<Vec<String>, String> {
    if MISSING.iter().any(|word| cell.eq_ignore_ascii_case(word)) {
        return Ok(Vec::new());
    }
    let refuse = |cause: &str| Err(format!("the index '{cell}' of sample '{name}' {cause}"));
    if is_10x_name(cell) {
        return refuse(
            "is the name of a 10x Genomics index set; give its bases instead, in a row for each index or pair",
        );
    }
    let parts = cell.split(['+', '-']).map(str::trim);
    match parts
        .clone()
        .flat_map(str::chars)
        .find(|&letter| !is_base(letter))
    {
        Some(letter) => refuse(&format!("holds {letter:?}, which is not A, C, G, T or N")),
        None if parts.clone().any(str::is_empty) => {
            refuse("lacks bases on one side of a '+' or '-'")
        }
        None => Ok(parts.map(str::to_ascii_uppercase).collect()),
    }
}

/// Refuses two samples with the same indexes in one lane.
fn check_distinct(samples: &[SampleRow]) -> Result<(), SheetError> {
    let mut seen = HashMap::<_, Vec<&SampleRow>>::new();
    for sample in samples {
        let alike = seen
            .entry((&sample.index, &sample.second_index))
            .or_default();
        if alike.iter().all(|other| other.lane != sample.lane) {
            alike.push(sample);
        }
        let clashes =
            |other: &&&SampleRow| other.name != sample.name && other.is_in_lane(sample.lane);
        if let Some(other) = alike.iter().find(clashes) {
            let what = sample.second_index.as_ref().map_or("index", |_| "indexes");
            return Err(SheetError {
                line: Some(sample.line),
                cause: format!(
                    "sample '{}' has the same {what} as '{}' on line {}",
                    sample.name, other.name, other.line
                ),
            });
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    const VERSION_1: &str = "\
[Header],,,,,,
Description,\"a stray quote,,,,,
,,,,,,
[Data],,,,,,
Lane,Sample_ID,Sample_Name,I7_Index_ID,index,I5_Index_ID,index2
1,liver,first,N701,ACGTAC,S502,TTGGCA
,,,,,,
2,liver,first,N701,ACGTAC,S502,TTGGCA
2,,\"lung\",N702, ggatcc ,,
";

    /// Each row as `line name index+second`, or the error as `line: cause`.
    fn summary(text: &str) -> String {
        let describe = |row: &SampleRow| {
            let second = row.second_index.iter().map(|index| format!("+{index}"));
            format!(
                "{} {} {}{}",
                row.line,
                row.name,
                row.index,
                String::from_iter(second)
            )
        };
        match read(text.as_bytes()) {
            Ok(rows) => Vec::from_iter(rows.iter().map(describe)).join(", "),
            Err(error) => format!("{}: {}", error.line.unwrap_or(0), error.cause),
        }
    }

    #[test]
    fn version_1_is_read_however_it_was_saved() {
        let spellings = [
            ("", ""),
            ("\n", "\r\n"),
            ("\n", "\r"),
            (",", ";"),
            (",", "\t"),
            (",", ", "),
            ("[Data]", "\"[DATA]\""),
            ("index", "INDEX"),
        ];
        for (from, to) in spellings {
            assert_eq!(
                summary(&VERSION_1.replace(from, to)),
                "6 liver ACGTAC+TTGGCA, 8 liver ACGTAC+TTGGCA, 9 lung GGATCC",
                "{to:?}"
            );
        }
    }

    #[test]
    fn version_2_is_read_from_its_own_section() {
        let text = "[Header]\nFileFormatVersion,2\n[Cloud_Data]\nSample_ID,ProjectName\nx,p\n\
            [BCLConvert_Data]\nSample_ID,Index,Index2,Note\na,ACGT,TTGG,one; two\tthree\n\n[Cloud_Settings]\nk,v";
        assert_eq!(summary(text), "8 a ACGT+TTGG");
    }

    #[test]
    fn plain_tables_come_in_many_forms() {
        let tables = [
            "# a note, with commas\na\tACGT\tTTGG\n",
            "\n  a   ACGT  TTGG",
            "sep=;\na;acgt+ttgg;;\n",
            "\n\"a\"  ACGT-TTGG\n",
            "sample index index2\na ACGT TTGG\n",
            "i5,Name,I7 sequence,note\nTTGG,a,ACGT,x\n",
            "sample,left tag,right tag\na,ACGT,TTGG\n",
            "Tier;Barcode\na;ACGT + TTGG\n",
            "#SampleID\tBarcodeSequence\tLinkerPrimerSequence\na\tACGT+TTGG\tGTGCCAGC\n",
        ];
        for table in tables {
            assert_eq!(summary(table), "2 a ACGT+TTGG", "{table:?}");
        }
        assert_eq!(
            summary("sample\tACGN\tNA\nb  TTGG\n"),
            "1 sample ACGN, 2 b TTGG"
        );
        assert_eq!(summary("a ACGT\na TTGG\n"), "1 a ACGT, 2 a TTGG");
    }

    #[test]
    fn other_columns_are_no_indexes_and_do_not_hide_the_header() {
        for title in ["assay", "conc", "Contact", "stage"] {
            for cell in ["ATAC", "GATA4", "12.5"] {
                assert_eq!(
                    summary(&format!("sample,index,{title}\na,ACGT,{cell}")),
                    "2 a ACGT"
                );
            }
        }
        let late = "sample,i7_seq,i5_revcomp\na,ACGT,\nb,GGGG,AAAA";
        assert_eq!(summary(late), "2 a ACGT, 3 b GGGG+AAAA");
    }

    #[test]
    fn names_in_the_code_page_of_windows_stay_apart() {
        let rows = read(b"Probe_\xfc,ACGT\nProbe_\xf6,GGGG\n").unwrap();
        assert_eq!([&rows[0].name, &rows[1].name], ["Probe_ü", "Probe_ö"]);
    }

    #[test]
    fn errors_name_the_row_and_the_cause() {
        let cases = [
            (
                "[Header]\n[Cloud_Data]\n",
                "0: the sheet has no section [Data]",
            ),
            ("# nothing\n", "0: the sheet lists no samples"),
            (
                "[Reads]\n[Data]\nSample_ID,index\n,\n",
                "2: the sheet lists no samples",
            ),
            (
                "[Data]\nSample_ID,I7_Index_ID\na,N701",
                "2: the header has no column 'index'",
            ),
            (
                "[Data]\nLane,index\n1,ACGT",
                "2: the header has no column 'Sample_ID'",
            ),
            (
                "[Data]\nSample_ID,index\n\"a,ACGT",
                "3: a cell starts with a quote",
            ),
            (
                "Lane,Sample,Index\n1-2,a,ACGT",
                "2: the lane '1-2' of sample 'a' is no number",
            ),
            (
                "Lane,Sample,Index\n1,a,ACGT\n,b,ACGT",
                "3: sample 'b' has the same index as 'a'",
            ),
            (
                "sample,index,\na,ACGT,GGGG",
                "2: 'GGGG' stands in a column without a title",
            ),
            (
                "[Data]\nSample_ID,index\na,ACGT\n[Data]\nb,GGGG",
                "4: the sheet has a second section [Data]",
            ),
            ("a,ACGT\n,TTGG", "2: the sample's name is empty"),
            (";ACGT\nb;TTGG", "1: the sample's name is empty"),
            ("\tACGT\tTTGG", "1: the sample's name is empty"),
            ("\"a\nb\",ACGT", "1: the name holds a tab or a line break"),
            ("a,,TTGG", "1: sample 'a' has no index"),
            (
                "a,ACGT+TTGG,CCAA",
                "1: sample 'a' has more than two indexes",
            ),
            ("a,ACGT,TTGG,liver", "1: expected a sample, an index and"),
            (
                "sample,ACGTAXGT",
                "1: the index 'ACGTAXGT' of sample 'sample' holds 'X'",
            ),
            ("a,ACGT+", "1: the index 'ACGT+' of sample 'a' lacks bases"),
            (
                "a,SI-GA-A1",
                "1: the index 'SI-GA-A1' of sample 'a' is the name of a 10x",
            ),
            (
                "a,ACGT\nb,acgt",
                "2: sample 'b' has the same index as 'a' on line 1",
            ),
            (
                "Lane,Sample,Index\n1,a,ACGT+TTGG\n1,b,ACGT-TTGG",
                "3: sample 'b' has the same indexes as 'a' on line 2",
            ),
        ];
        for (text, expected) in cases {
            let error = summary(text);
            assert!(error.starts_with(expected), "{text:?}: {error}");
        }
    }
}
