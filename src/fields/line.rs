//! Tells whether a line is JSON or logfmt, and finds the values of some keys in it.
//!
//! A line that starts with an object must end with it. Any other is read as logfmt, in which an object may follow a
//! prefix such as Kubernetes adds. Of a record of several lines only the first is read, and an object that starts there.

use std::ops::ControlFlow;

use super::json::{opens_object, walk_object};
use super::logfmt::walk_pairs;
use super::paths::Paths;
use super::value::Value;

/// A line with more values at the paths counts as unparsed, since each takes far more memory than its text.
pub(super) const MOST_VALUES: usize = 1 << 20;

/// A line that is neither JSON nor logfmt.
#[derive(Debug, PartialEq, Eq)]
pub struct Unparsed;

/// Replaces `values` with those in `line` that `paths` name. They are ordered by their ends, so an object follows
/// the values inside it.
#[inline]
pub fn read_values(line: &[u8], paths: &Paths, values: &mut Vec<Value>) -> Result<(), Unparsed> {
    values.clear();
    let mut keep = |value| {
        values.push(value);
        match values.len() {
            ..=MOST_VALUES => ControlFlow::Continue(()),
            _ => ControlFlow::Break(()),
        }
    };
    let text = match line {
        [b'{', ..] => line,
        _ => line.trim_ascii_start(),
    };
    let is_parsed = match text {
        [] => true,
        [b'{', ..] if opens_object(text, 0) => {
            let end = walk_object(line, line.len() - text.len(), paths, &paths.root, &mut keep);
            end.is_some_and(|end| ends_line(&line[end..]))
        }
        _ => walk_pairs(line, paths, &mut keep).is_some_and(|it| it || is_empty_object(text)),
    };
    if !is_parsed {
        values.clear();
        return Err(Unparsed);
    }
    Ok(())
}

#[inline]
fn ends_line(rest: &[u8]) -> bool {
    let is_blank = |byte: &&u8| matches!(byte, b' ' | b'\t' | b'\r');
    matches!(rest.iter().find(|it| !is_blank(it)), None | Some(b'\n'))
}

fn is_empty_object(text: &[u8]) -> bool {
    let inside = text
        .strip_prefix(b"{")
        .and_then(|it| it.trim_ascii_end().strip_suffix(b"}"));
    inside.is_some_and(|it| it.trim_ascii().is_empty())
}
