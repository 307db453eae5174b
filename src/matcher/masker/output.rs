//! Puts the matches of all rules in order, merges those that overlap, and writes the masked text.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::buffer::Buffer;
use crate::automata::nfa::PatternId;
use crate::engine::backtrack::UNSET;
use crate::matcher::captures::Captures;
use crate::matcher::groups::{FoundGroups, SpareSlots};
use crate::matcher::replacer::Replacer;
use crate::plan::MaskPlan;
use crate::syntax::Groups;

/// Why text is masked. Of two masks that start at one place, the lesser is replaced and takes in the other.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reason {
    /// It carries on undecided text that ends where it starts, and gets no replacement of its own.
    StillUndecided,
    /// A rule has given up on it. Where it ends depends on the cuts, since more of it may follow.
    Undecided,
    Match {
        longest_first: Reverse<u64>,
    },
}

/// Text to be masked. It is never empty.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Mask {
    start: u64,
    reason: Reason,
    pattern: PatternId,
    end: u64,
    /// From group 1 on.
    groups: Vec<Option<[u64; 2]>>,
}

/// Where a rule has given up, and masked what it might match.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct GivenUp {
    pub offset: u64,
    pub pattern: usize,
    /// Otherwise it has reached the limit.
    pub is_out_of_budget: bool,
}

/// Some text that was masked, and where in the output its replacement is.
#[derive(Clone, Debug)]
#[cfg_attr(
    not(feature = "cli"),
    expect(dead_code, reason = "only the command asks for them")
)]
pub struct MaskedSpan {
    pub text: Range<u64>,
    pub replacement: Range<usize>,
}

#[derive(Default)]
pub struct Output {
    /// The least pattern that has given up since this was taken.
    pub given_up: Option<PatternId>,
    /// These two are kept only if they are set.
    pub give_ups: Option<Vec<GivenUp>>,
    pub spans: Option<Vec<MaskedSpan>>,
    /// Whether a group outside its match is shown only if it is known to hold no masked text.
    pub hides_context: bool,
    /// Where the last mask ends.
    masked_to: u64,
    /// How many replacements have been written since this was taken.
    pub replacements: u64,
    masks: BinaryHeap<Reverse<Mask>>,
    /// All text before this has been written or masked.
    pub written: u64,
    group_names: FxHashMap<Option<PatternId>, Arc<Groups>>,
    slots: Vec<usize>,
    spare_slots: SpareSlots,
}

impl Output {
    /// Drops all masks, and goes on at the offset `start`.
    pub fn reset(&mut self, start: u64) {
        self.masks.clear();
        (self.written, self.masked_to) = (start, start);
    }

    /// The masks that are yet to be written.
    #[inline]
    pub fn pending(&self) -> usize {
        self.masks.len()
    }

    pub fn note_give_up(&mut self, pattern: PatternId, offset: u64, is_out_of_budget: bool) {
        self.given_up = Some(self.given_up.map_or(pattern, |it| it.min(pattern)));
        if let Some(all) = &mut self.give_ups {
            all.push(GivenUp {
                offset,
                pattern: pattern as usize,
                is_out_of_budget,
            });
        }
    }

    #[inline]
    pub fn add_match(
        &mut self,
        pattern: PatternId,
        span: Range<u64>,
        groups: Vec<Option<[u64; 2]>>,
    ) {
        let longest_first = Reverse(span.end);
        self.add(pattern, span, Reason::Match { longest_first }, groups);
    }

    #[inline]
    pub fn add(
        &mut self,
        pattern: PatternId,
        Range { start, end }: Range<u64>,
        reason: Reason,
        groups: Vec<Option<[u64; 2]>>,
    ) {
        if start < end {
            self.masks.push(Reverse(Mask {
                start,
                reason,
                pattern,
                end,
                groups,
            }));
        }
    }

    /// The first offset whose text may yet be written or shown to a replacer.
    pub fn first_needed(&self) -> u64 {
        let of_mask = |Reverse(mask): &Reverse<Mask>| {
            let groups = mask.groups.iter().flatten();
            groups.fold(mask.start, |first, group| first.min(group[0]))
        };
        self.masks.iter().map(of_mask).fold(self.written, u64::min)
    }

    /// Writes what is certain, given that all masks which start before `decided` have been added.
    pub fn write(
        &mut self,
        plan: &MaskPlan,
        text: &Buffer,
        mut decided: u64,
        replacer: &mut dyn Replacer,
        out: &mut Vec<u8>,
    ) {
        while let Some(Reverse(mask)) = self.masks.peek().filter(|it| it.0.start < decided) {
            let is_replaced = mask.start >= self.written && mask.reason != Reason::StillUndecided;
            let is_match = matches!(mask.reason, Reason::Match { .. });
            // Its groups can be shown only once all that overlaps them is known.
            if is_replaced && is_match && mask.end > decided && replacer.no_expansion().is_none() {
                decided = mask.start;
                break;
            }
            let Reverse(mask) = self.masks.pop().expect("it has been seen");
            if is_replaced {
                out.extend_from_slice(text.get(self.written..mask.start));
            }
            self.written = self.written.max(mask.end);
            self.replacements += u64::from(is_replaced);
            let (start, before) = (mask.start, out.len());
            match replacer.no_expansion() {
                _ if !is_replaced => {}
                Some(replacement) => out.extend_from_slice(replacement),
                None => replacer.replace_append(&self.captures(plan, text, mask), out),
            }
            self.masked_to = self.written;
            match self.spans.as_mut() {
                Some(spans) if is_replaced => spans.push(MaskedSpan {
                    text: start..self.written,
                    replacement: before..out.len(),
                }),
                Some(spans) => {
                    (spans.last_mut().into_iter()).for_each(|it| it.text.end = self.written)
                }
                None => {}
            }
        }
        if self.written < decided {
            out.extend_from_slice(text.get(self.written..decided));
            self.written = decided;
        }
    }

    /// What a replacer sees of a mask: no group that another mask overlaps, and no undecided text.
    fn captures<'t>(&mut self, plan: &MaskPlan, text: &'t Buffer, mut mask: Mask) -> Captures<'t> {
        while (self.masks.peek()).is_some_and(|other| other.0.start < mask.end) {
            let Reverse(other) = self.masks.pop().expect("it has been seen");
            self.written = self.written.max(other.end);
            for group in &mut mask.groups {
                group.take_if(|[start, end]| {
                    other.start.max(*start) < other.end.min(*end).min(mask.end)
                });
            }
        }
        // What follows the match may yet be masked.
        for group in mask.groups.iter_mut().filter(|_| self.hides_context) {
            group.take_if(|[start, end]| *start < self.masked_to || *end > mask.end);
        }
        let rule = Some(mask.pattern).filter(|&it| !plan.is_keyword(it));
        let groups = self.group_names.entry(rule).or_insert_with(|| {
            Arc::new(rule.map_or_else(Groups::default, |it| plan.code(it).groups.clone()))
        });
        let whole = match mask.reason {
            Reason::Match { .. } => [mask.start, mask.end],
            _ => [mask.start; 2],
        };
        self.slots.clear();
        for group in [Some(whole)].iter().chain(&mask.groups) {
            let in_buffer = |span: [u64; 2]| span.map(|at| (at - text.start) as usize);
            self.slots.extend(group.map_or([UNSET; 2], in_buffer));
        }
        self.slots.resize(2 * (groups.count + 1), UNSET);
        let found = FoundGroups {
            text: &text.bytes,
            slots: &self.slots,
            groups,
        };
        // Where a `usize` is too small for a long stream, offsets stop growing rather than overflow.
        let origin = text.start.min(isize::MAX as u64) as usize;
        let pattern = mask.pattern as usize;
        Captures::new(&text.bytes, origin, found, pattern, &mut self.spare_slots)
    }
}
