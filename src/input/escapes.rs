//! The layer of a stream that drops a terminal's escape sequences, as ECMA-48 defines them.
//!
//! What is malformed stays as it is, and no sequence holds a line end, so no text is lost.

use std::io::{self, ErrorKind};

use memchr::{memchr, memrchr};

use super::pieces::{PieceDecoder, PieceFormat};
use super::signature::Sniff;
use super::stream::{Flaws, InputStream, Layer, Wait};

const ESCAPE: u8 = 0x1b;
const BELL: u8 = 0x07;

/// Room for the address of a hyperlink. A longer sequence counts as malformed.
const LONGEST_SEQUENCE: usize = 4 << 10;

pub(super) fn without_escapes(input: InputStream<'_>, threads: usize) -> InputStream<'_> {
    InputStream::new(EscapeStripper {
        input,
        pieces: PieceDecoder::new(Lines, threads),
        has_ended: false,
        failure: None,
    })
}

struct EscapeStripper<'r> {
    input: InputStream<'r>,
    /// Comes first, for as long as it can cut the input.
    pieces: Option<PieceDecoder<Lines>>,
    has_ended: bool,
    /// Comes after the bytes before it.
    failure: Option<io::Error>,
}

/// Pieces of whole lines.
#[derive(Clone, Copy)]
struct Lines;

impl PieceFormat for Lines {
    fn cut(self, bytes: &[u8]) -> Option<usize> {
        Some(memrchr(b'\n', bytes)? + 1)
    }

    fn decode(self, piece: &[u8], text: &mut Vec<u8>) -> Option<usize> {
        text.resize(text.len().max(piece.len()), 0);
        Some(strip(piece, true, text).1)
    }
}

/// Moves what it can of `bytes` to `buffer`. Gives how many it has consumed, and how many it has produced.
fn strip(bytes: &[u8], is_last: bool, buffer: &mut [u8]) -> (usize, usize) {
    let (mut rest, mut filled) = (bytes, 0);
    while !rest.is_empty() && filled < buffer.len() {
        let piece = &rest[..rest.len().min(buffer.len() - filled)];
        if rest[0] == ESCAPE {
            match sequence_len(&rest[..rest.len().min(LONGEST_SEQUENCE)]) {
                Sniff::Found(len) => {
                    rest = &rest[len..];
                    continue;
                }
                Sniff::Undecided if rest.len() < LONGEST_SEQUENCE && !is_last => break,
                Sniff::Undecided | Sniff::Absent => {}
            }
        }
        let len = memchr(ESCAPE, &piece[1..]).map_or(piece.len(), |at| at + 1);
        buffer[filled..][..len].copy_from_slice(&piece[..len]);
        (rest, filled) = (&rest[len..], filled + len);
    }
    (bytes.len() - rest.len(), filled)
}

impl Layer for EscapeStripper<'_> {
    fn read(&mut self, buffer: &mut [u8], wait: Wait) -> io::Result<usize> {
        if let Some(len) = (self.pieces.as_mut()).and_then(|it| it.read(&mut self.input, buffer)) {
            return Ok(len);
        }
        self.pieces = None;
        loop {
            let (consumed, len) = strip(self.input.ahead(), self.has_ended, buffer);
            self.input.consume(consumed);
            if len > 0 {
                return Ok(len);
            }
            if self.has_ended {
                return self.failure.take().map_or(Ok(0), Err);
            }
            match self.input.refill(wait) {
                Ok(has_more) => self.has_ended = !has_more,
                Err(error) if error.kind() == ErrorKind::WouldBlock => return Err(error),
                Err(error) => (self.has_ended, self.failure) = (true, Some(error)),
            }
        }
    }

    fn flaws(&self) -> Flaws {
        self.input.flaws()
    }
}

/// The length of the sequence at the start of `bytes`, whose first is an escape.
fn sequence_len(bytes: &[u8]) -> Sniff<usize> {
    let past = |start: usize, is_inside: fn(&u8) -> bool| {
        start
            + bytes[start..]
                .iter()
                .take_while(|byte| is_inside(byte))
                .count()
    };
    let ends_at = |at: usize, is_last: fn(&u8) -> bool| match bytes.get(at) {
        None => Sniff::Undecided,
        Some(byte) if is_last(byte) => Sniff::Found(at + 1),
        Some(_) => Sniff::Absent,
    };
    match bytes.get(1) {
        // A control sequence: colours, erasing, moving the cursor.
        Some(b'[') => ends_at(past(2, |byte| matches!(byte, b' '..=b'?')), |byte| {
            matches!(byte, b'@'..=b'~')
        }),
        // A command to the terminal: a title, a hyperlink.
        Some(b']') => match past(2, |&byte| byte >= b' ') {
            at if bytes.get(at) == Some(&ESCAPE) => ends_at(at + 1, |&byte| byte == b'\\'),
            at => ends_at(at, |&byte| byte == BELL),
        },
        // The short ones, such as the `(B` of `tput sgr0`.
        _ => ends_at(past(1, |byte| matches!(byte, b' '..=b'/')), |byte| {
            matches!(byte, b'0'..=b'~')
        }),
    }
}
