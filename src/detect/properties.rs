//! What can be said about a rule's matches from its pattern alone.

use super::compile::{blame, pattern_set};
use super::rule::{Kind, Rule};
use crate::matcher::Error;
use crate::syntax::{
    CharKind, Class, FIRST_RAW, Hir, Inexactness, Length, Look, Options, Source, Term, hir_of,
};

/// Facts about the matches of a [`Rule`]. For one with back-references or long look-around, they are those of its
/// [prefilter](Rule::prefilter).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Properties {
    /// The fewest bytes in a match.
    pub min_len: u64,
    /// The most, if there is a bound.
    pub max_len: Option<u64>,
    /// Whether a stream may need text after a match to decide it.
    pub looks_ahead: bool,
    /// Whether a match may be decided only by the end of the text.
    pub matches_at_end: bool,
    /// Whether every match is.
    pub matches_only_at_end: bool,
}

/// A way in which a match can end.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Ending {
    /// The kind of the last character, and a bit for each kind that may follow it.
    before: CharKind,
    followers: u8,
}

const ANY: u8 = (1 << CharKind::COUNT) - 1;
const EDGE: u8 = 1 << CharKind::Edge as u8;

impl Rule {
    /// Parses the rule without compiling it.
    ///
    /// ```
    /// let properties = fyke::detect::Rule::regex(0, r"\d{2,4}$").properties()?;
    /// assert_eq!((properties.min_len, properties.max_len, properties.matches_only_at_end), (2, Some(4), true));
    /// # Ok::<(), fyke::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If it is malformed, unsupported or over a limit, or is a combination.
    pub fn properties(&self) -> Result<Properties, Error> {
        if self.kind == Kind::Combination {
            return Err(Error::refused(
                0,
                "a combination has no pattern to tell about".into(),
            ));
        }
        let (rules, patterns) = ([(0, self)], pattern_set(&[(0, self)])?);
        let options = Options {
            approximates: true,
            ..patterns.options_of(0).into_owned()
        };
        let of_source = |source: Source| {
            let (parsed, inexact) = hir_of(&source, patterns.texts.get(0), &options)?;
            let has_final_end = inexact.is_some_and(|it| it.inexactness == Inexactness::FinalEnd);
            let has_line_end = source.term().any(|it| *it == Term::Look(Look::line_end()));
            Ok(self.properties_of(&parsed.hir, has_final_end && !has_line_end))
        };
        let read = || Source::read(patterns.texts.get(0), &options).and_then(of_source);
        (patterns.with_stack_for([0], read)).map_err(|it| blame(Error::in_text(0, &[], it), &rules))
    }

    /// If `is_end_final`, the HIR's ends of lines stand for `\Z`.
    fn properties_of(&self, hir: &Hir, is_end_final: bool) -> Properties {
        let narrowest = |class: &Class| match class.ranges() {
            [.., (_, last)] if *last >= FIRST_RAW => 1,
            ranges => ranges.first().map_or(1, |it| Class::unit(it.0).width()),
        };
        let length = |size: fn(&Class) -> u64| {
            Length::of(hir.items(), &mut |it| size(it), u64::MAX, &mut |_| {})
        };
        let starts = CharKind::ALL.map(|before| Ending {
            before,
            followers: ANY,
        });
        let endings = endings(hir, starts.into());
        let at_end = if is_end_final {
            EDGE | 1 << CharKind::LineBreak as u8
        } else {
            EDGE
        };
        let some = |test: &dyn Fn(u8) -> bool| endings.iter().any(|it| test(it.followers));
        let bound = Some(self.reporting.max_offset).filter(|&it| it < u64::MAX);
        Properties {
            min_len: length(narrowest).min.max(self.reporting.min_length),
            max_len: length(Class::width).max().into_iter().chain(bound).min(),
            looks_ahead: some(&|it| it != ANY && it != EDGE),
            matches_at_end: some(&|it| it != ANY && it & EDGE != 0),
            matches_only_at_end: !some(&|it| it & !at_end != 0),
        }
    }
}

/// The ways in which text can end after `hir`, if it could end in the ways `before` it.
fn endings(hir: &Hir, before: Vec<Ending>) -> Vec<Ending> {
    let mut after = match hir {
        Hir::Class(class) => {
            let ascii = class.ascii();
            let kinds = ascii
                .iter()
                .map(|byte| CharKind::of_char(byte.into(), b'\n'));
            let kinds = kinds.chain((!class.is_ascii()).then_some(CharKind::Other));
            let is_allowed =
                |kind: &CharKind| before.iter().any(|it| it.followers >> *kind as u8 & 1 != 0);
            Vec::from_iter(kinds.filter(is_allowed).map(|before| Ending {
                before,
                followers: ANY,
            }))
        }
        Hir::Look(look) => {
            let holding = |before| {
                CharKind::ALL.map(|after| u8::from(look.holds(before, after)) << after as u8)
            };
            let narrow = |it: Ending| Ending {
                followers: it.followers & holding(it.before).iter().sum::<u8>(),
                ..it
            };
            before.into_iter().map(narrow).collect()
        }
        Hir::CharLook(look) if look.is_behind => before,
        Hir::CharLook(look) => {
            let left_out = if look.is_negated {
                1 << CharKind::Invalid as u8
            } else {
                EDGE
            };
            Vec::from_iter(before.into_iter().map(|it| Ending {
                followers: it.followers & !left_out,
                ..it
            }))
        }
        Hir::Concat(items) => items
            .iter()
            .fold(before, |before, item| endings(item, before)),
        Hir::Alternate(branches) => {
            Vec::from_iter(branches.iter().flat_map(|it| endings(it, before.clone())))
        }
        Hir::Repeat(repeat) => {
            let skipped = before.clone().into_iter().filter(|_| repeat.min == 0);
            Vec::from_iter(skipped.chain(endings(&repeat.body, before)))
        }
    };
    after.retain(|it| it.followers != 0);
    after.sort_unstable_by_key(|it| (it.before, it.followers));
    after.dedup();
    after
}
