//! `Scanner::decoding`.

use std::io::ErrorKind;

use fyke::{Decoding, Encoding, Scanner};

use crate::scanning::{lines_with, log, scan_every_way, scanner};

fn decoding(pattern: &str, decoding: Decoding) -> Scanner {
    scanner(pattern).decoding(decoding).clone()
}

fn assume(label: &str) -> Decoding {
    Decoding::Assume(label.parse().unwrap())
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn a_marked_or_named_encoding_is_searched_as_utf8() {
    let (text, marked) = (log(), format!("\u{feff}{}", log()));
    let latin1 = Vec::from_iter(text.chars().map(|character| character as u8));
    for (how, bytes) in [
        (Decoding::Detect, text.clone().into()),
        (Decoding::Detect, utf16(&marked, u16::to_le_bytes)),
        (Decoding::Detect, utf16(&marked, u16::to_be_bytes)),
        (assume("utf16be"), utf16(&text, u16::to_be_bytes)),
        (assume("latin-1"), latin1),
        // A mark counts for more than a name.
        (assume("latin1"), utf16(&marked, u16::to_le_bytes)),
    ] {
        let (rows, error) = scan_every_way(&decoding("77.*café", how), &bytes);
        assert!(
            error.is_none() && rows == lines_with("77", &text),
            "{how:?}: {error:?}"
        );
    }
}

#[test]
fn a_utf8_mark_is_skipped_but_counts_in_offsets() {
    let (rows, _) = scan_every_way(&decoding("^a", Decoding::Detect), b"\xef\xbb\xbfa\na\xff\n");
    assert_eq!(rows, [(1, 3, b"a\n".to_vec()), (2, 5, b"a\xff\n".to_vec())]);
}

#[test]
fn undecodable_bytes_fail_the_scan_at_its_end_and_are_located() {
    // The text's own U+FFFD is no fault, and a lone surrogate is.
    let before = format!("{}\u{fffd}\n", log());
    let le = |text: &str| utf16(text, u16::to_le_bytes);
    let bytes = [le(&before), vec![0, 0xd8], le("\nlast\n"), vec![b'x']].concat();
    let (rows, error) = scan_every_way(&decoding("last", assume("utf-16le")), &bytes);
    let error = error.unwrap();
    assert_eq!((rows.len(), error.kind()), (1, ErrorKind::InvalidData));
    let words = format!(
        "not valid utf-16le were read as U+FFFD, first at byte {} of",
        before.len()
    );
    assert!(error.to_string().contains(&words), "{error}");
}

#[test]
fn utf32_is_refused() {
    for bytes in [u32::to_le_bytes, u32::to_be_bytes] {
        let text = Vec::from_iter("\u{feff}a\n".chars().map(u32::from).flat_map(bytes));
        let error = scan_every_way(&decoding("a", Decoding::Detect), &text)
            .1
            .unwrap();
        assert!(error.kind() == ErrorKind::Unsupported && error.to_string().contains("UTF-32"));
    }
}

#[test]
fn an_unknown_encoding_is_named() {
    let error = "klingon".parse::<Encoding>().unwrap_err();
    assert_eq!(error.kind(), fyke::ErrorKind::InvalidOption);
    assert!(error.to_string().starts_with("unknown encoding 'klingon'"));
}

#[cfg(feature = "cli")]
#[test]
fn a_compressed_and_encoded_file_gives_the_commands_lines() {
    let archive = crate::decompression::gzip(b"\x93\xfa\x96\x7b\nnone\n\x96\x7b x\n");
    let (rows, _) = scan_every_way(decoding("本", assume("cp932")).decompress(true), &archive);
    let print = |(number, offset, line): &(u64, u64, Vec<u8>)| {
        format!("{number}:{offset}:{}", str::from_utf8(line).unwrap())
    };
    crate::command::fyke(&["-nb", "--encoding", "cp932", "本"], &archive)
        .prints(String::from_iter(rows.iter().map(print)));
}
