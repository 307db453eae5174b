//! The fields of a grok expression as the members of a JSON object, shaped as Logstash shapes them.
//!
//! A field without text is left out, `[source][ip]` nests, and several fields of one name make an array.

use crate::matcher::FoundGroups;
use crate::report::json::{write_string, write_value};
use crate::syntax::{Field, FieldKind, GroupId};

/// A deeper path is printed as one key, since writing recurses.
const DEEPEST: usize = 32;

/// The members of an object, in the order of their first fields.
#[derive(Default)]
pub(super) struct GrokObject(Vec<Member>);

struct Member {
    name: String,
    /// With the comma before it and the colon after it.
    key: Vec<u8>,
    /// A member has either fields or members of its own.
    fields: Vec<(GroupId, FieldKind)>,
    object: GrokObject,
}

impl GrokObject {
    pub fn new(fields: &[Field]) -> Self {
        let (mut root, paths) = (
            Self::default(),
            Vec::from_iter(fields.iter().map(Field::path)),
        );
        let ends = rustc_hash::FxHashSet::from_iter(paths.iter().map(Vec::as_slice));
        for (group, (field, path)) in (1..).zip(fields.iter().zip(&paths)) {
            // One key cannot hold both a text and an object.
            let nests =
                path.len() <= DEEPEST && !(1..path.len()).any(|len| ends.contains(&path[..len]));
            let flat = [&*field.name];
            let path = if nests { &path[..] } else { &flat };
            if let [outer @ .., last] = path
                && !last.is_empty()
            {
                let object = (outer.iter()).fold(&mut root, |it, name| &mut it.member(name).object);
                object.member(last).fields.push((group, field.kind));
            }
        }
        root
    }

    fn member(&mut self, name: &str) -> &mut Member {
        let index = self.0.iter().position(|it| it.name == name);
        let index = index.unwrap_or_else(|| {
            let mut key = vec![b','];
            write_string(name.as_bytes(), &mut key);
            key.push(b':');
            self.0.push(Member {
                name: name.into(),
                key,
                fields: Vec::new(),
                object: Self::default(),
            });
            self.0.len() - 1
        });
        &mut self.0[index]
    }

    pub fn has_key(&self, name: &str) -> bool {
        self.0.iter().any(|it| it.name == name)
    }

    /// Appends the members that have any text, each after a comma.
    pub fn write_members(&self, groups: FoundGroups, out: &mut Vec<u8>) {
        for member in &self.0 {
            let filled = |&(group, kind): &(GroupId, FieldKind)| {
                Some((groups.bytes(group).filter(|it| !it.is_empty())?, kind))
            };
            if let [field] = &member.fields[..] {
                if let Some((text, kind)) = filled(field) {
                    out.extend_from_slice(&member.key);
                    write_typed(text, kind, out);
                }
                continue;
            }
            let start = out.len();
            out.extend_from_slice(&member.key);
            let (first, mut count) = (out.len(), 0);
            member.object.write_members(groups, out);
            for (text, kind) in member.fields.iter().filter_map(filled) {
                out.push(b',');
                write_typed(text, kind, out);
                count += 1;
            }
            let [open, close] = *if count > 1 { b"[]" } else { b"{}" };
            match count {
                _ if out.len() == first => out.truncate(start),
                1 => _ = out.remove(first),
                _ => {
                    out[first] = open;
                    out.push(close);
                }
            }
        }
    }
}

/// Text that is no number stays a string, where Logstash would make it zero.
#[inline]
fn write_typed(text: &[u8], kind: FieldKind, out: &mut Vec<u8>) {
    let start = out.len();
    if kind == FieldKind::Text || write_number(text.trim_ascii(), kind, out).is_none() {
        out.truncate(start);
        write_value(Some(text), out);
    }
}

/// Respells a decimal number as JSON needs it, digit for digit. An integer drops its fraction.
fn write_number(mut text: &[u8], kind: FieldKind, out: &mut Vec<u8>) -> Option<()> {
    // Each digit is checked as it is copied, since mapped bytes can change.
    let copy_digits = |text: &mut &[u8], out: &mut Vec<u8>| {
        let before = out.len();
        out.extend(text.iter().copied().take_while(u8::is_ascii_digit));
        *text = &text[out.len() - before..];
        out.len() - before
    };
    let copy_sign = |text: &mut &[u8], out: &mut Vec<u8>| {
        if let [sign @ (b'+' | b'-'), rest @ ..] = *text {
            out.extend((*sign == b'-').then_some(b'-'));
            *text = rest;
        }
    };
    let start = out.len();
    copy_sign(&mut text, out);
    let zeros = text.iter().take_while(|&&it| it == b'0').count();
    text = &text[zeros..];
    let whole = copy_digits(&mut text, out);
    out.extend((whole == 0).then_some(b'0'));
    let point = out.len();
    out.push(b'.');
    text = text.strip_prefix(b".").unwrap_or(text);
    let fraction = copy_digits(&mut text, out);
    out.extend((fraction == 0).then_some(b'0'));
    if kind == FieldKind::Int {
        out.truncate(point);
        out.drain(start..start + usize::from(out[start..] == *b"-0"));
    } else if let [b'e' | b'E', rest @ ..] = text {
        out.push(b'e');
        text = rest;
        copy_sign(&mut text, out);
        (copy_digits(&mut text, out) > 0).then_some(())?;
    }
    (text.is_empty() && zeros + whole + fraction > 0).then_some(())
}
