//! Finds a factor of a pattern: a few strings of byte sets, one of which lies in every match.
//!
//! Every stretch of a concatenation gives one; the rarest in the text at hand wins. A class whose
//! members differ in length, such as `\d` or `(?i)k`, would end a string. Instead the string takes
//! the shortest members only, and the first two bytes of the others become *escapes*: places that
//! are proposed as well. So `(?i)sherlock` is one string of eight sets, and still finds `ſherlock`.

use super::frequencies::Frequencies;
use crate::engine::reach::Reach;
use crate::syntax::{ByteSet, Class, Hir, Look, Repeat};

pub const MAX_LEN: usize = 32;
/// How far one stretch may branch.
const MAX_BRANCHES: usize = 16;
const MAX_STRINGS: usize = 256;
/// Rarer than this is no better, and not worth more strings.
const RARE_ENOUGH: f64 = 2e-6;

#[derive(Clone, Debug, Default)]
pub struct Factor {
    pub strings: Vec<Vec<ByteSet>>,
    /// The first and second bytes of the characters that the strings leave out.
    pub escapes: [ByteSet; 2],
    /// What can lie between the start of a match and its string or escape.
    pub lead: Reach,
    /// In a match, the string stands at the start of a line, or at its end.
    pub at_edge: [bool; 2],
    /// Whatever fits a string is a match.
    pub exact: bool,
    /// The expected number of candidates for each byte of text.
    pub rate: f64,
}

impl Factor {
    /// The best factor that serves all of `hirs`, if they have one.
    pub fn of_any<'t>(
        hirs: impl IntoIterator<Item = &'t Hir>,
        frequencies: &Frequencies,
    ) -> Option<Factor> {
        let mut all = Factor {
            exact: true,
            at_edge: [true; 2],
            ..Factor::default()
        };
        for hir in hirs {
            let one = Factor::of(hir, frequencies)?;
            for string in one.strings {
                if !all.strings.contains(&string) {
                    all.strings.push(string);
                }
            }
            all.escapes = [0, 1].map(|index| all.escapes[index].union(one.escapes[index]));
            all.lead = all.lead.or(one.lead);
            all.at_edge = [0, 1].map(|side| all.at_edge[side] && one.at_edge[side]);
            all.exact &= one.exact;
            all.rate += one.rate;
            if all.strings.len() > MAX_STRINGS {
                return None;
            }
        }
        Some(all)
    }

    fn of(hir: &Hir, frequencies: &Frequencies) -> Option<Factor> {
        // Enough to choose from, however long the pattern is.
        const MAX_ITEMS: usize = 512;
        let items = hir.items();
        let mut best: Option<Factor> = None;
        let mut lead = Reach::default();
        let mut plain_run = 0;
        for (index, item) in items.iter().enumerate().take(MAX_ITEMS) {
            let mut offer = |factor: Option<Factor>, lead: Reach, whole: bool| {
                let Some(mut factor) = factor else { return };
                factor.lead = lead.then(factor.lead);
                factor.exact &= whole;
                if best.as_ref().is_none_or(|best| factor.cost() < best.cost()) {
                    best = Some(factor);
                }
            };
            let (first, rest) = (index == 0, &items[index + 1..]);
            if plain_run % (MAX_LEN / 2) == 0 {
                offer(Stretch::best(item, rest, frequencies), lead, first);
            }
            let after = lead.then(Reach::of(item));
            match item {
                Hir::Alternate(branches) => {
                    offer(
                        Factor::of_any(branches, frequencies),
                        lead,
                        items.len() == 1,
                    );
                }
                Hir::Repeat(repeat) if repeat.min > 0 => {
                    if repeat.max != Some(repeat.min) {
                        let last_copies =
                            Hir::repeat(repeat.body.clone(), repeat.min, Some(repeat.min), true);
                        offer(Stretch::best(&last_copies, rest, frequencies), after, false);
                    }
                    if !matches!(repeat.body, Hir::Class(_)) {
                        offer(Factor::of(&repeat.body, frequencies), lead, false);
                    }
                }
                _ => {}
            }
            lead = after;
            plain_run = if is_plain(item) { plain_run + 1 } else { 0 };
        }
        best
    }

    /// Notes that the strings stand at one side of a line, if `is_so`.
    fn at(mut self, side: usize, is_so: bool) -> Factor {
        // About the share of places that are.
        self.rate *= if is_so { 0.05 } else { 1.0 };
        self.at_edge[side] = is_so;
        self
    }

    /// Among equally rare factors, fewer strings are better, then those that need less confirming.
    fn cost(&self) -> f64 {
        let confirming = if self.exact {
            0.5
        } else if self.lead.max_len == 0 {
            0.9
        } else {
            1.0
        };
        (self.rate + RARE_ENOUGH * self.strings.len() as f64) * confirming
    }
}

/// Whether adding this item to a stretch can only make it rarer.
fn is_plain(item: &Hir) -> bool {
    match item {
        Hir::Class(class) => class.is_ascii() || class.len() <= 4,
        _ => matches!(item, Hir::Look(_) | Hir::CharLook(_)),
    }
}

#[derive(Clone)]
struct Partial {
    sets: Vec<ByteSet>,
    /// The chance of each position, lowest first, and of all those that allow more than one byte.
    chances: Vec<f64>,
    of_classes: f64,
    /// The chance of the rarest four literal bytes in a row.
    by_grams: Option<f64>,
}

impl Partial {
    fn push(&mut self, set: ByteSet, chance: f64, frequencies: &Frequencies) {
        self.sets.push(set);
        self.chances.insert(
            self.chances.partition_point(|&lower| lower < chance),
            chance,
        );
        if set.len() > 1 {
            self.of_classes *= chance;
        } else if let Some(last) = self
            .sets
            .last_chunk()
            .filter(|last| last.iter().all(|set| set.len() == 1))
        {
            let chance = frequencies.of_gram(last.map(|set| set.iter().next().unwrap_or_default()));
            self.by_grams = Some(self.by_grams.map_or(chance, |rarest| rarest.min(chance)));
        }
    }

    fn chance(&self) -> f64 {
        let by_bytes: f64 = self.chances.iter().product();
        // The kernel probes only some positions, and what passes those must be looked at too.
        let probed: f64 = self.chances.iter().take(12).product();
        f64::midpoint(by_bytes, probed).max(self.by_grams.unwrap_or(0.0) * self.of_classes)
    }
}

/// The strings that matches of some consecutive items start with.
#[derive(Clone)]
struct Stretch<'f> {
    /// Strings that spell all that was matched so far, and so can grow.
    open: Vec<Partial>,
    closed: Vec<Partial>,
    escapes: [ByteSet; 2],
    exact: bool,
    frequencies: &'f Frequencies,
}

impl Stretch<'_> {
    /// The best factor that starts at `first` and goes on into `rest`.
    fn best(first: &Hir, rest: &[Hir], frequencies: &Frequencies) -> Option<Factor> {
        let mut stretch = Stretch {
            open: vec![Partial {
                sets: Vec::new(),
                chances: Vec::new(),
                of_classes: 1.0,
                by_grams: None,
            }],
            closed: Vec::new(),
            escapes: [ByteSet::EMPTY; 2],
            exact: true,
            frequencies,
        };
        let mut candidates = Vec::new();
        stretch.extend(first);
        for item in rest {
            if stretch.open.is_empty() {
                stretch.exact = false;
                break;
            }
            if !is_plain(item) {
                candidates.extend(stretch.factor(false));
            }
            stretch.extend(item);
        }
        let ends_line =
            stretch.closed.is_empty() && rest.last() == Some(&Hir::Look(Look::line_end()));
        candidates.extend(stretch.factor(true).map(|factor| factor.at(1, ends_line)));
        let starts_line = *first == Hir::Look(Look::line_start());
        let candidates = candidates
            .into_iter()
            .map(|factor| factor.at(0, starts_line));
        candidates.min_by(|one, other| one.cost().total_cmp(&other.cost()))
    }

    fn factor(&self, whole: bool) -> Option<Factor> {
        let all = || self.open.iter().chain(&self.closed);
        // A string that starts with another is found with that one, as `AAAB` is with `AAA`.
        let is_needed = |longer: &&Partial| {
            !all().any(|other| {
                other.sets.len() < longer.sets.len() && longer.sets.starts_with(&other.sets)
            })
        };
        let partials = || self.open.iter().chain(self.closed.iter().filter(is_needed));
        if partials().any(|partial| partial.sets.is_empty()) {
            return None;
        }
        let continuations = self.frequencies.of((0x80..=0xBF).collect());
        let escape_rate = self.frequencies.of(self.escapes[0])
            * self.frequencies.of(self.escapes[1])
            / continuations;
        // An escape can stand anywhere in a string.
        let lead = partials()
            .filter(|_| !self.escapes[0].is_empty())
            .map(|partial| Reach {
                bytes: partial
                    .sets
                    .iter()
                    .copied()
                    .fold(ByteSet::EMPTY, ByteSet::union),
                max_len: partial.sets.len(),
            });
        Some(Factor {
            strings: partials().map(|partial| partial.sets.clone()).collect(),
            escapes: self.escapes,
            at_edge: [false; 2],
            lead: lead.fold(Reach::default(), Reach::or),
            exact: whole && self.exact && self.closed.is_empty(),
            rate: partials().map(Partial::chance).sum::<f64>() + escape_rate,
        })
    }

    fn chance(&self) -> f64 {
        self.open
            .iter()
            .chain(&self.closed)
            .map(Partial::chance)
            .sum()
    }

    fn close(&mut self) {
        self.closed.append(&mut self.open);
    }

    fn extend(&mut self, hir: &Hir) {
        if self.open.is_empty() {
            return;
        }
        match hir {
            Hir::Class(class) => self.extend_by_class(class, 1),
            Hir::Look(_) | Hir::CharLook(_) => self.exact = false,
            Hir::Concat(items) => items.iter().for_each(|item| self.extend(item)),
            Hir::Alternate(branches) => {
                self.branch(branches.len(), |stretch, index| {
                    stretch.extend(&branches[index])
                });
            }
            Hir::Repeat(repeat) => self.extend_by_repeat(repeat),
        }
    }

    fn extend_by_class(&mut self, class: &Class, copies: usize) {
        let spellings = class.bytes_by_length();
        let mut present = spellings
            .iter()
            .enumerate()
            .filter(|(_, sets)| !sets[0].is_empty());
        let Some((extra, shortest)) = present.next() else {
            return self.open.clear();
        };
        for (_, longer) in present {
            self.escapes = [0, 1].map(|index| self.escapes[index].union(longer[index]));
        }
        let sets = &shortest[..=extra];
        // A CR may turn out to belong to the line end, and sets by position allow mixed spellings.
        self.exact &= !sets[0].contains(b'\r') && (extra == 0 || class.len() == 1);
        let chances: Vec<f64> = sets
            .iter()
            .map(|&set| self.frequencies.of_neighbour(set))
            .collect();
        for mut partial in std::mem::take(&mut self.open) {
            let room = MAX_LEN - partial.sets.len();
            for (&set, chance) in sets
                .iter()
                .zip(&chances)
                .cycle()
                .take(room.min(copies * sets.len()))
            {
                partial.push(set, *chance, self.frequencies);
            }
            if copies * sets.len() > room {
                &mut self.closed
            } else {
                &mut self.open
            }
            .push(partial);
        }
    }

    fn extend_by_copies(&mut self, body: &Hir, copies: usize) {
        match body {
            _ if copies == 0 => {}
            Hir::Class(class) => self.extend_by_class(class, copies),
            // Nested repeats of what may be empty would multiply the work and add nothing.
            _ if copies > 1 && body.is_nullable() => self.close(),
            _ => (0..copies.min(MAX_LEN + 1)).for_each(|_| self.extend(body)),
        }
    }

    fn extend_by_repeat(&mut self, repeat: &Repeat) {
        self.extend_by_copies(&repeat.body, repeat.min as usize);
        match repeat.max.map(|max| (max - repeat.min) as usize) {
            Some(0) => {}
            Some(optional @ 1..=3) => {
                self.branch(optional + 1, |stretch, copies| {
                    stretch.extend_by_copies(&repeat.body, copies)
                });
            }
            _ => self.branch(2, |stretch, index| {
                if index == 1 {
                    stretch.extend(&repeat.body);
                    stretch.close();
                }
            }),
        }
    }

    /// Continues the open strings in each of `ways` ways, or closes them if that makes too many.
    fn branch(&mut self, ways: usize, continue_by: impl Fn(&mut Self, usize)) {
        if self.open.len() * ways + self.closed.len() > MAX_BRANCHES || self.chance() < RARE_ENOUGH
        {
            return self.close();
        }
        let mut joined = Stretch {
            open: Vec::new(),
            ..self.clone()
        };
        for way in 0..ways {
            let mut branch = Stretch {
                closed: Vec::new(),
                ..self.clone()
            };
            continue_by(&mut branch, way);
            joined.open.append(&mut branch.open);
            joined.closed.append(&mut branch.closed);
            joined.escapes = [0, 1].map(|index| joined.escapes[index].union(branch.escapes[index]));
            joined.exact &= branch.exact;
            if joined.open.len() + joined.closed.len() > MAX_BRANCHES {
                return self.close();
            }
        }
        *self = joined;
    }
}

/// Whether `text` starts with a byte of each set in turn.
#[inline]
pub fn fits(string: &[ByteSet], text: &[u8]) -> bool {
    text.len() >= string.len()
        && string
            .iter()
            .zip(text)
            .all(|(set, &byte)| set.contains(byte))
}
