//! The writer stays open in these tests, so a read that waits needlessly hangs them.

use std::io::PipeWriter;

use super::*;

fn open_pipe(first_write: &[u8], options: &InputOptions) -> (InputStream<'static>, PipeWriter) {
    let (reader, mut writer) = io::pipe().unwrap();
    writer.write_all(first_write).unwrap();
    let input = Input::from_file(streams::duplicate(reader).unwrap(), false, options).unwrap();
    assert!(input.origin.live);
    (stream_of(input), writer)
}

fn available(stream: &mut InputStream<'_>) -> Vec<u8> {
    let (mut text, mut buffer) = (Vec::new(), [0; 1000]);
    while let Some(len) = stream.try_read(&mut buffer).unwrap() {
        assert_ne!(len, 0);
        text.extend(&buffer[..len]);
    }
    text
}

#[test]
fn a_short_first_write_is_not_held_back() {
    for (text, eager) in [
        ("\n", false),
        ("B\n", false),
        ("a", false),
        ("(", true),
        ("BZh", true),
    ] {
        let options = InputOptions {
            eager,
            ..InputOptions::default()
        };
        let (mut stream, _writer) = open_pipe(text.as_bytes(), &options);
        assert_eq!(available(&mut stream), text.as_bytes());
    }
}

#[test]
fn half_a_compressed_block_counts_as_blocking() {
    let (first, second) = (sample(3000), sample(2000));
    let mut archives =
        Vec::from(FORMATS.map(|format| (compress(format, &first), compress(format, &second))));
    archives.push((bgzip(&first, 100), bgzip(&second, 100)));
    for (complete, next) in archives {
        let (mut stream, mut writer) =
            open_pipe(&[&complete, &next[..12]].concat(), &with_threads(2));
        assert_eq!(available(&mut stream), first);
        writer.write_all(&next[12..]).unwrap();
        assert_eq!(available(&mut stream), second);
    }
}

#[test]
fn half_a_utf16_character_counts_as_blocking() {
    let (mut stream, mut writer) = open_pipe(b"\xff\xfea\0\xe9", &InputOptions::default());
    assert_eq!(available(&mut stream), b"a");
    writer.write_all(b"\0").unwrap();
    assert_eq!(available(&mut stream), "é".as_bytes());
}

#[test]
fn a_stop_ends_a_waiting_read() {
    let stop = Stop::new().unwrap();
    let options = InputOptions {
        stop: Some(stop.clone()),
        ..InputOptions::default()
    };
    let (mut stream, _writer) = open_pipe(b"a", &options);
    assert_eq!(available(&mut stream), b"a");
    std::thread::spawn(move || stop.raise());
    assert!(is_stop(&stream.read(&mut [0; 9]).unwrap_err()));
}
