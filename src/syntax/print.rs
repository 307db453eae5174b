//! Writes classes and assertions back in regex syntax, and quotes strings, for `--explain`,
//! `--compare` and `--lint`. The set operations on classes that only these need are here too.

use std::fmt::Write;
use std::sync::OnceLock;

use regex_syntax::hir;

use super::{Class, FIRST_RAW, Look, UNIT_LIMIT, Unit};

const SURROGATES: (Unit, Unit) = (0xD800, 0xDFFF);

impl Class {
    /// Every unit that a pattern can meet, reading bytes or reading characters.
    pub fn universe(bytes: bool) -> Class {
        let raw = (FIRST_RAW, UNIT_LIMIT - 1);
        Class::from_ranges(match bytes {
            true => vec![(0, 0x7F), raw],
            false => vec![
                (0, SURROGATES.0 - 1),
                (SURROGATES.1 + 1, char::MAX.into()),
                raw,
            ],
        })
    }

    /// The members that `other` lacks.
    pub fn minus(&self, other: &Class) -> Class {
        let mut kept = Vec::new();
        for &(mut first, last) in self.ranges() {
            let from = other.ranges().partition_point(|gap| gap.1 < first);
            for gap in other.ranges()[from..]
                .iter()
                .take_while(|gap| gap.0 <= last)
            {
                kept.extend((first < gap.0).then(|| (first, gap.0 - 1)));
                first = gap.1 + 1;
            }
            kept.extend((first <= last).then_some((first, last)));
        }
        Class::from_ranges(kept)
    }

    /// The member that is easiest to read, with a rank that is lower the easier it is.
    pub fn plainest(&self) -> Option<(usize, Unit)> {
        const PREFERRED: [(char, char); 9] = [
            ('a', 'z'),
            ('0', '9'),
            ('A', 'Z'),
            (' ', '~'),
            ('à', 'ö'),
            ('\u{A1}', '\u{D7FF}'),
            ('\t', '\n'),
            ('\0', '\x7F'),
            ('\0', char::MAX),
        ];
        let within = |(low, high): (Unit, Unit)| {
            self.ranges()
                .iter()
                .find(|range| range.1 >= low && range.0 <= high)
                .map(|range| range.0.max(low))
        };
        let preferred = PREFERRED
            .iter()
            .map(|&(low, high)| within((low.into(), high.into())));
        // The highest raw byte, 0xFF, is part of no character whatever stands beside it.
        let raw = self.ranges().last().map(|range| range.1);
        preferred
            .chain([raw])
            .enumerate()
            .find_map(|(rank, unit)| Some((rank, unit?)))
    }
}

/// A class in regex syntax: as short as it can be, and one atom. Where patterns read characters,
/// raw bytes stand for invalid text, which no class matches, and are left out.
pub fn class_text(class: &Class, bytes: bool) -> String {
    let universe = match bytes {
        true => Class::universe(true),
        false => Class::universe(false)
            .minus(&Class::universe(true).minus(&Class::from_ranges(vec![(0, 0x7F)]))),
    };
    let others = universe.minus(class);
    let class = universe.minus(&others);
    if let [(only, last)] = class.ranges()
        && only == last
        && *only < FIRST_RAW
    {
        return unit_text(*only, r"\.+*?()|[]{}^$");
    }
    let named = match !bytes && !class.is_ascii() {
        true => named_classes(),
        false => &[],
    };
    if let Some((name, _)) = named.iter().find(|(_, members)| *members == class) {
        return (*name).into();
    }
    let listed = |class: &Class| -> String {
        let text = |unit| unit_text(unit, r"\[]^-&~");
        let range_text = |&(first, last): &(Unit, Unit)| match last - first {
            0 => text(first),
            1 => text(first) + &text(last),
            _ => text(first) + "-" + &text(last),
        };
        class.ranges().iter().map(range_text).collect()
    };
    // Most of `\w` would take hundreds of ranges, but its complement is `\W` and a few.
    let shortest = |class: &Class| {
        let around_a_name = (named.iter())
            .filter(|(name, members)| name.starts_with('\\') && members.minus(class).is_empty())
            .map(|(name, members)| format!("{name}{}", listed(&class.minus(members))));
        around_a_name.fold(listed(class), |best, text| {
            std::cmp::min_by_key(best, text, String::len)
        })
    };
    let (plain, negated) = (shortest(&class), shortest(&others));
    let is_negated = plain.is_empty()
        || (!negated.is_empty() && !class.is_ascii() && negated.len() < plain.len());
    let text = if is_negated {
        format!("[^{negated}]")
    } else {
        format!("[{plain}]")
    };
    if class.has_raw_bytes() {
        format!("(?-u:{text})")
    } else {
        text
    }
}

fn named_classes() -> &'static [(&'static str, Class)] {
    static NAMED: OnceLock<[(&str, Class); 8]> = OnceLock::new();
    NAMED.get_or_init(|| {
        let surrogates = Class::from_ranges(vec![SURROGATES]);
        [".", "(?s:.)", r"\w", r"\W", r"\d", r"\D", r"\s", r"\S"]
            .map(|name| (name, Class::named(name).minus(&surrogates)))
    })
}

fn unit_text(unit: Unit, special: &str) -> String {
    match char::from_u32(unit) {
        None => format!(r"\x{:02X}", unit as u8),
        Some(character) if special.contains(character) => format!(r"\{character}"),
        Some(character @ ('\t' | '\n' | '\r')) => character.escape_default().to_string(),
        Some(character) if is_visible(character) => character.into(),
        Some(character) if character.is_ascii() => format!(r"\x{unit:02X}"),
        Some(_) => format!(r"\x{{{unit:X}}}"),
    }
}

fn is_visible(character: char) -> bool {
    character.is_ascii_graphic()
        || character == ' '
        || (!character.is_ascii() && character.escape_debug().len() == 1)
}

pub fn look_text(look: Look) -> &'static str {
    use hir::Look as L;
    let named = [
        (L::StartLF, "^"),
        (L::EndLF, "$"),
        (L::Start, r"\A"),
        (L::End, r"\z"),
        (L::StartCRLF, "(?R:^)"),
        (L::EndCRLF, "(?R:$)"),
        (L::WordUnicode, r"\b"),
        (L::WordAscii, r"(?-u:\b)"),
        (L::WordUnicodeNegate, r"\B"),
        (L::WordAsciiNegate, r"(?-u:\B)"),
        (L::WordStartUnicode, r"\<"),
        (L::WordStartAscii, r"(?-u:\<)"),
        (L::WordEndUnicode, r"\>"),
        (L::WordEndAscii, r"(?-u:\>)"),
    ];
    match named.into_iter().find(|&(known, _)| {
        [false, true]
            .map(|by_line| Look::from_regex_hir(known, by_line))
            .contains(&look)
    }) {
        Some((_, text)) => text,
        None if look.holds(super::CharKind::Other, super::CharKind::AsciiWord) => r"\b{start-half}",
        None => r"\b{end-half}",
    }
}

/// A JSON string, but that a byte which is no UTF-8 is written `\xNN`.
pub fn quoted(bytes: &[u8]) -> String {
    let mut text = String::from('"');
    for chunk in bytes.utf8_chunks() {
        for character in chunk.valid().chars() {
            let _ = match character {
                '"' | '\\' | '\t' | '\n' | '\r' => write!(text, "{}", character.escape_default()),
                _ if is_visible(character) => text.write_char(character),
                _ => character
                    .encode_utf16(&mut [0; 2])
                    .iter()
                    .try_for_each(|unit| write!(text, r"\u{unit:04x}")),
            };
        }
        text.extend(chunk.invalid().iter().map(|byte| format!(r"\x{byte:02X}")));
    }
    text + "\""
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::{Hir, Options, parse};

    #[test]
    fn classes_are_printed_as_they_would_be_written() {
        let classes = [
            r"\.",
            "é",
            "[a-z]",
            "[ab]",
            "[^ab]",
            ".",
            "(?s:.)",
            r"\w",
            r"\S",
            r"[^\W0-9é]",
            r"[\w\-.]",
            r"[\t\-\]]",
            r"\x00",
            r"\x{A0}",
            r"(?-u:[\xFF])",
            "(?-u:[^a])",
        ];
        for text in classes {
            let parsed = parse(
                text.as_bytes(),
                &Options {
                    span_lines: true,
                    ..Options::default()
                },
            )
            .unwrap();
            let Hir::Class(class) = parsed.hir else {
                panic!("{text} is no class")
            };
            assert_eq!(class_text(&class, parsed.reading.bytes), text);
        }
    }

    #[test]
    fn strings_are_quoted_without_loss() {
        assert_eq!(quoted(b"a\"\\\n\0\xC3\xA9\xFF"), r#""a\"\\\n\u0000é\xFF""#);
    }
}
