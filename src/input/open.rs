//! Opens an input, and decides from its kind, size and first bytes how it is read.
//!
//! A regular file that needs no decoding becomes a slice. All else becomes a stream, with a layer
//! for each thing to undo, in this order: compression, encoding, escape sequences. A zip or tar
//! file is left as it is, for its members to be read.

use std::fs::File;
use std::io::{self, Cursor, Read, Seek, SeekFrom};
use std::path::Path;
use std::sync::Arc;

use super::descriptor::{FileLayer, LiveLayer};
use super::encoding::{BYTE_ORDER_MARKS, Decoding, foreign_encoding};
use super::escapes::without_escapes;
use super::formats::zip_end::{has_zip_behind_prefix, watch_for_zip, zip_base};
use super::formats::{Compression, Container, Packaging, SNIFF_LEN};
use super::options::InputOptions;
use super::origin::Origin;
use super::signature::{Sniff, sniff};
use super::slice::Slice;
use super::stream::{Flaws, InputStream, ReaderLayer, Wait};
use super::system::files::{self, Base, ReadAt};
use super::system::status::FileKind;

/// Below this, copying a file costs less than mapping and unmapping it.
const SMALLEST_MAPPED: u64 = 256 << 10;

/// What BAM starts with, once it is decompressed.
pub const BAM_MAGIC: &[u8; 4] = b"BAM\x01";

/// An opened input. `'r` is the life of a borrowed reader; files and stdin are `'static`.
pub struct Input<'r> {
    /// The text, after any byte order mark.
    pub content: Content<'r>,
    /// Where the text came from.
    pub origin: Origin,
}

/// The two shapes of input.
pub enum Content<'r> {
    /// The whole text at once.
    Slice(Slice),
    /// Text that is read piece by piece.
    Stream(InputStream<'r>),
}

impl Content<'_> {
    /// The signs of damage that reading has met so far.
    pub fn flaws(&self) -> Flaws {
        match self {
            Self::Slice(_) => Flaws::default(),
            Self::Stream(stream) => stream.flaws(),
        }
    }
}

impl Input<'static> {
    /// Opens a file of any kind. A directory fails with [`io::ErrorKind::IsADirectory`].
    pub fn open(path: &Path, options: &InputOptions) -> io::Result<Self> {
        Self::open_at(Base::working_directory(), path, options)
    }

    pub(super) fn open_at(
        directory: Base<'_>,
        path: &Path,
        options: &InputOptions,
    ) -> io::Result<Self> {
        let file = directory.open(path, options.stop.is_some())?;
        Self::from_file(file, false, options)
    }

    /// `shared` says that others use the file's offset too.
    pub(super) fn from_file(
        mut file: File,
        shared: bool,
        options: &InputOptions,
    ) -> io::Result<Self> {
        let status = files::status(&file)?;
        if status.kind == FileKind::Directory {
            return Err(files::is_a_directory());
        }
        let mut origin = Origin::default();
        if status.kind != FileKind::Regular {
            origin.live = true;
            let stream = InputStream::new(LiveLayer::new(file, options.stop.clone()));
            return Ok(Self::from_stream(stream, origin, options));
        }
        origin.file = Some(status.id);
        origin.modified = status.modified;
        if shared {
            origin.file_offset = file.stream_position()?;
        }
        // Files in /proc claim size 0 and have content.
        let len = status.len.saturating_sub(origin.file_offset);
        origin.stored_len = (len > 0).then_some(len);
        if options.map && (1..SMALLEST_MAPPED).contains(&len) {
            let bytes = read_small(&mut file, len as usize)?;
            let Some(bom_len) = plain_text_start(&bytes, options) else {
                let stream = InputStream::new(ReaderLayer::always_ready(Cursor::new(bytes)));
                return Ok(Self::from_stream(stream, origin, options));
            };
            return Ok(Self::from_slice(bytes.into(), bom_len, origin, options));
        }
        if options.map && len > 0 {
            let mut head = [0; SNIFF_LEN];
            let head_len = file.read_at(&mut head, origin.file_offset)?;
            if let Some(bom_len) = plain_text_start(&head[..head_len], options) {
                let offset_keeper = shared.then(|| file.try_clone()).transpose()?;
                match Slice::map(file, origin.file_offset..status.len) {
                    Ok(slice) => {
                        if let Some(mut file) = offset_keeper {
                            file.seek(SeekFrom::Start(status.len))?;
                        }
                        return Ok(Self::from_slice(slice, bom_len, origin, options));
                    }
                    Err(unmapped) => file = unmapped,
                }
            }
        }
        let (file, bytes) = (Arc::new(file), origin.file_offset..status.len);
        #[cfg(feature = "decompress")]
        if let Some(stream) =
            super::decompress::gzip::open_in_parallel(&file, bytes.clone(), options)
        {
            origin.compression = Some(Compression::Gzip);
            return Ok(Self::from_decompressed(stream, origin, options));
        }
        let stream = InputStream::new(FileLayer::new(file, bytes));
        Ok(Self::from_stream(stream, origin, options))
    }

    fn from_slice(
        mut slice: Slice,
        bom_len: usize,
        mut origin: Origin,
        options: &InputOptions,
    ) -> Self {
        if options.archives {
            let behind_prefix = || zip_base(&slice).map(|_| Container::Zip);
            origin.container = Container::sniff(&slice).found().or_else(behind_prefix);
        }
        let bom_len = origin.container.map_or(bom_len, |_| 0);
        if options.decompress {
            origin.packaging = Packaging::sniff(&slice).found();
            origin.is_bam = slice.starts_with(BAM_MAGIC);
        }
        slice.skip(bom_len);
        Self {
            content: Content::Slice(slice),
            origin: Origin {
                bom_len,
                mark: &"\u{feff}".as_bytes()[..bom_len],
                ..origin
            },
        }
    }
}

impl<'r> Input<'r> {
    /// Wraps any reader, as a stream. Reads the first bytes; a fault in that is reported by
    /// the stream.
    pub fn from_reader(reader: impl Read + Send + 'r, options: &InputOptions) -> Self {
        let stream = InputStream::new(ReaderLayer::unknown(reader));
        Self::from_stream(stream, Origin::default(), options)
    }

    #[cfg_attr(not(feature = "decompress"), allow(unused_mut))]
    pub(super) fn from_stream(
        mut stream: InputStream<'r>,
        mut origin: Origin,
        options: &InputOptions,
    ) -> Self {
        #[cfg(feature = "decompress")]
        if options.decompress
            && let Some(format) = sniff_stream(
                &mut stream,
                Compression::sniff,
                options.eager && origin.live,
            )
        {
            origin.compression = Some(format);
            stream = super::decompress::decompress(stream, format, options.threads);
        }
        Self::from_decompressed(stream, origin, options)
    }

    fn from_decompressed(
        mut stream: InputStream<'r>,
        mut origin: Origin,
        options: &InputOptions,
    ) -> Self {
        let eager = options.eager && origin.live;
        if options.decompress {
            origin.packaging = sniff_stream(&mut stream, Packaging::sniff, eager);
            origin.is_bam = stream.ahead().starts_with(BAM_MAGIC);
        }
        if options.archives {
            origin.container = sniff_stream(&mut stream, Container::sniff, eager).or_else(|| {
                has_zip_behind_prefix(&mut stream, origin.live).then_some(Container::Zip)
            });
            if origin.container.is_some() {
                let content = Content::Stream(stream);
                return Self { content, origin };
            }
            stream = watch_for_zip(stream);
        }
        let mark = (options.decoding != Decoding::Off)
            .then(|| sniff_stream(&mut stream, |head| sniff(BYTE_ORDER_MARKS, head), false))
            .flatten();
        let mark_len = mark.map_or(0, |(_, bytes)| bytes.len());
        stream.consume(mark_len);
        origin.mark = mark.map_or(b"", |(_, bytes)| bytes);
        origin.transcoded_from = foreign_encoding(mark, options.decoding);
        if origin.transcoded_from.is_none() {
            origin.bom_len = mark_len;
        }
        #[cfg(feature = "encodings")]
        if let Some(encoding) = origin.transcoded_from {
            stream = super::transcoder::transcode(stream, encoding, options.threads);
        }
        if options.strip_ansi {
            (stream, origin.is_stripped) = (without_escapes(stream, options.threads), true);
        }
        let content = Content::Stream(stream);
        Self { content, origin }
    }
}

/// Reads a file that claims to hold `len` bytes: in one system call, if that is true.
fn read_small(file: &mut File, len: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(len + 1);
    files::read_into(file, &mut bytes)?;
    if bytes.len() != len {
        file.read_to_end(&mut bytes)?;
    }
    Ok(bytes)
}

/// Where the text starts in a file that begins with `head`, or `None` if it needs decoding.
fn plain_text_start(head: &[u8], options: &InputOptions) -> Option<usize> {
    // A zip file is read from its end, and a tar file from its start.
    if options.archives
        && let Sniff::Found(container) = Container::sniff(head)
    {
        return (container == Container::Zip).then_some(0);
    }
    if options.strip_ansi || options.decompress && Compression::sniff(head).found().is_some() {
        return None;
    }
    let mark = sniff(BYTE_ORDER_MARKS, head).found();
    let mark = mark.filter(|_| options.decoding != Decoding::Off);
    let is_utf8 = foreign_encoding(mark, options.decoding).is_none();
    is_utf8.then_some(mark.map_or(0, |(_, bytes)| bytes.len()))
}

/// Reads no further than it takes to tell whether the stream starts with a signature.
fn sniff_stream<T: Copy>(
    stream: &mut InputStream<'_>,
    recognise: impl Fn(&[u8]) -> Sniff<T>,
    eager: bool,
) -> Option<T> {
    loop {
        let head = stream.ahead();
        let verdict = recognise(head);
        let is_text = !head.is_empty() && head.iter().all(u8::is_ascii_graphic);
        let wait = if eager && is_text {
            Wait::No
        } else {
            Wait::Yes
        };
        if !matches!(verdict, Sniff::Undecided) || !stream.read_ahead(FIRST_READ, wait) {
            return verdict.found();
        }
    }
}

/// Large enough that a small input is had in one read, and that a caller who looks at its first
/// read to tell binary from text sees the same as in a slice.
const FIRST_READ: usize = 32 << 10;
