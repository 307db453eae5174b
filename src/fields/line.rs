//! Tells whether a line is JSON or logfmt, and finds the values of some keys in it.
//!
//! A line is JSON if an object reaches to its end. What comes before the object, such as the time and stream
//! that Kubernetes adds, may hold pairs of logfmt. Any other line with a pair is logfmt. Of a record of several
//! lines only the first is read, unless an object starts there and goes on.

use std::ops::ControlFlow;

use memchr::{memchr, memchr_iter};

use super::json::{opens_object, walk_object};
use super::logfmt::read_pairs;
use super::paths::Paths;
use super::value::{MOST_VALUES, Value};

/// A line that is neither JSON nor logfmt.
#[derive(Debug, PartialEq, Eq)]
pub struct Unparsed;

/// Replaces `values` with those in `line` that `paths` name. Each comes after those that end before it does.
#[inline]
pub fn read_values(line: &[u8], paths: &Paths, values: &mut Vec<Value>) -> Result<(), Unparsed> {
    values.clear();
    let is_parsed = match line.first() {
        Some(b'{') => read_object(line, 0, paths, values),
        _ => read_after_prefix(line, paths, values),
    };
    if !is_parsed {
        values.clear();
        return Err(Unparsed);
    }
    Ok(())
}

#[inline]
fn read_object(line: &[u8], start: usize, paths: &Paths, values: &mut Vec<Value>) -> bool {
    let end = walk_object(line, start, paths, |value| {
        values.push(value);
        match values.len() {
            ..=MOST_VALUES => ControlFlow::Continue(()),
            _ => ControlFlow::Break(()),
        }
    });
    let is_blank = |byte: &&u8| matches!(byte, b' ' | b'\t' | b'\r');
    end.is_some_and(|end| {
        matches!(
            line[end..].iter().find(|it| !is_blank(it)),
            None | Some(b'\n')
        )
    })
}

fn read_after_prefix(text: &[u8], paths: &Paths, values: &mut Vec<Value>) -> bool {
    let first_line = first_line(text);
    if let Some(start) = object_start(text) {
        // A prefix that ends inside a quoted value shows that the brace is part of that value.
        let has_pair = read_pairs(&text[..start], paths, values);
        if has_pair.is_some() && read_object(text, start, paths, values) {
            return true;
        }
        // The strings of a broken object must not be taken for pairs.
        if has_pair == Some(false) {
            return false;
        }
        values.clear();
    }
    read_pairs(first_line, paths, values).is_some_and(|it| it || text.trim_ascii().is_empty())
}

fn first_line(text: &[u8]) -> &[u8] {
    &text[..memchr(b'\n', text).unwrap_or(text.len())]
}

/// Where in its first line `text` seems to start an object, unless that is the value of a pair.
pub(super) fn object_start(text: &[u8]) -> Option<usize> {
    let start = memchr_iter(b'{', first_line(text)).find(|&at| opens_object(text, at))?;
    (!text[..start].ends_with(b"=")).then_some(start)
}
