//! The ordinary decoder is the judge: of the text, and of the error that ends it.

use std::io::{Read, Write};

use fastrand::Rng;
use flate2::write::GzEncoder;
use flate2::{Compression, GzBuilder};

use super::chain::{PieceChain, PieceSizes};
use super::parallel::decompress_in_parallel;
use super::piece::{Part, Piece, Position};
use crate::input::tests::{bgzip, drain, file_with, sample, with_threads};
use crate::input::threads::pool::ThreadPool;
use crate::input::{Input, InputOptions};

const SMALL: PieceSizes = PieceSizes {
    text: 6_000,
    room: 20_000,
    packed: 1_000,
    margin: 3_000,
};

/// Lines, repeats at any distance, runs and noise.
fn mixture(random: &mut Rng, len: usize) -> Vec<u8> {
    let mut text = sample(300);
    while text.len() < len {
        let part = random.usize(1..900);
        match random.u8(..8) {
            0 => text.extend((0..part).map(|_| random.u8(..))),
            // Skewed, so that some codewords are long.
            1 => text.extend((0..part).map(|_| random.u32(..).trailing_zeros() as u8)),
            2..5 => {
                let reach = text.len().min(1 << random.u32(..=15));
                let distance = random.usize(1..=reach);
                (0..part).for_each(|_| text.push(text[text.len() - distance]));
            }
            _ => text.extend(sample(part)),
        }
    }
    text
}

/// A member whose blocks hold at most `block_len` bytes of text.
pub(super) fn member(text: &[u8], level: u32, block_len: usize) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::new(level));
    for block in text.chunks(block_len) {
        encoder.write_all(block).unwrap();
        encoder.flush().unwrap();
    }
    encoder.finish().unwrap()
}

/// Gives the error, if there is one.
#[track_caller]
fn assert_reads_alike(archive: &[u8], sizes: PieceSizes, threads: usize) -> Option<String> {
    let expected = drain(Input::from_reader(archive, &InputOptions::default()));
    let (file, bytes) = (file_with(archive).into_file(), 0..archive.len() as u64);
    let (mut stream, mut text) = (
        decompress_in_parallel(file.into(), bytes, threads, sizes, None),
        Vec::new(),
    );
    let error = stream.read_to_end(&mut text).err().map(|it| it.to_string());
    assert_eq!(error, expected.1);
    assert!(
        text == expected.0,
        "{} bytes for {}",
        text.len(),
        expected.0.len()
    );
    error
}

/// How much text the chain gives before the ordinary decoder would take over, and in how many members.
fn linked(archive: &[u8], sizes: PieceSizes) -> (usize, usize) {
    let (file, pool) = (file_with(archive).into_file(), ThreadPool::new(1));
    let mut chain = PieceChain::new(file.into(), 0..archive.len() as u64, sizes);
    let pieces = std::iter::from_fn(|| {
        chain.guess_ahead(&pool, 2);
        chain.next(&pool)
    });
    pieces.fold((0, 0), |sum, it| {
        (sum.0 + it.symbols.len(), sum.1 + it.trailers.len())
    })
}

#[test]
fn any_blocks_members_and_cuts_give_the_same_text() {
    let mut random = Rng::with_seed(1);
    for _ in 0..60 {
        let mut archive = Vec::new();
        for _ in 0..random.usize(1..4) {
            let len = 1 << random.u32(8..18);
            let (text, block_len) = (mixture(&mut random, len), 1 << random.u32(6..18));
            archive.extend(member(&text, random.u32(..10), block_len));
        }
        let sizes = PieceSizes {
            room: random.usize(300..80_000),
            packed: random.u64(20..6_000),
            margin: random.u64(400..70_000),
            ..SMALL
        };
        assert_eq!(
            assert_reads_alike(&archive, sizes, random.usize(1..5)),
            None
        );
    }
}

#[test]
fn the_chain_takes_whole_files_of_the_usual_kinds() {
    let text = mixture(&mut Rng::with_seed(2), 200_000);
    let one = member(&text, 6, 3_000);
    assert_eq!(linked(&one, SMALL), (text.len(), 1));
    let tiny = Vec::from_iter(text.chunks(700).map(|part| member(part, 9, 700)));
    assert_eq!(linked(&tiny.concat(), SMALL), (text.len(), tiny.len()));
    // A stretch without guesses, in stored blocks that hold blocks, and one that outgrows the room.
    let odd = [
        &one[..],
        &member(&one, 0, 2_000),
        &member(&[7; 900_000], 9, 1 << 20),
        &one,
    ]
    .concat();
    assert_eq!(
        linked(&odd, SMALL),
        (2 * text.len() + one.len() + 900_000, 4)
    );
    assert_eq!(assert_reads_alike(&odd, SMALL, 3), None);
}

#[test]
fn a_guess_starts_where_the_piece_before_it_ends() {
    let archive = member(&sample(60_000), 6, 1_500);
    let (file, mut piece) = (file_with(&archive).into_file(), Piece::new(60_000, 3_000));
    let (bit, part) = (0, Part::Header);
    for cut in (100..archive.len() as u64 - 2_000).step_by(97) {
        piece.decode(&file, 0..cut, Some(Position { bit, part }));
        let end = piece.extent.take().unwrap().end;
        piece.decode(&file, cut..cut + 2_000, None);
        assert_eq!(piece.extent.take().unwrap().start, end);
    }
}

#[test]
fn headers_padding_and_other_formats_may_lie_between_members() {
    let (text, level) = (sample(30_000), Compression::default());
    let (plain, mut named) = (member(&text, 6, 2_000), Vec::new());
    let builder = GzBuilder::new()
        .filename("a")
        .comment("b")
        .extra(*b"xy\x01\0z");
    builder
        .read(&text[..], level)
        .read_to_end(&mut named)
        .unwrap();
    assert_eq!(linked(&[&plain[..], &named].concat(), SMALL), (60_000, 2));
    let (empty, zstd) = (member(b"", 6, 1), zstd::encode_all(&text[..], 1).unwrap());
    for between in [
        &named[..],
        &empty,
        &[0; 9],
        &bgzip(&text, 999),
        &zstd,
        b"junk",
        b"\x1f\x8b",
    ] {
        assert_reads_alike(&[&plain, between].concat(), SMALL, 2);
        assert_reads_alike(&[&plain, between, &plain].concat(), SMALL, 2);
    }
}

#[test]
fn damage_reads_the_same_as_on_one_thread() {
    let mut random = Rng::with_seed(3);
    let text = mixture(&mut random, 12_000);
    let archive = [
        member(&text, 6, 600),
        member(&text, 1, 900),
        member(&text, 9, 40),
    ]
    .concat();
    let mut errors = 0;
    for round in 0..1_500 {
        let (mut damaged, at) = (archive.clone(), random.usize(3..archive.len()));
        match round % 5 {
            0 => damaged.truncate(at),
            1 => damaged.truncate(archive.len() - round / 5 % 30),
            _ => damaged[at] ^= 1 << random.u8(..8),
        }
        errors += usize::from(assert_reads_alike(&damaged, SMALL, 1 + round % 2).is_some());
    }
    assert!(errors > 1_000);
}

#[test]
fn a_copy_may_not_reach_into_the_member_before() {
    let text = sample(20_000);
    let whole = member(&text.repeat(2), 9, text.len() / 10);
    let flushes = Vec::from_iter(memchr::memmem::find_iter(&whole, b"\0\0\xff\xff"));
    let (first, header) = (member(&text, 6, 2_000), &whole[..10]);
    for own in (0..9_000).step_by(500) {
        // Some text of its own, and then blocks that copy from 20,000 bytes back.
        let mut start = GzEncoder::new(Vec::new(), Compression::default());
        start
            .write_all(&sample(own))
            .and_then(|()| start.flush())
            .unwrap();
        let archive = [
            &first,
            header,
            &start.get_ref()[10..],
            &whole[flushes[9] + 4..],
        ]
        .concat();
        let error = assert_reads_alike(&archive, SMALL, 2).unwrap();
        assert!(error.contains("too far back"), "{error}");
    }
}

#[test]
fn a_large_file_is_opened_so() {
    let text = sample(4_000_000);
    let file = file_with(&member(&text, 2, text.len()).repeat(4));
    assert!(file.as_file().metadata().unwrap().len() > 4 << 20);
    let input = Input::open(file.path(), &with_threads(4)).unwrap();
    assert!(input.origin.is_decoded() && drain(input) == (text.repeat(4), None));
}
