//! Regular expressions for state elimination, which turns a DFA back into a regex.
//!
//! They are hash-consed, so equal ones share an id. The constructors simplify: an alternation
//! factors out common prefixes and suffixes, and merges single characters into a class.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::runtime::sort;
use crate::syntax::Class;
use crate::syntax::print::class_text;

/// Equal expressions have equal ids.
pub type Id = u32;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Node {
    Class(Class),
    /// Of anything but sequences. With no items, the empty string.
    Sequence(Rc<[Id]>),
    /// Of anything but choices, sorted.
    Choice(Rc<[Id]>),
    Star(Id),
}

pub struct Expressions {
    nodes: Vec<Node>,
    /// How many classes each has when written out, and how deep it nests.
    measures: Vec<(u64, u32)>,
    ids: FxHashMap<Node, Id>,
    /// The items in all nodes so far.
    pub stored: usize,
}

pub const EMPTY: Id = 0;

impl Expressions {
    pub fn new() -> Expressions {
        let mut expressions = Expressions {
            nodes: Vec::new(),
            measures: Vec::new(),
            ids: FxHashMap::default(),
            stored: 0,
        };
        expressions.intern(Node::Sequence([].into()));
        expressions
    }

    pub fn size(&self, id: Id) -> u64 {
        self.measures[id as usize].0
    }

    pub fn depth(&self, id: Id) -> u32 {
        self.measures[id as usize].1
    }

    fn intern(&mut self, node: Node) -> Id {
        if let Some(&id) = self.ids.get(&node) {
            return id;
        }
        let parts = match &node {
            Node::Class(_) => &[],
            Node::Sequence(parts) | Node::Choice(parts) => &parts[..],
            Node::Star(body) => std::slice::from_ref(body),
        };
        let size = parts
            .iter()
            .fold(matches!(node, Node::Class(_)).into(), |size: u64, &part| {
                size.saturating_add(self.size(part))
            });
        self.measures.push((
            size,
            1 + parts
                .iter()
                .map(|&part| self.depth(part))
                .max()
                .unwrap_or(0),
        ));
        self.stored += parts.len() + 8;
        self.nodes.push(node.clone());
        self.ids.insert(node, self.nodes.len() as Id - 1);
        self.nodes.len() as Id - 1
    }

    fn items(&self, id: Id) -> Rc<[Id]> {
        if let Node::Sequence(items) = &self.nodes[id as usize] {
            items.clone()
        } else {
            [id].into()
        }
    }

    pub fn class(&mut self, class: Class) -> Id {
        self.intern(Node::Class(class))
    }

    pub fn star(&mut self, body: Id) -> Id {
        if body == EMPTY {
            EMPTY
        } else {
            self.intern(Node::Star(body))
        }
    }

    pub fn sequence(&mut self, parts: &[Id]) -> Id {
        let items: Vec<Id> = parts
            .iter()
            .flat_map(|&part| self.items(part).to_vec())
            .collect();
        if let [only] = items[..] {
            only
        } else {
            self.intern(Node::Sequence(items.into()))
        }
    }

    /// Any of `branches`, with what several start or end with written once.
    pub fn choice(&mut self, branches: &[Id]) -> Id {
        let mut flat = Vec::new();
        for &branch in branches {
            match &self.nodes[branch as usize] {
                Node::Choice(inner) => flat.extend(inner.iter()),
                _ => flat.push(branch),
            }
        }
        sort::ascending(&mut flat);
        flat.dedup();
        let flat = self.factored(flat, true);
        let mut flat = self.factored(flat, false);

        let mut ranges = Vec::new();
        flat.retain(|&branch| match &self.nodes[branch as usize] {
            Node::Class(class) => {
                ranges.extend(class.ranges());
                false
            }
            _ => true,
        });
        if !ranges.is_empty() {
            flat.push(self.class(Class::union(ranges)));
        }
        sort::ascending(&mut flat);
        flat.dedup();
        match flat[..] {
            [only] => only,
            [EMPTY, other] if let Some(star) = self.as_plus(other) => star,
            _ => self.intern(Node::Choice(flat.into())),
        }
    }

    /// For `x x*` or `x* x`, the `x*`.
    fn as_plus(&self, id: Id) -> Option<Id> {
        let items = self.items(id);
        [items.split_last()?, items.split_first()?]
            .into_iter()
            .find_map(|(&star, rest)| {
                matches!(self.nodes[star as usize], Node::Star(body) if *self.items(body) == *rest)
                    .then_some(star)
            })
    }

    /// Joins the branches that share their first item, or their last.
    fn factored(&mut self, branches: Vec<Id>, front: bool) -> Vec<Id> {
        let outer = |items: &[Id], depth: usize| match front {
            true => items.get(depth).copied(),
            false => items.iter().rev().nth(depth).copied(),
        };
        let mut alike: BTreeMap<Option<Id>, Vec<Id>> = BTreeMap::new();
        branches.into_iter().for_each(|branch| {
            alike
                .entry(outer(&self.items(branch), 0))
                .or_default()
                .push(branch)
        });
        let joined = alike.into_values().map(|branches| {
            if branches.iter().all(|&branch| branch == branches[0]) {
                return branches[0];
            }
            let all: Vec<Rc<[Id]>> = branches.iter().map(|&branch| self.items(branch)).collect();
            let agree = |&depth: &usize| {
                all.iter()
                    .all(|items| outer(items, depth) == outer(&all[0], depth))
            };
            let shared = (0..all[0].len()).take_while(agree).count();
            let split = |items: &[Id]| if front { shared } else { items.len() - shared };
            let rests: Vec<Id> = all
                .iter()
                .map(|items| {
                    self.sequence(if front {
                        &items[split(items)..]
                    } else {
                        &items[..split(items)]
                    })
                })
                .collect();
            let rest = [self.choice(&rests)];
            let (before, after) = all[0].split_at(split(&all[0]));
            self.sequence(
                &if front {
                    [before, &rest]
                } else {
                    [&rest, after]
                }
                .concat(),
            )
        });
        joined.collect()
    }

    /// The expression in regex syntax.
    pub fn text(&self, id: Id, bytes: bool) -> String {
        let mut printer = Printer {
            expressions: self,
            bytes,
            classes: FxHashMap::default(),
        };
        printer.print(id).text
    }
}

/// How tightly a text holds together.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Choice,
    Sequence,
    Atom,
}

struct Printed {
    text: String,
    binding: Binding,
}

impl Printed {
    fn at_least(self, binding: Binding) -> String {
        if self.binding < binding {
            format!("({})", self.text)
        } else {
            self.text
        }
    }
}

struct Printer<'e> {
    expressions: &'e Expressions,
    bytes: bool,
    classes: FxHashMap<Id, String>,
}

impl Printer<'_> {
    fn print(&mut self, id: Id) -> Printed {
        let sequence = |text| Printed {
            text,
            binding: Binding::Sequence,
        };
        match &self.expressions.nodes[id as usize] {
            Node::Class(class) => {
                let text = self
                    .classes
                    .entry(id)
                    .or_insert_with(|| class_text(class, self.bytes));
                Printed {
                    text: text.clone(),
                    binding: Binding::Atom,
                }
            }
            Node::Star(body) => sequence(self.print(*body).at_least(Binding::Atom) + "*"),
            Node::Sequence(items) => sequence(self.print_items(items)),
            Node::Choice(branches) => {
                let present = branches.iter().filter(|&&branch| branch != EMPTY);
                let mut texts: Vec<Printed> = present.map(|&branch| self.print(branch)).collect();
                sort::by(&mut texts, |one, other| one.text.cmp(&other.text));
                let either = match texts.len() {
                    1 => texts.remove(0),
                    _ => Printed {
                        text: Vec::from_iter(texts.into_iter().map(|one| one.text)).join("|"),
                        binding: Binding::Choice,
                    },
                };
                if branches[0] == EMPTY {
                    sequence(either.at_least(Binding::Atom) + "?")
                } else {
                    either
                }
            }
        }
    }

    /// Writes `x x*` as `x+`, and a run as a count where that is shorter.
    fn print_items(&mut self, items: &[Id]) -> String {
        // Each item with the number of its copies, and whether more may follow.
        let mut runs: Vec<(Id, usize, bool)> = Vec::new();
        for &item in items {
            let (body, mut copies, more) = match self.expressions.nodes[item as usize] {
                Node::Star(body) => (body, 0, true),
                _ => (item, 1, false),
            };
            let spelled: Vec<_> = self
                .expressions
                .items(body)
                .iter()
                .map(|&part| (part, 1, false))
                .collect();
            if more && spelled.len() > 1 && runs.ends_with(&spelled) {
                runs.truncate(runs.len() - spelled.len());
                copies = 1;
            }
            match runs.last_mut() {
                Some(last) if last.0 == body => *last = (body, last.1 + copies, last.2 | more),
                _ => runs.push((body, copies, more)),
            }
        }
        let print_run = |(body, copies, more): (Id, usize, bool)| {
            let printed = self.print(body);
            if (copies, more) == (1, false) {
                return printed.at_least(Binding::Sequence);
            }
            let atom = printed.at_least(Binding::Atom);
            match (copies, more) {
                (0, _) => atom + "*",
                (1, _) => atom + "+",
                (_, true) => format!("{atom}{{{copies},}}"),
                _ if atom.len() * (copies - 1) <= 3 => atom.repeat(copies),
                _ => format!("{atom}{{{copies}}}"),
            }
        };
        runs.into_iter().map(print_run).collect()
    }
}
