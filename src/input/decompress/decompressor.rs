//! The ordinary, sequential decoder: the layer of a stream that undoes compression.
//!
//! It decodes one member or frame after another, each in the format that its magic number names,
//! and skips zeros between them. Any other bytes there are an error, so no input is dropped
//! silently.

use std::io::{self, ErrorKind};

use super::bgzf::BlockDecoder;
use super::codec::Codec;
use super::zstd_frames::ZstdFrames;
use crate::input::formats::Compression;
use crate::input::pieces::{PIECE, PieceDecoder};
use crate::input::signature::Sniff;
use crate::input::stream::{Flaws, InputStream, Layer, Wait};

/// The text of the archive in `input`. The blocks of bgzip and xz and the frames of zstd are decoded on up to `threads` threads.
pub fn decompress(input: InputStream<'_>, format: Compression, threads: usize) -> InputStream<'_> {
    InputStream::new(Decompressor::new(input, format, threads))
}

/// The same for gzip members that follow others, which held `produced` bytes of text.
pub(super) fn resume_gzip(
    input: InputStream<'_>,
    produced: u64,
    threads: usize,
) -> InputStream<'_> {
    InputStream::new(Decompressor {
        produced,
        has_begun: true,
        ..Decompressor::new(input, Compression::Gzip, threads)
    })
}

struct Decompressor<'r> {
    input: InputStream<'r>,
    format: Compression,
    /// `None` between members.
    member: Option<Codec>,
    /// Whether the member needs more input. It is not called until that comes, since libzstd
    /// fails after 16 calls that make no progress.
    is_starved: bool,
    /// Whether a member has begun. No padding comes before that, and lzma may start with a zero.
    has_begun: bool,
    /// Takes over for as long as the members are bgzip blocks.
    blocks: BlockDecoder,
    /// The same for zstd's frames after the first, which in most files is the only one.
    frames: Option<PieceDecoder<ZstdFrames>>,
    threads: usize,
    produced: u64,
    /// A fault that is reported after the bytes that came before it.
    fault: Option<String>,
    flaws: Flaws,
}

impl<'r> Decompressor<'r> {
    fn new(input: InputStream<'r>, format: Compression, threads: usize) -> Self {
        Self {
            input,
            format,
            member: None,
            is_starved: false,
            has_begun: false,
            blocks: BlockDecoder::new(threads),
            frames: PieceDecoder::new(ZstdFrames, threads),
            threads,
            produced: 0,
            fault: None,
            flaws: Flaws::default(),
        }
    }

    fn error(&self, kind: ErrorKind, what: &str) -> io::Error {
        let (format, produced) = (self.format, self.produced);
        io::Error::new(
            kind,
            format!("{format} data {what}, after {produced} decoded bytes"),
        )
    }

    fn corrupt(&self, detail: &str) -> io::Error {
        self.error(ErrorKind::InvalidData, &format!("is corrupt ({detail})"))
    }

    fn cut_short(&self) -> io::Error {
        self.error(ErrorKind::UnexpectedEof, "is cut short")
    }

    /// Passes over the zeros that tape drives and xz pad with, and says whether there were any.
    fn skip_padding(&mut self) -> bool {
        let zeros = self.input.ahead().iter().take_while(|&&byte| byte == 0);
        let len = zeros.count();
        self.input.consume(len);
        len > 0
    }

    /// Recognises the next member, and says whether there is one.
    fn find_member(&mut self, wait: Wait) -> io::Result<bool> {
        loop {
            match Compression::sniff(self.input.ahead()) {
                Sniff::Found(format) => {
                    self.format = format;
                    return Ok(true);
                }
                Sniff::Absent => {
                    let what = "is followed by other bytes, which were not searched";
                    return Err(self.error(ErrorKind::InvalidData, what));
                }
                Sniff::Undecided if self.input.refill(wait)? => {}
                Sniff::Undecided if self.input.ahead().is_empty() => return Ok(false),
                Sniff::Undecided => return Err(self.cut_short()),
            }
        }
    }

    fn decode(&mut self, buffer: &mut [u8], wait: Wait) -> io::Result<usize> {
        loop {
            if let Some(detail) = &self.fault {
                return Err(self.corrupt(detail));
            }
            let Some(member) = &mut self.member else {
                if (self.has_begun, self.format) == (true, Compression::Zstd)
                    && let Some(len) =
                        (self.frames.as_mut()).and_then(|it| it.read(&mut self.input, buffer))
                {
                    return Ok(len);
                }
                match self.blocks.read(&mut self.input, buffer, wait)? {
                    Ok(0) => {}
                    Ok(len) => return Ok(len),
                    Err(detail) => return Err(self.corrupt(&detail)),
                }
                // A block after padding is a block too.
                if (self.has_begun || self.format != Compression::Lzma) && self.skip_padding() {
                    continue;
                }
                if !self.find_member(wait)? {
                    self.flaws.lacks_end_marker = self.blocks.awaits_end_marker;
                    return Ok(0);
                }
                self.blocks.awaits_end_marker = false;
                (self.member, self.has_begun) =
                    (Some(Codec::on_threads(self.format, self.threads)?), true);
                continue;
            };
            if self.is_starved && !self.input.refill(wait)? {
                return match member.may_end_here() && self.input.ahead().is_empty() {
                    true => Ok(0),
                    false => Err(self.cut_short()),
                };
            }
            // Without input it would wait for its threads, and start no others meanwhile.
            if matches!(member, Codec::ParallelXz(_)) {
                self.input.fill(PIECE, Wait::No);
            }
            let step = member.step(self.input.ahead(), buffer);
            self.input.consume(step.consumed);
            self.is_starved = step.ended == Ok(false) && step.consumed + step.produced == 0;
            match step.ended {
                Ok(true) => self.member = None,
                Ok(false) => {}
                Err(detail) => self.fault = Some(detail),
            }
            if step.produced > 0 {
                return Ok(step.produced);
            }
        }
    }
}

impl Layer for Decompressor<'_> {
    fn read(&mut self, buffer: &mut [u8], wait: Wait) -> io::Result<usize> {
        let len = self.decode(buffer, wait)?;
        self.produced += len as u64;
        Ok(len)
    }

    fn flaws(&self) -> Flaws {
        self.flaws
    }
}
