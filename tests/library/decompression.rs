//! `Scanner::decompress`.

use std::io::{ErrorKind, Read, Write};

use crate::scanning::{lines_with, log, scan_every_way, scanner};

fn read_all(mut reader: impl Read) -> Vec<u8> {
    let mut bytes = Vec::new();
    reader.read_to_end(&mut bytes).unwrap();
    bytes
}

pub fn gzip(text: &[u8]) -> Vec<u8> {
    read_all(flate2::read::GzEncoder::new(
        text,
        flate2::Compression::fast(),
    ))
}

/// One block of bgzip: a gzip member that states its length. The empty one marks the end of a file.
pub fn bgzip_block(text: &[u8]) -> Vec<u8> {
    let builder = flate2::GzBuilder::new().extra(*b"BC\x02\0\0\0");
    let mut block = read_all(builder.read(text, flate2::Compression::fast()));
    let size = u16::try_from(block.len() - 1).unwrap();
    block[16..18].copy_from_slice(&size.to_le_bytes());
    block
}

fn archives(text: &[u8]) -> [(&'static str, Vec<u8>); 5] {
    let mut lz4 = lz4_flex::frame::FrameEncoder::new(Vec::new());
    lz4.write_all(text).unwrap();
    [
        ("gzip", gzip(text)),
        ("zstd", zstd::encode_all(text, 1).unwrap()),
        ("xz", read_all(liblzma::read::XzEncoder::new(text, 0))),
        (
            "bzip2",
            read_all(bzip2::read::BzEncoder::new(
                text,
                bzip2::Compression::fast(),
            )),
        ),
        ("lz4", lz4.finish().unwrap()),
    ]
}

fn decompressing(pattern: &str) -> fyke::Scanner {
    scanner(pattern).decompress(true).clone()
}

#[test]
fn each_format_gives_the_lines_of_its_text_or_an_error_when_cut() {
    let text = &log()[..300_000];
    let expected = lines_with("77", text);
    for (format, archive) in archives(text.as_bytes()) {
        let (rows, error) = scan_every_way(&decompressing("77"), &archive);
        assert!(error.is_none() && rows == expected, "{format}: {error:?}");

        let cut = &archive[..archive.len() * 3 / 4];
        let (rows, error) = scan_every_way(&decompressing("77.*break"), cut);
        let error = error.unwrap();
        assert_eq!(error.kind(), ErrorKind::UnexpectedEof);
        assert!(
            error
                .to_string()
                .starts_with(&format!("{format} data is cut short, after ")),
            "{error}"
        );
        assert!(
            rows.iter()
                .zip(&expected)
                .all(|(row, whole)| row.1 == whole.1),
            "{format}"
        );
    }
}

#[test]
fn plain_text_is_taken_as_it_is() {
    let (rows, error) = scan_every_way(&decompressing("77"), log().as_bytes());
    assert!(error.is_none() && rows == lines_with("77", &log()));
}

#[test]
fn damage_is_reported_after_the_lines_before_it() {
    let whole = gzip(b"a\n");
    let mut wrong_checksum = whole.clone();
    wrong_checksum[whole.len() - 5] ^= 1;
    for (archive, kind, words) in [
        (
            wrong_checksum,
            ErrorKind::InvalidData,
            "gzip data is corrupt",
        ),
        (
            [&whole[..], b"a\n"].concat(),
            ErrorKind::InvalidData,
            "is followed by other bytes",
        ),
        (
            bgzip_block(b"a\n"),
            ErrorKind::UnexpectedEof,
            "end marker is missing",
        ),
    ] {
        let (rows, error) = scan_every_way(&decompressing("a"), &archive);
        let error = error.unwrap();
        assert_eq!((rows, error.kind()), (lines_with("a", "a\n"), kind));
        assert!(error.to_string().contains(words), "{error}");
    }
    let marked = [bgzip_block(b"a\n"), bgzip_block(b"")].concat();
    assert!(scan_every_way(&decompressing("a"), &marked).1.is_none());
}

#[test]
fn what_stays_packed_is_refused() {
    for (archive, format) in [
        (b"PK\x03\x04a\n".to_vec(), "zip"),
        (gzip(&gzip(b"a\n")), "gzip"),
    ] {
        let (rows, error) = scan_every_way(&decompressing("a"), &archive);
        let error = error.unwrap();
        assert_eq!((rows.len(), error.kind()), (0, ErrorKind::Unsupported));
        assert!(
            error
                .to_string()
                .starts_with(&format!("this {format} archive is not decoded"))
        );
    }
}
