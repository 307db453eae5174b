//! Reads BAM and SAM as FASTQ: each read once, as it was sequenced.
//!
//! The text is that of `samtools fastq`, but that a record without a sequence is kept as an empty
//! read, `=` stays `=` on the reverse strand too, and a U in SAM becomes T.

mod bam;
mod detect;
mod read;
mod sam;
#[cfg(test)]
mod tests;

use std::io::{self, BufReader, Read};

use bam::BamRecords;
pub use detect::AlignmentFormat;
use read::Records;
use sam::SamRecords;

/// The input is read, and the output made, in pieces of about this many bytes.
const BATCH: usize = 128 << 10;

/// The primary records of SAM or of decompressed BAM, as FASTQ. It holds one batch or one record,
/// whichever is longer. All the records before a damaged one are given before its error.
pub struct AsFastq<R> {
    input: BufReader<R>,
    records: Box<dyn Records<R> + Send>,
    fastq: Vec<u8>,
    /// How much of `fastq` has been read.
    given: usize,
    failure: Option<io::Error>,
}

impl<R: Read> AsFastq<R> {
    /// `input` must be at its very start.
    pub fn new(input: R, format: AlignmentFormat) -> AsFastq<R> {
        AsFastq {
            input: BufReader::with_capacity(BATCH, input),
            records: match format {
                AlignmentFormat::Bam => Box::<BamRecords>::default(),
                AlignmentFormat::Sam => Box::<SamRecords>::default(),
            },
            fastq: Vec::new(),
            given: 0,
            failure: None,
        }
    }

    pub fn input(&self) -> &R {
        self.input.get_ref()
    }

    /// The input, if the next read has to wait for more of it.
    pub fn drained_input(&mut self) -> Option<&mut R> {
        let has_more = self.given < self.fastq.len()
            || self.failure.is_some()
            || self.records.starts_whole(self.input.buffer());
        (!has_more).then(|| self.input.get_mut())
    }

    /// Waits for input only while there is nothing to give, so that a slow pipe delays no read.
    fn convert_batch(&mut self) {
        self.fastq.clear();
        self.given = 0;
        while self.fastq.is_empty()
            || self.fastq.len() < BATCH && self.records.starts_whole(self.input.buffer())
        {
            let length = self.fastq.len();
            match self.records.convert_next(&mut self.input, &mut self.fastq) {
                Ok(true) => {}
                Ok(false) => break,
                Err(error) => {
                    self.fastq.truncate(length);
                    self.failure = Some(error);
                    break;
                }
            }
        }
    }
}

impl<R: Read> Read for AsFastq<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.given == self.fastq.len() && self.failure.is_none() {
            self.convert_batch();
        }
        match (&self.fastq[self.given..], &self.failure) {
            ([], Some(error)) => Err(io::Error::new(error.kind(), error.to_string())),
            (mut rest, _) => rest.read(buffer).inspect(|count| self.given += count),
        }
    }
}
