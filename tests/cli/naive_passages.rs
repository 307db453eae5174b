//! Blocks, records and their output, made from the whole text with the regex crate.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::ops::Range;

use regex::Regex;

/// Lines that are selected as one.
pub struct Unit {
    pub span: Range<usize>,
    pub matches: Vec<Range<usize>>,
}

fn lines(text: &str, span: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    text[span.clone()]
        .split_inclusive('\n')
        .scan(span.start, |start, line| {
            *start += line.len();
            Some(*start - line.len()..*start)
        })
}

fn regex(pattern: &str) -> Regex {
    Regex::new(&format!("(?m){pattern}")).unwrap()
}

pub fn blocks(text: &str, pattern: &str) -> Vec<Unit> {
    let regex = regex(pattern);
    let mut matches = regex.find_iter(text).map(|found| found.range()).peekable();
    let mut units = Vec::<Unit>::new();
    for line in lines(text, 0..text.len()) {
        match units.last_mut() {
            Some(unit)
                if unit
                    .matches
                    .last()
                    .is_some_and(|last| last.end > line.start) =>
            {
                unit.span.end = line.end
            }
            _ => units.push(Unit {
                span: line.clone(),
                matches: Vec::new(),
            }),
        }
        let limit = line.end + usize::from(!text[line].ends_with('\n'));
        let starting = std::iter::from_fn(|| matches.next_if(|found| found.start < limit));
        units.last_mut().unwrap().matches.extend(starting);
    }
    units
}

pub fn records(text: &str, start: &str, pattern: &str) -> Vec<Unit> {
    let (start, pattern, mut units) = (regex(start), regex(pattern), Vec::<Unit>::new());
    for line in lines(text, 0..text.len()) {
        match units.last_mut() {
            Some(unit) if !start.is_match(text[line.clone()].trim_end_matches('\n')) => {
                unit.span.end = line.end
            }
            _ => units.push(Unit {
                span: line,
                matches: Vec::new(),
            }),
        }
    }
    for Unit { span, matches } in &mut units {
        let record = &text[span.clone()];
        let found = pattern.find_iter(record.strip_suffix('\n').unwrap_or(record));
        matches.extend(found.map(|found| span.start + found.start()..span.start + found.end()));
    }
    units
}

pub fn expected(text: &str, units: &[Unit], output: &str, counts_matches: bool) -> String {
    let is_selected = |unit: &Unit| match &text[unit.span.clone()] {
        all if output.contains("--and") && (!all.contains('c') || all.contains("cc")) => false,
        _ => unit.matches.is_empty() == ["-nv", "-cv", "-nvB2"].contains(&output),
    };
    let limit = if output == "-nm2" { 2 } else { usize::MAX };
    let selected = Vec::from_iter(
        (0..units.len())
            .filter(|&index| is_selected(&units[index]))
            .take(limit),
    );
    let matches = || {
        selected
            .iter()
            .flat_map(|&index| units[index].matches.clone())
    };
    let number = |at: usize| text[..at].matches('\n').count() + 1;
    let content = |line: Range<usize>| text[line].trim_end_matches('\n');
    let mut out = String::new();
    match output {
        "-c" if counts_matches => return format!("{}\n", matches().count()),
        "-c" | "-cv" => return format!("{}\n", selected.len()),
        "--count-matches" => return format!("{}\n", matches().count()),
        "-l --label=text" => out += if selected.is_empty() { "" } else { "text\n" },
        "-nob" => {
            for piece in matches()
                .flat_map(|found| lines(text, found))
                .filter(|piece| !content(piece.clone()).is_empty())
            {
                writeln!(
                    out,
                    "{}:{}:{}",
                    number(piece.start),
                    piece.start,
                    content(piece.clone())
                )
                .unwrap();
            }
        }
        "--vimgrep -h" => {
            for Range { start, .. } in matches() {
                let line = text[..start].rfind('\n').map_or(0, |at| at + 1);
                let whole = text[line..].split('\n').next().unwrap();
                writeln!(out, "{}:{}:{whole}", number(start), start - line + 1).unwrap();
            }
        }
        "--distinct" => {
            let mut counts = BTreeMap::<&str, usize>::new();
            matches()
                .filter(|found| !found.is_empty())
                .for_each(|found| *counts.entry(&text[found]).or_default() += 1);
            let mut counts = Vec::from_iter(counts);
            counts.sort_by_key(|&(_, count)| usize::MAX - count);
            counts.iter().for_each(|(text, count)| {
                writeln!(out, "{count}\t{}", text.replace('\n', r"\n")).unwrap()
            });
        }
        "--passthru --replace=X" => {
            let copied = matches().fold(0, |copied, found| {
                write!(out, "{}X", &text[copied..found.start]).unwrap();
                found.end
            });
            out += &text[copied..];
            out.extend((!text.ends_with('\n')).then_some('\n'));
        }
        _ => {
            let (before, after) = match output {
                "-nC1" => (1, 1),
                "-nvB2" => (2, 0),
                _ => (0, 0),
            };
            let is_shown = |index: usize| {
                selected
                    .iter()
                    .any(|&it| index + before >= it && index <= it + after)
            };
            for index in (0..units.len()).filter(|&index| is_shown(index)) {
                if before > 0 && !out.is_empty() && !is_shown(index - 1) {
                    out += "--\n";
                }
                let mark = if selected.contains(&index) { ':' } else { '-' };
                for line in lines(text, units[index].span.clone()) {
                    out.extend(
                        (!output.is_empty()).then(|| format!("{}{mark}", number(line.start))),
                    );
                    writeln!(out, "{}", content(line)).unwrap();
                }
            }
        }
    }
    out
}
