//! What `--multiline` asks of resumable attempts, to learn quickly that none runs past the end of a text.

use super::{PartialText, Progress, ResumableAttempt, ResumableCode};
use crate::engine::backtrack::code::Instruction;
use crate::engine::backtrack::machine::AttemptEnd;

impl ResumableCode {
    /// The bytes that every attempt must start with. They may be none.
    pub fn prefix(&self) -> &[u8] {
        let mut instructions = self.code.instructions.iter();
        match instructions.find(|it| !matches!(it, Instruction::Save(_) | Instruction::Look(_))) {
            Some(Instruction::Literal(literal)) => literal,
            _ => &[],
        }
    }
}

impl ResumableAttempt {
    /// Whether every attempt that crosses `at` ends within the text, wherever it started. It tries each
    /// instruction there, and so suits only patterns whose way on depends on no register.
    pub fn ends_from_any_state(
        &mut self,
        code: &ResumableCode,
        partial: &PartialText,
        at: usize,
    ) -> bool {
        let mut instructions = code.code.instructions.iter().zip(0..);
        instructions.all(|(instruction, address)| {
            let inside = match instruction {
                Instruction::Literal(literal) => literal.len().min(at + 1),
                _ => 1,
            };
            (0..inside.max(1)).all(|back| {
                self.forget();
                self.begin(code, at - back);
                self.address = address;
                let progress = self.resume(code, partial);
                matches!(
                    progress,
                    Progress::Ended(AttemptEnd::Accepted | AttemptEnd::Failed)
                )
            })
        })
    }
}
