//! The hints and warnings about an input whose encoding, line ends or packing may have hidden matches.

use super::output::Note;
use super::search::Name;
use crate::input::hint::{self, could_be_utf8};
use crate::input::{Content, Origin};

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

/// The hint for an input that starts with `head`, if its lines end in CR alone, as on old Macs.
pub fn bare_carriage_returns(name: Name<'_>, head: &[u8]) -> Option<String> {
    /// A progress bar is redrawn with CR too, but its line ends sooner than this.
    const HEAD: usize = 32 << 10;
    let (_, before_last) = head[..head.len().min(HEAD)].split_last()?;
    let first = memchr::memchr2(b'\r', b'\n', before_last)?;
    let has_line_feed = || memchr::memchr(b'\n', &head[first..head.len().min(HEAD)]).is_some();
    (!has_line_feed()).then(|| {
        let name = name.display();
        format!(r"{name}: a CR alone ends no line, so its lines were searched as one; pipe it through tr '\r' '\n'")
    })
}

/// The hint for an input that is searched though it is still packed.
pub fn packed(name: Name<'_>, origin: &Origin) -> Option<String> {
    if origin.is_bam {
        let name = name.display();
        return Some(format!(
            "{name}: BAM packs its bases, so a search for text cannot find them; add --dna, or pipe it from samtools view"
        ));
    }
    let (packaging, name) = (origin.packaging?, name.display());
    let flag = if packaging.name == "zip" {
        "add --archives, or "
    } else {
        ""
    };
    Some(format!(
        "{name}: this {} archive is not decoded, so its content was not searched; {flag}pipe it from {}",
        packaging.name, packaging.unpacker
    ))
}

/// What is to be said about the damage that reading `content` has met.
pub fn flaws(name: Name<'_>, content: &Content<'_>, origin: &Origin) -> Vec<Note> {
    let (flaws, mut notes) = (content.flaws(), Vec::new());
    if flaws.first_malformed.is_some() {
        // Each file of a followed name has an encoding of its own.
        let fault = (origin.transcoded_from).map_or("in its encoding".to_owned(), |encoding| {
            encoding.to_string()
        });
        let name = name.display();
        notes.push(Note::Hint(format!(
            "{name}: bytes that are not valid {fault} were read as U+FFFD"
        )));
    }
    if flaws.lacks_end_marker {
        notes.push(Note::Warning(format!(
            "{}: warning: {}",
            name.display(),
            hint::NO_END_MARKER
        )));
    }
    if flaws.ends_in_zip {
        notes.push(Note::Warning(format!(
            "{}: warning: it ends in a zip archive, whose members are searched only if it is a file that can be mapped",
            name.display()
        )));
    }
    notes
}
