//! Explains a search that may have missed matches for the input's encoding.

use super::search::Name;
use crate::input::hint::{self, could_be_utf8};
use crate::input::{Content, Input, Origin};

/// Whether the first stretch of `text` that is not ASCII is not UTF-8 either. Checking it all
/// would take longer than the search.
pub fn seems_foreign(text: &[u8]) -> bool {
    /// Text in a legacy encoding does not pass for UTF-8 for this long.
    const SAMPLE: usize = 4 << 10;
    let ascii_len = encoding_rs::Encoding::ascii_valid_up_to(text);
    // From the byte before, or a stray continuation byte would pass for a split character.
    let rest = &text[ascii_len.saturating_sub(1)..];
    !could_be_utf8(&rest[..rest.len().min(SAMPLE)])
}

pub fn not_utf8(name: &str) -> String {
    format!(
        "{name}: a non-ASCII pattern cannot match text that is not UTF-8; \
         name its encoding, as in --encoding latin1"
    )
}

/// The hint that an input starting with `head` has earned, if its characters are wider than bytes.
pub fn wide_characters(name: Name<'_>, head: &[u8], origin: &Origin) -> Option<String> {
    if hint::is_utf32(head, origin) {
        return Some(format!("{}: {}", name.display(), hint::UTF32));
    }
    let encoding = hint::unmarked_utf16(head)?;
    Some(format!(
        "{}: looks like UTF-16 without a byte order mark; try --encoding {encoding}",
        name.display()
    ))
}

/// The hint that `input` has earned, if decoding it replaced any bytes.
pub fn malformed(name: Name<'_>, input: &Input<'_>) -> Option<String> {
    let encoding = input.origin.transcoded_from?;
    let replaced = matches!(&input.content, Content::Stream(stream) if stream.replaced_malformed());
    replaced.then(|| {
        format!(
            "{}: bytes that are not valid {encoding} were read as U+FFFD",
            name.display()
        )
    })
}
