//! Decides whether a gzip file is decoded in parallel, from its size, the number of threads and a
//! trial on its first piece.
//!
//! Parallel decoding takes up to half as much CPU time again on ordinary text, and up to three
//! times as much on text that is hardly compressed or nearly all repeats.

use std::fs::File;
use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use super::chain::PieceSizes;
use super::parallel::decompress_in_parallel;
use super::piece::{Part, Piece, Position};
use crate::input::formats::{Compression, SNIFF_LEN};
use crate::input::options::InputOptions;
use crate::input::stream::InputStream;
use crate::input::system::files::ReadAt;
use crate::runtime::cores::or_default;

/// From so many threads on, any file with blocks to guess is worth them, unless it is small.
const MANY_THREADS: usize = 4;
const SMALLEST_FILE: u64 = 4 << 20;
/// With fewer, it must repay the first touch of the buffers, and have a usual ratio of text to file.
const SMALLEST_FOR_FEW: u64 = 24 << 20;
const USUAL_RATIOS: RangeInclusive<f64> = 2.5..=12.0;

/// The text of the `bytes` of `file`, if they are gzip and worth several threads.
pub fn open_in_parallel(
    file: &Arc<File>,
    bytes: Range<u64>,
    options: &InputOptions,
) -> Option<InputStream<'static>> {
    let len = bytes.end.saturating_sub(bytes.start);
    if !options.decompress || options.threads == 1 || len < SMALLEST_FILE {
        return None;
    }
    let mut head = [0; SNIFF_LEN];
    file.read_exact_at(&mut head, bytes.start).ok()?;
    (Compression::sniff(&head).found()? == Compression::Gzip).then_some(())?;
    let threads = or_default(options.threads);
    let is_worth_it = match threads {
        ..2 => false,
        2..MANY_THREADS => {
            len >= SMALLEST_FOR_FEW && USUAL_RATIOS.contains(&first_ratio(file, bytes.start)?)
        }
        MANY_THREADS.. => first_ratio(file, bytes.start).is_some(),
    };
    is_worth_it.then_some(())?;
    let (file, stop) = (Arc::clone(file), options.stop.clone());
    Some(decompress_in_parallel(
        file,
        bytes,
        threads,
        PieceSizes::USUAL,
        stop,
    ))
}

/// Of the first piece. `None` if no guess could follow it, as in a file that is stored or one giant block.
fn first_ratio(file: &File, start: u64) -> Option<f64> {
    let PieceSizes {
        room,
        packed,
        margin,
        ..
    } = PieceSizes::USUAL;
    let (mut piece, bit, part) = (Piece::new(room, margin), 8 * start, Part::Header);
    piece.decode(file, start..start + packed, Some(Position { bit, part }));
    let end = piece.extent?.end;
    piece
        .has_reached_guess
        .then(|| 8.0 * piece.symbols.len() as f64 / (end.bit - bit) as f64)
}

#[cfg(all(test, feature = "cli"))]
mod tests {
    use super::*;
    use crate::input::decompress::gzip::tests::member;
    use crate::input::tests::{bgzip, file_with, sample, with_threads};

    #[test]
    fn the_ordinary_decoder_keeps_what_it_decodes_sooner() {
        let text = sample(4_000_000);
        let is_taken = |archive: &[u8], threads| {
            let (file, bytes) = (file_with(archive).into_file(), 0..archive.len() as u64);
            open_in_parallel(&file.into(), bytes, &with_threads(threads)).is_some()
        };
        let usual = member(&text, 2, text.len());
        assert!(!is_taken(&usual, 4));
        let usual = usual.repeat(4);
        assert!(is_taken(&usual, 4) && is_taken(&usual.repeat(6), 2));
        assert!(!is_taken(&usual, 2) && !is_taken(&usual.repeat(6), 1));
        for other in [
            &text,
            &member(&text, 0, 9_000),
            &member(&usual[..1 << 20], 6, 1 << 20),
            &bgzip(&text, 60_000),
        ] {
            assert!(!is_taken(
                &other.repeat(1 + SMALLEST_FILE as usize / other.len()),
                4
            ));
        }
    }
}
