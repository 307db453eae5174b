//! Checks the text of `--template` or `--replace` against the patterns' groups.

use super::messages::Failure;
use super::pattern_hints::PatternHints;
use crate::matcher::{Matcher, Placeholder, Template};
use crate::report::lines::Replacement;

pub fn check(
    replacement: &Replacement,
    matcher: &Matcher,
    hints: &PatternHints,
) -> Result<(), Failure> {
    let is_known = |placeholder: &Placeholder| {
        let has_it = |pattern| placeholder.is_among(&matcher.patterns().groups(pattern));
        *placeholder == Placeholder::Number(0) || (0..matcher.pattern_count()).any(has_it)
    };
    match replacement {
        Replacement::Template(template) => match template.placeholders().find(|it| !is_known(it)) {
            Some(unknown) => Err(Failure::new(format_args!(
                "--template: no pattern has {}",
                describe(unknown)
            ))),
            None => Ok(()),
        },
        Replacement::Literal(text) => {
            // `$0` is too often a price.
            let is_group = |it: &&Placeholder| **it != Placeholder::Number(0) && is_known(it);
            if let Some(group) = Template::parse(text).placeholders().find(is_group) {
                hints.give(format!(
                    "--replace prints its text as it is; use --template to fill in {}",
                    describe(group)
                ));
            }
            Ok(())
        }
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
