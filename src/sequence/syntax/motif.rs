//! The HIR of a sequence motif: a regular expression over classes of letters, which every notation is parsed into.

use std::fmt::Write;

use super::alphabet::{LetterSet, SequenceAlphabet, complement};
use crate::syntax::{Length, Node, Shape};

/// Group `n` starts at slot `2n` and ends at the next. `\K` is slot 0, the start of the hit.
pub type Slot = usize;

/// A regular expression over classes of symbols.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Motif {
    Class(LetterSet),
    /// The start of a record.
    MatchStart,
    /// The end of a record.
    End,
    /// An edge of a group. It takes no letter, and only a parse that keeps groups makes one.
    Mark(Slot),
    Concat(Vec<Motif>),
    Alternation(Vec<Motif>),
    Repeat {
        motif: Box<Motif>,
        min: usize,
        max: Option<usize>,
        /// Whether it prefers fewer rounds.
        is_lazy: bool,
    },
}

impl Node for Motif {
    type Class = LetterSet;

    fn shape(&self) -> Shape<'_, Motif> {
        match self {
            Motif::Class(class) => Shape::Class(class),
            Motif::MatchStart | Motif::End => Shape::Assertion,
            Motif::Mark(_) => Shape::Concat(&[]),
            Motif::Concat(parts) => Shape::Concat(parts),
            Motif::Alternation(parts) => Shape::Alternate(parts),
            Motif::Repeat {
                motif, min, max, ..
            } => Shape::Repeat(motif, *min as u64, max.map(|max| max as u64)),
        }
    }
}

/// One way through a motif: a class for each position.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Spelling {
    pub classes: Vec<LetterSet>,
    pub at_start: bool,
    pub at_end: bool,
    /// Each mark on the way, and how many classes come before it.
    pub marks: Vec<(Slot, usize)>,
}

impl Spelling {
    /// Appends `next`, and says whether the result can still match.
    fn append(&mut self, next: &Spelling) -> bool {
        let possible = (!next.at_start || self.classes.is_empty())
            && (!self.at_end || next.classes.is_empty());
        let before = self.classes.len();
        (self.marks).extend(next.marks.iter().map(|&(slot, at)| (slot, before + at)));
        self.classes.extend(&next.classes);
        self.at_start |= next.at_start;
        self.at_end |= next.at_end;
        possible
    }
}

impl Motif {
    /// The shortest and, if there is one, the longest length of a match.
    pub fn length(&self) -> (usize, Option<usize>) {
        Motif::total_length(std::slice::from_ref(self))
    }

    /// The [`Motif::length`] of `parts` in a row.
    pub fn total_length(parts: &[Motif]) -> (usize, Option<usize>) {
        let length = Length::in_chars(parts);
        let narrow = |letters: u64| letters.try_into().unwrap_or(usize::MAX);
        let longest = (length.loops == 0).then(|| narrow(length.outside_loops));
        (narrow(length.min), longest)
    }

    /// The number of leaves once counted repeats are written out.
    pub fn expanded_size(&self) -> usize {
        match self {
            Motif::Concat(parts) | Motif::Alternation(parts) => parts
                .iter()
                .map(Motif::expanded_size)
                .fold(0, usize::saturating_add)
                .max(1),
            Motif::Repeat {
                motif, min, max, ..
            } => motif
                .expanded_size()
                .saturating_mul(max.unwrap_or(*min).max(1)),
            _ => 1,
        }
    }

    /// Whether the motif names the start or the end of a record.
    pub fn is_anchored(&self) -> bool {
        match self {
            Motif::Class(_) | Motif::Mark(_) => false,
            Motif::MatchStart | Motif::End => true,
            Motif::Concat(parts) | Motif::Alternation(parts) => {
                parts.iter().any(Motif::is_anchored)
            }
            Motif::Repeat { motif, .. } => motif.is_anchored(),
        }
    }

    /// Whether every match ends with the record.
    pub fn ends_with_record(&self) -> bool {
        match self {
            Motif::End => true,
            Motif::Concat(parts) => parts.iter().any(Motif::ends_with_record),
            Motif::Alternation(parts) => parts.iter().all(Motif::ends_with_record),
            _ => false,
        }
    }

    /// Whether some repeat has a choice of rounds, and prefers fewer.
    pub fn is_lazy(&self) -> bool {
        match self {
            Motif::Concat(parts) | Motif::Alternation(parts) => parts.iter().any(Motif::is_lazy),
            Motif::Repeat {
                motif,
                min,
                max,
                is_lazy,
            } => *is_lazy && Some(*min) != *max || motif.is_lazy(),
            _ => false,
        }
    }

    /// The motif that matches the forward strand where this one matches the reverse strand.
    pub fn reverse_complement(&self) -> Motif {
        self.reversed(complement)
    }

    /// The motif from its end to its start, with the `opposite` of each class.
    pub fn reversed(&self, opposite: fn(LetterSet) -> LetterSet) -> Motif {
        let reversed = |part: &Motif| part.reversed(opposite);
        match self {
            Motif::Class(class) => Motif::Class(opposite(*class)),
            Motif::Mark(slot) => Motif::Mark(*slot),
            Motif::MatchStart => Motif::End,
            Motif::End => Motif::MatchStart,
            Motif::Concat(parts) => Motif::Concat(parts.iter().rev().map(reversed).collect()),
            Motif::Alternation(parts) => Motif::Alternation(parts.iter().map(reversed).collect()),
            &Motif::Repeat {
                ref motif,
                min,
                max,
                is_lazy,
            } => Motif::Repeat {
                motif: Box::new(reversed(motif)),
                min,
                max,
                is_lazy,
            },
        }
    }

    /// Every way through the motif, unless there are more than `limit` or a repeat has a range.
    pub fn spellings(&self, limit: usize) -> Option<Vec<Spelling>> {
        let empty = Spelling::default();
        let all = match self {
            Motif::Class(class) => vec![Spelling {
                classes: vec![*class],
                ..empty
            }],
            Motif::MatchStart => vec![Spelling {
                at_start: true,
                ..empty
            }],
            Motif::End => vec![Spelling {
                at_end: true,
                ..empty
            }],
            Motif::Mark(slot) => vec![Spelling {
                marks: vec![(*slot, 0)],
                ..empty
            }],
            Motif::Concat(parts) => spell_in_turn(parts.iter(), limit)?,
            Motif::Repeat {
                motif, min, max, ..
            } if Some(*min) == *max => spell_in_turn(std::iter::repeat_n(&**motif, *min), limit)?,
            Motif::Repeat { .. } => return None,
            Motif::Alternation(parts) => {
                let each = parts.iter().map(|part| part.spellings(limit));
                each.collect::<Option<Vec<_>>>()?.concat()
            }
        };
        (all.len() <= limit).then_some(all)
    }

    /// The motif as a byte regex over text in which each record is a line.
    pub fn to_regex(&self, alphabet: SequenceAlphabet) -> String {
        let each =
            |parts: &[Motif]| Vec::from_iter(parts.iter().map(|part| part.to_regex(alphabet)));
        match self {
            Motif::Class(0) => "[A&&C]".into(),
            Motif::Class(class) => {
                let mut set = String::from("[");
                alphabet
                    .bytes(*class)
                    .for_each(|byte| _ = write!(set, "\\x{byte:02X}"));
                set + "]"
            }
            Motif::MatchStart => "(?m:^)".into(),
            Motif::End => "(?m:$)".into(),
            Motif::Mark(_) => String::new(),
            Motif::Concat(parts) => each(parts).concat(),
            Motif::Alternation(parts) => format!("(?:{})", each(parts).join("|")),
            Motif::Repeat {
                motif,
                min,
                max,
                is_lazy,
            } => {
                let max = max.map_or(String::new(), |max| max.to_string());
                let mark = if *is_lazy { "?" } else { "" };
                format!("(?:{}){{{min},{max}}}{mark}", motif.to_regex(alphabet))
            }
        }
    }
}

fn spell_in_turn<'a>(
    parts: impl Iterator<Item = &'a Motif>,
    limit: usize,
) -> Option<Vec<Spelling>> {
    let mut all = vec![Spelling::default()];
    for part in parts {
        if let Motif::Class(class) = part {
            all.retain(|spelling| !spelling.at_end);
            all.iter_mut()
                .for_each(|spelling| spelling.classes.push(*class));
            continue;
        }
        let choices = part.spellings(limit)?;
        if all.len() * choices.len() > limit {
            return None;
        }
        let mut longer = Vec::new();
        for spelling in all {
            for (mut copy, choice) in std::iter::repeat_n(spelling, choices.len()).zip(&choices) {
                if copy.append(choice) {
                    longer.push(copy);
                }
            }
        }
        all = longer;
    }
    Some(all)
}
