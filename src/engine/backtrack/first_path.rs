//! Follows only the most preferred path through a pattern's backtracking [`Code`], with no stack.
//!
//! In a pattern that takes a line apart into fields, that is nearly always the path that matches, and then it is
//! the match that full backtracking would find. The one choice that is taken back is where the last run ended, if
//! no branch has come since, as in `(.*?) \{([^}]*)\}$`. A failure proves nothing, and the caller backtracks.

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
    let (mut from, mut choice) = ((0, start), None);
    loop {
        if let Some(end) = follow_from(code, text, readable, from, slots, steps, &mut choice) {
            return Some(end);
        }
        let RunChoice { next, floor, end } = choice.take().filter(|_| *steps > 0)?;
        let Instruction::ClassRun(run) = &code.instructions[next - 1] else {
            return None;
        };
        let class = &code.classes[run.class as usize];
        let other = match run.greedy {
            true => (end > floor).then(|| class.give_back(readable, end, floor)),
            false => class
                .after(readable, end)
                .filter(|_| run.optional == usize::MAX),
        };
        *steps -= (code.instructions.len() - next) as i64;
        from = (
            next,
            choose_end(
                code,
                run,
                next,
                readable,
                (floor, other?),
                steps,
                &mut choice,
            )?,
        );
    }
}

/// A run could have ended elsewhere: anywhere from `floor` on.
struct RunChoice {
    /// The address after it.
    next: usize,
    floor: usize,
    end: usize,
}

#[inline(always)]
fn follow_from(
    code: &Code,
    text: &Haystack,
    readable: &[u8],
    (mut address, mut at): (usize, usize),
    slots: &mut [usize],
    steps: &mut i64,
    choice: &mut Option<RunChoice>,
) -> Option<usize> {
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
            at = leave_run(code, run, address + 2, readable, at, steps, choice)?;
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
                *choice = None;
                let (end, _) = code.classes[*class as usize].pass(readable, at, usize::MAX);
                *steps -= (end - at) as i64 / BYTES_PER_STEP;
                at = Some(end).filter(|&end| end > at)?;
            }
            Instruction::ClassRun(run) => {
                at = leave_run(code, run, address, readable, at, steps, choice)?
            }
            Instruction::Look(look) => text.holds(*look, at).then_some(())?,
            &Instruction::CharLook {
                class,
                is_behind,
                is_negated,
            } => (code.classes[class as usize].is_beside(text.bytes, at, is_behind) != is_negated)
                .then_some(())?,
            Instruction::FinalEnd => matches!(text.bytes[at..], [] | [b'\n']).then_some(())?,
            Instruction::Split([first, second], guard) => {
                *choice = None;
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
            _ => {
                *choice = None;
                return None;
            }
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
    choice: &mut Option<RunChoice>,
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
    let at = if run.greedy {
        class.pass(text, floor, run.optional).0
    } else {
        floor
    };
    *steps -= (at - start) as i64 / BYTES_PER_STEP;
    choose_end(code, run, next, text, (floor, at), steps, choice)
}

/// The same among the ends from `from` on, in the order of preference. A lazy run with a bound must be at its `floor`.
#[inline]
fn choose_end(
    code: &Code,
    run: &ClassRun,
    next: usize,
    text: &[u8],
    (floor, from): (usize, usize),
    steps: &mut i64,
    choice: &mut Option<RunChoice>,
) -> Option<usize> {
    let class = &code.classes[run.class as usize];
    let literal = match code.instructions[next..]
        .iter()
        .find(|it| !matches!(it, Instruction::Save(_)))
    {
        Some(Instruction::Literal(literal)) => Some(&literal[..]),
        _ => None,
    };
    let may_end = |at| match literal {
        Some(literal) => after_literal(literal, text, at).is_some(),
        None => passes(&run.guard, text, at),
    };
    let (mut at, mut left) = (from, run.optional);
    let end = match literal {
        // A separator such as ` {` is rarer at its end than at its start.
        Some(&[first, .., last] | &[first @ last])
            if !run.greedy && left == usize::MAX && class.ends_before(first) =>
        {
            let offset = literal.map_or(0, |it| it.len() - 1);
            let found = memchr::memchr_iter(last, text.get(from + offset..)?)
                .map(|it| from + it)
                .find(|&at| may_end(at));
            at = found.unwrap_or(text.len());
            found.filter(|&end| class.pass(&text[..end], from, usize::MAX).0 == end)
        }
        _ => loop {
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
        },
    };
    *steps -= at.abs_diff(from) as i64 / BYTES_PER_STEP;
    *choice = Some(RunChoice {
        next,
        floor,
        end: end?,
    });
    end
}
