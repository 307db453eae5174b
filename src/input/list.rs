//! Reads a file of patterns, globs or names into memory and splits it into lines.
//!
//! It is decompressed and decoded like any other input. But text that cannot be decoded exactly is
//! an error here, since a changed pattern would silently match something else.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::encoding::Decoding;
use super::hint;
use super::open::{Content, Input};
use super::options::InputOptions;
use super::origin::Origin;
use super::stream::Flaws;
use super::system::huge_pages::prefer_huge_pages;
use super::system::names;

/// A list is held whole. This is twice what the patterns in it may take.
const LONGEST: u64 = 4 << 30;

/// The text of a pattern or rule file.
pub struct List {
    text: Vec<u8>,
    crlf: bool,
    /// The signs of damage that reading it met.
    pub flaws: Flaws,
    pub origin: Origin,
}

impl List {
    /// Reads `path`, or standard input for `-`, undoing compression and encoding.
    ///
    /// An assumed encoding describes the files to be searched. It applies here only if the text
    /// is not UTF-8, so that a list written today can search an old file.
    pub fn read(path: &Path, options: &InputOptions) -> io::Result<Self> {
        let mut plain = InputOptions {
            map: false,
            ..options.clone()
        };
        if let Decoding::Assume(_) = options.decoding {
            plain.decoding = Decoding::Detect;
        }
        let input = if path == Path::new("-") {
            Input::stdin(&plain)?
        } else {
            Input::open(path, &plain)?
        };
        let origin = input.origin;
        let is_marked = !origin.mark.is_empty();
        let (mut text, flaws) = read_all(input)?;
        let crlf = options.decoding != Decoding::Off;
        if crlf && hint::is_utf32(&text, &origin) {
            return Err(invalid(hint::UTF32.into()));
        }
        if let Some(format) = document_format(&text, &origin).filter(|_| crlf) {
            return Err(invalid(format!(
                "is {format}, not plain text; save the patterns as text or CSV"
            )));
        }
        if crlf && !is_marked {
            let utf16 = hint::unmarked_utf16(&text);
            if let Decoding::Assume(_) = options.decoding {
                if utf16.is_some() || str::from_utf8(&text).is_err() {
                    text = read_all(Input::from_reader(&text[..], options))?.0;
                }
            } else if let Some(encoding) = utf16 {
                return Err(invalid(format!(
                    "looks like UTF-16 without a byte order mark; save it as UTF-8, or pass \
                     --encoding {encoding} (or -U to take its bytes as they are)"
                )));
            }
        }
        // Spreadsheets on the Mac can still end lines in CR alone.
        if crlf && memchr::memchr(b'\n', &text).is_none() {
            text.iter_mut()
                .filter(|byte| **byte == b'\r')
                .for_each(|byte| *byte = b'\n');
        }
        Ok(Self {
            text,
            crlf,
            flaws,
            origin,
        })
    }

    /// The lines, without their LF or CRLF. An empty file has none; the last needs no line end.
    pub fn lines(&self) -> impl Iterator<Item = &[u8]> + Clone {
        let text = &self.text[..];
        let unterminated = text.last().is_some_and(|&last| last != b'\n');
        let ends = memchr::memchr_iter(b'\n', text).chain(unterminated.then_some(text.len()));
        let mut start = 0;
        ends.map(move |end| {
            let line = &text[std::mem::replace(&mut start, end + 1)..end];
            line.strip_suffix(b"\r")
                .filter(|_| self.crlf)
                .unwrap_or(line)
        })
    }

    /// The paths in a list that was read as bytes. If it holds a NUL, each ends in one; otherwise each
    /// is a line. `-` names a file here, not standard input.
    pub fn file_names(&self) -> impl Iterator<Item = PathBuf> {
        let text = self
            .text
            .strip_prefix(b"\xef\xbb\xbf")
            .unwrap_or(&self.text);
        let end = if text.contains(&0) { 0 } else { b'\n' };
        text.split(move |&byte| byte == end)
            .filter_map(move |name| {
                match name
                    .strip_suffix(b"\r")
                    .filter(|_| end != 0)
                    .unwrap_or(name)
                {
                    b"" => None,
                    b"-" => Some("./-".into()),
                    name => Some(names::from_bytes(name).into()),
                }
            })
    }

    /// The whole decoded text, line ends included.
    pub fn text(&self) -> &[u8] {
        &self.text
    }
}

/// What a file is that an office program has saved in its own format, or that is still packed.
fn document_format(text: &[u8], origin: &Origin) -> Option<String> {
    match origin.packaging {
        Some(packaging) if packaging.name == "zip" => {
            Some("a zip archive (as .xlsx and .ods are)".into())
        }
        Some(packaging) => Some(format!("packed with {}", packaging.name)),
        None if text.starts_with(b"\xd0\xcf\x11\xe0") => Some("an Office document".into()),
        None => text
            .starts_with(br"{\rtf1")
            .then(|| "rich text (RTF)".into()),
    }
}

fn invalid(message: String) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, message)
}

fn read_all(input: Input<'_>) -> io::Result<(Vec<u8>, Flaws)> {
    let mut stream = match input.content {
        Content::Slice(slice) => return Ok((slice.to_vec(), Flaws::default())),
        Content::Stream(stream) => stream,
    };
    let too_long = || {
        invalid(format!(
            "is over the limit of {} GiB for a list",
            LONGEST >> 30
        ))
    };
    if input.origin.stored_len > Some(LONGEST) {
        return Err(too_long());
    }
    let mut text = Vec::new();
    text.try_reserve_exact(input.origin.stored_len.unwrap_or(0) as usize + 1)?;
    // Page faults cost more than the copy. A long list is not mapped instead, because patterns
    // must not change while they are compiled.
    prefer_huge_pages(&mut text);
    if (&mut stream).take(LONGEST + 1).read_to_end(&mut text)? as u64 > LONGEST {
        return Err(too_long());
    }
    let flaws = stream.flaws();
    match input.origin.transcoded_from {
        // A pattern with a replaced character would silently match something else.
        Some(encoding) if flaws.first_malformed.is_some() => Err(invalid(format!(
            "holds bytes that are not valid {encoding}"
        ))),
        _ => Ok((text, flaws)),
    }
}
