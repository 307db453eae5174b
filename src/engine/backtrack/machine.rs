//! The backtracking machine: runs a pattern's [`Code`] from one start.
//!
//! It follows the most preferred branch of each choice, and pushes the other on a stack, along with the old value of
//! each register that it writes. On a failure it pops back to the last choice. Look-around and atomic groups are
//! *enclosures*: once one has matched, the choices inside it are dropped. If the code has `Join` instructions, a memo
//! keeps a state from being tried twice at one position.

use super::code::{Address, ClassRun, Code, Enclosure, Instruction, Join, NextCopy, Slot};
use super::guards::passes;
use super::memo::{MemoKey, Success};
use super::registers::{Registers, StackEntry, UNSET};
use super::subject::{after_literal, len_of_copy, step_back};
use crate::automata::nfa::Direction;
use crate::engine::haystack::Haystack;
use crate::kernel::common_prefix::common_prefix_len;
use crate::syntax::{GroupCondition, GroupId};

/// Passing so many bytes of a run takes about as long as an instruction.
pub const BYTES_PER_STEP: i64 = 4;
/// A call's address, and the number of the call that it is in.
const CALL_HEAD: usize = 2;

/// How a try from one start has ended.
pub enum AttemptEnd {
    Accepted,
    Failed,
    /// It has failed, and so have all starts before this.
    Skipped(usize),
    OutOfSteps,
    OutOfMemory,
}

/// Where the machine goes on; nothing if it must backtrack.
type Resumption = Option<(Address, usize)>;

pub struct Attempt<'a> {
    pub code: &'a Code,
    pub text: &'a Haystack<'a>,
    /// As much of the text as may be read.
    pub readable: &'a [u8],
    pub search_start: usize,
    pub registers: &'a mut Registers,
}

impl Attempt<'_> {
    /// Tries the paths to match from `start` in order of preference, until `accept` takes the registers of
    /// one. After a failure they are as they were.
    #[inline]
    pub fn run(&mut self, start: usize, accept: &mut dyn FnMut(&[usize]) -> bool) -> AttemptEnd {
        self.registers.slots[0] = start;
        let (mut address, mut at) = (0, start);
        // One comparison for each step watches both the steps and the memory.
        let next_check = |it: &Registers| (it.steps_left - it.limits.compact_at as i64).max(0);
        let mut check_at = next_check(self.registers);
        loop {
            self.registers.steps_left -= 1;
            if self.registers.steps_left < check_at {
                if self.registers.steps_left < 0 {
                    return AttemptEnd::OutOfSteps;
                }
                if !self.registers.make_room(self.code, self.readable) {
                    return AttemptEnd::OutOfMemory;
                }
                check_at = next_check(self.registers);
            }
            let instruction = &self.code.instructions[address as usize];
            if let Instruction::Match = instruction {
                self.registers.slots[1] = at;
                if accept(&self.registers.slots) {
                    return AttemptEnd::Accepted;
                }
            }
            (address, at) = match self.step(instruction, address, at) {
                Some(next) => next,
                None => match self.backtrack() {
                    Ok(next) => next,
                    Err(ending) => return ending,
                },
            };
        }
    }

    #[inline(always)]
    pub fn step(&mut self, instruction: &Instruction, address: Address, at: usize) -> Resumption {
        let (text, classes) = (self.readable, &self.code.classes);
        let next_if = |holds: bool| holds.then_some((address + 1, at));
        let next_at = |at: usize| (address + 1, at);
        match instruction {
            Instruction::Literal(literal) => after_literal(literal, text, at).map(next_at),
            Instruction::Class(class, Direction::Forward) | Instruction::LoopingClass(class) => {
                classes[*class as usize].after(text, at).map(next_at)
            }
            Instruction::Class(class, Direction::Backward) => {
                classes[*class as usize].before(text, at).map(next_at)
            }
            Instruction::ClassRun(run) => self.enter_run(run, address, at),
            Instruction::Look(look) => next_if(self.text.holds(*look, at)),
            Instruction::CharLook {
                class,
                is_behind,
                is_negated,
            } => next_if(
                classes[*class as usize].is_beside(self.text.bytes, at, *is_behind) != *is_negated,
            ),
            Instruction::Split([first, second], guard) => {
                if !passes(guard, text, at) {
                    return Some((*second, at));
                }
                self.registers.stack.push(StackEntry::Resume(*second, at));
                Some((*first, at))
            }
            Instruction::Jump(target) => Some((*target, at)),
            Instruction::Save(slot) => {
                self.write(*slot, at);
                next_if(true)
            }
            Instruction::SaveGroup(slot, group) => {
                self.write(*slot, *group);
                next_if(true)
            }
            Instruction::Close {
                group,
                opened,
                direction,
            } => {
                let opened_at = self.registers.slots[*opened as usize];
                let first = 2 * *group as Slot + Slot::from(*direction == Direction::Backward);
                self.write(first, opened_at);
                self.write(first ^ 1, at);
                next_if(true)
            }
            Instruction::ExitIfAt(slot, exit) => {
                next_if(self.registers.slots[*slot as usize] != at).or(Some((*exit, at)))
            }
            Instruction::Enter(..) => {
                self.registers
                    .stack
                    .push(StackEntry::Enclosure(address, at));
                next_if(true)
            }
            Instruction::Leave => self.leave(Success {
                end: at,
                writes: None,
            }),
            Instruction::StepBack(count) => step_back(self.text, at, *count).map(next_at),
            Instruction::Reference(reference) => {
                let (groups, case, direction) = &**reference;
                let wanted = groups.iter().find_map(|&group| self.text_of(group))?;
                let is_backward = *direction == Direction::Backward;
                let len = len_of_copy(
                    wanted,
                    if is_backward {
                        &text[..at]
                    } else {
                        &text[at..]
                    },
                    *case,
                    is_backward,
                )?;
                self.registers.steps_left -= len as i64 / BYTES_PER_STEP;
                Some(next_at(if is_backward { at - len } else { at + len }))
            }
            Instruction::Unless(condition, otherwise) => {
                next_if(self.holds(condition)).or(Some((*otherwise, at)))
            }
            Instruction::Call(_, target) => {
                self.call(address);
                Some((*target, at))
            }
            Instruction::Return => Some((self.return_from_call(), at)),
            Instruction::Skip => {
                self.registers.stack.push(StackEntry::Skip(at));
                next_if(true)
            }
            Instruction::SearchStart => next_if(at == self.search_start),
            Instruction::FinalEnd => next_if(matches!(self.text.bytes[at..], [] | [b'\n'])),
            Instruction::Join(join) => self.join(join, address, at),
            Instruction::Fail | Instruction::Match => None,
        }
    }

    #[inline(always)]
    fn write(&mut self, slot: Slot, value: usize) {
        let old = std::mem::replace(&mut self.registers.slots[slot as usize], value);
        self.registers.stack.push(StackEntry::Restore(slot, old));
    }

    #[inline(always)]
    pub fn backtrack(&mut self) -> Result<(Address, usize), AttemptEnd> {
        loop {
            let next = match self.registers.stack.pop().ok_or(AttemptEnd::Failed)? {
                StackEntry::Resume(address, at) => Some((address, at)),
                StackEntry::ClassRun { address, bound, at } => {
                    match &self.code.instructions[address as usize] {
                        Instruction::ClassRun(run) => self.leave_run(run, address, bound, at, true),
                        _ => None,
                    }
                }
                StackEntry::Enclosure(enter, at) => match self.code.instructions[enter as usize] {
                    Instruction::Enter(Enclosure::Around { is_negated: true }, exit) => {
                        Some((exit, at))
                    }
                    _ => None,
                },
                StackEntry::Skip(at) => {
                    self.break_off();
                    return Err(AttemptEnd::Skipped(at));
                }
                StackEntry::Dropped => return Err(AttemptEnd::OutOfMemory),
                frame => {
                    self.undo(frame);
                    None
                }
            };
            if let Some(next) = next {
                return Ok(next);
            }
        }
    }

    #[inline(always)]
    fn undo(&mut self, frame: StackEntry) {
        let registers = &mut *self.registers;
        match frame {
            StackEntry::Restore(slot, value) => registers.slots[slot as usize] = value,
            StackEntry::Call => registers
                .calls
                .truncate(registers.calls.len() - self.code.private_slots.len() - CALL_HEAD),
            _ => {}
        }
    }

    /// Undoes all, and forgets the states whose outcome is not known.
    fn break_off(&mut self) {
        while let Some(frame) = self.registers.stack.pop() {
            if let Some((key, positions)) = self.being_tried(frame) {
                self.registers.memo.unvisit(key, positions);
            }
            self.undo(frame);
        }
    }

    #[inline(always)]
    fn enter_run(&mut self, run: &ClassRun, address: Address, start: usize) -> Resumption {
        let class = &self.code.classes[run.class as usize];
        let (floor, missing) = if run.min == 0 {
            (start, 0)
        } else {
            class.pass(self.readable, start, run.min)
        };
        self.registers.steps_left -= (floor - start) as i64 / BYTES_PER_STEP;
        if missing > 0 {
            return None;
        }
        if let Some(join) = &run.join {
            return self.enter_remembered_run(run, join, address, floor);
        }
        if !run.greedy && !run.is_possessive {
            return self.leave_run(run, address, run.optional, floor, false);
        }
        // Each start in a line would pass all the rest of it again.
        let is_kept = run.next_copy.is_some() && run.optional == usize::MAX;
        if is_kept
            && let (known, members) = &self.registers.known_run
            && *known == run.class
            && members.contains(&floor)
        {
            return self.leave_run(run, address, floor, members.end, false);
        }
        let (end, _) = class.pass(self.readable, floor, run.optional);
        self.registers.steps_left -= (end - floor) as i64 / BYTES_PER_STEP;
        if is_kept && class.has_one_reading() {
            self.registers.known_run = (run.class, floor..end);
        }
        match run.is_possessive {
            true => Some((address + 1, end)),
            false => self.leave_run(run, address, floor, end, false),
        }
    }

    /// Goes on from the next place where the run may end: `at` itself, unless that `has_failed`.
    #[inline(always)]
    fn leave_run(
        &mut self,
        run: &ClassRun,
        address: Address,
        mut bound: usize,
        from: usize,
        mut has_failed: bool,
    ) -> Resumption {
        let (class, mut at) = (&self.code.classes[run.class as usize], from);
        let copy = run.next_copy.and_then(|copy| self.copy_to_follow(copy));
        if let Some((first, copy)) = copy
            && run.greedy
            && class.ends_before(first)
        {
            let last = from.checked_sub(has_failed.into())?;
            let at = self.last_copy(first, copy, bound, last)?;
            self.registers
                .stack
                .push(StackEntry::ClassRun { address, bound, at });
            return Some((address + 1, at));
        }
        let found = loop {
            let may_end = || match copy {
                Some((first, _)) => self.readable.get(at) == Some(&first),
                None => passes(&run.guard, self.readable, at),
            };
            if !std::mem::take(&mut has_failed) && may_end() {
                break true;
            }
            match run.greedy {
                true if at > bound => at = class.give_back(self.readable, at, bound),
                false
                    if bound > 0
                        && copy.is_none_or(|(_, (start, end))| {
                            end.is_some() || 2 * at < start + self.readable.len()
                        })
                        && let Some(next) = class.after(self.readable, at) =>
                {
                    (at, bound) = (next, bound - 1)
                }
                _ => break false,
            }
        };
        self.registers.steps_left -= at.abs_diff(from) as i64 / BYTES_PER_STEP;
        found.then(|| {
            self.registers
                .stack
                .push(StackEntry::ClassRun { address, bound, at });
            (address + 1, at)
        })
    }

    /// The first byte of the text that must follow a run, unless that is empty. With it come where the text starts,
    /// and where it ends unless that is where the run does.
    #[inline]
    fn copy_to_follow(&self, copy: NextCopy) -> Option<(u8, (usize, Option<usize>))> {
        let slots = &self.registers.slots;
        Some(match copy {
            NextCopy::Of(group) => (
                *self.text_of(group)?.first()?,
                (slots[2 * group], Some(slots[2 * group + 1])),
            ),
            NextCopy::Since(slot) => (
                *self.readable.get(slots[slot as usize])?,
                (slots[slot as usize], None),
            ),
        })
    }

    /// The last place from `lowest` to `highest` at which such a copy stands.
    fn last_copy(
        &mut self,
        first: u8,
        (start, end): (usize, Option<usize>),
        lowest: usize,
        highest: usize,
    ) -> Option<usize> {
        /// A vector search passes so many bytes in the time of an instruction.
        const SEARCHED_PER_STEP: usize = 32;
        let text = self.readable;
        let room = match end {
            Some(end) => text.len().checked_sub(end - start)?,
            None => start + (text.len() - start) / 2,
        };
        let stretch = text.get(lowest..=highest.min(room))?;
        let mut steps = 0;
        let found = memchr::memrchr_iter(first, stretch)
            .map(|it| lowest + it)
            .find(|&at| {
                let wanted = &self.text.bytes[start..end.unwrap_or(at)];
                let equal = common_prefix_len(wanted, &text[at..]);
                steps += 1 + (equal / SEARCHED_PER_STEP) as i64;
                // The caller then notices that the budget is spent.
                equal == wanted.len() || steps > self.registers.steps_left
            });
        let passed = lowest + stretch.len() - found.unwrap_or(lowest);
        self.registers.steps_left -= steps + (passed / SEARCHED_PER_STEP) as i64;
        found
    }

    /// Passes members up to one whose outcome is known.
    fn enter_remembered_run(
        &mut self,
        run: &ClassRun,
        join: &Join,
        address: Address,
        floor: usize,
    ) -> Resumption {
        let (class, key) = (
            &self.code.classes[run.class as usize],
            self.key(join, address, floor),
        );
        let (mut next, mut last_new) = (Some(floor), None);
        while let Some(at) = next.filter(|&at| self.registers.memo.visit(key, at, join.is_enclosed))
        {
            (next, last_new) = (class.after(self.readable, at), Some(at));
        }
        self.registers.steps_left -= (last_new.unwrap_or(floor) - floor) as i64 / BYTES_PER_STEP;
        let success = next
            .filter(|_| join.is_enclosed)
            .and_then(|at| self.registers.memo.success(key, at));
        let Some(success) = success else {
            return self.leave_run(run, address, floor, last_new?, false);
        };
        (self.registers.stack).extend(last_new.map(|at| StackEntry::ClassRun {
            address,
            bound: floor,
            at,
        }));
        self.take_known_success(success)
    }

    fn key(&self, join: &Join, address: Address, at: usize) -> MemoKey {
        let slots = &self.registers.slots;
        let tested = self.code.tested_groups.iter();
        MemoKey {
            address,
            groups: tested.fold(0, |bits, &group| {
                bits << 1 | u16::from(self.has_matched(group))
            }),
            empty_iterations: join
                .loops
                .iter()
                .filter(|&&slot| slots[slot as usize] == at)
                .count() as u16,
            is_behind: join.is_behind,
        }
    }

    fn join(&mut self, join: &Join, address: Address, at: usize) -> Resumption {
        let key = self.key(join, address, at);
        if self.registers.memo.visit(key, at, join.is_enclosed) {
            (self.registers.stack).extend(join.is_enclosed.then_some(StackEntry::Trying(key, at)));
            return Some((address + 1, at));
        }
        self.take_known_success(
            join.is_enclosed
                .then(|| self.registers.memo.success(key, at))??,
        )
    }

    fn take_known_success(&mut self, success: Success) -> Resumption {
        let mut rest = success.writes;
        while let Some(index) = rest {
            let (slot, value, next) = self.registers.memo.writes[index as usize];
            self.write(slot, value);
            rest = next;
        }
        self.leave(Success {
            writes: None,
            ..success
        })
    }

    /// The state in an enclosure that a frame is trying, and at which positions. The registers must be as
    /// they were when it was pushed.
    fn being_tried(&self, frame: StackEntry) -> Option<(MemoKey, std::ops::RangeInclusive<usize>)> {
        match frame {
            StackEntry::Trying(key, at) => Some((key, at..=at)),
            StackEntry::ClassRun { address, bound, at } => {
                match &self.code.instructions[address as usize] {
                    Instruction::ClassRun(run) => {
                        let join = run.join.as_ref().filter(|join| join.is_enclosed)?;
                        Some((self.key(join, address, at), bound..=at))
                    }
                    _ => None,
                }
            }
            _ => None,
        }
    }

    /// The innermost enclosure has matched: drops its other choices, and goes on after it.
    fn leave(&mut self, success: Success) -> Resumption {
        let stack = &self.registers.stack;
        let base = stack
            .iter()
            .rposition(|frame| matches!(frame, StackEntry::Enclosure(..)))?;
        let StackEntry::Enclosure(enter, start) = stack[base] else {
            return None;
        };
        let Instruction::Enter(enclosure, exit) = self.code.instructions[enter as usize] else {
            return None;
        };
        if self.code.remembers {
            self.note_successes(base, success);
        }
        if enclosure == (Enclosure::Around { is_negated: true }) {
            while self.registers.stack.len() > base {
                let frame = self.registers.stack.pop()?;
                self.undo(frame);
            }
            return None;
        }
        let (stack, mut kept) = (&mut self.registers.stack, base);
        for index in base..stack.len() {
            stack[kept] = stack[index];
            kept += usize::from(matches!(
                stack[index],
                StackEntry::Restore(..) | StackEntry::Call
            ));
        }
        stack.truncate(kept);
        Some((
            exit,
            if enclosure == Enclosure::Atomic {
                success.end
            } else {
                start
            },
        ))
    }

    /// Each state on the way leads here, and writes what has been written since.
    fn note_successes(&mut self, base: usize, mut success: Success) {
        let mut written = std::mem::take(&mut self.registers.written);
        for index in (base..self.registers.stack.len()).rev() {
            let frame = self.registers.stack[index];
            if let StackEntry::Restore(slot, _) = frame
                && written.iter().all(|&(other, _)| other != slot)
            {
                let (value, writes) = (
                    self.registers.slots[slot as usize],
                    &mut self.registers.memo.writes,
                );
                written.push((slot, value));
                writes.push((slot, value, success.writes));
                success.writes = Some(writes.len() as u32 - 1);
            }
            if let Some((key, positions)) = self.being_tried(frame) {
                self.registers.memo.note_success(key, positions, success);
            }
            self.undo(frame);
        }
        for (slot, value) in written.drain(..) {
            self.registers.slots[slot as usize] = value;
        }
        self.registers.written = written;
    }

    fn has_matched(&self, group: GroupId) -> bool {
        !self.registers.slots[2 * group..][..2].contains(&UNSET)
    }

    pub fn text_of(&self, group: GroupId) -> Option<&[u8]> {
        self.text
            .bytes
            .get(self.registers.slots[2 * group]..self.registers.slots[2 * group + 1])
    }

    fn holds(&self, condition: &GroupCondition) -> bool {
        match condition {
            GroupCondition::Matched(groups) => groups.iter().any(|&group| self.has_matched(group)),
            GroupCondition::Called(groups) => {
                let call = self
                    .registers
                    .calls
                    .get(self.registers.slots[self.code.call_slot as usize]);
                call.is_some_and(|&address| {
                    matches!(&self.code.instructions[address], Instruction::Call(group, _) if groups.is_empty() || groups.contains(group))
                })
            }
        }
    }

    fn call(&mut self, address: Address) {
        let (
            code,
            Registers {
                slots,
                calls,
                stack,
                steps_left,
                ..
            },
        ) = (self.code, &mut *self.registers);
        let number = calls.len();
        calls.extend([address as usize, slots[code.call_slot as usize]]);
        calls.extend_from_slice(&slots[code.private_slots.clone()]);
        *steps_left -= (calls.len() - number) as i64;
        stack.push(StackEntry::Call);
        self.write(code.call_slot, number);
    }

    /// Returns the address after the call.
    fn return_from_call(&mut self) -> Address {
        let number = self.registers.slots[self.code.call_slot as usize];
        for (slot, saved) in self.code.private_slots.clone().zip(number + CALL_HEAD..) {
            if self.registers.slots[slot] != self.registers.calls[saved] {
                self.write(slot as Slot, self.registers.calls[saved]);
            }
        }
        self.registers.steps_left -= self.code.private_slots.len() as i64;
        self.write(self.code.call_slot, self.registers.calls[number + 1]);
        self.registers.calls[number] as Address + 1
    }
}
