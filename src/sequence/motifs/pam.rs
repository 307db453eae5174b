//! The protospacer adjacent motif: the few letters that must lie beside a CRISPR guide.

use crate::sequence::syntax::alphabet::{LetterSet, Letters};
use crate::sequence::syntax::{self, Notation};

/// Known PAMs have up to about ten letters.
const LONGEST: usize = 16;

/// On which side of a guide its PAM lies, as read on the guide's strand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PamSide {
    /// As for Cas12a.
    Before,
    /// As for Cas9.
    After,
}

#[derive(Clone, Copy, Debug)]
pub struct Pam {
    classes: [LetterSet; LONGEST],
    length: usize,
    pub side: PamSide,
}

impl Pam {
    pub fn parse(text: &str, side: PamSide, letters: &Letters) -> Result<Pam, String> {
        let motif =
            syntax::parse(text, Notation::Regex, letters).map_err(|error| error.to_string())?;
        match motif.spellings(1).as_deref() {
            Some([only]) if only.classes.len() <= LONGEST && !motif.is_anchored() => {
                let (mut classes, length) = ([0; LONGEST], only.classes.len());
                classes[..length].copy_from_slice(&only.classes);
                Ok(Pam {
                    classes,
                    length,
                    side,
                })
            }
            _ => Err(format!(
                "a PAM is up to {LONGEST} IUPAC codes, such as NGG or TTTV\n    {text}"
            )),
        }
    }

    #[inline]
    pub fn classes(&self) -> &[LetterSet] {
        &self.classes[..self.length]
    }

    /// Takes the PAM off a guide that was written with it, as other tools want. Only a degenerate
    /// code tells that from a guide that happens to end like its PAM.
    pub fn strip_from(&self, guide: &mut Vec<LetterSet>, letters: &Letters) {
        let bases = letters.alphabet.set_of(letters.alphabet.common_letters());
        let is_degenerate = |class: &LetterSet| (class & bases).count_ones() > 1;
        if guide.len() <= self.length || !self.classes().iter().any(is_degenerate) {
            return;
        }
        match self.side {
            PamSide::Before if guide.starts_with(self.classes()) => _ = guide.drain(..self.length),
            PamSide::After if guide.ends_with(self.classes()) => {
                guide.truncate(guide.len() - self.length)
            }
            _ => {}
        }
    }
}
