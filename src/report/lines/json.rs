//! The messages about one input in ripgrep's JSON Lines schema. A submatch also has a `name`.

use std::ops::ControlFlow;
use std::sync::Arc;

use crate::input::Origin;
use crate::report::json::{write_data, write_number, write_stats, write_string};
use crate::scan::lines::search::{LineFormat, LineSink, Page, Role};
use crate::scan::lines::{Detail, Line, LinePatterns, Selector};
use crate::scan::outcome::Stats;
use crate::scan::search::Name;

/// How lines are printed as JSON.
pub struct JsonFormat {
    /// For their names.
    pub patterns: Arc<dyn LinePatterns>,
    /// Whether the selected lines are those without a match.
    pub invert: bool,
    pub overlapping: bool,
}

impl LineFormat for JsonFormat {
    fn sink<'s>(&'s self, name: Name<'s>, _: &Origin) -> Box<dyn LineSink + 's> {
        let mut path = Vec::new();
        write_data(name.path, &mut path);
        Box::new(JsonSink { format: self, path })
    }
}

/// Prints the lines of one input.
struct JsonSink<'s> {
    format: &'s JsonFormat,
    /// As JSON.
    path: Vec<u8>,
}

impl LineSink for JsonSink<'_> {
    fn opening(&self) -> Vec<u8> {
        let mut out = Vec::new();
        self.start_message("begin", &mut out);
        out.extend_from_slice(b"}}\n");
        out
    }

    fn line(&self, selector: &mut Selector, line: Line<'_>, role: Role, page: &mut Page) {
        let (format, out) = (self.format, &mut page.bytes);
        match role {
            Role::Selected => self.start_message("match", out),
            Role::Context => self.start_message("context", out),
        }
        out.extend_from_slice(br#","lines":"#);
        write_data(line.bytes, out);
        write_number(r#","line_number":"#, line.number, out);
        write_number(r#","absolute_offset":"#, Some(line.offset), out);
        out.extend_from_slice(br#","submatches":["#);
        if (role == Role::Selected) != format.invert {
            selector.for_each_match(&line, format.overlapping, |found| {
                page.matches += u64::from(role == Role::Selected);
                out.extend_from_slice(br#"{"match":"#);
                write_data(&line.bytes[found.range()], out);
                write_number(r#","start":"#, Some(found.start() as u64), out);
                write_number(r#","end":"#, Some(found.end() as u64), out);
                out.extend_from_slice(br#","name":"#);
                write_string(format.patterns.pattern_name(found.pattern()), out);
                out.extend_from_slice(b"},");
                ControlFlow::Continue(())
            });
            out.pop_if(|last| *last == b',');
        }
        out.extend_from_slice(b"]}}\n");
    }

    fn detail(&self) -> Option<Detail> {
        (!self.format.overlapping).then_some(Detail::Matches)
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

impl JsonSink<'_> {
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
