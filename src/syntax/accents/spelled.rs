//! Folds the characters that a pattern spells out, alone or in a class.
//!
//! The parsers do that before they add cases, negate or subtract. So `[^é]` and `[\w--e]` match no `e` of any kind.

use std::sync::LazyLock;

use regex_syntax::ast::{self, Ast, ClassSet, ClassSetItem, Literal, LiteralKind};

use super::characters::{Change, END, bases, work_out};
use crate::syntax::class::Unit;

/// Each character that folds to one other, with that one, in ascending order.
static VARIANTS: LazyLock<Vec<(Unit, Unit)>> = LazyLock::new(|| {
    let has_no_variant =
        |code: &Unit| matches!(code, 0x3400..0xA000 | 0xAC00..0xF900 | 0x2_0000..0x2_F800);
    let characters = (0x80..END)
        .filter(|it| !has_no_variant(it))
        .filter_map(char::from_u32);
    let decomposed = characters.filter(|&it| bases(it).next() != Some(it));
    Vec::from_iter(decomposed.filter_map(|it| match work_out(it) {
        Change::To(base) => Some((it.into(), base.into())),
        _ => None,
    }))
});

fn base_of(character: char) -> char {
    match work_out(character) {
        Change::To(base) => base,
        // Marks are dropped later. Until then each is one without cases, since the Greek subscript iota has some.
        Change::Dropped => '\u{301}',
        Change::None | Change::Other => character,
    }
}

/// The ranges that stand for one that is spelled out, in any order.
pub fn fold_range((first, last): (Unit, Unit)) -> Vec<(Unit, Unit)> {
    // A range up to the last character says what is not meant, as a negated class does.
    if last < 0x80 || last >= char::MAX.into() {
        return vec![(first, last)];
    } else if first == last {
        let base = char::from_u32(first).map_or(first, |it| base_of(it).into());
        return vec![(base, base)];
    }
    let members = VARIANTS.iter().filter(|it| (first..=last).contains(&it.0));
    Vec::from_iter(
        members
            .map(|&(_, base)| (base, base))
            .chain([(first, last)]),
    )
}

/// The same for all of a pattern in the regex crate's syntax. From a `(?-u)` on, `\xHH` is left alone, as a byte.
pub fn fold_ast(ast: &mut Ast, reads_bytes: &mut bool) {
    let has_bytes = |flags: &ast::Flags| flags.flag_state(ast::Flag::Unicode) == Some(false);
    match ast {
        Ast::Flags(it) => *reads_bytes |= has_bytes(&it.flags),
        Ast::Literal(it) => fold_literal(it, *reads_bytes),
        Ast::ClassBracketed(it) => fold_set(&mut it.kind, *reads_bytes),
        Ast::Repetition(it) => fold_ast(&mut it.ast, reads_bytes),
        Ast::Group(it) => {
            *reads_bytes |= it.flags().is_some_and(has_bytes);
            fold_ast(&mut it.ast, reads_bytes);
        }
        Ast::Alternation(it) => it.asts.iter_mut().for_each(|it| fold_ast(it, reads_bytes)),
        Ast::Concat(it) => it.asts.iter_mut().for_each(|it| fold_ast(it, reads_bytes)),
        _ => {}
    }
}

fn fold_literal(literal: &mut Literal, reads_bytes: bool) {
    if !(literal.c.is_ascii() || reads_bytes && literal.byte().is_some()) {
        (literal.c, literal.kind) = (base_of(literal.c), LiteralKind::Verbatim);
    }
}

fn fold_set(set: &mut ClassSet, reads_bytes: bool) {
    match set {
        ClassSet::Item(item) => fold_item(item, reads_bytes),
        ClassSet::BinaryOp(it) => [&mut it.lhs, &mut it.rhs]
            .into_iter()
            .for_each(|it| fold_set(it, reads_bytes)),
    }
}

fn fold_item(item: &mut ClassSetItem, reads_bytes: bool) {
    match item {
        ClassSetItem::Literal(it) => fold_literal(it, reads_bytes),
        ClassSetItem::Bracketed(it) => fold_set(&mut it.kind, reads_bytes),
        ClassSetItem::Union(it) => it
            .items
            .iter_mut()
            .for_each(|it| fold_item(it, reads_bytes)),
        ClassSetItem::Range(range) if !(reads_bytes && range.end.byte().is_some()) => {
            let (span, kind) = (range.span, LiteralKind::Verbatim);
            let literal = |unit| {
                Some(Literal {
                    span,
                    kind: kind.clone(),
                    c: char::from_u32(unit)?,
                })
            };
            let to_item = |(first, last)| {
                Some(ClassSetItem::Range(ast::ClassSetRange {
                    span,
                    start: literal(first)?,
                    end: literal(last)?,
                }))
            };
            let ranges = fold_range((range.start.c.into(), range.end.c.into()));
            *item = ClassSetItem::Union(ast::ClassSetUnion {
                span,
                items: ranges.into_iter().filter_map(to_item).collect(),
            });
        }
        _ => {}
    }
}
