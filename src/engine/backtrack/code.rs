//! The instructions that a pattern is compiled to for backtracking, much like those of a PCRE or a Pike VM program.
//!
//! Positions, such as the ends of groups, are kept in registers, or *slots*. An *enclosure* is look-around or an atomic
//! group. A *guard* is the set of bytes that a branch can start with.

use std::ops::Range;
use std::sync::Arc;

use super::subject::ClassTest;
use crate::automata::nfa::Direction;
use crate::syntax::{ByteSet, CaseFolding, GroupCondition, GroupId, Look};

/// The index of an instruction.
pub type Address = u32;
/// The index of a register. Group `n` has its start in `2 * n`, and its end in the next.
pub type Slot = u32;
pub type ClassId = u32;

/// What must come next for a branch to succeed. Nothing if anything may.
pub type FirstBytes = Option<Box<Guard>>;

pub struct Guard {
    pub bytes: ByteSet,
    /// Whether the end of the text will do too.
    pub allows_end: bool,
}

/// Unless it says otherwise, an instruction that succeeds goes on to the next.
pub enum Instruction {
    Literal(Box<[u8]>),
    Class(ClassId, Direction),
    /// A forward class that is the first branch of a greedy loop, as in `(?:[^"\\]|\\.)*`. The most preferred
    /// path takes all its members in a row.
    LoopingClass(ClassId),
    ClassRun(Box<ClassRun>),
    Look(Look),
    CharLook {
        class: ClassId,
        is_behind: bool,
        is_negated: bool,
    },
    /// Tries the first address, and then the second.
    Split([Address; 2], FirstBytes),
    Jump(Address),
    /// Puts the position in a register.
    Save(Slot),
    /// Puts a group's number in a register.
    SaveGroup(Slot, GroupId),
    /// Sets both registers of a group, from the position and from the register where it opened. Until
    /// then, references see its earlier text.
    Close {
        group: GroupId,
        opened: Slot,
        direction: Direction,
    },
    /// Jumps if the position is that in the register: a loop's iteration was empty.
    ExitIfAt(Slot, Address),
    /// Starts a part of which only the first path to match counts. The address is after its `Leave`.
    Enter(Enclosure, Address),
    Leave,
    /// Goes back so many characters, for look-behind that is matched forwards.
    StepBack(usize),
    Reference(Box<(Vec<GroupId>, CaseFolding, Direction)>),
    /// Jumps if the condition does not hold.
    Unless(Box<GroupCondition>, Address),
    Call(GroupId, Address),
    Return,
    Skip,
    SearchStart,
    FinalEnd,
    /// A place that several paths lead to, where outcomes are remembered.
    Join(Box<Join>),
    Fail,
    Match,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Enclosure {
    Atomic,
    Around { is_negated: bool },
}

/// A repeat of one class, forwards.
pub struct ClassRun {
    pub class: ClassId,
    pub min: usize,
    /// How many more may follow; `usize::MAX` if there is no bound.
    pub optional: usize,
    pub greedy: bool,
    /// Of what follows it.
    pub guard: FirstBytes,
    /// Whether giving back can never help, since nothing that follows starts with a member.
    pub is_possessive: bool,
    /// If a back-reference that minds case comes next.
    pub next_copy: Option<NextCopy>,
    /// If outcomes are remembered for each of its positions.
    pub join: Option<Join>,
}

/// The text that must follow a run.
#[derive(Clone, Copy)]
pub enum NextCopy {
    /// That of a group.
    Of(GroupId),
    /// That from the position in a register to the end of the run, which is not empty.
    Since(Slot),
}

#[derive(Clone)]
pub struct Join {
    /// Whether it lies in an enclosure, where it can also be known to succeed.
    pub is_enclosed: bool,
    /// Whether it lies in look-behind, where a later match can come back to it.
    pub is_behind: bool,
    /// The registers of the loops around it, which stop if their iteration is still empty.
    pub loops: Vec<Slot>,
}

/// A faster way to the starts of matches than a test of each byte.
pub enum StartFinder {
    Literal(Box<memchr::memmem::Finder<'static>>),
    Bytes([u8; 3]),
}

impl StartFinder {
    /// For code whose first guard is known.
    pub fn of(code: &Code) -> Option<StartFinder> {
        use Instruction::{CharLook, Literal, Look, Save};
        let mut reading = (code.instructions.iter())
            .filter(|it| !matches!(it, Save(_) | Look(_) | CharLook { .. }));
        if let Some(Literal(literal)) = reading
            .next()
            .filter(|it| matches!(it, Literal(it) if it.len() > 1))
        {
            return Some(StartFinder::Literal(Box::new(
                memchr::memmem::Finder::new(literal).into_owned(),
            )));
        }
        let mut bytes = code
            .first
            .as_ref()
            .filter(|it| !it.allows_end)?
            .bytes
            .iter();
        let first = bytes.next()?;
        let all = [
            first,
            bytes.next().unwrap_or(first),
            bytes.next().unwrap_or(first),
        ];
        bytes.next().is_none().then_some(StartFinder::Bytes(all))
    }

    /// The first of so many `starts` in `text` at which a match may be.
    #[inline]
    pub fn find(&self, text: &[u8], starts: usize) -> Option<usize> {
        match *self {
            StartFinder::Literal(ref finder) => {
                finder.find(&text[..text.len().min(starts + finder.needle().len() - 1)])
            }
            StartFinder::Bytes([one, two, three]) => {
                memchr::memchr3(one, two, three, &text[..starts])
            }
        }
    }
}

pub struct Code {
    pub instructions: Vec<Instruction>,
    pub classes: Arc<[ClassTest]>,
    /// Whether it has joins.
    pub remembers: bool,
    pub slots: usize,
    /// The registers of the groups, from 1 on, and of where they opened and where loops began an iteration. A call
    /// leaves them as it found them.
    pub private_slots: Range<usize>,
    /// It has the number of the innermost call.
    pub call_slot: Slot,
    /// The groups that conditionals ask about.
    pub tested_groups: Vec<GroupId>,
    pub first: FirstBytes,
    pub start_finder: Option<StartFinder>,
    /// Whether a match can start only where a line does.
    pub is_anchored: bool,
    /// A class that every match starts with a run of. If one start in a run fails, so do the later ones.
    pub leading_run: Option<ClassId>,
    /// How many bytes at the start of a match must occur again in it, if enough must to rule out most starts.
    pub recurring_len: Option<usize>,
    /// Whether nothing after a match's end is read but by assertions.
    pub stays_in_match: bool,
}
