//! Pattern text to a [`Hir`], with the options that change its meaning applied.

use regex_syntax::hir::{Hir as RegexHir, HirKind};

use super::class::{Class, raw_byte, units_of};
use super::error::{SIZE_LIMIT, SyntaxError};
use super::hir::Hir;
use super::look::{CharKind, Look};
use super::options::{Options, Syntax};
use super::over_approximation::{LookAround, OverApproximation, over_approximate};
use super::read::{Form, read};
use super::spelled::Spelled;
use super::term::{Groups, Term};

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
    pub hir: Hir,
    pub reading: Reading,
}

/// A pattern as its parser has left it, from which both its HIR and its term are made.
#[derive(Debug)]
pub struct Source(Form, Spelled);

impl Source {
    pub fn read(pattern: &[u8], options: &Options) -> Result<Source, SyntaxError> {
        read(pattern, options).map(|(form, spelled)| Source(form, spelled))
    }
}

/// A pattern as backtracking needs it.
pub struct ParsedTerm {
    /// Without the assertions of `-w` or `-x`, which `bounds` has.
    pub term: Term,
    pub bounds: Option<Look>,
    pub groups: Groups,
    pub reading: Reading,
    /// Whether a loop stops after an empty turn, as in PCRE.
    pub ends_empty_loops: bool,
}

/// The HIR may match more than the pattern does; see [`parse_over_approximated`].
#[cfg(any(test, feature = "internals"))]
pub fn parse(pattern: &[u8], options: &Options) -> Result<Parsed, SyntaxError> {
    parse_over_approximated(pattern, options).map(|(parsed, _)| parsed)
}

/// Also says how the HIR differs from the pattern, if it does.
pub fn parse_over_approximated(
    pattern: &[u8],
    options: &Options,
) -> Result<(Parsed, Option<OverApproximation>), SyntaxError> {
    hir_of(&Source::read(pattern, options)?, pattern, options)
}

/// As [`parse_over_approximated`], for a pattern that has been read under the same options.
pub fn hir_of(
    source: &Source,
    pattern: &[u8],
    options: &Options,
) -> Result<(Parsed, Option<OverApproximation>), SyntaxError> {
    stream_hir_of(source, pattern, options, None)
}

/// As [`hir_of`], but look-around of bounded length is added to `arounds`, if they are given, and its
/// [placeholder](super::look::CharLook::placeholder) keeps the HIR exact.
pub fn stream_hir_of(
    Source(form, spelled): &Source,
    pattern: &[u8],
    options: &Options,
    mut arounds: Option<&mut Vec<LookAround>>,
) -> Result<(Parsed, Option<OverApproximation>), SyntaxError> {
    let known = arounds.as_ref().map_or(0, |arounds| arounds.len());
    let whole = |message: String| SyntaxError {
        span: 0..pattern.len(),
        message,
    };
    let check_size = |size: u64| match size > SIZE_LIMIT.max(pattern.len() as u64 + 2) {
        true => Err(whole(format!(
            "the pattern has over {SIZE_LIMIT} positions once its repeats are written out"
        ))),
        false => Ok(()),
    };
    let (mut hir, over_approximation, reading) = match form {
        Form::Regular(hir) => {
            let hir = bounded(from_regex_hir(hir, options), options);
            let mut traits = Traits::default();
            hir.any(&mut |node| match node {
                Hir::Class(class) => traits.note_class(class),
                Hir::Look(look) => traits.note_look(*look),
                _ => false,
            });
            (hir, None, traits.reading(spelled, options))
        }
        Form::Extended {
            term,
            ends_empty_loops,
        } => {
            check_size(term.expanded_size())?;
            let reading = reading_of(term, spelled, options);
            let (hir, over_approximation) = over_approximate(
                term,
                options,
                reading.bytes,
                *ends_empty_loops,
                arounds.as_deref_mut(),
            );
            // A superset that has taken in look-around has other edges than the pattern.
            let has_own_edges = !over_approximation.is_some_and(OverApproximation::is_superset);
            (
                if has_own_edges {
                    bounded(hir, options)
                } else {
                    hir
                },
                over_approximation,
                reading,
            )
        }
    };

    let terminator = options.terminator();
    let within_line =
        |hir: Hir| hir.map_classes(&|class| Hir::Class(class.without(terminator.into())));
    if !options.span_lines && hir.is_satisfiable() {
        hir = within_line(hir);
        if !hir.is_satisfiable() {
            return Err(whole(
                "every match would hold a line break, but each line is searched by itself".into(),
            ));
        }
    }
    if reading.bytes
        && hir.any(
            &mut |node| matches!(node, Hir::Class(it) if !it.is_ascii() && !it.has_raw_bytes()),
        )
    {
        hir = hir.spelled_in_bytes();
    }
    check_size(hir.expanded_size())?;
    for around in arounds.map_or(&mut [][..], |arounds| &mut arounds[known..]) {
        if let LookAround::Body { hir, .. } = around {
            let mut body = std::mem::replace(hir, Hir::EMPTY);
            body = if options.span_lines {
                body
            } else {
                within_line(body)
            };
            *hir = if reading.bytes {
                body.spelled_in_bytes()
            } else {
                body
            };
            check_size(hir.expanded_size())?;
        }
    }
    Ok((Parsed { hir, reading }, over_approximation))
}

#[cfg(any(test, feature = "internals"))]
pub fn parse_term(pattern: &[u8], options: &Options) -> Result<ParsedTerm, SyntaxError> {
    Ok(term_of(&Source::read(pattern, options)?, options))
}

pub fn term_of(Source(form, spelled): &Source, options: &Options) -> ParsedTerm {
    let (term, ends_empty_loops) = match form {
        Form::Regular(hir) => (Term::from_regex_hir(hir, !options.span_lines), false),
        Form::Extended {
            term,
            ends_empty_loops,
        } => (term.clone(), *ends_empty_loops),
    };
    ParsedTerm {
        reading: reading_of(&term, spelled, options),
        term,
        bounds: bounds(options),
        groups: spelled.groups.clone(),
        ends_empty_loops,
    }
}

/// Never false for a pattern that has a capturing group.
pub fn may_have_groups(pattern: &[u8], syntax: Syntax) -> bool {
    let has_flags = matches!(syntax, Syntax::Regex | Syntax::Pcre);
    let may_capture = |open: usize| match pattern[open + 1..] {
        [b'?', kind, ..] if has_flags => matches!(kind, b'<' | b'P' | b'\''),
        _ => true,
    };
    syntax != Syntax::Keywords && memchr::memchr_iter(b'(', pattern).any(may_capture)
}

/// The groups of a pattern that parses.
pub fn groups(pattern: &[u8], options: &Options) -> Groups {
    match pattern.contains(&b'(') {
        true => read(pattern, options)
            .map(|(_, spelled)| spelled.groups)
            .unwrap_or_default(),
        false => Groups::default(),
    }
}

/// Whether the pattern spells out a letter, and whether it spells out an upper-case one.
pub fn literal_cases(pattern: &[u8], options: &Options) -> (bool, bool) {
    if let Some(keyword) = super::keyword::as_keyword(pattern, options.syntax) {
        return (
            !keyword.is_empty(),
            String::from_utf8_lossy(&keyword).contains(char::is_uppercase),
        );
    }
    read(pattern, options).map_or((false, false), |(_, it)| (it.any_literal, it.upper_case))
}

/// What in a pattern decides how it reads text.
#[derive(Default)]
struct Traits {
    has_raw_bytes: bool,
    sees_carriage_return: bool,
    has_line_end: bool,
}

impl Traits {
    /// These two return false, so that a walk goes on.
    fn note_class(&mut self, class: &Class) -> bool {
        self.has_raw_bytes |= class.has_raw_bytes();
        false
    }

    fn note_look(&mut self, look: Look) -> bool {
        self.sees_carriage_return |= look.tells_apart(CharKind::CarriageReturn, CharKind::Other);
        self.has_line_end |= look == Look::line_end();
        false
    }

    fn reading(&self, spelled: &Spelled, options: &Options) -> Reading {
        // Across lines, CR is an ordinary byte unless a line's end is asked for.
        let ends_lines = !options.span_lines || self.has_line_end || options.whole_line;
        Reading {
            bytes: !options.unicode || self.has_raw_bytes || spelled.splits_characters,
            crlf: options.reads_crlf()
                && ends_lines
                && !self.sees_carriage_return
                && !spelled.carriage_return,
        }
    }
}

fn reading_of(term: &Term, spelled: &Spelled, options: &Options) -> Reading {
    let mut traits = Traits::default();
    term.any(|node| match node {
        Term::Class(class) => traits.note_class(class),
        Term::Look(look) => traits.note_look(*look),
        _ => false,
    });
    traits.reading(spelled, options)
}

/// Most patterns come this way, and need no [`Term`] to be built first.
fn from_regex_hir(hir: &RegexHir, options: &Options) -> Hir {
    let convert = |hir| from_regex_hir(hir, options);
    match hir.kind() {
        HirKind::Empty => Hir::EMPTY,
        HirKind::Literal(literal) if let [byte] = *literal.0 => {
            Hir::Class(Class::unit(raw_byte(byte)))
        }
        HirKind::Literal(literal) => {
            Hir::concat(units_of(&literal.0).map(Class::unit).map(Hir::Class))
        }
        HirKind::Class(class) => Hir::Class(Class::from_regex_hir(class)),
        HirKind::Look(look) => Hir::Look(Look::from_regex_hir(*look, !options.span_lines)),
        HirKind::Repetition(repeat) => {
            Hir::repeat(convert(&repeat.sub), repeat.min, repeat.max, repeat.greedy)
        }
        HirKind::Capture(capture) => convert(&capture.sub),
        HirKind::Concat(items) => Hir::concat(items.iter().map(convert)),
        HirKind::Alternation(branches) => Hir::Alternate(branches.iter().map(convert).collect()),
    }
}

/// What `-x` or `-w` asks of a match's start. Its mirror image holds at the end.
fn bounds(options: &Options) -> Option<Look> {
    match options.whole_line {
        true => Some(Look::line_start()),
        false => options
            .whole_word
            .then(|| Look::not_after_word(options.unicode)),
    }
}

fn bounded(hir: Hir, options: &Options) -> Hir {
    match bounds(options) {
        Some(start) => Hir::concat([Hir::Look(start), hir, Hir::Look(start.mirrored())]),
        None => hir,
    }
}
