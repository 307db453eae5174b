//! `\K` after a prefix of one length, its commonest use, needs no backtracking: it only moves the start.

use crate::syntax::{Class, Term};

/// The bytes before the only `\K` of a term that automata match exactly, if they are always as many and
/// some text follows them.
pub fn dropped_len(term: &Term) -> Option<usize> {
    let items = term.items();
    let (prefix, kept) = items.split_at(items.iter().position(|item| *item == Term::Keep)?);
    let moves_edges = |node: &Term| match node {
        Term::Repeat(repeat) => repeat.max.is_none() && repeat.body.is_nullable(),
        _ => *node == Term::Keep,
    };
    let is_plain = !kept[1..].iter().any(|item| item.any(moves_edges))
        && !kept[1..].iter().all(Term::is_nullable);
    // A line feed may stand for a CRLF.
    let is_one_byte = |class: &Class| class.is_ascii() && !class.contains('\n'.into());
    let len = |item: &Term| match item {
        Term::Class(class) if is_one_byte(class) => Some(1),
        Term::Look(_) => Some(0),
        _ => None,
    };
    prefix
        .iter()
        .map(len)
        .sum::<Option<usize>>()
        .filter(|_| is_plain)
}
