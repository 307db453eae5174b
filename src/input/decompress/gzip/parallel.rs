//! The layer of a stream that serves the text of a gzip file whose pieces are decoded in parallel.
//! It replaces the markers in each piece by bytes of the text before, and verifies each member's
//! checksum.
//!
//! It reports no fault of its own. At the first thing that it does not understand, the file's end
//! included, the ordinary decoder starts that member again and skips what was served. So damage
//! reads the same on any number of threads.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::sync::Arc;

use crc32fast::Hasher;

use super::chain::{PieceChain, PieceSizes};
use super::piece::Piece;
use crate::input::decompress::decompressor::resume_gzip;
use crate::input::descriptor::{FileLayer, shrank};
use crate::input::stop::{Stop, stopped};
use crate::input::stream::{Flaws, InputStream, Layer, Wait};
use crate::input::threads::pool::{PendingJob, ThreadPool};
use crate::kernel::inflate::Window;

/// One thread copies out all text, and more than these could not keep it busier. Each takes about 4 MB.
const MOST_PIECES: usize = 32;
/// The pieces beyond one for each thread, so that none is idle while a piece is served.
const SPARE_PIECES: usize = 3;

/// The text of the gzip data in the `bytes` of `file`, decoded on `threads` threads.
pub fn decompress_in_parallel(
    file: Arc<File>,
    bytes: Range<u64>,
    threads: usize,
    sizes: PieceSizes,
    stop: Option<Stop>,
) -> InputStream<'static> {
    let mut pool = ThreadPool::new(threads.min(MOST_PIECES));
    pool.start(1);
    let texts = TextQueue {
        chain: Some(PieceChain::new(file.clone(), bytes.clone(), sizes)),
        pool,
        window: Window::default(),
        member_len: 0,
        underway: VecDeque::new(),
        spare: Vec::new(),
    };
    InputStream::new(ParallelGzip {
        file,
        file_len: bytes.end,
        threads,
        stop,
        decoder: Decoder::Parallel(Box::new(texts)),
        text: Vec::new(),
        served: 0,
        member: OpenMember::at(bytes.start, 0),
    })
}

struct ParallelGzip {
    file: Arc<File>,
    file_len: u64,
    threads: usize,
    stop: Option<Stop>,
    decoder: Decoder,
    text: Vec<u8>,
    served: usize,
    /// As it stands at the end of `text`.
    member: OpenMember,
}

enum Decoder {
    Parallel(Box<TextQueue>),
    Ordinary(InputStream<'static>),
}

impl Layer for ParallelGzip {
    fn read(&mut self, buffer: &mut [u8], wait: Wait) -> io::Result<usize> {
        while self.served == self.text.len() {
            let texts = match &mut self.decoder {
                Decoder::Parallel(texts) => texts,
                Decoder::Ordinary(stream) => return stream.read_with(buffer, wait),
            };
            texts.spare.push(std::mem::take(&mut self.text));
            self.served = 0;
            match texts.next(&self.member) {
                Some(next) => (self.text, self.member) = next,
                None => self.decoder = Decoder::Ordinary(self.hand_over()?),
            }
        }
        let len = (&self.text[self.served..]).read(buffer)?;
        self.served += len;
        Ok(len)
    }

    fn flaws(&self) -> Flaws {
        match &self.decoder {
            Decoder::Parallel(_) => Flaws::default(),
            Decoder::Ordinary(stream) => stream.flaws(),
        }
    }
}

impl ParallelGzip {
    /// The ordinary decoder, just past all that was served.
    fn hand_over(&self) -> io::Result<InputStream<'static>> {
        /// The text between two looks at the stop.
        const STEP: u64 = 16 << 20;
        let (mut file, member) = (Arc::clone(&self.file), &self.member);
        file.seek(SeekFrom::Start(member.offset))?;
        let packed = InputStream::new(FileLayer::new(file, member.offset..self.file_len));
        let mut stream = resume_gzip(packed, member.text_offset, self.threads);
        let mut left = member.len;
        while left > 0 {
            if self.stop.as_ref().is_some_and(Stop::is_raised) {
                return Err(stopped());
            }
            match io::copy(&mut stream.by_ref().take(left.min(STEP)), &mut io::sink())? {
                0 => return Err(shrank()),
                len => left -= len,
            }
        }
        Ok(stream)
    }
}

/// A member that has yet to end.
#[derive(Clone)]
struct OpenMember {
    /// Where it starts, in the file and in the text.
    offset: u64,
    text_offset: u64,
    len: u64,
    sum: Hasher,
}

impl OpenMember {
    fn at(offset: u64, text_offset: u64) -> Self {
        Self {
            offset,
            text_offset,
            len: 0,
            sum: Hasher::new(),
        }
    }

    /// The member that is open after `resolved`, unless a trailer in it is wrong.
    fn after(&self, resolved: &ResolvedPiece) -> Option<Self> {
        let (mut member, mut trailers) = (self.clone(), resolved.piece.trailers.iter());
        for (len, sum) in &resolved.sums {
            member.len += len;
            member.sum.combine(sum);
            if let Some(trailer) = trailers.next() {
                let next = Self::at(trailer.end, member.text_offset + member.len);
                let found = (member.sum.finalize(), member.len as u32);
                member = (found == (trailer.checksum, trailer.member_len)).then_some(next)?;
            }
        }
        Some(member)
    }
}

struct ResolvedPiece {
    piece: Piece,
    text: Vec<u8>,
    /// The length and checksum of the text before each trailer, and after the last.
    sums: Vec<(u64, Hasher)>,
}

impl ResolvedPiece {
    /// `None` if it reaches back before its member, of which `known` bytes came before.
    fn new(piece: Piece, window: &Window, known: usize, mut text: Vec<u8>) -> Option<Self> {
        text.resize(piece.symbols.len(), 0);
        piece.symbols.resolve(window, &mut text);
        let (mut sums, mut start) = (Vec::new(), 0);
        for end in (piece.trailers.iter().map(|it| it.text_len)).chain([text.len()]) {
            let mut sum = Hasher::new();
            sum.update(&text[start..end]);
            sums.push(((end - start) as u64, sum));
            start = end;
        }
        (piece.symbols.stay_within(known)).then_some(Self { piece, text, sums })
    }
}

/// The linked pieces, on their way to being text.
struct TextQueue {
    /// `None` once it has ended.
    chain: Option<PieceChain>,
    pool: ThreadPool,
    /// What lies before the chain's next piece, and how much of the same member.
    window: Window,
    member_len: usize,
    underway: VecDeque<PendingJob<Option<ResolvedPiece>>>,
    spare: Vec<Vec<u8>>,
}

impl TextQueue {
    /// The text that follows `member`, and the member that is open after that.
    fn next(&mut self, member: &OpenMember) -> Option<(Vec<u8>, OpenMember)> {
        let most = MOST_PIECES.min(self.pool.size() + SPARE_PIECES);
        while let Some(chain) = self.chain.as_mut().filter(|_| self.underway.len() < most) {
            chain.guess_ahead(&self.pool, most - self.underway.len());
            if !self.underway.is_empty() && !chain.is_ready() {
                break;
            }
            match chain.next(&self.pool) {
                Some(piece) => self.resolve(piece),
                None => self.chain = None,
            }
        }
        let resolved = self.pool.wait(self.underway.pop_front()?)?;
        let member = member.after(&resolved)?;
        if let Some(chain) = &mut self.chain {
            chain.give_back(resolved.piece);
        }
        Some((resolved.text, member))
    }

    fn resolve(&mut self, piece: Piece) {
        let (after, known) = (piece.symbols.window_after(&self.window), self.member_len);
        let window = std::mem::replace(&mut self.window, after);
        self.member_len = match piece.trailers.last() {
            Some(trailer) => piece.symbols.len() - trailer.text_len,
            None => known.saturating_add(piece.symbols.len()),
        };
        let text = self.spare.pop().unwrap_or_default();
        let job = move || ResolvedPiece::new(piece, &window, known, text);
        self.underway.push_back(self.pool.submit(job));
    }
}
