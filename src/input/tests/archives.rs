use lz4_flex::frame::BlockMode;

use super::*;

/// No signature is longer.
const LONGEST_SIGNATURE: usize = 15;

#[test]
fn every_member_is_read_even_empty_or_padded_ones() {
    let text = sample(150_000);
    for format in FORMATS {
        let members = [&[][..], &text[..10], &[], &text[10..]].map(|part| compress(format, part));
        for (padding, threads) in [(&[][..], 1), (&[0; 8], 2)] {
            let archive = [members.join(padding), padding.to_vec()].concat();
            assert!(
                decode(&archive, &with_threads(threads)) == (text.clone(), None),
                "{format}"
            );
        }
    }
}

#[test]
fn a_zstd_file_may_start_with_a_skippable_frame() {
    let archive = [
        b"P*M\x18\x02\0\0\0ab",
        &compress(Compression::Zstd, b"text")[..],
    ]
    .concat();
    assert_eq!(
        decode(&archive, &InputOptions::default()),
        (b"text".to_vec(), None)
    );
}

#[test]
fn a_cut_archive_gives_its_beginning_and_then_an_error() {
    let text = sample(300_000);
    for format in FORMATS {
        let archive = compress(format, &text);
        for (len, at_least) in [
            (16, 0),
            (archive.len() * 3 / 4, 99_000),
            (archive.len() - 1, text.len()),
        ] {
            let (read, error) = decode(&archive[..len], &InputOptions::default());
            assert!(
                text.starts_with(&read) && read.len() >= at_least,
                "{format} at {len}"
            );
            assert!(
                error
                    .unwrap()
                    .starts_with(&format!("{format} data is cut short"))
            );
        }
    }
}

#[test]
fn a_wrong_checksum_is_reported_after_all_the_text() {
    let text = sample(200_000);
    // lzma has none.
    for format in FORMATS
        .into_iter()
        .filter(|&format| format != Compression::Lzma)
    {
        let mut archive = compress(format, &text);
        let in_trailer = archive.len() - 3;
        archive[in_trailer] ^= 0x10;
        let (read, error) = decode(&archive, &InputOptions::default());
        assert!(read == text, "{format}: {} bytes", read.len());
        assert!(
            error
                .unwrap()
                .starts_with(&format!("{format} data is corrupt"))
        );
    }
}

#[test]
fn bytes_after_an_archive_are_not_dropped_silently() {
    for format in FORMATS {
        let archive = [&compress(format, b"inside\n")[..], b"outside\n"].concat();
        let (read, error) = decode(&archive, &with_threads(2));
        assert_eq!(read, b"inside\n");
        assert!(error.unwrap().contains("followed by other bytes"));
    }
}

#[test]
fn text_that_starts_like_a_magic_number_is_text() {
    for text in [
        "B",
        "BZh",
        "BZh9 is a level\n",
        "BZh91AY&S",
        "(",
        "P*M",
        "]",
        "]\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0",
        "\x1f",
    ] {
        assert_eq!(
            decode(text.as_bytes(), &InputOptions::default()),
            (text.into(), None)
        );
    }
}

#[test]
fn decompression_can_be_turned_off() {
    let archive = compress(Compression::Gzip, b"text");
    let options = InputOptions {
        decompress: false,
        ..InputOptions::default()
    };
    assert_eq!(decode(&archive, &options), (archive, None));
}

#[test]
fn bgzip_blocks_keep_their_order_and_mix_with_plain_members() {
    let text = sample(900_000);
    let (first, rest) = text.split_at(600_000);
    let (plain, last) = rest.split_at(1000);
    let archive = [
        bgzip(first, 65_280),
        compress(Compression::Gzip, plain),
        bgzip(last, 999),
    ]
    .concat();
    for threads in [1, 4] {
        assert!(decode(&archive, &with_threads(threads)) == (text.clone(), None));
    }
}

#[test]
fn damage_to_bgzip_reads_the_same_on_any_number_of_threads() {
    let archive = bgzip(&sample(20_000), 500);
    let mut random = fastrand::Rng::with_seed(3);
    for round in 0..300 {
        let mut damaged = archive.clone();
        let at = random.usize(4..archive.len());
        if round % 4 == 0 {
            damaged.truncate(at);
        } else {
            damaged[at] ^= 1 << random.u8(..8);
        }
        let read = |threads| drain(Input::from_reader(&damaged[..], &with_threads(threads)));
        let (serial, parallel) = (read(1), read(3));
        assert_eq!(serial.1, parallel.1, "at {at}");
        assert!(serial.0 == parallel.0, "at {at}");
    }
}

#[test]
fn damage_reads_the_same_however_the_input_is_cut() {
    let (text, mut random) = (sample(3000), fastrand::Rng::with_seed(5));
    let archives = FORMATS.map(|format| compress(format, &text));
    for archive in archives.into_iter().chain([bgzip(&text, 700)]) {
        for _ in 0..20 {
            let cut = &archive[..random.usize(LONGEST_SIGNATURE..archive.len())];
            assert!(text.starts_with(&decode(cut, &InputOptions::default()).0));
            let mut damaged = archive.clone();
            damaged[random.usize(LONGEST_SIGNATURE..archive.len())] ^= 1 << random.u8(..8);
            decode(&damaged, &InputOptions::default());
        }
    }
}

#[test]
fn every_kind_of_lz4_frame_is_read() {
    let mut text = sample(150_000);
    // Noise is stored as it is.
    let mut random = fastrand::Rng::with_seed(7);
    text.extend((0..140_000).map(|_| random.u8(..)));
    text.extend(sample(70_000));
    let small = || FrameInfo::new().block_size(BlockSize::Max64KB);
    let legacy_blocks = text.chunks(200_000).flat_map(|piece| {
        let block = lz4_flex::compress(piece);
        [&(block.len() as u32).to_le_bytes()[..], &block].concat()
    });
    for archive in [
        lz4(small().block_mode(BlockMode::Linked), &text),
        lz4(small().block_checksums(true), &text),
        lz4(
            FrameInfo::new().content_size(Some(text.len() as u64)),
            &text,
        ),
        b"\x02\x21\x4c\x18"
            .iter()
            .copied()
            .chain(legacy_blocks)
            .collect(),
    ] {
        assert!(decode(&archive.repeat(2), &InputOptions::default()) == (text.repeat(2), None));
        let (_, error) = decode(&archive[..archive.len() - 1], &InputOptions::default());
        assert!(error.unwrap().starts_with("lz4 data is cut short"));
    }
}

#[test]
fn bgzip_that_is_cut_between_blocks_is_noticed() {
    let whole = bgzip(b"one\ntwo\n", 4);
    let cut = &whole[..whole.len() - bgzip(b"", 1).len()];
    let plain = compress(Compression::Gzip, b"one\ntwo\n");
    for (archive, lacks_end_marker) in [
        (whole.clone(), false),
        (cut.to_vec(), true),
        ([&whole, &[0; 4][..], cut].concat(), true),
        (plain, false),
    ] {
        // The flaw must show through the transcoder.
        let decoding = Decoding::Assume("latin1".parse().unwrap());
        let options = InputOptions {
            decoding,
            ..InputOptions::default()
        };
        let mut stream = stream_of(Input::from_reader(&archive[..], &options));
        assert!(io::read_to_string(&mut stream).unwrap().ends_with("two\n"));
        assert_eq!(stream.flaws().lacks_end_marker, lacks_end_marker);
    }
}

#[test]
fn what_is_not_unpacked_is_named() {
    let twice = compress(Compression::Gzip, &compress(Compression::Xz, b"text"));
    let cases: [(&[u8], _); 4] = [
        (b"PK\x03\x04rest", Some("zip")),
        (b"7z\xbc\xaf\x27\x1c", Some("7z")),
        (&twice, Some("xz")),
        (b"PK is text", None),
    ];
    for (bytes, name) in cases {
        let from_file = Input::open(file_with(bytes).path(), &InputOptions::default()).unwrap();
        for input in [
            from_file,
            Input::from_reader(bytes, &InputOptions::default()),
        ] {
            assert_eq!(input.origin.packaging.map(|packaging| packaging.name), name);
        }
    }
}

#[test]
fn lzma_is_known_whatever_its_properties() {
    let text = sample(3000);
    for (context, position, alignment) in [(4, 0, 2), (3, 0, 0), (0, 0, 0), (1, 3, 4), (0, 4, 1)] {
        let mut options = liblzma::stream::LzmaOptions::new_preset(0).unwrap();
        (options.literal_context_bits(context))
            .literal_position_bits(position)
            .position_bits(alignment);
        let encoder = liblzma::stream::Stream::new_lzma_encoder(&options).unwrap();
        let mut archive = Vec::new();
        let mut encoder = liblzma::read::XzEncoder::new_stream(&text[..], encoder);
        encoder.read_to_end(&mut archive).unwrap();
        for len in [u64::MAX, text.len() as u64] {
            archive[5..13].copy_from_slice(&len.to_le_bytes());
            let input = Input::from_reader(&archive[..], &InputOptions::default());
            assert!(drain(input) == (text.clone(), None), "{}", archive[0]);
        }
    }
    let numbers = [1_u32 << 24, 256, 0, 0].map(u32::to_le_bytes).concat();
    assert_eq!(decode(&numbers, &InputOptions::default()), (numbers, None));
}

#[test]
fn other_frames_may_follow_a_legacy_lz4_frame() {
    let block = lz4_flex::compress(b"one ");
    let legacy = [
        b"\x02\x21\x4c\x18",
        &(block.len() as u32).to_le_bytes(),
        &block[..],
    ]
    .concat();
    // gzip's magic number reads as the length of a block.
    for &format in &FORMATS[1..] {
        for between in [&b""[..], b"P*M\x18\x02\0\0\0ab", b"_*M\x18\0\0\0\0"] {
            let archive = [&legacy, between, &compress(format, b"two"), between].concat();
            let read = decode(&archive, &InputOptions::default());
            assert_eq!(read, (b"one two".to_vec(), None), "{format}");
        }
    }
}
