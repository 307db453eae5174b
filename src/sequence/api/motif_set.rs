//! Compiled motifs, and their search in one sequence in memory.

use std::fmt;
use std::sync::Arc;

use super::hit::Hit;
use super::messages::without_flags;
use crate::kernel::sequence::squeeze::Squeezer;
use crate::matcher::Error;
use crate::sequence::motifs::{MotifHit, MotifSearcher, Motifs};
use crate::sequence::scan::RecordHit;

/// Motifs that a [`MotifSetBuilder`](super::MotifSetBuilder) has compiled. A clone is cheap, and
/// threads can share one.
#[derive(Clone)]
pub struct MotifSet(Arc<Compiled>);

struct Compiled {
    motifs: Motifs,
    squeezer: Squeezer,
}

impl MotifSet {
    pub(super) fn new(motifs: Motifs) -> Self {
        let squeezer = motifs.options().squeezer();
        Self(Arc::new(Compiled { motifs, squeezer }))
    }

    pub(super) fn motifs(&self) -> &Motifs {
        &self.0.motifs
    }

    /// The hits in one sequence without a header, ordered by start, end, motif and strand. White
    /// space is skipped, and takes no position. The search runs on the calling thread.
    ///
    /// ```
    /// let motifs = fyke::sequence::MotifSetBuilder::dna().build(["ATG(...)*?TAA"])?;
    /// assert_eq!(motifs.find_all(b"CCATGG\nCCTAAC")?[0].range(), 2..11);
    ///
    /// let error = motifs.find_all(b"ACG7").unwrap_err();
    /// assert!(error.to_string().starts_with("byte 3 of the sequence: '7' is not"));
    /// # Ok::<(), fyke::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// A byte is neither white space, a letter of the alphabet, nor one of the gap marks `-`, `.`
    /// and `*`.
    pub fn find_all(&self, sequence: &[u8]) -> Result<Vec<Hit>, Error> {
        let Compiled { motifs, squeezer } = &*self.0;
        let mut letters = Vec::new();
        let offset = squeezer.squeeze(sequence, &mut letters).bytes;
        if let Some(&byte) = sequence.get(offset) {
            let problem = without_flags(&motifs.options().alphabet.refusal(byte));
            return Err(Error::bad_sequence(offset, problem));
        }
        let mut found = Vec::new();
        MotifSearcher::new(motifs).search(&letters, &mut found);
        MotifHit::sort(&mut found);
        let mut hits = Vec::with_capacity(found.len());
        for hit in found {
            let found = RecordHit {
                record: b"",
                hit,
                base: 0,
                following: letters.len() - hit.end,
                letters: [&letters[hit.start..hit.end], b""],
            };
            Hit::append(&found, &mut hits);
        }
        Ok(hits)
    }
}

impl fmt::Debug for MotifSet {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "MotifSet({})", self.0.motifs)
    }
}
