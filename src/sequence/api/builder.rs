//! The options of a sequence search, and the compiling of its motifs.

use super::messages::without_flags;
use super::motif_set::MotifSet;
use crate::engine::approximate::Tolerance;
use crate::matcher::Error;
use crate::sequence::motifs::{MotifOptions, Motifs, Strand};
use crate::sequence::syntax::KEEP;
use crate::sequence::syntax::alphabet::{Codes, SequenceAlphabet};

/// Compiles motifs into a [`MotifSet`].
///
/// ```
/// use fyke::sequence::{MotifSetBuilder, Strand};
///
/// // A palindrome would be found once on each strand.
/// let sites = MotifSetBuilder::dna().strand(Some(Strand::Plus)).build(["GAATTC", "GGATCC"])?;
/// let hits = sites.find_all(b"ttggatcctt")?;
/// assert_eq!((hits.len(), hits[0].motif()), (1, 1));
/// # Ok::<(), fyke::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct MotifSetBuilder {
    options: MotifOptions,
    strand: Option<Strand>,
}

impl MotifSetBuilder {
    /// For DNA or RNA. Starts from both strands and no errors.
    pub fn dna() -> Self {
        Self {
            options: MotifOptions::for_dna(),
            strand: None,
        }
    }

    /// For protein. Starts from no errors.
    ///
    /// ```
    /// let glycosylation = fyke::sequence::MotifSetBuilder::protein().build(["N[^P][ST][^P]"])?;
    /// assert_eq!(glycosylation.find_all(b"MKNGSAW")?[0].letters(), b"NGSA");
    /// # Ok::<(), fyke::Error>(())
    /// ```
    pub fn protein() -> Self {
        let mut builder = Self::dna();
        builder.options.alphabet = SequenceAlphabet::Protein;
        builder
    }

    /// Allows `most` substitutions. Every repeat in a motif then needs a limit. Replaces
    /// [`edits`](Self::edits).
    pub fn mismatches(&mut self, most: u16) -> &mut Self {
        self.options.tolerance = Tolerance::Mismatches(most.into());
        self
    }

    /// Allows `most` substitutions, insertions and deletions. Motifs then need a fixed length, and
    /// cannot have alternatives other than classes. Replaces [`mismatches`](Self::mismatches).
    pub fn edits(&mut self, most: u16) -> &mut Self {
        self.options.tolerance = Tolerance::Edits(most.into());
        self
    }

    /// Searches one strand only, or with `None` all that there are.
    pub fn strand(&mut self, strand: Option<Strand>) -> &mut Self {
        self.strand = strand;
        self
    }

    /// Says what IUPAC codes match; [`Codes::Included`] by default.
    pub fn codes(&mut self, codes: Codes) -> &mut Self {
        self.options.codes = codes;
        self
    }

    /// Compiles `motifs`.
    ///
    /// # Errors
    ///
    /// A motif is malformed, has a letter of another alphabet, or does not suit the errors allowed;
    /// [`Error::pattern`] says which. Or the minus strand of a protein is asked for.
    pub fn build(&self, motifs: impl IntoIterator<Item: AsRef<str>>) -> Result<MotifSet, Error> {
        let strands: &[Strand] = match (self.options.alphabet, self.strand) {
            (SequenceAlphabet::Dna, None) => &[Strand::Plus, Strand::Minus],
            (SequenceAlphabet::Dna, Some(Strand::Minus)) => &[Strand::Minus],
            (SequenceAlphabet::Protein, Some(Strand::Minus)) => {
                return Err(Error::invalid_option("a protein has no minus strand"));
            }
            _ => &[Strand::Plus],
        };
        let options = MotifOptions {
            strands,
            ..self.options
        };
        let motifs = Vec::from_iter(motifs);
        let keeps = |motif: &dyn AsRef<str>| motif.as_ref().contains(KEEP);
        if let Some(pattern) = motifs.iter().position(|motif| keeps(motif)) {
            let cause = format!("{KEEP} is not supported: a hit is the whole match");
            return Err(Error::refused(pattern, cause));
        }
        Motifs::new(
            motifs.iter().map(|motif| motif.as_ref().trim_ascii()),
            options,
        )
        .map(MotifSet::new)
        .map_err(|refused| Error::refused(refused.pattern, without_flags(&refused.message)))
    }
}
