//! Expands an expression to a pattern whose capture groups are its fields, and finds the places at
//! which an expression can be cut short.

use std::ops::Range;

use super::definitions::Definitions;
use super::error::GrokError;
use super::escape::write_literal;
use super::oniguruma::{Output, Reader};
use super::reference;
use super::substitute::Substituted;
use crate::syntax::SyntaxError;
use crate::syntax::field::Field;

/// Logstash lets `.` match a line feed, and Oniguruma's `^` and `$` hold at every line.
const FLAGS: &str = "(?ms)";

/// An expression as a pattern of PCRE's syntax.
#[derive(Debug)]
pub struct Expansion {
    pub pattern: String,
    /// Group `i + 1` of `pattern` is `fields[i]`. Several may have one name.
    pub fields: Vec<Field>,
    substituted: Substituted,
    /// Where each token starts in `pattern`, and where it came from in `substituted`.
    origins: Vec<(usize, Range<usize>)>,
}

impl Definitions {
    pub fn expand(&self, expression: &str) -> Result<Expansion, GrokError> {
        let substituted = Substituted::new(expression, self)?;
        let scope_at = |at| substituted.scope_at(at);
        let mut reader = Reader::new(&substituted.text, &scope_at);
        let targets = (reader.read())
            .and_then(|()| targets(&reader))
            .map_err(|error| substituted.blame(error))?;

        let (mut fields, mut numbers) = (Vec::new(), vec![None; reader.groups.len()]);
        for &target in targets.iter().flatten() {
            numbers[target] = Some(0);
        }
        for (group, number) in reader.groups.into_iter().zip(&mut numbers) {
            if number.is_some() || !group.field.name.is_empty() {
                fields.push(group.field);
                *number = Some(fields.len());
            }
        }

        let (mut pattern, mut origins) = (String::from(FLAGS), Vec::new());
        let mut targets = targets.into_iter();
        for token in reader.tokens {
            origins.push((pattern.len(), token.origin));
            pattern.extend(std::iter::repeat_n("(?:", token.wrappers));
            match token.output {
                Output::Text(text) => pattern += &text,
                Output::Literal(character) => write_literal(&mut pattern, character),
                Output::Opening(group) if numbers[group].is_some() => pattern += "(",
                Output::Opening(_) => pattern += "(?:",
                Output::Mention(mention) => {
                    let groups = targets.next().into_iter().flatten();
                    pattern += &mention.spell(&Vec::from_iter(groups.filter_map(|it| numbers[it])));
                }
            }
        }
        Ok(Expansion {
            pattern,
            fields,
            substituted,
            origins,
        })
    }
}

/// For each mention in turn, the groups that it means.
fn targets(reader: &Reader) -> Result<Vec<Vec<usize>>, SyntaxError> {
    let resolved = reader.tokens.iter().filter_map(|token| {
        let Output::Mention(mention) = &token.output else {
            return None;
        };
        let error = |message: &str| SyntaxError {
            span: token.origin.clone(),
            message: message.into(),
        };
        Some(mention.resolve(&reader.groups).map_err(error))
    });
    resolved.collect()
}

impl Expansion {
    /// An error at `span` of `pattern`, moved to the expression or definition that it came from.
    pub fn blame(&self, span: Range<usize>, message: &str) -> GrokError {
        let origin = |at: usize| {
            let after = self.origins.partition_point(|(start, _)| *start <= at);
            Some(&self.origins[after.checked_sub(1)?].1)
        };
        let last = span.end.saturating_sub(1).max(span.start);
        match origin(span.start).zip(origin(last)) {
            Some((first, last)) => self.substituted.blame(SyntaxError {
                span: first.start..last.end,
                message: message.into(),
            }),
            None => self.substituted.blame_all(message),
        }
    }
}

/// The offsets, in rising order, at which a valid expression can be cut to leave a valid start:
/// after each piece outside all groups, with its repeats.
pub fn cuts(expression: &str) -> Vec<usize> {
    // A group of the same length stands in for each reference.
    let (mut text, mut at) = (String::new(), 0);
    while let Ok(Some(reference)) = reference::next(expression, at) {
        text += &expression[at..reference.span.start];
        text += &format!("(?:{})", "_".repeat(reference.span.len() - 4));
        at = reference.span.end;
    }
    text += &expression[at..];
    let mut reader = Reader::new(&text, &|_| Some(0));
    // The pieces before an error are still good.
    _ = reader.read();
    let mut cuts = reader.piece_ends;
    for token in &reader.tokens {
        if let Output::Mention(mention) = &token.output
            && let Ok([.., last]) = mention.resolve(&reader.groups).as_deref()
        {
            let before_its_group = mention.start + 1..=reader.groups[*last].start;
            cuts.retain(|cut| !before_its_group.contains(cut));
        }
    }
    cuts
}
