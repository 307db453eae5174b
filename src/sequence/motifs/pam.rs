//! The protospacer adjacent motif: the few letters that must lie beside a CRISPR guide.

use crate::sequence::syntax::alphabet::{LetterSet, Letters};
use crate::sequence::syntax::{self, Notation};

/// Known PAMs have up to about ten letters.
const LONGEST: usize = 16;
/// Longer lists can be written with IUPAC codes.
const MOST_CHOICES: usize = 16;

/// On which side of a guide its PAM lies, as read on the guide's strand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PamSide {
    /// As for Cas12a.
    Before,
    /// As for Cas9.
    After,
}

/// One PAM, or several of which any will do.
#[derive(Clone, Copy, Debug)]
pub struct Pam {
    classes: [[LetterSet; LONGEST]; MOST_CHOICES],
    lengths: [u8; MOST_CHOICES],
    count: usize,
    pub side: PamSide,
}

impl Pam {
    /// Commas part the choices in `text`.
    pub fn parse(text: &str, side: PamSide, letters: &Letters) -> Result<Pam, String> {
        let mut pam = Pam {
            classes: Default::default(),
            lengths: Default::default(),
            count: 0,
            side,
        };
        for choice in text.split(',').map(str::trim) {
            let motif = syntax::parse(choice, Notation::Regex, letters)
                .map_err(|error| error.to_string())?;
            let spellings = motif.spellings(1).filter(|_| !motif.is_anchored());
            let classes = match spellings.as_deref() {
                Some([only]) if only.classes.len() <= LONGEST => &only.classes,
                _ => {
                    return Err(format!(
                        "a PAM is up to {LONGEST} IUPAC codes, such as NGG or TTTV, and commas part several\n    {choice}"
                    ));
                }
            };
            if pam.count == MOST_CHOICES {
                return Err(format!(
                    "at most {MOST_CHOICES} PAMs can be listed; join some with IUPAC codes, as NRG does NGG and NAG"
                ));
            }
            pam.classes[pam.count][..classes.len()].copy_from_slice(classes);
            pam.lengths[pam.count] = classes.len() as u8;
            pam.count += 1;
        }
        Ok(pam)
    }

    #[inline]
    pub fn choice(&self, index: usize) -> &[LetterSet] {
        &self.classes[index][..usize::from(self.lengths[index])]
    }

    pub fn choices(&self) -> impl ExactSizeIterator<Item = &[LetterSet]> {
        (0..self.count).map(|index| self.choice(index))
    }

    /// Takes the PAM off a guide that was written with it, as other tools want, and says how many
    /// letters that were. Only a degenerate code tells it from a guide that happens to end like its PAM.
    pub fn strip_from(&self, guide: &mut Vec<LetterSet>, letters: &Letters) -> usize {
        let bases = letters.alphabet.set_of(letters.alphabet.common_letters());
        let is_degenerate = |class: &LetterSet| (class & bases).count_ones() > 1;
        let is_written = |pam: &&[LetterSet]| {
            guide.len() > pam.len()
                && pam.iter().any(is_degenerate)
                && match self.side {
                    PamSide::Before => guide.starts_with(pam),
                    PamSide::After => guide.ends_with(pam),
                }
        };
        let written = self.choices().filter(is_written).map(<[_]>::len);
        let length = written.max().unwrap_or(0);
        match self.side {
            PamSide::Before => _ = guide.drain(..length),
            PamSide::After => guide.truncate(guide.len() - length),
        }
        length
    }
}
