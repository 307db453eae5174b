//! What is decoded on several threads reads as it does on one, whole and damaged.

use super::*;
use crate::input::pieces::PIECE;

/// The text, the error and the flaws, which must not depend on the threads.
#[track_caller]
fn on_any_threads(bytes: &[u8], options: &InputOptions) -> (Vec<u8>, Option<String>, Option<u64>) {
    let file = file_with(bytes);
    let [alone, together] = [1, 3].map(|threads| {
        let options = InputOptions {
            threads,
            ..options.clone()
        };
        let (mut stream, mut text) = (
            stream_of(Input::open(file.path(), &options).unwrap()),
            Vec::new(),
        );
        let error = stream.read_to_end(&mut text).err().map(|it| it.to_string());
        (text, error, stream.flaws().first_malformed)
    });
    assert_eq!((&together.1, together.2), (&alone.1, alone.2));
    assert!(together.0 == alone.0);
    let halting = drain_halting(
        bytes,
        3 * PIECE,
        &InputOptions {
            threads: 3,
            ..options.clone()
        },
    );
    assert_eq!(halting.1, alone.1);
    assert!(halting.0 == alone.0);
    alone
}

#[test]
fn zstd_frames_and_xz_blocks_keep_their_order_and_their_faults() {
    let (text, options) = (sample(8 * PIECE), InputOptions::default());
    let frames = Vec::from_iter(
        text.chunks(70_000)
            .flat_map(|it| compress(Compression::Zstd, it)),
    );
    let mut builder = liblzma::stream::MtStreamBuilder::new();
    let encoder = builder
        .preset(0)
        .threads(2)
        .block_size(100_000)
        .check(liblzma::stream::Check::Crc32)
        .encoder()
        .unwrap();
    let mut blocks = Vec::new();
    liblzma::read::XzEncoder::new_stream(&text[..], encoder)
        .read_to_end(&mut blocks)
        .unwrap();
    let mut random = fastrand::Rng::with_seed(6);
    for packed in [frames, blocks] {
        let mixed = [
            &packed[..],
            &compress(Compression::Gzip, b"gzip\n"),
            &[0; 4],
            &packed,
        ]
        .concat();
        assert!(
            on_any_threads(&mixed, &options)
                == ([&text[..], b"gzip\n", &text].concat(), None, None)
        );
        for _ in 0..4 {
            let (at, mut damaged) = (random.usize(100..packed.len()), packed.clone());
            let (start, _, _) = on_any_threads(&packed[..at], &options);
            assert!(text.starts_with(&start) && start.len() < text.len());
            damaged[at] ^= 0x10;
            assert!(on_any_threads(&damaged, &options).1.is_some());
        }
    }
}

#[test]
fn a_zstd_frame_with_too_much_text_for_a_piece_is_read() {
    let (first, long) = (sample(100), vec![b'\n'; 65 << 20]);
    let packed = [&first, &long, &first]
        .map(|it| compress(Compression::Zstd, it))
        .concat();
    let (text, error) = drain(Input::open(file_with(&packed).path(), &with_threads(2)).unwrap());
    assert!(error.is_none() && text == [&first[..], &long, &first].concat());
}

#[test]
fn a_file_that_shrinks_gives_its_beginning_and_then_an_error() {
    let text = sample(20 * PIECE);
    let (file, options) = (
        file_with(&text),
        InputOptions {
            strip_ansi: true,
            ..with_threads(2)
        },
    );
    let input = Input::open(file.path(), &options).unwrap();
    file.as_file().set_len(10 * PIECE as u64 + 5).unwrap();
    let (start, error) = drain(input);
    assert!(start.len() > 8 * PIECE && text.starts_with(&start));
    assert!(error.unwrap().contains("shrank"));
}

#[test]
fn no_character_is_cut_between_pieces() {
    let assuming = |label: &str| InputOptions {
        decoding: Decoding::Assume(label.parse().unwrap()),
        ..InputOptions::default()
    };
    for shift in ["", "a"] {
        let text = shift.to_owned() + &"😀".repeat(PIECE);
        for (label, unit) in [
            ("utf-16le", u16::to_le_bytes as fn(_) -> _),
            ("utf-16be", u16::to_be_bytes),
        ] {
            let bytes = Vec::from_iter(text.encode_utf16().flat_map(unit));
            assert!(on_any_threads(&bytes, &assuming(label)) == (text.clone().into(), None, None));
        }
    }
    let text = "あい語\n".repeat(PIECE / 2);
    for encoding in [encoding_rs::SHIFT_JIS, encoding_rs::ISO_2022_JP] {
        let (mut bytes, options) = (
            encoding.encode(&text).0.into_owned(),
            assuming(encoding.name()),
        );
        assert!(on_any_threads(&bytes, &options) == (text.clone().into(), None, None));
        let middle = bytes.len() / 2;
        bytes[middle..][..2].fill(0xFF);
        assert!(on_any_threads(&bytes, &options).2.is_some());
    }
}

#[test]
fn no_escape_sequence_is_cut_between_pieces() {
    let options = InputOptions {
        strip_ansi: true,
        ..InputOptions::default()
    };
    let [coloured, plain] = ["\x1b[1;31ma\x1b[0m", "a"].map(|word| {
        let lines = (word.repeat(9) + "\x1b\n").repeat(PIECE / 30);
        [&lines[..], &word.repeat(PIECE / 4), &lines]
            .concat()
            .into_bytes()
    });
    assert!(on_any_threads(&coloured, &options) == (plain, None, None));
}
