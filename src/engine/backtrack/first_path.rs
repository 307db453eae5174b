//! Follows only the most preferred path through a pattern's backtracking [`Code`], with no stack.
//!
//! In a pattern that takes a line apart into fields, that is nearly always the path that matches, and then it is
//! the match that full backtracking would find. A failure proves nothing, and the caller backtracks.

use super::code::{ClassRun, Code, Instruction};
use super::guards::passes;
use super::machine::BYTES_PER_STEP;
use super::subject::after_literal;
use crate::automata::nfa::Direction;
use crate::engine::haystack::Haystack;

/// Writes the groups to `slots`, and returns the end of the match. Another path may match where this one fails.
/// Only the `readable` part of the text is matched.
#[inline(never)]
pub fn follow(
    code: &Code,
    text: &Haystack,
    readable: &[u8],
    start: usize,
    slots: &mut [usize],
    steps: &mut i64,
) -> Option<usize> {
    let (mut address, mut at) = (0, start);
    loop {
        // A field with its separator takes no trip through the jump table.
        while let [
            Instruction::Save(open),
            Instruction::ClassRun(run),
            Instruction::Save(close),
            Instruction::Literal(separator),
            ..,
        ] = &code.instructions[address..]
        {
            slots[*open as usize] = at;
            at = leave_run(code, run, address + 2, readable, at, steps)?;
            slots[*close as usize] = at;
            (at, address) = (after_literal(separator, readable, at)?, address + 4);
        }
        let instruction = &code.instructions[address];
        address += 1;
        match instruction {
            Instruction::Save(slot) => slots[*slot as usize] = at,
            Instruction::Literal(literal) => at = after_literal(literal, readable, at)?,
            Instruction::Class(class, Direction::Forward) => {
                at = code.classes[*class as usize].after(readable, at)?
            }
            Instruction::LoopingClass(class) => {
                let (end, _) = code.classes[*class as usize].pass(readable, at, usize::MAX);
                *steps -= (end - at) as i64 / BYTES_PER_STEP;
                at = Some(end).filter(|&end| end > at)?;
            }
            Instruction::ClassRun(run) => at = leave_run(code, run, address, readable, at, steps)?,
            Instruction::Look(look) => look
                .holds(text.before(at).kind, text.after(at)?.kind)
                .then_some(())?,
            &Instruction::CharLook {
                class,
                is_behind,
                is_negated,
            } => (code.classes[class as usize].is_beside(text.bytes, at, is_behind) != is_negated)
                .then_some(())?,
            Instruction::FinalEnd => matches!(text.bytes[at..], [] | [b'\n']).then_some(())?,
            Instruction::Split([first, second], guard) => {
                *steps = Some(*steps - 1).filter(|&left| left >= 0)?;
                let may_pass = passes(guard, readable, at)
                    && match &code.instructions[*first as usize] {
                        Instruction::Literal(literal) => {
                            after_literal(literal, readable, at).is_some()
                        }
                        _ => true,
                    };
                address = *if may_pass { first } else { second } as usize;
            }
            Instruction::Jump(target) => address = *target as usize,
            Instruction::Match => return Some(at),
            _ => return None,
        }
    }
}

/// The most preferred end of a run at which the code from `next` on does not fail at once.
#[inline(always)]
fn leave_run(
    code: &Code,
    run: &ClassRun,
    next: usize,
    text: &[u8],
    start: usize,
    steps: &mut i64,
) -> Option<usize> {
    let class = &code.classes[run.class as usize];
    if run.is_possessive {
        if class.after(text, start).is_none() {
            return (run.min == 0).then_some(start);
        }
        let most = run.optional.saturating_add(run.min);
        let (end, left) = class.pass(text, start, most);
        *steps -= (end - start) as i64 / BYTES_PER_STEP;
        return (most - left >= run.min).then_some(end);
    }
    let (floor, 0) = class.pass(text, start, run.min) else {
        return None;
    };
    let following = code.instructions[next..]
        .iter()
        .find(|it| !matches!(it, Instruction::Save(_)));
    let may_end = |at| match following {
        Some(Instruction::Literal(literal)) => after_literal(literal, text, at).is_some(),
        _ => passes(&run.guard, text, at),
    };
    let (mut at, mut left) = (floor, run.optional);
    if run.greedy {
        at = class.pass(text, floor, left).0;
    }
    let farthest = at;
    let end = loop {
        match run.greedy {
            _ if may_end(at) => break Some(at),
            true if at > floor => at = class.give_back(text, at, floor),
            false
                if left > 0
                    && let Some(next) = class.after(text, at) =>
            {
                (at, left) = (next, left - 1)
            }
            _ => break None,
        }
    };
    *steps -= (farthest.max(at) - start) as i64 / BYTES_PER_STEP;
    end
}
