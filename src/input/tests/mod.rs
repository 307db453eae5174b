//! Tests of opening and decoding, with what they share.

mod archives;
mod files;
mod pipes;
mod text;

use std::io::{self, Read, Write};

use tempfile::NamedTempFile;

use super::*;

/// Numbered lines that compress about as well as a log.
fn sample(len: usize) -> Vec<u8> {
    let mut random = fastrand::Rng::with_seed(len as u64);
    let lines = (0..).map(|number| format!("line {number} holds {}\n", random.u32(..)));
    lines.flat_map(String::into_bytes).take(len).collect()
}

fn file_with(bytes: &[u8]) -> NamedTempFile {
    let mut file = NamedTempFile::new().unwrap();
    file.write_all(bytes).unwrap();
    file
}

fn stream_of(input: Input<'_>) -> Stream<'_> {
    match input.content {
        Content::Stream(stream) => stream,
        Content::Slice(_) => panic!("expected a stream"),
    }
}

/// All the text, and the error that ended it.
fn drain(input: Input<'_>) -> (Vec<u8>, Option<String>) {
    match input.content {
        Content::Slice(slice) => (slice.to_vec(), None),
        Content::Stream(mut stream) => {
            let mut text = Vec::new();
            let error = stream.read_to_end(&mut text).err();
            (text, error.map(|error| error.to_string()))
        }
    }
}

/// Hands out at most `step` bytes at a time.
struct Trickle<'b> {
    bytes: &'b [u8],
    step: usize,
}

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        (&mut self.bytes).take(self.step as u64).read(buffer)
    }
}

/// Decodes `bytes` from a file and from readers that cut them up, and asserts that all agree.
#[track_caller]
fn decode(bytes: &[u8], options: &Options) -> (Vec<u8>, Option<String>) {
    let from_file = drain(Input::open(file_with(bytes).path(), options).unwrap());
    for step in [1 + bytes.len() / 5000, 4099] {
        let from_reader = drain(Input::from_reader(Trickle { bytes, step }, options));
        assert_eq!(from_reader.1, from_file.1, "in steps of {step}");
        assert!(from_reader.0 == from_file.0, "in steps of {step}");
    }
    from_file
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
fn bgzip(text: &[u8], block_len: usize) -> Vec<u8> {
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

fn with_threads(threads: usize) -> Options {
    Options {
        threads,
        ..Options::default()
    }
}
