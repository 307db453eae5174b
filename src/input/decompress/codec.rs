//! Puts the decoders of all compression formats behind one call, which takes what input there is
//! and fills what room there is. It never reads or waits, so the caller decides when to.

use std::io;

use zstd::stream::raw::Operation;

use super::lz4::Lz4;
use crate::input::formats::Compression;
use crate::runtime::cores::or_default;

/// The largest that the format allows.
const GZIP_WINDOW_LOG: u8 = 15;

/// The decoder of one member of an archive.
pub(super) enum Codec {
    Gzip(flate2::Decompress),
    Zstd(zstd::stream::raw::Decoder<'static>),
    /// xz, or its forerunner.
    Lzma(liblzma::stream::Stream),
    /// xz, whose blocks liblzma decodes on threads of its own if their headers give their lengths.
    ParallelXz(liblzma::stream::Stream),
    Lz4(Box<Lz4>),
    Bzip2(bzip2::Decompress),
}

/// What one call of a decoder did. Bytes may be produced before a fault is met.
pub(super) struct DecodeStep {
    pub consumed: usize,
    pub produced: usize,
    /// Whether the member is complete, or the library's account of the fault.
    pub ended: Result<bool, String>,
}

/// Runs one call of a decoder that keeps running totals.
macro_rules! counted_step {
    ($decoder:ident, $call:expr, $end:path) => {{
        let before = ($decoder.total_in(), $decoder.total_out());
        let status = $call.map_err(|error| error.to_string());
        DecodeStep {
            consumed: ($decoder.total_in() - before.0) as usize,
            produced: ($decoder.total_out() - before.1) as usize,
            ended: status.map(|status| status == $end),
        }
    }};
}

impl Codec {
    pub fn new(format: Compression) -> io::Result<Self> {
        Ok(match format {
            Compression::Gzip => Self::Gzip(flate2::Decompress::new_gzip(GZIP_WINDOW_LOG)),
            Compression::Zstd => {
                let mut decoder = zstd::stream::raw::Decoder::new()?;
                // The largest window that `zstd --long` writes; it is allocated only on demand.
                let window_log = if usize::BITS < 64 { 30 } else { 31 };
                decoder.set_parameter(zstd::stream::raw::DParameter::WindowLogMax(window_log))?;
                Self::Zstd(decoder)
            }
            Compression::Xz => {
                Self::Lzma(liblzma::stream::Stream::new_stream_decoder(u64::MAX, 0)?)
            }
            Compression::Lzma => Self::Lzma(liblzma::stream::Stream::new_lzma_decoder(u64::MAX)?),
            Compression::Lz4 => Self::Lz4(Box::default()),
            Compression::Bzip2 => Self::Bzip2(bzip2::Decompress::new(false)),
        })
    }

    /// As `new`, for a decoder that may use so many `threads`; 0 means one for each core.
    pub fn on_threads(format: Compression, threads: usize) -> io::Result<Self> {
        /// With less, it uses fewer threads. A block of `xz -T0` takes 40 MB.
        const MOST_BYTES: u64 = 512 << 20;
        let threads = if format == Compression::Xz {
            or_default(threads)
        } else {
            1
        };
        if threads == 1 {
            return Self::new(format);
        }
        let mut builder = liblzma::stream::MtStreamBuilder::new();
        builder
            .threads(threads.min(256) as u32)
            .memlimit_threading(MOST_BYTES)
            .memlimit_stop(u64::MAX);
        Ok(Self::ParallelXz(builder.decoder()?))
    }

    pub fn step(&mut self, input: &[u8], output: &mut [u8]) -> DecodeStep {
        match self {
            Self::Gzip(gzip) => counted_step!(
                gzip,
                gzip.decompress(input, output, flate2::FlushDecompress::None),
                flate2::Status::StreamEnd
            ),
            Self::Lzma(xz) => xz_step(xz, input, output),
            // After a call that has filled the output, the first without input does not wait for the threads.
            Self::ParallelXz(xz) => match xz_step(xz, input, output) {
                DecodeStep {
                    consumed: 0,
                    produced: 0,
                    ended: Ok(false),
                } => xz_step(xz, input, output),
                step => step,
            },
            Self::Bzip2(bzip2) => counted_step!(
                bzip2,
                bzip2.decompress(input, output),
                bzip2::Status::StreamEnd
            ),
            Self::Zstd(zstd) => zstd_step(zstd, input, output),
            Self::Lz4(lz4) => {
                let mut rest = input;
                let result = lz4.read(&mut rest, output);
                DecodeStep {
                    consumed: input.len() - rest.len(),
                    produced: *result.as_ref().unwrap_or(&0),
                    ended: result.map(|_| lz4.has_ended()),
                }
            }
        }
    }

    /// Whether the member is whole if the input ends here, though nothing has marked its end.
    pub fn may_end_here(&self) -> bool {
        matches!(self, Self::Lz4(lz4) if lz4.may_end_here())
    }
}

fn xz_step(xz: &mut liblzma::stream::Stream, input: &[u8], output: &mut [u8]) -> DecodeStep {
    counted_step!(
        xz,
        xz.process(input, output, liblzma::stream::Action::Run),
        liblzma::stream::Status::StreamEnd
    )
}

/// libzstd does not say what it produced in a call that fails. So it is given only the input it
/// asks for, one block at a time, and only once the previous block has been drained.
fn zstd_step(
    zstd: &mut zstd::stream::raw::Decoder<'_>,
    input: &[u8],
    output: &mut [u8],
) -> DecodeStep {
    let result = zstd.run_on_buffers(&[], output).and_then(|drained| {
        if drained.bytes_written > 0 || drained.remaining == 0 || input.is_empty() {
            return Ok(drained);
        }
        // The request includes the next block's header, which may be the damaged part.
        const BLOCK_HEADER: usize = 3;
        let wanted = drained.remaining.saturating_sub(BLOCK_HEADER).max(1);
        zstd.run_on_buffers(&input[..wanted.min(input.len())], output)
    });
    let (consumed, produced) =
        (result.as_ref()).map_or((0, 0), |status| (status.bytes_read, status.bytes_written));
    let ended = result.map(|status| status.remaining == 0);
    DecodeStep {
        consumed,
        produced,
        ended: ended.map_err(|error| error.to_string()),
    }
}
