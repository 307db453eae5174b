//! Samples the first letters of a sequence input, to give a hint if it seems to be searched in the wrong way.

use crate::kernel::count::count_byte;
use crate::sequence::format::{SequenceChunk, SequenceFormat};
use crate::sequence::syntax::alphabet::SequenceAlphabet;

/// Chunks are looked at until they have had this many letters.
const SAMPLE: usize = 64 << 10;
/// A shorter peptide may well be spelled with the four bases.
const SHORTEST_DNA: usize = 8;
/// An input is taken for an alignment if one letter in this many is a gap.
const LETTERS_PER_GAP: usize = 20;

#[derive(Default)]
pub struct InputSample {
    letters: usize,
    gaps: usize,
    /// In protein: which of A, C, G and T were seen, a bit each, and whether any other residue was.
    bases: u8,
    has_residues: bool,
    /// Whether bare letters take several lines.
    joins_lines: bool,
}

impl InputSample {
    /// Takes in a chunk and its `letters`, in which each record is a line.
    pub(super) fn observe(
        &mut self,
        chunk: &SequenceChunk,
        letters: &[u8],
        alphabet: SequenceAlphabet,
    ) {
        if chunk.format == SequenceFormat::Bare && !self.joins_lines {
            let follows_line =
                self.letters > 0 && (!chunk.starts_mid_line || chunk.bytes.starts_with(b"\n"));
            let text = chunk.bytes.trim_ascii();
            self.joins_lines =
                !text.is_empty() && (follows_line || memchr::memchr(b'\n', text).is_some());
        }
        let letters = &letters[..letters.len().min(SAMPLE - self.letters)];
        self.letters += letters.len() - count_byte(letters, b'\n');
        self.gaps += count_byte(letters, b'-');
        if alphabet == SequenceAlphabet::Protein && !self.has_residues {
            self.has_residues = letters.iter().any(|letter| {
                self.bases |= match letter.to_ascii_uppercase() {
                    b'A' => 1,
                    b'C' => 2,
                    b'G' => 4,
                    b'T' | b'U' => 8,
                    b'N' | b'-' | b'.' | b'\n' => 0,
                    _ => return true,
                };
                false
            });
        }
    }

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
                has_found && self.joins_lines,
                "it has no header, so its lines are read as one sequence; add --each-line if each line is one",
            ),
        ]
        .into_iter()
        .filter_map(|(applies, doubt)| applies.then_some(doubt))
    }
}
