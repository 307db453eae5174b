//! The compression formats: how each is recognised, and its decoder behind one interface.

use std::{fmt, io};

use zstd::stream::raw::Operation;

/// A compression format that is recognised by content.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Compression {
    /// gzip, and bgzip with it.
    Gzip,
    /// Zstandard.
    Zstd,
    /// xz.
    Xz,
    /// bzip2.
    Bzip2,
}

impl fmt::Display for Compression {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Gzip => "gzip",
            Self::Zstd => "zstd",
            Self::Xz => "xz",
            Self::Bzip2 => "bzip2",
        })
    }
}

/// What the first bytes of an input say.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sniff<T> {
    Found(T),
    /// They are the beginning of a signature.
    Undecided,
    Absent,
}

impl<T> Sniff<T> {
    /// The verdict when no more bytes will come.
    pub fn found(self) -> Option<T> {
        match self {
            Self::Found(found) => Some(found),
            Self::Undecided | Self::Absent => None,
        }
    }
}

/// The lowest and highest value of each leading byte, and what they announce.
pub(super) type Signature<T> = (&'static [u8], &'static [u8], T);

pub(super) fn sniff<T: Copy>(signatures: &[Signature<T>], head: &[u8]) -> Sniff<T> {
    let mut verdict = Sniff::Absent;
    for &(low, high, meaning) in signatures {
        let mut ranges = head.iter().zip(low.iter().zip(high));
        if ranges.all(|(byte, (low, high))| (low..=high).contains(&byte)) {
            if head.len() >= low.len() {
                return Sniff::Found(meaning);
            }
            verdict = Sniff::Undecided;
        }
    }
    verdict
}

/// No signature is longer.
pub(super) const LONGEST_SIGNATURE: usize = 10;

pub(super) const SIGNATURES: &[Signature<Compression>] = &[
    (b"\x1f\x8b\x08", b"\x1f\x8b\x08", Compression::Gzip),
    (b"\x28\xb5\x2f\xfd", b"\x28\xb5\x2f\xfd", Compression::Zstd),
    // A skippable frame, as pzstd writes first.
    (b"\x50\x2a\x4d\x18", b"\x5f\x2a\x4d\x18", Compression::Zstd),
    (b"\xfd7zXZ\0", b"\xfd7zXZ\0", Compression::Xz),
    // `BZh9` alone is plausible text, so the mark of the first block, or of the end, counts too.
    (b"BZh11AY&SY", b"BZh91AY&SY", Compression::Bzip2),
    (b"BZh1\x17rE8P\x90", b"BZh9\x17rE8P\x90", Compression::Bzip2),
];

/// The decoder of one member of an archive.
pub(super) enum Codec {
    Gzip(flate2::Decompress),
    Zstd(zstd::stream::raw::Decoder<'static>),
    Xz(liblzma::stream::Stream),
    Bzip2(bzip2::Decompress),
}

/// What one call of a decoder did. Bytes may be produced before a fault is met.
pub(super) struct Step {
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
        Step {
            consumed: ($decoder.total_in() - before.0) as usize,
            produced: ($decoder.total_out() - before.1) as usize,
            ended: status.map(|status| status == $end),
        }
    }};
}

impl Codec {
    pub fn new(format: Compression) -> io::Result<Self> {
        Ok(match format {
            Compression::Gzip => Self::Gzip(flate2::Decompress::new_gzip(15)),
            Compression::Zstd => {
                let mut decoder = zstd::stream::raw::Decoder::new()?;
                // The largest window that `zstd --long` writes; it is allocated only on demand.
                let window_log = if usize::BITS < 64 { 30 } else { 31 };
                decoder.set_parameter(zstd::stream::raw::DParameter::WindowLogMax(window_log))?;
                Self::Zstd(decoder)
            }
            Compression::Xz => Self::Xz(liblzma::stream::Stream::new_stream_decoder(u64::MAX, 0)?),
            Compression::Bzip2 => Self::Bzip2(bzip2::Decompress::new(false)),
        })
    }

    pub fn step(&mut self, input: &[u8], output: &mut [u8]) -> Step {
        match self {
            Self::Gzip(gzip) => counted_step!(
                gzip,
                gzip.decompress(input, output, flate2::FlushDecompress::None),
                flate2::Status::StreamEnd
            ),
            Self::Xz(xz) => counted_step!(
                xz,
                xz.process(input, output, liblzma::stream::Action::Run),
                liblzma::stream::Status::StreamEnd
            ),
            Self::Bzip2(bzip2) => counted_step!(
                bzip2,
                bzip2.decompress(input, output),
                bzip2::Status::StreamEnd
            ),
            Self::Zstd(zstd) => zstd_step(zstd, input, output),
        }
    }
}

/// libzstd does not say what it produced in a call that fails. So it is given only the input it
/// asks for, one block at a time, and only once the previous block has been drained.
fn zstd_step(zstd: &mut zstd::stream::raw::Decoder<'_>, input: &[u8], output: &mut [u8]) -> Step {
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
    Step {
        consumed,
        produced,
        ended: ended.map_err(|error| error.to_string()),
    }
}
