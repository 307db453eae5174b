//! A lazy DFA that finds a match with its groups, in two passes without backtracking.
//!
//! A state is a list of *threads*, places in the backtracking [`Code`], in the order in which backtracking would try
//! them. The first pass notes the transition that it takes at each byte. Each transition has a *link* for every thread
//! after it: the thread before it that this came from, and the registers that were saved on the way. The second pass
//! follows the links back from the match (Dubé and Feeley, "Efficiently building a parse tree from a regular
//! expression", Acta Informatica 2000). It reads ASCII only, and leaves all else to backtracking.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::code::{Address, ClassId, Code, Enclosure, Instruction, Slot};
use crate::automata::nfa::Direction;
use crate::syntax::CharKind;

/// An instruction, and how many bytes of its literal or run have been read.
type Thread = (Address, u32);
/// The offset of a state's row in the tables, or one of the five below.
type StateId = u32;

const UNKNOWN: StateId = 0;
const DEAD: StateId = 1;
const GIVE_UP: StateId = 2;
/// Each thread stays where it is and saves nothing, without or with a match before the byte.
const STAY: StateId = 3;
const STAY_MATCHING: StateId = 4;

/// Two addresses outside the code, for a search from every start. The first thread starts a match at each byte, by way
/// of the second, and is less preferred than all matches that are under way.
const SEARCHING: Address = Address::MAX;
const STARTING: Address = Address::MAX - 1;

/// The first two classes of bytes. The others are those that the code tells apart.
const EDGE: u8 = 0;
const UNREADABLE: u8 = 1;

/// The notes of the transitions may take eight times the memory of the text.
const LONGEST_TEXT: usize = 64 << 10;

#[derive(Clone, Copy, Default)]
struct Link {
    /// One more than the index of the thread before, and zero for a match that there is not.
    source: u16,
    /// An index into `saves`, zero for none.
    saves: u16,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct State {
    threads: Box<[Thread]>,
    /// The first class that no assertion tells from that of the byte before.
    before: u8,
}

pub struct CaptureDfa {
    class_of: [u8; 256],
    /// For each class: a member, and its stand-in as the byte before.
    examples: Vec<u8>,
    contexts: Vec<u8>,
    terminator: u8,
    /// By the class of the byte before: for a match from one start, and from any.
    starts: Vec<[StateId; 2]>,
    states: Vec<State>,
    ids: FxHashMap<State, StateId>,
    /// These two are indexed by a state plus a class. The first link is that of a match before the byte.
    next: Vec<StateId>,
    first_link: Vec<u32>,
    links: Vec<Link>,
    saves: Vec<Box<[Slot]>>,
    save_ids: FxHashMap<Box<[Slot]>, u16>,
    bytes_left: usize,
    /// Scratch: the transitions that were taken, and the saves of the match, the last first. Each has its position.
    trace: Vec<(u32, u32)>,
    events: Vec<(u16, u32)>,
}

impl CaptureDfa {
    /// Nothing if the code needs more than an automaton. `has_crlf` says whether a CRLF is one symbol.
    pub fn new(
        code: &Code,
        terminator: u8,
        has_crlf: bool,
        most_bytes: usize,
    ) -> Option<CaptureDfa> {
        let (mut in_literals, mut looked_behind) = ([false; 256], FxHashSet::default());
        for (address, instruction) in code.instructions.iter().enumerate() {
            use Instruction::*;
            match instruction {
                Literal(bytes) => bytes
                    .iter()
                    .for_each(|&it| in_literals[usize::from(it)] = true),
                &CharLook {
                    class, is_behind, ..
                } => looked_behind.extend(is_behind.then_some(class)),
                Enter(Enclosure::Atomic, _) if matches!(&code.instructions[address + 1..], [ClassRun(run), Leave, ..] if run.greedy) =>
                    {}
                Class(_, Direction::Forward) | LoopingClass(_) | ClassRun(_) | Look(_) | Leave => {}
                Split(..) | Jump(_) | Save(_) | Fail | Match => {}
                _ => return None,
            }
        }
        let (mut class_of, mut examples, mut contexts) =
            ([UNREADABLE; 256], vec![0; 2], vec![EDGE, UNREADABLE]);
        let (mut classes, mut stand_ins) = (FxHashMap::default(), FxHashMap::default());
        for byte in (0..0x80).filter(|&byte| !(has_crlf && byte == b'\r')) {
            let kind = CharKind::of_char(byte.into(), terminator);
            let own = (0..code.classes.len() as ClassId).filter(|&it| is_member(code, it, byte));
            let behind = Vec::from_iter(own.clone().filter(|it| looked_behind.contains(it)));
            let key = (
                kind,
                Vec::from_iter(own),
                in_literals[usize::from(byte)].then_some(byte),
            );
            class_of[usize::from(byte)] = *classes.entry(key).or_insert_with(|| {
                let class = examples.len() as u8;
                examples.push(byte);
                contexts.push(*stand_ins.entry((kind, behind)).or_insert(class));
                class
            });
        }
        Some(CaptureDfa {
            class_of,
            contexts,
            terminator,
            starts: vec![[UNKNOWN; 2]; examples.len()],
            states: Vec::new(),
            ids: FxHashMap::default(),
            // The first row is not used, so that no state has a special id: the kinds of characters alone make five classes.
            next: vec![UNKNOWN; examples.len()],
            first_link: vec![0; examples.len()],
            links: Vec::new(),
            saves: vec![Box::default()],
            save_ids: FxHashMap::from_iter([(Box::default(), 0)]),
            bytes_left: most_bytes,
            trace: Vec::new(),
            events: Vec::new(),
            examples,
        })
    }

    /// Writes to `slots` the groups of the most preferred match within `span`, and returns its end, unless the DFA
    /// cannot tell. The match starts the span if it `is_anchored`. `read` gets the number of bytes that were read.
    pub fn find(
        &mut self,
        code: &Code,
        text: &[u8],
        (span, is_anchored): (Range<usize>, bool),
        slots: &mut [usize],
        read: &mut usize,
    ) -> Option<Option<usize>> {
        let mut count = 0;
        let is_whole = self.run_forward(code, text, (span.clone(), is_anchored), &mut count);
        let (trace, links, first_link) =
            (&self.trace[..count], &self.links[..], &self.first_link[..]);
        *read = trace.last().map_or(0, |&(_, at)| at as usize);
        let link_of = |transition: u32, index: u16| {
            links[first_link[transition as usize] as usize + usize::from(index)]
        };
        is_whole?;
        let Some(last) = trace.iter().rposition(|it| link_of(it.0, 0).source != 0) else {
            return Some(None);
        };
        self.events.resize(self.events.len().max(last + 1), (0, 0));
        let (events, mut count, mut source) = (&mut self.events[..=last], 0, 0);
        for &(transition, at) in trace[..=last].iter().rev() {
            let link = link_of(transition, source);
            // Without a branch, which would be mispredicted at each end of a group.
            events[count] = (link.saves, at);
            (count, source) = (count + usize::from(link.saves != 0), link.source);
        }
        for &(saves, at) in events[..count].iter().rev() {
            for &slot in &self.saves[usize::from(saves)] {
                slots[slot as usize] = span.start + at as usize;
            }
        }
        Some(Some(span.start + trace[last].1 as usize))
    }

    /// Notes the transitions up to the last that can have a match, and counts them in `count`.
    #[inline]
    fn run_forward(
        &mut self,
        code: &Code,
        text: &[u8],
        (span, is_anchored): (Range<usize>, bool),
        count: &mut usize,
    ) -> Option<()> {
        let class_at = |dfa: &Self, at| {
            text.get(at)
                .map_or(EDGE, |&it: &u8| dfa.class_of[usize::from(it)])
        };
        let (mut state, mut at) = (
            self.start(class_at(self, span.start.wrapping_sub(1)), is_anchored)?,
            0,
        );
        let bytes = &text[span.start..span.end.min(span.start + LONGEST_TEXT)];
        self.trace
            .resize(self.trace.len().max(bytes.len() + 1), (0, 0));
        loop {
            let (next, class_of, trace) = (&self.next[..], &self.class_of, &mut self.trace[..]);
            let mut noted = *count;
            while let Some(&byte) = bytes.get(at) {
                let from_state = move |byte: u8| state + u32::from(class_of[usize::from(byte)]);
                let mut transition = from_state(byte);
                match next[transition as usize] {
                    ..=GIVE_UP => break,
                    // These look-ups do not wait for each other, and only the last is noted.
                    stay @ (STAY | STAY_MATCHING) => {
                        let stays = |byte: &&u8| next[from_state(**byte) as usize] == stay;
                        for &byte in bytes[at + 1..].iter().take_while(stays) {
                            (transition, at) = (from_state(byte), at + 1);
                        }
                    }
                    target => state = target,
                }
                trace[noted] = (transition, at as u32);
                (noted, at) = (noted + 1, at + 1);
            }
            let class = class_at(self, span.start + at);
            let transition = state + u32::from(class);
            (self.trace[noted], *count) = ((transition, at as u32), noted + 1);
            if self.next[transition as usize] == UNKNOWN {
                self.add_transition(code, state, class);
            }
            match self.next[transition as usize] {
                GIVE_UP => return None,
                DEAD => return Some(()),
                _ if at == bytes.len() => return (at == span.len()).then_some(()),
                STAY | STAY_MATCHING => {}
                target => state = target,
            }
            at += 1;
        }
    }

    #[inline]
    fn start(&mut self, before: u8, is_anchored: bool) -> Option<StateId> {
        let (index, kind) = (usize::from(before), usize::from(is_anchored));
        if self.starts[index][kind] == UNKNOWN && before != UNREADABLE {
            let first = if is_anchored { 0 } else { SEARCHING };
            self.starts[index][kind] = self.id_of([(first, 0)].into(), before);
        }
        Some(self.starts[index][kind]).filter(|&it| it != UNKNOWN)
    }

    fn id_of(&mut self, threads: Box<[Thread]>, before: u8) -> StateId {
        let (before, width) = (self.contexts[usize::from(before)], self.examples.len());
        *self
            .ids
            .entry(State { threads, before })
            .or_insert_with_key(|state| {
                self.bytes_left =
                    (self.bytes_left).saturating_sub(8 * width + 16 * state.threads.len());
                self.states.push(state.clone());
                self.next.resize(self.next.len() + width, UNKNOWN);
                self.first_link.resize(self.next.len(), 0);
                (self.states.len() * width) as StateId
            })
    }

    #[cold]
    fn add_transition(&mut self, code: &Code, id: StateId, class: u8) {
        let (transition, first_link) = (id as usize + usize::from(class), self.links.len());
        let state = self.states[id as usize / self.examples.len() - 1].clone();
        let threads =
            (class != UNREADABLE && self.bytes_left > 0).then(|| self.step(code, &state, class));
        let target = match threads.flatten() {
            None => GIVE_UP,
            Some(threads) if threads.is_empty() => DEAD,
            Some(threads) => self.id_of(threads.into(), class),
        };
        let is_unmoved =
            |(own, link): (usize, &Link)| usize::from(link.source) == own && link.saves == 0;
        let stays = target == id && (1..).zip(&self.links[first_link + 1..]).all(is_unmoved);
        self.first_link[transition] = first_link as u32;
        self.next[transition] = match stays {
            true if self.links[first_link].source != 0 => STAY_MATCHING,
            true => STAY,
            false => target,
        };
    }

    /// Follows the threads of `state` in their order up to a byte of `class`, and adds the links. Returns the threads
    /// after that byte, or nothing if memory runs out.
    fn step(&mut self, code: &Code, state: &State, class: u8) -> Option<Vec<Thread>> {
        let example = |class: u8| (class != EDGE).then(|| self.examples[usize::from(class)]);
        let (before, byte) = (example(state.before), example(class));
        let [kind_before, kind] = [before, byte].map(|it| {
            it.map_or(CharKind::Edge, |it| {
                CharKind::of_char(it.into(), self.terminator)
            })
        });
        let holds = |class, byte: Option<u8>| byte.is_some_and(|it| is_member(code, class, it));
        let (match_link, mut threads, mut path) = (self.links.len(), Vec::new(), Vec::new());
        self.links.push(Link::default());
        // Each entry is a thread, whether it has taken the byte, and how much of `path` leads to it.
        let (mut seen, mut stack) = (FxHashSet::default(), Vec::new());
        for (source, &thread) in (1..).zip(&state.threads) {
            stack.push((thread, false, 0));
            while let Some(((address, count), has_taken, depth)) = stack.pop() {
                path.truncate(depth);
                if !seen.insert((address, count, has_taken)) {
                    continue;
                }
                // Counting each visit bounds the time for building, too.
                self.bytes_left = self.bytes_left.checked_sub(size_of::<Link>())?;
                if has_taken {
                    let link = self.link(source, &path)?;
                    self.links.push(link);
                    threads.push((address, count));
                    continue;
                }
                if address == SEARCHING {
                    stack.extend(byte.map(|_| ((SEARCHING, 0), true, depth)));
                    stack.push(((STARTING, 0), false, depth));
                    continue;
                } else if address == STARTING {
                    path.push(0);
                    stack.push(((0, 0), false, path.len()));
                    continue;
                }
                let (pass, take) = (((address + 1, 0), false), ((address + 1, 0), true));
                let ways = match &code.instructions[address as usize] {
                    Instruction::Literal(bytes) => {
                        let is_last = count as usize + 1 == bytes.len();
                        let after = if is_last {
                            take
                        } else {
                            ((address, count + 1), true)
                        };
                        [(byte == Some(bytes[count as usize])).then_some(after), None]
                    }
                    Instruction::Class(class, _) | Instruction::LoopingClass(class) => {
                        [holds(*class, byte).then_some(take), None]
                    }
                    Instruction::ClassRun(run) => {
                        let is_atomic =
                            matches!(code.instructions[address as usize + 1], Instruction::Leave);
                        let goes_on = (count as usize) < run.min.saturating_add(run.optional)
                            && holds(run.class, byte);
                        let counted = count
                            + u32::from(run.optional != usize::MAX || (count as usize) < run.min);
                        let more = goes_on.then_some(((address, counted), true));
                        let exit =
                            (count as usize >= run.min && !(is_atomic && goes_on)).then_some(pass);
                        if run.greedy {
                            [more, exit]
                        } else {
                            [exit, more]
                        }
                    }
                    Instruction::Look(look) => {
                        [look.holds(kind_before, kind).then_some(pass), None]
                    }
                    &Instruction::CharLook {
                        class,
                        is_behind,
                        is_negated,
                    } => [
                        (holds(class, if is_behind { before } else { byte }) != is_negated)
                            .then_some(pass),
                        None,
                    ],
                    Instruction::Split(targets, _) => targets.map(|it| Some(((it, 0), false))),
                    Instruction::Jump(target) => [Some(((*target, 0), false)), None],
                    Instruction::Save(slot) => {
                        path.push(*slot);
                        [Some(pass), None]
                    }
                    Instruction::Enter(..) | Instruction::Leave => [Some(pass), None],
                    Instruction::Match => {
                        // The threads that are left are less preferred than this match.
                        self.links[match_link] = self.link(source, &path)?;
                        return Some(threads);
                    }
                    _ => [None; 2],
                };
                let ways = ways.into_iter().rev().flatten();
                stack.extend(ways.map(|(thread, has_taken)| (thread, has_taken, path.len())));
            }
        }
        Some(threads)
    }

    fn link(&mut self, source: usize, path: &[Slot]) -> Option<Link> {
        if !self.save_ids.contains_key(path) {
            self.bytes_left = self.bytes_left.checked_sub(2 * size_of_val(path))?;
            self.save_ids
                .insert(path.into(), self.saves.len().try_into().ok()?);
            self.saves.push(path.into());
        }
        Some(Link {
            source: source.try_into().ok()?,
            saves: self.save_ids[path],
        })
    }
}

fn is_member(code: &Code, class: ClassId, byte: u8) -> bool {
    code.classes[class as usize].after(&[byte], 0).is_some()
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::super::compiler::{MemoKind, compile};
    use super::super::registers::UNSET;
    use super::*;
    use crate::engine::haystack::Haystack;
    use crate::matcher::tests::naive_backtracker::{Way, ways};
    use crate::syntax::{Options, Syntax, parse_term};

    fn pattern(rng: &mut Rng, depth: usize) -> String {
        const LEAVES: [&str; 20] = [
            "a",
            "b",
            "ab",
            "aab",
            ".",
            "[ab]",
            r"\w*",
            "a+?",
            "[^b]{2,3}",
            ".{1,2}?",
            "a++",
            "[ab]{0,2}+",
            "^",
            "$",
            r"\b",
            "(?=a)",
            "(?<![ab])",
            "(?!b)",
            r"\K",
            "",
        ];
        let kind = if depth == 0 { 0 } else { rng.usize(..8) };
        let (leaf, repeat) = (rng.usize(..LEAVES.len()), rng.usize(..6));
        let mut inner = || pattern(rng, depth - 1);
        match kind {
            0 => LEAVES[leaf].into(),
            1..4 => inner() + &inner(),
            4 | 5 => format!("({}|{})", inner(), inner()),
            _ => format!(
                "({}){}",
                inner(),
                ["", "*", "+?", "?", "??", "{1,2}"][repeat]
            ),
        }
    }

    #[test]
    fn it_finds_the_first_way_of_the_naive_backtracker_within_any_span() {
        let options = Options {
            syntax: Syntax::Pcre,
            ..Options::default()
        };
        let mut found = 0;
        for seed in 0..crate::tests::cases(1_500) as u64 {
            let rng = &mut Rng::with_seed(seed);
            let pattern = pattern(rng, 4);
            let parsed = parse_term(pattern.as_bytes(), &options).unwrap();
            let code = compile(&parsed, &options, MemoKind::None, None);
            // Some run out of memory, and may then fail.
            let is_cramped = seed % 8 == 0;
            let Some(mut dfa) =
                CaptureDfa::new(&code, b'\n', false, if is_cramped { 600 } else { 1 << 20 })
            else {
                continue;
            };
            for _ in 0..20 {
                let text = Vec::from_iter((0..rng.usize(..9)).map(|_| b"aaabb -"[rng.usize(..7)]));
                let start = rng.usize(..=text.len());
                let end = if rng.bool() {
                    text.len()
                } else {
                    rng.usize(start..=text.len())
                };
                let from = |at| {
                    let first = Way {
                        at,
                        groups: vec![None; parsed.groups.count + 1],
                        kept_from: at,
                    };
                    ways(
                        &parsed.term,
                        &Haystack::unexamined(&text, parsed.reading, b'\n'),
                        first,
                    )
                };
                let is_anchored = rng.bool();
                let starts = start..=if is_anchored { start } else { end };
                let expected = (starts.flat_map(from).find(|way| way.at <= end))
                    .map(|way| (way.kept_from, way.at, way.groups[1..].to_vec()));
                let mut slots = vec![UNSET; code.slots];
                slots[0] = start;
                let actual = dfa
                    .find(&code, &text, (start..end, is_anchored), &mut slots, &mut 0)
                    .flatten()
                    .map(|end| {
                        let groups = slots.as_chunks().0[1..=parsed.groups.count].iter();
                        (
                            slots[0],
                            end,
                            groups
                                .map(|&[start, end]| (end != UNSET).then_some((start, end)))
                                .collect(),
                        )
                    });
                if actual.is_some() || !is_cramped {
                    assert_eq!(
                        actual,
                        expected,
                        "{pattern} on {} in {start}..{end}",
                        text.escape_ascii()
                    );
                }
                found += usize::from(actual.is_some());
            }
        }
        assert!(found > crate::tests::cases(1_500), "{found}");
    }

    #[test]
    fn it_gives_up_on_what_it_cannot_read() {
        let parsed = parse_term(br"(?s)(.*)\b", &Options::without_lines()).unwrap();
        let code = compile(&parsed, &Options::without_lines(), MemoKind::None, None);
        let mut dfa = CaptureDfa::new(&code, b'\n', true, 1 << 20).unwrap();
        let mut end_of =
            |text: &str, span| dfa.find(&code, text.as_bytes(), (span, true), &mut [0; 8], &mut 0);
        assert_eq!(end_of("a\nb ", 0..4), Some(Some(3)));
        let long = "a ".repeat(LONGEST_TEXT);
        for (text, span) in [
            ("a é", 0..4),
            ("éa", 2..3),
            ("aé", 0..1),
            ("a\r\nb", 0..4),
            (&long, 0..long.len()),
        ] {
            assert_eq!(end_of(text, span.clone()), None, "{span:?}");
        }
    }
}
