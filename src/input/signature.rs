//! Matches the first bytes of an input against magic numbers. The bytes may arrive one at a time,
//! so the answer can be "not yet decided"; a reader waits for more only then.

/// What the first bytes of an input say.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sniff<T> {
    Found(T),
    /// They are the beginning of a signature.
    Undecided,
    Absent,
}

impl<T> Sniff<T> {
    /// The verdict when no more bytes will come.
    pub fn found(self) -> Option<T> {
        match self {
            Self::Found(found) => Some(found),
            Self::Undecided | Self::Absent => None,
        }
    }
}

/// The lowest and highest value of each leading byte, and what they announce.
pub(super) type Signature<T> = (&'static [u8], &'static [u8], T);

pub(super) fn sniff<T: Copy>(signatures: &[Signature<T>], head: &[u8]) -> Sniff<T> {
    let mut verdict = Sniff::Absent;
    for &(low, high, meaning) in signatures {
        let mut ranges = head.iter().zip(low.iter().zip(high));
        if ranges.all(|(byte, (low, high))| (low..=high).contains(&byte)) {
            if head.len() >= low.len() {
                return Sniff::Found(meaning);
            }
            verdict = Sniff::Undecided;
        }
    }
    verdict
}
