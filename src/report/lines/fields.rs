//! `--fields`: a JSON object for each match, with the groups of its pattern as keys.

use std::ops::ControlFlow;

use rustc_hash::FxHashMap;

use super::grok::GrokObject;
use crate::fields::RuleTexts;
use crate::input::Origin;
use crate::matcher::FoundGroups;
use crate::report::json::{write_key, write_number, write_string, write_value};
use crate::scan::lines::search::{
    LineFormat, LineSink, MatchRecord, Matches, Page, Role, SinkNeeds,
};
use crate::scan::lines::{Line, without_terminator};
use crate::scan::search::Name;

/// What is printed besides the groups and the path.
#[derive(Clone, Copy)]
pub struct FieldKeys {
    pub line_number: bool,
    pub offset: bool,
    pub rule: bool,
    /// The other cells of the rule's row.
    pub columns: bool,
    /// Whether a selected line gets an object even if its matches are all empty.
    pub for_every_line: bool,
}

pub struct FieldsFormat {
    keys: FieldKeys,
    texts: RuleTexts,
    /// The title of each column that is printed, and its key with a comma and a colon.
    columns: Vec<(String, Vec<u8>)>,
    grok: FxHashMap<usize, GrokObject>,
}

impl FieldsFormat {
    pub fn new(keys: FieldKeys, texts: RuleTexts) -> Self {
        let annotations = &texts.matcher.patterns().annotations;
        let column = |title| {
            let mut key = vec![b','];
            write_string(title, &mut key);
            key.push(b':');
            (String::from_utf8_lossy(title).into(), key)
        };
        let from_grok = (0..annotations.fields.len()).filter(|&it| annotations.is_grok(it));
        Self {
            columns: (annotations
                .titles
                .iter()
                .filter(|_| keys.columns)
                .map(column))
            .collect(),
            grok: (from_grok.map(|it| (it, GrokObject::new(&annotations.fields_of(it))))).collect(),
            keys,
            texts,
        }
    }
}

impl LineFormat for FieldsFormat {
    fn sink<'s>(&'s self, name: Name<'s>, _: &Origin) -> Box<dyn LineSink + 's> {
        Box::new(FieldsSink { format: self, name })
    }
}

struct FieldsSink<'s> {
    format: &'s FieldsFormat,
    name: Name<'s>,
}

impl LineSink for FieldsSink<'_> {
    fn needs(&self) -> SinkNeeds {
        match self.format.keys.for_every_line {
            true => SinkNeeds::Line(None),
            false => SinkNeeds::Records {
                with_line_start: true,
            },
        }
    }

    fn line(&self, line: &Line<'_>, role: Role, matches: &mut Matches<'_>, page: &mut Page) {
        if role == Role::Context {
            return self.unmatched(line, &mut page.printed.bytes);
        }
        let mut has_object = false;
        matches.for_each(line, |record| {
            page.make_room()?;
            has_object |= self.object(line, record, false, page);
            ControlFlow::Continue(())
        });
        if !has_object && self.format.keys.for_every_line {
            matches.for_each(line, |record| {
                self.object(line, record, true, page);
                ControlFlow::Break(())
            });
        }
    }

    fn record(&self, line: &Line<'_>, _: Role, record: MatchRecord<'_>, page: &mut Page) {
        self.object(line, record, false, page);
    }
}

impl FieldsSink<'_> {
    /// Appends the object for a match, and says whether it has. An empty match gets one only if it `is_forced`.
    fn object(
        &self,
        line: &Line<'_>,
        mut record: MatchRecord<'_>,
        is_forced: bool,
        page: &mut Page,
    ) -> bool {
        let (rule, offset) = (record.rule, line.offset + record.span.start as u64);
        let Some(groups) = record.fields().filter(|it| is_forced || !it.is_empty()) else {
            return false;
        };
        let (format, out, [cell, _]) = (self.format, &mut page.printed.bytes, &mut page.spare);
        let grok = format.grok.get(&rule.index);
        let is_group = |key: &str| match grok {
            Some(object) => object.has_key(key),
            None => groups.groups.names.iter().any(|(name, _)| name == key),
        };
        let is_taken = |key: &str| is_group(key) || format.columns.iter().any(|it| it.0 == key);
        let start = out.len();
        self.write_place(line, offset, &is_taken, out);
        if format.keys.rule {
            write_own_key("rule", &is_taken, out);
            write_string(rule.name(), out);
        }
        match grok {
            Some(object) => object.write_members(groups, out),
            None => write_groups(groups, out),
        }
        for (column, (title, key)) in format.columns.iter().enumerate() {
            if grok.is_none() && !is_group(title) {
                cell.clear();
                let is_filled = (format.texts).append_value(column, rule.index, groups, cell);
                out.extend_from_slice(key);
                write_value(is_filled.then_some(cell), out);
            }
        }
        close_object(start, out);
        true
    }

    fn unmatched(&self, line: &Line<'_>, out: &mut Vec<u8>) {
        let (start, crlf) = (out.len(), self.format.texts.matcher.options().reads_crlf());
        let text = (line.bytes.strip_suffix(b"\r\n").filter(|_| crlf))
            .unwrap_or(without_terminator(line.bytes, line.terminator));
        self.write_place(line, line.offset, &|_| false, out);
        write_key("unmatched", out);
        write_value(Some(text), out);
        close_object(start, out);
    }

    #[inline]
    fn write_place(
        &self,
        line: &Line<'_>,
        offset: u64,
        is_taken: &dyn Fn(&str) -> bool,
        out: &mut Vec<u8>,
    ) {
        if self.name.is_shown {
            write_own_key("path", is_taken, out);
            write_value(Some(self.name.path), out);
        }
        if self.format.keys.line_number {
            write_own_key("line_number", is_taken, out);
            write_number("", line.number, out);
        }
        if self.format.keys.offset {
            write_own_key("offset", is_taken, out);
            write_number("", Some(offset), out);
        }
    }
}

/// The named groups, or else all by their numbers.
pub fn write_groups(groups: FoundGroups, out: &mut Vec<u8>) {
    let (names, count) = (&groups.groups.names, groups.groups.count);
    for (name, group) in names {
        // A look-up by name is slow, and only needed where PCRE lets several groups share one.
        if groups.groups.bearers.len() == names.len() {
            write_key(name, out);
            write_value(groups.bytes(*group), out);
        } else if groups.groups.named(name).next() == Some(*group) {
            write_key(name, out);
            write_value(groups.named(name).and_then(|it| groups.bytes(it)), out);
        }
    }
    for group in (count.min(1)..=count).filter(|_| names.is_empty()) {
        write_key(itoa::Buffer::new().format(group), out);
        write_value(groups.bytes(group), out);
    }
}

/// A key of ours gives way to a group or column of the same name.
pub fn write_own_key(key: &str, is_taken: &dyn Fn(&str) -> bool, out: &mut Vec<u8>) {
    match is_taken(key) {
        true => write_own_key(&format!("_{key}"), is_taken, out),
        false => write_key(key, out),
    }
}

/// Puts braces around the members from `start` on, each of which follows a comma.
fn close_object(start: usize, out: &mut Vec<u8>) {
    match out.get_mut(start) {
        Some(comma) => *comma = b'{',
        None => out.push(b'{'),
    }
    out.extend_from_slice(b"}\n");
}
