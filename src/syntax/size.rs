//! Refuses a pattern that is too large to compile, from its text alone.
//!
//! Parsing takes a hundred times the memory of the text, or more. A file of one long line that is given as
//! patterns by mistake would exhaust memory before any later limit is reached. So the memory is estimated
//! first, in one pass. The costs here are measured peaks, from parsing to the NFA.

use super::options::{Options, Syntax};

const MOST_MEMORY: u64 = 4 << 30;
/// For each byte of a pattern that is parsed.
pub const PARSED_BYTE: u64 = 128;
/// For each letter of a plain motif or an approximate keyword, which are not.
#[cfg(feature = "approximate")]
pub const PLAIN_LETTER: u64 = 24;
/// A class is a list of ranges on the heap. Those of `\w` and its like have hundreds.
const SMALL_CLASS: u64 = 200;
const UNICODE_CLASS: u64 = 12_000;

/// Checks a text that takes `cost` bytes of memory for each of its own.
pub fn check_length(text: &[u8], cost: u64) -> Result<(), String> {
    check_memory(text, text.len() as u64 * cost)
}

/// Checks a pattern that is to be parsed under `options`.
pub fn check_pattern(pattern: &[u8], options: &Options) -> Result<(), String> {
    if check_length(pattern, PARSED_BYTE + SMALL_CLASS + UNICODE_CLASS).is_ok() {
        return Ok(());
    }
    check_length(pattern, PARSED_BYTE)?;
    let (syntax, unicode) = (options.syntax, options.unicode);
    let has_operators = syntax != Syntax::Keywords;
    let is_caseless =
        options.ignore_case || has_operators && memchr::memmem::find(pattern, b"(?i").is_some();
    let class_cost = |pair: &[u8]| match pair {
        [b'\\', b'w' | b'W' | b'p' | b'P'] if has_operators && unicode => UNICODE_CLASS,
        b"[:" if has_operators && unicode && !syntax.is_perl_like() => UNICODE_CLASS,
        [b'.', _] | [b'\\', b'd' | b'D' | b's' | b'S'] if has_operators => 2 * SMALL_CLASS,
        [letter, _] if is_caseless && letter.is_ascii_alphabetic() => SMALL_CLASS,
        _ => 0,
    };
    // The other syntaxes hold each class twice, in regex-syntax's form and in ours.
    let classes = pattern.windows(2).map(class_cost).sum::<u64>()
        >> u8::from(syntax.is_perl_like() && syntax != Syntax::Regex);
    check_memory(pattern, pattern.len() as u64 * PARSED_BYTE + classes)
}

fn check_memory(text: &[u8], needed: u64) -> Result<(), String> {
    match needed > MOST_MEMORY {
        true => Err(format!(
            "the pattern is too large: compiling its {} bytes would exceed the limit of {} GiB of memory",
            text.len(),
            MOST_MEMORY >> 30
        )),
        false => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_limit_follows_what_a_pattern_is_made_of() {
        let fits = |piece: &str, copies, syntax, ignore_case| {
            let options = Options {
                syntax,
                ignore_case,
                ..Options::default()
            };
            check_pattern(piece.repeat(copies).as_bytes(), &options).is_ok()
        };
        assert!(fits("abcdefgh", 2 << 20, Syntax::Keywords, false));
        assert!(!fits("abcdefgh", 2 << 20, Syntax::Keywords, true));
        assert!(fits(r"\w", 300_000, Syntax::Regex, false));
        assert!(!fits(r"\w", 400_000, Syntax::Regex, false));
        assert!(fits(r"\w", 400_000, Syntax::Keywords, false));
        assert!(!fits("[[:alpha:]]", 400_000, Syntax::PosixBasic, false));
    }
}
