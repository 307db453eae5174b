//! Makes the [`Hir`] of a parsed pattern, under the options that change its meaning.
//!
//! It adds the assertions of `-w` and `-x`, keeps matches within a line unless they may span lines,
//! spells characters as UTF-8 for a pattern that reads bytes, and enforces the limit on a pattern's
//! expanded size.

use super::error::{SIZE_LIMIT, SyntaxError};
use super::hir::Hir;
use super::look::{CharKind, Look};
use super::options::{Options, Syntax};
use super::over_approximation::{LookAround, OverApproximation, over_approximate};
use super::read::Source;
use super::term::{EmptyLoops, Groups, Term};

/// How a pattern reads text. Only patterns that agree on it can share an automaton.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Reading {
    /// Byte by byte, rather than character by character.
    pub bytes: bool,
    /// A CRLF is one line break.
    pub crlf: bool,
    /// The three bytes of a surrogate are a character.
    pub surrogates: bool,
}

impl Reading {
    pub const BYTES: Reading = Reading {
        bytes: true,
        crlf: false,
        surrogates: false,
    };
}

#[derive(Clone, Debug)]
pub struct Parsed {
    pub hir: Hir,
    pub reading: Reading,
}

/// A pattern as backtracking needs it.
pub struct ParsedTerm {
    /// Without the assertions of `-w` or `-x`, which `bounds` has.
    pub term: Term,
    pub bounds: Option<Look>,
    pub groups: Groups,
    pub reading: Reading,
    pub empty_loops: EmptyLoops,
}

/// Reads a pattern and makes its HIR, which may match more than the pattern does.
#[cfg(any(test, feature = "internals"))]
pub fn parse(pattern: &[u8], options: &Options) -> Result<Parsed, SyntaxError> {
    Ok(hir_of(&Source::read(pattern, options)?, pattern, options)?.0)
}

/// The HIR of a pattern that has been read under the same options, and how the two differ, if they do.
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
    source: &Source,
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
    check_size(source.term.expanded_size())?;
    let reading = reading_of(source, options);
    let (mut hir, mut over_approximation) = over_approximate(
        &source.term,
        options,
        reading.bytes,
        source.empty_loops,
        arounds.as_deref_mut(),
    );
    if options.drops_assertions {
        hir = hir.without_assertions();
    }
    // A superset that has taken in look-around has other edges than the pattern.
    if let Some(start) = bounds(options)
        && !over_approximation.is_some_and(OverApproximation::is_superset)
    {
        hir = Hir::concat([Hir::Look(start), hir, Hir::Look(start.mirrored())]);
    }

    over_approximation.take_if(|_| options.drops_assertions);

    let terminator = options.terminator();
    // The copy would add a quarter to the memory that a long literal takes.
    let mut reads_terminator =
        |node: &Hir| matches!(node, Hir::Class(it) if it.contains(terminator.into()));
    if !options.span_lines && hir.any(&mut reads_terminator) && hir.is_satisfiable() {
        hir = within_line(hir, terminator);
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
            *hir = as_read(std::mem::replace(hir, Hir::EMPTY), options, reading);
            check_size(hir.expanded_size())?;
        }
    }
    Ok((Parsed { hir, reading }, over_approximation))
}

fn within_line(hir: Hir, terminator: u8) -> Hir {
    hir.map_classes(&|class| Hir::Class(class.without(terminator.into())))
}

/// A part of a pattern as automata read it: within a line unless matches span lines, and in bytes if those are read.
pub(super) fn as_read(mut hir: Hir, options: &Options, reading: Reading) -> Hir {
    if !options.span_lines {
        hir = within_line(hir, options.terminator());
    }
    if reading.bytes {
        hir.spelled_in_bytes()
    } else {
        hir
    }
}

#[cfg(any(test, feature = "internals"))]
pub fn parse_term(pattern: &[u8], options: &Options) -> Result<ParsedTerm, SyntaxError> {
    Ok(term_of(&Source::read(pattern, options)?, options))
}

pub fn term_of(source: &Source, options: &Options) -> ParsedTerm {
    ParsedTerm {
        reading: reading_of(source, options),
        term: source.term.clone(),
        bounds: bounds(options),
        groups: source.spelled.groups.clone(),
        empty_loops: source.empty_loops,
    }
}

/// Never false for a pattern that has a capturing group.
pub fn may_have_groups(pattern: &[u8], syntax: Syntax) -> bool {
    let has_flags = syntax.is_perl_like();
    let may_capture = |open: usize| match pattern[open + 1..] {
        [b'?', kind, ..] if has_flags => matches!(kind, b'<' | b'P' | b'\''),
        _ => true,
    };
    syntax != Syntax::Keywords && memchr::memchr_iter(b'(', pattern).any(may_capture)
}

/// Whether the pattern spells out a letter, and whether it spells out an upper-case one.
pub fn literal_cases(pattern: &[u8], options: &Options) -> (bool, bool) {
    if let Some(keyword) = super::keyword::as_keyword(pattern, options.syntax) {
        return (
            !keyword.is_empty(),
            String::from_utf8_lossy(&keyword).contains(char::is_uppercase),
        );
    }
    Source::read(pattern, options).map_or((false, false), |it| {
        (it.spelled.any_literal, it.spelled.upper_case)
    })
}

fn reading_of(Source { term, spelled, .. }: &Source, options: &Options) -> Reading {
    let (mut has_raw_bytes, mut sees_carriage_return) = (false, spelled.carriage_return);
    // Across lines, CR is an ordinary byte unless a line's end is asked for.
    let mut ends_lines = !options.span_lines || options.whole_line;
    term.any(|node| {
        match node {
            Term::Class(class) => has_raw_bytes |= class.has_raw_bytes(),
            Term::Look(look) => {
                sees_carriage_return |= look.tells_apart(CharKind::CarriageReturn, CharKind::Other);
                ends_lines = ends_lines || *look == Look::line_end();
            }
            _ => {}
        }
        false
    });
    let bytes = !options.unicode || has_raw_bytes || spelled.splits_characters;
    Reading {
        bytes,
        surrogates: options.reads_surrogates() && !bytes,
        crlf: options.reads_crlf() && ends_lines && !sees_carriage_return,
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
