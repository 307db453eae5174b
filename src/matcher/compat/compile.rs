//! Compiles patterns under the options of the regex crate's builders.
//!
//! That crate's parser checks each pattern first, so just the same patterns are refused, in the same words.
//! The options are then written into the pattern as inline flags, which a matcher knows.

use std::convert::Infallible;

use regex_syntax::ast::{self, Ast, ClassSetItem, Literal, LiteralKind};
use regex_syntax::hir::translate::TranslatorBuilder;

use super::error::Error;
use crate::engine::patterns::{PatternList, PatternSet};
use crate::engine::tuning::Tuning;
use crate::matcher::api::Matcher;
use crate::syntax::{NESTING_LIMIT, Options, Overrides, size};

/// Each field but the first is described at the builders' method of the same name.
#[derive(Clone, Debug)]
pub struct Config {
    /// Whether haystacks are `str`, so that a match must be valid UTF-8.
    pub is_utf8: bool,
    pub unicode: bool,
    pub case_insensitive: bool,
    pub multi_line: bool,
    pub dot_matches_new_line: bool,
    pub crlf: bool,
    pub line_terminator: u8,
    pub swap_greed: bool,
    pub ignore_whitespace: bool,
    pub octal: bool,
    pub size_limit: usize,
    pub dfa_size_limit: usize,
    pub nest_limit: u32,
}

/// A pattern that is valid.
pub struct Checked {
    /// With the options written into it.
    text: String,
    /// The number of groups in every match, with group 0, unless that varies.
    pub static_captures_len: Option<usize>,
}

impl Config {
    /// Whatever is over a matcher's own limits is over this too.
    const SIZE_LIMIT: usize = 128 << 20;

    pub fn new(is_utf8: bool) -> Config {
        Config {
            is_utf8,
            unicode: true,
            case_insensitive: false,
            multi_line: false,
            dot_matches_new_line: false,
            crlf: false,
            line_terminator: b'\n',
            swap_greed: false,
            ignore_whitespace: false,
            octal: false,
            size_limit: Config::SIZE_LIMIT,
            dfa_size_limit: usize::MAX,
            nest_limit: 250,
        }
    }

    pub fn check(&self, pattern: &str) -> Result<Checked, Error> {
        if self.line_terminator != b'\n' {
            return Err(Error::Syntax(format!(
                r"the line terminator '{}' is not supported: it must be '\n'",
                self.line_terminator.escape_ascii()
            )));
        }
        let options = Options {
            unicode: self.unicode,
            ignore_case: self.case_insensitive,
            ..Options::default()
        };
        size::check_pattern(pattern.as_bytes(), &options)
            .map_err(|_| Error::CompiledTooBig(self.size_limit.min(Config::SIZE_LIMIT)))?;
        let ast = ast::parse::ParserBuilder::new()
            // The inline flags can add a level.
            .nest_limit(self.nest_limit.min(NESTING_LIMIT - 1))
            .octal(self.octal)
            .ignore_whitespace(self.ignore_whitespace)
            .build()
            .parse(pattern)
            .map_err(|error| Error::Syntax(error.to_string()))?;
        // The flags that are left out decide neither what is valid nor which groups match.
        let hir = TranslatorBuilder::new()
            .utf8(self.is_utf8)
            .unicode(self.unicode)
            .build()
            .translate(pattern, &ast)
            .map_err(|error| Error::Syntax(error.to_string()))?;
        let mut text = self.inline_flags();
        let mut copied = 0;
        // A matcher would read an octal escape as a back-reference.
        if self.octal {
            let Ok(escapes) = ast::visit(&ast, OctalEscapes::default());
            for Literal { span, c, .. } in escapes {
                text += &pattern[copied..span.start.offset];
                text.extend(c.escape_unicode());
                copied = span.end.offset;
            }
        }
        let groups = hir.properties().static_explicit_captures_len();
        Ok(Checked {
            text: text + &pattern[copied..],
            static_captures_len: groups.map(|groups| groups + 1),
        })
    }

    fn inline_flags(&self) -> String {
        let flags = [
            (self.case_insensitive, "i"),
            (self.multi_line, "m"),
            (self.dot_matches_new_line, "s"),
            (self.crlf, "R"),
            (self.swap_greed, "U"),
            (self.ignore_whitespace, "x"),
            (!self.unicode, "-u"),
        ];
        match String::from_iter(flags.iter().filter(|flag| flag.0).map(|flag| flag.1)) {
            letters if letters.is_empty() => letters,
            letters => format!("(?{letters})"),
        }
    }

    pub fn compile(&self, patterns: &[Checked]) -> Result<Matcher, Error> {
        let mut list = PatternList::default();
        for pattern in patterns {
            list.push(None, pattern.text.as_bytes(), Overrides::NONE);
        }
        let options = Options {
            splits_characters: !self.is_utf8,
            ..Options::without_lines()
        };
        let mut tuning = Tuning::for_input(None);
        tuning.limit_caches(self.dfa_size_limit);
        // The syntax is valid, so only a matcher's own limits on size can fail.
        let matcher = Some(list)
            .filter(|list| !list.is_over_limit())
            .and_then(|list| Matcher::compile(PatternSet::new(list, options, tuning)).ok())
            .ok_or(Error::CompiledTooBig(
                self.size_limit.min(Config::SIZE_LIMIT),
            ))?;
        match matcher.plan().shared_bytes() <= self.size_limit {
            true => Ok(matcher),
            false => Err(Error::CompiledTooBig(self.size_limit)),
        }
    }
}

/// Gathers the octal escapes of a pattern, from left to right.
#[derive(Default)]
struct OctalEscapes(Vec<Literal>);

impl OctalEscapes {
    fn note(&mut self, literal: &Literal) {
        if literal.kind == LiteralKind::Octal {
            self.0.push(literal.clone());
        }
    }
}

impl ast::Visitor for OctalEscapes {
    type Output = Vec<Literal>;
    type Err = Infallible;

    fn finish(self) -> Result<Vec<Literal>, Infallible> {
        Ok(self.0)
    }

    fn visit_pre(&mut self, ast: &Ast) -> Result<(), Infallible> {
        if let Ast::Literal(literal) = ast {
            self.note(literal);
        }
        Ok(())
    }

    fn visit_class_set_item_pre(&mut self, item: &ClassSetItem) -> Result<(), Infallible> {
        match item {
            ClassSetItem::Literal(literal) => self.note(literal),
            ClassSetItem::Range(range) => {
                self.note(&range.start);
                self.note(&range.end);
            }
            _ => {}
        }
        Ok(())
    }
}
