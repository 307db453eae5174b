//! A stream of patterns that have `\Z`, which holds at the end and before a last line feed.
//!
//! The automata read it as the very end. Wherever a piece ends in a line feed, a copy of their progress
//! is finished just before that, and what the copy finds counts if no more text comes.

use crate::automata::table::Hit;
use crate::engine::interface::{Engine, Piece};
use crate::engine::progress::{FINISHED, FinalEndProgress};

pub fn feed(
    engine: &mut dyn Engine,
    progress: &mut FinalEndProgress,
    piece: Piece,
    hits: &mut Vec<Hit>,
) -> Hit {
    let FinalEndProgress {
        automata,
        if_last,
        reported_at_end,
    } = progress;
    let (known, before_last) = (hits.len(), piece.bytes.strip_suffix(b"\n"));
    if !piece.bytes.is_empty() {
        if_last.clear();
    }
    let mut rest = piece;
    if let Some(bytes) = before_last {
        engine.feed(
            automata,
            Piece {
                bytes,
                is_last: false,
                ..piece
            },
            hits,
        );
        rest = Piece {
            bytes: b"\n",
            offset: piece.end() - 1,
            ..piece
        };
        engine.feed(
            &mut automata.clone(),
            Piece {
                bytes: b"",
                is_last: true,
                ..rest
            },
            if_last,
        );
    }
    let open = engine.feed(automata, rest, hits);
    reported_at_end.extend_from_slice(&hits[known..]);
    reported_at_end.retain(|hit| hit.end + 1 >= piece.end());
    reported_at_end.sort_unstable();
    if_last.retain(|hit| reported_at_end.binary_search(hit).is_err());
    if_last.sort_unstable();
    if piece.is_last {
        hits.append(if_last);
        return FINISHED;
    }
    if_last.first().map_or(open, |&first| open.min(first))
}
