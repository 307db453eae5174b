//! Tests for the signs that a line of a pattern file came from a spreadsheet: delimiters, quotes
//! and column titles.

/// In the order in which they are tried on a header.
pub(super) const DELIMITERS: [u8; 3] = *b"\t,;";

/// What lies between the quotes of `cell`, if it is quoted as a spreadsheet would: any quote
/// inside is doubled.
pub(super) fn between_quotes(cell: &[u8]) -> Option<&[u8]> {
    let inner = cell.strip_prefix(b"\"")?.strip_suffix(b"\"")?;
    let mut runs = inner.split(|&byte| byte != b'"');
    runs.all(|quotes| quotes.len().is_multiple_of(2))
        .then_some(inner)
}

/// Whether spreadsheets quote a cell with this content unasked. Excel does so for a comma even
/// between tabs.
pub(super) fn calls_for_quotes(content: &[u8]) -> bool {
    (content.iter()).any(|byte| DELIMITERS.contains(byte) || b"\"\n".contains(byte))
}

/// The cells of a header, without their spaces and quotes.
pub(super) fn titles(line: &[u8], delimiter: u8) -> impl Iterator<Item = &[u8]> + Clone {
    let cells = line
        .split(move |&byte| byte == delimiter)
        .map(<[u8]>::trim_ascii);
    cells.map(|cell| between_quotes(cell).unwrap_or(cell).trim_ascii())
}

/// Whether `text` could be a rule's name or a column's.
pub(super) fn is_label(text: &[u8]) -> bool {
    let is_plain =
        |byte: &u8| byte.is_ascii_alphanumeric() || b" _-".contains(byte) || !byte.is_ascii();
    !text.is_empty() && text.iter().all(is_plain)
}

/// Whether `line` names columns, one of them for patterns.
pub(super) fn looks_like_header(line: &[u8]) -> bool {
    const TITLES: [&str; 7] = [
        "pattern",
        "patterns",
        "regex",
        "regexp",
        "expression",
        "keyword",
        "keywords",
    ];
    let is_title = |cell: &[u8]| {
        TITLES
            .iter()
            .any(|title| cell.eq_ignore_ascii_case(title.as_bytes()))
    };
    DELIMITERS.iter().any(|&delimiter| {
        let mut cells = titles(line, delimiter).filter(|cell| !cell.is_empty());
        cells.clone().any(is_title) && cells.all(is_label)
    })
}

/// Whether `line` starts with a name and a comma or semicolon.
pub(super) fn looks_like_csv(line: &[u8]) -> bool {
    b",;".iter().any(|&delimiter| {
        line.contains(&delimiter) && titles(line, delimiter).next().is_some_and(is_label)
    })
}

/// Whether `lines` seem to be CSV: the first starts with a name, or the first few have as many cells each.
pub(super) fn have_columns<'t>(lines: impl Iterator<Item = &'t [u8]>) -> bool {
    let lines = Vec::from_iter(lines.take(5));
    let are_even = |&delimiter: &u8| {
        let count = |line: &&[u8]| memchr::memchr_iter(delimiter, line).count();
        count(&lines[0]) > 0 && lines.iter().all(|line| count(line) == count(&lines[0]))
    };
    // A regex has commas in its counts and classes.
    let is_plain = |line: &&[u8]| memchr::memchr2(b'{', b'[', line).is_none();
    lines.first().is_some_and(|first| looks_like_csv(first))
        || lines.len() > 1 && lines.iter().all(is_plain) && b",;".iter().any(are_even)
}

/// Whether `line` came along when the text was copied from Markdown.
pub(super) fn is_code_fence(line: &[u8]) -> bool {
    line.strip_prefix(b"```")
        .is_some_and(|language| language.iter().all(u8::is_ascii_alphanumeric))
}
