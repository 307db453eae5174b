//! The six reading frames of DNA, as texts of protein in which each record is a line.
//!
//! All records of a text are translated in one go. The line feed between two lies in one codon of each frame, and
//! takes the place of its amino acid. So the three frames of the text hold the three of every record.

use super::hit::{MotifHit, Strand};
use crate::sequence::genetic_code::GeneticCode;

/// One reading frame of a text.
#[derive(Clone, Copy)]
pub struct ReadingFrame<'a> {
    /// In the order in which they are translated.
    pub residues: &'a [u8],
    pub strand: Strand,
    /// The letters before its first codon, as read on its strand.
    pub skipped: usize,
    /// The letters in the text.
    length: usize,
}

impl ReadingFrame<'_> {
    /// A hit among the residues, in the coordinates of the text.
    #[inline]
    pub fn in_text(&self, hit: MotifHit) -> MotifHit {
        let [start, end] = [hit.start, hit.end].map(|residues| self.skipped + 3 * residues);
        let (start, end) = match self.strand {
            Strand::Plus => (start, end),
            Strand::Minus => (self.length - end, self.length - start),
        };
        MotifHit {
            start,
            end,
            strand: self.strand,
            ..hit
        }
    }

    /// Where in the text the leftmost codon starts.
    pub fn first_letter(&self) -> usize {
        match self.strand {
            Strand::Plus => self.skipped,
            Strand::Minus => self.length.saturating_sub(self.skipped) % 3,
        }
    }
}

/// One thread's buffers.
#[derive(Default)]
pub struct Translator {
    frames: [Vec<u8>; 3],
    line_feeds: Vec<usize>,
}

impl Translator {
    /// Visits the frames of `text`, in which each record is a line.
    pub fn for_each_frame(
        &mut self,
        code: &GeneticCode,
        strands: &[Strand],
        text: &[u8],
        mut visit: impl FnMut(ReadingFrame),
    ) {
        self.line_feeds.clear();
        self.line_feeds.extend(memchr::memchr_iter(b'\n', text));
        for &strand in strands {
            self.frames.iter_mut().for_each(Vec::clear);
            match strand {
                Strand::Plus => code.translate_frames(text, &mut self.frames),
                Strand::Minus => code.translate_reverse_frames(text, &mut self.frames),
            }
            for (skipped, residues) in self.frames.iter_mut().enumerate() {
                for &feed in &self.line_feeds {
                    let before = if strand == Strand::Plus {
                        feed
                    } else {
                        text.len() - 1 - feed
                    };
                    let codon = before.checked_sub(skipped).map(|letters| letters / 3);
                    if let Some(residue) = codon.and_then(|codon| residues.get_mut(codon)) {
                        *residue = b'\n';
                    }
                }
                visit(ReadingFrame {
                    residues,
                    strand,
                    skipped,
                    length: text.len(),
                });
            }
        }
    }
}

/// Visits each frame of the circular record `letters`. If its length is no multiple of three, a
/// strand has one frame, which closes only after three laps.
pub fn for_each_ring(
    code: &GeneticCode,
    strands: &[Strand],
    letters: &[u8],
    mut visit: impl FnMut(ReadingFrame),
) {
    let (laps, frames) = if letters.len().is_multiple_of(3) {
        (1, 3)
    } else {
        (3, 1)
    };
    // A hit may start in the last lap and go on for one more.
    let text = letters.repeat(laps + 2);
    Translator::default().for_each_frame(code, strands, &text, |frame| {
        if frame.skipped < frames {
            visit(ReadingFrame {
                residues: &frame.residues[..laps * letters.len() / 3],
                ..frame
            });
        }
    });
}
