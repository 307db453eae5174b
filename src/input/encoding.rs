//! Byte order marks, and the layer of a stream that turns other encodings into UTF-8.

use std::io::{self, Read};
use std::str::FromStr;
use std::{fmt, ops::Range};

use encoding_rs::{CoderResult, UTF_8, UTF_16BE, UTF_16LE};

use super::signature::Signature;
use super::stream::{Flaws, InputStream, Layer, Wait};

/// What is done about the encoding of an input.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Decoding {
    /// A UTF-8 byte order mark is skipped, and UTF-16 with one is decoded.
    #[default]
    Detect,
    /// The same, and input without a byte order mark is decoded from this encoding.
    Assume(Encoding),
    /// The bytes are searched as they are.
    Off,
}

/// An encoding of the WHATWG Encoding Standard. It parses from any of its labels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding(&'static encoding_rs::Encoding);

impl Encoding {
    pub(super) const UTF_8: Self = Self(UTF_8);
    pub(super) const UTF_16LE: Self = Self(UTF_16LE);
    pub(super) const UTF_16BE: Self = Self(UTF_16BE);
}

impl FromStr for Encoding {
    type Err = String;

    fn from_str(label: &str) -> Result<Self, String> {
        // People also write `utf16le`, `latin-1` and `euc_jp`.
        let bare = label.to_ascii_lowercase().replace(['-', '_'], "");
        let spellings = [
            label.to_owned(),
            label.replace('_', "-"),
            bare.replacen("utf", "utf-", 1),
            windows_code_page(&bare).to_owned(),
        ];
        let find =
            |label: &String| encoding_rs::Encoding::for_label_no_replacement(label.as_bytes());
        spellings.iter().find_map(find).map(Self).ok_or_else(|| {
            format!(
                "unknown encoding '{label}'; known ones include utf-16le, utf-16be, latin1, \
                 windows-1251, koi8-r, shift_jis, euc-kr, gbk and big5"
            )
        })
    }
}

/// The standard's label for the East Asian code pages, which it does not know by number.
fn windows_code_page(name: &str) -> &'static str {
    match name {
        "cp932" => "shift_jis",
        "cp936" => "gbk",
        "cp949" => "euc-kr",
        "cp950" => "big5",
        _ => "",
    }
}

impl fmt::Display for Encoding {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0.name().to_ascii_lowercase())
    }
}

/// A byte order mark: its encoding, and its bytes.
pub(super) type Mark = (Encoding, &'static [u8]);

const fn mark(encoding: Encoding, bytes: &'static [u8]) -> Signature<Mark> {
    (bytes, bytes, (encoding, bytes))
}

pub(super) const BYTE_ORDER_MARKS: &[Signature<Mark>] = &[
    mark(Encoding::UTF_8, b"\xef\xbb\xbf"),
    mark(Encoding::UTF_16LE, b"\xff\xfe"),
    mark(Encoding::UTF_16BE, b"\xfe\xff"),
];

/// The encoding to decode from, given the byte order mark that was found.
pub(super) fn foreign_encoding(mark: Option<Mark>, decoding: Decoding) -> Option<Encoding> {
    let encoding = match (mark, decoding) {
        (Some((encoding, _)), _) | (None, Decoding::Assume(encoding)) => encoding,
        (None, Decoding::Detect | Decoding::Off) => Encoding::UTF_8,
    };
    (encoding != Encoding::UTF_8).then_some(encoding)
}

/// Room for whatever one step of a decoder may write.
const MIN_OUTPUT: usize = 16;

pub(super) struct Transcoder<'r> {
    input: InputStream<'r>,
    decoder: encoding_rs::Decoder,
    input_ended: bool,
    finished: bool,
    replaced: bool,
    /// Serves callers whose buffer cannot hold a character.
    spill: [u8; MIN_OUTPUT],
    spilled: Range<usize>,
}

impl<'r> Transcoder<'r> {
    pub fn new(input: InputStream<'r>, encoding: Encoding) -> Self {
        Self {
            input,
            decoder: encoding.0.new_decoder_without_bom_handling(),
            input_ended: false,
            finished: false,
            replaced: false,
            spill: [0; MIN_OUTPUT],
            spilled: 0..0,
        }
    }

    fn decode(&mut self, buffer: &mut [u8], wait: Wait) -> io::Result<usize> {
        while !self.finished {
            if self.input.ahead().is_empty() && !self.input_ended {
                self.input_ended = !self.input.refill(wait)?;
            }
            let (result, consumed, produced, replaced) =
                (self.decoder).decode_to_utf8(self.input.ahead(), buffer, self.input_ended);
            self.input.consume(consumed);
            self.replaced |= replaced;
            self.finished = self.input_ended && result == CoderResult::InputEmpty;
            if produced > 0 {
                return Ok(produced);
            }
        }
        Ok(0)
    }
}

impl Layer for Transcoder<'_> {
    fn read(&mut self, buffer: &mut [u8], wait: Wait) -> io::Result<usize> {
        if self.spilled.is_empty() {
            if buffer.len() >= MIN_OUTPUT {
                return self.decode(buffer, wait);
            }
            let mut spill = [0; MIN_OUTPUT];
            self.spilled = 0..self.decode(&mut spill, wait)?;
            self.spill = spill;
        }
        let len = (&self.spill[self.spilled.clone()]).read(buffer)?;
        self.spilled.start += len;
        Ok(len)
    }

    fn flaws(&self) -> Flaws {
        Flaws {
            replaced_malformed: self.replaced,
            ..self.input.flaws()
        }
    }
}
