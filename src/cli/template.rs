//! Compiles the text of `--template` or `--replace`, and checks it for names that no rule has, and for escapes that
//! are not expanded.

use std::fs::File;
use std::io::Read;
use std::path::PathBuf;

use super::messages::Failure;
use super::pattern_hints::PatternHints;
use crate::fields::{Reference, RulePart, RuleTemplate, RuleTexts};
use crate::matcher::{Matcher, Placeholder};
use crate::report::lines::Replacement;

const NEEDS_KEY: &str =
    "needs --hash-key-file: anyone could work out a hash without a key, by trying values";

/// What the flags say about replacing matches.
pub struct ReplacementOptions {
    pub text: Option<Vec<u8>>,
    pub is_template: bool,
    pub key_file: Option<PathBuf>,
    pub around: Option<usize>,
}

impl ReplacementOptions {
    pub fn texts(&self, matcher: &Matcher) -> Result<RuleTexts, Failure> {
        let mut texts = self.texts_with_key(matcher)?;
        texts.around = self.around;
        Ok(texts)
    }

    /// Reads the key. A line end after it is no part of it, since editors add and change those.
    fn texts_with_key(&self, matcher: &Matcher) -> Result<RuleTexts, Failure> {
        /// A longer file, such as /dev/urandom, is a mistake.
        const LONGEST_KEY: u64 = 64 << 10;
        let Some(path) = &self.key_file else {
            return Ok(RuleTexts::new(matcher.clone(), None));
        };
        let mut bytes = Vec::new();
        File::open(path)
            .and_then(|file| file.take(LONGEST_KEY + 1).read_to_end(&mut bytes))
            .map_err(|error| Failure::in_file(path.display(), &error))?;
        let key = (bytes.strip_suffix(b"\r\n").or(bytes.strip_suffix(b"\n"))).unwrap_or(&bytes);
        let cause = match key.len() {
            0 => "the key is empty".to_owned(),
            _ if bytes.len() as u64 > LONGEST_KEY => {
                format!("a key has at most {LONGEST_KEY} bytes")
            }
            _ => return Ok(RuleTexts::new(matcher.clone(), Some(key))),
        };
        Err(Failure::new(format_args!("{}: {cause}", path.display())))
    }

    /// There are no `texts` for patterns that are no regexes, which take no template.
    pub fn compile(
        &self,
        texts: Option<&RuleTexts>,
        hints: &PatternHints,
    ) -> Result<Option<Replacement>, Failure> {
        let Some((text, texts)) = self.text.as_ref().zip(texts) else {
            return Ok(self.text.clone().map(Replacement::Literal));
        };
        let template = RuleTemplate::new(text, texts.clone());
        let flag = match self.is_template {
            true => check(&template).map(|()| "--template")?,
            false => {
                // In the text of `--replace`, `$0` is too often a price.
                let is_meant = |it: &&Reference| it.is_hashed || it.group != Placeholder::Number(0);
                let unknown = unknown_in(&template);
                if let Some(known) = references(&template)
                    .filter(is_meant)
                    .find(|it| !unknown.contains(it))
                {
                    hints.give(format!(
                        "--replace prints its text as it is; use --template to fill in {}",
                        describe(known)
                    ));
                }
                "--replace"
            }
        };
        let hint = (template.parts.iter()).find_map(|(text, _)| about_backslash(text));
        if let Some(hint) = hint.or_else(|| about_backslash(&template.tail)) {
            hints.give(format!("{flag} prints a backslash as it is; {hint}"));
        }
        Ok(Some(match self.is_template {
            true => Replacement::Template(Box::new(template)),
            false => Replacement::Literal(text.clone()),
        }))
    }
}

fn references(template: &RuleTemplate) -> impl Iterator<Item = &Reference> {
    template.parts.iter().map(|(_, it)| it)
}

/// Those of its names that stand for nothing in any rule.
fn unknown_in(template: &RuleTemplate) -> Vec<&Reference> {
    let is_in_doubt =
        |it: &&Reference| it.otherwise.is_none() && it.group != Placeholder::Number(0);
    let (matcher, mut unknown) = (
        &template.texts.matcher,
        Vec::from_iter(references(template).filter(is_in_doubt)),
    );
    for pattern in 0..matcher.pattern_count() {
        if unknown.is_empty() {
            break;
        }
        let groups = matcher.patterns().groups(pattern);
        unknown.retain(|it| !it.group.is_among(&groups));
    }
    unknown
}

fn check(template: &RuleTemplate) -> Result<(), Failure> {
    if let Some(unknown) = unknown_in(template).first() {
        let group = describe(unknown);
        return Err(Failure::new(format_args!(
            "--template: no pattern has {group}"
        )));
    }
    if !template.texts.has_key() && references(template).any(|it| it.is_hashed) {
        return Err(Failure::new(format_args!(
            "--template: ':hash' {NEEDS_KEY}"
        )));
    }
    let columns = references(template).filter_map(|it| match it.otherwise {
        Some(RulePart::Column(column)) => Some(column),
        _ => None,
    });
    check_cells(&template.texts, columns)
}

/// Refuses a pseudonym without a key in the `columns` that will be printed.
pub fn check_cells(
    texts: &RuleTexts,
    columns: impl IntoIterator<Item = usize>,
) -> Result<(), Failure> {
    let mut columns = columns.into_iter().filter(|_| !texts.has_key());
    match columns.find_map(|column| texts.first_hashing_rule(column)) {
        Some(rule) => Err(Failure::new(format_args!(
            "rule '{}': ':hash' {NEEDS_KEY}",
            String::from_utf8_lossy(texts.matcher.pattern_name(rule))
        ))),
        None => Ok(()),
    }
}

/// What to write in place of the first escape in `text` that other tools would expand.
pub fn about_backslash(mut text: &[u8]) -> Option<String> {
    loop {
        text = match *text {
            [] => return None,
            [b'\\', letter @ (b't' | b'n' | b'r'), ..] => {
                let letter = char::from(letter);
                return Some(format!(
                    r"for the shell to expand \{letter}, quote the text as $'…'"
                ));
            }
            [b'\\', digit @ b'1'..=b'9', ..] => {
                return Some(format!(
                    "for a group, write ${} in --template",
                    char::from(digit)
                ));
            }
            [b'\\', b'\\', ref rest @ ..] | [_, ref rest @ ..] => rest,
        };
    }
}

fn describe(reference: &Reference) -> String {
    match &reference.group {
        Placeholder::Name(name) if reference.otherwise.is_some() => format!("${name}"),
        group => describe_group(group),
    }
}

pub fn describe_group(group: &Placeholder) -> String {
    match group {
        Placeholder::Number(group) => format!("group {group}"),
        Placeholder::Name(name) => match name.find(|next: char| !next.is_ascii_digit()) {
            Some(len @ 1..) => format!(
                "a group named '{name}'; write ${{{}}}{} for a group and then text",
                &name[..len],
                &name[len..]
            ),
            _ if name.contains(':') => format!(
                "a group named '{name}'; only :lower or :upper, and then :hash, may follow a name"
            ),
            _ if name == "before" || name == "after" => {
                format!("a group named '{name}'; with --around N, it is that side of a match")
            }
            _ => format!("a group named '{name}'"),
        },
    }
}
