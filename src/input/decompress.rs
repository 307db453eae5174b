//! The layer of a stream that undoes compression, member after member.

use std::io::{self, ErrorKind};

use super::bgzf::Blocks;
use super::compression::{Codec, Compression, LONGEST_SIGNATURE, SIGNATURES, Sniff, sniff};
use super::stream::{Source, Stream, Wait};

pub(super) struct Decompressor<'r> {
    input: Stream<'r>,
    format: Compression,
    /// `None` between members.
    member: Option<Codec>,
    /// Takes over for as long as the members are bgzip blocks.
    blocks: Option<Blocks>,
    produced: u64,
    /// A fault that is reported after the bytes that came before it.
    fault: Option<String>,
}

impl<'r> Decompressor<'r> {
    pub fn new(input: Stream<'r>, format: Compression, threads: usize) -> Self {
        Self {
            input,
            format,
            member: None,
            blocks: (format == Compression::Gzip && threads != 1).then(|| Blocks::new(threads)),
            produced: 0,
            fault: None,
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

    /// Moves to the next member, and says whether there is one.
    fn find_member(&mut self, wait: Wait) -> io::Result<bool> {
        loop {
            // Tapes and xz pad with zeros.
            let padding = self.input.ahead().iter().take_while(|&&byte| byte == 0);
            self.input.consume(padding.count());
            let head = self.input.ahead();
            match sniff(SIGNATURES, &head[..head.len().min(LONGEST_SIGNATURE)]) {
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
                if let Some(blocks) = &mut self.blocks {
                    match blocks.read(&mut self.input, buffer, wait)? {
                        Ok(0) => {}
                        Ok(len) => return Ok(len),
                        Err(detail) => return Err(self.corrupt(&detail)),
                    }
                }
                if !self.find_member(wait)? {
                    return Ok(0);
                }
                self.member = Some(Codec::new(self.format)?);
                continue;
            };
            let step = member.step(self.input.ahead(), buffer);
            self.input.consume(step.consumed);
            match step.ended {
                Ok(true) => self.member = None,
                Ok(false) if step.consumed + step.produced > 0 => {}
                Ok(false) if self.input.refill(wait)? => {}
                Ok(false) => return Err(self.cut_short()),
                Err(detail) => self.fault = Some(detail),
            }
            if step.produced > 0 {
                return Ok(step.produced);
            }
        }
    }
}

impl Source for Decompressor<'_> {
    fn read(&mut self, buffer: &mut [u8], wait: Wait) -> io::Result<usize> {
        let len = self.decode(buffer, wait)?;
        self.produced += len as u64;
        Ok(len)
    }
}
