//! What the command says about a sequence input: hints from its sample, and the place of a fault.

use std::sync::PoisonError;

use super::driver::SequenceScan;
use super::input::InputFault;
use super::sample::InputSample;

/// A shorter peptide may well be spelled with the four bases.
const SHORTEST_DNA: usize = 8;
/// An input is taken for an alignment if one letter in this many is a gap.
const LETTERS_PER_GAP: usize = 20;

impl SequenceScan<'_> {
    /// What the start of the input looked like.
    pub fn into_sample(self) -> InputSample {
        self.sample
            .into_inner()
            .unwrap_or_else(PoisonError::into_inner)
    }
}

impl InputSample {
    /// Why the result of a search for motifs may not be what was meant.
    pub fn doubts(&self, has_found: bool) -> impl Iterator<Item = &'static str> + use<> {
        let is_dna = !self.has_residues && self.bases == 0b1111 && self.letters >= SHORTEST_DNA;
        [
            (is_dna, "this looks like DNA, but is searched as protein; --dna finds hits on both strands"),
            (
                !has_found && self.gaps > 0 && self.gaps * LETTERS_PER_GAP >= self.letters,
                "this looks like an alignment, and no pattern letter matches a gap; remove the gaps first, as with seqkit seq -g",
            ),
            (
                !has_found && self.far_primers.are_found,
                "some primers face each other, but their product is longer than --max-length allows; raise that to see it",
            ),
            (
                has_found && self.joins_lines,
                "it has no header, so its lines are read as one sequence; add --each-line if each line is one",
            ),
        ]
        .into_iter()
        .filter_map(|(applies, doubt)| applies.then_some(doubt))
    }
}

impl InputFault {
    /// The source and the place in it.
    pub fn place(&self) -> String {
        match self.place_within() {
            Some(within) => format!("{}: {within}", self.source),
            None => self.source.clone(),
        }
    }
}
