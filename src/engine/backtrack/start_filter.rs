//! Finds the places in lines where a pattern's matches can start, with bit streams, so that backtracking tries only
//! those.
//!
//! The pattern's [`StartHir`] runs backwards from every position, after each of its conditions has been worked out as
//! a bit stream. Where that HIR is exact, as for "the lines without a word", `^((?!POST).)*$`, or for `(\w)\1{2,}`, a
//! line matches just if it has a start, and nothing need backtrack.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::compiler::needs_budget;
use super::subject::len_of_copy;
use crate::automata::nfa::Direction::{Backward, Forward};
use crate::automata::nfa::PatternId;
use crate::engine::bitstream::{Batch, Evaluator, Programs, Transcriptions, is_suitable};
use crate::engine::haystack::{Haystack, content, is_ascii, line_end};
use crate::engine::patterns::PatternSet;
use crate::kernel::bitstream::{bits_of, mark_copies, mirror, next_set_bit};
use crate::syntax::{CaseFolding, Condition, Hir, Parsed, Reading, StartHir, Term};

/// What all threads share of a pattern's filter.
pub struct StartPrograms {
    starts: StartHir,
    reading: Reading,
    /// By whether they are only for ASCII text: those that run forwards and those that run backwards, in the order of
    /// their conditions. The pattern's own is the last of all.
    programs: [OnceLock<Option<[Programs; 2]>>; 2],
}

impl StartPrograms {
    /// Nothing if bit streams cannot run the pattern.
    pub fn new(patterns: &PatternSet, pattern: PatternId) -> Option<StartPrograms> {
        /// Each takes a pass or more over all the text.
        const MOST_ASSERTIONS: usize = 256;
        patterns.with_term(pattern, |parsed, options| {
            let (reading, mut count) = (parsed.reading, 0);
            let has_too_many = parsed.term.any(|node| {
                count += usize::from(matches!(node, Term::Around(_) | Term::Reference(..)));
                count > MOST_ASSERTIONS
            });
            let programs = StartPrograms {
                starts: (!has_too_many).then(|| StartHir::of(parsed, options))??,
                reading,
                programs: Default::default(),
            };
            // Loops within loops take a pass for each iteration, and would only narrow the starts. They are also how a
            // pattern spends its budget, which a caller may count on.
            let is_loop = |node: &Term| matches!(node, Term::Repeat(it) if it.max.is_none());
            let has_inner_loop = |node: &Term| is_loop(node) && node.children()[0].any(is_loop);
            if !programs.starts.is_exact
                && needs_budget(&parsed.term)
                && parsed.term.any(has_inner_loop)
            {
                return None;
            }
            let mut hirs = [true, false].into_iter().flat_map(|it| programs.hirs(it));
            hirs.all(|hir| is_suitable(&Parsed { hir, reading }))
                .then_some(programs)
        })
    }

    fn hirs(&self, runs_forwards: bool) -> Vec<Hir> {
        let bodies = self.starts.conditions.iter().filter_map(|it| match it {
            Condition::Around { hir, is_behind, .. } if *is_behind == runs_forwards => Some(hir),
            _ => None,
        });
        let own = (!runs_forwards).then_some(&self.starts.hir);
        bodies.chain(own).cloned().collect()
    }

    /// Nothing if the pattern tells too many characters apart.
    pub fn programs(&self, patterns: &PatternSet, only_ascii: bool) -> Option<&[Programs; 2]> {
        let terminator = patterns.options.terminator();
        let compile = || {
            let hirs = [true, false].map(|runs_forwards| self.hirs(runs_forwards));
            let transcription = match only_ascii {
                true => None,
                false => {
                    Some(Transcriptions::default().get(&hirs.concat(), self.reading, terminator)?)
                }
            };
            Some([Forward, Backward].map(|direction| {
                let (hirs, tuning) = (&hirs[direction as usize], &patterns.tuning.rules);
                Programs::new(hirs, terminator, direction, transcription.clone(), tuning)
            }))
        };
        self.programs[usize::from(only_ascii)]
            .get_or_init(compile)
            .as_ref()
    }
}

/// One thread's filter for one pattern.
pub struct StartFilter {
    shared: Arc<StartPrograms>,
    /// By direction.
    evaluators: [Evaluator; 2],
    /// A bit for each offset of the present text, set where a match may start. It is filled as lines are asked for.
    starts: Vec<u64>,
    marked_to: usize,
    /// Whether a match does start at each bit so far.
    is_exact: bool,
    mirrored: Vec<u64>,
}

/// The possible starts in one line.
#[derive(Clone, Copy)]
pub struct MarkedStarts<'a> {
    words: &'a [u64],
    /// The bit for the start of the line.
    origin: usize,
}

impl MarkedStarts<'_> {
    /// The first from `at` on. It may lie past the end of the line.
    #[inline]
    pub fn next(self, at: usize) -> Option<usize> {
        Some(next_set_bit(self.words, self.origin + at)? - self.origin)
    }
}

impl StartFilter {
    pub fn new(shared: Arc<StartPrograms>, patterns: &PatternSet) -> StartFilter {
        let tuning = &patterns.tuning;
        StartFilter {
            shared,
            evaluators: [(); 2].map(|()| Evaluator::new(tuning.simd, tuning.most_passes)),
            starts: Vec::new(),
            marked_to: 0,
            is_exact: false,
            mirrored: Vec::new(),
        }
    }

    /// Must be called before each new text.
    #[inline]
    pub fn begin(&mut self) {
        self.starts.clear();
        (self.marked_to, self.is_exact) = (0, self.shared.starts.is_exact);
    }

    /// Whether the lines that have been marked match just if they have a start.
    pub fn is_exact(&self) -> bool {
        self.is_exact
    }

    /// The starts in some whole `lines`, which must not lie before those of an earlier call, unless that covered
    /// them. If `is_dense`, later lines are marked along with them.
    #[inline]
    pub fn starts_in(
        &mut self,
        patterns: &PatternSet,
        text: &[u8],
        lines: Range<usize>,
        is_dense: bool,
    ) -> MarkedStarts<'_> {
        if lines.end > self.marked_to || self.starts.is_empty() {
            self.mark(patterns, text, lines.clone(), is_dense);
        }
        MarkedStarts {
            words: &self.starts[..=lines.end / 64],
            origin: lines.start,
        }
    }

    fn mark(&mut self, patterns: &PatternSet, text: &[u8], lines: Range<usize>, is_dense: bool) {
        let after_line = |at: usize| {
            let end = line_end(text, at.min(text.len()), patterns.options.terminator());
            text.len().min(end + 1)
        };
        self.starts.resize(text.len() / 64 + 3, 0);
        let (mut start, mut alone_until) = (lines.start.max(self.marked_to), 0);
        loop {
            let takes_many = is_dense && start >= alone_until;
            let end = after_line(start + usize::from(takes_many) * patterns.tuning.rules.batch_len);
            if self.mark_block(patterns, text, start..end).is_none() {
                // A line's marks must not depend on its neighbours, since its budget of steps is spent on them.
                if takes_many {
                    alone_until = end;
                    continue;
                }
                let options = &patterns.options;
                let last = start + content(&text[start..end], self.shared.reading, options).len();
                (start..=last).for_each(|at| self.starts[at / 64] |= 1 << (at % 64));
                self.is_exact = false;
            }
            (start, self.marked_to) = (end, end);
            if start >= lines.end.max(alone_until) {
                return;
            }
        }
    }

    /// Returns nothing if bit streams cannot do these lines.
    fn mark_block(
        &mut self,
        patterns: &PatternSet,
        text: &[u8],
        block: Range<usize>,
    ) -> Option<()> {
        let (shared, options) = (&*self.shared, &patterns.options);
        let bytes = content(&text[block.clone()], shared.reading, options);
        (bytes.len() <= patterns.tuning.rules.longest_window).then_some(())?;
        let lines = Haystack::new(bytes, shared.reading, options.terminator());
        let only_ascii = lines.is_plain || is_ascii(bytes);
        let programs = shared.programs(patterns, only_ascii)?;
        let runs_forwards = !programs[Forward as usize].each.is_empty();
        let used = usize::from(!runs_forwards)..;
        for (evaluator, programs) in self.evaluators.iter_mut().zip(programs).skip(used.start) {
            evaluator.batch.forget_offsets();
            (evaluator.batch).load(
                programs,
                &lines,
                std::slice::from_ref(&(0..bytes.len())),
                only_ascii,
            );
        }
        let (len, simd) = (
            self.evaluators[Backward as usize].batch.len(),
            patterns.tuning.simd,
        );
        let mut counts = [0; 2];
        let mut run = |evaluator: &mut Evaluator, side: usize| {
            let program = &programs[side].each[counts[side]];
            counts[side] += 1;
            if !(evaluator.evaluate(&programs[side], program, None, &mut [])).ok()? {
                evaluator.markers.fill(0);
            }
            Some(())
        };
        for (index, condition) in shared.starts.conditions.iter().enumerate() {
            let is_behind = matches!(
                condition,
                Condition::Around {
                    is_behind: true,
                    ..
                }
            );
            let side = if is_behind { Forward } else { Backward } as usize;
            let evaluator = &mut self.evaluators[side];
            match *condition {
                Condition::Around { is_negated, .. } => {
                    run(evaluator, side)?;
                    if is_negated {
                        evaluator.markers.iter_mut().for_each(|word| *word = !*word);
                    }
                }
                Condition::Copy { distance, case } => find_copies(
                    &evaluator.batch,
                    bytes,
                    distance,
                    case,
                    &mut evaluator.markers,
                ),
            }
            evaluator.batch.set_condition(index, &evaluator.markers);
            if runs_forwards {
                mirror(simd, &evaluator.markers, len, &mut self.mirrored);
                self.evaluators[1 - side]
                    .batch
                    .set_condition(index, &self.mirrored);
            }
        }
        let evaluator = &mut self.evaluators[Backward as usize];
        run(evaluator, Backward as usize)?;
        // The first and the last position lie outside the window.
        evaluator.markers[0] &= !1;
        evaluator.markers[len / 64] &= !(u64::MAX << (len % 64));
        mirror(simd, &evaluator.markers, len - 1, &mut self.mirrored);
        let (batch, starts) = (&evaluator.batch, &mut self.starts);
        let window = &batch.windows()[0];
        for (index, &word) in self.mirrored.iter().enumerate() {
            if lines.is_plain {
                let shifted = u128::from(word) << (block.start % 64);
                starts[block.start / 64 + index] |= shifted as u64;
                starts[block.start / 64 + index + 1] |= (shifted >> 64) as u64;
                continue;
            }
            for bit in bits_of(word) {
                let at = block.start + batch.offset_of(window, window.first + 64 * index + bit);
                starts[at / 64] |= 1 << (at % 64);
            }
        }
        Some(())
    }
}

/// Sets the positions of a backward batch of `text` before the characters that equal the one so many before them.
fn find_copies(
    batch: &Batch,
    text: &[u8],
    distance: usize,
    case: CaseFolding,
    words: &mut Vec<u64>,
) {
    words.clear();
    words.resize(batch.words(), 0);
    let (cells, window) = (&batch.cells()[..batch.len()], &batch.windows()[0]);
    mark_copies(
        batch.simd(),
        cells,
        distance,
        case != CaseFolding::Exact,
        words,
    );
    if batch.is_ascii() {
        return;
    }
    // Beyond ASCII, one cell stands for many characters.
    let offsets = batch.offsets(window);
    let offset = |index: usize| offsets.map_or(index, |it| it[index] as usize);
    let (count, first_bit) = (window.last - window.first, batch.len() - window.first);
    if case == CaseFolding::Exact {
        // Their last bytes tell most apart, and that takes no branch.
        for (word, highest) in words.iter_mut().zip((0..=first_bit).rev().step_by(64)) {
            let indices = highest.saturating_sub(63).max(distance)..count.min(highest + 1);
            let is_equal = |index: usize| {
                text[offset(index + 1) - 1] == text[offset(index + 1 - distance) - 1]
            };
            *word &= indices.fold(0, |bits, index| {
                bits | u64::from(is_equal(index)) << (highest - index)
            });
        }
    }
    let mut from = 0;
    while let Some(bit) = if case == CaseFolding::Exact {
        next_set_bit(words, from)
    } else {
        Some(from)
    } && bit + distance <= first_bit
    {
        from = bit + 1;
        let index = first_bit - bit;
        if index >= count || (cells[bit - 1] | cells[bit - 1 + distance]).is_ascii() {
            continue;
        }
        let [wanted, next] = [index - distance, index].map(|it| &text[offset(it)..offset(it + 1)]);
        let is_copy = len_of_copy(wanted, next, case, false) == Some(next.len());
        words[bit / 64] = words[bit / 64] & !(1 << (bit % 64)) | u64::from(is_copy) << (bit % 64);
    }
}
