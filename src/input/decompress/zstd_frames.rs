//! Cuts zstd data of several frames, as `pzstd` and log shippers write it, into pieces for several threads. The headers
//! of a frame's blocks tell where it ends.

use zstd::zstd_safe;

use crate::input::pieces::{PIECE, PieceFormat};

/// A piece with more text is left to the ordinary decoder.
const MOST_TEXT: usize = 64 << 20;

#[derive(Clone, Copy)]
pub(super) struct ZstdFrames;

impl PieceFormat for ZstdFrames {
    const LONGEST: usize = MOST_TEXT / 4;
    const IS_CUT_LOCALLY: bool = false;

    fn cut(self, bytes: &[u8]) -> Option<usize> {
        let mut len = 0;
        while len < PIECE / 2
            && let Ok(frame) = zstd_safe::find_frame_compressed_size(&bytes[len..])
        {
            len += frame;
        }
        (len > 0).then_some(len)
    }

    fn decode(self, piece: &[u8], text: &mut Vec<u8>) -> Option<usize> {
        /// A frame need not say how long its text is. Few have more for each of their bytes.
        const USUAL_RATIO: usize = 16;
        let mut rooms = [MOST_TEXT.min(USUAL_RATIO * piece.len()), MOST_TEXT].into_iter();
        rooms.find_map(|room| {
            text.clear();
            text.try_reserve_exact(room).ok()?;
            zstd_safe::decompress(text, piece).ok()
        })
    }
}
