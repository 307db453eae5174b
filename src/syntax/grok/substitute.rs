//! Replaces each `%{NAME}` by a group that holds its definition, and keeps the origin of every
//! byte. As in Logstash this is done on the text, so flags such as `(?i)` reach into a definition.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::definitions::{Definitions, Source};
use super::error::{GrokError, chain};
use super::reference::{self, Reference};
use crate::syntax::{Excerpt, SyntaxError};

/// How many definitions may lie inside one another.
const DEPTH_LIMIT: usize = 200;
const MEBIBYTES_LIMIT: usize = 1;

/// The expression, or one use of a definition.
#[derive(Debug)]
struct Scope {
    name: Box<str>,
    source: Arc<Source>,
    /// The scope that refers to this one, and where it does.
    parent: Option<(usize, Range<usize>)>,
}

/// A part of the substituted text, which ends where the next one starts.
#[derive(Debug)]
struct Part {
    start: usize,
    scope: usize,
    /// In the text of that scope.
    origin: Range<usize>,
    /// Otherwise it opens or closes the group that stands for the reference at `origin`.
    is_copy: bool,
}

/// A regex of Oniguruma's syntax.
#[derive(Debug)]
pub(super) struct Substituted {
    pub text: String,
    scopes: Vec<Scope>,
    parts: Vec<Part>,
}

impl Substituted {
    pub fn new(expression: &str, definitions: &Definitions) -> Result<Substituted, GrokError> {
        let source = Source {
            text: expression.into(),
            file_and_line: None,
        };
        let mut substituter = Substituter {
            definitions,
            inline: FxHashMap::default(),
            result: Substituted {
                text: String::new(),
                scopes: vec![Scope {
                    name: "".into(),
                    source: Arc::new(source),
                    parent: None,
                }],
                parts: Vec::new(),
            },
        };
        substituter.copy(0, 0..expression.len())?;
        Ok(substituter.result)
    }

    fn part_at(&self, at: usize) -> &Part {
        &self.parts[self.parts.partition_point(|part| part.start <= at) - 1]
    }

    /// The scope in which the byte at `at` was written. The group around a definition has none.
    pub fn scope_at(&self, at: usize) -> Option<usize> {
        let part = self.part_at(at);
        part.is_copy.then_some(part.scope)
    }

    /// Moves an error in `text` to where its start was written.
    pub fn blame(&self, SyntaxError { span, message }: SyntaxError) -> GrokError {
        let part = self.part_at(span.start);
        let moved = |at: usize| part.origin.start + at - part.start;
        let last = self.part_at(span.end.saturating_sub(1).max(span.start));
        let start = match part.is_copy {
            true => moved(span.start),
            false => part.origin.start,
        };
        let end = match last.scope == part.scope {
            true if last.is_copy => last.origin.start + span.end - last.start,
            true => last.origin.end,
            false => part.origin.end,
        };
        self.error(part.scope, start..end.max(start), &message)
    }

    /// An error about the expression as a whole.
    pub fn blame_all(&self, message: &str) -> GrokError {
        self.error(0, 0..self.scopes[0].source.text.len(), message)
    }

    fn error(&self, scope: usize, span: Range<usize>, cause: &str) -> GrokError {
        let source = &self.scopes[scope].source;
        let message = match &source.file_and_line {
            Some((file, line)) => {
                format!("{file}:{line}: {cause} (in {})", chain(&self.names(scope)))
            }
            None => cause.into(),
        };
        let excerpt = Excerpt::new(source.text.as_bytes(), span);
        GrokError { message, excerpt }
    }

    /// `scope` and those around it, from the inside out, without the expression's.
    fn enclosing(&self, scope: usize) -> impl Iterator<Item = &Scope> {
        let parent = |scope: &&Scope| Some(&self.scopes[scope.parent.as_ref()?.0]);
        std::iter::successors(Some(&self.scopes[scope]), parent)
            .filter(|scope| scope.parent.is_some())
    }

    /// The names by which the expression reaches `scope`.
    fn names(&self, scope: usize) -> Vec<&str> {
        let mut names = Vec::from_iter(self.enclosing(scope).map(|scope| &*scope.name));
        names.reverse();
        names
    }

    fn push(&mut self, text: &str, scope: usize, origin: Range<usize>, is_copy: bool) {
        self.parts.push(Part {
            start: self.text.len(),
            scope,
            origin,
            is_copy,
        });
        self.text.push_str(text);
    }
}

struct Substituter<'d> {
    definitions: &'d Definitions,
    /// What `%{NAME=pattern}` has defined so far.
    inline: FxHashMap<Box<str>, (Arc<Source>, Range<usize>)>,
    result: Substituted,
}

impl Substituter<'_> {
    /// Appends `range` of the text of `scope`, with its references replaced.
    fn copy(&mut self, scope: usize, range: Range<usize>) -> Result<(), GrokError> {
        let source = self.result.scopes[scope].source.clone();
        let (text, mut at) = (&source.text[..range.end], range.start);
        loop {
            let reference = reference::next(text, at)
                .map_err(|error| self.result.error(scope, error.span, &error.message))?;
            let end = reference.as_ref().map_or(text.len(), |it| it.span.start);
            self.result.push(&text[at..end], scope, at..end, true);
            let Some(reference) = reference else {
                return Ok(());
            };
            // Logstash's own files have such slips, but in an expression they can be corrected.
            if source.file_and_line.is_none() && !reference.surplus.is_empty() {
                let cause = "this is no part of %{NAME:field:type}";
                return Err(self.result.error(scope, reference.surplus, cause));
            }
            if let Some(range) = reference.definition.clone() {
                (self.inline).insert(reference.name.into(), (source.clone(), range));
            }
            self.replace(&reference, scope)?;
            at = reference.span.end;
        }
    }

    fn replace(&mut self, reference: &Reference, scope: usize) -> Result<(), GrokError> {
        let span = &reference.span;
        self.check_limits(reference, scope)?;
        let (source, range) = (self.look_up(reference.name, scope))
            .map_err(|cause| self.result.error(scope, span.clone(), &cause))?;
        let opening = match reference.field {
            "" => "(?:",
            field => &format!("(?<{field}>"),
        };
        self.result.push(opening, scope, span.clone(), false);
        self.result.scopes.push(Scope {
            name: reference.name.into(),
            source,
            parent: Some((scope, span.clone())),
        });
        self.copy(self.result.scopes.len() - 1, range)?;
        self.result.push(")", scope, span.clone(), false);
        Ok(())
    }

    fn look_up(&self, name: &str, scope: usize) -> Result<(Arc<Source>, Range<usize>), String> {
        if self.result.enclosing(scope).any(|it| &*it.name == name) {
            let mut circle = self.result.names(scope);
            circle.push(name);
            let start = circle.iter().position(|it| *it == name).unwrap_or(0);
            let circle = chain(&circle[start..]);
            return Err(format!("{name} is defined by itself: {circle}"));
        }
        let whole = |source: &Arc<Source>| (source.clone(), 0..source.text.len());
        (self.inline.get(name).cloned())
            .or_else(|| self.definitions.get(name).map(whole))
            .ok_or_else(|| match self.definitions.nearest(name) {
                Some(near) => format!("no pattern is named {name}; did you mean {near}?"),
                None => format!("no pattern is named {name}; --grok-patterns loads more"),
            })
    }

    /// No single definition is at fault for these, so the expression's reference is marked.
    fn check_limits(&self, reference: &Reference, scope: usize) -> Result<(), GrokError> {
        let result = &self.result;
        let cause = if result.text.len() > MEBIBYTES_LIMIT << 20 {
            format!("with its names written out, the expression is over {MEBIBYTES_LIMIT} MiB long")
        } else if result.enclosing(scope).count() >= DEPTH_LIMIT {
            let names = chain(&result.names(scope));
            format!("definitions are nested more than {DEPTH_LIMIT} levels deep: {names}")
        } else {
            return Ok(());
        };
        let outermost = result.enclosing(scope).last();
        let parent = outermost.and_then(|scope| scope.parent.as_ref());
        let span = parent.map_or(&reference.span, |(_, span)| span);
        Err(result.error(0, span.clone(), &cause))
    }
}
