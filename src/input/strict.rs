//! Opens input for the library. Where the command warns that text may have been missed, a library
//! has nowhere to print, so these functions fail instead.

use std::fmt::Display;
use std::io::{self, ErrorKind, Read};
use std::path::Path;

use super::encoding::{Decoding, Encoding};
use super::formats::Packaging;
use super::open::{Content, Input};
use super::options::InputOptions;
use super::origin::Origin;
use super::paced::paced;

/// What is said of a bgzip file that does not end in an empty block.
pub const NO_END_MARKER: &str = "bgzip's end marker is missing, so the file may be cut short";

/// Whether the input whose text starts with `head` has the byte order mark of UTF-32. The
/// little-endian one reads as that of UTF-16, and a NUL.
pub fn is_utf32(head: &[u8], origin: &Origin) -> bool {
    match origin.transcoded_from {
        Some(encoding) => encoding == Encoding::UTF_16LE && head.starts_with(b"\0"),
        None => head.starts_with(b"\0\0\xfe\xff"),
    }
}

/// What is said of such an input.
pub const UTF32: &str =
    "is UTF-32, which is not decoded; convert it, as with iconv -f utf-32 -t utf-8";

/// Opens a file, unless its text cannot be decoded as `options` ask.
pub fn open(path: &Path, options: &InputOptions) -> io::Result<Input<'static>> {
    let mut input = Input::open(path, options)?;
    check_start(&mut input, options)?;
    Ok(input)
}

/// The same for a caller's reader.
pub fn from_reader<'r>(
    reader: impl Read + Send + 'r,
    options: &InputOptions,
) -> io::Result<Input<'r>> {
    let mut input = Input::from_reader(reader, options);
    check_start(&mut input, options)?;
    if let Content::Stream(stream) = input.content {
        input.content = Content::Stream(paced(stream));
    }
    Ok(input)
}

fn check_start(input: &mut Input<'_>, options: &InputOptions) -> io::Result<()> {
    let cause = if let Some(Packaging { name, unpacker }) = input.origin.packaging {
        match cfg!(feature = "decompress") {
            true => format!("this {name} archive is not decoded; unpack it with {unpacker}"),
            false => format!(
                "this {name} archive is not decoded; fyke was built without its feature `decompress`"
            ),
        }
    } else if options.decoding != Decoding::Off && starts_as_utf32(input) {
        format!("the text {UTF32}")
    } else if let Some(encoding) = input.origin.transcoded_from
        && !cfg!(feature = "encodings")
    {
        format!("the text is {encoding}, but fyke was built without its feature `encodings`")
    } else {
        return Ok(());
    };
    Err(io::Error::new(ErrorKind::Unsupported, cause))
}

fn starts_as_utf32(input: &mut Input<'_>) -> bool {
    let head = match &mut input.content {
        Content::Slice(slice) => &slice[..],
        // A short first line must not wait for the rest of a mark that it cannot be.
        Content::Stream(stream) => match stream.peek(1).starts_with(b"\0") {
            true => stream.peek(4),
            false => return false,
        },
    };
    is_utf32(head, &input.origin)
}

/// Fails if `content`, which was read to its end, showed signs of damage.
pub fn check_end(content: &Content<'_>, origin: &Origin) -> io::Result<()> {
    let flaws = content.flaws();
    if flaws.lacks_end_marker {
        return Err(io::Error::new(ErrorKind::UnexpectedEof, NO_END_MARKER));
    }
    let Some((offset, encoding)) = flaws.first_malformed.zip(origin.transcoded_from) else {
        return Ok(());
    };
    let cause = format!(
        "bytes that are not valid {encoding} were read as U+FFFD, first at byte {offset} of the decoded text"
    );
    Err(io::Error::new(ErrorKind::InvalidData, cause))
}

/// Puts `place`, such as the name of a file, before the message of `error`.
pub fn located(place: impl Display, error: io::Error) -> io::Error {
    #[derive(Debug, thiserror::Error)]
    #[error("{0}: {1}")]
    struct Located(String, #[source] io::Error);
    io::Error::new(error.kind(), Located(place.to_string(), error))
}
