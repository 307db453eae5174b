//! Chooses the columns of a table that hold indicators: by their titles, or else by a sample of
//! their cells. A guess, and any column of indicators that is left out, gets a note.

use super::entry::{Indicator, is_entry, parse_entry};
use super::table::Row;

/// A title that ends with one of these words names a column of indicators.
const INDICATOR_WORDS: &str = "indicator indicators ioc iocs observable value ip ips ipv4 ipv6 \
    addr address addresses ipaddress cidr net network netblock subnet prefix range domain domains \
    host hosts hostname fqdn url urls uri hash hashes md5 sha1 sha224 sha256 sha384 sha512 \
    dstip srcip filehash";
/// A title with one of these words names a column that only says something about an indicator.
const REMARK_WORDS: &str = "source reference references ref reporter report link feed provider \
    file filename path comment description notes tags author victim sensor id uuid";
const FILE_EXTENSIONS: &str = "exe dll bin dat doc docx docm xls xlsx xlsm pdf zip rar js vbs \
    ps1 bat sh elf apk jar lnk msi iso txt php html scr rtf";

#[derive(Clone, Copy, PartialEq)]
pub enum Title {
    Indicator,
    RangeStart,
    RangeEnd,
    Remark,
    Unknown,
}

fn is_among(words: &str, word: &[u8]) -> bool {
    (words.split(' ')).any(|known| word.eq_ignore_ascii_case(known.as_bytes()))
}

impl Title {
    pub fn of(title: &[u8]) -> Self {
        // `sha-256` is one word, `ip-address` and `ipAddress` are two.
        let mut spaced = Vec::new();
        for (at, &byte) in title.iter().enumerate().take(80) {
            let next = title.get(at + 1).copied().unwrap_or(b' ');
            if byte.is_ascii_alphanumeric() {
                spaced.push(byte);
            }
            let is_separator = !byte.is_ascii_alphanumeric() && !next.is_ascii_digit();
            let ends_word = byte.is_ascii_lowercase() && next.is_ascii_uppercase();
            if is_separator || ends_word && !title[..at].ends_with(b"I") {
                spaced.push(b' ');
            }
        }
        let words = spaced.split(|&byte| byte == b' ');
        let words = Vec::from_iter(words.filter(|word| !word.is_empty()));
        let has = |known| words.iter().any(|word| is_among(known, word));
        let is_range_end = |ends| {
            let is_known = |word: &&[u8]| is_among(ends, word) || is_among(INDICATOR_WORDS, word);
            has(ends) && words.iter().all(is_known)
        };
        match words[..] {
            _ if is_range_end("start first from begin startip") => Self::RangeStart,
            _ if is_range_end("end last to stop endip") => Self::RangeEnd,
            [first, second]
                if is_among("source", first) && is_among("ip address", second)
                    || is_among("domain host", first) && is_among("name", second) =>
            {
                Self::Indicator
            }
            [first, ref rest @ ..]
                if is_among("file", first)
                    && rest.last().is_some_and(|it| is_among(INDICATOR_WORDS, it)) =>
            {
                Self::Indicator
            }
            _ if has(REMARK_WORDS) => Self::Remark,
            [.., last] if is_among(INDICATOR_WORDS, last) => Self::Indicator,
            _ => Self::Unknown,
        }
    }
}

/// Whether no cell of `row` is an indicator, or looks like a mistyped one.
pub fn may_be_header(row: &Row<'_>) -> bool {
    let mut cells = (0..row.width()).map(|column| row.cell(column));
    cells.all(|cell| !is_entry(cell) && !cell.first().is_some_and(u8::is_ascii_digit))
}

pub fn has_known_title(row: &Row<'_>) -> bool {
    let mut titles = (0..row.width()).map(|column| Title::of(row.cell(column)));
    titles.any(|title| matches!(title, Title::Indicator | Title::RangeStart))
}

/// What a column's title and its sampled cells say.
struct Profile {
    title: Title,
    filled: usize,
    entries: usize,
    /// Addresses and hashes, which are seldom anything but indicators.
    certain: usize,
    file_names: usize,
    /// Whether several rows all have the same value, as for the name of a feed.
    is_constant: bool,
}

impl Profile {
    fn new(header: Option<&Row<'_>>, sample: &[Row<'_>], column: usize) -> Self {
        let values = Vec::from_iter(sample.iter().filter_map(|row| row.value(column)));
        let mut profile = Self {
            title: header.map_or(Title::Unknown, |header| Title::of(header.cell(column))),
            filled: values.len(),
            entries: 0,
            certain: 0,
            file_names: 0,
            is_constant: values.len() > 1 && values.iter().all(|value| *value == values[0]),
        };
        let mut buffer = Vec::new();
        for value in values {
            let Ok(entry) = parse_entry(value, &mut buffer) else {
                continue;
            };
            profile.entries += 1;
            if let Indicator::Domain(name) = entry.indicator {
                let extension = name.rsplit(|&byte| byte == b'.').next().unwrap_or(name);
                profile.file_names += usize::from(is_among(FILE_EXTENSIONS, extension));
            } else {
                profile.certain += 1;
            }
        }
        profile
    }

    fn is_mostly_entries(&self) -> bool {
        self.entries > 0 && 2 * self.entries >= self.filled
    }

    /// The lower, the more likely that a column without a known title holds the indicators.
    fn doubt(&self) -> (bool, bool, bool) {
        let is_files = 2 * self.file_names > self.entries;
        (self.title == Title::Remark, is_files, self.is_constant)
    }
}

pub struct Columns {
    /// Those that hold an indicator each.
    pub single: Vec<usize>,
    /// Those of the first and the last address of a range.
    pub range: Option<(usize, usize)>,
    /// How many columns were judged.
    pub width: usize,
}

impl Columns {
    pub fn choose(header: Option<&Row<'_>>, sample: &[Row<'_>], notes: &mut Vec<String>) -> Self {
        let width = sample.iter().chain(header).map(Row::width).max();
        let width = width.unwrap_or(0);
        let profiles = Vec::from_iter((0..width).map(|at| Profile::new(header, sample, at)));
        let those = |test: &dyn Fn(&Profile) -> bool| {
            Vec::from_iter((0..width).filter(|&column| test(&profiles[column])))
        };
        let range_end = |title| those(&|it| it.title == title && it.certain > 0).pop();
        let range = range_end(Title::RangeStart).zip(range_end(Title::RangeEnd));
        let mut single =
            those(&|it| it.title == Title::Indicator && (it.entries > 0 || it.filled == 0));
        let mut others = those(&Profile::is_mostly_entries);

        let is_guess = range.is_none() && single.iter().all(|&at| profiles[at].entries == 0);
        if is_guess {
            // Of several columns of names, the later ones tend to be sources and references.
            let likeliest = others.iter().min_by_key(|&&at| profiles[at].doubt());
            let is_certain =
                |it: &Profile| 2 * it.certain > it.entries && it.title != Title::Remark;
            let chosen = others.iter();
            single.extend(chosen.filter(|&at| Some(at) == likeliest || is_certain(&profiles[*at])));
            if single.is_empty() {
                // Its cells will be reported as bad lines.
                let titled = those(&|it| it.title == Title::Indicator);
                let fullest = (0..width).rev().max_by_key(|&at| profiles[at].entries);
                single.extend(titled.first().copied().or(fullest));
            }
            single.sort_unstable();
        }

        let list = |columns: &[usize]| {
            let names = columns.iter().take(10).map(|&column| match header {
                Some(header) => format!("{} ({})", column + 1, excerpt(header.cell(column))),
                None => (column + 1).to_string(),
            });
            let plural = if columns.len() == 1 { "" } else { "s" };
            let more = if columns.len() > 10 { ", ..." } else { "" };
            format!("column{plural} {}{more}", Vec::from_iter(names).join(", "))
        };
        if is_guess && !sample.is_empty() {
            let columns = list(&single);
            notes.push(format!(
                "no title names the indicators, so they are taken from {columns}"
            ));
        }
        others.retain(|&at| {
            let is_in_range = range.is_some_and(|(start, end)| at == start || at == end);
            single.binary_search(&at).is_err()
                && !is_in_range
                && profiles[at].title != Title::Remark
        });
        if !others.is_empty() {
            let columns = list(&others);
            notes.push(format!("{columns} may hold indicators too, which are left out; the title 'indicator' includes a column"));
        }
        Self {
            single,
            range,
            width,
        }
    }
}

/// The start of `text`, safe to print on one line.
pub fn excerpt(text: &[u8]) -> String {
    let start = String::from_utf8_lossy(&text[..text.len().min(80)]);
    let more = if text.len() > 80 { "..." } else { "" };
    start.replace(char::is_control, " ") + more
}
