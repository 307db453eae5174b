//! Chooses the required literals that a prefilter looks for: a few strings of byte sets, one of which lies in
//! every match.
//!
//! The extractor gives a choice for every range of items in a concatenation, and each branch of an alternation
//! may have its own. The choice that is rarest in a sample of the text wins. A class whose members differ in
//! length, such as `\d` or `(?i)k`, is spelled by its shortest members, and the others become escapes, which are
//! candidates wherever they stand.

use super::frequencies::Frequencies;
use crate::engine::bounds::{ByteBounds, Lead};
use crate::engine::literals::{Extractor, Literals};
use crate::kernel::probes::{MAX_OFFSET, MAX_PROBES};
use crate::syntax::{ByteSet, Class, Hir, Look};

/// The longest literal.
pub const MAX_LEN: usize = MAX_OFFSET;
/// The most literals from one range of items, and in all.
const MOST_BRANCHES: usize = 16;
const MOST_LITERALS: usize = 256;
/// Rarer than this is no better, and not worth more literals.
const RARE_ENOUGH: f64 = 2e-6;

#[derive(Clone, Debug, Default)]
pub struct RequiredLiterals {
    pub strings: Vec<Vec<ByteSet>>,
    /// The first and second bytes of the characters that the strings leave out.
    pub escapes: [ByteSet; 2],
    /// What can lie between the start of a match and its string or escape.
    pub lead: Lead,
    /// In a match, the string stands at the start of a line, or at its end.
    pub at_edge: [bool; 2],
    /// Whatever fits a string is a match.
    pub exact: bool,
    /// The expected number of candidates for each byte of text.
    pub rate: f64,
}

impl RequiredLiterals {
    /// The best choice that serves all of `hirs`, if there is one.
    pub fn of_any<'t>(
        hirs: impl IntoIterator<Item = &'t Hir>,
        frequencies: &Frequencies,
    ) -> Option<RequiredLiterals> {
        let mut all = RequiredLiterals {
            exact: true,
            at_edge: [true; 2],
            ..RequiredLiterals::default()
        };
        for hir in hirs {
            let one = RequiredLiterals::of(hir, frequencies)?;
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
            if all.strings.len() > MOST_LITERALS {
                return None;
            }
        }
        Some(all)
    }

    /// The length of a string that `text` starts with.
    pub fn len_at(&self, text: &[u8]) -> Option<usize> {
        self.strings
            .iter()
            .find(|string| fits(string, text))
            .map(Vec::len)
    }

    fn of(hir: &Hir, frequencies: &Frequencies) -> Option<RequiredLiterals> {
        // Enough to choose from, however long the pattern is.
        const MAX_ITEMS: usize = 512;
        let items = hir.items();
        let mut best: Option<RequiredLiterals> = None;
        let mut lead = Lead::default();
        let mut plain_run = 0;
        for (index, item) in items.iter().enumerate().take(MAX_ITEMS) {
            let mut offer = |choice: Option<RequiredLiterals>, lead: Lead, whole: bool| {
                let Some(mut choice) = choice else { return };
                choice.lead = lead.then_all(choice.lead);
                choice.exact &= whole;
                if best.as_ref().is_none_or(|best| choice.cost() < best.cost()) {
                    best = Some(choice);
                }
            };
            let (first, rest) = (index == 0, &items[index + 1..]);
            if plain_run % (MAX_LEN / 2) == 0 {
                offer(
                    RequiredLiterals::starting_at(item, rest, frequencies),
                    lead,
                    first,
                );
            }
            let after = lead.then(ByteBounds::of(item));
            match item {
                Hir::Alternate(branches) => {
                    offer(
                        RequiredLiterals::of_any(branches, frequencies),
                        lead,
                        items.len() == 1,
                    );
                }
                Hir::Repeat(repeat) if repeat.min > 0 => {
                    if repeat.max != Some(repeat.min) {
                        let last_copies =
                            Hir::repeat(repeat.body.clone(), repeat.min, Some(repeat.min), true);
                        offer(
                            RequiredLiterals::starting_at(&last_copies, rest, frequencies),
                            after,
                            false,
                        );
                    }
                    if !matches!(repeat.body, Hir::Class(_)) {
                        offer(RequiredLiterals::of(&repeat.body, frequencies), lead, false);
                    }
                }
                _ => {}
            }
            lead = after;
            plain_run = if is_plain(item) { plain_run + 1 } else { 0 };
        }
        best
    }

    /// The best choice that starts with `first` and goes on into `rest`.
    fn starting_at(
        first: &Hir,
        rest: &[Hir],
        frequencies: &Frequencies,
    ) -> Option<RequiredLiterals> {
        let (extractor, mut literals) = (ByteSets(frequencies), Literals::empty_string());
        let mut choices = Vec::new();
        extractor.append(&mut literals, first);
        for item in rest {
            if literals.open.is_empty() {
                literals.is_exact = false;
                break;
            }
            if !is_plain(item) {
                choices.extend(extractor.choice(&literals, false));
            }
            extractor.append(&mut literals, item);
        }
        let starts_line = *first == Hir::Look(Look::line_start());
        let ends_line =
            literals.closed.is_empty() && rest.last() == Some(&Hir::Look(Look::line_end()));
        choices.extend((extractor.choice(&literals, true)).map(|it| it.at(1, ends_line)));
        let choices = choices.into_iter().map(|it| it.at(0, starts_line));
        choices.min_by(|one, other| one.cost().total_cmp(&other.cost()))
    }

    /// Notes that the strings stand at one side of a line, if `is_so`.
    fn at(mut self, side: usize, is_so: bool) -> RequiredLiterals {
        // About the share of places that are.
        self.rate *= if is_so { 0.05 } else { 1.0 };
        self.at_edge[side] = is_so;
        self
    }

    /// Among equally rare choices, fewer strings are better, then those that need less confirming.
    fn cost(&self) -> f64 {
        let confirming = if self.exact {
            0.5
        } else if self.lead.is_empty() {
            0.9
        } else if self.lead.can_fill_the_text() {
            1000.0
        } else {
            1.0
        };
        (self.rate + RARE_ENOUGH * self.strings.len() as f64) * confirming
    }
}

/// Whether adding this item to literals can only make them rarer.
fn is_plain(item: &Hir) -> bool {
    match item {
        Hir::Class(class) => class.is_ascii() || class.len() <= 4,
        _ => matches!(item, Hir::Look(_) | Hir::CharLook(_)),
    }
}

/// Extracts literals whose positions are sets of bytes, each with its chance in the sample.
struct ByteSets<'f>(&'f Frequencies);

type Position = (ByteSet, f64);

impl ByteSets<'_> {
    /// `is_whole` says whether the literals go on to the end of the pattern.
    fn choice(&self, literals: &Literals<Position>, is_whole: bool) -> Option<RequiredLiterals> {
        let (frequencies, escapes) = (self.0, literals.escapes);
        let mut choice = RequiredLiterals {
            escapes,
            exact: is_whole && literals.is_exact && literals.closed.is_empty(),
            rate: frequencies.of(escapes[0]) * frequencies.of(escapes[1])
                / frequencies.of(ByteSet::range(0x80, 0xBF)),
            ..RequiredLiterals::default()
        };
        for literal in literals.minimal() {
            let sets = Vec::from_iter(literal.iter().map(|&(set, _)| set));
            let bytes = sets.iter().copied().reduce(ByteSet::union)?;
            // An escape can stand anywhere in a string.
            if !escapes[0].is_empty() {
                let max_len = sets.len();
                choice.lead = choice
                    .lead
                    .or(Lead::default().then(ByteBounds { bytes, max_len }));
            }
            choice.rate += self.chance(literal);
            choice.strings.push(sets);
        }
        Some(choice)
    }
}

impl Extractor for ByteSets<'_> {
    type Node = Hir;
    type Position = Position;

    const MAX_LEN: usize = MAX_LEN;

    fn most_literals(&self) -> usize {
        MOST_BRANCHES
    }

    fn spell(&self, class: &Class) -> Option<Literals<Position>> {
        let (by_length, mut literals) = (class.bytes_by_length(), Literals::new(Vec::new()));
        for (len, sets) in (1..)
            .zip(&by_length)
            .filter(|(_, sets)| !sets[0].is_empty())
        {
            if literals.open.is_empty() {
                let position = |&set: &ByteSet| (set, self.0.of_neighbour(set));
                (literals.open).push(sets[..len].iter().map(position).collect());
                // A CR may turn out to belong to the line end, and sets by position allow mixed spellings.
                literals.is_exact = !sets[0].contains(b'\r') && (len == 1 || class.len() == 1);
            } else {
                literals.escapes = [0, 1].map(|index| literals.escapes[index].union(sets[index]));
            }
        }
        Some(literals)
    }

    fn position(&self, class: &Class) -> Option<Position> {
        let set = class.is_ascii().then(|| class.ascii())?;
        (!set.is_empty() && !set.contains(b'\r')).then(|| (set, self.0.of_neighbour(set)))
    }

    fn chance(&self, literal: &[Position]) -> f64 {
        let (mut chances, mut of_classes, mut of_grams) = ([1.0; MAX_LEN], 1.0, None);
        let (mut gram, mut plain_bytes) = ([0; 4], 0);
        for (index, &(set, chance)) in literal.iter().enumerate() {
            let rank = chances[..index].partition_point(|&lower| lower < chance);
            chances.copy_within(rank..index, rank + 1);
            chances[rank] = chance;
            let mut members = set.iter();
            let (Some(byte), None) = (members.next(), members.next()) else {
                (of_classes, plain_bytes) = (of_classes * chance, 0);
                continue;
            };
            (gram, plain_bytes) = ([gram[1], gram[2], gram[3], byte], plain_bytes + 1);
            if plain_bytes >= gram.len() {
                of_grams = Some(self.0.of_gram(gram).min(of_grams.unwrap_or(1.0)));
            }
        }
        // The kernel probes only the rarest positions, and what passes those must be looked at too.
        let [of_all, of_probed] =
            [literal.len(), MAX_PROBES].map(|count| chances[..count].iter().product());
        // Bytes are not independent, so a literal is no rarer than its rarest four bytes in a row.
        f64::midpoint(of_all, of_probed).max(of_grams.unwrap_or(0.0) * of_classes)
    }

    fn may_branch(&self, left: &Literals<Position>, right: &Literals<Position>) -> bool {
        left.open.len() * right.len() + left.closed.len() <= MOST_BRANCHES
            && self.total_chance(left) >= RARE_ENOUGH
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::{Options, parse};

    /// The first byte of each set, in each prefix literal that no other makes needless.
    fn prefixes(pattern: &str) -> Vec<String> {
        let hir = parse(pattern.as_bytes(), &Options::default()).unwrap().hir;
        let literals = ByteSets(&Frequencies::default()).prefixes(&hir).unwrap();
        let first = |(set, _): &Position| char::from(set.iter().next().unwrap());
        let text = |literal: &Vec<Position>| literal.iter().map(first).collect();
        literals.minimal().map(text).collect()
    }

    #[test]
    fn literals_grow_until_they_would_be_too_many_or_too_long() {
        assert_eq!(prefixes("colou?r"), ["color", "colour"]);
        assert_eq!(prefixes("ab+c"), ["abc", "abb"]);
        assert_eq!(prefixes("a{40}b"), ["a".repeat(MAX_LEN)]);
        let address = prefixes(r"(\.[0-9]{1,3}){3}");
        assert_eq!(address.len(), 9);
        assert_eq!((&*address[0], &*address[8]), (".0.0.0", ".000.000.0"));
    }
}
