//! A whole rule file: a table if it has a header, and otherwise a rule on each line.

use super::cells::{DELIMITERS, have_columns, is_code_fence, looks_like_csv, looks_like_header};
use super::doubt::{COLUMNS, Doubt, Doubts};
use super::line::{is_rule, parse_line};
use super::rule::{Rule, RuleError};
use super::table::Header;

/// Titles and an export's details take a few lines. Further down, a rule may be called `name`.
const MOST_LINES_ABOVE_HEADER: usize = 20;
/// Up to here, such a rule earns a hint.
const MOST_LINES_ABOVE_LATE_HEADER: usize = 1_000;

/// What a rule file holds.
#[derive(Debug)]
pub struct RuleFile<'t> {
    pub rules: Vec<Rule<'t>>,
    /// The place among a rule's cells and the title of each column other than the name and the pattern.
    pub columns: Vec<(usize, Vec<u8>)>,
    pub doubts: Vec<Doubt>,
    /// The lines that are no rules. The others have been read all the same.
    pub errors: Vec<RuleError>,
}

/// A line that is neither blank nor a comment, and its number.
type Numbered<'t> = (usize, &'t [u8]);

/// Reads rules from `lines`, which have no line ends. `default_syntax` is false under `-F`, `-E`
/// and `-G`. It fails only if the file as a whole cannot be read.
pub fn parse<'t>(
    lines: impl IntoIterator<Item = &'t [u8]>,
    default_syntax: bool,
) -> Result<RuleFile<'t>, RuleError> {
    let (lines, mut doubts) = (Vec::from_iter(lines), Doubts::default());
    let numbered = (1..).zip(lines.iter().copied());
    let filled = Vec::from_iter(numbered.filter(|(_, text)| is_rule(text)));
    let mut first_lines = filled.iter().take(MOST_LINES_ABOVE_HEADER + 1).enumerate();
    let header =
        first_lines.find_map(|(at, &(line, text))| Some((at, line, Header::parse(line, text)?)));
    let mut columns = Vec::new();
    let rules = match header {
        Some((at, line, header)) => {
            let (header, rows) = (header?, lines[line..].join(&b'\n'));
            let mut rules = read_above(&header, &filled[..at], default_syntax, &mut doubts);
            rules.extend(header.read_rows(line + 1, &rows, default_syntax, &mut doubts)?);
            columns = header.others;
            rules
        }
        None => match Header::implied_by_quotes(filled.iter().map(|&(_, text)| text)) {
            Some(header) => {
                header.read_rows(1, &lines.join(&b'\n'), default_syntax, &mut doubts)?
            }
            None => read_lines(&filled, default_syntax, &mut doubts),
        },
    };
    let errors = std::mem::take(&mut doubts.errors);
    Ok(RuleFile {
        rules,
        columns,
        doubts: doubts.into_vec(),
        errors,
    })
}

/// The rules above a header. Where the rows have the form of rule lines, these may be rules too.
fn read_above<'t>(
    header: &Header,
    lines: &[Numbered<'t>],
    default_syntax: bool,
    doubts: &mut Doubts,
) -> Vec<Rule<'t>> {
    let mut rules = Vec::new();
    for &(line, text) in lines {
        // `sep=;` tells Excel the delimiter.
        let content = text.strip_prefix(b"sep=").unwrap_or(text);
        if is_code_fence(text) || content.iter().all(|byte| DELIMITERS.contains(byte)) {
            continue;
        }
        match parse_line(line, text, default_syntax, &mut Doubts::default()) {
            Ok(rule) if header.is_as_rule_lines() => {
                doubts.raise(line, "this line lies above the header, and is read as a rule; start it with # if it is a title");
                rules.push(rule);
            }
            _ => doubts.raise(line, "this line lies above the header, and is skipped"),
        }
    }
    rules
}

fn read_lines<'t>(
    lines: &[Numbered<'t>],
    default_syntax: bool,
    doubts: &mut Doubts,
) -> Vec<Rule<'t>> {
    let all = |test: fn(&[u8]) -> bool| lines.iter().all(|(_, text)| test(text));
    match *lines {
        [(line, text), _, ..] if looks_like_header(text) => {
            doubts.raise(line, "this looks like a header, but is read as a rule; a header needs the columns name and pattern");
        }
        [(line, _), ..] if all(|text| looks_like_csv(text) && !text.contains(&b'\t')) => {
            doubts.raise(line, "this looks like a row of CSV, but is read as one pattern; put a header with the columns name and pattern above it");
        }
        [(line, text), ..]
            if !text.contains(&b'\t') && have_columns(lines.iter().map(|it| it.1)) =>
        {
            doubts.raise_faint(line, COLUMNS);
        }
        _ => {}
    }
    let mut searched = lines.iter().take(MOST_LINES_ABOVE_LATE_HEADER);
    if let Some(&(line, _)) = searched.find(|&&(line, text)| Header::parse(line, text).is_some()) {
        doubts.raise(line, "this looks like a header, but too many lines lie above it, so it is read as a rule; start those lines with #");
    }
    let has_empty_columns = default_syntax
        && all(|text| text.ends_with(b"\t") && without_end_tabs(text).contains(&b'\t'));
    let trim = |text| {
        if has_empty_columns {
            without_end_tabs(text)
        } else {
            text
        }
    };
    (lines.iter())
        .filter_map(|&(line, text)| {
            let rule = parse_line(line, trim(text), default_syntax, doubts);
            rule.map_err(|error| doubts.errors.push(error)).ok()
        })
        .collect()
}

fn without_end_tabs(text: &[u8]) -> &[u8] {
    &text[..text
        .iter()
        .rposition(|&byte| byte != b'\t')
        .map_or(0, |last| last + 1)]
}
