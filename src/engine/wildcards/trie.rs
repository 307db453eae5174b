//! The trie of a set of keywords with wildcards, and the walk that finds those which start at one place.

use std::collections::VecDeque;
use std::ops::Range;

use crate::automata::nfa::PatternId;
use crate::engine::haystack::Haystack;
use crate::engine::patterns::PatternSet;
use crate::engine::strings::Strings;
use crate::syntax::fold::fold_char;
use crate::syntax::{self, Class, Hir, Look, Reading, Source, WILDCARD, utf8};

/// The label of a character that only the wildcard matches. No keyword has it.
const OTHER: u8 = 0x7F;
/// A byte of the text that no keyword can have, and one that does not tell by itself.
const BARRIER: u8 = 0xFE;
const UNDECIDED: u8 = 0xFF;

#[derive(Clone, Default)]
struct Node {
    /// A bit for the label of each child. A node without any has a `tail`.
    labels: [u64; 2],
    /// The index of the first child. The others follow it, by their labels.
    first_child: u32,
    /// The range of `sorted` that ends here, or after the tail.
    keywords: Range<u32>,
    /// How many of the last labels of those keywords have no nodes.
    tail: u32,
}

pub struct WildcardSet {
    /// In ascending order, with the keyword of each.
    pub patterns: Vec<PatternId>,
    keywords: Strings,
    /// Their indices, in the order of the keywords.
    sorted: Vec<u32>,
    nodes: Vec<Node>,
    /// For each byte of the text.
    labels: [u8; 256],
    /// Whether a match can start with the byte.
    pub first: [bool; 256],
    wildcard: Class,
    /// What `-w` or `-x` asks before and after a match.
    bounds: Option<[Look; 2]>,
    /// If case is ignored beyond ASCII, whether by grep's rule.
    folds_as_grep: Option<bool>,
    pub reading: Reading,
}

impl WildcardSet {
    /// The keywords must be in lower case if case is ignored. Nothing if a dot is no single class under these options.
    pub fn new(
        members: Vec<PatternId>,
        keywords: Strings,
        patterns: &PatternSet,
    ) -> Option<WildcardSet> {
        let options = &patterns.options;
        let (dot, _) = syntax::hir_of(&Source::read(b".", options).ok()?, b".", options).ok()?;
        let (wildcard, bounds) = match dot.hir.items() {
            [Hir::Class(class)] => (class.clone(), None),
            [Hir::Look(start), Hir::Class(class), Hir::Look(end)] => {
                (class.clone(), Some([*start, *end]))
            }
            _ => return None,
        };
        let labels: [u8; 256] = std::array::from_fn(|byte| match byte as u8 {
            b'\r' | 0x80.. => UNDECIDED,
            byte if !wildcard.contains(byte.into()) => BARRIER,
            ..b' ' => OTHER,
            byte if options.ignore_case => byte.to_ascii_lowercase(),
            byte => byte,
        });
        let mut sorted = Vec::from_iter(0..members.len() as u32);
        sorted.sort_unstable_by_key(|&index| keywords.get(index as usize));
        let nodes = build_nodes(&keywords, &sorted);
        let is_first = |label: u8| label < BARRIER && nodes[0].child(label).is_some();
        let takes_any = nodes[0].labels == [0; 2] || is_first(WILDCARD);
        Some(WildcardSet {
            patterns: members,
            first: labels.map(|label| takes_any || label == UNDECIDED || is_first(label)),
            folds_as_grep: (options.ignore_case && !dot.reading.bytes)
                .then(|| options.folds_as_grep && !options.syntax.is_perl_like()),
            reading: dot.reading,
            keywords,
            sorted,
            nodes,
            labels,
            wildcard,
            bounds,
        })
    }

    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.nodes[..])
            + self.keywords.bytes().len()
            + 3 * size_of_val(&self.sorted[..])
    }

    /// Visits the end and the pattern of each match from `start`, in any order.
    #[inline]
    pub fn for_each_at(
        &self,
        text: &Haystack,
        start: usize,
        visit: &mut impl FnMut(usize, PatternId),
    ) {
        if text.symbol_across(start).is_empty()
            && self.bounds.is_none_or(|[it, _]| text.holds(it, start))
        {
            self.walk(text, &self.nodes[0], start, visit);
        }
    }

    /// It recurses once for each wildcard.
    fn walk<'s>(
        &'s self,
        text: &Haystack,
        mut node: &'s Node,
        mut at: usize,
        visit: &mut impl FnMut(usize, PatternId),
    ) {
        loop {
            if !node.keywords.is_empty() {
                self.report(text, node, at, visit);
            }
            let Some((label, next)) = self.label_at(text, at) else {
                return;
            };
            let child = match (node.child(WILDCARD), node.child(label)) {
                (Some(wild), Some(exact)) => {
                    self.walk(text, &self.nodes[wild], next, visit);
                    exact
                }
                (Some(only), None) | (None, Some(only)) => only,
                (None, None) => return,
            };
            (node, at) = (&self.nodes[child], next);
        }
    }

    fn report(
        &self,
        text: &Haystack,
        node: &Node,
        at: usize,
        visit: &mut impl FnMut(usize, PatternId),
    ) {
        let indices = &self.sorted[node.keywords.start as usize..node.keywords.end as usize];
        let keyword = self.keywords.get(indices[0] as usize);
        let end = keyword[keyword.len() - node.tail as usize..]
            .iter()
            .try_fold(at, |at, &wanted| {
                let (label, next) = self.label_at(text, at)?;
                (wanted == WILDCARD || wanted == label).then_some(next)
            });
        if let Some(end) = end.filter(|&end| self.bounds.is_none_or(|[_, it]| text.holds(it, end)))
        {
            (indices.iter()).for_each(|&index| visit(end, self.patterns[index as usize]));
        }
    }

    /// The label of the symbol at `at`, and its end. Nothing if not even the wildcard matches it.
    #[inline(always)]
    fn label_at(&self, text: &Haystack, at: usize) -> Option<(u8, usize)> {
        match self.labels[usize::from(*text.bytes.get(at)?)] {
            label @ ..BARRIER => Some((label, at + 1)),
            BARRIER => None,
            _ => self.decode(text, at),
        }
    }

    fn decode(&self, text: &Haystack, at: usize) -> Option<(u8, usize)> {
        let (unit, len) = match text.bytes[at..] {
            [b'\r', b'\n', ..] if self.reading.crlf => ('\n'.into(), 2),
            [byte, ..] if self.reading.bytes => (syntax::raw_byte(byte), 1),
            _ => utf8::first_unit(&text.bytes[at..], self.reading.surrogates)?,
        };
        // The Kelvin sign is a `k`.
        let folded = (char::from_u32(unit).zip(self.folds_as_grep))
            .map(|(it, as_grep)| fold_char(it, as_grep));
        let label = folded
            .filter(char::is_ascii_alphabetic)
            .map_or(OTHER, |it| it as u8);
        self.wildcard.contains(unit).then_some((label, at + len))
    }
}

impl Node {
    #[inline(always)]
    fn child(&self, label: u8) -> Option<usize> {
        let (word, bit) = (
            self.labels[usize::from(label >> 6 & 1)],
            1_u64 << (label & 63),
        );
        (word & bit != 0).then(|| {
            let earlier = if label >= 64 {
                self.labels[0].count_ones()
            } else {
                0
            };
            (self.first_child + earlier + (word & (bit - 1)).count_ones()) as usize
        })
    }
}

/// Level by level, so that the nodes which every walk passes lie together.
fn build_nodes(keywords: &Strings, sorted: &[u32]) -> Vec<Node> {
    let keyword = |index: &u32| keywords.get(*index as usize);
    let (mut nodes, mut waiting) = (Vec::new(), VecDeque::from([(0..sorted.len(), 0)]));
    while let Some((range, depth)) = waiting.pop_front() {
        let (indices, mut node) = (&sorted[range.clone()], Node::default());
        let [first, last] = [0, indices.len() - 1].map(|place| keyword(&indices[place]));
        let ending = match first == last {
            true => indices.len(),
            false => indices.partition_point(|it| keyword(it).len() == depth),
        };
        node.keywords = range.start as u32..(range.start + ending) as u32;
        node.tail = if first == last {
            (first.len() - depth) as u32
        } else {
            0
        };
        node.first_child = (nodes.len() + 1 + waiting.len()) as u32;
        let mut start = range.start + ending;
        while start < range.end {
            let label = keyword(&sorted[start])[depth];
            let len = sorted[start..range.end].partition_point(|it| keyword(it)[depth] == label);
            node.labels[usize::from(label >> 6)] |= 1 << (label & 63);
            waiting.push_back((start..start + len, depth + 1));
            start += len;
        }
        nodes.push(node);
    }
    nodes
}
