//! Compresses several files at once, on all cores.
//!
//! Each piece of a file becomes a gzip member of its own, as in bgzip. libdeflate does that at over twice the speed
//! of zlib-rs, and to a smaller size.

use std::cell::RefCell;
use std::collections::VecDeque;

use libdeflater::CompressionLvl;

use crate::input::threads::pool::{PendingJob, ThreadPool};

/// Pieces of this size compress almost as well as a whole file.
pub const PIECE: usize = 128 << 10;
/// For each thread. This bounds memory.
const PIECES_UNDER_WAY: usize = 4;

/// Files are known by their numbers.
pub struct Compressor {
    pool: ThreadPool,
    under_way: VecDeque<(usize, PendingJob<Vec<u8>>)>,
    /// Whether each file has been given a piece. Those past the end have not.
    has_piece: Vec<bool>,
}

impl Compressor {
    pub fn new(threads: usize) -> Self {
        Compressor {
            pool: ThreadPool::new(threads),
            under_way: VecDeque::new(),
            has_piece: Vec::new(),
        }
    }

    /// Starts on the next piece of a file.
    pub fn submit(&mut self, file: usize, text: Vec<u8>) {
        self.pool.start(1);
        self.has_piece
            .resize(self.has_piece.len().max(file + 1), false);
        self.has_piece[file] = true;
        let job = self.pool.submit(move || member(&text));
        self.under_way.push_back((file, job));
    }

    /// Gives a file that has had no piece an empty one, since a file of no bytes is not gzip.
    pub fn close(&mut self, file: usize) {
        if self.has_piece.get(file) != Some(&true) {
            self.submit(file, Vec::new());
        }
    }

    /// The oldest piece and its file. It is waited for if too many are under way, or if `must_end`.
    pub fn take(&mut self, must_end: bool) -> Option<(usize, Vec<u8>)> {
        let waits = must_end || self.under_way.len() > PIECES_UNDER_WAY * self.pool.size();
        let (file, job) = (self.under_way).pop_front_if(|(_, job)| waits || job.is_done())?;
        Some((file, self.pool.wait(job)))
    }
}

fn member(text: &[u8]) -> Vec<u8> {
    thread_local! {
        // Even the lowest level sets the pace of the whole run.
        static STATE: RefCell<libdeflater::Compressor> =
            RefCell::new(libdeflater::Compressor::new(CompressionLvl::new(1).unwrap_or_default()));
    }
    STATE.with_borrow_mut(|state| {
        let mut bytes = vec![0; state.gzip_compress_bound(text.len())];
        let length = state
            .gzip_compress(text, &mut bytes)
            .expect("the room is libdeflate's own bound");
        bytes.truncate(length);
        bytes
    })
}
