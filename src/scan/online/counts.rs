//! Counts a stream's matches by pattern, without going through them one at a time.

use crate::matcher::{Position, Stream};

/// Appends a pattern and a number of its matches.
#[inline]
pub fn encode_count(output: &mut Vec<u8>, pattern: usize, count: u64) {
    output.extend_from_slice([pattern as u64, count].map(u64::to_ne_bytes).as_flattened());
}

/// Reads what `encode_count` has appended.
pub fn decode_counts(encoded: &[u8]) -> impl Iterator<Item = (usize, u64)> {
    let pairs = encoded.as_chunks::<8>().0.as_chunks::<2>().0.iter();
    pairs.map(|&[pattern, count]| {
        (
            u64::from_ne_bytes(pattern) as usize,
            u64::from_ne_bytes(count),
        )
    })
}

/// Feeds `text` to a stream, appends the counts of its matches, and returns their sum.
pub fn count<P: Position>(stream: &mut Stream<P>, text: &[u8], output: &mut Vec<u8>) -> u64 {
    // Counts are added up here first, so that the output is short where a few patterns match very often.
    let (mut recent, mut sum) = ([(0, 0); 512], 0);
    stream.count(text, |pattern, count| {
        let (last, so_far) = &mut recent[pattern % 512];
        if *last != pattern && *so_far > 0 {
            encode_count(output, *last, std::mem::take(so_far));
        }
        (*last, *so_far, sum) = (pattern, *so_far + count, sum + count);
    });
    for (pattern, count) in recent.into_iter().filter(|&(_, count)| count > 0) {
        encode_count(output, pattern, count);
    }
    sum
}
