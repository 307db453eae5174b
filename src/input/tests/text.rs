//! Encodings, hints about them, and files of patterns.

use super::hint::{could_be_utf8, unmarked_utf16};
use super::list::List;
use super::*;

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

fn with_decoding(decoding: Decoding) -> InputOptions {
    InputOptions {
        decoding,
        ..InputOptions::default()
    }
}

fn assuming(label: &str) -> InputOptions {
    with_decoding(Decoding::Assume(label.parse().unwrap()))
}

#[test]
fn a_byte_order_mark_decides_the_encoding_even_inside_an_archive() {
    let text = "naïve 😀 кот\r\n".repeat(3000);
    let marked = format!("\u{feff}{text}");
    let forms = [
        marked.clone().into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
    ];
    for bytes in forms {
        for options in [InputOptions::default(), assuming("latin1")] {
            assert!(decode(&bytes, &options) == (text.clone().into(), None));
        }
        let archive = compress(Compression::Gzip, &bytes);
        assert!(decode(&archive, &InputOptions::default()) == (text.clone().into(), None));
        assert!(decode(&bytes, &with_decoding(Decoding::Off)) == (bytes, None));
    }
}

#[test]
fn only_a_utf8_mark_counts_towards_offsets() {
    let origin = |bytes: &[u8]| Input::from_reader(bytes, &InputOptions::default()).origin;
    assert_eq!(origin(b"\xef\xbb\xbfa").bom_len, 3);
    assert_eq!(origin(b"\xff\xfea\0").bom_len, 0);
    assert_eq!(origin(b"\xef\xbba").bom_len, 0);
}

#[test]
fn named_encodings_are_decoded_under_their_usual_spellings() {
    let cases: [(_, &[u8], _); 6] = [
        ("CP932", b"\x82\xa0", "あ"),
        ("Latin-1", b"caf\xe9", "café"),
        ("cp1251", b"\xea\xee\xf2", "кот"),
        ("euc_jp", b"\xa4\xa2", "あ"),
        ("UTF16BE", b"\0a", "a"),
        ("utf8", "é".as_bytes(), "é"),
    ];
    for (label, bytes, text) in cases {
        assert_eq!(decode(bytes, &assuming(label)), (text.into(), None));
    }
    assert!(
        "klingon"
            .parse::<Encoding>()
            .unwrap_err()
            .to_string()
            .contains("klingon")
    );
}

#[test]
fn malformed_text_is_replaced_and_owned_up_to() {
    let mut stream = stream_of(Input::from_reader(
        &b"\xff\xfe\xe9\0b"[..],
        &InputOptions::default(),
    ));
    let (mut text, mut byte) = (Vec::new(), [0]);
    while stream.read(&mut byte).unwrap() > 0 {
        text.extend(byte);
    }
    assert_eq!(text, "é\u{fffd}".as_bytes());
    assert!(stream.flaws().first_malformed.is_some());
}

#[test]
fn any_piece_of_utf8_could_be_utf8_but_latin1_could_not() {
    let text = "aé€😀😀b".as_bytes();
    for end in 0..=text.len() {
        assert!((0..=end).all(|start| could_be_utf8(&text[start..end])));
    }
    assert!(!could_be_utf8(b"caf\xe9\n"));
}

#[test]
fn utf16_without_a_mark_is_told_from_binary_data() {
    for text in [
        "a\n",
        "error 42\r\n",
        "кот и пёс\nспят\n",
        "第一行 文字\n第二行 文字\n第三行\n",
    ] {
        let text = text.repeat(3);
        assert_eq!(
            unmarked_utf16(&utf16(&text, u16::to_le_bytes)),
            Some(Encoding::UTF_16LE),
            "{text}"
        );
        assert_eq!(
            unmarked_utf16(&utf16(&text, u16::to_be_bytes)),
            Some(Encoding::UTF_16BE),
            "{text}"
        );
    }
    let others: [&[u8]; 8] = [
        b"sleep\x003\0",
        b"tail\0-n\x001\0f\0",
        b"cat\0a\0b\0c\0",
        b"",
        b"plain text\n",
        b"\x7fELF\x02\x01\x01\0\0\0\0\0",
        b"./a\0./bc\0./def\0./g\0./hi\0",
        b"a\0b\n",
    ];
    for bytes in others {
        assert_eq!(unmarked_utf16(bytes), None, "{}", bytes.escape_ascii());
    }
}

fn lines_of(bytes: &[u8], options: &InputOptions) -> io::Result<Vec<String>> {
    let list = List::read(file_with(bytes).path(), options)?;
    Ok(list
        .lines()
        .map(|line| String::from_utf8_lossy(line).into())
        .collect())
}

#[test]
fn lists_are_read_however_they_were_saved() {
    let windows = "\u{feff}é\r\n\r\nb\r\n";
    let forms = [
        "é\n\nb".into(),
        "é\r\rb\r".into(),
        windows.into(),
        utf16(windows, u16::to_le_bytes),
        compress(Compression::Zstd, windows.as_bytes()),
    ];
    for bytes in forms {
        for options in [InputOptions::default(), assuming("latin1")] {
            assert_eq!(lines_of(&bytes, &options).unwrap(), ["é", "", "b"]);
        }
    }
    assert_eq!(lines_of(b"\xe9\n", &assuming("latin1")).unwrap(), ["é"]);
    assert_eq!(
        lines_of(b"a\r\n", &with_decoding(Decoding::Off)).unwrap(),
        ["a\r"]
    );
    assert_eq!(lines_of(b"\n", &InputOptions::default()).unwrap(), [""]);
    assert!(lines_of(b"", &InputOptions::default()).unwrap().is_empty());
}

#[test]
fn a_list_that_would_be_misread_is_refused() {
    let unmarked = utf16("one\ntwo\n", u16::to_le_bytes);
    let error = lines_of(&unmarked, &InputOptions::default()).unwrap_err();
    assert!(error.to_string().contains("--encoding utf-16le"));
    assert_eq!(
        lines_of(&unmarked, &assuming("utf-16le")).unwrap(),
        ["one", "two"]
    );
    let error = lines_of(b"\xff\xfea\0b", &InputOptions::default()).unwrap_err();
    assert!(error.to_string().contains("not valid utf-16le"));
    let documents: [(&[u8], _); 3] = [
        (b"PK\x03\x04", ".xlsx"),
        (b"\xd0\xcf\x11\xe0", "Office"),
        (br"{\rtf1\ansi", "RTF"),
    ];
    for (bytes, cause) in documents {
        let error = lines_of(bytes, &InputOptions::default()).unwrap_err();
        assert!(error.to_string().contains(cause));
    }
}
