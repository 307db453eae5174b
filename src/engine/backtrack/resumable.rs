//! Backtracking on text that has not all arrived.
//!
//! An attempt is suspended just before an instruction whose outcome depends on what comes next, and is resumed
//! there with more text. Unlike PCRE's hard partial matching, which stops at the same place, it reads nothing
//! again. So it takes the same steps however the text is cut, and its outcome is final once it has one.

#[cfg(feature = "cli")]
mod probe;

use super::backtracker::next_start;
use super::code::{Address, Code, Instruction};
use super::compiler::{MemoKind, compile, needs_budget, needs_memo};
use super::machine::{Attempt, AttemptEnd};
use super::registers::{Registers, StackEntry};
use super::subject::len_of_copy;
use crate::automata::nfa::Direction::{Backward, Forward};
use crate::engine::haystack::Haystack;
use crate::syntax::{
    ByteSet, CHAR_BYTES, Groups, Options, ParsedTerm, Reading, Term, bytes_behind,
};

/// One pattern, compiled for resumable attempts.
pub struct ResumableCode {
    code: Code,
    pub reading: Reading,
    pub groups: Groups,
    pub has_budget: bool,
    /// See [`bytes_behind`].
    pub behind: Option<usize>,
    /// ASCII bytes that no match holds. After one, a search goes the same way whatever it has found before.
    pub separators: ByteSet,
    prefers_longest: bool,
    /// Whether an attempt's alternatives are plain positions, in ascending order.
    can_slide: bool,
}

impl ResumableCode {
    /// It recurses.
    pub fn new(parsed: &ParsedTerm, options: &Options) -> ResumableCode {
        let mut term = parsed.term.clone();
        prevent_class_runs(&mut term);
        let parsed = &ParsedTerm {
            term,
            groups: parsed.groups.clone(),
            ..*parsed
        };
        let has_budget = needs_budget(&parsed.term);
        let memo_kind = if has_budget {
            MemoKind::None
        } else {
            MemoKind::Failures
        };
        let code = compile(parsed, options, memo_kind, None);
        let mut separators = ByteSet::ASCII;
        let mut can_slide = !has_budget && !needs_memo(parsed) && !options.prefers_longest();
        for instruction in &code.instructions {
            use Instruction::*;
            separators = separators.without(match instruction {
                Literal(literal) => literal.iter().copied().collect(),
                Class(class, _) | LoopingClass(class) => code.classes[*class as usize].first_bytes,
                // A copy may be in another case, and `\G` depends on the match before.
                Reference(_) => ByteSet::range(b'A', b'z'),
                SearchStart => ByteSet::ALL,
                _ => ByteSet::EMPTY,
            });
            can_slide &= !matches!(
                instruction,
                Enter(..) | ExitIfAt(..) | Unless(..) | Skip | SearchStart
            );
        }
        ResumableCode {
            code,
            reading: parsed.reading,
            groups: parsed.groups.clone(),
            has_budget,
            behind: bytes_behind(&parsed.term),
            separators,
            prefers_longest: options.prefers_longest(),
            can_slide,
        }
    }

    /// The first place from `at` to `last` where a match might start.
    pub fn next_start(&self, text: &Haystack, at: usize, last: usize) -> Option<usize> {
        next_start(&self.code, text, at, last, false)
    }
}

/// A repeat of a bare class compiles to one instruction, which could not be suspended halfway.
fn prevent_class_runs(term: &mut Term) {
    match term {
        Term::Repeat(repeat) if matches!(repeat.body, Term::Class(_)) => {
            repeat.body = Term::Concat(vec![repeat.body.clone()])
        }
        Term::Repeat(repeat) => prevent_class_runs(&mut repeat.body),
        Term::Concat(items) | Term::Alternate(items) => {
            items.iter_mut().for_each(prevent_class_runs)
        }
        Term::Capture(_, body) | Term::Atomic(body) => prevent_class_runs(body),
        Term::Around(around) => prevent_class_runs(&mut around.body),
        Term::Conditional(_, branches) => branches.iter_mut().for_each(prevent_class_runs),
        _ => {}
    }
}

/// What has arrived of a line's content, or of a text in which matches span lines.
pub struct PartialText<'t> {
    /// Unless it is complete, it ends with a whole symbol.
    pub text: Haystack<'t>,
    pub is_complete: bool,
    /// Whether its start has been cut off.
    pub is_clipped: bool,
    /// An attempt may not depend on the text from here on.
    pub limit: usize,
    pub search_start: usize,
}

pub enum Progress {
    Ended(AttemptEnd),
    NeedsText,
    /// It needs text past the limit, or from before a clipped start.
    OverLimit,
}

/// An attempt to match from one start. It remembers failed states for the next, as long as positions count from
/// the same place.
#[derive(Default)]
pub struct ResumableAttempt {
    registers: Registers,
    address: Address,
    at: usize,
    /// How much of a back-reference's group, and of the text, is known to be equal.
    compared: [usize; 2],
    /// The highest position that it has been at.
    pub furthest: usize,
    /// The registers of the best match so far, if there is one.
    pub found: Vec<usize>,
}

impl ResumableAttempt {
    /// Must be called when positions count from another place, and after an attempt that has not ended.
    pub fn forget(&mut self) {
        self.registers.memo.clear();
    }

    pub fn steps_left(&mut self) -> &mut i64 {
        &mut self.registers.steps_left
    }

    pub fn begin(&mut self, code: &ResumableCode, start: usize) {
        self.registers.reset(&code.code);
        self.registers.slots[0] = start;
        self.registers.memo.sweep(start);
        self.registers.memo.start_search(start);
        (self.address, self.at, self.furthest, self.compared) = (0, start, start, [0; 2]);
        self.found.clear();
    }

    /// Goes on as far as the text allows. After running out of steps it can be given more.
    pub fn resume(&mut self, code: &ResumableCode, partial: &PartialText) -> Progress {
        let text = &partial.text;
        let is_over_limit = text.bytes.len() > partial.limit;
        let visible = match is_over_limit {
            true => &text.bytes[..whole_chars(text, partial.limit)],
            false => text.bytes,
        };
        let is_open = is_over_limit || !partial.is_complete;
        let mut attempt = Attempt {
            code: &code.code,
            text,
            readable: text.bytes,
            search_start: partial.search_start,
            registers: &mut self.registers,
        };
        loop {
            let (instruction, at) = (&code.code.instructions[self.address as usize], self.at);
            self.furthest = self.furthest.max(at);
            if attempt.registers.steps_left <= 0 {
                return Progress::Ended(AttemptEnd::OutOfSteps);
            }
            if partial.is_clipped && at < CHAR_BYTES + read_back(&attempt, instruction) {
                return Progress::OverLimit;
            }
            let rest = visible.get(at..).unwrap_or_default();
            if is_open && needs_more(&attempt, instruction, rest, &mut self.compared) {
                return match is_over_limit {
                    true => Progress::OverLimit,
                    false => Progress::NeedsText,
                };
            }
            self.compared = [0; 2];
            attempt.registers.steps_left -= 1;
            if let Instruction::Match = instruction {
                attempt.registers.slots[1] = at;
                if self.found.get(1).is_none_or(|&end| at > end) {
                    self.found.clone_from(&attempt.registers.slots);
                }
                if !code.prefers_longest {
                    return Progress::Ended(AttemptEnd::Accepted);
                }
            }
            let next = attempt.step(instruction, self.address, at);
            (self.address, self.at) = match next.map_or_else(|| attempt.backtrack(), Ok) {
                Ok(next) => next,
                Err(ending) => return Progress::Ended(ending),
            };
        }
    }

    /// Drops the alternatives before `cut`, and counts positions from `origin`. Those are the least preferred, so
    /// a match that is still found has the right end. Its start and groups are lost, and a failure proves nothing.
    /// Returns false if the pattern does not allow it.
    pub fn slide(&mut self, code: &ResumableCode, cut: usize, origin: usize) -> bool {
        if !code.can_slide || self.at < cut {
            return false;
        }
        self.registers.stack.retain_mut(|entry| match entry {
            StackEntry::Resume(_, at) if *at >= cut => {
                *at -= origin;
                true
            }
            _ => false,
        });
        (self.at, self.furthest) = (self.at - origin, self.furthest - origin);
        self.forget();
        self.registers.memo.start_search(0);
        true
    }
}

/// The start of the character that `at` lies in, also for a pattern that reads bytes.
fn whole_chars(text: &Haystack, at: usize) -> usize {
    let reading = Reading {
        bytes: false,
        crlf: false,
        ..text.reading
    };
    Haystack { reading, ..*text }.symbol_across(at).start
}

/// The most bytes that an instruction goes back, if that is more than a character.
#[inline]
fn read_back(attempt: &Attempt, instruction: &Instruction) -> usize {
    match instruction {
        Instruction::StepBack(count) => CHAR_BYTES * count,
        Instruction::Reference(reference) if reference.2 == Backward => {
            let wanted = reference.0.iter().find_map(|&it| attempt.text_of(it));
            CHAR_BYTES * wanted.map_or(0, <[u8]>::len)
        }
        _ => 0,
    }
}

/// Whether the outcome of an instruction can depend on what follows the `rest` of the text.
#[inline]
fn needs_more(
    attempt: &Attempt,
    instruction: &Instruction,
    rest: &[u8],
    compared: &mut [usize; 2],
) -> bool {
    match instruction {
        Instruction::Class(_, Forward)
        | Instruction::LoopingClass(_)
        | Instruction::Look(_)
        | Instruction::CharLook {
            is_behind: false, ..
        }
        | Instruction::Split(_, Some(_)) => rest.is_empty(),
        Instruction::Literal(literal) => rest.len() < literal.len() && literal.starts_with(rest),
        Instruction::FinalEnd => matches!(rest, [] | [b'\n']),
        Instruction::Reference(reference) if reference.2 == Forward => {
            let wanted = reference.0.iter().find_map(|&it| attempt.text_of(it));
            wanted.is_some_and(|wanted| {
                let [of_wanted, of_rest] = *compared;
                let equal = len_of_copy(&rest[of_rest..], &wanted[of_wanted..], reference.1, false);
                *compared = [of_wanted + equal.unwrap_or(0), rest.len()];
                equal.is_some() && compared[0] < wanted.len()
            })
        }
        _ => false,
    }
}
