//! Tests of grok. PCRE2 runs the expanded patterns.

mod built_in;
mod expansion;
mod oniguruma;

use pcre2::bytes::RegexBuilder;

use super::*;

fn with(file: &str) -> Definitions {
    let mut definitions = Definitions::built_in();
    definitions.add("mine", file.as_bytes()).unwrap();
    definitions
}

/// The first match, and then `name=text` for each field that holds some, joined by `|`.
fn parse_with(definitions: &Definitions, expression: &str, line: &str) -> Option<String> {
    let expansion = definitions.expand(expression).unwrap();
    let regex = RegexBuilder::new().utf(true).build(&expansion.pattern);
    let regex = regex.unwrap_or_else(|error| panic!("{}: {error}", expansion.pattern));
    assert_eq!(regex.captures_len(), expansion.fields.len() + 1);
    let captures = regex.captures(line.as_bytes()).unwrap()?;
    let text = |group| (captures.get(group)).map_or("", |it| &line[it.start()..it.end()]);
    let mut parts = vec![text(0).to_owned()];
    for (group, field) in (1..).zip(&expansion.fields) {
        if !field.name.is_empty() && !text(group).is_empty() {
            parts.push(format!("{}={}", field.name, text(group)));
        }
    }
    Some(parts.join("|"))
}

/// Each case is an expression, a line, and what `parse_with` returns or `NO_MATCH`.
#[track_caller]
fn check(cases: &[(&str, &str, &str)]) {
    let definitions = Definitions::built_in();
    for (expression, line, expected) in cases {
        let found = parse_with(&definitions, expression, line);
        let found = found.as_deref().unwrap_or(NO_MATCH);
        assert_eq!(found, *expected, "{expression} on {line:?}");
    }
}

const NO_MATCH: &str = "(no match)";

fn error(file: &str, expression: &str) -> String {
    with(file).expand(expression).unwrap_err().to_string()
}
