//! The messages about one input in ripgrep's JSON Lines schema. A submatch also has a `name`.

use std::ops::ControlFlow;

use super::page::Page;
use super::render::{Printer, Role};
use crate::report::json::{Stats, write_data, write_number, write_string};
use crate::scan::lines::{Line, Selector};

/// Comes before the first line.
pub(super) fn begin(printer: &Printer<'_>) -> Vec<u8> {
    let mut out = Vec::new();
    open("begin", printer, &mut out);
    out.extend_from_slice(b"}}\n");
    out
}

pub(super) fn line(
    printer: &Printer<'_>,
    selector: &mut Selector,
    line: Line<'_>,
    role: Role,
    page: &mut Page,
) {
    let out = &mut page.bytes;
    open(
        if role == Role::Selected {
            "match"
        } else {
            "context"
        },
        printer,
        out,
    );
    out.extend_from_slice(br#","lines":"#);
    write_data(line.bytes, out);
    write_number(r#","line_number":"#, line.number, out);
    write_number(r#","absolute_offset":"#, Some(line.offset), out);
    out.extend_from_slice(br#","submatches":["#);
    if printer.shows_matches(selector, &line, role) {
        printer.for_each_match(selector, line.bytes, |found| {
            page.matches += u64::from(role == Role::Selected);
            out.extend_from_slice(br#"{"match":"#);
            write_data(&line.bytes[found.range()], out);
            write_number(r#","start":"#, Some(found.start() as u64), out);
            write_number(r#","end":"#, Some(found.end() as u64), out);
            out.extend_from_slice(br#","name":"#);
            write_string(printer.engine.pattern_name(found.pattern()), out);
            out.extend_from_slice(b"},");
            ControlFlow::Continue(())
        });
        out.pop_if(|last| *last == b',');
    }
    out.extend_from_slice(b"]}}\n");
}

/// Comes after the last line, if there was any.
pub(super) fn end(printer: &Printer<'_>, early_nul: Option<u64>, stats: &Stats) -> Vec<u8> {
    let mut out = Vec::new();
    open("end", printer, &mut out);
    write_number(r#","binary_offset":"#, early_nul, &mut out);
    out.extend_from_slice(br#","stats":"#);
    stats.write(&mut out);
    out.extend_from_slice(b"}}\n");
    out
}

fn open(kind: &str, printer: &Printer<'_>, out: &mut Vec<u8>) {
    for part in [
        br#"{"type":""#,
        kind.as_bytes(),
        br#"","data":{"path":"#,
        &printer.json_path,
    ] {
        out.extend_from_slice(part);
    }
}
