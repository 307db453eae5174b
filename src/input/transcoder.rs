//! The layer of a stream that turns other encodings into UTF-8, with encoding_rs. Malformed bytes
//! become U+FFFD, and the offset of the first is kept, so that it can be reported.

use std::io::{self, Read};
use std::ops::Range;

use encoding_rs::DecoderResult;

use super::encoding::Encoding;
use super::pieces::{PieceDecoder, PieceFormat};
use super::stream::{Flaws, InputStream, Layer, Wait};

/// Room for whatever one step of a decoder may write.
const MIN_OUTPUT: usize = 16;

/// The text of `input`, which is in `encoding`, as UTF-8. It is decoded on up to `threads` threads.
pub(super) fn transcode(
    input: InputStream<'_>,
    encoding: Encoding,
    threads: usize,
) -> InputStream<'_> {
    let encoding = encoding_rs::Encoding::for_label(encoding.0.as_bytes())
        .expect("the name of an encoding is one of its labels");
    InputStream::new(Transcoder {
        input,
        pieces: PieceDecoder::new(Characters(encoding), threads),
        decoder: encoding.new_decoder_without_bom_handling(),
        input_ended: false,
        finished: false,
        produced: 0,
        first_malformed: None,
        spill: [0; MIN_OUTPUT],
        spilled: 0..0,
    })
}

/// Pieces of whole characters.
#[derive(Clone, Copy)]
struct Characters(&'static encoding_rs::Encoding);

impl PieceFormat for Characters {
    fn cut(self, bytes: &[u8]) -> Option<usize> {
        if self.0.is_ascii_compatible() {
            return Some(memchr::memrchr(b'\n', bytes)? + 1);
        }
        // ISO-2022-JP is left: a byte means what the last escape sequence says.
        let high = [encoding_rs::UTF_16BE, encoding_rs::UTF_16LE]
            .iter()
            .position(|it| *it == self.0)?;
        let len = Some(bytes.len() / 2 * 2).filter(|&len| len > 2)?;
        let ends_in_half_a_pair = matches!(bytes[len - 2 + high], 0xD8..0xDC);
        Some(len - 2 * usize::from(ends_in_half_a_pair))
    }

    fn decode(self, piece: &[u8], text: &mut Vec<u8>) -> Option<usize> {
        let mut decoder = self.0.new_decoder_without_bom_handling();
        let room = decoder.max_utf8_buffer_length_without_replacement(piece.len())?;
        text.resize(text.len().max(room), 0);
        let (result, _, len) = decoder.decode_to_utf8_without_replacement(piece, text, true);
        (result == DecoderResult::InputEmpty).then_some(len)
    }
}

struct Transcoder<'r> {
    input: InputStream<'r>,
    /// Comes first, for as long as it can cut the input.
    pieces: Option<PieceDecoder<Characters>>,
    decoder: encoding_rs::Decoder,
    input_ended: bool,
    finished: bool,
    produced: u64,
    first_malformed: Option<u64>,
    /// Serves callers whose buffer cannot hold a character.
    spill: [u8; MIN_OUTPUT],
    spilled: Range<usize>,
}

impl Transcoder<'_> {
    fn decode(&mut self, buffer: &mut [u8], wait: Wait) -> io::Result<usize> {
        if let Some(len) = (self.pieces.as_mut()).and_then(|it| it.read(&mut self.input, buffer)) {
            self.produced += len as u64;
            return Ok(len);
        }
        self.pieces = None;
        while !self.finished {
            if self.input.ahead().is_empty() && !self.input_ended {
                self.input_ended = !self.input.refill(wait)?;
            }
            let len = self.decode_ahead(buffer);
            if len > 0 {
                self.produced += len as u64;
                return Ok(len);
            }
        }
        Ok(0)
    }

    /// Decodes the bytes that were read ahead, as far as `buffer` has room. The decoder could write
    /// the replacement characters itself, but would not say where.
    fn decode_ahead(&mut self, buffer: &mut [u8]) -> usize {
        let mut len = 0;
        loop {
            let (result, consumed, produced) = self.decoder.decode_to_utf8_without_replacement(
                self.input.ahead(),
                &mut buffer[len..],
                self.input_ended,
            );
            self.input.consume(consumed);
            len += produced;
            let DecoderResult::Malformed(..) = result else {
                self.finished = self.input_ended && result == DecoderResult::InputEmpty;
                return len;
            };
            self.first_malformed
                .get_or_insert(self.produced + len as u64);
            // The decoder reports malformed bytes only when there is room for this.
            len += char::REPLACEMENT_CHARACTER
                .encode_utf8(&mut buffer[len..])
                .len();
        }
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
            first_malformed: self.first_malformed,
            ..self.input.flaws()
        }
    }
}
