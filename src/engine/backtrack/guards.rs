//! Works out which bytes each way through the code can start with, so that most are never tried.

use super::code::{Address, Code, Enclosure, FirstBytes, Instruction};
use crate::automata::nfa::Direction;
use crate::syntax::ByteSet;

/// A search from each choice looks at no more instructions than this, which keeps compiling linear.
const MOST_VISITS: usize = 200;

pub fn add_guards(code: &mut Code) {
    let firsts = Vec::from_iter(code.classes.iter().map(|class| class.first_bytes()));
    let mut visited_by = vec![usize::MAX; code.instructions.len()];
    for index in 0..code.instructions.len() {
        let mut guard_of = |instructions: &[Instruction], from| {
            guard(instructions, &firsts, from, MOST_VISITS, |at| {
                std::mem::replace(&mut visited_by[at], index) != index
            })
        };
        let found = match &code.instructions[index] {
            Instruction::Split([first, _], _) => guard_of(&code.instructions, *first),
            Instruction::ClassRun(_) => guard_of(&code.instructions, index as Address + 1),
            _ => continue,
        };
        match &mut code.instructions[index] {
            Instruction::Split(_, guard) => *guard = found,
            Instruction::ClassRun(run) => {
                let members = firsts[run.class as usize];
                run.is_possessive = found
                    .as_ref()
                    .is_some_and(|next| next.without(members) == **next);
                run.guard = found;
            }
            _ => {}
        }
    }
    let mut is_visited = vec![false; code.instructions.len()];
    code.first = guard(&code.instructions, &firsts, 0, usize::MAX, |at| {
        !std::mem::replace(&mut is_visited[at], true)
    });
}

fn guard(
    instructions: &[Instruction],
    firsts: &[ByteSet],
    from: Address,
    mut visits: usize,
    mut is_new: impl FnMut(usize) -> bool,
) -> FirstBytes {
    let (mut bytes, mut waiting) = (ByteSet::EMPTY, vec![from]);
    while let Some(at) = waiting.pop() {
        visits = visits.checked_sub(1)?;
        if !is_new(at as usize) {
            continue;
        }
        match &instructions[at as usize] {
            Instruction::Literal(literal) => bytes.insert(literal[0]),
            Instruction::Class(class, Direction::Forward) => {
                bytes = bytes.union(firsts[*class as usize])
            }
            Instruction::ClassRun(run) => {
                bytes = bytes.union(firsts[run.class as usize]);
                waiting.extend((run.min == 0).then_some(at + 1));
            }
            Instruction::Split(targets, _) => waiting.extend(targets),
            Instruction::Jump(target) | Instruction::Enter(Enclosure::Around { .. }, target) => {
                waiting.push(*target)
            }
            Instruction::ExitIfAt(_, target) | Instruction::Unless(_, target) => {
                waiting.extend([at + 1, *target])
            }
            Instruction::Look(_)
            | Instruction::Peek { .. }
            | Instruction::Save(_)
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
    Some(Box::new(bytes))
}
