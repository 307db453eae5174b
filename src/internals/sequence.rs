//! The sequence kernels, each as a function from a text to a count of what it found.

use crate::engine::approximate::Tolerance;
use crate::kernel::cpu::Simd;
use crate::kernel::sequence::myers::Profile;
use crate::kernel::sequence::squeeze::Squeezer;
use crate::sequence::motifs::{MotifOptions, MotifSearcher, Motifs};
use crate::sequence::syntax::alphabet::{FOREIGN, SequenceAlphabet};

/// A kernel that is ready to run.
pub type Kernel<'a> = &'a mut dyn FnMut(&[u8]) -> usize;

/// Passes `measure` the kernel that strips line ends from DNA, for each instruction set by name.
pub fn squeezers(mut measure: impl FnMut(&str, Kernel)) {
    for simd in Simd::available() {
        let squeezer = Squeezer::new(simd, |byte| {
            SequenceAlphabet::Dna.symbols()[usize::from(byte)] != FOREIGN
        });
        let mut letters = Vec::new();
        measure(simd.level().name(), &mut |text| {
            letters.clear();
            squeezer.squeeze(text, &mut letters).bytes
        });
    }
}

/// The same for the search of both strands of unwrapped DNA: prefilter and confirmation.
///
/// # Panics
/// If a pattern is refused.
pub fn searchers(
    patterns: &[String],
    errors: usize,
    indels: bool,
    mut measure: impl FnMut(&str, Kernel),
) {
    for simd in Simd::available() {
        let options = MotifOptions {
            tolerance: if indels {
                Tolerance::Edits(errors)
            } else {
                Tolerance::Mismatches(errors)
            },
            simd,
            ..MotifOptions::for_dna()
        };
        let motifs =
            Motifs::new(patterns.iter().map(String::as_str), options).expect("valid patterns");
        let (mut searcher, mut hits) = (MotifSearcher::new(&motifs), Vec::new());
        measure(simd.level().name(), &mut |text| {
            hits.clear();
            searcher.search(text, &mut hits);
            hits.len()
        });
    }
}

/// Myers' bit vectors over a whole text, with no prefilter.
pub fn unfiltered(pattern: &[u8], errors: usize) -> impl FnMut(&[u8]) -> usize {
    let symbol = |&letter: &u8| usize::from(SequenceAlphabet::Dna.symbols()[usize::from(letter)]);
    let profile = Profile::new(
        usize::from(FOREIGN) + 1,
        pattern.iter().map(|letter| [symbol(letter)]),
    );
    move |text| {
        let mut hits = 0;
        profile.minima(errors, text.iter().map(symbol), |_, _| hits += 1);
        hits
    }
}
