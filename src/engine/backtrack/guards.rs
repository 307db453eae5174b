//! Computes the *guard* of each choice in a pattern's backtracking code: the bytes that its branch can start with.
//!
//! A branch whose guard lacks the next byte is never tried. A guard may hold too many bytes, never too few.

use rustc_hash::FxHashSet;

use super::code::{Address, Code, Enclosure, FirstBytes, Guard, Instruction, NextCopy};
use super::subject::ClassTest;
use crate::automata::nfa::Direction;
use crate::syntax::{ByteSet, CaseFolding, CharKind};

/// A search from each choice looks at no more instructions than this, which keeps compiling linear.
const MOST_VISITS: usize = 200;

/// Whether a branch with this guard may succeed from `at`.
#[inline(always)]
pub fn passes(guard: &FirstBytes, text: &[u8], at: usize) -> bool {
    (guard.as_ref()).is_none_or(|guard| {
        text.get(at)
            .map_or(guard.allows_end, |&byte| guard.bytes.contains(byte))
    })
}

/// The guard of the branch from `address`, for a choice that has none stored.
pub fn guard_at(code: &Code, address: Address) -> FirstBytes {
    let mut visited = FxHashSet::default();
    guard(
        &code.instructions,
        &code.classes,
        address,
        &mut Vec::new(),
        MOST_VISITS,
        |at| visited.insert(at),
    )
}

pub fn add_guards(code: &mut Code) {
    let mut waiting = Vec::new();
    let mut visited_by = vec![usize::MAX; code.instructions.len()];
    for index in 0..code.instructions.len() {
        let mut guard_of = |instructions: &[Instruction], from| {
            guard(
                instructions,
                &code.classes,
                from,
                &mut waiting,
                MOST_VISITS,
                |at| std::mem::replace(&mut visited_by[at], index) != index,
            )
        };
        let found = match &code.instructions[index] {
            Instruction::Split([first, _], _) => guard_of(&code.instructions, *first),
            Instruction::ClassRun(_) => guard_of(&code.instructions, index as Address + 1),
            _ => continue,
        };
        let next_copy = next_copy(&code.instructions[index..]);
        match &mut code.instructions[index] {
            Instruction::Split(_, guard) => *guard = found,
            Instruction::ClassRun(run) => {
                let members = code.classes[run.class as usize].first_bytes;
                run.is_possessive = found
                    .as_ref()
                    .is_some_and(|next| next.bytes.without(members) == next.bytes);
                (run.guard, run.next_copy) = (found, next_copy);
            }
            _ => {}
        }
    }
    let mut is_visited = vec![false; code.instructions.len()];
    code.first = guard(
        &code.instructions,
        &code.classes,
        0,
        &mut waiting,
        usize::MAX,
        |at| !std::mem::replace(&mut is_visited[at], true),
    );
}

/// What a back-reference asks for right after the run that `instructions` start with.
fn next_copy(instructions: &[Instruction]) -> Option<NextCopy> {
    let (closed, rest) = match instructions {
        [
            Instruction::ClassRun(run),
            Instruction::Close { group, opened, .. },
            rest @ ..,
        ] => (Some((*group, (run.min > 0).then_some(*opened))), rest),
        [Instruction::ClassRun(_), rest @ ..] => (None, rest),
        _ => return None,
    };
    let Instruction::Reference(reference) =
        rest.iter().find(|it| !matches!(it, Instruction::Save(_)))?
    else {
        return None;
    };
    let (groups, CaseFolding::Exact, Direction::Forward) = &**reference else {
        return None;
    };
    match (&groups[..], closed) {
        (&[group], Some((closed, opened))) if group == closed => opened.map(NextCopy::Since),
        (&[group], _) => Some(NextCopy::Of(group)),
        _ => None,
    }
}

fn guard(
    instructions: &[Instruction],
    classes: &[ClassTest],
    from: Address,
    waiting: &mut Vec<Address>,
    mut visits: usize,
    mut is_new: impl FnMut(usize) -> bool,
) -> FirstBytes {
    let (mut bytes, mut allows_end) = (ByteSet::EMPTY, false);
    waiting.clear();
    waiting.push(from);
    while let Some(at) = waiting.pop() {
        visits = visits.checked_sub(1)?;
        if !is_new(at as usize) {
            continue;
        }
        match &instructions[at as usize] {
            Instruction::Literal(literal) => bytes.insert(literal[0]),
            Instruction::Class(class, Direction::Forward) | Instruction::LoopingClass(class) => {
                bytes = bytes.union(classes[*class as usize].first_bytes)
            }
            Instruction::ClassRun(run) => {
                bytes = bytes.union(classes[run.class as usize].first_bytes);
                waiting.extend((run.min == 0).then_some(at + 1));
            }
            // Either terminator may end the line, and so may the CR of a CRLF.
            Instruction::Look(look) if look.needs_after(CharKind::ends_line) => {
                (bytes, allows_end) = (bytes.union(ByteSet::from_iter(*b"\n\r\0")), true)
            }
            Instruction::Split(targets, _) => waiting.extend(targets),
            Instruction::Jump(target) | Instruction::Enter(Enclosure::Around { .. }, target) => {
                waiting.push(*target)
            }
            Instruction::ExitIfAt(_, target) | Instruction::Unless(_, target) => {
                waiting.extend([at + 1, *target])
            }
            Instruction::Look(_)
            | Instruction::CharLook { .. }
            | Instruction::Save(_)
            | Instruction::SaveGroup(..)
            | Instruction::Close { .. }
            | Instruction::Enter(Enclosure::Atomic, _)
            | Instruction::SearchStart
            | Instruction::FinalEnd
            | Instruction::Join(_) => waiting.push(at + 1),
            Instruction::Fail => {}
            // To reach one of these has an effect whatever follows, or what it reads is not known.
            Instruction::Class(_, Direction::Backward)
            | Instruction::Leave
            | Instruction::StepBack(_)
            | Instruction::Reference(_)
            | Instruction::Call(..)
            | Instruction::Return
            | Instruction::Skip
            | Instruction::Match => return None,
        }
    }
    Some(Box::new(Guard { bytes, allows_end }))
}
