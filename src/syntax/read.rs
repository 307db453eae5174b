//! Parses the text of a pattern into a [`Term`], with the parser that its syntax calls for.
//!
//! The regex crate's parser reads all that it can of the default syntax, so those patterns mean
//! just what they mean there. Ours reads the rest, and PCRE's syntax. Python's has a parser of its own. Keywords and POSIX patterns
//! are first translated to the default syntax.

use std::borrow::Cow;

use regex_syntax::ast;
use regex_syntax::hir::{self, Hir as RegexHir, HirKind};

use super::accents::{fold_ast, fold_term};
use super::class::Class;
use super::error::{NESTING_LIMIT, SyntaxError, too_deep};
use super::field::Field;
use super::look::{CharKind, Look};
use super::options::{Options, Syntax};
use super::pcre::{self, Flavor, Rejection};
use super::posix::{self, Dialect};
use super::python;
use super::size;
use super::spelled::Spelled;
use super::term::{EmptyLoops, Groups, Term};
use super::tolerant::with_errors;

/// The regex crate's parser takes time quadratic in the number of named groups, and ours does not.
const MANY_NAMES: usize = 2_000;

/// A pattern as its parser has left it, from which its HIR and its backtracking program are made.
#[derive(Debug)]
pub struct Source {
    pub(super) term: Term,
    pub(super) spelled: Spelled,
    pub(super) empty_loops: EmptyLoops,
}

impl Source {
    /// Names its groups after `fields`. `[source][ip]` is also called `source.ip`, as `--where` spells a path.
    pub fn name_groups(&mut self, fields: &[Field]) {
        let groups = &mut self.spelled.groups;
        for (group, field) in (1..=groups.count).zip(fields) {
            for name in [&field.name, &field.path().join(".")] {
                if !name.is_empty() {
                    groups.give_name(name, group);
                }
            }
        }
    }

    pub fn into_groups(self) -> Groups {
        self.spelled.groups
    }

    pub fn term(&self) -> &Term {
        &self.term
    }

    pub fn read(pattern: &[u8], options: &Options) -> Result<Source, SyntaxError> {
        let mut source = Source::read_exact(pattern, options)?;
        let whole = |message| SyntaxError {
            span: 0..pattern.len(),
            message,
        };
        if options.ignore_accents {
            fold_term(&mut source.term).map_err(whole)?;
        }
        if let Some(errors) = source
            .spelled
            .errors
            .or(options.errors)
            .filter(|it| it.most > 0)
        {
            let has_raw_bytes = |node: &Term| matches!(node, Term::Class(it) if it.has_raw_bytes());
            let any = Class::any(!options.reads_characters() || source.term.any(has_raw_bytes));
            let pads =
                options.syntax == Syntax::Hyperscan || options.whole_word || options.whole_line;
            source.term = with_errors(&source.term, errors, any, pads).map_err(whole)?;
            // No copy of a loop is preferred for being empty, so automata may decide.
            source.empty_loops = EmptyLoops::Automata;
        }
        Ok(source)
    }

    fn read_exact(pattern: &[u8], options: &Options) -> Result<Source, SyntaxError> {
        let whole = |message| SyntaxError {
            span: 0..pattern.len(),
            message,
        };
        size::check_pattern(pattern, options).map_err(whole)?;
        let posix = |dialect| posix::translate(pattern, dialect, options).map(Cow::Owned);
        let regex = match options.syntax {
            Syntax::Pcre | Syntax::Hyperscan => return read_pcre(pattern, options),
            Syntax::Python => {
                let (term, spelled) = python::parse(pattern, options)?;
                return Ok(Source {
                    term,
                    spelled,
                    empty_loops: EmptyLoops::Python,
                });
            }
            Syntax::Regex => regex_text(pattern)?.into(),
            Syntax::Keywords => posix(Dialect::Fixed)?,
            Syntax::PosixBasic => posix(Dialect::Basic)?,
            Syntax::PosixExtended => posix(Dialect::Extended)?,
        };
        // A place in a translated pattern says nothing about the original, so that is marked whole.
        read_default(&regex, options).map_err(|error| match regex.as_bytes() == pattern {
            true => error,
            false => whole(error.message),
        })
    }
}

fn read_default(regex: &str, options: &Options) -> Result<Source, SyntaxError> {
    let with_ours = || {
        let (term, spelled, _) = pcre::parse(regex.as_bytes(), Flavor::Rust, options)?;
        Ok::<_, Rejection>(Source {
            term,
            spelled,
            empty_loops: EmptyLoops::Automata,
        })
    };
    let names = || regex.matches("(?<").count() + regex.matches("(?P<").count();
    if regex.len() > MANY_NAMES
        && names() > MANY_NAMES
        && !options.splits_characters
        && let Ok(source) = with_ours()
    {
        return Ok(source);
    }
    let first = match read_regular(regex, options) {
        Ok(regular) => return Ok(regular),
        Err(first) if first.is_refusal => return Err(first.error),
        Err(first) => first.error,
    };
    match with_ours() {
        Ok(source) => Ok(source),
        // The parser that got further has the better message.
        Err(second)
            if second.is_refusal
                || first.message.is_empty()
                || second.error.span.start > first.span.end =>
        {
            Err(second.error)
        }
        Err(_) => Err(first),
    }
}

/// A pattern that PCRE rejects means what it does in the regex crate, if it is valid there.
fn read_pcre(pattern: &[u8], options: &Options) -> Result<Source, SyntaxError> {
    if options.reads_characters() {
        regex_text(pattern)?;
    }
    let as_regular = || {
        let text = str::from_utf8(pattern)
            .ok()
            .filter(|_| options.syntax == Syntax::Pcre)?;
        read_regular(text, options).ok()
    };
    match pcre::parse(pattern, Flavor::Pcre, options) {
        Ok((_, _, true))
        | Err(Rejection {
            is_refusal: false, ..
        }) if let Some(regular) = as_regular() => Ok(regular),
        Ok((term, spelled, _)) => Ok(Source {
            term,
            spelled,
            empty_loops: EmptyLoops::Pcre,
        }),
        Err(rejection) => Err(rejection.error),
    }
}

/// An error has no message if it is about something that our parser knows.
fn read_regular(regex: &str, options: &Options) -> Result<Source, Rejection> {
    let reject = |span: &ast::Span, message, is_refusal| Rejection {
        error: SyntaxError {
            span: span.start.offset..span.end.offset,
            message,
        },
        is_refusal,
    };
    let mut parser = ast::parse::ParserBuilder::new()
        .nest_limit(NESTING_LIMIT)
        .build();
    let mut ast = parser.parse(regex).map_err(|error| match error.kind() {
        ast::ErrorKind::NestLimitExceeded(_) => reject(error.span(), too_deep(), true),
        ast::ErrorKind::UnsupportedBackreference
        | ast::ErrorKind::UnsupportedLookAround
        | ast::ErrorKind::EscapeUnrecognized
        | ast::ErrorKind::FlagUnrecognized
        | ast::ErrorKind::RepetitionCountDecimalEmpty => reject(error.span(), String::new(), false),
        other => reject(error.span(), other.to_string(), false),
    })?;
    if options.ignore_accents {
        fold_ast(&mut ast, &mut !options.reads_characters());
    }
    let hir = hir::translate::TranslatorBuilder::new()
        .utf8(false)
        .unicode(options.reads_characters())
        .case_insensitive(options.ignore_case)
        .multi_line(options.multi_line)
        .dot_matches_new_line(options.dot_matches_line_feed())
        .build()
        .translate(regex, &ast)
        .map_err(|error| {
            let is_final = *error.kind() != hir::ErrorKind::UnicodePropertyNotFound;
            reject(error.span(), error.kind().to_string(), is_final)
        })?;
    let spelled = Spelled {
        splits_characters: options.splits_characters && matches_inside_characters(&hir),
        ..Spelled::of(&ast)
    };
    // For a long pattern, it takes the most memory of all forms.
    drop(ast);
    let term = Term::from_regex_hir(&hir, options);
    Ok(Source {
        term,
        spelled,
        empty_loops: EmptyLoops::Automata,
    })
}

/// Whether a pattern matches the empty string between two bytes of a character.
fn matches_inside_characters(hir: &RegexHir) -> bool {
    match hir.kind() {
        HirKind::Literal(_) | HirKind::Class(_) => false,
        HirKind::Look(look) => {
            Look::from_regex_hir(*look, false).holds(CharKind::Invalid, CharKind::Invalid)
        }
        HirKind::Repetition(repeat) if repeat.min == 0 => true,
        HirKind::Alternation(branches) => branches.iter().any(matches_inside_characters),
        kind => kind.subs().iter().all(matches_inside_characters),
    }
}

fn regex_text(pattern: &[u8]) -> Result<&str, SyntaxError> {
    str::from_utf8(pattern).map_err(|error| {
        let at = error.valid_up_to();
        let byte = pattern[at];
        let message = format!(r"the pattern is not UTF-8; write this byte as (?-u:\x{byte:02X})");
        SyntaxError {
            span: at..at + 1,
            message,
        }
    })
}
