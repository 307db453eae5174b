//! One of the files that have a followed name in turn. It finds where reading starts and in which
//! encoding, and starts again when the file is truncated. The file is read and never mapped, since
//! it may shrink at any time.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::progress::{GrowingFile, HEAD_LEN, SharedProgress, read_up_to};
use crate::input::encoding::{BYTE_ORDER_MARKS, Decoding, Encoding, foreign_encoding};
use crate::input::formats::{Compression, SNIFF_LEN};
use crate::input::options::InputOptions;
use crate::input::signature::{Sniff, sniff};
use crate::input::stream::{Flaws, InputStream, Wait};
use crate::input::system::changes::WatchId;
use crate::input::system::files::{start_of_data, status};
use crate::input::system::status::FileId;
use crate::input::transcoder::transcode;

/// How far back the start of a half-written line is looked for: longer than any log line.
const LONGEST_HALF_LINE: u64 = 1 << 20;
/// How much of a file's start is searched for a NUL, as in a search that does not follow it.
const BINARY_REACH: usize = 32 << 10;

/// Zeros that are passed in one read: enough to make the cost of the call vanish.
const HOLE_STEP: usize = 64 << 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Readiness {
    Ready,
    Idle,
    /// Reported once; the generation then starts again.
    Truncated,
}

pub(super) struct Generation {
    file: Arc<File>,
    id: FileId,
    /// `None` until there are enough bytes to tell the encoding.
    text: Option<InputStream<'static>>,
    was_truncated: bool,
    last_growth: Instant,
    pub has_name: bool,
    pub watch_id: Option<WatchId>,
    opened: Instant,
    /// Of the text that is being read, or was last.
    pub progress: Option<SharedProgress>,
    /// In a tree, the text that it was found to be a copy of.
    pub copy_of: Option<SharedProgress>,
}

/// Where the text of a file starts, and the encoding to decode it from.
type TextStart = (u64, Option<Encoding>);

fn is_wide(encoding: Option<Encoding>) -> bool {
    [Some(Encoding::UTF_16LE), Some(Encoding::UTF_16BE)].contains(&encoding)
}

impl Generation {
    pub fn new(file: File) -> io::Result<Self> {
        let status = status(&file)?;
        if !status.is_regular() {
            return Err(io::Error::other("only a regular file can be followed"));
        }
        Ok(Self {
            file: Arc::new(file),
            id: status.id,
            text: None,
            was_truncated: false,
            last_growth: Instant::now(),
            has_name: false,
            watch_id: None,
            opened: Instant::now(),
            progress: None,
            copy_of: None,
        })
    }

    pub fn id(&self) -> FileId {
        self.id
    }

    pub fn file(&self) -> &File {
        &self.file
    }

    /// Its first bytes, as they are now.
    pub fn head(&self) -> io::Result<Vec<u8>> {
        read_up_to(&self.file, 0, HEAD_LEN)
    }

    /// Whether its text has a place from which it is being read.
    pub fn has_begun(&self) -> bool {
        self.text.is_some()
    }

    /// Whether it has lost its last name, so that it takes up its space only for those who have
    /// it open.
    pub fn is_deleted(&self) -> bool {
        status(&self.file).is_ok_and(|status| status.is_deleted)
    }

    /// How long it has neither grown nor been the file of the name.
    pub fn silent_for(&self) -> Duration {
        self.last_growth.elapsed()
    }

    /// How long it has been open.
    pub fn age(&self) -> Duration {
        self.opened.elapsed()
    }

    /// Whether it has a NUL near its start that is no part of a character.
    pub fn is_binary(&self, options: &InputOptions) -> io::Result<bool> {
        let encoding = self.find_start(options)?.and_then(|(_, encoding)| encoding);
        Ok(!is_wide(encoding) && read_up_to(&self.file, 0, BINARY_REACH)?.contains(&0))
    }

    /// Passes over what the file holds before `end`, but for a line that has no `terminator` there.
    pub fn skip_to(
        &mut self,
        end: u64,
        terminator: Option<u8>,
        options: &InputOptions,
    ) -> io::Result<()> {
        let Some((start, encoding)) = self.find_start(options)? else {
            return Ok(());
        };
        let is_wide = is_wide(encoding);
        let terminator = terminator.map(|byte| match is_wide {
            true if encoding == Some(Encoding::UTF_16BE) => vec![0, byte],
            true => vec![byte, 0],
            false => vec![byte],
        });
        let len = self.file.metadata()?.len().min(end).max(start);
        let mut place = if is_wide { len & !1 } else { len };
        if let Some(terminator) = terminator {
            let from = place.saturating_sub(LONGEST_HALF_LINE).max(start);
            let last = read_up_to(&self.file, from, (place - from) as usize)?;
            match last
                .chunks(terminator.len())
                .rposition(|unit| unit == terminator)
            {
                Some(index) => place = from + ((index + 1) * terminator.len()) as u64,
                None if from == start => place = start,
                None => {}
            }
        }
        self.begin((place, encoding))
    }

    /// Looks for new text, without waiting.
    pub fn state(&mut self, options: &InputOptions) -> io::Result<Readiness> {
        if self.text.is_none()
            && let Some(start) = self.find_start(options)?
        {
            self.begin(start)?;
        }
        let state = match &mut self.text {
            None => Readiness::Idle,
            Some(text) if !text.ahead().is_empty() => Readiness::Ready,
            Some(text) => match text.refill(Wait::No) {
                Ok(true) => Readiness::Ready,
                Ok(false) => Readiness::Truncated,
                Err(error) if error.kind() == ErrorKind::WouldBlock => Readiness::Idle,
                Err(error) => return Err(error),
            },
        };
        if state == Readiness::Truncated {
            (self.text, self.was_truncated) = (None, true);
        }
        if state != Readiness::Idle || self.has_name {
            self.last_growth = Instant::now();
        }
        Ok(state)
    }

    /// The text that made the state [`Readiness::Ready`].
    pub fn text(&self) -> &[u8] {
        self.text.as_ref().map_or(&[], InputStream::ahead)
    }

    pub fn flaws(&self) -> Flaws {
        self.text
            .as_ref()
            .map(InputStream::flaws)
            .unwrap_or_default()
    }

    pub fn consume(&mut self, len: usize) {
        if let Some(text) = &mut self.text {
            text.consume(len);
        }
    }

    /// `None` while the file is too short to tell.
    fn find_start(&self, options: &InputOptions) -> io::Result<Option<TextStart>> {
        let head = read_up_to(&self.file, 0, SNIFF_LEN)?;
        if options.decompress
            && let Some(format) = Compression::sniff(&head).found()
        {
            return Err(io::Error::other(format!(
                "a {format} file cannot be followed"
            )));
        }
        let mark = match sniff(BYTE_ORDER_MARKS, &head) {
            _ if head.is_empty() => return Ok(None),
            _ if options.decoding == Decoding::Off => None,
            Sniff::Undecided => return Ok(None),
            verdict => verdict.found(),
        };
        let encoding = foreign_encoding(mark, options.decoding);
        // No character starts with four zeros.
        let has_hole = head.iter().take(4).all(|&byte| byte == 0);
        if self.was_truncated && has_hole && encoding.is_none() {
            return Ok(Some((self.end_of_hole()?, None)));
        }
        Ok(Some((
            mark.map_or(0, |(_, bytes)| bytes.len() as u64),
            encoding,
        )))
    }

    /// A writer that does not append keeps its offset when its file is cut, which leaves zeros.
    fn end_of_hole(&self) -> io::Result<u64> {
        // A hole can be gigabytes long, and is read only from where the system finds data.
        let mut offset = start_of_data(&self.file);
        loop {
            let piece = read_up_to(&self.file, offset, HOLE_STEP)?;
            let zeros = piece.iter().take_while(|&&byte| byte == 0).count();
            offset += zeros as u64;
            if piece.is_empty() || zeros < piece.len() {
                return Ok(offset);
            }
        }
    }

    fn begin(&mut self, (offset, encoding): TextStart) -> io::Result<()> {
        let bytes = GrowingFile::new(Arc::clone(&self.file), offset)?;
        self.progress = Some(bytes.progress.clone());
        let bytes = InputStream::new(bytes);
        self.text = Some(match encoding {
            Some(encoding) => transcode(bytes, encoding, 1),
            None => bytes,
        });
        Ok(())
    }
}
