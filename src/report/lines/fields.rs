//! `--fields`: a JSON object for each match, with the groups of its pattern as keys.

use crate::input::Origin;
use crate::matcher::FoundGroups;
use crate::report::json::{write_key, write_number, write_string, write_value};
use crate::scan::lines::Line;
use crate::scan::lines::search::{LineFormat, LineSink, MatchRecord, Page, Role, SinkNeeds};
use crate::scan::search::Name;

/// The keys that come before the groups, besides the path.
#[derive(Clone, Copy)]
pub struct FieldKeys {
    pub line_number: bool,
    pub offset: bool,
    pub rule: bool,
}

pub struct FieldsFormat(pub FieldKeys);

impl LineFormat for FieldsFormat {
    fn sink<'s>(&'s self, name: Name<'s>, _: &Origin) -> Box<dyn LineSink + 's> {
        Box::new(FieldsSink { keys: self.0, name })
    }
}

struct FieldsSink<'s> {
    keys: FieldKeys,
    name: Name<'s>,
}

impl LineSink for FieldsSink<'_> {
    fn needs(&self) -> SinkNeeds {
        let with_line_start = true;
        SinkNeeds::Records { with_line_start }
    }

    fn record(&self, line: &Line<'_>, _: Role, mut record: MatchRecord<'_>, page: &mut Page) {
        let (rule, offset) = (record.rule, line.offset + record.span.start as u64);
        let Some(groups) = record.fields().filter(|it| !it.is_empty()) else {
            return;
        };
        let (keys, out) = (self.keys, &mut page.printed.bytes);
        let start = out.len();
        if self.name.is_shown {
            write_own_key("path", groups, out);
            write_value(Some(self.name.path), out);
        }
        if keys.line_number {
            write_own_key("line_number", groups, out);
            write_number("", line.number, out);
        }
        if keys.offset {
            write_own_key("offset", groups, out);
            write_number("", Some(offset), out);
        }
        if keys.rule {
            write_own_key("rule", groups, out);
            write_string(rule.name(), out);
        }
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
        out[start] = b'{';
        out.extend_from_slice(b"}\n");
    }
}

/// A key of ours gives way to a group of the same name.
fn write_own_key(key: &str, found: FoundGroups, out: &mut Vec<u8>) {
    match found.groups.names.iter().any(|(name, _)| name == key) {
        true => write_own_key(&format!("_{key}"), found, out),
        false => write_key(key, out),
    }
}
