//! Compiles an HIR to a bit-parallel *program*: a tree of steps, each of which moves a set of positions, the
//! *markers*, over a literal, a run of a class, an assertion, an alternation or a loop.
//!
//! A program reads *cells*, one byte for each character of the text, and tests a class by its *mask*, a bit for each
//! cell. It is compiled to run forwards, to find the ends of matches, or backwards, to find their starts.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::dictionary::{Dictionary, KEY_LEN};
use super::transcription::{GAP, Transcription};
use crate::automata::nfa::Direction;
use crate::engine::tuning::rules::RuleTuning;
use crate::kernel::bitstream::{ByteClass, Literal};
use crate::syntax::{ByteSet, CharKind, CharLook, Class, Hir, Look, Neighbor, Parsed, Repeat};

/// Evaluation recurses, also on small stacks.
const DEEPEST: usize = 32;
/// With more steps than this, a DFA is faster on any text that gets far into the pattern.
const MOST_STEPS: usize = 50_000;

/// The index of a [`MaskRecipe`].
pub type MaskId = u32;

/// Which cells a mask has.
pub struct MaskRecipe {
    pub cells: ByteClass,
    pub gaps: Option<GapTest>,
    /// The placeholders that must hold beside a cell, each with whether that is after it.
    pub conditions: Vec<(usize, bool)>,
}

/// Which gaps a mask has, by what they stand for.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum GapTest {
    /// A bit for each kind.
    Kinds(u8),
    CharLook(CharLook),
}

impl GapTest {
    #[inline]
    pub fn admits(&self, neighbor: Neighbor) -> bool {
        match self {
            GapTest::Kinds(kinds) => kinds >> neighbor.kind as u8 & 1 != 0,
            GapTest::CharLook(char_look) => char_look.holds(neighbor, neighbor),
        }
    }
}

/// `slot` fields say where a [`Trace`](super::Trace) keeps a step's bit streams.
pub enum Step {
    Literal(Literal),
    /// From `min` to `max` cells of a class. If those differ, `slot` has the markers before it, and the
    /// next slot its mask.
    Run {
        class: MaskId,
        counts: Counts,
        slot: usize,
    },
    /// An assertion, as pairs of masks: it holds after a cell of the first and before one of the second.
    Look(Box<[(MaskId, MaskId)]>),
    /// The assertion that a placeholder stands for, whose positions the batch is given.
    Condition(usize),
    Alternate(Box<Alternation>),
    Loop(Box<Loop>),
}

pub struct Alternation {
    /// In order of preference.
    pub branches: Vec<Branch>,
    /// The branches that take a pass over the markers each: all that are not in the dictionary.
    pub unlisted: Vec<usize>,
    /// With the masks of the cells that its literals start with, and of those they go on with.
    pub dictionary: Option<(Dictionary, [MaskId; KEY_LEN])>,
}

pub struct Branch {
    pub steps: Box<[Step]>,
    /// It has the markers after the branch.
    pub slot: usize,
}

#[derive(Clone, Copy)]
pub struct Counts {
    pub min: usize,
    /// `usize::MAX` if there is no bound.
    pub max: usize,
    pub greedy: bool,
}

/// A repeat of more than one class.
pub struct Loop {
    pub body: Box<[Step]>,
    pub counts: Counts,
    /// It has the markers before the loop.
    pub slot: usize,
    /// Each copy of the body has so many slots. The last of them has the markers after it.
    pub slots_per_copy: usize,
}

impl Loop {
    /// How many copies of the body are optional. One serves all iterations of an unbounded loop.
    pub fn optional_copies(&self) -> usize {
        match self.counts.max {
            usize::MAX => 1,
            max => max - self.counts.min,
        }
    }

    /// The first slot of a copy. The optional ones come first.
    pub fn slot_of_copy(&self, copy: usize) -> usize {
        self.slot + 1 + copy * self.slots_per_copy
    }
}

/// One pattern.
pub struct Program {
    pub steps: Box<[Step]>,
    /// How many bit streams a trace of it has, if a trace can tell where its matches end.
    pub slots: Option<usize>,
    /// Whether it has any assertion.
    pub has_looks: bool,
}

/// Patterns that read the same cells, and share the masks of their classes.
pub struct Programs {
    pub each: Vec<Program>,
    pub masks: Vec<MaskRecipe>,
    /// All cells but the terminator and the gap.
    pub within_line: MaskId,
    /// Nothing if the programs are only for ASCII text.
    pub transcription: Option<Arc<Transcription>>,
    /// Whether a class is a literal in ASCII text and not here, as `(?i)k` is, which matches the Kelvin sign.
    pub has_lost_literals: bool,
    pub direction: Direction,
}

impl Programs {
    /// The HIRs must be [suitable](is_suitable). Without a transcription, the text must be ASCII.
    pub fn new(
        hirs: &[Hir],
        terminator: u8,
        direction: Direction,
        transcription: Option<Arc<Transcription>>,
        tuning: &RuleTuning,
    ) -> Programs {
        let mut compiler = ProgramBuilder {
            transcription: transcription.as_deref(),
            tuning,
            terminator,
            direction,
            masks: Vec::new(),
            mask_ids: FxHashMap::default(),
            next_slot: 0,
            has_lost_literals: false,
        };
        let each = hirs.iter().map(|hir| compiler.program(hir)).collect();
        let all = if transcription.is_none() {
            ByteSet::ASCII
        } else {
            ByteSet::ALL
        };
        let within_line = compiler.mask(all.without([terminator, GAP].into_iter().collect()), None);
        Programs {
            each,
            has_lost_literals: compiler.has_lost_literals,
            masks: compiler.masks,
            within_line,
            transcription,
            direction,
        }
    }
}

/// Whether bit streams can run a pattern.
pub fn is_suitable(parsed: &Parsed) -> bool {
    // A cell has one kind, but a byte of a character has another on each side.
    let reads_context = || {
        let mut is_unicode = |node: &Hir| matches!(node, Hir::Look(look) if look.knows_unicode());
        parsed.reading.bytes && parsed.hir.any(&mut is_unicode)
    };
    !parsed.hir.is_deeper_than(DEEPEST)
        && !reads_context()
        && cost_in_steps(&parsed.hir) <= MOST_STEPS
}

/// About how many passes over the markers an HIR takes, if some marker gets through all of it and
/// each loop runs once.
pub fn cost_in_steps(hir: &Hir) -> usize {
    match hir {
        Hir::Class(_) | Hir::Look(_) | Hir::CharLook(_) => 1,
        Hir::Repeat(repeat) => {
            let copies = repeat.max.unwrap_or(repeat.min.saturating_add(1)) as usize;
            match &repeat.body {
                body if class_with_conditions(body).is_some() => {
                    body.items().len() + 2 * copies.max(1).ilog2() as usize
                }
                body => copies.saturating_mul(cost_in_steps(body).saturating_add(1)),
            }
        }
        Hir::Concat(children) | Hir::Alternate(children) => children
            .iter()
            .map(cost_in_steps)
            .fold(1, usize::saturating_add),
    }
}

/// The only class of an HIR whose other items are placeholders, and each of those with whether it comes after the class.
/// A repeat of such an HIR is a run of one mask.
fn class_with_conditions(hir: &Hir) -> Option<(&Class, impl Iterator<Item = (usize, bool)>)> {
    let placeholder = |item: &Hir| match item {
        Hir::CharLook(char_look) => char_look.placeholder_index(),
        _ => None,
    };
    let items = hir.items().iter().enumerate();
    let mut others = items
        .clone()
        .filter(|(_, item)| placeholder(item).is_none());
    let ((place, Hir::Class(class)), None) = (others.next()?, others.next()) else {
        return None;
    };
    Some((
        class,
        items.filter_map(move |(at, item)| Some((placeholder(item)?, at > place))),
    ))
}

struct ProgramBuilder<'a> {
    transcription: Option<&'a Transcription>,
    tuning: &'a RuleTuning,
    terminator: u8,
    direction: Direction,
    masks: Vec<MaskRecipe>,
    mask_ids: FxHashMap<(ByteSet, Option<GapTest>), MaskId>,
    next_slot: usize,
    has_lost_literals: bool,
}

impl ProgramBuilder<'_> {
    fn program(&mut self, hir: &Hir) -> Program {
        self.next_slot = 0;
        let steps = self.steps(hir);
        // Which path through such a loop is preferred depends on how an NFA breaks its empty cycle.
        let has_empty_loop = hir.any(&mut |node| {
            matches!(node, Hir::Repeat(repeat) if repeat.max.is_none() && repeat.body.is_nullable())
        });
        Program {
            steps,
            slots: Some(self.next_slot)
                .filter(|&slots| slots <= self.tuning.most_traced && !has_empty_loop),
            has_looks: hir.any(&mut |node| matches!(node, Hir::Look(_) | Hir::CharLook(_))),
        }
    }

    fn steps(&mut self, hir: &Hir) -> Box<[Step]> {
        let (mut steps, items) = (Vec::new(), hir.items());
        for index in 0..items.len() {
            let item = match self.direction {
                Direction::Forward => &items[index],
                Direction::Backward => &items[items.len() - 1 - index],
            };
            let step = match item {
                Hir::Class(class) => self.class(class, steps.last_mut()),
                Hir::Look(look) => Some(self.look(*look)),
                Hir::CharLook(it) if let Some(index) = it.placeholder_index() => {
                    Some(Step::Condition(index))
                }
                Hir::CharLook(char_look) => Some(self.char_look(char_look)),
                Hir::Repeat(repeat) => Some(self.repeat(repeat)),
                Hir::Concat(_) => Some(self.alternate(std::slice::from_ref(item))),
                Hir::Alternate(branches) => Some(self.alternate(branches)),
            };
            steps.extend(step);
        }
        steps.into()
    }

    /// Returns nothing if the class has become part of the `last` step.
    fn class(&mut self, class: &Class, last: Option<&mut Step>) -> Option<Step> {
        let cells = self.cells_of(class);
        let first = cells.iter().next().unwrap_or(GAP);
        let any_case = first.is_ascii_uppercase() && cells.contains(first.to_ascii_lowercase());
        if !first.is_ascii() || cells.len() > 1 + usize::from(any_case) {
            self.has_lost_literals |= class.ascii().len() == 1 + usize::from(any_case);
            let counts = Counts {
                min: 1,
                max: 1,
                greedy: true,
            };
            return Some(self.run(cells, counts));
        }
        if let Some(Step::Literal(literal)) = last
            && literal.push(first, any_case)
        {
            return None;
        }
        let mut literal = Literal::default();
        literal.push(first, any_case);
        Some(Step::Literal(literal))
    }

    fn run(&mut self, cells: ByteSet, counts: Counts) -> Step {
        Step::Run {
            class: self.mask(cells, None),
            counts,
            slot: self.take_slots(if counts.min == counts.max { 0 } else { 2 }),
        }
    }

    fn alternate(&mut self, branches: &[Hir]) -> Step {
        let compile = |branch| Branch {
            steps: self.steps(branch),
            slot: self.take_slots(1),
        };
        let branches = Vec::from_iter(branches.iter().map(compile));
        let (mut listed, mut unlisted) = (Vec::new(), Vec::new());
        for (index, branch) in branches.iter().enumerate() {
            match branch.steps.first() {
                Some(Step::Literal(literal)) if literal.len() >= KEY_LEN => {
                    listed.push((literal.clone(), index))
                }
                _ => unlisted.push(index),
            }
        }
        if listed.len() < self.tuning.dictionary_branches {
            unlisted.extend(listed.drain(..).map(|(_, index)| index));
        }
        let dictionary = (!listed.is_empty()).then(|| {
            let dictionary = Dictionary::new(listed);
            let masks = std::array::from_fn(|offset| self.mask(dictionary.cells_at(offset), None));
            (dictionary, masks)
        });
        Step::Alternate(Box::new(Alternation {
            branches,
            unlisted,
            dictionary,
        }))
    }

    fn repeat(&mut self, repeat: &Repeat) -> Step {
        let counts = Counts {
            min: repeat.min as usize,
            max: repeat.max.map_or(usize::MAX, |max| max as usize),
            greedy: repeat.greedy,
        };
        if let Hir::Class(class) = &repeat.body {
            return self.run(self.cells_of(class), counts);
        }
        if let Some((class, conditions)) = class_with_conditions(&repeat.body) {
            let is_backward = self.direction == Direction::Backward;
            self.masks.push(MaskRecipe {
                cells: ByteClass::new(self.cells_of(class)),
                gaps: None,
                conditions: conditions
                    .map(|(index, is_after)| (index, is_after != is_backward))
                    .collect(),
            });
            return Step::Run {
                class: self.masks.len() as MaskId - 1,
                counts,
                slot: self.take_slots(2),
            };
        }
        // The body's slots count from the start of its copy.
        let slot = std::mem::take(&mut self.next_slot);
        let repeat = Loop {
            body: self.steps(&repeat.body),
            counts,
            slot,
            slots_per_copy: self.next_slot + 1,
        };
        self.next_slot = repeat.slot_of_copy(repeat.optional_copies() + counts.min);
        Step::Loop(Box::new(repeat))
    }

    fn look(&mut self, look: Look) -> Step {
        let look = match self.direction {
            Direction::Forward => look,
            Direction::Backward => look.mirrored(),
        };
        let kinds_where = |test: &dyn Fn(CharKind) -> bool| {
            let kinds = CharKind::ALL.into_iter().filter(|&kind| test(kind));
            kinds.fold(0_u8, |bits, kind| bits | 1 << kind as u8)
        };
        let allowed_after = |before| kinds_where(&|after| look.holds(before, after));
        let mut rows = CharKind::ALL.map(allowed_after).to_vec();
        rows.sort_unstable();
        rows.dedup();
        let terms = rows.into_iter().filter(|&after| after != 0).map(|after| {
            let before = kinds_where(&|before| allowed_after(before) == after);
            (self.mask_of_kinds(before), self.mask_of_kinds(after))
        });
        Step::Look(terms.collect())
    }

    fn char_look(&mut self, char_look: &CharLook) -> Step {
        let members = self.cells_of(&char_look.class);
        let cells = if char_look.is_negated {
            ByteSet::ALL.without(members).without(ByteSet::single(GAP))
        } else {
            members
        };
        let (seen, other) = (
            self.mask(cells, Some(GapTest::CharLook(char_look.clone()))),
            self.mask_of_kinds(u8::MAX),
        );
        let is_before = char_look.is_behind == (self.direction == Direction::Forward);
        Step::Look(Box::new([if is_before {
            (seen, other)
        } else {
            (other, seen)
        }]))
    }

    fn cells_of(&self, class: &Class) -> ByteSet {
        let beyond_ascii = self.transcription.filter(|_| !class.is_ascii()).map(|it| {
            it.cells_where(|symbol| {
                let example = it.alphabet.examples()[symbol as usize];
                example >= 0x80 && class.contains(example)
            })
        });
        class.ascii().union(beyond_ascii.unwrap_or_default())
    }

    fn mask_of_kinds(&mut self, kinds: u8) -> MaskId {
        let has = |kind: CharKind| kinds >> kind as u8 & 1 != 0;
        let ascii =
            (0..0x80).filter(|&byte| has(CharKind::of_char(char::from(byte), self.terminator)));
        let beyond_ascii = (self.transcription).map(|it| {
            it.cells_where(|symbol| has(it.alphabet.neighbor(it.alphabet.sides(symbol).front).kind))
        });
        let cells = ByteSet::from_iter(ascii).union(beyond_ascii.unwrap_or_default());
        self.mask(cells, Some(GapTest::Kinds(kinds)))
    }

    fn mask(&mut self, cells: ByteSet, gaps: Option<GapTest>) -> MaskId {
        *self
            .mask_ids
            .entry((cells, gaps.clone()))
            .or_insert_with(|| {
                let cells = ByteClass::new(cells);
                self.masks.push(MaskRecipe {
                    cells,
                    gaps,
                    conditions: Vec::new(),
                });
                self.masks.len() as MaskId - 1
            })
    }

    fn take_slots(&mut self, count: usize) -> usize {
        self.next_slot += count;
        self.next_slot - count
    }
}
