//! Lets a decoder use several threads, where its input can be cut into pieces that decode by themselves.
//!
//! Only input that needs no waiting is cut. At any fault the pieces are put back, and the ordinary decoder goes on from
//! there, so the text and the errors are the same on any number of threads.

use std::collections::VecDeque;
use std::io::{self, Read};
use std::ops::Range;

use super::stream::{DeferredRead, InputStream, Wait};
use super::threads::pool::{PendingJob, ThreadPool};

/// With its text, a piece of about this length stays in the second-level cache.
pub(super) const PIECE: usize = 192 << 10;
/// So much of a piece is read to find its end, where the reading of the rest is deferred.
const LAST_STRETCH: usize = 2 << 10;
/// The most text that may be decoded ahead.
const MOST_AHEAD: usize = 256 << 20;

pub(super) trait PieceFormat: Copy + Send + 'static {
    /// How far ahead the end of a piece is looked for.
    const LONGEST: usize = PIECE;
    /// Whether `cut` can begin at any even offset in a piece. The thread that decodes one then reads most of it too.
    const IS_CUT_LOCALLY: bool = true;

    /// The length of a piece at the start of `bytes`, if they hold one.
    fn cut(self, bytes: &[u8]) -> Option<usize>;

    /// Decodes a piece to the start of `text`, and returns the length of that. Nothing at any fault.
    fn decode(self, piece: &[u8], text: &mut Vec<u8>) -> Option<usize>;
}

/// The buffers are reused.
#[derive(Default)]
struct Piece {
    bytes: Vec<u8>,
    within: Range<usize>,
    text: Vec<u8>,
    /// What is yet to be read of the text. Nothing after a fault.
    unread: Option<Range<usize>>,
    /// Why the bytes after `within` could not be read.
    failure: Option<io::Error>,
}

pub(super) struct PieceDecoder<F> {
    format: F,
    pool: ThreadPool,
    underway: VecDeque<PendingJob<Piece>>,
    current: Piece,
    spare: Vec<Piece>,
    has_failed: bool,
}

impl<F: PieceFormat> PieceDecoder<F> {
    /// Nothing for one thread. 0 means one for each core.
    pub fn new(format: F, threads: usize) -> Option<Self> {
        (threads != 1).then(|| Self {
            format,
            pool: ThreadPool::new(threads),
            underway: VecDeque::new(),
            current: Piece::default(),
            spare: Vec::new(),
            has_failed: false,
        })
    }

    /// Reads text from the pieces at the start of `input`. Nothing if the ordinary decoder must go on.
    pub fn read(&mut self, input: &mut InputStream<'_>, buffer: &mut [u8]) -> Option<usize> {
        while !self.has_failed {
            let unread = self.current.unread.get_or_insert_default();
            if let Ok(len @ 1..) = (&self.current.text[unread.clone()]).read(buffer) {
                unread.start += len;
                return Some(len);
            }
            let most = (MOST_AHEAD / unread.end.max(1)).min(3 * self.pool.size());
            while self.underway.len() < most && self.submit(input) {}
            let piece = self.pool.wait(self.underway.pop_front()?);
            self.spare.push(std::mem::replace(&mut self.current, piece));
            self.has_failed = self.current.unread.is_none();
        }
        let later = self.underway.drain(..).map(|job| self.pool.wait(job));
        let mut bytes = Vec::new();
        for piece in [std::mem::take(&mut self.current)].into_iter().chain(later) {
            bytes.extend_from_slice(&piece.bytes[piece.within]);
            if let Some(error) = piece.failure {
                input.fail(error);
                break;
            }
        }
        input.put_back(bytes);
        None
    }

    /// Starts on the next piece, and says whether there was one.
    fn submit(&mut self, input: &mut InputStream<'_>) -> bool {
        let (mut piece, format) = (self.spare.pop().unwrap_or_default(), self.format);
        let deferred = F::IS_CUT_LOCALLY.then(|| piece.start_with(input)).flatten();
        let (gap, least) = match &deferred {
            Some((gap, _)) => (gap.end, LAST_STRETCH),
            None => (0, PIECE),
        };
        let len = self.find_end(input, least);
        match len {
            None if deferred.is_none() => {
                self.spare.push(piece);
                return false;
            }
            Some(len) if deferred.is_none() => {
                piece.within = input.take_ahead(len, &mut piece.bytes)
            }
            _ => piece.end_with(input, gap, len.unwrap_or(0)),
        }
        if !self.underway.is_empty() {
            self.pool.start(1);
        }
        self.underway.push_back(self.pool.submit(move || {
            if let Some((gap, read)) = deferred
                && let Err(error) = read(&mut piece.bytes[gap.clone()])
            {
                (piece.within.end, piece.failure) = (gap.start, Some(error));
            }
            let is_whole = len.is_some() && piece.failure.is_none();
            let len = is_whole
                .then(|| format.decode(&piece.bytes[piece.within.clone()], &mut piece.text));
            Piece {
                unread: len.flatten().map(|len| 0..len),
                ..piece
            }
        }));
        true
    }

    /// Where a piece can end in the bytes ahead, of which it reads at least so many.
    fn find_end(&self, input: &mut InputStream<'_>, mut wanted: usize) -> Option<usize> {
        loop {
            let ahead = input.fill(wanted, Wait::No);
            // A stream that has run dry is left to the ordinary decoder, which passes on unfinished lines too.
            let is_short = ahead.len() < wanted;
            match self
                .format
                .cut(ahead)
                .filter(|_| !(is_short && F::IS_CUT_LOCALLY))
            {
                None if !is_short && ahead.len() < F::LONGEST => {
                    wanted = ahead.len() + ahead.len() / 4
                }
                end => return end,
            }
        }
    }
}

impl Piece {
    /// Takes the bytes ahead, and leaves a gap for those after them, if their reading can be deferred.
    fn start_with(&mut self, input: &mut InputStream<'_>) -> Option<(Range<usize>, DeferredRead)> {
        let known = input.ahead().len();
        let read = input.defer(PIECE.checked_sub(known)?)?;
        self.end_with(input, 0, known);
        Some((known..PIECE, read))
    }

    /// Takes `len` bytes ahead, and puts them at this offset.
    fn end_with(&mut self, input: &mut InputStream<'_>, offset: usize, len: usize) {
        self.within = 0..offset + len;
        self.bytes.resize(self.bytes.len().max(self.within.end), 0);
        self.bytes[offset..self.within.end].copy_from_slice(&input.ahead()[..len]);
        input.consume(len);
    }
}
