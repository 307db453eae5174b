//! The online detector: text arrives in pieces, and each match is reported as it completes.

use std::fmt;
use std::marker::PhantomData;
use std::ops::{ControlFlow, Range};

use super::api::Matcher;
use super::error::Error;
use super::saved::stream_state;
use super::scratch::Scratch;
use crate::plan::{Sequel, StreamKind, StreamScratch, StreamState};

/// A search of text that arrives in pieces, made by [`Matcher::stream`].
///
/// It reports every pattern and every place where that pattern ends, in order of end and then of
/// pattern, and the same however the text is cut. A match is reported by the call that brings its
/// last byte. Only if it ends in an assertion such as `\b` or has look-ahead, or an earlier match of that
/// kind is undecided, does it wait for the text that decides that.
///
/// The work for each byte has a bound, and so has a stream's size: see [`max_bytes`](Self::max_bytes).
/// The caches belong to the thread, or to a [`Scratch`], and serve any number of streams. A stream can be
/// cloned, moved to another thread, and [written to bytes](Self::to_bytes).
///
/// ```
/// let matcher = fyke::MatcherBuilder::new().span_lines(true).build(["web", "ebay"])?;
/// let mut stream = matcher.stream();
/// let mut found = Vec::new();
/// stream.feed(b"we", |pattern, end| found.push((pattern, end)));
/// stream.feed(b"bay", |pattern, end| found.push((pattern, end)));
/// stream.finish(|pattern, end| found.push((pattern, end)));
/// assert_eq!(found, [(0, 3), (1, 5)]);
/// # Ok::<(), fyke::Error>(())
/// ```
#[derive(Clone)]
pub struct Stream<P: Position = u64> {
    pub(super) matcher: Matcher,
    pub(super) state: StreamState,
    position: PhantomData<P>,
}

/// A [`Stream`] that gives each end with the leftmost start from which the pattern matches up to it. It is
/// made by [`Matcher::span_stream`], and is slower and larger. It knows nothing of `\K`.
///
/// ```
/// let mut stream = fyke::Matcher::new(r"\d+ ms")?.span_stream()?;
/// let mut found = Vec::new();
/// stream.feed(b"took 1", |_, span| found.push(span));
/// assert_eq!(stream.pending_from(), 5);
/// stream.feed(b"20 ms.", |_, span| found.push(span));
/// assert_eq!((found, stream.pending_from()), (vec![5..11], 12));
/// # Ok::<(), fyke::Error>(())
/// ```
pub type SpanStream = Stream<Range<u64>>;

/// What a [`Stream`] reports of a match: its end as a `u64`, or its start and end as a `Range<u64>`. Both
/// count bytes from the start of the stream. No other type can implement it.
pub trait Position: sealed::Position {}

impl Position for u64 {}
impl Position for Range<u64> {}

mod sealed {
    use std::ops::Range;

    pub trait Position: Clone {
        const HAS_START: bool;
        fn of(span: Range<u64>) -> Self;
        fn start_and_end(self) -> (Option<u64>, u64);
    }

    impl Position for u64 {
        const HAS_START: bool = false;

        #[inline]
        fn of(span: Range<u64>) -> u64 {
            span.end
        }

        #[inline]
        fn start_and_end(self) -> (Option<u64>, u64) {
            (None, self)
        }
    }

    impl Position for Range<u64> {
        const HAS_START: bool = true;

        #[inline]
        fn of(span: Range<u64>) -> Range<u64> {
            span
        }

        #[inline]
        fn start_and_end(self) -> (Option<u64>, u64) {
            (Some(self.start), self.end)
        }
    }
}

impl Matcher {
    /// Starts a search of text that arrives in pieces.
    ///
    /// # Panics
    ///
    /// Where [`try_stream`](Self::try_stream) fails.
    pub fn stream(&self) -> Stream {
        self.try_stream().unwrap_or_else(|error| panic!("{error}"))
    }

    /// As [`stream`](Self::stream), for patterns that come from elsewhere.
    ///
    /// ```
    /// assert!(fyke::Matcher::new(r"(?<!id=)\d{4}(?! ms)")?.try_stream().is_ok());
    /// assert!(fyke::Matcher::new(r"(\w+) \1")?.try_stream().is_err());
    /// # Ok::<(), fyke::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a pattern needs text that a stream does not keep: for back-references, recursion, conditionals,
    /// most atomic groups, look-around of unbounded length, or to ignore accents.
    pub fn try_stream(&self) -> Result<Stream, Error> {
        Stream::open(self, 0)
    }

    /// Starts a search of text that arrives in pieces, which reports where matches start too. The first call
    /// compiles the patterns for that.
    ///
    /// # Errors
    ///
    /// As for [`try_stream`](Self::try_stream).
    pub fn span_stream(&self) -> Result<SpanStream, Error> {
        Stream::open(self, 0).inspect(|_| _ = self.compiled().stream_plan(StreamKind::Spans))
    }
}

impl<P: Position> Stream<P> {
    pub(super) const KIND: StreamKind = if P::HAS_START {
        StreamKind::Spans
    } else {
        StreamKind::Ends
    };

    /// A stream that takes up a text at `offset` without knowing what came before. After
    /// [`warm_up_len`](Self::warm_up_len) bytes it most likely `agrees_with` the true one.
    pub(crate) fn open(matcher: &Matcher, offset: u64) -> Result<Self, Error> {
        match matcher.compiled().stream_obstacle() {
            Some(rule) => Err(Error::cannot_stream(rule)),
            None => Ok(Stream {
                state: StreamState::at(offset),
                ..Stream::unchecked(matcher)
            }),
        }
    }

    /// For a matcher that is known to have no obstacle.
    pub(crate) fn unchecked(matcher: &Matcher) -> Self {
        Stream {
            matcher: matcher.clone(),
            state: StreamState::at(0),
            position: PhantomData,
        }
    }

    /// No match with an earlier end is still to be reported.
    pub(crate) fn first_open_end(&self) -> u64 {
        self.state.frontier.0
    }

    /// How many bytes have been fed.
    pub fn offset(&self) -> u64 {
        self.state.offset
    }

    /// Searches the next piece of text. `report` gets each match's pattern, and the offset just past
    /// its end from the start of the stream.
    #[inline]
    pub fn feed(&mut self, bytes: &[u8], report: impl FnMut(usize, P)) {
        _ = self.feed_until(bytes, never_breaking(report));
    }

    /// As [`feed`](Self::feed), until `report` breaks. The stream has then stopped: it ignores all text and
    /// breaks at once, until it is [`reset`](Self::reset).
    ///
    /// ```
    /// use std::ops::ControlFlow;
    ///
    /// let mut stream = fyke::Matcher::new("a")?.stream();
    /// let mut ends = Vec::new();
    /// let mut first_only = |_, end| {
    ///     ends.push(end);
    ///     ControlFlow::Break(())
    /// };
    /// assert!(stream.feed_until(b"banana", &mut first_only).is_break());
    /// assert!(stream.feed_until(b"a", &mut first_only).is_break());
    /// stream.reset();
    /// assert!(stream.feed_until(b"apple", &mut first_only).is_break());
    /// assert_eq!(ends, [2, 1]);
    /// # Ok::<(), fyke::Error>(())
    /// ```
    #[inline]
    pub fn feed_until(
        &mut self,
        bytes: &[u8],
        report: impl FnMut(usize, P) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        (self.matcher)
            .with_scratch(|scratch| advance(scratch, &mut self.state, bytes, Sequel::More, report))
    }

    /// Ends the text, and reports the matches that were waiting to see what follows.
    pub fn finish(mut self, report: impl FnMut(usize, P)) {
        self.end(Sequel::End, report);
    }

    pub(super) fn end(&mut self, sequel: Sequel, report: impl FnMut(usize, P)) {
        _ = (self.matcher).with_scratch(|scratch| {
            advance(
                scratch,
                &mut self.state,
                &[],
                sequel,
                never_breaking(report),
            )
        });
    }

    /// As [`feed_until`](Self::feed_until), with the caches of `scratch` in place of the thread's.
    ///
    /// # Panics
    ///
    /// If `scratch` is not of the stream's matcher, or of a clone of that.
    #[inline]
    pub fn feed_with(
        &mut self,
        scratch: &mut Scratch,
        bytes: &[u8],
        report: impl FnMut(usize, P) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        self.advance(scratch, bytes, Sequel::More, report)
    }

    /// As [`finish`](Self::finish), with the caches of `scratch` and until `report` breaks. The stream is then
    /// [reset](Self::reset) for another text.
    ///
    /// # Panics
    ///
    /// As [`feed_with`](Self::feed_with) does.
    pub fn finish_with(
        &mut self,
        scratch: &mut Scratch,
        report: impl FnMut(usize, P) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let flow = self.advance(scratch, &[], Sequel::End, report);
        self.reset();
        flow
    }

    #[inline]
    pub(crate) fn advance(
        &mut self,
        scratch: &mut Scratch,
        bytes: &[u8],
        sequel: Sequel,
        report: impl FnMut(usize, P) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        assert!(
            std::ptr::eq(scratch.0.compiled(), self.matcher.compiled()),
            "the scratch is of another matcher"
        );
        advance(scratch, &mut self.state, bytes, sequel, report)
    }

    /// Starts again at offset zero. Matches that were waiting to see what follows are not reported; to have
    /// them, [`finish`](Self::finish) a clone first.
    pub fn reset(&mut self) {
        self.state.reset();
    }

    /// The most memory that this stream, or any of its kind and matcher, takes on any text. Its
    /// [bytes](Self::to_bytes) are never longer either. Most texts need a small part of it.
    ///
    /// ```
    /// assert!(fyke::Matcher::new(r"\bAKIA[A-Z0-9]{16}\b")?.stream().max_bytes() < 300);
    /// # Ok::<(), fyke::Error>(())
    /// ```
    pub fn max_bytes(&self) -> usize {
        size_of::<Self>()
            + StreamState::most_heap_bytes(self.matcher.compiled().stream_plan(Self::KIND))
    }

    /// The stream's state, for [`from_bytes`](Self::from_bytes). It holds the last few bytes of the text.
    ///
    /// These bytes are not stored data. They serve to move a stream to another process, or to put it aside,
    /// and only the same build of this library with the same patterns and options takes them.
    ///
    /// ```
    /// let matcher = fyke::Matcher::new("heron")?;
    /// let mut stream = matcher.stream();
    /// stream.feed(b"a her", |_, _| {});
    /// let (mut restored, mut ends) = (<fyke::Stream>::from_bytes(&matcher, &stream.to_bytes())?, Vec::new());
    /// restored.feed(b"on", |_, end| ends.push(end));
    /// assert_eq!(ends, [7]);
    /// # Ok::<(), fyke::Error>(())
    /// ```
    pub fn to_bytes(&self) -> Vec<u8> {
        stream_state::write(
            &self.state,
            self.matcher.compiled().stream_fingerprint(Self::KIND),
        )
    }

    /// The stream whose [`to_bytes`](Self::to_bytes) gave `bytes`.
    ///
    /// # Errors
    ///
    /// If the bytes are damaged, or are of another matcher, another kind of stream or another build
    /// ([`ErrorKind::InvalidData`](crate::ErrorKind::InvalidData)).
    pub fn from_bytes(matcher: &Matcher, bytes: &[u8]) -> Result<Self, Error> {
        let mut stream = Self::open(matcher, 0)?;
        let is_valid =
            |state: &StreamState| stream.with_stream_scratch(|caches| caches.is_valid(state));
        stream.state = stream_state::read(
            bytes,
            matcher.compiled().stream_fingerprint(Self::KIND),
            is_valid,
        )?;
        Ok(stream)
    }

    pub(super) fn with_stream_scratch<T>(&self, work: impl FnOnce(&mut StreamScratch) -> T) -> T {
        (self.matcher).with_scratch(|scratch| work(scratch.0.scratch().for_streams(Self::KIND)))
    }
}

impl SpanStream {
    /// The offset from which on a match may still be under way: none that is reported later starts before it.
    /// The text before it can be passed on or dropped.
    ///
    /// It tries every pattern on the last few bytes, so it is best asked once for a piece.
    pub fn pending_from(&self) -> u64 {
        if self.state.is_stopped {
            return self.state.offset;
        }
        let mut listed = u64::MAX;
        let note = |_, start| listed = listed.min(start);
        let unlisted = self.with_stream_scratch(|caches| caches.open_matches(&self.state, note));
        listed.min(unlisted)
    }
}

#[inline]
fn advance<P: Position>(
    scratch: &mut Scratch,
    state: &mut StreamState,
    bytes: &[u8],
    sequel: Sequel,
    mut report: impl FnMut(usize, P) -> ControlFlow<()>,
) -> ControlFlow<()> {
    (scratch.0.scratch().for_streams(Stream::<P>::KIND)).feed(state, bytes, sequel, &mut |ready| {
        ready.for_each(|pattern, span| report(pattern, P::of(span)))
    })
}

#[inline]
fn never_breaking<P>(mut report: impl FnMut(usize, P)) -> impl FnMut(usize, P) -> ControlFlow<()> {
    move |pattern, position| {
        report(pattern, position);
        ControlFlow::Continue(())
    }
}

impl<P: Position> fmt::Debug for Stream<P> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Stream")
            .field("offset", &self.offset())
            .finish_non_exhaustive()
    }
}
