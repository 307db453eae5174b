//! Checks the text of `--template` or `--replace` for groups that no pattern has, and for escapes
//! that are not expanded.

use super::messages::Failure;
use super::pattern_hints::PatternHints;
use crate::matcher::{Matcher, Placeholder, Template};
use crate::report::lines::Replacement;

pub fn check(
    replacement: &Replacement,
    matcher: &Matcher,
    hints: &PatternHints,
) -> Result<(), Failure> {
    let (flag, template) = match replacement {
        Replacement::Template(template) => ("--template", template.clone()),
        Replacement::Literal(text) => ("--replace", Template::parse(text)),
    };
    // `$0` is always known, and in the text of `--replace` too often a price.
    let named = || {
        template
            .parts
            .iter()
            .map(|(_, it)| it)
            .filter(|it| **it != Placeholder::Number(0))
    };
    let mut unknown = Vec::from_iter(named());
    for pattern in 0..matcher.pattern_count() {
        if unknown.is_empty() {
            break;
        }
        let groups = matcher.patterns().groups(pattern);
        unknown.retain(|it| !it.is_among(&groups));
    }
    match (
        replacement,
        unknown.first(),
        named().find(|it| !unknown.contains(it)),
    ) {
        (Replacement::Template(_), Some(group), _) => {
            let group = describe(group);
            return Err(Failure::new(format_args!(
                "--template: no pattern has {group}"
            )));
        }
        (Replacement::Literal(_), _, Some(group)) => hints.give(format!(
            "--replace prints its text as it is; use --template to fill in {}",
            describe(group)
        )),
        _ => {}
    }
    let mut texts = template
        .parts
        .iter()
        .map(|(text, _)| text)
        .chain([&template.tail]);
    if let Some(hint) = texts.find_map(|text| about_backslash(text)) {
        hints.give(format!("{flag} prints a backslash as it is; {hint}"));
    }
    Ok(())
}

/// What to write in place of the first escape in `text` that other tools would expand.
fn about_backslash(mut text: &[u8]) -> Option<String> {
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

fn describe(placeholder: &Placeholder) -> String {
    match placeholder {
        Placeholder::Number(group) => format!("group {group}"),
        Placeholder::Name(name) => match name.find(|next: char| !next.is_ascii_digit()) {
            Some(len @ 1..) => format!(
                "a group named '{name}'; write ${{{}}}{} for a group and then text",
                &name[..len],
                &name[len..]
            ),
            _ => format!("a group named '{name}'"),
        },
    }
}
