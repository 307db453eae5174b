//! Works out what the engines leave open about a hit: how its motif aligns to it, and where its groups lie.
//!
//! Only hits that are printed get here. A motif is parsed again, with its groups, when it first has one.

use std::iter::repeat_n;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use smallvec::SmallVec;

use super::alignment::{Aligner, Allowance, Operation, letters_of};
use super::compile::most_spellings;
use super::hit::MotifHit;
use super::options::MotifOptions;
use super::pam::PamSide;
use super::path::{PathFinder, PathScratch};
use super::words::mismatches;
use crate::engine::backtrack::UNSET;
use crate::engine::strings::Strings;
use crate::sequence::genetic_code::GeneticCode;
use crate::sequence::syntax::alphabet::{LetterSet, Letters, OPPOSITE_SYMBOLS};
use crate::sequence::syntax::{Motif, Spelling, parse_with_groups};
use crate::syntax::Groups;

/// The groups of a PCR's product.
const PRODUCT_GROUPS: [&str; 3] = ["forward", "insert", "reverse"];

/// What is known of a hit, and one thread's scratch for finding it out.
#[derive(Default)]
pub struct Trace {
    /// As read on the hit's strand, and translated if the text is.
    pub letters: Vec<u8>,
    /// The start and end in `letters` of each group. Group 0 starts at the last `\K`.
    pub slots: Vec<usize>,
    /// For all of `letters`.
    pub operations: Vec<Operation>,
    bases: Vec<u8>,
    aligner: Aligner,
    path: PathScratch,
}

impl Trace {
    /// The letters that remain after `\K`.
    pub fn kept(&self) -> Range<usize> {
        self.slots[0]..self.slots[1]
    }
}

/// The ways through a motif.
enum Ways {
    /// Each with the letters of a PAM that were taken off it.
    Listed(Vec<(Spelling, usize)>),
    Searched(PathFinder),
}

struct ParsedMotif {
    ways: Ways,
    groups: Arc<Groups>,
}

/// Traces the hits of a set of motifs.
pub struct Tracer {
    options: MotifOptions,
    letters: Letters,
    code: Option<GeneticCode>,
    texts: Strings,
    /// The pattern of each text.
    numbers: Vec<u32>,
    /// By text. Empty if neither groups nor alignments are wanted.
    parsed: Vec<OnceLock<Option<Box<ParsedMotif>>>>,
    /// For a hit whose motif is not parsed, and for a product.
    shared_groups: Arc<Groups>,
}

impl Tracer {
    /// Unless it `aligns`, a trace has only the letters.
    pub fn new(texts: Strings, numbers: Vec<u32>, options: MotifOptions, aligns: bool) -> Tracer {
        let mut groups = Groups::default();
        for name in PRODUCT_GROUPS
            .iter()
            .filter(|_| options.longest_product.is_some())
        {
            groups.count += 1;
            groups.give_name(name, groups.count);
        }
        let aligns = aligns && options.kmer_length.is_none();
        Tracer {
            letters: options.letters(),
            code: options.translation.and_then(|it| GeneticCode::of(it.table)),
            parsed: (0..texts.len())
                .filter(|_| aligns)
                .map(|_| OnceLock::new())
                .collect(),
            shared_groups: Arc::new(groups),
            options,
            texts,
            numbers,
        }
    }

    /// How many letters of the text each letter of a trace stands for.
    pub fn letter_width(&self) -> usize {
        self.options.letter_width()
    }

    /// The groups of each motif that may have any.
    pub fn all_groups(&self) -> impl Iterator<Item = &Groups> {
        let is_own =
            |&text: &usize| self.shared_groups.count == 0 && self.texts.get(text).contains(&b'(');
        let own = (0..self.parsed.len())
            .filter(is_own)
            .filter_map(|text| self.parse(text));
        (own.map(|motif| &*motif.groups)).chain([&*self.shared_groups])
    }

    fn parse(&self, index: usize) -> Option<&ParsedMotif> {
        let parse = || {
            let text = str::from_utf8(self.texts.get(index)).ok()?;
            let (motif, groups) =
                parse_with_groups(text, self.options.notation, &self.letters).ok()?;
            let (ways, groups) = (self.ways(&motif), Arc::new(groups));
            Some(Box::new(ParsedMotif { ways, groups }))
        };
        self.parsed.get(index)?.get_or_init(parse).as_deref()
    }

    fn ways(&self, motif: &Motif) -> Ways {
        let (shortest, longest) = motif.length();
        let spellings =
            (longest == Some(shortest)).then(|| motif.spellings(most_spellings(shortest)));
        let without_pam = |mut spelling: Spelling| {
            let pam = self.options.pam.as_ref();
            let stripped = pam.map_or(0, |pam| {
                pam.strip_from(&mut spelling.classes, &self.letters)
            });
            (spelling, stripped)
        };
        match spellings.flatten() {
            Some(spellings) => Ways::Listed(spellings.into_iter().map(without_pam).collect()),
            None => Ways::Searched(PathFinder::new(motif)),
        }
    }

    /// Fills `trace` for `hit`, which has the forward strand's `letters`, and returns the groups of
    /// its motif. `margins` are the letters of the record before and after it, on the forward strand.
    pub fn trace(
        &self,
        hit: &MotifHit,
        letters: [&[u8]; 2],
        mut margins: [u64; 2],
        trace: &mut Trace,
    ) -> &Arc<Groups> {
        trace.letters.clear();
        trace.operations.clear();
        match &self.code {
            Some(code) => {
                trace.bases.clear();
                hit.strand.read(letters, &mut trace.bases);
                code.translate(&trace.bases, &mut trace.letters);
            }
            None => hit.strand.read(letters, &mut trace.letters),
        }
        trace.slots.clear();
        trace.slots.extend([0, trace.letters.len()]);
        if self.options.longest_product.is_some() {
            self.trace_product(hit.pattern, trace);
            return &self.shared_groups;
        }
        let Some(motif) = self.parse(hit.pattern as usize) else {
            return &self.shared_groups;
        };
        trace.slots.resize(2 * (motif.groups.count + 1), UNSET);
        margins.rotate_left(hit.strand as usize);
        let at_ends = margins.map(|margin| margin < self.letter_width() as u64);
        match &motif.ways {
            Ways::Listed(spellings) => self.trace_word(spellings, hit, at_ends, trace),
            Ways::Searched(finder) => {
                let (symbols, letters) = (self.letters.alphabet.symbols(), &trace.letters);
                if let Some(path) =
                    finder.find(letters, symbols, hit.distance, at_ends, &mut trace.path)
                {
                    let pairs = path.classes.iter().zip(letters);
                    let pair = |(&class, &letter)| Operation::pair(self.matches(class, letter));
                    trace.operations.extend(pairs.map(pair));
                    path.marks
                        .iter()
                        .for_each(|&(slot, place)| trace.slots[slot] = place);
                }
            }
        }
        &motif.groups
    }

    #[inline]
    fn matches(&self, class: LetterSet, letter: u8) -> bool {
        class >> self.letters.alphabet.symbols()[usize::from(letter)] & 1 == 1
    }

    /// Takes the first of `spellings`, and the first PAM, that explain the hit.
    fn trace_word(
        &self,
        spellings: &[(Spelling, usize)],
        hit: &MotifHit,
        at_ends: [bool; 2],
        trace: &mut Trace,
    ) {
        let allowed = match self.options.tolerance.has_indels() {
            true => Allowance::edits(hit.distance as usize),
            false => Allowance::mismatches(hit.distance as usize),
        };
        let (pam, allowed) = (
            self.options.pam.as_ref(),
            allowed.exact_end(self.options.exact_end),
        );
        let is_pam_first = pam.is_some_and(|pam| pam.side == PamSide::Before);
        let pams = (0..pam.map_or(1, |pam| pam.choices().len()))
            .map(|index| pam.map_or(&[][..], |pam| pam.choice(index)));
        let fitting = (spellings.iter())
            .filter(|(it, _)| (at_ends[0] || !it.at_start) && (at_ends[1] || !it.at_end));
        for ((spelling, stripped), pam) in
            fitting.flat_map(|it| pams.clone().map(move |pam| (it, pam)))
        {
            let Some(guide_length) = trace.letters.len().checked_sub(pam.len()) else {
                continue;
            };
            let (before, after) = if is_pam_first {
                (pam.len(), 0)
            } else {
                (0, pam.len())
            };
            let pam_letters = &trace.letters[if is_pam_first { 0 } else { guide_length }..];
            if !(pam.iter().zip(pam_letters)).all(|(&class, &letter)| self.matches(class, letter)) {
                continue;
            }
            let classes =
                &spelling.classes[..spelling.classes.len().saturating_sub(hit.overhang as usize)];
            let guide = &trace.letters[before..][..guide_length];
            let matches = |position: usize, letter| self.matches(classes[position], letter);
            let Some(operations) = trace.aligner.align(classes.len(), guide, allowed, matches)
            else {
                continue;
            };
            trace.operations.extend(repeat_n(Operation::Match, before));
            trace.operations.extend(operations);
            if self.options.tolerance.has_indels() {
                let head = &classes[..classes.len().saturating_sub(self.options.exact_end)];
                self.slide_gaps(&mut trace.operations[before..], head, guide);
            }
            trace.operations.extend(repeat_n(Operation::Match, after));
            // A mark counts the letters of the motif as it was written, with or without its PAM.
            let position = |written: usize| match written.checked_sub(*stripped) {
                _ if !is_pam_first => written,
                Some(in_guide) => before + in_guide,
                None => written.min(before),
            };
            (spelling.marks.iter()).for_each(|&(slot, at)| trace.slots[slot] = position(at));
            return place_groups(before + classes.len() + after, trace);
        }
    }

    /// Moves each gap on into a run of `N` where that costs nothing, so that a spacer of another
    /// length does not take a letter of its flank, or lose one to it.
    fn slide_gaps(&self, operations: &mut [Operation], classes: &[LetterSet], letters: &[u8]) {
        let common = self
            .letters
            .alphabet
            .set_of(self.letters.alphabet.common_letters());
        let (mut position, mut letter) = (0, 0);
        for index in 0..operations.len() {
            if matches!(
                operations[index],
                Operation::Insertion | Operation::Deletion
            ) {
                let can_pass = |step: &usize| {
                    operations.get(index + step + 1) == Some(&Operation::Match)
                        && (classes.get(position + step))
                            .is_some_and(|&class| self.matches(class, letters[letter + step]))
                };
                let is_any = |step: &usize| {
                    classes
                        .get(position + step)
                        .is_some_and(|it| it & common == common)
                };
                let steps = (0..=(0..).take_while(can_pass).count()).find(is_any);
                operations.swap(index, index + steps.unwrap_or(0));
            }
            position += usize::from(operations[index] != Operation::Deletion);
            letter += usize::from(operations[index] != Operation::Insertion);
        }
    }

    /// The insert counts as matched, and a letter that both primers cover is wrong if either is.
    fn trace_product(&self, pair: u32, trace: &mut Trace) {
        let (letters, length) = (&trace.letters, trace.letters.len());
        let symbols = self.letters.alphabet.symbols();
        let forward = |place: usize| usize::from(symbols[usize::from(letters[place])]);
        let reverse =
            |place: usize| usize::from(OPPOSITE_SYMBOLS[usize::from(letters[length - 1 - place])]);
        let primers = (self.nearest_primer(2 * pair, length, forward)).zip(self.nearest_primer(
            2 * pair + 1,
            length,
            reverse,
        ));
        let Some((first, second)) = primers else {
            return;
        };
        let operation = |place: usize| {
            let is_right = |primer: &[LetterSet], at: usize, symbol: usize| {
                primer.get(at).is_none_or(|class| class >> symbol & 1 == 1)
            };
            let back = length - 1 - place;
            Operation::pair(
                is_right(first, place, forward(place)) && is_right(second, back, reverse(back)),
            )
        };
        trace.operations.extend((0..length).map(operation));
        let (left, right) = (first.len(), length - second.len());
        trace
            .slots
            .extend([0, left, left, right.max(left), right, length]);
    }

    /// The form of a primer that is nearest to the start of a product, which has this `symbol` at each place.
    fn nearest_primer(
        &self,
        pattern: u32,
        length: usize,
        symbol: impl Fn(usize) -> usize,
    ) -> Option<&[LetterSet]> {
        let texts = self.numbers.partition_point(|&it| it < pattern)
            ..self.numbers.partition_point(|&it| it <= pattern);
        let spellings = texts.filter_map(|text| match &self.parse(text)?.ways {
            Ways::Listed(spellings) => Some(spellings),
            Ways::Searched(_) => None,
        });
        let distance = |classes: &[LetterSet]| {
            let head = classes.len().saturating_sub(self.options.exact_end);
            mismatches(
                classes[head..].iter().copied(),
                (head..length).map(&symbol),
                0,
            )?;
            mismatches(
                classes.iter().copied(),
                (0..length).map(&symbol),
                usize::MAX,
            )
        };
        let primers = spellings
            .flatten()
            .map(|(it, _)| &it.classes[..])
            .filter(|it| it.len() <= length);
        let scored = primers.filter_map(|primer| Some((distance(primer)?, primer)));
        scored.min_by_key(|it| it.0).map(|it| it.1)
    }
}

/// Turns the slots of `trace` from positions in a motif, of which `length` are aligned, into places
/// among the letters. An extra letter beside a group belongs to it, or between two to the second.
fn place_groups(length: usize, trace: &mut Trace) {
    let Trace {
        slots,
        operations,
        letters,
        ..
    } = trace;
    let has_gaps = operations.len() != length || operations.len() != letters.len();
    let start_at = |position: usize| match has_gaps {
        true => letters_of(operations, 0..position).end,
        false => position.min(length),
    };
    let starts: SmallVec<[usize; 8]> = slots.iter().copied().step_by(2).skip(1).collect();
    for group in slots[2..].as_chunks_mut().0 {
        *group = match *group {
            // It did not take part, or lies beyond the end of the record.
            [start, end] if start > length || start == length && end > start => [UNSET; 2],
            [start, end] if !has_gaps || starts.contains(&end) => [start_at(start), start_at(end)],
            [start, end] if end >= length => [start_at(start), letters.len()],
            [start, end] => [start_at(start), letters_of(operations, end..length).start],
        };
    }
    slots[0] = start_at(slots[0]);
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::super::Strand;
    use super::super::alignment::errors;
    use super::super::reference::Case;
    use super::*;
    use crate::engine::strings::StringsBuilder;
    use crate::kernel::sequence::tests::random;

    /// Visits the trace of each hit that the reference finds.
    fn for_each_trace(case: &Case, mut visit: impl FnMut(&MotifHit, &Trace)) {
        let mut texts = StringsBuilder::default();
        (case.patterns.iter().enumerate())
            .for_each(|(index, text)| texts.set(index, text.as_bytes()));
        let numbers = (0..case.patterns.len() as u32).collect();
        let (tracer, mut trace) = (
            Tracer::new(texts.finish(), numbers, case.options, true),
            Trace::default(),
        );
        for record in &case.records {
            let laps = record.repeat(2);
            for hit in case.hits(record) {
                let margins = [hit.start, record.len().saturating_sub(hit.end)].map(|it| it as u64);
                tracer.trace(
                    &hit,
                    [&laps.as_bytes()[hit.start..hit.end], b""],
                    margins,
                    &mut trace,
                );
                visit(&hit, &trace);
            }
        }
    }

    #[test]
    fn an_alignment_covers_its_hit_and_has_its_errors() {
        let (mut rng, mut traced) = (Rng::with_seed(1), 0);
        for round in 0..216 {
            let case = match round / 6 % 6 {
                0 => Case::of_translations(&mut rng),
                1 => Case::of_exact_ends(&mut rng, round),
                2 => Case::of_words(&mut rng, 2),
                _ => Case::of_job(&mut rng, round),
            };
            for_each_trace(
                &case,
                |hit,
                 Trace {
                     letters,
                     operations,
                     slots,
                     ..
                 }| {
                    let taken = operations.iter().filter(|&&it| it != Operation::Insertion);
                    assert_eq!(taken.count(), letters.len(), "{hit:?} {case:?}");
                    // Two primers that overlap may be wrong at one letter.
                    let may_share = case.options.longest_product.is_some() && slots[3] > slots[6];
                    let (shown, found) = (errors(operations), hit.distance as usize);
                    assert!(
                        shown == found || may_share && shown < found,
                        "{hit:?} {case:?}"
                    );
                    traced += 1;
                },
            );
        }
        assert!(traced > 1500, "{traced}");
    }

    #[test]
    fn groups_are_those_of_the_regex_crate() {
        fn regex(rng: &mut Rng, depth: usize) -> String {
            let part = |place| {
                let atom = match rng.usize(..if depth == 0 { 5 } else { 9 }) {
                    5 | 6 => format!("({})", regex(rng, depth - 1)),
                    7 | 8 => format!("({}|{})", regex(rng, depth - 1), regex(rng, depth - 1)),
                    letter => ["A", "C", "[AT]", "[CG]", "."][letter].into(),
                };
                // No group can be empty, since engines differ on repeats of those.
                let repeats = ["", "", "+", "+?", "{2}", "{1,3}", "?", "*", "*?", "{0,2}?"];
                atom + repeats[rng.usize(..if place == 0 { 6 } else { 10 })]
            };
            (0..2 + depth).map(part).collect()
        }
        let (mut rng, mut compared) = (Rng::with_seed(2), 0);
        for _ in 0..150 {
            let pattern = regex(&mut rng, 1);
            let whole = regex::bytes::Regex::new(&format!("^(?:{pattern})$")).unwrap();
            let case = Case {
                options: MotifOptions::for_dna(),
                patterns: vec![pattern],
                records: vec![String::from_utf8(random(&mut rng, b"ACGT", 50)).unwrap()],
            };
            for_each_trace(&case, |hit, trace| {
                let groups = whole.captures(&trace.letters).unwrap();
                let slots = groups
                    .iter()
                    .flat_map(|it| it.map_or([UNSET; 2], |it| [it.start(), it.end()]));
                assert_eq!(trace.slots, Vec::from_iter(slots), "{hit:?} {case:?}");
                compared += usize::from(hit.strand == Strand::Minus && groups.len() > 1);
            });
        }
        assert!(compared > 100, "{compared}");
    }
}
