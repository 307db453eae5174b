//! The messages about one input in ripgrep's JSON Lines schema. A submatch also has a `name`.

use std::ops::ControlFlow;

use crate::fields::sides;
use crate::input::Origin;
use crate::report::json::{write_data, write_key, write_number, write_stats, write_string};
use crate::scan::lines::Line;
use crate::scan::lines::search::{Detail, LineFormat, LineSink, Matches, Page, Role, SinkNeeds};
use crate::scan::outcome::Stats;
use crate::scan::search::Name;

pub struct JsonFormat {
    /// If set, a submatch has so many characters `before` and `after` it too.
    pub around: Option<usize>,
}

impl LineFormat for JsonFormat {
    fn sink<'s>(&'s self, name: Name<'s>, _: &Origin) -> Box<dyn LineSink + 's> {
        let mut path = Vec::new();
        write_data(name.path, &mut path);
        Box::new(JsonSink {
            path,
            around: self.around,
        })
    }
}

/// Prints the lines of one input.
struct JsonSink {
    /// As JSON.
    path: Vec<u8>,
    around: Option<usize>,
}

impl LineSink for JsonSink {
    fn opening(&self) -> Vec<u8> {
        let mut out = Vec::new();
        self.start_message("begin", &mut out);
        out.extend_from_slice(b"}}\n");
        out
    }

    fn needs(&self) -> SinkNeeds {
        SinkNeeds::Line(Some(Detail::Matches))
    }

    fn line(&self, line: &Line<'_>, role: Role, matches: &mut Matches<'_>, page: &mut Page) {
        let out = &mut page.printed.bytes;
        match role {
            Role::Selected => self.start_message("match", out),
            Role::Context => self.start_message("context", out),
        }
        out.extend_from_slice(br#","lines":"#);
        write_data(line.bytes, out);
        write_number(r#","line_number":"#, line.number, out);
        write_number(r#","absolute_offset":"#, Some(line.offset), out);
        out.extend_from_slice(br#","submatches":["#);
        let mut count = 0;
        matches.for_each(line, |record| {
            page.make_room()?;
            let (span, out) = (record.span.clone(), &mut page.printed.bytes);
            out.extend_from_slice(&br#",{"match":"#[usize::from(count == 0)..]);
            write_data(&line.bytes[span.clone()], out);
            write_number(r#","start":"#, Some(span.start as u64), out);
            write_number(r#","end":"#, Some(span.end as u64), out);
            out.extend_from_slice(br#","name":"#);
            write_string(record.rule.name(), out);
            if let Some(count) = self.around {
                let (subject, found) = record.as_seen();
                let sides = sides(subject.bytes, found.range(), subject.terminator, count);
                for (key, side) in ["before", "after"].into_iter().zip(sides) {
                    write_key(key, out);
                    write_data(side, out);
                }
            }
            out.push(b'}');
            count += 1;
            ControlFlow::Continue(())
        });
        page.printed.bytes.extend_from_slice(b"]}}\n");
        if role == Role::Selected {
            page.counts.matches += count;
            page.counts.joined_lines += line.joined_lines();
        }
    }

    fn closing(&self, early_nul: Option<u64>, stats: &Stats) -> Vec<u8> {
        let mut out = Vec::new();
        self.start_message("end", &mut out);
        write_number(r#","binary_offset":"#, early_nul, &mut out);
        write_stats(stats, &mut out);
        out.extend_from_slice(b"}}\n");
        out
    }
}

impl JsonSink {
    fn start_message(&self, kind: &str, out: &mut Vec<u8>) {
        for part in [
            br#"{"type":""#,
            kind.as_bytes(),
            br#"","data":{"path":"#,
            &self.path,
        ] {
            out.extend_from_slice(part);
        }
    }
}
