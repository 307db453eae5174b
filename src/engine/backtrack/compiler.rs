//! Compiles a parsed pattern, with its groups, look-around and back-references, to [`Code`] for backtracking.
//!
//! Branches are preferred in the same order as in the pattern's NFA, so both find the same match. If the code is to
//! use a memo, a `Join` instruction is put wherever several paths meet.

use std::cell::OnceCell;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::code::{
    Address, ClassId, ClassRun, Code, Enclosure, Instruction, Join, Slot, StartFinder,
};
use super::guards::add_guards;
use super::recurrences::recurring_len;
use super::subject::ClassTest;
use crate::automata::nfa::Direction::{self, Backward, Forward};
use crate::syntax::{
    Around, CharKind, Class, EmptyLoops, GroupCondition, GroupId, Options, ParsedTerm, Repeat,
    Term, spell,
};

/// The place of a jump until its target is known.
const LATER: Address = Address::MAX;

/// Whether an outcome can depend on the text of a group or on the calls under way.
pub fn needs_budget(term: &Term) -> bool {
    term.any(|node| matches!(node, Term::Reference(..) | Term::Call(_)))
}

/// Whether it takes remembered states to stop the pattern's empty loops where an automaton does.
pub fn needs_memo(parsed: &ParsedTerm) -> bool {
    let is_empty_loop =
        |node: &Term| matches!(node, Term::Repeat(it) if it.max.is_none() && it.body.is_nullable());
    parsed.empty_loops == EmptyLoops::Automata
        && !needs_budget(&parsed.term)
        && parsed.term.any(is_empty_loop)
}

/// Which outcomes of states the memo keeps.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum MemoKind {
    None,
    /// Successes too, but only inside enclosures.
    Failures,
    /// The whole pattern is an enclosure, so only its first match from a start can be found.
    Successes,
}

/// The code for every kind of memo meets the same classes in the same order, so it can take them from `other` code for the
/// same pattern.
pub fn compile(
    parsed: &ParsedTerm,
    options: &Options,
    memo_kind: MemoKind,
    other: Option<&Code>,
) -> Code {
    let remembers = memo_kind != MemoKind::None;
    let has_budget = needs_budget(&parsed.term);
    let group_slots = 2 * (parsed.groups.count + 1);
    let mut compiler = Compiler {
        parsed,
        has_crlf: parsed.reading.crlf && options.span_lines,
        remembers,
        has_budget,
        instructions: Vec::new(),
        classes: Vec::new(),
        class_ids: FxHashMap::default(),
        slots: group_slots as Slot + Slot::from(options.notes_last_group),
        last_group: options.notes_last_group.then_some(group_slots as Slot),
        group_bodies: OnceCell::new(),
        direction: Forward,
        join: Join {
            is_enclosed: false,
            is_behind: false,
            loops: Vec::new(),
        },
        calls: Vec::new(),
        tested_groups: Vec::new(),
    };
    match memo_kind {
        MemoKind::Successes => compiler.enclose(Enclosure::Atomic, Compiler::whole),
        _ => compiler.whole(),
    }
    compiler.add(Instruction::Match);
    compiler.subroutines();

    let Compiler {
        instructions,
        classes,
        slots,
        mut tested_groups,
        ..
    } = compiler;
    let test = |class: &Class| ClassTest::new(class.clone(), parsed.reading, options);
    debug_assert!(other.is_none_or(|it| {
        it.classes
            .iter()
            .map(|test| &test.class)
            .eq(classes.iter().copied())
    }));
    let classes: Arc<[_]> = other.map_or_else(
        || classes.into_iter().map(test).collect(),
        |it| it.classes.clone(),
    );
    tested_groups.sort_unstable();
    tested_groups.dedup();
    let is_group_start = |it: &&Instruction| matches!(it, Instruction::Save(2..)) && !has_budget;
    let first = instructions.iter().find(|it| !is_group_start(it));
    let has_skip = instructions
        .iter()
        .any(|it| matches!(it, Instruction::Skip));
    let mut code = Code {
        is_anchored: matches!(first, Some(Instruction::Look(look)) if look.needs_before(CharKind::ends_line)),
        leading_run: match first {
            Some(Instruction::ClassRun(run)) if run.optional == usize::MAX && !has_skip => {
                Some(run.class)
            }
            _ => None,
        },
        stays_in_match: !instructions
            .iter()
            .any(|it| matches!(it, Instruction::Enter(..))),
        instructions,
        classes,
        remembers,
        slots: slots as usize + 1,
        private_slots: 2..slots as usize,
        call_slot: slots,
        tested_groups,
        recurring_len: has_budget.then(|| recurring_len(&parsed.term)).flatten(),
        first: None,
        start_finder: None,
    };
    add_guards(&mut code);
    code.start_finder = StartFinder::of(&code).filter(|_| !code.is_anchored);
    code
}

struct Compiler<'a> {
    parsed: &'a ParsedTerm,
    has_crlf: bool,
    remembers: bool,
    has_budget: bool,
    instructions: Vec<Instruction>,
    classes: Vec<&'a Class>,
    class_ids: FxHashMap<&'a Class, ClassId>,
    slots: Slot,
    /// The register for the number of the group that ended last, if that is kept.
    last_group: Option<Slot>,
    /// These two describe the present place.
    direction: Direction,
    join: Join,
    /// The calls whose targets have yet to be filled in.
    calls: Vec<(Address, GroupId, Direction)>,
    tested_groups: Vec<GroupId>,
    group_bodies: OnceCell<FxHashMap<GroupId, &'a Term>>,
}

impl<'a> Compiler<'a> {
    fn group(&self, group: GroupId) -> Option<&'a Term> {
        let bodies = (self.group_bodies).get_or_init(|| self.parsed.term.group_bodies());
        bodies.get(&group).copied()
    }

    fn whole(&mut self) {
        let bounds = self.parsed.bounds;
        self.instructions.extend(bounds.map(Instruction::Look));
        self.term(&self.parsed.term);
        self.instructions
            .extend(bounds.map(|start| Instruction::Look(start.mirrored())));
    }

    fn here(&self) -> Address {
        self.instructions.len() as Address
    }

    fn add(&mut self, instruction: Instruction) -> Address {
        self.instructions.push(instruction);
        self.here() - 1
    }

    fn new_slot(&mut self) -> Slot {
        self.slots += 1;
        self.slots - 1
    }

    fn join(&mut self) {
        if self.remembers {
            self.add(Instruction::Join(Box::new(self.join.clone())));
        }
    }

    /// Has the instruction at `from` jump to `target`.
    fn patch(&mut self, from: Address, target: Address) {
        use Instruction::{Call, Enter, ExitIfAt, Jump, Split, Unless};
        if let Split([later @ LATER, _] | [_, later], _)
        | Jump(later)
        | ExitIfAt(_, later)
        | Enter(_, later)
        | Unless(_, later)
        | Call(_, later) = &mut self.instructions[from as usize]
        {
            *later = target;
        }
    }

    /// Has them all jump here.
    fn meet(&mut self, jumps: impl IntoIterator<Item = Address>) {
        let here = self.here();
        jumps.into_iter().for_each(|from| self.patch(from, here));
        self.join();
    }

    /// A choice between going on at `more` and an exit that is patched in later.
    fn choice(&mut self, more: Address, greedy: bool) -> Address {
        self.add(Instruction::Split(
            if greedy { [more, LATER] } else { [LATER, more] },
            None,
        ))
    }

    fn class(&mut self, class: &'a Class) -> ClassId {
        *self.class_ids.entry(class).or_insert_with(|| {
            self.classes.push(class);
            self.classes.len() as ClassId - 1
        })
    }

    fn term(&mut self, term: &'a Term) {
        let instruction = match term {
            Term::Class(class) => Instruction::Class(self.class(class), self.direction),
            Term::Look(look) => Instruction::Look(*look),
            Term::Concat(items) if self.direction == Backward => {
                return items.iter().rev().for_each(|item| self.term(item));
            }
            Term::Concat(items) => return self.sequence(items),
            Term::Alternate(branches) => return self.alternate(branches),
            Term::Repeat(repeat) => return self.repeat(repeat),
            Term::Capture(group, body) if self.has_budget => {
                let opened = self.new_slot();
                self.add(Instruction::Save(opened));
                self.term(body);
                Instruction::Close {
                    group: *group,
                    opened,
                    direction: self.direction,
                }
            }
            Term::Capture(group, body) => {
                let first = 2 * *group as Slot + Slot::from(self.direction == Backward);
                self.add(Instruction::Save(first));
                self.term(body);
                Instruction::Save(first ^ 1)
            }
            Term::Atomic(body) => {
                self.enclose(Enclosure::Atomic, |compiler| compiler.term(body));
                return self.join();
            }
            Term::Around(around) => return self.around(around),
            Term::Reference(groups, case) => {
                Instruction::Reference(Box::new((groups.clone(), *case, self.direction)))
            }
            Term::Call(group) => {
                self.calls.push((self.here(), *group, self.direction));
                Instruction::Call(*group, LATER)
            }
            Term::Conditional(condition, branches) => {
                if let GroupCondition::Matched(groups) = condition {
                    self.tested_groups.extend(groups);
                }
                let test = self.add(Instruction::Unless(Box::new(condition.clone()), LATER));
                self.term(&branches[0]);
                let past = self.add(Instruction::Jump(LATER));
                self.patch(test, self.here());
                self.term(&branches[1]);
                return self.meet([past]);
            }
            Term::Keep => Instruction::Save(0),
            Term::Skip => Instruction::Skip,
            Term::SearchStart => Instruction::SearchStart,
            Term::FinalEnd => Instruction::FinalEnd,
        };
        self.add(instruction);
        if let (Term::Capture(group, _), Some(slot)) = (term, self.last_group) {
            self.add(Instruction::SaveGroup(slot, *group));
        }
    }

    fn sequence(&mut self, items: &'a [Term]) {
        let has_crlf = self.has_crlf;
        let only_unit = |term: &Term| match *term {
            Term::Class(Class::One([(first, last)]))
                if first == last && !(has_crlf && first == u32::from('\n')) =>
            {
                Some(first)
            }
            _ => None,
        };
        for part in items.chunk_by(|one, other| only_unit(one).and(only_unit(other)).is_some()) {
            // A lone separator is a literal too, so that a field before it is known as one.
            if let [item] = part
                && !matches!(only_unit(item), Some(0x09 | 0x20..0x7F))
            {
                self.term(item);
                continue;
            }
            let mut literal = Vec::new();
            (part.iter().filter_map(only_unit)).for_each(|unit| spell(unit, &mut literal));
            self.add(Instruction::Literal(literal.into()));
        }
    }

    fn alternate(&mut self, branches: &'a [Term]) {
        self.alternate_with(branches, Compiler::term);
    }

    fn alternate_with(
        &mut self,
        branches: &'a [Term],
        mut compile: impl FnMut(&mut Self, &'a Term),
    ) {
        let Some((last, others)) = branches.split_last() else {
            self.add(Instruction::Fail);
            return;
        };
        let mut exits = Vec::new();
        for branch in others {
            let choice = self.choice(self.here() + 1, true);
            compile(self, branch);
            exits.push(self.add(Instruction::Jump(LATER)));
            self.patch(choice, self.here());
        }
        compile(self, last);
        self.meet(exits);
    }

    fn repeat(&mut self, repeat: &'a Repeat<Term>) {
        let &Repeat {
            ref body,
            min,
            max,
            greedy,
        } = repeat;
        let is_remembered_loop = self.remembers && max.is_none();
        if let (Term::Class(class), Forward) = (body, self.direction)
            && (greedy || !is_remembered_loop)
        {
            // A remembered run reads something, so that no loop around it is still in an empty iteration.
            let skip = (is_remembered_loop && min == 0).then(|| self.choice(self.here() + 1, true));
            let run = ClassRun {
                class: self.class(class),
                min: min as usize + usize::from(skip.is_some()),
                optional: max.map_or(usize::MAX, |max| (max - min) as usize),
                greedy,
                guard: None,
                is_possessive: false,
                next_copy: None,
                join: is_remembered_loop.then(|| Join {
                    loops: Vec::new(),
                    ..self.join.clone()
                }),
            };
            self.add(Instruction::ClassRun(Box::new(run)));
            return self.meet(skip);
        }
        let is_checked = self.parsed.empty_loops == EmptyLoops::Python
            && self.parsed.empty_loops.can_end(repeat);
        if max.is_none() && !is_checked {
            return self.endless(body, min, greedy);
        }
        (0..min).for_each(|_| self.term(body));
        let Some(max) = max else {
            return self.endless(body, 0, greedy);
        };
        let (iteration, mut exits) = (is_checked.then(|| self.new_slot()), Vec::new());
        for _ in min..max {
            exits.push(self.choice(self.here() + 1, greedy));
            exits.extend(self.iteration(body, iteration));
        }
        self.meet(exits);
    }

    /// One copy of a repeat's body. Given a register for its start, it returns a jump that is taken if it was empty.
    fn iteration(&mut self, body: &'a Term, start: Option<Slot>) -> Option<Address> {
        self.instructions.extend(start.map(Instruction::Save));
        self.join.loops.extend(start);
        self.term(body);
        let start = start?;
        self.join.loops.pop();
        Some(self.add(Instruction::ExitIfAt(start, LATER)))
    }

    /// In the shape of the NFA's loops, so that both prefer the same paths.
    fn endless(&mut self, body: &'a Term, min: u32, greedy: bool) {
        let (is_nullable, mut exits) = (body.is_nullable(), Vec::new());
        if min == 0 && !is_nullable {
            let start = self.here();
            self.join();
            let choice = self.choice(self.here() + 1, greedy);
            self.term(body);
            if greedy
                && matches!(body, Term::Alternate(branches) if matches!(branches[..], [Term::Class(_), _, ..]))
                && let first @ &mut Instruction::Class(class, Forward) =
                    &mut self.instructions[choice as usize + 2]
            {
                *first = Instruction::LoopingClass(class);
            }
            self.add(Instruction::Jump(start));
            return self.meet([choice]);
        }
        (1..min).for_each(|_| self.term(body));
        exits.extend((min == 0).then(|| self.choice(self.here() + 1, greedy)));
        let start = self.here();
        self.join();
        let checks_iterations = self.parsed.empty_loops != EmptyLoops::Automata
            || self.has_budget
            || self.join.is_enclosed;
        let iteration = (is_nullable && checks_iterations).then(|| self.new_slot());
        exits.extend(self.iteration(body, iteration));
        exits.push(self.choice(start, greedy));
        self.meet(exits);
    }

    fn enclose(&mut self, enclosure: Enclosure, compile: impl FnOnce(&mut Self)) {
        let inner = Join {
            is_enclosed: true,
            is_behind: self.join.is_behind,
            loops: Vec::new(),
        };
        let (join, direction) = (std::mem::replace(&mut self.join, inner), self.direction);
        let enter = self.add(Instruction::Enter(enclosure, LATER));
        compile(self);
        self.add(Instruction::Leave);
        self.patch(enter, self.here());
        (self.join, self.direction) = (join, direction);
    }

    fn around(&mut self, around: &'a Around) {
        let &Around {
            ref body,
            is_behind,
            is_negated,
        } = around;
        if let Term::Class(class) = body {
            let class = self.class(class);
            self.add(Instruction::CharLook {
                class,
                is_behind,
                is_negated,
            });
            return;
        }
        let branches = match body {
            Term::Alternate(branches) if is_behind => branches,
            _ => std::slice::from_ref(body),
        };
        self.enclose(Enclosure::Around { is_negated }, |compiler| {
            compiler.join.is_behind |= is_behind;
            compiler.alternate_with(branches, |compiler, branch| {
                // PCRE goes back and then matches forwards, and groups can tell the difference.
                let has_order =
                    || branch.any(|node| matches!(node, Term::Capture(..) | Term::Atomic(_)));
                let len = (is_behind && has_order())
                    .then(|| compiler.fixed_len(branch, 0))
                    .flatten();
                compiler.instructions.extend(len.map(Instruction::StepBack));
                compiler.direction = if is_behind && len.is_none() {
                    Backward
                } else {
                    Forward
                };
                compiler.term(branch);
            });
        });
    }

    /// How many symbols each match of `term` has, if all have the same.
    fn fixed_len(&self, term: &Term, references: usize) -> Option<usize> {
        /// A group may refer to itself.
        const MOST_REFERENCES: usize = 2;
        term.fixed_len(self.parsed.reading.bytes, &|group| {
            let body = self.group(group).filter(|_| references < MOST_REFERENCES)?;
            self.fixed_len(body, references + 1)
        })
    }

    /// Adds a copy of each group that is called.
    fn subroutines(&mut self) {
        let mut starts = FxHashMap::default();
        while let Some((call, group, direction)) = self.calls.pop() {
            let start = *starts
                .entry((group, direction == Forward))
                .or_insert_with(|| {
                    let start = self.here();
                    self.direction = direction;
                    self.term(self.group(group).unwrap_or(const { &Term::NOTHING }));
                    self.add(Instruction::Return);
                    start
                });
            self.patch(call, start);
        }
    }
}
