//! The replacement of `sub` and `expand`, with its `\1`, `\g<name>` and escapes.

use pyo3::exceptions::{PyIndexError, PyMemoryError};
use pyo3::prelude::*;

use super::compiled::{Compiled, raise_at};
use crate::text::Text;

enum Token {
    Byte(u8),
    /// A character, or in `bytes` a byte, by its number.
    Code(u8),
    Group(usize),
}

pub struct Template {
    literals: Vec<u8>,
    /// Each group, with the length of the literals before it.
    groups: Vec<(usize, usize)>,
}

/// Fails as Python would where there is no memory, since a few bytes of input can ask for any amount.
#[inline]
pub fn append(out: &mut Vec<u8>, bytes: &[u8]) -> PyResult<()> {
    out.try_reserve(bytes.len())
        .map_err(|_| PyMemoryError::new_err(()))?;
    out.extend_from_slice(bytes);
    Ok(())
}

impl Template {
    pub fn new(py: Python<'_>, text: &Text, pattern: &Compiled) -> PyResult<Template> {
        let (mut literals, mut groups, mut at) = (Vec::new(), Vec::new(), 0);
        while at < text.bytes().len() {
            let fail = |cause: &str| raise_at(text, at, cause, py);
            let (token, len) = token(&text.bytes()[at..], pattern, fail)?;
            match token {
                Token::Code(code) if text.is_str => {
                    literals.extend(char::from(code).encode_utf8(&mut [0; 2]).bytes())
                }
                Token::Byte(byte) | Token::Code(byte) => literals.push(byte),
                Token::Group(group) if group < pattern.names.len() => {
                    groups.push((literals.len(), group))
                }
                Token::Group(group) => {
                    return Err(fail(&format!("the pattern has no group {group}")));
                }
            }
            at += len;
        }
        Ok(Template { literals, groups })
    }

    /// `append_group` appends the text of a group.
    #[inline]
    pub fn expand(
        &self,
        out: &mut Vec<u8>,
        mut append_group: impl FnMut(&mut Vec<u8>, usize) -> PyResult<()>,
    ) -> PyResult<()> {
        let mut written = 0;
        for &(before, group) in &self.groups {
            append(out, &self.literals[written..before])?;
            append_group(out, group)?;
            written = before;
        }
        append(out, &self.literals[written..])
    }
}

/// The first token of `text`, and its length.
fn token(
    text: &[u8],
    pattern: &Compiled,
    fail: impl Fn(&str) -> PyErr,
) -> PyResult<(Token, usize)> {
    let [b'\\', rest @ ..] = text else {
        return Ok((Token::Byte(text[0]), 1));
    };
    let digits = |most, radix: u8| {
        let digits = rest
            .iter()
            .take(most)
            .take_while(|it| (b'0'..b'0' + radix).contains(it));
        digits.fold((0, 1), |(sum, len), it| {
            (sum * usize::from(radix) + usize::from(it - b'0'), len + 1)
        })
    };
    Ok(match rest {
        [] => return Err(fail("the replacement ends in a backslash")),
        [b'g', rest @ ..] => {
            let name = (rest.strip_prefix(b"<"))
                .and_then(|it| Some(&it[..it.iter().position(|&it| it == b'>')?]));
            let name = name.ok_or_else(|| fail(r"\g needs a group in angle brackets"))?;
            (Token::Group(group_of(name, pattern, fail)?), name.len() + 4)
        }
        [b'0', ..] | [b'0'..=b'7', b'0'..=b'7', b'0'..=b'7', ..] => {
            let (code, len) = digits(3, 8);
            let code = code
                .try_into()
                .map_err(|_| fail(r"an octal escape goes up to \377"))?;
            (Token::Code(code), len)
        }
        [b'1'..=b'9', ..] => {
            let (group, len) = digits(2, 10);
            (Token::Group(group), len)
        }
        [b'\\', ..] => (Token::Byte(b'\\'), 2),
        [letter, ..] => match b"abtnvfr".iter().position(|it| it == letter) {
            Some(place) => (Token::Byte(0x07 + place as u8), 2),
            None if letter.is_ascii_alphabetic() => return Err(fail("unknown escape")),
            None => (Token::Byte(b'\\'), 1),
        },
    })
}

fn group_of(name: &[u8], pattern: &Compiled, fail: impl Fn(&str) -> PyErr) -> PyResult<usize> {
    let name = String::from_utf8_lossy(name);
    let is_name = name.starts_with(|it: char| !it.is_ascii_digit())
        && name.chars().all(|it| it.is_alphanumeric() || it == '_');
    match (pattern.group_named(&name), name.parse()) {
        (Some(group), _) => Ok(group),
        (_, Ok(group)) if !name.starts_with('+') => Ok(group),
        _ if is_name => Err(PyIndexError::new_err(format!("no group is named '{name}'"))),
        _ => Err(fail("this is neither the name nor the number of a group")),
    }
}
