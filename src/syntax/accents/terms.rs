//! What is left to fold once a pattern is parsed: it drops marks, and joins or splits letters of several parts.

use super::characters::is_mark;
use super::text::fold_string;
use crate::syntax::class::{Class, Unit, spell, units_of};
use crate::syntax::term::Term;

/// It fails for a pattern that names bytes beyond ASCII, which folding may take out of the text.
pub fn fold_term(term: &mut Term) -> Result<(), String> {
    // `.` and negated classes have all 128 such bytes, and so name none.
    let names_bytes =
        |it: &Term| matches!(it, Term::Class(class) if class.has_raw_bytes() && class.len() < 128);
    if term.any(names_bytes) {
        return Err("to ignore accents, a pattern must match characters and not bytes; a Hyperscan rule needs the flag 8".into());
    }
    fold(term);
    Ok(())
}

fn fold(term: &mut Term) {
    match term {
        Term::Class(class) if class.is_ascii() || class.has_raw_bytes() => {}
        Term::Class(class)
            if class
                .units()
                .all(|it| char::from_u32(it).is_some_and(is_mark)) =>
        {
            *term = Term::EMPTY
        }
        Term::Class(class) if class.len() == 1 => *term = literal(class.units()),
        Term::Concat(items) => {
            items.iter_mut().for_each(fold);
            *term = compose(&Term::concat(std::mem::take(items)));
        }
        _ => term.children_mut().iter_mut().for_each(fold),
    }
}

fn literal(units: impl Iterator<Item = Unit>) -> Term {
    let mut bytes = Vec::new();
    units.for_each(|it| spell(it, &mut bytes));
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
        _ => literal(run.iter().filter_map(unit)),
    }))
}
