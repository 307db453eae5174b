//! Guesses from the first bytes of an input that it is in an encoding that nobody named. A guess
//! only explains an empty result; it never changes how input is read.

use super::encoding::Encoding;
pub use super::strict::{NO_END_MARKER, UTF32, is_utf32};

/// Whether `text` is UTF-8. It may be mapped: a fast validator panics if bytes change under it.
pub fn is_utf8(text: &[u8]) -> bool {
    text.is_ascii() || String::from_utf8(text.to_vec()).is_ok()
}

/// Whether `piece` could be cut from UTF-8 text: a character may be split at either edge.
pub fn could_be_utf8(piece: &[u8]) -> bool {
    let is_continuation = |byte: &&u8| *byte & 0xc0 == 0x80;
    let piece = &piece[piece.iter().take(3).take_while(is_continuation).count()..];
    // A copy, since mapped bytes must not become a `&str`.
    let copy = piece.to_vec();
    match str::from_utf8(&copy) {
        Ok(_) => true,
        Err(error) => error.error_len().is_none(),
    }
}

/// The UTF-16 encoding that an input starting with `head` seems to be in, though it has no byte
/// order mark.
///
/// In any script, spaces, digits and line ends put zeros at every other offset, while binary
/// formats have pairs of zeros and control characters too.
pub fn unmarked_utf16(head: &[u8]) -> Option<Encoding> {
    /// Several lines, and little to read for each binary file of a tree.
    const SAMPLE: usize = 1024;
    /// A character and a line end.
    const FEWEST_ASCII: usize = 2;
    let sample = &head[..head.len().min(SAMPLE)];
    memchr::memchr(0, sample)?;
    let (pairs, _) = sample.as_chunks::<2>();
    if is_words_between_nuls(sample) {
        return None;
    }
    let reads_as_text = |unit: fn([u8; 2]) -> u16| {
        let (mut ascii, mut swapped_ascii) = (0, 0);
        for character in char::decode_utf16(pairs.iter().map(|&pair| unit(pair))) {
            match character {
                Ok('\t' | '\n' | '\r' | '\x0c' | '\x1b' | ' '..='~') => ascii += 1,
                Ok(control) if control.is_control() => return false,
                // The two common characters whose low byte is zero.
                Ok('\u{3000}' | '\u{4e00}') => {}
                Ok(other) => swapped_ascii += usize::from(other as u32 & 0xff == 0),
                // The sample may end inside a pair of surrogates.
                Err(_) if sample.len() == SAMPLE => {}
                Err(_) => return false,
            }
        }
        // Names that end in NUL, as from `find -print0`, have zeros at even and odd offsets alike.
        ascii >= FEWEST_ASCII && ascii > 8 * swapped_ascii && ascii * 16 >= pairs.len()
    };
    if reads_as_text(u16::from_le_bytes) {
        Some(Encoding::UTF_16LE)
    } else {
        reads_as_text(u16::from_be_bytes).then_some(Encoding::UTF_16BE)
    }
}

/// Whether `sample` is words between NULs, as in /proc/PID/cmdline. Two letters of such a word
/// read as a Chinese character, but real Chinese is not valid UTF-8 as well. Alphabets such as
/// Cyrillic are, in UTF-16, but have a control character in every other byte.
fn is_words_between_nuls(sample: &[u8]) -> bool {
    let (pairs, _) = sample.as_chunks::<2>();
    let is_letters = |pair: &[u8; 2]| pair.iter().all(|&byte| byte >= b' ');
    let is_text = |byte: &u8| matches!(byte, 0 | b'\t' | b'\n' | b'\r' | b' '..);
    pairs.iter().any(is_letters)
        && sample.iter().all(is_text)
        && could_be_utf8(sample)
        && !pairs.contains(b"\n\0")
        && !pairs.contains(b"\0\n")
}
