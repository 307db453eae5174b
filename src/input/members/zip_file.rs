//! Reads a zip file by the directory at its end. rawzip parses it, and our own decoders unpack.

use std::io::{self, ErrorKind, Read};
use std::ops::ControlFlow;

use flate2::bufread::DeflateDecoder;
use rawzip::{CompressionMethod, ZipArchive, ZipFileHeaderRecord, ZipSliceArchive};

use super::member::Member;
use crate::input::archive::{Compression, decompress};
use crate::input::stream::{InputStream, ReaderLayer};

/// A zip file that cannot be mapped is held in memory, up to as much as one line may take.
const MOST_HELD: u64 = 256 << 20;

/// All of a zip file that comes from a pipe, a decoder or another archive.
pub(super) fn hold(stream: InputStream<'_>) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    if stream.take(MOST_HELD + 1).read_to_end(&mut bytes)? as u64 > MOST_HELD {
        return Err(io::Error::other(format!(
            "a zip file of over {} MiB is searched only where it can be mapped; unpack it to a file of its own",
            MOST_HELD >> 20
        )));
    }
    Ok(bytes)
}

pub(super) fn read(
    bytes: &[u8],
    visit: &mut dyn FnMut(Member<'_>) -> ControlFlow<()>,
) -> io::Result<()> {
    let archive = ZipArchive::from_slice(bytes).map_err(corrupt)?;
    for record in archive.entries() {
        let record = record.map_err(corrupt)?;
        if record.is_dir() || record.mode().is_symlink() {
            continue;
        }
        let member = Member {
            name: record.file_path().as_bytes(),
            len: record.uncompressed_size_hint(),
            content: unpack(&archive, &record),
        };
        if visit(member).is_break() {
            break;
        }
    }
    Ok(())
}

fn unpack<'a>(
    archive: &'a ZipSliceArchive<&[u8]>,
    record: &ZipFileHeaderRecord<'_>,
) -> io::Result<InputStream<'a>> {
    let unsupported =
        |what: String| io::Error::new(ErrorKind::Unsupported, what + ", and was not searched");
    if record.flags().is_encrypted() {
        return Err(unsupported("is encrypted".into()));
    }
    let entry = archive.get_entry(record.wayfinder()).map_err(corrupt)?;
    let decoded = |format| Box::new(decompress(stream_of(entry.data()), format, 1));
    let text: Box<dyn Read + Send> = match record.compression_method() {
        CompressionMethod::STORE => Box::new(entry.data()),
        CompressionMethod::DEFLATE => Box::new(DeflateDecoder::new(entry.data())),
        CompressionMethod::BZIP2 => decoded(Compression::Bzip2),
        CompressionMethod::ZSTD => decoded(Compression::Zstd),
        CompressionMethod::XZ => decoded(Compression::Xz),
        method => return Err(unsupported(format!("is packed by the zip method {method}"))),
    };
    Ok(stream_of(entry.verifying_reader(text)))
}

fn stream_of<'a>(reader: impl Read + Send + 'a) -> InputStream<'a> {
    InputStream::new(ReaderLayer::always_ready(reader))
}

fn corrupt(error: rawzip::Error) -> io::Error {
    io::Error::new(
        ErrorKind::InvalidData,
        format!("zip data is corrupt or cut short ({error})"),
    )
}
