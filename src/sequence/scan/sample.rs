//! Samples the first letters of a sequence input, to give a hint if it seems to be searched in the wrong way.

use rustc_hash::FxHashMap;

use crate::kernel::count::count_byte;
use crate::sequence::format::{SequenceChunk, SequenceFormat};
use crate::sequence::motifs::{MotifHit, MotifOptions, Strand};
use crate::sequence::syntax::alphabet::SequenceAlphabet;

/// Chunks are looked at until they have had this many letters.
const SAMPLE: usize = 64 << 10;
/// Primers are followed in about so many records.
const MOST_SPANS: usize = 32 << 10;

#[derive(Default)]
pub struct InputSample {
    pub(super) letters: usize,
    pub(super) gaps: usize,
    /// In protein: which of A, C, G and T were seen, a bit each, and whether any other residue was.
    pub(super) bases: u8,
    pub(super) has_residues: bool,
    /// Whether bare letters take several lines.
    pub(super) joins_lines: bool,
    pub(super) far_primers: FarPrimers,
}

/// Looks for primers that face each other from too far to give a product. They may lie in different
/// chunks, which come in any order.
#[derive(Default)]
pub struct FarPrimers {
    /// For a record and a left primer: the first start of that, and the last end of its partner.
    spans: FxHashMap<(u64, u32), (usize, usize)>,
    pub(super) are_found: bool,
}

impl FarPrimers {
    /// Takes in `sites`, each with a number that stands for its record.
    pub(super) fn observe(
        &mut self,
        sites: impl Iterator<Item = (u64, MotifHit)>,
        options: &MotifOptions,
    ) {
        if self.are_found || self.spans.len() >= MOST_SPANS {
            return;
        }
        for (record, site) in sites {
            let left = site.pattern ^ u32::from(site.strand == Strand::Minus);
            let (start, end) = self.spans.entry((record, left)).or_insert((usize::MAX, 0));
            match site.strand {
                Strand::Plus => *start = site.start.min(*start),
                Strand::Minus => *end = site.end.max(*end),
            }
            let strand = [Strand::Plus, Strand::Minus][left as usize % 2];
            self.are_found |= Some(end.saturating_sub(*start)) > options.longest_product
                && options.strands.contains(&strand);
        }
    }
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
}
