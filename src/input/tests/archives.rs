use super::*;

const FORMATS: [Compression; 4] = [
    Compression::Gzip,
    Compression::Zstd,
    Compression::Xz,
    Compression::Bzip2,
];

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
        decode(&archive, &Options::default()),
        (b"text".to_vec(), None)
    );
}

#[test]
fn a_cut_archive_gives_its_beginning_and_then_an_error() {
    let text = sample(300_000);
    for format in FORMATS {
        let archive = compress(format, &text);
        for (len, at_least) in [
            (12, 0),
            (archive.len() * 3 / 4, 99_000),
            (archive.len() - 1, text.len()),
        ] {
            let (read, error) = decode(&archive[..len], &Options::default());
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
    for format in FORMATS {
        let mut archive = compress(format, &text);
        let in_trailer = archive.len() - 3;
        archive[in_trailer] ^= 0x10;
        let (read, error) = decode(&archive, &Options::default());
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
        "\x1f",
    ] {
        assert_eq!(
            decode(text.as_bytes(), &Options::default()),
            (text.into(), None)
        );
    }
}

#[test]
fn decompression_can_be_turned_off() {
    let archive = compress(Compression::Gzip, b"text");
    let options = Options {
        decompress: false,
        ..Options::default()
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
