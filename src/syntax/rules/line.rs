//! A rule on a line of its own: `NAME<TAB>PATTERN`, a bare pattern, or Hyperscan's form.

use std::borrow::Cow;

use super::cells::{between_quotes, is_label};
use super::doubt::{Doubts, QUOTED};
use super::hyperscan;
use super::rule::{Rule, RuleError};

/// Whether `text` is neither blank nor a comment.
pub(super) fn is_rule(text: &[u8]) -> bool {
    !text.trim_ascii().is_empty() && text[0] != b'#'
}

/// `default_syntax` is false under `-F`, `-E` and `-G`, in which neither Hyperscan's lines nor `\t`
/// can be written.
pub(super) fn parse_line<'t>(
    line: usize,
    text: &'t [u8],
    default_syntax: bool,
    doubts: &mut Doubts,
) -> Result<Rule<'t>, RuleError> {
    if let Some((id, regex, flags)) = hyperscan::split(text) {
        let refusal = "an ID:/regex/flags line cannot be used with -F, -E or -G";
        return match default_syntax {
            true => hyperscan::rule(line, id, regex, flags),
            false => Err(RuleError::new(line, id, refusal)),
        };
    }
    let Some(tab) = memchr::memchr(b'\t', text) else {
        check_bare(line, text, doubts);
        return Rule::new(line, b"", Ok(text.into()));
    };
    let (name, pattern) = (text[..tab].trim_ascii(), &text[tab + 1..]);
    check_named(line, name, pattern, doubts);
    let pattern = match pattern {
        [] => Err("no pattern follows the tab".to_owned()),
        // Probably meant to align a column, and as a pattern it would silently match nothing.
        [b'\t', ..] if default_syntax => {
            Err(r"one tab separates name and pattern; write \t for a tab to be matched".into())
        }
        [.., b'\t'] if default_syntax => {
            Err(r"the pattern ends in a tab; remove it, or write \t to match one".into())
        }
        pattern => Ok(Cow::Borrowed(pattern)),
    };
    Rule::new(line, name, pattern)
}

fn check_bare(line: usize, pattern: &[u8], doubts: &mut Doubts) {
    doubts.check_characters(line, pattern);
    doubts.check_wrapping(line, pattern);
    // Editors turn tabs into spaces.
    let space = memchr::memchr(b' ', pattern).unwrap_or(0);
    if is_label(&pattern[..space]) && pattern[space..].trim_ascii_end().starts_with(b"  ") {
        doubts.raise(
            line,
            "only a tab separates a name from its pattern, so the whole line is the pattern",
        );
    }
}

fn check_named(line: usize, name: &[u8], pattern: &[u8], doubts: &mut Doubts) {
    doubts.check_characters(line, pattern);
    if between_quotes(name).and(between_quotes(pattern)).is_some() {
        doubts.raise(line, QUOTED);
    } else {
        doubts.check_wrapping(line, pattern);
    }
    if pattern.trim_ascii_end().contains(&b'\t') {
        doubts.raise(line, "the pattern holds a tab, and what follows must match too; further columns need a header that names them all, name and pattern among them");
    }
    let has_operator = || {
        name.windows(2).any(|pair| {
            matches!(
                pair,
                br"\d" | br"\w" | br"\s" | br"\b" | br"\." | b".*" | b".+"
            )
        })
    };
    if has_operator() && is_label(pattern) {
        doubts.raise(line, "the name looks like a pattern; the name comes first, unless a header with the columns name and pattern says otherwise");
    }
}
