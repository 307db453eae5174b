//! Rule files: patterns with names.
//!
//! A line is `NAME<TAB>PATTERN`, a bare pattern, or Hyperscan's `ID:/regex/flags`. Blank lines and
//! lines that start with `#` are skipped.

use std::borrow::Cow;
use std::fmt;

/// One pattern of a rule file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rule<'t> {
    /// Counted from 1.
    pub line: usize,
    /// `None` for a bare pattern.
    pub name: Option<&'t str>,
    pub pattern: Cow<'t, [u8]>,
}

/// A line that is no rule. It displays as `LINE: rule NAME: CAUSE`, to follow `FILE:`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RuleError {
    pub line: usize,
    pub rule: String,
    pub message: String,
}

impl fmt::Display for RuleError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            formatter,
            "{}: rule '{}': {}",
            self.line, self.rule, self.message
        )
    }
}

impl std::error::Error for RuleError {}

/// Reads rules from `lines`, which have no line ends. `default_syntax` is false under `-F`, `-E`
/// and `-G`, in which Hyperscan's lines cannot be written.
pub fn parse<'t>(
    lines: impl IntoIterator<Item = &'t [u8]>,
    default_syntax: bool,
) -> Result<Vec<Rule<'t>>, RuleError> {
    let is_rule = |(_, text): &(usize, &[u8])| !text.trim_ascii().is_empty() && text[0] != b'#';
    let rules = (1..).zip(lines).filter(is_rule);
    rules
        .map(|(line, text)| parse_rule(line, text, default_syntax))
        .collect()
}

fn parse_rule(line: usize, text: &[u8], default_syntax: bool) -> Result<Rule<'_>, RuleError> {
    let (name, pattern) = if let Some((id, regex, flags)) = split_hyperscan(text) {
        let pattern = if default_syntax {
            translate_hyperscan(regex, flags).map(Cow::Owned)
        } else {
            Err("an ID:/regex/flags line cannot be used with -F, -E or -G".to_owned())
        };
        (id, pattern)
    } else if let Some(tab) = memchr::memchr(b'\t', text) {
        let pattern = match &text[tab + 1..] {
            [] => Err("no pattern follows the tab".to_owned()),
            // Probably meant to align a column, and as a pattern it would silently match nothing.
            [b'\t', ..] if default_syntax => {
                Err(r"one tab separates name and pattern; write \t for a tab to be matched".into())
            }
            // Spreadsheets write an empty last column so.
            [.., b'\t'] if default_syntax => {
                Err(r"the pattern ends in a tab; remove it, or write \t to match one".into())
            }
            pattern => Ok(Cow::Borrowed(pattern)),
        };
        (text[..tab].trim_ascii(), pattern)
    } else {
        (&b""[..], Ok(Cow::Borrowed(text)))
    };
    let error = |message| {
        let rule = String::from_utf8_lossy(name).into_owned();
        RuleError {
            line,
            rule,
            message,
        }
    };
    let name = str::from_utf8(name).map_err(|_| {
        error("the name is not UTF-8; save the file as UTF-8, or pass --encoding".to_owned())
    })?;
    let name = Some(name).filter(|name| !name.is_empty());
    Ok(Rule {
        line,
        name,
        pattern: pattern.map_err(error)?,
    })
}

/// The id, regex and flags of a line of Hyperscan's form.
fn split_hyperscan(text: &[u8]) -> Option<(&[u8], &[u8], &[u8])> {
    let text = text.trim_ascii();
    let (id, rest) = text.split_at(text.iter().take_while(|byte| byte.is_ascii_digit()).count());
    let rest = rest.strip_prefix(b":/").filter(|_| !id.is_empty())?;
    let slash = memchr::memrchr(b'/', rest)?;
    Some((id, &rest[..slash], &rest[slash + 1..]))
}

fn translate_hyperscan(regex: &[u8], flags: &[u8]) -> Result<Vec<u8>, String> {
    for &flag in flags {
        let reason = match flag {
            // `m`, `V` and `L` ask for what always holds here, and `P` allows an exact answer.
            b'i' | b's' | b'm' | b'8' | b'W' | b'V' | b'L' | b'P' => continue,
            b'H' => "every match is reported, not only a rule's first; remove the flag",
            b'C' => "rules cannot refer to other rules; see --and and --not",
            b'Q' => "every rule is reported",
            b'{' => {
                return Err("extended parameters such as {min_offset=N} are not supported".into());
            }
            _ => {
                "Hyperscan has no such flag; if the line is a plain pattern, put a name and a tab first"
            }
        };
        return Err(format!(
            "flag '{}' is not supported: {reason}",
            flag.escape_ascii()
        ));
    }
    let mut inline: Vec<u8> = b"is"
        .iter()
        .copied()
        .filter(|flag| flags.contains(flag))
        .collect();
    // Hyperscan reads bytes unless told otherwise. That changes no plain string, which is better
    // left recognisable as one.
    let reads_bytes = !flags.contains(&b'8') && !flags.contains(&b'W');
    if reads_bytes && regex.iter().any(|byte| br"\.[".contains(byte)) {
        inline.extend(b"-u");
    }
    let mut pattern = if inline.is_empty() {
        inline
    } else {
        [b"(?", &inline[..], b")"].concat()
    };
    push_pcre(regex, &mut pattern);
    Ok(pattern)
}

/// Copies a PCRE regex, rewriting the literals that the Rust syntax would take for operators.
fn push_pcre(mut regex: &[u8], pattern: &mut Vec<u8>) {
    let mut in_class = false;
    while !regex.is_empty() {
        let len = match regex {
            [b'\\', b'<' | b'>', ..] => {
                regex = &regex[1..];
                1
            }
            [b'\\', _, ..] => 2,
            [b'[', b':', rest @ ..] if in_class && rest[name_len(rest)..].starts_with(b":]") => {
                name_len(rest) + "[::]".len()
            }
            [b'[' | b'&' | b'~', ..] if in_class => {
                pattern.push(b'\\');
                1
            }
            [b'[', rest @ ..] => {
                in_class = true;
                // A `]` that comes first is a member.
                let negation = usize::from(rest.starts_with(b"^"));
                1 + negation + usize::from(rest[negation..].starts_with(b"]"))
            }
            _ => {
                in_class &= regex[0] != b']';
                1
            }
        };
        pattern.extend(&regex[..len]);
        regex = &regex[len..];
    }
}

/// The length of the class name that `text` starts with.
fn name_len(text: &[u8]) -> usize {
    text.iter()
        .take_while(|byte| byte.is_ascii_lowercase() || **byte == b'^')
        .count()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rules(text: &[u8]) -> Result<Vec<Rule<'_>>, RuleError> {
        parse(text.split(|&byte| byte == b'\n'), true)
    }

    #[test]
    fn names_are_optional_and_comments_keep_their_line_numbers() {
        let found = rules(b"# web\n\n \t\nshop \te\tbay \nbare #1\n\t#hash\n7:/usr").unwrap();
        let found: Vec<_> = found
            .iter()
            .map(|rule| (rule.line, rule.name, &*rule.pattern))
            .collect();
        let expected: [(_, _, &[u8]); 4] = [
            (4, Some("shop"), b"e\tbay "),
            (5, None, b"bare #1"),
            (6, None, b"#hash"),
            (7, None, b"7:/usr"),
        ];
        assert_eq!(found, expected);
    }

    #[test]
    fn an_empty_third_column_is_refused() {
        assert!(
            rules(b"name\tpattern\t")
                .unwrap_err()
                .message
                .contains("ends in a tab")
        );
    }

    #[test]
    fn hyperscan_lines_keep_their_meaning() {
        let cases = [
            ("12:/a/b/", "a/b"),
            ("12:/a\tb/mL ", "a\tb"),
            ("12:/a.b/si", "(?is-u)a.b"),
            (r"12:/\xff/", r"(?-u)\xff"),
            (r"12:/\w/8W", r"\w"),
            (r"12:/\<a\>\\</8", r"<a>\\<"),
            (r"12:/[^][&&[:digit:]]&[a]/8", r"[^]\[\&\&[:digit:]]&[a]"),
        ];
        for (line, expected) in cases {
            let rule = rules(line.as_bytes()).unwrap().remove(0);
            assert_eq!(
                (rule.name, &*rule.pattern),
                (Some("12"), expected.as_bytes())
            );
        }
    }

    #[test]
    fn errors_name_line_rule_and_cause() {
        let cases: [(&[u8], _); 6] = [
            (b"ok\n5:/a/iC", "2: rule '5': flag 'C' is not supported"),
            (
                b"5:/usr/bin",
                "1: rule '5': flag 'b' is not supported: Hyperscan has no such",
            ),
            (b"5:/a/i{min_offset=3}", "1: rule '5': extended parameters"),
            (b"empty\t", "1: rule 'empty': no pattern"),
            (b"aligned\t\ta", "1: rule 'aligned': one tab"),
            (
                b"caf\xe9\ta",
                "1: rule 'caf\u{fffd}': the name is not UTF-8",
            ),
        ];
        for (text, expected) in cases {
            let message = rules(text).unwrap_err().to_string();
            assert!(message.starts_with(expected), "{message}");
        }
        assert!(
            parse([&b"5:/a/"[..]], false)
                .unwrap_err()
                .message
                .contains("-F")
        );
    }
}
