//! Pattern text to a [`Tree`], with the options that change its meaning applied.

use std::fmt::Write;

use regex_syntax::ast::{self, Ast};
use regex_syntax::hir::{self, Hir, HirKind};

use super::class::{Class, raw_byte};
use super::error::{NESTING_LIMIT, SIZE_LIMIT, SyntaxError, too_deep};
use super::look::{CharKind, Look};
use super::options::{Options, Syntax};
use super::posix::{self, Dialect};
use super::tree::Tree;

/// How a pattern reads text. Only patterns that agree on it can share an automaton.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Reading {
    /// Byte by byte, rather than character by character.
    pub bytes: bool,
    /// A CRLF is one line break.
    pub crlf: bool,
}

#[derive(Clone, Debug)]
pub struct Parsed {
    pub tree: Tree,
    pub reading: Reading,
}

pub fn parse(pattern: &[u8], options: &Options) -> Result<Parsed, SyntaxError> {
    let whole = |message: String| SyntaxError {
        span: 0..pattern.len(),
        message,
    };
    let (regex, ast) = parse_ast(pattern, options)?;
    let hir = hir::translate::TranslatorBuilder::new()
        .utf8(false)
        .unicode(options.unicode)
        .case_insensitive(options.ignore_case)
        .multi_line(true)
        .dot_matches_new_line(options.null_data)
        .build()
        .translate(&regex, &ast)
        .map_err(|error| locate(pattern, &regex, error.span(), error.kind().to_string()))?;
    let mut tree = bounded(from_hir(&hir, options), options);

    let terminator = options.terminator();
    if !options.span_lines && tree.is_satisfiable() {
        tree = tree.map_classes(&|class| Tree::Class(class.without(terminator.into())));
        if !tree.is_satisfiable() {
            return Err(whole(
                "every match would hold a line break, but each line is searched by itself".into(),
            ));
        }
    }
    let bytes = !options.unicode
        || tree.any(&mut |node| matches!(node, Tree::Class(class) if class.has_raw_bytes()));
    if bytes {
        tree = tree.spelled_in_bytes();
    }
    if tree.expanded_size() > SIZE_LIMIT.max(pattern.len() as u64 + 2) {
        return Err(whole(format!(
            "the pattern has over {SIZE_LIMIT} positions once its repeats are written out"
        )));
    }

    let minds_cr = tree.any(&mut |node| has_look(node, CharKind::CarriageReturn, CharKind::Other))
        || Literals::of(&ast).carriage_return;
    // Across lines, CR is an ordinary byte unless a line's end is asked for.
    let ends_lines =
        !options.span_lines || tree.any(&mut |node| *node == Tree::Look(Look::line_end()));
    let crlf = options.reads_crlf() && ends_lines && !minds_cr;
    Ok(Parsed {
        tree,
        reading: Reading { bytes, crlf },
    })
}

fn has_look(node: &Tree, one: CharKind, other: CharKind) -> bool {
    matches!(node, Tree::Look(look) if look.tells_apart(one, other))
}

/// Whether the pattern spells out a letter, and whether it spells out an upper-case one.
pub fn literal_cases(pattern: &[u8], options: &Options) -> (bool, bool) {
    if let Some(keyword) = super::keyword::as_keyword(pattern, options.syntax) {
        return (
            !keyword.is_empty(),
            String::from_utf8_lossy(&keyword).contains(char::is_uppercase),
        );
    }
    let literals = parse_ast(pattern, options).map(|(_, ast)| Literals::of(&ast));
    literals.map_or((false, false), |literals| {
        (literals.any, literals.upper_case)
    })
}

fn parse_ast(pattern: &[u8], options: &Options) -> Result<(String, Ast), SyntaxError> {
    let posix = |dialect| posix::translate(pattern, dialect, options.unicode);
    let regex = match options.syntax {
        Syntax::Regex => regex_text(pattern)?.to_owned(),
        Syntax::Keywords => escape(pattern),
        Syntax::PosixBasic => posix(Dialect::Basic)?,
        Syntax::PosixExtended => posix(Dialect::Extended)?,
    };
    let ast = ast::parse::ParserBuilder::new()
        .nest_limit(NESTING_LIMIT)
        .build()
        .parse(&regex)
        .map_err(|error| locate(pattern, &regex, error.span(), explain(error.kind())))?;
    Ok((regex, ast))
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

fn escape(keyword: &[u8]) -> String {
    let mut regex = String::with_capacity(keyword.len());
    for chunk in keyword.utf8_chunks() {
        regex_syntax::escape_into(chunk.valid(), &mut regex);
        for byte in chunk.invalid() {
            write!(regex, r"(?-u:\x{byte:02X})").expect("a string takes any write");
        }
    }
    regex
}

/// A place in a translated pattern says nothing about the original, so that is marked whole.
fn locate(pattern: &[u8], regex: &str, span: &ast::Span, message: String) -> SyntaxError {
    let translated = regex.as_bytes() != pattern;
    let span = if translated {
        0..pattern.len()
    } else {
        span.start.offset..span.end.offset
    };
    SyntaxError { span, message }
}

fn explain(error: &ast::ErrorKind) -> String {
    match error {
        ast::ErrorKind::UnsupportedBackreference => posix::NO_BACK_REFERENCES.into(),
        ast::ErrorKind::UnsupportedLookAround => {
            "look-around is not supported: the automaton reads each byte once and sees one \
             character to either side, which keeps matching linear in time"
                .into()
        }
        ast::ErrorKind::NestLimitExceeded(_) => too_deep(),
        other => other.to_string(),
    }
}

fn from_hir(hir: &Hir, options: &Options) -> Tree {
    let convert = |hir| from_hir(hir, options);
    match hir.kind() {
        HirKind::Empty => Tree::EMPTY,
        HirKind::Literal(literal) => {
            let units = literal.0.utf8_chunks().flat_map(|chunk| {
                let raw = chunk.invalid().iter().copied().map(raw_byte);
                chunk.valid().chars().map(u32::from).chain(raw)
            });
            Tree::concat(units.map(|unit| Tree::Class(Class::unit(unit))))
        }
        HirKind::Class(class) => Tree::Class(Class::from_hir(class)),
        HirKind::Look(look) => Tree::Look(Look::from_hir(*look, !options.span_lines)),
        HirKind::Repetition(repeat) => {
            Tree::repeat(convert(&repeat.sub), repeat.min, repeat.max, repeat.greedy)
        }
        HirKind::Capture(capture) => convert(&capture.sub),
        HirKind::Concat(items) => Tree::concat(items.iter().map(convert)),
        HirKind::Alternation(branches) => Tree::Alternate(branches.iter().map(convert).collect()),
    }
}

/// Puts the assertions of `-x` or `-w` around a tree.
fn bounded(tree: Tree, options: &Options) -> Tree {
    let start = if options.whole_line {
        Look::line_start()
    } else if options.whole_word {
        Look::not_after_word(options.unicode)
    } else {
        return tree;
    };
    Tree::concat([Tree::Look(start), tree, Tree::Look(start.mirrored())])
}

/// What a pattern spells out itself, as opposed to what its classes include.
#[derive(Default)]
struct Literals {
    any: bool,
    upper_case: bool,
    carriage_return: bool,
}

impl Literals {
    fn of(ast: &Ast) -> Literals {
        let Ok(literals) = ast::visit(ast, Literals::default());
        literals
    }

    fn note(&mut self, literal: &ast::Literal) {
        self.any = true;
        self.upper_case |= literal.c.is_uppercase();
        self.carriage_return |= literal.c == '\r';
    }
}

impl ast::Visitor for Literals {
    type Output = Literals;
    type Err = std::convert::Infallible;

    fn finish(self) -> Result<Literals, Self::Err> {
        Ok(self)
    }

    fn visit_pre(&mut self, ast: &Ast) -> Result<(), Self::Err> {
        if let Ast::Literal(literal) = ast {
            self.note(literal);
        }
        Ok(())
    }

    fn visit_class_set_item_pre(&mut self, item: &ast::ClassSetItem) -> Result<(), Self::Err> {
        match item {
            ast::ClassSetItem::Literal(literal) => self.note(literal),
            ast::ClassSetItem::Range(range) => {
                self.note(&range.start);
                self.note(&range.end);
            }
            _ => {}
        }
        Ok(())
    }
}
