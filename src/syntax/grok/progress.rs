//! Finds how far an expression gets in a line that it does not match, as a grok debugger does.

use super::definitions::Definitions;
use super::expand::cuts;
use super::reference;

/// The first piece of an expression that fails.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Progress {
    /// The start of the expression that matches.
    pub matched: String,
    /// The names that lead from the rest of the expression to the definition that holds `failed`.
    pub inside: Vec<String>,
    pub failed: String,
    /// Where in the line the pieces before it end.
    pub offset: usize,
}

impl Definitions {
    /// `end_of` gives the end of an expression's first match in the line. Nothing if `expression` matches.
    pub fn progress(
        &self,
        expression: &str,
        end_of: impl Fn(&str) -> Option<usize>,
    ) -> Option<Progress> {
        let (mut progress, mut matched, mut rest) =
            (Progress::default(), String::new(), expression);
        let mut names = Vec::new();
        loop {
            let (cuts, _) = first_branch(rest);
            let count =
                cuts.partition_point(|&cut| end_of(&(matched.clone() + &rest[..cut])).is_some());
            let start = cuts[..count].last().copied().unwrap_or(0);
            let failed = &rest[start..*cuts.get(count)?];
            matched += &rest[..start];
            if names.is_empty() {
                progress.matched.clone_from(&matched);
            }
            // Names that start so are parts of built-in definitions, which tell a user nothing.
            if !failed.contains("%{_") || progress.failed.is_empty() {
                progress.inside.clone_from(&names);
                (progress.failed, progress.offset) = (failed.into(), end_of(&matched)?);
            }
            let Some((name, body)) = self.sequence_named_by(failed) else {
                progress.inside.retain(|name| !name.starts_with('_'));
                return Some(progress);
            };
            names.push(name.into());
            rest = body;
        }
    }

    /// The name and definition that `piece` stands for, if that is one branch made of other definitions.
    fn sequence_named_by<'d>(&'d self, piece: &'d str) -> Option<(&'d str, &'d str)> {
        let is_whole = |it: &reference::Reference| it.span == (0..piece.len());
        let name = reference::next(piece, 0).ok()?.filter(is_whole)?.name;
        let body = &*self.get(name)?.text;
        (body.contains("%{") && first_branch(body).1).then_some((name, body))
    }
}

/// The cuts of `expression` up to its first `|` outside all groups, and whether it has none.
fn first_branch(expression: &str) -> (Vec<usize>, bool) {
    let mut cuts = cuts(expression);
    let last = (cuts.iter()).position(|&cut| expression[cut..].starts_with('|'));
    cuts.truncate(last.map_or(usize::MAX, |last| last + 1));
    (cuts, last.is_none())
}
