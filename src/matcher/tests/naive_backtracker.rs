//! The judge for look-around and its like: a list of every way to match, straight from the parser's
//! term. It remembers nothing, and looks behind by trying each earlier start.

use crate::engine::haystack::Haystack;
use crate::syntax::utf8::{self, Decoded};
use crate::syntax::{GroupCondition, Repeat, Term};

/// A position, and the start and end of each group.
#[derive(Clone, Debug, PartialEq)]
pub struct Way {
    pub at: usize,
    pub groups: Vec<Option<(usize, usize)>>,
    pub kept_from: usize,
}

/// The ways that `term` goes on from `way`, most preferred first. The text must be read as characters.
pub fn ways(term: &Term, text: &Haystack, way: Way) -> Vec<Way> {
    let at = way.at;
    let only_if = |holds: bool| Vec::from_iter(holds.then(|| way.clone()));
    match term {
        Term::Class(class) => match utf8::decode(&text.bytes[at..]) {
            Decoded::Char(next) if class.contains(next.into()) => vec![Way {
                at: at + next.len_utf8(),
                ..way
            }],
            _ => Vec::new(),
        },
        Term::Look(look) => only_if(look.holds(text.before(at).kind, text.after(at).unwrap().kind)),
        Term::Concat(items) => items.iter().fold(vec![way], |all, item| {
            distinct(all.into_iter().flat_map(|way| ways(item, text, way)))
        }),
        Term::Alternate(branches) => distinct(
            branches
                .iter()
                .flat_map(|branch| ways(branch, text, way.clone())),
        ),
        Term::Repeat(repeat) => repeated(repeat, text, way, 0),
        Term::Capture(group, body) => {
            let mut all = ways(body, text, way);
            all.iter_mut()
                .for_each(|way| way.groups[*group] = Some((at, way.at)));
            all
        }
        Term::Atomic(body) => ways(body, text, way).into_iter().take(1).collect(),
        Term::Around(around) => {
            let starts = (if around.is_behind { 0 } else { at }..=at)
                .filter(|&start| text.symbol_across(start).is_empty());
            let mut all = starts.flat_map(|start| {
                ways(
                    &around.body,
                    text,
                    Way {
                        at: start,
                        ..way.clone()
                    },
                )
            });
            match all.find(|found| !around.is_behind || found.at == at) {
                Some(found) if !around.is_negated => vec![Way { at, ..found }],
                found => only_if(found.is_none() && around.is_negated),
            }
        }
        Term::Reference(groups, _) => {
            let wanted = way.groups[groups[0]].map(|(start, end)| &text.bytes[start..end]);
            let copy = wanted.filter(|wanted| text.bytes[at..].starts_with(wanted));
            Vec::from_iter(copy.map(|copy| Way {
                at: at + copy.len(),
                ..way
            }))
        }
        Term::Conditional(GroupCondition::Matched(groups), branches) => ways(
            &branches[usize::from(way.groups[groups[0]].is_none())],
            text,
            way,
        ),
        Term::Keep => vec![Way {
            kept_from: at,
            ..way
        }],
        other => panic!("the naive backtracker does not know {other:?}"),
    }
}

/// A loop ends after an empty turn.
fn repeated(repeat: &Repeat<Term>, text: &Haystack, way: Way, done: u32) -> Vec<Way> {
    let mut more = Vec::new();
    for next in ways(&repeat.body, text, way.clone())
        .into_iter()
        .filter(|_| repeat.max != Some(done))
    {
        match next.at == way.at && repeat.max.is_none() && done + 1 >= repeat.min {
            true => more.push(next),
            false => more.extend(repeated(repeat, text, next, done + 1)),
        }
    }
    let stop = (done >= repeat.min).then_some(way);
    match repeat.greedy {
        true => distinct(more.into_iter().chain(stop)),
        false => distinct(stop.into_iter().chain(more)),
    }
}

fn distinct(all: impl Iterator<Item = Way>) -> Vec<Way> {
    let mut kept = Vec::new();
    all.for_each(|way| kept.extend((!kept.contains(&way)).then_some(way)));
    kept
}
