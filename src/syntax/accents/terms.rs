//! Folds a pattern, so that it matches folded text.

use std::sync::LazyLock;

use super::characters::{Change, END, bases, work_out};
use super::text::fold_string;
use crate::syntax::class::{Class, Unit, spell, units_of};
use crate::syntax::fold::cases_of;
use crate::syntax::options::Options;
use crate::syntax::term::Term;

/// A class of so few has its members replaced, so that a letter stays a literal. A larger one keeps its ranges whole.
const FEW_MEMBERS: usize = 128;

/// Each character that folds to one other, with that one, in ascending order.
static VARIANTS: LazyLock<Vec<(char, char)>> = LazyLock::new(|| {
    let has_no_variant =
        |code: &u32| matches!(code, 0x3400..0xA000 | 0xAC00..0xF900 | 0x2_0000..0x2_F800);
    let characters = (0x80..END)
        .filter(|it| !has_no_variant(it))
        .filter_map(char::from_u32);
    let decomposed = characters.filter(|&it| bases(it).next() != Some(it));
    Vec::from_iter(decomposed.filter_map(|it| match work_out(it) {
        Change::To(base) => Some((it, base)),
        _ => None,
    }))
});

/// It fails for a pattern that names bytes beyond ASCII, which folding may take out of the text.
pub fn fold_term(term: &mut Term, options: &Options) -> Result<(), String> {
    let names_bytes =
        |it: &Term| matches!(it, Term::Class(class) if class.has_raw_bytes() && class.len() < 128);
    if term.any(names_bytes) {
        return Err("a pattern that ignores accents cannot name bytes that are not ASCII".into());
    }
    fold(term, options);
    Ok(())
}

fn fold(term: &mut Term, options: &Options) {
    match term {
        Term::Class(class) if class.is_ascii() || class.has_raw_bytes() => {}
        Term::Class(class) => *term = fold_class(class, options),
        Term::Concat(items) => {
            items.iter_mut().for_each(|item| fold(item, options));
            *term = compose(&Term::concat(std::mem::take(items)));
        }
        _ => term
            .children_mut()
            .iter_mut()
            .for_each(|child| fold(child, options)),
    }
}

fn literal(bytes: Vec<u8>) -> Term {
    Term::concat(
        units_of(&fold_string(bytes.into()))
            .map(Class::unit)
            .map(Term::Class),
    )
}

/// Joins letters that are spelled in parts, as Hangul can be.
fn compose(concat: &Term) -> Term {
    let unit = |item: &Term| match item {
        Term::Class(class) if class.len() == 1 && !class.is_ascii() && !class.has_raw_bytes() => {
            class.units().next()
        }
        _ => None,
    };
    let runs = concat
        .items()
        .chunk_by(|one, other| unit(one).and(unit(other)).is_some());
    Term::concat(runs.map(|run| match run {
        [only] => only.clone(),
        _ => {
            let mut bytes = Vec::new();
            run.iter()
                .filter_map(unit)
                .for_each(|it| spell(it, &mut bytes));
            literal(bytes)
        }
    }))
}

fn fold_class(class: &Class, options: &Options) -> Term {
    let mut ranges = Vec::new();
    let mut add = |variant: char, base: char| {
        // The parser has added the other cases of each letter, but some, such as İ, have none while their base has.
        let lacks_cases = cases_of(variant, options.folds_as_grep)
            .ranges()
            .iter()
            .map(|it| it.len())
            .sum::<usize>()
            == 1;
        match options.ignore_case && lacks_cases {
            true => ranges.extend(
                cases_of(base, options.folds_as_grep)
                    .iter()
                    .map(|it| (Unit::from(it.start()), Unit::from(it.end()))),
            ),
            false => ranges.push((base.into(), base.into())),
        }
    };
    if class.is_negated() {
        // `[^é]` must not match an `e`, which may have been one.
        let missing = VARIANTS.iter().filter(|it| !class.contains(it.0.into()));
        return Term::Class(missing.fold(class.clone(), |class, it| class.without(it.1.into())));
    } else if class.len() > FEW_MEMBERS {
        let is_new =
            |it: &&(char, char)| class.contains(it.0.into()) && !class.contains(it.1.into());
        VARIANTS
            .iter()
            .filter(is_new)
            .for_each(|&(variant, base)| add(variant, base));
        ranges.extend(class.ranges());
        return Term::Class(Class::union(ranges));
    }
    let (mut kept, mut strings) = (Vec::new(), Vec::new());
    for unit in class.units() {
        match char::from_u32(unit).map(|it| (it, work_out(it))) {
            Some((variant, Change::To(base))) => add(variant, base),
            Some((_, Change::Dropped)) => {}
            Some((other, Change::Other)) if bases(other).nth(1).is_some() => {
                strings.push(literal(other.to_string().into()))
            }
            _ => kept.push((unit, unit)),
        }
    }
    ranges.extend(kept);
    strings.extend((!ranges.is_empty()).then(|| Term::Class(Class::union(ranges))));
    // Marks alone are no part of the folded text.
    if strings.is_empty() {
        Term::EMPTY
    } else {
        Term::alternate(strings)
    }
}
