//! What a search of text in pieces must know of a pattern: how its matches begin, and how far back it reads.

use super::hir::Hir;
use super::length::Length;
use super::options::Options;
use super::parse::ParsedTerm;
use super::term::Term;

/// A prefix goes on past look-ahead of at most so many characters.
pub const SHORT_LOOK_AHEAD: usize = 8;
/// No character is longer.
pub const CHAR_BYTES: usize = 4;

/// A prefilter for the starts of a pattern. It over-approximates the pattern up to the first place where that
/// reads text which it does not consume. So wherever backtracking matches, the HIR does too; and where
/// backtracking has read far from its start, the HIR has matched or has a match in progress.
///
/// Nothing if every start must be tried. That is so for a pattern with a budget, since the steps that it spends
/// must not depend on which starts a prefilter has ruled out. It recurses.
pub fn prefix_hir(parsed: &ParsedTerm, options: &Options) -> Option<Hir> {
    let has_budget = |node: &Term| matches!(node, Term::Reference(..) | Term::Call(_));
    if parsed.term.any(has_budget) {
        return None;
    }
    let (hir, _) = prefix(&parsed.term, bytes_behind(&parsed.term).is_some(), options);
    let mut hir = Hir::concat(parsed.bounds.map(Hir::Look).into_iter().chain([hir]));
    if !options.span_lines {
        hir = hir.map_classes(&|class| Hir::Class(class.without(options.terminator().into())));
    }
    if parsed.reading.bytes {
        hir = hir.spelled_in_bytes();
    }
    (!hir.is_nullable()).then_some(hir)
}

/// Also returns whether the HIR stands for all of the term.
fn prefix(term: &Term, has_bounded_look_behind: bool, options: &Options) -> (Hir, bool) {
    let of = |term| prefix(term, has_bounded_look_behind, options);
    match term {
        Term::Class(class) if options.takes_invalid_bytes && class.is_negated() => {
            (Hir::EMPTY, false)
        }
        Term::Class(class) => (Hir::Class(class.clone()), true),
        Term::Look(look) => (Hir::Look(*look), true),
        Term::Concat(_) | Term::Capture(..) | Term::Atomic(_) => {
            let mut is_whole = true;
            let items = term.children().iter().map_while(|item| {
                let hir;
                (hir, is_whole) = is_whole.then(|| of(item))?;
                Some(hir)
            });
            (Hir::concat(items), is_whole)
        }
        Term::Alternate(_) | Term::Conditional(..) => {
            let (branches, are_whole): (_, Vec<_>) = term.children().iter().map(of).unzip();
            (Hir::Alternate(branches), !are_whole.contains(&false))
        }
        Term::Repeat(repeat) => match of(&repeat.body) {
            (body, true) => (Hir::repeat(body, repeat.min, repeat.max, true), true),
            (body, false) => (Hir::repeat(body, repeat.min.min(1), Some(1), true), false),
        },
        Term::Around(_) => {
            let is_long_ahead = |node: &Term| {
                matches!(node, Term::Around(it) if !it.is_behind)
                    && most_chars(node).is_none_or(|len| len > SHORT_LOOK_AHEAD)
            };
            let skips = |node: &Term| *node == Term::Skip;
            let is_plain = has_bounded_look_behind && !term.any(is_long_ahead) && !term.any(skips);
            (Hir::EMPTY, is_plain)
        }
        Term::Keep | Term::SearchStart | Term::FinalEnd => (Hir::EMPTY, true),
        Term::Skip | Term::Reference(..) | Term::Call(_) => (Hir::EMPTY, false),
    }
}

/// How many bytes before a start are enough for all look-behind and assertions, if there is a bound. It recurses.
pub fn bytes_behind(term: &Term) -> Option<usize> {
    match term {
        Term::Around(around) if around.is_behind => {
            most_chars(term)?.checked_add(2)?.checked_mul(CHAR_BYTES)
        }
        _ => (term.children().iter()).try_fold(2 * CHAR_BYTES, |most, child| {
            Some(bytes_behind(child)?.max(most))
        }),
    }
}

/// The most characters that a term reads, with those of its look-around.
fn most_chars(term: &Term) -> Option<usize> {
    Length::in_chars(term.items()).max()?.try_into().ok()
}
