//! Reads a zip file by the directory at its end. rawzip parses it, and our own decoders unpack the
//! members, whose checksums are verified.

use std::borrow::Cow;
use std::io::{self, ErrorKind, Read};

use flate2::bufread::DeflateDecoder;
use rawzip::extra_fields::ExtraFieldId;
use rawzip::time::UtcDateTime;
use rawzip::{CompressionMethod, CreatorSystem, ZipArchive, ZipFileHeaderRecord, ZipSliceArchive};

use super::member::{ArchiveEntry, Member, Visitor};
use crate::input::decompress::decompress;
use crate::input::formats::zip_end::{MOST_HELD, zip_base};
use crate::input::formats::{Compression, Container};
use crate::input::stream::{InputStream, ReaderLayer, Wait};

/// All of a zip file that comes from a pipe, a decoder or another archive.
pub(super) fn hold<'s>(stream: &'s mut InputStream<'_>) -> io::Result<&'s [u8]> {
    if stream.peek(MOST_HELD + 1).len() > MOST_HELD {
        return Err(io::Error::other(format!(
            "a zip file of over {} MiB is searched only where it can be mapped; unpack it to a file of its own",
            MOST_HELD >> 20
        )));
    }
    // The end may be a failure.
    stream.refill(Wait::Yes)?;
    Ok(stream.ahead())
}

pub(super) fn read(bytes: &[u8], visit: Visitor<'_>) -> io::Result<()> {
    let archive =
        ZipArchive::from_slice(&bytes[zip_base(bytes).unwrap_or(0)..]).map_err(corrupt)?;
    if wrapper(bytes, &archive).is_some_and(|entry| visit(entry).is_break()) {
        return Ok(());
    }
    for record in archive.entries() {
        let record = record.map_err(corrupt)?;
        let (name, len) = (&*name_of(&record), record.uncompressed_size_hint());
        if name.ends_with(b"/") && len == 0 || record.mode().is_symlink() {
            continue;
        }
        let content = unpack(&archive, &record);
        let modified = day_of(&record);
        if visit(ArchiveEntry::Member(Member {
            name,
            len,
            modified,
            content,
        }))
        .is_break()
        {
            break;
        }
    }
    Ok(())
}

/// The entry for those of `bytes` that lie before the first member of `archive` or after its end.
fn wrapper<'a>(bytes: &'a [u8], archive: &ZipSliceArchive<&'a [u8]>) -> Option<ArchiveEntry<'a>> {
    let records = archive.entries().map_while(Result::ok);
    let offsets = records.map(|record| record.local_header_offset());
    let first = offsets.fold(archive.directory_offset(), u64::min);
    let base = bytes.len() - archive.get_ref().len();
    let mut before = &bytes[..base + first as usize];
    let mut after = bytes.get(base + archive.end_offset() as usize..)?;
    if after.iter().all(|&byte| byte == 0) {
        after = &[];
    }
    if Container::sniff(before).found() == Some(Container::Zip) && zip_base(before).is_none() {
        // Android's tools fill gaps with members that have no name.
        let has_name = before.get(26..28).is_some_and(|len| len != [0, 0]);
        if has_name {
            return Some(ArchiveEntry::Warning(format!(
                "the zip directory does not list the members before byte {}, so they were not searched",
                before.len()
            )));
        }
        before = &[];
    } else if matches!(before, b"PK\x07\x08" | b"PK00") {
        before = &[];
    }
    let len = (before.len() + after.len()) as u64;
    let (name, content) = (b"", Ok(stream_of(before.chain(after))));
    (len > 0).then_some(ArchiveEntry::Wrapper(Member {
        name,
        len,
        modified: None,
        content,
    }))
}

/// The start of the day on which the member was changed, in seconds since 1970.
fn day_of(record: &ZipFileHeaderRecord<'_>) -> Option<u64> {
    let date = record.last_modified();
    let day = UtcDateTime::from_components(date.year(), date.month(), date.day(), 0, 0, 0, 0)?;
    day.to_unix().try_into().ok()
}

/// The member's path, with slashes between its parts.
fn name_of<'r>(record: &'r ZipFileHeaderRecord<'_>) -> Cow<'r, [u8]> {
    let stored = record.file_path().as_bytes();
    // The field holds a version, a checksum of the name that it stands for, and UTF-8.
    let unicode = record.extra_fields().find_map(|(id, field)| {
        let field = field.strip_prefix(&[1]);
        let field = field.filter(|_| id == ExtraFieldId::INFO_ZIP_UNICODE_PATH)?;
        field.strip_prefix(&crc32fast::hash(stored).to_le_bytes())
    });
    let name = unicode.filter(|name| !name.is_empty()).unwrap_or(stored);
    // Some Windows tools separate by backslashes. Beside slashes from Unix, one is part of a name.
    let is_unix = record.version_made_by().creator_system() == CreatorSystem::UNIX;
    if !name.contains(&b'\\') || is_unix && name.contains(&b'/') {
        return name.into();
    }
    let slashed = |&byte| if byte == b'\\' { b'/' } else { byte };
    name.iter().map(slashed).collect()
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
