//! Tests of opening and decoding, with what they share.

mod archives;
mod files;
mod pieces;
mod pipes;
mod text;

use std::io::{self, Read, Write};

use lz4_flex::frame::{BlockSize, FrameEncoder, FrameInfo};
use tempfile::NamedTempFile;

use super::formats::Compression;
use super::stream::{Layer, Wait};
use super::*;

/// Numbered lines that compress about as well as a log.
pub(super) fn sample(len: usize) -> Vec<u8> {
    let mut random = fastrand::Rng::with_seed(len as u64);
    let lines = (0..).map(|number| format!("line {number} holds {}\n", random.u32(..)));
    lines.flat_map(String::into_bytes).take(len).collect()
}

pub(super) fn file_with(bytes: &[u8]) -> NamedTempFile {
    let mut file = NamedTempFile::new().unwrap();
    file.write_all(bytes).unwrap();
    file
}

fn stream_of(input: Input<'_>) -> InputStream<'_> {
    match input.content {
        Content::Stream(stream) => stream,
        Content::Slice(_) => panic!("expected a stream"),
    }
}

/// All the text, and the error that ended it.
pub(super) fn drain(input: Input<'_>) -> (Vec<u8>, Option<String>) {
    match input.content {
        Content::Slice(slice) => (slice.to_vec(), None),
        Content::Stream(mut stream) => {
            let mut text = Vec::new();
            let error = stream.read_to_end(&mut text).err();
            (text, error.map(|error| error.to_string()))
        }
    }
}

/// Hands out its bytes in random pieces, and is silent for a while between them.
struct Halting<'b> {
    bytes: &'b [u8],
    longest_piece: usize,
    /// How many more reads that may not wait will find nothing.
    silence: usize,
    random: fastrand::Rng,
}

impl Layer for Halting<'_> {
    fn read(&mut self, buffer: &mut [u8], wait: Wait) -> io::Result<usize> {
        if wait == Wait::No && self.silence > 0 {
            self.silence -= 1;
            return Err(io::ErrorKind::WouldBlock.into());
        }
        self.silence = [0, 0, 1, 40][self.random.usize(..4)];
        let len = self.random.usize(1..=self.longest_piece);
        (&mut self.bytes).take(len as u64).read(buffer)
    }
}

/// Like [`drain`], through a [`Halting`] layer and into buffers of any size.
fn drain_halting(
    bytes: &[u8],
    longest_piece: usize,
    options: &InputOptions,
) -> (Vec<u8>, Option<String>) {
    let mut random = fastrand::Rng::with_seed((bytes.len() + longest_piece) as u64);
    let halting = InputStream::new(Halting {
        bytes,
        longest_piece,
        silence: 0,
        random: random.fork(),
    });
    let mut stream = stream_of(Input::from_stream(halting, Origin::default(), options));
    let (mut text, mut buffer) = (Vec::new(), vec![0; 1 << 16]);
    loop {
        let room = &mut buffer[..1 << random.u32(..=16)];
        match stream.try_read(room) {
            Ok(None) => {}
            Ok(Some(0)) => return (text, None),
            Ok(Some(len)) => text.extend(&room[..len]),
            Err(error) => return (text, Some(error.to_string())),
        }
    }
}

/// Decodes `bytes` from a file and in pieces with pauses, and asserts that all agree.
#[track_caller]
fn decode(bytes: &[u8], options: &InputOptions) -> (Vec<u8>, Option<String>) {
    let from_file = drain(Input::open(file_with(bytes).path(), options).unwrap());
    for longest_piece in [1 + bytes.len() / 2000, 9000] {
        let in_pieces = drain_halting(bytes, longest_piece, options);
        assert_eq!(in_pieces.1, from_file.1, "in pieces of {longest_piece}");
        assert!(in_pieces.0 == from_file.0, "in pieces of {longest_piece}");
    }
    from_file
}

const FORMATS: [Compression; 6] = [
    Compression::Gzip,
    Compression::Zstd,
    Compression::Xz,
    Compression::Bzip2,
    Compression::Lzma,
    Compression::Lz4,
];

fn lz4(frame: FrameInfo, text: &[u8]) -> Vec<u8> {
    let mut encoder = FrameEncoder::with_frame_info(frame, Vec::new());
    encoder.write_all(text).unwrap();
    encoder.finish().unwrap()
}

fn compress(format: Compression, text: &[u8]) -> Vec<u8> {
    let mut encoder: Box<dyn Read> = match format {
        Compression::Gzip => Box::new(flate2::read::GzEncoder::new(text, Default::default())),
        Compression::Zstd => {
            let mut encoder = zstd::stream::read::Encoder::new(text, 1).unwrap();
            encoder.include_checksum(true).unwrap();
            Box::new(encoder)
        }
        Compression::Xz => Box::new(liblzma::read::XzEncoder::new(text, 0)),
        Compression::Lzma => {
            let options = liblzma::stream::LzmaOptions::new_preset(0).unwrap();
            let encoder = liblzma::stream::Stream::new_lzma_encoder(&options).unwrap();
            Box::new(liblzma::read::XzEncoder::new_stream(text, encoder))
        }
        Compression::Lz4 => {
            let frame = FrameInfo::new().block_size(BlockSize::Max64KB);
            return lz4(frame.content_checksum(true), text);
        }
        Compression::Bzip2 => Box::new(bzip2::read::BzEncoder::new(
            text,
            bzip2::Compression::fast(),
        )),
    };
    let mut packed = Vec::new();
    encoder.read_to_end(&mut packed).unwrap();
    packed
}

/// bgzip blocks of `block_len` bytes of text, and the empty one that ends a file.
pub(super) fn bgzip(text: &[u8], block_len: usize) -> Vec<u8> {
    let blocks = text.chunks(block_len).chain([&[][..]]).flat_map(|block| {
        let builder = flate2::GzBuilder::new().extra(*b"BC\x02\0\0\0");
        let mut packed = Vec::new();
        builder
            .read(block, Default::default())
            .read_to_end(&mut packed)
            .unwrap();
        let size = u16::try_from(packed.len() - 1).unwrap();
        packed[16..18].copy_from_slice(&size.to_le_bytes());
        packed
    });
    blocks.collect()
}

pub(super) fn with_threads(threads: usize) -> InputOptions {
    InputOptions {
        threads,
        ..InputOptions::default()
    }
}
