//! Regexes whose letters are sequence codes.
//!
//! The translation starts from regex-syntax's AST, which still knows where each letter stood and
//! whether a class was negated.

use regex_syntax::ast::{
    AssertionKind, Ast, ClassSet, ClassSetItem, Flag, Flags, FlagsItem, FlagsItemKind, GroupKind,
    RepetitionKind, RepetitionRange, Span, parse::Parser,
};

use super::motif::Motif;
use super::text::{MotifError, MotifText};
use crate::syntax::Groups;

/// What comes before it in a motif is left out of the hit.
pub const KEEP: &str = r"\K";

pub(super) fn parse(source: MotifText) -> Result<Motif, MotifError> {
    translate(source, &ast_of(source)?)
}

/// regex-syntax refuses `\K`, so it is shown an assertion of the same length.
fn ast_of(source: MotifText) -> Result<Ast, MotifError> {
    (Parser::new().parse(&source.pattern.replace(KEEP, r"\b")))
        .map_err(|error| source.error(error.kind().to_string(), error.span().start.offset))
}

/// The groups of a pattern that [`parse`] takes.
pub(super) fn groups(source: MotifText) -> Groups {
    fn collect(ast: &Ast, groups: &mut Groups) {
        match ast {
            Ast::Group(group) => {
                groups.count += usize::from(group.is_capturing());
                if let GroupKind::CaptureName { name, .. } = &group.kind {
                    groups.give_name(&name.name, groups.count);
                }
                collect(&group.ast, groups);
            }
            Ast::Repetition(repeat) => collect(&repeat.ast, groups),
            Ast::Alternation(all) => all.asts.iter().for_each(|ast| collect(ast, groups)),
            Ast::Concat(all) => all.asts.iter().for_each(|ast| collect(ast, groups)),
            _ => {}
        }
    }
    let mut groups = Groups::default();
    if let Ok(ast) = ast_of(source) {
        collect(&ast, &mut groups);
    }
    groups
}

fn translate(source: MotifText, ast: &Ast) -> Result<Motif, MotifError> {
    let each = |asts: &[Ast]| {
        asts.iter()
            .map(|ast| translate(source, ast))
            .collect::<Result<_, _>>()
    };
    Ok(match ast {
        Ast::Empty(_) => Motif::Concat(Vec::new()),
        Ast::Flags(set) if change_nothing(&set.flags) => Motif::Concat(Vec::new()),
        Ast::Literal(literal) => Motif::Class(source.class(literal.c, literal.span.start.offset)?),
        Ast::Dot(_) => Motif::Class(source.letters.anything()),
        Ast::Assertion(assertion) => match assertion.kind {
            AssertionKind::StartLine | AssertionKind::StartText => Motif::MatchStart,
            AssertionKind::EndLine | AssertionKind::EndText => Motif::End,
            _ if !source.pattern[ast.span().start.offset..].starts_with(KEEP) => {
                return Err(meaningless(source, ast.span()));
            }
            _ if source.keeps_groups => Motif::Mark(0),
            _ => Motif::Concat(Vec::new()),
        },
        Ast::ClassBracketed(class) => {
            let ClassSet::Item(item) = &class.kind else {
                return Err(meaningless(source, ast.span()));
            };
            let mut members = Vec::new();
            collect_members(source, item, &mut members)?;
            Motif::Class(source.set(&members, class.negated)?)
        }
        Ast::Repetition(repeat) => {
            let (min, max) = match repeat.op.kind {
                RepetitionKind::ZeroOrOne => (0, Some(1)),
                RepetitionKind::ZeroOrMore => (0, None),
                RepetitionKind::OneOrMore => (1, None),
                RepetitionKind::Range(RepetitionRange::Exactly(times)) => (times, Some(times)),
                RepetitionKind::Range(RepetitionRange::AtLeast(min)) => (min, None),
                RepetitionKind::Range(RepetitionRange::Bounded(min, max)) => (min, Some(max)),
            };
            let motif = Box::new(translate(source, &repeat.ast)?);
            Motif::Repeat {
                motif,
                min: min as usize,
                max: max.map(|max| max as usize),
                is_lazy: !repeat.greedy,
            }
        }
        Ast::Group(group) if group.flags().is_none_or(change_nothing) => {
            let inner = translate(source, &group.ast)?;
            match group.capture_index().filter(|_| source.keeps_groups) {
                Some(number) => {
                    let slot = 2 * number as usize;
                    Motif::Concat(vec![Motif::Mark(slot), inner, Motif::Mark(slot + 1)])
                }
                None => inner,
            }
        }
        Ast::Alternation(alternation) => Motif::Alternation(each(&alternation.asts)?),
        Ast::Concat(concat) => {
            let parts: Vec<Motif> = each(&concat.asts)?;
            if let Some(anchor) = stranded_anchor(&parts) {
                let cause = "the start or end of a record cannot lie between letters; if this marks a cut, leave it out";
                return Err(source.error(cause, concat.asts[anchor].span().start.offset));
            }
            Motif::Concat(parts)
        }
        _ => return Err(meaningless(source, ast.span())),
    })
}

/// The first `^` that letters must precede, or `$` that they must follow, as in the site `G^AATTC`.
fn stranded_anchor(parts: &[Motif]) -> Option<usize> {
    let has_letters = |parts: &[Motif]| parts.iter().any(|part| part.length().0 > 0);
    (0..parts.len()).find(|&index| match parts[index] {
        Motif::MatchStart => has_letters(&parts[..index]),
        Motif::End => has_letters(&parts[index..]),
        _ => false,
    })
}

fn collect_members(
    source: MotifText,
    item: &ClassSetItem,
    members: &mut Vec<(usize, char)>,
) -> Result<(), MotifError> {
    let place = item.span().start.offset;
    match item {
        ClassSetItem::Literal(literal) => members.push((place, literal.c)),
        ClassSetItem::Range(range)
            if range.start.c.is_ascii_alphabetic() && range.end.c.is_ascii_alphabetic() =>
        {
            let known = |&letter: &char| source.letters.class(letter).is_some();
            let letters = Vec::from_iter((range.start.c..=range.end.c).filter(known));
            if letters.is_empty() {
                source.class(range.start.c, place)?;
            }
            members.extend(letters.into_iter().map(|letter| (place, letter)));
        }
        ClassSetItem::Union(union) => {
            for item in &union.items {
                collect_members(source, item, members)?;
            }
        }
        _ => return Err(meaningless(source, item.span())),
    }
    Ok(())
}

/// Case never matters in a sequence, and it has neither line breaks nor Unicode.
fn change_nothing(flags: &Flags) -> bool {
    let is_harmless = |item: &FlagsItem| {
        use Flag::{CaseInsensitive, DotMatchesNewLine, Unicode};
        matches!(
            item.kind,
            FlagsItemKind::Negation
                | FlagsItemKind::Flag(CaseInsensitive | DotMatchesNewLine | Unicode)
        )
    };
    flags.items.iter().all(is_harmless) && flags.flag_state(Flag::CaseInsensitive) != Some(false)
}

fn meaningless(source: MotifText, span: &Span) -> MotifError {
    let text = &source.pattern[span.start.offset..span.end.offset];
    source.error(
        format!("{text} has no meaning in a sequence"),
        span.start.offset,
    )
}
